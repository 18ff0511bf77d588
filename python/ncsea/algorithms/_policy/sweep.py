"""`--algorithm policy`: a front from a sweep of preferences, with no search."""

from __future__ import annotations

import os

import numpy as np

from ncsea import _core
from ncsea._values import derived
from ncsea.algorithms._memetic.reporter import Reporter
from ncsea.algorithms._policy import file
from ncsea.algorithms._policy.series import Series
from ncsea.algorithms.context import Context, Outcome
from ncsea.errors import InputError, shown
from ncsea.formats._input import within

_EVALUATIONS = 100  # when no budget is given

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
    search = _core.Search(shop, context.objective)
    reporter, series = Reporter(context, search), Series(context, search, weights, np.random.default_rng(context.seed))
    while not series.built or not reporter.ended:
        series.build(series.built)
        reporter.review(series.seconds)
    used = frozenset() if context.shop is None else derived.used(context.shop)
    if unseen := list(dict.fromkeys(words for key, words in _BLIND.items() if key in used)):
        reporter.notes.append(f"The policy keeps every rule, but does not plan ahead for: {', '.join(unseen)}.")
    return reporter.outcome()


def _weights(context: Context) -> file.Weights:
    path = context.settings(policy=None)["policy"]
    if path is None:
        return file.shipped()
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"options, policy: expected the path of a file from `ncsea train`, not {shown(path)}")
    with within("options, policy"):
        return file.read(path)
