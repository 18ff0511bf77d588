"""The breaks of many machines and resources at once, and how much working time lies between two times.

Times are whole ticks held in floats. numpy orders complex numbers by their real part first, so one
search over `line + time * 1j` serves all lines.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence

import numpy as np
from numpy.typing import NDArray

Times = NDArray[np.float64]
Indices = NDArray[np.intp]


def _keys(line: Indices, time: Times) -> NDArray[np.complex128]:
    return np.asarray(line + time * 1j, dtype=np.complex128)


class Calendars:
    """The breaks of some lines from time 0 on, merged, and sorted by line and time."""

    def __init__(self, breaks: Iterable[Iterable[Sequence[float]]]) -> None:
        merged: list[list[float]] = []
        count = 0
        for count, intervals in enumerate(breaks, 1):
            for begin, end in sorted((begin, end) for begin, end in intervals if end > begin):
                if merged and merged[-1][0] == count - 1 and begin <= merged[-1][2]:
                    merged[-1][2] = max(merged[-1][2], end)
                else:
                    merged.append([count - 1, begin, end])
        table = np.array(merged, dtype=float).reshape(-1, 3)
        self._line, self._begin, self._end = table[:, 0].astype(np.intp), table[:, 1], table[:, 2]
        self._first = np.searchsorted(self._line, np.arange(count + 1))
        self._ends = _keys(self._line, self._end)
        self._total = np.concatenate(([0.0], np.cumsum(self._end - self._begin)))
        self._next_line, self._next_begin = np.append(self._line, -1), np.append(self._begin, 0.0)

    def of(self, line: int) -> tuple[Times, Times]:
        """The begins and ends of one line's breaks."""
        own = slice(self._first[line], self._first[line + 1])
        return self._begin[own], self._end[own]

    def of_all(self, lines: range) -> tuple[Times, Times]:
        """The begins and ends of the times at which none of these lines works."""
        own = slice(self._first[lines.start], self._first[lines.stop])
        begin, end = np.sort(self._begin[own]), np.sort(self._end[own])
        ended = np.searchsorted(end, begin, side="right")
        everywhere = np.arange(1, len(begin) + 1) - ended == len(lines)
        return begin[everywhere], end[ended[everywhere]]

    def working(self, line: Indices, begin: Times, end: Times) -> Times:
        """For how much of each range its line works."""
        if not len(self._begin):
            return end - begin
        return np.asarray(end - begin - (self._lost(line, end) - self._lost(line, begin)))

    def stretches(self, line: Indices, begin: Times, end: Times) -> tuple[Indices, Times, Times]:
        """Ranges with their lines' breaks cut out: for each piece its range's index, begin and end."""
        first = self._ended(line, begin)
        inside = np.maximum(np.searchsorted(_keys(self._line, self._begin), _keys(line, end)) - first, 0)
        owner = np.repeat(np.arange(len(line)), inside + 1)
        place = np.arange(len(owner)) - np.searchsorted(owner, owner)
        next_break = first[owner] + place
        left = np.where(place == 0, begin[owner], np.append(0, self._end)[next_break])
        right = np.where(place == inside[owner], end[owner], self._next_begin[next_break])
        kept = (left < right) | (inside[owner] == 0)
        return owner[kept], left[kept], right[kept]

    def _ended(self, line: Indices, time: Times) -> Indices:
        """How many breaks have ended by a time, those of earlier lines included."""
        return np.searchsorted(self._ends, _keys(line, time), side="right")

    def _lost(self, line: Indices, time: Times) -> Times:
        index = self._ended(line, time)
        inside = np.maximum(time - self._next_begin[index], 0) * (self._next_line[index] == line)
        return np.asarray(self._total[index] + inside)
