"""What the matplotlib charts over time share: the axis, and names that stay plain text."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any

from matplotlib import dates
from matplotlib.axes import Axes

from ncsea._values import clock
from ncsea.report._analysis import Analysis

_NAMED_ROWS = 50
# A name is never read as a formula, whatever dollar signs it has.
PLAIN: dict[str, Any] = {"parse_math": False, "usetex": False, "color": "#16202e"}


class Timeline:
    """One schedule on one `Axes`, with rows from the top down. `keys` gathers the legend."""

    def __init__(self, ax: Axes, analysis: Analysis, end: float) -> None:
        self.ax, self.analysis, self.catalogue = ax, analysis, analysis.catalogue
        self.end = 1.01 * (end or self.catalogue.horizon)
        # Work that was done before the shop's start shows only as far as it leaves room for the plan.
        self.begin = max(min(float(analysis.start.min()), 0), -self.end / 4)
        self.keys: dict[str, Any] = {}

    def x(self, ticks: Any) -> Any:
        """Ticks as places on the axis: the shop's units, or matplotlib's days."""
        shop, time = self.catalogue.shop, ticks / self.catalogue.scale
        if shop.start is None or shop.unit is None:
            return time
        return dates.date2num(shop.start) + time * clock.UNITS[shop.unit] / clock.DAY  # type: ignore[no-untyped-call]

    def frame(self, names: Sequence[str], places: Sequence[float], rows: int) -> None:
        """Names the rows, and draws the time axis, the time of any replanning, and the legend."""
        ax, shop = self.ax, self.catalogue.shop
        if self.analysis.result.now is not None:
            self.keys["now"] = ax.axvline(self.x(self.catalogue.now), color="#6a35c2", zorder=4)
        every = math.ceil(len(names) / _NAMED_ROWS)
        ax.set_yticks(places[::every], [cut(name, 28) for name in names[::every]], fontsize=9, **PLAIN)
        ax.set(xlim=(self.x(self.begin), self.x(self.end)), ylim=(rows - 0.5, -0.5), axisbelow=True)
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
        if set(self.keys) - {"no window"}:
            keys, labels = list(self.keys.values()), list(self.keys)
            ax.legend(keys, labels, loc="lower left", bbox_to_anchor=(0, 1), ncols=8, frameon=False, fontsize=9)


def cut(name: str, letters: int) -> str:
    """A name on one line, of at most so many letters."""
    line = " ".join("".join(letter if letter.isprintable() else " " for letter in name).split())
    return line if len(line) <= letters else line[: letters - 1].rstrip() + "…"
