"""What each machine and each person does, in turn: the sheets that hang on the shop floor."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from typing import Any

from ncsea._values import derived
from ncsea.formats._table.printing import Listing, dated
from ncsea.report import _columns
from ncsea.report._analysis import Analysis
from ncsea.report._lanes import NO_MACHINE
from ncsea.shop import Shop

_OWN_SHEETS = 200  # with more machines, or more resources, their work lists share one sheet
_MOMENTS = ("start", "end", "due_from", "due_to", "deadline", "setup_end", "blocks_until", "time")
_WHAT = ("start", "end", "job", "step", "operation", "route")
_OF_MACHINE = (*_WHAT, "family", "batch", "resources", "changeover", "setup_end", "work", "blocks_until")
_OF_RESOURCE = (*_WHAT, "machine", "batch", "task", "amount", "with")


def cells(shop: Shop, table: _columns.Table, keys: Sequence[str]) -> dict[str, Sequence[Any]]:
    """Those of these columns that a table has, under their headings, with times as dates where they can be."""
    return {
        key.replace("_", " "): dated(shop, table[key]) if key in _MOMENTS else table[key]
        for key in keys
        if key in table
    }


def names_cell(names: Sequence[str]) -> str | None:
    """Several names in one cell. One that holds a separator is quoted, so that it reads back whole."""
    quoted = ('"' + name.replace('"', '""') + '"' if re.search(r'[",|\r\n]', name) else name for name in names)
    return ", ".join(quoted) or None


def work_lists(a: Analysis) -> Iterator[Listing]:
    """A list for each machine, one for the work that needs none, and one for each resource."""
    table = _columns.operations(a)
    table["step"] = table.get("number", table["step"])
    yield from _of_machines(a, table)
    yield from _of_resources(a, table)


def _of_machines(a: Analysis, given: _columns.Table) -> Iterator[Listing]:
    table = given | _neighbours(a, given["machine"])
    table["changeover"] = [time or None for time in given["changeover"]]
    if a.catalogue.whole_plant:
        table["resources"] = list(map(names_cell, a.resources))
        table["setup_end"] = [None if e == s else e for s, e in zip(given["start"], given["setup_end"], strict=True)]
        released = zip(a.catalogue.times(a.column("release")), given["blocked"], strict=True)
        table["blocks_until"] = [time if blocked else None for time, blocked in released]
    lists: list[list[int]] = [[] for _ in a.catalogue.machine_names]
    for row in sorted(range(a.size), key=lambda row: (given["start"][row], given["end"][row], given["step"][row])):
        lists[a.machine[row]].append(row)
    named = [
        (name or NO_MACHINE, rows) for name, rows in zip(a.catalogue.machine_names, lists, strict=True) if name or rows
    ]
    return _sheets(a.shop, table, named, (*_OF_MACHINE, "comes_from", "goes_to"), "machine", "Work lists")


def _neighbours(a: Analysis, machines: Sequence[str | None]) -> _columns.Table:
    """By row: the machines of the steps that it follows, and of those that follow it."""
    known = a.catalogue
    before: list[list[int]] = []
    after: list[list[int]] = [[] for _ in range(a.size)]
    for row, o in enumerate(a.operation.tolist()):
        before.append(
            [row - known.steps[o] + step for step in derived.predecessors(known.operations[o], known.steps[o])]
        )
        for earlier in before[-1]:
            after[earlier].append(row)
    places = [machine or known.operations[o].name for machine, o in zip(machines, a.operation.tolist(), strict=True)]
    return {
        key: [", ".join(dict.fromkeys(filter(None, (places[row] for row in rows)))) or None for rows in linked]
        for key, linked in (("comes_from", before), ("goes_to", after))
    }


def _of_resources(a: Analysis, operations: _columns.Table) -> Iterator[Listing]:
    holds, names = a.holds, list(a.catalogue.resource_index)
    rows, held = holds.row.tolist(), [names[r] for r in holds.resource.tolist()]
    table = {key: [column[row] for row in rows] for key, column in operations.items() if key in _OF_RESOURCE}
    table |= {
        "resource": held,
        "end": a.catalogue.times(holds.end),
        "task": ["setup" if short else None for short in holds.end < a.end[holds.row]],
        "amount": [None if amount == 1 else amount for amount in holds.amount.tolist()],
        "with": [names_cell([n for n in a.resources[row] if n != own]) for row, own in zip(rows, held, strict=True)],
    }
    lists: dict[str, list[int]] = {name: [] for name in names}
    for entry, name in enumerate(held):
        lists[name].append(entry)
    return _sheets(a.shop, table, list(lists.items()), _OF_RESOURCE, "resource", "Work lists of resources")


def _sheets(
    shop: Shop,
    table: _columns.Table,
    lists: Sequence[tuple[str, list[int]]],
    keys: Sequence[str],
    whose: str,
    shared: str,
) -> Iterator[Listing]:
    if len(lists) > _OWN_SHEETS:
        lists, keys = [(shared, [row for _, rows in lists for row in rows])], (whose, *keys)
    for name, rows in lists:
        own = {key: [table[key][row] for row in rows] for key in keys if key in table}
        yield Listing.of(name, cells(shop, own, keys), keep=4)
