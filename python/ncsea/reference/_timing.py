"""How long an operation takes: its setup, its work, the breaks in both, batches and lots."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from ncsea.reference._calendar import Hours, NoTimeError, Time
from ncsea.reference._plant import Plant, Step

Member = tuple[Step, tuple[str, ...]]  # an operation, and the resource that serves each of its needs


class Task(NamedTuple):
    """The setup and work of an operation or a batch, on a chosen machine with chosen resources.

    Attributes:
        opening: When it may start, and when its setup goes on.
        working: When the rest goes on.
    """

    setup: Time
    work: Time
    pausable: bool
    opening: Hours
    working: Hours

    def ends(self, start: Time) -> tuple[Time, Time]:
        """When its setup and its work end, pausing for any break."""
        setup_end = self.opening.finish(start, self.setup)
        return setup_end, self.working.finish(setup_end, self.work)

    def earliest(self, ready: Time) -> Time:
        """The first start from `ready` on that the calendars allow.

        Raises:
            NoTimeError: There is none.
        """
        if self.pausable or not self.work:
            return self.opening.run(ready, self.setup, self.pausable)[0]
        tried = ready
        while True:
            start, setup_end = self.opening.run(tried, self.setup, pausable=False)
            tried = self.working.run(setup_end, self.work, pausable=False)[0] - self.setup
            if tried == start:
                return start
            if tried - max(ready, self.opening.repeats_from) > 2 * self.opening.week:
                raise NoTimeError


class Run(NamedTuple):
    """Where and when an operation runs, in scaled time. It is `past` if it began before a replanning."""

    step: Step
    machine: str | None
    resources: tuple[str, ...]
    start: Time
    setup_end: Time
    end: Time
    task: Task
    past: bool = False


def task(plant: Plant, machine: str | None, members: Sequence[Member]) -> Task:
    """What one operation comes to, or several as a batch: the longest of their times, on all their calendars."""
    setup: Time = 0
    work: Time = 0
    pausable, attended = True, False
    everyone: tuple[str, ...] = ()
    throughout: tuple[str, ...] = ()
    for step, resources in members:
        operation = step.operation
        setup, work = max(setup, step.setups.get(machine, 0)), max(work, step.times.get(machine, 0))
        pausable, attended = pausable and operation.pausable, attended or not operation.unattended
        if resources:
            everyone += resources
            throughout += tuple(name for name, need in zip(resources, operation.needs, strict=False) if not need.during)
    opening = plant.hours(machine, everyone if setup else throughout)
    return Task(setup, work, pausable, opening, plant.hours(machine, throughout, attended))


def alone(plant: Plant, step: Step, machine: str | None, resources: tuple[str, ...]) -> Task:
    """The task of an operation by itself. The last one is kept, since the schedules of a front have most in common."""
    known = plant.tasks.get(step)
    if known is None or known[0] != machine or known[1] != resources:
        known = plant.tasks[step] = machine, resources, task(plant, machine, ((step, resources),))
    own: Task = known[2]
    return own


def run(plant: Plant, step: Step, machine: str | None, start: Time, resources: tuple[str, ...] = ()) -> Run:
    """An operation that starts at this time, alone on its machine.

    Raises:
        NoTimeError: It would never end.
    """
    own = alone(plant, step, machine, resources)
    return Run(step, machine, resources, start, *own.ends(start), own)


def together(plant: Plant, members: Sequence[Member], machine: str | None, start: Time) -> list[Run]:
    """The operations of a batch that starts at this time."""
    shared = task(plant, machine, members)
    ends = shared.ends(start)
    return [Run(step, machine, resources, start, *ends, shared) for step, resources in members]


def batches(plant: Plant, step: Step, machine: str | None) -> bool:
    """Whether an operation can share this machine with others. One of no length never does."""
    if machine is None or plant.machines[machine].batch is None:
        return False
    return bool(step.times.get(machine) or step.setups.get(machine))


def share(plant: Plant, step: Step, machine: str | None, lots: int) -> Time:
    """One lot's part of an operation's time, rounded up to the shop's tick."""
    return -(-step.times.get(machine, 0) // (lots * plant.tick)) * plant.tick


def first_lot(plant: Plant, run: Run) -> Time:
    """When the steps that follow get their first parts. A batch comes out as a whole."""
    lots = run.step.operation.transfer_lots
    if lots == 1 or batches(plant, run.step, run.machine):
        return run.end
    return min(run.end, run.task.working.finish(run.setup_end, share(plant, run.step, run.machine, lots)))
