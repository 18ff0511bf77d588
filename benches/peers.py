"""The solvers that the default one is measured against: OR-Tools CP-SAT and pymoo's NSGA-II.

Each returns its finds as (seconds, schedule), every schedule accepted by the reference checker.
"""

import math
from collections import defaultdict
from itertools import permutations
from time import perf_counter

import harness

import ncsea
from ncsea._solving.model import Model
from ncsea._values.numbers import exact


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

    Each solve is hinted with the best schedule so far. None for a shop with calendars: the model has none.
    """
    if shop.holidays or any(machine.unavailable or machine.shifts for machine in shop.machines):
        return None
    began, model = perf_counter(), _CpModel(shop)

    def minimise(objective, cap, share):
        model.minimise(objective, cap, (seconds - (perf_counter() - began)) * share, seed)

    minimise("makespan", model.horizon, 0.25)
    minimise("penalty", model.horizon, 0.25)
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


class _CpModel:
    """The usual model: an optional interval for each operation and machine, and circuits for changeovers."""

    def __init__(self, shop):
        from ortools.sat.python import cp_model

        self.cp, self.model, self.units = cp_model, cp_model.CpModel(), Model.of(shop)
        self.found, self.steps = [], []
        model, ticks = self.model, self.units.ticks
        operations = [o for job in shop.jobs for o in job.operations]
        setup = max((t for m in shop.machines for row in m.setups.values() for t in row.values()), default=0)
        dates = [abs(t) for job in shop.jobs for t in (job.release, *(job.due_window or ()))]
        dates += [o.pin.start or 0 for o in operations if o.pin]
        self.horizon = ticks(max(dates)) + sum(
            ticks(max(o.times.values())) + ticks(o.lag) + ticks(setup) for o in operations
        )
        self.queues, firsts, ends, costs = defaultdict(list), {}, {}, []
        for job in shop.jobs:
            ready = ticks(job.release)
            for step, operation in enumerate(job.operations, 1):
                start, ends[job.name] = self._add(job.name, step, operation)
                model.add(start >= ready)
                firsts.setdefault(job.name, start)
                ready = ends[job.name] + ticks(operation.lag)
            if job.deadline is not None:
                model.add(ends[job.name] <= ticks(job.deadline))
            if job.due_window:
                opens, closes = map(ticks, job.due_window)
                misses = (opens - ends[job.name], ends[job.name] - closes)
                for weight, miss in zip(shop.weights(job), misses, strict=True):
                    model.add_max_equality(amount := model.new_int_var(0, 2 * self.horizon, ""), [miss, 0])
                    rate = exact(weight) * self.units.penalty_scale / self.units.time_scale
                    costs.append(round(rate) * amount)
        for job in shop.jobs:
            for part in job.after:
                model.add(firsts[job.name] >= ends[part])
        for machine in shop.machines:
            self._sequence(machine)
        self.goals = {"makespan": model.new_int_var(0, self.horizon, ""), "penalty": sum(costs)}
        model.add_max_equality(self.goals["makespan"], ends.values())
        if shop.penalty_limit is not None:
            model.add(sum(costs) <= math.floor(exact(shop.penalty_limit) * self.units.penalty_scale))

    def _add(self, job, step, operation):
        model, pin, ticks = self.model, operation.pin, self.units.ticks
        times = {m: ticks(t) for m, t in operation.times.items() if not pin or pin.machine == m}
        start, end = (model.new_int_var(0, self.horizon, "") for _ in range(2))
        length = model.new_int_var(min(times.values()), max(times.values()), "")
        model.new_interval_var(start, length, end, "")
        uses = {machine: model.new_bool_var("") for machine in times}
        model.add_exactly_one(uses.values())
        model.add(length == sum(time * uses[machine] for machine, time in times.items()))
        for machine, time in times.items():
            interval = model.new_optional_fixed_size_interval_var(start, time, uses[machine], "")
            self.queues[machine].append((interval, uses[machine], start, end, operation.family))
        if pin and pin.start is not None:
            model.add(start == ticks(pin.start))
        self.steps.append((job, step, start.index, end.index, {m: use.index for m, use in uses.items()}))
        return start, end

    def _sequence(self, machine):
        model, queue = self.model, self.queues[machine.name]
        model.add_no_overlap([entry[0] for entry in queue])
        if not machine.setups:
            return
        arcs = [(0, 0, model.new_bool_var(""))]
        for node, (_, used, *_) in enumerate(queue, 1):
            arcs += [
                (node, node, ~used),
                (0, node, model.new_bool_var("")),
                (node, 0, model.new_bool_var("")),
            ]
            model.add_implication(used, ~arcs[0][2])
        for (a, (*_, end, before)), (b, (*_, start, _, after)) in permutations(enumerate(queue, 1), 2):
            arcs.append((a, b, follows := model.new_bool_var("")))
            setup = self.units.ticks(machine.setups.get(before, {}).get(after, 0))
            model.add(start >= end + setup).only_enforce_if(follows)
        model.add_circuit(arcs)

    def minimise(self, objective, cap, seconds, seed):
        """Adds what one solve finds to `found`."""
        if seconds <= 0:
            return
        model, goals, found = self.model.clone(), self.goals, self.found
        model.add(goals["makespan"] <= cap)
        model.minimize(goals[objective])
        if within := [find for find in found if find[1][0] <= cap]:
            values = min(within, key=lambda find: find[1][::-1])[2]
            model.proto.solution_hint.vars.extend(range(len(values)))
            model.proto.solution_hint.values.extend(values)

        class Collect(self.cp.CpSolverSolutionCallback):
            def on_solution_callback(self):
                point = (self.value(goals["makespan"]), self.value(goals["penalty"]))
                found.append((perf_counter(), point, list(self.response_proto.solution)))

        solver = self.cp.CpSolver()
        solver.parameters.max_time_in_seconds, solver.parameters.random_seed = seconds, seed
        solver.solve(model, Collect())

    def assignments(self, values):
        """The machines and times in a solution."""
        for job, step, start, end, uses in self.steps:
            machine = next(machine for machine, use in uses.items() if values[use])
            yield ncsea.Assignment(job, step, machine, self.units.time(values[start]), self.units.time(values[end]))
