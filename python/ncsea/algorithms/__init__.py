"""The algorithms by name. Each is imported when first used."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from importlib import import_module
from typing import Any

from ncsea.algorithms.context import Context, Outcome
from ncsea.errors import InputError, shown, suggestion

# These search the paper's key vectors, against `Search`.
_KEYED = {
    "ncsea": "_paper:ncsea",
    "ncsea1": "_paper:ncsea1",
    "ncsea2": "_paper:ncsea2",
    "ncsea-random": "_paper:ncsea_random",
    "ncsea-fixed": "_paper:ncsea_fixed",
    "nsga2": "_baselines.nsga2:nsga2",
    "trip": "_baselines.trip:trip",
    "dp-pps": "_baselines.trip:trip",
    "emcmo": "_baselines.emcmo:emcmo",
    "cmoqlmt": "_baselines.cmoqlmt:cmoqlmt",
    "cmosma": "_baselines.cmosma:cmosma",
    "c3m": "_baselines.c3m:c3m",
}
_PLACES = {"memetic": "_memetic.loop:run", "policy": "_policy.sweep:run", **_KEYED}

NAMES = tuple(_PLACES)


def find(name: str) -> Callable[[Context], Outcome]:
    """The algorithm of this name, in any case."""
    algorithm = load(name)
    if str(name).casefold() not in _KEYED:
        return algorithm
    from ncsea.algorithms._keyed import run

    return partial(run, algorithm)


def load(name: str) -> Callable[..., Any]:
    """The function behind a name."""
    place = _PLACES.get(str(name).casefold())
    if place is None:
        hint = suggestion(name, NAMES) or f"; choose from {', '.join(NAMES)}"
        raise InputError(f"algorithm: unknown algorithm {shown(name)}{hint}")
    module, attribute = place.split(":")
    function: Callable[..., Any] = getattr(import_module(f"{__name__}.{module}"), attribute)
    return function
