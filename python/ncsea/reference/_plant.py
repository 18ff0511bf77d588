"""A shop in exact numbers.

Times are multiplied by one `scale`, which makes all of the shop's own whole. A time that lies between
those, as one in a schedule from elsewhere may, is a `Fraction`.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction

from ncsea._values import clock
from ncsea._values.numbers import exact, plain
from ncsea.errors import InputError
from ncsea.reference._calendar import Calendar, Time
from ncsea.shop import Job, Machine, Operation, Shop


@dataclass(frozen=True, slots=True, eq=False)
class Step:
    """An operation. `times` follows the order of the shop's machines."""

    job: str
    number: int
    times: Mapping[str, Time]
    family: str | None
    lag: Time
    pausable: bool
    pinned_machine: str | None
    pinned_start: Time | None


@dataclass(frozen=True, slots=True)
class Order:
    """A job. Its weights are multiplied by the plant's `weight_scale`."""

    steps: Sequence[Step]
    release: Time
    deadline: Time | None
    after: Sequence[str]
    window: tuple[Time, Time] | None
    earliness_weight: int
    tardiness_weight: int


class Station:
    """A machine. Weekly shifts have no end, so they are written out as far as the questions reach."""

    def __init__(self, plant: Plant, machine: Machine) -> None:
        self._plant, self._machine = plant, machine
        self.setups: dict[tuple[str | None, str | None], Time] = {
            (before, after): plant.exact(time)
            for before, row in machine.setups.items()
            for after, time in row.items()
            if time
        }
        self.always_works = not (machine.unavailable or machine.shifts or plant.shop.holidays)
        self._longest = clock.Week(machine.shifts).longest if machine.shifts else math.inf
        self._known = self._write_out(0)

    def _write_out(self, until: Time) -> tuple[Calendar, Time | float]:
        plant = self._plant
        units = math.ceil(Fraction(until, plant.scale))
        breaks = plant.shop.breaks(self._machine, units)
        calendar = Calendar((plant.exact(begin), plant.exact(end)) for begin, end in breaks)
        return calendar, units * plant.scale if self._machine.shifts else math.inf

    def can_hold(self, work: Time) -> bool:
        """Whether the weekly shifts have an unbroken stretch of this length."""
        unit = clock.UNITS[self._plant.shop.unit or "second"]
        return work * unit <= self._longest * self._plant.scale

    def run(self, ready: Time, work: Time, pausable: bool = True) -> tuple[Time, Time]:
        """The earliest start and end of work that is ready at `ready`."""
        if self.always_works:
            return ready, ready + work
        calendar, complete_until = self._known
        start, end = calendar.run(ready, work, pausable)
        while end >= complete_until:
            calendar, complete_until = self._known = self._write_out(end + end // 2 + 1)
            start, end = calendar.run(ready, work, pausable)
        return start, end

    def ready(self, before: str | None, end: Time, after: str | None) -> Time:
        """When it has changed over to family `after`, from work of family `before` that ends at `end`."""
        setup = self.setups.get((before, after))
        return self.run(end, setup)[1] if setup else end


class Plant:
    """The jobs and machines of a shop by name, in the shop's order."""

    def __init__(self, shop: Shop) -> None:
        self.shop = shop
        second = clock.UNITS[shop.unit] if shop.start and shop.unit else 1
        self.scale = math.lcm(second, *{exact(time).denominator for time in set(_times(shop))})
        weights = {weight for job in shop.jobs for weight in shop.weights(job)}
        self.weight_scale = math.lcm(*(exact(weight).denominator for weight in weights))
        self._position = {machine.name: position for position, machine in enumerate(shop.machines)}
        self.machines = {machine.name: Station(self, machine) for machine in shop.machines}
        self.jobs = {job.name: self._order(job) for job in shop.jobs}
        self.steps = {(step.job, step.number): step for job in self.jobs.values() for step in job.steps}

    @classmethod
    def of(cls, shop: Shop) -> Plant:
        """The shop's plant, made once."""
        if not isinstance(shop, Shop):
            raise InputError(f"shop: expected a Shop, not a {type(shop).__name__}")
        plant: Plant | None = vars(shop).get("_plant")
        if plant is None:
            plant = vars(shop)["_plant"] = cls(shop)
        return plant

    def exact(self, time: float) -> Time:
        """A user's time, scaled."""
        if type(time) is int:
            return time * self.scale
        nearest = round(time * self.scale)
        if nearest / self.scale == time:
            return nearest
        scaled = exact(time) * self.scale
        return int(scaled) if scaled.denominator == 1 else scaled

    def plain(self, time: Time) -> float:
        """A scaled time in the user's unit."""
        return plain(Fraction(time, self.scale))

    def _order(self, job: Job) -> Order:
        early, late = (int(exact(weight) * self.weight_scale) for weight in self.shop.weights(job))
        window = job.due_window
        return Order(
            steps=[self._step(job, number, operation) for number, operation in enumerate(job.operations, 1)],
            release=max(0, self.exact(job.release)),
            deadline=None if job.deadline is None else self.exact(job.deadline),
            after=job.after,
            window=None if window is None else (self.exact(window[0]), self.exact(window[1])),
            earliness_weight=early,
            tardiness_weight=late,
        )

    def _step(self, job: Job, number: int, operation: Operation) -> Step:
        pin, machines = operation.pin, sorted(operation.times, key=self._position.__getitem__)
        return Step(
            job=job.name,
            number=number,
            times={machine: self.exact(operation.times[machine]) for machine in machines},
            family=operation.family,
            lag=self.exact(operation.lag),
            pausable=operation.pausable,
            pinned_machine=None if pin is None else pin.machine,
            pinned_start=None if pin is None or pin.start is None else self.exact(pin.start),
        )


def _times(shop: Shop) -> Iterator[float]:
    for machine in shop.machines:
        yield from (time for interval in machine.unavailable for time in interval)
        yield from (time for row in machine.setups.values() for time in row.values())
    for job in shop.jobs:
        yield from (job.release, job.deadline or 0, *(job.due_window or ()))
        for step in job.operations:
            yield from (*step.times.values(), step.lag, (step.pin and step.pin.start) or 0)
