"""Levels over time in matplotlib: loads against capacity, and stock. Each has a strip, scaled to its own range."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ncsea.report._spans import Times
from ncsea.report._timeline import Timeline

_LOOKS = {"in use": ("#9dc2f5", "#2b66bd"), "in stock": ("#a9e0c3", "#1f8560"), "short": ("#fbd0af", "#b3420a")}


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
        for kind, shown in ((look, levels.clip(0)), ("short", levels.clip(None, 0)))[: 1 + (low < 0)]:
            fill, edge = _LOOKS[kind]
            self.keys[kind] = self.ax.stairs(
                zero - shown * height, x, baseline=zero, fill=True, fc=fill, ec=edge, lw=0.6
            )
        if limit is not None:
            (self.keys["capacity"],) = self.ax.step(
                x, zero - np.append(limit, limit[-1]) * height, where="post", color="#b3420a", lw=1.2, gid="capacity"
            )
        beside = self.ax.get_yaxis_transform()
        for level in {low, high}:
            self.ax.text(1.005, zero - level * height, f"{level:,.6g}", size=8, va="center", transform=beside)
