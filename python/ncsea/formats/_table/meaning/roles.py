"""What each sheet of a workbook holds: by the user's word, by its name, or by its header."""

from __future__ import annotations

import shlex
from collections.abc import Container
from itertools import islice

from ncsea.errors import InputError, shown
from ncsea.formats._table import vocabulary
from ncsea.formats._table.columns import Reader, find_header
from ncsea.formats._table.grid import Sheet, some
from ncsea.formats._table.mapping import IGNORE
from ncsea.formats._table.vocabulary import Words

Sheets = dict[str, list[Sheet]]

_MACHINES = {"machine", "work_centre", "resource"}
_TIMES = {"time", "lot_time", "total_time", "time_a_piece", "rate"}
_SINGLE = ("jobs", "settings")


def by_role(reader: Reader, chosen: str | None) -> Sheets:
    """The sheets of each role. Those that have none are under ""."""
    named = {str(sheet.name): sheet for sheet in reader.sheets}
    given = {name: reader.meanings.sheet(name) for name in named}
    role = {name: given[name] or _by_name(name) for name in named}
    if chosen is not None:
        if not isinstance(chosen, str) or chosen not in named:
            raise InputError(f"there is no sheet {shown(chosen)}; the workbook has {some(list(named))}")
        candidates = [chosen]
    elif len(named) == 1:
        candidates = list(named)
    else:
        fit = {name: _as_routing(sheet, reader) for name, sheet in named.items() if not given[name]}
        best = max(fit.values(), default=0)
        headed = [name for name in fit if fit[name] == best > 0]
        candidates = [name for name in named if given[name] == "operations"]
        candidates = candidates or [name for name in named if role[name] == "operations"]
        candidates = candidates or [name for name in headed if not role[name]] or headed
    if len(candidates) != 1:
        cause = f"{some(candidates)} all look like operations" if candidates else "no sheet has operations"
        raise InputError(f"{cause}; name the sheet 'Operations', or choose one with --sheet")
    role = {
        name: IGNORE
        if found == "operations" or (chosen and not found and _as_routing(named[name], reader) > 1)
        else found
        for name, found in role.items()
    } | {candidates[0]: "operations"}
    sheets: Sheets = {}
    for name, sheet in named.items():
        found = role[name]
        if not found and not reader.lenient and (found := _by_header(sheet, reader)):
            found = "" if found in _SINGLE and (found in sheets or found in role.values()) else found
            if found:
                reader.problems.note(sheet, f"by its header, it is read as the sheet of {found}")
        if found == IGNORE and not given[name]:
            reader.problems.note(sheet, "it is not used")
        reader.roles[name] = found
        sheets.setdefault(found, []).append(sheet)
    for found in _SINGLE:
        if len(both := [str(sheet.name) for sheet in sheets.get(found, [])]) > 1:
            raise InputError(f"sheets {some(both)} both hold {found}; leave one out with {option(both[-1], IGNORE)}")
    return sheets


def judge(sheets: list[Sheet], reader: Reader, names: Container[str]) -> None:
    """Stops at a sheet of no known role that is a table, or that names the shop's jobs or machines."""
    for sheet in sheets:
        rows = [cells for row in islice(sheet.rows, 200) if (cells := [cell for cell in row if cell is not None])]
        table = [row for row in rows if len(row) > 1]
        named = any(isinstance(cell, str) and cell in names for row in table for cell in row)
        if not reader.lenient and (named or len(table) > 1 or any(hasattr(row[0], "year") for row in rows[1:])):
            roles = ", ".join(dict.fromkeys(key.replace("_", " ") for key, _ in vocabulary.SHEETS.values()))
            name = str(sheet.name)
            cause = f"it is not understood, and may bear on the plan; give {option(name, IGNORE)}, or"
            reader.problems.add(sheet, None, None, f"{cause} {option(name, 'ROLE')} with one of: {roles}")
        else:
            reader.roles[str(sheet.name)] = IGNORE
            reader.problems.note(sheet, "it is not used")


def option(name: str, role: str) -> str:
    """What to type to give a sheet a role."""
    return f"--column {shlex.quote(f'sheet:{name}={role}')}"


def _by_name(name: str) -> str:
    found = vocabulary.recognise(name, vocabulary.SHEETS) or vocabulary.recognise(f"{name}s", vocabulary.SHEETS)
    return found[0] if found else ""


def _keys(sheet: Sheet, words: Words, reader: Reader) -> tuple[set[str], int]:
    """The keys of a sheet's header, and how many headings it has."""
    header = sheet.rows[find_header(sheet, words, reader)[0]] if sheet.rows else []
    found = {known[0] for c, cell in enumerate(header) if (known := reader.recognise(sheet, cell, words, c))}
    return found, len(header) - header.count(None)


def _as_routing(sheet: Sheet, reader: Reader) -> int:
    """How much a sheet looks like operations: 0, 1 or 2."""
    keys, _ = _keys(sheet, vocabulary.ROUTING, reader)
    if keys & _TIMES and keys & {"line", *_MACHINES} and keys.isdisjoint(("job", "product", "route")):
        return int(_by_name(str(sheet.name)) == "jobs")
    if keys.isdisjoint(("job", "product", "route")) or (
        keys.isdisjoint(("step", "operation", *_MACHINES)) and not ("line" in keys and keys & _TIMES)
    ):
        return 0
    return 1 + bool(keys & _TIMES and keys & _MACHINES)


def _by_header(sheet: Sheet, reader: Reader) -> str:
    """The role of a sheet whose name says nothing, where its header leaves no doubt."""
    keys, _ = _keys(sheet, vocabulary.ROUTING, reader)
    if "job" in keys or {"product", "quantity", "due"} <= keys:
        dated = keys & {"due", "due_to", "deadline"} or {"product", "quantity"} <= keys
        return "jobs" if dated and keys.isdisjoint({"step", *_MACHINES, *_TIMES}) else ""
    keys, width = _keys(sheet, vocabulary.MACHINES, reader)
    listed = keys & {"machine", "work_centre"} and keys & {"count", "shift", "batch", "efficiency"}
    return "machines" if listed and len(keys) == width and keys.isdisjoint(("from", "to")) else ""
