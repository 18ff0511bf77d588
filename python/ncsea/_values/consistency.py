"""The checks that need the whole shop: its size, its names, and rules that no schedule could keep."""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence
from operator import attrgetter
from typing import TYPE_CHECKING

from ncsea._values import cycles, derived, limits
from ncsea._values.derived import step_name
from ncsea._values.staffing import staffings
from ncsea.errors import InputError, shown, suggestion

if TYPE_CHECKING:
    from ncsea.shop import Job, Machine, Material, Need, Operation, Resource, Shop

_TIMES = attrgetter("times")
_NEEDS_A_START = "they need the shop's start, the date and time at which the plan begins"
_BY_STEP = frozenset(
    ("machine.batch", *(f"operation.{key}" for key in ("needs", "after", "takes", "makes", "same_machine_as")))
)


def check(shop: Shop) -> None:
    """Refuses a shop whose parts do not fit together."""
    operations = derived.operations(shop)
    _check_size(shop, operations)
    _Names(shop).check(operations)
    cycles.check(shop)
    _check_clock(shop)


def _check_size(shop: Shop, operations: Sequence[Operation]) -> None:
    if not shop.jobs:
        raise InputError("jobs: the shop has no jobs")
    cells = sum(len(set(m.setups).union(*m.setups.values())) ** 2 for m in shop.machines)
    limits.require("machines", len(shop.machines), limits.MACHINES)
    limits.require("resources", len(shop.resources), limits.RESOURCES)
    limits.require("materials", len(shop.materials), limits.MATERIALS)
    limits.require("operations", len(operations), limits.OPERATIONS)
    limits.require("times of operations", sum(map(len, map(_TIMES, operations))), limits.CHOICES)
    limits.require("pairs of families in the setups", cells, limits.SETUP_CELLS)
    if shop.transport:
        limits.require("pairs of machines for transport", len(shop.machines) ** 2, limits.SETUP_CELLS)
    if "operation.needs" in derived.used(shop):
        limits.require("needs on one operation", max(len(operation.needs) for operation in operations), limits.NEEDS)
        named = sum(len(need.one_of) for operation in operations for need in operation.needs)
        limits.require("resources named in needs", named, limits.CHOICES)


def _check_clock(shop: Shop) -> None:
    if shop.start is not None:
        if shop.unit is None:
            raise InputError("unit: a shop with a start needs a unit: second, minute, hour or day")
        return
    if shop.holidays:
        raise InputError(f"holidays: {_NEEDS_A_START}")
    for kind, workers in (("machine", shop.machines), ("resource", shop.resources)):
        for worker in workers:
            if worker.shifts:
                raise InputError(f"{kind} {shown(worker.name)}, shifts: {_NEEDS_A_START}")


def _unique(kind: str, named: Sequence[Machine | Resource | Material | Job]) -> None:
    first: dict[str, int] = {}
    for position, item in enumerate(named, 1):
        if first.setdefault(item.name, position) != position:
            raise InputError(f"{kind} {first[item.name]} and {position}: the name {shown(item.name)} is repeated")


def _require(kind: str, names: Collection[str], known: Collection[str], place: str) -> None:
    for name in names:
        if name not in known:
            hint = suggestion(name, known) if known else f"; the shop has no {kind}s"
            raise InputError(f"{place}: unknown {kind} {shown(name)}{hint}")


class _Names:
    """Holds what the jobs refer to against what the shop has."""

    def __init__(self, shop: Shop) -> None:
        for key in ("machines", "resources", "materials", "jobs"):
            _unique(key, getattr(shop, key))
        self._shop = shop
        self._machines = {machine.name: machine for machine in shop.machines}
        self._peaks = {resource.name: derived.peak(resource) for resource in shop.resources}
        self._materials = dict.fromkeys(material.name for material in shop.materials)
        self._jobs = {job.name: job for job in shop.jobs}
        self._staffed: set[tuple[Sequence[Need], bool]] = set()

    def check(self, operations: Sequence[Operation]) -> None:
        shop, machines = self._shop, self._machines
        named = set().union(*map(_TIMES, operations))
        if not (machines.keys() >= named and _BY_STEP.isdisjoint(derived.used(shop))):
            for job in shop.jobs:
                for route, listed in derived.routes(job):
                    self._check_route(job, route, listed)
        for job in shop.jobs:
            if job.after:
                _require("job", job.after, self._jobs, f"job {shown(job.name)}, after")
        _require("machine", shop.transport, machines, "transport")
        for name, row in shop.transport.items():
            _require("machine", row, machines, f"transport[{shown(name)}]")

    def _check_route(self, job: Job, route: str | None, operations: Sequence[Operation]) -> None:
        ties: dict[int, set[str]] = {}  # for each tied step, the machines that all of its tie can use
        for step, operation in enumerate(operations, 1):
            try:
                self._check_step(operation)
                if (tied := operation.same_machine_as) is not None:
                    if tied not in ties:
                        ties[tied] = set(derived.eligible(operations[tied - 1], self._machines))
                    common = ties[step] = ties[tied]
                    common.intersection_update(derived.eligible(operation, self._machines))
                    if not common:
                        raise InputError(f"same_machine_as: no machine can do both it and {_tied(ties, step)}")
            except InputError as error:
                raise InputError(f"{step_name(job.name, step, route)}, {error}") from None

    def _check_step(self, operation: Operation) -> None:
        _require("machine", operation.times, self._machines, "times")
        _require("material", operation.takes, self._materials, "takes")
        _require("material", operation.makes, self._materials, "makes")
        if operation.times and not derived.eligible(operation, self._machines):
            pinned = operation.pin and operation.pin.machine
            largest = self._machines[pinned or max(operation.times, key=lambda name: self._machines[name].batch or 0)]
            raise InputError(f"size: {operation.size} is more than the batch of {shown(largest.name)}, {largest.batch}")
        for link in operation.after:
            _require("job", [link.job], self._jobs, "after")
            for route, listed in derived.routes(self._jobs[link.job]):
                if (link.step or 0) > len(listed):
                    on = "" if route is None else f" on its route {shown(route)}"
                    raise InputError(
                        f"after: job {shown(link.job)} has no step {link.step}{on}; "
                        f"steps count by position, and its last is {len(listed)}"
                    )
        if operation.needs:
            sets_up = bool(operation.setup) and all(derived.setup_on(operation, m) for m in operation.times)
            if (operation.needs, sets_up) not in self._staffed:
                _check_needs(operation.needs, sets_up, self._peaks)
                self._staffed.add((operation.needs, sets_up))


def _tied(ties: Mapping[int, set[str]], step: int) -> str:
    others = [str(other) for other, common in ties.items() if common is ties[step] and other != step]
    return f"step{'s' * (len(others) > 1)} {', '.join(others[:10])}{', ...' * (len(others) > 10)}"


def _check_needs(needs: Sequence[Need], sets_up: bool, peaks: Mapping[str, float]) -> None:
    for position, need in enumerate(needs, 1):
        _require("resource", need.one_of, peaks, f"need {position}")
        largest = max(need.one_of, key=peaks.__getitem__)
        if need.amount > peaks[largest]:
            which = ", the largest of its choices," if len(need.one_of) > 1 else ""
            raise InputError(
                f"need {position}, amount: {need.amount} is more than {shown(largest)}{which} "
                f"ever has: its capacity is at most {peaks[largest]}"
            )
    at_once = [need for need in needs if sets_up or need.during is None]
    if len(needs) > 1 and next(staffings(at_once, peaks), None) is None:
        names = list(dict.fromkeys(name for need in at_once for name in need.one_of))
        raise InputError(f"needs: together they take more than {shown(names)} can give at once")
