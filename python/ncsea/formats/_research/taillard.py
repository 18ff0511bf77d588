"""Taillard's layouts (1993), which are matrices under a line that begins with the numbers of jobs and machines.

A flow shop has a row of times for each machine. A job shop and an open shop have a row of times for each job, and
then a row of machines for each job.
"""

from __future__ import annotations

import re
from collections.abc import Sequence
from itertools import pairwise

from ncsea._values import limits
from ncsea.errors import InputError, shown
from ncsea.formats._input import log
from ncsea.formats._research.lines import Line, is_numeric, matrix, sizes, words_of
from ncsea.shop import Job, Need, Operation, Resource, Shop

_CAPTION = re.compile(r"(nb|number) of jobs\b.{0,20}\bmachines\b.*", re.IGNORECASE)
_TIMES = re.compile(r"(processing )?times ?:?", re.IGNORECASE)
_MACHINES = re.compile(r"machines ?:?", re.IGNORECASE)
_HEAD = 12  # the lines before the first matrix, at most


def recognises(lines: Sequence[Line]) -> bool:
    """Whether a line of numbers is followed by the label of the times."""
    return any(is_numeric(line) and _TIMES.fullmatch(label.text) for line, label in pairwise(lines[:_HEAD]))


def instances(lines: Sequence[Line]) -> list[Sequence[Line]]:
    """His files have ten, each under its caption."""
    starts = [at for at, line in enumerate(lines) if _CAPTION.fullmatch(line.text)]
    return [lines[at:until] for at, until in pairwise([*starts, len(lines)])] if len(starts) > 1 else []


def read(lines: Sequence[Line], form: str | None) -> Shop:
    """`form` is "flowshop", "jobshop" or "openshop"; by default the labels tell."""
    at = next((at for at, line in enumerate(lines[:_HEAD]) if is_numeric(line)), None)
    if at is None:
        raise InputError("expected a line that begins with the numbers of jobs and machines")
    jobs, machines = sizes(lines[at])
    limits.require("operations", jobs * machines, limits.OPERATIONS)
    body = [line for line in lines[at + 1 :] if not _TIMES.fullmatch(line.text)]
    split = next((n for n, line in enumerate(body) if _MACHINES.fullmatch(line.text)), None)
    if form == "flowshop" or (form is None and split is None):
        if any("machine seed" in line.text.casefold() for line in lines[:at]) and form is None:
            raise InputError("the machines do not follow the times; the file may have been cut short")
        return _flow_shop(body, jobs, machines)
    times, routes = (body[:jobs], body[jobs:]) if split is None else (body[:split], body[split + 1 :])
    # He captions his job shops "Nb of jobs", and only his open shops in this way.
    if form is None and any(re.match("number of jobs.*machine seed", line.text) for line in lines[:at]):
        form = "openshop"
        log.warning(
            "the caption is that of an open shop, so a job's steps may go in any order; --format jobshop binds it"
        )
    return _routed(_rows(times, jobs, machines, "times"), routes, machines, any_order=form == "openshop")


def unlabelled(lines: Sequence[Line], form: str | None) -> tuple[Shop, str] | None:
    """The shop, and what it was taken for, where the shape of the numbers leaves no doubt."""
    numeric = [line for line in lines if is_numeric(line)]
    try:
        jobs, machines = sizes(lines[len(lines) - len(numeric)]) if numeric else (0, 0)
        if jobs and len(numeric) == 1 + 2 * jobs and machines > 1:
            shop = read(lines, "jobshop")
            if all(len({name for step in job.operations for name in step.times}) == machines for job in shop.jobs):
                return shop, "a matrix of times and then one of machines"
    except InputError:
        pass
    try:
        if numeric and form is None and sizes(numeric[0]) == (len(numeric[-1].text.split()), len(numeric) - 1):
            shop = read(lines, "flowshop")
            if len(shop.jobs) != len(shop.machines) or len(numeric[0].text.split()) > 3:
                return shop, "a flow shop with a row for each machine"
    except InputError:
        pass
    return None


def _rows(lines: Sequence[Line], height: int, width: int, what: str) -> list[list[float]]:
    if len(lines) > height and sum(1 for _ in words_of(lines)) == height * width:  # long rows are wrapped
        numbers = [n for line in lines for n in matrix([line], sum(1 for _ in words_of([line])), what)[0]]
        return [numbers[at : at + width] for at in range(0, len(numbers), width)]
    rows = matrix(lines[:height], width, what)
    if len(lines) < height:
        raise InputError(f"the {what} end after {len(lines):,} of {height:,} rows; the file may have been cut short")
    if len(lines) > height:
        extra = lines[height]
        raise InputError(f"line {extra.number}: the {what} have {height:,} rows, but {shown(extra.text)} follows")
    return rows


def _flow_shop(lines: Sequence[Line], jobs: int, machines: int) -> Shop:
    names = [f"M{n}" for n in range(1, machines + 1)]
    by_job = len(lines) == jobs != machines and len(lines[0].text.split()) == machines
    rows = _rows(lines, jobs, machines, "times") if by_job else zip(*_rows(lines, machines, jobs, "times"), strict=True)
    routes = ([Operation({name: time}) for name, time in zip(names, row, strict=True)] for row in rows)
    return Shop(names, [Job(f"J{n}", route) for n, route in enumerate(routes, 1)])


def _routed(times: list[list[float]], lines: Sequence[Line], machines: int, *, any_order: bool) -> Shop:
    routes = _rows(lines, len(times), machines, "machines")
    first = 0 if any(0 in route for route in routes) else 1
    names: dict[float, str] = {first + n: f"M{n + 1}" for n in range(machines)}
    jobs = []
    for n, (route, spans) in enumerate(zip(routes, times, strict=True), 1):
        if unknown := [machine for machine in route if machine not in names]:
            raise InputError(
                f"job {n}: unknown machine {unknown[0]:g}; they run from {first} to {first + machines - 1}"
            )
        steps = [{names[machine]: time} for machine, time in zip(route, spans, strict=True)]
        if any_order:  # the part is a resource, which keeps its steps apart
            part = [Need([f"Part {n}"])]
            jobs.append(Job(f"J{n}", [Operation(step, follows=(), needs=part) for step in steps]))
        else:
            jobs.append(Job(f"J{n}", [Operation(step) for step in steps]))
    parts = [Resource(f"Part {n}") for n in range(1, len(jobs) + 1)] if any_order else []
    return Shop(list(names.values()), jobs, resources=parts)
