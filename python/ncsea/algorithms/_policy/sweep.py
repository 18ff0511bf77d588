"""`--algorithm policy`: a front from a sweep of preferences, with no search."""

from __future__ import annotations

import os
from time import perf_counter

import numpy as np

from ncsea import _core
from ncsea._values import derived
from ncsea.algorithms._memetic.reporter import Reporter
from ncsea.algorithms._policy import Pass, file
from ncsea.algorithms.context import Context, Outcome
from ncsea.errors import InputError, shown
from ncsea.formats._input import within

_EVALUATIONS = 100  # when no budget is given
_PLAIN = 6  # so many schedules come from the network as it is; each later one from a copy with noise in its weights
_NOISE = (0.02, 0.07)  # the range of that noise
_MAKESPAN_EVERY = 5  # one schedule in so many ignores the penalty
_LARGEST_BATCH = 16
_BATCH_OPERATIONS = 10_000  # the budget is looked at after so many operations are placed
_GOLDEN = (5**0.5 - 1) / 2  # steps of this size spread evenly, wherever they stop

# Rules that every schedule keeps and pays for, but that no feature shows to the network.
_BLIND = {
    "job.routes": "the choice of route",
    "operation.blocking": "blocking",
    "operation.max_lag": "longest lags",
    "operation.transfer_lots": "transfer lots",
    "operation.pin": "pins",
    "machine.batch": "how full a batch is",
    "job.flow_weight": "flow time",
    "shop.flow_weight": "flow time",
    "shop.transport": "transport times",
}


def run(context: Context) -> Outcome:
    """Builds schedules until the budget is spent, and keeps those that no other beats."""
    weights, budget, shop = _weights(context), context.budget, context.model.core
    if budget.seconds is None and budget.evaluations is None:
        budget.evaluations = _EVALUATIONS
    search, dispatcher = _core.Search(shop, context.objective), _core.Dispatcher(shop)
    reporter, rng = Reporter(context, search), np.random.default_rng(context.seed)
    objective = context.objective if dispatcher.has_penalty else "makespan"
    shortest, seconds = None, 0.0
    while shortest is None or not reporter.ended:
        count = min(max(2, min(_LARGEST_BATCH, _BATCH_OPERATIONS // shop.size)), budget.used, budget.evaluations_left)
        if budget.seconds is not None and seconds:
            count = min(count, int(budget.seconds_left / seconds))
        turns, began = range(budget.used, budget.used + max(1, count)), perf_counter()
        noise = [rng.uniform(*_NOISE) * (turn >= _PLAIN) * rng.standard_normal(len(weights)) for turn in turns]
        passes: list[Pass] = [(row, _preference(turn, objective), shortest, 0, 0) for row, turn in enumerate(turns)]
        dispatcher.offer(search, (weights + np.array(noise)).astype(np.float32), passes, context.threads)
        budget.used += len(turns)
        first, seconds = int(search.points()[0, 0]), (perf_counter() - began) / len(turns)
        shortest = first if shortest is None else min(shortest, first)
        reporter.review(seconds)
    used = frozenset() if context.shop is None else derived.used(context.shop)
    if unseen := list(dict.fromkeys(words for key, words in _BLIND.items() if key in used)):
        reporter.notes.append(f"The policy keeps every rule, but does not plan ahead for: {', '.join(unseen)}.")
    return reporter.outcome()


def _preference(turn: int, objective: str) -> float | None:
    """The first schedule ignores the penalty: the caps of the others count from its makespan."""
    if turn == 0 or objective == "makespan":
        return None
    if objective == "penalty":
        return 1.0
    if turn > _PLAIN and turn % _MAKESPAN_EVERY == 0:
        return None
    # The front is steepest at its short end, so more schedules go there.
    return (1.0, 0.0)[turn - 1] if turn < 3 else ((turn - 2) * _GOLDEN % 1) ** 2


def _weights(context: Context) -> file.Weights:
    path = context.settings(policy=None)["policy"]
    if path is None:
        return file.shipped()
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"options, policy: expected the path of a file from `ncsea train`, not {shown(path)}")
    with within("options, policy"):
        return file.read(path)
