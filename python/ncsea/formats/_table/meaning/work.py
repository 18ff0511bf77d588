"""The machines and times that each row of the operations offers."""

from __future__ import annotations

import re
from fractions import Fraction

from ncsea._values import limits
from ncsea.errors import InputError
from ncsea.formats._table import values, vocabulary
from ncsea.formats._table.meaning import lists, timing, wide
from ncsea.formats._table.meaning import orders as ordered
from ncsea.formats._table.meaning.form import TIMES, Form
from ncsea.formats._table.meaning.options import Option, Work, has_steps, named_machines
from ncsea.formats._table.meaning.orders import Orders
from ncsea.formats._table.meaning.plant import Plant
from ncsea.formats._table.values import Exact

_ARROW = re.compile(r" ?(?:-+>|=?>|→) ?")


def read(table: Form, orders: Orders, plant: Plant) -> list[Work]:
    """What each row offers, with efficiencies applied."""
    numbered = wide.numbered_columns(table)
    paired = {n: keys for n, keys in numbered.items() if "machine" in keys and keys.keys() & {"time", "time_a_piece"}}
    if (
        "machine" not in table
        and "route" in table
        and any(key in table for key in TIMES)
        and not has_steps(table, orders)
    ):
        table.move("route", "machine_sequence")
    elif not has_steps(table, orders) and any(
        _ARROW.search(text or "") for text in set(table.texts("machine")) - plant.known
    ):
        table.move("machine", "machine_sequence")
    if "machine_sequence" in table and "machine" not in table:
        found = _sequences(table, orders, plant)
    elif "machine" not in table and (named := wide.grouped_columns(table)):
        found = wide.groups(table, orders, plant, named)
    elif paired and "machine" not in table:
        found = wide.pairs(table, orders, plant, paired)
    elif any(key in table for key in ("machine", *TIMES)) and not _is_wide_with_total(table):
        for keys in numbered.values() if not paired else ():
            if "machine" in keys and not table.numeric(keys["machine"]):
                table.claim(keys["machine"], f"other_machine {keys['machine']}" if "machine" in table else "machine")
        found = [Work(_long(table, orders, plant))]
    else:
        found = wide.matrix(table, orders, plant)
    if "machine" in table:
        table.release("machine_sequence")
    if table.has("efficiency") or plant.efficiencies:
        shares = timing.efficiencies(table)
        for work in found:
            for row, options in enumerate(work.options):
                options[:] = [
                    (name, Fraction(time) / (shares[row] or plant.efficiencies.get(name or "", 1)), setup)
                    for name, time, setup in options
                ]
    return found


def _is_wide_with_total(table: Form) -> bool:
    if [key for key in ("machine", *TIMES) if key in table] != ["total_time"] or table.has("needs"):
        return False
    table.release("total_time", passes=True)
    return True


def _long(table: Form, orders: Orders, plant: Plant) -> list[list[Option]]:
    needed = any(map(table.has, ("needs", "operator", "tool")))
    if not any(key in table for key in TIMES):
        table.require("time")
    if not (needed or table.require("machine")) or -1 in table.faulty:
        return [[] for _ in table.rows]
    plant.count(table)
    listed = named_machines(table, table.columns.get("machine"), plant)
    if "work_centre" in table:
        centres = named_machines(table, table.columns["work_centre"], plant) if None in listed else listed
        listed = plant.within(table, listed, centres)
    own = _listed_times(table, listed)
    barred = all("|" in (text or "") for row, text in enumerate(table.texts("machine")) if row in own)
    if any(len(times) > 1 for times in own.values()) and not (
        has_steps(table, orders) or barred or table.said("machine")
    ):
        cause = "with one row for each job, its machines may be steps in order, or a choice"
        table.doubt("machine", cause, "machine sequence", "machine")
    setups = table.lengths("setup")
    times = timing.runs(table, orders, setups)
    outside = table.read("outside", values.flag)
    for column in [c for c in table.spare if "lead" in vocabulary.parts(table.heading(c))][:1] if any(outside) else ():
        if all(away or text in (None, "0") for away, text in zip(outside, table.texts(column), strict=True)):
            table.claim(column, "outside_time")
            table.units |= {column: unit} if (unit := vocabulary.unit_of(table.heading(column))[0]) else {}
            table.note(f"{table.quoted(column)} is the clock time of work that is done outside")
            times = [
                (time or 0) + lead if lead else time for time, lead in zip(times, table.lengths(column), strict=True)
            ]
    key = next(key for key in (*TIMES, "machine") if key in table or key == "machine")
    found: list[list[Option]] = []
    blank = []
    for row, (names, time, setup) in enumerate(zip(listed, times, setups, strict=True)):
        if time is None:
            if names:
                table.fault(row, key, "the time is missing")
            found.append([])
        elif outside[row] or not names:
            blank += [row] * (names is None and not outside[row] and not needed)
            found.append([(None, time, setup or 0)])
        else:
            each = zip(names, [time * share for share in own[row]] if row in own else [time] * len(names), strict=True)
            found.append([(m, t, setup or 0) for name, t in each for m in plant.members.get(name) or (name,)])
    _without_machine(table, blank)
    if table.has("time_a_piece") and "split" not in table and max(map(len, found)) > len(set(orders.of_rows)):
        table.note("a lot runs on one machine; to share it among a step's machines, add a column 'split' with yes")
    others = table.lengths("other_time")
    if table.has("other_time") and ("time_a_piece" in table or "rate" in table) and "time" not in table:
        others = timing.of_column(table, table.columns["other_time"], "time_a_piece", ordered.quantities(table, orders))
    for column in table.every("other_machine"):
        for options, names, time in zip(found, named_machines(table, column, plant), others, strict=True):
            for machine in [m for name in names or () for m in plant.members.get(name) or (name,)] if options else ():
                if all(machine != option[0] for option in options):
                    options.append((machine, options[0][1] if time is None else time, options[0][2]))
    if not table.every("other_machine"):
        table.release("other_time")
    return found


def _sequences(table: Form, orders: Orders, plant: Plant) -> list[Work]:
    """A whole job in a row: its machines in one cell, and as many times in another."""
    if not (key := next((key for key in TIMES[:4] if key in table), "")):
        table.require("time")
        return [Work([[] for _ in table.rows])]
    mark, counts = (
        table.mark(key),
        ordered.quantities(table, orders) if key == "time_a_piece" else wide.counts(table, orders, ask=True),
    )
    found: list[dict[int, list[Option]]] = []
    cells = zip(table.names("machine_sequence"), table.names(key), table.lengths("setup"), strict=True)
    for row, (machines, times, setup) in enumerate(cells):
        try:
            names, lengths = _in_order(machines or ""), _in_order(times or "")
            if len(names) != len(lengths) or (counts and counts[row] is None):
                raise InputError("each of the row's machines needs one time, and a time a piece needs a quantity")
            for n, (name, text) in enumerate(zip(names, lengths, strict=True)):
                time = table.duration(text, key, mark) * ((counts[row] or 0) if counts else 1)
                able = [m for one in lists.pieces(name, "|") for m in plant.members.get(one) or (one,)]
                found += [{}] * (n == len(found))
                found[n][row] = [(machine, time, setup or 0) for machine in able]
        except InputError as error:
            table.fault(row, key, str(error).removeprefix("the cell: "))
    limits.require("times of operations", len(found) * len(table), limits.CHOICES)
    table.note(f"the machines under {table.quoted('machine_sequence')} are a job's steps, in order")
    return [Work([step.get(row, []) for row in range(len(table))]) for step in found or [{}]]


def _in_order(text: str) -> list[str]:
    text = _ARROW.sub(">", text.strip("[]()"))
    return lists.pieces(text, next((mark for mark in ">;,/- " if mark in text), ">"))


def _without_machine(table: Form, rows: list[int]) -> None:
    """A blank machine is none, unless nothing else says that the row is a step."""
    said = list(zip(*map(table.cells, ("job", "step", "operation")), strict=True)) if rows else []
    for row in rows:
        if said[row] == (None, None, None) or 2 * len(rows) > len(table):
            table.fault(row, "machine", "the machine is missing; write none if the step needs none")
    table.note_rows(rows, "no machine is named, so the step needs none, and any number of such steps can run at once")


def _listed_times(table: Form, machines: list[list[str] | None]) -> dict[int, list[Exact]]:
    """Cells such as [5, 7] beside two machines. Each becomes a 1, and its times are returned as factors."""
    key = next((key for key in TIMES[:4] if table.has(key)), None)
    found: dict[int, list[Exact]] = {}
    mark = table.mark(key or "time")
    for row, (names, cell) in enumerate(zip(machines, table.cells(key or "time"), strict=True)):
        if names and isinstance(cell, str) and not cell[-1].isalpha() and not values.is_number(cell):
            parts = lists.pieces(cell.strip("[](){}"), "|;/、" if re.search("[|;/]", cell) else ",，、")  # noqa: RUF001
            if len(parts) == len(names) and parts != [cell] and all(map(values.is_number, parts)):
                try:
                    found[row] = [values.amount(part, mark) for part in parts]
                except InputError as error:
                    table.error(row, key, str(error))
    if key and found:
        table.overrides[table.columns[key]] = dict.fromkeys(found, 1)
    return found
