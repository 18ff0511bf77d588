"""Whole files of tables: from their bytes to a shop or a plan, and back."""

from __future__ import annotations

import io
from collections.abc import Mapping
from dataclasses import fields
from typing import Any

from ncsea.errors import InputError, shown
from ncsea.formats._input import log, within
from ncsea.formats._inspection import Inspection
from ncsea.formats._table import (
    actuals_in,
    delimited,
    frames,
    markup,
    plan_in,
    printing,
    sheets,
    shop_in,
    shop_out,
    workbook,
)
from ncsea.formats._table.columns import Reader
from ncsea.formats._table.grid import some
from ncsea.formats._table.meaning import account
from ncsea.result import Actual, Result, Schedule
from ncsea.shop import Shop

__all__ = ["Reader", "inspect", "read_actuals", "read_frames", "read_plan", "read_shop", "write_plan", "write_shop"]

_TEXT = ("csv", "tsv")


def read_shop(data: bytes, kind: str, encoding: str | None, sheet: str | None, reader: Reader, name: str) -> Shop:
    return _noted(_shop(data, kind, encoding, sheet, reader), reader, f"{name}: ")


def inspect(data: bytes, kind: str, encoding: str | None, sheet: str | None, reader: Reader, name: str) -> Inspection:
    try:
        with within(name):
            shop = _shop(data, kind, encoding, sheet, reader)
    except InputError as error:
        return account.of(reader, None, str(error))
    return account.of(reader, shop, None)


def _shop(data: bytes, kind: str, encoding: str | None, sheet: str | None, reader: Reader) -> Shop:
    hidden = _load(data, kind, encoding, reader, sheet)
    try:
        return shop_in.read(reader, sheet)
    except InputError as error:
        if not hidden:
            raise
        raise InputError(f"{error}\n  hidden sheets are not read: {some(hidden)}") from None


def read_frames(operations: Any, others: Mapping[str, Any], reader: Reader) -> Shop:
    reader.sheets = [frames.read(operations, "operations" if others else None)]
    reader.sheets += [frames.read(table, name) for name, table in others.items()]
    return _noted(shop_in.read(reader), reader, "")


def read_plan(data: bytes, kind: str, encoding: str | None, reader: Reader, shop: Shop) -> Result:
    _load(data, kind, encoding, reader)
    result = plan_in.read(reader, shop)
    for note in reader.problems.notes:
        if "actual times" in note:
            log.warning("%s", note)
    return result


def read_actuals(source: Any, kind: str | None, encoding: str | None, reader: Reader, shop: Shop) -> list[Actual]:
    """From the bytes of a file of some kind, or with no kind from a frame."""
    if kind is None:
        reader.sheets = [frames.read(source, None)]
    else:
        _load(source, kind, encoding, reader)
    actuals = actuals_in.read(reader, shop)
    _noted(shop, reader, "actuals: ")
    return actuals


def write_shop(shop: Shop, kind: str, lossy: bool) -> bytes:
    """What is written is read again, so that nothing can be lost unnoticed."""
    if kind in _TEXT:
        shop, lost = shop_out.flattened(shop)
        if lost and not lossy:
            raise InputError(f"one table cannot hold the shop's {', '.join(lost)}; use .xlsx or .json, or --lossy")
        listing = shop_out.one_table(shop)
        data = delimited.write([listing.header, *listing.rows], kind)
    else:
        out = io.BytesIO()
        with printing.workbook(out) as book:
            for listing in shop_out.sheets(shop):
                book.add(listing)
        data = out.getvalue()
    if not lossy:
        _require_same(shop_out.essence(shop), data, kind)
    return data


def write_plan(result: Result, schedule: Schedule, kind: str) -> bytes:
    from ncsea.formats._table import plan_out

    if result.shop is None:
        raise InputError("a plan needs the result's shop; pass it to read_result")
    if kind not in _TEXT:
        return plan_out.book(result, result.shop, schedule)
    listing = plan_out.operations(result, result.shop, schedule)
    return delimited.write([listing.header, *listing.rows], kind)


def _load(data: bytes, kind: str, encoding: str | None, reader: Reader, chosen: str | None = None) -> list[str]:
    """Gives the reader the file's sheets. Returns the names of those that are left out for being hidden."""
    if kind in _TEXT:
        found = [delimited.read(data, encoding, reader.problems)]
    elif kind == "html":
        found = markup.read(data, encoding, reader.problems)
    else:
        found = workbook.read(data)
    kept = sheets.visible(found, chosen, reader.problems)
    reader.sheets = kept if chosen is not None else sheets.joined(kept, reader.problems)
    return [str(sheet.name) for sheet in found if all(sheet is not other for other in kept)]


def _noted(shop: Shop, reader: Reader, prefix: str) -> Shop:
    for note in reader.problems.notes:
        log.warning("%s%s", prefix, note)
    return shop


def _require_same(shop: Shop, data: bytes, kind: str) -> None:
    reader = Reader()
    try:
        _load(data, kind, None, reader)
        back = shop_in.read(reader)
    except InputError as error:
        raise InputError(f"a table cannot hold this shop; use .json. Read back, it gives: {error}") from None
    if back != shop:
        pairs: list[tuple[Any, Any]] = [
            *zip(shop.machines, back.machines, strict=False),
            *zip(shop.resources, back.resources, strict=False),
            *zip(shop.jobs, back.jobs, strict=False),
        ]
        ours, theirs = next((pair for pair in pairs if pair[0] != pair[1]), (shop, back))
        key = next(f.name for f in fields(ours) if getattr(ours, f.name) != getattr(theirs, f.name))
        raise InputError(
            f"a table cannot hold the {key} of {type(ours).__name__.lower()} {shown(ours.name)} exactly, as with "
            "blanks around a name; use .json, or --lossy"
        )
