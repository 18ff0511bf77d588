"""The runs of a schedule, whole or in the making, and ways to look them up."""

from __future__ import annotations

from collections.abc import Iterable

from ncsea.reference._calendar import Time
from ncsea.reference._plant import Plant, Step
from ncsea.reference._timing import Run


class Plan:
    """Runs by operation, in the order in which they were added. A job's runs are all of one route.

    Attributes:
        last: By job, the run that ends last.
        begins: By job, its earliest start.
    """

    def __init__(self, plant: Plant, runs: Iterable[Run] = ()) -> None:
        self.plant = plant
        self.runs: dict[Step, Run] = {}
        self.last: dict[str, Run] = {}
        self.begins: dict[str, Time] = {}
        for run in runs:
            self.add(run)

    def add(self, run: Run) -> None:
        """Places an operation."""
        job = run.step.job
        self.runs[run.step] = run
        if job not in self.last or run.end >= self.last[job].end:
            self.last[job] = run
        if job not in self.begins or run.start < self.begins[job]:
            self.begins[job] = run.start

    def find(self, job: str, number: int | None) -> Run | None:
        """The run of a step of the job's route; without a number, the one with which the job ends."""
        last = self.last.get(job)
        if last is None or number is None:
            return last
        step = self.plant.step(job, last.step.route, number)
        return self.runs.get(step) if step else None
