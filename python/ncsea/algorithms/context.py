"""What `solve` hands to an algorithm, and what it gets back."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from ncsea import _core
from ncsea._solving.model import Model
from ncsea.algorithms.stopping import Budget
from ncsea.errors import InputError, shown, suggestion
from ncsea.result import Generation
from ncsea.shop import Shop

OBJECTIVES = ("both", "makespan", "penalty")
_HISTORY = 2000


@dataclass(frozen=True)
class Start:
    """A plan to start from, by operation of the model. It need not be valid in this shop.

    Attributes:
        machine: The machine's index, `NO_MACHINE`, or -1 for an operation that the plan does not place.
        start: The start in ticks; without meaning where `machine` is -1.
        resources: By need, the resource's index, or -1.
    """

    machine: NDArray[np.int64]
    start: NDArray[np.int64]
    resources: NDArray[np.int64] = field(default_factory=lambda: np.empty(0, dtype=np.int64))

    def table(self) -> NDArray[np.int64]:
        """A row of machine and start for each operation, as the core reads it."""
        return np.column_stack([self.machine, self.start])


@dataclass(frozen=True)
class Outcome:
    """The end of a search.

    Attributes:
        front: By rising makespan, at most `max_schedules`; or the least violating.
        proven: Whether it is proven that no schedule improves on the front.
        bounds: Lower bounds on makespan and penalty in ticks, if the algorithm has any.
        notes: What the user should be told about the run.
        preferred: After a repair, the one of the front that is best once change has its price.
    """

    front: list[_core.Timetable]
    proven: bool = False
    bounds: tuple[int, int] | None = None
    notes: Sequence[str] = ()
    preferred: _core.Timetable | None = None


@dataclass
class Context:
    """One search.

    Attributes:
        budget: If it has no limit, the algorithm sets its own default.
        objective: One of `OBJECTIVES`. An algorithm may ignore it: the end is then cut from its front.
        options: The user's settings for this algorithm; read them with `settings`.
        starts: Plans to start from.
        stay_close: Among equally good plans, prefer the one nearest to `starts[0]`.
        on_front: If set, the algorithm calls it with the front each time that has improved.
        on_progress: If set, `record` calls it with the share of the budget that is spent.
        shop: The whole shop, for what the user is told about it.
    """

    model: Model
    budget: Budget
    seed: int
    threads: int = 1
    max_schedules: int = 100
    objective: str = "both"
    options: Mapping[str, object] = field(default_factory=dict)
    starts: Sequence[Start] = ()
    stay_close: bool = False
    on_front: Callable[[list[_core.Timetable]], None] | None = None
    on_progress: Callable[[float], object] | None = None
    shop: Shop | None = None
    history: list[Generation] = field(default_factory=list)
    _recorded: int = 0
    _stride: int = 1

    def settings(self, **defaults: object) -> dict[str, object]:
        """The options over these defaults. Any other option is an error."""
        for key in self.options:
            if key not in defaults:
                hint = suggestion(key, defaults) or f"; it has {', '.join(defaults) or 'none'}"
                raise InputError(f"options: this algorithm has no option {shown(key)}{hint}")
        return {**defaults, **self.options}

    def record(self, hypervolume: float, granularity: float | None = None, loss: float | None = None) -> None:
        """Adds a generation to the history, which is thinned evenly to stay small and ends with the last."""
        if self.history and (self._recorded - 1) % self._stride:
            self.history.pop()
        if len(self.history) >= _HISTORY:
            del self.history[1::2]
            self._stride *= 2
        self._recorded += 1
        self.history.append(
            Generation(
                evaluations=self.budget.used,
                seconds=self.budget.elapsed,
                hypervolume=hypervolume,
                granularity=granularity,
                loss=loss,
            )
        )
        if self.on_progress is not None:
            self.on_progress(self.budget.progress)
