"""A result for the terminal: the front, how good it is, and what the user should know."""

from __future__ import annotations

from collections import Counter

from ncsea._solving.diagnosis import Wording
from ncsea.cli._terminal import say, table
from ncsea.result import Assignment, Result, Schedule
from ncsea.shop import Shop

_CHANGES_LISTED = 20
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
    "machine": "on another machine",
    "start": "at another time",
    "end": "with another end",
}


def counted(count: int, thing: str) -> str:
    """Such as "1 job" or "1,200 jobs"."""
    return f"{count:,} {thing}{'s' * (count != 1)}"


def size_of(shop: Shop) -> str:
    """The numbers of jobs, operations and machines."""
    counts = {"job": len(shop.jobs), "operation": shop.size, "machine": len(shop.machines)}
    return ", ".join(counted(count, thing) for thing, count in counts.items())


def show(shop: Shop, result: Result, chosen: Schedule, *, err: bool) -> None:
    """Prints the front, in which the chosen schedule is marked."""
    words, knee = Wording(shop), result.knee
    say(f"{shop.name}: {size_of(shop)}" if shop.name else size_of(shop), "", err=err)
    dated = shop.start is not None
    makespans, penalties = (_aligned(values) for values in zip(*result.front, strict=True))
    rows = []
    for index, schedule in enumerate(result.schedules):
        marks = {
            "infeasible": not schedule.feasible,
            "knee": schedule is knee and len(result.schedules) > 1,
            "chosen": schedule is chosen is not knee,
        }
        ends = [words.when(schedule.makespan)] * dated
        mark = ", ".join(word for word, applies in marks.items() if applies)
        rows.append([str(index + 1), makespans[index], *ends, penalties[index], mark])
    headings = [
        "Schedule",
        f"Makespan ({shop.unit}s)" if shop.unit else "Makespan",
        *["Ends"] * dated,
        "Penalty",
        "",
    ]
    table(headings, rows, left=[len(headings) - 1], err=err)
    say("", *_quality(result), err=err)
    if result.previous is not None:
        _changes(result, chosen, words, err)


def _aligned(values: tuple[float, ...]) -> list[str]:
    """Numbers with the same decimal places: as few as show them all, up to four."""
    places = next((n for n in range(4) if all(round(value, n) == value for value in values)), 4)
    return [f"{value:.{places}f}" for value in values]


def _quality(result: Result) -> list[str]:
    lines = []
    if result.proven and result.feasible:
        lines.append("The front is proven: no schedule improves on it.")
    elif result.bounds is not None and result.feasible:
        makespan, penalty = map(min, zip(*result.front, strict=True))
        bounds = result.bounds
        lines.append(
            f"Lower bounds: makespan {_gap(bounds.makespan, makespan)}, penalty {_gap(bounds.penalty, penalty)}."
        )
    if (run := result.run) is not None:
        lines.append(
            f"{run.algorithm}, seed {run.seed}: {counted(run.evaluations, 'evaluation')} "
            f"in {run.seconds:.1f} s, stopped {_STOPS.get(run.stopped_by, run.stopped_by)}."
        )
    return lines


def _gap(bound: float, best: float) -> str:
    gap = "reached" if best <= bound else f"gap {max((best - bound) / best, 0.001):.1%}"
    return f"{_aligned((bound,))[0]} ({gap})"


def _changes(result: Result, chosen: Schedule, words: Wording, err: bool) -> None:
    order = list(_KINDS)
    changes = sorted(result.changes(chosen), key=lambda change: order.index(change.kind))
    number = next(n for n, schedule in enumerate(result.schedules, 1) if schedule is chosen)
    kinds = ", ".join(f"{count:,} {_KINDS[kind]}" for kind, count in Counter(c.kind for c in changes).items())
    what = f"{counted(len(changes), 'operation')}: {kinds}" if changes else "nothing"
    say("", f"From {words.when(result.now or 0)}, schedule {number} changes {what}.", err=err)
    if not changes:
        return

    def placed(a: Assignment | None) -> str:
        return "" if a is None else f"{a.machine}, {words.when(a.start)} to {words.when(a.end)}"

    rows = [[c.job, str(c.step), _KINDS[c.kind], placed(c.before), placed(c.after)] for c in changes[:_CHANGES_LISTED]]
    say("", err=err)
    table(["Job", "Step", "Change", "Was", "Is"], rows, left=[0, 2, 3, 4], err=err)
    if len(changes) > _CHANGES_LISTED:
        say(f"and {len(changes) - _CHANGES_LISTED:,} more", err=err)
