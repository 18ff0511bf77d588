"""Levels over time in matplotlib: loads against capacity, and stock. Each has a strip, scaled to its own range."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ncsea.report._spans import Times
from ncsea.report._timeline import Timeline

_LOOKS = {
    "capacity": ("#eef1f6", "#97a3b6"),
    "in use": ("#5b93e3", "none"),
    "in stock": ("#a9e0c3", "#1f8560"),
    "short": ("#fbd0af", "#b3420a"),
}


class Levels(Timeline):
    """The strips of one schedule."""

    def draw_loads(self, names: Sequence[str]) -> None:
        """Draws these resources."""
        for row, name in enumerate(names):
            edges, load, capacity = self.analysis.profile(name)
            if len(load):
                self._strip(row, edges, load, "in use", capacity)
        self.frame(names, range(len(names)), len(names))

    def draw_stock(self, names: Sequence[str]) -> None:
        """Draws these materials."""
        for row, name in enumerate(names):
            times, levels = self.analysis.stock(name)
            seen = times < self.end
            self._strip(row, np.append(times[seen], self.end), levels[seen], "in stock")
        self.frame(names, range(len(names)), len(names))

    def _strip(self, row: int, edges: Times, levels: Times, look: str, limit: Times | None = None) -> None:
        low, high = levels.min(initial=0), max(levels.max(initial=0), 0 if limit is None else limit.max())
        height = 0.8 / (high - low or 1)
        zero, x = row + 0.45 + low * height, self.x(edges)
        areas = {"capacity": limit, look: levels.clip(0), "short": levels.clip(None, 0) if low < 0 else None}
        for kind, shown in areas.items():
            if shown is not None:
                fill, edge = _LOOKS[kind]
                tops = zero - shown * height
                self.keys[kind] = self.ax.stairs(tops, x, baseline=zero, fill=True, fc=fill, ec=edge, lw=0.6)
        beside = self.ax.get_yaxis_transform()
        for level in {low, high} - {0}:
            self.ax.text(1.005, zero - level * height, f"{level:,.6g}", size=8, va="center", transform=beside)
