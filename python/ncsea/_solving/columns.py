"""A schedule from the core, which makes its assignments only when they are asked for."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate
from typing import Any, overload

import numpy as np
from numpy.typing import NDArray

from ncsea import _core
from ncsea._values import derived
from ncsea.result import Assignment, LazyAssignments
from ncsea.shop import Shop


@dataclass(frozen=True)
class Names:
    """What the core's indices stand for.

    Attributes:
        jobs: The job of each operation, on all routes.
        steps: Its position in its route, from 1.
        machines: The name of each machine.
        resources: The name of each resource.
        routes: The route of each operation; empty if no job has routes.
        needs: Where each operation's needs begin among all needs, and then their number; empty if there are none.
    """

    jobs: Sequence[str]
    steps: Sequence[int]
    machines: Sequence[str]
    resources: Sequence[str] = ()
    routes: Sequence[str | None] = ()
    needs: Sequence[int] = ()

    @cached_property
    def routes_begin(self) -> NDArray[np.intp]:
        """The first operation of each route."""
        return np.flatnonzero(np.array(self.steps) == 1)

    @classmethod
    def of(cls, shop: Shop) -> Names:
        ways = [(job.name, route, operations) for job in shop.jobs for route, operations in derived.routes(job)]
        routed = any(route is not None for _, route, _ in ways)
        needs = [len(operation.needs) for *_, listed in ways for operation in listed] if shop.resources else []
        return cls(
            [job for job, _, operations in ways for _ in operations],
            [step for *_, operations in ways for step in range(1, len(operations) + 1)],
            [machine.name for machine in shop.machines],
            [resource.name for resource in shop.resources],
            [route for _, route, operations in ways for _ in operations] if routed else (),
            list(accumulate(needs, initial=0)) if any(needs) else (),
        )


class Columns(LazyAssignments):
    """Assignments kept as arrays of ticks: a hundred schedules of a large shop make no objects."""

    _taken: NDArray[np.intp] | None = None  # the operations on the routes that are taken, if any are not
    _resources: NDArray[np.uint32] | None = None

    def __init__(self, names: Names, scale: int, timetable: _core.Timetable) -> None:
        self._names, self._scale = names, scale
        self._machine, self._start, self._end = timetable.machine, timetable.start, timetable.end
        if names.routes:
            self._taken = taken = np.flatnonzero(self._machine != _core.SKIPPED)
            self._machine, self._start, self._end = self._machine[taken], self._start[taken], self._end[taken]
        if names.needs:
            self._resources = timetable.resources

    def __len__(self) -> int:
        return len(self._start)

    @overload
    def __getitem__(self, index: int) -> Assignment: ...
    @overload
    def __getitem__(self, index: slice) -> tuple[Assignment, ...]: ...
    def __getitem__(self, index: int | slice) -> Assignment | tuple[Assignment, ...]:
        if isinstance(index, slice):
            return tuple(self._rows(index))
        position = range(len(self))[index]
        return next(self._rows(slice(position, position + 1)))

    def __iter__(self) -> Iterator[Assignment]:
        return self._rows(slice(None))

    def columns(self, part: slice = slice(None)) -> tuple[Sequence[Any], ...]:
        """A sequence for each field of `Assignment`; resources and routes only if the shop has either."""
        names, indices = self._names, self._machine[part]
        if indices.max(initial=0) < len(names.machines):
            machines: Sequence[str | None] = list(map(names.machines.__getitem__, indices.tolist()))
        else:
            machines = [None if m == _core.NO_MACHINE else names.machines[m] for m in indices.tolist()]
        placed = machines, self._times(self._start[part]), self._times(self._end[part])
        if self._taken is None and self._resources is None:
            return names.jobs[part], names.steps[part], *placed
        rows = range(len(self))[part] if self._taken is None else self._taken[part].tolist()
        routes = [names.routes[o] for o in rows] if names.routes else [None] * len(rows)
        return [names.jobs[o] for o in rows], [names.steps[o] for o in rows], *placed, self._staff(rows), routes

    def job_ends(self) -> dict[str, float]:
        """When each job ends."""
        routes = self._names.routes_begin
        if self._taken is None:
            firsts = routes
        else:
            routes = routes[np.isin(routes, self._taken)]
            firsts = np.searchsorted(self._taken, routes)
        jobs = map(self._names.jobs.__getitem__, routes.tolist())
        return dict(zip(jobs, self._times(np.maximum.reduceat(self._end, firsts)), strict=True))

    def _staff(self, rows: Sequence[int]) -> list[tuple[str, ...]]:
        if self._resources is None or not rows:
            return [()] * len(rows)
        needs = self._names.needs
        first, last = needs[min(rows)], needs[max(rows) + 1]
        taken = tuple(map(self._names.resources.__getitem__, self._resources[first:last].tolist()))
        return [taken[needs[o] - first : needs[o + 1] - first] for o in rows]

    def _rows(self, part: slice) -> Iterator[Assignment]:
        return map(Assignment._make, zip(*self.columns(part), strict=True))

    def _times(self, ticks: NDArray[np.int64]) -> list[float]:
        scale, values = self._scale, ticks.tolist()
        return values if scale == 1 else [t / scale if t % scale else t // scale for t in values]
