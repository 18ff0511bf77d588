"""A new plan for a shop whose old plan is under way."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from datetime import date
from fractions import Fraction

import numpy as np

from ncsea import _core
from ncsea._solving.diagnosis import Wording, few, step_name
from ncsea._solving.model import Model
from ncsea._solving.plans import Placed, by_operation, start_of
from ncsea._solving.solve import Request, Stop, Task
from ncsea._values import fields, limits
from ncsea._values.numbers import exact, number, plain
from ncsea.errors import InputError, shown, suggestion
from ncsea.result import Assignment, Result, Schedule
from ncsea.shop import Operation, Pin, Shop

_Operations = dict[tuple[str, int], Operation]

_LOSSES = {
    "interrupted": "is done again: it started at {start} on {machine}, which stops before it ends, and it is "
    "not pausable",
    "displaced": "is done again: it started at {start} on {machine}, where it can no longer run",
    "down": "is planned again: it cannot have started at {start}, when {machine} was not working",
    "busy": "is planned again: it cannot have started at {start}, when {machine} was still busy",
    "waiting": "is planned again: it cannot have started at {start}, when its job was not ready",
}


def replan(
    shop: Shop,
    plan: Schedule | Result,
    now: float | date,
    *,
    pins: Mapping[tuple[str, int], Pin | str] | None = None,
    old_shop: Shop | None = None,
    time_limit: float | None = None,
    evaluations: int | None = None,
    seed: int | None = None,
    threads: int | None = None,
    objective: str = "both",
    algorithm: str = "memetic",
    max_schedules: int = 100,
    options: Mapping[str, object] | None = None,
    callback: Callable[[Result], object] | None = None,
    progress: Callable[[float], object] | None = None,
    stop: Stop | None = None,
) -> Result:
    """Plans again from `now`. What has started keeps its machine and start, and nothing else starts earlier.

    The search starts from the old plan, and among equally good plans prefers the one that changes least.
    Each schedule covers the whole shop, its past included. `Result.changes` lists what moved, and
    `Result.notes` names the work that has to be done again. The other arguments are those of `solve`.

    Args:
        shop: The shop as it is now. Its operations are matched to the plan's by job name and step.
        plan: The schedule that is being followed; a `Result` stands for its knee.
        now: A time of the plan, or a date and time if the shop has a start.
        pins: For a job's name and a step, a `Pin` or a machine's name. They are added to the shop's own.
        old_shop: The shop that the plan was made for, by default a `Result`'s own. It tells the family
            that cancelled work has left a machine set up for.

    Raises:
        InputError: An argument is wrong, or the shop contradicts work that is finished.
        MissingDependencyError: The algorithm needs torch, which is not installed.
    """
    request = Request(
        time_limit, evaluations, seed, threads, algorithm, max_schedules, options, callback, progress, stop, objective
    )
    if not isinstance(shop, Shop) or not isinstance(old_shop, Shop | None):
        name, value = ("old_shop", old_shop) if isinstance(shop, Shop) else ("shop", shop)
        raise InputError(f"{name}: expected a Shop, not a {type(value).__name__}; ncsea.read reads a file")
    if isinstance(plan, Result):
        old_shop, plan = old_shop or plan.shop, plan.knee
    if not isinstance(plan, Schedule):
        raise InputError(f"plan: expected a Schedule or a Result, not a {type(plan).__name__}")
    _require_same_clock(shop, old_shop)
    return request.search(_task(_pinned(shop, pins), plan, _moment(shop, now), old_shop))


def _task(shop: Shop, plan: Schedule, now: float, old_shop: Shop | None) -> Task:
    words, operations, placed = Wording(shop), _operations(shop), by_operation(plan, "plan")
    if placed.keys().isdisjoint(operations):
        raise InputError("plan: it holds none of the shop's jobs; is it a plan of another shop?")
    begun = {key: old for key, old in placed.items() if old.start < now}
    for key, old in begun.items():
        if key in operations:
            _require_possible(operations[key], old, now, words)
    model = Model(shop, now, {old.start for old in begun.values()})
    cancelled = not begun.keys() <= operations.keys()
    known = _operations(old_shop) | operations if cancelled and old_shop else operations
    with model.within_limits():
        table = np.array(list(_rows(model, begun, known)), dtype=np.int64).reshape(-1, 5)
        remainder = _core.Remainder(model.core, model.ticks(now), table)
        core = remainder.shop()
    rest = None if core is None else model.part(core, remainder.open.tolist())

    def note(old: Assignment, loss: str) -> str:
        cause = _LOSSES[loss].format(start=words.when(old.start), machine=shown(old.machine))
        return f"{step_name(old.job, old.step)} {cause}"

    names = model.names
    lost = [(old, "displaced") for key, old in begun.items() if key in operations and _gone(model, old)]
    lost += [(begun[names.jobs[o], names.steps[o]], loss) for o, loss in remainder.lost]
    lost.sort(key=lambda pair: pair[1] not in ("interrupted", "displaced"))
    return Task(
        shop,
        model,
        rest,
        starts=[] if rest is None else [start_of(rest, placed)],
        notes=few((note(*pair) for pair in lost), len(lost), "operations are planned again"),
        remainder=remainder,
        now=now,
        previous=plan,
    )


def _operations(shop: Shop) -> _Operations:
    return {(job.name, step): o for job in shop.jobs for step, o in enumerate(job.operations, 1)}


def _gone(model: Model, old: Assignment) -> bool:
    return old.machine not in model.machine_index


def _rows(model: Model, begun: Placed, known: _Operations) -> Iterator[tuple[int, int, int, int, int]]:
    """The work that has begun, as `_core.Remainder` takes it."""
    index = {key: o for o, key in enumerate(zip(model.names.jobs, model.names.steps, strict=True))}
    for key, old in begun.items():
        if not _gone(model, old):
            family = model.families[old.machine].get(known[key].family, 0) if key in known else 0
            start, end = model.ticks(old.start), model.ticks(max(old.start, old.end))
            yield index.get(key, -1), model.machine_index[old.machine], family, start, end


def _require_possible(operation: Operation, old: Assignment, now: float, words: Wording) -> None:
    """Refuses a shop that would have finished work done again, or that pins away work that has begun."""
    pin, finished = operation.pin, old.end <= now
    pinned_away = pin is not None and (pin.machine != old.machine or (pin.start or 0) > old.start)
    if old.machine not in operation.times:
        if finished:
            raise InputError(
                f"{step_name(old.job, old.step)}: it was done on {shown(old.machine)}, which is no longer "
                "among its machines; to take a machine out of use, keep it and make it unavailable"
            )
    elif pinned_away and (finished or operation.pausable):
        raise InputError(
            f"{step_name(old.job, old.step)}, pin: it started at {words.when(old.start)} on "
            f"{shown(old.machine)}; only work that has not started can be pinned elsewhere"
        )


def _require_same_clock(shop: Shop, old_shop: Shop | None) -> None:
    for key in ("start", "unit"):
        old, new = getattr(old_shop, key, None), getattr(shop, key)
        if old is not None and new is not None and old != new:
            raise InputError(f"{key}: the plan's times count by {old}, not {new}; keep the shop's {key} as it was")


def _moment(shop: Shop, now: float | date) -> float:
    """`now` as a time of the plan. A clock's reading that is too fine to count with is rounded up."""
    if isinstance(now, date):
        if shop.start is None:
            raise InputError("now: it is a date, but the shop has no start; give a time of the plan")
        return max(0, shop.time(now))
    time = exact(number(now, "now", any_precision=True))
    fine = time.denominator > 10 ** (limits.DECIMAL_PLACES - 1)
    return plain(Fraction(math.ceil(time * 1000), 1000) if fine else time)


def _pinned(shop: Shop, pins: Mapping[tuple[str, int], Pin | str] | None) -> Shop:
    """The shop with these pins."""
    if pins is None or not fields.mapping(pins, "pins"):
        return shop
    jobs = {job.name: job for job in shop.jobs}
    for key, pin in pins.items():
        if not isinstance(key, tuple) or len(key) != 2:
            raise InputError(f"pins: expected a job's name and a step, such as ('Boom', 2), not {shown(key)}")
        if key[0] not in jobs:
            raise InputError(f"pins: unknown job {shown(key[0])}{suggestion(key[0], jobs)}")
        job = jobs[key[0]]
        steps = list(job.operations)
        step = fields.whole(key[1], f"pins, job {shown(job.name)}, step", 1, len(steps))
        try:
            steps[step - 1] = replace(steps[step - 1], pin=Pin(pin) if isinstance(pin, str) else pin)
        except InputError as error:
            raise InputError(f"pins, {step_name(job.name, step)}, {error}") from None
        jobs[job.name] = replace(job, operations=steps)
    return replace(shop, jobs=list(jobs.values()))
