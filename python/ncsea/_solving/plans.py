"""Earlier plans, matched to a shop that may have changed since."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

import numpy as np

from ncsea import _core
from ncsea._solving.diagnosis import step_name
from ncsea._solving.model import Model
from ncsea._values import fields
from ncsea._values.numbers import number
from ncsea.algorithms.context import Start
from ncsea.errors import InputError, shown
from ncsea.result import Assignment, LazyAssignments, Result, Schedule

Placed = dict[tuple[str, int], Assignment]

_START_OPERATIONS = 20_000  # over all the schedules that a warm start takes, if it takes more than three


def by_operation(schedule: Schedule, place: str) -> Placed:
    """A schedule's assignments by job and step. Those that a user made are checked."""
    if isinstance(schedule.operations, LazyAssignments):
        return {assignment[:2]: assignment for assignment in schedule.operations}
    placed: Placed = {}
    for job, step, machine, start, end in schedule.operations:
        key = fields.text(job, f"{place}, job"), fields.whole(step, f"{place}, step", 1)
        try:
            if key in placed:
                raise InputError("it is placed twice")
            end = number(end, "end", any_precision=True)
            placed[key] = Assignment(*key, fields.text(machine, "machine"), number(start, "start"), end)
        except InputError as error:
            raise InputError(f"{place}, {step_name(*key)}: {error}") from None
    return placed


def start_of(model: Model, placed: Placed) -> Start:
    """A plan by operation of the model."""
    rows = [placed.get(key) for key in zip(model.names.jobs, model.names.steps, strict=True)]
    machines = (-1 if row is None else model.machine_index.get(row.machine, -1) for row in rows)
    starts = (0 if row is None else min(model.ticks(row.start), _core.NEVER) for row in rows)
    return Start(np.fromiter(machines, np.int64), np.fromiter(starts, np.int64))


def warm_starts(model: Model, plans: Result | Schedule | Iterable[Schedule] | None) -> list[Start]:
    """What `solve` was given to start from. A large shop takes an even sample, with both ends."""
    if plans is None:
        return []
    if not isinstance(plans, Result | Schedule | Iterable) or isinstance(plans, str):
        raise InputError(f"warm_start: expected a Result, a Schedule or a list of them, not {shown(plans)}")
    listed = plans.schedules if isinstance(plans, Result) else [plans] if isinstance(plans, Schedule) else plans
    schedules: Sequence[Schedule] = fields.items_of(Schedule, listed, "warm_start")
    count = min(len(schedules), max(3, _START_OPERATIONS // model.core.size))
    sample = np.linspace(0, len(schedules) - 1, count).round().astype(int)
    starts = [start_of(model, by_operation(schedules[k], "warm_start")) for k in sample]
    if any(start.machine.max() < 0 for start in starts):
        raise InputError("warm_start: it places none of the shop's operations; is it a plan of another shop?")
    return starts
