"""What a replanned schedule inherits: the work that started before now."""

from __future__ import annotations

from graphlib import TopologicalSorter

from ncsea._values.numbers import number
from ncsea.errors import InputError, shown
from ncsea.reference._calendar import Time
from ncsea.reference._objectives import Run
from ncsea.reference._plant import Plant, Step
from ncsea.reference._violation import Rule
from ncsea.result import Schedule


class History:
    """The runs that had started by `now` in the previous schedule; none if there was no replanning.

    The past is replayed in the shop as it is now. What cannot have started as planned does not stand.
    """

    def __init__(self, plant: Plant, now: float | None, previous: Schedule | None) -> None:
        self._plant = plant
        self._now: Time | None = None
        self._kept: dict[Step, Run] = {}
        if now is None and previous is None:
            return
        if now is None or not isinstance(previous, Schedule):
            raise InputError("a replanned schedule needs both now and previous, the Schedule that it replaces")
        self._now = plant.exact(number(now, "now"))
        assemblies = TopologicalSorter({name: job.after for name, job in plant.jobs.items()})
        rank = {name: position for position, name in enumerate(assemblies.static_order())}
        planned = [
            Run(step, old.machine, plant.exact(old.start), plant.exact(old.end))
            for old in previous.operations
            if (step := plant.steps.get((old.job, old.step))) and plant.exact(old.start) < self._now
        ]
        last: dict[str, Run] = {}
        as_planned: dict[str, bool] = {}
        for old in sorted(planned, key=lambda run: (run.start, run.end, rank[run.step.job], run.step.number)):
            run = self._replayed(old, last.get(old.machine), as_planned.get(old.machine, True))
            as_planned[old.machine] = run is not None and run.end <= old.end
            if run is not None:
                self._kept[old.step] = last[old.machine] = run

    def _replayed(self, old: Run, before: Run | None, as_planned: bool) -> Run | None:
        """How a planned run went, after `before` on its machine; None if it cannot have started."""
        step, job = old.step, self._plant.jobs[old.step.job]
        if old.machine not in step.times or step.pinned_machine not in (None, old.machine):
            return None
        machine = self._plant.machines[old.machine]
        waits_for = [(self._plant.jobs[part].steps[-1], 0) for part in job.after] if step.number == 1 else []
        waits = [*waits_for, *((s, s.lag) for s in job.steps[max(0, step.number - 2) : step.number - 1])]
        if any(other not in self._kept for other, _ in waits):
            return None
        ready = [self._kept[other].end + lag for other, lag in waits]
        ready += [job.release if step.number == 1 else 0, step.pinned_start or 0]
        if before is not None:  # a changeover that followed the plan is taken as done
            ready.append(before.end if as_planned else machine.ready(before.step.family, before.end, step.family))
        start, end = machine.run(old.start, step.times[old.machine])
        whole = step.pausable or end == start + step.times[old.machine]
        return old._replace(end=end, past=True) if max(ready) <= old.start == start and whole else None

    def judge(self, step: Step, machine: str, start: Time) -> tuple[Run | None, tuple[Rule, str] | None]:
        """The past run that an assignment repeats, if any, and the rule that it breaks, if any."""
        if self._now is None:
            return None, None
        plain, kept = self._plant.plain, self._kept.get(step)
        if kept is None:
            early = f"it starts at {plain(start)}, before the replanning at {plain(self._now)}"
            return None, ("now", early) if start < self._now else None
        if (machine, start) == (kept.machine, kept.start):
            return kept, None
        return None, (
            "history",
            f"it has moved, but had started on {shown(kept.machine)} at {plain(kept.start)}",
        )
