"""The default solver against a method that shares no code with it. benches/exact.py tries many more shops."""

import random
from dataclasses import replace

import pytest
from exact import exact_front, faults, tiny_shop
from exact_plant import HORIZON, exact_plant_front, tiny_plant

import ncsea

BUDGET = {"evaluations": 100_000, "seed": 1, "threads": 1}


@pytest.mark.parametrize("rules", [False, True], ids=["plain", "rules"])
@pytest.mark.parametrize("seed", range(12))
def test_the_front_of_a_tiny_shop_is_exact(seed, rules):
    shop = tiny_shop(seed, rules=rules, size=6)
    assert list(faults(ncsea.solve(shop, **BUDGET), exact_front(shop))) == []


@pytest.mark.parametrize("seed", range(12))
def test_the_replanned_front_of_a_tiny_shop_is_exact(seed):
    rng, shop = random.Random(seed), tiny_shop(seed, rules=True, size=6)
    old = ncsea.solve(shop, evaluations=200, seed=1).knee
    now = rng.randint(1, max(1, old.makespan // 2))
    kept = {a[:2]: (a.machine, a.start) for a in old.operations if a.start < now}
    jobs = [replace(job, due_window=(due := rng.randint(now, now + 15), due + 1)) for job in shop.jobs]
    changed = replace(shop, jobs=jobs)
    result = ncsea.replan(changed, old, now, stability=0, **BUDGET)
    assert list(faults(result, exact_front(changed, now=now, kept=kept))) == []


@pytest.mark.parametrize("seed", range(24))
def test_the_front_of_a_tiny_plant_is_exact(seed):
    shop = tiny_plant(seed)
    result = ncsea.solve(shop, evaluations=20_000, seed=1, threads=1)
    assert list(faults(result, exact_plant_front(shop), HORIZON)) == []
