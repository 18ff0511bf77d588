"""The paper's deep Q-learning agent: its Algorithms 2 and 3, and Equations 14 and 15."""

from __future__ import annotations

import sys
from collections import deque
from collections.abc import Callable
from importlib.util import find_spec
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ncsea.algorithms._population import Floats
from ncsea.errors import MissingDependencyError

__all__ = ["Agent"]

_POOL = 1000
_WARM_UP = 0.25  # the share of the budget in which it only gathers experience
_EXPLORATION = 0.3
_RECENT = 10  # it trains on so many samples, every so many generations
_BATCH = 32
_FIRST_STEPS, _LATER_STEPS = 40, 8  # gradient steps; the first training also takes three passes at least
_LOADING_SECONDS = 5.0

_NO_TORCH = (
    "the DQN agent needs torch: pip install torch "
    "(without the CUDA libraries: pip install torch --index-url https://download.pytorch.org/whl/cpu; "
    "for Intel Macs there is none)"
)


class _Experience(NamedTuple):
    state: Floats
    action: int
    reward: float
    following: Floats


class Agent:
    """Learns which of a few actions pays, in the course of one search.

    Call `choose`, act, then call `learn`, once a generation. `progress` is the share of the budget that is
    spent. States should be scaled to about [0, 1]; rewards may have any scale. It uses only the calling
    thread, and no random state but its own.

    Args:
        state_size: The number of values in a state.
        actions: The number of actions. The network takes the action as one number, so put like next to like.
        seed: For the first weights, the exploration and the batches.
        discount: What the next state's value counts for, from 0 to below 1.
        learning_rate: Of Adam.
        interrupted: Asked between gradient steps; if it says yes, the training is cut short.

    Raises:
        MissingDependencyError: torch is not installed, or does not work.
    """

    def __init__(
        self,
        state_size: int,
        actions: int,
        seed: int,
        *,
        discount: float = 0.5,
        learning_rate: float = 0.02,
        interrupted: Callable[[], bool] = bool,
    ) -> None:
        try:
            import torch

            torch.from_numpy(np.zeros(1))  # a torch that was built for an older numpy fails only here
        except (ImportError, OSError, RuntimeError) as error:
            raise MissingDependencyError(f"{_NO_TORCH}; importing it failed: {error}") from None
        from ncsea.algorithms._network import Adam, Network

        self._tensor = torch.from_numpy
        self._rng = np.random.default_rng(seed)
        self._network, self._target = Network(state_size + 1, self._rng), Network(state_size + 1, self._rng)
        self._target.parameters.copy_(self._network.parameters)
        self._optimiser = Adam(self._network, learning_rate)
        self._codes = np.linspace(-2, 2, actions)
        self._discount, self._interrupted = discount, interrupted
        self._pool: deque[_Experience] = deque(maxlen=_POOL)
        self._since_training: int | None = None
        self._reward_scale = 0.0

    @staticmethod
    def loads_within(seconds: float) -> bool:
        """Whether torch is loaded, or there is ample time to load it. Loading cannot be interrupted.

        Raises:
            MissingDependencyError: torch is not installed.
        """
        if sys.modules.get("torch") is not None:
            return True
        try:
            found = find_spec("torch")
        except ImportError:
            found = None
        if found is None:
            raise MissingDependencyError(_NO_TORCH)
        return seconds >= _LOADING_SECONDS

    def values(self, state: ArrayLike) -> Floats:
        """The Q-value of each action in a state."""
        return self._network(self._tensor(self._with_every_action(np.array([state], dtype=float)))).numpy()

    def choose(self, state: ArrayLike, progress: float) -> int:
        """Algorithm 3: at random in the first quarter and then with probability 0.3^progress, or the best."""
        if self._since_training is None or self._rng.random() < _EXPLORATION**progress:
            return int(self._rng.integers(len(self._codes)))
        values = self.values(state)
        best = np.flatnonzero(values == values.max())
        return int(best[self._rng.integers(len(best))])

    def learn(
        self, state: ArrayLike, action: int, reward: float, following: ArrayLike, progress: float
    ) -> float | None:
        """Algorithm 2: remembers a step, and trains if it is time to. Returns the loss if it trained."""
        self._pool.append(_Experience(np.array(state, float), action, reward, np.array(following, float)))
        if self._since_training is None:
            if progress < _WARM_UP:
                return None
            return self._train(list(self._pool), max(_FIRST_STEPS, 3 * len(self._pool) // _BATCH))
        self._since_training += 1
        if self._since_training < _RECENT:
            return None
        return self._train([self._pool[back] for back in range(-_RECENT, 0)], _LATER_STEPS)

    def _train(self, samples: list[_Experience], steps: int) -> float:
        states, actions, rewards, following = map(np.array, zip(*samples, strict=True))
        # Gains shrink as a search converges, so rewards are measured against their recent size.
        self._reward_scale = max(self._reward_scale / 2, float(np.abs(rewards).max()))
        future = self._target(self._tensor(self._with_every_action(following))).numpy()
        best_future = future.reshape(len(samples), -1).max(axis=1)
        targets = rewards / (self._reward_scale or 1) + self._discount * best_future
        inputs = np.column_stack([states, self._codes[actions]])
        order = self._rng.permutation(len(samples))
        batches = [
            (self._tensor(inputs[rows]), self._tensor(targets[rows]))
            for rows in np.array_split(order, -(-len(samples) // _BATCH))
        ]
        for step in range(steps):
            if self._interrupted():
                break
            self._network.backward(*batches[step % len(batches)])
            self._optimiser.step()
        self._target.parameters.copy_(self._network.parameters)
        self._since_training = 0
        return float(np.mean((self._network(self._tensor(inputs)).numpy() - targets) ** 2))

    def _with_every_action(self, states: Floats) -> Floats:
        """The network's inputs for each state with each action."""
        inputs = np.empty((len(states), len(self._codes), states.shape[1] + 1))
        inputs[:, :, :-1], inputs[:, :, -1] = states[:, None], self._codes
        return inputs.reshape(-1, inputs.shape[2])
