"""CMOQLMT (Ming, Gong and Gao, 2023): Q-learning picks the helper task that the main task draws from."""

from __future__ import annotations

import math
from collections.abc import Iterator
from functools import partial

import numpy as np

from ncsea.algorithms._baselines import blending
from ncsea.algorithms._baselines.tasks import Task, constrained, pairs, unconstrained
from ncsea.algorithms._population import Floats, Indices, Population
from ncsea.algorithms._search import Search

_LEARNING_STAGE = 0.5
_RATE, _DISCOUNT, _GREEDY = 0.8, 0.9, 0.9
_CONVERGING = 5  # how fast the first helper's blend turns from diversity to convergence
_FIRST_EXPONENT = 50  # of its power, which passes 0 at half time
_NEIGHBOURS, _NEARBY = 10, 0.7  # of the third helper's mating
_TINY = 1e-6  # keeps a ratio finite


def cmoqlmt(search: Search) -> Iterator[Population]:
    main = Task(search, constrained)
    lenient = Task(search, partial(blending.lenient, 0, math.exp(_FIRST_EXPONENT)))
    helpers = [lenient, Task(search, unconstrained), Indicator(search, main)]
    table, half = Table(search.rng, len(helpers)), search.size // 2
    while True:
        yield main.members
        progress, chosen = search.progress, helpers[table.choose()]
        power = blending.leniency(_FIRST_EXPONENT * (1 - 2 * progress), lenient.members, main.members)
        lenient.select = partial(blending.lenient, math.tanh(_CONVERGING * progress), power)
        learning = progress < _LEARNING_STAGE
        own = main.chance_offspring(half) if learning else main.offspring(half)
        offspring = {
            helper: helper.offspring(search.size if isinstance(helper, Indicator) else half)
            for helper in (helpers if learning else [chosen])
        }
        sent = chosen.members + offspring[chosen]
        table.reward(np.count_nonzero(main.absorb(own + sent) >= len(own)) / len(sent))
        for helper, children in offspring.items():
            helper.absorb(children)


class Table:
    """Tabular Q-learning. The state is the helper in use, and the action is the helper to use next."""

    def __init__(self, rng: np.random.Generator, helpers: int) -> None:
        self._rng, self.values = rng, np.zeros((helpers, helpers))
        self._state = self._action = int(rng.integers(helpers))

    def choose(self) -> int:
        """Mostly the best known helper, or one of those that tie."""
        row = self.values[self._state]
        greedy = self._rng.random() < _GREEDY
        self._action = int(self._rng.choice(np.flatnonzero((row == row.max()) | (not greedy))))
        return self._action

    def reward(self, share: float) -> None:
        """Learns the share of the chosen helper's solutions that survived in the main task."""
        cell = self._state, self._action
        self.values[cell] += _RATE * (share + _DISCOUNT * self.values[self._action].max() - self.values[cell])
        self._state = self._action


class Indicator(Task):
    """The helper from ICMA (Yuan et al., 2022), which keeps infeasible members where nothing else has been."""

    def __init__(self, search: Search, main: Task, members: Population | None = None) -> None:
        self._main, self._ideal = main, np.full(2, np.inf)
        super().__init__(search, self._select, members)

    def parents(self, count: int) -> Population:
        """Each of a pool with one of like direction, or now and then with any. The pool turns to the main task's."""
        rng, size = self.search.rng, len(self.members)
        borrowed = round(self.search.progress * size)
        pool = self._main.members[rng.permutation(size)[:borrowed]] + self.members[rng.permutation(size)[borrowed:]]
        angle, first = blending.angles(pool.objectives - self._ideal), np.arange(count // 2) % size
        apart = np.abs(angle[:, None] - angle) + np.diag(np.full(size, np.inf))
        nearest = np.argsort(apart, axis=1, kind="stable")[:, : min(_NEIGHBOURS, size - 1)]
        near = nearest[first, rng.integers(nearest.shape[1], size=len(first))]
        return pool[pairs(first, np.where(rng.random(len(first)) < _NEARBY, near, rng.integers(size, size=len(first))))]

    def _select(self, candidates: Population, count: int) -> tuple[Indices, Floats]:
        """Those with the widest least margin. If too many have none against them, full sectors are thinned."""
        self._ideal = np.minimum(self._ideal, candidates.objectives.min(axis=0))
        points = candidates.objectives - self._ideal + _TINY
        margin = margins(points, candidates.violation)
        least = margin.min(axis=1)
        kept = np.flatnonzero(least >= 0)
        if len(kept) <= count:
            kept = np.argsort(-least, kind="stable")[:count]
            return kept, -least[kept]
        margin, sector = margin[np.ix_(kept, kept)], blending.sectors(points[kept], count)
        sizes = np.bincount(sector)
        for _ in range(len(kept) - count):
            self.search.checkpoint()
            crowd = np.flatnonzero(sector == sizes.argmax())
            dropped = crowd[margin[crowd].min(axis=1).argmin()]
            sizes[sector[dropped]] -= 1
            sector[dropped], margin[:, dropped] = -1, np.inf
        return kept[sector >= 0], -margin[sector >= 0].min(axis=1)


def margins(points: Floats, violation: Floats) -> Floats:
    """How far the rival in each column is from making the solution in each row needless, as a logarithm of ratios.

    It is negative only where a feasible rival dominates.
    """
    first, second = (column - column[:, None] for column in np.log(points).T)
    largest, smallest = np.maximum(first, second), np.minimum(first, second)
    broken = np.log(violation / max(1.0, violation.max()) + _TINY)
    of_infeasible = np.maximum(broken - broken[:, None], np.maximum(largest, -smallest))
    margin: Floats = np.where(violation > 0, of_infeasible, np.where(largest > 0, largest, smallest))
    np.fill_diagonal(margin, np.inf)
    return margin
