"""Options, then an algorithm, then a checked result."""

from __future__ import annotations

import logging
import os
import secrets
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from time import perf_counter
from typing import Protocol

from ncsea import _core, algorithms
from ncsea._solving.bounds import bounded
from ncsea._solving.diagnosis import Diagnosis
from ncsea._solving.model import Model
from ncsea._solving.plans import warm_starts
from ncsea._solving.polish import TIMINGS, polished
from ncsea._solving.repair import Calm, repaired
from ncsea._values import fields, limits
from ncsea._values.numbers import number
from ncsea.algorithms.context import OBJECTIVES, Context, Outcome, Start
from ncsea.algorithms.stopping import Budget
from ncsea.errors import InputError, shown, suggestion
from ncsea.result import Actual, Bounds, Result, Run, Schedule
from ncsea.shop import Shop

_log = logging.getLogger("ncsea")


class Stop(Protocol):
    """A signal to stop, such as a `threading.Event`."""

    def is_set(self) -> bool: ...


def solve(
    shop: Shop,
    *,
    time_limit: float | None = None,
    evaluations: int | None = None,
    seed: int | None = None,
    threads: int | None = None,
    objective: str = "both",
    timing: str = "compact",
    algorithm: str = "memetic",
    max_schedules: int = 100,
    warm_start: Result | Schedule | Sequence[Schedule] | None = None,
    options: Mapping[str, object] | None = None,
    callback: Callable[[Result], object] | None = None,
    progress: Callable[[float], object] | None = None,
    stop: Stop | None = None,
) -> Result:
    """Finds the trade-off between makespan and penalty.

    Args:
        shop: What to plan.
        time_limit: Seconds for the whole call. With no budget at all, the algorithm picks one.
        evaluations: A budget that makes the run repeatable: the same seed gives the same result.
        seed: Drawn at random if not given, and recorded in `Result.run`.
        threads: By default, every core that the process may use.
        objective: "both" for the front. "makespan" and "penalty" spend the whole budget on that end of it,
            and return one schedule; `Result.proven` is then about that objective alone.
        timing: Among plans of equal makespan and penalty, "compact" takes the least changeover and then the least
            waiting between a job's steps. "early" starts all work as early as the penalty allows.
        algorithm: "memetic", the learned "policy", the paper's "ncsea", or one of those that the study compares.
        max_schedules: The most schedules to return: both ends, and the rest chosen for hypervolume.
        warm_start: Plans for the default algorithm to start from, matched to the shop by job name and
            step. They need not be complete, nor valid in this shop.
        options: Settings of the algorithm.
        callback: Receives each improved front, in the calling thread. What it raises reaches the caller.
        progress: Receives the share of the budget that is spent, from 0 to 1.
        stop: Once it is set, from any thread, the best so far is returned.

    Raises:
        InputError: An argument is wrong.
        MissingDependencyError: The algorithm needs torch, which is not installed.
    """
    request = Request(
        time_limit, evaluations, seed, threads, algorithm, max_schedules, options, callback, progress, stop, objective,
        timing,
    )  # fmt: skip
    model = Model.of(shop)
    return request.search(Task(shop, model, model, warm_starts(shop, model, warm_start)))


@dataclass(frozen=True)
class Task:
    """What a search is about.

    Attributes:
        model: The whole shop's.
        rest: The model of what there is to plan: all of it, less after `now`, or None for nothing.
        starts: Plans of `rest` to start from.
        notes: What every result tells the user.
        remainder: When replanning, joins a timetable of `rest` to the past.
        calm: When replanning, the terms on which the old plan is repaired, if it is.
    """

    shop: Shop
    model: Model
    rest: Model | None
    starts: Sequence[Start] = ()
    notes: Sequence[str] = ()
    remainder: _core.Remainder | None = None
    now: float | None = None
    previous: Schedule | None = None
    actuals: Sequence[Actual] | None = None
    calm: Calm | None = None

    def schedules(self, front: list[_core.Timetable], threads: int) -> list[Schedule]:
        """Checks timetables of `rest`, and makes them schedules of the whole shop."""
        if self.rest is not None:
            self.rest.core.verify(front, threads)
        if self.remainder is not None:
            front = [self.remainder.join(rest) for rest in front] or [self.remainder.join(None)]
        return [self.model.schedule(timetable) for timetable in front]


@dataclass
class Request:
    """The arguments that `solve` and `replan` share. The clock runs from when it is made."""

    time_limit: float | None
    evaluations: int | None
    seed: int | None
    threads: int | None
    algorithm: str
    max_schedules: int
    options: Mapping[str, object] | None
    callback: Callable[[Result], object] | None
    progress: Callable[[float], object] | None
    stop: Stop | None
    objective: str = "both"
    timing: str = "compact"
    began: float = field(default_factory=perf_counter)

    def search(self, task: Task) -> Result:
        """Runs the algorithm on a task."""
        context, algorithm = self._context(task), algorithms.find(self.algorithm)
        budget, callback = context.budget, self.callback
        diagnosis = Diagnosis(task.shop, context.model, task.now or 0)
        impossible = [] if task.rest is None else diagnosis.impossible()
        if impossible:
            budget.cut_short()

        def result_of(front: list[_core.Timetable], preferred: _core.Timetable | None = None) -> Result:
            cheapest = sorted(front, key=lambda timetable: timetable.score[1])[:1]
            front = {"makespan": front[:1], "penalty": cheapest}.get(context.objective, front)
            schedules = task.schedules(front, context.threads)
            notes = [*task.notes, *impossible]
            if not any(schedule.feasible for schedule in schedules):
                notes += diagnosis.shortfalls(schedules[0])
            chosen = next((s for s, timetable in zip(schedules, front, strict=False) if timetable is preferred), None)
            return Result(
                schedules, shop=task.shop, notes=notes, now=task.now, previous=task.previous, actuals=task.actuals,
                preferred=chosen,
            )  # fmt: skip

        if callback is not None:

            def on_front(front: list[_core.Timetable]) -> None:
                callback(result_of(front))

            context.on_front = on_front
        outcome = Outcome([], proven=True) if task.rest is None else self._outcome(task, context, algorithm)
        result = result_of(outcome.front, outcome.preferred)
        result = replace(result, notes=[*result.notes, *outcome.notes])
        stopped_by = "proof" if outcome.proven or impossible else budget.stopped_by
        run = Run(
            algorithm=self.algorithm.casefold(),
            seed=context.seed,
            time_limit=budget.seconds,
            evaluation_limit=budget.evaluations,
            threads=context.threads,
            options=fields.FrozenDict(context.options),
            evaluations=budget.used,
            seconds=budget.elapsed,
            stopped_by=stopped_by or ("evaluations" if budget.seconds is None else "time"),
            version=_core.__version__,
        )
        if outcome.bounds is not None:
            makespan, penalty = outcome.bounds
            bounds = Bounds(makespan=task.model.time(makespan), penalty=task.model.penalty(penalty))
            result = replace(result, bounds=bounds)
        _log.info("%r: %r after %.2f s, stopped by %s", task.shop, result, run.seconds, stopped_by)
        return replace(result, run=run, proven=outcome.proven and result.feasible, history=context.history)

    def _outcome(self, task: Task, context: Context, algorithm: Callable[[Context], Outcome]) -> Outcome:
        search = partial(bounded, task.shop, algorithm=algorithm)
        if task.calm is not None:
            return repaired(task.calm, context, search)
        if self.timing == "compact" and task.previous is None:  # a replanning stays near the old times instead
            return polished(task.shop, context, search)
        return search(context)

    def _context(self, task: Task) -> Context:
        budget = Budget(began=self.began)
        if self.time_limit is not None:
            budget.seconds = number(self.time_limit, "time_limit", any_precision=True)
            if budget.seconds == 0:
                raise InputError("time_limit: it must be above 0")
        if self.evaluations is not None:
            budget.evaluations = fields.whole(self.evaluations, "evaluations", 1, 10**15)
        if self.stop is not None:
            if not callable(getattr(self.stop, "is_set", None)):
                raise InputError(f"stop: expected a threading.Event, not {shown(self.stop)}")
            budget.requested = self.stop.is_set
        for name, function in (("callback", self.callback), ("progress", self.progress)):
            if function is not None and not callable(function):
                raise InputError(f"{name}: expected a function, not {shown(function)}")
        objective = self.objective.casefold() if isinstance(self.objective, str) else None
        if objective is None or objective not in OBJECTIVES:
            hint = suggestion(self.objective, OBJECTIVES) or f"; choose from {', '.join(OBJECTIVES)}"
            raise InputError(f"objective: unknown objective {shown(self.objective)}{hint}")
        if self.timing not in TIMINGS:
            raise InputError(f"timing: expected 'compact' or 'early', not {shown(self.timing)}")
        return Context(
            task.rest or task.model,
            budget,
            seed=secrets.randbits(32) if self.seed is None else fields.whole(self.seed, "seed", 0, 2**64 - 1),
            threads=thread_count(self.threads),
            max_schedules=fields.whole(self.max_schedules, "max_schedules", 1, 10**6),
            objective=objective,
            options=dict(fields.mapping({} if self.options is None else self.options, "options")),
            starts=task.starts,
            stay_close=task.previous is not None,
            on_progress=self.progress,
            shop=task.shop,
        )


def thread_count(threads: int | None) -> int:
    """The threads asked for, or one for each core that the process may use."""
    if threads is not None:
        return fields.whole(threads, "threads", 1, limits.THREADS)
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return min(cores or 1, limits.THREADS)
