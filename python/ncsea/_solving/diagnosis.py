"""Why a shop has no feasible schedule, in the planner's terms."""

from __future__ import annotations

from collections.abc import Iterator

from ncsea import _core
from ncsea._solving.model import Model
from ncsea._solving.obstacles import Obstacles
from ncsea._solving.wording import Wording, few
from ncsea._values import derived
from ncsea._values.derived import step_name
from ncsea._values.numbers import exact, plain
from ncsea.errors import shown
from ncsea.result import Schedule
from ncsea.shop import Shop

__all__ = ["Diagnosis", "Wording", "few", "step_name", "violation"]

_DATES = ("deadline", "late_pin", "penalty_limit")  # the limits that are worded here; the checker words the others
_OTHER_LIMITS = frozenset(
    (
        "shop.transport",
        *(f"operation.{key}" for key in ("max_lag", "blocking", "same_machine_as", "needs", "takes")),
    )
)
_CHECKED_SIZE = 5000  # the checker is slow, so a larger schedule goes to it only if no date explains it


class Diagnosis(Wording):
    """The notes on a shop that is, or seems, infeasible. `model` is all of it, or what is left at `now`."""

    def __init__(self, shop: Shop, model: Model, now: float = 0) -> None:
        super().__init__(shop)
        self._model, self._now = model, now

    def impossible(self) -> list[str]:
        """Proofs that no schedule is feasible; empty if a quick look finds none."""
        found = _core.obstacles(self._model.core)
        if not found:
            return []
        words = Obstacles(self.shop, self._model, self._now)
        notes = (f"impossible: {words.tell(*obstacle)}" for obstacle in found)
        return few(notes, len(found), "reasons why no schedule is feasible")

    def shortfalls(self, schedule: Schedule) -> list[str]:
        """What the least violating schedule misses, the worst first."""
        misses = sorted(_misses(self.shop, schedule, self._now), key=lambda miss: miss[2] - miss[3])
        lines = (
            f"{subject} {self.when(due)} by {self.between(due, actual)}: it {verb} at {self.when(actual)}"
            for subject, verb, due, actual in misses
        )
        notes = few(lines, len(misses), "deadlines or pins are missed")
        if excess := _excess(self.shop, schedule):
            limit = self.shop.penalty_limit
            notes.append(f"the penalty {schedule.penalty:.12g} is {excess:.12g} above the limit {limit:.12g}")
        if _has_other_limits(self.shop) and (not notes or self.shop.size <= _CHECKED_SIZE):
            breaches = self._breaches(schedule)
            notes += few(breaches, len(breaches), "rules are broken")
        return [f"in the closest schedule found, {note}" for note in notes[:1]] + notes[1:]

    def _breaches(self, schedule: Schedule) -> list[str]:
        from ncsea.reference import check

        past = {(row.job, row.step) for row in schedule.operations if row.start < self._now}
        broken = (found for found in check(self.shop, schedule) if found.soft and found.rule not in _DATES)
        return [str(found) for found in broken if (found.job, found.step) not in past]


def violation(shop: Shop, schedule: Schedule) -> float:
    """The penalty above its limit, plus the time by which limits are missed, and a unit for each other breach."""
    if _has_other_limits(shop):
        from ncsea.reference import measure

        return measure(shop, schedule).violation
    return _excess(shop, schedule) + sum(actual - due for _, _, due, actual in _misses(shop, schedule))


def _has_other_limits(shop: Shop) -> bool:
    forbids = (None in row.values() for machine in shop.machines for row in machine.setups.values())
    return not _OTHER_LIMITS.isdisjoint(derived.used(shop)) or any(forbids)


def _excess(shop: Shop, schedule: Schedule) -> float:
    limit = shop.penalty_limit
    return 0 if limit is None else plain(max(0, exact(schedule.penalty) - exact(limit)))


def _misses(shop: Shop, schedule: Schedule, now: float = 0) -> Iterator[tuple[str, str, float, float]]:
    """Who misses what, a verb for it, the time that was due and the actual one."""
    routes = {(job.name, route): listed for job in shop.jobs for route, listed in derived.routes(job)}
    ends: dict[str, float] = {}
    for row in schedule.operations:
        name, step, _, start, end = row
        ends[name] = max(end, ends.get(name, end))
        operation = routes[name, row.route][step - 1]
        if operation.pin and operation.pin.start is not None and start > operation.pin.start and start >= now:
            yield f"{step_name(name, step, row.route)} misses its pinned start", "starts", operation.pin.start, start
        if operation.deadline is not None and end > operation.deadline:
            yield f"{step_name(name, step, row.route)} misses its deadline", "ends", operation.deadline, end
    for job in shop.jobs:
        if job.deadline is not None and ends.get(job.name, job.deadline) > job.deadline:
            yield f"job {shown(job.name)} misses its deadline", "ends", job.deadline, ends[job.name]
