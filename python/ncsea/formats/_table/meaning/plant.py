"""The machines, people and tools: which there are, and what a group's name stands for."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import Any

from ncsea._values import limits
from ncsea._values.numbers import plain
from ncsea.errors import shown, suggestion
from ncsea.formats._table import values, vocabulary
from ncsea.formats._table.columns import Key, Reader, filled_down
from ncsea.formats._table.grid import some
from ncsea.formats._table.meaning import hours, layout, lists
from ncsea.formats._table.meaning.form import HINTS, Form, mentions
from ncsea.formats._table.meaning.roles import Sheets, option
from ncsea.formats._table.values import Exact
from ncsea.formats._table.vocabulary import among, folded

NEEDS = ("needs", "operator", "tool", "setter")
_OVENS = among("oven furnace kiln autoclave tank bath dryer chamber heat ofen four horno 炉")
_MOST_ALIKE = 6  # a greater capacity is as likely to be hours a day as a number of machines


class Plant:
    """The machines and resources while their sheets are read, each with the arguments of its class.

    Attributes:
        is_closed: Whether a sheet lists the machines, so that any other is an error.
        known: The names of listed machines and of their groups.
        members: The machines of each group, and `crews` the resources of each skill.
        worked: Each cell that gives the shifts of a listed name, as its table, its row and that name.
    """

    def __init__(self, sheets: Sheets, reader: Reader, routing: Form) -> None:
        self.machines: dict[str, dict[str, Any]] = {}
        self.resources: dict[str, dict[str, Any]] = {}
        self.members: dict[str, list[str]] = {}
        self.crews: dict[str, list[str]] = {}
        self.efficiencies: dict[str, Exact] = {}
        self.lines: dict[str, str] = {}
        self.worked: list[tuple[Form, list[str | None]]] = []
        self._routing = routing
        self._used = _words(routing, [key for key in ("machine", "work_centre", "other_machine") if key in routing])
        self._used |= set(map(routing.heading, routing.spare))
        self._needed = _words(routing, [column for key in NEEDS for column in routing.every(key)])
        tables = [
            (role, Form(sheet, vocabulary.MACHINES, reader))
            for role in ("machines", "resources", "people_and_tools")
            for sheet in sheets.get(role, [])
        ]
        for role, table in sorted(tables, key=lambda pair: not ("machine" in pair[1] and "work_centre" in pair[1])):
            self._read(table, role == "people_and_tools", role == "resources" and "machines" in sheets)
        self.is_closed = bool(self.machines) or "machines" in sheets
        self.known = {*self.machines, *self.members}

    def _read(self, table: Form, all_people: bool, mostly_people: bool) -> None:
        layout.leave_totals(table)
        if "machine" not in table and (key := next((k for k in ("work_centre", "line", "skills") if k in table), "")):
            table.move(key, "machine")
        if not table.require("machine"):
            return
        if not table.said("cost") and table.title("cost") not in ("cost", "costweight"):  # money, and not penalty
            table.release("cost", passes=True)
        wanted = self._used | self._needed
        heading = table.heading(table.columns["machine"])
        counts = table.numeric("machine") and wanted.isdisjoint(table.texts("machine")) and not table.said("machine")
        if counts and "work_centre" in table and (heading[0] == "#" or folded(heading).endswith(("s", "en"))):
            table.move("machine", "count")
            table.move("work_centre", "machine")
        if not table.said("machine"):  # of a code and a name, the one that the operations use
            columns = [table.columns["machine"], *table.rivals.get("machine", [])]
            for _ in range(columns.index(max(columns, key=lambda c: len(wanted.intersection(table.texts(c)))))):
                table.release("machine", passes=True)
        names = table.names("machine")
        if "work_centre" in table:  # its machines may share a cell
            choices = lists.Choices(names, wanted)
            listed = table.read("machine", lambda cell: choices(values.name(cell)), dashes=False)
            rows = [(row, name) for row, its in enumerate(listed) for name in its or names[row : row + 1]]
            table.keep([row for row, _ in rows])
            names = [name for _, name in rows]
        unlisted = wanted - set(names) - self.machines.keys() - set(map(self._routing.heading, self._routing.spare))
        grouping = [*table.every("work_centre"), *table.every("skills")]
        for column in table.spare[:]:
            if not unlisted.isdisjoint(table.texts(column)) and not table.numeric(column):
                table.claim(column, f"work_centre {column}")
                grouping.append(column)
        groups: list[list[str]] = [[] for _ in names]
        for column in grouping:
            for found, cell in zip(groups, table.names(column), strict=True):
                found += [] if cell is None else [cell] if cell in wanted else lists.pieces(cell, "|,;/")
        people = [
            all_people
            or (self._used.isdisjoint([name, *its]) and (mostly_people or not self._needed.isdisjoint([name, *its])))
            for name, its in zip(names, groups, strict=True)
        ]
        self._settle_capacity(table, [name or "" for name in names], people)
        mark = table.mark("efficiency")
        cells: dict[str, list[Any]] = {key: table.numbers(key) for key in ("count", "capacity", "batch", "cost")}
        cells |= {key: table.names(key) for key in ("initial_family", "line")}
        cells |= {"efficiency": table.read("efficiency", lambda cell: values.share(cell, mark))}
        cells |= {"available_from": table.spans("available_from")}
        seen: set[object] = set()
        for row, (name, its, is_person) in enumerate(zip(names, groups, people, strict=True)):
            if name is None or (name, *its) in seen:
                table.fault(row, "machine", f"{shown(name)} is repeated" if name else "the machine is missing")
                continue
            seen.add((name, *its))
            given = {key: column[row] for key, column in cells.items() if column[row] is not None}
            made = self._person(table, row, name, given) if is_person else self._machine(table, row, name, given)
            for group in its:
                shadowed = group in names and not is_person and not self._routing.title("machine").startswith("work")
                if not shadowed:
                    (self.crews if is_person else self.members).setdefault(group, []).extend(made)
        self.worked.append((table, names))
        if any(cells["cost"]) and not table.reader.written and table.title("cost") == "cost":
            table.note(f"{table.quoted('cost')} is added to the penalty for each unit of time that a machine works")
        if any(share not in (None, 1) for share in cells["efficiency"]):
            table.note(f"times, but not setups, are divided by {table.quoted('efficiency')}")
        is_ours = folded(table.sheet.name) == "peopleandtools"
        if any(people) and not (self._needed or is_ours or self._routing.has("crew") or table.reader.lenient):
            cause = "no operation says whom or what it needs; add a column 'needs' to the operations"
            table.error(None, None, f"{cause}, or give {option(str(table.sheet.name), 'ignore')}")
        table.close(names=self._needed)

    def _settle_capacity(self, table: Form, names: list[str], people: list[bool]) -> None:
        """A machine's capacity may be a number of machines, what it takes at once, or its hours a day."""
        texts = zip(names, table.texts("capacity"), table.texts("count"), people, strict=True)
        given = {name: text for name, text, count, person in texts if not person and text not in (None, "1", count)}
        if not given:
            return
        small = all(text and text.isdecimal() and len(text) < 3 and int(text) <= _MOST_ALIKE for text in given.values())
        if self._routing.has("size") and "batch" not in table and not any(people):
            table.note(f"{table.quoted('capacity')} is read as what a machine takes in one batch")
            table.move("capacity", "batch")
        elif small and table.columns["capacity"] not in table.units and "count" not in table and not (
            table.reader.lenient or any(mentions(name, _OVENS) for name in given)
        ):  # fmt: skip
            table.note(
                f"{table.quoted('capacity')} is read as a number of like machines; if it is what one takes in a "
                f"batch, give {table.option('capacity', 'batch')}"
            )
            table.move("capacity", "count")
        else:
            cause = "it may be a number of like machines, what one takes in a batch, or hours, which shifts give"
            table.doubt("capacity", cause, "count", "batch", "ignore")

    def _person(self, table: Form, row: int, name: str, given: dict[str, Any]) -> list[str]:
        found = self.resources.setdefault(name, {})
        amounts = {given.pop(key) for key in ("capacity", "count") if key in given}
        if len(amounts) > 1:
            table.error(row, "capacity", f"it differs from {table.quoted('count')}; give one of them")
        found |= {"capacity": plain(min(amounts))} if amounts else {}
        _not_before(found, given.pop("available_from", None))
        for key in given.keys() - {"line"}:
            if given[key] != 1 or key != "efficiency":
                table.error(row, key, f"only a machine has this, and {shown(name)} is a person or a tool")
        return [name]

    def _machine(self, table: Form, row: int, name: str, given: dict[str, Any]) -> list[str]:
        made = self.members.get(name) or self._alike(table, row, name, given.get("count", 1))
        for machine in made:
            found = self.machines.setdefault(machine, {})
            found |= {key: plain(given[key]) for key in ("batch", "cost") if given.get(key)}
            if found.get("batch") == 1 and table.title("batch") == "capacity" and not table.reader.written:
                del found["batch"]
            found |= {"initial_family": given["initial_family"]} if "initial_family" in given else {}
            _not_before(found, given.get("available_from"))
            self.efficiencies |= {machine: given["efficiency"]} if given.get("efficiency", 1) != 1 else {}
            self.lines |= {machine: given["line"]} if "line" in given else {}
        return list(made)

    def _alike(self, table: Form, row: int, name: str, count: Exact) -> list[str]:
        """The machines that a name with a count stands for."""
        if count.denominator != 1 or not 1 <= count <= limits.MACHINES:
            table.error(row, "count", f"a number of machines is whole, from 1 to {limits.MACHINES:,}")
        elif count > 1:
            limits.require("machines", len(self.machines) + len(self.members) + int(count), limits.MACHINES)
            taken = self._used | self.machines.keys()
            plainly = not name[-1].isdigit() and taken.isdisjoint(f"{name} {n + 1}" for n in range(int(count)))
            self.members[name] = [f"{name} {'' if plainly else '#'}{n + 1}" for n in range(int(count))]
            table.note(f"{shown(name)} is {count} like machines: {some(self.members[name][:3])}{', ...' * (count > 3)}")
            return self.members[name]
        return [name]

    def count(self, table: Form) -> None:
        """Takes the numbers of like machines from a column of the operations."""
        if table.has("count"):
            counts: dict[str, Exact] = {}
            for row, (name, count) in enumerate(zip(table.names("machine"), table.numbers("count"), strict=True)):
                if name is None or count is None:
                    continue
                if name not in counts and not self.is_closed:
                    self._alike(table, row, name, count)
                if counts.setdefault(name, count) != count or len(self.members.get(name, "1")) != count:
                    table.fault(row, "count", f"another row has another number of {shown(name)}")

    def within(
        self, table: Form, named: list[list[str] | None], centres: list[list[str] | None]
    ) -> list[list[str] | None]:
        """The machines of each row; where it names none, those that other rows name in its work centre."""
        seen: dict[str | None, dict[str, None]] = defaultdict(dict)
        for names, centre in zip(named, table.texts("work_centre"), strict=True):
            seen[centre].update(dict.fromkeys(names or ()))
        counted = [name for centre, names in seen.items() if centre for name in names if name.isdecimal()]
        if len(set(counted)) < len(counted):
            table.doubt(
                "machine", "its numbers recur in several work centres, so they name no machine", "count", "ignore"
            )
        return [
            names if names is not None or centre is None
            else [m for c in centre for m in ([c] if c in self.known else seen.get(c) or [c])]
            for names, centre in zip(named, centres, strict=True)
        ]  # fmt: skip

    def complete(self, used: Iterable[str]) -> None:
        """Without a sheet of machines, they are those of the operations, in natural order."""
        if not self.is_closed:
            self.machines = {name: {} for name in sorted(used, key=lists.natural)}
        limits.require("machines", len(self.machines), limits.MACHINES)
        self.known = {*self.machines, *self.members}

    def owners(self, table: Form, key: str = "machine", *, people: bool = False) -> Iterator[list[str | None]]:
        """The machines of each row, where a blank repeats the row above. None stands for all machines."""
        known = {*self.known, *self.resources, *self.crews} if people else self.known
        for row, listed in enumerate(filled_down(table.names(key))):
            if listed is None or (listed not in known and hours.is_all(listed)):
                yield [None]
                continue
            names = lists.split(listed, known)
            for name in [name for name in names if name not in known] if names else [listed]:
                hint = suggestion(name, sorted(known)) if len(table.faulty) < HINTS else ""
                table.error(row, key, f"unknown machine {shown(name)}{hint}")
            yield [one for name in names if name in known for one in self.each(name)]

    def each(self, name: str) -> list[str]:
        """The machines or resources that a name stands for."""
        return self.members.get(name) or ([name] if name in self.resources else self.crews.get(name)) or [name]

    def arguments(self, name: str) -> dict[str, Any]:
        return self.machines[name] if name in self.machines else self.resources.get(name, {})


def _not_before(arguments: dict[str, Any], span: tuple[Exact, Exact] | None) -> None:
    if span and span[0] > 0:
        arguments.setdefault("unavailable", []).append((0, plain(span[0])))


def _words(table: Form, keys: Iterable[Key]) -> set[str]:
    """Whatever may be a name in some columns."""
    cells = {text for key in keys for text in table.texts(key) if text}
    parts = {part.strip() for cell in cells for part in re.split(r"[|,;/+()\[\]]|^[\d.]+ ?x | [\d.]+ ?x | or ", cell)}
    return (cells | parts) - {""}
