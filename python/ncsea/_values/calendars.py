"""When a machine or a resource is closed, as lists of half-open intervals."""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Iterable
from typing import TYPE_CHECKING, TypeVar

if TYPE_CHECKING:
    from ncsea.shop import Machine, Resource

T = TypeVar("T", int, float)


def outages(worker: Machine | Resource) -> list[tuple[float, float]]:
    """The breaks that overtime does not lift: it is unavailable, or has no capacity for a while."""
    levels = getattr(worker, "capacities", ())
    return [*worker.unavailable, *((begin, end) for begin, end, level in levels if not level)]


def merged(intervals: Iterable[tuple[T, T]]) -> list[tuple[T, T]]:
    """The same time as sorted intervals that are not empty and do not touch."""
    result: list[tuple[T, T]] = []
    for begin, end in sorted(intervals):
        if result and begin <= result[-1][1]:
            result[-1] = (result[-1][0], max(end, result[-1][1]))
        elif begin < end:
            result.append((begin, end))
    return result


def without(intervals: Iterable[tuple[T, T]], removed: Iterable[tuple[T, T]]) -> list[tuple[T, T]]:
    """What is left of some intervals when others are taken out."""
    holes = merged(removed)
    if not holes:
        return list(intervals)
    ends = [end for _, end in holes]
    result = []
    for begin, end in intervals:
        rest, at = begin, bisect_right(ends, begin)
        while at < len(holes) and holes[at][0] < end:
            if rest < holes[at][0]:
                result.append((rest, holes[at][0]))
            rest, at = holes[at][1], at + 1
        if rest < end:
            result.append((rest, end))
    return result
