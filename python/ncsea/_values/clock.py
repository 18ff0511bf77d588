"""Real time: units, dates and weekly shifts. It is wall-clock time, in which every day has 24 hours."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence
from datetime import date, datetime, timedelta
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from ncsea._values import calendars
from ncsea.errors import InputError, shown, suggestion

DAY = 86_400
WEEK = 7 * DAY
UNITS = {"second": 1, "minute": 60, "hour": 3600, "day": DAY}

_DAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
_HOURS = re.compile(r"(\d\d?)(?:[:.](\d\d))?-(\d\d?)(?:[:.](\d\d))?", re.ASCII)
_DASH = re.compile("[-\u2010-\u2015\u2212]")


def unit(value: object, place: str = "unit") -> str:
    """The name of a unit as `UNITS` spells it; the plural and any case are accepted."""
    name = value.strip().casefold().removesuffix("s") if isinstance(value, str) else None
    if name is None or name not in UNITS:
        raise InputError(f"{place}: expected second, minute, hour or day, not {shown(value)}")
    return name


def moment(value: object, place: str) -> datetime:
    """A wall-clock time, cut to whole seconds. A date stands for the midnight that begins it."""
    if not isinstance(value, date) or value != value:  # pandas' NaT is a datetime that differs from itself
        raise InputError(f"{place}: expected a date and time, not {shown(value)}")
    if not isinstance(value, datetime):
        return datetime(value.year, value.month, value.day)
    if value.tzinfo is not None:
        raise InputError(f"{place}: {value} has a time zone; give the plant's wall-clock time without one")
    return datetime(value.year, value.month, value.day, value.hour, value.minute, value.second)


def day(value: object, place: str) -> date:
    """A whole day."""
    begin = moment(value, place)
    if _since_midnight(begin):
        raise InputError(f"{place}: expected a date without a time of day, not {begin}")
    return begin.date()


def seconds_between(begin: datetime, end: datetime) -> int:
    """The whole seconds from one moment to another."""
    return (end - begin) // timedelta(seconds=1)


@lru_cache(maxsize=1024)
def parse_shift(text: str) -> tuple[tuple[int, int, int], ...]:
    """The periods of a shift such as "Mon-Fri 06:00-22:00" or "Sat, Sun 8-12, 13-17".

    Each is a weekday (Monday is 0) with its begin and end in seconds from that day's midnight.
    An end at or before the begin lies in the next day.
    """
    spaced = " ".join(_DASH.sub("-", text.casefold()).replace(",", " ").replace(";", " ").split())
    words = spaced.replace(" -", "-").replace("- ", "-").split()
    periods: set[tuple[int, int, int]] = set()
    days: set[int] = set()
    has_hours = False
    for word in words:
        if not word[0].isdigit():
            days = (set() if has_hours else days) | _weekdays(word, text)
        elif days:
            begin, end = _hours(word, text)
            periods.update((weekday, begin, end) for weekday in days)
        else:
            break
        has_hours = word[0].isdigit()
    if not has_hours:
        raise InputError(f"{shown(text)} is not a shift; write days and hours, as in 'Mon-Fri 06:00-22:00'")
    return tuple(sorted(periods))


def _weekdays(word: str, text: str) -> set[int]:
    if word == "daily":
        return set(range(7))
    ends = []
    for name in word.split("-", 1):
        stem = name.rstrip(".:")
        found = [n for n, full in enumerate(_DAYS) if len(stem) >= 2 and full.startswith(stem)]
        if not found:
            hint = suggestion(name, (full[:3].title() for full in _DAYS)) or "; the days are Mon to Sun"
            raise InputError(f"{shown(text)} has an unknown day {shown(name)}{hint}")
        ends += found
    return {(ends[0] + n) % 7 for n in range((ends[-1] - ends[0]) % 7 + 1)}


def _hours(word: str, text: str) -> tuple[int, int]:
    if match := _HOURS.fullmatch(word):
        from_hour, from_minute, to_hour, to_minute = map(int, match.groups("0"))
        begin, end = from_hour * 3600 + from_minute * 60, to_hour * 3600 + to_minute * 60
        if max(from_minute, to_minute) < 60 and begin < DAY and end <= DAY:
            return begin, end if end > begin else end + DAY
    raise InputError(f"{shown(text)} has hours {shown(word)}; write them as in 06:00-22:00, up to 24:00")


def closed(shifts: Sequence[str], start: datetime, holidays: Sequence[date], until: int) -> NDArray[np.int64]:
    """When a machine is off shift or on holiday: rows of from and to, in seconds since `start`.

    The rows are complete from 0 to beyond `until`. A holiday cancels the shifts that begin on it.
    A machine without shifts works round the clock, and rests from midnight to midnight on a holiday.
    """
    offset = _since_midnight(start)
    off = np.array([(holiday - start.date()).days for holiday in holidays], dtype=np.int64)
    if shifts:
        last = (max(until, 0) + offset) // DAY + 1
        weekday, begin, end = np.array([p for text in shifts for p in parse_shift(text)], dtype=np.int64).T
        days = 7 * np.arange(-1, last // 7 + 2)[:, None] + (weekday - start.weekday())
        kept = (days <= last) & ~np.isin(days, off)
        begins, ends = (days * DAY + begin)[kept], (days * DAY + end)[kept]
        order = np.argsort(begins, kind="stable")
        reach = np.maximum.accumulate(np.append(0, ends[order]))
        rows = np.column_stack((reach, np.append(begins[order], (last + 1) * DAY)))
    else:
        rows = np.column_stack((off, off + 1)) * DAY
    since_start: NDArray[np.int64] = np.maximum(rows - offset, 0)
    gaps: NDArray[np.int64] = since_start[since_start[:, 0] < since_start[:, 1]]
    return gaps


class Week:
    """What some shifts come to in a week without holidays; of several lists, the time that they share.

    Attributes:
        breaks: How many there are.
        duty: The share of the time that is worked.
        longest: The longest unbroken stretch of work, in seconds; infinite if there is no break.
    """

    def __init__(self, *together: Sequence[str]) -> None:
        tables = (closed(shifts, datetime.min, (), 4 * WEEK).tolist() for shifts in together)
        rows = calendars.merged((begin, end) for table in tables for begin, end in table)
        second = [at for at, (begin, _) in enumerate(rows) if WEEK <= begin < 2 * WEEK]
        lost = sum(rows[at][1] - rows[at][0] for at in second)
        self.breaks = len(second)
        self.duty: float = 0 if rows and not second else 1 - lost / WEEK
        self.longest: float = max((rows[at + 1][0] - rows[at][1] for at in second), default=0 if rows else math.inf)


def grain(shifts: Sequence[str], start: datetime) -> int:
    """The largest number of seconds that divides every time that `closed` gives."""
    edges = [edge for text in shifts for _, *both in parse_shift(text) for edge in both] or [0]
    return math.gcd(DAY, *(edge - _since_midnight(start) for edge in edges))


def _since_midnight(time: datetime) -> int:
    return time.hour * 3600 + time.minute * 60 + time.second
