"""Checks for the fields of the frozen values."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping
from numbers import Integral
from typing import Any, NoReturn, TypeVar

from ncsea._values import clock, limits
from ncsea._values.numbers import is_usual, number
from ncsea.errors import InputError, shown

T = TypeVar("T")

_SURROGATE = re.compile("[\ud800-\udfff]")


class FrozenDict(dict[str, T]):
    """A dict that cannot change, and so can be hashed."""

    __slots__ = ()

    def _refuse(self, *args: object, **kwargs: object) -> NoReturn:
        raise TypeError("a shop cannot be changed; make a changed copy with dataclasses.replace")

    __setitem__ = __delitem__ = __ior__ = clear = pop = popitem = setdefault = update = _refuse

    def __hash__(self) -> int:  # type: ignore[override]
        return hash(frozenset(self.items()))

    def __reduce__(self) -> tuple[type, tuple[dict[str, T]]]:
        return type(self), (dict(self),)


def assign(target: object, **fields: object) -> None:
    """Sets fields of a frozen dataclass while it is being made."""
    for key, value in fields.items():
        object.__setattr__(target, key, value)


def text(value: object, place: str) -> str:
    """A name: text that is not blank and can be written to a file."""
    if not isinstance(value, str) or not value.strip():
        raise InputError(f"{place}: expected a name as text, not {shown(value)}")
    if not value.isascii() and _SURROGATE.search(value):
        raise InputError(f"{place}: {shown(value)} is not valid Unicode")
    return str(value)


def whole(value: object, place: str, least: int, most: int = 2**63 - 1) -> int:
    """A whole number within bounds."""
    if isinstance(value, bool) or not isinstance(value, Integral) or int(value) < least:
        raise InputError(f"{place}: expected a whole number of at least {least}, not {shown(value)}")
    if int(value) > most:
        raise InputError(f"{place}: {shown(value)} is beyond the limit of {most:,}")
    return int(value)


def items(value: object, place: str) -> tuple[Any, ...]:
    """A list of anything."""
    if isinstance(value, (list, tuple)):
        return tuple(value)
    if isinstance(value, str | bytes | Mapping) or not isinstance(value, Iterable):
        raise InputError(f"{place}: expected a list, not {shown(value)}")
    return tuple(value)


def items_of(kind: type[T], value: object, place: str) -> tuple[T, ...]:
    """A list of one kind of value."""
    result = items(value, place)
    for item in result:
        if not isinstance(item, kind):
            raise InputError(f"{place}: expected {kind.__name__} values, not {shown(item)}")
    return result


def mapping(value: object, place: str) -> Mapping[Any, Any]:
    """A mapping of anything."""
    if not isinstance(value, (dict, Mapping)):
        raise InputError(f"{place}: expected a mapping by name, not {shown(value)}")
    return value


def times(value: object, place: str) -> FrozenDict[float]:
    """A mapping from names to times."""
    by_name = FrozenDict(value if type(value) is dict else mapping(value, place))
    for name, time in by_name.items():
        usual = 0 <= time <= limits.NUMBER if type(time) is int else is_usual(time)
        if not (usual and type(name) is str and name.isascii() and name.strip()):
            return FrozenDict({text(n, place): _time(t, place, n) for n, t in by_name.items()})
    return by_name


def _time(value: object, place: str, name: object) -> float:
    return value if is_usual(value) else number(value, f"{place}[{shown(name)}]")


def shifts(value: object, place: str) -> tuple[str, ...]:
    """Weekly shifts, as typed; one text stands for a list of one."""
    texts = tuple(text(shift, place) for shift in items([value] if isinstance(value, str) else value, place))
    try:
        periods = sum(len(clock.parse_shift(shift)) for shift in texts)
    except InputError as error:
        raise InputError(f"{place}: {error}") from None
    if periods > limits.SHIFT_PERIODS:
        raise InputError(f"{place}: {periods:,} periods a week are beyond the limit of {limits.SHIFT_PERIODS}")
    return texts


def interval(value: object, place: str) -> tuple[float, float]:
    """Two times in order; they may lie in the past."""
    ends = items(value, place)
    if len(ends) != 2:
        raise InputError(f"{place}: expected two values, from and to, not {shown(value)}")
    begin, end = (number(time, place, signed=True) for time in ends)
    if begin > end:
        raise InputError(f"{place}: [{begin}, {end}] is reversed: it ends before it begins")
    return begin, end
