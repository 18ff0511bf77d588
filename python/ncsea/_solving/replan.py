"""A new plan for a shop whose old plan is under way."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from datetime import date, timedelta
from typing import Any

from ncsea import _core
from ncsea._solving.actuals import UNLISTED, moment
from ncsea._solving.followed import Followed, operation_of, ways_of
from ncsea._solving.model import Model
from ncsea._solving.past import Past
from ncsea._solving.plans import start_of
from ncsea._solving.repair import Calm
from ncsea._solving.solve import Request, Stop, Task
from ncsea._values import clock, fields
from ncsea._values.delivery import has_paper_weights
from ncsea._values.derived import step_name
from ncsea._values.numbers import exact, number
from ncsea.errors import InputError, shown, suggestion
from ncsea.result import Actual, Result, Schedule
from ncsea.shop import Pin, Shop


def replan(
    shop: Shop,
    plan: Schedule | Result,
    now: float | date,
    *,
    actuals: Iterable[Actual] | None = None,
    unlisted: str = "waiting",
    freeze: float | timedelta = 0,
    stability: float = 1,
    pins: Mapping[tuple[str, int], Pin | str] | None = None,
    old_shop: Shop | None = None,
    time_limit: float | None = None,
    evaluations: int | None = None,
    seed: int | None = None,
    threads: int | None = None,
    objective: str = "both",
    timing: str = "compact",
    algorithm: str = "memetic",
    max_schedules: int = 100,
    options: Mapping[str, object] | None = None,
    callback: Callable[[Result], object] | None = None,
    progress: Callable[[float], object] | None = None,
    stop: Stop | None = None,
) -> Result:
    """Plans again from `now`. What has started keeps its machine and start, and nothing else starts earlier.

    `Result.recommended` continues the old plan, and changes it only where that is worth the price; the other
    schedules are calmer, or better and busier. Each covers the whole shop, its past included. `Result.moves` and
    `Result.changes` tell what moved. The other arguments are those of `solve`.

    Args:
        shop: The shop as it is now. Its operations are matched to the plan's by job name and by the shop's
            own step numbers; where it has none, by names or positions. Its start may have moved on.
        plan: The schedule that is being followed; a `Result` stands for its knee.
        now: A time of the plan, or a date and time if the shop has a start.
        actuals: What has really happened, as from `read_actuals`. Without them, the plan is taken as kept.
        unlisted: What holds for a step that the actuals do not list, unless a later one of its job has begun:
            it is "waiting", or it went as "planned".
        freeze: The work that was to start so soon after now keeps its machine and order, unless a rule forbids it.
        stability: The price of change: 1 suits a shop floor, and with 0 only makespan and penalty count.
        pins: For a job's name and a step, a `Pin` or a machine's name. They are added to the shop's own.
        old_shop: The shop that the plan was made for, by default its result's own. It tells the family
            that cancelled work has left a machine set up for.

    Raises:
        InputError: An argument is wrong, or the shop contradicts work that is finished.
        MissingDependencyError: The algorithm needs torch, which is not installed.
    """
    request = Request(
        time_limit, evaluations, seed, threads, algorithm, max_schedules, options, callback, progress, stop, objective,
        timing,
    )  # fmt: skip
    if not isinstance(shop, Shop) or not isinstance(old_shop, Shop | None):
        name, value = ("old_shop", old_shop) if isinstance(shop, Shop) else ("shop", shop)
        raise InputError(f"{name}: expected a Shop, not a {type(value).__name__}; ncsea.read reads a file")
    if isinstance(plan, Result):
        old_shop, plan = old_shop or plan.shop, plan.knee
    if not isinstance(plan, Schedule):
        raise InputError(f"plan: expected a Schedule or a Result, not a {type(plan).__name__}")
    if unlisted not in UNLISTED:
        raise InputError(f"unlisted: expected 'waiting' or 'planned', not {shown(unlisted)}")
    followed, time = Followed(shop, plan, old_shop), moment(shop, now, "now")
    price, frozen = number(stability, "stability", any_precision=True), _length(shop, freeze)
    shop = _pinned(shop, pins, followed)
    _require_fit(shop, followed, time)
    past = Past(shop, followed, time, actuals, unlisted)
    core = past.remainder.shop()
    rest = None if core is None else past.model.part(core, past.remainder.open.tolist())
    starts = [] if rest is None else [start_of(rest, followed.rows)]
    model, calm = past.model, None
    if frozen or (price and str(objective).casefold() == "both"):
        until = min(model.ticks(time) + math.ceil(exact(frozen) * model.time_scale), _core.NEVER) if frozen else None
        promised = _promised(model, plan) if past.as_planned else None
        ends = min(model.ticks(max(row.end for row in followed.rows.values())), _core.NEVER)
        leads = [min(past.leads.get(job, 0), _core.NEVER) for job in rest.names.jobs] if rest and past.leads else []
        calm = Calm(price, until, promised, max(ends, 0), has_paper_weights(shop), timing == "compact", leads)
    return request.search(
        Task(shop, model, rest, starts, past.notes, past.remainder, time, followed.schedule, past.actuals, calm)
    )


def _length(shop: Shop, freeze: float | timedelta) -> float:
    if isinstance(freeze, timedelta):
        if shop.unit is None:
            raise InputError("freeze: it is a duration, but the shop has no unit; give a number")
        freeze = freeze.total_seconds() / clock.UNITS[shop.unit]
    return number(freeze, "freeze", any_precision=True)


def _promised(model: Model, plan: Schedule) -> int | None:
    """The old plan's penalty in ticks."""
    penalty = plan.penalty * model.penalty_scale if isinstance(plan.penalty, int | float) else math.nan
    return round(penalty) if abs(penalty) < 2**62 else None


def _require_fit(shop: Shop, plan: Followed, now: float) -> None:
    ways = ways_of(shop)
    if not any(operation_of(ways, row) for row in plan.rows.values()):
        raise InputError("plan: it holds none of the shop's jobs; is it a plan of another shop?")
    jobs = {job.name for job in shop.jobs}
    for row in plan.rows.values():
        if row.start < now and row.job in jobs and (row.job, row.route) not in ways:
            raise InputError(
                f"job {shown(row.job)}: it has begun on route {shown(row.route)}, which it no longer has; "
                "a job that has begun keeps its route"
            )


def _pinned(shop: Shop, pins: Mapping[tuple[str, int], Pin | str] | None, plan: Followed) -> Shop:
    """The shop with these pins. A job with routes is pinned on the planned one, and then keeps that."""
    if pins is None or not fields.mapping(pins, "pins"):
        return shop
    jobs, routes = {job.name: job for job in shop.jobs}, {row.job: row.route for row in plan.rows.values()}
    for key, pin in pins.items():
        if not isinstance(key, tuple) or len(key) != 2:
            raise InputError(f"pins: expected a job's name and a step, such as ('Boom', 2), not {shown(key)}")
        if key[0] not in jobs:
            raise InputError(f"pins: unknown job {shown(key[0])}{suggestion(key[0], jobs)}")
        job = jobs[key[0]]
        way = next((way for way in job.ways if way.name == routes.get(job.name)), job.ways[0])
        steps = list(way.operations)
        step = fields.whole(key[1], f"pins, job {shown(job.name)}, step", 1, len(steps))
        try:
            steps[step - 1] = replace(steps[step - 1], pin=Pin(pin) if isinstance(pin, str) else pin)
        except InputError as error:
            raise InputError(f"pins, {step_name(job.name, step)}, {error}") from None
        changed: dict[str, Any] = {"routes": [replace(way, operations=steps)]} if job.routes else {"operations": steps}
        jobs[job.name] = replace(job, **changed)
    return replace(shop, jobs=list(jobs.values()))
