"""A plant and its work, as frozen and validated values in the user's own unit of time."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from datetime import date as Date
from datetime import datetime, timedelta
from fractions import Fraction
from graphlib import CycleError, TopologicalSorter

from ncsea._values import clock, fields, limits
from ncsea._values.fields import FrozenDict, assign
from ncsea._values.numbers import is_usual, number, plain
from ncsea.errors import InputError, shown, suggestion

__all__ = ["Job", "Machine", "Operation", "Pin", "Shop"]


@dataclass(frozen=True, slots=True)
class Machine:
    """A machine, which does one operation at a time.

    Attributes:
        name: Unique among the machines.
        unavailable: Half-open intervals in which it does not work; they may overlap.
        setups: `setups[a][b]` is the working time between an operation of family a and the next, of b.
        shifts: When it works each week, such as "Mon-Fri 06:00-22:00"; with none, round the clock.
    """

    name: str
    _: KW_ONLY
    unavailable: Sequence[tuple[float, float]] = ()
    setups: Mapping[str, Mapping[str, float]] = field(default_factory=FrozenDict)
    shifts: Sequence[str] = ()

    def __post_init__(self) -> None:
        name = fields.text(self.name, "machine name")
        place = f"machine {shown(name)}"
        breaks = fields.items(self.unavailable, f"{place}, unavailable")
        setups = {
            fields.text(family, f"{place}, setups"): fields.times(row, f"{place}, setups[{shown(family)}]")
            for family, row in fields.mapping(self.setups, f"{place}, setups").items()
        }
        assign(
            self,
            name=name,
            unavailable=tuple(fields.interval(pair, f"{place}, unavailable") for pair in breaks),
            setups=FrozenDict(setups),
            shifts=fields.shifts(self.shifts, f"{place}, shifts"),
        )


@dataclass(frozen=True, slots=True)
class Pin:
    """Fixes an operation to a machine, and to a start if one is given."""

    machine: str
    start: float | None = None

    def __post_init__(self) -> None:
        start = None if self.start is None else number(self.start, "pin, start")
        assign(self, machine=fields.text(self.machine, "pin, machine"), start=start)


@dataclass(frozen=True, slots=True)
class Operation:
    """One step of a job.

    Attributes:
        times: The machines that can do it, by name, and how long each takes.
        name: A label for people.
        family: What decides the changeover before and after it.
        lag: Clock time that passes before the job's next operation; it occupies no machine.
        pausable: Whether the work may stop for a break; if not, it needs one unbroken stretch.
        pin: Where, and perhaps when, it must run.
    """

    times: Mapping[str, float]
    _: KW_ONLY
    name: str | None = None
    family: str | None = None
    lag: float = 0
    pausable: bool = True
    pin: Pin | None = None

    def __post_init__(self) -> None:
        object.__setattr__(self, "times", fields.times(self.times, "times"))
        if not is_usual(self.lag):
            assign(self, lag=number(self.lag, "lag"))
        if not self.times:
            raise InputError("times: no machine can do this operation")
        if self.name is not None:
            object.__setattr__(self, "name", fields.text(self.name, "name"))
        if self.family is not None:
            object.__setattr__(self, "family", fields.text(self.family, "family"))
        if not isinstance(self.pausable, bool):
            raise InputError(f"pausable: expected true or false, not {shown(self.pausable)}")
        if self.pin is not None:
            if not isinstance(self.pin, Pin):
                raise InputError(f"pin: expected a Pin, not {shown(self.pin)}")
            if self.pin.machine not in self.times:
                raise InputError(f"pin: machine {shown(self.pin.machine)} is not among the operation's times")


@dataclass(frozen=True, slots=True)
class Job:
    """A chain of operations. It ends when the work of the last one ends.

    Attributes:
        name: Unique among the jobs.
        operations: In the order in which they must be done.
        due_window: Ending before its first value costs earliness, after its second tardiness.
        release: It starts no earlier.
        deadline: A schedule in which it ends later is infeasible.
        after: The jobs that must end before it starts.
        earliness_weight: Overrides the shop's.
        tardiness_weight: Overrides the shop's.
    """

    name: str
    operations: Sequence[Operation]
    _: KW_ONLY
    due_window: tuple[float, float] | None = None
    release: float = 0
    deadline: float | None = None
    after: Sequence[str] = ()
    earliness_weight: float | None = None
    tardiness_weight: float | None = None

    def __post_init__(self) -> None:
        name = fields.text(self.name, "job name")
        place = f"job {shown(name)}"
        parts = (fields.text(part, f"{place}, after") for part in fields.items(self.after, f"{place}, after"))
        assign(
            self,
            name=name,
            operations=fields.items_of(Operation, self.operations, f"{place}, operations"),
            release=number(self.release, f"{place}, release", signed=True),
            after=tuple(dict.fromkeys(parts)),
        )
        if not self.operations:
            raise InputError(f"{place}: it has no operations")
        if self.due_window is not None:
            assign(self, due_window=fields.interval(self.due_window, f"{place}, due_window"))
        for key in ("deadline", "earliness_weight", "tardiness_weight"):
            if (value := getattr(self, key)) is not None:
                assign(self, **{key: number(value, f"{place}, {key}", signed=key == "deadline")})


@dataclass(frozen=True, repr=False)
class Shop:
    """Machines, and the jobs to plan on them. The plan begins at time 0.

    Attributes:
        machines: A plain name stands for a `Machine` of that name.
        jobs: At least one.
        name: A label for people.
        earliness_weight: The penalty for each unit of time that a job ends before its window.
        tardiness_weight: The penalty for each unit of time that a job ends after its window.
        penalty_limit: A schedule whose penalty is above it is infeasible.
        start: The wall-clock time of time 0. Shifts and holidays need it, and it needs a unit.
        unit: What one unit of time is: "second", "minute", "hour" or "day".
        holidays: Days on which no shift begins, and on which machines without shifts rest.
    """

    machines: Sequence[Machine]
    jobs: Sequence[Job]
    name: str | None = None
    earliness_weight: float = 0.8
    tardiness_weight: float = 0.2
    penalty_limit: float | None = None
    start: datetime | None = None
    unit: str | None = None
    holidays: Sequence[Date] = ()

    def __init__(
        self,
        machines: Sequence[Machine | str],
        jobs: Sequence[Job],
        *,
        name: str | None = None,
        earliness_weight: float = 0.8,
        tardiness_weight: float = 0.2,
        penalty_limit: float | None = None,
        start: datetime | None = None,
        unit: str | None = None,
        holidays: Sequence[Date] = (),
    ) -> None:
        listed = [Machine(m) if isinstance(m, str) else m for m in fields.items(machines, "machines")]
        if penalty_limit is not None:
            penalty_limit = number(penalty_limit, "penalty_limit", any_precision=True)
        assign(
            self,
            machines=fields.items_of(Machine, listed, "machines"),
            jobs=fields.items_of(Job, jobs, "jobs"),
            name=None if name is None or (isinstance(name, str) and not name.strip()) else fields.text(name, "name"),
            earliness_weight=number(earliness_weight, "earliness_weight"),
            tardiness_weight=number(tardiness_weight, "tardiness_weight"),
            penalty_limit=penalty_limit,
            start=None if start is None else clock.moment(start, "start"),
            unit=None if unit is None else clock.unit(unit),
            holidays=tuple(sorted({clock.day(d, "holidays") for d in fields.items(holidays, "holidays")})),
        )
        _check_size(self)
        _check_names(self)
        _check_clock(self)

    @property
    def size(self) -> int:
        """The number of operations."""
        return sum(len(job.operations) for job in self.jobs)

    def weights(self, job: Job) -> tuple[float, float]:
        """The earliness and tardiness weights that hold for a job."""
        return (
            self.earliness_weight if job.earliness_weight is None else job.earliness_weight,
            self.tardiness_weight if job.tardiness_weight is None else job.tardiness_weight,
        )

    def time(self, date: datetime | Date) -> float:
        """A wall-clock time as a time of the plan: the units since `start`."""
        start, unit = self._origin()
        return plain(Fraction(clock.seconds_between(start, clock.moment(date, "date")), unit))

    def date(self, time: float) -> datetime:
        """A time of the plan as a wall-clock time, to the nearest second."""
        start, unit = self._origin()
        try:
            return start + timedelta(seconds=round(time * unit))
        except (OverflowError, ValueError, TypeError):
            raise InputError(f"time: {shown(time)} {self.unit}s from {start} is not a date") from None

    def breaks(self, machine: Machine | str, until: float) -> list[tuple[float, float]]:
        """When a machine does not work: unavailable, off shift or on holiday.

        The half-open intervals come sorted, may overlap, and are complete from 0 to `until` at least.
        """
        if not isinstance(machine, Machine):
            named = {m.name: m for m in self.machines}
            if machine not in named:
                raise InputError(f"machine: unknown machine {shown(machine)}{suggestion(machine, named)}")
            machine = named[machine]
        breaks = list(machine.unavailable)
        if machine.shifts or self.holidays:
            start, unit = self._origin()
            seconds = math.ceil(number(until, "until", signed=True, any_precision=True) * unit)
            if machine.shifts and seconds > 2 * limits.SHIFT_WEEKS * clock.WEEK:
                raise InputError(f"{shown(until)} {self.unit}s is further ahead than shifts are followed")
            edges = clock.closed(machine.shifts, start, self.holidays, seconds).ravel().tolist()
            times = [edge / unit if edge % unit else edge // unit for edge in edges]
            breaks += zip(times[::2], times[1::2], strict=True)
        return sorted(breaks)

    def _origin(self) -> tuple[datetime, int]:
        if self.start is None or self.unit is None:
            raise InputError("the shop has no start, so its times are not dates")
        return self.start, clock.UNITS[self.unit]

    def __repr__(self) -> str:
        name = "" if self.name is None else f" {self.name!r}"
        return f"<Shop{name}: {len(self.jobs)} jobs, {self.size} operations, {len(self.machines)} machines>"

    def __getstate__(self) -> dict[str, object]:
        return {key: value for key, value in vars(self).items() if not key.startswith("_")}  # no caches


def _check_size(shop: Shop) -> None:
    if not shop.jobs:
        raise InputError("jobs: the shop has no jobs")
    cells = sum(len(set(m.setups).union(*m.setups.values())) ** 2 for m in shop.machines)
    limits.require("machines", len(shop.machines), limits.MACHINES)
    limits.require("operations", shop.size, limits.OPERATIONS)
    choices = sum(len(operation.times) for job in shop.jobs for operation in job.operations)
    limits.require("times of operations", choices, limits.CHOICES)
    limits.require("pairs of families in the setups", cells, limits.SETUP_CELLS)


def _check_clock(shop: Shop) -> None:
    if shop.start is not None:
        if shop.unit is None:
            raise InputError("unit: a shop with a start needs a unit: second, minute, hour or day")
    elif shop.holidays:
        raise InputError("holidays: they need the shop's start, the date and time at which the plan begins")
    elif name := next((machine.name for machine in shop.machines if machine.shifts), None):
        raise InputError(
            f"machine {shown(name)}, shifts: they need the shop's start, the date and time at which the plan begins"
        )


def _unique(kind: str, named: Sequence[Machine | Job]) -> dict[str, int]:
    first: dict[str, int] = {}
    for position, item in enumerate(named, 1):
        if first.setdefault(item.name, position) != position:
            raise InputError(f"{kind} {first[item.name]} and {position}: the name {shown(item.name)} is repeated")
    return first


def _check_names(shop: Shop) -> None:
    machines, jobs = _unique("machines", shop.machines), _unique("jobs", shop.jobs)
    for job in shop.jobs:
        for step, operation in enumerate(job.operations, 1):
            for name in operation.times:
                if name not in machines:
                    raise InputError(
                        f"job {shown(job.name)}, step {step}, times: "
                        f"unknown machine {shown(name)}{suggestion(name, machines)}"
                    )
        for name in job.after:
            if name not in jobs:
                raise InputError(f"job {shown(job.name)}, after: unknown job {shown(name)}{suggestion(name, jobs)}")
    try:
        TopologicalSorter({job.name: job.after for job in shop.jobs if job.after}).prepare()
    except CycleError as error:
        names = [shown(name) for name in reversed(error.args[1])]
        chain = " after ".join(names if len(names) <= 20 else [*names[:18], "...", names[-1]])
        raise InputError(f"after: these jobs wait for each other in a cycle: {chain}") from None
