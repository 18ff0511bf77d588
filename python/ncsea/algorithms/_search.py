"""What the paper's algorithm, its rivals and a user's own are written against."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from time import perf_counter

import numpy as np
from numpy.typing import ArrayLike

from ncsea import _core
from ncsea._values import fields
from ncsea.algorithms._population import Floats, Population, join, population_of
from ncsea.algorithms.stopping import Budget
from ncsea.errors import InputError, shown

_KEYS_PER_BATCH = 1 << 18  # the budget is looked at after so many keys
_IDLE_GENERATIONS = 1000

Algorithm = Callable[["Search"], Iterable[Population]]


class _Spent(BaseException):
    """Ends an algorithm from within. Like GeneratorExit, it passes through `except Exception`."""


class Search:
    """One run of an algorithm over key vectors in [0, 1].

    An algorithm is a generator function that takes a `Search` and yields its main population after each
    generation. It needs no test for the end: the search stops it when the budget is spent, in the middle
    of a generation if need be, and what it evaluated since its last yield still counts for the result.

    Attributes:
        dimension: The number of keys in a vector, one for each operation.
        size: The population size of the protocol.
        rng: The run's seeded source of randomness.
        upper: The worst objectives of the first batch, against which the run measures its hypervolume.
        granularity: If the algorithm sets it, it is kept in the history of the generation.
        loss: Likewise, for the training loss of an agent.
    """

    def __init__(
        self,
        score: Callable[[Floats], Floats],
        dimension: int,
        budget: Budget,
        seed: int,
        *,
        size: int = 100,
        eta: float = 20,
        threads: int = 1,
        starts: Sequence[Floats] = (),
    ) -> None:
        self.dimension, self.size = dimension, size
        self.rng = np.random.default_rng(seed)
        self.upper: Floats = np.ones(2)
        self.granularity: float | None = None
        self.loss: float | None = None
        self._score, self._budget, self._eta, self._threads = score, budget, eta, threads
        self._starts = list(starts)
        self._batch = max(2, _KEYS_PER_BATCH // dimension // 2 * 2)
        self._unreported: list[Population] = []
        self._archive: list[Population] = []  # what an algorithm keeps for its result, and does not yield
        self._began = 0.0
        self._notes: list[str] = []

    @property
    def progress(self) -> float:
        """The share of the budget that is spent, from 0 to 1. Time counts from the first evaluation."""
        budget = self._budget
        spent = perf_counter() - self._began if budget.used else 0.0
        by_time = spent / max(spent + budget.seconds_left, 1e-9)
        return min(1.0, max(by_time, budget.used / budget.evaluations if budget.evaluations else 0.0))

    def sample(self, count: int | None = None) -> Population:
        """Evaluates `count` uniformly random key vectors, by default `size`."""

        def keys(part: range) -> Floats:
            drawn = self.rng.random((len(part), self.dimension))
            for row in drawn[: len(self._starts)]:
                row[:] = self._starts.pop(0)
            return drawn

        return self._evaluate(self.size if count is None else fields.whole(count, "count", 1), keys)

    def breed(self, parents: Population, *, rate: float | None = None, twins: bool = True) -> Population:
        """Evaluates children of the parents, by simulated binary crossover and polynomial mutation.

        Args:
            parents: The first mates with the second, the third with the fourth, and so on. One that is
                left over mates with the first.
            rate: The probability that a key mutates; by default 1 / `dimension`.
            twins: Whether a pair has two children, which makes as many as there are parents, or one.
        """
        if not isinstance(parents, Population) or not len(parents):
            raise InputError(f"parents: expected a Population with members, not {shown(parents)}")
        mates = parents + parents[:1] if len(parents) % 2 else parents
        chance = 1 / self.dimension if rate is None else rate

        def keys(part: range) -> Floats:
            begin, end = (part.start, part.stop + part.stop % 2) if twins else (2 * part.start, 2 * part.stop)
            first, seed = np.arange(0, end - begin, 2), int(self.rng.integers(2**63))
            children = _core.vary(mates[begin:end].keys, first, first + 1, chance, self._eta, seed, self._threads)
            return children[: len(part)] if twins else children[::2]

        return self._evaluate(len(parents) if twins else len(mates) // 2, keys)

    def evaluate(self, keys: ArrayLike) -> Population:
        """Evaluates key vectors of the algorithm's own making, one to a row."""
        try:
            rows = np.asarray(keys, dtype=np.float64)
        except (TypeError, ValueError):
            raise InputError(f"keys: expected an array of numbers, not {shown(keys)}") from None
        if rows.ndim != 2 or rows.shape[1] != self.dimension or not len(rows):
            raise InputError(f"keys: expected the shape (n, {self.dimension}) with n > 0, not {rows.shape}")
        return self._evaluate(len(rows), lambda part: rows[part.start : part.stop])

    def checkpoint(self) -> None:
        """Ends the run here if its time is up or it was asked to stop. For long work between evaluations."""
        if self._budget.used and self._interrupted():
            raise _Spent

    def _interrupted(self) -> bool:
        return self._budget.requested() or self._budget.seconds_left <= 0

    def _evaluate(self, count: int, keys: Callable[[range], Floats]) -> Population:
        budget, parts, first = self._budget, [], not self._budget.used
        if first:
            self._began = perf_counter()
        try:
            for begin in range(0, count, self._batch):
                self.checkpoint()
                wanted = min(self._batch, count - begin)
                allowed = min(wanted, budget.evaluations_left)
                if allowed > 0:
                    rows = keys(range(begin, begin + allowed))
                    parts.append(population_of(rows, self._score(rows)))
                    budget.used += allowed
                if allowed < wanted:
                    raise _Spent
        finally:
            self._unreported += parts
            if first and parts:
                worst = join(parts).objectives.max(axis=0)
                self.upper = np.where(worst > 0, worst, 1.0)
        return join(parts)


def fronts(search: Search, algorithm: Algorithm) -> Iterator[Population]:
    """Runs an algorithm to the end of the budget, and yields the front of each generation."""
    latest: list[Population] = []
    idle = 0
    with suppress(_Spent):
        generations = algorithm(search)
        if isinstance(generations, Population) or not isinstance(generations, Iterable):
            raise InputError("algorithm: it must yield its population after each generation, not return it")
        for population in generations:
            if not isinstance(population, Population) or not len(population):
                raise InputError(f"algorithm: it must yield a Population with members, not {shown(population)}")
            idle = 0 if search._unreported else idle + 1
            if idle > _IDLE_GENERATIONS:
                raise InputError(f"algorithm: it evaluated nothing in {_IDLE_GENERATIONS:,} generations")
            latest, search._unreported = [population.front()], []
            yield latest[0]
            search.loss = None
            if search._budget.stopped_by:
                break
    if search._unreported or search._archive:
        yield join(latest + search._unreported + search._archive).front()
    elif not latest:
        raise InputError("algorithm: it ended without evaluating anything")
