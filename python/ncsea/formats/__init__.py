"""Shops and results in files: JSON, tables, workbooks and the benchmark text formats."""

from __future__ import annotations

import io
import json
import os
from collections.abc import Mapping
from datetime import datetime
from importlib import resources
from typing import Any

from ncsea._values import limits
from ncsea.errors import InputError, shown
from ncsea.formats import _kinds, _research, _result_json, _shop_json, _shop_schema
from ncsea.formats._input import File, decode, load, name_of, suffix_of, within
from ncsea.formats._inspection import Inspection, suspicions
from ncsea.formats._output import emit
from ncsea.formats._research import matrices, routings
from ncsea.result import Actual, Result, Schedule
from ncsea.shop import Shop

__all__ = ["Inspection", "inspect", "read", "read_actuals", "read_result", "read_table", "schema", "write"]

Columns = Mapping[str, str] | str | os.PathLike[str] | None


def read(
    path: File,
    *,
    format: str | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
    start: datetime | None = None,
    unit: str | None = None,
    decimal: str | None = None,
    date_order: str | None = None,
    instance: str | int | None = None,
    columns: Columns = None,
    lenient: bool = False,
) -> Shop:
    """Reads a shop. What was assumed of a table, and what it has that is not used, is logged as a warning.

    Args:
        path: A path or an open file.
        format: By default told from the content: json, csv, tsv, xlsx, xls, ods, html, flexible, jobshop,
            flowshop, openshop, psplib or patterson.
        encoding: Of a text that is not Unicode.
        sheet: The sheet of a workbook that holds the operations.
        start: When the plan of a table begins. It overrides the workbook's setting.
        unit: The unit of a table's times: second, minute, hour or day. It overrides the setting too.
        decimal: "." or ",", where a table's numbers leave it open.
        date_order: "dmy" or "mdy", where a table's dates leave it open.
        instance: In a benchmark file that has several, the name of one or its position from 1.
        columns: What headings mean, as in {"Dauer": "time", "Los": "ignore"}; or the path of a saved mapping.
        lenient: Only note a column or a sheet that is not understood and may bear on the plan, instead of stopping.

    Raises:
        InputError: The file cannot be read. The message names the file, each place and its cause.
    """
    with within(name_of(path)):
        data = load(path, limits.SHOP_BYTES)
        kind = _kinds.to_read(data, suffix_of(path), encoding) if format is None else _kinds.checked(format)
        if kind in _kinds.TABLES:
            if instance is not None:
                raise InputError("an instance can be chosen only in a benchmark file; a workbook has sheets")
            from ncsea.formats._table import files

            reader = files.Reader(decimal, date_order, start, unit, columns=columns, lenient=lenient)
            return files.read_shop(data, kind, encoding, sheet, reader, name_of(path))
        if (sheet, start, unit) != (None, None, None):
            raise InputError("a sheet, a start and a unit can be given only for a table or a workbook")
        if kind != "json":
            return _research.read(decode(data, encoding, "replace"), None if kind == "benchmark" else kind, instance)
        text = decode(data, encoding)
        if matrices.recognises(text):
            return _research.read_json(text, instance)
        if instance is not None:
            raise InputError("an instance can be chosen only in a benchmark file; this is one shop")
        return _shop_json.read(text)


def inspect(
    path: File,
    *,
    format: str | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
    start: datetime | None = None,
    unit: str | None = None,
    decimal: str | None = None,
    date_order: str | None = None,
    instance: str | int | None = None,
    columns: Columns = None,
    lenient: bool = False,
) -> Inspection:
    """Reads a shop as `read` does, and tells what each sheet and column was taken for, even if the read stops.

    Raises:
        InputError: The file cannot be opened, or an option is wrong.
    """
    with within(name_of(path)):
        data = load(path, limits.SHOP_BYTES)
        kind = _kinds.to_read(data, suffix_of(path), encoding) if format is None else _kinds.checked(format)
    if kind in _kinds.TABLES and instance is None:
        from ncsea.formats._table import files

        reader = files.Reader(decimal, date_order, start, unit, columns=columns, lenient=lenient)
        return files.inspect(data, kind, encoding, sheet, reader, name_of(path))
    file = io.BytesIO(data)
    file.name = name_of(path)
    try:
        shop = read(file, format=format, encoding=encoding, sheet=sheet, start=start, unit=unit, instance=instance)
    except InputError as error:
        return Inspection(shop=None, error=str(error))
    return Inspection(shop=shop, notes=list(suspicions(shop)))


def read_table(
    operations: Any,
    *,
    sheets: Mapping[str, Any] | None = None,
    start: datetime | None = None,
    unit: str | None = None,
    decimal: str | None = None,
    date_order: str | None = None,
    columns: Columns = None,
    lenient: bool = False,
) -> Shop:
    """Makes a shop from a list of dicts, or a pandas or Polars frame, with the columns of a spreadsheet.

    `sheets` holds further tables under the names of a workbook's sheets, such as "jobs" or "shifts".
    The other arguments are those of `read`.

    Raises:
        InputError: The message names each wrong cell, with rows counted from 1.
    """
    from ncsea.formats._table import files

    if not isinstance(sheets, Mapping | None):
        raise InputError(f"sheets: expected tables by name, not {shown(sheets)}")
    reader = files.Reader(decimal, date_order, start, unit, columns=columns, lenient=lenient)
    return files.read_frames(operations, sheets or {}, reader)


def read_result(
    path: File,
    shop: Shop | None = None,
    *,
    format: str | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    date_order: str | None = None,
    columns: Columns = None,
) -> Result:
    """Reads a result from JSON, or the one schedule of a plan from a table, which needs `shop`.

    Whether its schedules are valid is for `ncsea.reference.check_result` to say.

    Raises:
        InputError: The file cannot be read.
    """
    if not isinstance(shop, Shop | None):
        raise InputError(f"shop: expected a Shop, not {shown(shop)}")
    return _read_result(path, shop, format, encoding, decimal, date_order, columns)


def _read_result(
    path: File,
    shop: Shop | None,
    format: str | None,
    encoding: str | None,
    decimal: str | None,
    date_order: str | None,
    columns: Columns = None,
    *,
    own_clock: bool = False,
) -> Result:
    with within(name_of(path)):
        data = load(path, limits.RESULT_BYTES)
        kind = _kinds.to_read(data, suffix_of(path), encoding) if format is None else _kinds.checked(format)
        if kind not in _kinds.TABLES:
            return _result_json.read(decode(data, encoding), None if own_clock else shop)
        if shop is None:
            raise InputError("a plan in a table can be read only with its shop")
        from ncsea.formats._table import files

        reader = files.Reader(decimal, date_order, shop.start, shop.unit, columns=columns)
        return files.read_plan(data, kind, encoding, reader, shop)


def read_actuals(
    source: File | Any,
    shop: Shop,
    *,
    format: str | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    date_order: str | None = None,
    columns: Columns = None,
) -> list[Actual]:
    """Reads what the floor reports, for `replan`, from a table, a workbook, a frame or a list of dicts.

    Its columns are job, step (the shop's own number), machine, start, end and remaining.

    Raises:
        InputError: The message names each wrong cell.
    """
    from ncsea.formats._table import files

    if not isinstance(shop, Shop):
        raise InputError(f"shop: expected a Shop, not {shown(shop)}")
    reader = files.Reader(decimal, date_order, shop.start, shop.unit, columns=columns)
    if not isinstance(source, str | os.PathLike) and not callable(getattr(type(source), "read", None)):
        return files.read_actuals(source, None, None, reader, shop)
    with within(name_of(source)):
        data = load(source, limits.RESULT_BYTES)
        kind = _kinds.to_read(data, suffix_of(source), encoding) if format is None else _kinds.checked(format)
        if kind not in _kinds.TABLES:
            raise InputError("actuals are a table or a workbook, with the columns job, step, machine, start and end")
        return files.read_actuals(data, kind, encoding, reader, shop)


def read_plan(path: File, shop: Shop, **spelling: Any) -> Result:
    """An earlier plan of a shop whose start may have moved on: a table by today's clock, and JSON by its own."""
    return _read_result(path, shop, None, own_clock=True, **spelling)


def write(
    value: Shop | Result,
    path: File,
    *,
    format: str | None = None,
    schedule: Schedule | None = None,
    lossy: bool = False,
) -> None:
    """Writes a shop or a result, whole or not at all.

    Args:
        path: A path or an open file.
        format: By default that of the extension, or else JSON.
        schedule: The one of a result's schedules that a table or a workbook shows; by default the knee.
        lossy: Drop what the format cannot hold of a shop, instead of refusing.

    Raises:
        InputError: The format is unknown, or cannot hold the value.
        OutputError: The file cannot be written.
    """
    if not isinstance(value, Shop | Result):
        raise InputError(f"expected a Shop or a Result to write, not {shown(value)}")
    if not isinstance(schedule, Schedule | None):
        raise InputError(f"schedule: expected one of the result's schedules, not {shown(schedule)}")
    kind = _kinds.to_write(path, format, shop=isinstance(value, Shop))
    with within(name_of(path)):
        if kind in _kinds.TABLES:
            from ncsea.formats._table import files

            if isinstance(value, Shop):
                emit([files.write_shop(value, kind, lossy)], path, kind)
            else:
                emit([files.write_plan(value, schedule or value.knee, kind)], path, kind)
        elif isinstance(value, Result):
            emit(map(str.encode, _result_json.write(value)), path, kind)
        elif kind == "json":
            emit([_shop_json.write(value).encode()], path, kind)
        else:
            if not lossy and (lost := routings.losses(value)):
                raise InputError(f"a benchmark file cannot hold the shop's {', '.join(lost)}")
            emit([routings.write(value, kind).encode()], path, kind)


def schema(kind: str) -> dict[str, Any]:
    """The JSON Schema of a "shop" file or of a "result" file."""
    if kind not in ("shop", "result"):
        raise InputError(f"kind: expected 'shop' or 'result', not {shown(kind)}")
    if kind == "shop":
        return _shop_schema.schema()
    loaded: dict[str, Any] = json.loads((resources.files(__name__) / f"{kind}.schema.json").read_bytes())
    return loaded
