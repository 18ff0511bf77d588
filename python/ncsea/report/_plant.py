"""A shop and its schedules as arrays: operations by index, times in whole ticks."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from fractions import Fraction
from functools import cached_property
from numbers import Real
from typing import NamedTuple

import numpy as np

from ncsea._values.numbers import exact, plain
from ncsea.errors import InputError, shown, suggestion
from ncsea.report._spans import Calendars, Indices, Times
from ncsea.result import Assignment, Schedule
from ncsea.shop import Shop

# Charts run on past the last end, to show the due windows there, but by no more than this factor.
_OVERHANG = 1.25


class Placement(NamedTuple):
    """The machine, start and end of each operation, in the shop's order of operations."""

    machine: Indices
    start: Times
    end: Times


def misfit(cause: str) -> InputError:
    """The error for a schedule that is not one of this shop."""
    return InputError(f"the schedule does not fit the shop: {cause}")


class Plant:
    """What all figures of some schedules need to know. A unit of time is `scale` ticks."""

    def __init__(self, shop: Shop, schedules: Sequence[Schedule], now: float | None = None) -> None:
        jobs = shop.jobs
        self.shop = shop
        self.operations = [operation for job in jobs for operation in job.operations]
        self.job_names = tuple(job.name for job in jobs for _ in job.operations)
        self.steps = tuple(step for job in jobs for step in range(1, len(job.operations) + 1))
        self.job_index = {job.name: j for j, job in enumerate(jobs)}
        self.machine_index = {machine.name: m for m, machine in enumerate(shop.machines)}
        lengths = np.array([len(job.operations) for job in jobs], dtype=np.intp)
        self.job = np.repeat(np.arange(len(jobs)), lengths)
        self.last = np.cumsum(lengths) - 1
        self.first = self.last - lengths + 1
        links = [(j, self.job_index[part]) for j, job in enumerate(jobs) for part in job.after]
        self.assembly, self.part = np.array(links, dtype=np.intp).reshape(-1, 2).T
        self.unbroken = np.array([not operation.pausable for operation in self.operations])
        self.weights = _numbers(w for job in jobs for w in shop.weights(job)).reshape(-1, 2)

        placements = [self._place(schedule) for schedule in schedules]
        last_end = max(float(placement.end.max()) for placement in placements)
        until = math.ceil(last_end * _OVERHANG) + 1
        breaks = [_numbers(shop.breaks(machine, until)).clip(0, until) for machine in shop.machines]
        windows = _numbers(job.due_window or (None, None) for job in jobs)
        release, deadline = _numbers((job.release, job.deadline) for job in jobs).T
        lag, pin = _numbers((o.lag, o.pin and o.pin.start) for o in self.operations).T
        durations = _numbers(time for o in self.operations for time in o.times.values())
        setups = _numbers(t for m in shop.machines for row in m.setups.values() for t in row.values())
        given = [*breaks, windows, release, deadline, lag, pin, durations, setups, _numbers([now])]
        self.scale = _scale([*given, *(times for p in placements for times in (p.start, p.end))])

        ticks = self.ticks
        self.placements = [Placement(p.machine, ticks(p.start), ticks(p.end)) for p in placements]
        self.calendars = Calendars(ticks(intervals).tolist() for intervals in breaks)
        self.due_from, self.due_to = ticks(windows).T  # NaN where there is none, as are the next two
        self.deadline, self.pin = ticks(deadline), ticks(pin)
        self.release, self.lag = np.maximum(ticks(release), 0), ticks(lag)
        self.now = float(round((now or 0) * self.scale))
        wanted = np.nanmax([last_end, *windows[:, 1], *deadline])
        self.horizon = float(round(min(wanted, last_end * _OVERHANG) * self.scale)) or float(self.scale)
        self._durations, self._setups = ticks(durations), ticks(setups)

    def ticks(self, times: Times) -> Times:
        """Times in ticks."""
        return np.rint(times * self.scale)

    def time(self, ticks: float) -> float:
        """Ticks as a time."""
        return plain(Fraction(int(ticks), self.scale))

    def times(self, ticks: Times) -> list[float]:
        """Ticks as times: ints where they are whole."""
        scale = self.scale
        return [t / scale if t % scale else t // scale for t in map(int, ticks.tolist())]

    def label(self, operation: int) -> str:
        """An operation for a message."""
        return f"job {shown(self.job_names[operation])}, step {self.steps[operation]}"

    def duration(self, machine: Indices) -> Times:
        """The work of each operation on the given machine, or NaN if that machine cannot do it."""
        return self._duration_table.get(np.arange(len(machine)) * len(self.machine_index) + machine, np.nan)

    def setup(self, machine: Indices, before: Indices, after: Indices) -> Times:
        """The changeover between pairs of operations."""
        family, count, table = self._setup_table
        return table.get((machine * count + family[before]) * count + family[after], 0)

    @cached_property
    def _duration_table(self) -> _Table:
        index = self.machine_index
        cells = (o * len(index) + index[m] for o, each in enumerate(self.operations) for m in each.times)
        return _Table(cells, self._durations)

    @cached_property
    def _setup_table(self) -> tuple[Indices, int, _Table]:
        codes = {name: code for code, name in enumerate(dict.fromkeys(o.family for o in self.operations), 1)}
        count = len(codes) + 1  # 0 stands for the families that no operation has
        cells = (
            (m * count + codes.get(before, 0)) * count + codes.get(after, 0)
            for m, machine in enumerate(self.shop.machines)
            for before, row in machine.setups.items()
            for after in row
        )
        return np.array([codes[o.family] for o in self.operations]), count, _Table(cells, self._setups)

    def _place(self, schedule: Schedule) -> Placement:
        """A schedule in the shop's order, its times not yet in ticks."""
        columns = tuple(zip(*schedule.operations, strict=True))
        if columns[:2] != (self.job_names, self.steps):
            columns = tuple(zip(*self._in_order(schedule.operations), strict=True))
        machines, starts, ends = columns[2:]
        machine = np.array([self.machine_index.get(name, -1) for name in machines], dtype=np.intp)
        if machine.min() < 0:
            o = int(machine.argmin())
            hint = suggestion(machines[o], self.machine_index)
            raise misfit(f"{self.label(o)} is on the unknown machine {shown(machines[o])}{hint}")
        if not all(issubclass(kind, Real) for kind in {*map(type, starts), *map(type, ends)}):
            starts, ends = (tuple(t if isinstance(t, Real) else None for t in ts) for ts in (starts, ends))
        start, end = np.array(starts, dtype=float), np.array(ends, dtype=float)
        sound = (start >= 0) & (end >= start) & np.isfinite(end)
        if not sound.all():
            o = int(sound.argmin())
            raise misfit(f"{self.label(o)} cannot run from {shown(columns[3][o])} to {shown(columns[4][o])}")
        return Placement(machine, start, end)

    def _in_order(self, assignments: Iterable[Assignment]) -> list[Assignment]:
        index = {key: o for o, key in enumerate(zip(self.job_names, self.steps, strict=True))}
        placed: dict[int, Assignment] = {}
        for assignment in assignments:
            o = index.get(assignment[:2])
            if o is None:
                raise misfit(f"the shop has no job {shown(assignment.job)}, step {shown(assignment.step)}")
            if o in placed:
                raise misfit(f"{self.label(o)} is planned twice")
            placed[o] = assignment
        for o in index.values():
            if o not in placed:
                raise misfit(f"{self.label(o)} is not planned")
        return [placed[o] for o in index.values()]


class _Table:
    """Values by whole-number key, looked up many at a time."""

    def __init__(self, keys: Iterable[int], values: Times) -> None:
        cells = np.append(np.fromiter(keys, dtype=np.int64), np.iinfo(np.int64).max)
        order = np.argsort(cells)
        self._keys, self._values = cells[order], np.append(values, 0.0)[order]

    def get(self, keys: Indices, missing: float) -> Times:
        index = np.searchsorted(self._keys, keys)
        return np.where(self._keys[index] == keys, self._values[index], missing)


def _numbers(values: Iterable[object]) -> Times:
    return np.array(list(values), dtype=float)


def _scale(arrays: Iterable[Times]) -> int:
    """The least number of ticks to a unit in which all these times are whole."""
    scale = 1
    for times in arrays:
        while len(times := times[np.abs(np.rint(times * scale) / scale - times) > 8 * np.spacing(abs(times))]):
            scale, times = math.lcm(scale, exact(float(times[0])).denominator), times[1:]
            if scale > 10**12:
                raise misfit("its times have too many decimal places to count exactly; round them")
    return scale
