"""A shop as a model of OR-Tools CP-SAT. It has no calendars, resources, batches or parallel steps."""

import math
from collections import defaultdict
from itertools import pairwise, permutations, product
from time import perf_counter
from typing import Any, NamedTuple

import harness

import ncsea
from ncsea._solving.model import Model
from ncsea._values import derived
from ncsea._values.numbers import exact

WEIGHTS = "earliness_weight tardiness_weight completion_weight"
KNOWN = {
    "shop": f"name machines jobs start unit penalty_limit transport materials {WEIGHTS}",
    "machine": "name setups",
    "job": f"name operations routes release deadline after due_window {WEIGHTS}",
    "operation": "name number times family lag pin pausable same_machine_as takes makes",
}


def covers(shop):
    """Whether the model has all the rules of a shop."""
    return harness.uses_only(shop, KNOWN) and None not in _changeovers(shop)


def _changeovers(shop):
    return [time for machine in shop.machines for row in machine.setups.values() for time in row.values()]


class _Step(NamedTuple):
    """An operation's variables. `uses` has one for each machine, and none is true unless its route is `taken`."""

    operation: ncsea.Operation
    start: Any
    end: Any
    uses: dict[str, Any]
    taken: Any


class CpModel:
    """The usual model: an optional interval for each operation and machine, circuits for changeovers, and a
    capacity for each material."""

    def __init__(self, shop):
        from ortools.sat.python import cp_model

        self.cp, self.model, self.units, self.shop = cp_model, cp_model.CpModel(), Model.of(shop), shop
        self.found, self.steps, self.queues, self.costs = [], {}, defaultdict(list), []
        model, self.horizon = self.model, self._horizon()
        firsts, ends = defaultdict(list), {}
        for job in shop.jobs:
            ends[job.name] = model.new_int_var(0, self.horizon, "")
            taken = [model.new_bool_var("") for _ in job.ways]
            model.add_exactly_one(taken)
            for route, is_taken in zip(job.ways, taken, strict=True):
                chain = self._chain(job, route, is_taken)
                firsts[job.name].append(chain[0])
                model.add(ends[job.name] == chain[-1].end).only_enforce_if(is_taken)
            self._dates(job, ends[job.name])
        for job in shop.jobs:
            for part, first in product(job.after, firsts[job.name]):
                model.add(first.start >= ends[part]).only_enforce_if(first.taken)
        for machine in shop.machines:
            self._sequence(machine)
        for material in shop.materials:
            self._stock(material)
        self.goals = {"makespan": model.new_int_var(0, self.horizon, ""), "penalty": sum(self.costs)}
        model.add_max_equality(self.goals["makespan"], ends.values())
        if shop.penalty_limit is not None:
            model.add(sum(self.costs) <= math.floor(exact(shop.penalty_limit) * self.units.penalty_scale))

    def _horizon(self):
        shop, ticks, operations = self.shop, self.units.ticks, derived.operations(self.shop)
        journey = max((time or 0 for row in shop.transport.values() for time in row.values()), default=0)
        between = ticks(max(_changeovers(shop), default=0)) + ticks(journey)
        dates = [abs(t) for job in shop.jobs for t in (job.release, *(job.due_window or ()))]
        dates += [o.pin.start or 0 for o in operations if o.pin]
        dates += [time for material in shop.materials for time, _ in material.deliveries]
        return ticks(max(dates)) + sum(ticks(max(o.times.values())) + ticks(o.lag) + between for o in operations)

    def _chain(self, job, route, taken):
        model, ticks = self.model, self.units.ticks
        chain = [self._add(operation, taken) for operation in route.operations]
        self.steps.update({(job.name, route.name, number): step for number, step in enumerate(chain, 1)})
        self.costs.append(self.units.cost(route.cost) * taken)
        model.add(chain[0].start >= ticks(job.release))
        for last, step in pairwise(chain):
            ready = last.end + ticks(last.operation.lag)
            model.add(step.start >= ready).only_enforce_if(taken)
            for (a, left), (b, came) in product(last.uses.items(), step.uses.items()):
                if (journey := self.shop.transport.get(a, {}).get(b, 0)) is None:
                    model.add_bool_or(~left, ~came)
                elif journey:
                    model.add(step.start >= ready + ticks(journey)).only_enforce_if(left, came)
        for step in (step for step in chain if step.operation.same_machine_as):
            for machine, use in step.uses.items():
                model.add(use == chain[step.operation.same_machine_as - 1].uses.get(machine, 0))
        return chain

    def _add(self, operation, taken):
        model, pin, ticks = self.model, operation.pin, self.units.ticks
        times = {m: ticks(t) for m, t in operation.times.items() if not pin or pin.machine in (m, None)}
        start, end = (model.new_int_var(0, self.horizon, "") for _ in range(2))
        length = model.new_int_var(min(times.values()), max(times.values()), "")
        model.new_interval_var(start, length, end, "")
        uses = {machine: model.new_bool_var("") for machine in times}
        model.add_exactly_one([*uses.values(), ~taken])
        model.add(length == sum(time * uses[machine] for machine, time in times.items())).only_enforce_if(taken)
        for machine, time in times.items():
            interval = model.new_optional_fixed_size_interval_var(start, time, uses[machine], "")
            self.queues[machine].append((interval, uses[machine], start, end, operation.family))
        if pin and pin.start is not None:
            model.add(start == ticks(pin.start)).only_enforce_if(taken)
        return _Step(operation, start, end, uses, taken)

    def _dates(self, job, end):
        model, ticks, rate = self.model, self.units.ticks, self.units.rate
        self.costs.append(rate(derived.weight(self.shop, job, "completion_weight")) * end)
        if job.deadline is not None:
            model.add(end <= ticks(job.deadline))
        if job.due_window:
            opens, closes = map(ticks, job.due_window)
            for weight, miss in zip(self.shop.weights(job), (opens - end, end - closes), strict=True):
                model.add_max_equality(amount := model.new_int_var(0, 2 * self.horizon, ""), [miss, 0])
                self.costs.append(rate(weight) * amount)

    def _stock(self, material):
        """All that there will ever be is a capacity: held until it arrives, and again from when it is taken."""
        model, amount, last, held = self.model, self.units.amount, self.horizon + 1, []

        def hold(begin, end, quantity, active):
            length = model.new_int_var(0, last, "")
            held.append((model.new_optional_interval_var(begin, length, end, active, ""), amount(quantity)))

        supply = amount(material.stock)
        for time, quantity in material.deliveries:
            hold(0, self.units.ticks(max(time, 0)), quantity, True)
            supply += amount(quantity)
        for operation, start, end, _, taken in self.steps.values():
            if quantity := operation.takes.get(material.name):
                hold(start, last, quantity, taken)
            if quantity := operation.makes.get(material.name):
                hold(0, end, quantity, taken)
                hold(0, last, quantity, ~taken)
                supply += amount(quantity)
        model.add_cumulative([interval for interval, _ in held], [quantity for _, quantity in held], supply)

    def _sequence(self, machine):
        model, queue = self.model, self.queues[machine.name]
        model.add_no_overlap([entry[0] for entry in queue])
        if not machine.setups:
            return
        arcs = [(0, 0, model.new_bool_var(""))]
        for node, (_, used, *_) in enumerate(queue, 1):
            arcs += [
                (node, node, ~used),
                (0, node, model.new_bool_var("")),
                (node, 0, model.new_bool_var("")),
            ]
            model.add_implication(used, ~arcs[0][2])
        for (a, (*_, end, before)), (b, (*_, start, _, after)) in permutations(enumerate(queue, 1), 2):
            arcs.append((a, b, follows := model.new_bool_var("")))
            setup = self.units.ticks(machine.setups.get(before, {}).get(after, 0))
            model.add(start >= end + setup).only_enforce_if(follows)
        model.add_circuit(arcs)

    def minimise(self, objective, cap, seconds, seed):
        """Adds what one solve finds to `found`."""
        if seconds <= 0:
            return
        model, goals, found = self.model.clone(), self.goals, self.found
        model.add(goals["makespan"] <= cap)
        model.minimize(goals[objective])
        if within := [find for find in found if find[1][0] <= cap]:
            values = min(within, key=lambda find: find[1][::-1])[2]
            model.proto.solution_hint.vars.extend(range(len(values)))
            model.proto.solution_hint.values.extend(values)

        class Collect(self.cp.CpSolverSolutionCallback):
            def on_solution_callback(self):
                point = (self.value(goals["makespan"]), self.value(goals["penalty"]))
                found.append((perf_counter(), point, list(self.response_proto.solution)))

        solver = self.cp.CpSolver()
        solver.parameters.max_time_in_seconds, solver.parameters.random_seed = seconds, seed
        solver.solve(model, Collect())

    def assignments(self, values):
        """The routes, machines and times in a solution."""
        for (job, route, number), step in self.steps.items():
            start, end = (self.units.time(values[time.index]) for time in (step.start, step.end))
            for machine in (machine for machine, use in step.uses.items() if values[use.index]):
                yield ncsea.Assignment(job, number, machine, start, end, route=route)
