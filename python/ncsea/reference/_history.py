"""What a replanned schedule inherits: the work that started before now."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from itertools import groupby

from ncsea._values import fields
from ncsea._values.numbers import number
from ncsea.errors import InputError, shown
from ncsea.reference import _order, _timing
from ncsea.reference._calendar import NoTimeError, Time
from ncsea.reference._plan import Plan
from ncsea.reference._plant import Plant, Step
from ncsea.reference._timing import Member, Run
from ncsea.reference._violation import Rule
from ncsea.result import Actual, Assignment, Schedule


class History:
    """The runs that had started by `now`; none if there was no replanning.

    If there are actuals, they are the past. Otherwise the previous schedule is replayed in the shop as it is now,
    and what cannot have started as planned does not stand.
    """

    def __init__(
        self, plant: Plant, now: float | None, previous: Schedule | None, actuals: Iterable[Actual] | None = None
    ) -> None:
        self._plant = plant
        self.now: Time | None = None
        self._kept = Plan(plant)
        if now is None and previous is None and actuals is None:
            return
        if now is None or not isinstance(previous, Schedule):
            raise InputError("a replanned schedule needs both now and previous, the Schedule that it replaces")
        self.now = plant.exact(number(now, "now"))
        if actuals is None:
            self._replay([old for old in previous.operations if plant.exact(old.start) < self.now])
        else:
            self._accept(fields.items_of(Actual, actuals, "actuals"), self.now)

    def _accept(self, actuals: Sequence[Actual], now: Time) -> None:
        plant = self._plant
        groups: dict[object, list[tuple[Step, Actual]]] = {}
        for actual in actuals:
            step = plant.step(actual.job, actual.route, actual.step)
            if step is None or actual.start is None or not self._knows(actual.machine, actual.resources):
                continue
            shares = actual.machine is not None and plant.machines[actual.machine].batch is not None
            key = (actual.machine, actual.start, actual.end) if shares and actual.start != actual.end else step
            groups.setdefault(key, []).append((step, actual))
        for group in groups.values():
            first = group[0][1]
            start = plant.exact(number(first.start, "actuals, start", signed=True))
            task = _timing.task(plant, first.machine, [(step, tuple(actual.resources)) for step, actual in group])
            try:
                setup_end = task.opening.finish(start, task.setup)
                ends = [self._end(actual, task, setup_end, now) for _, actual in group]
            except NoTimeError:
                continue
            for step, actual in group:
                times = start, min(setup_end, max(ends)), max(ends)
                self._kept.add(Run(step, actual.machine, tuple(actual.resources), *times, task, past=True))

    def _end(self, actual: Actual, task: _timing.Task, setup_end: Time, now: Time) -> Time:
        """As reported; or when the remaining work is done; or when it has had its time, but not before now."""
        if actual.end is not None:
            return self._plant.exact(number(actual.end, "actuals, end", signed=True))
        if actual.remaining is not None:
            return task.working.finish(now, self._plant.exact(number(actual.remaining, "actuals, remaining")))
        return max(now, task.working.finish(setup_end, task.work))

    def _knows(self, machine: str | None, resources: Iterable[str]) -> bool:
        plant = self._plant
        return (machine is None or machine in plant.machines) and all(name in plant.resources for name in resources)

    def _replay(self, begun: Sequence[Assignment]) -> None:
        plant = self._plant
        planned = [(step, old) for old in begun if (step := plant.step(old.job, old.route, old.step))]
        planned.sort(key=lambda pair: pair[1][3:5])
        self._routes = {step.job: step.route for step, _ in planned}
        self._last: dict[str | None, tuple[Run | None, bool]] = {}  # and whether all went as planned on the machine
        for _, together in groupby(planned, key=lambda pair: pair[1][3:5]):
            waiting = dict(together)
            while waiting:  # at one instant, work of no length goes before the work that waits for it
                ready = [step for step in waiting if not any(other in waiting for other in self._before(step))]
                for step in ready or list(waiting):
                    if step in waiting:
                        machine = waiting[step].machine
                        mates = ready if machine in step.times and _timing.batches(plant, step, machine) else [step]
                        mates = [s for s in mates or [step] if s in waiting and waiting[s].machine == machine]
                        self._attempt({mate: waiting.pop(mate) for mate in mates})

    def _before(self, step: Step) -> list[Step]:
        """The steps that must have begun. Of a job that has not begun, any route stands for all."""
        plant, before = self._plant, list(step.follows)
        parts = () if step.follows else plant.jobs[step.job].after
        for name, position in [*((part, None) for part in parts), *(link[:2] for link in step.links)]:
            ways = plant.jobs[name].ways
            others = ways[self._routes.get(name, next(iter(ways)))].steps
            before += others if position is None else [others[position - 1]]
        return before

    def _attempt(self, rows: dict[Step, Assignment]) -> None:
        """Keeps a planned operation, or those of a batch, if they can have started."""
        plant, old = self._plant, next(iter(rows.values()))
        before, as_planned = self._last.get(old.machine, (None, True))
        start = plant.exact(old.start)
        members = [(step, tuple(row.resources)) for step, row in rows.items() if self._was_ready(step, row, start)]
        runs = self._runs(members, old.machine, start, before, as_planned) if members else []
        for run in runs:
            self._kept.add(run)
        self._last[old.machine] = (runs[0], runs[0].end <= plant.exact(old.end)) if runs else (before, False)

    def _was_ready(self, step: Step, old: Assignment, start: Time) -> bool:
        if old.machine not in step.times or step.pinned_machine not in (None, old.machine):
            return False
        if not self._knows(None, old.resources) or any(other not in self._kept.runs for other in self._before(step)):
            return False
        waits = _order.waits(self._kept, step, old.machine)
        return max([step.pinned_start or 0, *(bound.time for bound in waits)]) <= start

    def _runs(
        self, members: Sequence[Member], machine: str | None, start: Time, before: Run | None, as_planned: bool
    ) -> list[Run]:
        plant = self._plant
        if before and machine is not None:  # a changeover that followed the plan is taken as done
            families = before.step.operation.family, members[0][0].operation.family
            if start < (
                before.end if as_planned else plant.machines[machine].ready(families[0], before.end, families[1])
            ):
                return []
        try:
            runs = _timing.together(plant, members, machine, start)
            task = runs[0].task
            whole = task.pausable or runs[0].end == start + task.setup + task.work
            return [run._replace(past=True) for run in runs] if whole and task.opening.run(start, 0)[0] == start else []
        except NoTimeError:
            return []

    def judge(
        self, step: Step, machine: str | None, start: Time, resources: tuple[str, ...]
    ) -> tuple[Run | None, tuple[Rule, str] | None]:
        """The past run that an assignment repeats, if any, and the rule that it breaks, if any."""
        if self.now is None:
            return None, None
        plain, kept = self._plant.plain, self._kept.runs.get(step)
        if kept is None:
            if (route := self._route(step)) is not None:
                return None, ("history", f"its job has left route {shown(route)}, on which it had begun")
            early = f"it starts at {plain(start)}, before the replanning at {plain(self.now)}"
            return None, ("now", early) if start < self.now else None
        if (machine, start, resources) == (kept.machine, kept.start, kept.resources):
            return kept, None
        return None, (
            "history",
            f"it has moved, but had started on {shown(kept.machine)} at {plain(kept.start)}",
        )

    def _route(self, step: Step) -> str | None:
        """Another route of a step's job on which work has begun. It is told once, at the first step."""
        others = self._plant.jobs[step.job].ways.items() if step.route and step.number == 1 else ()
        begun = (name for name, way in others if any(other in self._kept.runs for other in way.steps))
        return next((name for name in begun if name != step.route), None)
