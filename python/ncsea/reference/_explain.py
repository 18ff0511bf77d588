"""What a schedule means, for the report: times, waits, loads and costs, in the user's units.

It judges nothing, and takes each end as it is given. An operation is known by its index in `rows`.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable
from functools import cached_property
from operator import attrgetter
from typing import NamedTuple

from ncsea._values import derived
from ncsea._values.derived import step_name
from ncsea._values.numbers import plain
from ncsea.errors import InputError, shown, suggestion
from ncsea.reference import _objectives, _resources, _stock, _timing, _waiting
from ncsea.reference._calendar import NoTimeError, Time
from ncsea.reference._causes import Cause, Causes
from ncsea.reference._machines import Queues
from ncsea.reference._plan import Plan
from ncsea.reference._plant import Plant, Step
from ncsea.reference._reading import exact_time, is_number
from ncsea.reference._timing import Run
from ncsea.reference._waiting import CAUSES
from ncsea.result import Assignment, Schedule
from ncsea.shop import Machine, Operation, Resource, Shop

__all__ = ["CAUSES", "Explanation", "Outcome", "Row", "Wait", "explain"]

Steps = list[tuple[float, float]]  # from time 0: each value holds until the next time

# For some times of a row: the field that gives rise to it, and what it equals otherwise (None: 0).
_WITHOUT_ITS_RULE = {
    "setup_end": ("operation.setup", "start"),
    "release": ("operation.blocking", "end"),
    "changeover": ("machine.setups", None),
    "changeover_begin": ("machine.setups", "start"),
    "changeover_end": ("machine.setups", "start"),
}


class Row(NamedTuple):
    """An operation as it is planned.

    Attributes:
        release: When it leaves its machine; after its end if it blocks.
        work: The working time of its setup and work; a batch's for each member.
        batch: The first member of its batch; None if its machine takes no batches.
        before: The operation before it on its machine.
        changeover: The working time of the changeover before it; a batch's for its first member only.
        past: Whether it began before the replanning.
    """

    job: str
    step: int
    route: str | None
    operation: Operation
    machine: str | None
    resources: tuple[str, ...]
    start: float
    setup_end: float
    work_start: float
    end: float
    release: float
    work: float
    batch: int | None
    before: int | None
    changeover: float
    changeover_begin: float
    changeover_end: float
    past: bool


class Wait(NamedTuple):
    """Time that an operation lost to one of the `CAUSES`.

    Attributes:
        name: The machine, resource or material.
        other: The last operation that it is due to.
        count: For a busy machine, how many operations were ahead.
    """

    cause: str
    time: float
    name: str | None = None
    other: int | None = None
    count: int = 0  # type: ignore[assignment]


class Outcome(NamedTuple):
    """How a job fares. Its penalty leaves out the costs of machines and changeovers."""

    route: str | None
    start: float
    end: float
    earliness: float
    tardiness: float
    overdue: float
    penalty: float


def explain(shop: Shop, schedule: Schedule, now: float | None = None) -> Explanation:
    """The facts of a schedule. Work that starts before `now` is past.

    Raises:
        InputError: The schedule is not one of this shop.
    """
    plant = Plant.of(shop)
    exact_now = None if now is None else plant.exact(now)
    return Explanation(Plan(plant, _runs(plant, _listed(plant, schedule.operations), exact_now)), exact_now or 0)


class Explanation:
    """Each part is worked out when it is first asked for."""

    def __init__(self, plan: Plan, now: Time) -> None:
        self._plan, self._plant, self._plain = plan, plan.plant, plan.plant.plain
        self._runs = list(plan.runs.values())
        self._index = {step: index for index, step in enumerate(plan.runs)}
        self._now = now

    @cached_property
    def _causes(self) -> Causes:
        return Causes(self._plan, Queues(self._plan), self._now)

    def column(self, name: str) -> list[float]:
        """One time of all `rows`. If the shop lacks the rule behind it, the rows are not made for that."""
        rule, otherwise = _WITHOUT_ITS_RULE.get(name, (None, None))
        if rule is None or rule in derived.used(self._plant.shop):
            return list(map(attrgetter(name), self.rows))
        return self._bare[otherwise] if otherwise else [0] * len(self._runs)

    @cached_property
    def _bare(self) -> dict[str, list[float]]:
        plain = self._plain
        return {"start": [plain(run.start) for run in self._runs], "end": [plain(run.end) for run in self._runs]}

    @cached_property
    def rows(self) -> list[Row]:
        """Job by job, on the routes taken."""
        return list(map(self._row, self._runs))

    def _row(self, run: Run) -> Row:
        step, machine, resources, start, setup_end, end, task, past = run
        plain, turn = self._plain, self._causes.turn.get(step)
        work, work_start = end - start, setup_end
        if not task.opening.always:
            setting, working = task.opening.calendar(end), task.working.calendar(end)
            work = setting.between(start, setup_end) + working.between(setup_end, end)
            work_start = min(end, working.resume(setup_end))
        begins, ends = plain(start), plain(end)
        release, batch, before, changeover = ends, None, None, (0.0, begins, begins)
        if turn and machine is not None:
            station = self._plant.machines[machine]
            release = plain(turn.release) if turn.release > turn.end else ends
            batch = None if station.batch is None else self._index[turn.runs[0].step]
            before = self._index[turn.before.runs[0].step] if turn.before else None
            if turn.changeover and run is turn.runs[0]:
                left, right = self._causes.changeover(machine, turn)
                changeover = plain(station.hours.calendar(right).between(left, right)), plain(left), plain(right)
        times = begins, plain(setup_end), plain(work_start), ends, release, plain(work)
        return Row(
            step.job,
            step.number,
            step.route,
            step.operation,
            machine,
            resources,
            *times,
            batch,
            before,
            *changeover,
            past,
        )

    def stretches(self, index: int) -> list[tuple[float, float]]:
        """When an operation's setup and work go on: its time without the pauses."""
        run, found = self._runs[index], list[tuple[Time, Time]]()
        for hours, since, until in (
            (run.task.opening, run.start, run.setup_end),
            (run.task.working, run.setup_end, run.end),
        ):
            for begin, end in hours.calendar(until).stretches(since, until):
                found.append((found.pop()[0] if found and found[-1][1] == begin else begin, end))
        return [(self._plain(begin), self._plain(end)) for begin, end in found or [(run.start, run.end)]]

    @cached_property
    def ready(self) -> list[float]:
        """From when each operation counts as waiting."""
        return [self._plain(_waiting.ready(self._plan, run)) for run in self._runs]

    @cached_property
    def waited(self) -> list[float]:
        """How long each operation waits, lags apart. This needs no causes, so it is far quicker than `waits`."""
        return [self._plain(max(0, run.start - _waiting.after_lags(self._plan, run))) for run in self._runs]

    @cached_property
    def shares(self) -> _waiting.Shares:
        """All `waits` as columns."""
        shares = self._shared.shares
        return shares._replace(time=shares.time / self._plant.scale)

    @cached_property
    def waits(self) -> list[tuple[Wait, ...]]:
        """For each operation, what the time from `ready` to its start was lost to."""
        found: list[tuple[Wait, ...]] = [()] * len(self._runs)
        columns = (column if isinstance(column, list) else column.tolist() for column in self.shares)
        for row, cause, time, name, other, ahead in zip(*columns, strict=True):
            found[row] += (Wait(CAUSES[cause], plain(time), name, None if other < 0 else other, ahead),)
        return found

    @cached_property
    def crowded(self) -> list[dict[str, float]]:
        """For each operation, how long each of its resources was busy while it waited, its machine perhaps too."""
        if not self._plant.resources:
            return [{}] * len(self._runs)
        scale, crowded = self._plant.scale, self._shared.crowded
        return [{name: t / scale for name, t in crowded.get(run.step, {}).items() if t > 0} for run in self._runs]

    @cached_property
    def _shared(self) -> _waiting.Waiting:
        return _waiting.Waiting(self._causes, self._index)

    @cached_property
    def decisive(self) -> list[Wait]:
        """For each operation, what sets its start, with no time. It may also be a "step" before, or the "start"."""
        return [self._wait(self._causes.decisive(run)) for run in self._runs]

    @cached_property
    def critical(self) -> list[tuple[int, Wait]]:
        """The chain of operations that ends at the makespan, each with what sets its start."""
        return [(self._index[run.step], self._wait(cause)) for run, cause in self._causes.chain()]

    def _wait(self, cause: Cause) -> Wait:
        return Wait(cause.kind, 0, cause.name, self._at(cause.other))

    def _at(self, run: Run | None) -> int | None:
        return None if run is None else self._index[run.step]

    @cached_property
    def jobs(self) -> dict[str, Outcome]:
        """By name."""
        plan, plant, found = self._plan, self._plant, {}
        for name, job in plant.jobs.items():
            last = plan.last[name]
            overdue = 0 if job.deadline is None else max(0, last.end - job.deadline)
            start, end, early, late = map(
                self._plain, (plan.begins[name], last.end, *_objectives.deviation(plan, name))
            )
            penalty = plain(sum(_objectives.job_costs(plan, name)) / (plant.scale * plant.weight_scale))
            found[name] = Outcome(last.step.route, start, end, early, late, self._plain(overdue), penalty)
        return found

    @cached_property
    def penalty(self) -> dict[str, float]:
        """By kind of cost."""
        return {part: plain(value) for part, value in _objectives.costs(self._plan, self._causes.queues).items()}

    def holds(self, resource: str) -> list[tuple[int, float, float, float]]:
        """The operation, begin, end and amount of all that is held of a resource, by begin."""
        return [
            (self._index[run.step], self._plain(begin), self._plain(end), plain(amount))
            for _, begin, end, amount, run in self._causes.holds.get(resource, ())
        ]

    def load(self, resource: str) -> Steps:
        """How much of a resource is held."""
        return self._steps(_resources.load(self._causes.holds.get(resource, ())))

    def capacity(self, resource: str, until: float) -> Steps:
        """How much there is of a resource, up to a time."""
        return self._steps(_resources.capacity(self._plant, resource, self._plant.exact(until)))

    def stock(self, material: str) -> Steps:
        """How much there is of a material."""
        return self._steps(_stock.level(self._causes.movements[material]))

    def _steps(self, profile: _resources.Profile) -> Steps:
        return [(self._plain(time), plain(value)) for time, value in profile]

    def breaks(self, owner: Machine | Resource, until: float) -> list[tuple[float, float]]:
        """When a machine or a resource does not work, from 0 up to a time."""
        plant, limit = self._plant, self._plant.exact(until)
        hours = plant.hours(owner.name) if isinstance(owner, Machine) else plant.hours(None, (owner.name,))
        return [(plant.plain(begin), plant.plain(end)) for begin, end in hours.calendar(limit).breaks(limit)]


def _misfit(cause: str) -> InputError:
    return InputError(f"the schedule does not fit the shop: {cause}")


def _listed(plant: Plant, assignments: Iterable[Assignment]) -> dict[Step, Assignment]:
    """The row of each operation of the routes taken, in the shop's order."""
    rows: dict[Step, Assignment] = {}
    routes: dict[str, str | None] = {}
    for row in assignments:
        job, number, machine, start, end = row
        whole = type(number) is int or (is_number(number) and number == int(number))
        step = plant.step(job, row.route, int(number)) if whole else None
        if step is None:
            raise _misfit(f"the shop has no {step_name(job, number, row.route)}")
        fault = None
        if step in rows:
            fault = "is planned twice"
        elif routes.setdefault(job, step.route) != step.route:
            fault = f"is planned beside route {shown(routes[job])}"
        elif machine not in plant.machines and machine not in step.times:
            fault = f"is on the unknown machine {shown(machine)}{suggestion(machine, plant.machines)}"
        elif not (is_number(start) and is_number(end) and start <= end):
            fault = f"cannot run from {shown(start)} to {shown(end)}"
        for name in row.resources:
            if name not in plant.resources:
                fault = f"has the unknown resource {shown(name)}{suggestion(name, plant.resources)}"
        if fault:
            raise _misfit(f"{step_name(job, number, step.route)} {fault}")
        rows[step] = row
    steps = [
        step for name, job in plant.jobs.items() for step in job.ways[routes.get(name, next(iter(job.ways)))].steps
    ]
    for step in steps:
        if step not in rows:
            raise _misfit(f"{step_name(step.job, step.number, step.route)} is not planned")
    return {step: rows[step] for step in steps}


def _runs(plant: Plant, rows: dict[Step, Assignment], now: Time | None) -> list[Run]:
    batches = defaultdict(list)
    for step, row in rows.items() if "machine.batch" in derived.used(plant.shop) else ():
        if _timing.batches(plant, step, row.machine):
            batches[row[2:5]].append((step, row.resources))
    tasks = {step: task for key, b in batches.items() for task in [_timing.task(plant, key[0], b)] for step, _ in b}
    runs = []
    for step, row in rows.items():
        start, end = exact_time(plant, row.start), exact_time(plant, row.end)
        task = tasks.get(step) or _timing.alone(plant, step, row.machine, row.resources)
        try:
            setup_end = min(end, task.opening.finish(start, task.setup)) if task.setup else start
        except NoTimeError:
            setup_end = end
        runs.append(Run(step, row.machine, row.resources, start, setup_end, end, task, now is not None and start < now))
    return runs
