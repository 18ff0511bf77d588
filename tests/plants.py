"""Small random shops that mix the rules of a whole plant. Each has a schedule, though perhaps no feasible one."""

from datetime import date, datetime

from ncsea import Job, Link, Machine, Material, Need, Operation, Pin, Resource, Route, Shop

# Those that can make a shop infeasible.
LIMITS = frozenset(["deadline", "limit", "pin", "max_lag", "forbidden", "no_way", "ties", "stock", "windows"])
PLANT_RULES = LIMITS | {
    *("release", "weights", "after", "lag", "setups", "breaks", "shifts", "pausable", "needs", "capacities"),
    *("no_machine", "setup", "follows", "links", "blocking", "lots", "batch", "initial", "costs", "routes"),
    *("transport", "unattended", "overtime"),
}
_FAMILIES = ("a", "b", "c")
# All share 06:00-22:00 on Mondays, which holds the longest setup and work in one piece.
_SHIFTS = ("Mon-Fri 06:00-22:00", "daily 05:00-23:00", "Mon 6-22; Wed 8-12, 13-17; Sat 0-24")


def random_plant(rng, rules=PLANT_RULES, max_jobs=4, max_steps=3, max_machines=3, decimal=False, zeros=False):
    """A shop in which each of `rules` is likely to occur. With `zeros`, many operations have no length."""
    return _Maker(rng, set(rules), max_steps, decimal, zeros).shop(max_jobs, max_machines)


class _Maker:
    def __init__(self, rng, rules, max_steps, decimal, zeros):
        self.rng, self.rules, self.max_steps, self.decimal, self.zeros = rng, rules, max_steps, decimal, zeros

    def has(self, rule, chance=0.4):
        return rule in self.rules and self.rng.random() < chance

    def time(self, most, least=0):
        parts = self.rng.choice([1, 4, 10]) if self.decimal else 1
        return self.rng.randint(least * parts, most * parts) / parts

    def interval(self, latest=30, longest=5):
        begin = self.time(latest, -2)
        return begin, round(begin + self.time(longest), 3)

    def some(self, items, most=3):
        return self.rng.sample(list(items), self.rng.randint(1, min(most, len(items))))

    def price(self, rule, default=0):
        return self.rng.choice([0, 0.2, 1, 2.5]) if self.has(rule) else default

    def shop(self, max_jobs, max_machines):
        rng, rules = self.rng, self.rules
        self.machines = [self.machine(f"M{n + 1}") for n in range(rng.randint(1, max_machines))]
        staffed = rules & {"needs", "capacities", "windows"}
        self.resources = [self.resource(f"R{n + 1}") for n in range(rng.randint(1, 3) if staffed else 0)]
        materials = [self.material(name) for name in ("Plate", "Bolts") if "stock" in rules]
        jobs = []
        for n in range(rng.randint(1, max_jobs)):
            jobs.append(self.job(f"J{n + 1}", jobs))
        rng.shuffle(jobs)
        names = [machine.name for machine in self.machines]
        transport = {a: {b: self.time(3) for b in names if self.has("transport", 0.6)} for a in names}
        for a in names:
            transport[a] |= {b: None for b in names if self.has("no_way", 0.15)}
        dated = {}
        if "shifts" in rules:
            start = rng.choice([datetime(2026, 3, 2, 6), datetime(2026, 3, 6, 17, 30 * self.decimal)])
            holidays = [date(2026, 3, rng.randint(2, 9)) for _ in range(rng.randint(0, 1))]
            dated = {"start": start, "unit": "hour", "holidays": holidays}
        return Shop(
            self.machines,
            jobs,
            resources=self.resources,
            materials=materials,
            transport={a: row for a, row in transport.items() if row},
            earliness_weight=self.price("weights", 0.8),
            tardiness_weight=self.price("weights", 0.2),
            penalty_limit=self.time(90) if self.has("limit", 0.2) else None,
            **{f"{kind}_weight": self.price("costs") for kind in ("late_job", "flow", "changeover", "completion")},
            **dated,
        )

    def calendar(self):
        return {
            "unavailable": [self.interval() for _ in range(3) if self.has("breaks")],
            "shifts": [self.rng.choice(_SHIFTS)] if self.has("shifts", 0.5) else [],
            "overtime": [self.interval(30, 9)] if "shifts" in self.rules and self.has("overtime") else [],
        }

    def machine(self, name):
        setups = {a: {b: self.time(3) for b in _FAMILIES if self.has("setups", 0.5)} for a in _FAMILIES}
        for a in _FAMILIES:
            setups[a] |= {b: None for b in _FAMILIES if self.has("forbidden", 0.15)}
        return Machine(
            name,
            setups={a: row for a, row in setups.items() if row},
            batch=self.rng.choice([2, 3, 2.5]) if self.has("batch", 0.6) else None,
            initial_family=self.rng.choice(_FAMILIES) if self.has("initial", 0.6) else None,
            cost=self.price("costs"),
            **self.calendar(),
        )

    def resource(self, name):
        rng = self.rng
        if self.has("windows", 0.3):
            windows = [(self.time(3), 12, 2), (self.time(16, 12), self.time(60, 20), rng.randint(1, 2))]
            return Resource(name, 0, capacities=windows, **self.calendar())
        edges = sorted({self.time(25, -1) for _ in range(4)}) if self.has("capacities", 0.7) else []
        levels = [(begin, end, rng.choice([0, 1, 2, 3])) for begin, end in zip(edges[::2], edges[1::2], strict=False)]
        return Resource(name, rng.choice([1, 1, 2, 2.5]), capacities=levels, **self.calendar())

    def material(self, name):
        deliveries = [(self.time(20), self.rng.randint(1, 3)) for _ in range(self.rng.randint(0, 2))]
        return Material(name, self.rng.choice([0, 2, 3.5]), deliveries=deliveries)

    def job(self, name, earlier):
        rng, ways = self.rng, {}
        if self.has("routes", 0.5):
            ways["routes"] = [Route(f"way {n + 1}", self.steps(earlier), cost=self.price("routes")) for n in range(2)]
        else:
            ways["operations"] = self.steps(earlier)
        kinds = {
            "earliness": "weights",
            "tardiness": "weights",
            "late_job": "costs",
            "flow": "costs",
            "completion": "costs",
        }
        return Job(
            name,
            due_window=self.interval(25, 4) if rng.random() < 0.7 else None,
            release=self.time(8, -1) if self.has("release") else 0,
            deadline=self.time(60, 5) if self.has("deadline", 0.2) else None,
            after=[rng.choice(earlier).name] if earlier and self.has("after", 0.3) else [],
            **{f"{kind}_weight": self.price(rule, None) for kind, rule in kinds.items()},
            **ways,
        )

    def steps(self, earlier):
        made = []
        for _ in range(self.rng.randint(1, self.max_steps)):
            made.append(self.operation(made, earlier))
        return made

    def duration(self):
        return 0 if self.zeros and self.rng.random() < 0.5 else self.time(6, 1)

    def operation(self, before, earlier):
        rng, has = self.rng, self.has
        able = [] if has("no_machine", 0.2) else [machine.name for machine in self.some(self.machines)]
        fields = {"times": {name: self.duration() for name in able}} if able else {"time": self.duration()}
        if has("setup"):
            fields["setup"] = (
                {m: self.time(3) for m in self.some(able)} if able and rng.random() < 0.5 else self.time(3)
            )
        if self.rules & {"setups", "forbidden"} or has("batch", 0.3):
            fields["family"] = rng.choice([*_FAMILIES, "a", None])
        if before and has("follows", 0.5):
            fields["follows"] = sorted(rng.sample(range(1, len(before) + 1), rng.randint(0, len(before))))
        if earlier and has("links", 0.3):
            job = rng.choice(earlier)
            step = rng.choice([None, rng.randint(1, min(len(route.operations) for route in job.ways))])
            fields["after"] = [Link(job.name, step, self.time(2))]
        alike = [n for n, other in enumerate(before, 1) if other.times.keys() & able and not other.pin]
        if alike and not any(other.same_machine_as for other in before):
            fields["same_machine_as"] = rng.choice(alike) if has("ties") else None
        if has("pin", 0.15) and not fields.get("same_machine_as"):
            machine = rng.choice([*able, None])
            fields["pin"] = Pin(machine, self.time(20) if machine is None or rng.random() < 0.5 else None)
        lag = self.time(3) if has("lag") else 0
        return Operation(
            **fields,
            needs=self.needs(before),
            lag=lag,
            max_lag=round(lag + rng.choice([0, self.time(4)]), 3) if has("max_lag", 0.3) else None,
            release=self.time(10) if has("release", 0.15) else 0,
            deadline=self.time(50, 5) if has("deadline", 0.1) else None,
            pausable=not has("pausable"),
            unattended=bool(able) and has("unattended"),
            blocking=bool(able) and has("blocking"),
            transfer_lots=rng.randint(2, 4) if has("lots") else 1,
            size=rng.choice([0.5, 1, 2]) if has("batch") else 1,
            takes={rng.choice(["Plate", "Bolts"]): rng.choice([1, 1.5])} if has("stock", 0.3) else {},
            makes={rng.choice(["Plate", "Bolts"]): rng.randint(1, 2)} if has("stock", 0.3) else {},
        )

    def needs(self, before):
        """Each need can be met by a resource of its own, at its usual capacity."""
        rng, needs = self.rng, []
        for own in self.some(self.resources, 2) if self.resources and rng.random() < 0.7 else ():
            names = sorted({own.name, *(r.name for r in self.resources if rng.random() < 0.3)})
            took = [n for n, other in enumerate(before, 1) if any(own.name in need.one_of for need in other.needs)]
            needs.append(
                Need(
                    names,
                    rng.choice([1, 1, 0.5, own.capacity or 1]),
                    during="setup" if self.has("setup") else None,
                    same_as=rng.choice(took) if took and self.has("ties") else None,
                )
            )
        return needs
