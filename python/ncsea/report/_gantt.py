"""The Gantt chart in matplotlib. All bars of one look are one collection, so large shops draw quickly."""

from __future__ import annotations

import math
from typing import Any

import numpy as np
from matplotlib import dates
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection

from ncsea._values import clock
from ncsea.report._analysis import STATUSES, Analysis
from ncsea.report._spans import Indices, Times

# Fill, edge and hatch. The hatches tell the deliveries apart without colour.
_LOOKS = {
    "on time": ("#9dc2f5", "#2b66bd", None),
    "early": ("#d9f3e8", "#4fb08a", "..."),
    "late": ("#fbd0af", "#e07a33", "\\\\\\"),
    "no window": ("#e4e8ee", "#7a8596", None),
    "changeover": ("#4b5668", "none", None),
    "not working": ("#f0f2f5", "#d5dae2", "////"),
    "due window": ("#fcefbb", "#8a6d00", None),
}

_NAMED_ROWS = 50
_FONT_SIZE = 8
_LETTER_WIDTH = 0.62 * _FONT_SIZE  # in points, on average
# A name is never read as a formula, whatever dollar signs it has.
_PLAIN: dict[str, Any] = {"parse_math": False, "usetex": False, "color": "#16202e"}


class Gantt:
    """One schedule on one `Axes`."""

    def __init__(self, ax: Axes, analysis: Analysis, *, by_job: bool) -> None:
        self._ax, self._analysis, self._plant, self._by_job = ax, analysis, analysis.plant, by_job
        self._row = self._plant.job if by_job else analysis.machine
        self._end = 1.01 * (self._plant.horizon if by_job else analysis.makespan or self._plant.horizon)
        self._keys: dict[str, Any] = {}

    def draw(self, *, replanned: bool) -> None:
        """Draws it, with a line at the time of the replanning if there was one."""
        ax, plant = self._ax, self._plant
        self._operations()
        if self._by_job:
            self._due_dates()
        else:
            self._machine_time()
        if replanned:
            self._keys["now"] = ax.axvline(self._x(plant.now), color="#6a35c2", zorder=4)
        self._frame()
        if set(self._keys) != {"no window"}:
            keys, names = list(self._keys.values()), list(self._keys)
            ax.legend(keys, names, loc="lower left", bbox_to_anchor=(0, 1), ncols=8, frameon=False, fontsize=9)

    def _x(self, ticks: Any) -> Any:
        """Ticks as places on the axis: the shop's units, or matplotlib's days."""
        shop, time = self._plant.shop, ticks / self._plant.scale
        if shop.start is None or shop.unit is None:
            return time
        return dates.date2num(shop.start) + time * clock.UNITS[shop.unit] / clock.DAY  # type: ignore[no-untyped-call]

    def _bars(self, look: str, row: Indices, begin: Times, end: Times, height: float, layer: float) -> None:
        if not len(row):
            return
        left, right, low, high = self._x(begin), self._x(end), row - height / 2, row + height / 2
        corners = np.array([(left, low), (right, low), (right, high), (left, high)]).transpose(2, 0, 1)
        fill, edge, hatch = _LOOKS[look]
        bars = PolyCollection(
            list(corners),
            facecolors=fill,
            edgecolors=edge,
            hatch=hatch,
            linewidths=0.6,
            zorder=layer,
            gid=look,
        )
        self._keys[look] = self._ax.add_collection(bars, autolim=False)

    def _operations(self) -> None:
        a, plant = self._analysis, self._plant
        owner, begin, end = plant.calendars.stretches(a.machine, a.start, a.end)
        status = a.status[plant.job]
        for code, look in enumerate(STATUSES):
            own = status[owner] == code
            self._bars(look, self._row[owner[own]], begin[own], end[own], 0.7, 3)
            if (paused := (status == code) & (a.end - a.start > a.work)).any():
                spans = self._row[paused], self._x(a.start[paused]), self._x(a.end[paused])
                self._ax.hlines(*spans, colors=_LOOKS[look][1], linewidth=1, zorder=2)
        self._labels(owner, begin, end)

    def _labels(self, owner: Indices, begin: Times, end: Times) -> None:
        """Names each operation on its longest stretch, where there is room at the figure's present size."""
        ax, plant = self._ax, self._plant
        width, height = (pixels * 72 / ax.figure.dpi for pixels in (ax.bbox.width, ax.bbox.height))
        if height / len(self._row_names()) < _FONT_SIZE:
            return
        letters = (end - begin) / self._end * width / _LETTER_WIDTH
        longest = {int(owner[s]): s for s in np.argsort(letters) if letters[s] >= 2}
        for o, s in longest.items():
            name = plant.shop.machines[self._analysis.machine[o]].name if self._by_job else plant.job_names[o]
            if len(name) <= letters[s] or letters[s] >= 5:
                x, text = self._x((begin[s] + end[s]) / 2), _cut(name, int(letters[s]))
                ax.text(
                    x,
                    self._row[o],
                    text,
                    ha="center",
                    va="center_baseline",
                    size=_FONT_SIZE,
                    clip_on=True,
                    zorder=5,
                    **_PLAIN,
                )

    def _machine_time(self) -> None:
        a, calendars = self._analysis, self._plant.calendars
        changed = a.changeover > 0
        machine = a.machine[changed]
        owner, begin, end = calendars.stretches(machine, a.end[a.before[changed]], a.changeover_end[changed])
        self._bars("changeover", machine[owner], begin, end, 0.3, 2)
        seen = calendars.begin < self._end
        self._bars("not working", calendars.machine[seen], calendars.begin[seen], calendars.end[seen], 1, 1)

    def _due_dates(self) -> None:
        plant = self._plant
        due = np.flatnonzero(~np.isnan(plant.due_to))
        self._bars("due window", due, plant.due_from[due], plant.due_to[due], 0.94, 1)
        if len(bound := np.flatnonzero(~np.isnan(plant.deadline))):
            spans = self._x(plant.deadline[bound]), bound - 0.47, bound + 0.47
            self._keys["deadline"] = self._ax.vlines(*spans, colors="#b0122b", linewidth=2.5, zorder=4)

    def _row_names(self) -> list[str]:
        return list(self._plant.job_index if self._by_job else self._plant.machine_index)

    def _frame(self) -> None:
        ax, shop, names = self._ax, self._plant.shop, self._row_names()
        rows = range(0, len(names), math.ceil(len(names) / _NAMED_ROWS))
        ax.set_yticks(rows, [_cut(names[row], 28) for row in rows], fontsize=9, **_PLAIN)
        ax.set(xlim=(self._x(0), self._x(self._end)), ylim=(len(names) - 0.5, -0.5), axisbelow=True)
        ax.tick_params(axis="y", length=0)
        ax.grid(axis="x", color="#e9ecf1")
        ax.spines[["top", "right"]].set_visible(False)
        if shop.start is None:
            ax.set_xlabel(f"Time ({shop.unit}s)" if shop.unit else "Time")
        else:
            locator = dates.AutoDateLocator(tz="UTC")  # type: ignore[no-untyped-call]
            ax.xaxis_date("UTC")
            ax.xaxis.set_major_locator(locator)
            formats = ["%Y", "%b", "%a %d", "%H:%M", "%H:%M", "%S.%f"]
            ax.xaxis.set_major_formatter(dates.ConciseDateFormatter(locator, "UTC", formats))  # type: ignore[no-untyped-call]


def _cut(name: str, letters: int) -> str:
    line = " ".join("".join(letter if letter.isprintable() else " " for letter in name).split())
    return line if len(line) <= letters else line[: letters - 1].rstrip() + "…"
