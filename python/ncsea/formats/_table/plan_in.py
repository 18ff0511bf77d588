"""A plan read back from a table, perhaps after it was edited by hand."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from ncsea import reference
from ncsea._values import steps
from ncsea._values.numbers import plain
from ncsea._values.origin import Origin
from ncsea._values.steps import Label
from ncsea.errors import InputError
from ncsea.formats._table import vocabulary
from ncsea.formats._table.columns import Reader, Table, filled_down
from ncsea.formats._table.grid import Sheet, trimmed
from ncsea.result import Actual, Assignment, Result, Schedule
from ncsea.shop import Shop


def _words(**headings: str) -> vocabulary.Words:
    listed = ((key, [key, *others.split(", ")]) for key, others in headings.items())
    return {vocabulary.folded(word): (key, rank) for key, words in listed for rank, word in enumerate(words)}


WORDS = (
    _words(route="routing", resources="needs", remaining="remaining time, time left", status="state")
    | vocabulary.PLAN
    | _words(
        actual_start="started, started at, start actual, real start, ist-beginn, ist-start, début réel, inicio real, "
        "实际开始, 实际开始时间",
        remaining_then="remaining then",
        actual_end="actual finish, ended, end actual, real end, ist-ende, fin réelle, fin real, 实际结束, 实际结束时间",
    )
)


class Place(NamedTuple):
    """What a row says of its operation, in the shop's own spelling."""

    job: str | None
    number: float | None
    name: str | None
    machine: str | None
    resources: Sequence[str]
    route: str | None


def sheet_of(reader: Reader, *names: str) -> Sheet:
    """The sheet with the first of these names, or the only one."""
    by_name = {vocabulary.folded(sheet.name): sheet for sheet in reader.sheets}
    found = [by_name[name.casefold()] for name in names if name.casefold() in by_name]
    if not found and len(reader.sheets) > 1:
        raise InputError(f"the workbook has no sheet {names[0]!r}")
    return (found or reader.sheets)[0]


def places(table: Table, shop: Shop) -> list[Place]:
    """Cells are trimmed, and a shop's names need not be."""

    def spelled(cells: Iterable[str | None], names: Iterable[str | None]) -> list[str | None]:
        own = {trimmed(name): name for name in names}
        return [own.get(cell, cell) for cell in cells]

    jobs = spelled(filled_down(table.names("job")), (job.name for job in shop.jobs))
    machines = spelled(table.names("machine"), (machine.name for machine in shop.machines))
    routes = spelled(table.names("route"), (route.name for job in shop.jobs for route in job.routes))
    known = {trimmed(resource.name): resource.name for resource in shop.resources}
    staff = [_resources(cell, known) if known else () for cell in table.names("resources")]
    numbers = [None if number is None else plain(number) for number in table.numbers("step")]
    return list(map(Place, jobs, numbers, table.names("operation"), machines, staff, routes))


def _resources(cell: str | None, known: dict[str, str]) -> Sequence[str]:
    if cell is None or cell in known:
        return () if cell is None else (known[cell],)

    def parted(mark: str) -> list[str]:
        parts = re.findall(rf'\s*"((?:[^"]|"")*)"|([^{mark}\r\n]+)', cell)  # a new line parts names too
        return [name for quoted, bare in parts if (name := trimmed(quoted.replace('""', '"') or bare))]

    names = max(map(parted, ",|;"), key=lambda names: sum(name in known for name in names))
    return [known.get(name, name) for name in names]


def read(reader: Reader, shop: Shop) -> Result:
    """The one schedule in the sheet 'Operations'. Its makespan and penalty are worked out, not read."""
    table = Table(sheet_of(reader, "Operations"), WORDS, reader)
    for key in ("start", "end"):
        if key not in table and f"actual_{key}" in table:
            table.columns[key] = table.columns.pop(f"actual_{key}")
    if "start" not in table and vocabulary.count_known(table.header, vocabulary.ROUTING) > len(table.columns):
        raise InputError("this is a shop, where a plan is expected")
    table.require("job", "step", *["machine"] * bool(shop.machines), "start", "end")
    reader.problems.settle()
    numbered = _rows(table, shop)
    rows, left = list(numbered.values()), table.durations("remaining_then")
    now = next((plain(span[0]) for span in table.spans("replanned_at") if span), None)
    if any(cell is not None for key in ("actual_start", "actual_end", "remaining") for cell in table.cells(key)):
        reader.problems.note(table.sheet, "its actual times count only if the file is given as the actuals too")
    table.spare.clear()
    table.finish()
    reader.problems.settle()
    past = actuals = None
    if now is not None:
        if now < 0:  # the shop's start has moved on since
            now, left = 0, [None] * len(left)
        past = Schedule(makespan=0, penalty=0, operations=[row for row in rows if row.start < now])
        actuals = [
            Actual(*row, remaining=plain(rest) if (rest := left[n]) else None, resources=row.resources, route=row.route)
            for n, row in numbered.items()
            if row.start < now or left[n]
        ]
    score = reference.measure(shop, rows, now=now, previous=past, actuals=actuals)
    schedule = Schedule(makespan=score.makespan, penalty=score.penalty, feasible=score.feasible, operations=rows)
    Origin(shop=shop, start=shop.start, unit=shop.unit, now=now, actuals=actuals, typed=True).mark([schedule])
    return Result([schedule], shop=shop, now=now, previous=past, actuals=actuals)


def _rows(table: Table, shop: Shop) -> dict[int, Assignment]:
    """By the table's rows, with each step at its position in the shop as it is now."""
    cells = list(zip(places(table, shop), table.spans("start"), table.spans("end"), strict=True))
    by_job: dict[str, list[tuple[int, Label, Assignment]]] = defaultdict(list)
    for row, (place, start, end) in enumerate(cells):
        if place.job is None or place.number is None or start is None or end is None:
            key = ("job", "step", "start", "end")[[place.job, place.number, start, end].index(None)]
            if row not in table.faulty:
                table.error(row, key, f"the {key} is missing")
        else:
            times = plain(start[0]), plain(end[0])
            read = Assignment(place.job, max(1, int(place.number)), place.machine, *times, place.resources, place.route)
            by_job[place.job].append((row, Label(place.number, place.name, place.machine), read))
    jobs = {job.name: job for job in shop.jobs}
    rows: dict[int, Assignment] = {}
    for name, listed in by_job.items():
        if (job := jobs.get(name)) is None:
            rows |= {row: read._replace(step=step) for step, (row, _, read) in enumerate(listed, 1)}
            continue
        labels, named = [label for _, label, _ in listed], next((r.route for *_, r in listed if r.route), None)
        route, positions = steps.match(job, named, labels)
        operations = next((way.operations for way in job.ways if way.name == route), ())
        for (row, _, read), step in zip(listed, steps.beyond(job, route, labels, positions), strict=True):
            rows[row] = read._replace(step=step, route=read.route or route if job.routes else None)
            if read.machine is None and step <= len(operations) and operations[step - 1].times:
                table.error(row, "machine", "the machine is missing")
    return dict(sorted(rows.items()))
