"""Times between two things, as a list or a matrix: changeovers between families, and transport between machines."""

from __future__ import annotations

from collections.abc import Collection, Iterator
from itertools import product
from typing import Any, NamedTuple

from ncsea._values import limits
from ncsea.errors import shown, suggestion
from ncsea.formats._table import vocabulary
from ncsea.formats._table.columns import Key, Reader, filled_down
from ncsea.formats._table.grid import Sheet, some
from ncsea.formats._table.meaning import hours
from ncsea.formats._table.meaning.form import HINTS, Form
from ncsea.formats._table.meaning.plant import Plant
from ncsea.formats._table.meaning.roles import option
from ncsea.formats._table.vocabulary import Words, among, folded

Matrix = dict[str, dict[str, float | None]]

_NEVER = among(
    "forbidden, not allowed, never, no, no way, impossible, x, inf, verboten, interdit, prohibido, 禁止", ", "
)
_AT_FIRST = among("start initial idle empty clean anfang début inicio 初始")


class Pair(NamedTuple):
    """A time of None forbids it."""

    table: Form
    row: int
    before: str
    after: str
    time: float | None


def read(sheets: list[Sheet], words: Words, reader: Reader) -> list[Pair]:
    return [pair for sheet in sheets for pair in _pairs(Form(sheet, words, reader))]


def _pairs(table: Form) -> Iterator[Pair]:
    named = vocabulary.unit_of(table.sheet.name or "")[0]  # as in "Changeovers (min)"
    if named and "time" in table:
        table.units.setdefault(table.columns["time"], named)
    if "to" in table or len(table.header) - table.header.count(None) < 2:
        if table.require("from", "to", "time"):
            blank = [cell is None for cell in table.cells("time")]
            cells = zip(filled_down(table.names("from")), table.names("to"), _times(table, "time"), strict=True)
            for row, (before, after, time) in enumerate(cells):
                if before is None or after is None or blank[row]:
                    table.fault(row, None, "it needs a from, a to and a time")
                elif time is not None:
                    yield Pair(table, row, before, after, None if time < 0 else time)
            table.close()
        return
    # A matrix: a row for each from, and a column for each to.
    first = table.columns.get("from", next(c for c in range(len(table.header)) if c != table.columns.get("machine")))
    is_timed = table.columns.get("time", first) != first
    unit = table.units.get(first) or vocabulary.unit_of(table.heading(first))[0] or named
    table.columns = {key: column for key, column in table.columns.items() if key == "machine"}
    table.claim(first, "from")
    befores = table.names("from")
    columns = [c for c in range(first + 1, len(table.header)) if table.heading(c) and c not in table.ignored]
    if set(befores).isdisjoint(map(table.heading, columns)) and is_timed:
        table.require("to")
        return
    table.units = dict.fromkeys(columns, unit) if unit else {}
    for column in columns:
        table.claim(column, f"on {column}")
        table.told[column] = "to"
        for row, (before, time) in enumerate(zip(befores, _times(table, column), strict=True)):
            if before is not None and time is not None and not (time < 0 and before == table.heading(column)):
                yield Pair(table, row, before, table.heading(column), None if time < 0 else time)
    table.note("it is read as a matrix, from the name of each row to that of each column")
    table.close()


def _times(table: Form, key: Key) -> list[float | None]:
    """-1 stands for never."""
    mark = table.mark(key)

    def parse(cell: Any) -> float:
        if isinstance(cell, str) and (folded(cell) in _NEVER or cell == "∞"):
            return -1
        time = table.rounded(table.duration(cell, key, mark))
        return int(time) if time.denominator == 1 else float(time)

    return table.read(key, parse)


def families_of(pairs: list[Pair]) -> set[str]:
    return {name for pair in pairs for name in (pair.before, pair.after)}


def changeovers(pairs: list[Pair], plant: Plant, families: Collection[str]) -> None:
    """Adds them to the machines. A machine's own row overrides that of all, and a named family a `*`."""
    if not pairs:
        return
    table, listed = pairs[0].table, families_of(pairs)
    stars = {name for name in listed if name not in families and (hours.is_all(name) or folded(name) == "any")}
    firsts = {n for n in listed - {p.after for p in pairs} if n not in families and folded(n) in _AT_FIRST}
    firsts -= firsts if table.reader.written else set()
    owners = {id(t): list(plant.owners(t)) for t in {id(pair.table): pair.table for pair in pairs}.values()}
    limits.require("pairs of families in the setups", len(families) ** 2 * bool(stars), limits.SETUP_CELLS)
    found: dict[str | None, dict[tuple[str, str], float | None]] = {}
    stated: dict[tuple[str | None, str, str], float | None] = {}
    for pair in sorted(pairs, key=lambda pair: -len(stars & {pair.before}) - len(stars & {pair.after})):
        befores, afters = (sorted(families) if name in stars else [name] for name in (pair.before, pair.after))
        for owner in owners[id(pair.table)][pair.row]:
            if stated.setdefault((owner, pair.before, pair.after), pair.time) != pair.time:
                cause = f"another row has another time from {shown(pair.before)} to {shown(pair.after)}"
                pair.table.error(pair.row, "time", cause)
            for before, after in product(befores, afters):
                if before != after or stars.isdisjoint((pair.before, pair.after)):
                    found.setdefault(owner, {})[before, after] = pair.time
    for name, arguments in plant.machines.items():
        setups: Matrix = {}
        for (before, after), time in (found.get(None, {}) | found.get(name, {})).items():
            setups.setdefault(before, {})[after] = time
        arguments["setups"] = setups
        if (first := min(firsts & setups.keys(), default=None)) and "initial_family" not in arguments:
            arguments["initial_family"] = first
            table.note(f"a changeover from {shown(first)} is the one before a machine's first operation")
    initial = {arguments.get("initial_family") for arguments in plant.machines.values()}
    if not table.reader.written:
        _check_spelling(
            table, sorted(listed - stars - initial - set(families)), sorted(set(families) - listed), families
        )
        for name in sorted(filter(None, initial - listed)) if not stars else ():
            table.note(f"a machine is set up for {shown(name)}, from which there is no changeover")


def _check_spelling(table: Form, idle: list[str], unlisted: list[str], families: Collection[str]) -> None:
    """`idle` are the families that only changeovers have, and `unlisted` those that only operations have."""
    if not families and not table.reader.lenient:
        cause = "no operation has a family, so no changeover would apply; name their column with --column"
        table.error(None, None, f"{cause} 'HEADING=family', or give {option(str(table.sheet.name), 'ignore')}")
    if not idle or not unlisted:
        return
    cause = f"no operation is of the family {some(idle)}, and no changeover has {some(unlisted)}"
    names = [sorted(map(folded, pair), key=len) for pair in product(idle[:200], unlisted[:200])]
    alike = any(a == b or (len(a) > 2 and b.startswith(a) and b[len(a) :].isalpha()) for a, b in names)
    if alike and not table.reader.lenient:
        table.error(None, None, f"{cause}; spell them alike, or give each its changeovers")
    else:
        table.note(cause)


def transport(pairs: list[Pair], plant: Plant) -> Matrix:
    found: Matrix = {}
    for table, row, before, after, time in pairs:
        for name in {before, after} - plant.known:
            hint = suggestion(name, sorted(plant.known)) if len(table.faulty) < HINTS else ""
            table.error(row, None, f"unknown machine {shown(name)}{hint}")
        for a, b in product(plant.each(before), plant.each(after)) if row not in table.faulty else ():
            if found.setdefault(a, {}).setdefault(b, time) != time:
                table.error(row, None, f"another row has another time from {shown(a)} to {shown(b)}")
    return found


def one_way(pairs: list[Pair], found: Matrix, moves: Collection[tuple[str, str]]) -> None:
    """Notes a move that is listed only in the other direction."""
    back = [(a, b) for a, b in moves if b not in found.get(a, {}) and found.get(b, {}).get(a, 0) != 0]
    if back and not pairs[0].table.reader.written:
        a, b = map(shown, min(back))
        pairs[0].table.note(f"there is a row from {b} to {a} but none back, so from {a} to {b} takes no time")


def keep_on_lines(
    table: Form, plant: Plant, choices: Collection[tuple[frozenset[str], frozenset[str]]], found: Matrix
) -> None:
    """Where two steps in a row can both be done on one line, there is no way between lines."""
    lines = plant.lines
    moves = [[(a, b) for a in first for b in second] for first, second in choices] if lines else []
    across = [[(a, b) for a, b in ways if lines.get(a, lines.get(b)) != lines.get(b, lines.get(a))] for ways in moves]
    if not any(across) or any(len(some_ways) == len(ways) > 0 for some_ways, ways in zip(across, moves, strict=True)):
        if any(across):
            table.note("some jobs must change line, so lines are only names and bind nothing")
        return
    for a, b in sorted({move for ways in across for move in ways}):
        found.setdefault(a, {}).setdefault(b, None)
    table.note("a job stays on one line: there is no way between machines of different lines")
