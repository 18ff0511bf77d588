"""From gathered steps to operations."""

from __future__ import annotations

from collections.abc import Iterator
from fractions import Fraction
from typing import Any

from ncsea._values import clock
from ncsea._values.numbers import plain
from ncsea.errors import InputError, shown
from ncsea.formats._table.meaning.facts import Step
from ncsea.formats._table.meaning.links import Names
from ncsea.formats._table.meaning.plant import Plant
from ncsea.formats._table.meaning.routing import PLAIN
from ncsea.formats._table.values import Exact
from ncsea.shop import Link, Need, Operation, Pin


class Builder:
    """Makes the operations of each route, and notes what a planner may not expect of them."""

    def __init__(self, names: Names, plant: Plant) -> None:
        self._names, self._table, self._plant = names, names.table, plant
        self._noted: dict[str, list[int]] = {}
        self._stretches: dict[str | None, float] = {}

    def route(self, steps: list[Step]) -> list[Operation]:
        """Without the steps whose rows have an error."""
        counted = all(step.place == n for n, step in enumerate(steps, 1)) and not any(s.shares for s in steps)
        own = "own_number" in self._table and any("own_number" in step.facts for step in steps)
        numbered = "step" in self._table and not counted and not own
        followed = {other for step in steps for other in step.waits or ()} if "lag" in self._table else set()
        found: list[Operation] = []
        for step in steps:
            try:
                found += self._operations(step, steps, plain(step.place) if numbered else None)
            except InputError as error:
                if step.times:
                    self._table.fault(step.row, None, str(error))
            if step not in followed and "lag" in step.facts and step.facts["lag"].value:
                self._note(step, "a lag after a job's last step delays nothing; for that, add a step with no machine")
        return found

    def finish(self) -> None:
        for text, rows in self._noted.items():
            if not self._table.reader.written:
                self._table.note_rows(rows, text)

    def _note(self, step: Step, text: str) -> None:
        self._noted.setdefault(text, []).append(step.row)

    def _operations(self, step: Step, steps: list[Step], number: float | None) -> Iterator[Operation]:
        table, row = self._table, step.row
        given = self._arguments(step, steps) if step.facts else {}
        if step.name is not None:
            given["name"] = step.name
        if number is not None:
            given["number"] = number
        if step.links:
            given["after"] = [
                Link(job, position, plain(lag))
                for job, other, lag in step.links
                for position in (other.positions if other else [None])
            ]
        follows = sorted(position for other in step.waits or () for position in other.positions)
        if any(setup for _, setup in step.times.values()):
            setups = {machine: table.held(setup, row, "setup") for machine, (_, setup) in step.times.items()}
            alike = len(set(setups.values())) == 1
            given["setup"] = max(setups.values()) if alike else {m: setup for m, setup in setups.items() if setup}
        elif None not in step.times and not any(time for time, _ in step.times.values()):
            self._note(step, "a step of no time still waits until its machine is free; one with no machine would not")
        if given.get("pausable") is False and "unattended" not in table and self._outlasts_shifts(step):
            self._note(
                step, "it may not pause and is longer than any shift, so it starts in one and runs on unattended"
            )
            given["unattended"] = True
        shares: tuple[Exact, ...] = step.shares or (1,)
        for position, share in zip(step.positions, shares, strict=True):
            times: Any = {m: table.held(time * share, row, None) for m, (time, _) in step.times.items()}
            own: dict[str, Any] = given if position == 1 or follows == [position - 1] else given | {"follows": follows}
            for key in ("takes", "makes") if step.facts else ():
                if key in own:
                    own = own | {key: {name: table.held(n * share, row, key) for name, n in own[key].items()}}
            yield Operation(time=times[None], **own) if None in times else Operation(times, **own)

    def _arguments(self, step: Step, steps: list[Step]) -> dict[str, Any]:
        facts = {key: fact.value for key, fact in step.facts.items()}
        found: dict[str, Any] = {
            key: plain(v) if isinstance(v, Fraction) else v for key, v in facts.items() if key in PLAIN
        }
        if facts.get("no_wait"):
            found.setdefault("max_lag", found.get("lag", 0))
        for key, cell, end in (("release", "step_release", 0), ("deadline", "step_deadline", 1)):
            found |= {key: plain(facts[cell][end])} if cell in facts else {}
        found |= {"number": plain(facts["own_number"])} if "own_number" in facts else {}
        found |= {"transfer_lots": int(facts["transfer_quantity"])} if "transfer_quantity" in facts else {}
        machine, start = facts.get("pin_machine"), facts.get("pin_start")
        if start and machine is None and len(step.times) == 1:
            (machine,) = step.times
        if start or machine:
            found["pin"] = Pin(machine, start and plain(start[0]))
        if "same_machine_as" in facts:
            found["same_machine_as"] = self._earlier(step, steps, facts["same_machine_as"])
        if "needs" in facts:
            found["needs"] = [
                Need(
                    n.one_of,
                    plain(n.amount),
                    during=n.during,
                    same_as=n.same_as and self._earlier(step, steps, n.same_as),
                )
                for n in facts["needs"]
            ]
        for key, cells in (("takes", ("takes", "material")), ("makes", ("makes",))):
            for name, amount in (pair for cell in cells for pair in facts.get(cell, ())):
                found.setdefault(key, {})[name] = found.get(key, {}).get(name, 0) + amount
        return found

    def _earlier(self, step: Step, steps: list[Step], token: str) -> int:
        found = self._names.within(steps, token, machines=False)
        if len(found) != 1 or found[0].position >= step.position or found[0].shares:
            raise InputError(f"{shown(token)} is not one earlier step of this job")
        return found[0].position

    def _outlasts_shifts(self, step: Step) -> bool:
        if self._table.reader.written or self._table.reader.unit is None:
            return False
        for machine in step.times.keys() - self._stretches.keys():
            given = self._plant.machines.get(machine or "", {})
            shifts = () if given.get("overtime") else given.get("shifts")
            longest = clock.Week(shifts).longest if shifts else float("inf")
            self._stretches[machine] = longest / clock.UNITS[self._table.reader.unit]
        return bool(step.times) and all(time + setup > self._stretches[m] for m, (time, setup) in step.times.items())
