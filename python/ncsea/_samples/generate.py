"""Seeded shops of any size, for trials, tests and benchmarks."""

from __future__ import annotations

import math
from collections.abc import Collection, Sequence
from datetime import datetime
from random import Random

from ncsea._samples.rules import RULES, Draft, Fields
from ncsea._values import fields, limits
from ncsea._values.numbers import number
from ncsea.errors import InputError, shown, suggestion
from ncsea.shop import Job, Machine, Operation, Route, Shop

_FAMILIES = ("A", "B", "C", "D")
_SHIFT = "Mon-Fri 06:00-22:00"
_SHIFT_STRETCH = 7 * 24 / (5 * 16)
_SHORT_CUT = 10  # the cost of a shorter route
_MONDAY = datetime(2030, 1, 7, 6)


def generate(
    operations: int = 62,
    *,
    jobs: int | None = None,
    machines: int | None = None,
    seed: int = 0,
    times: tuple[int, int] = (5, 50),
    flexibility: tuple[int, int] = (1, 3),
    tightness: float = 0.5,
    window_width: float = 0.04,
    earliness_weight: float = 0.8,
    tardiness_weight: float = 0.2,
    releases: bool = False,
    lags: bool = False,
    changeovers: bool = False,
    assemblies: bool = False,
    shifts: bool = False,
    people: bool = False,
    rules: Collection[str] | str = (),
) -> Shop:
    """Makes a shop with due windows. The same arguments always give the same shop.

    Windows are placed against the horizon, an estimate of the shortest makespan from the machines' load.

    Args:
        operations: The exact number of operations.
        jobs: By default, enough for 3 to 6 operations each.
        machines: By default, the root of the number of operations.
        seed: Chooses among the shops of this kind.
        times: The range of an operation's usual time. Each machine takes within 20% of that.
        flexibility: The range of the number of machines that can do an operation.
        tightness: From 0 to 1. Windows open at 0.45 to 1.15 horizons, times (1.5 - tightness).
        window_width: The mean length of a window, as a share of the horizon.
        earliness_weight: The shop's.
        tardiness_weight: The shop's.
        releases: Jobs are released over the first third of the horizon.
        lags: One operation in five is followed by a lag.
        changeovers: Jobs belong to four families, with changeovers on every machine.
        assemblies: One job in four waits for up to three others.
        shifts: Times are hours from a Monday, and machines work Mon-Fri 06:00-22:00.
        people: Three operations in five need one of a few operators; with `shifts`, these work early or late.
        rules: Further rules, or "all": "setups" (with a crew of setters), "batches", "outside_work",
            "parallel_steps", "links", "step_dates", "max_lags", "blocking", "transfer_lots", "costs", "routes",
            "ties", "transport" and "materials"; "initial_families" and "forbidden", which bring `changeovers`;
            "unattended" and "overtime", which bring `shifts`.

    Raises:
        InputError: An argument is wrong.
    """
    operations = fields.whole(operations, "operations", 1, limits.OPERATIONS)
    jobs = math.ceil(operations / 4.5) if jobs is None else fields.whole(jobs, "jobs", 1, operations)
    if machines is None:
        machines = round(math.sqrt(operations))
    machines = fields.whole(machines, "machines", 1, limits.MACHINES)
    times = _range(times, "times", 0, 10**6)
    fewest, most = (min(end, machines) for end in _range(flexibility, "flexibility", 1, limits.MACHINES))
    if number(tightness, "tightness", any_precision=True) > 1:
        raise InputError(f"tightness: expected a number from 0 to 1, not {shown(tightness)}")
    width = number(window_width, "window_width", any_precision=True)
    chosen = _rules(rules) | ({"people"} if people else set())
    changeovers = changeovers or not chosen.isdisjoint(("initial_families", "forbidden"))
    shifts = shifts or not chosen.isdisjoint(("unattended", "overtime"))
    random = Random(fields.whole(seed, "seed", 0, 2**64 - 1))
    names = [f"M{m}" for m in range(1, machines + 1)]

    def operation(family: str | None) -> Fields:
        usual = random.randint(*times)
        able = sorted(random.sample(range(machines), random.randint(fewest, most)))
        return {
            "times": {names[m]: round(usual * random.uniform(0.8, 1.2)) for m in able},
            "family": family,
            "lag": random.randint(*times) // 2 if lags and random.random() < 0.2 else 0,
        }

    def route(length: int) -> list[Fields]:
        family = random.choice(_FAMILIES) if changeovers else None
        return [operation(family) for _ in range(length)]

    def machine(name: str, given: Fields) -> Machine:
        longest, families, own = max(1, times[1] // 4), _FAMILIES if changeovers else (), given.pop("setups", {})
        setups = {a: {b: random.randint(1, longest) for b in families if b != a} | own.get(a, {}) for a in families}
        return Machine(name, setups=setups, shifts=[_SHIFT] if shifts else [], **given)

    routes = [[route(length)] for length in _lengths(random, operations, jobs)]
    stretch = (_SHIFT_STRETCH if shifts else 1) * (1.15 if changeovers else 1)
    draft = Draft(random, {name: {} for name in names}, routes, times[1], shifts, stretch)
    for rule in filter(chosen.__contains__, RULES):
        RULES[rule](draft)
    work, horizon = draft.work(), draft.horizon()
    made: list[Job] = []
    soonest: list[float] = []
    parts: list[int] = []  # the jobs that are in no assembly yet
    for j, ways in enumerate(routes):
        release = round(random.uniform(0, horizon / 3)) if releases else 0
        after = [parts.pop() for _ in range(random.randint(1, 3))] if assemblies and j % 4 == 3 else []
        if not after:
            parts.append(j)
        soonest.append(max([release, *(soonest[part] for part in after)]) + work[j])
        opens = round(max(soonest[j], horizon * random.uniform(0.45, 1.15) * (1.5 - float(tightness))))
        window = (opens, opens + round(horizon * width * random.uniform(0.5, 1.5)))
        waits_for = [made[part].name for part in sorted(after)]
        made.append(Job(f"J{j + 1}", **_work(ways), due_window=window, release=release, after=waits_for))
    return Shop(
        [machine(name, given) for name, given in draft.machines.items()],
        made,
        name=f"generated, {operations} operations, seed {seed}",
        earliness_weight=earliness_weight,
        tardiness_weight=tardiness_weight,
        start=_MONDAY if shifts else None,
        unit="hour" if shifts else None,
        resources=draft.resources,
        **draft.shop,
    )


def _rules(value: Collection[str] | str) -> set[str]:
    """The names of rules, from one name or several."""
    names = [fields.text(name, "rules") for name in fields.items([value] if isinstance(value, str) else value, "rules")]
    for name in names:
        if name != "all" and name not in RULES:
            hint = suggestion(name, RULES) or f"; choose from {', '.join(RULES)}"
            raise InputError(f"rules: unknown rule {shown(name)}{hint}")
    return set(RULES if "all" in names else names)


def _work(routes: list[list[Fields]]) -> Fields:
    """A job's operations, or its routes if it has two."""
    usual, *others = ([Operation(**step) for step in steps] for steps in routes)
    if not others:
        return {"operations": usual}
    return {"routes": [Route("usual", usual), Route("short", others[0], cost=_SHORT_CUT)]}


def _range(value: Sequence[int], place: str, least: int, most: int) -> tuple[int, int]:
    """Two whole numbers in order."""
    ends = [fields.whole(end, place, least, most) for end in fields.items(value, place)]
    if len(ends) != 2 or ends[0] > ends[1]:
        raise InputError(f"{place}: expected the least and the most, not {shown(value)}")
    return ends[0], ends[1]


def _lengths(random: Random, operations: int, jobs: int) -> list[int]:
    """Shares out the operations, so that each job has within a third of the mean."""
    mean = operations / jobs
    least, most = max(1, min(math.floor(mean), round(mean * 2 / 3))), math.ceil(mean * 4 / 3)
    lengths = [least] * jobs
    for slot in random.sample(range(jobs * (most - least)), operations - least * jobs):
        lengths[slot % jobs] += 1
    return lengths
