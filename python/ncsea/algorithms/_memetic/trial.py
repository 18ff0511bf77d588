"""A trial: one run of local search from one plan, done in slices so that the loop stays in control."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from ncsea import _core
from ncsea.algorithms._memetic.tuning import ANNEALING

Rank = tuple[int, int, int]  # time missed, makespan, and penalty or total work; less is better
Origin = Literal["same", "mutant", "splice", "relink"]  # what is made of the parents


class Task(NamedTuple):
    """One slice, as `_core.Search.run` reads it. With no parents, it starts from the best of `rules`."""

    method: str
    parents: list[_core.Plan]
    origin: Origin
    rules: int
    cap: int | None
    temperature: tuple[float, float]
    load_weight: float
    price: float
    evaluations: int
    seconds: float
    seed: int


class Member(NamedTuple):
    """A plan, and how good it was under its trial's cap."""

    rank: Rank
    plan: _core.Plan


@dataclass
class Trial:
    """A search for the least penalty under a cap on the makespan, or with no cap for the shortest makespan.

    Attributes:
        method: "anneal", "tabu", or one of the specialists.
        parents: What the next slice starts from.
        temperature: At its beginning and at its end.
        load_weight: What work on a busy machine costs.
        price: What running past the cap costs, which each slice hands on to the next.
        gain: The area that it has added to the archive.
    """

    method: str
    parents: list[_core.Plan]
    origin: Origin = "same"
    rules: int = 1
    cap: int | None = None
    temperature: tuple[float, float] = (1, 1)
    load_weight: float = 0
    price: float = ANNEALING.overrun_price
    gain: float = 0
    best: Member | None = field(default=None, init=False)

    def slice(self, begin: float, end: float, evaluations: int, seconds: float, seed: int) -> Task:
        """The part between two shares of its length."""
        hot, cold = self.temperature
        temperature = hot * (cold / hot) ** begin, hot * (cold / hot) ** end
        return Task(
            self.method, self.parents, self.origin, self.rules, self.cap, temperature, self.load_weight, self.price,
            evaluations, seconds, seed,
        )  # fmt: skip

    def advance(self, best: Member, last: _core.Plan, price: float, gain: float) -> None:
        """Takes in what a slice has found."""
        self.parents, self.origin, self.price, self.gain = [last], "same", price, self.gain + gain
        if self.best is None or self._order(best) <= self._order(self.best):
            self.best = best

    def _order(self, member: Member) -> Rank:
        missed, makespan, rest = member.rank
        return missed, max(makespan, self.cap or 0), rest
