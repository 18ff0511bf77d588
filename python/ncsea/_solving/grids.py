"""A shop's numbers by kind. Each kind is counted in the largest step that makes all of its numbers whole."""

from __future__ import annotations

from collections.abc import Iterator, Mapping

from ncsea._values import derived
from ncsea.shop import Machine, Operation, Resource, Shop

_USUAL = frozenset({"times", "name", "family", "number"})


def times(shop: Shop) -> list[float]:
    """Points and spans of time, but for those of weekly shifts."""
    owners: list[Machine | Resource] = [*shop.machines, *shop.resources]
    found = [time for owner in owners for interval in (*owner.unavailable, *owner.overtime) for time in interval]
    tables = [shop.transport, *(machine.setups for machine in shop.machines)]
    found += [time or 0 for table in tables for row in table.values() for time in row.values()]
    found += [time for resource in shop.resources for change in resource.capacities for time in change[:2]]
    found += [time for material in shop.materials for time, _ in material.deliveries]
    for job in shop.jobs:
        found += (job.release, job.deadline or 0, *(job.due_window or ()))
    for operation in derived.operations(shop):
        found += operation.times.values()
        if not _USUAL.issuperset(vars(operation)):
            found += _further_times(operation)
    return found


def _further_times(operation: Operation) -> Iterator[float]:
    setup = operation.setup
    yield from setup.values() if isinstance(setup, Mapping) else (setup,)
    yield from (operation.time or 0, operation.lag, operation.max_lag or 0, operation.release, operation.deadline or 0)
    yield from (link.lag for link in operation.after)
    if operation.pin is not None:
        yield operation.pin.start or 0


def rates(shop: Shop) -> set[float]:
    """Penalties for each unit of time."""
    found = {weight for job in shop.jobs if job.due_window for weight in shop.weights(job)}
    found |= {derived.weight(shop, job, key) for key in ("flow_weight", "completion_weight") for job in shop.jobs}
    return found | {shop.changeover_weight, *(machine.cost for machine in shop.machines)}


def sums(shop: Shop) -> set[float]:
    """Penalties that count once."""
    late = {derived.weight(shop, job, "late_job_weight") for job in shop.jobs if job.due_window}
    return late | {route.cost for job in shop.jobs for route in job.routes}


def amounts(shop: Shop) -> set[float]:
    """Sizes, capacities and stock."""
    found = {machine.batch for machine in shop.machines if machine.batch}
    if found or shop.resources or shop.materials:
        for resource in shop.resources:
            found |= {resource.capacity, *(capacity for *_, capacity in resource.capacities)}
        for material in shop.materials:
            found |= {material.stock, *(amount for _, amount in material.deliveries)}
        for operation in derived.operations(shop):
            found.update((operation.size,), operation.takes.values(), operation.makes.values())
            found.update(need.amount for need in operation.needs)
    return found
