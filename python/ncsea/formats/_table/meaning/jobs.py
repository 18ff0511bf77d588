"""What a table says of whole jobs. It may stand on any of a job's rows, or in a sheet of its own."""

from __future__ import annotations

import re
from collections.abc import Sequence
from datetime import date
from typing import Any

from ncsea._values.declared import declared
from ncsea._values.numbers import plain
from ncsea.errors import InputError, shown
from ncsea.formats._table import values
from ncsea.formats._table.meaning.facts import Fact, Facts, Routes, Step, agree
from ncsea.formats._table.meaning.form import Form
from ncsea.formats._table.vocabulary import among, folded
from ncsea.shop import Job

WEIGHTS = tuple(key for key in declared(Job) if key.endswith("_weight"))
_TIMES = ("due", "due_from", "due_to", "release", "deadline")
_NO_DATE = re.compile(
    r"00[./-]00[./-]0000|0000-?00-?00|(?:0001|1753|1899|1900|1970)-\d\d-\d\d(?:[ T]00:00.*)?|tbd|tba|open"
)
_FAR = re.compile(
    r"(?:^|\d\d?[./-]\d\d?[./-])(2099|2[1-9]\d\d|[3-9]\d{3})(?:-\d\d-\d\d|/\d\d/\d\d|1231\b|(?<=.{8})\b(?![.,]\d))"
)
_LEVELS = [
    among(words, ", ")
    for words in (
        "lowest, very low, sehr niedrig",
        "low, l, minor, c, niedrig, gering, basse, faible, baja, bajo, 低",
        "normal, medium, med, m, n, no, false, standard, regular, b, not urgent, mittel, nein, normale, moyenne, non, "
        "media, 中, 普通, 一般, 正常, 否",
        "high, h, important, a, hoch, haute, élevée, alta, alto, 高, 重要",
        "urgent, rush, hot, expedite, asap, very high, yes, y, x, true, dringend, eilig, eil, sehr hoch, ja, urgente, "
        "oui, sí, 紧急, 加急, 急, 是",
        "critical, highest, emergency, very urgent, aog, kritisch, critique, crítica, 特急",
    )
]
_NORMAL = 2
_HEAVY = 100  # weights of importance are seldom greater


def gather(
    table: Form, jobs: Sequence[str | None], of_rows: Sequence[Step | None], routes: Routes, facts: dict[str, Facts]
) -> None:
    """Adds the job columns of a table. A date that only a later step has becomes that step's."""
    if table.has("weight") and not table.said("weight"):
        if not table.numeric("weight") or table.title("weight").startswith("item"):
            table.release("weight", passes=True)
        elif table.title("weight") == "weight" and max(filter(None, table.numbers("weight")), default=0) > _HEAVY:
            table.doubt("weight", "it may be a mass, or how much the job matters", "weight", "ignore")
            table.release("weight", passes=True)
    for key in (*_TIMES, *WEIGHTS, "weight", "priority", "urgency"):
        if key not in table:
            continue
        cells: Sequence[Any]
        if key in _TIMES:
            cells = table.spans(key, _no_dates(table, key))
            _refuse_serials(table, key)
        else:
            cells = _urgencies(table, key) if key in ("priority", "urgency") else table.numbers(key)
        given: dict[str, list[Fact]] = {}
        for row, (job, value) in enumerate(zip(jobs, cells, strict=True)):
            if job is not None and value is not None:
                given.setdefault(job, []).append(Fact(value, table, row))
        moved: list[int] = []
        for job, its in given.items():
            if of_rows and key in ("release", "deadline", "due") and job in routes:
                its = _of_job(key, its, of_rows, list(routes[job].values()), moved)
            for fact in its:
                agree(facts.setdefault(job, {}), key, fact, f"job {shown(job)}")
        what = "only the last step's due date counts, as the job's" if key == "due" else f"this {key} is its step's own"
        table.note_rows(moved, what)


def _of_job(
    key: str, its: list[Fact], of_rows: Sequence[Step | None], ways: list[list[Step]], moved: list[int]
) -> list[Fact]:
    """Those facts that are the job's. The others go to their steps."""
    placed = [(step, fact) for fact in its if (step := of_rows[fact.row])]
    alike = len({fact.value for fact in its}) == 1
    if len(placed) < len(its) and alike:
        return its
    firsts, lasts = {steps[0] for steps in ways if steps}, {steps[-1] for steps in ways if steps}
    if key == "due":
        rising = [fact for _, fact in sorted(placed, key=lambda pair: pair[0].position)]
        distinct = len({step for step, _ in placed}) == len({(step, fact.value) for step, fact in placed})
        if alike or len(placed) < len(its) or not distinct or rising != sorted(rising, key=lambda fact: fact.value):
            return its
        if not any(step in lasts for step, _ in placed):
            return its
        moved += [fact.row for fact in rising if fact.value != rising[-1].value]
        return rising[-1:]
    ends = firsts if key == "release" else lasts
    if alike and any(step in firsts or step in ends for step, _ in placed):
        return its
    extreme = (min if key == "release" else max)(fact.value for fact in its)
    own = [fact for fact in its if of_rows[fact.row] is None] or [
        f for s, f in placed if s in ends and f.value == extreme
    ]
    for step, fact in placed:
        if not own or fact.value != own[0].value:
            agree(step.facts, f"step_{key}", fact, "this step")
            moved.append(fact.row)
    return own


def _refuse_serials(table: Form, key: str) -> None:
    """In minutes or seconds a spreadsheet's number for a day is a likely time too, unless all are near the start."""
    start, reader = table.reader.start, table.reader
    if start and reader.unit in ("minute", "second") and not (reader.written or table.said(key)) and table.numeric(key):
        today = (start.date() - date(1899, 12, 30)).days
        days = [re.split("[.,]", text)[0] for text in table.texts(key) if text]
        if all(len(day) == 5 and day.isdecimal() and -100 < int(day) - today < 800 for day in days):
            cause = (
                f"it looks like dates that are stored as numbers; format them as dates, or if they are {reader.unit}s"
            )
            table.doubt(key, cause, key.replace("_", " "))


def _no_dates(table: Form, key: str) -> set[str]:
    """The cells that systems write where there is no date, such as 9999-12-31."""
    if table.reader.written:
        return set()
    cells = {str(cell): cell for cell in table.cells(key) if cell is not None}
    year = table.reader.start.year if table.reader.start else 2000
    dated = table.reader.start is not None or any(isinstance(cell, str) for cell in cells.values())
    found = {text for text in cells if dated and _NO_DATE.fullmatch(text.casefold()) and year > 1990}
    for text, cell in cells.items():
        far = _FAR.match(text) if isinstance(cell, str | date) or len(text.removesuffix(".0")) == 8 else None
        if far and int(far[1]) > year + 50 and (not values.is_number(cell) or text.startswith("99991231")):
            found.add(text)
    nines = {text for text in cells if re.fullmatch(r"9{4,}(?:\.0)?", text)}
    others = [
        len(re.split("[.,]", text)[0]) for text, cell in cells.items() if text not in nines and values.is_number(cell)
    ]
    if key == "due" or (key == "due_to" and "due_from" not in table):
        found |= {text for text in nines if len(text.removesuffix(".0")) > max(others, default=0)}
    if found and -1 not in table.faulty:
        rows = [row for row, cell in enumerate(table.cells(key)) if str(cell) in found]
        table.note_rows(rows, f"{shown(min(found).removesuffix('.0'))} under {table.quoted(key)} is read as no date")
    return found


def _urgencies(table: Form, key: str) -> list[float | None]:
    """Higher is more urgent."""
    mark = table.mark(key)

    def number(cell: Any) -> float | None:
        text = (
            re.fullmatch(r"(?:p|prio) ?(\d+)|(\d+) ?[-:.(] ?[^\W\d].*", cell, re.IGNORECASE)
            if isinstance(cell, str)
            else None
        )
        cell = text[1] or text[2] if text else cell
        return float(values.amount(cell, mark, signed=True)) if values.is_number(cell) else None

    def word(cell: Any) -> float:
        level = next((n for n, words in enumerate(_LEVELS) if folded(cell) in words), None)
        if level is None:
            raise InputError(f"expected a number, or a word such as low, normal, high or urgent, not {shown(cell)}")
        return level - _NORMAL

    numbers = table.read(key, number)
    if len(set(table.texts(key))) == 1:  # one priority for all says nothing, whatever its word
        return [None] * len(table)
    if sum(n is not None for n in numbers) < len(table.filled(key)):
        return table.read(key, word)
    rising = key == "urgency" or set(numbers) - {None} == {0, 1}
    if len(set(numbers) - {None}) > 1:
        how = "higher" if rising else "lower"
        other = f"; if it is the other way round, give {table.option(key, 'urgency')}" * (not rising)
        table.note(f"under {table.quoted(key)}, a {how} number is read as more urgent{other}")
    return [None if n is None else n if rising else -n for n in numbers]


def weigh(facts: dict[str, Facts], jobs: Sequence[str], tardiness: float | None) -> None:
    """Turns priorities into weights: of lateness, or where no job has a due date, of the time until a job ends."""
    dated = any(key in found for found in facts.values() for key in ("due", "due_to"))
    key = "tardiness_weight" if dated else "completion_weight"
    costs = "each unit of time late" if dated else "each unit of time until its job ends"
    for column in ("weight", "urgency", "priority"):
        given = {job: facts[job][column] for job in jobs if column in facts.get(job, {})}
        if not given:
            continue
        table = next(iter(given.values())).table
        if column == "weight":
            weights = {job: fact.value for job, fact in given.items()}
            otherwise = f"if it is a mass, give {table.option(column, 'ignore')}"
            table.note(f"{table.quoted(column)} is read as the cost of {costs}; {otherwise}")
        else:
            # A job that has none is normal where the others have words, and least urgent where they have numbers.
            blank = min(fact.value for fact in given.values()) - 1 if table.numeric(column) else 0
            ranks = {job: given[job].value if job in given else blank for job in jobs}
            levels = {level: n for n, level in enumerate(sorted(set(ranks.values())))}
            if len(levels) < 2:
                continue
            least = tardiness if dated and tardiness else 1
            weights = {job: least * (2 ** levels[r] if len(levels) <= 8 else 1 + levels[r]) for job, r in ranks.items()}
            table.note(f"by {table.quoted(column)}, {costs} costs from {least:g} to {max(weights.values()):g}")
        for job, weight in weights.items():
            facts.setdefault(job, {}).setdefault(key, Fact(weight, table, 0))


def arguments(job: str, facts: Facts) -> dict[str, Any]:
    """The facts of a job as the arguments of `Job`."""
    found: dict[str, Any] = {key: plain(facts[key].value) for key in WEIGHTS if key in facts}
    for key, end in (("release", 0), ("deadline", 1)):
        if key in facts:
            found[key] = plain(facts[key].value[end])
    opens, closes = facts.get("due_from"), facts.get("due_to")
    if (due := facts.get("due")) and opens and closes:
        due.table.error(due.row, "due", f"job {shown(job)} has a window as well; give one or the other")
    opens, closes = opens or due, closes or due
    if opens and closes:
        begin, end = opens.value[0], closes.value[1]
        faulty = opens.row in opens.table.faulty or -1 in closes.table.faulty
        if (begin > end or (closes.value[0] < begin == end and not closes.table.reader.written)) and not faulty:
            closes.table.error(closes.row, "due_to", f"the window of job {shown(job)} is reversed")
        found["due_window"] = plain(begin), plain(max(begin, end))
    elif closes:  # it cannot be early
        found["due_window"] = plain(min(0, closes.value[1])), plain(closes.value[1])
    elif opens:
        opens.table.fault(opens.row, "due_from", f"job {shown(job)} has no due_to; give both, or a single due")
    return found
