"""The cells of a web page's tables, or of Excel 2003's XML. Many ERP systems export these under the extension .xls."""

from __future__ import annotations

import html
import re
from contextlib import suppress
from datetime import datetime
from typing import Any

from ncsea._values import limits
from ncsea.errors import InputError
from ncsea.formats._table import delimited, survey, workbook
from ncsea.formats._table.grid import Problems, Sheet, trimmed

# The standard library's parser takes quadratic time on some broken pages, and only tags are needed here.
_SKIPPED = re.compile(r"<!--.*?(?:-->|\Z)|<(script|style|comment)\b.*?(?:</\1|\Z)", re.DOTALL | re.IGNORECASE)
_TABLES = 1000
_WIDER = {"iso-8859-1": "cp1252", "gb2312": "gb18030"}  # as browsers take these names
_TAG = re.compile(r"<(/?)(?:\w++:)?(\w*+)([^<>]*+)>")
_ATTRIBUTE = re.compile(r"""(?<![\w-])([\w-]++)\s*+=\s*+(?:"([^"]*+)"|'([^']*+)'|([^\s"'/]++))""")


def read(data: bytes, encoding: str | None, problems: Problems) -> list[Sheet]:
    """A sheet for each table that holds anything."""
    text = _SKIPPED.sub("", delimited.text_of(data, encoding or _declared(data), Sheet(None, []), problems))
    tables, at = _Tables(), 0
    for tag in _TAG.finditer(text):
        tables.text(text[at : tag.start()])
        attributes = {key.lower(): html.unescape("".join(value)) for key, *value in _ATTRIBUTE.findall(tag[3])}
        tables.tag(tag[1] + tag[2].lower(), attributes)
        at = tag.end()
    if tables.open:
        raise InputError("a table does not end; the file may have been cut short")
    sheets = [sheet for sheet in tables.done if any(cell is not None for row in sheet.rows for cell in row)]
    if not sheets:
        raise InputError("this is a web page or XML with no table in it")
    for number, sheet in enumerate(sheets, 1):
        sheet.name = sheet.name or (f"table {number}" if len(sheets) > 1 else None)
    return sheets


def _declared(data: bytes) -> str | None:
    """The encoding that the file names, if that is one and fits."""
    if match := re.search(rb"""(?:charset|encoding)=["']?([\w-]{3,20})""", data[:2048]):
        name = match[1].decode().lower()
        with suppress(LookupError, ValueError):
            data.decode(name := _WIDER.get(name, name))
            return name
    return None


class _Table:
    def __init__(self, name: str | None) -> None:
        self.sheet = Sheet(name, [])
        self.merged: list[tuple[survey.Cell, survey.Cell]] = []
        self.covered: dict[int, int] = {}  # for a column, the last row that a cell above reaches
        self.next_column = 0


class _Tables:
    def __init__(self) -> None:
        self.open: list[_Table] = []
        self.done: list[Sheet] = []
        self._pieces: list[str] | None = None
        self._name: str | None = None
        self._kind, self._formula, self._cells = "", False, 0

    def text(self, piece: str) -> None:
        if self._pieces is not None:
            self._pieces.append(piece)

    def tag(self, tag: str, attributes: dict[str, str]) -> None:
        if tag.lstrip("/") in ("table", "tr", "row", "td", "th", "cell"):
            self._end_cell()
        if tag == "worksheet":
            self._name = attributes.get("name")
        elif tag == "table":
            self.open.append(_Table(self._name))
            if len(self.open) + len(self.done) > _TABLES:
                raise InputError(f"it has more than the limit of {_TABLES:,} tables")
        elif not self.open:
            return
        elif tag == "/table":
            table = self.open.pop()
            self._spend(workbook.spread(table.sheet.rows, table.merged))
            self.done.append(table.sheet)
        elif tag in ("tr", "row"):
            table, rows = self.open[-1], self.open[-1].sheet.rows
            rows += [[] for _ in range(self._spend(max(1, _whole(attributes, "index") - len(rows))))]
            table.next_column = 0
        elif tag in ("td", "th", "cell") and self.open[-1].sheet.rows:
            self._begin_cell(self.open[-1], attributes)
        elif tag == "data":
            self._kind = attributes.get("type", "")
        elif tag in ("br", "/p", "/div"):
            self.text(" ")

    def _begin_cell(self, table: _Table, attributes: dict[str, str]) -> None:
        row, column = len(table.sheet.rows) - 1, max(table.next_column, _whole(attributes, "index") - 1)
        while table.covered.get(column, -1) >= row:
            column += 1
        down = max(_whole(attributes, "rowspan") - 1, _whole(attributes, "mergedown"))
        across = max(_whole(attributes, "colspan") - 1, _whole(attributes, "mergeacross"))
        cells = table.sheet.rows[row]
        self._spend(column + across + 1 - len(cells))
        cells += [None] * (column + 1 - len(cells))
        if down or across:
            table.merged.append(((row, column), (row + down, column + across)))
            table.covered |= dict.fromkeys(range(column, column + across + 1), row + down)
        table.next_column = column + across + 1
        self._pieces, self._kind, self._formula = [], "", "formula" in attributes

    def _end_cell(self) -> None:
        if self._pieces is None:
            return
        value: Any = trimmed(" ".join(html.unescape("".join(self._pieces)).split()))
        with suppress(TypeError, ValueError):
            if self._kind in ("Number", "DateTime"):
                value = float(value) if self._kind == "Number" else datetime.fromisoformat(value)
        if isinstance(value, datetime) and value.year > 1900 and value.time() == datetime.min.time():
            value = value.date()
        if self._kind == "Error" or (self._formula and not self._kind):
            value = survey.ERROR if self._kind else survey.UNCALCULATED
        self.open[-1].sheet.rows[-1][-1], self._pieces = value, None

    def _spend(self, cells: int) -> int:
        self._cells += cells
        if self._cells > limits.CELLS:
            raise InputError(f"its tables span more than the limit of {limits.CELLS:,} cells")
        return cells


def _whole(attributes: dict[str, str], key: str) -> int:
    value = attributes.get(key, "")
    return int(value[:12]) if value.isascii() and value.isdigit() else 0
