"""The paper's decoding, second half: each operation joins the queue of the machine on which it ends first."""

from __future__ import annotations

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from typing import NamedTuple

from ncsea._values.derived import peak, step_name
from ncsea._values.numbers import exact
from ncsea.errors import InputError
from ncsea.reference import _order, _resources, _stock, _timing
from ncsea.reference._calendar import NoTimeError, Time
from ncsea.reference._plan import Plan
from ncsea.reference._plant import Plant, Step
from ncsea.reference._resources import Hold
from ncsea.reference._timing import Run, Task
from ncsea.reference._turn import Turn
from ncsea.shop import Need

_ROUNDS = 16  # how often a train is started later for the sake of its longest lags
_TRIES = 200  # choices of a resource that are followed up for one operation on one machine


def place(plant: Plant, trains: Iterable[Sequence[Step]]) -> Plan:
    """The plan in which each train is placed as early as it can be, and its longest lags allow."""
    floor = _Floor(plant)
    for train in trains:
        placed, delays = len(floor.plan.runs), dict[Step, Time]()
        for attempt in range(_ROUNDS + 1):
            for step in train:
                floor.add(floor.best(step, delays.get(step, 0) if attempt < _ROUNDS else 0))
            if attempt == _ROUNDS or not (later := _for_longest_lags(floor.plan, train)):
                break
            delays |= later
            floor = _Floor(plant, list(floor.plan.runs.values())[:placed])
    return floor.plan


def _for_longest_lags(plan: Plan, train: Sequence[Step]) -> dict[Step, Time]:
    """The steps that end too long before those that follow, each with a start that would make up for it."""
    later: dict[Step, Time] = {}
    for step in reversed(train):
        for earlier in step.follows:
            if earlier.max_lag is not None:
                before = plan.runs[earlier]
                if (over := later.get(step, plan.runs[step].start) - before.end - earlier.max_lag) > 0:
                    later[earlier] = max(later.get(earlier, 0), before.start + over)
    return later


class _Option(NamedTuple):
    """A way to place an operation, and how many soft rules it breaks now or forces later steps to break."""

    breaches: int
    run: Run

    def rank(self) -> tuple[int, Time]:
        return self.breaches, self.run.end


class _Request(NamedTuple):
    """An operation on a machine, from a time on.

    Attributes:
        batch: The runs that it is to join, without changing their times.
        short: Whether it may go without a resource of which there is no longer enough.
    """

    step: Step
    machine: str | None
    ready: Time
    batch: Sequence[Run] = ()
    short: bool = False


class _Floor:
    """What has been placed so far."""

    def __init__(self, plant: Plant, runs: Iterable[Run] = ()) -> None:
        self._plant, self.plan = plant, Plan(plant)
        self._last: dict[str | None, list[Run]] = {}
        self._holds: dict[str, list[Hold]] = defaultdict(list)
        self._tries = 0
        for run in runs:
            self.add(run)

    def add(self, run: Run) -> None:
        self.plan.add(run)
        last = self._last.get(run.machine)
        joins = last and run.start < last[0].end and run.machine is not None
        self._last[run.machine] = [*self._last[run.machine], run] if joins else [run]
        for hold in _resources.held(run):
            if not _resources.exceeds(self._plant, hold):
                self._holds[hold.resource].append(hold)

    def best(self, step: Step, delay: Time) -> Run:
        """Of the options that break the fewest rules, the one that ends first; of equals, the first machine's."""
        ready = max(delay, step.pinned_start or 0, _stock.available(self.plan, step))
        options = (self._on(step, machine, ready) for machine in step.times if step.pinned_machine in (None, machine))
        if option := min(filter(None, options), key=_Option.rank, default=None):
            return option.run
        cause = (
            "no choice of resources can serve it" if step.operation.needs else "it is not pausable and fits no shift"
        )
        raise InputError(f"{step_name(step.job, step.number, step.route)}: {cause}")

    def _on(self, step: Step, machine: str | None, ready: Time) -> _Option | None:
        ready = max([ready, *(bound.time for bound in _order.waits(self.plan, step, machine))])
        request, breaches = _Request(step, machine, ready), self._stranded(step, machine)
        if machine is not None:
            station, last = self._plant.machines[machine], self._last.get(machine, [])
            if station.batch is not None and exact(step.operation.size) > station.batch:
                return None
            if self._may_join(request, last) and (option := self._staffed(request._replace(batch=last))):
                return option._replace(breaches=breaches + option.breaches)
            turn, family = Turn(self.plan, last) if last else None, step.operation.family
            before, release = (turn.family, turn.release) if turn else (station.initial_family, 0)
            request = request._replace(ready=max(ready, station.ready(before, release, family)))
            staying = {
                s for run in last if run.step.operation.blocking for s in run.step.followers
            } - self.plan.runs.keys()
            blocked = bool(staying - {step}) or (step in staying and (before, family) in station.setups)
            breaches += blocked + ((before, family) in station.forbidden)
        option = self._staffed(request) or self._staffed(request._replace(short=True))
        return option and option._replace(breaches=breaches + option.breaches)

    def _stranded(self, step: Step, machine: str | None) -> int:
        """The ways and ties that this machine breaks, with those that it leaves later steps no means to keep."""
        plant, ways = self._plant, self._plant.transport
        count = sum(ways.get((self.plan.runs[earlier].machine, machine), 0) is None for earlier in step.follows)
        count += sum(all(ways.get((machine, m), 0) is None for m in self._able(s)) for s in step.followers if ways)
        if (number := step.operation.same_machine_as) and (other := self.plan.find(step.job, number)):
            count += other.machine != machine
        tied = (s for s in _later(plant, step) if s.operation.same_machine_as == step.number)
        return count + sum(machine not in self._able(later) for later in tied)

    def _able(self, step: Step) -> list[str | None]:
        sizes = {m: None if m is None else self._plant.machines[m].batch for m in step.times}
        size = exact(step.operation.size)
        return [m for m, most in sizes.items() if step.pinned_machine in (None, m) and size <= (most or size)]

    def _may_join(self, request: _Request, last: Sequence[Run]) -> bool:
        step, machine = request.step, request.machine
        if machine is None or not last or not _timing.batches(self._plant, step, machine):
            return False
        first, size = last[0], sum(exact(s.operation.size) for s in (step, *(run.step for run in last)))
        alike = first.step.operation.family == step.operation.family
        return alike and request.ready <= first.start < first.end and size <= (self._plant.machines[machine].batch or 0)

    def _staffed(self, request: _Request) -> _Option | None:
        self._tries = 0
        run = self._fitted(request, ())
        return run and self._staff(request, _Option(request.short, run))

    def _staff(self, request: _Request, so_far: _Option) -> _Option | None:
        """Gives each further need the best resource, or the next best if that leaves none for a later need."""
        step, chosen = request.step, so_far.run.resources
        if len(chosen) == len(step.operation.needs):
            return so_far
        options = [
            _Option(so_far.breaches + self._untied(step, len(chosen), name), run)
            for name in self._large_enough(step.operation.needs[len(chosen)])
            if (run := self._fitted(request, (*chosen, name)))
        ]
        for option in sorted(options, key=_Option.rank):
            self._tries += 1
            if self._tries <= _TRIES + len(step.operation.needs) and (found := self._staff(request, option)):
                return found
        return None

    def _large_enough(self, need: Need) -> Sequence[str]:
        return [name for name in need.one_of if peak(self._plant.resources[name]) >= need.amount] or need.one_of

    def _untied(self, step: Step, index: int, name: str) -> int:
        """The ties that this resource breaks, with those of later steps that another would have let them keep."""
        need = step.operation.needs[index]
        other = self.plan.find(step.job, need.same_as) if need.same_as else None
        tied = (
            self._large_enough(n)
            for s in _later(self._plant, step)
            for n in s.operation.needs
            if n.same_as == step.number
        )
        spoilt = sum(name not in one_of and not set(one_of).isdisjoint(self._large_enough(need)) for one_of in tied)
        return spoilt + (other is not None and name not in other.resources)

    def _fitted(self, request: _Request, resources: tuple[str, ...]) -> Run | None:
        """The earliest run with these resources for its first needs; None if there is none."""
        step, machine, ready, batch, short = request
        task = _timing.task(self._plant, machine, [(step, resources), *((run.step, run.resources) for run in batch)])
        with suppress(NoTimeError):
            least_end = max(
                (bound.time for bound in _order.last_lots(self.plan, step, machine, task.working)), default=0
            )
            if short:
                ready = max([ready, *(hold.end for name in resources for hold in self._holds[name])])
            for time in [batch[0].start] if batch else self._moments(self._reaching(task, ready, least_end), resources):
                start = task.earliest(time)
                run = Run(step, machine, resources, start, *task.ends(start), task)
                if (not batch or (run[3:6] == batch[0][3:6] and run.end >= least_end)) and self._has_room(run, short):
                    return run
                if short:
                    break
        return None

    def _reaching(self, task: Task, ready: Time, least_end: Time) -> Time:
        """The first tick from `ready` on from which the work does not end too soon."""
        ticks = range(int(ready), int(least_end), self._plant.tick)
        late = bisect_left(ticks, least_end, key=lambda time: task.ends(task.earliest(time))[1])
        return ready + late * self._plant.tick

    def _moments(self, ready: Time, resources: Sequence[str]) -> list[Time]:
        """From `ready` on, the times at which more of these resources may come free."""
        times = {hold.end for name in resources for hold in self._holds[name]}
        times |= {time for name in resources for time, _ in _resources.levels(self._plant, name)}
        return [ready, *sorted(time for time in times if time > ready)]

    def _has_room(self, run: Run, short: bool) -> bool:
        own: Mapping[str, list[Hold]] = _resources.holds([run])
        for name, holds in own.items():
            kept = [hold for hold in holds if not (short and _resources.exceeds(self._plant, hold))]
            until = max((hold.end for hold in kept), default=run.start)
            used = _resources.load([*kept, *(h for h in self._holds[name] if h.end > run.start and h.begin < until)])
            if any(_resources.overloads(self._plant, name, used, run.start, until)):
                return False
        return True


def _later(plant: Plant, step: Step) -> Sequence[Step]:
    return plant.jobs[step.job].ways[step.route].steps[step.number :]
