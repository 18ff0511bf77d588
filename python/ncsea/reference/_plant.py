"""A shop in exact numbers.

Times are multiplied by one `scale`, which makes all of the shop's own whole. A time that lies between
those, as one in a schedule from elsewhere may, is a `Fraction`. So is an amount that is not whole.
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any, NamedTuple

from ncsea._values import clock, derived
from ncsea._values.numbers import exact, plain
from ncsea.errors import InputError
from ncsea.reference._calendar import Hours, Time, scaled
from ncsea.shop import Job, Machine, Operation, Resource, Route, Shop

Amount = int | Fraction
Family = str | None


@dataclass(slots=True, eq=False)
class Step:
    """An operation, with its times scaled; whatever is not a time is read from `operation`.

    Attributes:
        index: Its place among all of the shop's operations, those of every route counted.
        number: Its place in its route, from 1.
        times: In the order of the shop's machines. Work that needs no machine is on None.
        setups: By machine; missing where there is none.
        links: The job, the step (None: the whole job) and the lag of what else it waits for.
    """

    operation: Operation
    index: int
    job: str
    route: str | None
    number: int
    times: Mapping[str | None, Time]
    setups: Mapping[str | None, Time]
    lag: Time
    max_lag: Time | None
    release: Time
    deadline: Time | None
    pinned_machine: str | None
    pinned_start: Time | None
    links: Sequence[tuple[str, int | None, Time]]
    follows: Sequence[Step] = field(default=(), repr=False)
    followers: Sequence[Step] = field(default=(), repr=False)


class Way(NamedTuple):
    """A route. Its cost is multiplied by the plant's `weight_scale`."""

    steps: Sequence[Step]
    cost: int


class Weights(NamedTuple):
    """What a job costs, multiplied by the plant's `weight_scale`."""

    earliness: int
    tardiness: int
    late_job: int
    flow: int
    completion: int


@dataclass(frozen=True, slots=True)
class Order:
    """A job. One without routes has a single way, named None."""

    ways: Mapping[str | None, Way]
    release: Time
    deadline: Time | None
    after: Sequence[str]
    window: tuple[Time, Time] | None
    weights: Weights


class Station:
    """A machine. Its cost is multiplied by the plant's `weight_scale`."""

    def __init__(self, plant: Plant, machine: Machine) -> None:
        cells = [((before, after), time) for before, row in machine.setups.items() for after, time in row.items()]
        self.name = machine.name
        self.setups: dict[tuple[Family, Family], Time] = {pair: plant.exact(time) for pair, time in cells if time}
        self.forbidden: set[tuple[Family, Family]] = {pair for pair, time in cells if time is None}
        self.initial_family = machine.initial_family
        self.batch = None if machine.batch is None else exact(machine.batch)
        self.cost = plant.weight(machine.cost)
        self.hours = plant.hours(machine.name)

    def ready(self, before: Family, release: Time, after: Family) -> Time:
        """When it has changed over to family `after`, from work of family `before` that left at `release`."""
        return self.hours.finish(release, self.setups.get((before, after), 0))


class Plant:
    """The jobs, machines and resources of a shop by name, in the shop's order.

    Attributes:
        tick: The largest step, in scaled time, that makes all of the shop's own times whole.
        transport: By pair of machines; None where there is no way.
    """

    def __init__(self, shop: Shop) -> None:
        self.shop = shop
        second = clock.UNITS[shop.unit] if shop.start and shop.unit else 1
        owners: list[Machine | Resource] = [*shop.machines, *shop.resources]
        grains = {clock.grain(o.shifts, shop.start) for o in owners if shop.start and (o.shifts or shop.holidays)}
        ticks = math.lcm(second // math.gcd(second, *grains), *_denominators(_times(shop)))
        self.scale = math.lcm(second, ticks)
        self.tick = self.scale // ticks
        self.weight_scale = math.lcm(*_denominators(_prices(shop)))
        self.changeover_weight = self.weight(shop.changeover_weight)
        self.resources = {resource.name: resource for resource in shop.resources}
        self.levels: dict[str, list[tuple[Time, Amount]]] = {}  # by resource, kept by its rule
        self.tasks: dict[Step, tuple[str | None, tuple[str, ...], Any]] = {}  # kept by the rules of timing
        self._machines = {machine.name: machine for machine in shop.machines}
        self._position = {name: position for position, name in enumerate(self._machines)}
        self._hours: dict[object, Hours] = {}
        self._calendars: dict[object, Hours] = {}
        self.machines = {machine.name: Station(self, machine) for machine in shop.machines}
        self.transport: dict[tuple[str | None, str | None], Time | None] = {
            (source, target): None if time is None else self.exact(time)
            for source, row in shop.transport.items()
            for target, time in row.items()
        }
        self.steps: list[Step] = []
        self.jobs = {job.name: self._order(job) for job in shop.jobs}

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
        return scaled(time, self.scale)

    def plain(self, time: Time) -> float:
        """A scaled time in the user's unit."""
        if type(time) is int:
            return time / self.scale if time % self.scale else time // self.scale
        return plain(Fraction(time, self.scale))

    def weight(self, price: float) -> int:
        """A user's weight or cost, scaled."""
        value = exact(price)
        return value.numerator * self.weight_scale // value.denominator

    def step(self, job: str, route: str | None, number: int) -> Step | None:
        """The operation that a row of a schedule names. A job's only route need not be named."""
        ways = self.jobs[job].ways if job in self.jobs else {}
        way = next(iter(ways.values())) if route is None and len(ways) == 1 else ways.get(route)
        return way.steps[number - 1] if way and 1 <= number <= len(way.steps) else None

    def hours(self, machine: str | None, resources: tuple[str, ...] = (), attended: bool = True) -> Hours:
        """When a machine and some resources all work. Only `unavailable` stops a machine that is not attended."""
        key = machine, resources, attended
        if key not in self._hours:
            named = [] if machine is None else [self._machines[machine]]
            stops = () if attended or not named else tuple(named.pop().unavailable)
            owners: list[Machine | Resource] = [*named, *map(self.resources.__getitem__, resources)]
            distinct = {terms: o for o in owners if any(terms := _calendar_terms(o)) or self.shop.holidays}
            alike = frozenset(distinct), stops  # most machines and people share their calendar with others
            if alike not in self._calendars:
                self._calendars[alike] = Hours(self.shop, self.scale, list(distinct.values()), stops)
            self._hours[key] = self._calendars[alike]
        return self._hours[key]

    def _maybe(self, time: float | None) -> Time | None:
        return None if time is None else self.exact(time)

    def _order(self, job: Job) -> Order:
        window = job.due_window
        return Order(
            ways={route.name if job.routes else None: self._way(job, route) for route in job.ways},
            release=max(0, self.exact(job.release)),
            deadline=self._maybe(job.deadline),
            after=job.after,
            window=None if window is None else (self.exact(window[0]), self.exact(window[1])),
            weights=Weights(*map(self.weight, _weights(self.shop, job))),
        )

    def _way(self, job: Job, route: Route) -> Way:
        steps: list[Step] = []
        for number, operation in enumerate(route.operations, 1):
            step = self._step(job.name, route.name if job.routes else None, number, operation)
            step.follows = steps[-1:] if operation.follows is None else [steps[k - 1] for k in operation.follows]
            for earlier in step.follows:
                earlier.followers = (*earlier.followers, step)
            steps.append(step)
            self.steps.append(step)
        return Way(steps, self.weight(route.cost))

    def _step(self, job: str, route: str | None, number: int, operation: Operation) -> Step:
        pin, setup, scale = operation.pin, operation.setup, self.scale
        machines = sorted(operation.times, key=self._position.__getitem__)
        times: dict[str | None, Time] = {machine: scaled(operation.times[machine], scale) for machine in machines}
        times = times or {None: self.exact(operation.time or 0)}
        setups: dict[str | None, Time] = {}
        if isinstance(setup, Mapping):
            setups = {machine: self.exact(time) for machine, time in setup.items()}
        elif setup:
            setups = dict.fromkeys(times, self.exact(setup))
        return Step(
            operation=operation,
            index=len(self.steps),
            job=job,
            route=route,
            number=number,
            times=times,
            setups=setups,
            lag=scaled(operation.lag, scale),
            max_lag=self._maybe(operation.max_lag),
            release=scaled(operation.release or 0, scale),
            deadline=self._maybe(operation.deadline),
            pinned_machine=None if pin is None else pin.machine,
            pinned_start=None if pin is None else self._maybe(pin.start),
            links=[(link.job, link.step, self.exact(link.lag)) for link in operation.after] or (),
        )


def _calendar_terms(owner: Machine | Resource) -> tuple[object, ...]:
    """All that decides when it works, holidays apart."""
    absent = isinstance(owner, Resource) and not (owner.capacity and all(row[2] for row in owner.capacities))
    capacities = (owner.capacity, owner.capacities) if isinstance(owner, Resource) and absent else ()
    return owner.unavailable, owner.shifts, owner.overtime, capacities


def _weights(shop: Shop, job: Job) -> tuple[float, ...]:
    return *shop.weights(job), *(derived.weight(shop, job, f"{key}_weight") for key in Weights._fields[2:])


def _denominators(values: Iterable[float | None]) -> set[int]:
    return {exact(value).denominator for value in set(values) if value}


def _prices(shop: Shop) -> Iterator[float]:
    yield from (shop.changeover_weight, *(machine.cost for machine in shop.machines))
    for job in shop.jobs:
        yield from (*_weights(shop, job), *(route.cost for route in job.routes))


def _times(shop: Shop) -> Iterator[float | None]:
    owners: list[Machine | Resource] = [*shop.machines, *shop.resources]
    yield from (time for owner in owners for pair in (*owner.unavailable, *owner.overtime) for time in pair)
    yield from (time for resource in shop.resources for row in resource.capacities for time in row[:2])
    yield from (time for material in shop.materials for time, _ in material.deliveries)
    for table in (shop.transport, *(machine.setups for machine in shop.machines)):
        yield from (time for row in table.values() for time in row.values())
    for job in shop.jobs:
        yield from (job.release, job.deadline, *(job.due_window or ()))
        for step in (step for route in job.ways for step in route.operations):
            yield from (*step.times.values(), step.time, step.lag, step.max_lag, step.release, step.deadline)
            yield from step.setup.values() if isinstance(step.setup, Mapping) else (step.setup,)
            if step.pin or step.after:
                yield from (step.pin.start if step.pin else None, *(link.lag for link in step.after))
