"""A shop as the tables of whole numbers that the core is made from."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cache
from itertools import chain
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from ncsea import _core
from ncsea._values import derived
from ncsea.errors import InputError
from ncsea.shop import Job, Machine, Operation, Resource, Shop

if TYPE_CHECKING:
    from ncsea._solving.model import Model

Rows = Iterable[Iterable[int]]
Table = NDArray[np.int64]


def compiled(shop: Shop, model: Model) -> _core.Shop:
    """The shop in the model's ticks."""
    base = _Base(shop, model)
    return _core.Shop(
        machines=len(shop.machines),
        jobs=_table(base.jobs(), 7),
        operations=base.timing(),
        choices=base.choices(),
        after=_table(((j, base.job_index[part]) for j, job in enumerate(shop.jobs) for part in job.after), 2),
        breaks=base.breaks(),
        setups=_table(((m, before, after, model.ticks(time or 0)) for m, before, after, time in base.setups()), 4),
        terms=(
            model.penalty_limit,
            model.weight_scale,
            model.rate(shop.changeover_weight),
            model.time_scale,
            model.grain,
        ),
        rules={name: _table(rows, width) for name, width, rows in _rules(base)},
    )


def families(machine: Machine) -> dict[str | None, int]:
    """The families that a machine tells apart, numbered from 1."""
    named = dict.fromkeys(f for before, row in machine.setups.items() for after in row for f in (before, after))
    return {family: number for number, family in enumerate(named, 1)}


def _table(rows: Rows, width: int) -> Table:
    return np.fromiter(chain.from_iterable(rows), dtype=np.int64).reshape(-1, width)


class _Base:
    """The tables that every shop has."""

    def __init__(self, shop: Shop, model: Model) -> None:
        self.shop, self.model, self.used = shop, model, derived.used(shop)
        self.operations = derived.operations(shop)
        self.job_index = {job.name: j for j, job in enumerate(shop.jobs)}
        self._machines = {machine.name: machine for machine in shop.machines}
        batches = "machine.batch" in self.used
        self.eligible: list[Sequence[str]] = [
            list(o.times)
            if o.pausable and o.pin is None and not o.needs and not batches
            else self._eligible(job, route, step, o)
            for job, route, step, o in derived.steps(shop)
        ]

    def _eligible(self, job: Job, route: str | None, step: int, operation: Operation) -> Sequence[str]:
        """The machines that an operation's pin, its size and the shifts leave."""
        names = derived.eligible(operation, self._machines)
        try:
            return self.model.shifts.overlap.possible(operation, names)
        except InputError as error:
            raise InputError(f"{derived.step_name(job.name, step, route)}: {error}") from None

    def jobs(self) -> Rows:
        ticks, rate = self.model.ticks, cache(self.model.rate)
        for job in self.shop.jobs:
            yield (
                len(job.operations) or sum(len(route.operations) for route in job.routes),
                max(ticks(job.release), 0),
                _core.NEVER if job.deadline is None else ticks(job.deadline),
                *(map(ticks, job.due_window) if job.due_window else (0, 0)),
                *(map(rate, self.shop.weights(job)) if job.due_window else (0, 0)),
            )

    def timing(self) -> Table:
        operations = self.operations
        lags = self.model.all_ticks([operation.lag for operation in operations])
        pins = [-1 if o.pin is None or o.pin.start is None else self.model.ticks(o.pin.start) for o in operations]
        pausable = [operation.pausable for operation in operations]
        return np.column_stack((lags, np.array(pausable, dtype=np.int64), np.array(pins, dtype=np.int64)))

    def choices(self) -> Table:
        model, options = self.model, [names or (None,) for names in self.eligible]
        pairs = [(o, name) for o, names in zip(self.operations, options, strict=True) for name in names]
        index: dict[str | None, int] = {None: _core.NO_MACHINE}
        index.update(model.machine_index.items())
        table = np.zeros((len(pairs), 5), dtype=np.int64)
        table[:, 0] = np.repeat(np.arange(len(options)), list(map(len, options)))
        table[:, 1] = list(map(index.__getitem__, chain.from_iterable(options)))
        if any(model.families.values()):
            table[:, 2] = [model.families[name].get(o.family, 0) if name else 0 for o, name in pairs]
        table[:, 3] = model.all_ticks([o.times[name] if name else o.time or 0 for o, name in pairs])
        if "operation.setup" in self.used:
            table[:, 4] = model.all_ticks([derived.setup_on(o, name) for o, name in pairs])
        return table

    def breaks(self) -> Table:
        ticks = self.model.ticks
        owners: list[Machine | Resource] = [*self.shop.machines, *self.shop.resources]
        once = ((k, ticks(begin), ticks(end)) for k, owner in enumerate(owners) for begin, end in owner.unavailable)
        return np.concatenate([_table(once, 3), *self.model.shifts.breaks(self.model.time_scale)])

    def setups(self) -> Iterator[tuple[int, int, int, float | None]]:
        for m, machine in enumerate(self.shop.machines):
            numbers = self.model.families[machine.name]
            for before, row in machine.setups.items():
                yield from ((m, numbers[before], numbers[after], time) for after, time in row.items())

    def having(self, *keys: str) -> list[tuple[int, Operation]]:
        """The operations, with their indices, that give any of these fields."""
        if self.used.isdisjoint(f"operation.{key}" for key in keys):
            return []
        return [
            (o, operation) for o, operation in enumerate(self.operations) if not vars(operation).keys().isdisjoint(keys)
        ]

    def index(self, operation: int, step: int | None) -> int:
        """The index of a step of the same route as an operation; -1 for none."""
        return -1 if step is None else operation + step - self.model.names.steps[operation]


def _rules(base: _Base) -> Iterator[tuple[str, int, Rows]]:
    """The name, width and rows of the table of each further rule."""
    parts: tuple[Callable[[_Base], Iterator[tuple[str, int, Rows]]], ...] = (_machines, _jobs, _order, _needs, _stock)
    return chain.from_iterable(part(base) for part in parts)


def _machines(base: _Base) -> Iterator[tuple[str, int, Rows]]:
    shop, model, machines = base.shop, base.model, list(enumerate(base.shop.machines))
    yield "cost", 2, ((m, model.rate(machine.cost)) for m, machine in machines if machine.cost)
    initial = ((m, model.families[machine.name].get(machine.initial_family, 0)) for m, machine in machines)
    yield "initial_family", 2, (row for row in initial if row[1])
    yield "forbidden", 3, (row[:3] for row in base.setups() if row[3] is None)
    if "machine.batch" in base.used:
        number = {family: k for k, family in enumerate(dict.fromkeys(o.family for o in base.operations))}
        yield "batch", 2, ((m, model.amount(machine.batch)) for m, machine in machines if machine.batch)
        yield "size", 3, ((o, model.amount(op.size), number[op.family]) for o, op in enumerate(base.operations))
    if unattended := base.having("unattended"):
        yield "unattended", 1, ((o,) for o, _ in unattended)
        yield "outages", 3, ((m, *map(model.ticks, gap)) for m, machine in machines for gap in machine.unavailable)
    index = model.machine_index
    ways = ((index[a], index[b], time) for a, row in shop.transport.items() for b, time in row.items())
    yield "transport", 3, ((a, b, _core.NEVER if time is None else model.ticks(time)) for a, b, time in ways)


def _jobs(base: _Base) -> Iterator[tuple[str, int, Rows]]:
    shop, model, jobs = base.shop, base.model, list(enumerate(base.shop.jobs))
    yield "routes", 3, ((j, len(route.operations), model.cost(route.cost)) for j, job in jobs for route in job.routes)
    for key, scaled in (
        ("late_job_weight", model.cost),
        ("flow_weight", model.rate),
        ("completion_weight", model.rate),
    ):
        if not base.used.isdisjoint((f"shop.{key}", f"job.{key}")):
            weighed = [(j, job) for j, job in jobs if job.due_window or key != "late_job_weight"]
            yield key, 2, [(j, scaled(derived.weight(shop, job, key))) for j, job in weighed]


def _order(base: _Base) -> Iterator[tuple[str, int, Rows]]:
    ticks, having, index = base.model.ticks, base.having, base.index
    yield "follows", 2, ((o, index(o, step)) for o, op in having("follows") for step in op.follows or (None,))
    links = ((o, link) for o, op in having("after") for link in op.after)
    yield "links", 4, ((o, base.job_index[link.job], (link.step or 0) - 1, ticks(link.lag)) for o, link in links)
    yield "release", 2, ((o, max(ticks(op.release), 0)) for o, op in having("release"))
    yield "deadline", 2, ((o, ticks(op.deadline or 0)) for o, op in having("deadline"))
    yield "max_lag", 2, ((o, ticks(op.max_lag or 0)) for o, op in having("max_lag"))
    yield "blocking", 1, ((o,) for o, _ in having("blocking"))
    yield "transfer_lots", 2, ((o, op.transfer_lots) for o, op in having("transfer_lots"))
    yield "same_machine_as", 2, ((o, index(o, op.same_machine_as)) for o, op in having("same_machine_as"))


def _needs(base: _Base) -> Iterator[tuple[str, int, Rows]]:
    model, resources, amount = base.model, base.shop.resources, cache(base.model.amount)
    yield "resources", 1, ((amount(resource.capacity),) for resource in resources)
    changes = ((r, change) for r, resource in enumerate(resources) for change in resource.capacities)
    yield (
        "capacities",
        4,
        ((r, model.ticks(begin), model.ticks(end), amount(level)) for r, (begin, end, level) in changes),
    )
    needs = [(o, need) for o, operation in base.having("needs") for need in operation.needs]
    yield (
        "needs",
        4,
        ((o, amount(need.amount), need.during == "setup", base.index(o, need.same_as)) for o, need in needs),
    )
    serving = model.shifts.overlap.serving
    able = (serving(base.operations[o], need, base.eligible[o]) or need.one_of for o, need in needs)
    yield "one_of", 2, ((k, model.resource_index[name]) for k, names in enumerate(able) for name in names)


def _stock(base: _Base) -> Iterator[tuple[str, int, Rows]]:
    model, materials, amount = base.model, list(enumerate(base.shop.materials)), cache(base.model.amount)
    index = {material.name: m for m, material in materials}
    yield "materials", 1, ((amount(material.stock),) for _, material in materials)
    yield (
        "deliveries",
        3,
        ((m, model.ticks(at), amount(n)) for m, material in materials for at, n in material.deliveries),
    )
    yield "takes", 3, ((o, index[name], amount(n)) for o, op in base.having("takes") for name, n in op.takes.items())
    yield "makes", 3, ((o, index[name], amount(n)) for o, op in base.having("makes") for name, n in op.makes.items())
