"""A plan for the floor: its operations as a table, or a workbook to print."""

from __future__ import annotations

import io
from collections.abc import Iterator, Sequence

from ncsea._values import derived
from ncsea.formats._table.printing import Book, Listing, dated, workbook
from ncsea.formats._table.work_lists import cells, names_cell, work_lists
from ncsea.report import _columns
from ncsea.report._analysis import Analysis
from ncsea.report._changes import kinds
from ncsea.report._fit import analyses, explained, index_of
from ncsea.result import Assignment, Result, Schedule
from ncsea.shop import Shop

_JOBS = ("job", "status", "route", "start", "end", "due_from", "due_to", "deadline", "earliness", "tardiness")
_CHANGES = {
    "added": "new",
    "cancelled": "cancelled",
    "redone": "done again",
    "route": "other route",
    "machine": "other machine",
    "order": "other order",
    "resources": "other people or tools",
    "start": "other start",
    "end": "other end",
}


def operations(result: Result, shop: Shop, schedule: Schedule) -> Listing:
    """What is read back. A replanned plan says from when, so that its past is not judged by today's shop."""
    known = {(job.name, route, step): operation for job, route, step, operation in derived.steps(shop)}
    rows = list(schedule.operations)
    listed = [known.get((row.job, row.route, row.step)) for row in rows]
    left = {(actual.job, actual.step): actual.remaining for actual in result.actuals or ()}
    columns: dict[str, Sequence[object]] = {
        "job": [row.job for row in rows],
        "step": [row.step if o is None or o.number is None else o.number for row, o in zip(rows, listed, strict=True)],
        "operation": [o and o.name for o in listed],
        "machine": [row.machine for row in rows],
        "start": dated(shop, [row.start for row in rows]),
        "end": dated(shop, [row.end for row in rows]),
        "route": [row.route for row in rows],
        "resources": [names_cell(row.resources) for row in rows],
        "replanned at": dated(shop, [None if row else result.now for row in range(len(rows))]),
        "remaining then": [left.get(row[:2]) for row in rows],
    }
    return Listing.of("Operations", columns, keep=6)


def book(result: Result, shop: Shop, schedule: Schedule) -> bytes:
    """The front, and for one schedule its jobs, its operations, its machines and people, and their work lists."""
    chosen, out = index_of(result, schedule), io.BytesIO()
    unit = f" {shop.unit}s" if shop.unit else ""
    about = f"Schedule {chosen + 1} of {len(result.schedules)}: makespan {schedule.makespan:,.10g}{unit}"
    about += f", penalty {schedule.penalty:,.10g}" + ("" if schedule.feasible else ". NOT FEASIBLE")

    def titled(name: str) -> list[str]:
        return [f"{shop.name}: {name}" if shop.name else name, about]

    front, analysis = _points(result, chosen)
    with workbook(out) as sheets:
        _front(sheets, shop, front, chosen, [*titled("Front"), *result.notes[:20]])
        for listing in (*_figures(analysis), *work_lists(analysis)):
            listing.title = titled(listing.name)
            sheets.add(listing)
    return out.getvalue()


def _figures(a: Analysis) -> Iterator[Listing]:
    """The sheets between the front and the work lists. Those that would be empty are left out."""
    shop, jobs = a.shop, _columns.jobs(a)
    columns = cells(shop, jobs, (*_JOBS, "penalty", "work", "wait"))
    if a.result.previous is not None:
        late = set(a.result.moves(a.schedule).late)
        columns["note"] = ["became late" if name in late else None for name in jobs["job"]]
    yield Listing.of(
        "Jobs", columns, marked=frozenset(j for j, status in enumerate(jobs["status"]) if status == "late")
    )
    plan = operations(a.result, shop, a.schedule)
    plan.filtered = True
    yield plan
    if a.result.previous is not None:
        yield _changes(a)
    for name, table in (
        ("Machines", _columns.machines(a)),
        ("Resources", _columns.resources(a)),
        ("Stock", _columns.stock(a)),
    ):
        if "blocked" in table and not any(table["blocked"]):
            del table["blocked"]
        if any(table.values()):
            short = frozenset(row for row, level in enumerate(table.get("stock", ())) if level < 0)
            yield Listing.of(name, cells(shop, table, list(table)), marked=short)
    parts = {part.replace("_", " "): value for part, value in a.explanation.penalty.items() if value}
    if set(parts) - {"earliness", "tardiness"}:
        yield Listing("Penalty", ["part", "penalty"], list(parts.items()))


def _changes(a: Analysis) -> Listing:
    known, rank = a.catalogue, list(_CHANGES)
    found = sorted(kinds(a), key=lambda each: rank.index(each[0]))

    def side(rows: Sequence[Assignment | None], prefix: str) -> dict[str, Sequence[object]]:
        return {
            f"{prefix}route": [row and row.route for row in rows],
            f"{prefix}machine": [row and row.machine for row in rows],
            f"{prefix}resources": [row and names_cell(row.resources) for row in rows],
            f"{prefix}start": dated(a.shop, [row and row.start for row in rows]),
            f"{prefix}end": dated(a.shop, [row and row.end for row in rows]),
        }

    places = (
        known.operation_index.get((c.job, c.after and c.after.route, c.step)) if c.after else None for _, c in found
    )
    columns: dict[str, Sequence[object]] = {
        "job": [change.job for _, change in found],
        "step": [c.step if o is None else known.numbers[o] for (_, c), o in zip(found, places, strict=True)],
        "change": [_CHANGES[kind] for kind, _ in found],
        **side([change.before for _, change in found], "old "),
        **side([change.after for _, change in found], "new "),
    }
    return Listing.of("Changes", columns, keep=3, filtered=True)


def _points(result: Result, chosen: int) -> tuple[_columns.Table, Analysis]:
    """The front, and the chosen schedule's analysis. A large result lacks the figures that are slow to get."""
    knee, advised, in_full = index_of(result, None), index_of(result, result.recommended), explained(result, chosen)
    rows, kept = [], []
    for index, a in enumerate(analyses(result, chosen)):
        moves = result.moves(a.schedule) if result.previous is not None and index in in_full else None
        notes = {"chosen": index == chosen, "recommended": index == advised != knee, "knee": index == knee}
        more = {
            "end": a.schedule.makespan if a.shop.start is not None else None,
            "utilisation": _columns.balance(a)["utilisation"] if index in in_full or a.quick else None,
            "changes": moves and moves.count,
            "note": ", ".join(note for note, holds in notes.items() if holds) or None,
        }
        rows.append(_columns.point(a, index, knee) | more)
        kept += [a] * (index == chosen)
    return {key: [row[key] for row in rows] for key in rows[0]}, kept[0]


def _front(sheets: Book, shop: Shop, front: _columns.Table, chosen: int, title: list[str]) -> None:
    keys = ("schedule", "makespan", "penalty", "end", "on_time", "early", "late", "utilisation", "changes", "note")
    listing = Listing.of("Front", cells(shop, front, keys), title=title, marked=frozenset([chosen]))
    sheet, count = sheets.add(listing), len(listing.rows)
    if count > 1:
        top, chart = len(title) + 2, sheets.book.add_chart({"type": "scatter"})
        for first, last, size, colour in ((0, count - 1, 5, "#1F3A5F"), (chosen, chosen, 11, "#D97706")):
            x, y = (["Front", top + first, column, top + last, column] for column in (1, 2))
            marker = {"type": "circle", "size": size, "fill": {"color": colour}, "border": {"color": colour}}
            chart.add_series({"categories": x, "values": y, "marker": marker})
        chart.set_x_axis({"name": "Makespan", "min": int(0.98 * front["makespan"][0])})
        chart.set_y_axis({"name": "Penalty", "major_gridlines": {"visible": False}})
        chart.set_legend({"none": True})
        sheet.insert_chart(top - 1, len(listing.header), chart, {"x_offset": 16})
