"""From sheets to a shop."""

from __future__ import annotations

from collections.abc import Iterable

from ncsea._values import limits
from ncsea.errors import InputError, shown, suggestion
from ncsea.formats._table import jobs, plant, routing, vocabulary
from ncsea.formats._table.columns import Reader, Table, find_header
from ncsea.formats._table.grid import Sheet, some
from ncsea.formats._table.values import Exact
from ncsea.shop import Job, Shop


def read(reader: Reader, chosen: str | None = None) -> Shop:
    """The shop in the reader's sheets. `chosen` names the one that holds the operations."""
    sheets = _by_role(reader, chosen)
    given = plant.settings(sheets.get("settings"), reader)
    table = Table(sheets["operations"], vocabulary.ROUTING, reader)
    if "machine" in table and "time" not in table and {"start", "end"} <= set(map(vocabulary.folded, table.header)):
        raise InputError("this is a plan, where a shop is expected")
    if not table.require("job") or not table:
        reader.problems.settle()
        raise InputError("the table has no rows below its header, so the shop has no jobs")
    own_units = [table.units.get(table.columns.get(key, -1)) for key in ("time", "time_a_piece")]
    reader.unit = reader.unit or own_units[0] or own_units[1]
    if "holidays" in sheets:
        given["holidays"] += plant.holidays(sheets["holidays"], reader)
    machines = plant.Plant(sheets, reader, given.pop("shift"))
    names = routing.job_names(table)
    facts: dict[str, jobs.Facts] = {}
    listed, quantities = _job_sheet(sheets["jobs"], reader, set(names), facts) if "jobs" in sheets else ([], {})
    jobs.gather(table, names, facts)
    routes = routing.steps(table, names, machines.names, quantities)
    limits.require("operations", sum(map(len, routes.values())), limits.OPERATIONS)
    table.finish()
    known = dict.fromkeys([*listed, *filter(None, names)])
    arguments = {job: jobs.arguments(job, facts.get(job, {}), known) for job in known}
    operations = {job: [routing.operation(table, step) for step in steps] for job, steps in routes.items()}
    used = {machine for steps in routes.values() for step in steps for machine in step.times}
    for kind, spellings in (("machines", sorted(used)), ("jobs", known)):
        if alike := _alike(spellings):
            note = f"these differ only in case or spacing, and are read as different {kind}: {some(alike)}"
            reader.problems.note(table.sheet, note)
    return Shop(
        machines.machines(used),
        [Job(job, list(filter(None, operations[job])), **arguments[job]) for job in known],
        start=reader.start,
        unit=reader.unit,
        **given,
    )


def _alike(names: Iterable[str]) -> list[str]:
    """The names that may be slips for each other."""
    groups: dict[str, list[str]] = {}
    for name in names:
        groups.setdefault("".join(name.casefold().split()), []).append(name)
    return [name for group in groups.values() if len(group) > 1 for name in group]


def _job_sheet(
    sheet: Sheet, reader: Reader, routed: set[str | None], facts: dict[str, jobs.Facts]
) -> tuple[list[str], dict[str, Exact]]:
    table = Table(sheet, vocabulary.JOBS, reader)
    if not table.require("job"):
        return [], {}
    names, quantities = table.names("job"), dict[str, Exact]()
    for row, (name, quantity) in enumerate(zip(names, table.numbers("quantity"), strict=True)):
        if name is None:
            table.error(row, "job", "the job is missing")
        elif name not in routed:
            hint = suggestion(name, sorted(filter(None, routed))) if len(table.faulty) < 20 else ""
            table.error(row, "job", f"job {shown(name)} has no operations{hint}")
        elif quantity is not None and quantities.setdefault(name, quantity) != quantity:
            table.error(row, "quantity", f"job {shown(name)} has another quantity in an earlier row")
    jobs.gather(table, names, facts)
    table.finish()
    return list(filter(None, names)), quantities


def _by_role(reader: Reader, chosen: str | None) -> dict[str, Sheet]:
    """Each sheet by what its name says; the operations may also be told by their header."""
    named = {str(sheet.name): sheet for sheet in reader.sheets}
    role = {name: (vocabulary.recognise(name, vocabulary.SHEETS) or [""])[0] for name in named}
    if chosen is not None:
        if not isinstance(chosen, str) or chosen not in named:
            raise InputError(f"there is no sheet {shown(chosen)}; the workbook has {some(list(named))}")
        candidates = [chosen]
    elif len(named) == 1:
        candidates = list(named)
    else:
        headed = [name for name, sheet in named.items() if _has_routing(sheet)]
        candidates = [name for name in named if role[name] == "operations"]
        candidates = candidates or [name for name in headed if not role[name]] or headed
    if len(candidates) != 1:
        cause = f"{some(candidates)} all look like operations" if candidates else "no sheet has operations"
        raise InputError(f"{cause}; name the sheet 'Operations', or choose one with --sheet")
    sheets = {"operations": named.pop(candidates[0])}
    for name, sheet in named.items():
        if role[name] in ("", "operations"):
            reader.problems.note(sheet, "it is not used")
        elif sheets.setdefault(str(role[name]), sheet) is not sheet:
            raise InputError(f"sheets {some([str(sheets[str(role[name])].name), name])} both hold {role[name]}")
    return sheets


def _has_routing(sheet: Sheet) -> bool:
    header = sheet.rows[find_header(sheet, vocabulary.ROUTING)[0]] if sheet.rows else []
    keys = {found[0] for cell in header if (found := vocabulary.recognise(cell, vocabulary.ROUTING))}
    return "job" in keys and not keys.isdisjoint(("machine", "step", "operation"))
