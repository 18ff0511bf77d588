"""Weekly shifts never end, and the core wants a list of breaks: this decides how far the list goes."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence

import numpy as np
from numpy.typing import NDArray

from ncsea._solving.overlap import Overlap, week
from ncsea._values import calendars, clock, derived, limits
from ncsea._values.numbers import denominator, exact
from ncsea.shop import Machine, Resource, Shop

_CHEAP_BREAKS = 50_000  # so many cost nothing noticeable to compile
_MARGIN = 4  # over the likely length of a plan
_HELD_UP = 4  # times more, where blocking or longest lags keep machines idle


class Shifts:
    """The shifts and holidays of a shop's machines and resources, written out from time 0 to `horizon`.

    The horizon holds every schedule that does not idle for nothing, if that is cheap; if not, it is
    several times the likely makespan. `busy_until` is the end of any work from before the plan.

    Attributes:
        horizon: In the shop's unit; infinite if nothing has a weekly break.
        denominator: Every break that this gives begins and ends at a multiple of one over this.
        overlap: Says which machines and resources ever work together.
    """

    def __init__(self, shop: Shop, busy_until: float) -> None:
        self._shop, self._unit = shop, clock.UNITS[shop.unit or "second"]
        self._workers: list[Machine | Resource] = [*shop.machines, *shop.resources]
        self._breaks_a_week = sum(week([worker.shifts]).breaks for worker in self._workers if worker.shifts)
        patterns = {worker.shifts for worker in self._workers if worker.shifts or shop.holidays}
        grains = (clock.grain(shifts, shop.start) for shifts in patterns if shop.start)
        self._grain = math.gcd(self._unit, *grains)
        spans: list[Sequence[float]] = [span for worker in self._workers for span in worker.overtime]
        spans += [span[:2] for resource in shop.resources for span in (*resource.unavailable, *resource.capacities)]
        self.denominator = math.lcm(self._unit // self._grain, denominator([time for span in spans for time in span]))
        self.overlap = Overlap(shop)
        self.horizon = self._horizon(busy_until) if self._breaks_a_week else math.inf

    def breaks(self, scale: int) -> Iterator[NDArray[np.int64]]:
        """Tables of owner, from and to, in ticks of which `scale` make a unit. Resources count on after machines."""
        shop, sharing = self._shop, defaultdict(list)
        for index, worker in enumerate(self._workers):
            if shop.holidays or week([worker.shifts]).breaks:
                sharing[worker.shifts, worker.overtime].append(index)
        until = math.ceil(self.horizon * self._unit) if self._breaks_a_week else self._past_holidays()
        per_grain = scale * self._grain // self._unit
        for (shifts, overtime), indices in sharing.items():
            assert shop.start is not None
            steps = clock.closed(shifts, shop.start, shop.holidays, until) // self._grain
            if int(steps.max(initial=1)) * per_grain >= 2**63:
                raise OverflowError
            ticks = steps * per_grain
            if overtime:
                left = calendars.without(ticks.tolist(), _ticks(overtime, scale))
                ticks = np.array(left, dtype=np.int64).reshape(-1, 2)
            yield np.column_stack((np.repeat(indices, len(ticks)), np.tile(ticks, (len(indices), 1))))

    def _past_holidays(self) -> int:
        """In seconds. Shifts round the clock have no weekly break, but do stop for a holiday."""
        last = max([0, *map(self._shop.time, self._shop.holidays[-1:])]) * self._unit
        return min(math.ceil(last) + clock.WEEK, limits.SHIFT_WEEKS * clock.WEEK)

    def _horizon(self, busy_until: float) -> float:
        shop, a_week = self._shop, clock.WEEK / self._unit
        chains, busiest = self._work(a_week)
        waits = max(0, busy_until, *_waits(shop))
        irregular = [span[1] for worker in self._workers for span in (*worker.unavailable, *worker.overtime)]
        irregular += [level[1] for resource in shop.resources for level in resource.capacities]
        irregular += [shop.time(day) + a_week for day in shop.holidays[-1:]]
        used = derived.used(shop)
        # One after another, each operation waits less than a week for its changeover, and for each of its phases.
        safe = max([waits, *irregular]) + sum(chains) + (2 + ("operation.setup" in used)) * a_week * shop.size
        margin = _MARGIN if used.isdisjoint(("operation.blocking", "operation.max_lag")) else _MARGIN * _HELD_UP
        likely = waits + margin * (busiest + max(chains) + a_week)
        per_unit = self._breaks_a_week / a_week
        most = min(limits.SHIFT_BREAKS / per_unit, limits.SHIFT_WEEKS * a_week)
        return math.ceil(min(safe, max(likely, _CHEAP_BREAKS / per_unit), most))

    def _work(self, a_week: float) -> tuple[list[int], float]:
        """In clock time: the longest that each job takes alone, and the likely load on the busiest worker."""
        shop, overlap = self._shop, self.overlap
        own_pace = {m.name: 1 / week([m.shifts]).duty for m in shop.machines}
        changeover = {m.name: _longest(m.setups.values()) for m in shop.machines}
        journey = _longest(shop.transport.values())
        load: dict[str | None, float] = defaultdict(float)
        held: dict[Sequence[str], float] = defaultdict(float)  # by the resources that can serve
        chains = []
        for job in shop.jobs:
            chain = 0
            for operation in (operation for _, listed in derived.routes(job) for operation in listed):
                spans: dict[str | None, float]
                if operation.needs or operation.setup or not operation.times:
                    spans = {
                        m: (derived.setup_on(operation, m) + derived.time_on(operation, m) + changeover.get(m or "", 0))
                        * overlap.paces(operation, m)[1]
                        for m in operation.times or (None,)
                    }
                else:
                    spans = {m: (time + changeover[m]) * own_pace[m] for m, time in operation.times.items()}
                longest, lost = max(spans.values()), 0 if operation.pausable else a_week / 7
                linked = max(link.lag for link in operation.after) if operation.after else 0
                chain += math.ceil(longest + operation.lag + journey + linked)
                for name, span in spans.items():
                    load[name] += span / len(spans) + lost / len(spans)
                for need in operation.needs:
                    held[need.one_of] += (longest + lost) * need.amount
            chains.append(chain)
        load.pop(None, None)
        capacity = {resource.name: resource.capacity or derived.peak(resource) for resource in shop.resources}
        pools: dict[str, float] = defaultdict(float)
        for names, total in held.items():
            for name in names:
                pools[name] += total / sum(map(capacity.__getitem__, names))
        return chains, max([0, *load.values(), *pools.values()])


def _ticks(spans: Sequence[tuple[float, float]], scale: int) -> list[tuple[int, int]]:
    return [(round(exact(begin) * scale), round(exact(end) * scale)) for begin, end in spans]


def _longest(rows: Iterable[Mapping[str, float | None]]) -> float:
    return max((time or 0 for row in rows for time in row.values()), default=0)


def _waits(shop: Shop) -> Iterator[float]:
    """The times until which work may be held back."""
    yield from (time for material in shop.materials for time, _ in material.deliveries)
    for job in shop.jobs:
        yield job.release
        if job.due_window:
            yield job.due_window[0]
    if not derived.used(shop).isdisjoint(("operation.release", "operation.pin")):
        for operation in derived.operations(shop):
            yield max(operation.release, (operation.pin and operation.pin.start) or 0)
