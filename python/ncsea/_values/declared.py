"""A field of a shop is declared once, with its kind, its meaning and its default.

The kind decides how a value is checked (`kinds.py`), and how it is spelled in JSON, in the schema and in a table.
"""

from __future__ import annotations

import dataclasses
import functools
import inspect
from collections.abc import Callable, Mapping
from dataclasses import MISSING
from typing import Any, ClassVar, NamedTuple, TypeVar

from ncsea._values import fields
from ncsea._values.fields import FrozenDict
from ncsea._values.kinds import CHECKS, Check
from ncsea.errors import InputError, shown

R = TypeVar("R", bound="Record")


class Field(NamedTuple):
    """One field of a record.

    Attributes:
        key: Its name in Python and in JSON.
        kind: A key of `kinds.CHECKS`, or "record" or "records".
        meaning: A sentence for the user.
        default: `MISSING` if it is required.
        of: The class of its record or records.
    """

    key: str
    kind: str
    meaning: str
    default: Any
    of: type[Record] | None

    @property
    def required(self) -> bool:
        """Whether it has no default."""
        return self.default is MISSING


def declare(kind: str, meaning: str, default: object = MISSING, *, of: type[Record] | None = None) -> Any:
    """A field of a record. A default of `{}` stands for an empty mapping that cannot change."""
    metadata = {"declared": (kind, meaning, FrozenDict() if default == {} else default, of)}
    if default == {}:
        return dataclasses.field(default_factory=FrozenDict, metadata=metadata)
    return dataclasses.field(default=default, metadata=metadata)


class Record:
    """The base of a shop's values.

    An instance stores only the fields that differ from their defaults, and finds the others on its class. So a rule
    that is not used costs no time or memory, `vars` tells which are used, and an older pickle lacks nothing.
    """

    _declared: ClassVar[Mapping[str, Field]]
    _checks: ClassVar[Mapping[str, tuple[Check, Any]]]
    _called: ClassVar[str | None] = None  # what a message calls it, before its name

    def __post_init__(self) -> None:
        """Runs only in a user's own dataclass that extends a record."""
        given = {key: vars(self).pop(key) for key in self._declared}
        self._fill(given)

    def _fill(self, given: dict[str, Any]) -> None:
        checks, stored = self._checks, self.__dict__
        try:
            for key, value in given.items():
                check, default = checks[key]
                if value is not default and (value := check(value, key)) != default:
                    stored[key] = value
        except InputError as error:
            if self._called is None:
                raise
            name = fields.text(given["name"], f"{self._called} name")
            raise InputError(f"{self._called} {shown(name)}, {error}") from None
        self._agree()

    def _agree(self) -> None:
        """Refuses fields that contradict each other."""

    def __getstate__(self) -> dict[str, object]:
        return {key: value for key, value in vars(self).items() if not key.startswith("_")}  # no caches

    def __setstate__(self, state: Mapping[str, object] | list[object]) -> None:
        # Version 1.0 saved a list of the fields that it had, so new fields are declared after them.
        pairs = zip(self._declared, state, strict=False) if isinstance(state, list) else state.items()
        checks = self._checks
        vars(self).update((key, value) for key, value in pairs if key not in checks or value != checks[key][1])

    def __repr__(self) -> str:
        stored = vars(self)
        return f"{type(self).__name__}({', '.join(f'{k}={stored[k]!r}' for k in self._declared if k in stored)})"


def declared(kind: type[Record]) -> Mapping[str, Field]:
    """The fields of a record by key, in the order of their declaration."""
    return kind._declared


def record(kind: type[R]) -> type[R]:
    """Completes a frozen dataclass whose fields are made by `declare`."""
    listed = dataclasses.fields(kind)  # type: ignore[arg-type]
    kind._declared = {f.name: Field(f.name, *f.metadata["declared"]) for f in listed}
    kind._checks = {key: (_check(field), field.default) for key, field in kind._declared.items()}
    for field in kind._declared.values():
        if not field.required:
            setattr(kind, field.key, field.default)
    meanings = "".join(f"\n    {field.key}: {field.meaning}" for field in kind._declared.values())
    kind.__doc__ = f"{inspect.cleandoc(kind.__doc__ or '')}\n\nAttributes:{meanings}"
    kind.__module__ = "ncsea.shop"  # pickles name the public path
    kind.__init__ = _init(kind, [f.name for f in listed if not f.kw_only])  # type: ignore[method-assign]
    return kind


def _init(kind: type[Record], positional: list[str]) -> Callable[..., None]:
    """An `__init__` with the dataclass's signature that spends time only on the arguments that are given."""
    generated, first, known = kind.__init__, positional[0], frozenset(kind._declared)
    required = frozenset(key for key, field in kind._declared.items() if field.required)

    @functools.wraps(generated)
    def init(self: Record, /, *values: Any, **named: Any) -> None:
        if len(values) == 1:
            given = {first: values[0], **named} if named else {first: values[0]}
        else:
            given = dict(zip(positional, values, strict=False), **named) if values else named
        if (
            len(given) != len(values) + len(named)
            or (named and not known.issuperset(named))
            or (required and not required.issubset(given))
        ):
            generated(self, *values, **named)  # raises Python's own TypeError
        self._fill(given)

    return init


def _check(field: Field) -> Check:
    kind = field.of
    if kind is None:
        return CHECKS[field.kind]

    def one(value: object, place: str) -> object:
        if not isinstance(value, kind):
            raise InputError(f"{place}: expected a {kind.__name__}, not {shown(value)}")
        return value

    def several(value: object, place: str) -> object:
        return fields.items_of(kind, value, place)

    def named_or_several(value: object, place: str) -> object:
        make: Any = kind
        return several([make(item) if isinstance(item, str) else item for item in fields.items(value, place)], place)

    if field.kind == "record":
        return one
    first, *others = kind._declared.values()
    a_name_is_enough = first.kind in ("name", "choice") and not any(other.required for other in others)
    return named_or_several if a_name_is_enough and kind._called != "job" else several
