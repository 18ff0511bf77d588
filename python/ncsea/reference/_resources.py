"""The rule of people and tools: wherever a resource has capacity, no more than that is held of it."""

from __future__ import annotations

from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from operator import itemgetter
from typing import NamedTuple

from ncsea._values.numbers import exact, plain
from ncsea.errors import shown
from ncsea.reference._calendar import Time
from ncsea.reference._plan import Plan
from ncsea.reference._plant import Amount, Plant
from ncsea.reference._timing import Run
from ncsea.reference._violation import Miss, Rule, Violation, broken, named

Profile = list[tuple[Time, Amount]]  # a step function from time 0: each value holds until the next time


class Hold(NamedTuple):
    """What a run has of one resource, over a half-open interval. Paused work keeps it."""

    resource: str
    begin: Time
    end: Time
    amount: Amount
    run: Run


def held(run: Run) -> Iterator[Hold]:
    """What one run holds."""
    for need, name in zip(run.step.operation.needs, run.resources, strict=False):
        end = min(run.setup_end, run.end) if need.during else run.end
        if end > run.start and need.amount:
            yield Hold(name, run.start, end, exact(need.amount), run)


def holds(runs: Iterable[Run]) -> dict[str, list[Hold]]:
    """What is held of each resource, by begin."""
    found = defaultdict(list)
    for hold in sorted((hold for run in runs if run.resources for hold in held(run)), key=itemgetter(1)):
        found[hold.resource].append(hold)
    return found


def profile(changes: Iterable[tuple[Time, Amount]]) -> Profile:
    """The running sum of some changes. Those before time 0 count at 0."""
    totals: dict[Time, Amount] = defaultdict(int)
    for time, change in changes:
        totals[max(time, 0)] += change
    steps: Profile = [(0, totals.pop(0, 0))]
    for time in sorted(totals):
        if totals[time]:
            steps.append((time, steps[-1][1] + totals[time]))
    return steps


def load(holds: Iterable[Hold]) -> Profile:
    """How much is held over time."""
    return profile(change for hold in holds for change in ((hold.begin, hold.amount), (hold.end, -hold.amount)))


def levels(plant: Plant, name: str) -> Profile:
    """A resource's capacities as they are given, whether or not it works."""
    resource = plant.resources[name]
    if name not in plant.levels:
        usual = exact(resource.capacity)
        changes: Profile = [(0, usual)]
        for begin, end, value in resource.capacities:
            changes += (plant.exact(begin), exact(value) - usual), (plant.exact(end), usual - exact(value))
        plant.levels[name] = profile(changes)
    return plant.levels[name]


def worked(plant: Plant, name: str, begin: Time, end: Time) -> Iterator[tuple[Time, Time, Amount]]:
    """The parts of an interval in which a resource works, each with its capacity."""
    for stretch in plant.hours(None, (name,)).calendar(end).stretches(begin, end):
        yield from pieces(levels(plant, name), *stretch)


def capacity(plant: Plant, name: str, until: Time) -> Profile:
    """How much there is of a resource up to a time: nothing while it does not work."""
    parts = worked(plant, name, 0, until + 1)
    steps = profile(change for begin, end, value in parts for change in ((begin, value), (end, -value)))
    return [step for step in steps if step[0] <= until]


def pieces(steps: Sequence[tuple[Time, Amount]], begin: Time, end: Time) -> Iterator[tuple[Time, Time, Amount]]:
    """The parts of an interval in which a profile is level, each with its value."""
    place = max(1, bisect_right(steps, begin, key=itemgetter(0)))
    while begin < end:
        stop = min(end, steps[place][0]) if place < len(steps) else end
        yield begin, stop, steps[place - 1][1]
        begin, place = stop, place + 1


def exceeds(plant: Plant, hold: Hold) -> bool:
    """Whether a hold alone is more than there is, at some time. It then holds nothing, and is a soft violation."""
    return any(hold.amount > most for _, _, most in worked(plant, *hold[:3]))


def overloads(
    plant: Plant, name: str, used: Profile, begin: Time, end: Time
) -> Iterator[tuple[Time, Time, Amount, Amount]]:
    """The parts of an interval in which too much is held, each with the load and the capacity."""
    for left, right, most in worked(plant, name, begin, end):
        yield from ((*part, most) for part in pieces(used, left, right) if part[2] > most)


def judge(plan: Plan) -> tuple[list[Violation], list[Miss]]:
    """The overloads, and the needs that exceed a capacity by themselves."""
    plant, faults, misses = plan.plant, list[Violation](), []
    for name, taken in holds(plan.runs.values()).items():
        kept, least = [], min(value for _, value in levels(plant, name))
        for hold in taken:
            if hold.amount <= least or hold.run.past or not exceeds(plant, hold):
                kept.append(hold)
                continue
            time, _, most = next(part for part in worked(plant, *hold[:3]) if part[2] < hold.amount)
            misses.append(Miss(plant.scale, _overload(plant, "shortfall", hold, time, hold.amount, most, [])))
        faults += _crowding(plant, name, kept)
    return faults, misses


def _crowding(plant: Plant, name: str, taken: Sequence[Hold]) -> Iterator[Violation]:
    """Wherever a resource is overloaded, the operation that took it last."""
    used, active = load(taken), list[Hold]()
    if max(amount for _, amount in used) <= min(value for _, value in levels(plant, name)):
        return
    begun, blamed = 0, set()
    for begin, end, amount, most in overloads(plant, name, used, 0, used[-1][0]):
        begun, earlier = bisect_left(taken, end, key=itemgetter(1)), begun
        active = [hold for hold in (*active, *taken[earlier:begun]) if hold.end > begin]
        last = next((hold for hold in reversed(active) if not hold.run.past), None)
        if last and last.run.step not in blamed:
            blamed.add(last.run.step)
            yield _overload(plant, "capacity", last, max(begin, last.begin), amount, most, active)


def _overload(
    plant: Plant, rule: Rule, hold: Hold, time: Time, amount: Amount, most: Amount, holders: list[Hold]
) -> Violation:
    other = next((h.run for h in holders if h.run is not hold.run and h.begin <= time < h.end), None)
    message = f"at {plant.plain(time)}, {plain(amount)} of {shown(hold.resource)} is needed, and there is {plain(most)}"
    return broken(rule, hold.run, message + (f"; {named(other)} holds it too" if other else ""))
