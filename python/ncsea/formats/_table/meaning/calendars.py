"""The sheets of shifts, overtime, downtime and capacities."""

from __future__ import annotations

import re
from collections.abc import Iterator
from datetime import date, datetime
from fractions import Fraction

from ncsea._values import clock
from ncsea._values.numbers import plain
from ncsea.errors import InputError, shown
from ncsea.formats._table import values, vocabulary
from ncsea.formats._table.columns import Reader
from ncsea.formats._table.meaning import hours, lists
from ncsea.formats._table.meaning.form import Form
from ncsea.formats._table.meaning.plant import Plant
from ncsea.formats._table.meaning.roles import Sheets
from ncsea.formats._table.vocabulary import among, folded

Span = tuple[float, float]

_OFF = among("off closed no 0 frei repos libre 休")
_DATED = re.compile(r"(.*\d{4}.*?|\d+[-/.]\d+[-/.]\d+),? +(\d\d?(?:[:.]\d\d)? ?(?:[ap]m)? ?[-\u2013].*)")


def read(sheets: Sheets, reader: Reader, plant: Plant, usual: list[str]) -> None:
    """Adds the calendars to the plant. `usual` are the shifts of each machine that has none of its own."""
    weekly: dict[str | None, list[str]] = {None: usual}
    extra: list[tuple[Form, int, str | None, Span]] = []
    patterns: dict[str, list[str]] = {}
    asked = {n for table, _ in plant.worked for t in table.texts("shift") if t for n in (t, *lists.pieces(t, "|,;+"))}
    for sheet in sheets.get("shifts", []):
        _shifts(Form(sheet, vocabulary.SHIFTS, reader), plant, asked, patterns, weekly, extra)
    own: dict[str | None, list[str]] = {}
    for table, names in plant.worked:
        for row, (name, text) in enumerate(zip(names, _texts(table), strict=True)):
            try:
                named = [text] if text in patterns else lists.pieces(text or "", "|,;+")
                if name and text and not values.is_dash(text):
                    known = all(n in patterns for n in named)
                    found = [s for n in named for s in patterns[n]] if known else hours.shifts(text, table)
                    own |= {one: list(found) for one in plant.each(name) if one == name or one not in own}
            except InputError as error:
                table.fault(row, "shift" if "shift" in table else "days", str(error).removeprefix("the cell: "))
    for name in [*plant.machines, *plant.resources]:
        found = own.get(name, []) + weekly.get(name, []) or (weekly[None] if name in plant.machines else [])
        plant.arguments(name)["shifts"] = found
    for table, row, owner, span in extra:
        for name in plant.machines if owner is None else [owner]:
            plant.arguments(name).setdefault("overtime", []).append(span)
            if not plant.arguments(name).get("shifts"):
                cause = f"a dated shift adds to the weekly ones, and {shown(name)} has none, so it would never rest"
                table.fault(row, None, f"{cause}; give its weekly shifts, such as Mon-Fri 06:00-14:00")
    for role, key in (("downtime", "unavailable"), ("overtime", "overtime"), ("capacities", "capacities")):
        for sheet in sheets.get(role, []):
            words = vocabulary.CAPACITIES if role == "capacities" else vocabulary.DOWNTIME
            _intervals(Form(sheet, words, reader), plant, key)


def _texts(table: Form) -> list[str | None]:
    """Each row's shift, whether it stands in one column, in three, or under the days of the week."""
    texts = table.names("shift")
    days = [(day, c) for c in table.spare if (day := hours.weekday(table.heading(c)))]
    times = [
        f"{a or ''}-{b or ''}" if a or b else ""
        for a, b in zip(*(table.read(k, hours.of_day) for k in ("from", "to")), strict=True)
    ]
    if table.has("break_from"):
        times = list(_with_breaks(table, times))
    if days:
        for _, column in days:
            table.claim(column, f"days {column}")
        columns = [[(day, cell) for cell in table.read(column, values.name)] for day, column in days]
        return [
            "|".join(
                f"{day} {time if time and values.is_flag(cell) else cell}"
                for day, cell in cells
                if cell and folded(cell) not in _OFF and not (values.is_flag(cell) and not values.flag(cell))
            )
            or None
            for time, *cells in zip(times, *columns, strict=True)
        ]
    if "days" not in table and not any(times):
        return texts
    cells = zip(table.read("days", _days), times, texts, strict=True)
    return [f"{day or ''} {time or text or ''}".strip() if day or time else text for day, time, text in cells]


def _with_breaks(table: Form, times: list[str]) -> Iterator[str]:
    """Each row's hours, in two parts around its break."""
    cells = zip(times, table.read("break_from", hours.of_day), table.read("break_to", hours.of_day), strict=True)
    for row, (time, begin, end) in enumerate(cells):
        try:
            if begin is not None and begin != "0":
                ((a, d),), ((b, c),) = (
                    hours.period(time, table),
                    hours.period(f"{begin}-{end}" if end else begin, table),
                )
                if not a < b < c < min(d, clock.DAY):
                    raise ValueError
                time = "{}-{}, {}-{}".format(*(f"{s // 3600 % 24:02}:{s // 60 % 60:02}" for s in (a, b, c, d)))
        except ValueError:
            cause = "a break needs its hours, within the shift and before midnight; or write the shift as two rows"
            table.error(row, "break_from", cause)
        yield time


def _days(cell: object) -> str:
    return f"{cell:%Y-%m-%d}" if isinstance(cell, date) else values.name(cell)


def _shifts(
    table: Form,
    plant: Plant,
    asked: set[str],
    patterns: dict[str, list[str]],
    weekly: dict[str | None, list[str]],
    extra: list[tuple[Form, int, str | None, Span]],
) -> None:
    labels: list[str | None] = [None] * len(table)
    while table.rivals.get("shift") and not any(re.search(r"\d ?[-\u2013]", t or "") for t in table.texts("shift")):
        labels = table.names("shift")
        table.release("shift", passes=True)
    by_day = any(hours.weekday(table.heading(column)) for column in table.spare)
    if "from" in table or by_day:
        labels = labels if any(labels) else table.names("shift")
        table.passed |= set(table.rivals.get("shift", []))
    if not by_day and not table.require(*(("days", "from", "to") if "from" in table else ("shift",))):
        return
    order, reader = table.order("days" if "days" in table else "shift"), table.reader
    are_patterns = "machine" not in table and not asked.isdisjoint(labels)
    for row, (owners, text) in enumerate(zip(plant.owners(table, people=True), _texts(table), strict=True)):
        try:
            if row in table.faulty:
                continue
            if text is None:
                raise InputError("the shift is missing")
            dated = _DATED.fullmatch(text[:200])
            if dated and (day := values.moment(dated[1], order)):
                spans = [_on(day, begin, end, reader) for begin, end in hours.period(dated[2], table)]
                extra += [(table, row, owner, span) for owner in owners for span in spans]
            elif are_patterns:
                patterns.setdefault(labels[row] or "", []).extend(hours.shifts(text, table))
            else:
                for owner in owners:
                    weekly.setdefault(owner, []).extend(hours.shifts(text, table))
        except InputError as error:
            table.error(row, "days" if "days" in table else "shift", str(error).removeprefix("the cell: "))
    table.close()


def _on(day: date, begin: int, end: int, reader: Reader) -> Span:
    if reader.start is None or reader.unit is None:
        raise InputError("a date needs the plan's start and unit: give --start and --unit, or a sheet of settings")
    midnight = clock.seconds_between(reader.start, datetime(day.year, day.month, day.day))
    first, last = (plain(Fraction(midnight + seconds, clock.UNITS[reader.unit])) for seconds in (begin, end))
    return first, last


def _intervals(table: Form, plant: Plant, key: str) -> None:
    by_day = "date" in table and "from" in table
    if "date" in table and not by_day:
        table.move("date", "from")
    if not table.require("machine", "from", *["capacity"] * (key == "capacities")):
        return
    spans = _by_day(table) if by_day else _spans(table)
    rows = list(zip(plant.owners(table, people=True), spans, table.numbers("capacity"), strict=True))
    for row, (owners, span, capacity) in sorted(enumerate(rows), key=lambda pair: pair[1][0] != [None]):
        for name in (n for owner in owners for n in (plant.machines if owner is None else [owner])) if span else ():
            if key == "capacities" and (name not in plant.resources or capacity is None):
                table.fault(row, None, "a change of capacity needs a person, a crew or a tool, and a number")
            elif key == "capacities":
                plant.resources[name].setdefault(key, []).append((*(span or ()), plain(capacity or 0)))
            else:
                plant.arguments(name).setdefault(key, []).append(span)
    table.close()


def _spans(table: Form) -> Iterator[Span | None]:
    if "to" in table:
        table.release("time", passes=True)
    for row, (begin, end, length) in enumerate(
        zip(table.spans("from"), table.spans("to"), table.durations("time"), strict=True)
    ):
        if begin and length is not None:
            end = begin[0] + length, begin[0] + length
            if begin[0] < begin[1] and length < begin[1] - begin[0]:
                table.error(row, "from", "it lasts part of a day, so it needs the time at which it begins")
        end = end or (begin if begin and begin[0] < begin[1] else None)
        if row in table.faulty or -1 in table.faulty:
            yield None
        elif begin is None or end is None:
            table.error(row, "to" if begin else "from", "a stop needs a from and a to, or one whole day")
            yield None
        elif begin[0] > end[1] or (end[0] < begin[0] == end[1] and not table.reader.written):
            table.error(row, "to", "the stop is reversed: it ends before it begins")
            yield None
        else:
            yield plain(begin[0]), plain(end[1])


def _by_day(table: Form) -> Iterator[Span | None]:
    """A column of days, beside two of times of day."""
    if "to" in table:
        table.release("time", passes=True)
    cells = zip(table.dates("date"), table.read("from", hours.of_day), table.read("to", hours.of_day), strict=True)
    for row, (day, begin, end) in enumerate(cells):
        try:
            if day is None or (begin is None) != (end is None):
                raise InputError("a stop needs a day, and a from and a to unless it lasts all day")
            seconds = hours.period(f"{begin}-{end}", table)[0] if begin else (0, clock.DAY)
            yield _on(day, *seconds, table.reader)
        except InputError as error:
            table.fault(row, "from", str(error).removeprefix("the cell: "))
            yield None
