"""Units of time that stand in a column of their own, or above the header."""

from __future__ import annotations

from collections import Counter

from ncsea._values import clock
from ncsea.errors import shown
from ncsea.formats._table import values, vocabulary
from ncsea.formats._table.meaning.form import TIMES, Form, mentions
from ncsea.formats._table.vocabulary import among, folded

_LENGTHS = (*TIMES, "other_time", "setup", "teardown", "lag", "max_lag")
_UNIT = among("unit units uom einheit eh unité unidad 单位")
_SETUP = among("setup set rüstzeit rüsten rüst réglage preparación 准备")
_RUN = among("run machine processing bearb bearbeitung bearbeitungszeit maschinenzeit exécution ejecución 加工")
_BASIS = among("basis per base bezug")
_BASES = {
    **dict.fromkeys(vocabulary.PIECES | among("variable"), "piece"),
    **dict.fromkeys(among("lot batch order job fixed fix los lote 批"), "lot"),
}
_OF_TIMES = among("time times duration durations zeit zeiten temps durées tiempo tiempos 时间 工时")
_MEASURES = vocabulary.PIECES | among("kg g t lb lbs m mm ft l m2 m3 set sets box nos pair lot un u 台 套 只")
# Epicor's standard formats.
_FORMATS = {"hp": ("hour", "piece"), "mp": ("minute", "piece"), "ph": ("hour", "rate"), "pm": ("minute", "rate")}


def settle(table: Form) -> None:
    """A column of units serves the times that it names, or else the nearest before it; a single one serves all."""
    timed = {c: key for key in _LENGTHS for c in table.named(key) if c not in table.units}
    found = _columns(table, timed)
    kinds = {c: next((k for k in (_SETUP, _RUN) if mentions(table.heading(c), k)), None) for c in found}
    for column, key in timed.items():
        kind = _SETUP if key == "setup" else _RUN if key in TIMES else None
        general = [c for c in found if kinds[c] is None]
        following = [c for c in general if c > column and not any(column < other < c for other in timed)]
        if chosen := [c for c in found if kind and kinds[c] is kind] or following or general * (len(found) == 1):
            of_rows = found[chosen[0]]
            table.claim(chosen[0], f"unit {chosen[0]}")
            # The unit of a rate or a time a piece says nothing of the setup beside it.
            if key in TIMES or not any(unit and unit[1] for unit in of_rows):
                table.row_units[column] = [unit and unit[0] for unit in of_rows]
                table.bases[column] = [unit and unit[1] for unit in of_rows]
    for column in set(found).intersection(table.spare):
        if len({unit[0] for unit in found[column] if unit} | set(table.units.values())) > 1 or not table.units:
            table.doubt(column, "it holds units, but it is not clear of which times", "ignore")
        table.passed.add(column)
    _bases(table)
    _above_header(table, [column for column in sorted(timed) if column not in table.row_units])


def _columns(table: Form, timed: dict[int, str]) -> dict[int, list[tuple[str, str | None] | None]]:
    """The columns that hold units of time, whatever their headings."""
    found: dict[int, list[tuple[str, str | None] | None]] = {}
    for column in sorted({*table.named("unit"), *table.spare, *table.named("quantity")[:1]}):
        texts = [None if values.is_dash(text) else text for text in table.texts(column)]
        distinct = dict.fromkeys(text for text in texts if text is not None)
        units = {text: _unit(text) for text in list(distinct)[:50]}
        headed = column in table.named("unit") or mentions(table.heading(column), _UNIT)
        likely = column - 1 in timed or any(len(text) > 2 for text in units)
        if any(units.values()) and (headed or (all(units.values()) and likely)):
            found[column] = [units.get(text or "") for text in texts]
            for row, text in enumerate(texts):
                if text is not None and found[column][row] is None:
                    table.error(row, column, f"expected a unit of time, such as min or h, not {shown(text)}")
        elif headed and all(folded(text) in _MEASURES for text in distinct):
            table.passed.add(column)
            table.goods |= {vocabulary.GOODS[word] for word in map(folded, distinct) if word in vocabulary.GOODS}
    if table.columns.get("quantity") in found:
        table.release("quantity")
    table.rivals.pop("unit", None)
    table.release("unit")
    return found


def _bases(table: Form) -> None:
    """A column that says, row by row, whether the time is for an item or for the lot."""
    timed = [table.columns[key] for key in ("time", "lot_time", "time_a_piece") if key in table]
    for column in [*table.named("base_quantity"), *table.spare] if len(timed) == 1 else ():
        texts = table.texts(column)
        kinds = {text: _BASES.get(folded(text).removeprefix("per")) for text in set(texts) if text}
        headed = mentions(table.heading(column), _BASIS) or column in table.named("base_quantity")
        if kinds and all(kinds.values()) and (headed or len(set(kinds.values())) > 1):
            if table.columns.get("base_quantity") == column:
                table.release("base_quantity")
            table.claim(column, "basis")
            table.bases[timed[0]] = [kinds.get(text or "") for text in texts]
            for row, (text, time) in enumerate(zip(texts, table.cells(timed[0]), strict=True)):
                if text is None and time is not None:
                    table.error(row, column, "it is missing whether the time is for each piece or for the lot")
            return


def _above_header(table: Form, bare: list[int]) -> None:
    """A heading over several columns, or a title such as "All times in minutes", gives their unit."""
    for row in reversed(table.titles()):
        said = {c: unit for c, cell in enumerate(row) if (unit := _stated(cell, c in bare))}
        for column in [c for c in bare if c not in table.units and table.numeric(c)]:
            if before := [c for c in said if c <= column]:
                table.units[column] = said[before[-1]]
                table.note(f"by the line above the header, {table.quoted(column)} is in {said[before[-1]]}s")


def _stated(cell: object, is_over_times: bool) -> str | None:
    if isinstance(cell, str) and not any(map(str.isdigit, cell)) and (is_over_times or mentions(cell, _OF_TIMES)):
        return vocabulary.unit_of(cell)[0]
    return None


def _unit(text: str) -> tuple[str, str | None] | None:
    """A cell's unit of time, and whether it is for each piece or a rate."""
    if (word := folded(text)) in _FORMATS:
        return _FORMATS[word]
    by = vocabulary.basis(text)
    unit = vocabulary.UNITS.get(by[2] if by else word)
    return (unit, by[0] if by else None) if unit and (not by or by[1] == 1) else None


def shop_unit(table: Form) -> str | None:
    """The unit that the table's times state: that of the first heading, or the finest of the rows above seconds."""
    for key in ("time", "lot_time", "total_time", "time_a_piece", "rate", "setup"):
        column = table.columns.get(key, -1)
        if units := {table.units.get(column), *table.row_units.get(column, ())} - {None}:
            return min(map(str, units - {"second"} or units), key=clock.UNITS.__getitem__)
    for key in TIMES[:4]:  # or that of most cells, if each has its own
        cells = table.filled(key)
        stated = [cell for cell in cells if isinstance(cell, str) and cell[-1].isalpha()]
        words = Counter(vocabulary.UNITS.get((vocabulary.parts(cell) or ("",))[-1]) for cell in stated)
        if cells and len(stated) == len(cells) and (unit := words.most_common(1)[0][0]):
            return unit
    return None
