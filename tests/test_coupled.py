"""The default solver on shops whose steps are coupled, and on shops that share pools."""

import random

import pytest

import ncsea
from ncsea import Job, Operation, Resource, Shop


def job_shop(seed: int, resources=(), **rules) -> Shop:
    rng, machines = random.Random(seed), [f"M{m}" for m in range(1, 6)]
    jobs = [
        Job(f"J{j}", [Operation({m: rng.randint(1, 30)}, **rules) for m in rng.sample(machines, 5)]) for j in range(8)
    ]
    return Shop(machines, jobs, resources=resources)


def test_parts_swap_machines_to_keep_all_of_them_busy():
    machines = ["A", "B", "C", "D"]
    jobs = [Job(f"J{j}", [Operation({machines[(j + k) % 4]: 5}, blocking=True) for k in range(4)]) for j in range(4)]
    shop = Shop(machines, jobs)
    result = ncsea.solve(shop, evaluations=3000, seed=1)
    assert result.front == [(20, 0)]
    assert ncsea.reference.check_result(shop, result) == []


@pytest.mark.parametrize(
    "shop",
    [
        job_shop(1, blocking=True),
        job_shop(2, max_lag=0),
        job_shop(3, max_lag=4),
        job_shop(4, [Resource("Operators", 3)], needs=["Operators"]),
    ],
    ids=["blocking", "no wait", "short waits", "operators"],
)
def test_a_seed_repeats_on_any_number_of_threads(shop):
    one, two = (ncsea.solve(shop, evaluations=4000, seed=1, threads=n, objective="makespan") for n in (1, 2))
    assert one.feasible
    assert one.schedules == two.schedules
    assert ncsea.reference.check_result(shop, one) == []
