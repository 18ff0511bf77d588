"""Columns of numbers, made small for the page. `assets/unpack.js` undoes it."""

from __future__ import annotations

import base64
import zlib
from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike


def packed(columns: Mapping[str, ArrayLike]) -> dict[str, Any]:
    """The columns, deflated. Like bytes compress best together, so each column is cut into planes.

    Whole numbers are stored as steps above their least, in as few planes as they need. Any others keep the
    eight bytes of a float, and have a step of 0.
    """
    layout, planes = [], []
    for name, given in columns.items():
        column = np.asarray(given, dtype="<f8")
        if np.all(column == np.rint(column)) and np.abs(column).max(initial=0) < 2**52:
            least = int(column.min()) if len(column) else 0
            above = (column - least).astype("<u8")
            step = int(np.gcd.reduce(above)) or 1
            cells = (above // step).view(np.uint8)
            width = ((int(above.max(initial=0)) // step).bit_length() + 7) // 8
        else:
            least, step, width, cells = 0, 0, 8, np.ascontiguousarray(column).view(np.uint8)
        layout.append((name, len(column), least, step, width))
        planes.append(cells.reshape(-1, 8).T[:width].tobytes())
    return {"layout": layout, "data": base64.b64encode(zlib.compress(b"".join(planes))).decode()}
