"""The rules that hold between runs: within a job, between jobs, and on a machine.

A run that is `past` has happened, so it breaks none of them; later work must still respect it.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import groupby
from operator import attrgetter

from ncsea._values.numbers import plain
from ncsea.errors import shown
from ncsea.reference._objectives import Run, excess, past_deadline, past_pin, penalty
from ncsea.reference._plant import Order, Plant, Step
from ncsea.reference._ties import Tie
from ncsea.reference._violation import Violation, broken, named


def job_rules(plant: Plant, runs: Mapping[Step, Run]) -> Iterator[Violation]:
    """Releases, assemblies, the order of a job's operations, lags and pins."""
    for job in plant.jobs.values():
        before = None
        for step in job.steps:
            if (run := runs.get(step)) is None:
                continue
            if not run.past:
                if before is None:
                    yield from _first_step(plant, job, run, runs)
                elif run.start < before.end + before.step.lag:
                    yield _too_soon(plant, before, run)
                if step.pinned_machine is not None:
                    yield from _pin(plant, run)
            before = run


def _first_step(plant: Plant, job: Order, run: Run, runs: Mapping[Step, Run]) -> Iterator[Violation]:
    if run.start < job.release:
        what = f"the job's release at {plant.plain(job.release)}" if job.release else "the plan begins at 0"
        yield broken("release", run, f"it starts at {plant.plain(run.start)}, before {what}")
    for part in job.after:
        if (last := runs.get(plant.jobs[part].steps[-1])) and run.start < last.end:
            what = f"job {shown(part)} ends at {plant.plain(last.end)}"
            yield broken("after", run, f"it starts at {plant.plain(run.start)}, before {what}")


def _too_soon(plant: Plant, before: Run, run: Run) -> Violation:
    starts, number = f"it starts at {plant.plain(run.start)}, before", before.step.number
    if run.start < before.end:
        return broken("order", run, f"{starts} step {number} ends at {plant.plain(before.end)}")
    over = plant.plain(before.end + before.step.lag)
    return broken("lag", run, f"{starts} the lag after step {number} is over at {over}")


def _pin(plant: Plant, run: Run) -> Iterator[Violation]:
    machine, start = run.step.pinned_machine, run.step.pinned_start
    if run.machine != machine:
        yield broken("pin", run, f"it is on {shown(run.machine)}, but pinned to {shown(machine)}")
    if start is not None and run.start != start:
        message = f"it starts at {plant.plain(run.start)}, but is pinned to {plant.plain(start)}"
        yield broken("late_pin" if past_pin(run) else "pin", run, message)


def machine_rules(plant: Plant, runs: Iterable[Run]) -> Iterator[Violation]:
    """One operation at a time, with room for each changeover."""
    queues = defaultdict(list)
    for run in runs:
        queues[run.machine].append(run)
    for name, machine in plant.machines.items():
        queue = sorted(queues[name], key=attrgetter("start", "end"))
        clear: list[Run] = []
        for run in queue:
            if clear and run.start < clear[-1].end and not run.past:
                busy = f"{shown(name)} is busy with {named(clear[-1])} until {plant.plain(clear[-1].end)}"
                yield broken("overlap", run, f"it starts at {plant.plain(run.start)}, but {busy}")
                if run.end > clear[-1].end:
                    clear.append(run)
            elif not clear or run.end >= clear[-1].end:
                clear.append(run)
        if machine.setups:
            yield from _changeovers(plant, clear)


def _changeovers(plant: Plant, queue: Sequence[Run]) -> Iterator[Violation]:
    before: Sequence[Run] = ()  # each run that may have been the machine's last
    for start, together in groupby(queue, attrgetter("start")):
        runs = list(together)
        final, machine = runs[-1], plant.machines[runs[0].machine]
        endings = [final] if final.end > start else runs
        if not final.past and not any(run.end > start for run in (*before, *runs[:-1])):
            first = {
                family
                for family in {run.step.family for run in runs}
                if not before or any(machine.ready(b.step.family, b.end, family) <= start for b in before)
            }
            if not first:
                yield _no_room(plant, before[0], runs[0])
            elif len(runs) > 1:
                tie = Tie(plant, runs)
                if found := tie.endings(first):
                    endings = found
                else:
                    yield _no_order(plant, runs, tie.gave_up)
        before = list({run.step.family: run for run in endings}.values())


def _no_room(plant: Plant, before: Run, run: Run) -> Violation:
    families = before.step.family, run.step.family
    ready = plant.machines[run.machine].ready(families[0], before.end, families[1])
    return broken(
        "changeover",
        run,
        f"it starts at {plant.plain(run.start)}, but the changeover of {shown(run.machine)} from "
        f"{shown(families[0])} to {shown(families[1])}, after {named(before)}, lasts until {plant.plain(ready)}",
    )


def _no_order(plant: Plant, runs: Sequence[Run], gave_up: bool) -> Violation:
    verdict = "none of the many orders that were tried" if gave_up else "no order of them"
    return broken(
        "changeover",
        runs[-1],
        f"it is one of {len(runs)} operations that start on {shown(runs[0].machine)} at "
        f"{plant.plain(runs[0].start)}, and {verdict} leaves room for the changeovers",
    )


def limits(plant: Plant, runs: Mapping[Step, Run]) -> Iterator[Violation]:
    """Deadlines and the penalty limit."""
    for name, job in plant.jobs.items():
        if (last := runs.get(job.steps[-1])) and (late := past_deadline(plant, last)):
            end, by, deadline = map(plant.plain, (last.end, late, last.end - late))
            yield Violation("deadline", f"it ends at {end}, {by} after its deadline of {deadline}", job=name)
    total = penalty(plant, runs)
    if above := excess(plant, total):
        limit = plant.shop.penalty_limit
        yield Violation("penalty_limit", f"the penalty is {plain(total)}, {plain(above)} above the limit of {limit}")
