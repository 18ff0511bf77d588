"""Several names in one cell."""

from __future__ import annotations

import re
from collections.abc import Container, Iterable

from ncsea.errors import InputError, shown

_OR = re.compile(r" (?:or|oder|ou|o) |[或、，；\n]", re.IGNORECASE)  # noqa: RUF001
_AND = re.compile(r"[+&]| (?:and|und|et|y) |和")
_NUMBERED = re.compile(r"(.*?)(\d{1,9}|(?<=[ _-])[A-Z])")


def pieces(listed: str, separators: str = "|,;") -> list[str]:
    """The names between any of the separators."""
    return [name for part in re.split(f"[{separators}]", listed) if (name := part.strip()).strip("-")]


def split(listed: str, known: Container[str] = ()) -> list[str]:
    """Names between bars; or between commas, semicolons or slashes, if that gives known ones."""
    if listed in known:
        return [listed]
    names = pieces(listed, "|")
    for found in (names, pieces(_OR.sub(",", listed)), pieces(_OR.sub(",", listed), "|,;/")):
        if all(name in known for name in found):
            return found
    return names


def stem(name: str) -> str | None:
    """What is before the number of a name such as Mill 2."""
    match = _NUMBERED.fullmatch(name[:200])
    return match[1].strip(" _-#").casefold() if match else None


def natural(name: str) -> tuple[list[tuple[str, int]], str]:
    """A key that sorts M2 before M10."""
    found = re.findall(r"([^0-9]*)([0-9]{0,18})", name.casefold())
    return [(text, int(digits or -1)) for text, digits in found], name


class Choices:
    """Tells lists from names that only hold a comma or a slash, by the names that stand alone in a column.

    Attributes:
        doubtful: The cells that were split, or left whole, without proof.
    """

    def __init__(self, cells: Iterable[str | None], listed: Container[str] = ()) -> None:
        self._listed = listed
        self._alone = {name for cell in set(cells) if cell for name in pieces(cell, "|")}
        self.doubtful: dict[str, list[str]] = {}

    def __call__(self, cell: str) -> list[str]:
        if cell in self._listed:
            return [cell]
        if "|" in cell:
            return split(cell, self._listed)
        bracketed = cell[0] + cell[-1] in ("[]", "{}") or (cell[0] + cell[-1] == "()" and "(" not in cell[1:])
        text = _OR.sub(";", cell[1:-1] if bracketed else cell)
        names = self._completed([name.strip("'\"") or name for name in pieces(text, ",;/")])
        known = [name in self._alone or name in self._listed for name in names]
        if len(names) < 2 and not bracketed:
            together = [name.strip() for name in _AND.split(cell)]
            if len(together) > 1 and all(name in self._alone or name in self._listed for name in together):
                raise InputError(
                    f"{shown(cell)} names several at once; put | between a choice, and what is needed as well "
                    "under 'needs'"
                )
            return [cell] if names else []
        stems = {stem(name) for name in names}
        if bracketed or all(known) or (len(stems) == 1 and None not in stems):
            if not bracketed and not any(known) and names[-1] not in cell:  # Drill 3/8 may be a size
                self.doubtful[cell] = names
            return names
        if ";" in text or ("," in text and (any(known) or not any(name[0].islower() for name in names[1:]))):
            names = pieces(text, ",;")
        elif any(known):
            raise InputError(
                f"{shown(cell)} may be one name or a choice; put | between the names of a choice, or after one name"
            )
        else:
            names = [cell]
        self.doubtful[cell] = names
        return names

    @staticmethod
    def _completed(names: list[str]) -> list[str]:
        """Mill 1/2 is Mill 1 and Mill 2."""
        first = _NUMBERED.fullmatch(names[0][:200]) if names else None
        if first and all(name.isdecimal() and len(name) == len(first[2]) for name in names[1:]):
            return [names[0], *(first[1] + name for name in names[1:])]
        return names
