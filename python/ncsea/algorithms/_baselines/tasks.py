"""What the baselines share: a population under one way of treating constraints, with SPEA2's selection."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from ncsea import _core
from ncsea.algorithms._population import Floats, Indices, Population
from ncsea.algorithms._search import Search

# From candidates and a count to the indices of those that survive, and their fitness; less is better.
Selection = Callable[[Population, int], tuple[Indices, Floats]]


class Task:
    """A population and the selection that it lives under."""

    def __init__(self, search: Search, select: Selection, members: Population | None = None) -> None:
        self.search, self.select = search, select
        self._keep(search.sample() if members is None else members)

    def parents(self, count: int) -> Population:
        """The winners of binary tournaments."""
        return self.members[tournaments(self.search.rng, self.fitness, count)]

    def offspring(self, count: int) -> Population:
        """Evaluated children of the winners of binary tournaments, one of each pair."""
        return self.search.breed(self.parents(2 * count), twins=False)

    def chance_offspring(self, count: int) -> Population:
        """The same, of parents that are drawn with no regard to their fitness."""
        drawn = self.search.rng.integers(len(self.members), size=2 * count)
        return self.search.breed(self.members[drawn], twins=False)

    def absorb(self, newcomers: Population) -> Indices:
        """Selects among the members and the newcomers. Returns the indices of the newcomers that survive."""
        old = len(self.members)
        kept = self._keep(self.members + newcomers)
        return kept[kept >= old] - old

    def _keep(self, candidates: Population) -> Indices:
        self.search.checkpoint()
        kept, self.fitness = self.select(candidates, self.search.size)
        self.members = candidates[kept]
        return kept


def tournaments(rng: np.random.Generator, fitness: Floats, count: int) -> Indices:
    """For each of `count` random pairs, the index of the one of lesser fitness."""
    first, second = rng.integers(len(fitness), size=(2, count))
    winners: Indices = np.where(fitness[first] <= fitness[second], first, second)
    return winners


def pairs(first: Indices, second: Indices) -> Indices:
    """The mates in the order that `Search.breed` takes."""
    return np.column_stack([first, second]).ravel()


def spea2(objectives: Floats, violation: Floats, count: int) -> tuple[Indices, Floats]:
    """The fittest; or, if more than `count` are not dominated, those that truncation keeps."""
    fitness = _core.spea2_fitness(objectives, violation)
    front = np.flatnonzero(fitness < 1)
    if len(front) > count:
        kept = front[_core.truncate(objectives[front], count)]
    else:
        kept = np.argsort(fitness, kind="stable")[:count]
    return kept, fitness[kept]


def constrained(candidates: Population, count: int) -> tuple[Indices, Floats]:
    """Feasibility first."""
    return spea2(candidates.objectives, candidates.violation, count)


def unconstrained(candidates: Population, count: int) -> tuple[Indices, Floats]:
    """The constraints are ignored."""
    return spea2(candidates.objectives, np.zeros(len(candidates)), count)
