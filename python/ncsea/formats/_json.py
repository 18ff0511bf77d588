"""JSON, held to more than the standard asks: no repeated or unknown keys, and bounded nesting."""

from __future__ import annotations

import json
import re
from collections.abc import Callable, Collection, Mapping
from decimal import Decimal
from numbers import Real
from typing import Any

import numpy as np

from ncsea._values import limits
from ncsea.errors import InputError, shown, suggestion

VERSION = 1

Pairs = list[tuple[str, Any]]

_NOT_STRUCTURE = bytes(set(range(256)) - set(b'"[]{}'))
_STEPS = bytes.maketrans(b"[{]}", b"\x01\x01\xff\xff")
_CHUNK = 2**22


def _stand_in(value: object) -> object:
    """What is written for a value that JSON lacks: a plain value for numpy's, or else a description."""
    if isinstance(value, np.generic | np.ndarray):
        return value.tolist()
    if isinstance(value, Real | Decimal):
        return float(value)
    return dict(value) if isinstance(value, Mapping) else repr(value)


dumps = json.JSONEncoder(ensure_ascii=False, allow_nan=False, default=_stand_in).encode


class _Repeated(dict[str, Any]):
    """An object that gives a key twice. It is refused when it is reached, so that its place is known."""

    key: str


def parse(text: str, shortcut: Callable[[Pairs], object] | None = None, spare: int = 0) -> Any:
    """The value of a JSON text. `shortcut` may stand something smaller in for an object, or give None.

    `spare` is the number of lists that it will take away with such objects.
    """
    room = limits.JSON_CONTAINERS - max(_count_lists(text, spare) - spare, 0)

    def build(pairs: Pairs) -> object:
        nonlocal room
        if shortcut is not None and (short := shortcut(pairs)) is not None:
            return short
        if (room := room - 1) < 0:
            raise _too_many()
        built = dict(pairs)
        if len(built) == len(pairs):
            return built
        repeated = _Repeated(built)
        repeated.key = next(key for key, _ in pairs if built.pop(key, built) is built)
        return repeated

    try:
        return json.loads(text, object_pairs_hook=build)
    except json.JSONDecodeError as error:
        raise InputError(f"line {error.lineno}, column {error.colno}: {_cause(error)}") from None
    except InputError:
        raise
    except ValueError:
        raise InputError(f"a number has thousands of digits; the limit is {limits.NUMBER:,}") from None


def _count_lists(text: str, spare: int) -> int:
    """The number of lists. Refuses deep nesting before the parser, which recurses, can meet it."""
    if "\\" in text:
        text = text.replace("\\\\", "").replace('\\"', "")
    lists = depth = quotes = 0
    for at in range(0, len(text), _CHUNK):
        signs = text[at : at + _CHUNK].encode(errors="replace").translate(None, _NOT_STRUCTURE)
        parts = signs.replace(b'""', b"").split(b'"')
        brackets = b"".join(parts[quotes % 2 :: 2])
        quotes += len(parts) - 1
        lists += brackets.count(b"[")
        steps = np.frombuffer(brackets.translate(_STEPS), dtype=np.int8)
        if depth + np.cumsum(steps).max(initial=0) > limits.JSON_DEPTH:
            raise InputError(f"brackets are nested deeper than the limit of {limits.JSON_DEPTH}")
        depth += int(steps.sum())
        if lists > limits.JSON_CONTAINERS + spare:
            raise _too_many()
    return lists


def _too_many() -> InputError:
    return InputError(f"it has more lists and objects than the limit of {limits.JSON_CONTAINERS:,}")


def _cause(error: json.JSONDecodeError) -> str:
    before, rest = error.doc[: error.pos].rstrip(), error.doc[error.pos :].strip()
    if not before and not rest:
        return "the file is empty"
    if error.msg == "Extra data":
        return f"not valid JSON: {shown(rest[:20])} follows its end"
    if not rest or error.msg.startswith("Unterminated") or (before and re.fullmatch(r"[\w.+-]{1,5}", rest)):
        return "not valid JSON: it ends too soon; the file may have been cut short"
    if "trailing comma" in error.msg or (before.endswith(",") and rest[0] in "]}"):
        return "not valid JSON: a comma stands before a closing bracket"
    if rest.startswith(("//", "/*", "#")):
        return "not valid JSON: it has no comments"
    return f"not valid JSON: {error.msg.removesuffix(' at').lower()} at {shown(rest[:20])}"


def named(value: object, place: str) -> dict[str, Any]:
    """An object whose keys are the user's names."""
    if type(value) is dict:
        return value
    if isinstance(value, _Repeated):
        raise InputError(f"{place}: the key {shown(value.key)} is repeated")
    raise InputError(f"{place}: expected an object in braces, not {spelled(value)}")


def record(value: object, place: str, known: Collection[str], required: Collection[str]) -> dict[str, Any]:
    """An object with known keys. A key whose value is null counts as absent."""
    fields = named(value, place)
    for key in fields:
        if key not in known:
            hint = suggestion(key, known) or f"; the keys are {', '.join(known)}"
            raise InputError(f"{place}: unknown key {shown(key)}{hint}")
    if None in fields.values():
        fields = {key: item for key, item in fields.items() if item is not None}
    for key in required:
        if key not in fields:
            raise InputError(f"{place}: the key {key!r} is missing")
    return fields


def listed(value: object, place: str) -> list[Any]:
    """A list."""
    if not isinstance(value, list):
        raise InputError(f"{place}: expected a list in square brackets, not {spelled(value)}")
    return value


def spelled(value: object) -> str:
    """A value for a message, in JSON's words."""
    if isinstance(value, dict | tuple):
        return "an object"
    if isinstance(value, list):
        return "a list"
    return dumps(value) if value is None or isinstance(value, bool) else shown(value)


def versioned(value: object) -> dict[str, Any]:
    """The outermost object. Its version is judged first, since a newer one may have any keys."""
    document = named(value, "top level")
    version = document.get("version", VERSION)
    if isinstance(version, bool) or not isinstance(version, int | float) or not version >= VERSION:
        raise InputError(f"version: expected the number {VERSION}, not {spelled(version)}")
    if version > VERSION:
        raise InputError(
            f"version: the file is of version {shown(version)}, which is newer than this ncsea reads "
            f"(version {VERSION}); upgrade ncsea"
        )
    return document


def block(items: Collection[str], indent: int, brackets: str = "[]") -> str:
    """Items that are JSON already, one on a line, between brackets that stand at this indent."""
    inner = "\n" + " " * (indent + 2)
    return f"{brackets[0]}{inner}{(',' + inner).join(items)}\n{' ' * indent}{brackets[1]}" if items else brackets


def members(fields: dict[str, Any]) -> list[str]:
    """The members of an object as JSON, without those that are None."""
    return [f'"{key}": {dumps(value)}' for key, value in fields.items() if value is not None]
