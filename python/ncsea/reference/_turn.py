"""A turn on a machine: an operation or a batch, from its start until the machine is free of it."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from ncsea.reference._calendar import Time
from ncsea.reference._plan import Plan
from ncsea.reference._plant import Station
from ncsea.reference._timing import Run


class Turn:
    """Runs that start and end together.

    Attributes:
        release: When the machine is free again.
        before: The turn before it, once the machine's order is known.
        changeover: The working time of the changeover before it, likewise.
        place: How many turns come before it, likewise.
    """

    __slots__ = ("before", "changeover", "end", "family", "past", "place", "release", "runs", "start")

    def __init__(self, plan: Plan, runs: Sequence[Run]) -> None:
        first = runs[0]
        self.runs, self.start, self.end, self.past = runs, first.start, first.end, first.past
        self.family = first.step.operation.family
        self.release: Time = max([release(plan, run) for run in runs]) if len(runs) > 1 else release(plan, first)
        self.before: Turn | None = None
        self.changeover: Time = 0
        self.place = 0


def release(plan: Plan, run: Run) -> Time:
    """When a part leaves its machine: at its end, or if it blocks, once the steps that follow have started."""
    if not run.step.operation.blocking:
        return run.end
    return max([run.end, *(plan.runs[step].start for step in run.step.followers if step in plan.runs)])


def turns(plan: Plan, machine: Station, runs: Iterable[Run]) -> list[Turn]:
    """A machine's runs as turns, in the order in which each first appears."""
    if machine.batch is None:
        return [Turn(plan, (run,)) for run in runs]
    groups: dict[object, list[Run]] = {}
    for run in runs:
        groups.setdefault((run.start, run.end) if run.end > run.start else run.step, []).append(run)
    return [Turn(plan, group) for group in groups.values()]
