"""The series of preferences for which the policy builds its schedules."""

from __future__ import annotations

from time import perf_counter

import numpy as np

from ncsea import _core
from ncsea.algorithms._policy import Pass, file
from ncsea.algorithms.context import Context

_PLAIN = 6  # so many schedules come from the network as it is; each later one from a copy with noise in its weights
_NOISE = (0.02, 0.07)  # the range of that noise
_MAKESPAN_EVERY = 5  # one schedule in so many ignores the penalty
_LARGEST_BATCH = 16
_BATCH_OPERATIONS = 10_000  # the budget is looked at after so many operations are placed
_GOLDEN = (5**0.5 - 1) / 2  # steps of this size spread evenly, wherever they stop


class Series:
    """Offers the policy's schedules to a search, and charges them to the budget.

    Attributes:
        built: How many there have been.
        seconds: The wall time for each of the last batch.
    """

    def __init__(self, context: Context, search: _core.Search, weights: file.Weights, rng: np.random.Generator) -> None:
        self._context, self._search, self._weights, self._rng = context, search, weights, rng
        self._dispatcher = _core.Dispatcher(context.model.core)
        self._objective = context.objective if self._dispatcher.has_penalty else "makespan"
        self.built, self.seconds = 0, 0.0

    def build(self, most: int) -> None:
        """A batch of at most so many. It gives way to a stop or the limit once the search has a schedule."""
        context, budget, points = self._context, self._context.budget, self._search.points()
        batch = max(2, min(_LARGEST_BATCH, _BATCH_OPERATIONS // context.model.core.size))
        count = min(most, batch, budget.evaluations_left)
        if budget.seconds is not None and self.seconds:
            count = min(count, int(budget.seconds_left / self.seconds))
        turns, began, rng = range(self.built, self.built + max(1, count)), perf_counter(), self._rng
        plain = _PLAIN if self._objective == "both" else 1
        noise = [rng.uniform(*_NOISE) * (turn >= plain) * rng.standard_normal(file.SIZE) for turn in turns]
        shortest, stop = (int(points[0, 0]), budget.interrupted) if len(points) else (None, bool)
        passes: list[Pass] = [(row, _preference(t, self._objective), shortest, 0, 0) for row, t in enumerate(turns)]
        weights = (self._weights + np.array(noise)).astype(np.float32)
        self._dispatcher.offer(self._search, weights, passes, context.threads, stop)
        budget.used += len(turns)
        self.built, self.seconds = turns.stop, (perf_counter() - began) / len(turns)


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
