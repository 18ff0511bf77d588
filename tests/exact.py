"""The exact front of a tiny shop by CP-SAT, and tiny shops to try it on.

It reads the fields of a `Shop` and uses no other code of ncsea. All times must be whole numbers.
"""

import math
import random
from collections import namedtuple
from fractions import Fraction
from itertools import accumulate, groupby, permutations

from ortools.sat.python import cp_model

from ncsea import Job, Machine, Operation, Pin, Shop

Step = namedtuple("Step", "operation start end worked_by_start worked_by_end rank on")


def exact_front(shop, *, now=0, kept=None):
    """Every non-dominated (makespan, penalty), by rising makespan; empty if nothing is feasible.

    `kept` maps (job, step) to a machine and a start that are fixed; nothing else starts before `now`.
    """
    return front_of(*_model(shop, now, kept or {}))


def front_of(model, makespan, penalty, scale):
    """Solves a model that minimises the penalty first, again and again for a shorter makespan."""
    front = []
    while True:
        solver = cp_model.CpSolver()
        solver.parameters.num_workers = 1
        solver.parameters.linearization_level = 0
        solver.parameters.cp_model_probing_level = 0
        status = solver.solve(model)
        if status == cp_model.INFEASIBLE:
            return front[::-1]
        assert status == cp_model.OPTIMAL, solver.status_name(status)
        front.append((solver.value(makespan), solver.value(penalty) / scale))
        model.add(makespan < front[-1][0])


def _model(shop, now, kept):
    """Minimises the penalty, and then the makespan."""
    model, horizon = cp_model.CpModel(), _horizon(shop, now)
    works = {
        machine.name: [not any(a <= t < b for a, b in machine.unavailable) for t in range(horizon + 1)]
        for machine in shop.machines
    }
    steps = {job.name: [_step(model, o, works, shop.size) for o in job.operations] for job in shop.jobs}
    weights = {job.name: [Fraction(str(w)) for w in _weights(shop, job)] for job in shop.jobs}
    scale = math.lcm(*(w.denominator for pair in weights.values() for w in pair))
    costs = []
    for job in shop.jobs:
        chain = steps[job.name]
        model.add(chain[0].start >= job.release)
        for part in job.after:
            _precede(model, steps[part][-1], chain[0], 0)
        for number, step in enumerate(chain, 1):
            if number > 1:
                _precede(model, chain[number - 2], step, chain[number - 2].operation.lag)
            if (job.name, number) in kept:
                machine, start = kept[job.name, number]
                model.add(step.on[machine] == 1)
                model.add(step.start == start)
            else:
                model.add(step.start >= now)
        end = chain[-1].end
        if job.deadline is not None:
            model.add(end <= job.deadline)
        if job.due_window:
            misses = (job.due_window[0] - end, end - job.due_window[1])
            for weight, miss in zip(weights[job.name], misses, strict=True):
                amount = model.new_int_var(0, 2 * horizon, "")
                model.add_max_equality(amount, [miss, 0])
                costs.append(int(weight * scale) * amount)
    for machine in shop.machines:
        _sequence(model, machine, [s for chain in steps.values() for s in chain if machine.name in s.on])
    makespan, penalty = model.new_int_var(0, horizon, ""), model.new_int_var(0, 10**9, "")
    model.add_max_equality(makespan, [chain[-1].end for chain in steps.values()])
    model.add(penalty == sum(costs))
    if shop.penalty_limit is not None:
        model.add(penalty <= math.floor(Fraction(str(shop.penalty_limit)) * scale))
    model.minimize(penalty * (horizon + 1) + makespan)
    return model, makespan, penalty, scale


def _weights(shop, job):
    yield shop.earliness_weight if job.earliness_weight is None else job.earliness_weight
    yield shop.tardiness_weight if job.tardiness_weight is None else job.tardiness_weight


def _horizon(shop, now):
    """After the last date that the shop names, all of its work fits end to end."""
    operations = [o for job in shop.jobs for o in job.operations]
    dates = [now, *(end for machine in shop.machines for _, end in machine.unavailable)]
    dates += [abs(t) for job in shop.jobs for t in (job.release, *(job.due_window or ()))]
    dates += [o.pin.start or 0 for o in operations if o.pin]
    setup = max((t for m in shop.machines for row in m.setups.values() for t in row.values()), default=0)
    return max(dates) + sum(max(o.times.values()) + o.lag + setup for o in operations) + 1


def _runs(works, time, pausable):
    """Each start, with its end and the idle time before it as offsets; found tick by tick."""
    worked = [0, *accumulate(works)]
    for start in range(len(works)):
        ends = (t for t in range(start, len(works)) if worked[t] - worked[start] == time)
        end = next(ends, None)
        if works[start] and end is not None and (pausable or end - start == time):
            yield start, (end - start, start - worked[start])


def _step(model, operation, works, size):
    horizon = len(next(iter(works.values())))
    times = (model.new_int_var(0, horizon, "") for _ in range(4))
    step = Step(operation, *times, model.new_int_var(0, size, ""), {})
    for machine, time in operation.times.items():
        step.on[machine] = model.new_bool_var("")
        ways = []
        for (span, idle), runs in groupby(_runs(works[machine], time, operation.pausable), lambda r: r[1]):
            ways.append(way := model.new_bool_var(""))
            starts = cp_model.Domain.from_values([start for start, _ in runs])
            model.add_linear_expression_in_domain(step.start, starts).only_enforce_if(way)
            model.add(step.end == step.start + span).only_enforce_if(way)
            model.add(step.worked_by_start == step.start - idle).only_enforce_if(way)
            model.add(step.worked_by_end == step.start - idle + time).only_enforce_if(way)
        model.add(sum(ways) == step.on[machine])
    model.add_exactly_one(step.on.values())
    model.add(step.end >= step.start + min(operation.times.values()))
    if operation.pin:
        model.add(step.on[operation.pin.machine] == 1)
        if operation.pin.start is not None:
            model.add(step.start == operation.pin.start)
    return step


def _precede(model, first, second, lag, *when):
    model.add(second.start >= first.end + lag).only_enforce_if(when)
    model.add(second.rank > first.rank).only_enforce_if(when)  # orders work of no length


def _sequence(model, machine, steps):
    """A round trip through the machine's operations: a changeover binds only direct neighbours."""
    arcs = [(0, 0, model.new_bool_var(""))]
    for node, step in enumerate(steps, 1):
        here = step.on[machine.name]
        arcs += [(node, node, ~here), (0, node, model.new_bool_var("")), (node, 0, model.new_bool_var(""))]
        model.add_implication(here, ~arcs[0][2])
    for (a, first), (b, second) in permutations(enumerate(steps, 1), 2):
        arcs.append((a, b, follows := model.new_bool_var("")))
        setup = machine.setups.get(first.operation.family, {}).get(second.operation.family, 0)
        _precede(model, first, second, 0, follows)
        model.add(second.worked_by_start >= first.worked_by_end + setup).only_enforce_if(follows)
    model.add_circuit(arcs)


def tiny_shop(seed, *, rules=False, size=7):
    """A generated shop of about `size` operations: plain, or with each rule present by chance."""
    rng = random.Random(seed)
    names = [f"M{m}" for m in range(1, rng.randint(2, 3) + 1)]
    count = rng.randint(2, max(2, size // 2 + 1))
    lengths = [1] * count
    for _ in range(size - count):
        lengths[rng.randrange(count)] += 1
    span = 4 * size // len(names) + 8

    def maybe(chance, value, otherwise=None):
        return value if rules and rng.random() < chance else otherwise

    def interval(first, last, widest):
        begin = rng.randint(first, last)
        return begin, begin + rng.randint(0, widest)

    def machine(name):
        breaks = [interval(0, span, 5) for _ in range(rng.randint(1, 3))]
        setups = {a: {b: rng.choice([0, 1, 1, 2, 6]) for b in "abc" if a != b} for a in "abc"}
        return Machine(name, unavailable=maybe(0.6, breaks, ()), setups=maybe(0.6, setups, {}))

    def operation():
        times = {m: maybe(0.04, 0, rng.randint(1, 6)) for m in rng.sample(names, rng.randint(1, 2))}
        pin = Pin(rng.choice(list(times)), maybe(0.5, rng.randint(3, span)))
        return Operation(
            times,
            family=maybe(0.8, rng.choice("abc")),
            lag=maybe(0.25, rng.randint(1, 4), 0),
            pausable=maybe(0.3, False, True),
            pin=maybe(0.06, pin),
        )

    jobs = [
        Job(
            f"J{j + 1}",
            [operation() for _ in range(length)],
            due_window=interval(span // 4, span + span // 2 * rules, 3) if rng.random() < 0.9 else None,
            release=maybe(0.3, rng.randint(1, 8), 0),
            deadline=maybe(0.2, rng.randint(span, 2 * span)),
            after=maybe(0.2, [f"J{part + 1}" for part in rng.sample(range(j), min(j, 2))], ()),
            earliness_weight=maybe(0.25, rng.choice([0, 0.5, 2])),
            tardiness_weight=maybe(0.25, rng.choice([0, 1, 3])),
        )
        for j, length in enumerate(lengths)
    ]
    early, late = rng.choice([(0.8, 0.2), (0.8, 0.2), (0.5, 0.5), (0.2, 1)])
    return Shop(
        [machine(name) for name in names],
        jobs,
        name=f"tiny-{'rules' if rules else 'plain'}-{seed}",
        earliness_weight=early,
        tardiness_weight=late,
        penalty_limit=rng.randint(2, 20) if rng.random() < 0.2 else None,
    )


def faults(result, front, horizon=math.inf):
    """What is wrong with a result, given the exact front up to some makespan."""
    found = [
        point for point, s in zip(result.front, result.schedules, strict=True) if s.feasible and s.makespan <= horizon
    ]
    if found != front:
        missing, extra = [p for p in front if p not in found], [p for p in found if p not in front]
        yield f"{'FALSE PROOF' if result.proven else 'mismatch'}: missing {missing}, instead {extra}"
    if front and result.bounds:
        if result.bounds.makespan > front[0][0]:
            yield f"BOUND on the makespan {result.bounds.makespan} above the optimum {front[0][0]}"
        if result.bounds.penalty > front[-1][1]:
            yield f"BOUND on the penalty {result.bounds.penalty} above the optimum {front[-1][1]}"
