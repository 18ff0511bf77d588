"""When a search ends."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from time import perf_counter

# What a search is given when no schedule can be feasible.
_TOKEN_SECONDS = 0.25
_TOKEN_EVALUATIONS = 2000


@dataclass
class Budget:
    """A limit on time, on evaluations or on both, and a way to be stopped from outside.

    Attributes:
        seconds: The limit for the whole call.
        evaluations: The limit on `used`.
        requested: Says whether the caller wants to stop; it may be asked from any thread.
        began: When the call began, by `perf_counter`.
        used: The evaluations so far, which the algorithm counts.
        reserve: Seconds kept back for making the result.
        bounding: The share of the seconds, and the most of them, kept back for the bound on the penalty.
        closing: Likewise for polishing or repairing.
    """

    seconds: float | None = None
    evaluations: int | None = None
    requested: Callable[[], bool] = bool
    began: float = field(default_factory=perf_counter)
    used: int = 0
    reserve: float = 0.0
    bounding: tuple[float, float] = (0, 0)
    closing: tuple[float, float] = (0, 0)

    def cut_short(self) -> None:
        """Leaves only a token of the budget. One of evaluations alone stays so, and so repeatable."""
        if self.seconds is not None or self.evaluations is None:
            self.seconds = min(self.seconds or math.inf, round(self.elapsed + _TOKEN_SECONDS, 3))
        else:
            self.evaluations = min(self.evaluations, _TOKEN_EVALUATIONS)

    def interrupted(self) -> bool:
        """Whether work in hand must end at once. It may be asked from any thread."""
        return self.requested() or self.seconds_left <= 0

    @property
    def elapsed(self) -> float:
        return perf_counter() - self.began

    @property
    def seconds_left(self) -> float:
        if self.seconds is None:
            return math.inf
        kept_back = sum(min(share * self.seconds, most) for share, most in (self.bounding, self.closing))
        return self.seconds - self.reserve - kept_back - self.elapsed

    @property
    def evaluations_left(self) -> int:
        return 2**62 if self.evaluations is None else self.evaluations - self.used

    @property
    def progress(self) -> float:
        """The share of the budget that is spent, from 0 to 1."""
        by_time = 0.0 if self.seconds is None else self.elapsed / self.seconds
        return min(1.0, max(by_time, 0.0 if self.evaluations is None else self.used / self.evaluations))

    @property
    def stopped_by(self) -> str | None:
        """Why the search must end now, or None."""
        if self.evaluations_left <= 0:
            return "evaluations"
        if self.requested():
            return "request"
        return "time" if self.seconds_left <= 0 else None
