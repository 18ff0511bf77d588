"""The solvers that the default one is measured against: OR-Tools CP-SAT and pymoo's NSGA-II.

Each returns its finds as (seconds, schedule), every schedule accepted by the reference checker.
"""

from time import perf_counter

import cp_peer
import harness

import ncsea


def nsga2(shop, seconds, seed):
    """NSGA-II on the paper's random keys, with a population of 100."""
    from pymoo.algorithms.moo.nsga2 import NSGA2
    from pymoo.termination.max_time import TimeBasedTermination

    from ncsea.pymoo import ShopProblem

    problem, began = ShopProblem(shop), perf_counter()
    algorithm = NSGA2(pop_size=100).setup(problem, seed=seed, termination=TimeBasedTermination(seconds))
    snapshots, due = [], 0
    while algorithm.has_next():
        algorithm.next()
        passed = perf_counter() - began
        if passed >= due or not algorithm.has_next():
            snapshots.append((passed, algorithm.opt.get("X")))
            due = 2 * passed
    results = [(passed, harness.verified(shop, problem.result(keys))) for passed, keys in snapshots]
    return [(passed, s) for passed, result in results for s in result.schedules if s.feasible]


def cpsat(shop, seconds, seed, caps=6):
    """The shortest makespan, the least penalty, then the least penalty under a series of makespan caps.

    Each solve is hinted with the best schedule so far. None for a shop with rules that the model lacks.
    With no caps, each end of the front has half of the time.
    """
    if not cp_peer.covers(shop):
        return None
    began, model = perf_counter(), cp_peer.CpModel(shop)

    def minimise(objective, cap, share):
        model.minimise(objective, cap, (seconds - (perf_counter() - began)) * share, seed)

    minimise("makespan", model.horizon, 0.25 if caps else 0.5)
    minimise("penalty", model.horizon, 0.25 if caps else 1)
    for step in range(caps):
        if not model.found:
            minimise("makespan", model.horizon, 1 / (caps - step))
            continue
        front, _ = harness.merged([[point for _, point, _ in model.found]])
        cap = front[0][0] + (front[-1][0] - front[0][0]) * step // caps
        minimise("penalty", cap, 1 / (caps - step))
    finds, seen = [], []
    for moment, point, values in model.found:
        if not any(m <= point[0] and p <= point[1] for m, p in seen):
            seen.append(point)
            schedule = harness.measured(shop, model.assignments(values))
            harness.verified(shop, ncsea.Result([schedule]))
            finds.append((moment - began, schedule))
    return [(passed, schedule) for passed, schedule in finds if schedule.feasible]
