"""The kinds of value that a field of a shop can hold, and the check of each."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from functools import partial
from itertools import pairwise
from typing import Any

from ncsea._values import clock, fields, limits
from ncsea._values.fields import FrozenDict
from ncsea._values.numbers import number
from ncsea.errors import InputError, shown

Check = Callable[[Any, str], Any]  # from a value and its place to the value as it is kept


def _label(value: object, place: str) -> str | None:
    return None if isinstance(value, str) and not value.strip() else fields.text(value, place)


def _names(value: object, place: str) -> tuple[str, ...]:
    return tuple(dict.fromkeys(fields.text(name, place) for name in fields.items(value, place)))


def _choice(value: object, place: str) -> tuple[str, ...]:
    names = _names([value] if isinstance(value, str) else value, place)
    if not names:
        raise InputError(f"{place}: the list is empty; name at least one resource")
    return names


def _flag(value: object, place: str) -> bool:
    if not isinstance(value, bool):
        raise InputError(f"{place}: expected true or false, not {shown(value)}")
    return value


def _phase(value: object, place: str) -> str:
    if not isinstance(value, str) or value != "setup":
        raise InputError(f"{place}: expected 'setup', or nothing for the whole operation, not {shown(value)}")
    return "setup"


def _positive(value: object, place: str) -> float:
    amount = number(value, place)
    if not amount:
        raise InputError(f"{place}: expected a number above 0")
    return amount


def _count(value: object, place: str) -> int:
    whole = int(value) if isinstance(value, float) and value.is_integer() else value
    return fields.whole(whole, place, 1, limits.OPERATIONS)


def _steps(value: object, place: str) -> tuple[int, ...]:
    return tuple(sorted({_count(step, place) for step in fields.items(value, place)}))


def _setup(value: object, place: str) -> float | FrozenDict[float]:
    return (fields.times(value, place) or 0) if isinstance(value, Mapping) else number(value, place)


def _intervals(value: object, place: str) -> tuple[tuple[float, float], ...]:
    return tuple(fields.interval(pair, place) for pair in fields.items(value, place))


def _rows(value: object, place: str, width: int, expected: str) -> list[tuple[Any, ...]]:
    rows = [fields.items(row, place) for row in fields.items(value, place)]
    for row in rows:
        if len(row) != width:
            raise InputError(f"{place}: expected {expected}, not {shown(list(row))}")
    return rows


def _levels(value: object, place: str) -> tuple[tuple[float, float, float], ...]:
    rows = _rows(value, place, 3, "three values: from, to and the capacity")
    levels = tuple((*fields.interval(row[:2], place), number(row[2], place)) for row in rows)
    for first, second in pairwise(sorted(level for level in levels if level[0] < level[1])):
        if second[0] < first[1]:
            raise InputError(f"{place}: {list(first)} and {list(second)} overlap; give one capacity for each time")
    return levels


def _deliveries(value: object, place: str) -> tuple[tuple[float, float], ...]:
    rows = _rows(value, place, 2, "two values: a time and an amount")
    return tuple((number(time, place, signed=True), number(amount, place)) for time, amount in rows)


def _matrix(value: object, place: str) -> FrozenDict[FrozenDict[float | None]]:
    rows = fields.mapping(value, place).items()
    return FrozenDict({fields.text(name, place): _row(row, f"{place}[{shown(name)}]") for name, row in rows})


def _row(value: object, place: str) -> FrozenDict[Any]:
    row = fields.mapping(value, place)
    if not any(time is None for time in row.values()):
        return fields.times(row, place)
    times = fields.times({name: 0 if time is None else time for name, time in row.items()}, place)
    return FrozenDict({name: None if row[name] is None else time for name, time in times.items()})


def _days(value: object, place: str) -> tuple[object, ...]:
    return tuple(sorted({clock.day(day, place) for day in fields.items(value, place)}))


CHECKS: dict[str, Check] = {
    "name": fields.text,
    "label": _label,  # a name that may be blank
    "names": _names,
    "choice": _choice,  # one name or more
    "flag": _flag,
    "phase": _phase,
    "amount": number,  # a weight, a cost or a quantity, from 0
    "positive": _positive,
    "limit": partial(number, any_precision=True),
    "amounts": fields.times,  # by name
    "count": _count,  # a whole number from 1
    "step": _count,  # a position in a job, from 1
    "steps": _steps,
    "duration": number,
    "durations": fields.times,  # by name
    "setup": _setup,  # a duration, or durations
    "matrix": _matrix,  # durations by two names; None forbids the pair
    "moment": partial(number, signed=True),  # a day alone means its beginning
    "deadline": partial(number, signed=True),  # a day alone means its end
    "start": number,  # a moment that is not in the past
    "interval": fields.interval,
    "intervals": _intervals,
    "levels": _levels,  # from, to and an amount
    "deliveries": _deliveries,  # a moment and an amount
    "shifts": fields.shifts,
    "date": clock.moment,
    "days": _days,
    "unit": clock.unit,
}
