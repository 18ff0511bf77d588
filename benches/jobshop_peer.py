"""A shop as a model of PyJobShop, for the rules that the published families use."""

from itertools import permutations, product
from math import lcm

import harness

import ncsea
from ncsea._values import derived
from ncsea._values.numbers import exact

KNOWN = {
    "shop": "name machines jobs resources earliness_weight tardiness_weight",
    "machine": "name setups",
    "resource": "name capacity",
    "job": "name operations release deadline after due_window earliness_weight tardiness_weight",
    "operation": "name times time family lag max_lag blocking pin needs",
}


def solve(shop, objective, seconds, seed, threads):
    """A list of the best schedule, empty if none was found; None for a shop that the model does not cover.

    Building the model is not counted in the seconds.
    """
    if not harness.uses_only(shop, KNOWN) or not _is_plain(shop):
        return None
    model = _Model(shop)
    if objective == "makespan":
        model.model.set_objective(weight_makespan=1)
    else:
        model.price()
    found = model.model.solve(time_limit=seconds, display=False, num_workers=threads, random_seed=seed).best.tasks
    return [harness.measured(shop, model.assignments(found))] if found else []


def _is_plain(shop):
    """Whether all numbers are whole, and needs, changeovers and blocking are of the simplest kind."""
    operations = derived.operations(shop)
    needs = [need for operation in operations for need in operation.needs]
    changeovers = [time for machine in shop.machines for row in machine.setups.values() for time in row.values()]
    numbers = [
        *(t for o in operations for t in (*o.times.values(), o.time, o.lag, o.max_lag, o.pin and o.pin.start)),
        *(t for job in shop.jobs for t in (job.release, job.deadline, *(job.due_window or ()))),
        *changeovers,
        *(need.amount for need in needs),
        *(resource.capacity for resource in shop.resources),
    ]
    held = any(o.blocking and (o.needs or o.lag or o.max_lag is not None) for o in operations)
    special = any(need.during or need.same_as for need in needs)
    return not (held or special or None in changeovers or any(number and number % 1 for number in numbers))


class _Model:
    """A task for each operation, and a mode for each choice of its machine and resources."""

    def __init__(self, shop):
        import pyjobshop

        self.shop, self.model, self.unlimited = shop, pyjobshop.Model(), pyjobshop.MAX_VALUE
        model = self.model
        self.machines = {machine.name: model.add_machine() for machine in shop.machines}
        self.pools = {resource.name: model.add_renewable(int(resource.capacity)) for resource in shop.resources}
        self.steps, self.modes, self.tasks, self.dated = [], [], {}, {}
        self.scale = lcm(*(exact(weight).denominator for job in shop.jobs for weight in shop.weights(job)))
        self.earliness = any(job.due_window and shop.weights(job)[0] for job in shop.jobs)
        for job in shop.jobs:
            self._chain(job)
        for job in shop.jobs:
            for part in job.after:
                model.add_end_before_start(self.tasks[part][-1], self.tasks[job.name][0])
        for machine in (machine for machine in shop.machines if machine.setups):
            queue = [(task, o.family) for _, _, o, task in self.steps if machine.name in o.times]
            for (one, before), (other, after) in permutations(queue, 2):
                if time := machine.setups.get(before, {}).get(after):
                    model.add_setup_time(self.machines[machine.name], one, other, int(time))

    def _chain(self, job):
        model, tasks, owner = self.model, [], None
        early, late = self.shop.weights(job)
        # PyJobShop gives a job one date, and one weight for earliness and tardiness.
        if job.due_window and (not self.earliness or (early == late and job.due_window[0] == job.due_window[1])):
            owner = self.dated[job.name] = model.add_job(self._weight(late), due_date=int(job.due_window[1]))
        for step, operation in enumerate(job.operations, 1):
            pinned = operation.pin and operation.pin.start
            task = model.add_task(
                owner,
                earliest_start=int(max(job.release, pinned or 0)),
                latest_start=self.unlimited if pinned is None else int(pinned),
                latest_end=self.unlimited if job.deadline is None else int(job.deadline),
                allow_idle=operation.blocking and step < len(job.operations),
            )
            self._add_modes(task, operation)
            if tasks:
                last = job.operations[step - 2]
                model.add_end_before_start(tasks[-1], task, int(last.lag))
                if last.blocking or last.max_lag is not None:
                    model.add_start_before_end(task, tasks[-1], -int(last.max_lag or 0))
            tasks.append(task)
            self.steps.append((job.name, step, operation, task))
        self.tasks[job.name] = tasks

    def _add_modes(self, task, operation):
        pinned = operation.pin and operation.pin.machine
        for machine in [pinned] if pinned else operation.times or [None]:
            for names in product(*(need.one_of for need in operation.needs)):
                amounts = dict.fromkeys(names, 0)
                for name, need in zip(names, operation.needs, strict=True):
                    amounts[name] += int(need.amount)
                used = [self.machines[machine]] if machine else []
                resources, demands = used + [self.pools[n] for n in amounts], [0] * len(used) + [*amounts.values()]
                self.model.add_mode(task, resources, int(derived.time_on(operation, machine)), demands)
                self.modes.append((machine, names))

    def _weight(self, weight):
        return int(exact(weight) * self.scale)

    def price(self):
        """Makes the penalty the objective. A job whose two weights differ gets a marker of no length for each."""
        model = self.model
        for job in (job for job in self.shop.jobs if job.due_window):
            last, weights = self.tasks[job.name][-1], self.shop.weights(job)
            for side, (weight, date) in enumerate(zip(weights, job.due_window, strict=True)):
                if weight and job.name not in self.dated:
                    marker = model.add_task(model.add_job(self._weight(weight), due_date=int(date)))
                    model.add_mode(marker, [], 0)
                    model.add_end_before_end(*((last, marker) if side else (marker, last)))
        model.set_objective(weight_total_tardiness=1, weight_total_earliness=int(self.earliness))

    def assignments(self, found):
        for (job, step, operation, _), task in zip(self.steps, found, strict=False):
            machine, resources = self.modes[task.mode]
            yield ncsea.Assignment(
                job, step, machine, task.start, task.start + derived.time_on(operation, machine), resources
            )
