"""Projects whose activities share resources: PSPLIB's .sm and .mm (Kolisch and Sprecher, 1997), and Patterson's .rcp.

An activity is a job of one operation with no machine. Its modes are routes, and what is not renewable is a material.
"""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

from ncsea._values import limits
from ncsea.errors import InputError, shown
from ncsea.formats._research.lines import Line, count, duration, is_numeric, matrix, words_of
from ncsea.shop import Job, Material, Need, Operation, Resource, Route, Shop

_SECTIONS = {
    "PROJECTINFORMATION": "PROJECT INFORMATION",
    "PRECEDENCERELATIONS": "PRECEDENCE RELATIONS",
    "REQUESTS/DURATIONS": "REQUESTS/DURATIONS",
    "RESOURCEAVAILABILITIES": "RESOURCEAVAILABILITIES",
}
_BEGINS = re.compile(r"(?:^|[\r\n]) *(?:PRECEDENCE RELATIONS *:? *[\r\n]|jobs +\(incl\. supersource/sink)")
_KIND = re.compile(r"\b([RND]) ?(\d{1,9})\b", re.ASCII)


@dataclass
class _Activity:
    successors: list[int]
    modes: list[list[float]] = field(default_factory=list)  # a duration, then what it takes of each resource


def recognises(text: str) -> bool:
    return _BEGINS.search(text[: 2**16]) is not None


def psplib(lines: Sequence[Line]) -> Shop:
    """The due date and the cost of lateness in the file's head are left out, as they are wherever it is solved."""
    sections = _sections(lines)
    relations, requests, available = (sections.get(title, []) for title in list(_SECTIONS.values())[1:])
    for title in list(_SECTIONS.values())[1:]:
        if not any(map(is_numeric, sections.get(title, []))):
            raise InputError(f"the section {title} is missing or empty; the file may have been cut short")
    names = ["".join(found) for line in available if not is_numeric(line) for found in _KIND.findall(line.text)]
    amounts, *extra = matrix(list(filter(is_numeric, available)), len(names), "the availabilities")
    if extra:
        raise InputError(f"line {available[-1].number}: expected one line of availabilities")
    rows, requested = list(filter(is_numeric, relations)), filter(is_numeric, requests)
    activities = []
    for number, line in enumerate(rows, 1):
        words, place = words_of([line]), f"line {line.number}, activity {number}"
        _expect(words, number, place, "the activity")
        modes = count(next(words, ""), f"{place}, the number of modes", limits.OPERATIONS)
        activities.append(_Activity(_successors(words, len(rows), place)))
        if (word := next(words, None)) is not None:
            raise InputError(f"{place}: its successors are counted, but {shown(word)} follows")
        for mode in range(1, modes + 1):
            activities[-1].modes.append(_mode(next(requested, None), number, mode, len(names)))
    if surplus := next(requested, None):
        raise InputError(f"line {surplus.number}: there are {len(rows):,} activities, but more requests follow")
    projects = list(filter(is_numeric, sections.get("PROJECT INFORMATION", [])))
    if len(projects) > 1:
        raise InputError(f"line {projects[1].number}: only a file of one project can be read")
    release = matrix(projects, 6, "the project")[0][2] if projects else 0
    return _shop(activities, names, amounts, release)


def patterson(lines: Sequence[Line]) -> Shop:
    """The numbers of activities and resources, the capacities, and each activity's duration, needs and successors."""
    words = words_of(lines)
    total = count(next(words, ""), "the number of activities", limits.OPERATIONS)
    names = [f"R{n + 1}" for n in range(count(next(words, ""), "the number of resources", limits.MACHINES, 0))]
    amounts, activities = [_amount(words, f"the capacity of {name}") for name in names], []
    for number in range(1, total + 1):
        mode = [_amount(words, f"activity {number}, {what}") for what in ("duration", *names)]
        activities.append(_Activity(_successors(words, total, f"activity {number}"), [mode]))
    if (word := next(words, None)) is not None:
        raise InputError(f"the first line gives {total:,} activities, but {shown(word)} follows them")
    return _shop(activities, names, amounts, 0)


def _sections(lines: Sequence[Line]) -> dict[str, list[Line]]:
    sections: dict[str, list[Line]] = {}
    current: list[Line] = []
    for line in lines:
        if title := _SECTIONS.get("".join(line.text.upper().split()).rstrip(":")):
            if title in sections:
                raise InputError(f"line {line.number}: the section {title} is repeated")
            current = sections[title] = []
        else:
            current.append(line)
    return sections


def _expect(words: Iterator[str], number: int, place: str, what: str) -> None:
    if (word := next(words, "")) != str(number):
        raise InputError(f"{place}: expected {number} for {what}, not {shown(word)}")


def _amount(words: Iterator[str], place: str) -> float:
    if (word := next(words, None)) is None:
        raise InputError(f"{place}: it is missing; the file may have been cut short")
    return duration(word, place)


def _successors(words: Iterator[str], total: int, place: str) -> list[int]:
    many = count(next(words, ""), f"{place}, the number of successors", total, 0)
    found = [count(next(words, ""), f"{place}, successor", limits.NUMBER) for _ in range(many)]
    if max(found, default=0) > total:
        raise InputError(f"{place}: its successor {max(found)} is not among the {total:,} activities")
    return found


def _mode(line: Line | None, activity: int, mode: int, resources: int) -> list[float]:
    if line is None:
        raise InputError(f"activity {activity}, mode {mode}: its requests are missing")
    words, place = list(words_of([line])), f"line {line.number}, activity {activity}"
    numbered = mode == 1 or len(words) == resources + 3  # later modes mostly leave the activity's number out
    if len(words) != resources + 2 + numbered:
        raise InputError(f"{place}: expected a mode, a duration and {resources:,} requests")
    rest = iter(words)
    if numbered:
        _expect(rest, activity, place, "the activity")
    _expect(rest, mode, place, "the mode")
    return [duration(word, place) for word in rest]


def _shop(activities: list[_Activity], names: list[str], amounts: list[float], release: float) -> Shop:
    limits.require("operations", sum(len(activity.modes) for activity in activities), limits.OPERATIONS)
    if len(set(names)) < len(names):
        raise InputError("two resources have one name")
    pools = {name: amount for name, amount in zip(names, amounts, strict=True) if name[0] != "N"}
    stocks = {name: amount for name, amount in zip(names, amounts, strict=True) if name[0] == "N"}
    if any(name[0] == "D" for name in names):
        raise InputError("a doubly constrained resource has one limit in this file, and needs two")
    before: list[dict[str, None]] = [{} for _ in activities]
    for number, activity in enumerate(activities, 1):
        for successor in activity.successors:
            before[successor - 1][f"A{number}"] = None
    jobs = []
    for number, activity in enumerate(activities, 1):
        routes = []
        for mode, (time, *requests) in enumerate(activity.modes, 1):
            asked = {name: amount for name, amount in zip(names, requests, strict=True) if amount}
            # The generator leaves in modes that ask for more than there is.
            if len(activity.modes) == 1 or all(amount <= pools.get(name, amount) for name, amount in asked.items()):
                needs = [Need([name], amount) for name, amount in asked.items() if name in pools]
                takes = {name: amount for name, amount in asked.items() if name in stocks}
                routes.append(Route(f"mode {mode}", [Operation(time=time, needs=needs, takes=takes)]))
        if not routes:
            raise InputError(f"activity {number}: each of its modes asks for more of a resource than there is")
        steps, ways = (routes[0].operations, []) if len(activity.modes) == 1 else ((), routes)
        jobs.append(Job(f"A{number}", steps, routes=ways, release=release, after=list(before[number - 1])))
    resources = [Resource(name, amount) for name, amount in pools.items()]
    return Shop([], jobs, resources=resources, materials=[Material(name, stock) for name, stock in stocks.items()])
