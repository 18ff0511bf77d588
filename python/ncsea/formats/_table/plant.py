"""The optional sheets: settings, holidays, machines, shifts, downtime and changeovers."""

from __future__ import annotations

import re
from collections.abc import Iterator
from datetime import date, time, timedelta
from typing import Any

from ncsea._values import clock, fields, limits
from ncsea._values.numbers import plain
from ncsea.errors import InputError, shown, suggestion
from ncsea.formats import _json
from ncsea.formats._table import values, vocabulary
from ncsea.formats._table.columns import Reader, Table, filled_down
from ncsea.formats._table.grid import Sheet
from ncsea.formats._table.jobs import split
from ncsea.shop import Machine

_EVERY = ("*", "all", "all machines", "every machine", "default")
_LONGEST_HOLIDAY = 366


def settings(sheet: Sheet | None, reader: Reader) -> dict[str, Any]:
    """Rows of a name and a value. The start and the unit go to the reader, unless options gave them."""
    found: dict[str, Any] = {"holidays": [], "shift": []}
    if sheet is None:
        return found
    whole = Table(sheet, {}, reader, headed=False)
    left = min(next(c for c, cell in enumerate(sheet.rows[r]) if cell is not None) for r in whole.rows) if whole else 0
    for r, label, cell in zip(whole.rows, whole.cells(left), whole.cells(left + 1), strict=True):
        known = vocabulary.recognise(label, vocabulary.SETTINGS)
        if cell is None or (r == whole.rows[0] and not known) or vocabulary.folded(cell) == "value":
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
        return _json.versioned({"version": plain(values.amount(cell, lambda: "."))})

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
        "shift": _shifts,
        "holidays": days,
        "version": version,
    }
    return table.read(column, parsers[key])[0]


def _shifts(cell: Any) -> tuple[str, ...]:
    return fields.shifts([part for part in re.split(r"[|\n]", values.name(cell)) if part.strip()], "the cell")


def holidays(sheet: Sheet, reader: Reader) -> list[date]:
    """A column of days, with or without a header; a second column may end a run of them."""
    table = Table(sheet, vocabulary.HOLIDAYS, reader)
    if "date" not in table:
        table = Table(sheet, {}, reader, headed=False)
        table.columns["date"] = 0
    else:
        table.spare = [*table.rivals.get("to", [])]  # any other column says which holiday it is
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


class Plant:
    """The machines, while their sheets are read.

    Attributes:
        names: In the order of the sheet of machines; None until that or the routing has told them.
    """

    def __init__(self, sheets: dict[str, Sheet], reader: Reader, usual_shifts: list[str]) -> None:
        self._sheets, self._reader = sheets, reader
        self.names: dict[str, None] | None = None
        self._shifts: dict[str | None, list[str]] = {None: usual_shifts}
        self._downtime: dict[str | None, list[tuple[float, float]]] = {}
        self._setups: dict[str | None, dict[tuple[str, str], float]] = {}
        if table := self._table("machines", vocabulary.MACHINES, "machine"):
            self.names = {}
            for row, (name, shifts) in enumerate(
                zip(table.names("machine"), table.read("shift", _shifts), strict=True)
            ):
                if name is None or name in self.names:
                    table.error(row, "machine", f"{shown(name)} is repeated" if name else "the machine is missing")
                else:
                    self.names[name] = None
                    self._shifts[name] = list(shifts or ())

    def machines(self, used: set[str]) -> list[Machine]:
        """Without a sheet of machines, they are those of the routing, in natural order."""
        if self.names is None:
            self.names = dict.fromkeys(sorted(used, key=natural))
        limits.require("machines", len(self.names), limits.MACHINES)
        self._read_shifts()
        self._read_downtime()
        self._read_changeovers()
        self._reader.problems.settle()
        return list(map(self._machine, self.names))

    def _machine(self, name: str) -> Machine:
        setups: dict[str, dict[str, float]] = {}
        for (before, after), length in (self._setups.get(None, {}) | self._setups.get(name, {})).items():
            setups.setdefault(before, {})[after] = length
        unavailable = self._downtime.get(None, []) + self._downtime.get(name, [])
        return Machine(
            name, unavailable=unavailable, setups=setups, shifts=self._shifts.get(name) or self._shifts[None]
        )

    def _table(self, kind: str, words: vocabulary.Words, *required: str) -> Table | None:
        if kind not in self._sheets:
            return None
        table = Table(self._sheets[kind], words, self._reader)
        if not table.require(*required):
            return None
        table.finish()
        return table

    def _owners(self, table: Table) -> Iterator[list[str | None]]:
        """The machines of each row, where a blank repeats the row above. None stands for all."""
        known = self.names or {}
        for row, listed in enumerate(filled_down(table.names("machine"))):
            if listed is not None and listed in known:
                yield [listed]
            elif listed is None or listed.casefold() in _EVERY:
                yield [None]
            else:
                names = split(listed, known)
                for name in [name for name in names if name not in known] if names else [listed]:
                    hint = suggestion(name, known) if len(table.faulty) < 20 else ""
                    table.error(row, "machine", f"unknown machine {shown(name)}{hint}")
                yield list(names)

    def _read_shifts(self) -> None:
        table = self._table("shifts", vocabulary.SHIFTS)
        if not table or not table.require(*(("days", "from", "to") if "days" in table else ("shift",))):
            return
        texts = table.names("shift")
        if "days" in table:
            parts = zip(table.names("days"), table.read("from", _hour), table.read("to", _hour), strict=True)
            texts = [f"{days or ''} {begin or ''}-{end or ''}" for days, begin, end in parts]
        for row, (owners, text) in enumerate(zip(self._owners(table), texts, strict=True)):
            try:
                for owner in owners if row not in table.faulty else ():
                    self._shifts.setdefault(owner, []).extend(_shifts(text or "?"))
            except InputError as error:
                cause = str(error).removeprefix("the cell: ") if text else "the shift is missing"
                table.error(row, "days" if "days" in table else "shift", cause)

    def _read_downtime(self) -> None:
        if not (table := self._table("downtime", vocabulary.DOWNTIME, "machine", "from")):
            return
        cells = zip(self._owners(table), table.spans("from"), table.spans("to"), strict=True)
        for row, (owners, begin, end) in enumerate(cells):
            end = end or (begin if begin and begin[0] < begin[1] else None)
            if row in table.faulty or -1 in table.faulty:
                continue
            if begin is None or end is None:
                table.error(row, "to" if begin else "from", "a stop needs a from and a to, or one whole day")
            elif begin[0] > end[1] or end[0] < begin[0] == end[1]:
                table.error(row, "to", "the stop is reversed: it ends before it begins")
            else:
                for owner in owners:
                    self._downtime.setdefault(owner, []).append((plain(begin[0]), plain(end[1])))

    def _read_changeovers(self) -> None:
        if not (table := self._table("changeovers", vocabulary.CHANGEOVERS, "from", "to", "time")):
            return
        cells = zip(
            self._owners(table),
            filled_down(table.names("from")),
            table.names("to"),
            table.durations("time"),
            strict=True,
        )
        for row, (owners, before, after, length) in enumerate(cells):
            if before is None or after is None or length is None:
                if row not in table.faulty:
                    table.error(row, None, "a changeover needs two families and a time")
                continue
            for owner in owners:
                if self._setups.setdefault(owner, {}).setdefault((before, after), plain(length)) != plain(length):
                    table.error(row, "time", f"another row has another time from {shown(before)} to {shown(after)}")


def _hour(cell: Any) -> str:
    seconds = None if isinstance(cell, str) else values.seconds(cell, lambda: None)
    if seconds is None:
        return values.name(cell)
    return "24:00" if seconds == clock.DAY else f"{time(int(seconds // 3600 % 24), int(seconds // 60 % 60)):%H:%M}"


def natural(name: str) -> tuple[list[tuple[str, int]], str]:
    """A key that sorts M2 before M10."""
    pieces = re.findall(r"([^0-9]*)([0-9]{0,18})", name.casefold())
    return [(text, int(digits or -1)) for text, digits in pieces], name
