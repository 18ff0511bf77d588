"""EMCMO (Qiao et al., 2022): a constrained and an unconstrained task, which learn what to send each other."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from ncsea.algorithms._baselines.tasks import Task, constrained, unconstrained
from ncsea.algorithms._population import Population
from ncsea.algorithms._search import Search

_FIRST_STAGE = 0.2


def emcmo(search: Search) -> Iterator[Population]:
    main, helper = tasks = Task(search, constrained), Task(search, unconstrained)
    half = search.size // 2
    while True:
        yield main.members
        if search.progress < _FIRST_STAGE:
            offspring = [task.chance_offspring(half) for task in tasks]
            gifts = offspring[::-1]
        else:
            offspring = [task.offspring(half) for task in tasks]
            gifts = [gift(helper, offspring[1], main), gift(main, offspring[0], helper)]
        for task, own, received in zip(tasks, offspring, gifts, strict=True):
            task.absorb(own + received)


def gift(sender: Task, offspring: Population, receiver: Task) -> Population:
    """The sender's offspring or as many of its parents: those that fare better under the other's selection."""
    parents = sender.members
    kept, _ = receiver.select(parents + offspring, len(parents))
    surviving_parents = np.count_nonzero(kept < len(parents))
    if surviving_parents / len(parents) > (len(kept) - surviving_parents) / len(offspring):
        return parents[sender.search.rng.permutation(len(parents))[: len(offspring)]]
    return offspring
