"""The last moments of a solve go to choosing, among plans of one score, the one that a planner would follow."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import replace

from ncsea import _core
from ncsea._values import derived
from ncsea._values.delivery import has_paper_weights
from ncsea.algorithms.context import Context, Outcome
from ncsea.shop import Shop

TIMINGS = ("compact", "early")

_SHARE = {True: 0.08, False: 0.04}  # of a time limit at most, with and without dates
_WORTH = 48  # with dates, no order is parked for more than two days to save an hour of changeover
_SECONDS_A_PLACING = 1e-6  # about what one core takes to time an operation anew
_ORDERING_SECONDS = {True: 0.3, False: 0.03}  # for trying other orders, with and without changeovers or windows
_PLACINGS_AN_EVALUATION = 5
_FEWEST_PLACINGS = 50_000  # enough for a small shop whose search has ended at once


def polished(shop: Shop, context: Context, search: Callable[[Context], Outcome]) -> Outcome:
    """The outcome of a search, with the same scores, the least changeover, and then the least waiting."""
    budget, core = context.budget, context.model.core
    ordering = _ORDERING_SECONDS[not derived.used(shop).isdisjoint(("machine.setups", "job.due_window"))]
    schedules = context.max_schedules if context.objective == "both" and ordering > _ORDERING_SECONDS[False] else 1
    wanted = ordering + schedules * core.size * _SECONDS_A_PLACING / context.threads
    budget.closing = _SHARE[shop.start is not None], wanted
    outcome = search(context)
    budget.closing = 0, 0
    if budget.requested():
        seconds = 0.0
    elif budget.seconds is None:  # no clock may decide, so that a seed repeats the polish too
        seconds = math.inf
    else:
        seconds = min(wanted, budget.seconds_left + budget.reserve / 2)
    placings = 2**62 if budget.evaluations is None else max(_FEWEST_PLACINGS, _PLACINGS_AN_EVALUATION * budget.used)
    worth = None if shop.start is None else _WORTH
    front = _core.polished(core, outcome.front, placings, seconds, context.threads, has_paper_weights(shop), worth)
    return replace(outcome, front=front)
