"""Users' numbers as exact values.

A float stands for the decimal (or the whole number of seconds, where the unit is up to a day) that it
is within rounding error of. So 0.1 + 0.2 is three tenths, and 80 / 60 is four thirds.
"""

from __future__ import annotations

import math
from collections.abc import Collection
from decimal import Decimal
from fractions import Fraction
from functools import lru_cache
from numbers import Real
from typing import TypeGuard

import numpy as np

from ncsea._values import limits
from ncsea.errors import InputError, shown

_GRIDS = (1000, 86_400, 10**6, 54 * 10**6, 10**limits.DECIMAL_PLACES)


def _on_grid(value: float) -> tuple[int, int] | None:
    """The value as a count of steps and the steps in a unit, on the first grid that holds it."""
    above, below = value.as_integer_ratio()
    for grid in _GRIDS:
        steps = (2 * above * grid + below) // (2 * below)
        if abs(steps / grid - value) <= 4 * math.ulp(value):
            return steps, grid
    return None


@lru_cache(maxsize=4096)
def _fraction(value: float) -> Fraction:
    near = _on_grid(value)
    return Fraction(repr(float(value))) if near is None else Fraction(*near)


def exact(value: float) -> int | Fraction:
    """The exact value that a finite number stands for."""
    return value if isinstance(value, int) else _fraction(value)


def denominator(values: Collection[float]) -> int:
    """The fewest steps in a unit that make each of the values whole."""
    numbers = np.fromiter(values, np.float64, len(values))
    steps = np.rint(numbers * 1000)
    usual = (steps / 1000 == numbers) & (np.abs(numbers) <= limits.NUMBER)
    common = math.gcd(1000, int(np.gcd.reduce(steps[usual].astype(np.int64))))
    return math.lcm(1000 // common, *(exact(value).denominator for value in set(numbers[~usual].tolist())))


def is_usual(value: object) -> TypeGuard[float]:
    """Whether `number` would return a value as it is. It is quick, and says no if in doubt."""
    if type(value) is float:
        return 0 < value < limits.NUMBER and value % 1 > 0 and round(value * 1000) / 1000 == value
    return type(value) is int and 0 <= value <= limits.NUMBER


def plain(value: float | Fraction) -> float:
    """An int if the value is whole, or else the nearest float."""
    whole = int(value)
    return whole if whole == value else float(value)


def number(value: object, place: str, *, signed: bool = False, any_precision: bool = False) -> float:
    """Checks a time or a weight, and returns it as an int or a float."""
    if is_usual(value):
        return value
    if isinstance(value, bool) or not isinstance(value, Real | Decimal):
        raise InputError(f"{place}: expected a number, not {shown(value)}")
    try:
        # A numpy float32 prints as the decimal that was meant, but widens to a longer one.
        result = float(value if isinstance(value, int | float | Fraction) else str(value))
    except (OverflowError, ValueError):
        result = math.inf
    if math.isnan(result):
        raise InputError(f"{place}: expected a number, not NaN")
    if abs(result) > limits.NUMBER:
        raise InputError(f"{place}: {shown(value)} is beyond the limit of {limits.NUMBER:,}")
    if result < 0 and not signed:
        raise InputError(f"{place}: {shown(value)} is negative")
    near = _on_grid(result)
    if near is None and not any_precision:
        raise InputError(f"{place}: {shown(value)} has more than {limits.DECIMAL_PLACES} decimal places; round it")
    return plain(result if near is None else near[0] / near[1])
