"""What a replanned schedule inherits: the work that started before now."""

from __future__ import annotations

from graphlib import TopologicalSorter

from ncsea._values.numbers import number
from ncsea.errors import InputError, shown
from ncsea.reference import _order, _timing
from ncsea.reference._calendar import Time
from ncsea.reference._plan import Plan
from ncsea.reference._plant import Plant, Step
from ncsea.reference._timing import Run
from ncsea.reference._violation import Rule
from ncsea.result import Assignment, Schedule


class History:
    """The runs that had started by `now` in the previous schedule; none if there was no replanning.

    The past is replayed in the shop as it is now. What cannot have started as planned does not stand.
    """

    def __init__(self, plant: Plant, now: float | None, previous: Schedule | None) -> None:
        self._plant = plant
        self.now: Time | None = None
        self._kept = Plan(plant)
        if now is None and previous is None:
            return
        if now is None or not isinstance(previous, Schedule):
            raise InputError("a replanned schedule needs both now and previous, the Schedule that it replaces")
        self.now = plant.exact(number(now, "now"))
        assemblies = TopologicalSorter({name: job.after for name, job in plant.jobs.items()})
        rank = {name: position for position, name in enumerate(assemblies.static_order())}
        planned = [
            (step, old)
            for old in previous.operations
            if (step := plant.step(old.job, old.route, old.step)) and plant.exact(old.start) < self.now
        ]
        last: dict[str | None, Run] = {}
        as_planned: dict[str | None, bool] = {}
        for step, old in sorted(planned, key=lambda pair: (*pair[1][3:5], rank[pair[0].job], pair[0].number)):
            run = self._replayed(step, old, last.get(old.machine), as_planned.get(old.machine, True))
            as_planned[old.machine] = run is not None and run.end <= plant.exact(old.end)
            if run is not None:
                self._kept.add(run)
                last[old.machine] = run

    def _replayed(self, step: Step, old: Assignment, before: Run | None, as_planned: bool) -> Run | None:
        """How a planned run went, after `before` on its machine; None if it cannot have started."""
        plant, kept, start = self._plant, self._kept, self._plant.exact(old.start)
        if old.machine not in step.times or step.pinned_machine not in (None, old.machine):
            return None
        parts = (way for part in plant.jobs[step.job].after for way in plant.jobs[part].ways.values())
        if any(other not in kept.runs for other in (*step.follows, *(way.steps[-1] for way in parts))):
            return None
        ready = [step.pinned_start or 0, *(bound.time for bound in _order.waits(kept, step, old.machine))]
        if before and old.machine is not None:  # a changeover that followed the plan is taken as done
            families = before.step.operation.family, step.operation.family
            ready.append(
                before.end if as_planned else plant.machines[old.machine].ready(families[0], before.end, families[1])
            )
        run = _timing.run(plant, step, old.machine, start, old.resources)
        whole = run.task.pausable or run.end == start + run.task.setup + run.task.work
        return run._replace(past=True) if max(ready) <= start == run.task.opening.run(start, 0)[0] and whole else None

    def judge(
        self, step: Step, machine: str | None, start: Time, resources: tuple[str, ...]
    ) -> tuple[Run | None, tuple[Rule, str] | None]:
        """The past run that an assignment repeats, if any, and the rule that it breaks, if any."""
        if self.now is None:
            return None, None
        plain, kept = self._plant.plain, self._kept.runs.get(step)
        if kept is None:
            early = f"it starts at {plain(start)}, before the replanning at {plain(self.now)}"
            return None, ("now", early) if start < self.now else None
        if (machine, start, resources) == (kept.machine, kept.start, kept.resources):
            return kept, None
        return None, (
            "history",
            f"it has moved, but had started on {shown(kept.machine)} at {plain(kept.start)}",
        )
