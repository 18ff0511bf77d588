"""The JSON Schema of a shop, which follows from the declared fields."""

from __future__ import annotations

import copy
from typing import Any

from ncsea._values import clock, limits
from ncsea._values.declared import Field, Record, declared
from ncsea.formats._json import VERSION, dumps
from ncsea.formats._shop_json import KEYS, RECORDS
from ncsea.shop import Shop

Schema = dict[str, Any]


def _ref(name: str) -> Schema:
    return {"$ref": f"#/$defs/{name}"}


def _list(item: Schema, **more: int) -> Schema:
    return {"type": "array", "items": item, **more}


def _row(*names: str) -> Schema:
    return {"type": "array", "prefixItems": list(map(_ref, names)), "minItems": len(names), "maxItems": len(names)}


def _by_name(item: Schema) -> Schema:
    return {"type": "object", "propertyNames": _ref("name"), "additionalProperties": item}


def _either(*choices: Schema) -> Schema:
    return {"anyOf": list(choices)}


def _has(key: str, **what: object) -> Schema:
    return {"required": [key], "properties": {key: what or {"not": _NULL}}}


_NULL = {"type": "null"}
_SHARED: dict[str, Schema] = {
    "name": {"type": "string", "pattern": r"\S"},
    "amount": {"type": "number", "minimum": 0, "maximum": limits.NUMBER},
    "count": {"type": "integer", "minimum": 1, "maximum": limits.OPERATIONS},
    "date": {
        "description": "Wall-clock time without a zone: 2027-03-01, 2027-03-01T06:30 or 2027-03-01T06:30:15.",
        "type": "string",
        "pattern": r"^\s*\d{4}-\d\d-\d\d([T ]\d\d?:[0-5]\d(:[0-5]\d(\.0+)?)?)?\s*$",
    },
    "duration": {
        "description": "A number of units, or hours:minutes[:seconds] in a shop with a unit.",
        **_either(_ref("amount"), {"type": "string", "pattern": r"^\s*\d{1,12}:[0-5]\d(:[0-5]\d)?\s*$"}),
    },
    "durations": _by_name(_ref("duration")),
    "moment": {
        "description": "A number of units since time 0, or a date in a shop with a start.",
        **_either({"type": "number", "minimum": -limits.NUMBER, "maximum": limits.NUMBER}, _ref("date")),
    },
    "interval": {
        "description": "From and to, of which a last day counts whole; or one date for both.",
        **_either(_list(_ref("moment"), minItems=2, maxItems=2), _ref("date")),
    },
}
_KINDS: dict[str, Schema] = {
    **{kind: _ref(kind) for kind in _SHARED},
    "label": {"type": "string"},
    "names": _list(_ref("name")),
    "choice": _either(_list(_ref("name"), minItems=1), _ref("name")),
    "flag": {"type": "boolean"},
    "phase": {"const": "setup"},
    "positive": {**_ref("amount"), "exclusiveMinimum": 0},
    "limit": _ref("amount"),
    "amounts": _by_name(_ref("amount")),
    "step": _ref("count"),
    "steps": _list(_ref("count")),
    "setup": _either(_ref("duration"), _ref("durations")),
    "matrix": _by_name(_by_name(_either(_ref("duration"), _NULL))),
    "deadline": _ref("moment"),
    "start": _either(_ref("amount"), _ref("date")),
    "intervals": _list(_ref("interval")),
    "levels": _list(_row("moment", "moment", "amount")),
    "deliveries": _list(_row("moment", "amount")),
    "shifts": {"type": ["string", "array"], "pattern": r"\d", "items": _ref("name")},
    "days": _list(_ref("date")),
    "unit": {"enum": [name + plural for name in clock.UNITS for plural in ("", "s")]},
}
# What a record needs beyond its single fields.
_WHOLE: dict[str, Schema] = {
    "job": {"oneOf": [_has("operations", type="array", minItems=1), _has("routes", type="array", minItems=1)]},
    "route": {"allOf": [_has("operations", minItems=1)]},
    "operation": {"oneOf": [_has("times", type="object", minProperties=1), _has("time")]},
    "pin": _either(_has("machine"), _has("start")),
}


def schema() -> Schema:
    """The whole schema, as a copy that the caller may change."""
    shop = _record(Shop)
    shop["required"] = ["version", "jobs"]
    shop["properties"] = {
        "$schema": {"description": "Where an editor finds this schema; ncsea ignores it.", "type": ["string", "null"]},
        "version": {"const": VERSION},
        **shop["properties"],
    }
    shop["properties"]["machines"] |= {"type": ["array", "null"], "maxItems": limits.MACHINES}
    shop["properties"]["jobs"] |= {"minItems": 1, "maxItems": limits.OPERATIONS}
    return copy.deepcopy(
        {
            "$schema": "https://json-schema.org/draft/2020-12/schema",
            "title": f"ncsea shop, version {VERSION}",
            **shop,
            "description": "A plant, and the jobs to plan in it. A field whose value is null counts as absent.",
            "$defs": {name: _record(kind) for kind, name in RECORDS.items() if kind is not Shop} | _SHARED,
        }
    )


def _record(kind: type[Record]) -> Schema:
    name, fields = RECORDS[kind], declared(kind)
    return {
        "description": (kind.__doc__ or "").partition("\n")[0],
        "type": "object",
        "required": [key for key, field in fields.items() if field.required],
        "additionalProperties": False,
        "properties": {key: _field(fields[key]) for key in KEYS[name] if key in fields},
        **_WHOLE.get(name, {}),
    }


def _field(field: Field) -> Schema:
    if field.of is None:
        value = _KINDS[field.kind]
    else:
        value = _ref(RECORDS[field.of]) if field.kind == "record" else _list(_ref(RECORDS[field.of]))
    absent = f" If absent: {dumps(field.default)}." if isinstance(field.default, int | float) else ""
    return {"description": field.meaning + absent, **(value if field.required else _either(value, _NULL))}
