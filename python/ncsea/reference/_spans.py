"""Sets of times, for measuring many waits at once. Scaled times are held in floats."""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray

from ncsea.reference._calendar import Time

Times = NDArray[np.float64]


class Spans:
    """Half-open intervals, merged and sorted."""

    def __init__(self, pairs: Iterable[tuple[Time, Time]] | Times = ()) -> None:
        table = pairs if isinstance(pairs, np.ndarray) else np.array(list(pairs), dtype=float).reshape(-1, 2)
        table = table[table[:, 0] < table[:, 1]]
        table = table[np.argsort(table[:, 0], kind="stable")]
        reach = np.maximum.accumulate(table[:, 1])
        opens = np.append(True, table[1:, 0] > reach[:-1])[: len(table)]
        self._table = np.column_stack((table[opens, 0], reach[np.append(opens[1:], True)[: len(table)]]))
        self._total = np.append(0, np.cumsum(self._table[:, 1] - self._table[:, 0]))

    def union(self, other: Spans, begin: float = -np.inf, end: float = np.inf) -> Spans:
        """The times that are in either; it need be right only from `begin` to `end`."""
        if not len(added := other._part(begin, end)):
            return self
        return Spans(np.concatenate((self._part(begin, end), added)))

    def within(self, begin: Times, end: Times) -> Times:
        """How much of each range is covered."""
        return self._before(end) - self._before(begin) if len(self._table) else np.zeros(len(begin))

    def _part(self, begin: float, end: float) -> Times:
        return self._table[np.searchsorted(self._table[:, 1], begin) : np.searchsorted(self._table[:, 0], end)]

    def _before(self, time: Times) -> Times:
        begun = np.searchsorted(self._table[:, 0], time)
        beyond = np.where(begun > 0, np.maximum(self._table[begun - 1, 1] - time, 0), 0)
        return np.asarray(self._total[begun] - beyond)
