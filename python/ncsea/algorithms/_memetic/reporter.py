"""What the caller sees of a search: its history, each improved front, and the outcome."""

from __future__ import annotations

import math
from time import perf_counter

import numpy as np

from ncsea import _core
from ncsea.algorithms._memetic.tuning import REPORTING, STARTS
from ncsea.algorithms.context import Context, Outcome


class Reporter:
    """Turns the archive into timetables, and keeps enough of the budget back to do so.

    Attributes:
        proven: Whether the bounds show that nothing improves on the archive.
        notes: What the user should be told about the run.
        loss: The controller's last loss, for the next entry of the history.
    """

    def __init__(self, context: Context, search: _core.Search) -> None:
        self._context, self._budget, self._search = context, context.budget, search
        self.proven = False
        self.notes: list[str] = []
        self.loss: float | None = None
        self._previous = context.starts[0].table() if context.stay_close and context.starts else None
        self._settling = 0.0  # the seconds for taking back needless changes from the previous plan
        if self._previous is not None:
            limit = self._budget.seconds
            share, most = REPORTING.settling_share, REPORTING.settling_seconds
            self._settling = math.inf if limit is None else min(share * limit, most)
        self._reference = np.ones(2)  # of the history's hypervolume
        self._points = np.empty((0, 4), dtype=np.int64)
        self._front: list[_core.Timetable] = []
        self._stale = True
        self._next_callback = 0.0
        self._schedule_seconds = 0.0

    @property
    def ended(self) -> bool:
        return self.proven or self._budget.stopped_by is not None

    def review(self, task_seconds: float) -> None:
        """Records the archive after a batch. `task_seconds` is what a task takes with no search in it."""
        context, points = self._context, self._search.points()
        if not len(self._points):
            self._reference = 1.1 * np.maximum(points[:, :2].max(axis=0), 1)
        if not np.array_equal(points, self._points):
            self._points, self._stale = points, True
            self.proven = self._search.proven
        due = context.on_front is not None and perf_counter() >= self._next_callback and not self.ended
        if self._settling and not self._schedule_seconds:
            self._timetables(context.max_schedules, 0)
        if due or not self._schedule_seconds:
            self._publish()
        if context.model.core.size > STARTS.large and not context.model.core.is_plant:
            self._schedule_seconds = max(self._schedule_seconds, task_seconds * REPORTING.task_share)
        if self._budget.seconds is not None:
            schedules = 2 + min(max(len(points), REPORTING.fewest), context.max_schedules)
            schedules = schedules if context.objective == "both" else 3
            self._budget.reserve = task_seconds / 2 + self._schedule_seconds * schedules + self._settling
        feasible = points[points[:, 2] == 0, :2]
        context.record(_core.hypervolume(feasible / self._reference, (1, 1)), loss=self.loss)
        self.loss = None

    def outcome(self) -> Outcome:
        self._publish()
        return Outcome(self._front, self.proven, self._search.bounds, self.notes)

    def _publish(self) -> None:
        """Times the front, and hands it to the callback if it has improved."""
        if not self._stale:
            return
        context, began = self._context, perf_counter()
        spare, settling = max(0, self._budget.seconds_left + self._budget.reserve), self._settling
        if self._budget.requested():
            spare, settling = 0, min(settling, REPORTING.haste / 2)
        affordable = (spare + REPORTING.haste) / max(self._schedule_seconds, 1e-9)
        front = self._timetables(int(min(context.max_schedules, max(REPORTING.fewest, affordable))), settling)
        changed = [t.score for t in front] != [t.score for t in self._front]
        self._front, self._stale = front, False
        if changed and context.on_front is not None:
            context.on_front(front)
            self._next_callback = perf_counter() + REPORTING.callback_pause * (perf_counter() - began)

    def _timetables(self, count: int, settling: float) -> list[_core.Timetable]:
        began = perf_counter()
        front = self._search.front(count, self._previous, settling, self._context.threads)
        if not settling:
            self._schedule_seconds = 2 * (perf_counter() - began) / (len(front) + 1)
        return front
