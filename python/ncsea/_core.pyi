"""The Rust module. It counts in ticks and indices, and is not public."""

from collections.abc import Callable, Sequence
from typing import Self, final

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ncsea._solving.past import Begun
from ncsea._solving.repair import Calm
from ncsea.algorithms._memetic.trial import Task
from ncsea.algorithms._policy import Pass

__all__ = [
    "NEVER",
    "NO_MACHINE",
    "POLICY_LAYERS",
    "SKIPPED",
    "Dispatcher",
    "Plan",
    "Remainder", "Repair",
    "Search",
    "Shop",
    "Timetable",
    "__version__",
    "best_subset",
    "bounds",
    "crowding",
    "hypervolume",
    "mutate",
    "obstacles", "polished",
    "priced_bound",
    "ranks",
    "spea2_fitness",
    "survivors",
    "truncate",
    "vary",
]  # fmt: skip

__version__: str
NEVER: int
NO_MACHINE: int  # the machine of an operation that needs none
POLICY_LAYERS: tuple[int, ...]
SKIPPED: int  # and of one on a route that is not taken

@final
class Shop:
    def __new__(
        cls,
        *,
        machines: int,
        jobs: NDArray[np.int64],  # steps, release, deadline, due from, due to, the two weights
        operations: NDArray[np.int64],  # lag, pausable, pinned start or -1
        choices: NDArray[np.int64],  # operation, machine, family, time, setup
        after: NDArray[np.int64],  # job, the job that it waits for
        breaks: NDArray[np.int64],  # machine, or resource numbered after the machines; from, to
        setups: NDArray[np.int64],  # machine, family before, family after, time
        terms: tuple[int, int, int, int, int],  # penalty limit, violation and changeover weights, unit, grain
        rules: dict[str, NDArray[np.int64]],  # a table for each further rule, as `_solving/compiler.py` writes them
    ) -> Self: ...
    @property
    def size(self) -> int: ...
    @property
    def is_plant(self) -> bool: ...  # whether it is more than chains of operations on machines
    def evaluate(self, keys: ArrayLike, threads: int) -> NDArray[np.int64]: ...  # rows of Timetable.score
    def decode(self, keys: ArrayLike) -> Timetable: ...
    def verify(self, timetables: list[Timetable], threads: int) -> None: ...

@final
class Timetable:
    @property
    def score(self) -> tuple[int, int, int]: ...  # makespan, penalty, violation
    @property
    def machine(self) -> NDArray[np.uint32]: ...
    @property
    def start(self) -> NDArray[np.int64]: ...
    @property
    def end(self) -> NDArray[np.int64]: ...
    @property
    def resources(self) -> NDArray[np.uint32]: ...  # by need

@final
class Remainder:
    """A shop, split at `now` into the work that stands and the work that is left."""

    def __new__(cls, shop: Shop, now: int, begun: Sequence[Begun]) -> Self: ...
    # Operation, start, end, the end by its time in the shop, and the work that is left.
    @property
    def facts(self) -> list[tuple[int, int, int, int, int | None]]: ...
    @property
    def open(self) -> NDArray[np.int64]: ...  # the operations that are left
    @property
    def lost(self) -> list[tuple[int, str]]: ...  # those of them that had begun, and why
    def shop(self) -> Shop | None: ...  # None if nothing is left
    def join(self, rest: Timetable | None) -> Timetable: ...

@final
class Repair:
    """An old plan of a shop: the machine or -1 and the start of each operation, and the resource or -1 of each need."""

    def __new__(cls, shop: Shop, machines: list[int], starts: list[int], resources: list[int], calm: Calm) -> Self: ...
    # Schedules from calm to busy, and the evaluations used.
    def search(
        self, evaluations: int, seconds: float, searches: int, threads: int, seed: int, stop: Callable[[], bool]
    ) -> tuple[list[Timetable], int]: ...
    def hurried(self) -> Timetable: ...  # its machines and order, with nothing held back
    # What to offer, by rising makespan, and the place of the one to follow.
    def choose(
        self, repaired: list[Timetable], afresh: list[Timetable], threads: int
    ) -> tuple[list[Timetable], int]: ...

def polished(
    shop: Shop, front: list[Timetable], placings: int, seconds: float, threads: int, late_first: bool, worth: int | None
) -> list[Timetable]:
    """The same scores with the least changeover, and then the least waiting."""

@final
class Plan:
    """An order of operations and a machine for each. It has times only under a cap on the makespan."""

    def distance(self, other: Plan) -> float: ...  # the share of operations that are placed otherwise

@final
class Search:
    """The local search of one shop, and the archive of the best that it has found."""

    def __new__(cls, shop: Shop, objective: str = "both") -> Self: ...
    @property
    def bounds(self) -> tuple[int, int]: ...
    @property
    def proven(self) -> bool: ...
    @property
    def windows(self) -> bool: ...  # whether any job has a penalty
    def resembling(
        self, placed: ArrayLike, resources: Sequence[int] = ...
    ) -> Plan: ...  # rows of machine or -1, and start
    @property
    def structure(self) -> list[str]: ...  # such as "lines" or "flow": what decides which methods suit
    # For each task: the best plan, its rank, the last plan, the last price, the evaluations and the gain.
    def run(
        self, tasks: Sequence[Task], threads: int, stop: Callable[[], bool]
    ) -> list[tuple[Plan, tuple[int, int, int], Plan, float, int, float]]: ...
    def points(self) -> NDArray[np.int64]: ...  # rows of makespan, penalty, violation and time missed
    def archived(self, index: int) -> Plan: ...
    # With `previous`, it spends up to `seconds` on taking back changes from that plan.
    def front(self, count: int, previous: ArrayLike | None, seconds: float, threads: int) -> list[Timetable]: ...

@final
class Dispatcher:
    """Builds the learned policy's schedules for one shop. `weights` has a row for each network."""

    def __new__(cls, shop: Shop) -> Self: ...
    @property
    def units(self) -> tuple[float, float]: ...  # a makespan and a penalty that suit the shop
    @property
    def has_penalty(self) -> bool: ...
    def offer(
        self, to: Search, weights: ArrayLike, asked: Sequence[Pass], threads: int, stop: Callable[[], bool]
    ) -> None: ...
    # Rows of makespan, penalty, time missed and cap.
    def outcomes(self, weights: ArrayLike, asked: Sequence[Pass], threads: int) -> NDArray[np.int64]: ...
    # The features of all candidates; and rows of their count, whether idling was allowed, and the one taken or -1.
    def decisions(self, weights: ArrayLike, asked: Pass) -> tuple[NDArray[np.float32], NDArray[np.int64]]: ...

def bounds(shop: Shop) -> tuple[int, int]:
    """Quick lower bounds on the makespan and the penalty of a feasible schedule."""

def priced_bound(shop: Shop, makespan: int, penalty: int, effort: int, seconds: float, stop: Callable[[], bool]) -> int:
    """A slower bound on the penalty, given a good schedule's score. It looks at up to `effort` cells."""

def obstacles(shop: Shop) -> list[tuple[str, list[int], list[int], list[int]]]:
    """Proofs of infeasibility: the kind, operations, machines or resources or a material, and figures in ticks."""

# Objectives and points have shape (n, 2) and are minimised. A violation of 0 or less is feasible.
# A wrong shape, or a value that is not finite, raises InputError.

def ranks(objectives: ArrayLike, violation: ArrayLike) -> NDArray[np.int64]:
    """The front of each point under constrained dominance, from 0."""

def crowding(objectives: ArrayLike, ranks: ArrayLike) -> NDArray[np.float64]:
    """The crowding distance of each point among those of its rank."""

def survivors(objectives: ArrayLike, violation: ArrayLike, count: int) -> NDArray[np.int64]:
    """The indices of the best points, best first: by rank, then by crowding distance."""

def hypervolume(points: ArrayLike, reference: ArrayLike) -> float:
    """The area that the points dominate, up to the reference point."""

def best_subset(points: ArrayLike, count: int) -> NDArray[np.int64]:
    """Indices of a front by rising first objective: both ends, the rest for hypervolume; or the knee."""

def spea2_fitness(objectives: ArrayLike, violation: ArrayLike) -> NDArray[np.float64]:
    """SPEA2's fitness under constrained dominance: less is better, and below 1 is not dominated."""

def truncate(objectives: ArrayLike, count: int) -> NDArray[np.int64]:
    """The rising indices that SPEA2's nearest-neighbour truncation keeps."""

def vary(
    keys: ArrayLike, first: ArrayLike, second: ArrayLike, rate: float, eta: float, seed: int, threads: int
) -> NDArray[np.float64]:
    """Rows 2i and 2i + 1 are the mutated SBX children of rows first[i] and second[i], in [0, 1]."""

def mutate(keys: ArrayLike, rate: float, eta: float, seed: int, threads: int) -> NDArray[np.float64]:
    """A copy in [0, 1] in which each key has had polynomial mutation with probability `rate`."""
