"""Each operation's wait, shared out among its causes.

Where several hold at once, the time goes to the first of: its job, dates and materials; its machine's breaks;
the machine's other work, blocking and changeovers; each resource's breaks and other work.
"""

from __future__ import annotations

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import accumulate
from typing import NamedTuple

import numpy as np

from ncsea.reference._calendar import Hours, Time
from ncsea.reference._causes import Cause, Causes, is_prompt
from ncsea.reference._plant import Amount, Step
from ncsea.reference._spans import Spans
from ncsea.reference._timing import Run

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


class Share(NamedTuple):
    """A part of a wait, in scaled time. `ahead` counts the operations that its machine did meanwhile."""

    kind: str
    time: float
    name: str | None = None
    other: Run | None = None
    ahead: int = 0


def ready(causes: Causes, run: Run) -> Time:
    """From when it counts as waiting: once the steps before it hand over, or from its job's release."""
    if not run.step.follows:
        return causes.plan.plant.jobs[run.step.job].release
    return max(cause.time for cause in causes.of_job(run) if cause.kind == "step")


class Waiting:
    """The shares of each run's wait, which add up to the time from `ready` to its start.

    `crowded` has for how long each of a run's resources had no room for it, whatever that time is put down to.
    """

    def __init__(self, causes: Causes) -> None:
        self._causes, self._plant = causes, causes.plan.plant
        self.shares: dict[Step, list[Share]] = {}
        self.crowded: dict[Step, dict[str, float]] = defaultdict(dict)
        self._machines: dict[str | None, list[_Layer]] = {None: []}
        self._resources: dict[tuple[str, Amount], tuple[Spans, Spans]] = {}
        self._ended: dict[str, tuple[list[Time], list[int]]] = {}
        alike = defaultdict(list)
        for step, run in causes.plan.runs.items():
            self.shares[step] = []
            if (allowed := self._for_the_job(run)) < run.start:
                alike[run.machine, causes.amounts(run)].append((run, allowed))
        for (machine, amounts), waiting in alike.items():
            begin, end = np.array([(allowed, run.start) for run, allowed in waiting], dtype=float).T
            frees = [causes.of_plant(run) for run, _ in waiting]
            last = [max([allowed, *(c.time for c in free)]) for (_, allowed), free in zip(waiting, frees, strict=True)]
            layers = [("", None, Spans()), *self._layers(machine, amounts, begin.min(), end.max())]
            covered = np.array([spans.within(begin, end) for _, _, spans in layers])
            since = np.array(last, dtype=float)
            final = end - since - layers[-1][2].within(since, end)
            earlier = end - begin - covered[-1] - final
            rows = zip(
                waiting, frees, last, np.diff(covered, axis=0).T.tolist(), earlier.tolist(), final.tolist(), strict=True
            )
            for (run, allowed), free, since_free, times, gaps, rest in rows:
                for (kind, name, _), time in zip(layers[1:], times, strict=True):
                    if time > 0:
                        self._add(run, self._share(run, allowed, free, kind, name, time))
                self._unused(run, free, since_free, gaps, rest)
            for resource, amount in amounts:
                full = self._resources[resource, amount][1].within(begin, end).tolist()
                for (run, _), time in zip(waiting, full, strict=True):
                    self.crowded[run.step][resource] = time

    def _for_the_job(self, run: Run) -> Time:
        """Shares out the wait for all but machines and resources, and says when that is over."""
        causes = self._causes.of_job(run)
        time = max((c.time for c in causes if c.kind == "step"), default=self._plant.jobs[run.step.job].release)
        if max(cause.time for cause in causes) > time:
            for kind in _OF_THE_JOB:
                cause = max((c for c in causes if c.kind == kind), key=lambda c: c.time, default=None)
                if cause and (until := min(cause.time, run.start)) > time:
                    self._add(run, Share(kind, float(until - time), cause.name, cause.other))
                    time = until
        return time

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
                breaks = self._breaks(self._plant.hours(None, (name,)))
                self._resources[name, amount] = breaks, Spans(self._causes.crowded(name, amount))
            for kind, own in zip(("break", "resource"), self._resources[name, amount], strict=True):
                yield kind, name, (spans := spans.union(own, begin, end))

    def _of_machine(self, machine: str) -> list[_Layer]:
        turns = self._causes.queues.turns[machine]
        self._ended[machine] = sorted(turn.end for turn in turns), [0, *accumulate(len(turn.runs) for turn in turns)]
        own = {
            "break": self._breaks(self._plant.machines[machine].hours),
            "machine": Spans((turn.start, turn.end) for turn in turns),
            "blocked": Spans((turn.end, turn.release) for turn in turns if turn.release > turn.end),
            "changeover": Spans(self._causes.changeover(machine, turn) for turn in turns if turn.changeover),
        }
        return [(kind, machine, spans) for kind, spans in zip(own, accumulate(own.values(), Spans.union), strict=True)]

    def _breaks(self, hours: Hours) -> Spans:
        until = self._causes.makespan
        return Spans(hours.calendar(until).breaks(until))

    def _share(self, run: Run, allowed: Time, free: list[Cause], kind: str, name: str | None, time: float) -> Share:
        if kind == "break":
            return Share(kind, time, name)
        if kind == "resource":
            return Share(kind, time, name, next((c.other for c in free if (c.kind, c.name) == (kind, name)), None))
        turn, ahead = self._causes.turn[run.step], 0
        if kind == "machine" and name is not None:
            ends, counts = self._ended[name]
            ahead = max(0, counts[turn.place] - counts[bisect_right(ends, allowed)])
        return Share(kind, time, name, turn.before.runs[0] if turn.before else None, ahead)

    def _unused(self, run: Run, free: list[Cause], since: Time, gaps: float, rest: float) -> None:
        """Shares out the time in which all was free: `gaps` between other work, and the `rest` up to its start."""
        if gaps > 0:
            # With a resource that it starts on at once, the gaps were too short for want of that resource.
            cause = next((c for c in free if c.kind == "resource" and is_prompt(run, c.time)), Cause(0, "held"))
            self._add(run, Share(cause.kind, gaps, cause.name, cause.other))
        if rest > 0:
            cause = Cause(0, "fit") if is_prompt(run, since) else self._causes.purpose(run) or Cause(0, "held")
            self._add(run, Share(cause.kind, rest, cause.name, cause.other))

    def _add(self, run: Run, share: Share) -> None:
        shares = self.shares[run.step]
        for place, known in enumerate(shares):
            if (known.kind, known.name) == (share.kind, share.name):
                shares[place] = known._replace(time=known.time + share.time)
                return
        shares.append(share)
