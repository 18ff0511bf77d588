"""The figures of one analysed schedule as columns of plain values, which rows and workbooks are made from."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

import numpy as np

from ncsea._values.numbers import exact, plain
from ncsea.reference._explain import CAUSES
from ncsea.report._analysis import STATUSES, Analysis
from ncsea.report._spans import Times
from ncsea.report._usage import MachineUsage, ResourceUsage

Table = dict[str, list[Any]]

# The columns of a wait, and the reference's causes that each sums. Only a whole plant has the second kind.
WAITS = {
    "parts": ("link",),
    "queue": ("machine",),
    "changeover": ("changeover",),
    "breaks": ("break", "fit"),
    "pinned": ("pin", "now"),
    "held": ("held",),
}
PLANT_WAITS = {
    "resource": ("resource",),
    "material": ("material",),
    "transport": ("transport",),
    "blocked": ("blocked",),
    "batch": ("batch",),
    "release": ("release",),
    "pacing": ("lots", "max_lag"),
}
# What the critical path calls the reference's causes, where it differs.
_ON_PATH = {"step": "job", "lag": "job", "link": "part", "changeover": "machine"}


def jobs(a: Analysis) -> Table:
    """See `report.jobs`."""
    listed, times = a.shop.jobs, a.catalogue.times
    outcomes = [a.explanation.jobs[job.name] for job in listed]
    return {
        "job": [job.name for job in listed],
        "status": [STATUSES[status] for status in a.status],
        "start": times(a.job_start),
        "end": times(a.job_end),
        "due_from": [job.due_window and job.due_window[0] for job in listed],
        "due_to": [job.due_window and job.due_window[1] for job in listed],
        "deadline": [job.deadline for job in listed],
        "earliness": times(a.earliness),
        "tardiness": times(a.tardiness),
        "overdue": times(a.overdue),
        "penalty": [outcome.penalty for outcome in outcomes],
        "work": times(np.add.reduceat(a.work, a.first)),
        "wait": times(np.add.reduceat(a.wait, a.first)),
        **({"route": [outcome.route for outcome in outcomes]} if a.catalogue.whole_plant else {}),
    }


def machines(a: Analysis) -> Table:
    """See `report.machines`."""
    usage, times = MachineUsage(a), a.catalogue.times
    return {
        "machine": [machine.name for machine in a.shop.machines],
        "operations": usage.operations.tolist(),
        "busy": times(usage.busy),
        "changeover": times(usage.changeover),
        **({"blocked": times(usage.blocked)} if a.catalogue.whole_plant else {}),
        "idle": times(usage.idle),
        "available": times(usage.available),
        "unavailable": times(a.makespan - usage.available),
        "utilisation": usage.utilisation.tolist(),
    }


def resources(a: Analysis) -> Table:
    """See `report.resources`."""
    usage, scale = ResourceUsage(a), a.catalogue.scale
    return {
        "resource": [resource.name for resource in a.shop.resources],
        "capacity": [resource.capacity for resource in a.shop.resources],
        "operations": usage.operations.tolist(),
        "busy": _amounts(usage.busy / scale),
        "available": _amounts(usage.available / scale),
        "utilisation": usage.utilisation.tolist(),
        "peak": _amounts(usage.peak),
        "waited_for": a.catalogue.times(usage.waited_for),
    }


def load(a: Analysis) -> Table:
    """See `report.load`."""
    table: Table = {key: [] for key in ("resource", "start", "end", "load", "capacity")}
    for name in a.catalogue.resource_index:
        edges, held, capacity = a.profile(name)
        times = a.catalogue.times(edges)
        _extend(table, [name] * len(held), times[:-1], times[1:], _amounts(held), _amounts(capacity))
    return table


def stock(a: Analysis) -> Table:
    """See `report.stock`."""
    table: Table = {key: [] for key in ("material", "time", "stock")}
    for material in a.shop.materials:
        times, levels = a.stock(material.name)
        _extend(table, [material.name] * len(times), a.catalogue.times(times), _amounts(levels))
    return table


def operations(a: Analysis) -> Table:
    """See `report.operations`."""
    known, times, path = a.catalogue, a.catalogue.times, dict(a.explanation.critical)
    table = placed(a, range(a.size)) | {
        "family": [known.operations[o].family for o in a.operation],
        "work": times(a.work),
        "paused": times(a.end - a.start - a.work),
        "changeover": times(a.column("changeover")),
        "wait": times(a.wait),
        "critical": [row in path for row in range(a.size)],
    }
    if known.whole_plant:
        table["setup_end"] = times(a.column("setup_end"))
        table["blocked"] = times(a.column("release") - a.end)
        table["batch"] = _batch_numbers(a)
    return table


def path(a: Analysis) -> list[tuple[int, str, str | None]]:
    """The rows on the critical path, each with the cause of its start and the name of what it waited for."""
    return [(row, _ON_PATH.get(wait.cause, wait.cause), wait.name) for row, wait in a.explanation.critical]


def critical_path(a: Analysis) -> Table:
    """See `report.critical_path`."""
    rows, causes, names = map(list, zip(*path(a), strict=True))
    return placed(a, rows) | {"cause": causes} | ({"waited_for": names} if a.catalogue.whole_plant else {})


def waits(a: Analysis, rows: list[int]) -> Table:
    """See `report.waits`."""
    known, entries = a.catalogue, a.waits
    job_of = [known.job_names[o] for o in a.operation.tolist()]
    queue, place = [job_of[row] for row in a.order.tolist()], np.argsort(a.order)
    last_part: dict[int, str] = {}
    behind: dict[int, list[str]] = {row: [] for row in rows}
    waited_for = {row: list(a.explanation.crowded[row]) for row in rows}
    for entry in np.flatnonzero(np.isin(entries.row, rows)).tolist():
        row, cause, other = int(entries.row[entry]), CAUSES[entries.cause[entry]], entries.other[entry]
        if cause == "link":
            last_part[row] = job_of[other]
        elif cause == "machine":
            own = place[a.batch[row]]
            behind[row] += queue[max(own - entries.ahead[entry], 0) : own]
        elif cause == "material":
            waited_for[row].append(entries.name[entry] or "")
    columns = WAITS | PLANT_WAITS if known.whole_plant else WAITS
    return {
        **placed(a, rows),
        "wait": known.times(a.wait[rows]),
        **{key: known.times(entries.total(a.size, *causes)[rows]) for key, causes in columns.items()},
        "last_part": [last_part.get(row) for row in rows],
        "behind": [list(dict.fromkeys(behind[row])) for row in rows],
        **({"waited_for": list(waited_for.values())} if known.whole_plant else {}),
    }


def placed(a: Analysis, rows: Iterable[int]) -> Table:
    """The columns that say which operations these are, and where and when they run."""
    known, chosen = a.catalogue, list(rows)
    listed = a.operation[chosen].tolist()
    table: Table = {
        "job": [known.job_names[o] for o in listed],
        "step": [known.steps[o] for o in listed],
        "operation": [known.operations[o].name for o in listed],
        "machine": [known.machine_names[m] for m in a.machine[chosen].tolist()],
        "start": known.times(a.start[chosen]),
        "end": known.times(a.end[chosen]),
    }
    if known.has_numbers:
        table["number"] = [known.numbers[o] for o in listed]
    if known.whole_plant:
        table["route"] = [known.routes[o] for o in listed]
        table["resources"] = [list(a.resources[row]) for row in chosen]
    return table


def balance(a: Analysis) -> dict[str, Any]:
    """See `report.balance`. In a shop without machines, the resources take their place."""
    known = a.catalogue
    usage = MachineUsage(a) if a.shop.machines or not a.shop.resources else ResourceUsage(a)
    names = [each.name for each in a.shop.machines or a.shop.resources]
    busy = usage.busy if len(usage.busy) else np.zeros(1)
    most, mean, least = (float(figure(busy)) for figure in (np.max, np.mean, np.min))
    return {
        "busiest": names[int(busy.argmax())] if names else None,
        "most": known.time(round(most)),
        "mean": mean / known.scale,
        "least": known.time(round(least)),
        "balance": mean / most if most else 1.0,
        "utilisation": float(busy.sum() / (usage.available.sum() or 1)),
    }


def point(a: Analysis, index: int, knee: int) -> dict[str, Any]:
    """A row of `report.front`, but for the utilisation."""
    on_time, early, late, _ = np.bincount(a.status, minlength=len(STATUSES)).tolist()
    return {
        "schedule": index + 1,
        "makespan": a.schedule.makespan,
        "penalty": a.schedule.penalty,
        "feasible": a.schedule.feasible,
        "knee": index == knee,
        "on_time": on_time,
        "early": early,
        "late": late,
    }


def _batch_numbers(a: Analysis) -> list[int | None]:
    """The batches of each machine that takes them, counted from 1."""
    numbers: list[int | None] = [None] * a.size
    counts = {m: 0 for m, machine in enumerate(a.shop.machines) if machine.batch is not None}
    for row in a.order.tolist() if counts else ():
        if (machine := int(a.machine[row])) in counts:
            counts[machine] += bool(a.batch[row] == row)
            numbers[row] = counts[machine]
    return numbers


def _amounts(values: Times) -> list[float]:
    """Without the noise that sums of floats leave; ints where they are whole."""
    return [plain(exact(round(value, 9))) for value in values.tolist()]


def _extend(table: Table, *columns: list[Any]) -> None:
    for cells, more in zip(table.values(), columns, strict=True):
        cells += more
