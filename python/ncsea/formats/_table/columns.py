"""A sheet as named columns, each read as a whole, so that one cell can settle how another is meant."""

from __future__ import annotations

from collections.abc import Callable, Container, Iterable, Iterator
from dataclasses import KW_ONLY, dataclass, field
from datetime import date, datetime, timedelta
from difflib import get_close_matches
from fractions import Fraction
from functools import cache
from itertools import islice
from typing import Any, TypeVar

from ncsea._values import clock
from ncsea.errors import InputError, shown
from ncsea.formats._table import values, vocabulary
from ncsea.formats._table.grid import Broken, Problems, Sheet, some
from ncsea.formats._table.mapping import IGNORE, Meanings
from ncsea.formats._table.values import Exact
from ncsea.formats._table.vocabulary import Found, Words

T = TypeVar("T")
Key = str | int  # a heading's key, or the index of a column

_NUMERIC = (
    "time",
    "time_a_piece",
    "lag",
    "due",
    "due_from",
    "due_to",
    "release",
    "deadline",
    "start",
    "end",
    "earliness_weight",
    "tardiness_weight",
    "quantity",
    "lot_time",
    "total_time",
    "setup",
    "rate",
)
_WIDEST = 500  # so many cells of a row tell whether it is the header
_SERIALS = range(36_526, 73_050)  # a spreadsheet's numbers for the days of this century


@dataclass
class Reader:
    """What holds for all the tables of one file.

    Attributes:
        columns: The user's meanings for headings, or the path of a file of them.
        lenient: Whether what may bear on the plan, and is not understood, is only noted.
        written: Whether ncsea wrote the workbook, so that what looks like a slip in it is meant.
        roles: What each sheet was taken for.
        tables: Those that were read, for `inspect`.
    """

    decimal: str | None = None
    date_order: str | None = None
    start: datetime | None = None
    unit: str | None = None
    sheets: list[Sheet] = field(default_factory=list)
    problems: Problems = field(default_factory=Problems)
    _: KW_ONLY
    columns: object = None
    lenient: bool = False
    written: bool = False
    roles: dict[str, str] = field(default_factory=dict)
    tables: list[Table] = field(default_factory=list)

    def __post_init__(self) -> None:
        self.meanings = Meanings.of(self.columns)
        if self.decimal not in (None, ".", ","):
            raise InputError(f"decimal: expected '.' or ',', not {shown(self.decimal)}")
        if self.date_order not in (None, "dmy", "mdy"):
            raise InputError(f"date_order: expected 'dmy' or 'mdy', not {shown(self.date_order)}")
        self.unit = None if self.unit is None else clock.unit(self.unit)
        self.start = None if self.start is None else clock.moment(self.start, "start")

    def recognise(self, sheet: Sheet, heading: object, words: Words, column: int | None = None) -> Found | None:
        """What a heading means, by the user's word or else by ours."""
        given = self.meanings.column(sheet.name, heading, words, column) if self.meanings.given else None
        return given or vocabulary.recognise(heading, words)


def find_header(sheet: Sheet, words: Words, reader: Reader | None = None) -> tuple[int, int]:
    """The first row with the most known headings, and how many those are."""
    filled = (r for r, row in enumerate(sheet.rows) if any(cell is not None for cell in row))
    recognise = (reader or Reader()).recognise
    counts = {
        r: len({found[0] for cell in sheet.rows[r][:_WIDEST] if (found := recognise(sheet, cell, words))})
        for r in islice(filled, vocabulary.TITLE_ROWS)
    }
    best = max(counts, key=counts.__getitem__, default=0)
    if counts.get(best, 1) <= 1:  # a title or a cell may be a known word too, so the shape decides
        widths = {r: len(sheet.rows[r]) - sheet.rows[r].count(None) for r in counts}
        wide = next((r for r in counts if 2 * widths[r] > max(widths.values())), best)
        best = best if counts.get(best) and (counts[wide] or max(widths.values()) < 3) and widths[best] > 1 else wide
    return best, counts.get(best, 0)


class Table:
    """The rows below a sheet's header. A column reads as a list, with None for a blank or faulty cell.

    Attributes:
        columns: The column of each key that the header has.
        rivals: Further columns that have a heading for a key, which are unused unless they are claimed.
        spare: The columns that are not used.
        ignored: Those that the user said not to use.
        mapped: Those whose meaning the user gave.
        faulty: The rows that have had an error.
    """

    def __init__(self, sheet: Sheet, words: Words, reader: Reader, *, headed: bool = True) -> None:
        self.sheet, self.reader, self._words = sheet, reader, words
        self._top = find_header(sheet, words, reader)[0] if headed else -1
        self.header = sheet.rows[self._top] if headed and sheet.rows else []
        self.rows = [
            r for r, row in enumerate(sheet.rows) if r > self._top and row != self.header and row.count(None) < len(row)
        ]
        self.columns: dict[str, int] = {}
        self.rivals: dict[str, list[int]] = {}
        self.units: dict[int, str] = {}
        self.faulty: set[int] = set()
        known = [(found, c) for c, cell in enumerate(self.header) if (found := reader.recognise(sheet, cell, words, c))]
        self.mapped = {column: found[0] for found, column in known if found[1] < 0}
        self.ignored = {column for column, key in self.mapped.items() if key == IGNORE}
        ranks: dict[str, int] = {}
        for (key, rank, unit), column in sorted(known, key=lambda entry: entry[0][:2]):
            if key != IGNORE and self.columns.setdefault(key, column) != column:
                self.rivals.setdefault(key, []).append(column)
                if rank == ranks[key] or (ranks[key] >= 10 and key not in ("job", "operation")):
                    self._tied(key, column)
            ranks.setdefault(key, rank)
            self.units |= {column: unit} if unit else {}
        used = {*self.columns.values(), *self.ignored}
        self.spare = [c for c, cell in enumerate(self.header) if cell is not None and c not in used]

    def _tied(self, key: str, column: int) -> None:
        other = self.heading(self.columns[key])
        self.error(None, column, f"it and {shown(other)} both mean {shown(key)}; rename or remove one")

    def __len__(self) -> int:
        return len(self.rows)

    def __contains__(self, key: str) -> bool:
        return key in self.columns

    def heading(self, column: int) -> str:
        cell = self.header[column] if column < len(self.header) else None
        return "" if cell is None else values.name(cell) if isinstance(cell, float) else str(cell)

    def error(self, row: int | None, key: Key | None, cause: str) -> None:
        """Adds an error at one of the table's rows, or with None at its header."""
        column = self.columns.get(key) if isinstance(key, str) else key
        self.faulty.add(-1 if row is None else row)
        at = self._top if row is None else self.rows[row]
        self.reader.problems.add(self.sheet, at, column, cause, "" if column is None else self.heading(column)[:40])

    def require(self, *keys: str) -> bool:
        """Whether the header has these columns; an error says which it lacks."""
        has = [self.heading(c) for c, cell in enumerate(self.header) if cell is not None]
        for key in keys:
            if key not in self:
                each = ", or 'HEADING=time a piece'" * (key == "time" and "quantity" in self)
                how = f"say which it is with --column 'HEADING={key.replace('_', ' ')}'{each}"
                self.error(
                    None, None, f"there is no column {shown(key)}; the header has {some(has) or 'nothing'}; {how}"
                )
        return all(key in self for key in keys)

    def claim(self, column: int, key: str) -> None:
        """Uses a spare column for a key."""
        self.columns[key] = column
        if column in self.spare:
            self.spare.remove(column)

    def finish(self) -> None:
        """Names the columns that were not used, and refuses cells beyond the header."""
        width = max((c + 1 for c, cell in enumerate(self.header) if cell is not None), default=0)
        for row, cells in enumerate(map(self.sheet.rows.__getitem__, self.rows)):
            if self.sheet.delimited and any(cell is not None for cell in cells[len(self.header) :]):
                self.error(row, len(self.header), "the row has more cells than the header; quote a cell with a comma")
            elif any(cell is not None for cell in cells[width:]):
                self.reader.problems.note(self.sheet, "cells to the right of the last heading are not used")
        if self.spare:
            headings = [self.heading(column) for column in self.spare]
            absent = {key for key, _ in self._words.values()} - set(self.columns)
            near = next(filter(None, (slip_for(heading, absent) for heading in headings[:20])), None)
            hint = f"; did you mean {shown(near)}?" if near else ""
            self.reader.problems.note(self.sheet, f"columns that are not used: {some(headings)}{hint}")

    def cells(self, key: Key) -> list[Any]:
        column, rows = self.columns.get(key) if isinstance(key, str) else key, self.sheet.rows
        if column is None:
            return [None] * len(self)
        return [row[column] if column < len(row) else None for row in map(rows.__getitem__, self.rows)]

    def read(self, key: Key, parse: Callable[[Any], T], *, dashes: bool = True) -> list[T | None]:
        """Each cell through `parse`. With `dashes`, a dash is a blank."""
        if isinstance(key, str) and key not in self:
            return [None] * len(self)
        parsed: list[T | None] = []
        known: dict[tuple[type, Any], T | None] = {(type(None), None): None}
        for row, cell in enumerate(self.cells(key)):
            if type(cell) is str and (value := known.get((str, cell))) is not None:
                parsed.append(value)
                continue
            try:
                if isinstance(cell, Broken):
                    raise InputError(cell.cause)
                if cell.__hash__ is None:
                    raise InputError(f"expected text, a number or a date, not {shown(cell)}")
                if (type(cell), cell) not in known:
                    if values.is_error(cell):
                        raise InputError(f"the cell holds an error, {cell}")
                    known[type(cell), cell] = None if dashes and values.is_dash(cell) else parse(cell)
                parsed.append(known[type(cell), cell])
            except InputError as error:
                self.error(row, key, str(error).removeprefix("the cell: "))
                parsed.append(None)
        return parsed

    def names(self, key: Key) -> list[str | None]:
        return self.read(key, values.name, dashes=False)

    def numbers(self, key: Key) -> list[Exact | None]:
        mark = self.mark(key)
        return self.read(key, lambda cell: self.rounded(values.amount(cell, mark)))

    def rounded(self, value: Exact) -> Exact:
        """A number that a shop can hold. One of endless decimals, as a formula gives, is rounded."""
        if (near := values.rounded(value)) != value:
            self.reader.problems.note(self.sheet, "numbers of more than nine decimals are rounded, most to three")
        return near

    def durations(self, key: Key) -> list[Exact | None]:
        """Lengths of time in the shop's unit."""
        mark = self.mark(key)
        return self.read(key, lambda cell: self.rounded(self.duration(cell, key, mark)))

    def dates(self, key: Key) -> list[date | None]:
        order = self.order(key)

        def parse(cell: Any) -> date:
            if (found := values.moment(cell, order)) is None:
                raise InputError(f"expected a date such as 2027-03-01, not {shown(cell)}")
            return found

        return self.read(key, parse)

    def spans(self, key: Key, blanks: Container[str] = ()) -> list[tuple[Exact, Exact] | None]:
        """Times of the plan, each as its beginning and its end, which differ for a day without a time."""
        mark, order, reader = self.mark(key), self.order(key), self.reader

        def parse(cell: Any) -> tuple[Exact, Exact] | None:
            if str(cell) in blanks:
                return None
            monday = values.week(cell)
            found = monday or values.moment(cell, order) or values.compact_day(cell, reader.start)
            if found is None or found.year <= 1900:
                time = self._offset(cell, key, mark)
                return time, time
            if reader.start is None or reader.unit is None:
                lacks = (
                    "start: give --start '2027-03-01 06:00'"
                    if reader.unit
                    else "start and unit: give --start and --unit"
                )
                lacks = "unit: give --unit hour" if reader.start else lacks
                self.error(None, key, f"its dates need the plan's {lacks}, or use a sheet of settings")
                return 0, 0
            begin = clock.seconds_between(reader.start, clock.moment(found, "the cell"))
            end, unit = begin + clock.DAY * (7 if monday else not isinstance(found, datetime)), clock.UNITS[reader.unit]
            return Fraction(begin, unit), Fraction(end, unit)

        return self.read(key, parse)

    def mark(self, key: Key) -> values.Convention:
        """The decimal mark by the option, or by this column, or by the table's other numbers."""

        @cache
        def decided() -> str | None:
            others: list[Key] = [
                *_NUMERIC,
                *(column for name, column in self.columns.items() if name.startswith("on ")),
            ]
            proofs = _proofs(values.decimal_mark, self.cells(key))
            proofs = proofs or _proofs(values.decimal_mark, (cell for k in others for cell in self.cells(k)))
            if not proofs and self.sheet.decimal and not any("," in str(cell) for cell in self.cells(key)):
                return self.sheet.decimal
            return proofs.pop() if len(proofs) == 1 else None

        return lambda: self.reader.decimal or decided()

    def order(self, key: Key) -> Callable[[bool], str | None]:
        """The order of day and month by the option, or by this column, or by the file's other dates."""

        @cache
        def decided(dotted: bool) -> str | None:
            everything = (cell for sheet in self.reader.sheets for row in sheet.rows for cell in row)
            proofs = _proofs(values.date_order, self.cells(key)) or _proofs(values.date_order, everything)
            return proofs.pop() if len(proofs) == 1 else "dmy" if dotted and not proofs else None

        return lambda dotted: self.reader.date_order or decided(dotted)

    def duration(self, cell: Any, key: Key, mark: values.Convention, *, signed: bool = False) -> Exact:
        """One cell of a column as a length of time in the shop's unit, not rounded."""
        unit, seconds = self.reader.unit, values.seconds(cell, mark)
        if seconds is None:
            amount = values.amount(cell, mark, signed=signed, expected="a number, a date or a time such as 1:30")
            own = self.units.get(self.columns[key] if isinstance(key, str) else key)
            if own is None or own == unit:
                return amount
            seconds = amount * clock.UNITS[own]
        elif unit is None and not (isinstance(cell, str) and cell[-1].isalpha()):
            note = "times such as 1:30 are read as 1.5, in hours; for another unit give --unit"
            self.reader.problems.note(self.sheet, note)
            unit = "hour"
        if unit is None:
            raise InputError(f"{shown(cell)} needs the shop's unit: give --unit, or use a sheet of settings")
        return Fraction(seconds, clock.UNITS[unit])

    def _offset(self, cell: Any, key: Key, mark: values.Convention) -> Exact:
        """A number of units since the start. One that is rather a date or a time of day is refused."""
        start, unit = self.reader.start, self.reader.unit
        if start is not None and (":" in str(cell) or isinstance(cell, date | timedelta)):
            raise InputError(f"expected a date with its year, such as 2027-03-01 14:30, not {shown(str(cell))}")
        time = self.rounded(self.duration(cell, key, mark, signed=True))
        if start is not None and unit != "second":
            like_serial = int(time) in _SERIALS and unit != "minute"
            if like_serial or 20_000_101 <= time <= 20_991_231:
                raise InputError(f"{shown(cell)} looks like a date that is stored as a number; format it as a date")
        return time


def slip_for(heading: str, keys: Iterable[str]) -> str | None:
    """The key that a heading misses by a letter or two."""
    spelling = vocabulary.folded(heading)
    by_spelling = {vocabulary.folded(key): key.replace("_", " ") for key in sorted(keys)}
    near = get_close_matches(spelling, by_spelling, n=1, cutoff=0.87) if spelling not in by_spelling else []
    return by_spelling[near[0]] if near else None


def _proofs(prove: Callable[[Any], str | None], cells: Iterable[Any]) -> set[str]:
    return {proof for cell in {c for c in cells if isinstance(c, str)} if (proof := prove(cell))}


def filled_down(cells: Iterable[T | None]) -> Iterator[T | None]:
    """Each blank takes the value above it."""
    above = None
    for cell in cells:
        above = above if cell is None else cell
        yield above
