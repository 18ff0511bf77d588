"""What a table says of whole jobs. It may stand on any of a job's rows, or in a sheet of its own."""

from __future__ import annotations

import re
from collections.abc import Collection, Sequence
from typing import Any, NamedTuple

from ncsea._values.numbers import plain
from ncsea.errors import shown, suggestion
from ncsea.formats._table.columns import Table

_TIMES = ("due", "due_from", "due_to", "release", "deadline")
_WEIGHTS = ("earliness_weight", "tardiness_weight")
_HINTS = 20


class Fact(NamedTuple):
    """A value and the cell that it comes from."""

    value: Any
    table: Table
    row: int


Facts = dict[str, Fact]


def agree(facts: Facts, key: str, fact: Fact, owner: str) -> None:
    """Adds a fact. Two cells that disagree are an error."""
    first = facts.setdefault(key, fact)
    if first.value != fact.value:
        sheet = first.table.sheet
        where = f"row {first.table.rows[first.row] + sheet.first}"
        where += "" if first.table is fact.table else f" of sheet {shown(sheet.name)}"
        fact.table.error(fact.row, key, f"{owner} has another {key.replace('_', ' ')} in {where}")


def gather(table: Table, jobs: Sequence[str | None], facts: dict[str, Facts]) -> None:
    """Adds the job columns of a table, whose rows belong to `jobs`."""
    for key in (*_TIMES, *_WEIGHTS, "after"):
        if key in table:
            read = table.spans if key in _TIMES else table.numbers if key in _WEIGHTS else table.names
            for row, (job, value) in enumerate(zip(jobs, read(key), strict=True)):
                if job is not None and value is not None:
                    agree(facts.setdefault(job, {}), key, Fact(value, table, row), f"job {shown(job)}")


def arguments(job: str, facts: Facts, known: Collection[str]) -> dict[str, Any]:
    """The facts of a job as the arguments of `Job`."""
    found: dict[str, Any] = {key: plain(facts[key].value) for key in _WEIGHTS if key in facts}
    for key, end in (("release", 0), ("deadline", 1)):
        if key in facts:
            found[key] = plain(facts[key].value[end])
    if "after" in facts:
        found["after"] = _parts(job, facts["after"], known)
    opens, closes = facts.get("due_from"), facts.get("due_to")
    if (due := facts.get("due")) and opens and closes:
        due.table.error(due.row, "due", f"job {shown(job)} has a window as well; give one or the other")
    opens, closes = opens or due, closes or due
    if opens and closes:
        begin, end = opens.value[0], closes.value[1]
        faulty = opens.row in opens.table.faulty or -1 in closes.table.faulty
        if (begin > end or closes.value[0] < begin == end) and not faulty:
            closes.table.error(closes.row, "due_to", f"the window of job {shown(job)} is reversed")
        found["due_window"] = plain(begin), plain(max(begin, end))
    elif (half := opens or closes) and half.row not in half.table.faulty:
        has, lacks = ("due_from", "due_to") if opens else ("due_to", "due_from")
        half.table.error(half.row, has, f"job {shown(job)} has no {lacks}; give both, or a single due")
    return found


def _parts(job: str, after: Fact, known: Collection[str]) -> list[str]:
    names = [after.value] if after.value in known else split(after.value, known)
    for name in names:
        if name not in known:
            hint = suggestion(name, known) if len(after.table.faulty) < _HINTS else ""
            after.table.error(after.row, "after", f"unknown job {shown(name)}{hint}")
        elif name == job:
            after.table.error(after.row, "after", f"job {shown(job)} waits for itself")
    return names


def split(listed: str, known: Collection[str] = ()) -> list[str]:
    """Names between bars; or between commas or semicolons, if that gives known ones."""
    names = [name.strip() for name in listed.split("|") if name.strip(" -")]
    loosely = [name.strip() for name in re.split("[|,;]", listed) if name.strip()]
    return loosely if not all(n in known for n in names) and all(n in known for n in loosely) else names
