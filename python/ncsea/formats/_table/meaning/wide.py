"""Rows that hold several machines: a column of times for each, or numbered pairs of columns."""

from __future__ import annotations

import re
from collections.abc import Iterator

from ncsea._values import clock
from ncsea.errors import shown, suggestion
from ncsea.formats._table import values, vocabulary
from ncsea.formats._table.columns import filled_down
from ncsea.formats._table.grid import some
from ncsea.formats._table.meaning import lists, timing
from ncsea.formats._table.meaning import orders as ordered
from ncsea.formats._table.meaning.form import Form, is_known, is_plain, mentions
from ncsea.formats._table.meaning.options import Option, Work, has_steps, merged, named_machines
from ncsea.formats._table.meaning.orders import Orders
from ncsea.formats._table.meaning.plant import Plant
from ncsea.formats._table.values import Exact
from ncsea.formats._table.vocabulary import among, folded

_NOT_LAST = among(
    "type id no nr number code count qty quantity weight kg cost price total sum index row priority "
    "date size class value percent level rank length width height thickness year week"
)
_NOT_IN = among("setup rüstzeit queue wait lag scrap yield lead overlap unnamed slack makespan customer")
_TIMED = among("time times duration zeit dauer temps tiempo 时间 工时")
_STEPS = among("op o oper operation step stage process task phase ag schritt vorgang étape paso etapa 工序")
_MACHINES = among("m mc mach machine machines maschine máquina station ws resource 机器 设备")
_CENTRES = among("center centre workcenter arbeitsplatz workstation equipment poste centro")
_SETUPS = among("setup set lag rüstzeit réglage changeover")
_GROUPED = ("setup", "time", "lot_time", "time_a_piece")
_SHORT = {"m": "machine", "t": "time", "p": "time", "pt": "time"}
_PAIRED = {
    "machine": "machine",
    "work_centre": "machine",
    "time": "time",
    "lot_time": "time",
    "setup": "setup",
    "time_a_piece": "time_a_piece",
}


def numbered_columns(table: Form) -> dict[int, dict[str, int]]:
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


def pairs(table: Form, orders: Orders, plant: Plant, pairs: dict[int, dict[str, int]]) -> list[Work]:
    columns = [column for keys in pairs.values() for column in keys.values()]
    table.reader.unit = table.reader.unit or next(filter(None, map(table.units.get, columns)), None)
    by_piece = any("time_a_piece" in keys for keys in pairs.values())
    pieces = ordered.quantities(table, orders) if by_piece else counts(table, orders, ask=True)
    found = []
    for keys in pairs.values():
        for key, column in keys.items():
            table.claim(column, f"{key} {column}")
        key = "time" if "time" in keys else "time_a_piece"
        if len(keys.keys() & {"time", "time_a_piece"}) > 1:
            table.doubt(keys["time"], f"it stands beside {table.quoted(keys['time_a_piece'])}", "ignore")
        times = timing.of_column(table, keys[key], "time_a_piece" if pieces and not by_piece else key, pieces)
        setups = table.lengths(keys.get("setup", "setup"))
        options: list[list[Option]] = []
        for row, (names, time) in enumerate(zip(named_machines(table, keys["machine"], plant), times, strict=True)):
            if (time is None and names) or (time and names is None):
                table.fault(row, keys[key if names else "machine"], f"the {'time' if names else 'machine'} is missing")
            able: list[str | None] = [m for name in names or () for m in plant.members.get(name) or (name,)]
            options.append(
                [(m, time, setups[row] or 0) for m in able or [None] * bool(time)] if time is not None else []
            )
        found.append(Work(options))
    if has_steps(table, orders):
        table.note("the numbered machines of a row are its choice")
        return [merged(found)]
    table.note("the numbered machines of a row are its steps, in order")
    return found


def grouped_columns(table: Form) -> dict[str, dict[str, int]]:
    """Columns of times and setups under the names of machines, in a header of two rows."""
    above = (table.titles() or [[]])[-1]
    names = list(filled_down([*above, *[None] * len(table.header)]))
    found: dict[str, dict[str, int]] = {}
    for column, key in sorted((c, kind) for kind in _GROUPED for c in table.named(kind)):
        if not isinstance(names[column], str) or _PAIRED[key] in found.setdefault(str(names[column]), {}):
            return {}
        found[str(names[column])][_PAIRED[key]] = column
    is_timed = all(len(keys.keys() - {"setup"}) == 1 for keys in found.values())
    return found if len(found) > 1 and is_timed else {}


def groups(table: Form, orders: Orders, plant: Plant, named: dict[str, dict[str, int]]) -> list[Work]:
    for key in _GROUPED:
        table.rivals.pop(key, None)
        table.release(key)
    by_piece = any("time_a_piece" in keys for keys in named.values())
    pieces = ordered.quantities(table, orders) if by_piece else counts(table, orders, ask=True)
    found = []
    for name, keys in named.items():
        for key, column in keys.items():
            table.claim(column, f"on {column}")
            table.told[column] = f"{key.replace('_', ' ')} on {shown(name)}"
        (key,) = keys.keys() - {"setup"}
        times = timing.of_column(table, keys[key], "time_a_piece" if pieces and not by_piece else key, pieces)
        rows = zip(times, table.lengths(keys.get("setup", "setup")), strict=True)
        found.append(Work([[(m, time, setup or 0) for m in plant.each(name) if time] for time, setup in rows]))
    if _are_stages(table, orders, {name: max(keys.values()) for name, keys in named.items()}):
        table.note(f"each job passes through these in order: {some(list(named))}")
        return found
    table.note(f"these are read as a choice of machines: {some(list(named))}")
    return [merged(found)]


def counts(table: Form, orders: Orders, *, ask: bool) -> timing.Lengths:
    """The quantities, if the times of several columns are for each piece."""
    counted = ordered.counted(table, orders)
    if counted is not None and counted.said("quantity"):
        return ordered.quantities(table, orders)
    if counted is not None and (ask or orders.joined) and set(counted.texts("quantity")) - {None, "1"}:
        counted.doubt("quantity", "the times may be for each piece, or else for the whole lot", "quantity", "ignore")
    else:
        timing.unused_quantities(table, orders)
    return []


def _timed_columns(table: Form, orders: Orders, plant: Plant) -> Iterator[int]:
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
    for key in ("setup", "lag", "size"):  # Prep and Cooling may be stages
        heading = table.heading(table.columns.get(key, len(table.header)))
        is_stage = not has_steps(table, orders) and not mentions(heading, _SETUPS) and key != "size"
        if (
            table.numeric(key)
            and not table.said(key)
            and (is_stage or heading in plant.known or folded(heading) == "prep")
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


def matrix(table: Form, orders: Orders, plant: Plant) -> list[Work]:
    """Each spare column that holds times is a machine."""
    found: dict[str, int] = {}
    for column in _timed_columns(table, orders, plant):
        name = table.heading(column)
        unit = vocabulary.unit_of(name)[0] if name[-1] in ")]" else None
        bare = re.sub(r" *[(\[][^(\[]*$", "", name)
        is_rate = (vocabulary.basis(name) or ("",))[0] == "rate"
        name = bare if unit and name not in plant.known and (bare in plant.known or (is_rate and bare)) else name
        table.units |= {column: unit} if unit and column not in table.units else {}
        if plant.is_closed and name not in plant.known:
            table.error(None, column, f"it is not in the sheet of machines{suggestion(name, plant.known)}")
        if found.setdefault(name, column) != column:
            table.error(None, column, "two columns have this heading")
        table.claim(column, f"on {column}")
    if not found or (plant.known.isdisjoint(found) and not _may_be_machines(table, found)):
        has = some([table.heading(c) for c, cell in enumerate(table.header) if cell is not None])
        cause = "no column names a machine: expected the columns 'machine' and 'time', or a column of times for each"
        table.error(None, None, f"{cause} machine; the header has {has}; name them with --column 'HEADING=machine'")
        return [Work([[] for _ in table.rows])]
    units = {table.units.get(column) for column in found.values()}
    bases = {column: (vocabulary.basis(table.heading(column)) or ("",))[0] for column in found.values()}
    if "rate" in bases.values():
        table.units |= {c: unit for c in bases if (unit := vocabulary.unit_of(table.heading(c))[0])}
        table.reader.unit = table.reader.unit or next(filter(None, map(table.units.get, bases)), None)
    elif table.reader.unit is None and len(units) == 1:
        table.units = {column: unit for column, unit in table.units.items() if column not in found.values()}
    elif table.reader.unit is None:
        table.reader.unit = min(filter(None, units), key=clock.UNITS.__getitem__)
    stages = _are_stages(table, orders, found)
    by_piece = not {"piece", "rate"}.isdisjoint(bases.values())
    pieces = ordered.quantities(table, orders) if by_piece else counts(table, orders, ask=stages or table.has("setup"))
    keys = {"rate": "rate", "piece": "time_a_piece", "": "time_a_piece" if pieces and not by_piece else "time"}
    columns = {name: timing.of_column(table, c, keys.get(bases[c], "time"), pieces) for name, c in found.items()}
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
        for key in filter(table.has, ("setup", "lag")):
            table.note(f"{table.quoted(key)} holds for each stage")
        table.note(
            f"each job passes through these in order: {some(list(found))}; if they are a choice of machines, "
            f"give {table.option(next(iter(found.values())), 'choice')}"
        )
        return works
    if not plant.is_closed:
        table.note(f"columns that are read as machines: {some(list(found))}")
    return [merged(works)]


def _may_be_machines(table: Form, found: dict[str, int]) -> bool:
    """Not if they are rather the times and quantities of a table whose column of machines is not known."""
    if {"stage", "choice"} & set(table.mapped.values()) or table.reader.lenient:
        return True
    first = next(iter(found))
    if len(found) == 1 and (mentions(first, _TIMED) or folded(first).endswith("time") or vocabulary.basis(first)):
        return False
    texts = [table.heading(c) for c in table.spare if len(table.filled(c)) == len(table) and not table.numeric(c)]
    is_full = all(len(table.filled(column)) == len(table) for column in found.values())
    return not any(mentions(text, _MACHINES | _CENTRES) or (is_full and not is_known(text)) for text in texts)


def _are_stages(table: Form, orders: Orders, found: dict[str, int]) -> bool:
    """Whether a job visits each machine of its row, or one of them."""
    if said := {"stage", "choice"} & set(table.mapped.values()):
        return "stage" in said
    times = [
        sum(cell is not None and not values.is_dash(cell) for cell in row)
        for row in zip(*map(table.cells, found.values()), strict=True)
    ]
    if has_steps(table, orders) or max(times) < 2 or table.reader.lenient:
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
