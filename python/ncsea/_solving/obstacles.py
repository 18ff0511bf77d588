"""The core's proofs that no schedule is feasible, in the planner's words."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from fractions import Fraction
from typing import NamedTuple

from ncsea import _core
from ncsea._solving.model import Model
from ncsea._solving.wording import Wording, some
from ncsea._values import derived
from ncsea._values.numbers import plain
from ncsea.errors import shown
from ncsea.shop import Job, Operation, Shop


class _Step(NamedTuple):
    job: Job
    route: str | None
    number: int
    siblings: Sequence[Operation]

    @property
    def operation(self) -> Operation:
        return self.siblings[self.number - 1]

    def __str__(self) -> str:
        return derived.step_name(self.job.name, self.number, self.route)


class Obstacles(Wording):
    """Words the rows of `_core.obstacles`. `model` is all of the shop, or what is left at `now`."""

    def __init__(self, shop: Shop, model: Model, now: float) -> None:
        super().__init__(shop)
        self._model, self._now = model, now
        self._jobs = {job.name: job for job in shop.jobs}

    def tell(self, kind: str, operations: list[int], members: list[int], figures: list[int]) -> str:
        """One obstacle as a sentence."""
        steps = list(map(self._step, operations))
        match kind:
            case "deadline" | "stretch" | "step":
                return self._late(kind, steps[0], self._model.time(figures[0]))
            case "pin":
                return f"{self._pinned(steps[0])}, but cannot start before {self._at(figures[0])}"
            case "clash":
                return f"{self._pinned(steps[0])}, and is still running when {steps[1]} is pinned there"
            case "way":
                return self._no_way(steps[0])
            case "forbidden":
                return self._forbidden(steps, members[0])
            case "machines" | "crew":
                return self._overload(kind == "crew", steps, members, *figures)
            case "material":
                return self._shortage(steps, members[0], *figures)
        least, limit = self._model.penalty(figures[0]), self.shop.penalty_limit
        return f"the penalty is at least {least:.12g} in every schedule, above the limit of {limit:.12g}"

    def _step(self, index: int) -> _Step:
        names = self._model.names
        job, route = self._jobs[names.jobs[index]], names.routes[index] if names.routes else None
        return _Step(job, route, names.steps[index], dict(derived.routes(job))[route])

    def _at(self, ticks: int) -> str:
        return self.when(self._model.time(ticks))

    def _late(self, kind: str, step: _Step, end: float) -> str:
        deadline = (step.operation.deadline if kind == "step" else step.job.deadline) or 0
        late = f"{self.when(end)}, {self.between(deadline, end)} too late"
        if kind == "stretch":
            return (
                f"{step} is not pausable and fits no unbroken stretch in time for the deadline "
                f"{self.when(deadline)}: the job cannot end before {late}"
            )
        who = step if kind == "step" else f"job {shown(step.job.name)}"
        on = f" on its route {shown(step.route)}" if step.route and kind != "step" else ""
        causes = ", ".join(self._causes(step.job, step.siblings[: step.number]))
        return f"{who} cannot meet its deadline {self.when(deadline)}{on}: {causes}, it cannot end before {late}"

    def _causes(self, job: Job, operations: Sequence[Operation]) -> Iterator[str]:
        """What may hold back steps that have the plant to themselves."""
        if job.release > self._now:
            yield f"released at {self.when(job.release)}"
        elif self._now:
            yield f"as things stand at {self.when(self._now)}"
        release, step = max((operation.release, step) for step, operation in enumerate(operations, 1))
        if release > max(self._now, job.release):
            yield f"with step {step} released at {self.when(release)}"
        stock = {material.name: material.stock for material in self.shop.materials}
        awaited = [*job.after, *(link.job for operation in operations for link in operation.after)]
        awaited += [name for operation in operations for name, n in operation.takes.items() if n > stock[name]]
        if awaited:
            yield f"waiting for {some(list(dict.fromkeys(awaited)))}"
        yield f"even with the {'plant' if self.shop.resources else 'machines'} to itself"

    def _pinned(self, step: _Step) -> str:
        pin = step.operation.pin
        assert pin is not None
        machines = [pin.machine] if pin.machine else list(step.operation.times)
        where = f"{shown(machines[0])} at" if len(machines) == 1 else "start at"
        return f"{step} is pinned to {where} {self.when(pin.start or 0)}"

    def _no_way(self, step: _Step) -> str:
        def machines(number: int) -> str:
            operation = step.siblings[number - 1]
            pinned = operation.pin and operation.pin.machine
            return some([pinned] if pinned else list(operation.times), "or")

        sources = []
        for number in derived.predecessors(step.operation, step.number) if self.shop.transport else ():
            before = step.siblings[number - 1]
            within = "" if before.max_lag is None else f" within its longest lag of {self.length(before.max_lag)}"
            if before.times:
                sources.append(f"from step {number} on {machines(number)}{within}")
        tied = step.operation.same_machine_as
        if not sources:
            return f"{step} must use the machine of step {tied}, but cannot run on any that that step can have"
        tie = "" if tied is None else f", on the machine of step {tied}"
        earlier = step.number > 2 and any(len(operation.times) > 1 for operation in step.siblings[1 : step.number - 1])
        reach = ", given where the earlier steps can lead" if earlier else ""
        return f"{step} needs {machines(step.number)}{tie}, and there is no way there {' and '.join(sources)}{reach}"

    def _forbidden(self, steps: Sequence[_Step], index: int) -> str:
        machine, work = self.shop.machines[index], [f"{shown(step.operation.family)} ({step})" for step in steps]
        if len(work) == 1:
            return (
                f"{shown(machine.name)} is set up for {shown(machine.initial_family)}, and its forbidden changeovers "
                f"leave no way from that to {work[0]}"
            )
        return (
            f"{shown(machine.name)} has to run {work[0]} and {work[1]}, and its forbidden changeovers leave no way "
            "from either to the other"
        )

    def _overload(self, crew: bool, steps: Sequence[_Step], members: list[int], *figures: int) -> str:
        model, (by, end, work, room) = self._model, figures
        who = some([(model.names.resources if crew else model.names.machines)[member] for member in members], "and")
        jobs, due = some(_jobs(steps)), model.time(by)
        if max((step.job.deadline for step in steps if step.job.deadline is not None), default=None) == due:
            what = f"for the jobs with deadlines up to {self.when(due)} ({jobs})"
        elif any(step.operation.deadline == due or step.operation.pin for step in steps):
            what = f"for deadlines or pins up to {self.when(due)} ({jobs})"
        else:
            what = f"by {self.when(due)}, as later steps' deadlines or pins ask ({jobs}),"
        late = "can never be done, since the capacity ends too soon"
        if end < _core.NEVER:
            late = f"cannot end before {self._at(end)}, {self.between(due, model.time(end))} too late"
        note = f"the work that only {who} can do {what} {late}"
        if len(members) == 1 and not crew:
            return note
        scale = model.time_scale * (model.amount_scale if crew else 1)
        needed, there = (self.length(plain(Fraction(ticks, scale))) for ticks in (work, room))
        return f"{note}: {needed} of work {'are' if needed.endswith('s') else 'is'} due, and there is room for {there}"

    def _shortage(self, steps: Sequence[_Step], index: int, by: int, arrives: int, *amounts: int) -> str:
        name, jobs = shown(self.shop.materials[index].name), _jobs(steps)
        needed, there = (f"{amount / self._model.amount_scale:.12g}" for amount in amounts)
        takers = f"job {some(jobs)} takes" if len(jobs) == 1 else f"the jobs {some(jobs)} take"
        if arrives >= _core.NEVER:
            return f"there is not enough {name}: {takers} {needed}, and no more than {there} is in stock or to come"
        return (
            f"there is not enough {name} by {self._at(by)}: to keep deadlines or pins, {takers} {needed} by then, "
            f"but no more than {there} can be there; the rest comes at {self._at(arrives)}"
        )


def _jobs(steps: Sequence[_Step]) -> list[str]:
    return list(dict.fromkeys(step.job.name for step in steps))
