"""The paper's decoding: keys give a sequence of jobs, and the sequence gives a schedule."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ncsea._values import arrays, fields
from ncsea.errors import InputError, shown
from ncsea.reference._calendar import Time
from ncsea.reference._objectives import Run, score
from ncsea.reference._plant import Plant, Step
from ncsea.result import Assignment, Schedule
from ncsea.shop import Shop


def job_sequence(shop: Shop, keys: ArrayLike) -> list[str]:
    """The job of each key, by rising key; equal keys go by position.

    There is a key for each operation, job by job. A job's k-th appearance stands for its k-th operation.
    """
    plant = Plant.of(shop)
    return _sequence(plant, arrays.finite(keys, "keys", (len(plant.steps),)).tolist())


def simulate(shop: Shop, sequence: Sequence[str]) -> Schedule:
    """The schedule for a sequence of job names, in which each job appears once for each operation.

    Each operation in turn joins the queue of the machine on which it ends first, and starts as soon as it
    can. A job that waits for others is passed over until all of their operations are placed.
    """
    plant = Plant.of(shop)
    names = fields.items_of(str, sequence, "sequence")
    given, needed = Counter(names), Counter(job for job, _ in plant.steps)
    for name in (given - needed) + (needed - given):
        raise InputError(f"sequence: job {shown(name)} appears {given[name]} times, and has {needed[name]} operations")
    runs = _place(plant, names)
    figures = score(plant, runs)
    operations = [
        Assignment(step.job, step.number, machine, plant.plain(start), plant.plain(end))
        for step, machine, start, end, _ in map(runs.__getitem__, plant.steps.values())
    ]
    return Schedule(
        makespan=figures.makespan, penalty=figures.penalty, feasible=figures.feasible, operations=operations
    )


def decode(shop: Shop, keys: ArrayLike) -> Schedule:
    """The schedule that one vector of keys stands for."""
    return simulate(shop, job_sequence(shop, keys))


def evaluate(shop: Shop, keys: ArrayLike) -> NDArray[np.float64]:
    """The makespan and penalty of each row of keys: shape (n, operations) gives shape (n, 2)."""
    plant = Plant.of(shop)
    rows = arrays.finite(keys, "keys", (None, len(plant.steps)))
    objectives = [score(plant, _place(plant, _sequence(plant, row.tolist())))[:2] for row in rows]
    return np.array(objectives, dtype=np.float64).reshape(-1, 2)


def _sequence(plant: Plant, keys: Sequence[float]) -> list[str]:
    owner = [job for job, _ in plant.steps]
    return [owner[position] for position in sorted(range(len(keys)), key=keys.__getitem__)]


def _place(plant: Plant, sequence: Sequence[str]) -> dict[Step, Run]:
    runs: dict[Step, Run] = {}
    last_on: dict[str, Run] = {}
    placed = dict.fromkeys(plant.jobs, 0)

    def can_start(name: str) -> bool:
        return all(plant.jobs[part].steps[-1] in runs for part in plant.jobs[name].after)

    waiting = list(sequence)
    while waiting:
        name = waiting.pop(next(position for position, name in enumerate(waiting) if can_start(name)))
        job, k = plant.jobs[name], placed[name]
        if k == 0:
            ready = max([job.release, *(runs[plant.jobs[part].steps[-1]].end for part in job.after)])
        else:
            ready = runs[job.steps[k - 1]].end + job.steps[k - 1].lag
        run = min(_options(plant, job.steps[k], ready, last_on), key=lambda run: run.end, default=None)
        if run is None:
            raise InputError(f"job {shown(name)}, step {k + 1}: it is not pausable and fits no shift")
        runs[run.step] = last_on[run.machine] = run
        placed[name] += 1
    return runs


def _options(plant: Plant, step: Step, ready: Time, last_on: dict[str, Run]) -> Iterator[Run]:
    """How the operation would run at the end of each machine's queue."""
    for name, work in step.times.items():
        machine, last = plant.machines[name], last_on.get(name)
        if step.pinned_machine in (None, name) and (step.pausable or machine.can_hold(work)):
            free = machine.ready(last.step.family, last.end, step.family) if last else 0
            yield Run(step, name, *machine.run(max(ready, free, step.pinned_start or 0), work, step.pausable))
