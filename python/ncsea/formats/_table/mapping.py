"""The user's own word on what a heading or a sheet means."""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field

from ncsea.errors import InputError, shown, suggestion
from ncsea.formats._input import decode, load, name_of, within
from ncsea.formats._table import vocabulary
from ncsea.formats._table.grid import letters
from ncsea.formats._table.vocabulary import Found, Words

IGNORE = "ignore"
_LAYOUTS = ("stage", "choice")  # of a machine's column in the wide form
_TABLES = (
    vocabulary.ROUTING, vocabulary.MACHINES, vocabulary.SHIFTS, vocabulary.DOWNTIME, vocabulary.CAPACITIES,
    vocabulary.HOLIDAYS, vocabulary.CHANGEOVERS, vocabulary.STOCK, vocabulary.PLAN,
    vocabulary.words(actual_start="", actual_end=""),
)  # fmt: skip
_BYTES = 2**20


def pairs(lines: Iterable[str], place: str = "line {}") -> dict[str, str]:
    """Lines of the form HEADING = MEANING. One that has no = may be empty, or a comment after #."""
    found = {}
    for number, line in enumerate(lines, 1):
        heading, equals, meaning = line.rpartition("=")
        if line.strip() and not (line.startswith("# ") and heading.strip() != "#"):
            if not (equals and heading.strip() and meaning.strip()):
                raise InputError(f"{place.format(number)}: expected HEADING=MEANING, not {shown(line)}")
            found[heading.strip()] = meaning.strip()
    return found


def saved(path: str | os.PathLike[str]) -> dict[str, str]:
    """The pairs in a mapping file."""
    with within(name_of(path)):
        return pairs(decode(load(path, _BYTES), None).splitlines())


def _key(name: str) -> str:
    return vocabulary.folded(name) + "#" * name.endswith("#") + "%" * ("%" in name) or name


@dataclass
class Meanings:
    """Meanings by `Heading`, `Sheet!Heading`, `column D` or `sheet:Name`."""

    given: dict[str, str] = field(default_factory=dict)
    used: set[str] = field(default_factory=set)

    @classmethod
    def of(cls, columns: object) -> Meanings:
        """From a mapping, or the path of a saved one."""
        if isinstance(columns, str | os.PathLike):
            columns = saved(columns)
        if not isinstance(columns, Mapping | None):
            raise InputError(f"columns: expected meanings by heading, or the path of a file, not {shown(columns)}")
        return cls(dict(columns or {}))

    def __post_init__(self) -> None:
        self._columns: dict[tuple[str, str], str] = {}
        self._sheets: dict[str, str] = {}
        for name, meaning in self.given.items():
            if not isinstance(name, str) or not isinstance(meaning, str):
                raise InputError(f"columns: expected a heading and its meaning, not {shown({name: meaning})}")
            is_sheet = name.casefold().startswith("sheet:")
            tables, special = ((vocabulary.SHEETS,), [IGNORE]) if is_sheet else (_TABLES, [IGNORE, *_LAYOUTS])
            if meaning.casefold() not in special and not any(vocabulary.recognise(meaning, t) for t in tables):
                known = sorted({key.replace("_", " ") for table in tables for key, _ in table.values()})
                hint = suggestion(meaning, [*known, *special]) or f"; it is one of {', '.join([*special, *known])}"
                raise InputError(f"columns: {shown(name)} has the unknown meaning {shown(meaning)}{hint}")
            if is_sheet:
                self._sheets[_key(name[6:])] = name
            else:
                sheet, _, heading = name.partition("!")
                self._columns["", _key(name)] = name
                self._columns |= {(_key(sheet), _key(heading)): name} if heading else {}

    def column(self, sheet: str | None, heading: object, known: Words, column: int | None = None) -> Found | None:
        """As `vocabulary.recognise`, but first in rank. A meaning that this kind of table lacks is for another."""
        names = [] if column is None else [f"column{letters(column).lower()}"]
        names += [] if heading is None else [_key(f"{heading:g}" if isinstance(heading, float) else str(heading))]
        for place in ((scope, name) for scope in (_key(sheet or ""), "") for name in names if self._columns):
            if (name := self._columns.get(place)) is not None:
                meaning = self.given[name]
                plain = meaning.casefold() in (IGNORE, *_LAYOUTS)
                if found := (meaning.casefold(), 0, None) if plain else vocabulary.recognise(meaning, known):
                    self.used.add(name)
                    return found[0], -1, found[2] or vocabulary.unit_of(str(heading))[0]
        return None

    def sheet(self, name: str) -> str | None:
        """The role that a sheet was given."""
        if (given := self._sheets.get(_key(name))) is None:
            return None
        self.used.add(given)
        return (vocabulary.recognise(self.given[given], vocabulary.SHEETS) or (IGNORE,))[0]
