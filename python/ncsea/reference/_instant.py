"""The order of operations that start on one machine at one instant.

Operations of no length may share a start, and then the start times do not tell their order. No time
passes between them, so an order is possible if it needs no changeover and keeps the order of the jobs.
Finding one is a Hamiltonian path problem over the families; a depth-first search settles it.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from itertools import groupby
from operator import attrgetter
from typing import NamedTuple

from ncsea.errors import shown
from ncsea.reference._calendar import Time
from ncsea.reference._plan import Plan
from ncsea.reference._plant import Family, Station, Step
from ncsea.reference._turn import Turn
from ncsea.reference._violation import Violation, broken

_TRIES = 50_000  # states that one search may visit, beyond one for each operation
_Cost = tuple[int, int, Time]  # changeovers without room, soft violations, and changeover time that has a price


class _Path(NamedTuple):
    """An order of a machine's turns so far: those of one instant, after an `earlier` path."""

    cost: _Cost
    turns: Sequence[Turn]
    earlier: _Path | None


class Arrangement:
    """The best order of a machine's turns, which are given by start.

    Attributes:
        faults: One for each instant whose turns have no possible order.
        doubts: At how many instants the order makes a difference.
    """

    def __init__(self, plan: Plan, machine: Station, queue: Sequence[Turn]) -> None:
        self._plan, self._machine = plan, machine
        self.faults: list[Violation] = []
        self.doubts = 0
        paths = [_Path((0, 0, 0), (), None)]  # the cheapest that ends with each family
        for _, together in groupby(queue, attrgetter("start")):
            paths = self._extend(paths, list(together))
        path: _Path | None = min(paths, key=attrgetter("cost"))
        self.turns: list[Turn] = []
        while path:
            self.turns += reversed(path.turns)
            path = path.earlier
        self.turns.reverse()

    def _extend(self, paths: Sequence[_Path], turns: Sequence[Turn]) -> list[_Path]:
        entries = {
            family: min((_Path(self._cost(path, turn), (), path) for path in paths), key=attrgetter("cost"))
            for family, turn in {turn.family: turn for turn in turns}.items()
        }
        as_given = [entries[turns[0].family]._replace(turns=turns)]
        if len(turns) == 1 or turns[0].past or any(turn.end > turn.start for turn in turns[:-1]):
            return as_given
        self.doubts += len(entries) > 1
        found: dict[Family, _Path] = {}
        for strict in (True, False):
            search = _Search(self._plan, self._machine, turns, strict)
            for cost in sorted({entry.cost for entry in entries.values()}):
                first = [family for family, entry in entries.items() if entry.cost == cost]
                total = cost[0], cost[1] + (not strict), cost[2]
                for last in search.last_families:
                    if (last not in found or total < found[last].cost) and (order := search.order(first, last)):
                        found[last] = _Path(total, order, entries[order[0].family].earlier)
            if not self._machine.forbidden and all(turn.release == turn.end for turn in turns):
                break
        if not found:
            self.faults.append(self._no_order(turns, search.gave_up))
        return list(found.values()) or as_given

    def _cost(self, path: _Path, turn: Turn) -> _Cost:
        machine, last = self._machine, path.turns[-1] if path.turns else None
        family, end, release = (last.family, last.end, last.release) if last else (machine.initial_family, 0, 0)
        no_room, blocked = (turn.start < machine.ready(family, time, turn.family) for time in (end, release))
        time = machine.setups.get((family, turn.family), 0) if self._plan.plant.changeover_weight else 0
        faults, misses, spent = path.cost
        return faults + no_room, misses + blocked + ((family, turn.family) in machine.forbidden), spent + time

    def _no_order(self, turns: Sequence[Turn], gave_up: bool) -> Violation:
        verdict = "none of the many orders that were tried" if gave_up else "no order of them"
        return broken(
            "changeover",
            turns[-1].runs[0],
            f"it is one of {len(turns)} operations that start on {shown(self._machine.name)} at "
            f"{self._plan.plant.plain(turns[0].start)}, and {verdict} leaves room for the changeovers",
        )


class _Search:
    """Orders of turns with one start, of which at most the last has a length. Sets of them are bits.

    If `strict`, an order has no forbidden succession, and nothing comes after a turn that blocks.

    Attributes:
        last_families: With which an order might end.
        gave_up: Whether a search ended before it had tried every order.
    """

    def __init__(self, plan: Plan, machine: Station, turns: Sequence[Turn], strict: bool) -> None:
        self._turns = turns
        self._barred = machine.setups.keys() | machine.forbidden if strict else machine.setups.keys()
        self._needs = _predecessors(plan, turns)
        final, count = turns[-1], len(turns)
        stays = (final.release if strict else final.end) > final.start
        if stays:
            self._needs[-1] = (1 << count - 1) - 1
        self.last_families = [final.family] if stays else list(dict.fromkeys(turn.family for turn in turns))
        awaited = 0
        for needs in self._needs[: count - stays]:
            awaited |= needs
        # Turns of one family for which none waits are interchangeable once they can start.
        self._kinds = [(turn.family, i if awaited >> i & 1 else -1) for i, turn in enumerate(turns)]
        self._members: dict[Family, int] = defaultdict(int)
        for i, turn in enumerate(turns):
            self._members[turn.family] |= 1 << i
        self.gave_up = False

    def order(self, first: Collection[Family], last: Family) -> list[Turn]:
        """One that begins with one of the families `first` and ends with `last`; empty if there is none."""
        everything = (1 << len(self._turns)) - 1
        stack = [(everything, i, 0) for i in self._moves(everything, first)]
        seen, taken = set(), list[Turn]()
        while stack:
            left, i, depth = stack.pop()
            taken[depth:] = [self._turns[i]]
            left, family = state = left ^ 1 << i, self._turns[i].family
            if not left and family == last:
                return taken
            if state in seen or not left & self._members[last] or not self._reaches_all(left, family):
                continue
            seen.add(state)
            if len(seen) > _TRIES + len(self._turns):
                self.gave_up = True
                break
            moves = [(self._turns[i].family, i) for i in self._moves(left, self._followers(left, family))]
            moves.sort(key=lambda move: (move[0] != last, move[0] == family))
            stack += [(left, i, depth + 1) for _, i in moves]
        return []

    def _moves(self, left: int, families: Collection[Family]) -> Iterator[int]:
        """The turns that can come next."""
        ready = (i for i, needs in enumerate(self._needs) if left >> i & 1 and not needs & left)
        return (i for (family, _), i in {self._kinds[i]: i for i in ready}.items() if family in families)

    def _followers(self, left: int, family: Family) -> list[Family]:
        return [f for f, members in self._members.items() if members & left and (family, f) not in self._barred]

    def _reaches_all(self, left: int, family: Family) -> bool:
        reached = self._followers(left, family)
        for known in reached:
            reached += [f for f in self._followers(left, known) if f not in reached]
        return not left & ~sum(self._members[f] for f in reached)


def _predecessors(plan: Plan, turns: Sequence[Turn]) -> list[int]:
    """For each turn, the set of those that must come before it."""
    instant, bits = turns[0].start, {run.step: 1 << i for i, turn in enumerate(turns) for run in turn.runs}
    needs = []
    for i, turn in enumerate(turns):
        reached = [run.step for run in turn.runs]
        known, found = set(reached), 0
        for step in reached:  # grows as it goes
            for other in _awaited(plan, step):
                if other not in known and other in plan.runs and plan.runs[other].start >= instant:
                    known.add(other)
                    found |= bits.get(other, 0)
                    if other not in bits:
                        reached.append(other)
        needs.append(found & ~(1 << i))
    return needs


def _awaited(plan: Plan, step: Step) -> Iterator[Step]:
    yield from step.follows
    jobs = plan.plant.jobs
    for name, number in [*((part, None) for part in jobs[step.job].after), *(link[:2] for link in step.links)]:
        if run := plan.find(name, number):
            yield from jobs[name].ways[run.step.route].steps if number is None else (run.step,)
