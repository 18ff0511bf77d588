"""Reconstructions of PSSOP1-6. The paper states their traits and does not publish their data."""

from __future__ import annotations

import math
from dataclasses import replace
from importlib import resources
from typing import Any

import numpy as np

from ncsea._samples.generate import generate
from ncsea._solving.kernels import evaluate
from ncsea._values import fields
from ncsea.algorithms._population import Floats
from ncsea.formats import read
from ncsea.shop import Shop

_TRAITS: tuple[dict[str, Any], ...] = (
    {"times": (20, 100)},  # 1 and 2: longer times
    {"flexibility": (3, 5)},  # 3 and 4: more machines for an operation
    {"tightness": 0.75, "window_width": 0.02},  # 5 and 6: tighter windows
)
_SAMPLES, _MOST_KEYS = 10_000, 10**7
_LIMIT = 0.9  # of the least penalty among the random schedules


def instances() -> dict[str, Shop]:
    """The six reconstructions that the study uses, by name."""
    found = {}
    for name in (f"PSSOP{number}" for number in range(1, 7)):
        with (resources.files(__package__) / "pssop" / f"{name}.json").open("rb") as file:
            found[name] = read(file)
    return found


def reconstruction(number: int, *, operations: int = 62, seed: int | None = None) -> Shop:
    """Generates a shop with the traits of PSSOP1 to PSSOP6. With the defaults, it is the study's own.

    Its penalty limit is nine tenths of the least penalty of 10,000 random schedules, rounded down; above
    1,000 operations, fewer are drawn. On a shop of a few operations that may leave nothing feasible.

    Args:
        number: 1 and 2 have longer times, 3 and 4 more machines for an operation, 5 and 6 tighter windows.
        operations: 62 make 14 components on 8 machines; other sizes are in proportion.
        seed: By default, `number`.
    """
    number = fields.whole(number, "number", 1, 6)
    shop = generate(operations, seed=number if seed is None else seed, **_TRAITS[(number - 1) // 2])
    limit = math.floor(_LIMIT * random_schedules(shop)[:, 1].min())
    return replace(shop, name=f"PSSOP{number} (reconstruction)", penalty_limit=limit)


def random_schedules(shop: Shop) -> Floats:
    """The objectives of random keys. They come from the raw bits, which no version of numpy changes."""
    count = max(10, min(_SAMPLES, _MOST_KEYS // shop.size))
    return evaluate(shop, np.random.PCG64(0).random_raw((count, shop.size)) >> np.uint64(11))


def upper_point(shop: Shop) -> tuple[float, float]:
    """What hypervolumes are measured against: the worst of random schedules, or the limit if that is less."""
    makespan, penalty = random_schedules(shop).max(axis=0).tolist()
    return makespan or 1, min(penalty, math.inf if shop.penalty_limit is None else shop.penalty_limit) or 1
