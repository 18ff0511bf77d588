"""What a row offers for a step: machines, each with a time and a setup."""

from __future__ import annotations

from typing import Any, NamedTuple

from ncsea.errors import InputError, shown, suggestion
from ncsea.formats._table import values
from ncsea.formats._table.grid import some
from ncsea.formats._table.meaning import lists
from ncsea.formats._table.meaning.form import HINTS, Form
from ncsea.formats._table.meaning.orders import Orders
from ncsea.formats._table.meaning.plant import Plant
from ncsea.formats._table.values import Exact
from ncsea.formats._table.vocabulary import among, folded

Option = tuple[str | None, Exact, Exact]  # a machine or none, the time and the setup


class Work(NamedTuple):
    """The options of each row for one step. Where a row is a whole job, there is one of these for each step."""

    options: list[list[Option]]


_NO_MACHINE = among("none, no machine, keine, aucune, ninguna, 无", ", ")
_OUTSIDE = among("outside external ext extern subcontract subcontractor subcon supplier vendor outsourced 外协")
_OPEN = among("tbd tba tbc unassigned unknown any")


def named_machines(table: Form, column: int | None, plant: Plant) -> list[list[str] | None]:
    """The machines that each cell names: None for a blank, and none for a dash."""
    if column is None:
        return [None] * len(table)
    choices = lists.Choices(table.texts(column), plant.known)

    def parse(cell: Any) -> list[str]:
        text = values.name(cell)
        if text not in plant.known and (values.is_dash(text) or folded(text) in _NO_MACHINE):
            return []
        if text not in plant.known and (folded(text) in _OPEN or not text.strip('?"\u3003')):
            raise InputError(f"{shown(text)} names no machine; list those that can do it, or write none")
        names = choices(text)
        for name in names:
            if plant.is_closed and name not in plant.known:
                hint = suggestion(name, plant.known) if len(table.faulty) < HINTS else ""
                raise InputError(f"{shown(name)} is not in the sheet of machines{hint}")
            if folded(name) in _OUTSIDE and name not in plant.known:
                table.note(f"{shown(name)} is one machine, which does one job at a time; for outside work write none")
        return names

    found = table.read(column, parse, dashes=False)
    for cell, names in list(choices.doubtful.items())[:3]:
        how = (
            f"a choice of {some(names)}; for one name, end it with |"
            if len(names) > 1
            else "one machine; for a choice, use |"
        )
        table.note(f"{shown(cell)} is read as {how}")
    return found


def has_steps(table: Form, orders: Orders) -> bool:
    """Whether a row is one step, and not a whole job."""
    if "step" in table or len(set(orders.of_rows)) < len(table):
        return True
    return "operation" in table and table.title("operation") != "description"


def merged(columns: list[Work]) -> Work:
    rows = zip(*(work.options for work in columns), strict=True)
    return Work([[option for options in row for option in options] for row in rows])
