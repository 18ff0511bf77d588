"""Which jobs a schedule delivers late or early."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping
from typing import NamedTuple

from ncsea._values.assignment import Assignment
from ncsea.shop import Shop


class Delivery(NamedTuple):
    """The time by which each late job ends after its window or deadline, and each early one before its window."""

    late: Mapping[str, float]
    early: Mapping[str, float]

    @property
    def lateness(self) -> float:
        """The sum over the late jobs, without the noise of floating point."""
        return round(math.fsum(self.late.values()), 9)


def job_ends(rows: Iterable[Assignment]) -> dict[str, float]:
    """When each job ends. The rows of a solved schedule can tell without being made."""
    if hasattr(rows, "job_ends"):
        ends: dict[str, float] = rows.job_ends()
        return ends
    ends = {}
    for job, _, _, _, end in rows:
        if end > ends.get(job, -math.inf):
            ends[job] = end
    return ends


def delivery(shop: Shop, rows: Iterable[Assignment]) -> Delivery:
    """Jobs that are not in both the shop and the schedule are left out."""
    ends, late, early = job_ends(rows), {}, {}
    for job in shop.jobs:
        if (end := ends.get(job.name)) is not None:
            opens, closes = job.due_window or (-math.inf, math.inf)
            if end > (due := closes if job.deadline is None else min(closes, job.deadline)):
                late[job.name] = end - due
            elif end < opens:
                early[job.name] = opens - end
    return Delivery(late, early)


def has_paper_weights(shop: Shop) -> bool:
    """Whether it has due dates and no weights of the user's, so that early costs four times as much as late."""
    dated = [job for job in shop.jobs if job.due_window]
    if not dated or shop.late_job_weight or any(job.late_job_weight for job in dated):
        return False
    paper = Shop.earliness_weight, Shop.tardiness_weight
    # A due date that early delivery cannot miss is written with an earliness weight of 0.
    return all(shop.weights(job) in (paper, (0, paper[1])) for job in dated)
