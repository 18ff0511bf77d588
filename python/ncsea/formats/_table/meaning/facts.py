"""Values that remember their cell, so that two that disagree can both be named."""

from __future__ import annotations

from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any, NamedTuple

from ncsea.errors import shown
from ncsea.formats._table.meaning.form import Form
from ncsea.formats._table.values import Exact


class Fact(NamedTuple):
    """A value and the cell that it comes from."""

    value: Any
    table: Form
    row: int


Facts = dict[str, Fact]


def agree(facts: Facts, key: str, fact: Fact, owner: str) -> None:
    """Adds a fact. Two cells that disagree are an error."""
    first = facts.setdefault(key, fact)
    if first.value != fact.value:
        sheet = first.table.sheet
        where = f"row {first.table.rows[first.row] + sheet.first}"
        where += "" if first.table is fact.table else f" of sheet {shown(sheet.name)}"
        fact.table.error(fact.row, key, f"{owner} has another {key.replace('_', ' ')} in {where}")


@dataclass(slots=True, eq=False)
class Step:
    """An operation while its rows are gathered.

    Attributes:
        place: The table's number of the step, or else a count. Steps of one place run side by side.
        times: The time and the setup by machine, where None is no machine.
        waits: The steps of its job that it follows, if the table says.
        links: The other jobs that it waits for, each with a step or None, and a lag.
        shares: Of each lot, if it is split.
        position: In its job, from 1; the lots of a split step have this and those after it.
    """

    row: int
    place: Exact
    name: str | None
    times: dict[str | None, tuple[Exact, Exact]] = field(default_factory=dict)
    facts: Facts = field(default_factory=dict)
    waits: list[Step] | None = None
    links: tuple[tuple[str, Step | None, Exact], ...] = ()
    shares: tuple[Fraction, ...] = ()
    position: int = 0

    @property
    def positions(self) -> range:
        return range(self.position, self.position + (len(self.shares) or 1))


Routes = dict[str, dict[str | None, list[Step]]]  # by job and by route, of which None is a job's only one
