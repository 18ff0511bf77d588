"""The cells of a list of dicts, or of a pandas or Polars frame."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from datetime import datetime, time
from typing import Any

import numpy as np

from ncsea._values import fields
from ncsea.errors import InputError, shown
from ncsea.formats._table.grid import Sheet, trimmed


def read(table: Any, name: str | None) -> Sheet:
    """Rows count from 1, below the header."""
    if hasattr(table, "iter_rows"):
        header, rows = list(table.columns), table.iter_rows()
    elif hasattr(table, "itertuples"):
        table = table.reset_index() if any(table.index.names) else table
        header, rows = list(table.columns), table.itertuples(index=False, name=None)
    elif isinstance(table, Iterable) and not isinstance(table, str | bytes | Mapping):
        records = [fields.mapping(row, f"{name or 'table'}, row {n}") for n, row in enumerate(table, 1)]
        header = list(dict.fromkeys(key for record in records for key in record))
        rows = ([record.get(key) for key in header] for record in records)
    else:
        raise InputError(f"{name or 'table'}: expected a list of dicts or a data frame, not {shown(table)}")
    cells = [[_cell(value) for value in row] for row in rows]
    for column in range(len(header)):
        # A frame keeps a day as the midnight that begins it.
        dated = [row for row in cells if isinstance(row[column], datetime)]
        if hasattr(table, "columns") and all(row[column].timetz() == time() for row in dated):
            for row in dated:
                row[column] = row[column].date()
    return Sheet(name, [[trimmed(str(heading)) for heading in header], *cells], first=0)


def _cell(value: Any) -> Any:
    if isinstance(value, np.datetime64 | np.timedelta64):
        value = value.astype(f"{value.dtype.kind}8[us]")
    if isinstance(value, np.generic):
        value = float(str(value)) if isinstance(value, np.floating) else value.item()
    if isinstance(value, list | tuple | np.ndarray):
        value = "|".join(map(str, value))
    missing = type(value).__name__ in ("NAType", "NaTType") or (isinstance(value, float) and value != value)
    return None if missing else trimmed(value)
