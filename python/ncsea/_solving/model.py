"""The bridge to Rust: names become indices and times become whole ticks, and back."""

from __future__ import annotations

import copy
import math
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from fractions import Fraction

import numpy as np
from numpy.typing import NDArray

from ncsea import _core
from ncsea._solving import compiler, grids
from ncsea._solving.columns import Columns, Names
from ncsea._solving.shifts import Shifts
from ncsea._values.numbers import denominator, exact, is_usual, plain
from ncsea.errors import InputError
from ncsea.result import Schedule
from ncsea.shop import Shop

__all__ = ["Columns", "Model", "Names"]  # pickles of 1.0.0 look for all three here


class Model:
    """A shop compiled for the Rust core.

    A unit of time is `time_scale` ticks, and a unit of penalty or violation is `penalty_scale`.
    The ticks are also fine enough to hold `now`, from when on work is planned, and `extra_times`; `grain` of them
    make the shop's own tick. Weekly shifts are known up to `horizon` ticks; `require_covered` refuses a makespan
    beyond it.
    """

    def __init__(self, shop: Shop, now: float = 0, extra_times: Iterable[float] = ()) -> None:
        self.names = Names.of(shop)
        self.machine_index = {name: index for index, name in enumerate(self.names.machines)}
        self.resource_index = {name: index for index, name in enumerate(self.names.resources)}
        self.families = {machine.name: compiler.families(machine) for machine in shop.machines}
        self.shifts = Shifts(shop, now)
        own_scale = math.lcm(denominator(grids.times(shop)), self.shifts.denominator)
        self.time_scale = math.lcm(own_scale, denominator([*extra_times, now]))
        self.grain = self.time_scale // own_scale
        self.horizon = min(self.shifts.horizon * self.time_scale, _core.NEVER)
        limit = None if shop.penalty_limit is None else exact(shop.penalty_limit)
        # A finer limit is rounded down to a tick of penalty, which leaves the same schedules feasible.
        sums = [*map(exact, grids.sums(shop)), *([] if limit is None or limit.denominator > 10**6 else [limit])]
        self.weight_scale = math.lcm(
            denominator(grids.rates(shop)), *((total * self.time_scale).denominator for total in sums)
        )
        self.penalty_scale = self.time_scale * self.weight_scale
        self.amount_scale = denominator(grids.amounts(shop))
        self.penalty_limit = 2**63 - 1 if limit is None else min(math.floor(limit * self.penalty_scale), 2**63 - 1)
        with self.within_limits():
            self.core = compiler.compiled(shop, self)

    @contextmanager
    def within_limits(self) -> Iterator[None]:
        """Turns an overflow of the ticks into an error for the user."""
        try:
            yield
        except OverflowError:
            raise InputError(
                f"the shop's numbers are too large to count exactly in steps of 1/{self.time_scale:,} for "
                f"times and 1/{self.weight_scale:,} for weights; use fewer decimal places or a larger unit"
            ) from None

    @classmethod
    def of(cls, shop: Shop) -> Model:
        """The shop's model, compiled once."""
        if not isinstance(shop, Shop):
            raise InputError(f"shop: expected a Shop, not a {type(shop).__name__}; ncsea.read reads a file")
        model: Model | None = vars(shop).get("_model")
        if model is None:
            model = vars(shop)["_model"] = cls(shop)
        return model

    def part(self, core: _core.Shop, operations: Sequence[int]) -> Model:
        """The model of a shop that the core has made from these operations of this one."""
        part, names = copy.copy(self), self.names
        jobs, steps = [names.jobs[o] for o in operations], [names.steps[o] for o in operations]
        part.core, part.names = core, replace(names, jobs=jobs, steps=steps)
        return part

    def ticks(self, time: float) -> int:
        """A time in ticks."""
        if type(time) is int:
            return time * self.time_scale
        if is_usual(time) and (thousandths := round(time * 1000) * self.time_scale) % 1000 == 0:
            return thousandths // 1000
        return round(exact(time) * self.time_scale)

    def rate(self, weight: float) -> int:
        """A weight for each unit of time, as ticks of penalty for each tick."""
        return int(exact(weight) * self.weight_scale)

    def cost(self, penalty: float) -> int:
        """A penalty in ticks."""
        return int(exact(penalty) * self.penalty_scale)

    def amount(self, amount: float) -> int:
        """A size, a capacity or an amount, in steps of which `amount_scale` make one."""
        return int(exact(amount) * self.amount_scale)

    def time(self, ticks: int) -> float:
        """Ticks as a time."""
        return plain(Fraction(ticks, self.time_scale))

    def penalty(self, ticks: int) -> float:
        """Ticks of penalty as a penalty."""
        return plain(Fraction(ticks, self.penalty_scale))

    def require_covered(self, makespan: int) -> None:
        """Refuses a makespan, in ticks, that lies where the shifts are no longer written out."""
        if makespan > self.horizon:
            raise InputError(
                f"the plan runs past time {self.shifts.horizon:,}, which is as far as the shifts are "
                "followed; look for a time in the wrong unit, a date in the wrong year or a machine that is "
                "never available"
            )

    def schedule(self, timetable: _core.Timetable) -> Schedule:
        """A timetable in the user's terms."""
        makespan, penalty, violation = timetable.score
        self.require_covered(makespan)
        return Schedule(
            makespan=self.time(makespan),
            penalty=self.penalty(penalty),
            feasible=violation == 0,
            operations=Columns(self.names, self.time_scale, timetable),
        )

    def all_ticks(self, times: Sequence[float]) -> NDArray[np.int64]:
        """Many times in ticks."""
        scaled = np.array(times, dtype=np.float64) * float(self.time_scale)
        if scaled.max(initial=0) < 2**46:  # below this, floating point cannot miss by half a tick
            return np.rint(scaled).astype(np.int64)
        return np.array([self.ticks(time) for time in times], dtype=np.int64)
