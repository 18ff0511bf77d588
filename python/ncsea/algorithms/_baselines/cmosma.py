"""CMOSMA (He et al., 2022): two populations, whose members mate with their neighbours on a learned map."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from ncsea.algorithms._baselines.tasks import Task, constrained, pairs, unconstrained
from ncsea.algorithms._population import Floats, Indices, Population, join
from ncsea.algorithms._search import Search

_LEARNING_RATE = 0.7
_NEIGHBOURS = 5
_NEARBY = 0.9  # the probability that a mate is a neighbour
_KEYS_SEEN = 1000  # of a longer key vector, the map sees an even sample


def cmosma(search: Search) -> Iterator[Population]:
    tasks = Task(search, constrained), Task(search, unconstrained)
    maps = [Map(search, task.members) for task in tasks]
    while True:
        yield tasks[0].members
        offspring = join([search.breed(som.couples(task.members)) for task, som in zip(tasks, maps, strict=True)])
        for task, som in zip(tasks, maps, strict=True):
            som.train(offspring[task.absorb(offspring)])


class Map:
    """A self-organising map of the key space: a line of neurons, since a front of two objectives is a curve."""

    def __init__(self, search: Search, members: Population) -> None:
        self._search = search
        self.weights = self._seen(members)
        line = np.arange(len(members))
        self._apart = np.abs(line[:, None] - line)
        self._neighbours = np.argsort(self._apart, axis=1, kind="stable")[:, 1 : _NEIGHBOURS + 1]
        self.train(members)

    def train(self, samples: Population) -> None:
        """Draws the neurons around each sample's nearest towards it; less, and fewer, as the run goes on."""
        left = 1 - self._search.progress
        radius = int(left * len(self.weights) / 2)
        pull = _LEARNING_RATE * left * np.exp(-self._apart[:, :, None])
        for sample, distances in self._measured(samples):
            winner = int(distances.argmin())
            near = slice(max(0, winner - radius), winner + radius + 1)
            self.weights[near] += pull[winner, near] * (sample - self.weights[near])

    def place(self, members: Population) -> Indices:
        """Each member's neuron: in random order, each takes the nearest that is still free."""
        order, taken = self._search.rng.permutation(len(members)), np.zeros(len(members))
        neuron = np.empty_like(order)
        for member, (_, distances) in zip(order.tolist(), self._measured(members[order]), strict=True):
            neuron[member] = nearest = (distances + taken).argmin()
            taken[nearest] = np.inf
        return neuron

    def couples(self, members: Population) -> Population:
        """Every member once, whatever its fitness, with one on a neighbouring neuron; now and then, with any."""
        rng, count, neuron = self._search.rng, len(members), self.place(members)
        beside = self._neighbours[neuron, rng.integers(self._neighbours.shape[1], size=count)]
        mates = np.where(rng.random(count) < _NEARBY, np.argsort(neuron)[beside], rng.integers(count, size=count))
        return members[pairs(np.arange(count), mates)]

    def _measured(self, members: Population) -> Iterator[tuple[Floats, Floats]]:
        """Each member's keys, with their squared distances from the neurons as those stand at its turn."""
        for keys in self._seen(members):
            self._search.checkpoint()
            gaps = self.weights - keys
            yield keys, np.einsum("ij,ij->i", gaps, gaps)

    def _seen(self, members: Population) -> Floats:
        stride = -(-self._search.dimension // _KEYS_SEEN)
        return np.array([row[::stride] for row in members._rows])
