"""The default solver's loop: NCSEA's cooperation, over plans that Rust improves by local search."""

from __future__ import annotations

import numpy as np

from ncsea import _core
from ncsea.algorithms._memetic import controllers
from ncsea.algorithms._memetic.breeding import Breeder
from ncsea.algorithms._memetic.pace import Pace, Slice
from ncsea.algorithms._memetic.reporter import Reporter
from ncsea.algorithms._memetic.runner import Runner
from ncsea.algorithms._memetic.trial import Trial
from ncsea.algorithms._memetic.tuning import STARTS
from ncsea.algorithms._policy import file
from ncsea.algorithms._policy.series import Series
from ncsea.algorithms.context import Context, Outcome


def run(context: Context) -> Outcome:
    """Searches until the budget is spent or the front is proven."""
    budget, size, kind = context.budget, context.model.core.size, controllers.kind(context)
    if budget.seconds is None and budget.evaluations is None:
        budget.seconds = default_seconds(size)
    search, rng = _core.Search(context.model.core, context.objective), np.random.default_rng(context.seed)
    breeder = Breeder(search, size, context.objective, rng, warm=bool(context.starts))
    pace = Pace(budget, size, context.threads, breeder.profile)
    runner, reporter = Runner(context, search, pace, rng), Reporter(context, search)
    controller = controllers.make(kind, breeder.priors, budget, rng, reporter.notes)

    # The user's plans come first, each as it stands, so that they stay among equals.
    plans = [search.resembling(start.table(), start.resources.tolist()) for start in context.starts]
    trials = [Trial("anneal", [plan], cap=_core.NEVER) for plan in plans] + breeder.opening()
    runner.perform(trials, Slice(0, 1, 1, np.inf))
    reporter.review(runner.task_seconds)
    breeder.admit(trials, 0)
    if not plans and breeder.profile.windows:  # for the makespan alone, the specialists' own starts do better
        _ask_policy(context, search, reporter, runner.task_seconds, rng)
    while not reporter.ended:
        depth = pace.next_generation()
        actions = controller.choose(pace.width, pace.progress)
        trials = breeder.trials(actions, depth, pace.progress)
        for part in pace.slices():
            runner.perform(trials, part)
            reporter.review(runner.task_seconds)
            if reporter.ended:
                return reporter.outcome()
        breeder.admit(trials, pace.progress)
        reporter.loss = controller.learn(actions, [trial.gain for trial in trials], pace.progress)
    return reporter.outcome()


def _ask_policy(
    context: Context, search: _core.Search, reporter: Reporter, task_seconds: float, rng: np.random.Generator
) -> None:
    """Adds the learned policy's plans to the first ones, as far as the time is worth it."""
    budget, large = context.budget, context.model.core.size > STARTS.large
    if reporter.ended or budget.seconds_left < STARTS.policy_cost * task_seconds:
        return
    series, most = Series(context, search, file.shipped(), rng), STARTS.policy_plans[large]
    until = budget.seconds_left * (1 - STARTS.policy_share)
    while series.built < most and budget.seconds_left >= until and not reporter.ended:
        series.build(min(most - series.built, 2 + series.built))
        reporter.review(task_seconds)


def default_seconds(size: int) -> float:
    """The budget when none is given: 1 s up to 25 operations, 6 s for 900, and a minute at most."""
    return round(min(60.0, max(1.0, 0.2 * size**0.5)), 1)
