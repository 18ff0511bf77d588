"""What has begun by the time of a replanning: what the floor reports, and otherwise what the plan says."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import NamedTuple

from ncsea import _core
from ncsea._solving.actuals import Report, Reports, length, named
from ncsea._solving.diagnosis import Wording, few
from ncsea._solving.followed import Followed, Key, operation_of, ways_of
from ncsea._solving.model import Model
from ncsea._solving.oddities import oddities, vain_edits
from ncsea._values.numbers import exact, plain
from ncsea.errors import InputError, shown
from ncsea.result import Actual, Assignment
from ncsea.shop import Operation, Shop

_LOSSES = {
    "interrupted": "is done again: it started at {start} on {machine}, which stops before it ends, and it is "
    "not pausable",
    "displaced": "is done again: it started at {start} on {machine}, where it can no longer run",
    "down": "is planned again: it cannot have started at {start}, when {machine} was not working",
    "busy": "is planned again: it cannot have started at {start}, when {machine} was still busy",
    "taken": "is planned again: it cannot have started at {start}, when {resources} was not free",
    "waiting": "is planned again: it cannot have started at {start}, when its job was not ready",
    "stock": "is planned again: it cannot have started at {start}, when its material was not there",
}


class Work(NamedTuple):
    """An operation that has begun, or was to. It ends at the latest of the ends that are given.

    Attributes:
        certain: Whether its start is a fact. If not, it shifts with the work before it.
        by_time: Whether it lasts as long as the shop says.
        least: An end.
        rest: A time, and the work that was left then.
    """

    row: Assignment
    certain: bool = False
    by_time: bool = True
    least: float | None = None
    rest: tuple[float, float] | None = None


class Begun(NamedTuple):
    """The same in ticks and indices, as `_core.Remainder` takes it. Cancelled work has no operation."""

    operation: int | None
    machine: int
    family: int
    resources: list[int]
    start: int
    end: int
    certain: bool
    by_time: bool
    least: int
    rest: tuple[int, int] | None


class Past:
    """The work that stands at `now`.

    Attributes:
        model: The whole shop's, with ticks fine enough for all that has happened.
        remainder: The split into what stands and what is left.
        actuals: All that stands, unless it follows from the plan alone.
        as_planned: Whether all has gone as the plan says, and nothing that it has yet to do is cancelled.
        leads: The jobs that are reported to be ahead of the plan and lose nothing by ending early, with the ticks.
        notes: What the user should be told.
    """

    def __init__(self, shop: Shop, plan: Followed, now: float, actuals: Iterable[Actual] | None, unlisted: str) -> None:
        self._shop, self._plan, self._now, self._words, self._ways = shop, plan, now, Wording(shop), ways_of(shop)
        self._machines = {machine.name: machine for machine in shop.machines}
        self._resources = {resource.name for resource in shop.resources}
        self._reported_before = {(actual.job, actual.step) for actual in plan.actuals}
        self.notes: list[str] = []
        self._work = work = dict(self._settled())
        reports = None if actuals is None else Reports(shop, self._ways, plan, actuals, now)
        planned = {key: row for key, row in plan.rows.items() if row.start < now and key not in work}
        if reports is not None:
            planned = self._add_reports(reports, planned, unlisted)
        work |= {key: self._as_planned(row) for key, row in planned.items()}
        gone = [w.row for w in work.values() if not self._is_placed(w.row) and operation_of(self._ways, w.row)]
        work = {key: w for key, w in work.items() if self._is_placed(w.row)}
        times = {time for w in work.values() for time in (w.row.start, w.least or 0, *(w.rest or ()))}
        times |= {row.start for row in plan.rows.values()}  # or they could not be kept
        self.model = model = Model(shop, now, times)
        names = model.names
        routes = names.routes or [None] * len(names.jobs)
        index = {key: o for o, key in enumerate(zip(names.jobs, names.steps, routes, strict=True))}
        with model.within_limits():
            begun = [self._begun(w, index.get((*key, w.row.route))) for key, w in work.items()]
            self.remainder = _core.Remainder(model.core, model.ticks(now), begun)
        lost = [(row, "displaced") for row in gone]
        lost += [(work[names.jobs[o], names.steps[o]].row, cause) for o, cause in self.remainder.lost]
        standing, self._usual, self._left = {}, {}, {}
        for o, start, end, usual, left in self.remainder.facts:
            key = names.jobs[o], names.steps[o]
            standing[key] = work[key].row._replace(start=model.time(start), end=model.time(end))
            self._usual[key], self._left[key] = model.time(usual), left and model.time(left)
        replayed = reports is None and not (lost and model.core.is_plant)
        replayed &= all(self._is_replay(row, work[key]) for key, row in standing.items())
        self.actuals = None if replayed else [self._actual(row, work[key]) for key, row in standing.items()]
        self.as_planned = all(self._is_kept(row, standing.get(key)) for key, row in plan.rows.items())
        self.leads = {} if reports is None else self._leads(standing)
        self._tell(lost, standing, reports)

    def _leads(self, standing: dict[Key, Assignment]) -> dict[str, int]:
        planned, ticks = self._plan.rows, self.model.ticks
        latest = {row.job: key for key, row in sorted(standing.items(), key=lambda item: item[1].end) if key in planned}
        jobs = (job for job in self._shop.jobs if not (job.due_window and self._shop.weights(job)[0]))
        keys = (latest[job.name] for job in jobs if job.name in latest)
        return {key[0]: lead for key in keys if (lead := ticks(planned[key].end) - ticks(standing[key].end)) > 0}

    def _is_kept(self, planned: Assignment, begun: Assignment | None) -> bool:
        if operation_of(self._ways, planned) is None:
            return planned.end <= self._now
        return planned.start >= self._now if begun is None else begun == planned

    def _is_replay(self, row: Assignment, work: Work) -> bool:
        """Whether the checker can work it out from the old plan."""
        as_planned = (row.start, row.end, row.resources) == (work.row.start, self._usual[row[:2]], self._staff(row))
        return as_planned and not work.certain

    def _settled(self) -> Iterator[tuple[Key, Work]]:
        """What had begun when the plan was made."""
        then = self._plan.now or 0
        for actual in self._plan.actuals:
            row = self._plan.rows.get((actual.job, actual.step))
            if row is None or row.start > self._now or not operation_of(self._ways, row):
                continue
            self._require_possible(row)
            if not self._is_placed(row):
                continue
            if row.end <= then:
                yield row[:2], Work(row, certain=True, by_time=False, least=row.end)
            elif actual.remaining is not None and then >= 0:
                edited = row.end if self._plan.typed else None
                yield row[:2], Work(row, certain=True, by_time=False, least=edited, rest=(then, actual.remaining))
            elif actual.end is None and row.start >= 0:
                yield row[:2], Work(row, certain=True)
            else:
                yield row[:2], self._expected(row, by_time=self._plan.typed)._replace(certain=True)

    def _add_reports(self, reports: Reports, planned: dict[Key, Assignment], unlisted: str) -> dict[Key, Assignment]:
        """Puts the reports in place of what was known, and returns the planned work that is still taken as begun."""

        def holds(row: Assignment) -> bool:
            return row[:2] not in reports.listed and reports.routes.get(row.job, row.route) == row.route

        for key in [key for key, work in self._work.items() if not holds(work.row)]:
            del self._work[key]
        implied = reports.implied(key for key, work in self._work.items() if work.row.end <= (self._plan.now or 0))
        self._work |= {key: self._reported(report) for key, report in (implied | reports.begun).items()}
        self.notes += reports.notes()
        others = {key: row for key, row in planned.items() if holds(row) and key not in self._work}
        if unlisted == "planned":
            return others
        if waiting := [row for row in others.values() if operation_of(self._ways, row)]:
            more = f" and {len(waiting) - 1:,} more were" if len(waiting) > 1 else " was"
            self.notes.append(
                f"{named(self._ways, waiting[0])}{more} to start by now but not reported, and so not started; "
                "if the actuals hold only what departed from the plan, set unlisted to 'planned'"
            )
        # Finished work that has left the shop still tells what its machine is set up for.
        return {key: row for key, row in others.items() if row.end <= self._now and not operation_of(self._ways, row)}

    def _reported(self, report: Report) -> Work:
        row, end, remaining = report
        if remaining is not None:
            return Work(row, certain=True, by_time=False, rest=(self._now, remaining))
        if end is not None:
            return Work(row, certain=True, by_time=False, least=end)
        operation = self._ways[row.job, row.route][row.step - 1]
        stray = row.machine is not None and row.machine not in operation.times
        old = self._plan.rows.get(row[:2])
        # Shifts before time 0 are not known, but the plan's end allowed for them.
        least = max(self._now, old.end) if row.start < 0 and old and old.start <= row.start else self._now
        return Work(row, certain=True, least=least, rest=(row.start, length(operation, row.machine)) if stray else None)

    def _as_planned(self, row: Assignment) -> Work:
        if (operation := operation_of(self._ways, row)) is None:
            return Work(row)
        self._require_possible(row)
        was = self._plan.was.get(row[:2]) if row.start < 0 or self._plan.typed else None
        longer = 0 if was is None else exact(length(operation, row.machine)) - exact(self._length(was, row))
        if row.start < 0:  # before the shop's calendars begin
            row = row._replace(end=plain(max(exact(row.start), exact(row.end) + longer)))
            return self._expected(row, by_time=False)._replace(certain=True)
        return self._expected(row, by_time=True) if self._plan.typed and not longer else Work(row)

    def _length(self, was: Operation, row: Assignment) -> float:
        return self._plan.duration(length(was, row.machine))

    def _expected(self, row: Assignment, *, by_time: bool) -> Work:
        """Work that lasts until its row's end, or longer if its machine has gone down before that."""
        machine = self._machines.get(row.machine or "")
        stops = [begin for begin, end in (machine.unavailable if machine else ()) if begin < row.end <= end]
        stop = max(row.start, min(stops, default=row.end))
        rest = (stop, plain(exact(row.end) - exact(stop))) if stop < row.end and not by_time else None
        return Work(row, by_time=by_time, least=row.end, rest=rest)

    def _is_placed(self, row: Assignment) -> bool:
        return row.machine is None or row.machine in self._machines

    def _require_possible(self, row: Assignment) -> None:
        """Refuses a shop that would have finished work done again, or that pins away work that has begun."""
        operation = self._ways[row.job, row.route][row.step - 1]
        pin, finished, name = operation.pin, row.end <= self._now, named(self._ways, row)
        reported = row[:2] in self._reported_before
        pinned_away = pin is not None and (pin.machine not in (None, row.machine) or (pin.start or 0) > row.start >= 0)
        if not self._is_placed(row) or (row.machine not in (operation.times or [None]) and not reported):
            if finished:
                raise InputError(
                    f"{name}: it was done on {shown(row.machine)}, which is no longer "
                    "among its machines; to take a machine out of use, keep it and make it unavailable"
                )
        elif pinned_away and not reported and (finished or operation.pausable):
            raise InputError(
                f"{name}, pin: it started at {self._words.when(row.start)} on "
                f"{shown(row.machine)}; only work that has not started can be pinned elsewhere"
            )

    def _begun(self, work: Work, operation: int | None) -> Begun:
        model, row, ticks = self.model, work.row, self.model.ticks
        known = self._plan.was.get(row[:2]) if operation is None else self._ways[row.job, row.route][row.step - 1]
        family = model.families.get(row.machine or "", {}).get(known.family, 0) if known else 0
        return Begun(
            operation,
            _core.NO_MACHINE if row.machine is None else model.machine_index[row.machine],
            family,
            [] if operation is None else [model.resource_index[name] for name in self._staff(row)],
            ticks(row.start),
            ticks(max(row.start, row.end)),
            work.certain,
            work.by_time,
            -_core.NEVER if work.least is None else ticks(work.least),
            work.rest and (ticks(work.rest[0]), ticks(work.rest[1])),
        )

    def _staff(self, row: Assignment) -> tuple[str, ...]:
        """The row's resources. Where the plan has none that the shop knows, the first that will do."""
        needs = self._ways[row.job, row.route][row.step - 1].needs
        if len(needs) == len(row.resources) and self._resources.issuperset(row.resources):
            return row.resources
        return tuple(next((r for r in row.resources if r in need.one_of), need.one_of[0]) for need in needs)

    def _actual(self, row: Assignment, work: Work) -> Actual:
        """Running work keeps what its end follows from, so that the next replanning can work it out again."""
        by_rest = work.rest is not None and not work.by_time and row.end > self._now
        remaining = self._left[row[:2]] if by_rest else None
        by_time = work.by_time and self._usual[row[:2]] == row.end > self._now and row.start >= 0
        if row.machine is not None and self._machines[row.machine].batch:  # its end tells which batch it is in
            remaining, by_time = None, False
        end = None if by_time or remaining is not None else row.end
        return Actual(*row[:4], end, remaining=remaining, resources=self._staff(row), route=row.route)

    def _edited(self, row: Assignment, work: Work) -> str | None:
        """A table cannot tell whether its end was edited or the shop's time has changed, so the later end holds."""
        usual, typed, when = self._usual[row[:2]], work.row.end, self._words.when
        if not (work.by_time and work.least == typed != usual and work.row.start == row.start >= 0):
            return None
        if usual < typed:
            outcome = f"ends at {when(typed)}, as the plan says, and not at {when(usual)}, as its time in the shop does"
        else:
            outcome = f"ends at {when(usual)}, by its time and breaks, and not at {when(typed)}, as the plan says"
        return f"{named(self._ways, row)} {outcome}; report its end in the actuals if it is the earlier"

    def _tell(
        self, lost: list[tuple[Assignment, str]], standing: dict[Key, Assignment], reports: Reports | None
    ) -> None:
        when, ways = self._words.when, self._ways

        def loss(row: Assignment, cause: str) -> str:
            who = " or ".join(map(shown, row.resources))
            machine = " or ".join(map(shown, [row.machine, *row.resources][row.machine is None :]))
            place = shown(row.machine) if cause == "busy" else machine or "no machine"
            return f"{named(ways, row)} {_LOSSES[cause].format(start=when(row.start), machine=place, resources=who)}"

        lost.sort(key=lambda pair: pair[1] not in ("interrupted", "displaced"))
        self.notes += few((loss(*pair) for pair in lost), len(lost), "operations are planned again")
        if shifted := [row for key, row in standing.items() if row.start != self._work[key].row.start]:
            more = f", and {len(shifted) - 1:,} more after it likewise" * (len(shifted) > 1)
            was = when(self._work[shifted[0][:2]].row.start)
            self.notes.append(
                f"{named(ways, shifted[0])} cannot have started at {was}, and is taken to have started at "
                f"{when(shifted[0].start)}{more}"
            )
        edited = [note for key, row in standing.items() if (note := self._edited(row, self._work[key]))]
        if self._plan.typed:
            edited += vain_edits(self._shop, ways, (row for row in self._plan.rows.values() if row.start >= self._now))
        self.notes += few(edited, len(edited), "rows differ from the shop")
        if reports is not None:
            odd = list(oddities(self._shop, ways, standing, reports.begun, self._now))
            self.notes += few(odd, len(odd), "reports depart from the shop's rules")
