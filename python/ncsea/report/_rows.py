"""The figures of a result as rows of plain values, ready for a data frame.

Where a function takes a schedule, it is one of the result's, and by default the knee.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from itertools import pairwise
from typing import Any

import numpy as np

from ncsea._values.numbers import exact, plain
from ncsea.errors import InputError, shown, suggestion
from ncsea.report._analysis import STATUSES, Analysis
from ncsea.report._fit import analyses, analysis_of, index_of
from ncsea.report._path import critical
from ncsea.result import Result, Schedule
from ncsea.shop import Shop

Row = dict[str, Any]


def jobs(result: Result, schedule: Schedule | None = None) -> list[Row]:
    """A row for each job.

    Columns: job, status ("on time", "early", "late" or "no window"), start, end, due_from, due_to,
    deadline, earliness, tardiness, overdue (past the deadline), penalty, work, and wait (for
    its parts and at its machines). A dated shop adds a `_date` column for each point in time.
    """
    a = analysis_of(result, schedule)
    shop = a.plant.shop
    plant, times = a.plant, a.plant.times
    earliness, tardiness = times(a.earliness), times(a.tardiness)
    weighted = zip(map(shop.weights, shop.jobs), earliness, tardiness, strict=True)
    return _rows(
        shop,
        job=[job.name for job in shop.jobs],
        status=[STATUSES[status] for status in a.status],
        start=times(a.start[plant.first]),
        end=times(a.job_end),
        due_from=[job.due_window and job.due_window[0] for job in shop.jobs],
        due_to=[job.due_window and job.due_window[1] for job in shop.jobs],
        deadline=[job.deadline for job in shop.jobs],
        earliness=earliness,
        tardiness=tardiness,
        overdue=times(a.overdue),
        penalty=[plain(exact(u) * exact(early) + exact(v) * exact(late)) for (u, v), early, late in weighted],
        work=times(np.add.reduceat(a.work, plant.first)),
        wait=times(np.add.reduceat(a.wait, plant.first)),
    )


def machines(result: Result, schedule: Schedule | None = None) -> list[Row]:
    """A row for each machine, over the time from 0 to the makespan.

    Columns: machine, operations, busy, changeover, idle, available (the sum of those three: its working
    time), unavailable, and utilisation (busy over available, from 0 to 1).
    """
    a = analysis_of(result, schedule)
    shop = a.plant.shop
    loads, times = a.loads, a.plant.times
    return _rows(
        shop,
        machine=list(a.plant.machine_index),
        operations=loads.operations.tolist(),
        busy=times(loads.busy),
        changeover=times(loads.changeover),
        idle=times(loads.idle),
        available=times(loads.available),
        unavailable=times(a.makespan - loads.available),
        utilisation=a.utilisation.tolist(),
    )


def operations(result: Result, schedule: Schedule | None = None) -> list[Row]:
    """A row for each operation, by job and step.

    Columns: job, step, operation (its name), machine, start, end, family, work, paused (for breaks),
    changeover (before it), wait (as in `waits`), and critical (whether it is on the critical
    path). A dated shop adds start_date and end_date.
    """
    a = analysis_of(result, schedule)
    shop = a.plant.shop
    times, path = a.plant.times, dict(critical(a))
    return _rows(
        shop,
        **_placed(a, range(shop.size)),
        family=[operation.family for operation in a.plant.operations],
        work=times(a.work),
        paused=times(a.end - a.start - a.work),
        changeover=times(a.changeover),
        wait=times(a.wait),
        critical=[o in path for o in range(shop.size)],
    )


def balance(result: Result, schedule: Schedule | None = None) -> Row:
    """How evenly the work is spread over the machines.

    Keys: busiest (the machine with the most work), most, mean and least (work of a machine), balance
    (mean over most: 1 if all have the same), and utilisation (of all machines together).
    """
    return balance_of(analysis_of(result, schedule))


def balance_of(analysis: Analysis) -> Row:
    """`balance`, from an analysis."""
    plant, loads = analysis.plant, analysis.loads
    most, mean = float(loads.busy.max()), float(loads.busy.mean())
    return {
        "busiest": plant.shop.machines[int(loads.busy.argmax())].name,
        "most": plant.time(most),
        "mean": mean / plant.scale,
        "least": plant.time(loads.busy.min()),
        "balance": mean / most if most else 1.0,
        "utilisation": float(loads.busy.sum() / max(loads.available.sum(), 1)),
    }


def critical_path(result: Result, schedule: Schedule | None = None) -> list[Row]:
    """The chain of operations, each holding up the next, that ends at the makespan.

    Columns: job, step, operation, machine, start, end, and cause: what decides its start. That is the
    row before, as its "machine", its "job" or a "part" of it. For the first row it is the "start" of
    the plan, a "release", a "pin", "now", or "held": it could start sooner, and the plan chose to wait.
    """
    a = analysis_of(result, schedule)
    shop = a.plant.shop
    path = dict(critical(a))
    return _rows(shop, **_placed(a, path), cause=list(path.values()))


def waits(result: Result, schedule: Schedule | None = None, *, job: str | None = None) -> list[Row]:
    """Where the late jobs waited, and behind what: a row for each of their operations.

    Columns: job, step, operation, machine, start, end; wait, and the causes that add up to it: parts,
    queue, changeover, breaks, pinned and held; last_part (the job that an assembly waited for), and
    behind (the jobs that had the machine meanwhile, in order).

    Args:
        job: One job by name, late or not, instead of the late ones.
    """
    a = analysis_of(result, schedule)
    shop = a.plant.shop
    plant, times = a.plant, a.plant.times
    if job is None:
        chosen = np.flatnonzero(a.status[plant.job] == STATUSES.index("late"))
    elif isinstance(job, str) and job in plant.job_index:
        chosen = np.flatnonzero(plant.job == plant.job_index[job])
    else:
        raise InputError(f"job: unknown job {shown(job)}{suggestion(job, plant.job_index)}")
    owner = plant.job[chosen]
    opens = chosen == plant.first[owner]
    causes = {"parts": a.parts_wait[owner] * opens} | {k: v[chosen] for k, v in a.waits._asdict().items()}
    in_order = [plant.job_names[o] for o in a.order]
    queues = zip(a.position[chosen].tolist(), a.ahead[chosen].tolist(), strict=True)
    return _rows(
        shop,
        **_placed(a, chosen),
        wait=times(a.wait[chosen]),
        **{cause: times(values) for cause, values in causes.items()},
        last_part=[shop.jobs[j].name if j >= 0 else None for j in np.where(opens, a.last_part[owner], -1)],
        behind=[list(dict.fromkeys(in_order[place - ahead : place])) for place, ahead in queues],
    )


def front(result: Result) -> list[Row]:
    """A row for each schedule.

    Columns: schedule (from 1), makespan, penalty, feasible, knee, on_time, early and late (numbers of
    jobs), and utilisation.
    """
    knee = index_of(result, None)
    return [point_of(result, index, a, knee) for index, a in enumerate(analyses(result))]


def point_of(result: Result, index: int, analysis: Analysis, knee: int) -> Row:
    """A row of `front`, from an analysis."""
    schedule = result.schedules[index]
    on_time, early, late, _ = np.bincount(analysis.status, minlength=len(STATUSES)).tolist()
    return {
        "schedule": index + 1,
        "makespan": schedule.makespan,
        "penalty": schedule.penalty,
        "feasible": schedule.feasible,
        "knee": index == knee,
        "on_time": on_time,
        "early": early,
        "late": late,
        "utilisation": balance_of(analysis)["utilisation"],
    }


def trades(result: Result) -> list[Row]:
    """What moving from each schedule to the next costs and gains; no rows for a front of one point.

    Columns: schedule and next (from 1); the change in makespan, penalty, on_time, early and late; and
    rate, the penalty saved for each unit of makespan.
    """
    return trades_of(front(result))


def trades_of(points: Sequence[Row]) -> list[Row]:
    """`trades`, from the rows of `front`."""
    rows = []
    for here, there in pairwise(points):
        figures = ("makespan", "penalty", "on_time", "early", "late")
        change = {key: exact(there[key]) - exact(here[key]) for key in figures}
        rows.append(
            {"schedule": here["schedule"], "next": there["schedule"]}
            | {key: plain(value) for key, value in change.items()}
            | {"rate": float(-change["penalty"] / change["makespan"]) if change["makespan"] else None}
        )
    return rows


def _placed(analysis: Analysis, operations: Iterable[int]) -> dict[str, list[Any]]:
    plant, chosen = analysis.plant, list(operations)
    return {
        "job": [plant.job_names[o] for o in chosen],
        "step": [plant.steps[o] for o in chosen],
        "operation": [plant.operations[o].name for o in chosen],
        "machine": [plant.shop.machines[m].name for m in analysis.machine[chosen]],
        "start": plant.times(analysis.start[chosen]),
        "end": plant.times(analysis.end[chosen]),
    }


def _rows(shop: Shop, /, **columns: list[Any]) -> list[Row]:
    if shop.start is not None:
        for key in ("start", "end", "due_from", "due_to", "deadline"):
            if key in columns:
                columns[f"{key}_date"] = [None if time is None else shop.date(time) for time in columns[key]]
    return [dict(zip(columns, values, strict=True)) for values in zip(*columns.values(), strict=True)]
