"""All that the page shows, as JSON values. Times are in ticks. `assets/data.js` reads it."""

from __future__ import annotations

import base64
import math
import zlib
from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ncsea import _core
from ncsea._values import clock
from ncsea.report._analysis import STATUSES, Analysis
from ncsea.report._fit import analyses, index_of
from ncsea.report._path import CAUSES, critical
from ncsea.report._plant import Plant
from ncsea.report._rows import balance_of, point_of, trades_of
from ncsea.report._spans import Times
from ncsea.result import Result

CHANGES = (None, "added", "redone", "machine", "start", "end")


def payload(result: Result, shown: int) -> dict[str, Any]:
    """The data of a page that opens with the schedule of this index."""
    knee, points = index_of(result, None), []
    for index, analysis in enumerate(analyses(result)):
        columns = _columns(analysis)
        if result.previous is not None:
            columns["change"] = _changes(result, index, analysis.plant)
        points.append(point_of(result, index, analysis, knee) | balance_of(analysis) | {"columns": _packed(columns)})
    plant, run, bounds = analysis.plant, result.run, result.bounds
    return _shop(plant) | {
        "statuses": STATUSES,
        "causes": CAUSES,
        "changes": CHANGES,
        "points": points,
        "trades": trades_of(points),
        "shown": shown,
        "notes": list(result.notes),
        "proven": result.proven,
        "bounds": bounds and {"makespan": bounds.makespan, "penalty": bounds.penalty},
        "run": run and {"algorithm": run.algorithm, "seed": str(run.seed), "seconds": run.seconds},
        "version": (run and run.version) or _core.__version__,
        "now": None if result.now is None else plant.now,
        "previous": _previous(result, plant),
    }


def _shop(plant: Plant) -> dict[str, Any]:
    shop = plant.shop
    return {
        "name": shop.name or "Production plan",
        "start": shop.start and shop.start.isoformat(),
        "unit": shop.unit,
        "unitSeconds": shop.unit and clock.UNITS[shop.unit],
        "scale": plant.scale,
        "horizon": plant.horizon,
        "limit": shop.penalty_limit,
        "closed": [_listed(edges) for edges in plant.calendars.of_all()],
        "changeovers": any(machine.setups for machine in shop.machines),
        "machines": [
            {"name": name, "breaks": [_listed(edges) for edges in plant.calendars.of(m)]}
            for name, m in plant.machine_index.items()
        ],
        "jobs": {
            "name": list(plant.job_index),
            "steps": [len(job.operations) for job in shop.jobs],
            "release": _listed(plant.release),
            "dueFrom": _listed(plant.due_from),
            "dueTo": _listed(plant.due_to),
            "deadline": _listed(plant.deadline),
            "weights": plant.weights.tolist(),
        },
        "operations": {
            "name": [operation.name for operation in plant.operations],
            "family": [operation.family for operation in plant.operations],
            "lag": _listed(plant.lag),
            "pinned": [int(operation.pin is not None) for operation in plant.operations],
        },
    }


def _columns(a: Analysis) -> dict[str, NDArray[Any]]:
    plant, (path, causes) = a.plant, zip(*critical(a), strict=True)
    job_so_far = np.roll(a.end, 1)
    job_so_far[plant.first] = 0
    changed_over = a.changeover > 0
    return {
        # By operation. Differences pack better than times: a start is the end before, the gap and the waits.
        "machine": a.machine,
        "gap": a.start - job_so_far - sum(a.waits),
        "queue": a.waits.queue,
        "held": a.waits.held,
        "waitChangeover": a.waits.changeover,
        "waitBreaks": a.waits.breaks,
        "waitPinned": a.waits.pinned,
        "span": a.end - a.start,
        "paused": a.end - a.start - a.work,
        "changeover": a.changeover,
        "changeoverSpan": (a.changeover_end - a.end[a.before]) * changed_over,
        "ahead": a.ahead,
        # By job.
        "status": a.status,
        "earliness": a.earliness,
        "tardiness": a.tardiness,
        "overdue": a.overdue,
        "partsWait": a.parts_wait,
        "lastPart": a.last_part,
        # By machine.
        "busy": a.loads.busy,
        "changingOver": a.loads.changeover,
        "idle": a.loads.idle,
        "available": a.loads.available,
        # Along the critical path.
        "path": np.array(path),
        "cause": np.array([CAUSES.index(cause) for cause in causes]),
    }


def _packed(columns: Mapping[str, NDArray[Any]]) -> dict[str, Any]:
    """Columns of whole numbers, deflated. Like bytes compress best together, so each is cut into planes."""
    layout, planes = [], []
    for name, column in columns.items():
        least = int(column.min())
        above = (column - least).astype("<u8")
        width = (int(above.max()).bit_length() + 7) // 8
        layout.append((name, len(column), least, width))
        planes.append(above.view(np.uint8).reshape(-1, 8).T[:width].tobytes())
    return {"layout": layout, "data": base64.b64encode(zlib.compress(b"".join(planes))).decode()}


def _changes(result: Result, index: int, plant: Plant) -> NDArray[np.intp]:
    kinds = np.zeros(len(plant.steps), dtype=np.intp)
    for change in result.changes(result.schedules[index]):
        if change.kind != "cancelled":
            kinds[plant.first[plant.job_index[change.job]] + change.step - 1] = CHANGES.index(change.kind)
    return kinds


def _previous(result: Result, plant: Plant) -> dict[str, Any] | None:
    """The old plan: where each operation was, if anywhere, and the operations that are gone."""
    if result.previous is None:
        return None
    old = {
        (a.job, a.step): {"machine": a.machine, "start": a.start * plant.scale, "end": a.end * plant.scale}
        for a in result.previous.operations
    }
    kept = [old.pop(key, None) for key in zip(plant.job_names, plant.steps, strict=True)]
    return {"kept": kept, "cancelled": [{"job": job, "step": step} | was for (job, step), was in old.items()]}


def _listed(ticks: Times) -> list[int | None]:
    return [None if math.isnan(time) else int(time) for time in ticks.tolist()]
