"""Dominance, sorting, crowding and hypervolume for two minimised objectives, by their definitions."""

from __future__ import annotations

import math
from collections.abc import Sequence
from itertools import pairwise

from numpy.typing import ArrayLike

from ncsea._values import arrays


def dominates(a: Sequence[float], b: Sequence[float], a_violation: float = 0, b_violation: float = 0) -> bool:
    """Whether point `a` beats point `b` under constrained dominance.

    If either is infeasible, the smaller violation wins. If not, `a` must be nowhere worse and somewhere
    better.
    """
    if a_violation > 0 or b_violation > 0:
        return bool(a_violation < b_violation)
    pairs = list(zip(a, b, strict=True))
    return all(x <= y for x, y in pairs) and any(x < y for x, y in pairs)


def ranks(points: ArrayLike, violation: ArrayLike | None = None) -> list[int]:
    """Non-dominated sorting: rank 0 is dominated by none, rank 1 by none of the rest, and so on."""
    f = _points(points)
    v = [0] * len(f) if violation is None else arrays.finite(violation, "violation", (len(f),)).tolist()
    betters = {i: {j for j in range(len(f)) if dominates(f[j], f[i], v[j], v[i])} for i in range(len(f))}
    rank, level = [0] * len(f), 0
    while betters:
        front = {i for i, better in betters.items() if not better}
        for i in front:
            rank[i] = level
        betters = {i: better - front for i, better in betters.items() if i not in front}
        level += 1
    return rank


def crowding(points: ArrayLike) -> list[float]:
    """The crowding distance of each point of one front.

    For each objective, the gap between the point's two neighbours as a share of the front's range, summed.
    The ends are infinitely far. Equal values are ordered by position.
    """
    f = _points(points)
    distance = [0.0] * len(f)
    for values in zip(*f, strict=True):
        order = sorted(range(len(f)), key=values.__getitem__)
        extent = values[order[-1]] - values[order[0]]
        distance[order[0]] = distance[order[-1]] = math.inf
        for below, i, above in zip(order, order[1:], order[2:], strict=False):
            distance[i] += (values[above] - values[below]) / extent if extent else 0
    return distance


def hypervolume(points: ArrayLike, reference: ArrayLike) -> float:
    """The area that the points dominate, up to the reference point, summed in vertical strips."""
    right, top = arrays.finite(reference, "reference", (2,)).tolist()
    inside = sorted((x, y) for x, y in _points(points) if x < right and y < top)
    area, lowest = 0.0, top
    for (x, y), (next_x, _) in pairwise([*inside, (right, top)]):
        lowest = min(lowest, y)
        area += (next_x - x) * (top - lowest)
    return area


def _points(points: ArrayLike) -> list[list[float]]:
    rows: list[list[float]] = arrays.finite(points, "points", (None, 2)).tolist()
    return rows
