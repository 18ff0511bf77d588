"""The two objectives and the violation, from the times of the operations."""

from __future__ import annotations

from collections.abc import Mapping
from fractions import Fraction
from typing import NamedTuple

from ncsea._values.numbers import exact, plain
from ncsea.reference._calendar import Time
from ncsea.reference._plant import Plant, Step


class Run(NamedTuple):
    """Where and when an operation runs, in scaled time. It is `past` if it began before a replanning."""

    step: Step
    machine: str
    start: Time
    end: Time
    past: bool = False


class Score(NamedTuple):
    """What a schedule achieves.

    Attributes:
        makespan: The latest end.
        penalty: The jobs' weighted earliness and tardiness.
        violation: The penalty above its limit, plus the time by which deadlines and pins are missed.
    """

    makespan: float
    penalty: float
    violation: float

    @property
    def feasible(self) -> bool:
        """Whether it keeps the penalty limit, every deadline and every pin."""
        return self.violation == 0


def penalty(plant: Plant, runs: Mapping[Step, Run]) -> Fraction:
    """The sum over the jobs of weight x earliness + weight x tardiness, in the user's units."""
    total: Time = 0
    for job in plant.jobs.values():
        if job.window and (last := runs.get(job.steps[-1])):
            earliness, tardiness = max(0, job.window[0] - last.end), max(0, last.end - job.window[1])
            total += job.earliness_weight * earliness + job.tardiness_weight * tardiness
    return Fraction(total, plant.scale * plant.weight_scale)


def excess(plant: Plant, total: Fraction) -> Time:
    """How far a penalty is above the limit."""
    limit = plant.shop.penalty_limit
    return 0 if limit is None or total <= exact(limit) else total - exact(limit)


def past_deadline(plant: Plant, run: Run) -> Time:
    """By how much a job misses its deadline, given the run of its last operation."""
    deadline = plant.jobs[run.step.job].deadline
    return 0 if deadline is None else max(0, run.end - deadline)


def past_pin(run: Run) -> Time:
    """By how much an operation misses its pinned start."""
    pin = run.step.pinned_start
    return 0 if pin is None or run.past else max(0, run.start - pin)


def score(plant: Plant, runs: Mapping[Step, Run]) -> Score:
    """Each figure is the float nearest to the exact value."""
    makespan = max((run.end for run in runs.values()), default=0)
    total = penalty(plant, runs)
    missed = sum(past_deadline(plant, run) for job in plant.jobs.values() if (run := runs.get(job.steps[-1])))
    missed += sum(past_pin(run) for run in runs.values())
    violation = excess(plant, total) + Fraction(missed, plant.scale)
    return Score(plant.plain(makespan), plain(total), plain(violation))
