"""The Gantt chart in matplotlib. All bars of one look are one collection, so large shops draw quickly."""

from __future__ import annotations

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection

from ncsea.report._analysis import STATUSES, Analysis
from ncsea.report._lanes import Lanes
from ncsea.report._spans import Indices, Times
from ncsea.report._timeline import PLAIN, Timeline, cut

# Fill, edge and hatch. The hatches tell the deliveries apart without colour.
_LOOKS = {
    "on time": ("#9dc2f5", "#2b66bd", None),
    "early": ("#d9f3e8", "#4fb08a", "..."),
    "late": ("#fbd0af", "#e07a33", "\\\\\\"),
    "no window": ("#e4e8ee", "#7a8596", None),
    "setup": ("#16202e47", "none", None),
    "changeover": ("#4b5668", "none", None),
    "blocked": ("#ffffff", "#b93a48", "xxxx"),
    "not working": ("#f0f2f5", "#d5dae2", "////"),
    "due window": ("#fcefbb", "#8a6d00", None),
}

_FONT_SIZE = 8
_LABEL: dict[str, Any] = PLAIN | {
    "size": _FONT_SIZE,
    "ha": "center",
    "va": "center_baseline",
    "clip_on": True,
    "zorder": 5,
}
_LETTER_WIDTH = 0.62 * _FONT_SIZE  # in points, on average


class Gantt(Timeline):
    """The bars of one schedule by "machine", "job" or "resource"."""

    def __init__(self, ax: Axes, analysis: Analysis, by: str, lanes: Lanes) -> None:
        super().__init__(ax, analysis, analysis.catalogue.horizon if by == "job" else analysis.makespan)
        self._by, self._lanes = by, lanes
        self._heights = np.diff(lanes.first)
        self._middles = lanes.first[:-1] + (self._heights - 1) / 2

    def draw(self) -> None:
        """Draws it."""
        self._operations()
        if self._by == "job":
            self._due_dates()
        elif self._by == "machine":
            self._machine_time()
            self._breaks(0)
        else:
            self._breaks(self.catalogue.resource_line(0))
        if self._heights.max() > 1:
            self.ax.hlines(self._lanes.first[1:-1] - 0.5, self.x(self.begin), self.x(self.end), "#d5dae2", lw=0.6)
        self.frame(self._lanes.names, self._middles.tolist(), self._lanes.first[-1])

    def _bars(
        self, look: str, y: Indices | Times, begin: Times, end: Times, height: float | Times, layer: float
    ) -> None:
        if not len(y):
            return
        left, right, low, high = self.x(begin), self.x(end), y - height / 2, y + height / 2
        corners = np.array([(left, low), (right, low), (right, high), (left, high)]).transpose(2, 0, 1)
        fill, edge, hatch = _LOOKS[look]
        bars = PolyCollection(
            list(corners), facecolors=fill, edgecolors=edge, hatch=hatch, linewidths=0.6, zorder=layer, gid=look
        )
        self.keys[look] = self.ax.add_collection(bars, autolim=False)

    def _pieces(self) -> tuple[Indices, Times, Times]:
        """The stretches in which the bars' operations work: for each its bar, begin and end."""
        (owner, begin, end), rows = self.analysis.stretches, self._lanes.row
        first = np.searchsorted(owner, rows)
        bar = np.repeat(np.arange(len(rows)), np.searchsorted(owner, rows, side="right") - first)
        piece = first[bar] + np.arange(len(bar)) - np.searchsorted(bar, bar)
        held = (begin[piece] < self._lanes.end[bar]) | (begin[piece] == end[piece])
        return bar[held], begin[piece[held]], np.minimum(end[piece], self._lanes.end[bar])[held]

    def _operations(self) -> None:
        a, (_, _, rows, lane, ends) = self.analysis, self._lanes
        bar, begin, end = self._pieces()
        status = a.status[a.job[rows]]
        for code, look in enumerate(STATUSES):
            own = status[bar] == code
            self._bars(look, lane[bar[own]], begin[own], end[own], 0.7, 3)
            if (paused := (status == code) & (a.end - a.start > a.work)[rows]).any():
                spans = lane[paused], self.x(a.start[rows[paused]]), self.x(ends[paused])
                self.ax.hlines(*spans, colors=_LOOKS[look][1], linewidth=1, zorder=2)
        setup_end = a.column("setup_end")[rows[bar]]
        sets = begin < setup_end
        self._bars("setup", lane[bar[sets]], begin[sets], np.minimum(end, setup_end)[sets], 0.7, 3.5)
        self._labels(bar, begin, end)

    def _labels(self, bar: Indices, begin: Times, end: Times) -> None:
        """Names each bar on its longest stretch, where there is room at the figure's present size."""
        ax, lanes = self.ax, self._lanes
        width, height = (pixels * 72 / ax.figure.dpi for pixels in (ax.bbox.width, ax.bbox.height))
        if height / lanes.first[-1] < _FONT_SIZE:
            return
        letters = (end - begin) / (self.end - self.begin) * width / _LETTER_WIDTH
        longest = {int(bar[s]): s for s in np.argsort(letters) if letters[s] >= 2}
        for b, s in longest.items():
            name = self._name(lanes.row[b])
            if len(name) <= letters[s] or letters[s] >= 5:
                x, text = self.x((begin[s] + end[s]) / 2), cut(name, int(letters[s]))
                ax.text(x, lanes.lane[b], text, **_LABEL)

    def _name(self, row: int) -> str:
        a, known = self.analysis, self.catalogue
        if self._by != "job":
            return known.job_names[int(a.operation[row])]
        machine, name = known.machine_names[a.machine[row]], known.operations[a.operation[row]].name
        return machine or name or ", ".join(a.resources[row])

    def _machine_time(self) -> None:
        a, lane = self.analysis, self._lanes.lane
        changed = np.flatnonzero(a.column("changeover") > 0)
        spans = (a.column(edge)[changed] for edge in ("changeover_begin", "changeover_end"))
        owner, begin, end = self.catalogue.calendars.stretches(a.machine[changed], *spans)
        self._bars("changeover", lane[changed[owner]], begin, end, 0.3, 2)
        release = a.column("release")
        blocks = release > a.end
        self._bars("blocked", lane[blocks], a.end[blocks], release[blocks], 0.5, 2)

    def _breaks(self, first_line: int) -> None:
        breaks = [self.catalogue.calendars.of(first_line + group) for group in range(len(self._heights))]
        group = np.repeat(np.arange(len(breaks)), [len(begins) for begins, _ in breaks])
        begin, end = map(np.concatenate, zip(*breaks, strict=True))
        seen = begin < self.end
        self._bars(
            "not working", self._middles[group[seen]], begin[seen], end[seen], 1.0 * self._heights[group[seen]], 1
        )

    def _due_dates(self) -> None:
        known, middles, heights = self.catalogue, self._middles, self._heights - 0.06
        due = np.flatnonzero(~np.isnan(known.due_to))
        self._bars("due window", middles[due], known.due_from[due], known.due_to[due], heights[due], 1)
        if len(bound := np.flatnonzero(~np.isnan(known.deadline))):
            spans = self.x(known.deadline[bound]), (middles - heights / 2)[bound], (middles + heights / 2)[bound]
            self.keys["deadline"] = self.ax.vlines(*spans, colors="#b0122b", linewidth=2.5, zorder=4)
