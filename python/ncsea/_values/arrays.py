"""Checks for the arrays of numbers that users pass."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ncsea.errors import InputError, shown


def floats(value: ArrayLike, place: str, shape: tuple[int | None, ...]) -> NDArray[np.float64]:
    """Real numbers of this shape, in which None stands for any length. An empty list is no rows."""
    try:
        given = np.asarray(value)
        if given.dtype.kind not in "fiuO" or np.ma.is_masked(value):  # type: ignore[no-untyped-call, unused-ignore]
            raise TypeError
        with np.errstate(over="raise"):
            array = given.astype(np.float64, copy=False)
    except (OverflowError, FloatingPointError):
        raise InputError(f"{place}: a number is too large for a float") from None
    except (TypeError, ValueError):
        raise InputError(f"{place}: expected an array of real numbers, not {shown(value)}") from None
    if array.shape == (0,) and shape[0] is None:
        return array.reshape([length or 0 for length in shape])
    if array.ndim != len(shape) or any(n not in (None, found) for n, found in zip(shape, array.shape, strict=True)):
        raise InputError(f"{place}: expected shape {str(shape).replace('None', 'n')}, not {array.shape}")
    return array


def finite(value: ArrayLike, place: str, shape: tuple[int | None, ...]) -> NDArray[np.float64]:
    """As `floats`, without NaN or infinity."""
    array = floats(value, place, shape)
    for index in np.argwhere(~np.isfinite(array)):
        raise InputError(f"{place}{index.tolist()}: expected a finite number, not {array[tuple(index)]}")
    return array
