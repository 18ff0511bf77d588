"""Plans a week of shifts. On Tuesday a mill breaks down and a rush order comes in, so it replans."""

from dataclasses import replace
from datetime import datetime

import ncsea
from ncsea import Job, Machine, Operation, Shop

MONDAY = datetime(2027, 3, 1)
TWO_SHIFTS = "Mon-Fri 06:00-22:00"
CHANGEOVERS = {"steel": {"alloy": 1.5}, "alloy": {"steel": 0.5}}


def due(day):
    """The second shift of a day, in hours since Monday began; Monday is day 0."""
    return 24 * day + 14, 24 * day + 22


def part(name, metal, hours, day):
    """Cut, milled, hardened in one unbroken firing, left to cool, and painted."""
    steps = [
        Operation({"Saw": 2}, name="cut"),
        Operation({"Mill 1": hours, "Mill 2": hours + 1}, name="mill", family=metal),
        Operation({"Furnace": 4}, name="harden", pausable=False, lag=6),
        Operation({"Paint shop": 2}, name="paint"),
    ]
    return Job(name, steps, due_window=due(day))


def show(shop, schedule):
    for job in shop.jobs:
        end = max(a.end for a in schedule.operations if a.job == job.name)
        opens, closes = job.due_window
        verdict = "early" if end < opens else "late" if end > closes else "on time"
        print(f"  {job.name:10} ends {shop.date(end):%a %H:%M}, {verdict}")


shop = Shop(
    [
        Machine("Saw", shifts=[TWO_SHIFTS]),
        Machine("Mill 1", shifts=[TWO_SHIFTS], setups=CHANGEOVERS),
        Machine("Mill 2", shifts=[TWO_SHIFTS], setups=CHANGEOVERS),
        Machine("Furnace", shifts=[TWO_SHIFTS]),
        Machine("Paint shop", shifts=["Mon-Fri 07:00-16:00"]),
    ],
    [
        part("Boom", "steel", 12, day=2),
        part("Stick", "steel", 9, day=2),
        part("Bucket", "alloy", 10, day=3),
        part("Sheave", "alloy", 5, day=1),
        part("Drum", "steel", 14, day=3),
        part("Hub", "alloy", 7, day=2),
        part("Frame", "steel", 13, day=4),
        Job("Front end", [Operation({"Paint shop": 5})], after=["Boom", "Stick", "Bucket"], due_window=due(4)),
    ],
    start=MONDAY,
    unit="hour",
)

plan = ncsea.solve(shop, time_limit=0.5, seed=1).recommended
print(f"The plan ends on {shop.date(plan.makespan):%A at %H:%M}, with a penalty of {plan.penalty:g}.")
show(shop, plan)

# Tuesday, 10:00: Mill 1 is down until Wednesday noon, and a shaft must be ready by Thursday evening.
now = datetime(2027, 3, 2, 10)
repair = (shop.time(now), shop.time(datetime(2027, 3, 3, 12)))
rush = replace(part("Rush shaft", "alloy", 6, day=3), deadline=due(3)[1], tardiness_weight=5)
changed = replace(
    shop,
    machines=[replace(m, unavailable=[repair]) if m.name == "Mill 1" else m for m in shop.machines],
    jobs=[*shop.jobs, rush],
)

result = ncsea.replan(changed, plan, now, time_limit=0.5, seed=1)
new = result.recommended
print(f"\nThe new plan ends on {shop.date(new.makespan):%A at %H:%M}, with a penalty of {new.penalty:g}.")
show(changed, new)
for note in result.notes:
    print("Note:", note)

print("\nWhat changes on the floor:")
for change in result.changes(new):
    places = [
        f"{a.machine}, {shop.date(a.start):%a %H:%M} to {shop.date(a.end):%a %H:%M}" if a else "-"
        for a in (change.before, change.after)
    ]
    print(f"  {change.kind:8}{change.job}, step {change.step}: {' => '.join(places)}")

assert result.feasible
assert not ncsea.reference.check_result(changed, result)
