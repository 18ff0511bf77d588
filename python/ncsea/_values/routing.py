"""The checks that need one job alone: its routes, and what its steps say of each other."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

from ncsea._values.derived import routes, step_name
from ncsea.errors import InputError, shown

if TYPE_CHECKING:
    from ncsea.shop import Job, Operation

_REFERRING = frozenset(("follows", "same_machine_as", "needs"))


def check(job: Job) -> None:
    """Refuses a job with no work, or with a step that refers to another in vain."""
    if job.routes:
        _check_routes(job)
    elif not job.operations:
        raise InputError(f"job {shown(job.name)}: it has no operations")
    for route, operations in routes(job):
        if all(map(_REFERRING.isdisjoint, map(vars, operations))):
            continue
        for step, operation in enumerate(operations, 1):
            try:
                _check_step(operation, step, operations)
            except InputError as error:
                raise InputError(f"{step_name(job.name, step, route)}, {error}") from None


def _check_routes(job: Job) -> None:
    place = f"job {shown(job.name)}"
    if job.operations:
        raise InputError(f"{place}: routes stand in place of operations; give only one of the two")
    first: dict[str | None, int] = {}
    for position, route in enumerate(job.routes, 1):
        if route.name is None:
            raise InputError(f"{place}, route {position}: it needs a name")
        if first.setdefault(route.name, position) != position:
            raise InputError(
                f"{place}, routes {first[route.name]} and {position}: the name {shown(route.name)} is repeated"
            )
        if not route.operations:
            raise InputError(f"{place}, route {shown(route.name)}: it has no operations")


def _check_step(operation: Operation, step: int, operations: Sequence[Operation]) -> None:
    def earlier(other: int, key: str) -> Operation:
        if other >= step:
            hint = "; steps count by position, from 1" if other > len(operations) else ""
            raise InputError(f"{key}: step {other} is not an earlier step of the job{hint}")
        return operations[other - 1]

    for other in operation.follows or ():
        earlier(other, "follows")
    if (tied := operation.same_machine_as) is not None:
        if not earlier(tied, "same_machine_as").times:
            raise InputError(f"same_machine_as: step {tied} runs on no machine")
        if not operation.times:
            raise InputError("same_machine_as: this step runs on no machine")
    for position, need in enumerate(operation.needs, 1):
        if need.same_as is not None:
            place = f"need {position}, same_as"
            taken = {name for other in earlier(need.same_as, place).needs for name in other.one_of}
            if taken.isdisjoint(need.one_of):
                raise InputError(f"{place}: step {need.same_as} takes none of {shown(list(need.one_of))}")
