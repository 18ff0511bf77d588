"""The sheets of settings and of holidays."""

from __future__ import annotations

import re
from datetime import date, timedelta
from typing import Any

from ncsea._values import clock
from ncsea._values.numbers import plain
from ncsea.errors import InputError, shown, suggestion
from ncsea.formats import _json
from ncsea.formats._table import values, vocabulary
from ncsea.formats._table.columns import Reader, Table
from ncsea.formats._table.grid import Sheet
from ncsea.formats._table.meaning import hours

_LONGEST_HOLIDAY = 366
_HEADS = vocabulary.among("value wert valeur valor 值")


def settings(sheet: Sheet | None, reader: Reader) -> dict[str, Any]:
    """Rows of a name and a value. The start and the unit go to the reader, unless options gave them."""
    found: dict[str, Any] = {"holidays": [], "shift": []}
    if sheet is None:
        return found
    whole = Table(sheet, {}, reader, headed=False)
    left = min(next(c for c, cell in enumerate(sheet.rows[r]) if cell is not None) for r in whole.rows) if whole else 0
    for r, label, cell in zip(whole.rows, whole.cells(left), whole.cells(left + 1), strict=True):
        known = vocabulary.recognise(label, vocabulary.SETTINGS)
        if cell is None or (r == whole.rows[0] and not known) or vocabulary.folded(cell) in _HEADS:
            continue
        table = Table(Sheet(sheet.name, [sheet.rows[r]], sheet.first + r), {}, reader, headed=False)
        if known is None:
            hint = suggestion(label, sorted({key for key, _ in vocabulary.SETTINGS.values()}))
            table.error(0, left, f"unknown setting {shown(label)}{hint}")
        elif (value := _setting(table, known[0], left + 1)) is None:
            continue
        elif known[0] in ("holidays", "shift"):
            found[known[0]] += value
        elif found.setdefault(known[0], value) != value:
            table.error(0, left + 1, f"{shown(label)} is set twice")
    reader.written = "version" in found
    found.pop("version", None)
    start, unit = found.pop("start", None), found.pop("unit", None)
    reader.start = reader.start or (start and clock.moment(start, "start"))
    reader.unit = reader.unit or unit
    return found


def _setting(table: Table, key: str, column: int) -> Any:
    def days(cell: Any) -> list[date]:
        parts = re.split(r"[|;\n]|,(?! ?\d{4}\b(?![-/.]))", cell) if isinstance(cell, str) else [cell]
        found = [values.moment(part, table.order(column)) or part for part in parts if str(part).strip()]
        return [clock.day(day, "the cell") for day in found]

    def version(cell: Any) -> object:
        _json.versioned({"version": plain(values.amount(cell, lambda: "."))})
        return True

    if key == "start":
        return table.dates(column)[0]
    if key.endswith("weight"):
        return next((plain(n) for n in table.numbers(column) if n is not None), None)
    parsers = {
        "name": values.name,
        "unit": lambda cell: clock.unit(vocabulary.UNITS.get(vocabulary.folded(cell), cell), "the cell"),
        "penalty_limit": lambda cell: (
            cell if isinstance(cell, float) else plain(values.amount(cell, table.mark(column)))
        ),
        "shift": lambda cell: hours.shifts(values.name(cell), table),
        "holidays": days,
        "version": version,
    }
    return table.read(column, parsers[key])[0]


def holidays(sheet: Sheet, reader: Reader) -> list[date]:
    """A column of days, with or without a header; a second column may end a run of them."""
    table = Table(sheet, vocabulary.HOLIDAYS, reader)
    if "date" not in table:
        table = Table(sheet, {}, reader, headed=False)
        table.columns["date"] = 0
    elif any(cell is not None and not hours.is_all(str(cell)) for cell in table.cells("machine")):
        table.error(None, "machine", "a holiday is the whole plant's; put one machine's days off in the sheet Downtime")
    found = []
    for row, (first, last) in enumerate(zip(table.dates("date"), table.dates("to"), strict=True)):
        try:
            if first is not None:
                begin = clock.day(first, "the cell")
                days = (clock.day(last or first, "the cell") - begin).days
                if not 0 <= days < _LONGEST_HOLIDAY:
                    raise InputError("a run of holidays ends after it begins, and within a year")
                found += [begin + timedelta(day) for day in range(days + 1)]
        except InputError as error:
            table.error(row, "date", str(error).removeprefix("the cell: "))
    return found
