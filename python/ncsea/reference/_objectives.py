"""The two objectives and the violation, from the times of the operations."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from fractions import Fraction
from typing import NamedTuple

from ncsea._values.numbers import exact, plain
from ncsea.reference import _order, _stock
from ncsea.reference._calendar import Time
from ncsea.reference._machines import Queues
from ncsea.reference._plan import Plan
from ncsea.reference._violation import Miss, Violation

PARTS = ("earliness", "tardiness", "late_jobs", "flow", "completion", "routes", "machines", "changeovers")


class Score(NamedTuple):
    """What a schedule achieves.

    Attributes:
        makespan: The latest end.
        penalty: The jobs' weighted earliness and tardiness, and the shop's other costs.
        violation: The penalty above its limit, plus the time by which deadlines, pins and longest lags are
            missed, plus 1 for each other soft violation.
    """

    makespan: float
    penalty: float
    violation: float

    @property
    def feasible(self) -> bool:
        """Whether it has no soft violation."""
        return self.violation == 0


def deviation(plan: Plan, name: str) -> tuple[Time, Time]:
    """By how much a job ends before its window, and after it."""
    window, end = plan.plant.jobs[name].window, plan.last[name].end
    return (max(0, window[0] - end), max(0, end - window[1])) if window else (0, 0)


def job_costs(plan: Plan, name: str) -> tuple[Time, ...]:
    """A job's share in the first six `PARTS`, multiplied by both of the plant's scales."""
    job, last, once = plan.plant.jobs[name], plan.last[name], plan.plant.scale
    weights, (earliness, tardiness) = job.weights, deviation(plan, name)
    return (
        weights.earliness * earliness,
        weights.tardiness * tardiness,
        weights.late_job * once if tardiness else 0,
        weights.flow * (last.end - plan.begins[name]),
        weights.completion * last.end,
        job.ways[last.step.route].cost * once,
    )


def costs(plan: Plan, queues: Queues) -> dict[str, Fraction]:
    """The `PARTS` of the penalty, in the user's units."""
    plant = plan.plant
    totals: list[Time] = [sum(part) for part in zip((0,) * 6, *(job_costs(plan, j) for j in plan.last), strict=True)]
    machines: Time = 0
    for name, turns in queues.turns.items():
        if cost := plant.machines[name].cost:
            tasks = ([run.task for run in turn.runs] for turn in turns)
            machines += cost * sum(max(t.setup for t in batch) + max(t.work for t in batch) for batch in tasks)
    changeovers = sum(turn.changeover for turns in queues.turns.values() for turn in turns)
    totals += machines, plant.changeover_weight * changeovers
    return {part: Fraction(total, plant.scale * plant.weight_scale) for part, total in zip(PARTS, totals, strict=True)}


def _over_limit(plan: Plan, penalty: Time) -> Iterator[Miss]:
    limit = plan.plant.shop.penalty_limit
    if limit is not None and (above := penalty - exact(limit)) > 0:
        message = f"the penalty is {plain(penalty)}, {plain(above)} above the limit of {limit}"
        yield Miss(above * plan.plant.scale, Violation("penalty_limit", message))


def score(plan: Plan, queues: Queues, shortfalls: Iterable[Miss]) -> tuple[Score, list[Violation]]:
    """The figures, each the float nearest to its exact value, and the soft violations behind the last."""
    plant = plan.plant
    makespan = max((run.end for run in plan.last.values()), default=0)
    penalty = sum(costs(plan, queues).values())
    misses = [*_order.misses(plan), *queues.misses, *shortfalls, *_stock.misses(plan), *_over_limit(plan, penalty)]
    figures = Score(plant.plain(makespan), plain(penalty), plant.plain(sum(miss.amount for miss in misses)))
    return figures, [miss.violation for miss in misses]
