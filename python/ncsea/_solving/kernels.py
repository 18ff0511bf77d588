"""The Rust kernels that are public, in the user's units."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ncsea import _core
from ncsea._solving.model import Model
from ncsea._solving.solve import thread_count
from ncsea._values import arrays
from ncsea.shop import Shop

_EXACT = 2**53  # a float holds every whole number up to here


def evaluate(shop: Shop, keys: ArrayLike, *, threads: int | None = None) -> NDArray[np.float64]:
    """The makespan and penalty of each vector of keys, by the paper's decoding.

    Args:
        shop: What to plan.
        keys: Shape (n, shop.size). Any finite numbers: only their order within a row matters.
        threads: By default, every core that the process may use. The result does not depend on it.

    Returns:
        Shape (n, 2). Each value is the float nearest to the exact one, so equal penalties compare equal.

    Raises:
        InputError: The shape is wrong, or a key is not a finite number.
    """
    model = Model.of(shop)
    ticks = model.core.evaluate(arrays.floats(keys, "keys", (None, model.core.size)), thread_count(threads))
    objectives = np.empty((len(ticks), 2))
    for column, scale in enumerate((model.time_scale, model.penalty_scale)):
        if scale <= _EXACT and ticks[:, column].max(initial=0) <= _EXACT:
            np.divide(ticks[:, column], scale, out=objectives[:, column])
        else:
            objectives[:, column] = [value / scale for value in ticks[:, column].tolist()]
    return objectives


def hypervolume(points: ArrayLike, reference: ArrayLike) -> float:
    """The area that points of two minimised objectives dominate, up to a reference point.

    Args:
        points: Shape (n, 2), in any order. Those that are dominated or beyond the reference add nothing.
        reference: Two numbers.

    Raises:
        InputError: A shape is wrong, or a value is not a finite number.
    """
    return _core.hypervolume(arrays.floats(points, "points", (None, 2)), arrays.floats(reference, "reference", (2,)))
