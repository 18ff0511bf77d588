"""A plan read back from a table, perhaps after it was edited by hand."""

from __future__ import annotations

from ncsea import reference
from ncsea._values.numbers import plain
from ncsea.errors import InputError
from ncsea.formats._table import vocabulary
from ncsea.formats._table.columns import Reader, Table, filled_down
from ncsea.formats._table.grid import trimmed
from ncsea.result import Assignment, Result, Schedule
from ncsea.shop import Shop

_NEEDED = ("job", "step", "machine", "start", "end")


def read(reader: Reader, shop: Shop) -> Result:
    """The one schedule in the sheet 'Operations'. Its makespan and penalty are worked out, not read."""
    named = [sheet for sheet in reader.sheets if vocabulary.folded(sheet.name) == "operations"]
    if not named and len(reader.sheets) > 1:
        raise InputError("the workbook has no sheet 'Operations'")
    table = Table((named or reader.sheets)[0], vocabulary.PLAN, reader)
    if "start" not in table and vocabulary.count_known(table.header, vocabulary.ROUTING) > len(table.columns):
        raise InputError("this is a shop, where a plan is expected")
    table.require(*_NEEDED)
    reader.problems.settle()
    # Cells are trimmed, and a shop's names need not be.
    jobs, machines = ({trimmed(item.name): item.name for item in items} for items in (shop.jobs, shop.machines))
    cells = zip(
        filled_down(table.names("job")), table.numbers("step"), table.names("machine"), table.spans("start"),
        table.spans("end"), strict=True,
    )  # fmt: skip
    operations = []
    for row, (job, step, machine, start, end) in enumerate(cells):
        if job is None or step is None or machine is None or start is None or end is None:
            key = _NEEDED[[job, step, machine, start, end].index(None)]
            if row not in table.faulty:
                table.error(row, key, f"the {key} is missing")
        elif step.denominator != 1 or step < 1:
            table.error(row, "step", "a step is a whole number, from 1 within its job")
        else:
            names = jobs.get(job, job), machines.get(machine, machine)
            operations.append(Assignment(names[0], int(step), names[1], plain(start[0]), plain(end[0])))
    now = next((plain(span[0]) for span in table.spans("replanned_at") if span), None)
    table.spare.clear()
    table.finish()
    reader.problems.settle()
    past = None if now is None else Schedule(makespan=0, penalty=0, operations=[a for a in operations if a.start < now])
    score = reference.measure(shop, operations, now=now, previous=past)
    schedule = Schedule(makespan=score.makespan, penalty=score.penalty, feasible=score.feasible, operations=operations)
    return Result([schedule], shop=shop, now=now, previous=past)
