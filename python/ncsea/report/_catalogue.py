"""The things of a shop by index, and its schedules as arrays of whole ticks. It knows no rule."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from fractions import Fraction
from functools import cached_property
from numbers import Real
from typing import Any, NamedTuple

import numpy as np

from ncsea._solving.model import Columns
from ncsea._values import derived
from ncsea._values.numbers import exact, plain
from ncsea.errors import InputError, shown, suggestion
from ncsea.reference._plant import Plant
from ncsea.report._spans import Calendars, Indices, Times
from ncsea.result import Assignment, Schedule
from ncsea.shop import Shop

# Charts run on past the last end, to show the due windows there, but by no more than this factor.
_OVERHANG = 1.25
# A shop with no fields but these has nothing to say in the columns of a whole plant, so its rows lack them.
_PLAIN = frozenset(
    f"{part}.{key}"
    for part, keys in {
        "shop": "machines jobs name earliness_weight tardiness_weight penalty_limit start unit holidays",
        "machine": "name unavailable setups shifts overtime",
        "job": "name operations due_window release deadline after earliness_weight tardiness_weight",
        "operation": "times name family lag pausable pin number",
    }.items()
    for key in keys.split()
)


class Placement(NamedTuple):
    """A row for each operation that a schedule has, job by job.

    Attributes:
        operation: Its index among those of all routes.
        machine: One past the last machine's index where it has none.
    """

    operation: Indices
    machine: Indices
    start: Times
    end: Times


def misfit(cause: str) -> InputError:
    """The error for a schedule that is not one of this shop."""
    return InputError(f"the schedule does not fit the shop: {cause}")


class Catalogue:
    """What the figures of some schedules share. A unit of time is `scale` ticks.

    The operations are those of all routes. The lines of `calendars` are the machines, then "no machine",
    then the resources.
    """

    def __init__(self, shop: Shop, schedules: Sequence[Schedule], now: float | None = None) -> None:
        self.shop, jobs = shop, shop.jobs
        listed = list(derived.steps(shop))
        self.job_names = tuple(job.name for job, _, _, _ in listed)
        self.routes = [route for _, route, _, _ in listed]
        self.steps = tuple(step for _, _, step, _ in listed)
        self.operations = [operation for _, _, _, operation in listed]
        self.numbers = [
            step if o.number is None else o.number for o, step in zip(self.operations, self.steps, strict=True)
        ]
        self.job_index = {job.name: j for j, job in enumerate(jobs)}
        self.job = np.array([self.job_index[name] for name in self.job_names], dtype=np.intp)
        self.machine_names = [*(machine.name for machine in shop.machines), None]
        self.machine_index = {name: m for m, name in enumerate(self.machine_names)}
        self.no_machine = len(shop.machines)
        self.resource_index = {resource.name: r for r, resource in enumerate(shop.resources)}
        used = derived.used(shop)
        self.has_routes, self.has_numbers = "job.routes" in used, self.numbers != list(self.steps)
        self.whole_plant = not used <= _PLAIN

        placements = [self._place(schedule) for schedule in schedules]
        last_end = max(0.0, *(float(placement.end.max()) for placement in placements))
        self.until = until = math.ceil(last_end * _OVERHANG) + 1
        given = [np.array([now or 0.0]), *(times for p in placements for times in (p.start, p.end))]
        self.scale = _scale(Plant.of(shop).scale, given)

        ticks = self.ticks
        self.placements = [p._replace(start=ticks(p.start), end=ticks(p.end)) for p in placements]
        lines = (*shop.machines, None, *shop.resources)
        breaks = [ticks([] if line is None else shop.breaks(line, until)) for line in lines]
        self.calendars = Calendars(intervals.clip(0, float(until * self.scale)).tolist() for intervals in breaks)
        # Whether work goes on exactly while its machine works.
        self.steady = not any(map(len, breaks[self.no_machine :])) and "operation.unattended" not in used
        self.due_from, self.due_to = ticks([job.due_window or (None, None) for job in jobs]).T  # NaN: none
        self.deadline = ticks([job.deadline for job in jobs])
        self.now = float(round((now or 0) * self.scale))
        wanted = np.nanmax([last_end * self.scale, *self.due_to, *self.deadline])
        self.horizon = float(round(min(wanted, last_end * _OVERHANG * self.scale))) or float(self.scale)

    def ticks(self, times: Times | Sequence[Any]) -> Times:
        """Times in ticks; None becomes NaN."""
        return np.asarray(np.rint(np.asarray(times, dtype=float) * float(self.scale)))

    def time(self, ticks: float) -> float:
        """Ticks as a time."""
        return plain(Fraction(int(ticks), self.scale))

    def times(self, ticks: Times) -> list[float]:
        """Ticks as times: ints where they are whole."""
        scale = self.scale
        return [t / scale if t % scale else t // scale for t in map(int, ticks.tolist())]

    def resource_line(self, resource: int) -> int:
        """A resource's line in `calendars`."""
        return self.no_machine + 1 + resource

    def label(self, operation: int) -> str:
        """An operation for a message."""
        return derived.step_name(self.job_names[operation], self.steps[operation], self.routes[operation])

    @cached_property
    def operation_index(self) -> dict[tuple[str, str | None, int], int]:
        """By job, route and step."""
        return {key: o for o, key in enumerate(zip(self.job_names, self.routes, self.steps, strict=True))}

    def in_order(self, assignments: Iterable[Assignment]) -> dict[int, Assignment]:
        """The assignments by rising index of their operations: all of one route for each job."""
        placed: dict[int, Assignment] = {}
        taken: dict[str, str | None] = {}
        for assignment in assignments:
            job, step, route = assignment.job, assignment.step, assignment.route
            if (o := self.operation_index.get((job, route, step))) is None:
                raise misfit(f"the shop has no {derived.step_name(job, step, route)}")
            if taken.setdefault(job, route) != route:
                raise misfit(f"job {shown(job)} is planned on two routes")
            if o in placed:
                raise misfit(f"{self.label(o)} is planned twice")
            placed[o] = assignment
        for (job, route, _), o in self.operation_index.items():
            if o not in placed and taken.get(job, route) == route:
                raise misfit(f"{self.label(o)} is not planned")
        return {o: placed[o] for o in sorted(placed)}

    def _place(self, schedule: Schedule) -> Placement:
        """A schedule in the shop's order, its times not yet in ticks."""
        rows, operation = schedule.operations, np.arange(len(self.operations))
        columns = rows.columns() if isinstance(rows, Columns) else tuple(zip(*rows, strict=True))
        if self.has_routes or tuple(map(tuple, columns[:2])) != (self.job_names, self.steps):
            placed = self.in_order(rows)
            operation, columns = np.array(list(placed)), tuple(zip(*placed.values(), strict=True))
        machines, starts, ends = columns[2:5]
        machine = np.array([self.machine_index.get(name, -1) for name in machines], dtype=np.intp)
        if machine.min() < 0:
            row = int(machine.argmin())
            hint = suggestion(machines[row], [m.name for m in self.shop.machines])
            raise misfit(f"{self.label(operation[row])} is on the unknown machine {shown(machines[row])}{hint}")
        if not all(issubclass(kind, Real) for kind in {*map(type, starts), *map(type, ends)}):
            starts, ends = ([t if isinstance(t, Real) else None for t in ts] for ts in (starts, ends))
        start, end = np.array(starts, dtype=float), np.array(ends, dtype=float)
        sound = np.isfinite(start) & (end >= start) & np.isfinite(end)
        if not sound.all():
            row = int(sound.argmin())
            span = f"from {shown(columns[3][row])} to {shown(columns[4][row])}"
            raise misfit(f"{self.label(operation[row])} cannot run {span}")
        return Placement(operation, machine, start, end)


def _scale(scale: int, arrays: Iterable[Times]) -> int:
    """The least multiple of `scale` ticks to a unit in which all these times are whole."""
    for times in arrays:
        while len(times := times[np.abs(np.rint(times * scale) / scale - times) > 8 * np.spacing(abs(times))]):
            scale, times = math.lcm(scale, exact(float(times[0])).denominator), times[1:]
            if scale > 10**15:
                raise misfit("its times have too many decimal places to count exactly; round them")
    return scale
