"""The exact front of a tiny plant by CP-SAT, up to a horizon, and tiny plants to try it on.

Every way to run an operation or a batch is found tick by tick, and gets a Boolean. Of ncsea it uses the fields of a
`Shop` and `Shop.breaks`. All times must be whole numbers, and every operation must take some.
"""

import math
import random
from collections import defaultdict, namedtuple
from fractions import Fraction
from itertools import accumulate, combinations, permutations, product

from exact import front_of
from ortools.sat.python import cp_model
from plants import LIMITS, PLANT_RULES, random_plant

HORIZON = 40
_SCALE = 10  # makes weights and amounts whole

# One operation's part in a way to run. `worked` lists the ticks in which its work, after the setup, could go on.
Run = namedtuple("Run", "chosen machine resources start set_up end first_lot worked")
Turn = namedtuple("Turn", "chosen start release family")


def tiny_plant(seed, size=5):
    """A generated plant of 3 to `size` operations, with some of the rules and few of those that set limits."""
    rng = random.Random(seed)
    rules = rng.sample(sorted(PLANT_RULES - LIMITS), rng.choice([4, 8, 16])) + rng.sample(sorted(LIMITS), 2)
    while not 3 <= (shop := random_plant(rng, rules, max_jobs=3, max_machines=2)).size <= size:
        pass
    return shop


def exact_plant_front(shop):
    """Every non-dominated (makespan, penalty) with a makespan up to `HORIZON`, by rising makespan."""
    plant = _Plant(shop)
    return front_of(plant.model, plant.makespan, plant.penalty, _SCALE)


def _whole(value):
    return int(Fraction(str(value)) * _SCALE)


def _setup(operation, machine):
    return operation.setup if isinstance(operation.setup, int | float) else operation.setup.get(machine, 0)


def _times(operation):
    return operation.times or {None: operation.time}


def _after(ticks, time, work):
    """When `work` of these ticks have passed since `time`; None if that is beyond the horizon."""
    later = [t for t in ticks if t >= time]
    return time if not work else later[work - 1] + 1 if len(later) >= work else None


class _Step:
    def __init__(self, model, operation, taken):
        self.operation, self.taken, self.runs = operation, taken, []
        self.start, self.end, self.release = (model.new_int_var(0, HORIZON, "") for _ in range(3))

    def value(self, of):
        """What a function gives for the run that is chosen; 0 on a route that is not taken."""
        return cp_model.LinearExpr.weighted_sum([run.chosen for run in self.runs], [int(of(run)) for run in self.runs])

    def on(self, machine):
        return self.value(lambda run: run.machine == machine)

    def has(self, resource):
        return self.value(lambda run: resource in run.resources)


class _Plant:
    def __init__(self, shop):
        self.shop, self.model, self.costs = shop, cp_model.CpModel(), []
        model = self.model
        self.ends = {job.name: model.new_int_var(0, HORIZON, "") for job in shop.jobs}
        self.routes = {job.name: [self.route(route) for route in job.ways] for job in shop.jobs}
        self.steps = [step for routes in self.routes.values() for route in routes for step in route]
        self.turns(None, None)
        for machine in shop.machines:
            self.sequence(machine, self.turns(machine.name, machine))
        for job in shop.jobs:
            self.job(job)
        self.capacities()
        self.stock()
        self.makespan, self.penalty = model.new_int_var(0, HORIZON, ""), model.new_int_var(0, 10**7, "")
        model.add_max_equality(self.makespan, list(self.ends.values()))
        model.add(self.penalty == sum(self.costs))
        if shop.penalty_limit is not None:
            model.add(self.penalty <= _whole(shop.penalty_limit))
        model.minimize(self.penalty * (HORIZON + 1) + self.makespan)

    def route(self, route):
        taken = self.model.new_bool_var("")
        self.costs.append(_whole(route.cost) * taken)
        return [_Step(self.model, operation, taken) for operation in route.operations]

    def open(self, breaks):
        return {t for t in range(HORIZON) if not any(begin <= t < end for begin, end in breaks)}

    def turns(self, name, machine):
        """Each operation or batch that a machine might do."""
        able = [step for step in self.steps if name in _times(step.operation)]
        room = machine and machine.batch
        found = []
        for members in (group for n in range(1, len(able) + 1 if room else 2) for group in combinations(able, n)):
            families = {step.operation.family for step in members}
            if room and (len(families) > 1 or sum(step.operation.size for step in members) > room):
                continue
            staffings = product(*(product(*(need.one_of for need in step.operation.needs)) for step in members))
            ways = [way for staffing in staffings for way in self.ways(name, machine, members, staffing)]
            chosen, release = self.model.new_bool_var(""), self.model.new_int_var(0, HORIZON, "")
            self.model.add(sum(ways) == chosen)
            self.model.add_max_equality(release, [step.release for step in members])
            found.append(Turn(chosen, members[0].start, release, families.pop()))
        return found

    def ways(self, name, machine, members, staffing):
        operations, resources = [step.operation for step in members], {r.name: r for r in self.shop.resources}
        setup, work = max(_setup(o, name) for o in operations), max(_times(o)[name] for o in operations)
        own = self.shop.breaks(machine, HORIZON) if machine else []
        opening = self.open(own)
        working = self.open(machine.unavailable if machine and all(o.unattended for o in operations) else own)
        for operation, names in zip(operations, staffing, strict=True):
            for need, resource in zip(operation.needs, names, strict=True):
                there = self.open(self.shop.breaks(resources[resource], HORIZON))
                opening &= there if setup or not need.during else opening
                working &= working if need.during else there
        opening, working = sorted(opening), sorted(working)
        for start in opening:
            set_up = _after(opening, start, setup)
            end = None if set_up is None else _after(working, set_up, work)
            if end is None or (end > start + setup + work and not all(o.pausable for o in operations)):
                continue
            yield (chosen := self.model.new_bool_var(""))
            self.costs.append(_whole(machine.cost if machine else 0) * (setup + work) * chosen)
            for step, names in zip(members, staffing, strict=True):
                lots = 1 if machine and machine.batch else step.operation.transfer_lots
                first_lot = _after(working, set_up, math.ceil(work / lots))
                step.runs.append(Run(chosen, name, names, start, set_up, end, first_lot, working))

    def sequence(self, machine, turns):
        """A round trip through the turns that are chosen, with room for each changeover."""
        model, works = self.model, self.open(self.shop.breaks(machine, HORIZON))
        worked = [0, *accumulate(t in works for t in range(HORIZON))]

        def worked_by(time):
            model.add_element(time, worked, result := model.new_int_var(0, HORIZON, ""))
            return result

        nodes = [(0, machine.initial_family, 0, 0, None, None)]
        arcs = [(0, 0, idle := model.new_bool_var(""))]
        for node, turn in enumerate(turns, 1):
            nodes.append((node, turn.family, turn.release, worked_by(turn.release), turn.start, worked_by(turn.start)))
            arcs += [(node, node, ~turn.chosen), (node, 0, model.new_bool_var(""))]
            model.add_implication(turn.chosen, ~idle)
        for (a, before, release, left, _, _), (b, family, _, _, start, begun) in permutations(nodes, 2):
            if b and (time := machine.setups.get(before, {}).get(family, 0)) is not None:
                arcs.append((a, b, follows := model.new_bool_var("")))
                model.add(start >= release).only_enforce_if(follows)
                model.add(begun >= left + time).only_enforce_if(follows)
                self.costs.append(_whole(self.shop.changeover_weight) * time * follows)
        model.add_circuit(arcs)

    def job(self, job):
        model, routes, end = self.model, self.routes[job.name], self.ends[job.name]
        model.add_exactly_one(route[0].taken for route in routes)
        for route in routes:
            self.order(route)
            for step in route:
                self.step(job, route, step)
        steps = [step for route in routes for step in route]
        model.add_max_equality(end, [step.end for step in steps])
        model.add_min_equality(
            begin := model.new_int_var(0, HORIZON, ""), [s.start + HORIZON * ~s.taken for s in steps]
        )
        if job.deadline is not None:
            model.add(end <= job.deadline)
        terms = {"flow": end - begin, "completion": end}
        if job.due_window:
            for kind, miss in (("earliness", job.due_window[0] - end), ("tardiness", end - job.due_window[1])):
                terms[kind] = model.new_int_var(0, 2 * HORIZON, "")
                model.add_max_equality(terms[kind], [miss, 0])
            terms["late_job"] = model.new_bool_var("")
            model.add(end <= job.due_window[1]).only_enforce_if(~terms["late_job"])
        for kind, amount in terms.items():
            own = getattr(job, f"{kind}_weight")
            self.costs.append(_whole(getattr(self.shop, f"{kind}_weight") if own is None else own) * amount)

    def step(self, job, route, step):
        model, operation = self.model, step.operation
        model.add(step.value(lambda run: 1) == step.taken)
        model.add(step.start == step.value(lambda run: run.start))
        model.add(step.end == step.value(lambda run: run.end))
        rules = [step.start >= max(job.release, operation.release), *(step.start >= self.ends[p] for p in job.after)]
        for link in operation.after:
            awaited = (
                self.ends[link.job] if link.step is None else sum(r[link.step - 1].end for r in self.routes[link.job])
            )
            rules.append(step.start >= awaited + link.lag)
        if operation.deadline is not None:
            rules.append(step.end <= operation.deadline)
        if operation.pin and operation.pin.machine:
            rules.append(step.on(operation.pin.machine) == 1)
        if operation.pin and operation.pin.start is not None:
            rules.append(step.start == operation.pin.start)
        if operation.same_machine_as:
            rules += [step.on(m) <= route[operation.same_machine_as - 1].on(m) for m in _times(operation)]
        for k, need in enumerate(operation.needs):
            for name in need.one_of if need.same_as else ():
                rules.append(
                    step.value(lambda run, k=k, name=name: run.resources[k] == name)
                    <= route[need.same_as - 1].has(name)
                )
        for rule in rules:
            model.add(rule).only_enforce_if(step.taken)

    def order(self, route):
        followers = defaultdict(list)
        for number, step in enumerate(route):
            follows = step.operation.follows
            for before in route[max(0, number - 1) : number] if follows is None else (route[k - 1] for k in follows):
                followers[before].append(step)
                self.follow(before, step)
        for step in route:
            starts = [follower.start for follower in followers[step] if step.operation.blocking]
            self.model.add_max_equality(step.release, [step.end, *starts])

    def follow(self, before, step):
        model, earlier = self.model, before.operation
        delay = model.new_int_var(earlier.lag, earlier.lag + HORIZON, "")
        for a, b in product(_times(earlier), _times(step.operation)):
            both, journey = before.on(a) + step.on(b) - 1, self.shop.transport.get(a, {}).get(b, 0)
            model.add(both <= 0 if journey is None else delay >= earlier.lag + journey * both)

        def last_arrival(run):
            share = math.ceil(_times(step.operation)[run.machine] / earlier.transfer_lots)
            return [t for t in run.worked if t < run.end][-share]

        model.add(step.start >= before.value(lambda run: run.first_lot) + delay).only_enforce_if(step.taken)
        if earlier.transfer_lots > 1:
            model.add(before.end + delay <= step.value(last_arrival)).only_enforce_if(step.taken)
        if earlier.max_lag is not None:
            model.add(step.start <= before.end + earlier.max_lag)

    def capacities(self):
        held = defaultdict(list)
        for step in self.steps:
            for run in step.runs:
                for need, name in zip(step.operation.needs, run.resources, strict=True):
                    for t in range(run.start, run.set_up if need.during else run.end):
                        held[name, t].append(_whole(need.amount) * run.chosen)
        for resource in self.shop.resources:
            for t in self.open(self.shop.breaks(resource, HORIZON)):
                capacity = next((c for begin, end, c in resource.capacities if begin <= t < end), resource.capacity)
                self.model.add(sum(held[resource.name, t]) <= _whole(capacity))

    def stock(self):
        for material, t in product(self.shop.materials, range(HORIZON)):
            stock = _whole(material.stock) + sum(_whole(amount) for time, amount in material.deliveries if time <= t)
            for step in self.steps:
                takes, makes = (_whole(d.get(material.name, 0)) for d in (step.operation.takes, step.operation.makes))
                if takes or makes:
                    stock += step.value(lambda run, t=t, n=takes, m=makes: m * (run.end <= t) - n * (run.start <= t))
            self.model.add(stock >= 0)
