"""A plant and its work, as frozen and validated values in the user's own unit of time."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass
from datetime import date as Date
from datetime import datetime, timedelta
from fractions import Fraction
from typing import TYPE_CHECKING

from ncsea._values import calendars, clock, consistency, limits
from ncsea._values.declared import Record, declare, record
from ncsea._values.numbers import number, plain
from ncsea._values.plant import Machine, Material, Resource
from ncsea._values.work import Job, Link, Need, Operation, Pin, Route
from ncsea.errors import InputError, shown, suggestion

__all__ = ["Job", "Link", "Machine", "Material", "Need", "Operation", "Pin", "Resource", "Route", "Shop"]


@record
@dataclass(frozen=True, repr=False)
class Shop(Record):
    """Machines and resources, and the jobs to plan on them. The plan begins at time 0.

    A plain name stands for a machine, a resource or a material of that name.
    """

    machines: Sequence[Machine] = declare("records", "What operations run on.", of=Machine)
    jobs: Sequence[Job] = declare("records", "At least one.", of=Job)
    _: KW_ONLY
    name: str | None = declare("label", "A label for people.", None)
    earliness_weight: float = declare("amount", "The penalty for each unit that a job ends before its window.", 0.8)
    tardiness_weight: float = declare("amount", "The penalty for each unit that a job ends after its window.", 0.2)
    penalty_limit: float | None = declare("limit", "A schedule whose penalty is above it is infeasible.", None)
    start: datetime | None = declare(
        "date", "The wall-clock time of time 0. Dates, shifts and holidays need it, and it needs a unit.", None
    )
    unit: str | None = declare("unit", "What one unit of time is: second, minute, hour or day.", None)
    holidays: Sequence[Date] = declare("days", "Days on which no shift begins, and whatever has no shifts rests.", ())
    resources: Sequence[Resource] = declare("records", "People, crews, tools and cranes.", (), of=Resource)
    materials: Sequence[Material] = declare("records", "What operations take and make.", (), of=Material)
    transport: Mapping[str, Mapping[str, float | None]] = declare(
        "matrix", "transport[a][b] is the clock time from a step on machine a to one on b; null is no way.", {}
    )
    late_job_weight: float = declare("amount", "The penalty for each job that ends after its window.", 0)
    flow_weight: float = declare("amount", "The penalty for each unit from a job's first start to its end.", 0)
    changeover_weight: float = declare("amount", "The penalty for each unit of family changeover.", 0)
    completion_weight: float = declare("amount", "The penalty for each unit of time until a job ends.", 0)

    if TYPE_CHECKING:  # the arguments are wider than the fields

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
            resources: Sequence[Resource | str] = (),
            materials: Sequence[Material | str] = (),
            transport: Mapping[str, Mapping[str, float | None]] = ...,
            late_job_weight: float = 0,
            flow_weight: float = 0,
            changeover_weight: float = 0,
            completion_weight: float = 0,
        ) -> None: ...

    def _agree(self) -> None:
        consistency.check(self)

    @property
    def size(self) -> int:
        """The number of operations, on all routes."""
        return sum(len(job.operations) or sum(len(route.operations) for route in job.routes) for job in self.jobs)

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

    def breaks(self, machine: Machine | Resource | str, until: float) -> list[tuple[float, float]]:
        """When a machine or a resource does not work: unavailable, at capacity 0, off shift or on holiday.

        The half-open intervals come sorted, may overlap, and are complete from 0 to `until` at least.
        A name that a machine and a resource share stands for the machine.
        """
        if not isinstance(machine, Machine | Resource):
            workers: list[Machine | Resource] = [*self.resources, *self.machines]
            named = {worker.name: worker for worker in workers}
            if not isinstance(machine, str) or machine not in named:
                raise InputError(f"machine: unknown machine {shown(machine)}{suggestion(machine, named)}")
            machine = named[machine]
        breaks = calendars.outages(machine)
        if isinstance(machine, Resource) and not machine.capacity:
            listed = [(begin, end) for begin, end, _ in machine.capacities]
            last = max([number(until, "until", signed=True, any_precision=True), 0, *(end for _, end in listed)])
            breaks += calendars.without([(0, math.floor(last) + 1)], listed)
        if machine.shifts or self.holidays:
            start, unit = self._origin()
            seconds = math.ceil(number(until, "until", signed=True, any_precision=True) * unit)
            if machine.shifts and seconds > 2 * limits.SHIFT_WEEKS * clock.WEEK:
                raise InputError(f"{shown(until)} {self.unit}s is further ahead than shifts are followed")
            edges = clock.closed(machine.shifts, start, self.holidays, seconds).ravel().tolist()
            times = [edge / unit if edge % unit else edge // unit for edge in edges]
            breaks += calendars.without(zip(times[::2], times[1::2], strict=True), machine.overtime)
        return sorted(breaks)

    def _origin(self) -> tuple[datetime, int]:
        if self.start is None or self.unit is None:
            raise InputError("the shop has no start, so its times are not dates")
        return self.start, clock.UNITS[self.unit]

    def __repr__(self) -> str:
        name = "" if self.name is None else f" {self.name!r}"
        return f"<Shop{name}: {len(self.jobs)} jobs, {self.size} operations, {len(self.machines)} machines>"
