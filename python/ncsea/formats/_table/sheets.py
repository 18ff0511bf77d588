"""Which of a workbook's sheets are read: hidden ones seldom are, and a pair of matrices becomes one table."""

from __future__ import annotations

import re
from itertools import zip_longest
from typing import Any

from ncsea.errors import shown
from ncsea.formats._table import values, vocabulary
from ncsea.formats._table.grid import Broken, Problems, Sheet

_MACHINES = re.compile("machine|maschine|m[aá]quina|机器|机床|设备")
_TIMES = re.compile("time|duration|zeit|dauer|temps|dur[eé]e|tiempo|duraci|时间|工时")


def visible(sheets: list[Sheet], chosen: str | None, problems: Problems) -> list[Sheet]:
    """Without the hidden sheets, which are mostly old orders and routings.

    One that describes the plant is more likely hidden to keep it safe, so it stays unless a visible one does its job.
    """
    shown_roles = {_role(sheet) for sheet in sheets if not sheet.hidden} | {None, "operations", "jobs"}
    kept = []
    for sheet in sheets:
        if sheet.hidden and sheet.name != chosen:
            if _role(sheet) in shown_roles and not all(other.hidden for other in sheets):
                problems.note(sheet, "it is hidden, and is not read; unhide it if it should count")
                continue
            problems.note(sheet, "it is hidden, but is read; delete it if it should not count")
        if sheet.hidden_rows:
            problems.note(sheet, f"rows that are hidden or filtered out are read too: {sheet.hidden_rows:,}")
        kept.append(sheet)
    return kept


def _role(sheet: Sheet) -> str | None:
    found = vocabulary.recognise(sheet.name, vocabulary.SHEETS)
    return found[0] if found else None


def joined(sheets: list[Sheet], problems: Problems) -> list[Sheet]:
    """With one table in place of a sheet of machines and one of times, each of jobs by steps."""
    of_times = [sheet for sheet in sheets if _TIMES.search(str(sheet.name).casefold())]
    of_machines = [s for s in sheets if _MACHINES.search(str(s.name).casefold()) and all(s is not t for t in of_times)]
    grids = [[(sheet, grid) for sheet in group if (grid := _matrix(sheet))] for group in (of_machines, of_times)]
    if len(grids[0]) != 1 or len(grids[1]) != 1:
        return sheets
    (machines, routes), (times, durations) = grids[0][0], grids[1][0]
    if routes.keys() != durations.keys() or _headings(machines) != _headings(times):  # or times may go by machine
        return sheets
    rows: list[list[Any]] = [["job", "step", "machine", "time"]]
    for job, (row, first, route) in routes.items():
        time_row, first_time, spans = durations[job]
        for step, (machine, time) in enumerate(zip_longest(route, spans)):
            if machine is None and not time:
                continue
            if cause := _fault(machine, "machine", machine is not None):
                problems.add(machines, row, first + step, cause)
            if cause := _fault(time, "time", _is_time(time)):
                problems.add(times, time_row, first_time + step, cause)
            rows.append([job, step + 1, f"M{machine:g}" if isinstance(machine, int | float) else machine, time])
    problems.settle()
    problems.note(times, f"its cells are read as the times of the steps in {shown(machines.name)}, place by place")
    return [Sheet("Operations", rows), *(sheet for sheet in sheets if sheet is not machines and sheet is not times)]


def _matrix(sheet: Sheet) -> dict[str, tuple[int, int, list[Any]]]:
    """For each job its row, the column of its first step, and its cells. Empty if the sheet is no such matrix."""
    filled = [(r, row) for r, row in enumerate(sheet.rows) if any(cell is not None for cell in row)]
    left = min((next(c for c, cell in enumerate(row) if cell is not None) for _, row in filled), default=0)
    if all(cell is None or isinstance(cell, int | float) for _, row in filled for cell in row):
        return {f"J{n}": (r, left, row[left:]) for n, (r, row) in enumerate(filled, 1)}
    steps = [re.findall("[0-9]{1,9}", values.name(cell)) for cell in filled[0][1][left + 1 :] if cell is not None]
    if len(steps) < 2 or steps not in ([[str(n)] for n in range(first, first + len(steps))] for first in (0, 1)):
        return {}
    jobs = {values.name(row[left]): (r, left + 1, row[left + 1 :]) for r, row in filled[1:] if row[left] is not None}
    return jobs if len(jobs) == len(filled) - 1 else {}


def _headings(sheet: Sheet) -> list[str]:
    first = next([cell for cell in row if cell is not None] for row in sheet.rows if row.count(None) < len(row))
    return [cell.casefold() for cell in first[-1:] if isinstance(cell, str)]


def _is_time(cell: Any) -> bool:
    return cell >= 0 if isinstance(cell, int | float) else cell is not None and any(map(str.isdigit, str(cell)))


def _fault(cell: Any, what: str, sound: bool) -> str | None:
    if isinstance(cell, Broken):
        return cell.cause
    return None if sound else f"the {what} is missing" if cell is None else f"expected a {what}, not {shown(cell)}"
