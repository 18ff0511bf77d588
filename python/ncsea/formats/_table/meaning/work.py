"""The machines and times that each row offers: in the long form, the wide, or with numbered pairs of columns."""

from __future__ import annotations

import re
from collections.abc import Iterator
from fractions import Fraction
from typing import Any, NamedTuple

from ncsea._values import clock
from ncsea.errors import InputError, shown, suggestion
from ncsea.formats._table import values, vocabulary
from ncsea.formats._table.grid import some
from ncsea.formats._table.meaning import lists, timing
from ncsea.formats._table.meaning import orders as ordered
from ncsea.formats._table.meaning.form import HINTS, Form, is_plain, mentions
from ncsea.formats._table.meaning.layout import TIMES
from ncsea.formats._table.meaning.orders import Orders
from ncsea.formats._table.meaning.plant import Plant
from ncsea.formats._table.values import Exact
from ncsea.formats._table.vocabulary import among, folded

Option = tuple[str | None, Exact, Exact]  # a machine or none, the time and the setup


class Work(NamedTuple):
    """The options of each row for one step. Where a row is a whole job, there is one of these for each step."""

    options: list[list[Option]]


_NO_MACHINE = among("none, no machine, keine, aucune, ninguna, 无", ", ")
_OUTSIDE = among("outside external ext extern subcontract subcontractor subcon supplier vendor outsourced 外协")
_OPEN = among("tbd tba tbc unassigned unknown any")
_NOT_LAST = among(
    "type id no nr number code count qty quantity weight kg cost price total sum index row priority "
    "date size class value percent level rank length width height thickness year week"
)
_NOT_IN = among("setup rüstzeit queue wait lag scrap yield lead overlap unnamed slack makespan customer")
_TIMED = among("time times duration zeit dauer temps tiempo 时间 工时")
_STEPS = among("op o oper operation step stage process task phase ag schritt vorgang étape paso etapa 工序")
_MACHINES = among("m mc mach machine machines maschine máquina station ws resource 机器 设备")
_SHORT = {"m": "machine", "t": "time", "p": "time", "pt": "time"}
_PAIRED = {
    "machine": "machine",
    "work_centre": "machine",
    "time": "time",
    "lot_time": "time",
    "setup": "setup",
    "time_a_piece": "time_a_piece",
}


def read(table: Form, orders: Orders, plant: Plant) -> list[Work]:
    """What each row offers, with efficiencies applied."""
    numbered = _numbered(table)
    paired = {n: keys for n, keys in numbered.items() if "machine" in keys and keys.keys() & {"time", "time_a_piece"}}
    if paired and "machine" not in table:
        found = _pairs(table, orders, plant, paired)
    elif any(key in table for key in ("machine", *TIMES)) and not _is_wide_with_total(table):
        for keys in numbered.values() if not paired else ():
            if "machine" in keys and not table.numeric(keys["machine"]):
                table.claim(keys["machine"], f"other_machine {keys['machine']}" if "machine" in table else "machine")
        found = [Work(_long(table, orders, plant))]
    else:
        found = _wide(table, orders, plant)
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


def _machines(table: Form, column: int | None, plant: Plant) -> list[list[str] | None]:
    """The machines that each cell names: None for a blank, and none for a dash."""
    if column is None:
        return [None] * len(table)
    choices = lists.Choices(table.texts(column), plant.known)

    def parse(cell: Any) -> list[str]:
        text = values.name(cell)
        if text not in plant.known and (values.is_dash(text) or folded(text) in _NO_MACHINE):
            return []
        if text not in plant.known and (folded(text) in _OPEN or not text.strip('?"\u3003')):
            raise InputError(f"{shown(text)} names no machine; list those that can do it, or write none")
        names = choices(text)
        for name in names:
            if plant.is_closed and name not in plant.known:
                hint = suggestion(name, plant.known) if len(table.faulty) < HINTS else ""
                raise InputError(f"{shown(name)} is not in the sheet of machines{hint}")
            if folded(name) in _OUTSIDE and name not in plant.known:
                table.note(f"{shown(name)} is one machine, which does one job at a time; for outside work write none")
        return names

    found = table.read(column, parse, dashes=False)
    for cell, names in list(choices.doubtful.items())[:3]:
        how = (
            f"a choice of {some(names)}; for one name, end it with |"
            if len(names) > 1
            else "one machine; for a choice, use |"
        )
        table.note(f"{shown(cell)} is read as {how}")
    return found


def _long(table: Form, orders: Orders, plant: Plant) -> list[list[Option]]:
    needed = any(map(table.has, ("needs", "operator", "tool")))
    if not any(key in table for key in TIMES):
        table.require("time")
    if not (needed or table.require("machine")) or -1 in table.faulty:
        return [[] for _ in table.rows]
    plant.count(table)
    listed = _machines(table, table.columns.get("machine"), plant)
    if "work_centre" in table:
        centres = _machines(table, table.columns["work_centre"], plant) if None in listed else listed
        listed = plant.within(table, listed, centres)
    own = _listed_times(table, listed)
    setups = table.lengths("setup")
    times = timing.runs(table, orders, setups)
    outside = table.read("outside", values.flag)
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
        for options, names, time in zip(found, _machines(table, column, plant), others, strict=True):
            for machine in [m for name in names or () for m in plant.members.get(name) or (name,)] if options else ():
                if all(machine != option[0] for option in options):
                    options.append((machine, options[0][1] if time is None else time, options[0][2]))
    if not table.every("other_machine"):
        table.release("other_time")
    return found


def _without_machine(table: Form, rows: list[int]) -> None:
    """A blank machine is none, unless nothing else says that the row is a step."""
    said = list(zip(*map(table.cells, ("job", "step", "operation")), strict=True)) if rows else []
    for row in rows:
        if said[row] == (None, None, None):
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


def _numbered(table: Form) -> dict[int, dict[str, int]]:
    """Columns such as Machine 2 and Op 2 time, by their number and their key."""
    found: dict[int, dict[str, int]] = {}
    for column in table.spare:
        words = vocabulary.parts(table.heading(column))
        if len(numbers := [word for word in words if word.isdecimal() and len(word) < 5]) == 1:
            rest = " ".join(word for word in words if word != numbers[0] and word not in _STEPS)
            bare = "machine" if not rest and not table.numeric(column) else rest
            known = vocabulary.recognise(_SHORT.get(rest, bare), vocabulary.ROUTING)
            if known and known[0] in _PAIRED and (rest or "machine" not in found.get(int(numbers[0]), {})):
                found.setdefault(int(numbers[0]), {})[_PAIRED[known[0]]] = column
                table.units |= {column: known[2]} if known[2] and known[0] != "machine" else {}
    return dict(sorted(found.items()))


def _pairs(table: Form, orders: Orders, plant: Plant, pairs: dict[int, dict[str, int]]) -> list[Work]:
    columns = [column for keys in pairs.values() for column in keys.values()]
    table.reader.unit = table.reader.unit or next(filter(None, map(table.units.get, columns)), None)
    by_piece = any("time_a_piece" in keys for keys in pairs.values())
    counts = ordered.quantities(table, orders) if by_piece else _counts(table, orders, ask=True)
    found = []
    for keys in pairs.values():
        for key, column in keys.items():
            table.claim(column, f"{key} {column}")
        key = "time" if "time" in keys else "time_a_piece"
        if len(keys.keys() & {"time", "time_a_piece"}) > 1:
            table.doubt(keys["time"], f"it stands beside {table.quoted(keys['time_a_piece'])}", "ignore")
        times = timing.of_column(table, keys[key], "time_a_piece" if counts and not by_piece else key, counts)
        setups = table.lengths(keys.get("setup", "setup"))
        options: list[list[Option]] = []
        for row, (names, time) in enumerate(zip(_machines(table, keys["machine"], plant), times, strict=True)):
            if (time is None and names) or (time and names is None):
                table.fault(row, keys[key if names else "machine"], f"the {'time' if names else 'machine'} is missing")
            able: list[str | None] = [m for name in names or () for m in plant.members.get(name) or (name,)]
            options.append(
                [(m, time, setups[row] or 0) for m in able or [None] * bool(time)] if time is not None else []
            )
        found.append(Work(options))
    if _has_steps(table, orders):
        table.note("the numbered machines of a row are its choice")
        return [_merged(found)]
    table.note("the numbered machines of a row are its steps, in order")
    return found


def _has_steps(table: Form, orders: Orders) -> bool:
    """Whether a row is one step, and not a whole job."""
    if "step" in table or len(set(orders.of_rows)) < len(table):
        return True
    return "operation" in table and table.title("operation") != "description"


def _merged(columns: list[Work]) -> Work:
    rows = zip(*(work.options for work in columns), strict=True)
    return Work([[option for options in row for option in options] for row in rows])


def _counts(table: Form, orders: Orders, *, ask: bool) -> timing.Lengths:
    """The quantities, if the times of several columns are for each piece."""
    counted = ordered.counted(table, orders)
    if counted is not None and counted.said("quantity"):
        return ordered.quantities(table, orders)
    if counted is not None and (ask or orders.joined) and set(counted.texts("quantity")) - {None, "1"}:
        counted.doubt("quantity", "the times may be for each piece, or else for the whole lot", "quantity", "ignore")
    else:
        timing.unused_quantities(table, orders)
    return []


def _timed_columns(table: Form, plant: Plant) -> Iterator[int]:
    """The columns that hold times and whose heading may be a machine's name."""
    said = [column for column, key in table.mapped.items() if key in ("stage", "choice")]
    for key in ("stage", "choice"):
        table.rivals.pop(key, None)
        table.release(key)
    for key in ("line", "tool", "operator", "needs", "outside", "material", "teardown", "lot", "alternative"):
        if (
            table.numeric(key)
            and not table.said(key)
            and (key != "lot" or table.heading(table.columns[key]) in plant.known)
        ):
            table.release(key)
    rivals = {column for columns in table.rivals.values() for column in columns}
    for column in table.spare[:]:
        name, cells = table.heading(column), [cell for cell in table.cells(column) if cell is not None]
        timed = sum(
            not isinstance(c, str) or c[0].isdigit() or c[0] in ".," or values.is_dash(c) or values.is_error(c)
            for c in cells
        )
        words = vocabulary.parts(name)
        other = is_plain(name) or not words or words[-1] in _NOT_LAST or mentions(name, _NOT_IN)
        other = (
            other
            or column in rivals
            or column in table.passed
            or any(hasattr(c, "day") and c.year > 1904 for c in cells)
        )
        if name in plant.known or column in said or (timed > 0 and 2 * timed >= len(cells) and not other):
            yield column


def _wide(table: Form, orders: Orders, plant: Plant) -> list[Work]:
    """Each spare column that holds times is a machine."""
    found: dict[str, int] = {}
    for column in _timed_columns(table, plant):
        name = table.heading(column)
        unit = vocabulary.unit_of(name)[0] if name[-1] in ")]" else None
        bare = re.sub(r" *[(\[][^(\[]*$", "", name)
        name = bare if unit and name not in plant.known and bare in plant.known else name
        table.units |= {column: unit} if unit and column not in table.units else {}
        if plant.is_closed and name not in plant.known:
            table.error(None, column, f"it is not in the sheet of machines{suggestion(name, plant.known)}")
        if found.setdefault(name, column) != column:
            table.error(None, column, "two columns have this heading")
        table.claim(column, f"on {column}")
    lone = next(iter(found)) if len(found) == 1 else ""
    if not found or (lone not in plant.known and (mentions(lone, _TIMED) or folded(lone).endswith("time"))):
        has = some([table.heading(c) for c, cell in enumerate(table.header) if cell is not None])
        cause = "no column names a machine: expected the columns 'machine' and 'time', or a column of times for each"
        table.error(None, None, f"{cause} machine; the header has {has}; name them with --column 'HEADING=machine'")
        return [Work([[] for _ in table.rows])]
    units = {table.units.get(column) for column in found.values()}
    if table.reader.unit is None and len(units) == 1:
        table.units = {column: unit for column, unit in table.units.items() if column not in found.values()}
    elif table.reader.unit is None:
        table.reader.unit = min(filter(None, units), key=clock.UNITS.__getitem__)
    stages = _are_stages(table, orders, found)
    by_piece = all((vocabulary.basis(name) or ("",))[0] == "piece" for name in found)
    counts = ordered.quantities(table, orders) if by_piece else _counts(table, orders, ask=stages or table.has("setup"))
    columns = {
        name: timing.of_column(table, c, "time_a_piece" if counts else "time", counts) for name, c in found.items()
    }
    _leave_out_marks(table, list(columns.values()))
    setups = table.lengths("setup")
    works = [
        Work(
            [
                [] if t is None else [(m, t, s or 0) for m in plant.members.get(name) or (name,)]
                for t, s in zip(times, setups, strict=True)
            ]
        )
        for name, times in columns.items()
    ]
    table.told |= dict.fromkeys(found.values(), "times of a stage" if stages else "times on a machine")
    if stages:
        table.note(
            f"each job passes through these in order: {some(list(found))}; if they are a choice of machines, "
            f"give {table.option(next(iter(found.values())), 'choice')}"
        )
        return works
    if not plant.is_closed:
        table.note(f"columns that are read as machines: {some(list(found))}")
    return [_merged(works)]


def _are_stages(table: Form, orders: Orders, found: dict[str, int]) -> bool:
    """Whether a job visits each machine of its row, or one of them."""
    if said := {"stage", "choice"} & set(table.mapped.values()):
        return "stage" in said
    times = [
        sum(cell is not None and not values.is_dash(cell) for cell in row)
        for row in zip(*map(table.cells, found.values()), strict=True)
    ]
    if _has_steps(table, orders) or max(times) < 2 or table.reader.lenient:
        return False
    stems = [lists.stem(re.sub(r" *\(.*", "", name)) for name in found]
    kinds = {folded(stem) if stem is not None else n for n, stem in enumerate(stems)}
    if len(kinds) == len(found) or kinds <= _STEPS:
        return True
    if len(kinds) > 1 or (kinds <= _MACHINES | {""} and min(times) == len(found)):
        cause = "with one row for each job, the columns of times may be stages in order, or a choice of machines"
        table.doubt(next(iter(found.values())), cause, "stage", "choice")
    return False


def _leave_out_marks(table: Form, columns: list[timing.Lengths]) -> None:
    """Beside a real time, 0 and 9999 say that a machine cannot do the step."""
    marked: dict[Exact, list[int]] = {}
    usual = max((t for times in columns for t in times if t and set(str(t)) != {"9"}), default=0)
    for row, times in enumerate(zip(*columns, strict=True)):
        marks = [t is not None and (t == 0 or (t > max(998, 5 * usual) and set(str(t)) == {"9"})) for t in times]
        if any(time and not mark for time, mark in zip(times, marks, strict=True)):
            for column, mark in zip(columns, marks, strict=True):
                if mark:
                    marked.setdefault(column[row] or 0, []).append(row)
                    column[row] = None
    for mark, rows in marked.items():
        table.note_rows(rows, f"a time of {mark} is read as: not on this machine")
