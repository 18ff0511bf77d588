"""The paper's decoding, first half: the routes that are taken, and the order in which operations are placed."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence

from ncsea._values.numbers import exact
from ncsea.reference._plant import Plant, Step

Routes = Mapping[str, str | None]


def of_keys(plant: Plant, keys: Sequence[float]) -> tuple[list[str], Routes]:
    """The job of each key that counts, by rising key, and each job's route: the one with its smallest key."""
    steps = sorted(plant.steps, key=lambda step: keys[step.index])
    routes = {step.job: step.route for step in reversed(steps)}
    return [step.job for step in steps if step.route == routes[step.job]], routes


def trains(plant: Plant, sequence: Sequence[str], routes: Routes) -> Iterator[list[Step]]:
    """The operations in the order of placing, in groups that are placed together; most are of one.

    The next is the first in the sequence that waits for nothing unplaced. The steps that follow one that
    blocks or has a longest lag go before all others, and so does whatever they wait for. One whose
    material has yet to be made goes after all others.
    """
    steps = {name: job.ways[routes[name]].steps for name, job in plant.jobs.items()}
    coming = {name: iter(listed) for name, listed in steps.items()}
    position = {next(coming[name]): place for place, name in enumerate(sequence)}
    awaits = {step: _awaited(plant, steps, step) for step in position}
    frees: dict[Step, list[Step]] = {step: [] for step in position}
    for step, others in awaits.items():
        for other in others:
            frees[other].append(step)
    stock = {m.name: exact(m.stock) + sum(exact(amount) for _, amount in m.deliveries) for m in plant.shop.materials}
    free, urgent, train = {step for step in position if not awaits[step]}, set[Step](), []

    def priority(step: Step) -> tuple[bool, bool, int]:
        starved = bool(stock) and any(n and exact(n) > stock[name] for name, n in step.operation.takes.items())
        return starved, step not in urgent, position[step]

    while free:
        step = min(free, key=priority) if stock or urgent else min(free, key=position.__getitem__)
        free.remove(step)
        urgent.discard(step)
        train.append(step)
        for other in frees[step]:
            awaits[other].remove(step)
            if not awaits[other]:
                free.add(other)
        for sign, amounts in ((-1, step.operation.takes), (1, step.operation.makes)):
            for name, amount in amounts.items():
                stock[name] += sign * exact(amount)
        pulled = list(step.followers) if step.operation.blocking or step.max_lag is not None else []
        for other in pulled:  # grows as it goes
            if other not in urgent:
                urgent.add(other)
                pulled += awaits[other]
        if not urgent:
            yield train
            train = []


def _awaited(plant: Plant, steps: Mapping[str, Sequence[Step]], step: Step) -> set[Step]:
    found = set(step.follows)
    for name, number, _ in [*((part, None, 0) for part in plant.jobs[step.job].after), *step.links]:
        found.update(steps[name] if number is None else steps[name][number - 1 : number])
    return found
