"""What follows from a shop's fields, with their defaults resolved."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from typing import TYPE_CHECKING

from ncsea.errors import shown

if TYPE_CHECKING:
    from ncsea.shop import Job, Machine, Operation, Resource, Shop


def predecessors(operation: Operation, step: int) -> Sequence[int]:
    """The steps of its own job that the operation at this position follows; all count from 1."""
    if operation.follows is not None:
        return operation.follows
    return (step - 1,) if step > 1 else ()


def followers(operations: Sequence[Operation]) -> list[list[int]]:
    """For each of a route's operations in turn, the steps that follow it, counted from 1."""
    found: list[list[int]] = [[] for _ in operations]
    for step, operation in enumerate(operations, 1):
        for before in predecessors(operation, step):
            found[before - 1].append(step)
    return found


def setup_on(operation: Operation, machine: str | None) -> float:
    """An operation's setup on one of its machines, or on none."""
    setup = operation.setup
    return setup if isinstance(setup, int | float) else setup.get(machine or "", 0)


def time_on(operation: Operation, machine: str | None) -> float:
    """An operation's work, without its setup, on one of its machines, or on none."""
    return operation.time or 0 if machine is None else operation.times[machine]


def eligible(operation: Operation, machines: Mapping[str, Machine]) -> list[str]:
    """The machines that an operation's pin leaves, and whose batch has room for it."""
    pinned = operation.pin and operation.pin.machine
    names = [pinned] if pinned else operation.times
    return [name for name in names if operation.size <= (machines[name].batch or operation.size)]


def peak(resource: Resource) -> float:
    """The largest capacity that a resource has from time 0 on."""
    return max([resource.capacity, *(level for begin, end, level in resource.capacities if end > max(begin, 0))])


def weight(shop: Shop, job: Job, key: str) -> float:
    """The weight that holds for a job, such as its "flow_weight": its own, or else the shop's."""
    own: float | None = getattr(job, key)
    return getattr(shop, key) if own is None else own


def routes(job: Job) -> Sequence[tuple[str | None, Sequence[Operation]]]:
    """The name and operations of each of `job.ways`, without the cost of making a route."""
    return [(route.name, route.operations) for route in job.routes] if job.routes else ((None, job.operations),)


def operations(shop: Shop) -> list[Operation]:
    """The operations of all jobs and all their routes, in order."""
    return [operation for job in shop.jobs for operation in job.operations or _on_routes(job)]


def _on_routes(job: Job) -> list[Operation]:
    return [operation for route in job.routes for operation in route.operations]


def steps(shop: Shop) -> Iterator[tuple[Job, str | None, int, Operation]]:
    """Each of `operations`, after its job, the name of its route and its position from 1."""
    for job in shop.jobs:
        for route, listed in routes(job):
            for step, operation in enumerate(listed, 1):
                yield job, route, step, operation


def step_name(job: str, step: int, route: str | None = None) -> str:
    """An operation as every message names it."""
    return f"job {shown(job)}, {'' if route is None else f'route {shown(route)}, '}step {step}"


def used(shop: Shop) -> frozenset[str]:
    """The fields that differ from their defaults anywhere, such as "operation.needs" or "shop.transport"."""
    found: frozenset[str] | None = vars(shop).get("_used")
    if found is None:
        parts: dict[str, Sequence[object]] = {
            "shop": [shop],
            "machine": shop.machines,
            "resource": shop.resources,
            "job": shop.jobs,
            "operation": operations(shop),
        }
        keys = ((part, key) for part, values in parts.items() for key in set().union(*map(vars, values)))
        found = vars(shop)["_used"] = frozenset(f"{part}.{key}" for part, key in keys if key[0] != "_")
    return found
