"""The checker: it works out each end from the machine and the start, and only then reads the claims."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import pairwise

from ncsea._values import fields
from ncsea._values.origin import Origin
from ncsea.errors import InputError, shown
from ncsea.reference import _order, _resources
from ncsea.reference._history import History
from ncsea.reference._machines import Queues
from ncsea.reference._objectives import Score, score
from ncsea.reference._pareto import dominates
from ncsea.reference._plant import Plant
from ncsea.reference._reading import LARGEST, Reading, as_float, is_number
from ncsea.reference._violation import Rule, Violation
from ncsea.result import Actual, Assignment, Result, Schedule
from ncsea.shop import Shop


def check(
    shop: Shop,
    schedule: Schedule,
    *,
    now: float | None = None,
    previous: Schedule | None = None,
    actuals: Iterable[Actual] | None = None,
) -> list[Violation]:
    """Every rule that a schedule breaks, and every claim of it that is false. An empty list is a pass.

    Args:
        shop: What was planned; for a replanned schedule, the shop as it is now.
        schedule: From any source, with its operations in any order.
        now: For a replanned schedule, the time of the replanning.
        previous: For a replanned schedule, the one that it replaces.
        actuals: For a replanned schedule, `Result.actuals`; by default those of the result that it comes from.

    Raises:
        InputError: An argument is of the wrong kind, or only one of `now` and `previous` is given.
    """
    if not isinstance(schedule, Schedule):
        raise InputError(f"schedule: expected a Schedule, not {shown(schedule)}; check_result takes a Result")
    plant = Plant.of(shop)
    history = History(plant, now, previous, _actuals(schedule, now, actuals))
    return _Judgement(plant, schedule.operations, history).violations(schedule)


def check_result(shop: Shop, result: Result) -> list[Violation]:
    """What `check` finds in each schedule of a result, and what keeps them from being a front."""
    if not isinstance(result, Result):
        raise InputError(f"result: expected a Result, not {shown(result)}")
    plant = Plant.of(shop)
    history = History(plant, result.now, result.previous, result.actuals)
    found, scores = [], {}
    for number, schedule in enumerate(result.schedules, 1):
        judgement = _Judgement(plant, schedule.operations, history)
        found += [replace(violation, schedule=number) for violation in judgement.violations(schedule)]
        if judgement.complete:
            scores[number] = judgement.score
    return [*found, *_front(scores, result)]


def measure(
    shop: Shop,
    schedule: Schedule | Iterable[Assignment],
    *,
    now: float | None = None,
    previous: Schedule | None = None,
    actuals: Iterable[Actual] | None = None,
) -> Score:
    """The makespan, penalty and violation that follow from the machines, resources and starts alone.

    It judges nothing, and leaves out an operation that is missing, unknown or on a wrong machine or resource.
    """
    plant = Plant.of(shop)
    if isinstance(schedule, Schedule):
        rows, actuals = schedule.operations, _actuals(schedule, now, actuals)
    else:
        rows = fields.items_of(Assignment, schedule, "schedule")
    return _Judgement(plant, rows, History(plant, now, previous, actuals)).score


def _actuals(schedule: Schedule, now: float | None, given: Iterable[Actual] | None) -> Iterable[Actual] | None:
    origin = Origin.of(schedule)
    return origin.actuals if given is None and origin.now == now else given


class _Judgement:
    """Some assignments under every rule."""

    def __init__(self, plant: Plant, assignments: Iterable[Assignment], history: History) -> None:
        self._reading = Reading(plant, assignments, history)
        self._plan, self.complete = self._reading.plan, self._reading.complete
        self._queues = Queues(self._plan)
        self._overloads, shortfalls = _resources.judge(self._plan)
        self.score, self._misses = score(self._plan, self._queues, shortfalls)

    def violations(self, claims: Schedule) -> list[Violation]:
        return [
            *self._reading.faults,
            *_order.faults(self._plan),
            *self._queues.faults,
            *self._overloads,
            *self._misses,
            *(self._false_claims(claims) if self.complete else ()),
        ]

    def _false_claims(self, claims: Schedule) -> Iterator[Violation]:
        plant, true = self._plan.plant, self.score
        leeway = plant.shop.changeover_weight * plant.plain(self._queues.leeway)
        figures: dict[Rule, tuple[float, float, float]] = {
            "makespan": (claims.makespan, true.makespan, true.makespan),
            "penalty": (claims.penalty, true.penalty, true.penalty + leeway),
        }
        for rule, (claim, least, most) in figures.items():
            if not _is_finite(claim) or not _is_within(as_float(claim), least, most):
                yield Violation(rule, f"the {rule} is given as {shown(claim)}, but is {least}")
        limit = plant.shop.penalty_limit
        in_doubt = self._queues.in_doubt or (limit is not None and true.penalty + leeway > limit and leeway > 0)
        if claims.feasible != true.feasible and not (true.feasible and in_doubt):
            truth = "keeps every limit" if true.feasible else "misses a limit"
            yield Violation("feasible", f"it is marked {'in' * true.feasible}feasible, but {truth}")


def _is_within(claim: float, least: float, most: float) -> bool:
    """Another program may have summed in floats."""
    return math.isclose(claim, min(max(claim, least), most), rel_tol=1e-13, abs_tol=1e-10)


def _is_finite(value: object) -> bool:
    return is_number(value) or (isinstance(value, int | float) and LARGEST <= value < 1e300)


def _front(scores: dict[int, Score], result: Result) -> Iterator[Violation]:
    for (before, a), (number, b) in pairwise(scores.items()):
        if b.makespan < a.makespan:
            message = f"its makespan is below that of schedule {before}; a front goes by rising makespan"
            yield Violation("front", message, schedule=number)
    best = None  # in this order, a point is dominated by some point exactly if it is by the best so far
    for number in sorted(scores, key=lambda number: (scores[number].violation, *scores[number])):
        point = scores[number]
        if best is not None and dominates(scores[best][:2], point[:2], scores[best].violation, point.violation):
            if not _is_calmer(result, number, best):
                yield Violation("front", f"it is dominated by schedule {best}", schedule=number)
        elif best is None or point.penalty < scores[best].penalty:
            best = number


def _is_calmer(result: Result, number: int, other: int) -> bool:
    """After replanning, a schedule earns its place by changing less than the one that beats it."""
    if result.previous is None:
        return False

    def change(schedule: Schedule) -> tuple[int, int]:
        return result.moves(schedule).count, sum(c.kind not in ("end", "cancelled") for c in result.changes(schedule))

    return change(result.schedules[number - 1]) < change(result.schedules[other - 1])
