"""Earlier plans as starting points for a search."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence

import numpy as np

from ncsea import _core
from ncsea._solving.followed import Followed, Key
from ncsea._solving.model import Model
from ncsea._values import fields
from ncsea.algorithms.context import Start
from ncsea.errors import InputError, shown
from ncsea.result import Assignment, Result, Schedule
from ncsea.shop import Shop

_START_OPERATIONS = 20_000  # over all the schedules that a warm start takes, if it takes more than three


def start_of(model: Model, placed: Mapping[Key, Assignment]) -> Start:
    """A plan by operation of the model. It places nothing on the routes that it does not take."""
    names = model.names
    rows = [placed.get(key) for key in zip(names.jobs, names.steps, strict=True)]
    if names.routes:
        rows = [row if row and row.route == route else None for row, route in zip(rows, names.routes, strict=True)]
    index: dict[str | None, int] = {None: _core.NO_MACHINE, **model.machine_index}  # type: ignore[dict-item]
    machines = (-1 if row is None else index.get(row.machine, -1) for row in rows)
    latest = _core.NEVER // model.time_scale
    starts = model.all_ticks([0 if row is None else max(-latest, min(row.start, latest)) for row in rows])
    resources = np.full(names.needs[-1] if names.needs else 0, -1, dtype=np.int64)
    for row, first, last in zip(rows, names.needs, names.needs[1:], strict=False):
        if row is not None and len(row.resources) == last - first > 0:
            resources[first:last] = [model.resource_index.get(name, -1) for name in row.resources]
    return Start(np.fromiter(machines, np.int64), starts, resources)


def warm_starts(shop: Shop, model: Model, plans: Result | Schedule | Iterable[Schedule] | None) -> list[Start]:
    """What `solve` was given to start from. A large shop takes an even sample, with both ends."""
    if plans is None:
        return []
    if not isinstance(plans, Result | Schedule | Iterable) or isinstance(plans, str):
        raise InputError(f"warm_start: expected a Result, a Schedule or a list of them, not {shown(plans)}")
    listed = plans.schedules if isinstance(plans, Result) else [plans] if isinstance(plans, Schedule) else plans
    schedules: Sequence[Schedule] = fields.items_of(Schedule, listed, "warm_start")
    count = min(len(schedules), max(3, _START_OPERATIONS // model.core.size))
    sample = np.linspace(0, len(schedules) - 1, count).round().astype(int)
    starts = [start_of(model, Followed(shop, schedules[k], place="warm_start").rows) for k in sample]
    if any(start.machine.max() < 0 for start in starts):
        raise InputError("warm_start: it places none of the shop's operations; is it a plan of another shop?")
    return starts
