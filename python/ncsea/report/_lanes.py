"""The lanes of a Gantt chart: a machine, job or resource has as many as it has operations at once."""

from __future__ import annotations

import heapq
from typing import NamedTuple

import numpy as np

from ncsea.report._analysis import Analysis
from ncsea.report._spans import Indices, Times

NO_MACHINE = "No machine"


class Lanes(NamedTuple):
    """The bars of a chart.

    Attributes:
        names: Of the groups.
        first: By group, its first lane; and last, the number of lanes.
        row: By bar, its operation. By resource, an operation has a bar for each that it holds.
        lane: By bar.
        end: By bar; it begins at its operation's start.
    """

    names: list[str]
    first: Indices
    row: Indices
    lane: Indices
    end: Times


def lanes(a: Analysis, by: str) -> Lanes:
    """The bars by "machine", "job" or "resource"."""
    known, row = a.catalogue, np.arange(a.size)
    if by == "resource":
        names, group, row, end = list(known.resource_index), a.holds.resource, a.holds.row, a.holds.end
    elif by == "job":
        names, group, end = list(known.job_index), a.job, a.end
    else:
        names, group, end = [machine.name for machine in a.shop.machines], a.machine, a.end
        names += [NO_MACHINE] * bool((group == known.no_machine).any())
    begin = a.start[row]
    lane = np.zeros(len(row), dtype=np.intp)
    taken: list[list[tuple[float, int]]] = [[] for _ in names]
    free: list[list[int]] = [[] for _ in names]
    for bar in np.lexsort((end, begin)).tolist():
        used, spare = taken[group[bar]], free[group[bar]]
        while used and used[0][0] <= begin[bar]:
            heapq.heappush(spare, heapq.heappop(used)[1])
        lane[bar] = chosen = heapq.heappop(spare) if spare else len(used)
        heapq.heappush(used, (end[bar], chosen))
    first = np.cumsum([0, *(max(len(used) + len(spare), 1) for used, spare in zip(taken, free, strict=True))])
    return Lanes(names, first, row, first[group] + lane, end)
