"""A filled example workbook that explains itself."""

from __future__ import annotations

import io
from datetime import date, datetime, time, timedelta
from typing import Any

from ncsea._values.declared import declared
from ncsea.formats._table.meaning.jobs import WEIGHTS
from ncsea.formats._table.meaning.routing import PLAIN
from ncsea.formats._table.printing import Listing, workbook
from ncsea.shop import Machine, Shop

_WHO = "A machine, a group, a person or a tool; or all, for every machine"
_HELP = {
    "Operations": {
        "job": "The order or part. Write it on each row, or once above its rows.",
        "step": "The place of the operation in its job: 1, 2, 3 or 10, 20, 30. Repeat a step for each "
        "machine that can do it.",
        "operation": "A label for people. Two operations of one step run side by side. Optional.",
        "machine": "Where it can run. Put | between machines that take the same time, or write none.",
        "time": "How long the whole lot takes, in the unit of Settings, or as hours and minutes: 1.5 or 1:30.",
        "time a piece": "Multiplied by the job's quantity, and added to the time. Optional.",
        "family": "Decides the changeover before and after it. Optional.",
        "lag": "Time that must pass before the job's next step, for cooling or transport. Optional.",
        "pausable": "Write no if the work must not stop for a night or a break. Optional.",
        "setup": "Working time before the work, with the part there. Optional.",
        "needs": "People and tools beside the machine, "
        "as in: Welder 1|Welder 2 + Crane + 2 x Setters (setup). Optional.",
    },
    "Jobs": {
        "job": "As in Operations. These columns may also stand there.",
        "quantity": "The number of pieces, for a time a piece. Optional.",
        "due from": "Ending before this costs earliness. A date alone is the beginning of that day. Optional.",
        "due to": "Ending after this costs tardiness. A date alone is the end of that day.",
        "release": "The job starts no earlier. Optional.",
        "deadline": "A plan in which the job ends later is not feasible. Optional.",
        "after": "The jobs that must end before this one starts, with | between them. Optional.",
        "tardiness weight": "Overrides the weight in Settings for this job. Optional.",
    },
    "Machines": {
        "machine": "Every machine. With this sheet, a mistyped machine is an error.",
        "group": "A name for several machines, to use in their place. Optional.",
        **{
            key.replace("_", " "): f"{declared(Machine)[key].meaning} Optional."
            for key in ("batch", "initial_family", "cost")
        },
    },
    "People and tools": {
        "name": "A person, a crew, a tool or a crane that operations need.",
        "capacity": "How many of it there are; 1 if blank.",
        "skills": "Names for all who have them, to use under needs. Optional.",
    },
    "Shifts": {
        "machine": f"{_WHO} that has no row of its own.",
        "shift": "Days and hours, such as Mon-Fri 06:00-22:00. A night shift may pass midnight.",
    },
    "Overtime": {"machine": f"{_WHO}.", "from": "When an extra shift begins.", "to": "When it ends."},
    "Downtime": {
        "machine": f"{_WHO}.",
        "from": "When it stops. A date alone, with no end, is that whole day.",
        "to": "When it works again.",
    },
    "Capacities": {
        "name": "A crew or a tool.",
        "from": "When its capacity changes.",
        "to": "When it is as usual again.",
        "capacity": "How many of it there are in between.",
    },
    "Changeovers": {
        "machine": "A machine, or all.",
        "from": "The family of the operation before.",
        "to": "The family of the next.",
        "time": "The working time between them, or forbidden. A pair that is not listed needs none.",
    },
    "Transport": {
        "from": "The machine of a step.",
        "to": "The machine of the next.",
        "time": "The clock time between them, or forbidden. A pair that is not listed needs none.",
    },
    "Stock": {
        "material": "What operations take or make.",
        "stock": "What there is when the plan begins.",
        "at": "When a delivery arrives.",
        "quantity": "What it brings.",
    },
    "Holidays": {"date": "A day on which no shift begins."},
    "Settings": {
        "setting": "The start of the plan, the unit of times, and the weights: what a unit early or late costs.",
        "value": "The unit is second, minute, hour or day.",
    },
}
# Columns that most shops do without, which the help only names.
_FURTHER = {
    "Operations": {
        **{
            name: field.meaning + " Write yes or no." * (field.kind == "flag")
            for key, field in PLAIN.items()
            if (name := key.replace("_", " ")) not in _HELP["Operations"]
        },
        "follows": "The steps of its job that it waits for, as in 10|20, or none; by default the step before.",
        "step after": "Other jobs or their steps that it waits for, perhaps with a lag: Boom step 20 + 1.",
        "step release": "The step starts no earlier.",
        "step deadline": "A plan in which the step ends later is not feasible.",
        "same machine as": "An earlier step of its job, whose machine it must use.",
        "split": "Write yes to share the lot among the step's machines, or the number of lots.",
        "takes": "The materials that it takes at its start: 2 x Plate + Bolt.",
        "makes": "The materials that it makes at its end.",
        "pin machine": "The machine on which it must run.",
        "pin start": "When it must start.",
        "route": "Names the ways in which a job can be made. One of them is taken.",
        "route cost": "Added to the penalty if this route is taken.",
    },
    "Jobs": {
        "product": "With it, Operations holds one routing for each product, and each order uses its product's.",
        "priority": "1 is the most urgent; or low, normal, high and urgent. It weighs the job's lateness.",
        **{
            name: declared(Shop)[key].meaning for key in WEIGHTS if (name := key.replace("_", " ")) not in _HELP["Jobs"]
        },
    },
    "Machines": {"count": "How many like machines there are.", "efficiency": "Times on it are divided by this."},
}
_OPERATIONS = [
    ("Boom", 10, "cut", "Saw 1", 5, None, "steel"),
    ("Boom", 10, "cut", "Saw 2", 7),
    ("Boom", 20, "weld", "Weld 1|Weld 2", 14, None, None, None, None, None, "welding"),
    ("Boom", 30, "anneal", "Furnace", 9, None, None, 6, "no"),
    ("Boom", 40, "bore", "Mill", "6:30", None, "steel"),
    ("Stick", 10, "cut", "Saw 1|Saw 2", 4, None, "steel"),
    ("Stick", 20, "weld", "Weld 1", 10, None, None, None, None, None, "welding"),
    ("Stick", 20, "weld", "Weld 2", 12),
    ("Stick", 30, "bore", "Mill", 5, None, "steel"),
    ("Bucket", 10, "cut", "Saw 1", 6, None, "alloy"),
    ("Bucket", 20, "weld", "Weld 1|Weld 2", 16, None, None, None, None, None, "welding"),
    ("Bucket", 30, "anneal", "Furnace", 8, None, None, 4, "no"),
    ("Bucket", 40, "drill", "Mill", 3, None, "alloy"),
    ("Teeth", 10, "cut", "Saw 1|Saw 2", None, 0.25, "alloy"),
    ("Teeth", 20, "mill", "Mill", 1, 0.5, "alloy"),
    ("Teeth", 30, "harden", "Furnace", 5, None, None, None, "no"),
    ("Cab", 10, "cut", "Saw 2", 3, None, "steel"),
    ("Cab", 20, "weld", "Weld 1|Weld 2", 9, None, None, None, None, None, "welding"),
    ("Front end", 10, "fit", "Weld 1|Weld 2", 8, None, None, None, None, 1, "welding + Crane (setup)"),
    ("Front end", 20, "line bore", "Mill", 4, None, "steel"),
]


def book(today: date) -> bytes:
    """The example, dated from the Monday after `today`."""
    monday = today + timedelta(7 - today.weekday())

    def day(number: int, hour: int | None = None) -> date:
        found = monday + timedelta(number)
        return found if hour is None else datetime.combine(found, time(hour))

    rows: dict[str, list[Any]] = {
        "Operations": _OPERATIONS,
        "Jobs": [
            ("Boom", None, day(2), day(2)),
            ("Stick", None, day(1), day(2, 12)),
            ("Bucket", None, day(3), day(3)),
            ("Teeth", 12, day(4), day(4), day(1)),
            ("Cab", None, day(8), day(9)),
            ("Front end", None, day(4), day(7), None, day(11), "Boom|Stick", 3),
        ],
        "Machines": [(name,) for name in ("Saw 1", "Saw 2", "Weld 1", "Weld 2", "Furnace", "Mill")],
        "People and tools": [("Welder 1", None, "welding"), ("Welder 2", None, "welding"), ("Crane",)],
        "Shifts": [
            ("all", "Mon-Fri 06:00-22:00"),
            ("Furnace", "Mon-Fri 14:00-06:00"),
            ("Welder 2", "Mon-Fri 06:00-14:00"),
        ],
        "Downtime": [("Mill", day(2, 6), day(2, 10))],
        "Changeovers": [("all", "steel", "alloy", 1), ("all", "alloy", "steel", 0.5)],
        "Holidays": [(day(10),)],
        "Settings": [
            ("name", "Example (generated)"),
            ("start", day(0, 6)),
            ("unit", "hour"),
            ("earliness weight", 0.1),
            ("tardiness weight", 1),
            *((key.replace("_", " "),) for key in declared(Shop) if key.endswith("_weight") and not getattr(Shop, key)),
            ("penalty limit",),
        ],
    }
    title = [
        "How to use this workbook",
        "Replace the example with your own work, then run:  ncsea solve shop.xlsx -o plan.xlsx --report plan.html",
        "To see how it is read:  ncsea inspect shop.xlsx",
        "Only Operations is needed, with job, machine and time. Delete any other sheet or column that you do not use.",
    ]
    explained = [
        (sheet, column, text + " Add the column if you need it." * (column not in tips))
        for sheet, tips in _HELP.items()
        for column, text in (tips | _FURTHER.get(sheet, {})).items()
    ]
    out = io.BytesIO()
    with workbook(out) as sheets:
        sheets.add(Listing("Help", ["sheet", "column", "meaning"], explained, title))
        for name, tips in _HELP.items():
            padded = [(*row, *[None] * (len(tips) - len(row))) for row in rows.get(name, [])]
            sheets.add(Listing(name, list(tips), padded, tips=tips))
    return out.getvalue()
