"""The rules of order: releases, the steps of a job, links, lags, transport, lots, pins, deadlines and ties.

Here and in the other rules, a run that is `past` has happened, so it breaks none but its deadline;
later work must still respect it.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

from ncsea.errors import shown
from ncsea.reference._calendar import Hours, Time
from ncsea.reference._plan import Plan
from ncsea.reference._plant import Plant, Step
from ncsea.reference._timing import Run, first_lot, share
from ncsea.reference._violation import Miss, Rule, Violation, broken, named


class Bound(NamedTuple):
    """A time before which an operation cannot start, the rule that says so, and the run that it is due to."""

    time: Time
    rule: Rule
    other: Run | None = None


def transport(plant: Plant, before: Run, machine: str | None) -> Time:
    """How long parts travel from a run to a machine. Where there is no way, that is a fault of its own."""
    return plant.transport.get((before.machine, machine)) or 0


def waits(plan: Plan, step: Step, machine: str | None) -> Iterator[Bound]:
    """All that the start of an operation on this machine waits for, its machine and resources apart."""
    plant, first = plan.plant, True
    for earlier in step.follows:
        if before := plan.runs.get(earlier):
            first &= before.past
            handed = first_lot(plant, before)
            yield Bound(handed, "order", before)
            if earlier.lag:
                yield Bound(handed + earlier.lag, "lag", before)
            if way := transport(plant, before, machine):
                yield Bound(handed + earlier.lag + way, "transport", before)
    job = plant.jobs[step.job]
    if first:  # otherwise it binds through the steps that it follows, as do the job's parts
        yield Bound(job.release, "release")
    if not step.follows:
        yield from (Bound(last.end, "after", last) for part in job.after if (last := plan.last.get(part)))
    if step.release > 0:
        yield Bound(step.release, "release")
    for name, number, lag in step.links:
        if other := plan.find(name, number):
            yield Bound(other.end + lag, "after", other)


def last_lots(plan: Plan, step: Step, machine: str | None, working: Hours) -> Iterator[Bound]:
    """The times before which an operation cannot end, since it must still work on a lot that comes late."""
    for earlier in step.follows:
        if (lots := earlier.operation.transfer_lots) > 1 and (before := plan.runs.get(earlier)):
            arrival = before.end + earlier.lag + transport(plan.plant, before, machine)
            yield Bound(working.finish(arrival, share(plan.plant, step, machine, lots)), "lots", before)


def faults(plan: Plan) -> Iterator[Violation]:
    """Each operation that starts or ends too soon, or is away from its pin."""
    plain = plan.plant.plain
    for step, run in plan.runs.items():
        if run.past:
            continue
        blamed = None
        for bound in waits(plan, step, run.machine):
            if run.start < bound.time and (bound.other is None or bound.other is not blamed):
                blamed = bound.other
                yield broken(bound.rule, run, f"it starts at {plain(run.start)}, before {_awaited(plan, step, bound)}")
        for time, rule, other in last_lots(plan, step, run.machine, run.task.working):
            if other and other is not blamed and run.end < time:
                lot = f"it cannot have done the last lot from step {other.step.number} before {plain(time)}"
                yield broken(rule, run, f"it ends at {plain(run.end)}, but {lot}")
        if step.pinned_machine not in (None, run.machine):
            yield broken("pin", run, f"it is on {shown(run.machine)}, but pinned to {shown(step.pinned_machine)}")
        if step.pinned_start is not None and run.start < step.pinned_start:
            yield _off_pin(plan.plant, "pin", run, step.pinned_start)


def _awaited(plan: Plan, step: Step, bound: Bound) -> str:
    (time, rule, other), at = bound, f"at {plan.plant.plain(bound.time)}"
    if other is None:
        whose = "the job's" if time == plan.plant.jobs[step.job].release else "its"
        return f"{whose} release {at}" if time else "the plan begins at 0"
    if rule == "after":
        what = f"job {shown(other.step.job)}" if other is plan.last[other.step.job] else named(other)
        return f"{what} ends {at}" if time == other.end else f"the lag after {what} is over {at}"
    number = other.step.number
    if rule == "order":
        return f"step {number} ends {at}" if time == other.end else f"step {number} has done its first lot {at}"
    if rule == "lag":
        return f"the lag after step {number} is over {at}"
    return f"the parts from step {number} arrive from {shown(other.machine)} {at}"


def _off_pin(plant: Plant, rule: Rule, run: Run, pin: Time) -> Violation:
    return broken(rule, run, f"it starts at {plant.plain(run.start)}, but is pinned to {plant.plain(pin)}")


def misses(plan: Plan) -> Iterator[Miss]:
    """Pins, deadlines and longest lags that are overrun, ways that do not exist, and broken ties."""
    plant = plan.plant
    for step, run in plan.runs.items():
        if step.deadline is not None and run.end > step.deadline:
            yield Miss(run.end - step.deadline, broken("deadline", run, _overdue(plant, run.end, step.deadline)))
        if run.past:
            continue
        if step.pinned_start is not None and run.start > step.pinned_start:
            yield Miss(run.start - step.pinned_start, _off_pin(plant, "late_pin", run, step.pinned_start))
        for earlier in step.follows:
            if (plant.transport or earlier.max_lag is not None) and (before := plan.runs.get(earlier)):
                yield from _passage(plant, before, run)
        if step.operation.same_machine_as or step.operation.needs:
            yield from (Miss(plant.scale, violation) for violation in _broken_ties(plan, run))
    for name, job in plant.jobs.items():
        if job.deadline is not None and (last := plan.last.get(name)) and last.end > job.deadline:
            late = Violation("deadline", _overdue(plant, last.end, job.deadline), job=name)
            yield Miss(last.end - job.deadline, late)


def _overdue(plant: Plant, end: Time, deadline: Time) -> str:
    return f"it ends at {plant.plain(end)}, {plant.plain(end - deadline)} after its deadline of {plant.plain(deadline)}"


def _passage(plant: Plant, before: Run, run: Run) -> Iterator[Miss]:
    longest, number = before.step.max_lag, before.step.number
    if longest is not None and (waited := run.start - before.end) > longest:
        message = f"it starts {plant.plain(waited)} after step {number} ends; at most {plant.plain(longest)} may pass"
        yield Miss(waited - longest, broken("max_lag", run, message))
    if plant.transport.get((before.machine, run.machine), 0) is None:
        message = f"there is no way to {shown(run.machine)} from {shown(before.machine)}, where step {number} is"
        yield Miss(plant.scale, broken("no_way", run, message))


def _broken_ties(plan: Plan, run: Run) -> Iterator[Violation]:
    job, operation = run.step.job, run.step.operation
    if (number := operation.same_machine_as) and (other := plan.find(job, number)) and other.machine != run.machine:
        message = f"it is on {shown(run.machine)}, but must use the machine of step {number}, {shown(other.machine)}"
        yield broken("same_machine", run, message)
    for need, name in zip(operation.needs, run.resources, strict=True):
        if need.same_as and (other := plan.find(job, need.same_as)) and name not in other.resources:
            took = ", ".join(map(shown, other.resources))
            yield broken("same_resource", run, f"it takes {shown(name)}, but step {need.same_as} took {took}")
