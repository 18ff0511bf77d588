"""Work that waits for itself, through other jobs or their steps."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Mapping
from graphlib import CycleError, TopologicalSorter
from typing import TYPE_CHECKING, TypeVar

from ncsea._values import derived
from ncsea.errors import InputError, shown

if TYPE_CHECKING:
    from ncsea.shop import Shop

T = TypeVar("T")
Node = tuple[str, str | None, int]  # a job, a route and a step; with no route, that step on any of them
_START, _END = -1, 0  # in place of a step


def check(shop: Shop) -> None:
    """Refuses a cycle. Links count on every route, since any may be taken."""
    if cycle := _cycle({job.name: job.after for job in shop.jobs if job.after}):
        raise InputError(f"after: these jobs wait for each other in a cycle: {_chain(list(map(shown, cycle)))}")
    if "operation.after" not in derived.used(shop):
        return
    by_job = {job.name: list(job.after) for job in shop.jobs}
    for job, _, _, operation in derived.steps(shop):
        by_job[job.name] += (link.job for link in operation.after)
    if _cycle(by_job) and (nodes := _cycle(_graph(shop))):
        routed = {job.name for job in shop.jobs if job.routes}
        names = [
            derived.step_name(job, step, route)
            for job, route, step in nodes[:-1]
            if step > 0 and (route is not None or job not in routed)
        ]
        raise InputError(f"after: these steps wait for each other in a cycle: {_chain([*names, names[0]])}")


def _graph(shop: Shop) -> Mapping[Node, Iterable[Node]]:
    waits: defaultdict[Node, list[Node]] = defaultdict(list)
    for job in shop.jobs:
        waits[job.name, None, _START] = [(part, None, _END) for part in job.after]
    for job, route, step, operation in derived.steps(shop):
        name, node = job.name, (job.name, route, step)
        waits[name, None, _END].append(node)
        if route is not None:
            waits[name, None, step].append(node)
        waits[node].append((name, None, _START))
        waits[node] += ((name, route, before) for before in derived.predecessors(operation, step))
        for link in operation.after:
            waits[node].append((link.job, route if link.job == name and link.step else None, link.step or _END))
    return waits


def _cycle(waits: Mapping[T, Iterable[T]]) -> list[T]:
    """A cycle in which each waits for the next, and the last is the first; empty if there is none."""
    try:
        TopologicalSorter(waits).prepare()
    except CycleError as error:
        return list(reversed(error.args[1]))
    return []


def _chain(names: list[str]) -> str:
    return " after ".join(names if len(names) <= 20 else [*names[:18], "...", names[-1]])
