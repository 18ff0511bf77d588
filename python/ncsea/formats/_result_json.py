"""A result as JSON, version 1. It may hold millions of operations, so they are handled by the column."""

from __future__ import annotations

import dataclasses
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cache
from operator import attrgetter, itemgetter
from typing import Any, TypeVar

import numpy as np

from ncsea._solving.model import Columns
from ncsea._values import clock, fields
from ncsea._values.origin import Numbers, Origin, numbers_of
from ncsea.errors import InputError, shown
from ncsea.formats import _json
from ncsea.formats._json import block, dumps, listed, members, record, spelled
from ncsea.formats._times import Times, date, iso
from ncsea.result import Actual, Assignment, Bounds, Generation, Result, Run, Schedule
from ncsea.shop import Shop

T = TypeVar("T", Run, Bounds, Generation)

_DATES = ("start_date", "end_date")
KEYS = {
    "result": (
        "$schema",
        "version",
        "shop",
        "start",
        "unit",
        "run",
        "bounds",
        "proven",
        "notes",
        "now",
        "recommended",
        "step_numbers",
        "schedules",
        "previous",
        "actuals",
        "history",
    ),
    "schedule": ("makespan", "penalty", "feasible", "operations"),
    "operation": (*Assignment._fields, "resources", "route", *_DATES),
    "actual": (*Assignment._fields, "remaining", "resources", "route"),
    "numbering": ("job", "route", "numbers"),
}
_LARGEST = 2**64
_NUMBERS = (int, float)


def read(text: str, shop: Shop | None) -> Result:
    """The result that a JSON text holds. Whether its schedules are valid is for the checker to say."""
    rows = _Rows()
    document = _json.versioned(_json.parse(text, rows.shortcut, text.count(', "resources": [')))
    if "jobs" in document and "schedules" not in document:
        raise InputError("this is a shop, where a result is expected")
    given = record(document, "top level", KEYS["result"], ("version", "schedules"))
    times = _times(given, shop)
    rows.check_dates(times)
    schedules = enumerate(listed(given["schedules"], "schedules"), 1)
    history = enumerate(listed(given.get("history", []), "history"), 1)
    _text(given.get("shop", ""), "shop")
    front = [_schedule(schedule, f"schedule {position}", times) for position, schedule in schedules]
    now = _number(given["now"], "now") if "now" in given else None
    actuals = None
    if "actuals" in given:
        actuals = [_actual(row, f"actual {n}") for n, row in enumerate(listed(given["actuals"], "actuals"), 1)]
    chosen = _whole(given["recommended"], "recommended", 1) if "recommended" in given else None
    if chosen is not None and chosen > len(front):
        raise InputError(f"recommended: there is no schedule {chosen}; the result has {len(front)}")
    numbers = _step_numbers(given.get("step_numbers", []))
    Origin(shop=shop, start=times.start, unit=times.unit, numbers=numbers, now=now, actuals=actuals).mark(front)
    return Result(
        front,
        shop=shop,
        run=_values(Run, given["run"], "run") if "run" in given else None,
        bounds=_values(Bounds, given["bounds"], "bounds") if "bounds" in given else None,
        proven=_flag(given.get("proven", False), "proven"),
        history=[_values(Generation, entry, f"history, entry {position}") for position, entry in history],
        notes=[_text(note, "notes") for note in listed(given.get("notes", []), "notes")],
        now=now,
        actuals=actuals,
        preferred=None if chosen is None else front[chosen - 1],
        previous=_schedule(given["previous"], "previous", times) if "previous" in given else None,
    )


def _times(given: dict[str, Any], shop: Shop | None) -> Times:
    """The clock that the result's numbers count by, which must be the shop's."""
    start = date(given["start"], "start") if "start" in given else None
    unit = clock.unit(given["unit"]) if "unit" in given else None
    if shop is None:
        return Times(start, unit)
    for key, ours, theirs in (("start", start, shop.start), ("unit", unit, shop.unit)):
        if ours and theirs and ours != theirs:
            raise InputError(
                f"{key}: the result's is {ours} and the shop's is {theirs}, so their times do not compare; "
                f"give the shop the {key} that it was planned with, or, to replan, read the result without a shop"
            )
    return Times(start or shop.start, unit or shop.unit)


class _Rows:
    """Turns well-formed operations into assignments during the parse, sharing names and numbers."""

    def __init__(self) -> None:
        self._name = cache(lambda name: fields.text(name, "name"))
        self._crews = cache(lambda names: tuple(map(self._name, names)))
        self._numbers: dict[float, float] = {}
        self._dates: dict[float, tuple[str, str, int]] = {}  # with the first job and step to show each

    def shortcut(self, pairs: _json.Pairs) -> Assignment | None:
        if len(pairs) > 5 and pairs[5][0] in ("resources", "route"):
            return self._extended(pairs)
        if len(pairs) == 5:
            (a, job), (b, step), (c, machine), (d, start), (e, end) = pairs
        elif len(pairs) == 7:
            (a, job), (b, step), (c, machine), (d, start), (e, end), (f, start_date), (g, end_date) = pairs
            if (f, g) != _DATES or not type(start_date) is type(end_date) is str:
                return None
        else:
            return None
        if (a, b, c, d, e) != Assignment._fields or not (
            type(job) is str
            and (type(machine) is str or machine is None)
            and type(step) is int
            and type(start) in _NUMBERS
            and type(end) in _NUMBERS
            and 0 < step <= _LARGEST
            and 0 <= start <= end <= _LARGEST
        ):
            return None
        if len(pairs) == 7:
            for time, text in (start, start_date), (end, end_date):
                if self._dates.setdefault(time, (text, job, step))[0] != text:
                    return None
        try:
            job, machine = self._name(job), None if machine is None else self._name(machine)
        except InputError:
            return None
        same = self._numbers.setdefault
        return tuple.__new__(Assignment, (job, step, machine, same(start, start), same(end, end)))

    def _extended(self, pairs: _json.Pairs) -> Assignment | None:
        """The shortcut for a row with resources, a route or both."""
        rest = pairs[5:]
        resources = rest.pop(0)[1] if rest[0][0] == "resources" else []
        route = rest.pop(0)[1] if rest and rest[0][0] == "route" else None
        if type(resources) is not list or (rest and rest[0][0] != _DATES[0]):
            return None
        try:
            extras = self._crews(tuple(resources)), None if route is None else self._name(route)
        except (InputError, TypeError):
            return None
        row = self.shortcut(pairs[:5] + rest)
        return row and Assignment(*row, *extras)

    def check_dates(self, times: Times) -> None:
        for time, (text, job, step) in self._dates.items():
            _check_date(time, text, f"job {shown(job)}, step {step}", times)


def _check_date(time: float, text: object, place: str, times: Times) -> None:
    """A date only shows a number: one that was edited alone must not pass unnoticed."""
    moment = date(text, place)
    if times.start and times.unit:
        seconds = clock.seconds_between(times.start, moment)
        if abs(seconds - time * clock.UNITS[times.unit]) > 1:
            raise InputError(f"{place}: the date {shown(text)} is not time {time}; change both, or remove the date")


def _schedule(value: object, place: str, times: Times) -> Schedule:
    given = record(value, place, KEYS["schedule"], ("makespan", "penalty", "operations"))
    return Schedule(
        makespan=_number(given["makespan"], f"{place}, makespan"),
        penalty=_number(given["penalty"], f"{place}, penalty"),
        feasible=_flag(given.get("feasible", True), f"{place}, feasible"),
        operations=[
            row if type(row) is Assignment else _assignment(row, f"{place}, operation {position}", times)
            for position, row in enumerate(listed(given["operations"], f"{place}, operations"), 1)
        ],
    )


def _assignment(value: object, place: str, times: Times) -> Assignment:
    given = record(value, place, KEYS["operation"], ("job", "step", "start", "end"))
    if "machine" not in _json.named(value, place):
        raise InputError(f"{place}: the key 'machine' is missing")
    resources = listed(given.get("resources", []), f"{place}, resources")
    row = Assignment(
        fields.text(given["job"], f"{place}, job"),
        _whole(given["step"], f"{place}, step", 1),
        fields.text(given["machine"], f"{place}, machine") if "machine" in given else None,
        _number(given["start"], f"{place}, start"),
        _number(given["end"], f"{place}, end"),
        [fields.text(name, f"{place}, resources") for name in resources],
        fields.text(given["route"], f"{place}, route") if "route" in given else None,
    )
    for key, time in zip(_DATES, (row.start, row.end), strict=True):
        if key in given:
            _check_date(time, given[key], f"{place}, {key}", times)
    return row


def _actual(value: object, place: str) -> Actual:
    given = record(value._asdict() if type(value) is Assignment else value, place, KEYS["actual"], ("job", "step"))
    names: dict[str, Any] = {
        k: fields.text(given[k], f"{place}, {k}") for k in ("job", "machine", "route") if k in given
    }
    names |= {key: _number(given[key], f"{place}, {key}") for key in ("start", "end", "remaining") if key in given}
    used = given.get("resources", [])
    used = [fields.text(name, f"{place}, resources") for name in (used if type(used) is tuple else listed(used, place))]
    return Actual(step=_whole(given["step"], f"{place}, step", 1), resources=tuple(used), **names)


def _step_numbers(value: object) -> Numbers:
    numbers = {}
    for position, entry in enumerate(listed(value, "step_numbers"), 1):
        place = f"step_numbers, entry {position}"
        given = record(entry, place, KEYS["numbering"], ("job", "numbers"))
        route = fields.text(given["route"], f"{place}, route") if "route" in given else None
        own = [_number(number, f"{place}, numbers") for number in listed(given["numbers"], f"{place}, numbers")]
        numbers[fields.text(given["job"], f"{place}, job"), route] = own
    return numbers


def _number(value: object, place: str) -> float:
    if isinstance(value, bool) or not isinstance(value, int | float) or value != value:
        raise InputError(f"{place}: expected a number, not {spelled(value)}")
    if abs(value) > _LARGEST:
        raise InputError(f"{place}: {shown(value)} is beyond the limit of {_LARGEST:,}")
    return value


def _whole(value: object, place: str, least: int = 0) -> int:
    return fields.whole(
        int(value) if isinstance(value, float) and value.is_integer() else value, place, least, _LARGEST
    )


def _flag(value: object, place: str) -> bool:
    if not isinstance(value, bool):
        raise InputError(f"{place}: expected true or false, not {spelled(value)}")
    return value


def _text(value: object, place: str) -> str:
    if not isinstance(value, str):
        raise InputError(f"{place}: expected text, not {spelled(value)}")
    return fields.text(value, place) if value.strip() else value


def _options(value: object, place: str) -> dict[str, Any]:
    options = _json.named(value, place)
    try:
        dumps(options).encode()
    except ValueError:
        raise InputError(f"{place}: they hold NaN, an infinity or text that is not valid Unicode") from None
    return fields.FrozenDict(options)


_CHECKS: dict[str, Callable[[object, str], Any]] = {
    "str": _text,
    "int": _whole,
    "float": _number,
    "Mapping": _options,
}


def _values(kind: type[T], value: object, place: str) -> T:
    """One of the result's flat records, each field checked by the type that it declares."""
    checks = {field.name: _CHECKS[str(field.type).split()[0].split("[")[0]] for field in dataclasses.fields(kind)}
    required = [
        field.name
        for field in dataclasses.fields(kind)
        if field.default is field.default_factory is dataclasses.MISSING
    ]
    given = record(value, place, checks, required)
    return kind(**{key: checks[key](item, f"{place}, {key}") for key, item in given.items()})


def write(result: Result) -> Iterator[str]:
    """The result as JSON with a line for each operation, in pieces of one schedule."""
    shop = result.shop
    times = Times(None, None) if shop is None else Times(shop.start, shop.unit)
    head = {
        "version": _json.VERSION,
        "shop": shop and shop.name,
        "start": times.start and iso(times.start),
        "unit": times.unit,
        "run": result.run and _plain(result.run),
        "bounds": result.bounds and _plain(result.bounds),
        "proven": result.proven,
        "notes": result.notes,
        "now": result.now,
        "recommended": next((n for n, s in enumerate(result.schedules, 1) if s is result.preferred), None),
    }
    lines = _Lines(times, bool(shop and shop.resources))
    try:
        yield "{\n  " + ",\n  ".join(members(head))
        if shop is not None and (numbers := numbers_of(shop)):
            entries = ({"job": job, "route": route, "numbers": own} for (job, route), own in numbers.items())
            yield f',\n  "step_numbers": {_entries(entries)}'
        yield ',\n  "schedules": ['
        for position, schedule in enumerate(result.schedules):
            yield ",\n    " if position else "\n    "
            yield lines.schedule(schedule)
        yield "\n  ],\n"
        if result.previous is not None:
            yield f'  "previous":\n    {lines.schedule(result.previous)},\n'
        if result.actuals is not None:
            yield f'  "actuals": {_entries(map(vars, result.actuals))},\n'
        yield f'  "history": {block([dumps(_plain(entry)) for entry in result.history], 2)}\n}}\n'
    except (TypeError, ValueError) as error:
        raise InputError(f"the result holds a value that JSON cannot: {error}") from None


def _entries(entries: Iterable[dict[str, Any]]) -> str:
    """A line for each, without what it leaves open."""
    return block([dumps({k: v for k, v in entry.items() if v is not None and v != ()}) for entry in entries], 2)


def _plain(values: Run | Bounds | Generation) -> dict[str, Any]:
    return {key: value for key, value in vars(values).items() if value is not None}


class _Lines:
    """Writes schedules. What they share, the names and each operation's job and step, is spelled once."""

    def __init__(self, times: Times, has_resources: bool) -> None:
        self._times, self._has_resources = times, has_resources
        self._resources = cache(lambda names: f', "resources": {dumps(names)}')
        self._route = cache(lambda name: "" if name is None else f', "route": {dumps(name)}')
        self._machine = cache(lambda name: f'{dumps(name)}, "start": ')
        self._jobs_and_steps: tuple[Sequence[str], Sequence[int]] = ((), ())
        self._openings: list[str] = []

    def schedule(self, schedule: Schedule) -> str:
        head = members({"makespan": schedule.makespan, "penalty": schedule.penalty, "feasible": schedule.feasible})
        return f'{{{", ".join(head)}, "operations": [{self._operations(schedule.operations)}\n    ]}}'

    def _operations(self, rows: Sequence[Assignment]) -> str:
        if not rows:
            return ""
        jobs, steps, machines, starts, ends, resources, routes = _columns(rows)
        if (jobs, steps) != self._jobs_and_steps:
            self._jobs_and_steps, name = (jobs, steps), cache(dumps)
            self._openings = [
                f'}},\n      {{"job": {name(job)}, "step": {step:d}, "machine": '
                for job, step in zip(jobs, steps, strict=True)
            ]
        count = len(rows)
        columns = [
            self._openings,
            list(map(self._machine, machines)),
            _numbers(starts),
            [', "end": '] * count,
            _numbers(ends),
        ]
        if self._has_resources or any(resources):
            columns.append(list(map(self._resources, resources)))
        if any(routes):
            columns.append(list(map(self._route, routes)))
        if dates := self._dates(starts, ends):
            columns += [
                [', "start_date": "'] * count,
                dates[0],
                ['", "end_date": "'] * count,
                dates[1],
                ['"'] * count,
            ]
        pieces = [""] * (count * len(columns))
        for position, column in enumerate(columns):
            pieces[position :: len(columns)] = column
        pieces[0] = pieces[0].removeprefix("},")
        return "".join(pieces) + "}"

    def _dates(self, starts: Sequence[float], ends: Sequence[float]) -> list[list[str]]:
        start, unit = self._times.start, self._times.unit
        if start is None or unit is None:
            return []
        seconds = np.rint(np.array([starts, ends], dtype=np.float64) * clock.UNITS[unit])
        if seconds.min() < 0 or seconds.max() > clock.seconds_between(start, start.max):
            return []
        distinct, index = np.unique(seconds.ravel().astype("timedelta64[s]"), return_inverse=True)
        texts = np.datetime_as_string(np.datetime64(start, "s") + distinct).astype(object)
        dates: list[list[str]] = texts[index].reshape(2, -1).tolist()
        return dates


def _columns(rows: Sequence[Assignment]) -> Sequence[Sequence[Any]]:
    """The five values of the rows, their resources and their routes."""
    if isinstance(rows, Columns):
        return [*rows.columns(), [()] * len(rows), [None] * len(rows)][:7]
    getters: tuple[Any, ...] = (*map(itemgetter, range(5)), attrgetter("resources"), attrgetter("route"))
    return [list(map(getter, rows)) for getter in getters]


def _numbers(values: Sequence[float]) -> list[str]:
    return dumps(values)[1:-1].split(", ")
