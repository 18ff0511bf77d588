"""Why a shop has no feasible schedule, in the planner's terms."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property

from ncsea import _core
from ncsea._solving.model import Model
from ncsea._values.numbers import exact, plain
from ncsea.errors import InputError, shown
from ncsea.result import Schedule
from ncsea.shop import Job, Pin, Shop

_LISTED = 20  # notes of one kind; the rest are counted


class Wording:
    """Times as a planner reads them: dates if the shop has a start, and with its unit."""

    def __init__(self, shop: Shop) -> None:
        self.shop = shop

    def when(self, time: float) -> str:
        """A moment."""
        try:
            date = self.shop.date(time)
        except InputError:  # no start, or beyond the calendar
            return f"{time:.12g}"
        return date.isoformat(" ", "seconds" if date.second else "minutes")

    def between(self, earlier: float, later: float) -> str:
        """The time from one moment to another."""
        span = plain(exact(later) - exact(earlier))
        unit = f" {self.shop.unit}{'s' * (span != 1)}" if self.shop.unit else ""
        return f"{round(span, 4) or span:.12g}{unit}"


def step_name(job: str, step: int) -> str:
    """An operation as every message names it."""
    return f"job {shown(job)}, step {step}"


def few(notes: Iterable[str], count: int, rest: str) -> list[str]:
    """The first of so many notes, and a last one that counts the others."""
    first = [note for _, note in zip(range(_LISTED), notes, strict=False)]
    return first if count <= _LISTED else [*first, f"and {count - _LISTED:,} more {rest}"]


class Diagnosis(Wording):
    """The notes on a shop that is, or seems, infeasible. `model` is all of it, or what is left at `now`."""

    def __init__(self, shop: Shop, model: Model, now: float = 0) -> None:
        super().__init__(shop)
        self._model, self._now = model, now

    def impossible(self) -> list[str]:
        """Proofs that no schedule is feasible; empty if a quick look finds none."""
        found = _core.obstacles(self._model.core)
        notes = (f"impossible: {self._obstacle(*obstacle)}" for obstacle in found)
        return few(notes, len(found), "reasons why no schedule is feasible")

    @cached_property
    def _jobs(self) -> dict[str, Job]:
        return {job.name: job for job in self.shop.jobs}

    def _obstacle(self, kind: str, operation: int, other: int, ticks: int) -> str:
        names, time = self._model.names, self._model.time(ticks)
        job, step = self._jobs[names.jobs[operation]], names.steps[operation]
        name, pin, deadline = step_name(job.name, step), job.operations[step - 1].pin, job.deadline or 0
        if kind == "penalty":
            return (
                f"the penalty is at least {self._model.penalty(ticks):.12g} even if no job waits for "
                f"another, above the limit of {self.shop.penalty_limit:.12g}"
            )
        if pin is not None and kind == "pin":
            return f"{name} is pinned to {self._pinned(pin)}, but cannot start before {self.when(time)}"
        if pin is not None and kind == "clash":
            second = step_name(names.jobs[other], names.steps[other])
            return f"{name} is pinned to {self._pinned(pin)}, and is still running when {second} is pinned there"
        late = f"{self.when(time)}, {self.between(deadline, time)} too late"
        if kind == "overload":
            machine = names.machines[other]
            return (
                f"the work that only {shown(machine)} can do for the jobs with deadlines up to "
                f"{self.when(deadline)} ({self._competing(machine, deadline)}) cannot end before {late}"
            )
        if kind == "stretch":
            return (
                f"{name} is not pausable and fits no unbroken stretch in time for the deadline "
                f"{self.when(deadline)}: the job cannot end before {late}"
            )
        return (
            f"job {shown(job.name)} cannot meet its deadline {self.when(deadline)}: {self._alone(job)}, "
            f"it cannot end before {late}"
        )

    def _alone(self, job: Job) -> str:
        """What holds back a job that has the plant to itself."""
        causes = []
        if job.release > self._now:
            causes.append(f"released at {self.when(job.release)}")
        elif self._now:
            causes.append(f"as things stand at {self.when(self._now)}")
        if job.after:
            causes.append(f"waiting for {_some(job.after)}")
        return ", ".join([*causes, "even with the machines to itself"])

    def _competing(self, machine: str, deadline: float) -> str:
        names = self._model.names
        bound: dict[str, None] = {}
        for name, step in zip(names.jobs, names.steps, strict=True):
            job = self._jobs[name]
            operation = job.operations[step - 1]
            machines = [operation.pin.machine] if operation.pin else list(operation.times)
            if job.deadline is not None and job.deadline <= deadline and machines == [machine]:
                bound[name] = None
        return _some(list(bound))

    def _pinned(self, pin: Pin) -> str:
        return f"{shown(pin.machine)} at {self.when(pin.start or 0)}"

    def shortfalls(self, schedule: Schedule) -> list[str]:
        """What the least violating schedule misses, the worst first."""
        misses = sorted(_misses(self.shop, schedule), key=lambda miss: miss[2] - miss[3])
        lines = (
            f"{subject} {self.when(due)} by {self.between(due, actual)}: it {verb} at {self.when(actual)}"
            for subject, verb, due, actual in misses
        )
        notes = few(lines, len(misses), "deadlines or pins are missed")
        if excess := _excess(self.shop, schedule):
            limit = self.shop.penalty_limit
            notes.append(f"the penalty {schedule.penalty:.12g} is {excess:.12g} above the limit {limit:.12g}")
        return [f"in the closest schedule found, {note}" for note in notes[:1]] + notes[1:]


def violation(shop: Shop, schedule: Schedule) -> float:
    """The penalty above its limit, plus the time by which deadlines and pins are missed."""
    return _excess(shop, schedule) + sum(actual - due for _, _, due, actual in _misses(shop, schedule))


def _excess(shop: Shop, schedule: Schedule) -> float:
    limit = shop.penalty_limit
    return 0 if limit is None else plain(max(0, exact(schedule.penalty) - exact(limit)))


def _misses(shop: Shop, schedule: Schedule) -> Iterator[tuple[str, str, float, float]]:
    """Who misses what, a verb for it, the time that was due and the actual one."""
    jobs = {job.name: job for job in shop.jobs}
    for name, step, _, start, end in schedule.operations:
        job = jobs[name]
        pin = job.operations[step - 1].pin
        if pin and pin.start is not None and start > pin.start:
            yield f"{step_name(name, step)} misses its pinned start", "starts", pin.start, start
        if job.deadline is not None and step == len(job.operations) and end > job.deadline:
            yield f"job {shown(name)} misses its deadline", "ends", job.deadline, end


def _some(names: Sequence[str]) -> str:
    more = f" and {len(names) - 5:,} more" if len(names) > 5 else ""
    return ", ".join(map(shown, names[:5])) + more
