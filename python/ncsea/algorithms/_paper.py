"""NCSEA as in Algorithm 1 of Zhang, Yue, Wang, Guo and Shao (2025), with its ablations and controls."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence

import numpy as np

from ncsea._values import fields
from ncsea._values.numbers import number
from ncsea.algorithms._population import Floats, Population, join
from ncsea.algorithms._search import Search
from ncsea.algorithms.agent import Agent
from ncsea.errors import InputError, shown

GRANULARITIES = (1, 1 / 2, 1 / 3, 1 / 4, 1 / 5)  # mutation probabilities, in multiples of 1/d

Survival = Callable[[Population, int], Population]


def by_dominance(population: Population, count: int) -> Population:
    """Population 1, Equations 7-9: constrained dominance, then crowding distance."""
    return population.best(count)


def by_penalty(population: Population, count: int) -> Population:
    """Population 2, Equation 10: the least penalties."""
    return population[np.argsort(population.objectives[:, 1], kind="stable")[:count]]


def cooperate(search: Search, rules: Sequence[Survival], mutation: Mutation) -> Iterator[Population]:
    """Algorithm 1, with a population for each rule of survival. The first is the result."""
    n = search.size
    populations = [search.sample(n) for _ in rules]
    mutation.observe(populations[0])
    yield populations[0]
    while True:
        rate = mutation.choose()
        parents = [population[search.rng.integers(n, size=n)] for population in populations]
        offspring = join([search.breed(mates, rate=rate) for mates in parents])
        populations = [survive(old + offspring, n) for survive, old in zip(rules, populations, strict=True)]
        mutation.observe(populations[0])
        yield populations[0]


class Mutation:
    """Draws each generation's granularity at random."""

    def __init__(self, search: Search, granularities: Sequence[float]) -> None:
        place = "options, granularities"
        multiples = [number(g, place, any_precision=True) for g in fields.items(granularities, place)]
        if not 1 <= len(multiples) <= 100:
            raise InputError(f"{place}: expected 1 to 100 multiples of 1/d, not {shown(granularities)}")
        self._search, self._rates = search, [min(1.0, g / search.dimension) for g in multiples]
        self._action: int | None = None

    def choose(self) -> float:
        """The probability that a key mutates in this generation."""
        self._action = self._act()
        self._search.granularity = self._rates[self._action]
        return self._rates[self._action]

    def observe(self, population: Population) -> None:
        """Sees what the choice has led to."""

    def _act(self) -> int:
        return int(self._search.rng.integers(len(self._rates)))


class LearnedMutation(Mutation):
    """Lets the agent choose the granularity, and rewards it with the gain in hypervolume.

    While nothing is feasible there is no hypervolume to gain, so the fall in the mean violation counts too. A
    violation is a penalty, and is scaled as the hypervolume scales that.
    """

    def __init__(self, search: Search, granularities: Sequence[float]) -> None:
        super().__init__(search, granularities)
        self._agent = Agent(3, len(self._rates), int(search.rng.integers(2**63)), interrupted=search._interrupted)
        self._state = self._first = np.zeros(3)
        self._hypervolume = self._violation = 0.0

    def observe(self, population: Population) -> None:
        search, measured = self._search, state_of(population)
        if self._action is None:
            self._first = measured
        # Each value is scaled by itself plus its first: it starts at a half and stays within [0, 1].
        state = np.abs(measured) / np.maximum(np.abs(measured) + np.abs(self._first), 1e-300)
        hypervolume = population.hypervolume(search.upper)
        violation = population.violation / (1.1 * search.upper[1])
        if self._action is not None:
            gain = hypervolume - self._hypervolume + (self._violation and self._violation - float(violation.mean()))
            search.loss = self._agent.learn(self._state, self._action, gain, state, search.progress)
        self._state, self._hypervolume = state, hypervolume
        self._violation = float(violation.mean()) if violation.all() else 0.0

    def _act(self) -> int:
        return self._agent.choose(self._state, self._search.progress)


def state_of(population: Population) -> Floats:
    """Convergence, diversity and feasibility: Equations 11-13."""
    objectives = population.objectives
    spread = objectives - objectives.mean(axis=0)
    return np.array([objectives.sum(), (spread * spread).sum(), population.violation.sum()])


def _learned(search: Search, granularities: Sequence[float]) -> Mutation:
    if Agent.loads_within(search._budget.seconds_left):
        return LearnedMutation(search, granularities)
    search._notes.append(
        "The time limit is too short to load torch, so the granularity was drawn at random, without the "
        "agent. Give more time or a budget of evaluations, or import torch first."
    )
    return Mutation(search, granularities)


def ncsea(search: Search, *, granularities: Sequence[float] = GRANULARITIES) -> Iterator[Population]:
    """The paper's algorithm."""
    return cooperate(search, [by_dominance, by_penalty], _learned(search, granularities))


def ncsea1(search: Search, *, granularities: Sequence[float] = GRANULARITIES) -> Iterator[Population]:
    """The paper's ablation with population 1 alone."""
    return cooperate(search, [by_dominance], _learned(search, granularities))


def ncsea2(search: Search, *, granularities: Sequence[float] = GRANULARITIES) -> Iterator[Population]:
    """The paper's ablation with population 2 alone."""
    return cooperate(search, [by_penalty], _learned(search, granularities))


def ncsea_random(search: Search, *, granularities: Sequence[float] = GRANULARITIES) -> Iterator[Population]:
    """A control: the granularity is drawn at random."""
    return cooperate(search, [by_dominance, by_penalty], Mutation(search, granularities))


def ncsea_fixed(search: Search) -> Iterator[Population]:
    """A control: the granularity is always 1/d."""
    return cooperate(search, [by_dominance, by_penalty], Mutation(search, [1]))
