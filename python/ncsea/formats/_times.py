"""Times as JSON and the command line spell them: numbers, ISO dates, and durations such as 1:30."""

from __future__ import annotations

import re
from dataclasses import dataclass
from datetime import datetime, timedelta
from fractions import Fraction
from typing import Any

from ncsea._values import clock
from ncsea._values.numbers import exact, plain
from ncsea.errors import InputError, shown

_DATE = re.compile(
    r"(\d{4})-(\d\d)-(\d\d)(?:[T ](\d\d?):([0-5]\d)(?::([0-5]\d)(?:\.0+)?)?(Z|[+-]\d\d(?::?\d\d)?)?)?",
    re.ASCII,
)
_DURATION = re.compile(r"(\d{1,12}):([0-5]\d)(?::([0-5]\d))?", re.ASCII)
_NUMBER = re.compile(r"[+-]?\d+\.?\d*", re.ASCII)


def date(value: object, place: str, *, end: bool = False) -> datetime:
    """An ISO date, with or without a time. A day alone is the midnight that begins it, or that ends it."""
    match = _DATE.fullmatch(value.strip()) if isinstance(value, str) else None
    if match is None:
        raise InputError(f"{place}: expected a date such as 2027-03-01 or 2027-03-01T06:30, not {shown(value)}")
    if match[7]:
        raise InputError(f"{place}: {shown(value)} has a time zone; give the plant's wall-clock time without one")
    year, month, day, hour, minute, second = map(int, match.groups("0")[:6])
    seconds = clock.DAY if end and match[4] is None else hour * 3600 + minute * 60 + second
    try:
        if seconds <= clock.DAY:
            return datetime(year, month, day) + timedelta(seconds=seconds)
    except (ValueError, OverflowError):
        pass
    raise InputError(f"{place}: there is no such date as {shown(value)}")


def iso(moment: datetime) -> str:
    """A date and time as `date` reads it, with seconds only if it has any."""
    return moment.isoformat(timespec="seconds" if moment.second else "minutes")


@dataclass(frozen=True)
class Times:
    """Turns texts into a shop's numbers, and back. What is not text is left for the shop to judge."""

    start: datetime | None
    unit: str | None

    def duration(self, value: Any, place: str) -> Any:
        """A length of time: a number of units, or hours:minutes[:seconds]."""
        if not isinstance(value, str):
            return value
        match = _DURATION.fullmatch(value.strip())
        if match is None:
            raise _not_a_number(value, place, "a number, or hours and minutes such as 1:30")
        if self.unit is None:
            raise InputError(f"{place}: {shown(value)} needs the shop's unit: second, minute, hour or day")
        hours, minutes, seconds = map(int, match.groups("0"))
        return plain(Fraction(hours * 3600 + minutes * 60 + seconds, clock.UNITS[self.unit]))

    def moment(self, value: Any, place: str, *, end: bool = False) -> Any:
        """A time of the plan: a number of units since the start, or a date."""
        if not isinstance(value, str):
            return value
        if not _DATE.match(value.strip()):
            raise _not_a_number(value, place, "a number, or a date such as 2027-03-01T06:30")
        if self.start is None or self.unit is None:
            raise InputError(f"{place}: {shown(value)} is a date, which needs the shop's start and unit")
        seconds = clock.seconds_between(self.start, date(value, place, end=end))
        return plain(Fraction(seconds, clock.UNITS[self.unit]))

    def interval(self, value: Any, place: str) -> Any:
        """From and to, of which a last day counts whole. A single date stands for both."""
        if isinstance(value, str):
            value = [value, value]
        if not isinstance(value, list) or len(value) != 2:
            return value
        begin, end = self.moment(value[0], place), self.moment(value[1], place, end=True)
        if all(isinstance(given, str) for given in value) and (
            begin > end or (begin == end and len(value[1].strip()) == len("2027-03-01"))
        ):
            raise InputError(f"{place}: {value} is reversed: it ends before it begins")
        return begin, end

    def spelled(self, time: float | None) -> float | str | None:
        """A time of the plan as a date, where a date says it exactly."""
        if time is None or self.start is None or self.unit is None:
            return time
        seconds = exact(time) * clock.UNITS[self.unit]
        try:
            return iso(self.start + timedelta(seconds=int(seconds))) if seconds.denominator == 1 else time
        except OverflowError:
            return time


def _not_a_number(text: str, place: str, expected: str) -> InputError:
    hint = "; write it without quotes" if _NUMBER.fullmatch(text.strip()) else ""
    return InputError(f"{place}: expected {expected}, not the text {shown(text)}{hint}")
