"""A shop as matrices in JSON, with a row for each job and a column for each step; or as rows of [machine, time]."""

from __future__ import annotations

import re
from typing import Any

from ncsea._values import fields, limits
from ncsea._values.numbers import number
from ncsea.errors import InputError, shown
from ncsea.formats._json import listed, record, spelled
from ncsea.shop import Job, Operation, Shop

_KEYS = {
    "times": ("duration_matrix", "durations", "processing_times", "processing_time_matrix", "time_matrix", "times"),
    "machines": ("machines_matrix", "machine_matrix", "machine_sequence", "machine_sequences", "machines"),
    "pairs": ("jobs_data",),
    "release": ("release_dates_matrix",),
    "deadline": ("deadlines_matrix",),
    "due": ("due_dates_matrix",),
}  # fmt: skip
_REMARKS = (
    "name", "metadata", "description", "source", "seed", "optimum", "lower_bound", "upper_bound",
    "num_jobs", "num_machines", "n_jobs", "n_machines",
)  # fmt: skip
_BEGINS = re.compile(rf'"(?:{"|".join(_KEYS["times"] + _KEYS["pairs"])})"\s*:\s*\[\s*\[|\A\s*\[\s*\[\s*\[')


def recognises(text: str) -> bool:
    """Whether a JSON text has a matrix of times, and so is none of our own."""
    return '"operations"' not in text and _BEGINS.search(text) is not None


def read(document: Any) -> Shop:
    """Machines are names, or numbers from 0 or from 1. A list of them is a choice."""
    known = [*(key for keys in _KEYS.values() for key in keys), *_REMARKS]
    given = record({"jobs_data": document} if isinstance(document, list) else document, "top level", known, ())
    found = {}
    for role, keys in _KEYS.items():
        if len(present := [key for key in keys if key in given]) > 1:
            raise InputError(f"top level: {shown(present[0])} and {shown(present[1])} mean the same; remove one")
        for key in present:
            found[role] = key, [listed(row, f"{key}, job {n}") for n, row in enumerate(listed(given[key], key), 1)]
    if {"times", "machines", "pairs"} & set(found) not in ({"times", "machines"}, {"pairs"}):
        raise InputError("top level: expected 'duration_matrix' and 'machines_matrix', or else 'jobs_data' alone")
    key, rows = found.get("times") or found["pairs"]
    limits.require("operations", sum(map(len, rows)), limits.OPERATIONS)
    for other, others in found.values():
        if len(others) != len(rows):
            raise InputError(f"{other}: it has {len(others):,} jobs, where {key} has {len(rows):,}")
        for n, (row, theirs) in enumerate(zip(rows, others, strict=True), 1):
            if len(row) != len(theirs):
                raise InputError(f"{other}, job {n}: it has {len(theirs):,} steps, where {key} has {len(row):,}")
    routes = [
        [
            _step({role: matrix[job][step] for role, (_, matrix) in found.items()}, f"job {job + 1}, step {step + 1}")
            for step in range(len(row))
        ]
        for job, row in enumerate(rows)
    ]
    names = _names([machine for route in routes for step in route for machine in step["times"]])
    jobs = [_job(f"J{n}", route, names) for n, route in enumerate(routes, 1)]
    return Shop(list(names.values()), jobs, name=given["name"] if isinstance(given.get("name"), str) else None)


def _step(cells: dict[str, Any], place: str) -> dict[str, Any]:
    if "pairs" in cells:
        pairs = listed(cells.pop("pairs"), place)
        pairs = pairs if pairs and isinstance(pairs[0], list) else [pairs]
        if any(not isinstance(pair, list) or len(pair) != 2 for pair in pairs):
            raise InputError(f"{place}: expected a machine and a time, as in [0, 5]")
    else:
        machines, times = cells.pop("machines"), cells["times"]
        machines = machines if isinstance(machines, list) else [machines]
        times = times if isinstance(times, list) else [times] * len(machines)
        if len(times) != len(machines):
            raise InputError(f"{place}: it has {len(machines):,} machines, but {len(times):,} times")
        pairs = list(zip(machines, times, strict=True))
    cells["times"] = {_machine(machine, place): number(time, f"{place}, time") for machine, time in pairs}
    if len(cells["times"]) < len(pairs) or not pairs:
        raise InputError(f"{place}: {'a machine is given twice' if pairs else 'it has no machine'}")
    return {key: value for key, value in cells.items() if value is not None}


def _machine(value: Any, place: str) -> int | str:
    if isinstance(value, str):
        return fields.text(value, f"{place}, machine")
    if isinstance(value, bool) or not isinstance(value, int | float) or not 0 <= value <= limits.MACHINES or value % 1:
        raise InputError(
            f"{place}, machine: expected a name or a whole number up to {limits.MACHINES:,}, not {spelled(value)}"
        )
    return int(value)


def _names(used: list[int | str]) -> dict[int | str, str]:
    numbers = [machine for machine in used if isinstance(machine, int)]
    if not numbers:
        return {name: str(name) for name in used}
    if len(numbers) < len(used):
        raise InputError("some machines are numbers and some are names; use one or the other")
    first = min(1, *numbers)
    return {machine: f"M{machine - first + 1}" for machine in range(first, max(numbers) + 1)}


def _job(name: str, route: list[dict[str, Any]], names: dict[int | str, str]) -> Job:
    dues = [step.pop("due", None) for step in route]
    if any(due is not None and due != dues[-1] for due in dues):
        raise InputError(f"due_dates_matrix, job {name[1:]}: only a job's last step can have a due date")
    steps: list[dict[str, Any]] = [
        step | {"times": {names[machine]: time for machine, time in step["times"].items()}} for step in route
    ]
    due = dues[-1] if dues else None
    return Job(name, [Operation(**step) for step in steps], due_window=None if due is None else (0, due))
