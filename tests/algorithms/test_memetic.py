"""The default solver. Its exactness on tiny shops is in test_exact_fronts.py."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from samples import plain_demo
from strategies import shops

import ncsea
from ncsea import InputError, Job, Operation, Shop, reference
from ncsea.algorithms._memetic.controllers import Bandit

SHOP = plain_demo()
BUDGET = {"evaluations": 30_000, "seed": 1}


@given(shops())
def test_every_schedule_passes_the_checker_and_respects_the_bounds(shop):
    result = ncsea.solve(shop, evaluations=1500, seed=1)
    found = reference.check_result(shop, result)
    assert all(violation.soft for violation in found)
    assert result.feasible == (not found)
    if result.feasible:
        assert result.bounds.makespan <= result.front[0][0]
        assert result.bounds.penalty <= result.front[-1][1]


def test_work_is_held_back_for_its_window_and_no_other_work_is_delayed():
    job = Job("J", [Operation({"A": 2}), Operation({"B": 3})], due_window=(9, 12))
    result = ncsea.solve(Shop(["A", "B"], [job]), **BUDGET, timing="early")
    assert result.front == [(5, 3.2), (6, 2.4), (7, 1.6), (8, 0.8), (9, 0)]
    assert [a.start for a in result.schedules[-1].operations] == [0, 6]
    assert (result.proven, result.run.stopped_by) == (True, "proof")


@pytest.mark.parametrize(("objective", "point"), [("makespan", (5, 3.2)), ("penalty", (9, 0))])
def test_one_objective_gives_that_end_and_proves_it(objective, point):
    job = Job("J", [Operation({"A": 2}), Operation({"B": 3})], due_window=(9, 12))
    result = ncsea.solve(Shop(["A", "B"], [job]), objective=objective, **BUDGET)
    assert (result.front, result.proven) == ([point], True)


def test_the_shortest_schedule_keeps_the_penalty_limit():
    job = Job("J", [Operation({"A": 2}), Operation({"B": 3})], due_window=(9, 12))
    assert ncsea.solve(Shop(["A", "B"], [job], penalty_limit=2), objective="makespan", **BUDGET).front == [(7, 1.6)]


def test_another_algorithms_front_is_cut_to_the_objective():
    budget = {"algorithm": "nsga2", "evaluations": 500, "seed": 1}
    assert ncsea.solve(SHOP, objective="penalty", **budget).front == ncsea.solve(SHOP, **budget).front[-1:]


def test_an_unknown_objective_is_refused():
    with pytest.raises(InputError, match=r"objective.*makespan"):
        ncsea.solve(SHOP, objective="makespam")


def test_a_shop_without_windows_has_one_point():
    shop = replace(SHOP, jobs=[replace(job, due_window=None) for job in SHOP.jobs])
    assert [penalty for _, penalty in ncsea.solve(shop, **BUDGET).front] == [0]


def test_the_penalty_limit_cuts_the_front():
    free = ncsea.solve(SHOP, **BUDGET)
    limit = free.knee.penalty
    limited = ncsea.solve(replace(SHOP, penalty_limit=limit), **BUDGET)
    assert limited.feasible
    assert limited.front[0][1] <= limit < free.front[0][1]


@pytest.mark.parametrize("controller", ["bandit", "dqn"])
def test_it_dominates_the_papers_algorithm(controller):
    paper = ncsea.solve(SHOP, algorithm="ncsea", seed=1).front
    ours = ncsea.solve(SHOP, options={"controller": controller}, **BUDGET).front
    assert all(any(m <= makespan and p <= penalty for m, p in ours) for makespan, penalty in paper)


def test_seconds_are_searched_as_well_as_hours():
    def in_seconds(job):
        steps = [Operation({m: 3600 * t for m, t in o.times.items()}) for o in job.operations]
        return Job(job.name, steps, due_window=[3600 * t for t in job.due_window])

    hours = np.array(ncsea.solve(SHOP, **BUDGET).front)
    seconds = np.array(ncsea.solve(replace(SHOP, jobs=list(map(in_seconds, SHOP.jobs))), **BUDGET).front) / 3600
    corner = 1.1 * hours.max(axis=0)
    assert ncsea.hypervolume(seconds, corner) > 0.9 * ncsea.hypervolume(hours, corner)


def test_the_bandit_turns_to_what_pays_and_gives_up_nothing():
    bandit = Bandit([1, 1, 1], np.random.default_rng(1))
    for _ in range(30):
        actions = bandit.choose(6, 0.5)
        bandit.learn(actions, [float(action == 1) for action in actions], 0.5)
    counts = np.bincount(bandit.choose(300, 0.5))
    assert counts[1] > 150 and counts.min() > 0


def test_an_unknown_controller_is_refused():
    with pytest.raises(InputError, match="controller"):
        ncsea.solve(SHOP, options={"controller": "oracle"})


def test_a_wide_shop_with_few_operations_on_each_machine_nears_its_planted_optimum():
    rng, machines, pieces, chains = np.random.default_rng(1), [f"M{m}" for m in range(600)], [], []
    for machine in machines:
        cuts = [0, *sorted(rng.choice(np.arange(1, 10_000), 9, replace=False).tolist()), 10_000]
        pieces += [(cuts[k], cuts[k + 1], machine) for k in range(10)]
    for piece in sorted(pieces):
        drawn = (chains[k] for k in rng.integers(len(chains), size=3)) if chains else ()
        if chain := next((chain for chain in drawn if chain[-1][1] <= piece[0]), None):
            chain.append(piece)
        else:
            chains.append([piece])
    jobs = [Job(f"J{j}", [Operation({m: end - start}) for start, end, m in chain]) for j, chain in enumerate(chains)]
    assert ncsea.solve(Shop(machines, jobs), evaluations=200_000, seed=1).front[0][0] <= 10_200
