"""An account of what a reader took each sheet and column for."""

from __future__ import annotations

from collections.abc import Iterator

from ncsea._values import derived
from ncsea.errors import shown
from ncsea.formats._inspection import NOT_UNDERSTOOD, Inspection, suspicions
from ncsea.formats._table.columns import Reader
from ncsea.formats._table.grid import letters, some
from ncsea.formats._table.mapping import IGNORE
from ncsea.formats._table.meaning.form import Form
from ncsea.shop import Shop

_NAMES = {
    "lot_time": "time",
    "done": "status",
    "other_machine": "alternative machine",
    "other_time": "alternative time",
}


def of(reader: Reader, shop: Shop | None, error: str | None) -> Inspection:
    tables = [table for table in reader.tables if isinstance(table, Form)]
    roles = {"": NOT_UNDERSTOOD, IGNORE: "not used", "help": "not used"}
    named = {str(sheet.name) for sheet in reader.sheets if sheet.name is not None}
    unused = [name for name in reader.meanings.given if name not in reader.meanings.used]
    absent = [f"a meaning was given for what the file does not have: {some(unused)}"] * bool(unused)
    return Inspection(
        shop=shop,
        error=error,
        sheets={name: roles.get(role, role.replace("_", " ")) for name, role in reader.roles.items() if name in named},
        columns=[
            (t.sheet.name, letters(c), t.heading(c), meaning) for t in tables for c, meaning in _meanings(t).items()
        ],
        example=list(_example(tables[0], shop)) if shop and tables else [],
        notes=[*reader.problems.notes, *absent, *(suspicions(shop) if shop else ())],
        mapping=reader.meanings.given,
    )


def _meanings(table: Form) -> dict[int, str]:
    found = {
        c: "not used" if table.is_closed else NOT_UNDERSTOOD for c, cell in enumerate(table.header) if cell is not None
    }
    found |= dict.fromkeys(table.passed, "not used") | dict.fromkeys(table.ignored, "ignored, as you said")
    keys: dict[int, list[str]] = {}
    for name, column in table.columns.items():
        key = name.rstrip("0123456789").strip()
        keys.setdefault(column, []).append(_NAMES.get(key, key).replace("_", " "))
    found |= {column: " and ".join(dict.fromkeys(names)) for column, names in keys.items()} | table.told
    for column in keys:
        timed = any(word in found[column] for word in ("time", "setup", "lag", "rate", "to"))
        if timed and (unit := table.units.get(column)):
            found[column] += (
                f", pieces a {unit}".replace("a hour", "an hour") if found[column] == "rate" else f", in {unit}s"
            )
        found[column] += ", as you said" * (column in table.mapped)
    return dict(sorted(found.items()))


def _example(table: Form, shop: Shop) -> Iterator[str]:
    if table.sample is None:
        return
    name, route, position = table.sample
    job = next(job for job in shop.jobs if job.name == name)
    operation = dict(derived.routes(job))[route][position - 1]
    cells = [(table.heading(c), table.texts(c)[0]) for c in sorted(set(table.columns.values()))]
    yield f"Row {table.rows[0] + table.sheet.first}: " + ", ".join(
        f"{h} {shown(cell)}" for h, cell in cells[:30] if cell
    )
    yield f"is job {shown(name)}{f', route {shown(route)}' * bool(route)}, step {operation.number or position:g}" + (
        f", {shown(operation.name)}" * bool(operation.name)
    )
    yield from (f"with {text}" for text in table.sums)
    unit = f" {shop.unit}s" * bool(shop.unit)
    for n, machine in enumerate([*operation.times][:5] or [None]):
        time, setup = derived.time_on(operation, machine), derived.setup_on(operation, machine)
        length = f"{setup:g} of setup + {time:g} of work = {setup + time:g}" if setup else f"{time:g}"
        yield f"{'or' if n else 'and takes'} {length}{unit} on {shown(machine) if machine else 'no machine'}"
    for need in operation.needs:
        choice = " or ".join(map(shown, need.one_of))
        yield f"and needs {need.amount:g} of {choice}{' for its setup' * bool(need.during)}"
    if job.due_window:
        begin, end = (f"{shop.date(time):%Y-%m-%d %H:%M}" if shop.start else f"{time:g}" for time in job.due_window)
        yield f"The job is due {f'at {end}' if begin == end else f'from {begin} to {end}'}."
