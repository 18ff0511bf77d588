"""The selection that TriP and CMOQLMT share: a blend of two rankings, one for convergence and one for diversity."""

from __future__ import annotations

import math

import numpy as np

from ncsea import _core
from ncsea.algorithms._population import Floats, Indices, Population

_LEAST_NOVELTY = 1e-6


def directions(count: int) -> Floats:
    """Evenly spread weights of the two objectives."""
    share = np.linspace(0, 1, count)
    return np.maximum(np.column_stack([share, share[::-1]]), 1e-6)


def angles(points: Floats) -> Floats:
    """The direction in which each point lies from the origin."""
    return np.arctan2(points[:, 0], points[:, 1])


def sectors(points: Floats, count: int) -> Indices:
    """For each point, the one of so many `directions` that is nearest to it by angle."""
    centres = angles(directions(count))
    return np.searchsorted((centres[:-1] + centres[1:]) / 2, angles(points))


def strict(weight: float, candidates: Population, count: int) -> tuple[Indices, Floats]:
    """The blend with feasibility first. `weight` is that of convergence, from 0 to 1."""
    objectives = candidates.objectives
    sector = sectors(objectives - objectives.min(axis=0), count)
    return _blended(objectives, candidates.violation, sector, weight, count)


def lenient(weight: float, power: float, candidates: Population, count: int) -> tuple[Indices, Floats]:
    """The blend under the self-adaptive penalty, which moves a violator towards the worst corner of its sector.

    It is moved by its share of the largest violation, raised to `power`. So a large power spares all but the
    worst violator, and one near 0 spares none.
    """
    objectives, violation = candidates.objectives, candidates.violation
    sector = sectors(objectives - objectives.min(axis=0), count)
    worst = np.full((count, 2), -np.inf)
    np.maximum.at(worst, sector, objectives)
    share = (violation / (violation.max() or 1)) ** power
    moved = objectives + share[:, None] * (worst[sector] - objectives)
    return _blended(moved, np.zeros(len(moved)), sector, weight, count)


def leniency(exponent: float, members: Population, others: Population) -> float:
    """The power of `lenient`. It is the larger, the more the lenient members only repeat the strict ones."""
    known = set(map(tuple, others.objectives.tolist()))
    novelty = sum(tuple(point) not in known for point in members.objectives.tolist()) / len(members)
    return math.exp(exponent) / max(novelty, _LEAST_NOVELTY)


def _blended(
    objectives: Floats, violation: Floats, sector: Indices, weight: float, count: int
) -> tuple[Indices, Floats]:
    """The survivors, best first, with their places as their fitness."""
    density, strength = np.modf(_core.spea2_fitness(objectives, violation))
    crowded = strength == 0
    front = np.flatnonzero(crowded)
    crowded[front[_core.truncate(objectives[front], min(count, len(front)))]] = False
    convergence = np.argsort(np.lexsort((density, crowded, strength)))

    order = np.lexsort(((objectives * directions(count)[sector]).sum(axis=1), violation, sector))
    place = np.empty_like(order)
    place[order] = np.arange(len(order)) - np.searchsorted(sector[order], sector[order])
    diversity = np.argsort(np.lexsort((density, place, violation > 0)))

    kept = np.argsort(weight * convergence + (1 - weight) * diversity, kind="stable")[:count]
    return kept, np.arange(len(kept), dtype=np.float64)
