"""When machines and resources work, alone and together."""

from __future__ import annotations

import math
from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from itertools import pairwise

from ncsea._values import calendars, clock
from ncsea._values.numbers import exact
from ncsea.shop import Machine, Resource, Shop

Time = int | Fraction


class NoTimeError(Exception):
    """The calendars never again have room for some work."""


def scaled(time: float, scale: int) -> Time:
    """A user's time, multiplied by `scale`."""
    if type(time) is int:
        return time * scale
    nearest = round(time * scale)
    if nearest / scale == time:
        return nearest
    product = exact(time) * scale
    return int(product) if product.denominator == 1 else product


class Calendar:
    """Half-open breaks, merged and sorted, so that each question is a binary search."""

    def __init__(self, breaks: Iterable[tuple[Time, Time]]) -> None:
        self.begins: list[Time] = []
        self.ends: list[Time] = []
        for begin, end in sorted(breaks):
            if self.ends and begin <= self.ends[-1]:
                self.ends[-1] = max(self.ends[-1], end)
            elif begin < end:
                self.begins.append(begin)
                self.ends.append(end)
        self._lost: list[Time] = [0]  # the length of all breaks before each
        self._worked: list[Time] = []  # the working time at which each begins
        for begin, end in zip(self.begins, self.ends, strict=True):
            self._worked.append(begin - self._lost[-1])
            self._lost.append(self._lost[-1] + end - begin)

    def resume(self, time: Time) -> Time:
        """The first instant from `time` on that is worked."""
        begun = bisect_right(self.begins, time)
        return max(time, self.ends[begun - 1]) if begun else time

    def next_break(self, time: Time) -> Time | float:
        """When the first break after `time` begins; infinity if none does."""
        begun = bisect_right(self.begins, time)
        return self.begins[begun] if begun < len(self.begins) else math.inf

    def finish(self, time: Time, work: Time) -> Time:
        """The first instant by which `work` has been done since `time`."""
        if not work or not self.begins:
            return time + work
        worked = self.resume(time) - self._lost[bisect_right(self.begins, time)] + work
        return worked + self._lost[bisect_left(self._worked, worked)]

    def run(self, ready: Time, work: Time, pausable: bool) -> tuple[Time, Time]:
        """The earliest start and end of work that is ready at `ready`."""
        start = self.resume(ready)
        while not pausable and start + work > self.next_break(start):
            start = self.ends[bisect_right(self.begins, start)]
        return start, self.finish(start, work)

    def between(self, begin: Time, end: Time) -> Time:
        """How much of an interval is worked."""
        first, last = (self.resume(time) - self._lost[bisect_right(self.begins, time)] for time in (begin, end))
        return last - first

    def breaks(self, until: Time) -> list[tuple[Time, Time]]:
        """What lies of the breaks between 0 and a time."""
        pairs = zip(self.begins[: bisect_left(self.begins, until)], self.ends, strict=False)
        return [(max(begin, 0), min(end, until)) for begin, end in pairs if end > 0]

    def stretches(self, begin: Time, end: Time) -> Iterator[tuple[Time, Time]]:
        """The parts of an interval that are worked."""
        while (begin := self.resume(begin)) < end:
            following = bisect_right(self.begins, begin)
            stop = min(end, self.begins[following]) if following < len(self.begins) else end
            yield begin, stop
            begin = stop


class Hours:
    """The time in which all of `owners` work, less some `stops`.

    Weekly shifts have no end, so they are written out as far as the questions reach.

    Attributes:
        always: Whether there is no break at all.
        longest: The longest unbroken stretch of an ordinary week; infinite if nobody has shifts.
        repeats_from: From here on each week is like the last; infinite if nobody has shifts.
    """

    def __init__(
        self, shop: Shop, scale: int, owners: Sequence[Machine | Resource], stops: Iterable[tuple[float, float]] = ()
    ) -> None:
        self._shop, self._scale, self._owners = shop, scale, list(owners)
        self._stops = [(scaled(begin, scale), scaled(end, scale)) for begin, end in stops]
        for place, owner in enumerate(owners):
            if isinstance(owner, Resource) and not owner.capacity:
                self._stops += _between_windows(owner, scale)
                self._owners[place] = replace(owner, capacity=1)
        self.always = not (owners or self._stops)
        self.week = Fraction(clock.WEEK * scale, clock.UNITS[shop.unit or "second"])
        self._weekly = any(owner.shifts for owner in owners)
        self.longest: Time | float = math.inf
        self.repeats_from: Time | float = math.inf
        if self._weekly:
            self.longest = _longest_stretch(shop, owners) * self.week / clock.WEEK
            ends = [end for owner in owners for _, end in (*calendars.outages(owner), *owner.overtime)]
            edges = [scaled(time, scale) for time in (0, *ends, *map(shop.time, shop.holidays[-1:]))]
            self.repeats_from = max(edges + [end for _, end in self._stops]) + self.week
        self._last_overtime = max((scaled(end, scale) for o in owners for _, end in o.overtime), default=0)
        self._known = self._write_out(0)

    def _write_out(self, until: Time) -> tuple[Calendar, Time | float]:
        scale, units = self._scale, math.ceil(Fraction(until, self._scale))
        breaks = (pair for owner in self._owners for pair in self._shop.breaks(owner, units))
        calendar = Calendar([*self._stops, *((scaled(begin, scale), scaled(end, scale)) for begin, end in breaks)])
        return calendar, units * scale if self._weekly else math.inf

    def calendar(self, until: Time) -> Calendar:
        """The breaks, complete up to a time at least."""
        if until >= self._known[1]:
            self._known = self._write_out(until + until // 2 + 1)
        return self._known[0]

    def run(self, ready: Time, work: Time, pausable: bool = True) -> tuple[Time, Time]:
        """The earliest start and end of work that is ready at `ready`.

        Raises:
            NoTimeError: There is none.
        """
        if self.always:
            return ready, ready + work
        while True:
            calendar, complete_until = self._known
            start, end = calendar.run(ready, work, pausable)
            if end < complete_until:
                return start, end
            only_in_overtime = not self.longest or (not pausable and work > self.longest)
            if only_in_overtime and complete_until > self._last_overtime + self.week:
                raise NoTimeError
            self.calendar(end)

    def finish(self, time: Time, work: Time) -> Time:
        """The first instant by which `work` has been done since `time`."""
        return self.run(time, work)[1] if work else time


def _between_windows(resource: Resource, scale: int) -> list[tuple[Time, Time]]:
    """The breaks of a resource that has capacity only at given times.

    The time after the last of these is no endless break: work goes on, and is short of the resource.
    """
    windows = [(scaled(begin, scale), scaled(end, scale)) for begin, end, _ in resource.capacities if begin < end]
    return [(before[1], after[0]) for before, after in pairwise([(0, 0), *sorted(windows)])]


def _longest_stretch(shop: Shop, owners: Sequence[Machine | Resource]) -> int | float:
    """In seconds, that all of the owners' shifts share in a week without holidays."""
    assert shop.start is not None
    rows = (clock.closed(owner.shifts, shop.start, (), 4 * clock.WEEK).tolist() for owner in owners)
    calendar = Calendar(pair for breaks in rows for pair in breaks)
    longest = max((end - begin for begin, end in calendar.stretches(0, 3 * clock.WEEK)), default=0)
    return int(longest) if longest < clock.WEEK else math.inf
