"""Tables to be written, and how they look in a workbook."""

from __future__ import annotations

import io
import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from datetime import date, datetime, timedelta
from typing import Any

from ncsea._values import clock
from ncsea._values.numbers import exact
from ncsea.errors import InputError, MissingDependencyError
from ncsea.shop import Shop

_ROWS, _LONGEST = 1_048_576, 32_767  # of a sheet, and of a cell's text
_INK, _RULE = "#1F3A5F", "#D0D7E0"


@dataclass
class Listing:
    """A table. Cells are text, numbers, dates or None.

    Attributes:
        title: Lines above the header.
        tips: For a heading, what shows when one of its cells is selected.
        marked: The rows to stress.
        filtered: Whether its headings have buttons to filter and sort.
    """

    name: str
    header: Sequence[str]
    rows: Sequence[Sequence[Any]]
    title: Sequence[str] = ()
    tips: dict[str, str] = field(default_factory=dict)
    marked: frozenset[int] = frozenset()
    filtered: bool = False

    @classmethod
    def of(cls, name: str, columns: dict[str, Sequence[Any]], keep: int = 1, **more: Any) -> Listing:
        """From columns, of which an empty one is left out unless it is among the first `keep`."""
        used = {k: v for i, (k, v) in enumerate(columns.items()) if i < keep or any(c is not None for c in v)}
        return cls(name, list(used), list(zip(*used.values(), strict=True)), **more)


def dated(shop: Shop, times: Sequence[float | None], *, ends: bool = False) -> Sequence[Any]:
    """Times as dates, if the shop has a start and dates say all of them exactly.

    A spreadsheet cannot tell midnight from a whole day. So for `ends`, which a reader takes to the end of a
    whole day, midnight is written as the day before it.
    """
    if shop.start is None or shop.unit is None:
        return times
    found: dict[float | None, date | None] = {None: None}
    for time in set(times) - {None}:
        seconds = exact(time or 0) * clock.UNITS[shop.unit]
        if seconds.denominator != 1 or not 1901 < shop.start.year + seconds / (365 * clock.DAY) < 9900:
            return times
        moment = shop.start + timedelta(seconds=int(seconds))
        found[time] = moment.date() - timedelta(1) if ends and moment.time() == datetime.min.time() else moment
    return [found[time] for time in times]


class Book:
    """A workbook in which text stays text, and each sheet prints one page wide under its header."""

    def __init__(self, book: Any) -> None:
        self.book = book
        self._styles: dict[str, Any] = {}
        self._names: set[str] = {"history"}  # Excel keeps that one for itself

    def add(self, listing: Listing) -> Any:
        """Adds a sheet, and returns it."""
        top = len(listing.title) + bool(listing.title)
        if top + len(listing.rows) >= _ROWS:
            raise InputError(f"a sheet cannot hold {len(listing.rows):,} rows; write CSV or JSON")
        sheet = self.book.add_worksheet(self._unique(listing.name))
        for row, line in enumerate(listing.title):
            look = {"font_color": "#555555"} if row else {"bold": True, "font_size": 14, "font_color": _INK}
            self._text(sheet, row, 0, line, self._style(**look))
        for column, heading in enumerate(listing.header):
            cells = [row[column] for row in listing.rows]
            self._column(sheet, top, column, heading, cells, listing.marked)
            if heading in listing.tips:
                tip = {"validate": "any", "input_title": heading, "input_message": listing.tips[heading]}
                sheet.data_validation(top, column, top + len(cells) + 500, column, tip)
        if listing.filtered:
            sheet.autofilter(top, 0, top + len(listing.rows), len(listing.header) - 1)
        sheet.freeze_panes(top + 1, 0)
        sheet.hide_gridlines(2 if listing.title else 1)
        sheet.repeat_rows(0, top)
        sheet.set_landscape()
        sheet.set_paper(9)
        sheet.fit_to_pages(1, 0)
        sheet.set_footer("&L&A&RPage &P of &N")
        return sheet

    def _column(
        self, sheet: Any, top: int, column: int, heading: str, cells: list[Any], marked: frozenset[int]
    ) -> None:
        filled = [cell for cell in cells if cell is not None]
        numeric = bool(filled) and all(isinstance(cell, int | float) for cell in filled)
        side = {"align": "right" if numeric else "left", "indent": 1, "valign": "top"}
        seconds = any(isinstance(cell, datetime) and cell.second for cell in filled)
        shapes = {str: "@", datetime: "ddd yyyy-mm-dd hh:mm" + ":ss" * seconds, date: "ddd yyyy-mm-dd"}
        shapes |= {float: "0%", int: "0%"} if heading == "utilisation" else {}
        lengths = (24 if isinstance(c, date) else min(len(str(c)), 10 if numeric else 90) for c in filled)
        sheet.set_column(column, column, max([len(heading), *lengths]) + 4)
        self._text(sheet, top, column, heading, self._style(bold=True, font_color="white", bg_color=_INK, **side))
        styles: dict[tuple[type, bool], Any] = {}
        for row, cell in enumerate(cells):
            kind = type(cell), row in marked
            if kind not in styles:
                stress = {"bold": True, "bg_color": "#FFF3CD"} if kind[1] else {}
                shape = {"num_format": shapes.get(kind[0], "General"), "text_wrap": kind[0] is str}
                styles[kind] = self._style(bottom=1, bottom_color=_RULE, **shape, **side, **stress)
            if isinstance(cell, str):
                self._text(sheet, top + 1 + row, column, cell, styles[kind])
            else:
                sheet.write(top + 1 + row, column, cell, styles[kind])

    def _text(self, sheet: Any, row: int, column: int, text: str, style: Any) -> None:
        if len(text) > _LONGEST:
            raise InputError(f"a cell cannot hold a text of {len(text):,} characters; write CSV or JSON")
        if text.startswith("<r>") and text.endswith("</r>"):  # XlsxWriter would take this for its own markup
            sheet.write_rich_string(row, column, text[:1], self._style(), text[1:], style)
        else:
            sheet.write_string(row, column, text, style)

    def _style(self, **look: Any) -> Any:
        key = repr(look)
        if key not in self._styles:
            self._styles[key] = self.book.add_format(look)
        return self._styles[key]

    def _unique(self, wanted: str) -> str:
        stem = re.sub(r"[\[\]:*?/\\'\x00-\x1f\ufffe-\U0010ffff]", "_", wanted)[:31].strip() or "_"
        name, count = stem, 1
        while name.casefold() in self._names:
            count += 1
            name = f"{stem[:24]} ({count})"
        self._names.add(name.casefold())
        return name


@contextmanager
def workbook(out: io.BytesIO) -> Iterator[Book]:
    """A new workbook, which is in `out` once the block has ended."""
    try:
        import xlsxwriter
    except ImportError:
        raise MissingDependencyError("writing a workbook needs XlsxWriter: pip install XlsxWriter") from None

    book = xlsxwriter.Workbook(out, {"in_memory": True})
    yield Book(book)
    book.close()
