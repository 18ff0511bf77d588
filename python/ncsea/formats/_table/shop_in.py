"""From sheets to a shop. What each part of them means is in `meaning/`."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

from ncsea._values import limits
from ncsea._values.numbers import plain
from ncsea.errors import InputError
from ncsea.formats._table import vocabulary
from ncsea.formats._table.columns import Reader, filled_down
from ncsea.formats._table.grid import some
from ncsea.formats._table.meaning import (
    calendars,
    jobs,
    layout,
    links,
    needs,
    pairs,
    roles,
    routing,
    settings,
    units,
    work,
)
from ncsea.formats._table.meaning import orders as ordered
from ncsea.formats._table.meaning.facts import Fact, Facts, Routes, Step, agree
from ncsea.formats._table.meaning.form import Form
from ncsea.formats._table.meaning.operations import Builder
from ncsea.formats._table.meaning.options import Work
from ncsea.formats._table.meaning.orders import Orders
from ncsea.formats._table.meaning.plant import Plant
from ncsea.shop import Job, Machine, Resource, Route, Shop


def read(reader: Reader, chosen: str | None = None) -> Shop:
    """The shop in the reader's sheets. `chosen` names the one that holds the operations."""
    sheets = roles.by_role(reader, chosen)
    given = settings.settings(next(iter(sheets.get("settings", [])), None), reader)
    for sheet in sheets.get("holidays", []):
        given["holidays"] += settings.holidays(sheet, reader)
    table = _operations(sheets, reader)
    orders = ordered.read(table, Form(sheets["jobs"][0], vocabulary.JOBS, reader) if "jobs" in sheets else None)
    if not table:
        reader.problems.settle()
        raise InputError("no order names a product that has operations, so the shop has no jobs")
    plant, stocked = Plant(sheets, reader, table), needs.stock(sheets.get("stock", []), reader)
    changeovers = pairs.read(sheets.get("changeovers", []), vocabulary.CHANGEOVERS, reader)
    _find_families(table, orders, pairs.families_of(changeovers))
    works = work.read(table, orders, plant)
    columns = routing.traits(table, orders, plant, stocked)
    _inherit(table, orders, columns, stocked)
    routes, of_rows = routing.steps(table, orders.of_rows, works, columns)
    limits.require("operations", sum(len(r) for ways in routes.values() for r in ways.values()), limits.OPERATIONS)
    names = links.Names(table, routes, orders)
    after = links.resolve(names, of_rows)
    for name, route in routes.get(orders.of_rows[0] or "", {}).items():
        table.sample = next(((orders.of_rows[0] or "", name, s.position) for s in route if s.row == 0), table.sample)
    known = list(dict.fromkeys([*(job for job in orders.listed if job and job in routes), *routes]))
    facts: dict[str, Facts] = {}
    if orders.sheet is not None:
        jobs.gather(orders.sheet, orders.listed, [], routes, facts)
    jobs.gather(table, orders.of_rows, of_rows, routes, facts)
    jobs.weigh(facts, known, given.get("tardiness_weight"))
    arguments = {job: jobs.arguments(job, facts.get(job, {})) for job in known}

    steps = [step for ways in routes.values() for route in ways.values() for step in route]
    plant.complete({machine for step in steps for machine in step.times if machine is not None})
    calendars.read(sheets, reader, plant, given.pop("shift"))
    pairs.changeovers(changeovers, plant, {step.facts["family"].value for step in steps if "family" in step.facts})
    transport = _transport(sheets, table, plant, works, steps)
    builder, costs = Builder(names, plant), _route_costs(table, routes)
    built = {job: {name: builder.route(route) for name, route in ways.items()} for job, ways in routes.items()}
    builder.finish()
    _close(sheets, table, orders, plant, known)
    operations = [o for ways in built.values() for route in ways.values() for o in route]
    materials = needs.materials(
        table, stocked, *({n for o in operations for n in getattr(o, k)} for k in ("takes", "makes"))
    )
    for job, ways in built.items():
        if None in ways and len(ways) == 1:
            arguments[job]["operations"] = ways[None]
        else:
            arguments[job]["routes"] = [Route(name, route, costs.get((job, name), 0)) for name, route in ways.items()]
    return Shop(
        [Machine(name, **its) for name, its in plant.machines.items()],
        [Job(job, after=after.get(job, ()), **arguments[job]) for job in known],
        resources=[Resource(name, **its) for name, its in plant.resources.items()],
        materials=materials,
        transport=transport,
        start=reader.start,
        unit=reader.unit,
        **given,
    )


def _operations(sheets: roles.Sheets, reader: Reader) -> Form:
    table = Form(sheets["operations"][0], vocabulary.ROUTING, reader)
    layout.settle(table, stocked="stock" in sheets)
    layout.refuse_plan(table)
    if not table.require("job") or not table:
        reader.problems.settle()
        raise InputError("the table has no rows below its header, so the shop has no jobs")
    if reader.unit is None and (unit := units.shop_unit(table)):
        reader.unit = unit
        bare = [table.columns[key] for key in ("setup", "time", "lot_time", "time_a_piece") if table.numeric(key)]
        if bare := [column for column in bare if column not in table.units and column not in table.row_units]:
            table.note(f"times that name no unit are read as {unit}s: {', '.join(map(table.quoted, bare))}")
    return table


def _find_families(table: Form, orders: Orders, listed: set[str]) -> None:
    """Where no column is called family, it is the one that holds the names in the changeovers."""
    parts = [part for part in (table, orders.sheet) if part is not None]
    if not listed or table.reader.written or table.reader.lenient or any(part.has("family") for part in parts):
        return
    keys = ("product", "material", "tool", "operation", "job")
    columns = [(p, c) for p in parts for c in [*p.spare, *(c for k, c in p.columns.items() if k.startswith(keys))]]
    part, column = max(columns, key=lambda pair: len(listed.intersection(pair[0].texts(pair[1]))))
    if len(listed.intersection(part.texts(column))) >= min(2, len(set(part.filled(column)))) > 0:
        part.claim(column, "family")
        part.note(f"{part.quoted(column)} is read as the family, since the changeovers name its values")


def _inherit(table: Form, orders: Orders, columns: dict[str, list[Any]], stocked: dict[str, Any]) -> None:
    """An order's family and size are those of its steps, and its material is taken by its first row."""
    if (sheet := orders.sheet) is not None:
        if not table.reader.written and not any("batch" in t for t in table.reader.tables):
            sheet.release("size", passes=True)
        taken = needs.consumed(sheet, stocked, lambda: ordered.quantities(sheet, Orders(orders.listed)))
        for key, cells in (("family", sheet.names("family")), ("size", sheet.numbers("size")), ("material", taken)):
            of_jobs = {job: cell for job, cell in zip(orders.listed, cells, strict=True) if cell is not None}
            if of_jobs:
                find = of_jobs.pop if key == "material" else of_jobs.get
                own = zip(orders.of_rows, columns.get(key, [None] * len(table)), strict=True)
                columns[key] = [find(job, None) if cell is None else cell for job, cell in own]
    if table.columns.get("family") in (table.columns["job"], table.columns.get("product", -1)):
        columns["family"] = list(filled_down(columns["family"]))


def _route_costs(table: Form, routes: Routes) -> dict[tuple[str, str | None], float]:
    costs, found = table.numbers("route_cost"), dict[tuple[str, str | None], Facts]()
    for job, ways in routes.items() if table.has("route_cost") else ():
        for name, steps in ways.items():
            for row in (step.row for step in steps if costs[step.row] is not None):
                agree(found.setdefault((job, name), {}), "route_cost", Fact(costs[row], table, row), "this route")
    return {route: plain(facts["route_cost"].value) for route, facts in found.items()}


def _transport(sheets: roles.Sheets, table: Form, plant: Plant, works: list[Work], steps: list[Step]) -> pairs.Matrix:
    listed = pairs.read(sheets.get("transport", []), vocabulary.TRANSPORT, table.reader)
    found = pairs.transport(listed, plant)
    if table.numeric("line") and not table.said("line") and len(set(table.texts("line"))) == len(table):
        table.release("line", passes=True)  # it counts the rows
    if table.has("line"):
        places = {
            (o[0], line) for options, line in zip(works[0].options, table.texts("line"), strict=True) for o in options
        }
        lines = {machine: line for machine, line in places if machine and line}
        if len(lines) < sum(bool(machine and line) for machine, line in places):
            table.doubt(
                "line", "one machine has several lines; if they are different machines, name them apart, or", "ignore"
            )
        else:
            plant.lines |= lines
    if listed or plant.lines:
        able = {step: frozenset(filter(None, step.times)) for step in steps}
        choices = {(able[other], able[step]) for step in steps for other in step.waits or ()}
        pairs.one_way(listed, found, {(a, b) for first, second in choices for a in first for b in second})
        pairs.keep_on_lines(table, plant, choices, found)
    return found


def _close(sheets: roles.Sheets, table: Form, orders: Orders, plant: Plant, known: list[str]) -> None:
    """Judges what was not used."""
    names = {*known, *plant.known, *plant.resources}
    table.close(orders.of_rows, names)
    if orders.sheet is not None:
        orders.sheet.close(names=names)
    roles.judge(sheets.get("", []), table.reader, names)
    for kind, spellings in (("machines", sorted(plant.machines)), ("jobs", known), ("resources", plant.resources)):
        if alike := _alike(spellings):
            table.note(f"these differ only in case or spacing, and are read as different {kind}: {some(alike)}")


def _alike(names: Iterable[str]) -> list[str]:
    """The names that may be slips for each other."""
    groups: dict[str, list[str]] = {}
    for name in names:
        groups.setdefault("".join(name.casefold().split()), []).append(name)
    return [name for group in groups.values() if len(group) > 1 for name in group]
