"""What shares the effort among the regions of the front and the ways to start a trial."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Protocol

import numpy as np

from ncsea.algorithms._memetic.tuning import LEARNING
from ncsea.algorithms.agent import Agent
from ncsea.algorithms.context import Context
from ncsea.algorithms.stopping import Budget
from ncsea.errors import InputError, shown


class Controller(Protocol):
    """Chooses the actions of a generation, and learns from what each has added to the front."""

    def choose(self, count: int, progress: float) -> list[int]: ...

    def learn(self, actions: Sequence[int], gains: Sequence[float], progress: float) -> float | None: ...


def kind(context: Context) -> str:
    """The controller that the options ask for."""
    name = context.settings(controller="bandit")["controller"]
    if name not in ("bandit", "dqn"):
        raise InputError(f"options, controller: expected 'bandit' or 'dqn', not {shown(name)}")
    return str(name)


def make(name: str, priors: Sequence[float], budget: Budget, rng: np.random.Generator, notes: list[str]) -> Controller:
    """The controller of this name. If another has to stand in, a note says so."""
    if name == "dqn":
        if Agent.loads_within(budget.seconds_left):
            return Learner(len(priors), rng, budget.interrupted)
        notes.append("The time limit is too short to load torch, so the bandit stood in for the agent.")
    return Bandit(priors, rng)


def _rewards(gains: Sequence[float]) -> list[float]:
    """Gains shrink as a search converges, so each counts against the best of its generation."""
    best = max(gains) or 1
    return [(gain / best) ** 0.5 for gain in gains]


class Bandit:
    """Gives each action its prior share, times what it has lately gained, in an even rotation."""

    def __init__(self, priors: Sequence[float], rng: np.random.Generator) -> None:
        self._priors = np.array(priors)
        self._value = np.full(len(priors), LEARNING.first_value)
        self._credit = 1e-3 * rng.random(len(priors))

    def choose(self, count: int, progress: float) -> list[int]:
        odds = self._priors * (self._value + LEARNING.least_value) ** LEARNING.greed
        actions = []
        for _ in range(count):
            self._credit += odds / odds.sum()
            actions.append(int(self._credit.argmax()))
            self._credit[actions[-1]] -= 1
        return actions

    def learn(self, actions: Sequence[int], gains: Sequence[float], progress: float) -> None:
        for action, reward in zip(actions, _rewards(gains), strict=True):
            self._value[action] += (1 - LEARNING.memory) * (reward - self._value[action])


class Learner:
    """The paper's DQN agent. Its state is the progress, the recent rate of success and the last reward."""

    def __init__(self, actions: int, rng: np.random.Generator, interrupted: Callable[[], bool]) -> None:
        self._agent = Agent(3, actions, int(rng.integers(2**63)), interrupted=interrupted)
        self._state = np.array([0, 1, 1.0])

    def choose(self, count: int, progress: float) -> list[int]:
        return [self._agent.choose(self._state, progress) for _ in range(count)]

    def learn(self, actions: Sequence[int], gains: Sequence[float], progress: float) -> float | None:
        rewards, before = _rewards(gains), self._state
        success = (before[1] + np.mean(np.array(gains) > 0)) / 2
        self._state = np.array([progress, success, np.mean(rewards)])
        steps = zip(actions, rewards, strict=True)
        losses = [self._agent.learn(before, action, reward, self._state, progress) for action, reward in steps]
        return next((loss for loss in losses if loss is not None), None)
