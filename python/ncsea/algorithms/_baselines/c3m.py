"""C3M (Sun et al., 2023): no constraints, then one at a time in a learned order, then all of them."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import partial

import numpy as np

from ncsea.algorithms._baselines.tasks import Task, constrained, spea2, unconstrained
from ncsea.algorithms._population import Floats, Indices, Population, join
from ncsea.algorithms._search import Search

_LAST_STAGE = 0.7
_STABLE = 1e-3  # the largest move of the sum of all objectives in a generation, as a share of their mean


def c3m(search: Search) -> Iterator[Population]:
    working = Task(search, unconstrained)
    archive = _archived(working.members, search.size)
    helpers = [Task(search, partial(only, k), working.members) for k in range(working.members.constraints.shape[1])]

    def stage(task: Task) -> Iterator[Population]:
        """Evolves a population until it is stable. The archive and the helpers see all of its offspring."""
        nonlocal archive
        yield task.members
        while search.progress < _LAST_STAGE:
            before, offspring = task.members, search.breed(task.parents(search.size))
            for other in (task, *helpers):
                other.absorb(offspring)
            archive = _archived(archive + offspring, search.size)
            search._archive = [archive, *(helper.members for helper in helpers)]  # for a run that is stopped early
            yield task.members
            if stable(before, task.members):
                return

    yield from stage(working)
    waiting = priorities([helper.members for helper in helpers])
    while waiting and search.progress < _LAST_STAGE:
        constraint, *waiting = waiting
        working = Task(search, helpers[constraint].select)  # from a new random population
        yield from stage(working)
        needless = covered([helper.members for helper in helpers], constraint)
        waiting = [other for other in waiting if other not in needless]
    working = Task(search, constrained, join([archive, *(helper.members for helper in helpers), working.members]))
    search._archive = []
    while True:
        working.absorb(search.breed(working.parents(search.size)))
        yield working.members


def only(constraint: int, candidates: Population, count: int) -> tuple[Indices, Floats]:
    """Selection that heeds one constraint."""
    return spea2(candidates.objectives, candidates.constraints[:, constraint], count)


def stable(before: Population, after: Population) -> bool:
    """Whether no member is dominated by the objectives alone, and the population has all but stopped moving."""
    moved = abs(np.abs(after.objectives).sum() - np.abs(before.objectives).sum())
    return bool(moved <= _STABLE * np.abs(after.objectives).mean() and not after.ranks(constrained=False).any())


def priorities(helpers: Sequence[Population]) -> list[int]:
    """The constraints, given the helper of each. The one that holds its best front furthest back is first."""
    levels = _levels(helpers)
    return sorted(range(len(helpers)), key=lambda k: -levels[k].min())


def covered(helpers: Sequence[Population], done: int) -> list[int]:
    """The constraints that need no stage after this one, since all that they allow is no further back than its best."""
    levels = _levels(helpers)
    return [k for k, own in enumerate(levels) if own.max() <= levels[done].min()]


def _levels(helpers: Sequence[Population]) -> list[Indices]:
    """For each helper, the fronts of its members among those of all helpers."""
    ranks = join(list(helpers)).ranks(constrained=False)
    return np.split(ranks, np.cumsum([len(helper) for helper in helpers])[:-1])


def _archived(candidates: Population, count: int) -> Population:
    """The feasible members that are not dominated, thinned by crowding."""
    kept = candidates[(candidates.ranks() == 0) & (candidates.violation <= 0)]
    return kept.best(count) if len(kept) > count else kept
