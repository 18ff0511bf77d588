"""The plan that is being followed, by the steps and the clock of the shop as it is now."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import cached_property

from ncsea._values import clock, derived, fields, steps
from ncsea._values.numbers import exact, number, plain
from ncsea._values.origin import Origin
from ncsea._values.steps import Label
from ncsea.errors import InputError
from ncsea.result import Actual, Assignment, LazyAssignments, Schedule
from ncsea.shop import Job, Operation, Shop

Key = tuple[str, int]
Ways = dict[tuple[str, str | None], Sequence[Operation]]


def ways_of(shop: Shop) -> Ways:
    """The operations by job and route."""
    return {(job.name, route): listed for job in shop.jobs for route, listed in derived.routes(job)}


def operation_of(ways: Ways, row: Assignment | Actual) -> Operation | None:
    """The operation that a row stands for, if the shop has it."""
    listed = ways.get((row.job, row.route), ())
    return listed[row.step - 1] if row.step <= len(listed) else None


class Followed:
    """An earlier plan in today's terms.

    Attributes:
        rows: By job and step. A step that the shop no longer has lies beyond the end of its job.
        schedule: The same as a schedule; the one that was given, if nothing had to be translated.
        was: The operation that a row was planned for, if the old shop is known.
        now: The time of the replanning that made the plan.
        actuals: What had happened by then.
        typed: Whether a planner may have edited it.
    """

    def __init__(self, shop: Shop, plan: Schedule, old_shop: Shop | None = None, place: str = "plan") -> None:
        origin = Origin.of(plan)
        if old_shop is not None and old_shop is not origin.shop:
            origin = replace(origin, shop=old_shop, start=old_shop.start, unit=old_shop.unit)
        self._shop, self._origin, self.typed = shop, origin, origin.typed
        self._old = {} if origin.shop is None else ways_of(origin.shop)
        self._rate, self._offset = _clock(shop, origin)
        given = _checked(plan, place)
        self._before = given
        self._steps = self._matched(given) if origin.shop is not shop or origin.numbers else {}
        if self._steps or (self._rate, self._offset) != (1, 0):
            given = [self._row(row) for row in given]
            plan = replace(plan, makespan=self._time(plan.makespan), operations=given)
        self.schedule, self.rows = plan, {row[:2]: row for row in given}
        self.now = None if origin.now is None else self._time(origin.now)
        self.actuals = [self._actual(actual) for actual in origin.actuals or ()]

    @cached_property
    def was(self) -> dict[Key, Operation]:
        pairs = zip(self.rows, self._before, strict=True)
        return {key: operation for key, row in pairs if (operation := operation_of(self._old, row))}

    def duration(self, time: float) -> float:
        """A length of time of the old shop in today's unit."""
        return plain(exact(time) * self._rate)

    def _time(self, time: float) -> float:
        return plain(exact(time) * self._rate + self._offset)

    def _row(self, row: Assignment) -> Assignment:
        route, step = self._steps.get(row[:2], (row.route, row.step))
        return Assignment(row.job, step, row.machine, self._time(row.start), self._time(row.end), row.resources, route)

    def _actual(self, actual: Actual) -> Actual:
        route, step = self._steps.get((actual.job, actual.step), (actual.route, actual.step))
        start, end = (self._time(t) if isinstance(t, int | float) else t for t in (actual.start, actual.end))
        left = actual.remaining and self.duration(actual.remaining)
        return replace(actual, step=step, route=route, start=start, end=end, remaining=left)

    def _matched(self, rows: Iterable[Assignment]) -> dict[Key, tuple[str | None, int]]:
        """The route and step of each row for which they have changed."""
        by_job, changed = defaultdict(list), {}
        for row in rows:
            by_job[row.job].append(row)
        for job in self._shop.jobs:
            if (listed := by_job.get(job.name)) and not self._is_unchanged(job, listed):
                labels = [self._label(row) for row in listed]
                route, positions = steps.match(job, listed[0].route, labels)
                for row, step in zip(listed, steps.beyond(job, route, labels, positions), strict=True):
                    if (route, step) != (row.route, row.step):
                        changed[row[:2]] = route, step
        return changed

    def _is_unchanged(self, job: Job, rows: Sequence[Assignment]) -> bool:
        """Whether the rows are one for each step of a route, and nothing tells of other numbers or names."""
        way = job.name, rows[0].route
        operations = dict(derived.routes(job)).get(way[1], ())
        if len(rows) != len(operations) or any(row.step > len(rows) for row in rows):
            return False
        if self._origin.numbers is not None:
            own = self._origin.numbers.get(way)
            return own is None or list(own) == [steps.number_of(o, step) for step, o in enumerate(operations, 1)]
        old = self._old.get(way, operations)
        return old is operations or [(o.number, o.name) for o in old] == [(o.number, o.name) for o in operations]

    def _label(self, row: Assignment) -> Label:
        if self._origin.numbers is not None:  # a file knows best
            own = self._origin.numbers.get((row.job, row.route), ())
            return Label(own[row.step - 1] if row.step <= len(own) else row.step, None, row.machine)
        if operation := operation_of(self._old, row):
            return Label(steps.number_of(operation, row.step), operation.name, row.machine)
        return Label(row.step, None, row.machine)


def _clock(shop: Shop, origin: Origin) -> tuple[Fraction | int, Fraction | int]:
    """What turns a time of the old plan into one of today's: a factor, and then a summand."""
    if shop.unit is None or origin.unit is None:
        return 1, 0
    unit = clock.UNITS[shop.unit]
    seconds = clock.seconds_between(shop.start, origin.start) if shop.start and origin.start else 0
    return Fraction(clock.UNITS[origin.unit], unit), Fraction(seconds, unit)


def _checked(schedule: Schedule, place: str) -> list[Assignment]:
    """A schedule's assignments. Those that a user made are checked."""
    if isinstance(schedule.operations, LazyAssignments):
        return list(schedule.operations)
    rows: dict[Key, Assignment] = {}
    for row in schedule.operations:
        key = fields.text(row.job, f"{place}, job"), fields.whole(row.step, f"{place}, step", 1)
        try:
            if key in rows:
                raise InputError("it is placed twice")
            rows[key] = Assignment(
                *key,
                None if row.machine is None else fields.text(row.machine, "machine"),
                number(row.start, "start", signed=True),
                number(row.end, "end", signed=True, any_precision=True),
                [fields.text(name, "resources") for name in row.resources],
                None if row.route is None else fields.text(row.route, "route"),
            )
        except InputError as error:
            raise InputError(f"{place}, {derived.step_name(*key)}: {error}") from None
    return list(rows.values())
