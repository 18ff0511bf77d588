"""The algorithms of a study: ours by name, and a user's as a function or as FILE.py:FUNCTION."""

from __future__ import annotations

import hashlib
import inspect
import sys
from collections.abc import Iterable
from dataclasses import dataclass
from types import ModuleType
from typing import Any

from ncsea import algorithms
from ncsea._values import fields
from ncsea.algorithms._search import Algorithm
from ncsea.errors import InputError, shown
from ncsea.formats._input import decode, load, within

SUBJECT, DEFAULT_SOLVER = "ncsea", "memetic"
RIVALS = ("trip", "emcmo", "cmoqlmt", "cmosma", "dp-pps", "c3m")
ABLATIONS = ("ncsea1", "ncsea2")
CONTROLS = ("nsga2", "ncsea-random", "ncsea-fixed")
WITH_AGENT = (SUBJECT, *ABLATIONS)
TWINS = {"dp-pps": "trip"}  # one algorithm under two names, which is run once

_LABELS = {"trip": "TriP", "nsga2": "NSGA-II", "ncsea-random": "NCSEA-random", "ncsea-fixed": "NCSEA-fixed"}


@dataclass(frozen=True)
class Entrant:
    """An algorithm in a form that can be sent to a worker. A file goes as its text."""

    name: str
    function: Algorithm | None = None
    source: tuple[str, str] | None = None  # path and text

    @property
    def fingerprint(self) -> str:
        """Changes when a user's algorithm does."""
        try:
            text = self.source[1] if self.source else inspect.getsource(self.function) if self.function else ""
        except (OSError, TypeError):
            text = ""
        return text and hashlib.sha256(text.encode()).hexdigest()[:16]

    def load(self) -> Algorithm:
        if self.source is None:
            return self.function or algorithms.load(self.name)
        path, text = self.source
        name = f"_ncsea_entrant_{self.fingerprint}"
        if name not in sys.modules:
            module = sys.modules[name] = ModuleType(name)
            try:
                exec(compile(text, path, "exec"), vars(module))
            except Exception as error:
                del sys.modules[name]
                raise InputError(f"{path}: loading it raised {type(error).__name__}: {error}") from error
        function: Algorithm | None = getattr(sys.modules[name], self.name, None)
        if not callable(function):
            raise InputError(f"{path}: it has no function {shown(self.name)}")
        return function


def entrants(given: Iterable[str | Algorithm] | None) -> list[Entrant]:
    """By default, all of ours."""
    wanted = (*RIVALS, SUBJECT, *ABLATIONS, *CONTROLS, DEFAULT_SOLVER) if given is None else given
    found = [_entrant(item) for item in fields.items(wanted, "algorithms")]
    names = [entrant.name.casefold() for entrant in found]
    for entrant in found:
        if names.count(entrant.name.casefold()) > 1:
            raise InputError(f"algorithms: {shown(entrant.name)} is given twice")
        if (entrant.function or entrant.source) and entrant.name.casefold() in algorithms.NAMES:
            raise InputError(f"algorithms: {shown(entrant.name)} is the name of one of ours; rename yours")
    if "policy" in names:
        raise InputError("algorithms: the study compares searches over the paper's keys, and policy is none")
    if set(names) <= {DEFAULT_SOLVER}:
        raise InputError("algorithms: name at least one that is not memetic, which is given that one's time")
    return found


def label(name: str) -> str:
    """The name as the papers write it."""
    return _LABELS.get(name, name.upper() if name in algorithms.NAMES and name != DEFAULT_SOLVER else name)


def _entrant(item: Any) -> Entrant:
    if callable(item):
        return Entrant(getattr(item, "__name__", type(item).__name__), function=item)
    path, _, function = fields.text(item, "algorithms").rpartition(":")
    if path:
        with within(path):
            entrant = Entrant(function, source=(path, decode(load(path, 2**24))))
    elif function.endswith(".py"):
        raise InputError(f"algorithms: name the function too, as in {function}:my_algorithm")
    else:
        entrant = Entrant(function.casefold())
    entrant.load()
    return entrant
