"""The bridge to Rust: names become indices and times become whole ticks, and back."""

from __future__ import annotations

import copy
import math
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from fractions import Fraction
from itertools import chain
from typing import Any, overload

import numpy as np
from numpy.typing import NDArray

from ncsea import _core
from ncsea._solving.shifts import Shifts
from ncsea._values.numbers import denominator, exact, is_usual, plain
from ncsea.errors import InputError
from ncsea.result import Assignment, LazyAssignments, Schedule
from ncsea.shop import Job, Machine, Operation, Shop


@dataclass(frozen=True)
class Names:
    """The job and step of each operation, and the name of each machine, by index."""

    jobs: Sequence[str]
    steps: Sequence[int]
    machines: Sequence[str]


class Model:
    """A shop compiled for the Rust core.

    A unit of time is `time_scale` ticks, and a unit of penalty or violation is `penalty_scale`.
    The ticks are also fine enough to hold `now`, from when on work is planned, and `extra_times`.
    Weekly shifts are known up to `horizon` ticks; `require_covered` refuses a makespan beyond it.
    """

    def __init__(self, shop: Shop, now: float = 0, extra_times: Iterable[float] = ()) -> None:
        self.names = Names(
            [job.name for job in shop.jobs for _ in job.operations],
            [step for job in shop.jobs for step in range(1, len(job.operations) + 1)],
            [machine.name for machine in shop.machines],
        )
        self.machine_index = {name: index for index, name in enumerate(self.names.machines)}
        self.families = {machine.name: _families(machine) for machine in shop.machines}
        self._shifts = Shifts(shop, now)
        self.time_scale = math.lcm(denominator([*_times(shop), *extra_times, now]), self._shifts.denominator)
        self.horizon = min(self._shifts.horizon * self.time_scale, _core.NEVER)
        limit = None if shop.penalty_limit is None else exact(shop.penalty_limit)
        # A finer limit is rounded down to a tick of penalty, which leaves the same schedules feasible.
        sums = [] if limit is None or limit.denominator > 10**6 else [limit]
        self._weight_scale = math.lcm(
            denominator({weight for job in shop.jobs if job.due_window for weight in shop.weights(job)}),
            *((total * self.time_scale).denominator for total in sums),
        )
        self.penalty_scale = self.time_scale * self._weight_scale
        terms = (
            2**63 - 1 if limit is None else min(math.floor(limit * self.penalty_scale), 2**63 - 1),
            self._weight_scale,
        )
        with self.within_limits():
            self.core = self._compile(shop, terms)

    @contextmanager
    def within_limits(self) -> Iterator[None]:
        """Turns an overflow of the ticks into an error for the user."""
        try:
            yield
        except OverflowError:
            raise InputError(
                f"the shop's numbers are too large to count exactly in steps of 1/{self.time_scale:,} for "
                f"times and 1/{self._weight_scale:,} for weights; use fewer decimal places or a larger unit"
            ) from None

    @classmethod
    def of(cls, shop: Shop) -> Model:
        """The shop's model, compiled once."""
        if not isinstance(shop, Shop):
            raise InputError(f"shop: expected a Shop, not a {type(shop).__name__}; ncsea.read reads a file")
        model: Model | None = vars(shop).get("_model")
        if model is None:
            model = vars(shop)["_model"] = cls(shop)
        return model

    def part(self, core: _core.Shop, operations: Sequence[int]) -> Model:
        """The model of a shop that the core has made from these operations of this one."""
        part, names = copy.copy(self), self.names
        jobs, steps = [names.jobs[o] for o in operations], [names.steps[o] for o in operations]
        part.core, part.names = core, Names(jobs, steps, names.machines)
        return part

    def ticks(self, time: float) -> int:
        """A time in ticks."""
        if type(time) is int:
            return time * self.time_scale
        if is_usual(time) and (thousandths := round(time * 1000) * self.time_scale) % 1000 == 0:
            return thousandths // 1000
        return round(exact(time) * self.time_scale)

    def time(self, ticks: int) -> float:
        """Ticks as a time."""
        return plain(Fraction(ticks, self.time_scale))

    def penalty(self, ticks: int) -> float:
        """Ticks of penalty as a penalty."""
        return plain(Fraction(ticks, self.penalty_scale))

    def require_covered(self, makespan: int) -> None:
        """Refuses a makespan, in ticks, that lies where the shifts are no longer written out."""
        if makespan > self.horizon:
            raise InputError(
                f"the plan runs past time {self._shifts.horizon:,}, which is as far as the shifts are "
                "followed; look for a time in the wrong unit, a date in the wrong year or a machine that is "
                "never available"
            )

    def schedule(self, timetable: _core.Timetable) -> Schedule:
        """A timetable in the user's terms."""
        makespan, penalty, violation = timetable.score
        self.require_covered(makespan)
        return Schedule(
            makespan=self.time(makespan),
            penalty=self.penalty(penalty),
            feasible=violation == 0,
            operations=Columns(self.names, self.time_scale, timetable.machine, timetable.start, timetable.end),
        )

    def _compile(self, shop: Shop, terms: tuple[int, int]) -> _core.Shop:
        ticks, families = self.ticks, self.families
        job_index = {job.name: j for j, job in enumerate(shop.jobs)}
        distinct = {weight for job in shop.jobs for weight in shop.weights(job)}
        weights = {weight: int(exact(weight) * self._weight_scale) for weight in distinct}
        operations = [operation for job in shop.jobs for operation in job.operations]
        jobs = (
            (
                len(job.operations),
                max(ticks(job.release), 0),
                _core.NEVER if job.deadline is None else ticks(job.deadline),
                *(map(ticks, job.due_window) if job.due_window else (0, 0)),
                *((weights[weight] for weight in shop.weights(job)) if job.due_window else (0, 0)),
            )
            for job in shop.jobs
        )
        setups = (
            (m, families[machine.name][before], families[machine.name][after], ticks(time))
            for m, machine in enumerate(shop.machines)
            for before, row in machine.setups.items()
            for after, time in row.items()
        )
        breaks = (
            (m, ticks(begin), ticks(end))
            for m, machine in enumerate(shop.machines)
            for begin, end in machine.unavailable
        )
        return _core.Shop(
            machines=len(shop.machines),
            jobs=_table(jobs, 7),
            operations=self._operations(operations),
            choices=self._choices(shop, operations),
            after=_table(((j, job_index[part]) for j, job in enumerate(shop.jobs) for part in job.after), 2),
            breaks=np.concatenate([_table(breaks, 3), *self._shifts.breaks(self.time_scale)]),
            setups=_table(setups, 4),
            terms=terms,
        )

    def _operations(self, operations: Sequence[Operation]) -> NDArray[np.int64]:
        lags = self._all_ticks([operation.lag for operation in operations])
        pins = [-1 if o.pin is None or o.pin.start is None else self.ticks(o.pin.start) for o in operations]
        pausable = [operation.pausable for operation in operations]
        return np.column_stack((lags, np.array(pausable, dtype=np.int64), np.array(pins, dtype=np.int64)))

    def _choices(self, shop: Shop, operations: Sequence[Operation]) -> NDArray[np.int64]:
        families = self.families
        eligible = [
            operation.times if operation.pausable and operation.pin is None else self._eligible(job, step)
            for job in shop.jobs
            for step, operation in enumerate(job.operations)
        ]
        table = np.zeros((sum(map(len, eligible)), 4), dtype=np.int64)
        table[:, 0] = np.repeat(np.arange(len(eligible)), list(map(len, eligible)))
        table[:, 1] = list(map(self.machine_index.__getitem__, chain.from_iterable(eligible)))
        if any(families.values()):
            pairs = zip(operations, eligible, strict=True)
            table[:, 2] = [families[name].get(o.family, 0) for o, names in pairs for name in names]
        table[:, 3] = self._all_ticks([time for times in eligible for time in times.values()])
        return table

    def _eligible(self, job: Job, step: int) -> dict[str, float]:
        """The times of an operation on those machines that its pin and the shifts leave."""
        operation = job.operations[step]
        names: Sequence[str] = list(operation.times) if operation.pin is None else [operation.pin.machine]
        if not operation.pausable:
            names = self._shifts.fitting(job, step, names)
        return {name: operation.times[name] for name in names}

    def _all_ticks(self, times: Sequence[float]) -> NDArray[np.int64]:
        scaled = np.array(times, dtype=np.float64) * float(self.time_scale)
        if scaled.max(initial=0) < 2**46:  # below this, floating point cannot miss by half a tick
            return np.rint(scaled).astype(np.int64)
        return np.array([self.ticks(time) for time in times], dtype=np.int64)


class Columns(LazyAssignments):
    """Assignments kept as arrays of ticks: a hundred schedules of a large shop make no objects."""

    def __init__(
        self,
        names: Names,
        scale: int,
        machine: NDArray[np.uint32],
        start: NDArray[np.int64],
        end: NDArray[np.int64],
    ) -> None:
        self._names, self._scale, self._machine, self._start, self._end = names, scale, machine, start, end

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
        """A sequence for each field of `Assignment`."""
        names = self._names
        machines = list(map(names.machines.__getitem__, self._machine[part].tolist()))
        starts, ends = self._times(self._start[part]), self._times(self._end[part])
        return names.jobs[part], names.steps[part], machines, starts, ends

    def _rows(self, part: slice) -> Iterator[Assignment]:
        return map(Assignment._make, zip(*self.columns(part), strict=True))

    def _times(self, ticks: NDArray[np.int64]) -> list[float]:
        scale, values = self._scale, ticks.tolist()
        return values if scale == 1 else [t / scale if t % scale else t // scale for t in values]


def _table(rows: Iterable[Iterable[int]], width: int) -> NDArray[np.int64]:
    return np.fromiter(chain.from_iterable(rows), dtype=np.int64).reshape(-1, width)


def _families(machine: Machine) -> dict[str | None, int]:
    """The families that a machine tells apart, numbered from 1."""
    named = dict.fromkeys(f for before, row in machine.setups.items() for after in row for f in (before, after))
    return {family: number for number, family in enumerate(named, 1)}


def _times(shop: Shop) -> list[float]:
    times = [time for machine in shop.machines for interval in machine.unavailable for time in interval]
    times += [time for machine in shop.machines for row in machine.setups.values() for time in row.values()]
    for job in shop.jobs:
        times += (job.release, job.deadline or 0, *(job.due_window or ()))
        for operation in job.operations:
            times += operation.times.values()
            if operation.lag:
                times.append(operation.lag)
            if operation.pin is not None:
                times.append(operation.pin.start or 0)
    return times
