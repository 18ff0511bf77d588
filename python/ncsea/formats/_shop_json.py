"""A shop as JSON, version 1. The keys are the declared fields, and a field's kind says how it is spelled."""

from __future__ import annotations

from collections.abc import Callable
from functools import cache, partial
from typing import Any

from ncsea._values import clock, limits
from ncsea._values.declared import Record, declared
from ncsea.errors import InputError, shown
from ncsea.formats import _json
from ncsea.formats._json import block, dumps, listed, members, named, record
from ncsea.formats._times import Times, date, iso
from ncsea.shop import Job, Link, Machine, Material, Need, Operation, Pin, Resource, Route, Shop

RECORDS: dict[type[Record], str] = {
    kind: kind.__name__.lower() for kind in (Shop, Machine, Resource, Material, Job, Route, Operation, Need, Link, Pin)
}
_FIRST = ("name", "number", "start", "unit", "holidays", "shifts")  # in a file, for those who read it
_LAST = ("machines", "resources", "materials", "transport", "jobs", "routes", "operations")
_PLACES = {Operation: "step", Link: "after, link"}  # what a message calls one, where that is not its class

Reader = Callable[[Times, Any, str], Any]


def _in_order(kind: type[Record]) -> tuple[str, ...]:
    keys = declared(kind)
    first = [key for key in _FIRST if key in keys and kind is not Pin]
    last = [key for key in _LAST if key in keys]
    return tuple(dict.fromkeys([*first, *(key for key in keys if key not in last), *last]))


KEYS = {name: _in_order(kind) for kind, name in RECORDS.items()}
KEYS["shop"] = ("$schema", "version", *KEYS["shop"])


def read(text: str) -> Shop:
    """The shop that a JSON text describes."""
    document = _json.versioned(_json.parse(text))
    if "schedules" in document and "jobs" not in document:
        raise InputError("this is a result, where a shop is expected")
    fields = record(document, "top level", KEYS["shop"], ("version", "jobs"))
    fields.pop("$schema", None)
    del fields["version"]
    if "unit" in fields:
        fields["unit"] = clock.unit(fields["unit"])
    if "start" in fields:
        fields["start"] = date(fields["start"], "start")
    machines, jobs = listed(fields.setdefault("machines", []), "machines"), listed(fields["jobs"], "jobs")
    steps = (job.get("operations") for job in jobs if isinstance(job, dict))
    limits.require("machines", len(machines), limits.MACHINES)
    limits.require("operations", sum(len(s) for s in steps if isinstance(s, list)), limits.OPERATIONS)
    _convert(Shop, fields, Times(fields.get("start"), fields.get("unit")))
    return Shop(**fields)


def _convert(kind: type[Record], fields: dict[str, Any], times: Times) -> None:
    readers = _READERS_OF[kind]
    for key, value in fields.items():
        if key in readers:
            fields[key] = readers[key](times, value, key)


def _readers(kind: type[Record]) -> dict[str, Reader]:
    """For the fields that JSON spells in its own way. The classes judge what comes of them."""
    found = {key: _READERS[field.kind] for key, field in declared(kind).items() if field.kind in _READERS}
    for key, field in declared(kind).items():
        if field.of is not None:
            found[key] = partial(_records if field.kind == "records" else _pin, field.of)
    return found


def _records(kind: type[Record], times: Times, value: object, place: str) -> list[Record]:
    known = dict.fromkeys(KEYS[RECORDS[kind]])
    required = [key for key, field in declared(kind).items() if field.required]
    made: list[Record] = []
    for item in listed(value, place):
        try:
            fields = record(item, "", known, required)
            if "name" in required and not _is_name(fields["name"]):
                raise InputError(f"name: expected a name as text, not {_json.spelled(fields['name'])}")
            _convert(kind, fields, times)
            if kind._called is None:
                made.append(kind(**fields))
                continue
        except InputError as error:
            name = item.get("name") if "name" in required and isinstance(item, dict) else None
            where = f"{_PLACES.get(kind, RECORDS[kind])} {shown(name) if _is_name(name) else len(made) + 1}"
            raise InputError(f"{where}{'' if str(error).startswith(':') else ', '}{error}") from None
        made.append(kind(**fields))  # it names itself in its errors
    return made


def _is_name(value: object) -> bool:
    return isinstance(value, str) and bool(value.strip())


def _pin(kind: type[Record], times: Times, value: object, place: str) -> Record:
    fields = record(value, place, KEYS[RECORDS[kind]], ())
    return Pin(fields.get("machine"), times.moment(fields.get("start"), f"{place}, start"))


def _durations(times: Times, value: object, place: str) -> dict[str, Any]:
    by_name = named(value, place)
    if str not in map(type, by_name.values()):
        return by_name
    return {name: times.duration(time, f"{place}[{shown(name)}]") for name, time in by_name.items()}


def _level(times: Times, row: Any, place: str) -> Any:
    if isinstance(row, list) and len(row) == 3:
        return *times.interval(row[:2], place), row[2]
    return row


def _delivery(times: Times, row: Any, place: str) -> Any:
    return (times.moment(row[0], place), row[1]) if isinstance(row, list) and len(row) == 2 else row


def _each(reader: Reader) -> Reader:
    return lambda times, value, place: [reader(times, item, place) for item in listed(value, place)]


_READERS: dict[str, Reader] = {
    "duration": Times.duration,
    "durations": _durations,
    "setup": lambda times, value, place: (_durations if isinstance(value, dict) else Times.duration)(
        times, value, place
    ),
    "matrix": lambda times, value, place: {
        name: _durations(times, row, f"{place}[{shown(name)}]") for name, row in named(value, place).items()
    },
    "amounts": lambda _, value, place: named(value, place),
    "moment": Times.moment,
    "start": Times.moment,
    "deadline": partial(Times.moment, end=True),
    "interval": Times.interval,
    "intervals": _each(Times.interval),
    "levels": _each(_level),
    "deliveries": _each(_delivery),
    "days": _each(lambda _, day, place: date(day, place)),
}
_READERS_OF = {kind: _readers(kind) for kind in RECORDS}
_WRITERS: dict[str, Callable[[Times, Any], object]] = {
    "moment": Times.spelled,
    "start": Times.spelled,
    "deadline": Times.spelled,
    "interval": lambda times, pair: list(map(times.spelled, pair)),
    "intervals": lambda times, pairs: [list(map(times.spelled, pair)) for pair in pairs],
    "levels": lambda times, rows: [[times.spelled(begin), times.spelled(end), level] for begin, end, level in rows],
    "deliveries": lambda times, rows: [[times.spelled(time), amount] for time, amount in rows],
    "date": lambda _, moment: iso(moment),
    "days": lambda _, days: [day.isoformat() for day in days],
    "record": lambda times, value: _spelled(value, times),
    "records": lambda times, values: [_spelled(value, times) for value in values],
}


def write(shop: Shop) -> str:
    """The shop as JSON with a line for each machine, resource and operation, and dates if it has a start."""
    times = Times(shop.start, shop.unit)
    weights = {"earliness_weight": shop.earliness_weight, "tardiness_weight": shop.tardiness_weight}
    lines = [f'"version": {_json.VERSION}', *_members(shop, times, 2, weights)]
    return block(lines, 0, "{}") + "\n"


def _keys_and_kinds(kind: Any) -> list[tuple[str, str]]:
    return [(key, declared(kind)[key].kind) for key in _in_order(kind)]


_written: Callable[[Any], list[tuple[str, str]]] = cache(_keys_and_kinds)


def _spelled(value: Record, times: Times, also: dict[str, Any] | None = None) -> dict[str, Any]:
    """The fields that differ from their defaults, as JSON has them; those that fill lines of their own as they are."""
    given = vars(value) | also if also else vars(value)
    if len(given) == 1 and "times" in given:
        return given
    return {
        key: _WRITERS[kind](times, given[key]) if kind in _WRITERS and key not in _LAST else given[key]
        for key, kind in _written(type(value))
        if key in given
    }


def _members(value: Record, times: Times, indent: int, also: dict[str, Any] | None = None) -> list[str]:
    fields = _spelled(value, times, also)
    blocks = {key: fields.pop(key) for key in _LAST if key in fields}
    return [*members(fields), *(f'"{key}": {_block(items, times, indent)}' for key, items in blocks.items())]


def _block(items: Any, times: Times, indent: int) -> str:
    if isinstance(items, dict):
        return block([f"{dumps(name)}: {dumps(row)}" for name, row in items.items()], indent, "{}")
    if items and isinstance(items[0], Job | Route):
        return block([f"{{{', '.join(_members(item, times, indent + 2))}}}" for item in items], indent)
    return block([dumps(_spelled(item, times)) for item in items], indent)
