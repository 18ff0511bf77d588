"""A look through a zipped workbook before it is loaded.

The loader holds each sheet as a full rectangle, so a far cell in a tiny file could exhaust the memory.
It also reads an error such as #N/A, and a formula that was never calculated, as a blank.
"""

from __future__ import annotations

import io
import posixpath
import re
import zipfile
import zlib
from collections.abc import Callable
from xml.parsers import expat

from ncsea._values import limits
from ncsea.errors import InputError
from ncsea.formats._table.grid import Broken

Faults = dict[tuple[int, int], Broken]
Attributes = dict[str, str]

_REFERENCE = re.compile(r"\$?([A-Za-z]{1,3})\$?([0-9]{1,7})")
_ERROR = Broken("the cell holds an error, such as #N/A or #REF!")
_UNCALCULATED = Broken("its formula has no saved value; open the workbook in a spreadsheet and save it again")


def survey(data: bytes) -> dict[str, Faults]:
    """The faulty cells of each sheet, by row and column. A workbook beyond the limits is refused."""
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            if sum(part.file_size for part in archive.infolist()) > limits.UNPACKED_BYTES:
                raise InputError(f"it unpacks to more than the limit of {limits.UNPACKED_BYTES // 2**20} MB")
            if archive.testzip() is not None:
                raise ValueError("a checksum is wrong")
            return _open_document(archive) if "content.xml" in archive.namelist() else _excel(archive)
    except InputError:
        raise
    except (
        zipfile.BadZipFile, zlib.error, expat.ExpatError, LookupError, ValueError, EOFError, OSError, RuntimeError,
    ) as error:  # fmt: skip
        raise InputError(f"this is not a workbook, or it is damaged: {str(error)[:100]}") from None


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


def _excel(archive: zipfile.ZipFile) -> dict[str, Faults]:
    sheets: list[tuple[str, str]] = []
    targets: dict[str, str] = {}

    def listed(tag: str, attributes: Attributes) -> None:
        local = {key.rpartition(":")[2]: value for key, value in attributes.items()}
        tag = tag.rpartition(":")[2]
        if tag == "sheet":
            sheets.append((local["name"], local["id"]))
        elif tag == "Relationship":
            targets[local["Id"]] = posixpath.join("/xl", local["Target"])
        elif tag == "sst" and int(local.get("uniqueCount", 0)) > limits.CELLS:
            raise ValueError("it claims too many texts")

    strings = [name for name in archive.namelist() if name.casefold().endswith("sharedstrings.xml")]
    for part in ("xl/workbook.xml", "xl/_rels/workbook.xml.rels", *strings):
        _walk(archive, part, listed)
    faults, cells = {}, 0
    for name, link in sheets:
        sheet = _ExcelSheet(cells)
        _walk(archive, posixpath.normpath(targets[link]).lstrip("/"), sheet.opened, sheet.text)
        faults[name], cells = sheet.faults, cells + sheet.height * sheet.width
    return faults


class _ExcelSheet:
    def __init__(self, earlier_cells: int) -> None:
        self.faults: Faults = {}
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
        elif tag in ("v", "is", "f"):
            if self._row >= self.height or self._column >= self.width:
                self.height, self.width = max(self.height, self._row + 1), max(self.width, self._column + 1)
                _require_area(self._earlier + self.height * self.width)
            if self._kind == "e":
                self.faults[self._row, self._column] = _ERROR
            elif tag == "f" and self._kind != "str":
                self.faults[self._row, self._column] = _UNCALCULATED

    def text(self, _: str) -> None:
        if self.faults and self._tag == "v" and self._kind != "e":
            self.faults.pop((self._row, self._column), None)


def _place(reference: str) -> tuple[int, int]:
    match = _REFERENCE.fullmatch(reference)
    if match is None:
        raise ValueError(f"a cell is at {reference!r}")
    column = 0
    for letter in match[1].upper():
        column = 26 * column + ord(letter) - ord("A") + 1
    return int(match[2]) - 1, column - 1


def _open_document(archive: zipfile.ZipFile) -> dict[str, Faults]:
    faults: dict[str, Faults] = {}
    sheet: Faults = {}
    cells = width = height = row = rows_end = column = spaces = 0

    def opened(tag: str, attributes: Attributes) -> None:
        nonlocal sheet, cells, width, height, row, rows_end, column, spaces
        if tag == "table:table":
            sheet = faults.setdefault(attributes.get("table:name", ""), {})
            cells, width, height, rows_end = cells + width * height, 0, 0, 0
        elif tag == "table:table-row":
            row, column = rows_end, 0
            rows_end += abs(int(attributes.get("table:number-rows-repeated", 1)))
        elif tag in ("table:table-cell", "table:covered-table-cell"):
            if attributes.get("calcext:value-type") == "error":
                sheet[row, column] = _ERROR
            column += abs(int(attributes.get("table:number-columns-repeated", 1)))
            if any(key.startswith("office:") or key == "table:formula" for key in attributes):
                width, height = max(width, column), rows_end
                _require_area(cells + width * height)
        elif tag == "text:s":
            spaces += abs(int(attributes.get("text:c", 1)))
            _require_area(spaces)

    _walk(archive, "content.xml", opened)
    return faults
