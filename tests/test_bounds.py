"""A bound is never above a true optimum, and is the optimum where its relaxation loses nothing."""

import random
from dataclasses import replace
from datetime import datetime

import numpy as np
import pytest
from exact import exact_front, tiny_shop
from exact_plant import exact_plant_front, tiny_plant
from plants import PLANT_RULES, random_plant

import ncsea
from ncsea import Job, Machine, Material, Need, Operation, Resource, Route, Shop, _core
from ncsea._solving.model import Model
from ncsea.cli._summary import _quality
from ncsea.result import Bounds


def bounds(shop, makespan, penalty):
    """Of the makespan and the penalty. The prices aim well above the given penalty, so that they could overshoot."""
    model = Model.of(shop)
    shortest, least = _core.bounds(model.core)
    priced = _core.priced_bound(model.core, model.ticks(makespan), model.cost(1.5 * penalty + 1), 300_000, 60, bool)
    return model.time(shortest), model.penalty(max(least, priced))


@pytest.mark.parametrize(
    ("make", "solve"),
    [(lambda seed: tiny_shop(seed, rules=True, size=5), exact_front), (tiny_plant, exact_plant_front)],
)
def test_no_bound_is_above_the_exact_optimum(make, solve):
    solved = [(shop, front) for shop in map(make, range(500, 525)) if (front := solve(shop))]
    reached = 0
    for shop, front in solved:
        makespan, penalty = bounds(shop, *front[-1])
        assert makespan <= front[0][0] and penalty <= front[-1][1] + 1e-9, shop
        assert _core.obstacles(Model.of(shop).core) == []
        reached += makespan == front[0][0] and penalty == pytest.approx(front[-1][1])
    assert reached >= len(solved) / 3 > 3


def test_no_feasible_schedule_of_a_larger_plant_beats_a_bound_or_an_obstacle():
    feasible = refuted = 0
    for seed in range(300):
        rng = random.Random(seed)
        rules = [rule for rule in sorted(PLANT_RULES) if rng.random() < (0.2, 0.5, 0.8)[seed % 3]]
        shop = random_plant(rng, rules, max_jobs=5, decimal=seed % 5 == 0, zeros=seed % 7 == 0)
        model = Model.of(shop)
        scores = model.core.evaluate(np.random.default_rng(seed).random((100, shop.size)), 1)
        scores, obstacles = scores[scores[:, 2] == 0], _core.obstacles(model.core)
        feasible, refuted = feasible + bool(len(scores)), refuted + bool(obstacles)
        if len(scores):
            best = model.time(int(scores[:, 0].min())), model.penalty(int(scores[:, 1].min()))
            found = bounds(shop, best[0], round(best[1]))
            assert not obstacles and found[0] <= best[0] and found[1] <= best[1], seed
    assert feasible > 150 and refuted > 30


def test_a_stop_ends_the_pricing():
    model = Model.of(ncsea.generate(150, tightness=0.9))

    def stop():
        raise KeyError

    with pytest.raises(KeyError):
        _core.priced_bound(model.core, 500, model.cost(5000), 10**10, 60, stop)


def jobs(count, times, **fields):
    return [Job(f"J{n}", [Operation(times, **fields)]) for n in range(count)]


WEEKDAYS = [Machine(name, shifts="Mon-Fri 06:00-14:00") for name in "MN"]
FRIDAY = {"start": datetime(2027, 3, 5, 6), "unit": "hour"}
SWITCHES = {a: {b: 3 for b in "abc" if b != a} for a in "abc"}
FAMILIES = [Job(f"J{n}", [Operation({"M": 1}, family=family)]) for n, family in enumerate("aabbc")]
OPTIMA = {
    "a group's weekend": (74, Shop(WEEKDAYS, jobs(10, {"M": 2, "N": 2}), **FRIDAY)),
    "a weekend after the bottleneck": (
        73,
        Shop(WEEKDAYS, [Job(f"J{n}", [Operation({"M": 4}), Operation({"N": 1})]) for n in range(2)], **FRIDAY),
    ),
    "changeovers": (11, Shop([Machine("M", setups=SWITCHES)], FAMILIES)),
    "an initial family": (4, Shop([Machine("M", setups=SWITCHES, initial_family="c")], FAMILIES[:1])),
    "a fast and a slow machine": (6, Shop(["M", "N"], jobs(8, {"M": 1, "N": 3}))),
    "half-empty batches": (10, Shop([Machine("M", batch=4)], jobs(5, {"M": 5}))),
    "a crew that shrinks": (
        8,
        Shop([], jobs(5, {}, time=2, needs=["R"]), resources=[Resource("R", 2, capacities=[(2, 50, 1)])]),
    ),
    "needs that exclude each other": (
        6,
        Shop([], jobs(3, {}, time=2, needs=[Need("R", 3)]), resources=[Resource("R", 5)]),
    ),
    "a delivery": (
        12,
        Shop([], jobs(2, {}, time=2, takes={"P": 1}), materials=[Material("P", 1, deliveries=[(10, 1)])]),
    ),
    "the lighter route": (
        6,
        Shop(["M"], [Job(n, routes=[Route(f"{t}", [Operation({"M": t})]) for t in (2, 3)]) for n in "ABC"]),
    ),
}


@pytest.mark.parametrize("case", OPTIMA)
def test_the_makespans_bound_counts(case):
    optimum, shop = OPTIMA[case]
    assert bounds(shop, optimum, 0)[0] == optimum == ncsea.solve(shop, evaluations=2000, seed=1).front[0][0]


@pytest.mark.parametrize("fields", [{"times": {"M": 4}}, {"time": 4, "needs": ["R"]}])
def test_the_penaltys_bound_counts_that_jobs_cannot_all_end_on_time(fields):
    work = [Job(name, [Operation(**fields)], due_window=(20, 20)) for name in "ABC"]
    shop = Shop(["M"], work, resources=["R"], earliness_weight=1, tardiness_weight=1)
    result = ncsea.solve(shop, objective="penalty", evaluations=20_000, seed=1, threads=1)
    assert (result.front[0][1], result.bounds.penalty, result.proven) == (8, 8, True)


@pytest.mark.parametrize(
    ("lower", "line"),
    [
        ((95, 10), "Lower bounds: makespan 95 (gap 5.0%), penalty 10."),
        ((100, 0), "Lower bound: makespan 100 (reached)."),
    ],
)
def test_only_a_gap_that_vouches_for_the_plan_is_printed(lower, line):
    result = ncsea.Result([ncsea.Schedule(makespan=100, penalty=50, operations=())])
    assert _quality(replace(result, bounds=Bounds(makespan=lower[0], penalty=lower[1]))) == [line]
