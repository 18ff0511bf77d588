"""One cell as a name, a number, a duration or a date. What cannot be read raises `InputError`."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Callable
from datetime import date, datetime, time, timedelta
from decimal import Decimal
from fractions import Fraction
from numbers import Real
from typing import Any

from ncsea._values import clock, fields, limits
from ncsea._values.numbers import exact, number
from ncsea.errors import InputError, shown
from ncsea.formats._table.vocabulary import PIECES, UNITS, among, folded

Exact = int | Fraction
Convention = Callable[[], str | None]  # asked only when a cell is ambiguous

_GAPS = re.compile(r"(?<=\d)[ '\u2019](?=\d{3}(?!\d))")
_NUMBERS = {
    mark: re.compile(rf"[+-]?(?:(?:\d+|[1-9]\d{{0,2}}(?:[{group}]\d{{3}})+)(?:[{mark}]\d*)?|[{mark}]\d+)(?:e[+-]?\d+)?")
    for mark, group in (".,", ",.")
}
_CLOCK = re.compile(r"(\d{1,9}):([0-5]\d)(?::([0-5]\d))?")
_WITH_UNIT = re.compile(r"([\d.,]+) ?([^\W\d_]+)\.?")
_TWO_UNITS = re.compile(r"(\d{1,9}) ?([^\W\d_]+) ?(\d{1,2}) ?([^\W\d_]*)")
_ISO_LENGTH = re.compile(r"p(?:(\d{1,9})d)?t(?:(\d{1,9})h)?(?:(\d{1,9})m)?(?:(\d{1,9}(?:\.\d{1,9})?)s)?")
_ERROR = re.compile(
    r"#(?:N/A|NV|N/D|(?:DIV/0|REF|BEZUG|VALUE|WERT|VALEUR|NUM|ZAHL|NULL|SPILL|¡\w+/?0?)!|NAME\?|NOM\?|#{2,})"
)
_MONTHS = [
    among(names)
    for names in (
        "january januar janvier enero", "february februar février febrero", "march märz mrz mars marzo",
        "april avril abril", "may mai mayo", "june juni juin junio", "july juli juillet julio", "august août agosto",
        "september septembre septiembre", "october oktober octobre octubre", "november novembre noviembre",
        "december dezember décembre diciembre",
    )
]  # fmt: skip
_WEEKDAY = re.compile(r"^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*[.,]* ")
_HOUR = re.compile(r",?[ t](\d\d?):([0-5]\d)(?::([0-5]\d)(?:\.0+)?)? ?([ap]m)?(z| ?[+-]\d\d:?(?:\d\d)?| utc)?$")
_YEAR_FIRST = re.compile(r"(\d{4})[-/.年] ?(\d\d?)[-/.月] ?(\d\d?)[.日]?")
_WEEK = re.compile(r"(\d{4})[-/ ]?[ck]?w ?(\d\d?)|[ck]?w ?(\d\d?)[-/. ](\d{4})")
_YEAR_LAST = re.compile(r"(\d\d?)([-/.]) ?(\d\d?)\2 ?(\d{4}|\d\d)")
_DAY_MONTH = re.compile(
    r"(?P<d>\d\d?)(?:st|nd|rd|th|er|\.| de)?[-/ ]?(?P<m>[^\W\d]{3,10})[.,]?(?: de)?[-/ ]?(?P<y>\d{4}|\d\d)"
)
_MONTH_DAY = re.compile(r"(?P<m>[a-z]{3,9})\.?[- ](?P<d>\d\d?)(?:st|nd|rd|th)?,?[- ](?P<y>\d{4})")
_YES, _NO = (
    ("yes", "y", "true", "1", "x", "ja", "j", "wahr", "oui", "vrai", "sí", "si", "verdadero", "是", "✓"),
    ("no", "n", "false", "0", "nein", "falsch", "non", "faux", "falso", "否"),
)
_NOTHING = ("n/a", "null", "nan", "none")
_DAY_ZERO = datetime(1899, 12, 31)  # a spreadsheet shows 30:00 as the morning of its first day


def _plainly(text: str) -> str:
    return " ".join(unicodedata.normalize("NFKC", text[:100]).replace("\u2212", "-").casefold().split())


def is_dash(cell: Any) -> bool:
    """Whether a cell says that there is nothing."""
    return isinstance(cell, str) and (not cell.strip("-\u2010\u2013\u2014\u2212") or cell.casefold() in _NOTHING)


def is_error(cell: Any) -> bool:
    """Whether a text is what a spreadsheet shows for a formula that failed."""
    return isinstance(cell, str) and cell[0] == "#" and _ERROR.fullmatch(cell) is not None


def is_number(cell: Any) -> bool:
    if isinstance(cell, str):
        return cell.isdecimal() or bool(readings(cell))
    return isinstance(cell, Real | Decimal) and not isinstance(cell, bool)


def is_flag(cell: Any) -> bool:
    return (f"{cell:g}" if isinstance(cell, float) else str(cell)).casefold() in _YES + _NO


def name(cell: Any) -> str:
    """Text as typed. A number is written as a spreadsheet shows it."""
    if isinstance(cell, float) and abs(cell) < 1e15:
        return f"{cell:.15g}"
    return fields.text(str(cell).upper() if isinstance(cell, bool) else str(cell), "the cell")


def flag(cell: Any) -> bool:
    word = name(cell).casefold()
    if word not in _YES + _NO:
        raise InputError(f"expected yes or no, not {shown(cell)}")
    return word in _YES


def readings(text: str) -> dict[str, float]:
    """The number that a text is under each decimal mark that it allows."""
    digits = _GAPS.sub("", _plainly(text))
    return {
        mark: float(digits.replace(group, "").replace(mark, "."))
        for mark, group in (".,", ",.")
        if len(text) <= 100 and digits.isascii() and _NUMBERS[mark].fullmatch(digits)
    }


def decimal_mark(cell: Any) -> str | None:
    """The decimal mark that a cell proves."""
    if not isinstance(cell, str) or cell.isdigit():
        return None
    found = readings(match[1] if (match := _WITH_UNIT.fullmatch(_plainly(cell))) else cell)
    return next(iter(found)) if len(found) == 1 else None


def amount(cell: Any, mark: Convention, *, signed: bool = False, expected: str = "a number") -> Exact:
    """A number, which may be stored as text."""
    if type(cell) is str and len(cell) < 12 and cell.isascii() and cell.isdigit():
        return int(cell)
    value: Any = cell
    if isinstance(cell, str):
        found = readings(cell)
        if not found:
            raise InputError(f"expected {expected}, not {shown(cell)}")
        if len(set(found.values())) > 1:
            if (decided := mark()) is None:
                raise InputError(
                    f"{shown(cell)} may be {min(found.values()):g} or {max(found.values()):g}; "
                    "say which mark is the decimal one with --decimal , or --decimal ."
                )
            found = {decided: found[decided]}
        value = next(iter(found.values()))
    elif isinstance(cell, date | time | timedelta):
        raise InputError(f"expected {expected}, not the date or time {cell}")
    if not signed and is_number(value) and value < 0:
        raise InputError(f"{name(cell)} is negative")
    if isinstance(value, float) and abs(value) < 1e9:
        try:
            return exact(number(value, "the cell", signed=signed))
        except InputError:
            # A spreadsheet keeps 15 digits of a third, and its formulas err in the last of them.
            seconds = Fraction(round(value * clock.DAY), clock.DAY)
            value = seconds if abs(seconds - value) <= 1e-14 * abs(value) else float(f"{value:.14g}")
    return exact(number(value, "the cell", signed=signed, any_precision=True))


def count(cell: Any, mark: Convention) -> Exact:
    """A number of pieces, which may say so."""
    match = _WITH_UNIT.fullmatch(_plainly(cell)) if isinstance(cell, str) else None
    return amount(match[1] if match and folded(match[2]) in PIECES else cell, mark)


def share(cell: Any, mark: Convention) -> Exact:
    """A factor above 0, as 0.85, 85 or 85%."""
    percent = isinstance(cell, str) and cell.endswith("%")
    if not (found := amount(cell[:-1].strip() if percent else cell, mark)):
        raise InputError("an efficiency is above 0")
    return Fraction(found, 100) if percent or found > 5 else found


def rounded(value: Exact) -> Exact:
    """The value itself if a shop can hold it, or else to three decimals, or to three digits if it is small."""
    if not -limits.NUMBER <= value <= limits.NUMBER:
        raise InputError(f"it comes to more than the limit of {limits.NUMBER:,}")
    if any(grid % value.denominator == 0 for grid in (10**limits.DECIMAL_PLACES, 54 * 10**6, clock.DAY)):
        return value
    return round(Fraction(value), next((n for n in range(3, 9) if abs(value) * 10**n >= 100), 9))


def seconds(cell: Any, mark: Convention) -> Exact | None:
    """The length of a cell that says its own unit, such as 1:30 or 90 min; otherwise None."""
    if isinstance(cell, str):
        if cell.isdigit():
            return None
        text = _plainly(cell)
        if match := _CLOCK.fullmatch(text):
            hours, minutes, rest = map(int, match.groups("0"))
            return 3600 * hours + 60 * minutes + rest
        if (match := _WITH_UNIT.fullmatch(text)) and match[2] in UNITS:
            return amount(match[1], mark) * clock.UNITS[UNITS[match[2]]]
        if (match := _TWO_UNITS.fullmatch(text)) and (large := UNITS.get(match[2])):
            small = "minute" if large == "hour" and match[4] in ("", "m") else UNITS.get(match[4])
            return int(match[1]) * clock.UNITS[large] + int(match[3]) * clock.UNITS[small] if small else None
        if text != "pt" and (match := _ISO_LENGTH.fullmatch(text)):
            lengths = zip(match.groups("0"), (clock.DAY, 3600, 60, 1), strict=True)
            return sum(Fraction(digits) * length for digits, length in lengths)
        return None
    if isinstance(cell, date) and cell.year <= 1900:
        cell = clock.moment(cell, "the cell") - _DAY_ZERO
    if isinstance(cell, time):
        cell = timedelta(hours=cell.hour, minutes=cell.minute, seconds=cell.second, microseconds=cell.microsecond)
    return exact(round(cell.total_seconds(), 2)) if isinstance(cell, timedelta) else None


def date_order(cell: Any) -> str | None:
    """The order of day and month that a cell proves."""
    if isinstance(cell, str) and (match := _YEAR_LAST.match(_WEEKDAY.sub("", _plainly(cell)))):
        return "dmy" if int(match[1]) > 12 else "mdy" if int(match[3]) > 12 else None
    return None


def moment(cell: Any, order: Callable[[bool], str | None]) -> date | None:
    """A day, or a `datetime` if the cell has a time of day; None if it is not spelled like a date.

    `order` is asked whether day or month comes first, and is told whether they are written with dots.
    """
    if isinstance(cell, datetime):
        return clock.moment(cell + timedelta(seconds=0.5) if cell.year < 9999 else cell, "the cell")
    if not isinstance(cell, str) or cell.isdigit():
        return cell if isinstance(cell, date) else None
    text = _WEEKDAY.sub("", _plainly(cell))
    hour = _HOUR.search(text)
    parts = _day(text[: hour.start()] if hour else text, cell, order)
    if parts is None:
        return None
    if hour and hour[5]:
        raise InputError(f"{shown(cell)} has a time zone; give the plant's wall-clock time without one")
    try:
        if hour is None:
            return date(*parts)
        hours, minutes, rest = map(int, hour.groups("0")[:3])
        since = timedelta(
            hours=hours % 12 + 12 * (hour[4] == "pm") if hour[4] else hours, minutes=minutes, seconds=rest
        )
        if since <= timedelta(days=1) and not (hour[4] and hours > 12):
            return datetime(*parts) + since
    except (ValueError, OverflowError):
        pass
    raise InputError(f"there is no such date as {shown(cell)}")


def week(cell: Any) -> date | None:
    """The Monday of a week such as 2027-W10 or KW 10/2027."""
    match = _WEEK.fullmatch(cell[:30].casefold()) if isinstance(cell, str) and not cell.isdigit() else None
    try:
        return date.fromisocalendar(int(match[1] or match[4]), int(match[2] or match[3]), 1) if match else None
    except ValueError:
        raise InputError(f"there is no such week as {shown(cell)}") from None


def compact_day(cell: Any, start: datetime | None) -> date | None:
    """A day written as 20270301, if it lies within a few years of the plan's start."""
    text = f"{cell:.15g}" if isinstance(cell, float) else str(cell)
    if start is None or len(text) != 8 or not text.isdecimal() or abs(int(text[:4]) - start.year) > 3:
        return None
    try:
        return date(int(text[:4]), int(text[4:6]), int(text[6:]))
    except ValueError:
        return None


def _day(text: str, cell: str, order: Callable[[bool], str | None]) -> tuple[int, int, int] | None:
    if match := _YEAR_FIRST.fullmatch(text):
        return int(match[1]), int(match[2]), int(match[3])
    if match := _YEAR_LAST.fullmatch(text):
        first, second, year = int(match[1]), int(match[3]), match[4]
        decided = "dmy" if first == second else date_order(cell) or order(match[2] == ".")
        if decided is None:
            raise InputError(
                f"{shown(cell)} may have the day or the month first; say which with --date-order dmy or mdy"
            )
        day, month = (first, second) if decided == "dmy" else (second, first)
    elif match := _DAY_MONTH.fullmatch(text) or _MONTH_DAY.fullmatch(text):
        fitting = [n for n, names in enumerate(_MONTHS, 1) if any(m.startswith(folded(match["m"])) for m in names)]
        month = fitting[0] if len(fitting) == 1 else 0
        day, year = int(match["d"]), match["y"]
    else:
        return None
    return int(year) + 2000 * (len(year) == 2), month, day
