"""A broken rule, as a value."""

from __future__ import annotations

from dataclasses import KW_ONLY, dataclass
from typing import Literal, NamedTuple

from ncsea.errors import shown
from ncsea.reference._calendar import Time
from ncsea.reference._timing import Run

Rule = Literal[
    "missing",
    "unknown",
    "doubled",
    "machine",
    "number",
    "release",
    "after",
    "order",
    "lag",
    "calendar",
    "pausable",
    "overlap",
    "changeover",
    "pin",
    "history",
    "now",
    "deadline",
    "late_pin",
    "penalty_limit",
    "end",
    "makespan",
    "penalty",
    "feasible",
    "front",
    "route",
    "needs",
    "capacity",
    "batch",
    "transport",
    "lots",
    "max_lag",
    "blocking",
    "forbidden",
    "no_way",
    "same_machine",
    "same_resource",
    "stock",
    "shortfall",
]
# These leave it a schedule, though an infeasible one.
SOFT: frozenset[Rule] = frozenset(
    (
        "deadline",
        "late_pin",
        "penalty_limit",
        "max_lag",
        "blocking",
        "forbidden",
        "no_way",
        "same_machine",
        "same_resource",
        "stock",
        "shortfall",
    )
)


@dataclass(frozen=True, slots=True)
class Violation:
    """One broken rule. `str` gives its place and its cause in a line.

    Attributes:
        rule: Which rule.
        message: The cause, without the place.
        job: The job, if it concerns one.
        step: The operation within the job, from 1.
        machine: The machine, if it concerns one.
        schedule: The schedule's place in the result, from 1; None from `check`.
    """

    rule: Rule
    message: str
    _: KW_ONLY
    job: str | None = None
    step: int | None = None
    machine: str | None = None
    schedule: int | None = None

    @property
    def soft(self) -> bool:
        """Whether it only makes the schedule infeasible: its times are sound, and it misses a limit."""
        return self.rule in SOFT

    def __str__(self) -> str:
        parts = {"schedule": self.schedule, "job": self.job, "step": self.step}
        place = ", ".join(f"{kind} {shown(value)}" for kind, value in parts.items() if value is not None)
        return f"{place}: {self.message}" if place else self.message


class Miss(NamedTuple):
    """A soft violation, and its size in scaled time. One that has no length counts as a unit of time."""

    amount: Time
    violation: Violation


def broken(rule: Rule, run: Run, message: str) -> Violation:
    """A violation at one operation."""
    return Violation(rule, message, job=run.step.job, step=run.step.number, machine=run.machine)


def named(run: Run) -> str:
    """Another operation, for a message."""
    return f"job {shown(run.step.job)}, step {run.step.number}"
