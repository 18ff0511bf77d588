"""The cells of an xlsx, xls or ods workbook."""

from __future__ import annotations

import io
from typing import Any

from ncsea._values import limits
from ncsea.errors import InputError, MissingDependencyError
from ncsea.formats._table.grid import Sheet, trimmed
from ncsea.formats._table.survey import survey


def read(data: bytes) -> list[Sheet]:
    """The sheets that hold anything. A cell that is merged down stands in each of its rows."""
    try:
        from python_calamine import CalamineWorkbook
    except ImportError:
        raise MissingDependencyError("reading a workbook needs python-calamine: pip install python-calamine") from None

    faults = survey(data) if data.startswith(b"PK") else {}
    if "EncryptedPackage".encode("utf-16-le") in data:
        raise InputError("the workbook is locked with a password; save a copy without one")
    sheets = []
    try:
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        for name in book.sheet_names:
            source = book.get_sheet_by_name(name)
            cells = source.to_python(skip_empty_area=False)
            sheets.append((name, cells, source.merged_cell_ranges or []))
    except BaseException as error:  # a panic of the loader is no Exception
        if isinstance(error, KeyboardInterrupt | SystemExit | MemoryError) or not _is_the_loaders(error):
            raise
        raise InputError(f"this is not a workbook, or it is damaged: {str(error)[:100]}") from None
    found = []
    for name, cells, merged in sheets:
        rows = [[trimmed(cell) for cell in row] for row in cells]
        for (row, column), fault in faults.get(name, {}).items():
            if row >= 0 and column >= 0:
                rows += [[] for _ in range(row + 1 - len(rows))]
                rows[row] += [None] * (column + 1 - len(rows[row]))
                rows[row][column] = fault
        _spread(rows, merged)
        if any(cell is not None for row in rows for cell in row):
            found.append(Sheet(name, rows))
    if not found:
        raise InputError("the workbook is empty")
    return found


def _is_the_loaders(error: BaseException) -> bool:
    return isinstance(error, Exception) or type(error).__name__ == "PanicException"


def _spread(rows: list[list[Any]], merged: list[tuple[tuple[int, int], tuple[int, int]]]) -> None:
    """Text that is merged across is a title, and stays in its first column."""
    filled = 0
    for (top, left), (bottom, right) in merged:
        value = rows[top][left] if top < len(rows) and left < len(rows[top]) else None
        for row in rows[top : bottom + 1] if value is not None else ():
            columns = range(left, min(len(row), (left if isinstance(value, str) else right) + 1))
            row[columns.start : columns.stop] = [value] * len(columns)
            if (filled := filled + 1 + len(columns)) > limits.CELLS:
                raise InputError("the workbook is damaged: its merged cells overlap")
