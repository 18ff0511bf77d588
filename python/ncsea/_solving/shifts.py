"""Weekly shifts never end, and the core wants a list of breaks: this decides how far the list goes."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from fractions import Fraction

import numpy as np
from numpy.typing import NDArray

from ncsea._values import clock, limits
from ncsea._values.numbers import exact, plain
from ncsea.errors import InputError, shown
from ncsea.shop import Job, Operation, Shop

_CHEAP_BREAKS = 50_000  # so many cost nothing noticeable to compile
_MARGIN = 4  # over the likely length of a plan


class Shifts:
    """The shifts and holidays of a shop, written out from time 0 to `horizon`.

    The horizon holds every schedule that does not idle for nothing, if that is cheap; if not, it is
    several times the likely makespan. `busy_until` is the end of any work from before the plan.

    Attributes:
        horizon: In the shop's unit; infinite if no machine has a weekly break.
        denominator: Every break begins and ends at a multiple of one over this.
    """

    def __init__(self, shop: Shop, busy_until: float) -> None:
        self._shop, self._unit = shop, clock.UNITS[shop.unit or "second"]
        self._sharing: dict[Sequence[str], list[int]] = {}
        for index, machine in enumerate(shop.machines):
            if machine.shifts or shop.holidays:
                self._sharing.setdefault(machine.shifts, []).append(index)
        weeks = {shifts: clock.Week(shifts) for shifts in self._sharing}
        self._weeks = {m.name: weeks[m.shifts] for m in shop.machines if m.shifts and weeks[m.shifts].breaks}
        grains = (clock.grain(shifts, shop.start) for shifts in self._sharing if shop.start)
        self.denominator = self._unit // math.gcd(self._unit, *grains)
        self.horizon = self._horizon(busy_until) if self._weeks else math.inf

    def breaks(self, scale: int) -> Iterator[NDArray[np.int64]]:
        """Tables of machine, from and to, in ticks of which `scale` make a unit."""
        shop = self._shop
        until = math.ceil(self.horizon * self._unit) if self._weeks else 0
        for shifts, machines in self._sharing.items():
            assert shop.start is not None
            steps = clock.closed(shifts, shop.start, shop.holidays, until) // (self._unit // self.denominator)
            if int(steps.max(initial=1)) * (scale // self.denominator) >= 2**63:
                raise OverflowError
            ticks = np.tile(steps * (scale // self.denominator), (len(machines), 1))
            yield np.column_stack((np.repeat(machines, len(steps)), ticks))

    def fitting(self, job: Job, step: int, machines: Sequence[str]) -> Sequence[str]:
        """Those of the machines whose shifts can ever hold an operation that must not pause."""
        times = job.operations[step].times
        longest = {m: self._weeks[m].longest if m in self._weeks else math.inf for m in machines}
        found = [m for m in machines if exact(times[m]) * self._unit <= longest[m]]
        if not found:
            name = machines[0]
            raise InputError(
                f"job {shown(job.name)}, step {step + 1}: it is not pausable and fits no shift: it takes "
                f"{times[name]:g} {self._shop.unit}s on {shown(name)}, which never works more than "
                f"{plain(Fraction(int(longest[name]), self._unit)):g} without a break"
            )
        return found

    def _horizon(self, busy_until: float) -> float:
        shop, week = self._shop, clock.WEEK / self._unit
        pace = {m.name: 1 / self._weeks[m.name].duty if m.name in self._weeks else 1 for m in shop.machines}
        setup = {
            m.name: max((time for row in m.setups.values() for time in row.values()), default=0) for m in shop.machines
        }
        load: dict[str, float] = dict.fromkeys(pace, 0)
        chains: Counter[str] = Counter()
        waits = max(0, busy_until, *(time for job in shop.jobs for time in _waits(job)))
        for job in shop.jobs:
            for operation in job.operations:
                spans = {m: (time + setup[m]) * pace[m] for m, time in operation.times.items()}
                chains[job.name] += math.ceil(max(spans.values()) + operation.lag)
                for name, span in spans.items():
                    load[name] += span / len(spans) + _day_lost(operation, week)
        irregular = [end for machine in shop.machines for _, end in machine.unavailable]
        irregular += [shop.time(day) + week for day in shop.holidays[-1:]]
        # One after another, each operation waits less than a week for its changeover and a week for a shift.
        safe = max([waits, *irregular]) + chains.total() + 2 * week * shop.size
        likely = waits + _MARGIN * (max(load.values()) + max(chains.values()) + week)
        per_unit = sum(w.breaks for w in self._weeks.values()) / week
        most = min(limits.SHIFT_BREAKS / per_unit, limits.SHIFT_WEEKS * week)
        return math.ceil(min(safe, max(likely, _CHEAP_BREAKS / per_unit), most))


def _day_lost(operation: Operation, week: float) -> float:
    return 0 if operation.pausable else week / 7 / len(operation.times)


def _waits(job: Job) -> Iterator[float]:
    """The times for which a job may be held back."""
    yield job.release
    if job.due_window:
        yield job.due_window[0]
    yield from (operation.pin.start or 0 for operation in job.operations if operation.pin)
