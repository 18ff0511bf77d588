"""After one event: the recommended repair, against the old order pushed later and planning afresh.

The old plan is the recommended one of a longer solve. When a fifth of its work has begun, its busiest machine stops
for a tenth of the makespan, or a rush order arrives: a copy of a job, which must be done as soon as it could be
alone, and half as long again. "Afresh" is the least penalty of `--stability 0` that ends no later than the pushed
plan. "Won" is the share of the penalty between those two that the repair wins back. "Moved" is the share of the
waiting operations that change machine or order.

    python benches/replan.py FOLDER/plant-a.json FOLDER/week.xlsx      without any, a generated shop
"""

import random
from collections import Counter
from dataclasses import replace
from pathlib import Path
from statistics import mean

import harness

import ncsea
from ncsea._solving.followed import Followed
from ncsea._solving.past import Past
from ncsea._solving.plans import start_of
from ncsea._solving.repair import Calm, repair_of


def main():
    flags = harness.parser(__doc__, seconds=2)
    flags.add_argument("shops", nargs="*", type=Path)
    flags.add_argument("--evaluations", type=int, help="for each replanning, in place of --seconds")
    flags.add_argument("--threads", type=int)
    arguments = flags.parse_args()
    shops = {path.stem: ncsea.read(path) for path in arguments.shops} or {"generated": harness.generated(900, 1)}
    events = harness.chosen({"nothing": nothing, "breakdown": breakdown, "rush": rush}, arguments.only)
    harness.header("Shop", "Event", "Pushed", "Afresh", "Repaired", "Won", "Moved", "Moved afresh")
    for name, shop in shops.items():
        plans = [ncsea.solve(shop, seed=seed, **budget(arguments, 3)).recommended for seed in range(arguments.seeds)]
        for event, happen in events.items():
            runs = [compare(shop, plan, happen, seed, budget(arguments)) for seed, plan in enumerate(plans)]
            pushed, afresh, repaired, moved, busy = map(mean, zip(*runs, strict=True))
            won = f"{(pushed - repaired) / (pushed - afresh):.0%}" if pushed > afresh and event != "nothing" else ""
            penalties = (f"{penalty:.1f}" for penalty in (pushed, afresh, repaired))
            harness.row(name, event, *penalties, won, f"{moved:.1%}", f"{busy:.0%}")


def budget(arguments, times=1):
    if arguments.evaluations:
        return {"evaluations": times * arguments.evaluations, "threads": arguments.threads}
    return {"time_limit": times * arguments.seconds, "threads": arguments.threads}


def compare(shop, plan, happen, seed, means):
    """The penalties of pushing, planning afresh and repairing, and the shares that the last two move."""
    now = sorted(row.start for row in plan.operations)[len(plan.operations) // 5]
    today = happen(shop, plan, now, random.Random(seed))
    pushed = push(today, plan, now).recommended
    afresh = harness.verified(today, ncsea.replan(today, plan, now, stability=0, seed=seed, **means), 3)
    repaired = harness.verified(today, ncsea.replan(today, plan, now, seed=seed, **means), 3)
    rival = [afresh.schedules[0], *(s for s in afresh.schedules if s.makespan <= pushed.makespan)][-1]
    calm, busy = repaired.moves(), afresh.moves(rival)
    return pushed.penalty, rival.penalty, repaired.recommended.penalty, *(m.count / m.waiting for m in (calm, busy))


def nothing(shop, plan, now, rng):
    return shop


def breakdown(shop, plan, now, rng):
    load = Counter()
    for row in plan.operations:
        load[row.machine] += max(0, row.end - max(row.start, now)) if row.machine else 0
    return stopped(shop, max(load, key=load.get), now, now + round(0.1 * plan.makespan))


def stopped(shop, name, begin, end):
    """The shop in which a machine is down for a while."""
    machines = [replace(m, unavailable=[*m.unavailable, (begin, end)]) if m.name == name else m for m in shop.machines]
    return replace(shop, machines=machines)


def rush(shop, plan, now, rng):
    job = replace(rng.choice(shop.jobs), name="Rush", release=now, after=(), due_window=None, deadline=None)
    alone = ncsea.solve(replace(shop, jobs=[job]), evaluations=200, seed=0, objective="makespan").knee.makespan
    urgent = replace(
        job, due_window=(now, round(alone + (alone - now) / 2)), tardiness_weight=10 * shop.tardiness_weight
    )
    return replace(shop, jobs=[*shop.jobs, urgent])


def push(shop, plan, now, actuals=None):
    """Every operation keeps its machine and its turn, and starts no earlier than it did. New work goes into the
    gaps, or ahead of the rest if that is better. It is where a repair begins."""
    followed = Followed(shop, plan)
    past = Past(shop, followed, now, actuals, "waiting")
    rest, timetable = past.remainder.shop(), None
    if rest is not None:
        model = past.model.part(rest, past.remainder.open.tolist())
        timetable = repair_of(model, start_of(model, followed.rows), Calm()).choose([], [], 1)[0][0]
    schedule = past.model.schedule(past.remainder.join(timetable))
    return ncsea.Result([schedule], shop=shop, now=now, previous=followed.schedule, actuals=past.actuals)


if __name__ == "__main__":
    main()
