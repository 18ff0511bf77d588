"""The last moments of a search go to a better bound on the penalty, which the best schedule found helps to aim."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import replace

from ncsea import _core
from ncsea._values import derived
from ncsea.algorithms.context import Context, Outcome
from ncsea.shop import Shop

_SHARE, _MOST_SECONDS = 0.03, 0.3  # of a time limit
_CELLS_A_SECOND = 6 * 10**7  # about what one core does
_CELLS_AN_EVALUATION = 10
_CELLS_AN_OPERATION = 4000  # with fewer the prices find nothing, and the search had better keep the time
_COMPETING = frozenset(("job.due_window", "job.completion_weight", "shop.completion_weight"))


def allowance(seconds: float) -> float:
    """The seconds that a search of this length spends on the bound."""
    return min(_SHARE * seconds, _MOST_SECONDS)


def effort(seconds: float) -> int:
    """The cells that can be looked at in so long."""
    return int(seconds * _CELLS_A_SECOND)


def bounded(shop: Shop, context: Context, algorithm: Callable[[Context], Outcome]) -> Outcome:
    """The outcome of an algorithm; if it has bounds, with one that counts the competition among the jobs."""
    budget = context.budget
    hopeless = shop.size * _CELLS_AN_OPERATION > effort(allowance(budget.seconds or math.inf))
    if context.objective == "makespan" or hopeless or _COMPETING.isdisjoint(derived.used(shop)):
        return algorithm(context)
    budget.bounding = (_SHARE, _MOST_SECONDS)
    outcome = algorithm(context)
    budget.bounding = (0, 0)
    if outcome.bounds is None or outcome.proven or budget.requested():
        return outcome
    (shortest, least), (makespan, penalty, violation) = outcome.bounds, outcome.front[-1].score
    if violation or penalty <= least:
        return outcome
    if budget.evaluations_left <= 0:  # the clock must not decide, so that a seed repeats the bound too
        seconds, cells = budget.seconds_left, min(_CELLS_AN_EVALUATION * budget.used, effort(_MOST_SECONDS))
    else:
        seconds = allowance(min(budget.seconds or math.inf, budget.elapsed))
        cells = effort(seconds)
    least = max(least, _core.priced_bound(context.model.core, makespan, penalty, cells, seconds, budget.requested))
    proven = penalty <= least and (context.objective == "penalty" or makespan <= shortest)
    return replace(outcome, bounds=(shortest, least), proven=proven)
