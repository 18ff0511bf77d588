"""How far a new plan departs from the one that was being followed."""

from __future__ import annotations

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from ncsea._values.assignment import Assignment

Key = tuple[str, int]


@dataclass(frozen=True, kw_only=True)
class Moves:
    """What a replanned schedule asks of the floor. An operation, as job and step, is in the first list that applies.

    Attributes:
        machine: It has another machine, or its job another route.
        order: It has left its turn: these are the fewest that must be moved to turn the old work lists into the new.
        resources: It has another person or tool.
        start: It has another start.
        late: The jobs that are late, and were not in the old plan. It is empty if the result has no shop.
        waiting: How many operations of the old plan are still to start.
    """

    __module__ = "ncsea.result"

    machine: Sequence[Key] = ()
    order: Sequence[Key] = ()
    resources: Sequence[Key] = ()
    start: Sequence[Key] = ()
    late: Sequence[str] = ()
    waiting: int = 0

    @property
    def count(self) -> int:
        """How many operations change machine or order."""
        return len(self.machine) + len(self.order)


def between(old: Iterable[Assignment], new: Iterable[Assignment], now: float, late: Iterable[str]) -> Moves:
    """The moves of the work that starts at `now` or later."""
    before = {row[:2]: row for row in old}
    pairs = [(was, row) for row in new if row.start >= now and (was := before.get(row[:2]))]
    moved = {row[:2]: None for was, row in pairs if (was.machine, was.route) != (row.machine, row.route)}
    lines = defaultdict(list)
    for was, row in pairs:
        if row.machine is not None and row[:2] not in moved:
            lines[row.machine].append((row.start, was.start, row[:2]))
    turned = {key for line in lines.values() for key in _out_of_turn(sorted(line))}
    stay = [(was, row) for was, row in pairs if row[:2] not in moved and row[:2] not in turned]
    return Moves(
        machine=tuple(moved),
        order=tuple(row[:2] for _, row in pairs if row[:2] in turned),
        resources=tuple(row[:2] for was, row in stay if was.resources != row.resources),
        start=tuple(row[:2] for was, row in stay if was.resources == row.resources and was.start != row.start),
        late=tuple(late),
        waiting=len(pairs),
    )


def _out_of_turn(line: Sequence[tuple[float, float, Key]]) -> list[Key]:
    """All but a longest run whose old starts never fall. The line has new start, old start and key, in order."""
    least: list[float] = []  # the least old start with which a run of each length can end
    ending: list[list[int]] = []  # and the places at which one does
    for place, (_, was, _) in enumerate(line):
        length = bisect_right(least, was)
        least[length : length + 1] = [was]
        ending += [[]] * (length == len(ending))
        ending[length].append(place)
    kept, after = set(), None
    for places in reversed(ending):  # of several that will do, the one that has moved least has kept its turn
        able = (p for p in places if after is None or (p < after and line[p][1] <= line[after][1]))
        kept.add(after := min(able, key=lambda p: abs(line[p][0] - line[p][1])))
    return [key for place, (_, _, key) in enumerate(line) if place not in kept]
