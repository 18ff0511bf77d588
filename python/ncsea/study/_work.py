"""One run, as a worker does it."""

from __future__ import annotations

import traceback
from dataclasses import dataclass
from time import perf_counter
from typing import Any

import numpy as np

from ncsea import _core
from ncsea._solving.model import Model
from ncsea._solving.solve import solve
from ncsea.algorithms._keyed import scorer
from ncsea.algorithms._search import Search, fronts
from ncsea.algorithms.agent import Agent
from ncsea.algorithms.stopping import Budget
from ncsea.errors import InputError, MissingDependencyError
from ncsea.shop import Shop
from ncsea.study._entrants import WITH_AGENT, Entrant
from ncsea.study._records import Record


@dataclass(frozen=True)
class Work:
    """With `seconds`, it is a run of the default solver for that long."""

    name: str
    shop: Shop
    upper: tuple[float, float]
    entrant: Entrant
    run: int
    seed: int
    evaluations: int
    population: int
    seconds: float | None = None

    def perform(self) -> Record:
        try:
            measured = self._keyed() if self.seconds is None else self._timed()
        except MissingDependencyError:
            raise
        except Exception as error:
            if not (self.entrant.function or self.entrant.source or isinstance(error, InputError)):
                raise
            frame = traceback.extract_tb(error.__traceback__)[-1]
            cause = f"{type(error).__name__} at {frame.filename}, line {frame.lineno}: "
            cause = "" if isinstance(error, InputError) else cause
            raise InputError(f"{self.entrant.name} on {self.name}, run {self.run}: {cause}{error}") from error
        scaled = np.array(measured["front"]).reshape(-1, 2) / (1.1 * np.array(self.upper))
        return Record(
            shop=self.name, algorithm=self.entrant.name, run=self.run, seed=self.seed,
            hypervolume=_core.hypervolume(scaled, (1, 1)), **measured,
        )  # fmt: skip

    def _keyed(self) -> dict[str, Any]:
        model, algorithm = Model.of(self.shop), self.entrant.load()
        if self.entrant.name in WITH_AGENT:
            Agent(1, 1, 0)  # loading torch is no part of a run's time
        budget, course, choices = Budget(evaluations=self.evaluations), [], []
        search = Search(scorer(model, 1), model.core.size, budget, self.seed, size=self.population)
        began = perf_counter()
        for front in fronts(search, algorithm):
            course.append([budget.used, front.hypervolume(self.upper)])
            choices.append(search.granularity and round(search.granularity * search.dimension, 6))
        seconds, feasible = perf_counter() - began, front[front.violation <= 0]
        model.core.verify([model.core.decode(keys) for keys in feasible.keys], 1)
        points = feasible.objectives.tolist()
        return {
            "evaluations": budget.used,
            "seconds": seconds,
            "front": points,
            "course": course,
            "choices": choices,
        }

    def _timed(self) -> dict[str, Any]:
        began = perf_counter()
        result = solve(self.shop, time_limit=self.seconds, seed=self.seed, threads=1, max_schedules=self.population)
        seconds, points = perf_counter() - began, [list(point) for point in result.front if result.feasible]
        evaluations = result.run.evaluations if result.run else 0
        return {"evaluations": evaluations, "seconds": seconds, "front": points, "course": [], "choices": []}
