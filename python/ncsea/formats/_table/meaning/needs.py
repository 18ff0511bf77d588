"""The people, tools and materials that steps need, and the sheet of stock."""

from __future__ import annotations

import re
from collections.abc import Callable, Container, Mapping
from dataclasses import dataclass, replace
from typing import Any

from ncsea._values.numbers import plain
from ncsea.errors import InputError, shown, suggestion
from ncsea.formats._table import values, vocabulary
from ncsea.formats._table.columns import Reader, filled_down
from ncsea.formats._table.grid import Sheet, some
from ncsea.formats._table.meaning import layout, lists
from ncsea.formats._table.meaning.form import HINTS, Form
from ncsea.formats._table.meaning.plant import NEEDS, Plant
from ncsea.formats._table.meaning.roles import option
from ncsea.formats._table.values import Exact
from ncsea.formats._table.vocabulary import among, folded
from ncsea.shop import Material

Amounts = tuple[tuple[str, Exact], ...]

_AMOUNT = re.compile(r"([\d.,]+(?:e-\d+)?) ?[x\xd7*] (.+)|(.+?)(?: [x\xd7]|:) ?([\d.,]+)")
_HOW = re.compile(r"(.+) \((?:(setup)|as step ([\d.]+))\)")
_NOBODY = among("no auto automatic unmanned unattended nobody unassigned keine kein aucun ninguno 无")
_ANYBODY = among("any anyone anybody")


@dataclass(frozen=True)
class Wanted:
    """A need, whose `same_as` is still the table's number of a step."""

    one_of: tuple[str, ...]
    amount: Exact = 1
    during: str | None = None
    same_as: str | None = None


def wanted(table: Form, plant: Plant) -> list[tuple[Wanted, ...] | None]:
    """The needs of each row. Without a sheet of them, each name is a resource of which there is one."""
    for key in ("operator", "setter", "needs"):
        if table.numeric(key) and not table.said(key) and not set(table.texts(key)) & plant.resources.keys():
            if table.title(key).endswith("s") or table.title(key) in ("labor", "labour", "people", "staff"):
                table.move(key, "crew")
            elif all(len(text or "") < 2 for text in table.texts(key)):
                table.doubt(key, "its numbers may be names, or say how many are needed", key, "crew", "ignore")
    listed, found = bool(plant.resources), [list[Wanted]() for _ in table.rows]
    crews = table.numbers("crew")
    counted = "operator" if table.has("operator") else "needs"
    for key in NEEDS:
        for column in table.every(key):
            known = {*plant.resources, *plant.crews}
            choices = lists.Choices(table.texts(column), known)
            cells = table.read(column, _parser(table, column, key, choices, plant, known, listed))
            for needs, cell, crew in zip(found, cells, crews, strict=True):
                if cell and crew is not None and key == counted:
                    cell = [replace(cell[0], amount=crew), *cell[1:]] if crew else cell[1:]
                needs += cell or ()
            for text, names in list(choices.doubtful.items())[:3] if key != "tool" else ():
                table.note(
                    f"{shown(text)} is read as {'one of ' * (len(names) > 1)}{some(names)}; + joins several needs"
                )
    if table.has("crew") and not table.has(counted):
        if len(plant.resources) == 1 or (listed and not plant.crews and not any(plant.resources.values())):
            table.note(f"{table.quoted('crew')} says how many of {some(list(plant.resources))} a step needs")
            for needs, crew in zip(found, crews, strict=True):
                needs += [Wanted(tuple(plant.resources), crew)] if crew else []
        elif listed or set(crews) - {None, 0, 1}:
            cause = "it says how many people are needed, but not of whom: add a column 'needs' and a sheet 'People'"
            table.doubt("crew", f"{cause}, or if there are always enough", "ignore")
        else:
            table.release("crew", passes=True)
    if not listed:
        names = sorted({name for needs in found for need in needs for name in need.one_of}, key=lists.natural)
        own = [name for name in names if name not in plant.resources]
        plant.resources |= {name: {} for name in own}
        if own:
            table.note(f"there is one of each of these, which serves one step at a time: {some(own)}")
    return [
        tuple(one for need in needs for one in _singly(need, plant, table.reader.written)) or None for needs in found
    ]


def _singly(need: Wanted, plant: Plant, written: bool) -> list[Wanted]:
    """Two of several people are two needs."""
    several = need.amount.denominator == 1 and 1 < need.amount <= len(need.one_of) and not written
    if several and all(plant.resources.get(name, {}).get("capacity", 1) == 1 for name in need.one_of):
        return [replace(need, amount=1)] * int(need.amount)
    return [need]


def _parser(
    table: Form, column: int, key: str, choices: lists.Choices, plant: Plant, known: set[str], listed: bool
) -> Callable[[Any], list[Wanted]]:
    mark = table.mark(column)

    def one(text: str) -> list[Wanted]:
        need = Wanted((), during="setup" if key == "setter" else None)
        while text not in known and (how := _HOW.fullmatch(text)):
            text, need = how[1], replace(need, during=how[2] or need.during, same_as=how[3] or need.same_as)
        text, amount = _counted(text, known, mark)
        names = list(plant.resources) if listed and folded(text) in _ANYBODY and text not in known else choices(text)
        for name in names:
            if listed and name not in known:
                hint = suggestion(name, sorted(known)) if len(table.faulty) < HINTS else ""
                raise InputError(f"{shown(name)} is not in the sheet of people and tools{hint}")
        together = key == "tool" and len(names) > 1 and not re.search(r"[|/]| or | oder | ou ", text)
        if together:
            table.note("tools that are listed with commas are all needed; put | between those of a choice")
        return [
            replace(need, amount=amount, one_of=tuple(dict.fromkeys(r for n in group for r in _each(n, plant))))
            for group in ([[name] for name in names] if together else [names])
            if group
        ]

    def parse(cell: Any) -> list[Wanted]:
        text = values.name(cell)
        if text in known:
            return one(text)
        if folded(text) in _NOBODY or (folded(text) in _ANYBODY and not listed):
            return []
        if folded(text) in ("yes", "true", "ja", "oui"):
            raise InputError(f"{shown(text)} does not say who or what is needed; write a name")
        return [need for part in re.split(r" ?\+ ?| & | and | und ", text[:5000]) if part for need in one(part)]

    return parse


def _each(name: str, plant: Plant) -> list[str]:
    return [name] if name in plant.resources else plant.crews.get(name, [name])


def _counted(text: str, known: Container[str], mark: values.Convention) -> tuple[str, Exact]:
    """The name and the number in 2 x Plate."""
    match = _AMOUNT.fullmatch(text) if text not in known and len(text) < 500 else None
    if match and (match[1] or match[3] in known):
        return match[2] or match[3], values.rounded(values.amount(match[1] or match[4], mark))
    return text, 1


def stock(sheets: list[Sheet], reader: Reader) -> dict[str, dict[str, Any]]:
    """The arguments of each material. A row gives what there is at first, a delivery, or both."""
    found: dict[str, dict[str, Any]] = {}
    for sheet in sheets:
        table = Form(sheet, vocabulary.STOCK, reader)
        layout.leave_totals(table)
        if not table.require("material", *["quantity"] * ("stock" not in table)):
            continue
        cells = zip(filled_down(table.names("material")), table.numbers("stock"), table.spans("at"),
                    table.numbers("quantity"), strict=True)  # fmt: skip
        for row, (name, held, at, amount) in enumerate(cells):
            if name is None or (at and amount is None):
                table.fault(
                    row, "quantity" if name else "material", f"the {'quantity' if name else 'material'} is missing"
                )
                continue
            given = found.setdefault(name, {"stock": 0, "deliveries": []})
            if held is not None and given.setdefault("stated", held) != held:
                table.error(row, "stock", f"{shown(name)} has another stock in an earlier row")
            if amount is not None and at and (at[0] > 0 or reader.written):
                given["deliveries"].append((plain(at[0]), plain(amount)))
            elif amount is not None:
                given["stock"] += amount
        table.close()
    for given in found.values():
        given["stock"] = plain(given["stock"] + given.pop("stated", 0))
    return found


def amounts(table: Form, key: str, known: Container[str]) -> list[Amounts | None]:
    """Cells such as 2 x Plate + Bolt."""
    mark = table.mark(key)

    def parse(cell: Any) -> Amounts:
        text = values.name(cell)
        return tuple(_counted(part, known, mark) for part in ([text] if text in known else re.split(r" \+ |; ?", text)))

    return table.read(key, parse)


def consumed(table: Form, stocked: Container[str], counts: Callable[[], list[Exact | None]]) -> list[Amounts | None]:
    """What each row takes by a column of materials and one of amounts. Without any stock they only describe it."""
    keys = [key for key in ("material_quantity", "material_a_piece") if table.has(key)]
    if not any(name in stocked for name in table.texts("material") if name):
        for key in ("material", "material_quantity", "material_a_piece"):
            table.release(key, passes=not stocked or not keys)
        return [None] * len(table)
    if not keys:
        table.doubt("material", "it has stock, but no column says how much is taken; name one, or", "ignore")
        return [None] * len(table)
    pieces = counts() if "material_a_piece" in keys else [None] * len(table)
    cells = zip(
        table.names("material"), table.numbers("material_quantity"), table.numbers("material_a_piece"), strict=True
    )
    found: list[Amounts | None] = []
    for row, (name, whole, each) in enumerate(cells):
        if name and (
            (each is not None and pieces[row] is None) or (whole is None and each is None and name in stocked)
        ):
            table.fault(row, keys[0], "how much is taken is missing, or the quantity that it is multiplied by")
        elif name and name not in stocked and (whole or each):
            table.fault(row, "material", f"{shown(name)} is not in the sheet of stock")
        total = (whole or 0) + (each or 0) * (pieces[row] or 0)
        found.append(((name, values.rounded(total)),) if name and total else None)
    return found


def materials(table: Form, stocked: Mapping[str, dict[str, Any]], taken: set[str], made: set[str]) -> list[Material]:
    """Those of the sheet of stock, and those that steps make."""
    if missing := sorted(taken - made - stocked.keys()):
        table.error(None, "takes", f"no step makes {some(missing)}, and no sheet 'Stock' has it")
    if stocked and not taken and not made and not (table.reader.written or table.reader.lenient):
        name = next(name for name, role in table.reader.roles.items() if role == "stock")
        cause = f"no step takes anything from the sheet {shown(name)}; add a column 'takes'"
        table.error(None, None, f"{cause}, or give {option(name, 'ignore')}")
    table.reader.problems.settle()
    return [Material(name, **stocked.get(name, {})) for name in [*stocked, *sorted(made - stocked.keys())]]
