"""The network in torch, and the two ways in which it learns. Rust builds all schedules."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import pairwise

import numpy as np
import torch
from torch import Tensor, nn

from ncsea import _core
from ncsea.algorithms._policy import Pass
from ncsea.algorithms._policy.file import Weights
from ncsea.algorithms._policy.lessons import Lesson

_SAMPLES = 10  # schedules that are drawn from one lesson
_KEPT = 2  # of the best of them, and of the worst
_PAIRS = 6  # opposite changes of the weights that are tried on one lesson
_SPREAD = 0.05  # the size of those changes
_GRADIENT_RATE, _EVOLUTION_RATE = 0.005, 0.003


class Learner:
    """A policy that is being trained."""

    def __init__(self, weights: Weights | None, rng: np.random.Generator) -> None:
        self._rng, self._layers = rng, [nn.Linear(*sides) for sides in pairwise(_core.POLICY_LAYERS)]
        self._network = nn.Sequential(*(part for layer in self._layers for part in (layer, nn.ReLU())))[:-1]
        # The order and the layout in which Rust reads them.
        self._parameters = [part for layer in self._layers for part in (layer.weight, layer.bias)]
        with torch.no_grad():
            first = self._shaped(self._fresh() if weights is None else weights)
            for part, values in zip(self._parameters, first, strict=True):
                part.copy_(values)
        self._by_gradient = torch.optim.Adam(self._parameters)
        self._by_evolution = torch.optim.Adam(self._parameters)

    @property
    def weights(self) -> Weights:
        return np.concatenate([part.detach().t().numpy().ravel() for part in self._parameters])

    def reinforce(self, lessons: Sequence[Lesson], pace: float) -> None:
        """Draws schedules, and makes the decisions of the best more likely and those of the worst less so."""
        weights, rows, decisions, credits = self.weights, [], [], []
        for lesson in lessons:
            wish = lesson.wish(weights, self._rng)
            passes: list[Pass] = [(0, *wish, 1, seed) for seed in self._rng.integers(2**63, size=_SAMPLES)]
            costs = lesson.costs(weights[None], passes)
            order, gains = np.argsort(costs, kind="stable"), (costs.mean() - costs) / (costs.std() + 1e-9)
            kept = [*order[:_KEPT], *order[-_KEPT:]]
            for sample in kept:
                features, made = lesson.dispatcher.decisions(weights[None], passes[sample])
                rows.append(features)
                decisions.append(made)
                credits.append(np.full(len(made), (gains[sample] - gains[kept].mean()) / max(1, len(made)) ** 0.5))
        if not sum(map(len, decisions)):
            return
        likelihoods = self.log_likelihoods(*(torch.from_numpy(np.concatenate(parts)) for parts in (rows, decisions)))
        self._by_gradient.zero_grad()
        (-(torch.from_numpy(np.concatenate(credits)).float() * likelihoods).sum()).backward()
        _step(self._by_gradient, _GRADIENT_RATE * pace)

    def evolve(self, lessons: Sequence[Lesson], pace: float) -> None:
        """Tries changes of the weights in opposite pairs, and moves towards those that build cheaper schedules."""
        weights = self.weights
        slope = np.zeros_like(weights)
        for lesson in lessons:
            wish = lesson.wish(weights, self._rng)
            changes = self._rng.standard_normal((_PAIRS, len(weights)), dtype=np.float32)
            tried = weights + np.float32(_SPREAD) * np.vstack([changes, -changes])
            costs = lesson.costs(tried, [(row, *wish, 0, 0) for row in range(len(tried))])
            rises = (costs[:_PAIRS] - costs[_PAIRS:]) / (costs.std() + 1e-9)
            slope += (rises[:, None].astype(np.float32) * changes).sum(axis=0)
        for part, values in zip(self._parameters, self._shaped(slope), strict=True):
            part.grad = values.contiguous()
        _step(self._by_evolution, _EVOLUTION_RATE * pace)

    def log_likelihoods(self, rows: Tensor, decisions: Tensor) -> Tensor:
        """How likely each recorded decision is, when choices are drawn by the softmax of their scores."""
        counts, may_pass, taken = decisions.T
        # A row of scores for each decision: staying idle, and then its candidates.
        listed = torch.arange(int(counts.max())) < counts[:, None]
        scores = torch.full(listed.shape, -torch.inf).masked_scatter(listed, self._network(rows)[:, 0])
        idle = torch.where(may_pass > 0, 0.0, -torch.inf)
        return -nn.functional.cross_entropy(torch.column_stack([idle, scores]), taken + 1, reduction="none")

    def _fresh(self) -> Weights:
        """He's weights, from the run's own seed."""
        parts = [
            np.append(self._rng.normal(0, (2 / inputs) ** 0.5, inputs * outputs), np.zeros(outputs))
            for inputs, outputs in pairwise(_core.POLICY_LAYERS)
        ]
        return np.concatenate(parts).astype(np.float32)

    def _shaped(self, flat: Weights) -> list[Tensor]:
        pieces = torch.tensor(flat).split([part.numel() for part in self._parameters])
        return [piece.reshape(part.shape[::-1]).t() for piece, part in zip(pieces, self._parameters, strict=True)]


def _step(optimiser: torch.optim.Optimizer, rate: float) -> None:
    optimiser.param_groups[0]["lr"] = rate
    optimiser.step()
