"""A result for the terminal: the schedules to choose from, how good they are, and what the user should know."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Sequence

from ncsea._solving.diagnosis import Wording
from ncsea._solving.repair import hurried
from ncsea._values.delivery import Delivery, delivery, has_paper_weights
from ncsea._values.origin import numbers_of
from ncsea.cli._terminal import say, table
from ncsea.result import Assignment, Change, Moves, Result, Schedule
from ncsea.shop import Shop

_ROWS = 6
_ALIKE = 0.05  # schedules are alike if they are nearer than this share of the front's range in both objectives
_CHANGES_LISTED = 20
_TELLING_GAP = 0.2  # a small gap vouches for the plan; a large one mostly shows that the bound is weak
_JOBS_NAMED = 3
_ON_PURPOSE = (
    "By the default weights early costs four times as much as late, so a low penalty makes jobs late on purpose; "
    "try --earliness-weight 0.1 --tardiness-weight 1."
)
_STOPS = {
    "time": "at the time limit",
    "evaluations": "with its budget spent",
    "proof": "with a proof",
    "request": "on request",
}
_KINDS = {
    "redone": "planned again",
    "added": "added",
    "cancelled": "cancelled",
    "route": "on another route",
    "machine": "on another machine",
    "order": "in another order",
    "resources": "with other resources",
    "start": "at another time",
    "end": "with another end",
}


def counted(count: int, thing: str) -> str:
    """Such as "1 job" or "1,200 jobs"."""
    return f"{count:,} {thing}{'s' * (count != 1)}"


def size_of(shop: Shop) -> str:
    """The numbers of jobs, operations and machines, and of resources if there are any."""
    counts = {"job": len(shop.jobs), "operation": shop.size, "machine": len(shop.machines)}
    counts |= {"resource": len(shop.resources)} if shop.resources else {}
    return ", ".join(counted(count, thing) for thing, count in counts.items())


def show(shop: Shop, result: Result, chosen: Schedule, *, every: bool = False, err: bool) -> None:
    """Prints a few schedules that differ, or `every` one. The chosen one is among them."""
    words, schedules = Wording(shop), result.schedules
    say(f"{shop.name}: {size_of(shop)}" if shop.name else size_of(shop), "", err=err)
    number = next(n for n, schedule in enumerate(schedules) if schedule is chosen)
    listed = range(len(schedules)) if every else _distinct(result, number)
    deliveries = {k: delivery(shop, schedules[k].operations) for k in listed}
    moves = {k: result.moves(schedules[k]) for k in listed if result.previous is not None}
    columns = {
        "Schedule": [str(k + 1) for k in listed],
        f"Makespan ({shop.unit}s)" if shop.unit else "Makespan": _aligned([schedules[k].makespan for k in listed]),
        "Ends": [words.when(schedules[k].makespan) for k in listed if shop.start],
        "Penalty": _aligned([schedules[k].penalty for k in listed]),
    }
    if any(job.due_window or job.deadline is not None for job in shop.jobs):
        columns["Late jobs"] = [f"{len(deliveries[k].late):,}" for k in listed]
        columns["Late by"] = _aligned([deliveries[k].lateness for k in listed], most=2)
        columns["Early jobs"] = [f"{len(deliveries[k].early):,}" for k in listed]
    columns["Other machine"] = [f"{len(moved.machine):,}" for moved in moves.values()]
    columns["Other order"] = [f"{len(moved.order):,}" for moved in moves.values()]
    columns[""] = [_marks(result, schedules[k], chosen) for k in listed]
    columns = {heading: cells for heading, cells in columns.items() if cells}
    table(list(columns), zip(*columns.values(), strict=True), left=[len(columns) - 1], err=err)
    if len(listed) < len(schedules):
        say(f"{len(listed)} of {len(schedules):,} schedules; --all lists them all.", err=err)
    say("", *_late_jobs(words, number, deliveries[number]), *_quality(result), err=err)
    if moves:
        _changes(result, number, moves[number], words, err)
    elif has_paper_weights(shop) and _is_late_on_purpose(shop, (chosen, schedules[-1])):
        say(_ON_PURPOSE, err=err)


def _distinct(result: Result, chosen: int) -> list[int]:
    """The chosen and the recommended, both ends, and then in turn whichever is least like those."""
    front = result.front
    if len(front) <= _ROWS:
        return list(range(len(front)))
    wide, high = (max(values) - min(values) or 1 for values in zip(*front, strict=True))
    cheapest = min(range(len(front)), key=lambda k: front[k][::-1])
    taken = {chosen, 0, cheapest, *(k for k, s in enumerate(result.schedules) if s is result.recommended)}

    def apart(k: int) -> float:
        return min(max(abs(front[k][0] - front[t][0]) / wide, abs(front[k][1] - front[t][1]) / high) for t in taken)

    while len(taken) < _ROWS and apart(farthest := max(range(len(front)), key=apart)) >= _ALIKE:
        taken.add(farthest)
    return sorted(taken)


def _marks(result: Result, schedule: Schedule, chosen: Schedule) -> str:
    marks = {
        "infeasible": not schedule.feasible,
        "recommended": schedule is result.recommended and len(result.schedules) > 1,
        "chosen": schedule is chosen is not result.recommended,
    }
    return ", ".join(word for word, applies in marks.items() if applies)


def _aligned(values: Sequence[float], most: int = 4) -> list[str]:
    """Numbers with the same decimal places: as few as show them all."""
    places = next((n for n in range(most) if all(round(value, n) == value for value in values)), most)
    return [f"{value:.{places}f}" for value in values]


def _late_jobs(words: Wording, number: int, delivered: Delivery) -> list[str]:
    worst = sorted(delivered.late.items(), key=lambda late: -late[1])
    named = ", ".join(f"{job} by {words.between(0, round(by, 4))}" for job, by in worst[:_JOBS_NAMED])
    more = f" and {len(worst) - _JOBS_NAMED:,} more" * (len(worst) > _JOBS_NAMED)
    return [f"Late in schedule {number + 1}: {named}{more}."] if worst else []


def _is_late_on_purpose(shop: Shop, schedules: Iterable[Schedule]) -> bool:
    """Whether a job of these schedules would be less late if no work were held back for its window."""
    late = ((schedule, delivery(shop, schedule.operations).lateness) for schedule in schedules)
    return any(delivery(shop, hurried(shop, schedule).operations).lateness < by for schedule, by in late if by)


def _quality(result: Result) -> list[str]:
    lines = []
    if result.proven and result.feasible:
        lines.append("The front is proven: no schedule improves on it.")
    elif result.bounds is not None and result.feasible:
        makespan, penalty = map(min, zip(*result.front, strict=True))
        ends = {"makespan": (result.bounds.makespan, makespan), "penalty": (result.bounds.penalty, penalty)}
        if told := [f"{name} {_gap(bound, best)}" for name, (bound, best) in ends.items() if bound > 0]:
            lines.append(f"Lower bound{'s' * (len(told) > 1)}: {', '.join(told)}.")
    if (run := result.run) is not None:
        lines.append(
            f"{run.algorithm}, seed {run.seed}: {counted(run.evaluations, 'evaluation')} "
            f"in {run.seconds:.1f} s, stopped {_STOPS.get(run.stopped_by, run.stopped_by)}."
        )
    return lines


def _gap(bound: float, best: float) -> str:
    if best <= bound:
        return f"{_aligned((bound,))[0]} (reached)"
    gap = max((best - bound) / best, 0.001)
    return _aligned((bound,))[0] + (f" (gap {gap:.1%})" if gap <= _TELLING_GAP else "")


def _changes(result: Result, index: int, moves: Moves, words: Wording, err: bool) -> None:
    rank, turned, numbers = list(_KINDS), set(moves.order), numbers_of(words.shop)

    def kind(change: Change) -> str:
        return "order" if change[:2] in turned and change.kind in ("start", "end", "resources") else change.kind

    changes = result.changes(schedule := result.schedules[index])
    if overtaken := turned - {change[:2] for change in changes}:  # these keep their times, but not their turn
        changes += [Change(a.job, a.step, "start", a, a) for a in schedule.operations if a[:2] in overtaken]
    changes.sort(key=lambda change: rank.index(kind(change)))
    kinds = ", ".join(f"{count:,} {_KINDS[key]}" for key, count in Counter(map(kind, changes)).items())
    what = f"{counted(len(changes), 'operation')}: {kinds}" if changes else "nothing"
    say("", f"From {words.when(result.now or 0)}, schedule {index + 1} changes {what}.", err=err)
    if moves.late:
        more = f" and {len(moves.late) - _CHANGES_LISTED:,} more" * (len(moves.late) > _CHANGES_LISTED)
        say(f"Newly late: {', '.join(moves.late[:_CHANGES_LISTED])}{more}.", err=err)
    if not changes:
        return

    def placed(a: Assignment | None) -> str:
        if a is None:
            return ""
        return ", ".join(filter(None, [a.machine, *a.resources, f"{words.when(a.start)} to {words.when(a.end)}"]))

    def step(change: Change) -> str:
        row = change.after or change.before
        own = numbers.get((change.job, row.route if row else None), ())
        return str(own[change.step - 1] if change.step <= len(own) else change.step)

    rows = [[c.job, step(c), _KINDS[kind(c)], placed(c.before), placed(c.after)] for c in changes[:_CHANGES_LISTED]]
    say("", err=err)
    table(["Job", "Step", "Change", "Was", "Is"], rows, left=[0, 2, 3, 4], err=err)
    if len(changes) > _CHANGES_LISTED:
        say(f"and {len(changes) - _CHANGES_LISTED:,} more", err=err)
