"""The table of operations, in the long form or the wide."""

from __future__ import annotations

from collections.abc import Collection, Iterator
from dataclasses import dataclass, field
from itertools import chain
from typing import Any

from ncsea._values.numbers import number, plain
from ncsea.errors import InputError, shown, suggestion
from ncsea.formats._table import values, vocabulary
from ncsea.formats._table.columns import Table, filled_down
from ncsea.formats._table.grid import some
from ncsea.formats._table.jobs import Fact, Facts, agree, split
from ncsea.formats._table.values import Exact
from ncsea.shop import Operation, Pin

Times = list[tuple[str, Exact]]
_HINTS = 20


@dataclass(slots=True)
class Step:
    """An operation while its rows are gathered."""

    row: int
    times: dict[str, float] = field(default_factory=dict)
    facts: Facts = field(default_factory=dict)


def job_names(table: Table) -> list[str | None]:
    """The job of each row. An order of several parts is a job for each part."""
    rivals = table.rivals.get("job", [])
    if "step" not in table:
        for column in rivals:
            if vocabulary.folded(table.heading(column)) == "order" and _all_numbers(table.cells(column)):
                table.claim(column, "step")
    names = list(filled_down(table.names("job")))
    if vocabulary.folded(table.heading(table.columns["job"])).startswith("job"):
        return names
    for column in rivals:
        parts = list(filled_down(table.names(column)))
        if column in table.spare and len(set(zip(names, parts, strict=True))) > len(set(names)):
            table.claim(column, f"job {column}")
            names = [f"{name} / {part}" if name and part else name for name, part in zip(names, parts, strict=True)]
            headings = some([table.heading(table.columns["job"]), table.heading(column)])
            table.reader.problems.note(table.sheet, f"jobs are named by two columns: {headings}")
    return names


def steps(
    table: Table, jobs: list[str | None], machines: Collection[str] | None, quantities: dict[str, Exact]
) -> dict[str, list[Step]]:
    """The operations of each job in order. `machines` are those of a sheet of machines, if there is one."""
    if "step" not in table and "operation" in table and _all_numbers(table.cells("operation")):
        table.columns["step"] = table.columns.pop("operation")
    wide = not any(key in table for key in ("machine", "time", "time_a_piece"))
    if not wide and not table.require("machine", "time_a_piece" if "time_a_piece" in table else "time"):
        return {}
    options = _wide(table, machines) if wide else list(_long(table, jobs, machines, quantities))
    if "quantity" in table and "time_a_piece" not in table:
        note = "the quantity is not used: times are for the whole lot, unless their column is 'time a piece'"
        table.reader.problems.note(table.sheet, note)
    traits: dict[str, list[Any]] = {key: table.names(key) for key in ("operation", "family", "pin_machine")}
    traits |= {"lag": table.durations("lag"), "pausable": table.read("pausable", values.flag)}
    traits |= {"pin_start": table.spans("pin_start")}
    numbers, names = table.numbers("step"), traits["operation"]
    traits = {key: column for key, column in traits.items() if key in table}
    found: dict[str, dict[Exact, Step]] = {}
    above: tuple[str | None, Exact, str | None] = (None, 0, None)
    for row, (job, position, name, times) in enumerate(zip(jobs, numbers, names, options, strict=True)):
        if job is None:
            if row not in table.faulty:
                table.error(row, "job", "the job is missing")
            continue
        route = found.setdefault(job, {})
        if not times and position is None and all(column[row] is None for column in traits.values()):
            continue  # a row for the job itself
        if position is None and "step" in table:
            if job != above[0] or name not in (None, above[2]) or wide or row in table.faulty:
                if row not in table.faulty:
                    table.error(row, "step", "the step is missing")
                continue
            position = above[1]
        elif position is None:
            same = not wide and name is not None and (job, name) == (above[0], above[2])
            same = same and not any(machine in route[above[1]].times for machine, _ in times)
            position = above[1] if same else len(route)
            if same:
                note = "without a step column, adjacent rows of one operation name are its choice of machines"
                table.reader.problems.note(table.sheet, note)
        above = job, position, name or (above[2] if above[:2] == (job, position) else None)
        step = route.setdefault(position, Step(row))
        for machine, time in times:
            if machine in step.times:
                table.error(row, "machine", f"this step of job {shown(job)} has {shown(machine)} twice")
            step.times[machine] = plain(time)
        for key, column in traits.items():
            if column[row] is not None:
                agree(step.facts, key, Fact(column[row], table, row), "this step")
        if not times and row not in table.faulty and -1 not in table.faulty:
            table.error(row, "machine", "no machine has a time for this operation")
    spoilt = {jobs[row] for row in table.faulty if row >= 0}
    for row, job in enumerate(jobs):
        if job is not None and not found[job] and job not in spoilt and -1 not in table.faulty:
            table.error(row, "job", f"job {shown(job)} has no operations")
    return {job: [route[position] for position in sorted(route)] for job, route in found.items()}


def operation(table: Table, step: Step) -> Operation | None:
    """None if its rows have an error."""
    given = {key: fact.value for key, fact in step.facts.items()}
    machine, start = given.get("pin_machine"), given.get("pin_start")
    if start and machine is None and len(step.times) == 1:
        (machine,) = step.times
    try:
        if start and machine is None:
            raise InputError("a pinned start needs a pin machine")
        pin = None if machine is None else Pin(machine, start and plain(start[0]))
        return Operation(
            step.times, name=given.get("operation"), family=given.get("family"), lag=plain(given.get("lag", 0)),
            pausable=given.get("pausable", True), pin=pin,
        )  # fmt: skip
    except InputError as error:
        if step.times and step.row not in table.faulty:
            table.error(step.row, None, str(error))
        return None


def _long(
    table: Table, jobs: list[str | None], machines: Collection[str] | None, quantities: dict[str, Exact]
) -> Iterator[Times]:
    times, pieces = table.durations("time"), table.durations("time_a_piece")
    counts = table.numbers("quantity") if "time_a_piece" in table else [None] * len(table)
    lots: dict[str | None, set[Exact]] = {job: {count} for job, count in quantities.items()}
    for job, count in zip(jobs, counts, strict=True):
        if count is not None:
            lots.setdefault(job, set()).add(count)
    cells = zip(jobs, table.names("machine"), times, pieces, counts, strict=True)
    for row, (job, listed, time, piece, count) in enumerate(cells):
        if piece is not None:
            lot = {count} if count is not None else lots.get(job, set())
            try:
                if len(lot) != 1:
                    raise InputError("the cell: a time a piece needs a quantity, on this row or one for the job")
                time = (time or 0) + piece * min(lot)
                number(time, "the cell")
            except InputError as error:
                if row not in table.faulty:
                    table.error(row, "time_a_piece", str(error).removeprefix("the cell: "))
        names = [] if listed is None else [listed] if listed in (machines or ()) else split(listed, machines or ())
        if row not in table.faulty and (time is None) == bool(names):
            key = ("time" if "time" in table else "time_a_piece") if names else "machine"
            table.error(row, key, f"the {'time' if names else 'machine'} is missing")
        for name in names if machines is not None else ():
            if name not in (machines or ()):
                hint = suggestion(name, machines or ()) if len(table.faulty) < _HINTS else ""
                table.error(row, "machine", f"{shown(name)} is not in the sheet of machines{hint}")
        yield [(name, time or 0) for name in names]


def _wide(table: Table, machines: Collection[str] | None) -> list[Times]:
    """Each spare column that holds times is a machine."""
    found: dict[str, int] = {}
    for column in list(table.spare):
        name, cells = table.heading(column), [cell for cell in table.cells(column) if cell is not None]
        timed = sum(not isinstance(c, str) or c[0].isdigit() or c[0] in ".," or values.is_dash(c) for c in cells)
        is_machine = timed > 0 and 2 * timed >= len(cells) and vocabulary.folded(name) not in vocabulary.NOT_MACHINES
        if name in (machines or ()) or (is_machine and column not in chain(*table.rivals.values())):
            if machines is not None and name not in machines:
                table.error(None, column, f"it is not in the sheet of machines{suggestion(name, machines)}")
            if found.setdefault(name, column) != column:
                table.error(None, column, "two columns have this heading")
            table.claim(column, f"on {column}")
    if not found:
        table.error(None, None, "expected the columns 'machine' and 'time', or a column of times for each machine")
    elif machines is None:
        table.reader.problems.note(table.sheet, f"columns that are read as machines: {some(list(found))}")
    options: list[Times] = [[] for _ in table.rows]
    for name, column in found.items():
        for times, time in zip(options, table.durations(column), strict=True):
            times += [] if time is None else [(name, time)]
    return options


def _all_numbers(cells: list[Any]) -> bool:
    filled = [cell for cell in cells if cell is not None]
    return bool(filled) and all(isinstance(c, int | float) or (isinstance(c, str) and c.isdigit()) for c in filled)
