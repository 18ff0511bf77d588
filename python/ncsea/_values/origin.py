"""What a schedule remembers of its result, so that it can be replanned alone in a shop that has changed."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import TYPE_CHECKING

from ncsea._values import derived

if TYPE_CHECKING:
    from ncsea.result import Actual, Schedule
    from ncsea.shop import Shop

Numbers = Mapping[tuple[str, str | None], Sequence[float]]  # by job and route, the shop's own step numbers


@dataclass(frozen=True, kw_only=True)
class Origin:
    """Where a schedule comes from.

    Attributes:
        shop: The shop by whose positions it counts steps. A file that is read without one still tells
            `start`, `unit` and `numbers`.
        now: The time of the replanning that made it.
        actuals: What had happened by then.
        typed: Whether it was read from a table, which a planner may have edited.
    """

    shop: Shop | None = None
    start: datetime | None = None
    unit: str | None = None
    numbers: Numbers | None = None
    now: float | None = None
    actuals: Sequence[Actual] | None = None
    typed: bool = False

    @staticmethod
    def of(schedule: Schedule) -> Origin:
        origin: Origin = vars(schedule).get("_origin") or Origin()
        return origin

    def mark(self, schedules: Sequence[Schedule]) -> None:
        """A schedule keeps the first origin that it is given."""
        for schedule in schedules:
            vars(schedule).setdefault("_origin", self)


def numbers_of(shop: Shop) -> Numbers:
    """The step numbers of the routes in which some step has one of its own."""
    if "operation.number" not in derived.used(shop):
        return {}
    return {
        (job.name, route): [step if o.number is None else o.number for step, o in enumerate(operations, 1)]
        for job in shop.jobs
        for route, operations in derived.routes(job)
        if any(operation.number is not None for operation in operations)
    }
