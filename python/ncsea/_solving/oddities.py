"""Where reported work or an edited plan departs from the shop. Facts win and edits may not, so both are told."""

from __future__ import annotations

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from functools import cache

from ncsea._solving.actuals import Report, length, named
from ncsea._solving.diagnosis import Wording
from ncsea._solving.followed import Key, Ways, operation_of
from ncsea._values import calendars, derived
from ncsea.errors import shown
from ncsea.result import Assignment
from ncsea.shop import Shop


def oddities(
    shop: Shop, ways: Ways, standing: Mapping[Key, Assignment], reports: Mapping[Key, Report], now: float
) -> Iterator[str]:
    """A note for each report that is out of order, off shift, overdue or beside other work on its machine."""
    when, machines = Wording(shop).when, {machine.name: machine for machine in shop.machines}

    @cache
    def breaks(machine: str) -> list[tuple[float, float]]:
        return list(calendars.merged(shop.breaks(machines[machine], now + 1)))

    def rests(machine: str, time: float, *, ending: bool) -> bool:
        begun = bisect_right(breaks(machine), (time, time if ending else float("inf")))
        return time >= 0 and begun > 0 and (breaks(machine)[begun - 1][1] > time)

    for key, report in reports.items():
        row, listed = standing[key], ways[key[0], report.row.route]
        name, operation = named(ways, row), listed[row.step - 1]
        for step in derived.predecessors(operation, row.step):
            before = standing.get((row.job, step))
            other = named(ways, row._replace(step=step)).rpartition(", ")[2]
            if before is None:
                yield f"{name} has begun out of order: {other} has not, and is still planned"
            elif row.start < before.end and listed[step - 1].transfer_lots == 1:
                yield f"{name} began out of order, at {when(row.start)}, before {other} had ended"
        if row.machine is not None:
            if rests(row.machine, row.start, ending=False):
                yield f"{name} began at {when(row.start)}, when {shown(row.machine)} was off shift or down"
            elif report.end is not None and not operation.unattended and rests(row.machine, row.end, ending=True):
                yield f"{name} ended at {when(row.end)}, when {shown(row.machine)} was off shift or down"
        if report.end is None and report.remaining is None and row.end == now:
            yield f"{name} is still running but has had its time, and is taken to end now; give its remaining work"
    lines = defaultdict(list)
    for row in standing.values():
        if row.machine is not None and not machines[row.machine].batch:
            lines[row.machine].append(row)
    for machine, line in lines.items():
        line.sort(key=lambda row: (row.start, row.end))
        last = line[0]
        for row in line[1:]:
            if row.start < last.end and (row[:2] in reports or last[:2] in reports):
                yield f"{named(ways, row)} began on {shown(machine)} while {named(ways, last)} was running there"
            last = max(last, row, key=lambda row: row.end)


def vain_edits(shop: Shop, ways: Ways, waiting: Iterable[Assignment]) -> Iterator[str]:
    """A note for each row of work to come that is on a machine which cannot do it, or lasts longer than it takes."""
    when, rows = Wording(shop).when, list(waiting)
    machines, resources = {m.name: m for m in shop.machines}, {r.name: r for r in shop.resources}
    until = max((row.end for row in rows), default=0)

    @cache
    def breaks(machine: str | None, *staff: str) -> list[tuple[float, float]]:
        owners = [machines.get(machine or ""), *map(resources.get, staff)]
        return calendars.merged(pause for owner in owners if owner for pause in shop.breaks(owner, until))

    for row in rows:
        if (operation := operation_of(ways, row)) is None:
            continue
        if row.machine not in (operation.times or [None]):
            yield f"{named(ways, row)} is planned on {shown(row.machine)}, which is not among its machines, and moves"
        elif (spare := row.end - row.start - length(operation, row.machine)) > 1e-6:
            pauses = breaks(row.machine, *row.resources)
            within = pauses[max(0, bisect_right(pauses, (row.start,)) - 1) : bisect_right(pauses, (row.end,))]
            spare -= sum(max(0, min(end, row.end) - max(begin, row.start)) for begin, end in within)
            if spare > 1e-6 and not (row.machine and machines[row.machine].batch):
                yield (
                    f"{named(ways, row)} is planned to end at {when(row.end)}, but takes less time; "
                    "to give it more, change its time in the shop"
                )
