"""One schedule as arrays: what its rows say, and what the reference makes of them."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ncsea.reference._explain import CAUSES, Explanation, explain
from ncsea.report._catalogue import Catalogue, Placement
from ncsea.report._spans import Indices, Times
from ncsea.result import Result, Schedule

STATUSES = ("on time", "early", "late", "no window")


class Waits(NamedTuple):
    """An entry for each cause for which an operation waits, row by row.

    Attributes:
        cause: An index into the reference's `CAUSES`.
        name: The machine, resource or material that it waits for, or None.
        other: The row of the last operation that holds it up, or -1.
        ahead: How many operations had its machine meanwhile: those just before it in `order`.
    """

    row: Indices
    cause: Indices
    time: Times
    name: Sequence[str | None]
    other: Indices
    ahead: Indices

    def total(self, rows: int, *causes: str) -> Times:
        """By row: the time of these causes."""
        counts = np.isin(self.cause, [CAUSES.index(cause) for cause in causes])
        return np.bincount(self.row, self.time * counts, rows).astype(float)


class Holds(NamedTuple):
    """An entry for each time that an operation holds a resource, by resource and begin."""

    resource: Indices
    row: Indices
    begin: Times
    end: Times
    amount: Times


class Profile(NamedTuple):
    """A resource's load and capacity between each edge and the next, from time 0 to the makespan."""

    edges: Times
    load: Times
    capacity: Times


def _excess(time: Times, limit: Times) -> Times:
    """How far one time is past another; 0 if either is NaN."""
    return np.asarray(np.fmax(time - limit, 0))


class Analysis:
    """Arrays in ticks, with a row for each operation that is planned, unless they say otherwise.

    The rows, the deliveries and, in a steady shop, the work cost next to nothing. The rest asks the
    reference, which takes some twenty times as long, and is only asked when needed.
    """

    def __init__(self, catalogue: Catalogue, placement: Placement, result: Result, schedule: Schedule) -> None:
        self.catalogue, self.shop, self.result, self.schedule = catalogue, catalogue.shop, result, schedule
        self.operation, self.machine, self.start, self.end = placement
        self.size = len(self.operation)
        self.makespan = max(float(self.end.max()), 0)
        self.quick = catalogue.steady and bool(self.shop.machines)  # whether its utilisation needs no explanation
        self.job = catalogue.job[self.operation]
        self.first = np.searchsorted(self.job, np.arange(len(self.shop.jobs)))  # by job, as are the next five
        self.job_start = np.minimum.reduceat(self.start, self.first)
        self.job_end = np.maximum.reduceat(self.end, self.first)
        self.earliness = _excess(catalogue.due_from, self.job_end)
        self.tardiness = _excess(self.job_end, catalogue.due_to)
        self.overdue = _excess(self.job_end, catalogue.deadline)

    @cached_property
    def status(self) -> Indices:
        """By job: an index into `STATUSES`."""
        late = (self.tardiness > 0) | (self.overdue > 0)
        undated = np.isnan(self.catalogue.due_to) & np.isnan(self.catalogue.deadline)
        return np.select([late, self.earliness > 0, undated], [2, 1, 3], 0)

    @cached_property
    def order(self) -> Indices:
        """The rows by machine, start and end."""
        return np.lexsort((self.end, self.start, self.machine))

    @cached_property
    def resources(self) -> list[tuple[str, ...]]:
        """The names of its resources, one for each need."""
        if not self.shop.resources:
            return [()] * self.size
        return [tuple(row.resources) for row in self.catalogue.in_order(self.schedule.operations).values()]

    @cached_property
    def batch(self) -> Indices:
        """The row of the first operation that shares its machine, start and end; its own if none does."""
        order, takes_several = self.order, np.array([*(m.batch is not None for m in self.shop.machines), False])
        joins = (takes_several[self.machine] & (self.end > self.start))[order]
        for column in (self.machine, self.start, self.end):
            joins &= np.diff(column[order], prepend=np.nan) == 0
        first = np.empty_like(order)
        first[order] = order[np.maximum.accumulate(np.arange(self.size) * ~joins)]
        return first

    @cached_property
    def explanation(self) -> Explanation:
        """The reference's account."""
        return explain(self.shop, self.schedule, self.result.now)

    def column(self, name: str) -> Times:
        """A time of the explanation's rows."""
        return self.catalogue.ticks(self.explanation.column(name))

    @cached_property
    def work(self) -> Times:
        """Its working time, with the setup."""
        if self.catalogue.steady:
            return self.catalogue.calendars.working(self.machine, self.start, self.end)
        owner, begin, end = self.stretches
        return np.bincount(owner, end - begin, self.size).astype(float)

    @cached_property
    def stretches(self) -> tuple[Indices, Times, Times]:
        """The pieces between which the operations pause: for each its row, begin and end."""
        if self.catalogue.steady:
            return self.catalogue.calendars.stretches(self.machine, self.start, self.end)
        whole = self.end - self.start == self.column("work")
        pieces = [(row, *piece) for row in np.flatnonzero(~whole).tolist() for piece in self.explanation.stretches(row)]
        rows, begins, ends = np.array(pieces, dtype=float).reshape(-1, 3).T
        owner = np.append(np.flatnonzero(whole), rows.astype(np.intp))
        begin = np.append(self.start[whole], self.catalogue.ticks(begins))
        end = np.append(self.end[whole], self.catalogue.ticks(ends))
        order = np.argsort(owner, kind="stable")
        return owner[order], begin[order], end[order]

    @cached_property
    def waits(self) -> Waits:
        """From when the steps that an operation follows let it go, until it starts."""
        row, cause, time, name, other, ahead = self.explanation.shares
        return Waits(row, cause, self.catalogue.ticks(time), name, other, ahead)

    @cached_property
    def wait(self) -> Times:
        """All of its wait; a lag belongs to the process, and does not count."""
        return self.catalogue.ticks(self.explanation.waited)

    @cached_property
    def holds(self) -> Holds:
        """What the operations hold of the resources."""
        named = enumerate(self.shop.resources)
        entries = [(r, *hold) for r, resource in named for hold in self.explanation.holds(resource.name)]
        resource, row, begin, end, amount = np.array(entries, dtype=float).reshape(-1, 5).T
        ticks = self.catalogue.ticks
        return Holds(resource.astype(np.intp), row.astype(np.intp), ticks(begin), ticks(end), amount)

    def capacity(self, resource: str) -> tuple[Times, Times]:
        """When a resource's capacity changes, and to what, as far as any chart reaches."""
        return self._steps(self.explanation.capacity(resource, self.catalogue.until))

    def stock(self, material: str) -> tuple[Times, Times]:
        """When a material's stock changes, and to what."""
        return self._steps(self.explanation.stock(material))

    def profile(self, resource: str) -> Profile:
        """A resource's load beside its capacity. Paused work puts no load on one that is off."""
        steps = self._steps(self.explanation.load(resource)), self.capacity(resource)
        edges = np.unique(np.concatenate([[0, self.makespan], *(times for times, _ in steps)]).clip(0, self.makespan))
        load, capacity = (
            np.append(0, levels)[np.searchsorted(times, edges[:-1], side="right")] for times, levels in steps
        )
        load *= capacity > 0
        changes = (np.diff(load, prepend=np.nan) != 0) | (np.diff(capacity, prepend=np.nan) != 0)
        return Profile(edges[np.append(changes, True)], load[changes], capacity[changes])

    def _steps(self, steps: Sequence[tuple[float, float]]) -> tuple[Times, Times]:
        times, levels = np.array(steps, dtype=float).reshape(-1, 2).T
        return self.catalogue.ticks(times), levels
