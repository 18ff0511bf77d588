"""Whether, and for how much of the week, an operation's machine and resources work at the same time."""

from __future__ import annotations

import math
from bisect import bisect_right
from collections.abc import Iterable, Sequence
from fractions import Fraction
from functools import cache, lru_cache
from itertools import islice, product
from typing import Any, NamedTuple

from ncsea._values import calendars, clock, derived, limits
from ncsea._values.numbers import exact, plain
from ncsea._values.staffing import staffings
from ncsea.errors import InputError, shown
from ncsea.shop import Machine, Need, Operation, Resource, Shop

_CREWS = 64  # so many ways to combine the calendars of an operation's needs are looked at

Seconds = Any  # an int or a fraction, or infinity
Spans = Sequence[tuple[float, float]]


class Pattern(NamedTuple):
    """When something can work at best. `windows` is None, or else the only times at which it has any capacity."""

    shifts: Sequence[str] = ()
    overtime: Spans = ()
    windows: Spans | None = None

    @classmethod
    def of(cls, worker: Machine | Resource) -> Pattern:
        """The pattern of a machine or a resource."""
        shifts = worker.shifts if worker.shifts and week((worker.shifts,)).breaks else ()
        if isinstance(worker, Resource) and not worker.capacity:
            return cls(shifts, worker.overtime, tuple((a, b) for a, b, level in worker.capacities if level))
        return cls(shifts, worker.overtime) if shifts else ALWAYS


ALWAYS = Pattern()
Group = frozenset[Pattern]
Crew = tuple[Group, Group]  # the patterns of all of an operation's needs, and of those for its whole run


def week(shifts: Iterable[Sequence[str]]) -> clock.Week:
    """The week of work that needs all these shifts at once."""
    return _week(frozenset(filter(None, shifts)))


@lru_cache(maxsize=4096)
def _week(together: frozenset[Sequence[str]]) -> clock.Week:
    return clock.Week(*together)


class Overlap:
    """Answers for the operations of one shop. Outages and holidays pass, so they do not count here."""

    def __init__(self, shop: Shop) -> None:
        self._shop, self._unit = shop, clock.UNITS[shop.unit or "second"]
        self._machines: dict[str | None, Pattern] = {None: ALWAYS, **{m.name: Pattern.of(m) for m in shop.machines}}
        self._resources = {resource.name: Pattern.of(resource) for resource in shop.resources}
        self._peaks = {resource.name: derived.peak(resource) for resource in shop.resources}
        self._crews, self._chances = cache(self._find_crews), cache(self._find_chances)
        self._staffed = cache(lambda needs: next(staffings(needs, self._peaks), None) is not None)
        self._paces = cache(self._find_paces)

    def possible(self, operation: Operation, machines: Sequence[str | None], place: str) -> list[str | None]:
        """Those of the machines on which the operation can ever be done; None stands for no machine."""
        found = [machine for machine in machines if self._fits(operation, machine, operation.pausable)]
        if not found:
            raise InputError(f"{place}: {self._why_not(operation, machines)}")
        return found

    def paces(self, operation: Operation, machine: str | None) -> tuple[float, float]:
        """The clock time that a unit of its work takes, with the best and with the worst choice of resources."""
        return self._paces(operation.needs, self._machines[machine].shifts)

    def _find_paces(self, needs: Sequence[Need], shifts: Sequence[str]) -> tuple[float, float]:
        groups = (group for crew in self._crews(needs) for group in crew)
        duties = [week([shifts, *(pattern.shifts for pattern in group)]).duty for group in groups]
        duties = [duty for duty in duties if duty] or [week([shifts]).duty]
        return 1 / max(duties), 1 / min(duties)

    def _find_crews(self, needs: Sequence[Need]) -> list[Crew]:
        """One more than `_CREWS` means that there are too many to tell."""
        choices = (
            dict.fromkeys(self._resources[name] for name in need.one_of if self._peaks[name] >= need.amount)
            for need in needs
        )
        return [
            (frozenset(crew), frozenset(p for p, need in zip(crew, needs, strict=True) if need.during is None))
            for crew in islice(product(*choices), _CREWS + 1)
        ]

    def _fits(self, operation: Operation, machine: str | None, pausable: bool) -> bool:
        needs, own = operation.needs, self._machines[machine]
        if not needs and (pausable or own is ALWAYS):
            return True
        setup = exact(derived.setup_on(operation, machine)) * self._unit
        if setup and len(needs) > 1 and not self._staffed(needs):
            return False
        crews = self._crews(needs)
        time = exact(derived.time_on(operation, machine)) * self._unit
        for one_off in (False, True):  # the weekly shifts alone are quick to judge, and mostly enough
            for everyone, staying in crews:
                first, rest = (everyone if setup else staying) | {own}, staying
                chances, first_in_all, rest_in_all = self._chances(
                    first, rest if operation.unattended else rest | {own}, one_off
                )
                if pausable and chances and first_in_all >= setup and rest_in_all >= setup + time:
                    return True
                if any(length >= setup and room >= setup + time for length, room in chances):
                    return True
        return len(crews) > _CREWS

    def _find_chances(
        self, first: Group, rest: Group, one_off: bool
    ) -> tuple[set[tuple[Seconds, Seconds]], Seconds, Seconds]:
        """For each stretch in which work can start, its length and how long the rest could go on from its begin.

        Then all the time that there is for the first phase, and for both.
        """
        ends = [end for pattern in first for _, end in (*pattern.overtime, *(pattern.windows or ())) if one_off]
        last = max([0, *ends]) * self._unit
        if last > limits.SHIFT_WEEKS * clock.WEEK and any(pattern.shifts for pattern in first):
            return {(math.inf, math.inf)}, math.inf, math.inf
        begins_by = math.ceil(last) + 2 * clock.WEEK
        opening, going = (self._open(group, begins_by + 2 * clock.WEEK, one_off) for group in (first, rest))
        begins = [begin for begin, _ in going]
        chances = {(b - a, going[bisect_right(begins, a) - 1][1] - a) for a, b in opening if a <= begins_by}
        first_in_all, rest_in_all = (
            math.inf if spans and spans[-1][1] > last else sum(b - a for a, b in spans) for spans in (opening, going)
        )
        return chances, first_in_all, rest_in_all

    def _open(self, group: Group, until: int, one_off: bool) -> list[tuple[Seconds, Seconds]]:
        """When all of a group work."""

        def seconds(spans: Spans) -> list[tuple[Seconds, Seconds]]:
            return [(exact(a) * self._unit, exact(b) * self._unit) for a, b in spans if one_off]

        closed: list[tuple[Seconds, Seconds]] = []
        for shifts, overtime, windows in group:
            if shifts and self._shop.start:
                off = [*map(tuple, clock.closed(shifts, self._shop.start, (), until).tolist()), (until, math.inf)]
                closed += calendars.without(off, seconds(overtime))
            if windows is not None:
                closed += calendars.without([(0, math.inf)], seconds(windows))
        return calendars.without([(0, math.inf)], closed)

    def _why_not(self, operation: Operation, machines: Sequence[str | None]) -> str:
        pausing = [machine for machine in machines if self._fits(operation, machine, True)]
        machine = (pausing or machines)[0]
        setup = derived.setup_on(operation, machine)
        needs = [need for need in operation.needs if setup or need.during is None]
        who = [shown(machine)] * (machine is not None) + [" or ".join(map(shown, need.one_of[:5])) for need in needs]
        together = " together with ".join(who)
        length = f"{plain(exact(setup) + exact(derived.time_on(operation, machine))):g}"
        length += f" {self._shop.unit}s" if self._shop.unit else ""
        if pausing and not needs:
            longest = plain(Fraction(int(week([self._machines[machine].shifts]).longest), self._unit))
            return (
                f"it is not pausable and fits no shift: it takes {length} on {together}, "
                f"which never works more than {longest:g} without a break"
            )
        if pausing:
            return f"it is not pausable and fits no shift: it needs {together} for {length} without a break"
        if not self._staffed(tuple(needs)):
            return "during its setup, its needs together take more than their resources can give at once"
        if len(who) == 1:
            return f"it needs {together} for {length}, which is longer than that ever has a capacity"
        return f"it needs {together} for {length}, but they never work at the same time for so long; see their shifts"
