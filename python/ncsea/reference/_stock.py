"""The rule of materials: taken at a start, made at an end, and never below nothing."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from itertools import groupby, pairwise
from operator import itemgetter
from typing import NamedTuple

from ncsea._values.numbers import exact, plain
from ncsea.errors import shown
from ncsea.reference._calendar import Time
from ncsea.reference._plan import Plan
from ncsea.reference._plant import Amount, Step
from ncsea.reference._resources import Profile, profile
from ncsea.reference._timing import Run
from ncsea.reference._violation import Miss, broken


class Movement(NamedTuple):
    """A change of stock. The opening stock and deliveries have no run."""

    time: Time
    change: Amount
    run: Run | None = None


def movements(plan: Plan) -> dict[str, list[Movement]]:
    """By material, in order of time."""
    plant, found = plan.plant, {}
    for material in plant.shop.materials:
        arrivals = [(0, material.stock), *material.deliveries]
        found[material.name] = [Movement(plant.exact(time), exact(amount)) for time, amount in arrivals]
    for step, run in plan.runs.items() if found else ():
        # The stock at time 0 is what the work before it has left.
        for name, amount in step.operation.takes.items() if run.start >= 0 else ():
            found[name].append(Movement(run.start, -exact(amount), run))
        for name, amount in step.operation.makes.items() if run.end >= 0 else ():
            found[name].append(Movement(run.end, exact(amount), run))
    for moves in found.values():
        moves.sort(key=itemgetter(0))
    return found


def level(moves: Iterable[Movement]) -> Profile:
    """The stock over time."""
    return profile(move[:2] for move in moves)


def available(plan: Plan, step: Step) -> Time:
    """From when on all that an operation takes can be spared for good. What never can is not waited for."""
    ready: Time = 0
    for name, amount in step.operation.takes.items():
        stock = level(movements(plan)[name])
        if amount and stock[-1][1] >= exact(amount):
            ready = max([ready, *(after[0] for before, after in pairwise(stock) if before[1] < exact(amount))])
    return ready


def misses(plan: Plan) -> Iterator[Miss]:
    """Each take at an instant after which the stock is below nothing."""
    plant = plan.plant
    for name, moves in movements(plan).items():
        stock: Amount = 0
        for time, together in groupby(moves, itemgetter(0)):
            at_once = list(together)
            stock += sum(move.change for move in at_once)
            for _, change, run in at_once if stock < 0 else ():
                if change < 0 and run and not run.past:
                    takes = f"it takes {plain(-change)} of {shown(name)} at {plant.plain(time)}"
                    yield Miss(plant.scale, broken("stock", run, f"{takes}, and the stock is {plain(-stock)} short"))
