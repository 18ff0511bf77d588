"""The schemas and the readers agree: on the keys, on what is written, and on each wrong value."""

import json
from dataclasses import fields
from functools import reduce
from operator import getitem

import pytest
from hypothesis import given
from jsonschema import Draft202012Validator
from samples import VERSION_1, stream, written
from strategies import shops

import ncsea
from ncsea.formats import _result_json, _shop_json, schema
from ncsea.result import Bounds, Generation, Run

VALIDATORS = {kind: Draft202012Validator(schema(kind)) for kind in ("shop", "result")}
READERS = {"shop": ncsea.read, "result": ncsea.read_result}
RECORDS = {
    name: [f.name for f in fields(kind)]
    for name, kind in {"run": Run, "bounds": Bounds, "generation": Generation}.items()
}
# What only a reader can judge, since it depends on another part of the file.
BEYOND_A_SCHEMA = (
    "unknown machine",
    "unknown job",
    "unknown resource",
    "unknown material",
    "takes none of",
    "than the batch",
    "ever has",
    "not an earlier step",
    "has no step",
    "less than the lag",
    "is reversed",
    "needs the shop's",
    "need the shop's",
    "needs a unit",
    "not among the operation's",
    "unknown day",
    "is not time",
)
GONE = object()


@pytest.mark.parametrize(("kind", "keys"), [("shop", _shop_json.KEYS), ("result", _result_json.KEYS | RECORDS)])
def test_the_keys_are_the_readers(kind, keys):
    Draft202012Validator.check_schema(schema(kind))
    parts = {kind: schema(kind), **schema(kind)["$defs"]}
    described = {name: set(part["properties"]) for name, part in parts.items() if "properties" in part}
    assert described == {name: set(known) for name, known in keys.items()}


@given(shops())
def test_written_shops_are_valid(shop):
    VALIDATORS["shop"].validate(json.loads(written(shop)))


def places(value, path=()):
    for key, item in value.items() if isinstance(value, dict) else enumerate(value) if isinstance(value, list) else ():
        yield (*path, key)
        yield from places(item, (*path, key))


@pytest.mark.parametrize("name", ["shop", "dated-shop", "plant-shop", "result", "dated-result", "plant-result"])
def test_they_agree_on_any_one_change(name):
    kind, text = name.rpartition("-")[2], (VERSION_1 / f"{name}.json").read_text(encoding="utf-8")
    VALIDATORS[kind].validate(json.loads(text))
    for *path, key in places(json.loads(text)):
        for new in (GONE, None, True, -1, 1.5, 1e30, "x", " ", [], {}):
            document = json.loads(text)
            parent = reduce(getitem, path, document)
            if new is GONE:
                del parent[key]
            else:
                parent[key] = new
            try:
                READERS[kind](stream(json.dumps(document)))
                refusal = ""
            except ncsea.InputError as error:
                refusal = str(error)
            if not any(cause in refusal for cause in BEYOND_A_SCHEMA):
                assert VALIDATORS[kind].is_valid(document) == (not refusal), (path, key, new, refusal)
