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
    """When something can work at best."""

    shifts: Sequence[str] = ()
    overtime: Spans = ()

    @classmethod
    def of(cls, worker: Machine | Resource) -> Pattern:
        """The pattern of a machine or a resource."""
        return cls(worker.shifts, worker.overtime) if worker.shifts and week([worker.shifts]).breaks else ALWAYS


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
        self._usual = cache(self._find_usual)
        self._paces, self._serving = cache(self._find_paces), cache(self._find_serving)

    def possible(self, operation: Operation, machines: Sequence[str]) -> list[str]:
        """Those of the machines on which the operation can ever be done; it may need none.

        Raises:
            InputError: It can never be done.
        """
        options: Sequence[str | None] = machines or (None,)
        found = [machine for machine in options if self._fits(operation, machine, operation.pausable)]
        if not found:
            raise InputError(self._why_not(operation, options))
        return [machine for machine in found if machine is not None]

    def serving(self, operation: Operation, need: Need, machines: Sequence[str]) -> Sequence[str]:
        """Those of a need's resources that are large enough, and that ever work when one of the machines does."""
        binds = need.during is None or all(derived.setup_on(operation, machine) for machine in machines)
        return self._serving(need, frozenset(map(self._machines.__getitem__, machines if binds else ())))

    def _find_serving(self, need: Need, machines: Group) -> Sequence[str]:
        def meets(own: Pattern) -> bool:
            return any(own.overtime or m.overtime or week([own.shifts, m.shifts]).duty for m in machines or [ALWAYS])

        return [name for name in need.one_of if self._peaks[name] >= need.amount and meets(self._resources[name])]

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
        if pausable and self._usual(needs, own.shifts):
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

    def _find_usual(self, needs: Sequence[Need], shifts: Sequence[str]) -> bool:
        """Whether all the needs can be served at once in some hours of every week."""
        weeks = (week([shifts, *(pattern.shifts for pattern in everyone)]) for everyone, _ in self._crews(needs))
        return any(shared.duty for shared in weeks) and (len(needs) == 1 or self._staffed(needs))

    def _find_chances(
        self, first: Group, rest: Group, one_off: bool
    ) -> tuple[set[tuple[Seconds, Seconds]], Seconds, Seconds]:
        """For each stretch in which work can start, its length and how long the rest could go on from its begin.

        Then all the time that there is for the first phase, and for both.
        """
        ends = [end for pattern in first for _, end in pattern.overtime if one_off]
        last = max([0, *ends]) * self._unit
        if last > limits.SHIFT_WEEKS * clock.WEEK:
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
        closed: list[tuple[Seconds, Seconds]] = []
        for shifts, overtime in group:
            if shifts and self._shop.start:
                off = [*map(tuple, clock.closed(shifts, self._shop.start, (), until).tolist()), (until, math.inf)]
                extra: list[Seconds] = [(exact(a) * self._unit, exact(b) * self._unit) for a, b in overtime if one_off]
                closed += calendars.without(off, extra)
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
        return f"it needs {together} for {length}, but they never work at the same time for so long; see their shifts"
