"""TriP, also published as DP-PPS (Ming et al., 2022): push-and-pull search beside a cooperating pair."""

from __future__ import annotations

import math
from collections import deque
from collections.abc import Iterator
from functools import partial

import numpy as np

from ncsea.algorithms._baselines import blending
from ncsea.algorithms._baselines.tasks import Task, constrained, tournaments
from ncsea.algorithms._population import Floats, Indices, Population
from ncsea.algorithms._search import Search

_CONVERGING = 2.5  # how fast the pair's blend turns from diversity to convergence
_FIRST_EXPONENT = 50  # of the lenient population's power, which falls to 0

# Push-and-pull search (Fan et al., 2019)
_NEARBY, _REPLACEMENTS = 0.9, 2
_WINDOW, _SETTLED = 19, 0.1  # generations, and the relative move of the ideal and nadir points over them
_MOSTLY_FEASIBLE, _SHRINK = 0.95, 0.05
_STRICT_FROM = 1.8  # the share of the budget: its authors count generations as if each cost half of what it does


def trip(search: Search) -> Iterator[Population]:
    """The push-and-pull population is shown while it runs. The result is the archive's and the strict population's."""
    scout, pair = PushPull(search, search.sample()), Pair(search)
    archive = scout.members[:0]
    while True:
        archive += scout.members[scout.members.violation <= 0]
        if len(archive) > search.size:
            archive = archive[constrained(archive, search.size)[0]]
        search._archive = [archive, pair.strict.members]
        yield scout.members
        scout.evolve()
        pair.evolve()


class Pair:
    """A population that puts feasibility first and one that hardly minds it. They mate with each other."""

    def __init__(self, search: Search) -> None:
        self._search = search
        self.strict = Task(search, partial(blending.strict, 0))
        self.lenient = Task(search, partial(blending.lenient, 0, math.exp(_FIRST_EXPONENT)))

    def evolve(self) -> None:
        """One generation, whose children both populations see."""
        search, strict, lenient = self._search, self.strict, self.lenient
        weight = math.tanh(_CONVERGING * search.progress)
        power = blending.leniency(_FIRST_EXPONENT * (1 - search.progress), lenient.members, strict.members)
        strict.select, lenient.select = partial(blending.strict, weight), partial(blending.lenient, weight, power)
        winners = tournaments(search.rng, np.concatenate([strict.fitness, lenient.fitness]), 2 * search.size)
        children = search.breed((strict.members + lenient.members)[winners], twins=False)
        strict.absorb(children)
        lenient.absorb(children)


class PushPull:
    """MOEA/D that ignores the constraints until it has settled, and then tolerates ever less violation.

    Attributes:
        epsilon: The violation that counts as none; infinite while it pushes.
    """

    def __init__(self, search: Search, members: Population) -> None:
        self._search, self.members, self.epsilon = search, members, math.inf
        line = np.arange(len(members))
        self._weights = blending.directions(len(members))
        nearest = np.argsort(np.abs(line[:, None] - line), axis=1, kind="stable")
        self._neighbours = nearest[:, : max(2, len(members) // 10)]
        self._ideal = members.objectives.min(axis=0)
        self._corners: deque[Floats] = deque(maxlen=_WINDOW + 1)
        self._first_epsilon = 0.0

    def evolve(self) -> None:
        """One generation. Each subproblem's child is placed before the next is bred, and so may be its parent."""
        rng, count = self._search.rng, len(self.members)
        self.adapt(self._search.progress)
        neighbours, local = rng.permuted(self._neighbours, axis=1), rng.random(count) < _NEARBY
        for own in range(count):
            pool = neighbours[own] if local[own] else rng.permutation(count)
            self.place(self._search.breed(self.members[[own, pool[0]]], twins=False), pool)

    def place(self, child: Population, pool: Indices) -> None:
        """The child takes over the first few subproblems of the pool on which it is no worse."""
        self._ideal = np.minimum(self._ideal, child.objectives[0])
        weights, broken = self._weights[pool], child.violation[0]
        cost = ((child.objectives - self._ideal) * weights).max(axis=1)
        rival_cost = ((self.members.objectives[pool] - self._ideal) * weights).max(axis=1)
        rival_broken = self.members.violation[pool]
        alike = (rival_broken == broken) | (np.maximum(rival_broken, broken) <= self.epsilon)
        won = pool[np.where(alike, cost <= rival_cost, broken < rival_broken)][:_REPLACEMENTS]
        if len(won):
            holder = np.arange(len(self.members))
            holder[won] = len(self.members)
            self.members = (self.members + child)[holder]

    def adapt(self, progress: float) -> None:
        """Sets `epsilon` for the next generation."""
        violation = self.members.violation
        self._corners.append(np.concatenate([self._ideal, self.members.objectives.max(axis=0)]))
        then, now = self._corners[0], self._corners[-1]
        if self.epsilon == math.inf:
            moved = (np.abs(now - then) / np.maximum(np.abs(then), 1e-6)).max()
            if len(self._corners) > _WINDOW and moved <= _SETTLED:
                self.epsilon = self._first_epsilon = float(violation.max())
        elif np.mean(violation <= 0) < _MOSTLY_FEASIBLE:
            self.epsilon *= 1 - _SHRINK
        else:
            self.epsilon = self._first_epsilon * (1 - progress / _STRICT_FROM) ** 2
