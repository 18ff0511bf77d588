"""Runs an algorithm over key vectors on a shop, by the paper's decoding."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from time import perf_counter

import numpy as np

from ncsea import _core
from ncsea._solving.model import Model
from ncsea._values import fields
from ncsea._values.numbers import number
from ncsea.algorithms._population import Floats, Population
from ncsea.algorithms._search import Algorithm, Search, fronts
from ncsea.algorithms.context import Context, Outcome, Start
from ncsea.errors import InputError

EVALUATIONS = 10_000
POPULATION = 100
LARGEST_POPULATION = 1000
_MOST_KEYS = 10**8  # in one population


def scorer(model: Model, threads: int) -> Callable[[Floats], Floats]:
    """The function from key vectors to makespan, penalty and violation, in the user's units."""
    scales = np.array([model.time_scale, model.penalty_scale, model.penalty_scale], dtype=np.float64)
    return lambda keys: model.core.evaluate(keys, threads) / scales


def run(algorithm: Algorithm, context: Context) -> Outcome:
    """Solves with an algorithm, whose keyword arguments are its options."""
    own = getattr(algorithm, "__kwdefaults__", None) or {}
    settings = context.settings(population=POPULATION, eta=20, **own)
    model, budget = context.model, context.budget
    size = fields.whole(settings["population"], "options, population", 4, LARGEST_POPULATION)
    if size * model.core.size > _MOST_KEYS:
        raise InputError(f"options, population: at most {_MOST_KEYS // model.core.size} for a shop this large")
    if budget.seconds is None and budget.evaluations is None:
        budget.evaluations = EVALUATIONS
    search = Search(
        scorer(model, context.threads),
        model.core.size,
        budget,
        context.seed,
        size=size,
        eta=number(settings["eta"], "options, eta", any_precision=True),
        threads=context.threads,
        starts=[_keys_of(start) for start in context.starts],
    )
    # Each schedule of a result is decoded, checked and copied; and once more for a callback.
    began = perf_counter()
    model.core.verify([model.core.decode(np.sin(np.arange(model.core.size)) ** 2)], 1)
    cost = (perf_counter() - began) * (1.5 if context.on_front is None else 3)
    budget.reserve = min(8 * cost, budget.seconds_left / 2)
    told: Population | None = None
    for front in fronts(search, partial(algorithm, **{name: settings[name] for name in own})):
        context.record(front.hypervolume(search.upper), search.granularity, search.loss)
        if context.on_front is not None and (told is None or _improves(front, told)):
            told, timetables = front, _timetables(front, context)
            context.on_front(timetables)
        budget.reserve = max(budget.reserve, cost * min(len(front) + 2, context.max_schedules))
    return Outcome(timetables if told is front else _timetables(front, context), notes=search._notes)


def _keys_of(start: Start) -> Floats:
    """Keys that decode to the plan's order of operations. What the plan does not place comes last."""
    order = np.lexsort((start.start, start.machine < 0))
    return (np.argsort(order) + 0.5) / len(order)


def _improves(new: Population, old: Population) -> bool:
    """Whether the new front violates less, or has a point that the old one does not match or beat."""
    if new.violation[0] != old.violation[0]:
        return bool(new.violation[0] < old.violation[0])
    return not (old.objectives[:, None] <= new.objectives).all(axis=2).any(axis=0).all()


def _timetables(front: Population, context: Context) -> list[_core.Timetable]:
    chosen = _core.best_subset(front.objectives, context.max_schedules)
    return [context.model.core.decode(front[member].keys[0]) for member in chosen]
