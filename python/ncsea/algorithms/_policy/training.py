"""The course of a training: policy gradients, then evolution, with the best policy kept at each examination."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from io import BytesIO
from random import Random

import numpy as np

from ncsea.algorithms._policy import file, shops
from ncsea.algorithms._policy.lessons import Lesson
from ncsea.algorithms.stopping import Budget
from ncsea.errors import MissingDependencyError
from ncsea.shop import Shop

_LESSONS_A_STEP = 4
_GENERATED, _HELD_OUT = 600, 60
_EXAMINATIONS = 20
_BY_GRADIENT = 0.75  # the share of the budget before evolution takes over
_FITTING_PACE = 0.5  # a policy that is trained already takes smaller steps


@dataclass(frozen=True)
class Mark:
    """A point of the learning curve. The cost is that of short sweeps on the shops that examine the policy."""

    step: int
    seconds: float
    cost: float


@dataclass
class Training:
    """A training so far.

    Attributes:
        best: The weights that did best in an examination.
        curve: All examinations; the first is of the policy that the training began with.
    """

    best: file.Weights
    curve: list[Mark] = field(default_factory=list)

    @property
    def kept(self) -> Mark:
        """The examination of `best`."""
        return min(self.curve, key=lambda mark: mark.cost)

    def picture(self, suffix: str) -> bytes:
        """The learning curve, as a file of this kind."""
        from matplotlib.figure import Figure

        figure = Figure(figsize=(6.4, 4), layout="constrained")
        ax, kept = figure.add_subplot(), self.kept
        ax.plot([mark.step for mark in self.curve], [mark.cost for mark in self.curve], marker="o", markersize=4)
        ax.scatter(kept.step, kept.cost, s=170, facecolors="none", edgecolors="C1", linewidths=1.5, label="kept")
        ax.set(xlabel="Step", ylabel="Cost of a short sweep (less is better)")
        ax.legend(frameon=False)
        figure.savefig(drawn := BytesIO(), format=suffix)
        return drawn.getvalue()


def train(
    own: Sequence[Shop],
    start: file.Weights | None,
    budget: Budget,
    seed: int,
    threads: int,
    progress: Callable[[float], object] | None = None,
    on_best: Callable[[Training], object] | None = None,
) -> Training:
    """Trains a policy until the budget, whose evaluations are steps, is spent or asked to stop.

    Args:
        own: The shops to fit it to, which also examine it. With none, generated shops teach it and others examine it.
        start: The weights to begin with; by default random ones.
        budget: Its clock is set back to 0 once all is ready.
        seed: With a budget of steps, the same seed gives the same policy on the same machine.
        threads: For building schedules.
        progress: Receives the share of the budget that is spent.
        on_best: Is called after each examination that finds a better policy, and after the first.
    """
    with _torch_on_one_thread():
        from ncsea.algorithms._policy.learner import Learner

        rng, random = np.random.default_rng(seed), Random(seed)
        learner = Learner(start, rng)
        examiners = [Lesson(shop, threads) for shop in own or (shops.drawn(random) for _ in range(_HELD_OUT))]
        lessons = list(examiners) if own else []
        training = Training(file.rounded(learner.weights))
        budget.began += budget.elapsed

        def lesson() -> Lesson:
            if not own and len(lessons) < _GENERATED:
                lessons.append(Lesson(shops.drawn(random), threads))
                return lessons[-1]
            return lessons[rng.integers(len(lessons))]

        def examine() -> None:
            weights = file.rounded(learner.weights)
            cost = float(np.mean([examiner.examine(weights) for examiner in examiners]))
            training.curve.append(Mark(budget.used, budget.elapsed, cost))
            if training.kept is training.curve[-1]:
                training.best = weights
                if on_best is not None:
                    on_best(training)

        examine()
        while budget.stopped_by is None:
            spent = budget.progress
            if spent < _BY_GRADIENT:
                learn, left = learner.reinforce, 1 - spent / _BY_GRADIENT
            else:
                learn, left = learner.evolve, (1 - spent) / (1 - _BY_GRADIENT)
            pace = min(1.0, 0.05 + 1.3 * left) * (1 if start is None else _FITTING_PACE)
            learn([lesson() for _ in range(_LESSONS_A_STEP)], pace)
            budget.used += 1
            if progress is not None:
                progress(budget.progress)
            if budget.stopped_by or int(_EXAMINATIONS * budget.progress) > int(_EXAMINATIONS * spent):
                examine()
        return training


@contextmanager
def _torch_on_one_thread() -> Iterator[None]:
    """The network is too small to gain from more, and sums in one order repeat."""
    try:
        import torch

        torch.from_numpy(np.zeros(1))  # a torch that was built for an older numpy fails only here
    except (ImportError, OSError, RuntimeError) as error:
        raise MissingDependencyError(f"training needs torch: pip install torch; importing it failed: {error}") from None
    before = torch.get_num_threads()
    torch.set_num_threads(1)
    try:
        yield
    finally:
        torch.set_num_threads(before)
