"""Gathers the rows of the operations into the steps of each job and route."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from functools import cache
from typing import Any

from ncsea._values.declared import declared
from ncsea.errors import shown
from ncsea.formats._table import values, vocabulary
from ncsea.formats._table.columns import filled_down
from ncsea.formats._table.meaning import layout, needs
from ncsea.formats._table.meaning import orders as ordered
from ncsea.formats._table.meaning.facts import Fact, Routes, Step, agree
from ncsea.formats._table.meaning.form import Form
from ncsea.formats._table.meaning.options import Work
from ncsea.formats._table.meaning.orders import Orders
from ncsea.formats._table.meaning.plant import Plant
from ncsea.formats._table.values import Exact
from ncsea.formats._table.vocabulary import among, folded
from ncsea.shop import Operation

_READERS: dict[str, Callable[[Form, str], list[Any]]] = {
    "name": Form.names,
    "duration": Form.durations,
    "flag": lambda table, key: table.read(key, values.flag),
    "count": Form.numbers,
    "amount": Form.numbers,
}
# The fields of an operation that are one plain cell, under their own name.
PLAIN = {
    key: field
    for key, field in declared(Operation).items()
    if field.kind in _READERS and key not in ("name", "time", "number")
}
_ALTERNATIVE = among("alt alternative alternate alternativ alternativa backup option ausweich 替代")


def traits(table: Form, orders: Orders, plant: Plant, stocked: Mapping[str, Any]) -> dict[str, list[Any]]:
    """The columns that say something of a step, beside its machines and times."""
    counts = cache(lambda: ordered.quantities(table, orders))
    batched = table.said("size") or any("batch" in machine for machine in plant.machines.values())
    if not batched and (table.title("size") != "size" or not table.numeric("size")):
        table.release("size", passes=table.title("size") == "size")
    found = {key: _READERS[field.kind](table, key) for key, field in PLAIN.items() if key in table}
    for column in table.every("lag") if table.rivals.get("lag") else ():
        if column != table.columns["lag"]:
            table.note(f"{table.quoted(column)} is added to {table.quoted('lag')}")
            found["lag"] = [
                (a or 0) + (b or 0) or None for a, b in zip(found["lag"], table.durations(column), strict=True)
            ]
    for key in ("pin_machine", "follows", "same_machine_as", "step_after"):
        found |= {key: table.read(key, values.name, dashes=key != "follows")} if key in table else {}
    found |= {key: table.spans(key) for key in ("pin_start", "step_release", "step_deadline") if key in table}
    found |= {"own_number": table.numbers("own_number")} if "own_number" in table else {}
    found |= {"no_wait": table.read("no_wait", values.flag)} if "no_wait" in table else {}
    found |= {key: needs.amounts(table, key, stocked) for key in ("takes", "makes") if key in table}
    if any(taken := needs.consumed(table, stocked, counts)):
        found["material"] = taken
    if any(wanted := needs.wanted(table, plant)):
        found["needs"] = wanted
    if table.has("split"):
        mark = table.mark("split")
        asked = table.read("split", lambda c: values.amount(c, mark) if values.is_number(c) else -values.flag(c))
        found["split"] = [(n, count) if n and n != 1 else None for n, count in zip(asked, counts(), strict=True)]
    if table.has("transfer_quantity"):
        found["transfer_quantity"] = lots = []
        for row, (each, count) in enumerate(zip(table.numbers("transfer_quantity"), counts(), strict=True)):
            if each and count is None:
                table.fault(row, "transfer_quantity", "it needs a quantity, on this row or one for the job")
            lots.append(-(-count // each) if each and count else None)
    return found


def _routes(table: Form, jobs: list[str | None]) -> list[str | None]:
    """The route of each row, for the jobs that have a choice."""
    names = table.names("route")
    headed = table.cells("job")
    for row in range(1, len(names)):  # a route, like a job, may be written once above its rows
        if names[row] is None and headed[row] is None and jobs[row] == jobs[row - 1]:
            names[row] = names[row - 1]
    of_jobs: dict[str | None, set[str | None]] = {}
    for job, name in zip(jobs, names, strict=True):
        of_jobs.setdefault(job, set()).add(name)
    steps = table.texts("step")
    places = {(job, step) for job, name, step in zip(jobs, names, steps, strict=True) if name and step}
    for row, (job, name) in enumerate(zip(jobs, names, strict=True)):
        if name is None and (len(of_jobs[job]) > 2 or (job, steps[row]) in places):
            table.fault(row, "route", f"the route is missing, and job {shown(job)} has others")
    kept = "route_cost" in table
    return [name if kept or len(of_jobs[job] - {None}) > 1 else None for job, name in zip(jobs, names, strict=True)]


class _Gathering:
    def __init__(self, table: Form, columns: dict[str, list[Any]]) -> None:
        self.table, self.columns = table, columns
        self.found: dict[str, dict[str | None, dict[Exact, dict[str | None, Step]]]] = {}
        self.parallel: list[int] = []
        self.renamed: dict[object, set[Exact]] = {}

    def step(
        self, route: dict[Exact, dict[str | None, Step]], row: int, place: Exact, name: str | None, work: Any
    ) -> Step:
        """The step that a row belongs to. Another name at one place is a step beside the first."""
        beside = route.get(place)
        key = name and name.casefold()
        if beside is None:
            route[place] = {key: (step := Step(row, place, name))}
            return step
        if key in beside:
            return beside[key]
        last = beside[next(reversed(beside))]
        if name is None or last.name is None:
            last.name = last.name or name
            return beside.setdefault(key, last)
        words = vocabulary.parts(name)
        if "alternative" in self.table:
            self.renamed.setdefault(id(route), set()).add(place)
            return beside.setdefault(key, last)
        if not _ALTERNATIVE.isdisjoint(words) or (words[:1] == vocabulary.parts(last.name)[:1] and any(
            len(folded(m)) > 1 and folded(m) in folded(name) for m, _, _ in work if m
        )):  # fmt: skip
            self.table.note(
                "rows of one step whose names differ only by machine, or say so, are its choice of machines"
            )
            return beside.setdefault(key, last)
        told = any(map(self.table.has, ("follows", "after"))) or self.table.said("operation")
        if words[:1] == vocabulary.parts(last.name)[:1] and not told:
            cause = f"{shown(last.name)} and {shown(name)} share a step, so they may both be done, or be a choice"
            self.table.doubt("operation", cause, "operation", "ignore") if not self.parallel else None
        self.parallel.append(row)
        return beside.setdefault(key, Step(row, place, name))

    def add(self, step: Step, job: str, row: int, work: Any) -> None:
        table = self.table
        for machine, time, setup in work:
            if machine in step.times:
                twice = f"{shown(machine)} twice" if machine else "two rows without a machine"
                table.fault(row, "machine", f"this step of job {shown(job)} has {twice}")
            step.times[machine] = time, setup
        if None in step.times and len(step.times) > 1:
            table.fault(row, "machine", "the machine is missing, and another row of this step has one")
        for key, column in self.columns.items():
            if column[row] is not None:
                agree(step.facts, key, Fact(column[row], table, row), "this step")


def steps(
    table: Form, jobs: list[str | None], works: list[Work], columns: dict[str, list[Any]]
) -> tuple[Routes, list[Step | None]]:
    """The steps of each job in order, and the step of each row."""
    mark = table.mark("step")
    numbers = table.read("step", lambda cell: table.rounded(values.amount(layout.step_number(cell), mark)))
    names = table.names("operation")
    routes = _routes(table, jobs) if "route" in table else [None] * len(table)
    gathering, of_rows = _Gathering(table, columns), list[Step | None]([None] * len(table))
    numbered, wide = "step" in table, "machine" not in table
    above: tuple[object, Step | None] = (None, None)
    for row, (job, route_name, place, name) in enumerate(zip(jobs, routes, numbers, names, strict=True)):
        if job is None:
            table.fault(row, "job", "the job is missing")
            continue
        ways = gathering.found.setdefault(job, {})
        offered = [work.options[row] for work in works if work.options[row]]
        if not offered and place is None and name is None and all(c[row] is None for c in columns.values()):
            continue  # a row for the job itself
        route = ways.setdefault(route_name, {})
        if not offered and -1 not in table.faulty:
            table.fault(row, "machine", "no machine has a time for this operation")
        if len(works) > 1:
            for work in offered:
                gathering.add(step := gathering.step(route, row, len(route), None, work), job, row, work)
            continue
        work, last = offered[0] if offered else [], above[1] if above[0] == (job, route_name) else None
        if place is None and numbered:
            if last is None or name not in (None, last.name) or wide or row in table.faulty:
                table.fault(row, "step", "the step is missing")
                continue
            step = last
        elif place is None and last and not wide and name and name == last.name and _is_new(work, last):
            table.note("without a step column, adjacent rows of one operation name are its choice of machines")
            step = last
        elif last and place == last.place and name is None:
            step = last
        else:
            step = gathering.step(route, row, len(route) if place is None else place, name, work)
        gathering.add(step, job, row, work)
        above, of_rows[row] = ((job, route_name), step), step
    _judge(table, gathering, jobs)
    found: Routes = {
        job: {
            name: [step for place in sorted(route) for step in dict.fromkeys(route[place].values())]
            for name, route in ways.items()
        }
        for job, ways in gathering.found.items()
    }
    return found, of_rows


def _is_new(work: Any, step: Step) -> bool:
    return None not in step.times and not any(machine is None or machine in step.times for machine, _, _ in work)


def _judge(table: Form, gathering: _Gathering, jobs: list[str | None]) -> None:
    spoilt = {jobs[row] for row in table.faulty if row >= 0}
    for row, job in enumerate(jobs):
        if job is not None and not gathering.found[job] and job not in spoilt and -1 not in table.faulty:
            table.error(row, "job", f"job {shown(job)} has no operations")
    routes = [route for ways in gathering.found.values() for route in ways.values()]
    if gathering.parallel and all(len(route) == 1 for route in routes) and not table.said("step"):
        table.doubt("step", "it is the same for all the operations of a job, so none would wait", "step", "ignore")
    table.note_rows(gathering.parallel, "another operation has the same step, so both are done, side by side")
    if table.has("alternative") and len(set(filled_down(table.texts("alternative")))) > 1:
        if not table.said("alternative") and (
            "step" not in table or any(len(p) > 1 for p in gathering.renamed.values())
        ):
            table.doubt("alternative", "it may number whole routes, or the machines of a step", "route", "ignore")
        else:
            table.note(f"{table.quoted('alternative')} numbers the machines of a step, which are chosen step by step")
