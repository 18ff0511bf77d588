"""From the rows of a schedule to runs. Each end is worked out from the start, and only then compared."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from decimal import Decimal
from numbers import Real

from ncsea.errors import shown, suggestion
from ncsea.reference import _timing
from ncsea.reference._calendar import NoTimeError, Time
from ncsea.reference._history import History
from ncsea.reference._plan import Plan
from ncsea.reference._plant import Plant, Step
from ncsea.reference._timing import Member, Run
from ncsea.reference._violation import Rule, Violation, broken
from ncsea.result import Assignment

LARGEST = 1e18  # beyond any time of a valid shop, and safe to scale
_HINTS = 20  # unknown names for which the nearest known one is looked up


class Reading:
    """The runs that some assignments stand for, and what is wrong with single assignments.

    Attributes:
        plan: Without the operations that are missing, or on a machine or resource that cannot do them.
        rows: The assignment of each operation that is listed.
        complete: Whether the plan has every operation of the routes taken.
    """

    def __init__(self, plant: Plant, assignments: Iterable[Assignment], history: History) -> None:
        self._plant, self._history = plant, history
        self.plan = Plan(plant)
        self.rows: dict[Step, Assignment] = {}
        self.faults: list[Violation] = []
        self._routes: dict[str, str | None] = {}
        self._batches: dict[tuple[str | None, Time], list[Member]] = {}
        for assignment in assignments:
            if step := self._step(assignment):
                self._read(step, assignment)
        for (machine, start), members in self._batches.items():
            self._start(members, machine, start)
        ways = (job.ways[self._routes.get(name, next(iter(job.ways)))] for name, job in plant.jobs.items())
        missing = [step for way in ways for step in way.steps if step not in self.rows]
        self.faults[:0] = (Violation("missing", "it is not in the schedule", job=s.job, step=s.number) for s in missing)
        self.complete = not missing and len(self.plan.runs) == len(self.rows)

    def _step(self, assignment: Assignment) -> Step | None:
        job, number, route = assignment.job, assignment.step, assignment.route
        known = isinstance(job, str) and (type(number) is int or (is_number(number) and number == int(number)))
        step = self._plant.step(job, route, int(number)) if known and isinstance(route, str | None) else None
        if step is None:
            self._refuse(assignment, *self._why_unknown(job, route))
        elif self._routes.setdefault(job, step.route) != step.route:
            self._refuse(
                assignment, "route", f"it is of route {shown(route)}; the job takes {shown(self._routes[job])}"
            )
        elif step in self.rows:
            self._refuse(assignment, "doubled", "it is in the schedule more than once")
        else:
            self.rows[step] = assignment
            return step
        return None

    def _why_unknown(self, name: object, route: object) -> tuple[Rule, str]:
        jobs = self._plant.jobs
        if not isinstance(name, str) or name not in jobs:
            return "unknown", "the shop has no such job" + (suggestion(name, jobs) if len(self.faults) < _HINTS else "")
        if isinstance(route, str | None) and (first := self._plant.step(name, route, 1)):
            return "unknown", f"the job has no such step; its last is {len(jobs[name].ways[first.route].steps)}"
        routes = "no routes" if None in jobs[name].ways else f"the routes {_some(jobs[name].ways)}"
        return "route", f"it names {'no route' if route is None else f'route {shown(route)}'}; the job has {routes}"

    def _read(self, step: Step, assignment: Assignment) -> None:
        machine, resources = assignment.machine, tuple(assignment.resources)
        if not is_number(assignment.start):
            return self._refuse(assignment, "number", f"its start is {shown(assignment.start)}, which is not a time")
        start = exact_time(self._plant, assignment.start)
        run, fault = self._history.judge(step, machine, start, resources)
        if fault:
            self._refuse(assignment, *fault)
        if run is not None:
            self._add(run)
        elif not isinstance(machine, str | None) or machine not in step.times:
            able = "it needs no machine" if None in step.times else f"it can run on {_some(step.times)}"
            self._refuse(
                assignment, "machine", f"it is on {'no machine' if machine is None else shown(machine)}; {able}"
            )
        elif (resources or step.operation.needs) and (wrong := _unmet_need(step, resources)):
            self._refuse(assignment, "needs", wrong)
        elif _timing.batches(self._plant, step, machine):
            self._batches.setdefault((machine, start), []).append((step, resources))
        else:
            self._start([(step, resources)], machine, start)
        return None

    def _start(self, members: Sequence[Member], machine: str | None, start: Time) -> None:
        try:
            (step, resources), plant = members[0], self._plant
            runs = (
                _timing.together(plant, members, machine, start)
                if len(members) > 1
                else [_timing.run(plant, step, machine, start, resources)]
            )
            for run in runs:
                if not run.task.opening.always:
                    self._keep_calendar(run)
                self._add(run)
        except NoTimeError:
            for step, resources in members:
                who = _some(name for name in (machine, *resources) if name is not None)
                message = f"it would never end: from {self._plant.plain(start)} on, too little is worked by {who}"
                self._refuse(self.rows[step], "calendar", message)

    def _keep_calendar(self, run: Run) -> None:
        plain, task, start = self._plant.plain, run.task, run.start
        if (resumes := task.opening.run(start, 0)[0]) != start:
            rests = f"{self._resting(run, start, start)} does not work until {plain(resumes)}"
            self.faults.append(broken("calendar", run, f"it starts at {plain(start)}, but {rests}"))
        elif not task.pausable and run.end != (end := start + task.setup + task.work):
            stops = f"{self._resting(run, start, end)} stops between {plain(start)} and {plain(end)}"
            self.faults.append(broken("pausable", run, f"it must not pause, but {stops}"))

    def _resting(self, run: Run, begin: Time, end: Time) -> str:
        """Which of a run's machine and resources has a break between two times."""
        plant = self._plant
        owners = [(run.machine, plant.hours(run.machine)), *((r, plant.hours(None, (r,))) for r in run.resources)]
        for name, hours in owners:
            if hours.calendar(end).run(begin, end - begin, pausable=True) != (begin, end):
                return shown(name)
        return "something that its batch needs"

    def _add(self, run: Run) -> None:
        self.plan.add(run)
        plant, row = self._plant, self.rows[run.step]
        if not is_number(row.end) or exact_time(plant, row.end) != run.end:
            self._refuse(row, "end", f"its end is given as {shown(row.end)}, but is {plant.plain(run.end)}")

    def _refuse(self, at: Assignment, rule: Rule, message: str) -> None:
        self.faults.append(Violation(rule, message, job=at.job, step=at.step, machine=at.machine))


def _unmet_need(step: Step, resources: Sequence[object]) -> str | None:
    needs = step.operation.needs
    if len(resources) != len(needs):
        return f"the resources that it names are {len(resources)}, and its needs {len(needs)}; each need takes one"
    for number, (need, name) in enumerate(zip(needs, resources, strict=True), 1):
        if name not in need.one_of:
            return f"it takes {shown(name)} for need {number}, which can be met by {_some(need.one_of)}"
    return None


def _some(names: Iterable[object]) -> str:
    listed = list(names)
    return ", ".join(map(shown, listed[:8])) + (", ..." if len(listed) > 8 else "")


def is_number(value: object) -> bool:
    """Whether a claim can be read as a time."""
    if type(value) is int or type(value) is float:
        return abs(value) < LARGEST
    if isinstance(value, Decimal):
        return value.is_finite() and abs(float(value)) < LARGEST
    return isinstance(value, Real) and not isinstance(value, bool) and value < LARGEST and not value <= -LARGEST


def exact_time(plant: Plant, time: float) -> Time:
    """A claimed time, scaled."""
    return plant.exact(time if type(time) is int or type(time) is float else as_float(time))


def as_float(value: float) -> float:
    """A numpy float32 prints as the decimal that was meant, but widens to a longer one."""
    return float(value if hasattr(value, "denominator") else str(value))
