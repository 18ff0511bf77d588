"""How a replanned schedule differs from the old plan, for the page and the workbook."""

from __future__ import annotations

from typing import Any

import numpy as np

from ncsea.report._analysis import Analysis
from ncsea.report._catalogue import Catalogue
from ncsea.report._spans import Indices
from ncsea.result import Change, Result

# The first that applies names a change.
CHANGES = (None, "added", "redone", "route", "machine", "order", "resources", "start", "end")


def kinds(a: Analysis) -> list[tuple[str, Change]]:
    """The result's changes, each with one of `CHANGES` or "cancelled"."""
    reordered = set(a.result.moves(a.schedule).order)
    found = []
    for change in a.result.changes(a.schedule):
        before, after, kind = change.before, change.after, str(change.kind)
        if before is not None and after is not None and kind != "redone":
            if before.route != after.route:
                kind = "route"
            elif before.machine == after.machine:
                if (change.job, change.step) in reordered:
                    kind = "order"
                elif before.resources != after.resources:
                    kind = "resources"
        found.append((kind, change))
    return found


def changes(a: Analysis) -> tuple[Indices, dict[str, Any]]:
    """By row, an index into `CHANGES`; and the counts, with the jobs that became late."""
    known, moves = a.catalogue, a.result.moves(a.schedule)
    codes = np.zeros(a.size, dtype=np.intp)
    for kind, change in kinds(a):
        if change.after is not None:
            codes[a.first[known.job_index[change.job]] + change.step - 1] = CHANGES.index(kind)
    late = [known.job_index[name] for name in moves.late]
    return codes, {"count": moves.count, "waiting": moves.waiting, "late": late}


def previous_plan(result: Result, known: Catalogue) -> dict[str, Any] | None:
    """The old plan's rows as columns, with each job's index where the shop still has it."""
    if result.previous is None:
        return None
    rows = list(result.previous.operations)
    return {
        "job": [known.job_index.get(row.job, row.job) for row in rows],
        "step": [row.step for row in rows],
        "machine": [row.machine for row in rows],
        "start": [round(row.start * known.scale, 3) for row in rows],
        "end": [round(row.end * known.scale, 3) for row in rows],
        "resources": [row.resources for row in rows] if known.shop.resources else None,
        "route": [row.route for row in rows] if known.has_routes else None,
    }
