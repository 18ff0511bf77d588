"""What a policy is trained for: the cost of a schedule under a preference, in terms that suit any shop."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from ncsea import _core
from ncsea._solving.model import Model
from ncsea.algorithms._policy import Pass
from ncsea.algorithms._policy.file import Weights
from ncsea.shop import Shop

# What a share of the makespan is worth in shares of the penalty's unit, at the preferences 0 and 1.
_RATES = (1.5, 0.1)
_MISSING = 2.0  # the cost of missing deadlines by a whole makespan
_MAKESPAN_ALONE = 0.2  # the share of lessons that ignore the penalty
_EXAMINED = (0.0, 0.25, 0.6, 1.0)


class Lesson:
    """A shop to learn from."""

    def __init__(self, shop: Shop, threads: int) -> None:
        self.dispatcher, self._threads = _core.Dispatcher(Model.of(shop).core), threads
        self._length, self._penalty = self.dispatcher.units

    def wish(self, weights: Weights, rng: np.random.Generator) -> tuple[float | None, int | None]:
        """A preference at random, with the makespan from which a sweep would count its cap."""
        if not self.dispatcher.has_penalty or rng.random() < _MAKESPAN_ALONE:
            return None, None
        return rng.random() ** 2, int(self._shortest(weights)[0, 0])

    def costs(self, weights: Weights, passes: list[Pass]) -> NDArray[np.float64]:
        """Builds schedules under one preference, and says what each costs."""
        return self._cost(self.dispatcher.outcomes(weights, passes, self._threads), passes[0][1])

    def examine(self, weights: Weights) -> float:
        """The cost of the best schedule of a short sweep, as a mean over preferences."""
        found = self._shortest(weights)
        if self.dispatcher.has_penalty:
            passes: list[Pass] = [(0, preference, int(found[0, 0]), 0, 0) for preference in _EXAMINED]
            found = np.vstack([found, self.dispatcher.outcomes(weights[None], passes, self._threads)])
        found[:, 3] = 0
        return float(np.mean([self._cost(found, preference).min() for preference in (None, *_EXAMINED)]))

    def _shortest(self, weights: Weights) -> NDArray[np.int64]:
        return self.dispatcher.outcomes(weights[None], [(0, None, None, 0, 0)], 1)

    def _cost(self, outcomes: NDArray[np.int64], preference: float | None) -> NDArray[np.float64]:
        makespan, penalty, missed, cap = outcomes.T.astype(np.float64)
        if preference is None:
            return np.asarray((makespan + _MISSING * missed) / self._length)
        rate = _RATES[0] * (_RATES[1] / _RATES[0]) ** preference
        # Ending before the cap gains less than ending after it loses, which keeps the preferences apart.
        spent = rate * (makespan + np.maximum(makespan, cap)) / 2 + _MISSING * missed
        return np.asarray(spent / self._length + penalty / self._penalty)
