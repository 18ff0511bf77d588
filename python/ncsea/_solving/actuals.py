"""The floor's reports, checked and completed from the plan."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import replace
from datetime import date, datetime
from fractions import Fraction
from typing import NamedTuple

from ncsea._solving.diagnosis import Wording, few
from ncsea._solving.followed import Followed, Key, Ways, operation_of
from ncsea._values import clock, derived, fields, limits, steps
from ncsea._values.numbers import exact, number, plain
from ncsea.errors import InputError, shown, suggestion
from ncsea.result import Actual, Assignment
from ncsea.shop import Operation, Shop

UNLISTED = ("waiting", "planned")


class Report(NamedTuple):
    """Work that has begun. With no `end` it is running, and then the row's end has no meaning."""

    row: Assignment
    end: float | None = None
    remaining: float | None = None


def moment(shop: Shop, value: float | date, place: str, *, signed: bool = False) -> float:
    """A time of the plan. A clock's reading that is too fine to count with is rounded up."""
    if isinstance(value, date):
        if shop.start is None:
            raise InputError(f"{place}: it is a date, but the shop has no start; give a time of the plan")
        return shop.time(value) if signed else max(0, shop.time(value))
    time = exact(number(value, place, signed=signed, any_precision=True))
    fine = time.denominator > 10 ** (limits.DECIMAL_PLACES - 1)
    return plain(Fraction(-(-time * 1000 // 1), 1000) if fine else time)


def named(ways: Ways, row: Assignment | Actual) -> str:
    """An operation by the shop's own number."""
    operation = operation_of(ways, row)
    return f"job {shown(row.job)}, step {row.step if operation is None else steps.number_of(operation, row.step):.12g}"


def length(operation: Operation, machine: str | None) -> float:
    """Its setup and work on a machine, or on its fastest if that one cannot do it."""
    machines = [machine] if machine in operation.times else operation.times or [None]
    return plain(min(exact(derived.setup_on(operation, m)) + exact(derived.time_on(operation, m)) for m in machines))


class Reports:
    """What the actuals say.

    Attributes:
        begun: The work that is listed, and the earlier steps of its jobs.
        listed: The steps of which something is said, if only that they have not begun.
        routes: The route of each job that has begun.
    """

    def __init__(self, shop: Shop, ways: Ways, plan: Followed, actuals: Iterable[Actual], now: float) -> None:
        self._shop, self._ways, self._plan, self._now, self._words = shop, ways, plan, now, Wording(shop)
        self._jobs = {job.name: job for job in shop.jobs}
        self._machines = {machine.name for machine in shop.machines}
        self._resources = {resource.name for resource in shop.resources}
        self._planned = {row.job: row.route for row in plan.rows.values()}
        self.begun: dict[Key, Report] = {}
        self.listed: set[Key] = set()
        self.routes: dict[str, str | None] = {}
        self._strangers: dict[str, None] = {}
        given = fields.items_of(Actual, actuals, "actuals")
        for actual in given:
            fields.text(actual.job, "actuals, job")
            fields.whole(actual.step, f"actuals, job {shown(actual.job)}, step", 1)
            if actual.route is not None:
                route = fields.text(actual.route, f"actuals, job {shown(actual.job)}, route")
                if self.routes.setdefault(actual.job, route) != route:
                    raise InputError(f"actuals, job {shown(actual.job)}: it is reported on two routes")
        for actual in given:
            self._add(actual)
        if self._strangers and not self.listed:
            first = next(iter(self._strangers))
            raise InputError(f"actuals: unknown job {shown(first)}{suggestion(first, self._jobs)}")
        self.routes = {report.row.job: report.row.route for report in self.begun.values()}

    def _add(self, actual: Actual) -> None:
        if actual.job not in self._jobs:
            if actual.job not in self._planned:
                self._strangers[actual.job] = None
            return
        actual = replace(actual, route=self._route(actual))
        place = f"actuals, {named(self._ways, actual)}"
        if (operation := operation_of(self._ways, actual)) is None:
            raise InputError(f"{place}: the job has no such step")
        if (actual.job, actual.step) in self.listed:
            raise InputError(f"{place}: it is listed twice")
        self.listed.add((actual.job, actual.step))
        if (actual.start, actual.end, actual.remaining) != (None, None, None):
            try:
                self.begun[actual.job, actual.step] = self._report(actual, operation)
            except InputError as error:
                raise InputError(f"{place}, {error}") from None

    def _route(self, actual: Actual) -> str | None:
        """As reported; or else as planned, unless the machine belongs to another."""
        names = [route for route, _ in derived.routes(self._jobs[actual.job])]
        if (route := self.routes.get(actual.job)) is not None:
            if route not in names:
                hint = suggestion(route, [name for name in names if name])
                raise InputError(f"actuals, job {shown(actual.job)}: it has no route {shown(route)}{hint}")
            return route

        def fits(name: str | None) -> tuple[bool, bool]:
            operation = operation_of(self._ways, replace(actual, route=name))
            able = operation is not None and (actual.machine is None or actual.machine in list(operation.times))
            return able, name == self._planned.get(actual.job)

        self.routes[actual.job] = route = max(names, key=fits)
        return route

    def _planned_row(self, key: Key, route: str | None) -> Assignment | None:
        row = self._plan.rows.get(key)
        return row if row is not None and row.route == route else None

    def _report(self, actual: Actual, operation: Operation) -> Report:
        now, old = self._now, self._planned_row((actual.job, actual.step), actual.route)
        start = self._time(actual.start, "start", old and old.start)
        end = self._time(actual.end, "end", old and old.end, since=start)
        left = None if actual.remaining is None else moment(self._shop, actual.remaining, "remaining")
        when = self._words.when
        if start is not None and start > now:
            raise InputError(f"start: {when(start)} is after now, {when(now)}")
        if start is not None and end is not None and end < start:
            raise InputError(f"end: {when(end)} is before its start, {when(start)}")
        row = self._placed(actual, operation, old)
        if left:  # an end beside it is that of a part of the work
            end = None
        elif left == 0 and end is None:
            expected = None if start is None else exact(start) + exact(length(operation, row.machine))
            end = plain(min(now, (now if old is None else old.end) if expected is None else expected))
        if start is None:
            start = self._start(operation, row, old, now if end is None else end, running=end is None)
        return Report(row._replace(start=start, end=start if end is None else end), end, left or None)

    def _time(
        self, value: float | date | None, place: str, planned: float | None, since: float | None = None
    ) -> float | None:
        """A day alone stands for the planned time if that lies in it, and otherwise for its beginning or its end."""
        if value is None:
            return None
        time = moment(self._shop, value, place, signed=True)
        if not isinstance(value, date) or isinstance(value, datetime):
            return time
        last = min(
            plain(exact(time) + Fraction(clock.DAY, clock.UNITS[self._shop.unit or "day"])), max(time, self._now)
        )
        if planned is not None and max(time, time if since is None else since) <= planned <= last:
            return planned
        return time if place == "start" else last

    def _placed(self, actual: Actual, operation: Operation, old: Assignment | None) -> Assignment:
        """A row with the machine and resources that are reported, or else planned, or else the first that will do."""
        machine = actual.machine
        if machine is not None and fields.text(machine, "machine") not in self._machines:
            raise InputError(f"machine: unknown machine {shown(machine)}{suggestion(machine, self._machines)}")
        if machine is None and operation.times:
            machine = old.machine if old and old.machine in self._machines else next(iter(operation.times))
        given = actual.resources
        names = [given] if isinstance(given, str) else [*fields.items_of(str, given, "resources")]
        for name in names:
            if name not in self._resources:
                raise InputError(f"resources: unknown resource {shown(name)}{suggestion(name, self._resources)}")
        if len(names) > len(operation.needs):
            raise InputError(f"resources: {len(names)} are named, and it has {len(operation.needs)} needs")
        return Assignment(actual.job, actual.step, machine, 0, 0, _staff(operation, names, old), actual.route)

    def _start(self, operation: Operation, row: Assignment, old: Assignment | None, by: float, running: bool) -> float:
        """The start of work of which only its end, or what is left, is known."""
        latest = by if running else exact(by) - exact(length(operation, row.machine))
        start = latest if old is None or (old.end < by and not running) else min(exact(old.start), latest)
        return plain(min(self._now, max(start, min(0, by, 0 if old is None else old.start))))

    def implied(self, known: Iterable[Key]) -> dict[Key, Report]:
        """The planned steps that must be done, since a later one has begun. They keep the plan's times if they can."""
        found: dict[Key, Report] = {}
        settled, by = {*known, *self.listed}, {key: report.row.start for key, report in self.begun.items()}
        for job, route in self.routes.items():
            listed = self._ways[job, route]
            for step in range(len(listed), 0, -1):
                if (job, step) not in by:
                    continue
                old = self._planned_row((job, step), route)
                is_new = old is None and self._planned.get(job, "") == route and self._follows_plan(job, step, route)
                if (job, step) not in settled and not is_new:
                    operation = listed[step - 1]
                    row = self._placed(Actual(job, step, route=route), operation, old)
                    end = by[job, step] if old is None else min(old.end, by[job, step])
                    by[job, step] = start = self._start(operation, row, old, end, running=False)
                    found[job, step] = Report(row._replace(start=start, end=end), end)
                for before in derived.predecessors(listed[step - 1], step):
                    by[job, before] = min(by.get((job, before), self._now), by[job, step])
        return found

    def _follows_plan(self, job: str, step: int, route: str | None) -> bool:
        """Whether the plan has later steps of the job, so that this one has been put in since."""
        return any((job, later) in self._plan.rows for later in range(step + 1, len(self._ways[job, route]) + 1))

    def notes(self) -> list[str]:
        """The jobs that are left out, and the work that was done where the shop does not allow it."""
        strangers = (
            f"actuals: job {shown(name)} is in neither the shop nor the plan, and is left out"
            + suggestion(name, self._jobs)
            for name in self._strangers
        )
        odd = list(self._misplaced())
        return few(strangers, len(self._strangers), "unknown jobs") + few(odd, len(odd), "were done elsewhere")

    def _misplaced(self) -> Iterator[str]:
        for key, (row, *_) in self.begun.items():
            operation, old = self._ways[row.job, row.route][row.step - 1], self._planned_row(key, row.route)
            name = named(self._ways, row)
            if row.machine is not None and row.machine not in operation.times:
                yield f"{name} ran on {shown(row.machine)}, which is not among its machines"
            elif old is not None and old.machine != row.machine:
                yield f"{name} ran on {shown(row.machine)}, not on {shown(old.machine)} as planned"
            for need, resource in zip(operation.needs, row.resources, strict=True):
                if resource not in need.one_of:
                    yield f"{name} took {shown(resource)}, which is not among those that it needs"


def _staff(operation: Operation, names: list[str], old: Assignment | None) -> list[str]:
    """A resource for each need. A report may name only some, such as the person."""
    if len(names) == len(operation.needs):
        return names
    planned = old.resources if old is not None and len(old.resources) == len(operation.needs) else None
    staff = [need.one_of[0] for need in operation.needs]
    if planned is not None:
        staff = [r if r in need.one_of else s for r, s, need in zip(planned, staff, operation.needs, strict=True)]
    free = list(range(len(staff)))
    for name in names:
        slot = next((n for n in free if name in operation.needs[n].one_of), free[0])
        free.remove(slot)
        staff[slot] = name
    return staff
