"""The paper's decoding: keys give a sequence of jobs, and the sequence gives a schedule."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping, Sequence

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ncsea._values import arrays, fields
from ncsea.errors import InputError, shown, suggestion
from ncsea.reference import _resources, _sequence
from ncsea.reference._machines import Queues
from ncsea.reference._objectives import Score, score
from ncsea.reference._placing import place
from ncsea.reference._plan import Plan
from ncsea.reference._plant import Plant
from ncsea.result import Assignment, Schedule
from ncsea.shop import Shop


def job_sequence(shop: Shop, keys: ArrayLike) -> list[str]:
    """The job of each key, by rising key; equal keys go by position.

    There is a key for each operation, job by job. A job's k-th appearance stands for its k-th operation.
    A job takes the route that holds its smallest key, and the keys of its other routes are left out.
    """
    plant = Plant.of(shop)
    return _sequence.of_keys(plant, _row(plant, keys))[0]


def simulate(shop: Shop, sequence: Sequence[str], *, routes: Mapping[str, str] | None = None) -> Schedule:
    """The schedule for a sequence of job names, in which each job appears once for each operation.

    Each operation in turn joins the queue of the machine on which it ends first, and starts as soon as it
    can. One that waits for others is passed over until they are placed. `routes` names the route of any
    job that is not to take its first.
    """
    plant = Plant.of(shop)
    taken = {name: next(iter(job.ways)) for name, job in plant.jobs.items()}
    for name, route in fields.mapping({} if routes is None else routes, "routes").items():
        if not isinstance(name, str) or name not in taken:
            raise InputError(f"routes: unknown job {shown(name)}{suggestion(name, taken)}")
        if not isinstance(route, str) or route not in plant.jobs[name].ways:
            raise InputError(f"routes: job {shown(name)} has no route {shown(route)}")
        taken[name] = route
    names = fields.items_of(str, sequence, "sequence")
    given, needed = Counter(names), Counter(step.job for step in plant.steps if step.route == taken[step.job])
    for name in (given - needed) + (needed - given):
        raise InputError(f"sequence: job {shown(name)} appears {given[name]} times, and has {needed[name]} operations")
    return _schedule(*_simulated(plant, names, taken))


def decode(shop: Shop, keys: ArrayLike) -> Schedule:
    """The schedule that one vector of keys stands for."""
    plant = Plant.of(shop)
    return _schedule(*_simulated(plant, *_sequence.of_keys(plant, _row(plant, keys))))


def evaluate(shop: Shop, keys: ArrayLike) -> NDArray[np.float64]:
    """The makespan and penalty of each row of keys: shape (n, operations) gives shape (n, 2)."""
    plant = Plant.of(shop)
    rows = arrays.finite(keys, "keys", (None, len(plant.steps)))
    objectives = [_simulated(plant, *_sequence.of_keys(plant, row.tolist()))[1][:2] for row in rows]
    return np.array(objectives, dtype=np.float64).reshape(-1, 2)


def _row(plant: Plant, keys: ArrayLike) -> Sequence[float]:
    row: list[float] = arrays.finite(keys, "keys", (len(plant.steps),)).tolist()
    return row


def _simulated(plant: Plant, sequence: Sequence[str], routes: _sequence.Routes) -> tuple[Plan, Score]:
    plan = place(plant, _sequence.trains(plant, sequence, routes))
    return plan, score(plan, Queues(plan, as_added=True), _resources.judge(plan)[1])[0]


def _schedule(plan: Plan, figures: Score) -> Schedule:
    plain = plan.plant.plain
    operations = [
        Assignment(step.job, step.number, run.machine, plain(run.start), plain(run.end), run.resources, step.route)
        for step in plan.plant.steps
        if (run := plan.runs.get(step))
    ]
    return Schedule(
        makespan=figures.makespan, penalty=figures.penalty, feasible=figures.feasible, operations=operations
    )
