"""The rules of a machine: one operation or batch at a time, blocking, and changeovers."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import pairwise
from operator import attrgetter

from ncsea._values.numbers import exact, plain
from ncsea.errors import shown
from ncsea.reference._calendar import Time
from ncsea.reference._instant import Arrangement
from ncsea.reference._plan import Plan
from ncsea.reference._plant import Station
from ncsea.reference._timing import Run
from ncsea.reference._turn import Turn, turns
from ncsea.reference._violation import Miss, Violation, broken, named


class Queues:
    """What each machine does, in order, and what is wrong with that.

    Operations of no length may share an instant. If `as_added`, they ran in the order of the plan's runs;
    if not, in whichever order suits the changeovers best.

    Attributes:
        turns: By machine.
        leeway: How much more changeover another order of such operations might have.
        in_doubt: Whether another order of them might be infeasible.
    """

    def __init__(self, plan: Plan, as_added: bool = False) -> None:
        self._plant = plant = plan.plant
        self.turns: dict[str, list[Turn]] = {}
        self.faults: list[Violation] = []
        self.misses: list[Miss] = []
        self.leeway: Time = 0
        self.in_doubt = False
        queues: dict[str | None, list[Run]] = defaultdict(list)
        for run in plan.runs.values():
            queues[run.machine].append(run)
        for name, machine in plant.machines.items():
            queue = turns(plan, machine, queues[name])
            queue.sort(key=attrgetter("start", "end") if as_added else attrgetter("start", "end", "release"))
            if machine.batch is not None:
                self.faults += (fault for turn in queue if not turn.past for fault in _batch(machine, turn.runs))
            clear = self._without_overlaps(machine, queue)
            if (machine.setups or machine.forbidden) and not as_added and _share_a_start(clear):
                best = Arrangement(plan, machine, clear)
                self.faults += best.faults
                self.leeway += best.doubts * 2 * max(machine.setups.values(), default=0)
                self.in_doubt |= bool(best.doubts and machine.forbidden)
                queue, clear = best.turns if len(clear) == len(queue) else queue, best.turns
            for before, turn in zip([None, *clear], clear, strict=False):
                self._follow(machine, before, turn)
            for place, turn in enumerate(queue):
                turn.place = place
            self.turns[name] = queue

    def _without_overlaps(self, machine: Station, queue: Sequence[Turn]) -> list[Turn]:
        plain, clear = self._plant.plain, list(queue[:1])
        for turn in queue[1:]:
            last = clear[-1]
            if turn.start < last.end and not turn.past:
                busy = f"{shown(machine.name)} is busy with {named(last.runs[0])} until {plain(last.end)}"
                self.faults.append(broken("overlap", turn.runs[0], f"it starts at {plain(turn.start)}, but {busy}"))
            if turn.past and turn.end < last.end:  # facts may overlap, and what comes next waits for all
                turn.end, turn.release = last.end, max(turn.release, last.end)
            if turn.past or turn.end > last.end or turn.start >= last.end:
                clear.append(turn)
        return clear

    def _follow(self, machine: Station, before: Turn | None, turn: Turn) -> None:
        """Judges the passage from one turn to the next. Before the first comes the initial family, at time 0."""
        family, end, release = (before.family, before.end, before.release) if before else (machine.initial_family, 0, 0)
        turn.before, turn.changeover = before, machine.setups.get((family, turn.family), 0)
        if turn.past or turn.start < end:
            return
        plant, run = self._plant, turn.runs[0]
        if machine.forbidden and (family, turn.family) in machine.forbidden:
            message = f"family {shown(turn.family)} may not directly follow {shown(family)} on {shown(machine.name)}"
            self.misses.append(Miss(plant.scale, broken("forbidden", run, message)))
        if turn.changeover and turn.start < (ready := machine.ready(family, end, turn.family)):
            after = f", after {named(before.runs[0])}," if before else ""
            message = (
                f"it starts at {plant.plain(turn.start)}, but the changeover of {shown(machine.name)} from "
                f"{shown(family)} to {shown(turn.family)}{after} lasts until {plant.plain(ready)}"
            )
            self.faults.append(broken("changeover", run, message))
        elif before and release > end and turn.start < machine.ready(family, release, turn.family):
            message = (
                f"it starts at {plant.plain(turn.start)}, but {named(before.runs[0])} blocks {shown(machine.name)} "
                f"until {plant.plain(release)}" + ", and a changeover must follow" * bool(turn.changeover)
            )
            self.misses.append(Miss(plant.scale, broken("blocking", run, message)))


def _share_a_start(queue: Sequence[Turn]) -> bool:
    return any(before.start == turn.start for before, turn in pairwise(queue))


def _batch(machine: Station, runs: Sequence[Run]) -> Iterator[Violation]:
    """A batch is of one family, and fits into the machine."""
    family = runs[0].step.operation.family
    for run in runs[1:]:
        if run.step.operation.family != family:
            families = f"is of family {shown(run.step.operation.family)}, not {shown(family)}"
            yield broken("batch", run, f"it is in a batch with {named(runs[0])}, but {families}")
    size = sum(exact(run.step.operation.size) for run in runs)
    if machine.batch is not None and size > machine.batch:
        takes = f"{shown(machine.name)} takes {plain(machine.batch)}"
        yield broken("batch", runs[-1], f"its batch has a size of {plain(size)}, but {takes}")
