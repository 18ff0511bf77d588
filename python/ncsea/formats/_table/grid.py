"""Cells as they stand in a file, and the list of what is wrong with them."""

from __future__ import annotations

import unicodedata
from dataclasses import dataclass, field
from typing import Any

from ncsea.errors import InputError, shown

_LISTED = 100
_SPACES = str.maketrans(dict.fromkeys("\xa0\u2007\u202f", " "))  # those that do not break


@dataclass(frozen=True)
class Broken:
    """A cell that has no usable value, and why."""

    cause: str


@dataclass
class Sheet:
    """Rows of cells. Text is trimmed, a blank cell is None, and rows may differ in length.

    Attributes:
        name: None for a file that has only the one table.
        first: The number by which the user knows `rows[0]`.
        decimal: The decimal mark, if the kind of file settles it.
        delimited: Whether it is text, in which a stray delimiter shifts the cells of a row.
        hidden: Whether the workbook hides it.
        hidden_rows: How many of its filled rows are hidden or filtered out.
    """

    name: str | None
    rows: list[list[Any]]
    first: int = 1
    decimal: str | None = None
    delimited: bool = False
    hidden: bool = False
    hidden_rows: int = 0


def trimmed(value: Any) -> Any:
    """A cell without the blanks around it; None if nothing is left.

    Spellings that look alike become one, or a pasted name would be a second machine.
    """
    if isinstance(value, str):
        if not value.isascii():
            value = unicodedata.normalize("NFC", value.translate(_SPACES)).strip().strip("\ufeff\u200b")
        return value.strip() or None
    return value


def letters(column: int) -> str:
    """A spreadsheet's name for a column counted from 0."""
    return (letters(column // 26 - 1) if column >= 26 else "") + chr(ord("A") + column % 26)


@dataclass
class Problems:
    """Gathers a file's errors, so that all are told together, and its notes."""

    notes: list[str] = field(default_factory=list)
    _errors: dict[tuple[str, int, int, str], str] = field(default_factory=dict)

    def add(self, sheet: Sheet, row: int | None, column: int | None, cause: str, heading: str = "") -> None:
        """`row` and `column` are indices into the sheet; None stands for all of them."""
        place = [f"sheet {shown(sheet.name)}"] * (sheet.name is not None)
        place += [] if row is None else [f"row {row + sheet.first}"]
        place += [] if column is None else [f"column {letters(column)}" + f" ({heading})" * bool(heading)]
        message = f"{', '.join(place)}: {cause}" if place else cause
        self._errors[sheet.name or "", row or 0, column or 0, cause] = message

    def note(self, sheet: Sheet, text: str) -> None:
        note = text if sheet.name is None else f"sheet {shown(sheet.name)}: {text}"
        if note not in self.notes:
            self.notes.append(note)

    def settle(self) -> None:
        """Raises one error that lists all that were added, if there are any."""
        errors = [message for _, message in sorted(self._errors.items())]
        if len(errors) > 1:
            more = [f"and {len(errors) - _LISTED:,} more"] * (len(errors) > _LISTED)
            raise InputError("\n  ".join([f"{len(errors):,} errors", *errors[:_LISTED], *more]))
        if errors:
            raise InputError(errors[0])


def some(names: list[str]) -> str:
    """Names for a message, cut short if there are many."""
    return ", ".join(map(shown, names[:20])) + (f" and {len(names) - 20:,} more" if len(names) > 20 else "")
