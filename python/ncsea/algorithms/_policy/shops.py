"""Generated shops of many kinds, on which the shipped policy is trained."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from random import Random

from ncsea import _core
from ncsea._samples.generate import generate
from ncsea._solving.model import Model
from ncsea.shop import Job, Operation, Shop

_SIZES = (50, 70, 100, 100, 150, 150, 200, 300, 400)  # in operations
_WEIGHTS = ((0.8, 0.2), (0.8, 0.2), (0.8, 0.2), (0.5, 0.5), (0.2, 0.8), (0, 1))  # earliness and tardiness

Routes = list[list[dict[int, int]]]  # by job and step, the time on each machine


def drawn(random: Random) -> Shop:
    """A shop of a kind, a size and a tightness drawn at random."""
    size, kind = random.choice(_SIZES), random.choice((_job_shop, _unrelated, _alike, _stages, _uneven, None, None))
    return _with_windows(_with_rules(random, size) if kind is None else _plain(kind, random, size), random)


def _plain(kind: Callable[[Random, int], Routes], random: Random, size: int) -> Shop:
    routes = kind(random, size)
    machines = sorted({m for route in routes for step in route for m in step})
    jobs = [
        Job(f"J{j}", [Operation({f"M{m}": time for m, time in step.items()}) for step in route])
        for j, route in enumerate(routes)
    ]
    return Shop([f"M{m}" for m in machines], jobs)


def _job_shop(random: Random, size: int) -> Routes:
    """Each job visits each machine once; in some shops, one half of the machines before the other."""
    machines = round((size / random.uniform(1, 4)) ** 0.5)
    cut, shortest = random.choice((0, 0, machines // 2)), random.choice((1, 1, 25))

    def visits() -> list[int]:
        return random.sample(range(cut), cut) + random.sample(range(cut, machines), machines - cut)

    return [[{m: random.randint(shortest, 99)} for m in visits()] for _ in range(size // machines)]


def _unrelated(random: Random, size: int) -> Routes:
    """An operation's times on its machines have nothing to do with each other, and some machines are in demand."""
    machines, most, steps = random.randint(5, 14), random.randint(2, 5), random.randint(4, 15)
    demand, shortest = [random.randint(1, 4) for _ in range(machines)], random.choice((1, 1, 5, 10))

    def step() -> dict[int, int]:
        able = random.choices(range(machines), demand, k=random.randint(1, most + 1))
        return {m: random.randint(shortest, 20) for m in able}

    return [[step() for _ in range(random.randint(steps * 3 // 4, steps))] for _ in range(max(6, size // steps))]


def _alike(random: Random, size: int) -> Routes:
    """Few and long jobs, whose operations take about as long on any of their machines."""
    steps = random.randint(5, 22)
    jobs = max(6, size // steps)
    machines, most = min(15, max(3, round(jobs / random.uniform(1, 3)))), random.randint(2, 4)
    spread = random.choice((0, 0.1, 0.3))

    def step() -> dict[int, int]:
        usual, able = random.randint(10, 100), random.choices(range(machines), k=random.randint(1, most))
        return {m: round(usual * random.uniform(1 - spread, 1 + spread)) for m in able}

    return [[step() for _ in range(random.randint(steps * 3 // 4, steps))] for _ in range(jobs)]


def _stages(random: Random, size: int) -> Routes:
    """Groups of machines, which jobs pass in one order or each in its own."""
    groups, widest = random.randint(2, 7), random.randint(1, 6)
    widths = [random.randint((widest + 1) // 2, widest) for _ in range(groups)]
    in_line, related = random.random() < 0.6, random.random() < 0.5

    def step(group: int) -> dict[int, int]:
        usual = random.randint(5, 50)
        times = (usual * random.uniform(0.8, 1.2) if related else random.uniform(10, 30) for _ in range(widths[group]))
        return {widest * group + m: round(time) for m, time in enumerate(times)}

    def visits() -> list[int]:
        return list(range(groups)) if in_line else random.sample(range(groups), groups)

    return [[step(group) for group in visits()] for _ in range(size // groups)]


def _uneven(random: Random, size: int) -> Routes:
    """Many short jobs, with times from minutes to days, on machines of which a few have most of the work."""
    machines, most, spread = random.randint(5, 25), random.randint(1, 2), random.uniform(0.5, 1.5)
    demand, steps = [random.lognormvariate(0, 0.8) for _ in range(machines)], random.randint(1, 6)

    def step() -> dict[int, int]:
        time, able = 1 + 30 * random.lognormvariate(0, spread), random.choices(range(machines), demand, k=most)
        return {m: round(time) for m in able}

    return [[step() for _ in range(random.randint(1, 2 * steps - 1))] for _ in range(size // steps)]


def _with_rules(random: Random, size: int) -> Shop:
    def sometimes(chance: float) -> bool:
        return random.random() < chance

    return generate(
        size,
        machines=round(size**0.5 * random.uniform(0.6, 1.1)),
        seed=random.getrandbits(32),
        releases=sometimes(0.25),
        lags=sometimes(0.25),
        changeovers=sometimes(0.5),
        assemblies=sometimes(0.3),
        shifts=sometimes(0.1),
        people=sometimes(0.1),
    )


def _with_windows(shop: Shop, random: Random) -> Shop:
    """Windows that open over a stretch around the shop's rough makespan."""
    length = _core.Dispatcher(Model.of(shop).core).units[0]
    first, last = random.uniform(0.25, 0.7), random.uniform(0.9, 1.6)
    (early, late), uneven = random.choice(_WEIGHTS), random.random() < 0.25

    def dated(job: Job) -> Job:
        opens = round(length * random.uniform(first, last))
        window = (opens, opens + round(length * random.uniform(0.01, 0.07)))
        return replace(job, due_window=window, tardiness_weight=late * random.choice((1, 2, 4)) if uneven else None)

    return replace(shop, jobs=[dated(job) for job in shop.jobs], earliness_weight=early, tardiness_weight=late)
