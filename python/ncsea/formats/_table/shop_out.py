"""From a shop to tables."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import pairwise
from typing import Any

from ncsea._values import derived
from ncsea._values.declared import declared
from ncsea.formats import _json
from ncsea.formats._table.meaning.hours import unmistakable
from ncsea.formats._table.meaning.jobs import WEIGHTS
from ncsea.formats._table.meaning.lists import natural
from ncsea.formats._table.meaning.routing import PLAIN
from ncsea.formats._table.printing import Listing, dated
from ncsea.shop import Job, Machine, Material, Need, Operation, Pin, Resource, Shop

Columns = dict[str, Sequence[Any]]

_FIRST = ("job", "route", "step", "operation", "machine", "time", "setup")
_LAST = (
    "needs", "follows", "step after", "step release", "step deadline", "same machine as", "takes", "makes",
    "pin machine", "pin start", "own number", "route cost",
)  # fmt: skip
_LIKE_A_LIST = re.compile(r"[,;/+&\[({、，；或和\n]| (?:or|oder|ou|o|and|und|et|y) ", re.IGNORECASE)  # noqa: RUF001


def sheets(shop: Shop) -> list[Listing]:
    """All of a shop, leaving out the sheets that would be empty."""
    machines, resources = shop.machines, shop.resources
    workers: list[Machine | Resource] = [*machines, *resources]
    who = "who" if resources else "machine"

    def intervals(name: str, key: str, *more: str) -> Listing:
        rows = [(worker.name, *row) for worker in workers for row in getattr(worker, key, ())]
        columns: Columns = {k: [row[n] for row in rows] for n, k in enumerate((who, "from", "to", *more))}
        dates = {"from": dated(shop, columns["from"]), "to": dated(shop, columns["to"], ends=True)}
        return Listing.of(name, columns | dates)

    settings = {
        key.replace("_", " "): getattr(shop, key)
        for key, field in declared(Shop).items()
        if field.kind in ("label", "amount", "limit", "date", "unit") and (field.default != 0 or getattr(shop, key))
    }
    changeovers = [(m.name, *row) for m in machines for row in _matrix(m.setups)]
    stock = [
        (m.name, *row) for m in shop.materials for row in [(m.stock, None, None), *((None, *d) for d in m.deliveries)]
    ]
    held: Columns = {key: [row[n] for row in stock] for n, key in enumerate(("material", "stock", "at", "quantity"))}
    listings = [
        _listing("Operations", _routing(shop, listed=True)),
        Listing.of("Jobs", {"job": [job.name for job in shop.jobs], **_jobs(shop)}),
        Listing.of(
            "Machines", {"machine": [m.name for m in machines], **_plain(machines, "batch", "initial_family", "cost")}
        ),
        Listing("People and tools", ["name", "capacity"], [(r.name, r.capacity) for r in resources]),
        Listing("Shifts", [who, "shift"], [(w.name, unmistakable(shift)) for w in workers for shift in w.shifts]),
        intervals("Overtime", "overtime"),
        intervals("Downtime", "unavailable"),
        intervals("Capacities", "capacities", "capacity"),
        Listing("Changeovers", ["machine", "from", "to", "time"], changeovers),
        Listing("Transport", ["from", "to", "time"], list(_matrix(shop.transport))),
        Listing.of("Stock", held | {"at": dated(shop, held["at"])}),
        Listing("Holidays", ["date"], [[day] for day in shop.holidays]),
        Listing("Settings", ["setting", "value"], [*settings.items(), ("version", _json.VERSION)]),
    ]
    return [listing for listing in listings if listing.rows]


def one_table(shop: Shop) -> Listing:
    """The routing, with each job's own columns on its first row and the unit in the heading of the times."""
    columns = _routing(shop, listed=False)
    jobs = columns["job"]
    index = {job.name: j for j, job in enumerate(shop.jobs)}
    firsts = [index[job] if row == 0 or job != jobs[row - 1] else None for row, job in enumerate(jobs)]
    columns |= {key: [None if j is None else cells[j] for j in firsts] for key, cells in _jobs(shop).items()}
    listing = _listing("", columns)
    units = {key: f"{key} ({shop.unit}s)" for key in ("time", "setup") if shop.unit}
    return replace(listing, header=[units.get(key, key.replace(" ", "_")) for key in listing.header])


def flattened(shop: Shop) -> tuple[Shop, list[str]]:
    """What one table holds of a shop, and what it does not. The shop's weights become each job's."""
    operations = derived.operations(shop)
    used = {name for operation in operations for name in operation.times}
    needed = sorted({name for o in operations for need in o.needs for name in need.one_of}, key=natural)
    made = sorted({name for operation in operations for name in operation.makes})
    lost, dropped, jobs = list[str](), dict[str, Any](), shop.jobs
    if set(shop.resources) != set(map(Resource, needed)):
        lost.append("resources")
        dropped["needs"], needed = (), []
    if set(shop.materials) != set(map(Material, made)):
        lost.append("materials")
        dropped["takes"], dropped["makes"], made = {}, {}, []
    if dropped:
        jobs = [_changed(job, lambda operation, _: replace(operation, **dropped)) for job in jobs]
    for key in WEIGHTS:
        if getattr(shop, key) != declared(Shop)[key].default:
            own = {key: getattr(shop, key)}
            jobs = [replace(job, **own) if getattr(job, key) is None else job for job in jobs]
    held = Shop(sorted(used, key=natural), jobs, unit=shop.unit, resources=needed, materials=made)
    plantwide = ("start", "holidays", "penalty_limit", "transport", "changeover_weight")
    lost += [key for key in plantwide if getattr(shop, key) != getattr(held, key)]
    lost += [key for key in declared(Machine) if key != "name" and any(key in vars(m) for m in shop.machines)]
    return held, lost + ["machines without work"] * (len(used) < len(shop.machines))


def essence(shop: Shop) -> Shop:
    """The shop as a table gives it back: what can be said in two ways is said in one."""

    def operation(o: Operation, step: int) -> Operation:
        changes: dict[str, Any] = {}
        if o.follows is not None and list(o.follows) == [step - 1] * (step > 1):
            changes["follows"] = None
        if isinstance(o.setup, Mapping):
            alike = len({o.setup.get(name, 0) for name in o.times}) == 1
            changes["setup"] = max(o.setup.values()) if alike else {m: time for m, time in o.setup.items() if time}
        if o.pin and o.pin.machine is None and len(o.times) == 1:
            changes["pin"] = Pin(next(iter(o.times)), o.pin.start)
        return replace(o, **changes) if changes else o

    def rows(matrix: Mapping[str, Mapping[str, float | None]]) -> dict[str, Mapping[str, float | None]]:
        return {name: row for name, row in matrix.items() if row}

    changed = not derived.used(shop).isdisjoint(("operation.follows", "operation.setup", "operation.pin"))
    return replace(
        shop,
        machines=[replace(m, setups=rows(m.setups), shifts=list(map(unmistakable, m.shifts))) for m in shop.machines],
        resources=[replace(r, shifts=list(map(unmistakable, r.shifts))) for r in shop.resources],
        jobs=[_changed(job, operation) for job in shop.jobs] if changed else shop.jobs,
        transport=rows(shop.transport),
    )


def _changed(job: Job, change: Callable[[Operation, int], Operation]) -> Job:
    def each(operations: Sequence[Operation]) -> list[Operation]:
        return [change(operation, step) for step, operation in enumerate(operations, 1)]

    routes = [replace(route, operations=each(route.operations)) for route in job.routes]
    return replace(job, operations=each(job.operations), routes=routes)


def _listing(name: str, columns: Columns) -> Listing:
    kept = ("job", "step", "operation", "machine", "time")
    used = {key: cells for key, cells in columns.items() if key in kept or any(cell is not None for cell in cells)}
    return Listing.of(name, used, keep=len(used))


def _matrix(matrix: Mapping[str, Mapping[str, float | None]]) -> Iterator[tuple[str, str, float | str]]:
    return ((a, b, "forbidden" if time is None else time) for a, row in matrix.items() for b, time in row.items())


def _plain(records: Sequence[Any], *keys: str) -> Columns:
    return {key.replace("_", " "): [vars(record).get(key) for record in records] for key in keys}


def _numbers(operations: Sequence[Operation]) -> tuple[list[float], bool]:
    """What the column of steps holds, and whether that is the operations' own numbers."""
    places: list[float] = list(range(1, len(operations) + 1))
    own = [operation.number for operation in operations if operation.number is not None]
    fit = len(own) == len(places) and own != places and all(a < b for a, b in pairwise(own))
    return own if fit else places, fit


def _routing(shop: Shop, *, listed: bool) -> Columns:
    """A row for each operation and time. What holds for the whole operation stands on its first row."""
    linked = "operation.after" in derived.used(shop)
    numbers = {job.name: _numbers(job.ways[0].operations)[0] for job in shop.jobs} if linked else {}
    rows: list[tuple[Any, ...]] = []
    traits: dict[str, dict[int, Any]] = {key.replace("_", " "): {} for key in (*PLAIN, *_LAST)}
    for job in shop.jobs:
        for route in job.ways:
            steps, are_own = _numbers(route.operations)
            if job.routes:
                traits["route cost"][len(rows)] = route.cost
            for step, o in zip(steps, route.operations, strict=True):
                for key, cell in _traits(o, steps, are_own, numbers):
                    traits[key][len(rows)] = cell
                by_time: dict[tuple[float, float], list[str]] = (
                    {} if o.times else {(o.time or 0, derived.setup_on(o, None)): ["none"]}
                )
                for machine, time in o.times.items():
                    by_time.setdefault((time, derived.setup_on(o, machine)), []).append(machine)
                for (time, setup), machines in by_time.items():
                    for cell in machines if any("|" in m for m in machines) else [_choice(machines, listed)]:
                        rows.append((job.name, route.name, step, o.name, cell, time, setup or None))
    columns: Columns = dict(zip(_FIRST, zip(*rows, strict=True), strict=True))
    for key, cells in traits.items():
        if cells:
            column = [cells.get(row) for row in range(len(rows))]
            is_date = key in ("pin start", "step release", "step deadline")
            columns[key] = dated(shop, column, ends=key == "step deadline") if is_date else column
    return columns


def _choice(names: Sequence[str], listed: bool = False) -> str:
    """A bar after a name keeps it from being taken for a list, where no sheet lists the names."""
    return "|".join(names) + "|" * (len(names) == 1 and not listed and bool(_LIKE_A_LIST.search(names[0])))


def _traits(
    o: Operation, steps: list[float], are_own: bool, numbers: Mapping[str, list[float]]
) -> Iterator[tuple[str, Any]]:
    for key, value in vars(o).items():
        if key in PLAIN:
            yield key.replace("_", " "), ("yes" if value else "no") if isinstance(value, bool) else value
        elif key in ("release", "deadline"):
            yield f"step {key}", value
        elif key in ("takes", "makes"):
            yield key, " + ".join(_counted(amount, name) for name, amount in value.items())
        elif key == "pin":
            yield from (("pin machine", value.machine), ("pin start", value.start))
        elif key == "follows":
            yield key, "|".join(str(steps[step - 1]) for step in value) or "none"
        elif key == "same_machine_as":
            yield "same machine as", steps[value - 1]
        elif key == "needs":
            yield key, " + ".join(_need(need, steps) for need in value)
        elif key == "number" and not are_own:
            yield "own number", value
        elif key == "after":
            named = [(k.job if k.step is None else f"{k.job} step {numbers[k.job][k.step - 1]}", k.lag) for k in value]
            yield "step after", "|".join(f"{name} + {lag}" if lag else name for name, lag in named)


def _counted(amount: float, name: str) -> str:
    return name if amount == 1 else f"{amount} x {name}"


def _need(need: Need, steps: list[float]) -> str:
    how = " (setup)" * (need.during is not None) + (f" (as step {steps[need.same_as - 1]})" if need.same_as else "")
    return _counted(need.amount, "|".join(need.one_of)) + how


def _jobs(shop: Shop) -> Columns:
    jobs = shop.jobs
    return {
        "due from": dated(shop, [job.due_window[0] if job.due_window else None for job in jobs]),
        "due to": dated(shop, [job.due_window[1] if job.due_window else None for job in jobs], ends=True),
        "release": dated(shop, [job.release or None for job in jobs]),
        "deadline": dated(shop, [job.deadline for job in jobs], ends=True),
        "after": ["|".join(job.after) or None for job in jobs],
        **_plain(jobs, *WEIGHTS),
    }
