"""The figures of a result as rows of plain values, ready for a data frame.

Where a function takes a schedule, it is one of the result's, and by default the knee. The columns in
brackets are there if the shop has any rule of a whole plant, such as resources, batches or routes.
"""

from __future__ import annotations

from itertools import pairwise
from typing import Any

import numpy as np

from ncsea._values.numbers import exact, plain
from ncsea.errors import InputError, shown, suggestion
from ncsea.report import _columns
from ncsea.report._analysis import STATUSES, Analysis
from ncsea.report._fit import analyses, analysis_of, index_of
from ncsea.result import Result, Schedule

Row = dict[str, Any]


def jobs(result: Result, schedule: Schedule | None = None) -> list[Row]:
    """A row for each job.

    Columns: job, status ("on time", "early", "late" or "no window"), start, end, due_from, due_to,
    deadline, earliness, tardiness, overdue (past the deadline), penalty, work, wait (for its parts and
    at its steps), and [route]. A dated shop adds a `_date` column for each point in time.
    """
    a = analysis_of(result, schedule)
    return _rows(a, _columns.jobs(a))


def machines(result: Result, schedule: Schedule | None = None) -> list[Row]:
    """A row for each machine, over the time from 0 to the makespan.

    Columns: machine, operations, busy, changeover, [blocked], idle, available (the sum of those: its
    working time), unavailable, and utilisation (busy over available, from 0 to 1).
    """
    a = analysis_of(result, schedule)
    return _rows(a, _columns.machines(a))


def resources(result: Result, schedule: Schedule | None = None) -> list[Row]:
    """A row for each person, crew or tool, over the time from 0 to the makespan.

    Columns: resource, capacity, operations, busy and available (time times amount), utilisation, peak
    (the most that is held at once), and waited_for (for how long operations wait while it is busy).
    """
    a = analysis_of(result, schedule)
    return _rows(a, _columns.resources(a))


def load(result: Result, schedule: Schedule | None = None) -> list[Row]:
    """A row for each stretch of time in which a resource's load and capacity stay the same.

    Columns: resource, start, end, load and capacity.
    """
    a = analysis_of(result, schedule)
    return _rows(a, _columns.load(a))


def stock(result: Result, schedule: Schedule | None = None) -> list[Row]:
    """A row for each material at time 0, and for each later change in its stock.

    Columns: material, time, and stock (from then on).
    """
    a = analysis_of(result, schedule)
    return _rows(a, _columns.stock(a))


def penalties(result: Result, schedule: Schedule | None = None) -> Row:
    """The parts that add up to the penalty.

    Keys: earliness, tardiness, late_jobs, flow, completion, machines, changeovers and routes.
    """
    return dict(analysis_of(result, schedule).explanation.penalty)


def operations(result: Result, schedule: Schedule | None = None) -> list[Row]:
    """A row for each operation, by job and step.

    Columns: job, step, operation (its name), machine, start, end, [route, resources], family, work (with
    the setup), paused (for breaks), changeover (before it), wait (as in `waits`), critical (whether it is on
    the critical path), and [setup_end, blocked (for how long it holds its machine after its end), batch
    (its number on the machine)]. A shop with step numbers of its own adds number, and a dated shop
    start_date and end_date.
    """
    a = analysis_of(result, schedule)
    return _rows(a, _columns.operations(a))


def balance(result: Result, schedule: Schedule | None = None) -> Row:
    """How evenly the work is spread over the machines, or over the resources if there are no machines.

    Keys: busiest (the machine with the most work), most, mean and least (work of a machine), balance
    (mean over most: 1 if all have the same), and utilisation (of all machines together).
    """
    return _columns.balance(analysis_of(result, schedule))


def critical_path(result: Result, schedule: Schedule | None = None) -> list[Row]:
    """The chain of operations, each holding up the next, that ends at the makespan.

    Columns: those of `operations` up to the resources; cause, which is what decides its start; and
    [waited_for], the name of that machine, resource or material. The cause is the row before, as its
    "machine", its "job", a "part" of it, a "resource" and so on. For the first row it is the "start" of the
    plan, a "release", a "pin", "now", a "material", or "held": it could start sooner, and the plan chose to wait.
    """
    a = analysis_of(result, schedule)
    return _rows(a, _columns.critical_path(a))


def waits(result: Result, schedule: Schedule | None = None, *, job: str | None = None) -> list[Row]:
    """Where the late jobs waited, and behind what: a row for each of their operations.

    Columns: those of `operations` up to the resources; wait, and the causes that add up to it: parts,
    queue, changeover, breaks, pinned, held, and [resource, material, transport, blocked, batch, release,
    pacing]; last_part (the job that an assembly waited for), behind (the jobs that had the machine
    meanwhile, in order), and [waited_for] (the resources that were busy and the materials that were short).

    Args:
        job: One job by name, late or not, instead of the late ones.
    """
    a = analysis_of(result, schedule)
    index = a.catalogue.job_index
    if job is None:
        chosen = a.status[a.job] == STATUSES.index("late")
    elif isinstance(job, str) and job in index:
        chosen = a.job == index[job]
    else:
        raise InputError(f"job: unknown job {shown(job)}{suggestion(job, index)}")
    return _rows(a, _columns.waits(a, np.flatnonzero(chosen).tolist()))


def front(result: Result) -> list[Row]:
    """A row for each schedule.

    Columns: schedule (from 1), makespan, penalty, feasible, knee, on_time, early and late (numbers of
    jobs), and utilisation.
    """
    knee = index_of(result, None)
    return [
        _columns.point(a, index, knee) | {"utilisation": _columns.balance(a)["utilisation"]}
        for index, a in enumerate(analyses(result, knee))
    ]


def trades(result: Result) -> list[Row]:
    """What moving from each schedule to the next costs and gains; no rows for a front of one point.

    Columns: schedule and next (from 1); the change in makespan, penalty, on_time, early and late; and
    rate, the penalty saved for each unit of makespan.
    """
    knee, rows = index_of(result, None), []
    points = (_columns.point(a, index, knee) for index, a in enumerate(analyses(result, knee)))
    for here, there in pairwise(points):
        figures = ("makespan", "penalty", "on_time", "early", "late")
        change = {key: exact(there[key]) - exact(here[key]) for key in figures}
        rows.append(
            {"schedule": here["schedule"], "next": there["schedule"]}
            | {key: plain(value) for key, value in change.items()}
            | {"rate": float(-change["penalty"] / change["makespan"]) if change["makespan"] else None}
        )
    return rows


def _rows(a: Analysis, columns: _columns.Table) -> list[Row]:
    if a.shop.start is not None:
        for key in ("start", "end", "due_from", "due_to", "deadline", "setup_end", "time"):
            if key in columns:
                columns[f"{key}_date"] = [None if time is None else a.shop.date(time) for time in columns[key]]
    return [dict(zip(columns, values, strict=True)) for values in zip(*columns.values(), strict=True)]
