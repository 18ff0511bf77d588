"""All that the page shows, as JSON values. Times are in ticks. `assets/data.js` and `assets/plan.js` read it."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ncsea import _core
from ncsea._values import clock, derived
from ncsea.reference._explain import CAUSES
from ncsea.report import _columns
from ncsea.report._analysis import STATUSES, Analysis
from ncsea.report._catalogue import Catalogue
from ncsea.report._changes import CHANGES, changes, previous_plan
from ncsea.report._fit import analyses, checked, explained, index_of
from ncsea.report._packing import packed
from ncsea.report._spans import Times
from ncsea.report._usage import MachineUsage, ResourceUsage
from ncsea.result import Result, Schedule
from ncsea.shop import Operation

Columns = dict[str, ArrayLike]


def payload(result: Result, schedule: Schedule | None) -> dict[str, Any]:
    """The data of a page that opens with this schedule; by default the recommended."""
    recommended = index_of(result, checked(result).recommended)
    shown = recommended if schedule is None else index_of(result, schedule)
    knee, in_full = index_of(result, None), explained(result, shown)
    points, capacities = [], []
    for index, a in enumerate(analyses(result, shown)):
        known = a.catalogue
        points.append(_columns.point(a, index, knee) | _point(a, index in in_full))
        if index == shown:
            capacities = [[_listed(times), levels.tolist()] for times, levels in map(a.capacity, known.resource_index)]
    run, bounds = result.run, result.bounds
    return _shop(known, capacities) | {
        "statuses": STATUSES,
        "causes": CAUSES,
        "changes": CHANGES,
        "points": points,
        "shown": shown,
        "recommended": recommended,
        "notes": list(result.notes),
        "proven": result.proven,
        "bounds": bounds and {"makespan": bounds.makespan, "penalty": bounds.penalty},
        "run": run and {"algorithm": run.algorithm, "seed": str(run.seed), "seconds": run.seconds},
        "version": (run and run.version) or _core.__version__,
        "now": None if result.now is None else known.now,
        "previous": previous_plan(result, known),
    }


def _shop(known: Catalogue, capacities: Sequence[Sequence[Sequence[object]]]) -> dict[str, Any]:
    shop, calendars = known.shop, known.calendars
    series: dict[str, tuple[int, object]] = {}

    def shared(pair: Sequence[Sequence[object]]) -> int:
        """Many have the same shifts, so each pair of lists is told once, and known by its index."""
        return series.setdefault(repr(pair), (len(series), pair))[0]

    def breaks(line: int) -> int:
        return shared([_listed(edges) for edges in calendars.of(line)])

    everyone = range(known.no_machine) or range(known.resource_line(0), known.resource_line(len(shop.resources)))
    return {
        "name": shop.name or "Production plan",
        "start": shop.start and shop.start.isoformat(),
        "unit": shop.unit,
        "unitSeconds": shop.unit and clock.UNITS[shop.unit],
        "scale": known.scale,
        "horizon": known.horizon,
        "limit": shop.penalty_limit,
        "steady": known.steady,
        "closed": [_listed(edges) for edges in calendars.of_all(everyone)],
        "changeovers": any(machine.setups for machine in shop.machines),
        "blocking": "operation.blocking" in derived.used(shop),
        "machines": [
            {"name": each.name, "batch": each.batch, "breaks": breaks(m)} for m, each in enumerate(shop.machines)
        ],
        "resources": [
            {"name": name, "capacity": shared(capacities[r]), "breaks": breaks(known.resource_line(r))}
            for name, r in known.resource_index.items()
        ],
        "series": [pair for _, pair in series.values()],
        "materials": [{"name": material.name} for material in shop.materials],
        "jobs": {
            "name": list(known.job_index),
            "routes": [[[name, len(steps)] for name, steps in derived.routes(job)] for job in shop.jobs],
            "release": _listed(known.ticks([job.release for job in shop.jobs])),
            "dueFrom": _listed(known.due_from),
            "dueTo": _listed(known.due_to),
            "deadline": _listed(known.deadline),
        },
        "operations": {
            "name": [operation.name for operation in known.operations],
            "family": [operation.family for operation in known.operations],
            "number": known.numbers if known.has_numbers else None,
            "more": {o: more for o, each in enumerate(known.operations) if (more := _more(each, known.scale))},
        },
    }


def _more(operation: Operation, scale: int) -> dict[str, object]:
    """What few operations have, for their details."""
    o = operation
    times = {"lag": o.lag or None, "maxLag": o.max_lag, "release": o.release or None, "deadline": o.deadline}
    more = {key: None if time is None else round(time * scale) for key, time in times.items()} | {
        "pinned": None if o.pin is None else True,
        "follows": o.follows,
        "size": None if o.size == 1 else o.size,
        "lots": None if o.transfer_lots == 1 else o.transfer_lots,
        "takes": list(o.takes.items()) or None,
        "makes": list(o.makes.items()) or None,
    }
    return {key: value for key, value in more.items() if value is not None}


def _point(a: Analysis, in_full: bool) -> dict[str, Any]:
    """One schedule. Without the reference's explanation it still has its bars and its deliveries."""
    index = a.catalogue.resource_index
    job_so_far = np.roll(a.end, 1)
    job_so_far[a.first] = 0
    columns: Columns = {
        # By row. Differences pack better than times: a start is the end before, the gap and the waits.
        "machine": a.machine,
        "gap": a.start - job_so_far - (a.waits.total(a.size, *CAUSES) if in_full else 0),
        "span": a.end - a.start,
        "needs": list(map(len, a.resources)) if index else [],
        # By need.
        "resource": [index[name] for names in a.resources for name in names] if index else [],
        # By job.
        "first": a.operation[a.first] - np.searchsorted(a.catalogue.job, np.arange(len(a.first))),
        "status": a.status,
    }
    point: dict[str, Any] = {"explained": in_full}
    if in_full or a.quick:
        point |= _columns.balance(a)
    if in_full:
        columns |= _times(a) | _waits(a) | _usage(a) | _holds_and_stock(a)
        point["parts"] = {part: value for part, value in a.explanation.penalty.items() if value}
        point["pathCauses"] = list(dict.fromkeys(cause for _, cause, _ in _columns.path(a)))
        columns |= _path(a, point["pathCauses"])
        if a.result.previous is not None:
            columns["change"], point["moves"] = changes(a)
    return point | {"columns": packed(columns)}


def _times(a: Analysis) -> Columns:
    changeover, begins = a.column("changeover"), a.column("changeover_begin")
    changed = changeover > 0
    columns: Columns = {
        "paused": a.end - a.start - a.work,
        "setupSpan": a.column("setup_end") - a.start,
        "blocked": a.column("release") - a.end,
        "changeover": changeover,
        "changeoverLead": np.where(changed, a.start - begins, 0),
        "changeoverSpan": np.where(changed, a.column("changeover_end") - begins, 0),
        "penalty": [a.explanation.jobs[name].penalty for name in a.catalogue.job_index],
    }
    if not a.catalogue.steady:  # else an operation pauses for its machine's breaks, which the page has
        owner, begin, end = a.stretches
        paused = (a.end - a.start > a.work)[owner]
        rows = owner[paused]
        columns |= {"pieces": np.bincount(rows, minlength=a.size), "pieceLead": begin[paused] - a.start[rows]}
        columns["pieceSpan"] = (end - begin)[paused]
    return columns


def _waits(a: Analysis) -> Columns:
    waits = a.waits
    crowded = [a.explanation.crowded[row].get(name, 0) for row, names in enumerate(a.resources) for name in names]
    # The last operation ahead on a machine is nearly always the one just before, so that is left unsaid.
    earlier = np.roll(a.order, 1)[np.argsort(a.order)]
    before = np.where((a.machine[earlier] == a.machine) & (earlier != a.order[-1]), earlier, -1)[waits.row]
    return {
        "waits": np.bincount(waits.row, minlength=a.size),
        "waitCause": waits.cause,
        "waitTime": waits.time,
        "waitFor": _things(a, waits.cause.tolist(), waits.name, waits.row.tolist()),
        "waitOther": np.where(waits.other == before, -2, waits.other),
        "waitAhead": waits.ahead,
        "crowded": a.catalogue.ticks(crowded),  # by need
    }


def _path(a: Analysis, causes: list[str]) -> Columns:
    rows, found, names = zip(*_columns.path(a), strict=True)
    codes = [CAUSES.index(cause) if cause in CAUSES else -1 for cause in found]
    return {"path": rows, "pathCause": list(map(causes.index, found)), "pathFor": _things(a, codes, names, rows)}


def _things(a: Analysis, causes: Sequence[int], names: Sequence[str | None], rows: Sequence[int]) -> list[int]:
    """The index of each material or resource that is waited for; -1 for the operation's machine, or nothing."""
    resources, materials = a.catalogue.resource_index, {m.name: i for i, m in enumerate(a.shop.materials)}
    if not resources and not materials:
        return [-1] * len(names)
    material, of_resource = CAUSES.index("material"), {CAUSES.index("resource"), CAUSES.index("break")}
    return [
        materials.get(name or "", -1)
        if cause == material
        else resources[name or ""]
        if cause in of_resource and name in a.resources[row]
        else -1
        for cause, name, row in zip(causes, names, rows, strict=True)
    ]


def _usage(a: Analysis) -> Columns:
    machines, resources = MachineUsage(a), ResourceUsage(a)
    return {
        "busy": machines.busy,
        "changingOver": machines.changeover,
        "standing": machines.blocked,
        "idle": machines.idle,
        "available": machines.available,
        "resourceBusy": resources.busy,
        "resourceAvailable": resources.available,
        "resourceWaits": resources.waited_for,
    }


def _holds_and_stock(a: Analysis) -> Columns:
    holds, stocks = a.holds, [a.stock(material.name) for material in a.shop.materials]
    return {
        "holds": np.bincount(holds.resource, minlength=len(a.shop.resources)),
        "holdRow": holds.row,
        "holdShort": a.end[holds.row] - holds.end,
        "holdAmount": holds.amount,
        "stocks": [len(times) for times, _ in stocks],
        "stockStep": np.concatenate([[], *(np.diff(times, prepend=0) for times, _ in stocks)]),
        "stockLevel": np.concatenate([[], *(levels for _, levels in stocks)]),
    }


def _listed(ticks: Times) -> list[int | None]:
    return [None if math.isnan(time) else int(time) for time in ticks.tolist()]
