"""Calm replanning: a part of the budget plans afresh, and the rest repairs the plan that is being followed."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import NamedTuple

from ncsea import _core
from ncsea._solving.model import Model
from ncsea._solving.plans import start_of
from ncsea.algorithms.context import Context, Outcome, Start
from ncsea.result import Schedule
from ncsea.shop import Shop

_SHARE = 0.6  # of the budget, for the repair
_FROZEN_SHARE = 0.9  # with frozen work, which a plan made afresh seldom keeps
_SEARCHES = 2  # under a budget of evaluations, whatever the threads, so that a seed repeats the result
_COMPARED = 400_000  # operations over all the schedules made afresh, each of which is held against the old plan
_FEWEST = 6
_SECONDS_A_PLACING = 2e-6  # about what one core takes to time and weigh an operation of a finished schedule


class Calm(NamedTuple):
    """How calm a new plan is to be, in ticks, as `_core.Repair` takes it.

    Attributes:
        stability: The price of change.
        frozen_until: The work that was to start before this keeps its machine and turn.
        promised: If all has gone as planned so far, the old plan's penalty.
        makespan: When the old plan was to end.
        late_first: Whether lateness weighs before the penalty.
        unpark: Whether new work starts later rather than being parked.
        leads: For each operation, how much sooner than planned it is to start if it can; empty if none is.
    """

    stability: float = 1
    frozen_until: int | None = None
    promised: int | None = None
    makespan: int | None = None
    late_first: bool = False
    unpark: bool = False
    leads: Sequence[int] = ()


def repair_of(model: Model, old: Start, calm: Calm) -> _core.Repair:
    return _core.Repair(model.core, old.machine.tolist(), old.start.tolist(), old.resources.tolist(), calm)


def hurried(shop: Shop, schedule: Schedule) -> Schedule:
    """A schedule of the whole shop with the same machines and order, in which no work is held back."""
    model = Model.of(shop)
    return model.schedule(
        repair_of(model, start_of(model, {row[:2]: row for row in schedule.operations}), Calm()).hurried()
    )


def repaired(calm: Calm, context: Context, search: Callable[[Context], Outcome]) -> Outcome:
    """Schedules from calm to busy, of which one is preferred. The old plan is the context's first start."""
    budget, core, threads = context.budget, context.model.core, context.threads
    repair = repair_of(context.model, context.starts[0], calm)
    share, limit, most = (
        _SHARE if calm.frozen_until is None else _FROZEN_SHARE,
        budget.evaluations,
        context.max_schedules,
    )
    budget.closing, context.max_schedules = (share, math.inf), min(most, max(_FEWEST, _COMPARED // core.size))
    budget.evaluations = limit and max(1, round(limit * (1 - share)))
    outcome = search(context)
    budget.closing, context.max_schedules = (0, 0), most
    # An algorithm that has set its own budget has kept nothing back.
    budget.evaluations = limit or (budget.evaluations and 2 * budget.evaluations)
    budget.reserve = (len(outcome.front) + 2 * _FEWEST) * core.size * _SECONDS_A_PLACING / threads
    found: list[_core.Timetable] = []
    if budget.stopped_by is None:
        searches, left = threads if budget.evaluations is None else _SEARCHES, budget.evaluations_left
        found, used = repair.search(left, budget.seconds_left, searches, threads, context.seed, _watching(context))
        budget.used += used
    front, best = repair.choose(found, outcome.front, threads)
    if front[best].score[0] > context.model.horizon:  # the old plan lies beyond the shifts that are written out
        return outcome
    covered = [timetable for timetable in front if timetable.score[0] <= context.model.horizon]
    proven = outcome.proven and calm.frozen_until is None
    return replace(outcome, front=_thinned(covered, best, most), preferred=front[best], proven=proven)


def _watching(context: Context) -> Callable[[], bool]:
    """Whether to stop. It is asked often, and so tells the progress too."""

    def stop() -> bool:
        if context.on_progress is not None:
            context.on_progress(context.budget.progress)
        return context.budget.requested()

    return stop


def _thinned(front: list[_core.Timetable], best: int, most: int) -> list[_core.Timetable]:
    """The preferred schedule, the calm ones that others beat, and the rest for hypervolume."""
    if len(front) <= most:
        return front
    unbeaten: list[int] = []
    for k, timetable in enumerate(front):
        if not unbeaten or timetable.score[1] < front[unbeaten[-1]].score[1]:
            unbeaten.append(k)
    kept = {best, *sorted({*range(len(front))} - {*unbeaten})[: (most - 1) // 4]}
    if len(kept) < most:
        kept |= {unbeaten[k] for k in _core.best_subset([front[k].score[:2] for k in unbeaten], most - len(kept))}
    return [front[k] for k in sorted(kept)]
