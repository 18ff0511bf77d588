"""Hands slices of trials to Rust, and charges them to the budget."""

from __future__ import annotations

import math
from time import perf_counter

import numpy as np

from ncsea import _core
from ncsea.algorithms._memetic.pace import Pace, Slice
from ncsea.algorithms._memetic.trial import Member, Trial
from ncsea.algorithms._memetic.tuning import PACING
from ncsea.algorithms.context import Context


class Runner:
    """Does batches on all threads.

    Attributes:
        task_seconds: What a task takes with no search in it, as measured on the first batch.
    """

    def __init__(self, context: Context, search: _core.Search, pace: Pace, rng: np.random.Generator) -> None:
        self._budget, self._threads = context.budget, context.threads
        self._search, self._pace, self._rng = search, pace, rng
        self.task_seconds = 0.0

    def perform(self, trials: list[Trial], part: Slice) -> None:
        """Does a slice of each trial, as far as the evaluations go."""
        budget, tasks = self._budget, []
        left = budget.evaluations_left
        for trial, seed in zip(trials, self._rng.integers(2**63, size=len(trials)).tolist(), strict=True):
            count = min(left, max(1, part.evaluations // (PACING.tabu_cost if trial.method == "tabu" else 1)))
            if count > 0:
                tasks.append(trial.slice(part.begin, part.end, count, part.seconds, seed))
                left -= count if budget.evaluations else 0
        began = perf_counter()
        reports = self._search.run(tasks, self._threads, budget.interrupted)
        self.task_seconds = self.task_seconds or (perf_counter() - began) / math.ceil(len(tasks) / self._threads)
        for trial, (best, rank, last, price, used, gain) in zip(trials, reports, strict=False):
            trial.advance(Member(rank, best), last, price, gain)
            budget.used += used
            if trial.method != "tabu" or not self._pace.profile.windows:
                self._pace.measure(used, part.seconds)
