"""A generated month, replanned each morning: repairing, against pushing later and planning afresh.

Orders arrive every day, and some are rush orders. Work takes more or less time than planned, and machines break down.
Each morning the floor reports all that has begun, the shop is replanned, and the reference checks the plan that is
then followed for a day. All three policies meet the same orders, times and breakdowns. "Moved" counts operations
that change machine or order, as a share of those that were waiting.

    python benches/month.py
"""

import random
from dataclasses import replace
from datetime import datetime
from statistics import mean

import harness
from replan import push, stopped

import ncsea
from ncsea import Actual, Job, Machine, Operation, Shop

CELLS = {"Saw": 1, "Lathe": 2, "Mill": 3, "Booth": 1, "QA": 1}
HOURS = {"Saw": (0.5, 2), "Lathe": (2, 7), "Mill": (3, 10), "Booth": (1, 3), "QA": (0.5, 1)}
FAMILIES = ("steel", "alu", "inox")
DAY, QUARTER = 24, 0.25
POLICIES = {
    "pushed later": lambda shop, plan, now, actuals, means: push(shop, plan, now, actuals),
    "afresh": lambda shop, plan, now, actuals, means: ncsea.replan(
        shop, plan, now, actuals=actuals, stability=0, **means
    ),
    "repaired": lambda shop, plan, now, actuals, means: ncsea.replan(shop, plan, now, actuals=actuals, **means),
}


def main():
    flags = harness.parser(__doc__, seconds=1)
    flags.add_argument("--days", type=int, default=28, help="of arriving orders (%(default)s)")
    flags.add_argument("--evaluations", type=int, help="for each replanning, in place of --seconds")
    flags.add_argument("--threads", type=int)
    arguments = flags.parse_args()
    budget = {"evaluations": arguments.evaluations} if arguments.evaluations else {"time_limit": arguments.seconds}
    harness.header("Policy", "Orders", "Late", "Hours late", "Moved each day", "On the worst day", "Plans checked")
    for name, policy in harness.chosen(POLICIES, arguments.only).items():
        means = [budget | {"seed": seed, "threads": arguments.threads} for seed in range(arguments.seeds)]
        orders, late, hours, moved, checked = zip(*(live(policy, arguments.days, m) for m in means), strict=True)
        shares = f"{mean(mean(days) for days in moved):.1%}", f"{max(map(max, moved)):.0%}"
        harness.row(name, *(f"{mean(values):.1f}" for values in (orders, late, hours)), *shares, sum(checked))


def live(policy, days, means):
    """The orders, the late ones, their hours, the share moved on each day, and the plans that passed the check."""
    rng, shares = random.Random(means["seed"]), []
    shop = plant([order(rng, f"Order {n}", 0) for n in range(1, 26)])
    plan, floor, now = ncsea.solve(shop, **means).recommended, Floor(means["seed"]), 0
    while True:
        floor.work(shop, plan, now, now + DAY)
        now += DAY
        if now >= days * DAY and floor.has_finished(shop):
            break
        if shop.date(now).weekday() < 5:
            shop = news(shop, rng, now) if now < days * DAY else shop
            result = policy(shop, plan, now, floor.report(), means)
            plan, moves = result.recommended, result.moves()
            if faults := ncsea.reference.check(shop, plan, now=now, previous=result.previous, actuals=result.actuals):
                raise SystemExit(f"{shop.date(now)}: {faults[0]}")
            shares += [moves.count / max(1, moves.waiting)] * (now < days * DAY)
            floor.checked += 1
    late = [floor.done[job.name, len(job.operations)][2] - job.due_window[1] for job in shop.jobs]
    return len(late), sum(by > 0 for by in late), sum(max(0, by) for by in late), shares, floor.checked


def plant(jobs):
    setups = {a: {b: 0.5 for b in FAMILIES if b != a} for a in FAMILIES}
    machines = [
        Machine(name, shifts=["Mon-Fri 06:00-22:00"], setups=setups if cell in ("Lathe", "Mill") else {})
        for cell in CELLS
        for name in names(cell)
    ]
    return Shop(machines, jobs, start=datetime(2027, 3, 1, 6), unit="hour", earliness_weight=0, tardiness_weight=1)


def names(cell):
    return [f"{cell} {number}" for number in range(1, CELLS[cell] + 1)]


def quarters(hours):
    return max(QUARTER, round(hours / QUARTER) * QUARTER)


def order(rng, name, now, rush=False):
    family, steps = rng.choice(FAMILIES), []
    for cell in CELLS:
        if cell in ("Saw", "Mill", "QA") or rng.random() < 0.7:
            work = rng.uniform(*HOURS[cell])
            times = {machine: quarters(work * rng.uniform(0.9, 1.2)) for machine in names(cell)}
            steps.append(Operation(times, name=cell, family=family, number=10 * len(steps) + 10))
    due = now + DAY * (2 if rush else rng.randint(4, 10))
    return Job(name, steps, release=now, due_window=(now, due), tardiness_weight=5 if rush else None)


def news(shop, rng, now):
    """The morning's orders, and perhaps a breakdown."""
    count = len(shop.jobs)
    orders = [order(rng, f"Order {count + n}", now, rush=rng.random() < 0.1) for n in range(1, rng.randint(5, 7) + 1)]
    shop = replace(shop, jobs=[*shop.jobs, *orders])
    if rng.random() < 0.3:
        shop = stopped(shop, rng.choice(shop.machines).name, now, now + rng.randint(4, 30))
    return shop


class Floor:
    """Follows each machine's work list, with the times that the work really takes.

    Attributes:
        done: By job and step, the machine, start and end of the work that has begun.
    """

    def __init__(self, seed):
        self.done, self.checked, self._seed, self._last = {}, 0, seed, {}
        self._left = {}  # of running work, as of the last report

    def work(self, shop, plan, now, until):
        """Starts what can start before `until`. A new breakdown delays running work."""
        jobs, machines = {job.name: job for job in shop.jobs}, {m.name: m for m in shop.machines}
        breaks = {name: shop.breaks(name, until + 60 * DAY) for name in machines}
        for key, left in self._left.items():
            self.done[key] = (*self.done[key][:2], finish(breaks[self.done[key][0]], now, left))
        self._left, stuck = {}, set()
        for job, step, name, planned, _ in sorted(plan.operations, key=lambda row: (row.start, row.step)):
            if (job, step) in self.done or name in stuck:
                continue
            operation, before, last = jobs[job].operations[step - 1], (job, step - 1), self._last.get(name)
            ready = max(now, planned, self.done[before][2] if before in self.done else 0 if step == 1 else until)
            if last is not None:
                family = jobs[last[0]].operations[last[1] - 1].family
                change = machines[name].setups.get(family, {}).get(operation.family, 0)
                ready = max(ready, finish(breaks[name], self.done[last][2], change))
            if (start := finish(breaks[name], ready, QUARTER) - QUARTER) >= until:
                stuck.add(name)
                continue
            luck = random.Random(f"{self._seed} {job} {step}").triangular(0.8, 1.4, 1)
            self.done[job, step] = name, start, finish(breaks[name], start, quarters(operation.times[name] * luck))
            self._last[name] = job, step
        for key, (name, _, end) in self.done.items():
            if end > until:
                self._left[key] = QUARTER * sum(not rests(breaks[name], time) for time in ticks(until, end))

    def report(self):
        return [
            Actual(*key, machine, start, None if key in self._left else end, remaining=self._left.get(key))
            for key, (machine, start, end) in self.done.items()
        ]

    def has_finished(self, shop):
        return len(self.done) == shop.size and not self._left


def ticks(begin, end):
    return [begin + QUARTER * k for k in range(round((end - begin) / QUARTER))]


def rests(breaks, time):
    return any(begin <= time < end for begin, end in breaks)


def finish(breaks, time, work):
    """When so much work has been done since a time."""
    for begin, end in breaks:
        if end > time and work:
            if time + work <= begin:
                break
            work, time = work - max(0, begin - time), end
    return time + work


if __name__ == "__main__":
    main()
