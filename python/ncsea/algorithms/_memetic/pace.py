"""How long trials and their slices are, in seconds or in evaluations."""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import NamedTuple

from ncsea.algorithms._memetic.tuning import PACING
from ncsea.algorithms.stopping import Budget


class Slice(NamedTuple):
    """What each trial of a generation may spend between two shares of its length."""

    begin: float
    end: float
    evaluations: int
    seconds: float


class Profile(NamedTuple):
    """What a search is like, as far as the lengths of its trials go.

    Attributes:
        windows: Whether it minds the penalty.
        front: Whether it seeks more than one point.
        depth: The evaluations for each operation that its leading specialist needs; 0 if there is none.
    """

    windows: bool
    front: bool
    depth: float


class Pace:
    """Cuts a budget into generations: short ones for an early front, long ones, and short ones to fill in.

    A budget of evaluations is cut without a look at the clock or the threads, so that it is repeatable.
    """

    def __init__(self, budget: Budget, size: int, threads: int, profile: Profile) -> None:
        self._budget, self._size, self.profile = budget, size, profile
        self._counted = budget.evaluations is not None
        narrow = not profile.front and (not self._counted or size > PACING.narrow_size)
        width = PACING.narrow_width if narrow else PACING.width
        self.width = width if self._counted else threads * math.ceil(width / threads)
        self._threads = threads
        self._rate = 2e5 / (1 + size / 1000)  # of one thread, in evaluations a second; measured as it goes
        self._length = 0.0
        self._began = 0.0  # the seconds that compiling and the first plans took

    def measure(self, evaluations: int, seconds: float) -> None:
        """Takes note of a slice that one thread has done."""
        if evaluations > 50 and 0 < seconds < math.inf:
            self._rate += 0.2 * (evaluations / seconds - self._rate)

    def next_generation(self) -> float:
        """Fixes the length of the next trials, and returns it in evaluations for each operation."""
        budget = self._budget
        self._began = self._began or budget.elapsed
        left = budget.evaluations_left if self._counted else budget.seconds_left * self._threads * self._rate
        left, progress = max(left, 0) / self.width, self.progress
        whole = left / max(1 - progress, 1e-9)
        filling = PACING.closing if self.profile.front else 0
        least, most = PACING.depths
        depth = min(max(PACING.depth_by_size * self._size, least), most)
        natural = self._size * max(depth if self.profile.windows else PACING.tabu_depth, self.profile.depth)
        if progress < PACING.opening:
            length = min(max(3 * self._length, 300), natural, whole * PACING.short_share)
        elif progress < 0.99 - filling:
            deep = left - filling * whole
            length = deep / max(1, round(deep / min(natural, whole * PACING.long_share)))
        else:
            length = min(natural / 4, whole * PACING.short_share)
        self._length = max(1.0, length if left > 1.5 * length else left)
        return self._length / self._size

    @property
    def progress(self) -> float:
        """The share that is spent of what there was for searching."""
        budget = self._budget
        if budget.evaluations:
            return budget.used / budget.evaluations
        spent = budget.elapsed - self._began
        return spent / (spent + max(budget.seconds_left, 1e-9))

    def slices(self) -> Iterator[Slice]:
        if self._counted:
            count = math.ceil(self._length / PACING.slice_evaluations)
            for k in range(count):
                yield Slice(k / count, (k + 1) / count, math.ceil(self._length / count), math.inf)
            return
        turns = self.width / self._threads
        wall = self._length / self._rate * turns
        count = math.ceil(wall / (PACING.slice_seconds * max(1, self._size / 5000)))
        for k in range(count):
            yield Slice(k / count, (k + 1) / count, 2**62, min(wall / count, self._budget.seconds_left) / turns)
