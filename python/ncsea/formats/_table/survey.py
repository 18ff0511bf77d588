"""A look through a workbook for what its loader does not tell.

The loader holds each sheet as a full rectangle, so a far cell in a tiny file could exhaust the memory. It reads an
error such as #N/A as a blank and a formula that was never calculated as a blank or 0, and has no merged cells for ods.
"""

from __future__ import annotations

import io
import posixpath
import re
import zipfile
import zlib
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field
from xml.parsers import expat

from ncsea._values import limits
from ncsea.errors import InputError
from ncsea.formats._input import log
from ncsea.formats._table.grid import Broken

Cell = tuple[int, int]
Attributes = dict[str, str]

_REFERENCE = re.compile(r"\$?([A-Za-z]{1,3})\$?([0-9]{1,7})")
_YES = ("1", "true")
ERROR = Broken("the cell holds an error, such as #N/A or #REF!")
UNCALCULATED = Broken("its formula has no saved value; open the workbook in a spreadsheet, recalculate and save it")


@dataclass
class Findings:
    """Of one sheet. Rows and columns count from 0, and a merged range has its first and its last cell."""

    faults: dict[Cell, Broken] = field(default_factory=dict)
    merged: list[tuple[Cell, Cell]] = field(default_factory=list)
    hidden_rows: list[range] = field(default_factory=list)


def zipped(data: bytes) -> dict[str, Findings]:
    """Of each sheet of an xlsx or ods workbook. One beyond the limits is refused."""
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            if sum(part.file_size for part in archive.infolist()) > limits.UNPACKED_BYTES:
                raise InputError(f"it unpacks to more than the limit of {limits.UNPACKED_BYTES // 2**20} MB")
            if archive.testzip() is not None:
                raise ValueError("a checksum is wrong")
            if "xl/workbook.bin" in archive.namelist():
                raise InputError("this is a binary workbook (xlsb); save a copy as xlsx")
            if "content.xml" not in archive.namelist():
                return _excel(archive)
            document = _OpenDocument()
            _walk(archive, "content.xml", document.opened)
            return document.sheets
    except InputError:
        raise
    except (
        zipfile.BadZipFile, zlib.error, expat.ExpatError, LookupError, ValueError, EOFError, OSError, RuntimeError,
    ) as error:  # fmt: skip
        raise InputError(f"this is not a workbook, or it is damaged: {str(error)[:100]}") from None


def binary(data: bytes) -> dict[str, Findings]:
    """Of each sheet of an xls workbook that the loader has opened."""
    try:
        import xlrd
    except ImportError:
        log.warning("without xlrd, an error such as #N/A in an xls workbook is read as a blank: pip install xlrd")
        return {}
    found = {}
    with suppress(Exception):  # it is stricter than the loader about what other programs than Excel write
        options = {"ragged_rows": True, "formatting_info": True, "ignore_workbook_corruption": True}
        for sheet in xlrd.open_workbook(file_contents=data, logfile=io.StringIO(), **options).sheets():
            kinds = (((r, c), kind) for r in range(sheet.nrows) for c, kind in enumerate(sheet.row_types(r)))
            found[sheet.name] = Findings(
                {cell: ERROR for cell, kind in kinds if kind == xlrd.XL_CELL_ERROR},
                hidden_rows=[range(r, r + 1) for r, row in sheet.rowinfo_map.items() if row.hidden],
            )
    return found


def _walk(
    archive: zipfile.ZipFile,
    part: str,
    opened: Callable[[str, Attributes], object],
    text: Callable[[str], object] | None = None,
) -> None:
    def refuse(*_: object) -> None:
        raise ValueError("it declares a document type")

    parser = expat.ParserCreate()
    parser.StartDoctypeDeclHandler, parser.StartElementHandler = refuse, opened
    parser.CharacterDataHandler = text
    names = {name.replace("\\", "/").casefold(): name for name in archive.namelist()}
    with archive.open(names[part.casefold()]) as stream:
        parser.ParseFile(stream)


def _require_area(cells: int) -> None:
    if cells > limits.CELLS:
        raise InputError(
            f"its sheets span more than the limit of {limits.CELLS:,} cells; clear any cell far from the table"
        )


def _excel(archive: zipfile.ZipFile) -> dict[str, Findings]:
    sheets: list[tuple[str, str]] = []
    targets: dict[str, str] = {}
    stale = False

    def listed(tag: str, attributes: Attributes) -> None:
        nonlocal stale
        local = {key.rpartition(":")[2]: value for key, value in attributes.items()}
        tag = tag.rpartition(":")[2]
        if tag == "sheet":
            sheets.append((local["name"], local["id"]))
        elif tag == "Relationship":
            targets[local["Id"]] = posixpath.join("/xl", local["Target"])
        elif tag == "calcPr":
            stale = local.get("fullCalcOnLoad") in _YES
        elif tag == "sst" and int(local.get("uniqueCount", 0)) > limits.CELLS:
            raise ValueError("it claims too many texts")

    strings = [name for name in archive.namelist() if name.casefold().endswith("sharedstrings.xml")]
    for part in ("xl/workbook.xml", "xl/_rels/workbook.xml.rels", *strings):
        _walk(archive, part, listed)
    found, cells = {}, 0
    for name, link in sheets:
        sheet = _ExcelSheet(cells, stale)
        _walk(archive, posixpath.normpath(targets[link]).lstrip("/"), sheet.opened, sheet.text)
        found[name], cells = sheet.found, cells + sheet.height * sheet.width
    return found


class _ExcelSheet:
    """`stale` says that the workbook asks to be calculated when opened. Its writer then stores 0 for each formula."""

    def __init__(self, earlier_cells: int, stale: bool) -> None:
        self.found, self._stale = Findings(), stale
        self.height = self.width = 0
        self._earlier, self._row, self._column, self._tag, self._kind = earlier_cells, -1, -1, "", ""

    def opened(self, tag: str, attributes: Attributes) -> None:
        self._tag = tag = tag.rpartition(":")[2]
        if tag == "c":
            self._column, self._kind = self._column + 1, attributes.get("t", "")
            if "r" in attributes:
                self._row, self._column = _place(attributes["r"])
        elif tag == "row":
            self._row, self._column = int(attributes.get("r", self._row + 2)) - 1, -1
            if attributes.get("hidden") in _YES:
                self.found.hidden_rows.append(range(self._row, self._row + 1))
        elif tag in ("v", "is", "f"):
            if self._row >= self.height or self._column >= self.width:
                self.height, self.width = max(self.height, self._row + 1), max(self.width, self._column + 1)
                _require_area(self._earlier + self.height * self.width)
            if self._kind == "e":
                self.found.faults[self._row, self._column] = ERROR
            elif tag == "f":
                self.found.faults[self._row, self._column] = UNCALCULATED
            elif self._kind in ("str", "inlineStr") and self.found.faults:  # a text may well be empty
                self.found.faults.pop((self._row, self._column), None)

    def text(self, value: str) -> None:
        if self.found.faults and self._tag == "v" and self._kind != "e":
            placeholder = self._stale and self._kind in ("", "n") and value.strip() in ("", "0", "0.0")
            if not placeholder:
                self.found.faults.pop((self._row, self._column), None)


def _place(reference: str) -> tuple[int, int]:
    match = _REFERENCE.fullmatch(reference)
    if match is None:
        raise ValueError(f"a cell is at {reference!r}")
    column = 0
    for letter in match[1].upper():
        column = 26 * column + ord(letter) - ord("A") + 1
    return int(match[2]) - 1, column - 1


class _OpenDocument:
    def __init__(self) -> None:
        self.sheets: dict[str, Findings] = {}
        self._sheet, self._rows, self._columns = Findings(), range(0), range(0)
        self._earlier = self._width = self._height = self._spaces = 0
        self._valueless = False

    def opened(self, tag: str, attributes: Attributes) -> None:
        def count(key: str) -> int:
            return abs(int(attributes.get(key, 1)))

        if tag == "table:table":
            self._sheet = self.sheets.setdefault(attributes.get("table:name", ""), Findings())
            self._earlier += self._width * self._height
            self._width, self._height, self._rows = 0, 0, range(0)
        elif tag == "table:table-row":
            self._rows = range(self._rows.stop, self._rows.stop + count("table:number-rows-repeated"))
            self._columns = range(0)
            if attributes.get("table:visibility", "visible") != "visible":
                self._sheet.hidden_rows.append(self._rows)
        elif tag in ("table:table-cell", "table:covered-table-cell"):
            self._columns = range(self._columns.stop, self._columns.stop + count("table:number-columns-repeated"))
            self._cell(attributes, count("table:number-rows-spanned"), count("table:number-columns-spanned"))
        elif tag == "text:p" and self._valueless:  # a formula whose result is an empty text has only a paragraph
            self._valueless = False
            for cell in self._places():
                self._sheet.faults.pop(cell, None)
        elif tag == "text:s":
            self._spaces += count("text:c")
            _require_area(self._spaces)

    def _places(self) -> list[Cell]:
        """Of a cell that is repeated, as many as it takes to stop a read that uses it."""
        return [(self._rows.start, column) for column in self._columns[:256]]

    def _cell(self, attributes: Attributes, down: int, across: int) -> None:
        typed, formula = any(key.startswith("office:") for key in attributes), "table:formula" in attributes
        error = attributes.get("calcext:value-type") == "error"
        self._valueless = formula and not typed and not error
        if not (typed or formula or error):
            return
        self._width, self._height = max(self._width, self._columns.stop), self._rows.stop
        _require_area(self._earlier + self._width * self._height)
        numeric = attributes.get("office:value-type") == "float"
        if error or self._valueless or (formula and numeric and "office:value" not in attributes):
            self._sheet.faults |= dict.fromkeys(self._places(), ERROR if error else UNCALCULATED)
        if down * across > 1:
            top, left = self._rows.start, self._columns.start
            self._sheet.merged.append(((top, left), (top + down - 1, left + across - 1)))
