"""What keeps each operation of a schedule from starting sooner, as the rules have it."""

from __future__ import annotations

import math
from bisect import bisect_left, bisect_right
from collections import Counter
from collections.abc import Iterator, Sequence
from functools import cached_property
from operator import attrgetter, itemgetter
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ncsea._values.numbers import exact
from ncsea.reference import _order, _resources, _stock
from ncsea.reference._calendar import NoTimeError, Time
from ncsea.reference._machines import Queues
from ncsea.reference._plan import Plan
from ncsea.reference._plant import Amount, Step
from ncsea.reference._resources import Hold
from ncsea.reference._timing import Run
from ncsea.reference._turn import Turn

_CAUSE_OF_RULE = {"order": "step", "after": "link"}


class Cause(NamedTuple):
    """Something that an operation waits for, until a time.

    Attributes:
        name: The machine, resource or material.
        other: The run that it is due to.
    """

    time: Time
    kind: str
    name: str | None = None
    other: Run | None = None


class Causes:
    """A schedule's runs, each with what it waits for. `now` is 0 if there was no replanning."""

    def __init__(self, plan: Plan, queues: Queues, now: Time) -> None:
        self.plan, self.queues, self._now = plan, queues, now
        self.turn: dict[Step, Turn] = {r.step: t for turns in queues.turns.values() for t in turns for r in t.runs}
        self.makespan = max(run.end for run in plan.last.values())
        self._crowded: dict[tuple[str, Amount], list[tuple[Time, Time]]] = {}

    @cached_property
    def holds(self) -> dict[str, list[Hold]]:
        """By resource, in order of begin."""
        return _resources.holds(self.plan.runs.values())

    @cached_property
    def movements(self) -> dict[str, list[_stock.Movement]]:
        """By material."""
        return _stock.movements(self.plan)

    def of_job(self, run: Run, after: Time | float = -math.inf) -> list[Cause]:
        """What it waits for wherever it runs: other steps, dates and materials. Only what lasts beyond `after`."""
        step = run.step
        found = [
            Cause(time, _CAUSE_OF_RULE.get(rule, rule), None, other)
            for time, rule, other in _order.waits(self.plan, step, run.machine)
            if time > after
        ]
        if self._now and not run.past:
            found.append(Cause(self._now, "now"))
        if step.pinned_start is not None:
            found.append(Cause(step.pinned_start, "pin"))
        if takes := step.operation.takes:
            found += (self._of_material(run, name, exact(amount)) for name, amount in takes.items())
        return found

    def of_plant(self, run: Run) -> list[Cause]:
        """When its machine, and each of its resources, last came free before its start."""
        found = []
        if run.machine is not None and ((turn := self.turn[run.step]).before or turn.changeover):
            before = turn.before
            kind = (
                "changeover" if turn.changeover else "blocked" if before and before.release > before.end else "machine"
            )
            found.append(
                Cause(self.changeover(run.machine, turn)[1], kind, run.machine, before.runs[0] if before else None)
            )
        for name, amount in self.amounts(run):
            spans = self.crowded(name, amount)
            if begun := bisect_left(spans, run.start, key=itemgetter(0)):
                time = min(spans[begun - 1][1], run.start)
                found.append(Cause(time, "resource", name, self._ending.get((name, time))))
        return found

    def changeover(self, machine: str, turn: Turn) -> tuple[Time, Time]:
        """When the changeover before a turn begins and ends. It is taken to follow the turn before at once."""
        begin = min(turn.before.release if turn.before else 0, turn.start)
        return begin, min(self.plan.plant.machines[machine].hours.finish(begin, turn.changeover), turn.start)

    def amounts(self, run: Run) -> Sequence[tuple[str, Amount]]:
        """How much it takes of each resource at its start."""
        if not run.resources:
            return ()
        totals: dict[str, Amount] = {}
        for hold in _resources.held(run):
            totals[hold.resource] = totals.get(hold.resource, 0) + hold.amount
        return tuple(totals.items())

    def crowded(self, name: str, amount: Amount) -> list[tuple[Time, Time]]:
        """When a resource works, but has not this amount to spare."""
        if (name, amount) not in self._crowded:
            used = [(time, value + amount) for time, value in _resources.load(self.holds[name])]
            parts = _resources.overloads(self.plan.plant, name, used, 0, self.makespan)
            self._crowded[name, amount] = [part[:2] for part in parts]
        return self._crowded[name, amount]

    def binding(self, run: Run) -> list[Cause]:
        """Each cause that alone keeps it from starting any sooner; those that are other work come first."""
        found = self._own_binding(run)
        if not found and (reason := self.purpose(run)):
            found.append(reason)
        return sorted(found, key=lambda cause: cause.other is None)

    def _own_binding(self, run: Run) -> list[Cause]:
        latest = {cause.other.step if cause.other else cause: cause for cause in self.of_job(run)}
        return [cause for cause in (*latest.values(), *self.of_plant(run)) if is_prompt(run, cause.time)]

    def purpose(self, run: Run) -> Cause | None:
        """Why it waits although it could start: for its lots, for its batch, or to keep a longest lag."""
        step = run.step
        for time, _, other in _order.last_lots(self.plan, step, run.machine, run.task.working):
            if time >= run.end:
                return Cause(run.start, "lots", None, other)
        for member in self.turn[step].runs if step in self.turn else ():
            if member is not run and self._own_binding(member):
                return Cause(run.start, "batch", run.machine, member)
        for follower in map(self.plan.runs.__getitem__, step.followers):
            if step.max_lag is not None and follower.start - run.end >= step.max_lag:
                return Cause(run.start, "max_lag", None, follower)
        return None

    def chain(self) -> list[tuple[Run, Cause]]:
        """The runs, each holding up the next, that end at the makespan. Of several, the one that begins first."""
        reached = [run for run in self.plan.runs.values() if run.end == self.makespan]
        onward: dict[Step, tuple[Run, Cause] | None] = {run.step: None for run in reached}
        held_up = Counter[Step]()
        for run in reached:  # grows as it goes: a breadth-first search back in time
            for cause in self.binding(run):
                for earlier in self._behind(run, cause):
                    held_up[run.step] += 1
                    if earlier.step not in onward:
                        onward[earlier.step] = run, cause
                        reached.append(earlier)
        root = min(reached, key=lambda run: (run.start, held_up[run.step] > 0))
        path = [(root, self.decisive(root))]
        while link := onward[path[-1][0].step]:
            path.append(link)
        return path

    def _behind(self, run: Run, cause: Cause) -> Iterator[Run]:
        """The work that decides the time of a cause: for a blocked machine, the step that took the part off."""
        before = self.turn[run.step].before if cause.kind in ("machine", "blocked", "changeover") else None
        if before and before.release > before.end:
            followers = (self.plan.runs[s] for r in before.runs if r.step.operation.blocking for s in r.step.followers)
            yield from (follower for follower in followers if follower.start == before.release)
        elif cause.other:
            yield cause.other

    def decisive(self, run: Run) -> Cause:
        """The one cause that sets its start."""
        found = self.binding(run)
        if found and found[0].other:
            return found[0]
        dates = ["pin", "now"]
        cause = max(found, key=lambda cause: (cause.time, cause.kind in dates, cause.kind), default=None)
        if cause is None:
            return Cause(run.start, "held")
        return cause._replace(kind="start") if not cause.time and cause.kind != "pin" else cause

    @cached_property
    def _ending(self) -> dict[tuple[str, Time], Run]:
        return {(name, hold.end): hold.run for name, holds in self.holds.items() for hold in holds}

    @cached_property
    def _stocks(self) -> dict[str, tuple[list[Time], NDArray[np.float64]]]:
        levels = {name: _stock.level(moves) for name, moves in self.movements.items()}
        return {name: ([s[0] for s in steps], np.array([s[1] for s in steps], float)) for name, steps in levels.items()}

    def _of_material(self, run: Run, name: str, amount: Amount) -> Cause:
        """Since when, without a gap, there has been enough for it."""
        times, stock = self._stocks[name]
        before = bisect_left(times, run.start)
        scarce = np.flatnonzero(stock[:before] < float(amount))
        if not len(scarce):
            return Cause(0, "material", name)
        time = times[scarce[-1] + 1] if scarce[-1] + 1 < before else run.start
        moves, at = self.movements[name], attrgetter("time")
        arrivals = moves[bisect_left(moves, time, key=at) : bisect_right(moves, time, key=at)]
        return Cause(time, "material", name, next((m.run for m in arrivals if m.change > 0 and m.run), None))


def is_prompt(run: Run, ready: Time) -> bool:
    """Whether it starts as soon after a time as its calendars allow."""
    if ready >= run.start or run.task.opening.always:
        return ready >= run.start
    try:
        return run.task.earliest(ready) >= run.start
    except NoTimeError:
        return True
