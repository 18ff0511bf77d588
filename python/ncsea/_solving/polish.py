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
_SECONDS_A_PLACING = 1.5e-6  # about what one core takes to time an operation anew
_GRACE = 0.025  # the seconds that it may take after a stop or the limit
_FIRST_SHARE = 0.12  # of a time limit at most, to time the recommended schedule of a very large shop
_ORDERING_SECONDS = {True: 0.3, False: 0.03}  # for trying other orders, with and without changeovers or windows
_PLACINGS_AN_EVALUATION = {True: 2, False: 1}  # about the same shares under a budget of evaluations
_FEWEST_PLACINGS = 50_000  # enough for a small shop whose search has ended at once


def polished(shop: Shop, context: Context, search: Callable[[Context], Outcome]) -> Outcome:
    """The outcome of a search, with the same scores, the least changeover, and then the least waiting."""
    budget, core = context.budget, context.model.core
    ordering = _ORDERING_SECONDS[not derived.used(shop).isdisjoint(("machine.setups", "job.due_window"))]
    schedules = context.max_schedules if context.objective == "both" and ordering > _ORDERING_SECONDS[False] else 1
    one = core.size * _SECONDS_A_PLACING  # a schedule that is begun is finished
    wanted = ordering + schedules * one / context.threads
    needed = 1.2 * one / (budget.seconds or math.inf)
    budget.closing = max(_SHARE[shop.start is not None], needed if needed <= _FIRST_SHARE else 0), wanted
    outcome = search(context)
    budget.closing = 0, 0
    left = 0.0 if budget.requested() else budget.seconds_left + budget.reserve / 4
    if one > max(left, 0) + _GRACE:
        return outcome
    # With no limit no clock may decide, so that a seed repeats the polish too.
    seconds = left if left == math.inf else max(0, min(wanted, left - one))
    earned = _PLACINGS_AN_EVALUATION[shop.start is not None] * budget.used
    placings = 2**62 if budget.evaluations is None else max(_FEWEST_PLACINGS, earned)
    worth = None if shop.start is None else _WORTH
    front = _core.polished(core, outcome.front, placings, seconds, context.threads, has_paper_weights(shop), worth)
    return replace(outcome, front=front)
