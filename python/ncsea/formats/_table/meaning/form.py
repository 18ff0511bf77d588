"""A table of a shop, in which no column that may bear on the plan goes unused."""

from __future__ import annotations

import re
import shlex
from collections.abc import Container, Sequence
from datetime import date, time, timedelta
from fractions import Fraction
from typing import Any

from ncsea._values import clock
from ncsea.errors import InputError, shown
from ncsea.formats._inspection import NOT_UNDERSTOOD
from ncsea.formats._table import headings, values, vocabulary
from ncsea.formats._table.columns import Key, Reader, Table, slip_for
from ncsea.formats._table.grid import Broken, Sheet, letters
from ncsea.formats._table.values import Exact
from ncsea.formats._table.vocabulary import Words, among, folded

TIMES = ("time", "lot_time", "total_time", "time_a_piece", "rate")
HINTS = 20  # so many errors of a table get a suggestion, which is slow to find

_REMARKS, _BOOKKEEPING = among(headings.REMARKS), among(headings.BOOKKEEPING)
_BEARING, _HARMLESS, _PLAIN = among(headings.BEARING), among(headings.HARMLESS), among(headings.PLAIN, ", ")
_NAMING = ("job", "product", "lot", "machine", "work_centre", "resource", "family", "route", "material", "line")
_TELLING = among("parallel alternative alternate setup rush urgent hold subcontract outside eilig gesperrt")
_NOUGHT = re.compile(r"0+(?:[.,:]0+)*|false|no?", re.IGNORECASE)
_DATED = re.compile(r"\d{1,4}[-/.年]\d\d?[-/.月]\d|\d:\d\d|\d ?%$|^[\d.,]+ ?(?:h|hrs?|min|s|d|days?)$")
_STARTS, _ENDS = (
    among("start begin beginn starttermin début inicio 开始 开工"),
    among("end finish ende fin completion 结束 完工"),
)


def mentions(heading: str, words: frozenset[str]) -> bool:
    """Whether a heading has one of the words, also as the end of a compound or within Chinese."""
    return any(
        part in words
        or (any(part[n:] in words for n in range(3, len(part) - 3)) if part.isascii() else any(
            word in part for word in words if not word.isascii()))
        for part in vocabulary.parts(heading)
    )  # fmt: skip


def is_plain(heading: str) -> bool:
    """Whether a heading says that its column is for people or for accounts."""
    return (bool(heading) and folded(heading) in _PLAIN) or mentions(heading, _BOOKKEEPING)


def is_known(heading: str) -> bool:
    """Whether we know enough of a heading to say that it is not a machine's."""
    return (
        is_plain(heading)
        or mentions(heading, _REMARKS | _HARMLESS)
        or bool(vocabulary.recognise(heading, vocabulary.ROUTING))
    )


class Form(Table):
    """A table whose columns can change their meaning as their cells are seen.

    Attributes:
        passed: The spare columns that are known not to bear on the plan.
        overrides: By column and row, what stands in for a cell that was read in another way.
        sample: The job, the route and the position of the first row's step, and `sums` how its time came about.
        goods: What its quantities are counted in, where it says.
        told: What a column was taken for, where its key does not say.
        row_units: For a column of times, the unit of each row.
        bases: And whether the row's unit is for each "piece", or is a "rate".
    """

    def __init__(self, sheet: Sheet, words: Words, reader: Reader) -> None:
        super().__init__(sheet, words, reader)
        self.overrides: dict[int, dict[int, Any]] = {}
        self.passed: set[int] = set()
        self.is_closed = False
        self.goods: set[tuple[str, int]] = set()
        self.sample: tuple[str, str | None, int] | None = None
        self.sums: list[str] = []
        self.told: dict[int, str] = {}
        self.row_units: dict[int, list[str | None]] = {}
        self.bases: dict[int, list[str | None]] = {}
        reader.tables.append(self)
        self._read_units_row()
        for key, column in list(self.columns.items()):
            if column not in self.mapped and folded(self.heading(column)) in _PLAIN and key in ("rate", "quantity"):
                self.release(key, passes=True)
            while self.rivals.get(key) and not self.has(key):
                self.release(key, passes=True)

    def _tied(self, key: str, column: int) -> None:
        """`finish` judges rivals, when it is known which were needed."""

    def _read_units_row(self) -> None:
        """A first row of nothing but units belongs to the header."""
        cells = self.sheet.rows[self.rows[0]] if len(self) > 1 else []
        said = {c: str(cell) for c, cell in enumerate(cells) if cell is not None and not values.is_dash(cell)}
        units = {c: vocabulary.unit_of(text)[0] for c, text in said.items() if not any(map(str.isdigit, text))}
        others = [text for c, text in said.items() if not units.get(c) and folded(text) not in vocabulary.PIECES]
        named = {self.columns.get(key) for key in ("job", "product", "machine", "unit")}
        if any(unit and c not in named for c, unit in units.items()) and all(t[0] in "[(%#" for t in others):
            self.rows.pop(0)
            for column, unit in units.items():
                self.units |= {column: unit} if unit else {}
                if (by := vocabulary.basis(said[column])) and by[0] != "lot":
                    for key in ("time", "lot_time"):
                        if self.columns.get(key) == column:
                            self.move(key, "time_a_piece" if by[0] == "piece" else "rate")
                    self.header = self.header.copy()
                    self.header[column] = f"{self.heading(column)} ({said[column]})"

    def cells(self, key: Key) -> list[Any]:
        found = super().cells(key)
        for row, cell in self.overrides.get(self.columns.get(key, -1) if isinstance(key, str) else key, {}).items():
            found[row] = cell
        return found

    def filled(self, key: Key) -> list[Any]:
        if isinstance(key, str) and key not in self:
            return []
        return [cell for cell in self.cells(key) if cell is not None and not values.is_dash(cell)]

    def texts(self, key: Key) -> list[str | None]:
        """The cells as names, to look at: nothing is an error."""
        return [f"{c:.15g}" if isinstance(c, float) else c if c is None else str(c) for c in self.cells(key)]

    def named(self, key: str) -> list[int]:
        """The columns that have a heading for a key, the one in use first."""
        return [self.columns[key], *self.rivals.get(key, [])] if key in self else []

    def titles(self) -> list[list[Any]]:
        """The last few rows above the header."""
        return self.sheet.rows[max(self._top - 5, 0) : self._top]

    def has(self, key: str) -> bool:
        """Whether there is such a column, with anything in it."""
        if (column := self.columns.get(key)) is None:
            return False
        rows = map(self.sheet.rows.__getitem__, self.rows)
        return any(column < len(row) and row[column] is not None and not values.is_dash(row[column]) for row in rows)

    def numeric(self, key: Key) -> bool:
        cells = [] if isinstance(key, str) and key not in self else self.cells(key)
        distinct = {c for c in {c for c in cells if c.__hash__} if c is not None and not values.is_dash(c)}
        return bool(distinct) and all(map(values.is_number, distinct))

    def title(self, key: str) -> str:
        """The folded heading of a key's column; empty if there is none."""
        return folded(self.heading(self.columns[key])) if key in self else ""

    def said(self, key: str) -> bool:
        """Whether the user gave this column's meaning."""
        return self.columns.get(key) in self.mapped

    def quoted(self, key: Key) -> str:
        return shown(self.heading(self.columns[key] if isinstance(key, str) else key))

    def option(self, key: Key, meaning: str) -> str:
        """What to type to give a column a meaning."""
        column = self.columns[key] if isinstance(key, str) else key
        name = " ".join(self.heading(column).split())
        if not name or len(name) > 60 or self.header.count(self.header[column]) > 1:
            name = f"column {letters(column)}"
        if len(self.reader.sheets) > 1:
            name = f"{self.sheet.name}!{name}"
        return f"--column {shlex.quote(f'{name}={meaning}')}"

    def note(self, text: str) -> None:
        self.reader.problems.note(self.sheet, text)

    def note_rows(self, rows: Sequence[int], text: str) -> None:
        """A note on some of the table's rows, if there are any."""
        if numbers := sorted({self.rows[row] + self.sheet.first for row in rows}):
            more = f" and {len(numbers) - 8:,} more" * (len(numbers) > 8)
            self.note(f"row{'s' * (len(numbers) > 1)} {', '.join(map(str, numbers[:8]))}{more}: {text}")

    def fault(self, row: int, key: Key | None, cause: str) -> None:
        """An error, unless the row has one that may have caused it."""
        if row not in self.faulty:
            self.error(row, key, cause)

    def doubt(self, key: Key, cause: str, *meanings: str) -> None:
        """Stops, and offers the meanings that the column may have. A lenient reader only notes it."""
        if self.reader.lenient:
            self.note(f"column {self.quoted(key)}: {cause}")
        else:
            spoilt = -1 in self.faulty
            options = ", or ".join(self.option(key, meaning) for meaning in meanings)
            which = ". A MEANING is one of our headings, such as setup, time a piece or due" * ("MEANING" in meanings)
            self.error(None, key, f"{cause}; give {options}{which}")
            if not spoilt:
                self.faulty.discard(-1)

    def keep(self, rows: Sequence[int]) -> None:
        """Leaves only these rows, which may repeat."""
        self.faulty = {new for new, old in enumerate(rows) if old in self.faulty} | (self.faulty & {-1})
        self.row_units = {column: [units[row] for row in rows] for column, units in self.row_units.items()}
        self.bases = {column: [bases[row] for row in rows] for column, bases in self.bases.items()}
        self.rows = [self.rows[row] for row in rows]

    def release(self, key: str, *, passes: bool = False) -> None:
        """Makes a key's column spare; its next rival takes its place."""
        if (column := self.columns.pop(key, None)) is not None:
            self.spare = sorted([*self.spare, column])
            self.passed |= {column} if passes else set()
            if self.rivals.get(key):
                self.claim(self.rivals[key].pop(0), key)

    def move(self, old: str, new: str) -> None:
        """Gives a key's column another meaning."""
        column = self.columns[old]
        self.release(old)
        if new in self:
            self.rivals.setdefault(new, []).append(column)
        else:
            self.claim(column, new)

    def every(self, key: str) -> list[int]:
        """Uses all the columns that have a heading for a key."""
        for column in self.rivals.get(key, []):
            if column in self.spare:
                self.claim(column, f"{key} {column}")
        return sorted(c for name, c in self.columns.items() if name.rstrip("0123456789").strip() == key)

    def lengths(self, key: Key) -> list[Exact | None]:
        """Lengths of time in the shop's unit, not rounded, each by the unit of its row if it has one."""
        mark, units = self.mark(key), self.row_units.get(self.columns.get(key, -1) if isinstance(key, str) else key)
        found = self.read(key, lambda cell: self.duration(cell, key, mark))
        for row, (length, cell, unit) in enumerate(zip(found, self.cells(key), units or (), strict=False)):
            if length and values.is_number(cell):
                if unit is None:
                    self.error(row, key, "its unit is missing")
                else:
                    found[row] = length * Fraction(clock.UNITS[unit], clock.UNITS[self.reader.unit or unit])
        return found

    def held(self, value: Exact, row: int, key: Key | None) -> float:
        """A number as a shop holds it."""
        try:
            value = value if type(value) is int and value < 10**9 else self.rounded(value)
        except InputError as error:
            self.fault(row, key, str(error))
            return 0
        return int(value) if value.denominator == 1 else float(value)

    def close(self, owners: Sequence[object] = (), names: Container[str] = ()) -> None:
        """Notes the spare columns that plainly do not bear on the plan, and stops at the others.

        `owners` tells to which job each row belongs, and `names` are those of the shop's jobs and machines.
        """
        self.is_closed = True
        rival = {column: key for key, columns in self.rivals.items() for column in columns if key in self}
        used = {*self.columns.values(), *self.ignored}
        width = len(self.header) if self.sheet.delimited else max(map(len, self.sheet.rows), default=0)
        unheaded = [c for c in range(width) if c not in used and not self.heading(c)]
        for column in [*self.spare, *(c for c in unheaded if 2 * len(self.filled(c)) > len(self))]:
            if column in self.passed or self.reader.lenient or not self.filled(column):
                continue
            if column in rival:
                if self._repeats(column, rival[column]):
                    continue
                key = rival[column]
                self.doubt(column, f"it and {self.quoted(key)} both mean {shown(key.replace('_', ' '))}", "ignore")
            elif self._bears(column, owners, names):
                cause = "it is not understood, and may bear on the plan"
                self.doubt(column, cause, self._guess(column), "ignore")
            else:
                continue
            self.told[column] = NOT_UNDERSTOOD
        self.spare = [column for column in self.spare if column not in self.told]
        self.finish()

    def _repeats(self, column: int, key: str) -> bool:
        """Whether a rival says nothing new, as a name does beside a code."""
        pairs = {pair for pair in zip(self.texts(key), self.texts(column), strict=True) if pair[1] is not None}
        if key in ("operation", "product", "job", "lot") or all(ours == theirs for ours, theirs in pairs):
            return True
        return key in _NAMING and len(pairs) == len({ours for ours, _ in pairs if ours}) == len({b for _, b in pairs})

    def _bears(self, column: int, owners: Sequence[object], names: Container[str]) -> bool:
        heading, cells, texts = self.heading(column), self.filled(column), self.texts(column)
        distinct = {text for text in texts if text is not None and not values.is_dash(text)}
        measured = 2 * sum(map(_is_measure, cells[:200])) > len(cells[:200])
        if is_plain(heading) or (mentions(heading, _REMARKS) and not (measured and mentions(heading, _BEARING))):
            return False
        if all(_NOUGHT.fullmatch(text) for text in distinct) and "max" not in folded(heading):
            return False
        if mentions(heading, _BEARING) or any(folded(text) in _TELLING for text in list(distinct)[:200]):
            return True
        if mentions(heading, _HARMLESS):
            return False
        if slip_for(heading, {key for key, _ in self._words.values()} - set(self.columns)):
            return True
        if measured:  # unless it counts the rows
            return len(self) < 2 or all(texts != [str(n + first) for n in range(len(self))] for first in (0, 1))
        if 2 * sum(text in names for text in distinct) >= len(distinct) or all(map(values.is_flag, distinct)):
            return True
        # A text that jobs share may be a person, a tool or a family.
        pairs = {pair for pair in zip(owners or range(len(self)), texts, strict=False) if pair[1] in distinct}
        is_prose = sum(text.count(" ") for text in distinct) >= 3 * len(distinct)
        lacks_machines = bool(owners) and not any(key.startswith(("machine", "on ")) for key in self.columns)
        return lacks_machines or not (is_prose or len(pairs) == len(distinct))

    def _guess(self, column: int) -> str:
        heading, keys = self.heading(column), {key for key, _ in self._words.values()}
        for words, key in ((_STARTS, "release"), (_ENDS, "due")):
            if key in keys and key not in self and mentions(heading, words):
                return key
        return slip_for(heading, keys - set(self.columns)) or "MEANING"


def _is_measure(cell: Any) -> bool:
    if isinstance(cell, str):
        return values.is_number(cell) or values.is_error(cell) or _DATED.search(cell[:30]) is not None
    return isinstance(cell, date | time | timedelta | Broken) or values.is_number(cell)
