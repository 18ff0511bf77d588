"""Which of today's steps the rows of an earlier plan stand for, when routings may have changed."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Hashable, Sequence
from typing import NamedTuple

from ncsea._values import derived
from ncsea.shop import Job, Operation

_ALIGNED = 250_000  # pairs of rows and steps in one job; beyond that, machines are not used to match them

Positions = list[int | None]  # for each row, its step's position from 1


class Label(NamedTuple):
    """What a plan tells of a step. Where the shop had no numbers, `number` is the position."""

    number: float
    name: str | None
    machine: str | None


def number_of(operation: Operation, position: int) -> float:
    """The number by which the shop knows a step."""
    return position if operation.number is None else operation.number


def match(job: Job, route: str | None, rows: Sequence[Label]) -> tuple[str | None, Positions]:
    """The route and the steps of one job's rows. Without a route of that name, the one that fits best is taken."""
    ways = derived.routes(job)
    named = [way for way in ways if way[0] == route]
    if not named and route is not None and job.routes:
        return route, [None] * len(rows)
    found = [(name, operations, _positions(rows, operations)) for name, operations in named or ways]
    if len(found) > 1:
        found.sort(key=lambda way: (-_fit(rows, way[1], way[2]), len(way[1])))
    return found[0][0], found[0][2]


def beyond(job: Job, route: str | None, rows: Sequence[Label], positions: Positions) -> list[int]:
    """The positions, with one past the route's end for each row that has none: its own number if possible."""
    last = len(dict(derived.routes(job)).get(route, ()))
    taken, steps = set(), []
    for row, position in zip(rows, positions, strict=True):
        if position is None:
            position = max(int(row.number), last + 1)
            while position in taken:
                position += 1
            taken.add(position)
        steps.append(position)
    return steps


def _positions(rows: Sequence[Label], operations: Sequence[Operation]) -> Positions:
    """By the shop's numbers, unless names, places or machines fit better, as when the plan has only positions."""
    numbers = [number_of(operation, position) for position, operation in enumerate(operations, 1)]
    by_number = _paired(rows, operations, [row.number for row in rows], numbers)
    order = sorted(range(len(rows)), key=lambda r: rows[r].number)
    counted = all(rows[r].number == place for place, r in enumerate(order, 1))
    both_own = not counted and any(o.number is not None for o in operations) and any(by_number)
    if both_own or _fit(rows, operations, by_number) == len(rows):
        return by_number
    ways = [by_number, _paired(rows, operations, [row.name for row in rows], [o.name for o in operations])]
    if all(row.number <= len(rows) + len(operations) for row in rows) or not any(o.number for o in operations):
        ways.append(_paired(rows, operations, [row.number for row in rows], range(1, len(operations) + 1)))
        if len(rows) * len(operations) <= _ALIGNED and (len(rows) != len(operations) or not counted):
            ways.append(_aligned(rows, order, operations))
    return max(ways, key=lambda way: _fit(rows, operations, way))


def _agrees(row: Label, operation: Operation) -> bool:
    if row.name is not None and operation.name is not None:
        return row.name.strip() == operation.name.strip()
    return row.machine is None or row.machine in operation.times


def _fit(rows: Sequence[Label], operations: Sequence[Operation], positions: Positions) -> int:
    return sum(_agrees(row, operations[p - 1]) for row, p in zip(rows, positions, strict=True) if p)


def _paired(
    rows: Sequence[Label], operations: Sequence[Operation], old: Sequence[Hashable], new: Sequence[Hashable]
) -> Positions:
    """Pairs equal keys. Parallel steps share a number, and a row that is left over is a step listed twice."""
    holders = defaultdict(list)
    for position, key in enumerate(new, 1):
        holders[key].append(position)
    positions: Positions = []
    taken: set[int] = set()
    for row, key in zip(rows, old, strict=True):
        options = holders.get(key, []) if key is not None else []
        if len(options) > 1:
            options = sorted(options, key=lambda p: (not _agrees(row, operations[p - 1]), p in taken))
        doubles = bool(options) and options[0] in taken and key == row.name
        positions.append(options[0] if options and not doubles else None)
        taken.update(options[:1])
    return positions


def _aligned(rows: Sequence[Label], order: Sequence[int], operations: Sequence[Operation]) -> Positions:
    """The most rows that can be paired in order with steps that agree."""
    most = [[0] * (len(operations) + 1) for _ in range(len(rows) + 1)]
    for i in reversed(range(len(rows))):
        for k in reversed(range(len(operations))):
            paired = most[i + 1][k + 1] + 1 if _agrees(rows[order[i]], operations[k]) else 0
            most[i][k] = max(paired, most[i + 1][k], most[i][k + 1])
    positions: Positions = [None] * len(rows)
    i = k = 0
    while i < len(rows) and k < len(operations):
        if _agrees(rows[order[i]], operations[k]):
            positions[order[i]] = k + 1
            i, k = i + 1, k + 1
        elif most[i + 1][k] >= most[i][k + 1]:
            i += 1
        else:
            k += 1
    return positions
