"""Each operation's wait, shared out among its causes.

Where several hold at once, the time goes to the first of: its job, dates and materials; its machine's breaks;
the machine's other work, blocking and changeovers; each resource's breaks and other work.
"""

from __future__ import annotations

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from itertools import accumulate
from operator import attrgetter
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ncsea.reference._calendar import Hours, Time
from ncsea.reference._causes import Cause, Causes, is_prompt
from ncsea.reference._order import waits
from ncsea.reference._plan import Plan
from ncsea.reference._plant import Amount, Step
from ncsea.reference._spans import Spans, Times
from ncsea.reference._timing import Run, first_lot

_OF_THE_JOB = ("lag", "transport", "link", "release", "now", "pin", "material")
CAUSES = (
    *_OF_THE_JOB,
    "break",
    "machine",
    "blocked",
    "changeover",
    "resource",
    "fit",
    "batch",
    "lots",
    "max_lag",
    "held",
)
_Layer = tuple[str, str | None, Spans]  # a cause, a name, and the times at which it or an earlier cause holds


_CODE = {cause: code for code, cause in enumerate(CAUSES)}
Indices = NDArray[np.intp]


class Shares(NamedTuple):
    """The parts of all waits, as columns, by run. A run is given by its place in the plan.

    Attributes:
        cause: An index into `CAUSES`.
        name: The machine, resource or material.
        other: The last run that it is due to, or -1.
        ahead: For a busy machine, how many operations it did meanwhile.
    """

    run: Indices
    cause: Indices
    time: Times
    name: list[str | None]
    other: Indices
    ahead: Indices


def ready(plan: Plan, run: Run) -> Time:
    """From when it counts as waiting: once the steps before it hand over, or from its job's release."""
    follows = run.step.follows
    if len(follows) == 1:
        return first_lot(plan.plant, plan.runs[follows[0]])
    return max((first_lot(plan.plant, plan.runs[s]) for s in follows), default=plan.plant.jobs[run.step.job].release)


def after_lags(plan: Plan, run: Run) -> Time:
    """When it is `ready` and the lags of the steps before it are over."""
    if any(step.lag for step in run.step.follows):
        return max(bound.time for bound in waits(plan, run.step, run.machine) if bound.rule in ("order", "lag"))
    return ready(plan, run)


class Waiting:
    """Each run's wait from `ready` to its start, shared out. Runs that need the same things are measured together.

    Attributes:
        shares: In scaled time.
        crowded: By run, for how long each of its resources had no room for it, whatever that time is put down to.
    """

    def __init__(self, causes: Causes, index: Mapping[Step, int]) -> None:
        self._causes, self._plant, self._index = causes, causes.plan.plant, index
        self.crowded: dict[Step, dict[str, float]] = defaultdict(dict)
        self._machines: dict[str | None, list[_Layer]] = {None: []}
        self._resources: dict[tuple[str, Amount], tuple[Spans, Spans]] = {}
        self._ended: dict[str | None, tuple[list[Time], list[int]]] = {}
        self._numbers: list[float] = []  # five for each share
        self._names: list[str | None] = []
        alike: dict[tuple[str | None, Sequence[tuple[str, Amount]]], tuple[list[Run], list[Time]]] = defaultdict(
            lambda: ([], [])
        )
        for run in causes.plan.runs.values():
            if (allowed := self._for_the_job(run)) < run.start:
                runs, times = alike[run.machine, causes.amounts(run)]
                runs.append(run)
                times.append(allowed)
        for (machine, amounts), (runs, times) in alike.items():
            self._for_the_plant(machine, amounts, runs, times)
        table = np.array(self._numbers, dtype=float).reshape(-1, 5)
        order = np.argsort(table[:, 0], kind="stable")
        place, cause, other, ahead = table[order, :4].astype(np.intp).T
        self.shares = Shares(place, cause, table[order, 4], [self._names[k] for k in order.tolist()], other, ahead)

    def _add(
        self, run: Run, kind: str, time: float, name: str | None = None, other: Run | None = None, ahead: int = 0
    ) -> None:
        self._numbers += self._index[run.step], _CODE[kind], self._index[other.step] if other else -1, ahead, time
        self._names.append(name)

    def _for_the_job(self, run: Run) -> Time:
        """Shares out the wait for all but machines and resources, and says when that is over."""
        time = ready(self._causes.plan, run)
        if time < run.start and (causes := self._causes.of_job(run, after=time)):
            for kind in _OF_THE_JOB:
                cause = max((c for c in causes if c.kind == kind), key=attrgetter("time"), default=None)
                if cause and (until := min(cause.time, run.start)) > time:
                    self._add(run, kind, float(until - time), cause.name, cause.other)
                    time = until
        return time

    def _for_the_plant(
        self, machine: str | None, amounts: Sequence[tuple[str, Amount]], runs: Sequence[Run], allowed: Sequence[Time]
    ) -> None:
        causes = self._causes
        begin, end = np.array(allowed, dtype=float), np.array([run.start for run in runs], dtype=float)
        layers = list(self._layers(machine, amounts, begin.min(), end.max()))
        covered = np.array([np.zeros(len(runs)), *(spans.within(begin, end) for _, _, spans in layers)])
        since, final = list(allowed), np.zeros(len(runs))
        unused = end - begin - covered[-1]
        frees = [
            causes.of_plant(run) if amounts or idle else ()
            for run, idle in zip(runs, (unused > 0).tolist(), strict=True)
        ]
        if unused.any():
            since = [
                max([time, *(c.time for c in free)]) if free else time
                for time, free in zip(allowed, frees, strict=True)
            ]
            last = np.array(since, dtype=float)
            final = np.where(unused > 0, end - last - (layers[-1][2].within(last, end) if layers else 0), 0)
        parts = np.diff(covered, axis=0).T.tolist()
        for run, time, free, times, free_since, gaps, rest in zip(
            runs, allowed, frees, parts, since, (unused - final).tolist(), final.tolist(), strict=True
        ):
            # With a resource that it starts on at once, the gaps were too short for want of that resource.
            wanted = next((c for c in free if c.kind == "resource" and is_prompt(run, c.time)), None) if gaps else None
            for (kind, name, _), part in zip(layers, times, strict=True):
                if wanted and kind == "resource" and name == wanted.name:
                    self._add(run, kind, part + gaps, name, wanted.other)
                elif part > 0:
                    self._share(run, time, free, kind, name, part)
            if gaps > 0 or rest > 0:
                self._unused(run, free_since, 0 if wanted else gaps, rest)
        for resource, amount in amounts:
            for run, full in zip(runs, self._resources[resource, amount][1].within(begin, end).tolist(), strict=True):
                self.crowded[run.step][resource] = full

    def _layers(
        self, machine: str | None, amounts: Sequence[tuple[str, Amount]], begin: float, end: float
    ) -> Iterator[_Layer]:
        if machine is not None and machine not in self._machines:
            self._machines[machine] = self._of_machine(machine)
        layers = self._machines[machine]
        yield from layers
        spans = layers[-1][2] if layers else Spans()
        for name, amount in amounts:
            if (name, amount) not in self._resources:
                breaks = Spans(self._breaks(self._plant.hours(None, (name,))))
                self._resources[name, amount] = breaks, Spans(self._causes.crowded(name, amount))
            for kind, own in zip(("break", "resource"), self._resources[name, amount], strict=True):
                yield kind, name, (spans := spans.union(own, begin, end))

    def _of_machine(self, machine: str) -> list[_Layer]:
        turns = self._causes.queues.turns[machine]
        self._ended[machine] = (
            sorted([turn.end for turn in turns]),
            [0, *accumulate([len(turn.runs) for turn in turns])],
        )
        own = {
            "break": self._breaks(self._plant.machines[machine].hours),
            "machine": [(turn.start, turn.end) for turn in turns],
            "blocked": [(turn.end, turn.release) for turn in turns if turn.release > turn.end],
            "changeover": [self._causes.changeover(machine, turn) for turn in turns if turn.changeover],
        }
        present = {kind: Spans(pairs) for kind, pairs in own.items() if pairs}
        unions = accumulate(present.values(), Spans.union)
        return [(kind, machine, spans) for kind, spans in zip(present, unions, strict=True)]

    def _breaks(self, hours: Hours) -> list[tuple[Time, Time]]:
        until = self._causes.makespan
        return hours.calendar(until).breaks(until)

    def _share(self, run: Run, allowed: Time, free: Sequence[Cause], kind: str, name: str | None, time: float) -> None:
        other, ahead = None, 0
        if kind == "resource":
            other = next((c.other for c in free if (c.kind, c.name) == (kind, name)), None)
        elif kind != "break":
            turn = self._causes.turn[run.step]
            other = turn.before.runs[0] if turn.before else None
            if kind == "machine":
                ends, counts = self._ended[name]
                ahead = max(0, counts[turn.place] - counts[bisect_right(ends, allowed)])
        self._add(run, kind, time, name, other, ahead)

    def _unused(self, run: Run, since: Time, gaps: float, rest: float) -> None:
        """Shares out the time in which all was free: `gaps` between other work, and the `rest` up to its start."""
        cause = None if rest <= 0 else Cause(0, "fit") if is_prompt(run, since) else self._causes.purpose(run)
        if (held := gaps if cause else gaps + rest) > 0:
            self._add(run, "held", held)
        if cause:
            self._add(run, cause.kind, rest, cause.name, cause.other)
