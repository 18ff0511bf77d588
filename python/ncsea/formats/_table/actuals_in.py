"""What the floor reports, read from a table: starts, ends and the work that is left."""

from __future__ import annotations

from collections import defaultdict
from dataclasses import replace
from datetime import date, datetime
from fractions import Fraction
from typing import Any

from ncsea._solving.actuals import length
from ncsea._values import derived, steps
from ncsea._values.numbers import exact, plain
from ncsea.errors import InputError, shown, suggestion
from ncsea.formats._table import plan_in, values, vocabulary
from ncsea.formats._table.columns import Reader, Table
from ncsea.formats._table.plan_in import Place
from ncsea.result import Actual
from ncsea.shop import Job, Operation, Shop

_SHARES = ("percent complete", "percent done", "percent", "complete", "done", "progress", "fortschritt", "进度")
_WORDS = plan_in.WORDS | {vocabulary.folded(word): ("percent", rank) for rank, word in enumerate(_SHARES)}
_SPACED = 10  # where a shop's numbers begin this high, a lower one is a position, and no step that has left
_STATES = {
    word: state
    for state, words in {
        "done": "done complete completed finished closed confirmed cnf yes y x true fertig erledigt terminé 已完成",
        "running": "running started inprogress inprocess active partial pcnf wip paused interrupted läuft 进行中",
        "waiting": "waiting notstarted open planned queued released rel ready pending no n false offen 未开始",
    }.items()
    for word in words.split()
}


def read(reader: Reader, shop: Shop) -> list[Actual]:
    """One actual for each step. Several bookings of a step are joined."""
    table = Table(plan_in.sheet_of(reader, "Actuals", "Operations"), _WORDS, reader)
    actual = "actual_start" in table or "actual_end" in table  # then "start" and "end" are the plan's
    start, end = ("actual_start", "actual_end") if actual else ("start", "end")
    table.require("job", *["step"] * ("operation" not in table))
    if not any(key in table for key in (start, end, "remaining", "status", "percent")):
        table.require("start", "end")
    reader.problems.settle()
    places, jobs = plan_in.places(table, shop), {job.name: job for job in shop.jobs}
    by_position = not any(_numbered(jobs[p.job], p) for p in places if p.job in jobs)
    cells = zip(
        places, _moments(table, start, shop), _moments(table, end, shop), table.durations("remaining"),
        table.read("status", _state), _shares(table), strict=True,
    )  # fmt: skip
    machines, bookings = {machine.name for machine in shop.machines}, defaultdict(list)
    for row, (place, began, ended, left, state, share) in enumerate(cells):
        if row in table.faulty:
            continue
        if place.job is None or (place.number is None and place.name is None):
            key = "job" if place.job is None else "step" if "step" in table else "operation"
            table.error(row, key, f"the {key} is missing")
        elif place.job not in jobs:
            bookings[place.job, row].append(Actual(place.job, 1, place.machine, began, ended))
        elif place.machine is not None and place.machine not in machines:
            table.error(row, "machine", f"unknown machine {shown(place.machine)}{suggestion(place.machine, machines)}")
        elif isinstance(began, int | float) and isinstance(ended, int | float) and ended < began:
            table.error(row, end, "it ends before it starts")
        elif found := _step(
            table, row, jobs[place.job], place, by_position, finished=ended is not None or state == "done"
        ):
            route, step, operation = found
            if left is None and share is not None and (share or began is not None):
                left = Fraction(round(exact(length(operation, place.machine)) * (1 - share) * 1000), 1000)
            if state == "done":
                left = 0
            elif state == "running" and (began, left) == (None, None):
                table.error(row, start, "it is running, so it needs a start or its remaining work")
            elif state == "waiting" and not actual and "status" in table:  # its times are only planned
                began = ended = left = None
            elif left and (began, ended, state, share) == (None,) * 4 and left >= length(operation, place.machine):
                left = None  # an export lists all the work of a step that has not begun as remaining
            if state == "running" and left is None:
                ended = None
            rest = None if left is None else plain(left)
            bookings[place.job, step].append(
                Actual(
                    place.job, step, place.machine, began, ended, remaining=rest, resources=place.resources, route=route
                )
            )
    table.finish()
    reader.problems.settle()
    return [_joined(listed, shop) for listed in bookings.values()]


def _moments(table: Table, key: str, shop: Shop) -> list[float | date | None]:
    """A day without a time stays a day, within which the plan decides."""
    spans = table.spans(key)
    return [span and (plain(span[0]) if span[0] == span[1] else shop.date(plain(span[0])).date()) for span in spans]


def _state(cell: Any) -> str:
    text = values.name(cell)
    found = [_STATES.get(vocabulary.folded(word)) for word in (text, *text.split())]
    if state := found[0] or next((state for state in ("done", "running", "waiting") if state in found), None):
        return state
    raise InputError(f"expected done, running or waiting, not {shown(cell)}")


def _shares(table: Table) -> list[Fraction | None]:
    """The share that is done, from a percentage, a spreadsheet's fraction, or yes and no."""
    mark = table.mark("percent")

    def parse(cell: Any) -> tuple[Fraction, bool]:
        text = values.name(cell)
        if (state := _STATES.get(vocabulary.folded(text))) in ("done", "waiting"):
            return Fraction(100 * (state == "done")), True
        amount = values.amount(text.removesuffix("%").strip(), mark)
        if amount > 100:
            raise InputError(f"expected a percentage up to 100, not {shown(cell)}")
        return Fraction(amount), text.endswith("%")

    cells = table.read("percent", parse)
    whole = 100 if any(cell[0] > 1 for cell in cells if cell and not cell[1]) else 1
    return [cell and cell[0] / (100 if cell[1] else whole) for cell in cells]


def _numbered(job: Job, place: Place) -> list[tuple[str | None, int, Operation]]:
    """The steps that have a row's number, or its name if it has no number."""
    return [
        (route, step, operation)
        for route, listed in derived.routes(job)
        for step, operation in enumerate(listed, 1)
        if (operation.name == place.name if place.number is None else steps.number_of(operation, step) == place.number)
    ]


def _step(
    table: Table, row: int, job: Job, place: Place, by_position: bool, *, finished: bool
) -> tuple[str | None, int, Operation] | None:
    """The step that a row reports on. Its route is left open unless the row tells it."""
    found = _numbered(job, place)
    numbers = sorted({steps.number_of(o, n) for _, listed in derived.routes(job) for n, o in enumerate(listed, 1)})
    if by_position and place.number is not None and place.number < _SPACED <= numbers[0]:
        ways = derived.routes(job)
        found = [(r, n, o) for r, listed in ways for n, o in enumerate(listed, 1) if n == place.number]
        found = [entry for entry in found if place.machine in (None, *entry[2].times)]
    if job.routes and place.route is not None:
        if place.route not in (names := [route.name for route in job.routes if route.name]):
            table.error(row, "route", f"the job has no route {shown(place.route)}{suggestion(place.route, names)}")
            return None
        found = [entry for entry in found if entry[0] == place.route]
    for fits in (lambda o: o.name == place.name, lambda o: place.machine in o.times):
        found = [entry for entry in found if fits(entry[2])] or found
    if len({step for _, step, _ in found}) == 1:
        return found[0] if len(found) == 1 else (None, *found[0][1:])
    if found:
        table.error(row, "step", "several steps of the job fit; name the operation, its machine or its route")
    elif finished and place.number is not None and place.number < numbers[0]:
        table.reader.problems.note(table.sheet, "finished steps that are no longer in the shop are left out")
    else:
        key, what = ("operation", place.name) if place.number is None else ("step", place.number)
        has = ", ".join(f"{number:g}" for number in numbers[:20])
        table.error(row, key, f"job {shown(job.name)} has no {key} {shown(what)}; its steps are {has}")
    return None


def _joined(bookings: list[Actual], shop: Shop) -> Actual:
    """From the first start to the last booking, which says where it runs and whether it has ended."""
    begun = [b for b in bookings if (b.start, b.end, b.remaining) != (None, None, None)] or bookings

    def time(value: float | date | datetime | None) -> float:
        return float("inf") if value is None else shop.time(value) if isinstance(value, date) else value

    last = max(reversed(begun), key=lambda booking: (time(booking.end), time(booking.start)))
    return replace(last, start=min((booking.start for booking in begun), key=time))
