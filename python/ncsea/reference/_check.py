"""The checker: it works out each end from the machine and the start, and only then reads the claims."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from decimal import Decimal
from itertools import pairwise
from numbers import Real

from ncsea._values import fields
from ncsea.errors import InputError, shown, suggestion
from ncsea.reference import _rules
from ncsea.reference._calendar import Time
from ncsea.reference._history import History
from ncsea.reference._objectives import Run, Score, score
from ncsea.reference._pareto import dominates
from ncsea.reference._plant import Plant, Step
from ncsea.reference._violation import Rule, Violation, broken
from ncsea.result import Assignment, Result, Schedule
from ncsea.shop import Shop

_LARGEST = 1e18  # beyond any time of a valid shop, and safe to scale
_HINTS = 20  # unknown names for which the nearest known one is looked up


def check(
    shop: Shop, schedule: Schedule, *, now: float | None = None, previous: Schedule | None = None
) -> list[Violation]:
    """Every rule that a schedule breaks, and every claim of it that is false. An empty list is a pass.

    Args:
        shop: What was planned; for a replanned schedule, the shop as it is now.
        schedule: From any source, with its operations in any order.
        now: For a replanned schedule, the time of the replanning.
        previous: For a replanned schedule, the one that it replaces.

    Raises:
        InputError: An argument is of the wrong kind, or only one of `now` and `previous` is given.
    """
    if not isinstance(schedule, Schedule):
        raise InputError(f"schedule: expected a Schedule, not {shown(schedule)}; check_result takes a Result")
    plant = Plant.of(shop)
    return _Reading(plant, schedule.operations, History(plant, now, previous)).violations(schedule)


def check_result(shop: Shop, result: Result) -> list[Violation]:
    """What `check` finds in each schedule of a result, and what keeps them from being a front."""
    if not isinstance(result, Result):
        raise InputError(f"result: expected a Result, not {shown(result)}")
    plant = Plant.of(shop)
    history = History(plant, result.now, result.previous)
    found, scores = [], {}
    for number, schedule in enumerate(result.schedules, 1):
        reading = _Reading(plant, schedule.operations, history)
        found += [replace(violation, schedule=number) for violation in reading.violations(schedule)]
        if reading.complete:
            scores[number] = reading.score
    return [*found, *_front(scores)]


def measure(
    shop: Shop,
    schedule: Schedule | Iterable[Assignment],
    *,
    now: float | None = None,
    previous: Schedule | None = None,
) -> Score:
    """The makespan, penalty and violation that follow from the machines and starts alone.

    It judges nothing, and leaves out an operation that is missing, unknown or on a wrong machine.
    """
    plant = Plant.of(shop)
    if isinstance(schedule, Schedule):
        return _Reading(plant, schedule.operations, History(plant, now, previous)).score
    return _Reading(plant, fields.items_of(Assignment, schedule, "schedule"), History(plant, now, previous)).score


class _Reading:
    """The runs that a list of assignments stands for, and what is wrong with single assignments."""

    def __init__(self, plant: Plant, assignments: Sequence[Assignment], history: History) -> None:
        self._plant, self._history = plant, history
        self._runs: dict[Step, Run] = {}
        self._faults: list[Violation] = []
        self._listed: set[Step] = set()
        for assignment in assignments:
            self._read(assignment)
        self.complete = len(self._runs) == len(plant.steps)
        self.score = score(plant, self._runs)

    def violations(self, claims: Schedule) -> list[Violation]:
        plant, runs = self._plant, self._runs
        missing = [step for step in plant.steps.values() if step not in self._listed]
        return [
            *(Violation("missing", "it is not in the schedule", job=s.job, step=s.number) for s in missing),
            *self._faults,
            *_rules.job_rules(plant, runs),
            *_rules.machine_rules(plant, list(runs.values())),
            *_rules.limits(plant, runs),
            *(_false_claims(claims, self.score) if self.complete else ()),
        ]

    def _read(self, assignment: Assignment) -> None:
        job, number, machine, start, end = assignment
        plant = self._plant
        known = isinstance(job, str) and (type(number) is int or _is_number(number))
        step = plant.steps.get((job, number)) if known else None
        if step is None:
            return self._refuse("unknown", assignment, self._why_unknown(job))
        if step in self._listed:
            return self._refuse("doubled", assignment, "it is in the schedule more than once")
        self._listed.add(step)
        if not _is_number(start):
            return self._refuse("number", assignment, f"its start is {shown(start)}, which is not a time")
        begin = _exact(plant, start)
        run, fault = self._history.judge(step, machine, begin)
        if fault:
            self._refuse(fault[0], assignment, fault[1])
        if run is None:
            if not isinstance(machine, str) or machine not in step.times:
                able = ", ".join(map(shown, list(step.times)[:8])) + (", ..." if len(step.times) > 8 else "")
                return self._refuse("machine", assignment, f"it is on {shown(machine)}; it can run on {able}")
            run = self._run(step, machine, begin)
        self._runs[step] = run
        if not _is_number(end) or _exact(plant, end) != run.end:
            self._refuse("end", assignment, f"its end is given as {shown(end)}, but is {plant.plain(run.end)}")
        return None

    def _run(self, step: Step, machine: str, start: Time) -> Run:
        plant, work = self._plant, step.times[machine]
        resumes, end = plant.machines[machine].run(start, work)
        run = Run(step, machine, start, end)
        if resumes != start:
            rests = f"{shown(machine)} does not work until {plant.plain(resumes)}"
            self._faults.append(broken("calendar", run, f"it starts at {plant.plain(start)}, but {rests}"))
        elif not step.pausable and end != start + work:
            span = f"between {plant.plain(start)} and {plant.plain(start + work)}"
            self._faults.append(broken("pausable", run, f"it must not pause, but {shown(machine)} stops {span}"))
        return run

    def _why_unknown(self, name: object) -> str:
        jobs = self._plant.jobs
        if isinstance(name, str) and name in jobs:
            return f"the job has no such step; its last is {len(jobs[name].steps)}"
        return "the shop has no such job" + (suggestion(name, jobs) if len(self._faults) < _HINTS else "")

    def _refuse(self, rule: Rule, at: Assignment, message: str) -> None:
        self._faults.append(Violation(rule, message, job=at.job, step=at.step, machine=at.machine))


def _is_number(value: object) -> bool:
    if type(value) is int or type(value) is float:
        return abs(value) < _LARGEST
    if isinstance(value, Decimal):
        return value.is_finite() and abs(float(value)) < _LARGEST
    return isinstance(value, Real) and not isinstance(value, bool) and value < _LARGEST and not value <= -_LARGEST


def _exact(plant: Plant, time: float) -> Time:
    return plant.exact(time if type(time) is int or type(time) is float else _float(time))


def _float(value: float) -> float:
    """A numpy float32 prints as the decimal that was meant, but widens to a longer one."""
    return float(value if hasattr(value, "denominator") else str(value))


def _false_claims(claims: Schedule, true: Score) -> Iterator[Violation]:
    figures: dict[Rule, tuple[float, float]] = {
        "makespan": (claims.makespan, true.makespan),
        "penalty": (claims.penalty, true.penalty),
    }
    for rule, (claim, value) in figures.items():
        # Another program may have summed in floats.
        if not _is_finite(claim) or not math.isclose(_float(claim), value, rel_tol=1e-13, abs_tol=1e-10):
            yield Violation(rule, f"the {rule} is given as {shown(claim)}, but is {value}")
    if claims.feasible != true.feasible:
        truth = "keeps every limit" if true.feasible else "misses a limit"
        yield Violation("feasible", f"it is marked {'in' * true.feasible}feasible, but {truth}")


def _is_finite(value: object) -> bool:
    return _is_number(value) or (isinstance(value, int | float) and _LARGEST <= value < 1e300)


def _front(scores: dict[int, Score]) -> Iterator[Violation]:
    for (before, a), (number, b) in pairwise(scores.items()):
        if b.makespan < a.makespan:
            message = f"its makespan is below that of schedule {before}; a front goes by rising makespan"
            yield Violation("front", message, schedule=number)
    best = None  # in this order, a point is dominated by some point exactly if it is by the best so far
    for number in sorted(scores, key=lambda number: (scores[number].violation, *scores[number])):
        point = scores[number]
        if best is not None and dominates(scores[best][:2], point[:2], scores[best].violation, point.violation):
            yield Violation("front", f"it is dominated by schedule {best}", schedule=number)
        elif best is None or point.penalty < scores[best].penalty:
            best = number
