"""What a solve returns, as frozen values in the user's own unit of time."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from datetime import date
from functools import cached_property
from typing import Literal, NamedTuple

from ncsea._values import fields
from ncsea._values.assignment import Assignment
from ncsea._values.delivery import delivery, has_paper_weights
from ncsea._values.fields import FrozenDict, assign
from ncsea._values.moves import Moves, between
from ncsea._values.origin import Origin
from ncsea.errors import InputError, shown
from ncsea.shop import Shop

__all__ = ["Actual", "Assignment", "Bounds", "Change", "Generation", "Moves", "Result", "Run", "Schedule"]


@dataclass(frozen=True)
class Actual:
    """What the floor reports of one operation. What it leaves open is taken from the plan.

    Attributes:
        step: Its position in the job's route, from 1.
        machine: Any of the shop's machines.
        start: A time of the plan, or a date and time. With no start, end or remaining work, it has not begun.
        end: None while it runs. An end after now is the one that is expected.
        remaining: The working time that is left at now; 0 says that it is done.
        resources: The resource that served each need.
        route: The route that its job has taken.
    """

    job: str
    step: int
    machine: str | None = None
    start: float | date | None = None
    end: float | date | None = None
    _: KW_ONLY
    remaining: float | None = None
    resources: Sequence[str] = ()
    route: str | None = None


class Change(NamedTuple):
    """How replanning changed one operation.

    Attributes:
        kind: The first that applies of "added", "cancelled", "redone" (it was to start before the
            replanning, and starts anew), "route", "machine", "resources", "start" and "end".
        before: In the old plan; None if it was added.
        after: In the new plan; None if it was cancelled. Finished work that has left the shop is no change.
    """

    job: str
    step: int
    kind: Literal["added", "cancelled", "redone", "route", "machine", "resources", "start", "end"]
    before: Assignment | None
    after: Assignment | None


class LazyAssignments(Sequence[Assignment]):
    """The base of sequences that make their assignments on demand; they compare like tuples."""

    def __eq__(self, other: object) -> bool:
        return tuple(self) == tuple(other) if isinstance(other, tuple | LazyAssignments) else NotImplemented

    def __hash__(self) -> int:
        return hash(tuple(self))

    def __repr__(self) -> str:
        return f"<{len(self)} assignments>"


@dataclass(frozen=True, kw_only=True)
class Schedule:
    """One plan for the whole shop. Its figures are claims, which `ncsea.reference.check` verifies.

    Attributes:
        makespan: The latest end.
        penalty: The jobs' weighted earliness and tardiness, and the shop's other costs.
        feasible: Whether it keeps the penalty limit, and every deadline, pin, longest lag, tie and stock.
        operations: One assignment for each operation of the routes taken.
    """

    makespan: float
    penalty: float
    feasible: bool = True
    operations: Sequence[Assignment] = field(repr=False)

    def __post_init__(self) -> None:
        if not isinstance(self.operations, LazyAssignments):
            assign(self, operations=fields.items_of(Assignment, self.operations, "operations"))


@dataclass(frozen=True, kw_only=True)
class Run:
    """How a result was made.

    Attributes:
        algorithm: The algorithm's name.
        seed: The seed that was used, whether given or drawn.
        time_limit: The budget in seconds, if there was one.
        evaluation_limit: The budget in evaluations, if there was one.
        threads: How many threads it could use.
        options: The settings of the algorithm that were given.
        evaluations: How many it used.
        seconds: How long it took.
        stopped_by: "time", "evaluations", "proof" or "request".
        version: The version of ncsea.
    """

    algorithm: str
    seed: int
    time_limit: float | None = None
    evaluation_limit: int | None = None
    threads: int = 1
    options: Mapping[str, object] = field(default_factory=FrozenDict)
    evaluations: int = 0
    seconds: float = field(default=0.0, compare=False)
    stopped_by: str = "time"
    version: str = ""


@dataclass(frozen=True, kw_only=True)
class Generation:
    """One turn of the search loop.

    Attributes:
        evaluations: Used so far.
        seconds: Passed so far.
        hypervolume: Of the feasible front, normalised against one reference point for the whole run.
        granularity: The mutation probability chosen, for the algorithms that choose one.
        loss: The agent's training loss, if it trained in this generation.
    """

    evaluations: int
    seconds: float = field(compare=False)
    hypervolume: float
    granularity: float | None = None
    loss: float | None = None


@dataclass(frozen=True, kw_only=True)
class Bounds:
    """No feasible schedule has a makespan or a penalty below these."""

    makespan: float
    penalty: float


@dataclass(frozen=True, repr=False)
class Result:
    """The trade-off between makespan and penalty.

    Attributes:
        schedules: The front, by rising makespan. If nothing feasible was found, the least violating.
            A replanned result also has calm schedules that busier ones beat in both objectives.
        shop: The shop that was solved; None for a file that was read without it.
        run: How it was made.
        bounds: Lower bounds on the two objectives.
        proven: Whether it is proven that no schedule improves on this front.
        history: The course of the search. A long one is thinned.
        notes: What the user should be told, such as why nothing is feasible.
        now: For a replanned result, the time of the replanning.
        previous: For a replanned result, the schedule that it replaces, by the steps and clock of `shop`.
        actuals: For a replanned result whose past departs from `previous`, all the work that had begun.
        preferred: For a replanned result, the schedule that is best once change has its price.
    """

    schedules: Sequence[Schedule]
    _: KW_ONLY
    shop: Shop | None = None
    run: Run | None = None
    bounds: Bounds | None = None
    proven: bool = False
    history: Sequence[Generation] = ()
    notes: Sequence[str] = ()
    now: float | None = None
    previous: Schedule | None = None
    actuals: Sequence[Actual] | None = None
    preferred: Schedule | None = None

    def __post_init__(self) -> None:
        assign(
            self,
            schedules=fields.items_of(Schedule, self.schedules, "schedules"),
            history=fields.items_of(Generation, self.history, "history"),
            notes=fields.items_of(str, self.notes, "notes"),
        )
        if not self.schedules:
            raise InputError("schedules: a result needs at least one schedule")
        if self.actuals is not None:
            assign(self, actuals=fields.items_of(Actual, self.actuals, "actuals"))
        if isinstance(shop := self.shop, Shop):
            Origin(shop=shop, start=shop.start, unit=shop.unit, now=self.now, actuals=self.actuals).mark(self.schedules)

    @property
    def feasible(self) -> bool:
        """Whether a feasible schedule was found."""
        return any(schedule.feasible for schedule in self.schedules)

    @property
    def front(self) -> list[tuple[float, float]]:
        """The makespan and penalty of each schedule."""
        return [(schedule.makespan, schedule.penalty) for schedule in self.schedules]

    @property
    def knee(self) -> Schedule:
        """The best compromise: the least sum of both objectives, each scaled to the front's range."""
        return self._compromise(self.schedules)

    @cached_property
    def recommended(self) -> Schedule:
        """The schedule to follow, which the command line and the page pick.

        After replanning it is `preferred`. With the default weights, under which late is cheaper than early,
        it is the one with the least lateness. Otherwise it is the knee.
        """
        for schedule in self.schedules:
            if schedule is self.preferred:
                return schedule
        if self.shop is None or len(self.schedules) == 1 or not has_paper_weights(self.shop):
            return self.knee
        lateness = [delivery(self.shop, schedule.operations).lateness for schedule in self.schedules]
        least = min(lateness)
        return self._compromise([s for s, late in zip(self.schedules, lateness, strict=True) if late == least])

    def _compromise(self, among: Sequence[Schedule]) -> Schedule:
        wide, high = (max(values) - min(values) or 1 for values in zip(*self.front, strict=True))
        return min(among, key=lambda s: (round(s.makespan / wide + s.penalty / high, 9), s.penalty))

    def moves(self, schedule: Schedule | None = None) -> Moves:
        """What changes machine, order or start in one of the schedules, by default the recommended.

        Raises:
            InputError: The result does not come from `replan`.
        """
        old, new = self._replaced(schedule).operations, (schedule or self.recommended).operations
        late = []
        if self.shop is not None:
            already = delivery(self.shop, old).late
            late = [job for job in delivery(self.shop, new).late if job not in already]
        return between(old, new, self.now or 0, late)

    def changes(self, schedule: Schedule | None = None) -> list[Change]:
        """What differs between `previous` and one of the schedules, by default the knee.

        Raises:
            InputError: The result does not come from `replan`.
        """
        old = {(a.job, a.step): a for a in self._replaced(schedule).operations}
        now, changes = self.now or 0, []
        for after in (schedule or self.knee).operations:
            before = old.pop((after.job, after.step), None)
            if before != after:
                changes.append(_change(before, after, now))
        unfinished = (a for a in old.values() if a.end > now or a.start >= now)
        return changes + [Change(a.job, a.step, "cancelled", a, None) for a in unfinished]

    def _replaced(self, schedule: Schedule | None) -> Schedule:
        if self.previous is None:
            raise InputError("the result does not come from replan, so there is no old plan to compare with")
        if not isinstance(schedule, Schedule | None):
            raise InputError(f"schedule: expected one of the result's schedules, not {shown(schedule)}")
        return self.previous

    def __getstate__(self) -> dict[str, object]:
        return {key: value for key, value in vars(self).items() if not key.startswith("_")}  # no caches

    def __repr__(self) -> str:
        ends = " to ".join(map(str, dict.fromkeys((self.front[0], self.front[-1]))))
        kind = "schedules" if self.feasible else "infeasible schedules"
        return f"<Result: {len(self.schedules)} {kind}, (makespan, penalty) {ends}>"


def _change(before: Assignment | None, after: Assignment, now: float) -> Change:
    change = Change(after.job, after.step, "added", before, after)
    if before is None:
        return change
    if before.start < now <= after.start:
        return change._replace(kind="redone")
    if before.route != after.route:
        return change._replace(kind="route")
    if before.machine != after.machine:
        return change._replace(kind="machine")
    if before.resources != after.resources:
        return change._replace(kind="resources")
    return change._replace(kind="start" if before.start != after.start else "end")
