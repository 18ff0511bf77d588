"""The cells of an xlsx, xls or ods workbook."""

from __future__ import annotations

import io
import re
from datetime import date, datetime, timedelta
from typing import Any

from ncsea._values import limits
from ncsea.errors import InputError, MissingDependencyError
from ncsea.formats._table import survey
from ncsea.formats._table.grid import Sheet, trimmed

_HOURS = re.compile(r"PT(\d{1,9})H(\d\d)M(\d\d(?:\.\d{1,9})?)S", re.ASCII)
_DAY = timedelta(days=1)
_MAC_YEARS = datetime(1904, 1, 1) - datetime(1899, 12, 31)


def read(data: bytes) -> list[Sheet]:
    """The sheets that hold anything. A cell that is merged down stands in each of its rows."""
    try:
        from python_calamine import CalamineWorkbook, SheetVisibleEnum
    except ImportError:
        raise MissingDependencyError("reading a workbook needs python-calamine: pip install python-calamine") from None

    findings = survey.zipped(data) if data.startswith(b"PK") else None
    if "EncryptedPackage".encode("utf-16-le") in data:
        raise InputError("the workbook is locked with a password; save a copy without one")
    loaded = []
    try:
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        for entry in book.sheets_metadata:
            source = book.get_sheet_by_name(entry.name)
            hidden = entry.visible != SheetVisibleEnum.Visible
            loaded.append((entry.name, hidden, source.to_python(skip_empty_area=False), source.merged_cell_ranges))
    except BaseException as error:  # a panic of the loader is no Exception
        if isinstance(error, KeyboardInterrupt | SystemExit | MemoryError) or not _is_the_loaders(error):
            raise
        raise InputError(f"this is not a workbook, or it is damaged: {str(error)[:100]}") from None
    findings = survey.binary(data) if findings is None else findings
    sheets = []
    for name, hidden, cells, merged in loaded:
        found, excel = findings.get(name, survey.Findings()), merged is not None
        rows = [[_counted(cell, excel) if isinstance(cell, date) else trimmed(cell) for cell in row] for row in cells]
        rows = rows if excel else [list(map(_spanned, row)) for row in rows]
        for (row, column), fault in found.faults.items():
            if row >= 0 and column >= 0:
                rows += [[] for _ in range(row + 1 - len(rows))]
                rows[row] += [None] * (column + 1 - len(rows[row]))
                rows[row][column] = fault
        spread(rows, merged or found.merged)
        filled = [any(cell is not None for cell in row) for row in rows]
        if any(filled):
            unseen = sum(sum(filled[span.start : span.stop]) for span in found.hidden_rows)
            sheets.append(Sheet(name, rows, hidden=hidden, hidden_rows=unseen))
    if not sheets:
        raise InputError("the workbook is empty")
    return sheets


def _spanned(cell: Any) -> Any:
    """From ods, the loader passes a duration of a day or more on as it is spelled there."""
    if isinstance(cell, str) and (match := _HOURS.fullmatch(cell)):
        return timedelta(hours=int(match[1]), minutes=int(match[2]), seconds=float(match[3]))
    return cell


def _counted(cell: date, excel: bool) -> date:
    """A duration in a clock format arrives as a date of the workbook's first year. It is made to count from 1899-12-31.

    Excel counts a 29 February 1900 that never was, ods begins a day earlier, and workbooks from old Macs in 1904.
    """
    if cell.year == 1904:
        return cell - _MAC_YEARS
    return cell + _DAY if cell.year <= 1900 and (not excel or (cell.year, cell.month) >= (1900, 3)) else cell


def _is_the_loaders(error: BaseException) -> bool:
    return isinstance(error, Exception) or type(error).__name__ == "PanicException"


def spread(rows: list[list[Any]], merged: list[tuple[survey.Cell, survey.Cell]]) -> int:
    """Fills merged cells, and counts them. Text that is merged across is a title, and stays in its first column."""
    filled = 0
    for (top, left), (bottom, right) in merged:
        value = rows[top][left] if top < len(rows) and left < len(rows[top]) else None
        for row in rows[top : bottom + 1] if value is not None else ():
            stop = min(len(rows[top]), (left if isinstance(value, str) else right) + 1)
            if (filled := filled + 1 + stop - min(left, len(row))) > limits.CELLS:
                raise InputError("the workbook is damaged: its merged cells overlap")
            row += [None] * (stop - len(row))
            row[left:stop] = [value] * (stop - left)
    return filled
