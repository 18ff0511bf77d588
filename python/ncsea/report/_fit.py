"""A result's schedules, analysed, once it is certain that they are schedules of its shop."""

from __future__ import annotations

import math
import operator
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ncsea import reference
from ncsea.errors import InputError, shown
from ncsea.reference._violation import SOFT
from ncsea.report._analysis import Analysis
from ncsea.report._catalogue import Catalogue, misfit
from ncsea.result import Result, Schedule

# Operations, over all schedules, that the reference checks and explains; each takes it a few seconds at most.
_CHECKED = 10_000
_EXPLAINED = 100_000

# Faults that leave every figure true.
_HARMLESS = SOFT | {"feasible", "front", "pin", "now", "history", "calendar"}
_FAULTS = {
    "machine": "is on a machine that cannot do it",
    "end": "does not last as long as its work and its breaks",
    "pausable": "is not pausable but runs into a break",
    **dict.fromkeys(("release", "after", "order", "lag"), "starts before its job is ready"),
    **dict.fromkeys(("overlap", "changeover"), "starts before its machine is ready"),
}


def checked(result: Result) -> Result:
    """The argument, if it is a result."""
    if not isinstance(result, Result):
        raise InputError(f"result: expected a Result, not {shown(result)}")
    return result


def index_of(result: Result, schedule: Schedule | None) -> int:
    """The place of a schedule in its result; by default the knee's."""
    checked(result)
    wanted = result.knee if schedule is None else schedule
    for same in (operator.is_, operator.eq) if isinstance(wanted, Schedule) else ():
        for index, candidate in enumerate(result.schedules):
            if same(candidate, wanted):
                return index
    raise InputError(f"schedule: expected one of the result's schedules, not {shown(schedule)}")


def explained(result: Result, first: int) -> set[int]:
    """The schedules whose waits are worth the time: all, or `first` and others spread over the front."""
    count = len(result.schedules)
    room = _EXPLAINED // max(len(result.schedules[first].operations), 1)
    if room >= count:
        return set(range(count))
    return {first, *np.linspace(0, count - 1, max(room - 1, 0)).round().astype(int).tolist()}


def analyses(result: Result, first: int, *, only: bool = False) -> Iterator[Analysis]:
    """One for each schedule, or `only` for the one of index `first`.

    A change to the shop shows in any schedule, so of a large result only that one is held to every rule.
    """
    if checked(result).shop is None:
        raise InputError("result: it has no shop; read it with ncsea.read_result(path, shop)")
    assert result.shop is not None
    chosen = [first] if only else range(len(result.schedules))
    catalogue = Catalogue(result.shop, [result.schedules[index] for index in chosen], result.now)
    small = len(chosen) * len(catalogue.operations) <= _CHECKED
    for index, placement in zip(chosen, catalogue.placements, strict=True):
        analysis = Analysis(catalogue, placement, result, result.schedules[index])
        fault = _broken_rule(analysis) if small or index == first else None
        if fault := fault or _false_makespan(analysis):
            raise misfit(f"in schedule {index + 1}, {fault}; `ncsea check` lists every fault")
        yield analysis


def analysis_of(result: Result, schedule: Schedule | None) -> Analysis:
    """That of one of the result's schedules; by default the knee's. The result keeps the last one."""
    index = index_of(result, schedule)
    analysis: Analysis | None = vars(result).get("_analysis")
    if analysis is None or analysis.schedule is not result.schedules[index]:
        analysis = vars(result)["_analysis"] = next(analyses(result, index, only=True))
    return analysis


def _broken_rule(a: Analysis) -> str | None:
    """The first thing that would make the figures untrue, as after a change to the shop."""
    result, known = a.result, a.catalogue
    previous = None if result.now is None else result.previous or a.schedule
    found = reference.check_result(a.shop, replace(result, schedules=[a.schedule], previous=previous))
    if not (faults := [violation for violation in found if violation.rule not in _HARMLESS]):
        return None
    rows = {(known.job_names[o], known.steps[o]): row for row, o in enumerate(a.operation.tolist())}
    for fault in faults:
        if (row := rows.get((fault.job or "", fault.step or 0))) is None:
            claim = a.schedule.penalty if fault.rule == "penalty" else None
            if claim is not None and not _same(claim, penalty := sum(a.explanation.penalty.values())):
                return _false_makespan(a) or f"the penalty is {penalty:.12g}, not {claim}"
            if fault.rule not in ("makespan", "penalty"):
                return fault.message
        elif result.now is None or a.start[row] >= known.now:  # the past is a fact, whatever the shop now says
            what = _FAULTS.get(fault.rule, "breaks a rule")
            return f"{known.label(a.operation[row])} {what} ({fault.message})"
    return None


def _false_makespan(a: Analysis) -> str | None:
    makespan = a.makespan / a.catalogue.scale
    return (
        None if _same(a.schedule.makespan, makespan) else f"the makespan is {makespan:.12g}, not {a.schedule.makespan}"
    )


def _same(claimed: float, actual: float) -> bool:
    return math.isclose(claimed, actual, rel_tol=1e-9, abs_tol=1e-9)
