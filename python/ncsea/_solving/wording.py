"""Times and lists as a planner reads them."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from ncsea._values.numbers import exact, plain
from ncsea.errors import InputError, shown
from ncsea.shop import Shop

_LISTED = 20  # notes of one kind; the rest are counted


class Wording:
    """Times as a planner reads them: dates if the shop has a start, and with its unit."""

    def __init__(self, shop: Shop) -> None:
        self.shop = shop

    def when(self, time: float) -> str:
        """A moment."""
        try:
            date = self.shop.date(time)
        except InputError:  # no start, or beyond the calendar
            return f"{time:.12g}"
        return date.isoformat(" ", "seconds" if date.second else "minutes")

    def between(self, earlier: float, later: float) -> str:
        """The time from one moment to another."""
        return self.length(plain(exact(later) - exact(earlier)))

    def length(self, span: float) -> str:
        """A length of time."""
        unit = f" {self.shop.unit}{'s' * (span != 1)}" if self.shop.unit else ""
        return f"{round(span, 4) or span:.12g}{unit}"


def few(notes: Iterable[str], count: int, rest: str) -> list[str]:
    """The first of so many notes, and a last one that counts the others."""
    first = [note for _, note in zip(range(_LISTED), notes, strict=False)]
    return first if count <= _LISTED else [*first, f"and {count - _LISTED:,} more {rest}"]


def some(names: Sequence[str], word: str = "") -> str:
    """The first few names, of which the last two are joined by a word if one is given."""
    first = list(map(shown, names[:5]))
    if len(names) > 5:
        return f"{', '.join(first)} {word or 'and'} {len(names) - 5:,} more"
    return f"{', '.join(first[:-1])} {word} {first[-1]}" if word and len(first) > 1 else ", ".join(first)
