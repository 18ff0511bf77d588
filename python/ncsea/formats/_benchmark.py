"""The text formats of the published benchmarks: the flexible job shop and the classic one.

Both begin with the numbers of jobs and machines, and go on with a line for each job. A classic line is
pairs of machine and time. A flexible line is the number of operations and, for each, the number of its
machines and then their pairs.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator, Sequence
from itertools import islice
from typing import NamedTuple

from ncsea._values import limits
from ncsea._values.numbers import number
from ncsea.errors import InputError, shown
from ncsea.formats._input import log
from ncsea.shop import Job, Operation, Shop

_LINE = re.compile(r"[^\s+\x1a][^\r\n]*")
_WORD = re.compile(r"[^\s\x1a]+")  # DOS ends a file with Ctrl-Z
_HEADER = re.compile(r"\s*[+-]?\d+\s+[+-]?\d+(\s+\d+([.,]\d*)?)?\s*", re.ASCII)
_DECIMAL = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?", re.ASCII)
_TITLE_LINES = 10
_FORMS = {"flexible": "flexible job shop", "jobshop": "classic job shop"}
_CLASSIC = "# classic job shop"  # opens the rare classic file that would also read as a flexible one

Step = dict[int, float]


class _Line(NamedTuple):
    number: int
    text: str


def _lines(text: str) -> Iterator[_Line]:
    """The lines that hold anything but a comment or a rule of plus signs."""
    end, position, seen = "\n" if "\n" in text else "\r", 1, 0
    for match in _LINE.finditer(text):
        if line := match[0].partition("#")[0].rstrip():
            position, seen = position + text.count(end, seen, match.start()), match.start()
            yield _Line(position, line)


def _header(lines: Iterator[_Line]) -> _Line | None:
    """The first line of numbers alone, which a few lines of title may precede."""
    for line in islice(lines, _TITLE_LINES):
        if _HEADER.fullmatch(line.text):
            return line
        if not any(map(str.isalpha, line.text)):
            break
    return None


def recognises(text: str) -> bool:
    """Whether a text begins as a benchmark file does."""
    return _header(_lines(text)) is not None


def read(text: str, form: str | None = None) -> Shop:
    """The shop of a benchmark text in the form "flexible" or "jobshop"; by default, the one that fits."""
    lines = _lines(text)
    header = _header(lines)
    if header is None:
        first = next(_lines(text), None)
        if first is None:
            raise InputError("the file is empty")
        raise InputError(
            f"line {first.number}: expected JSON, a table, or a benchmark file that begins with the "
            f"numbers of jobs and machines, not {shown(first.text)}"
        )
    words, place = header.text.split(), f"line {header.number}"
    jobs = _count(words[0], f"{place}, the number of jobs", limits.OPERATIONS)
    machines = _count(words[1], f"{place}, the number of machines", limits.MACHINES)
    body = list(islice(lines, 2 * limits.OPERATIONS))
    form = form or ("jobshop" if text.startswith(_CLASSIC) else None)
    forms = [form] if form else ["flexible"] if len(words) == 3 else ["flexible", "jobshop"]
    readings = [_Reading(name, body, jobs, machines) for name in forms]
    whole = [reading for reading in readings if reading.error is None]
    if not whole:
        furthest = max(readings, key=lambda reading: (len(reading.routes), reading.pairs))
        raise InputError(f"{furthest.error} (read as a {_FORMS[furthest.form]} file)")
    chosen = whole[-1] if whole[-1].is_square(whole[-1].routes) else whole[0]
    if len(whole) > 1:
        log.warning("the file fits both benchmark formats and is read as %s; --format chooses", chosen.form)
    if chosen.form == "jobshop" and not text.rstrip(" \t").endswith(("\n", "\r")):
        chosen.refuse_cut(body[-1])
    return chosen.shop()


def _count(word: str, place: str, most: int, least: int = 1) -> int:
    if not (word.isascii() and word.isdigit()) or (len(word) < 30 and int(word) < least):
        raise InputError(f"{place}: expected a whole number of at least {least}, not {shown(word)}")
    if len(word) >= 30 or int(word) > most:
        raise InputError(f"{place}: {shown(word)} is beyond the limit of {most:,}")
    return int(word)


class _Reading:
    """An attempt to read the lines of the jobs in one of the two forms.

    Attributes:
        routes: The jobs that were read, with machines as the file numbers them.
        pairs: How many pairs of machine and time were reached.
        error: Why it failed, if it did.
    """

    def __init__(self, form: str, body: Sequence[_Line], jobs: int, machines: int) -> None:
        self.form, self._machines = form, machines
        self.routes: list[list[Step]] = []
        self.pairs = self._steps = 0
        self.error: InputError | None = None
        self._used: set[int] = set()
        self._used_words: dict[str, int] = {}
        self._times: dict[str, float] = {}
        route = self._flexible if form == "flexible" else self._classic
        try:
            if not (len(body) > jobs and self._wrapped(body, jobs, route)):
                self._by_line(body, jobs, route)
        except InputError as error:
            self.error = error

    def _by_line(self, body: Sequence[_Line], jobs: int, route: Callable[[Iterator[str]], list[Step]]) -> None:
        for line in body:
            if len(self.routes) == jobs:
                raise InputError(f"line {line.number}: the first line gives {jobs} jobs, but more follows")
            words = self._words([line])
            try:
                steps = route(words)
                if (extra := next(words, None)) is not None:
                    raise InputError(f"step {len(steps)}: it is the last, but {shown(extra)} follows")
            except InputError as error:
                raise InputError(f"line {line.number}, job {len(self.routes) + 1}, {error}") from None
            self.routes.append(steps)
        if len(body) < jobs:
            raise InputError(
                f"the first line gives {jobs:,} jobs, but the file ends after {len(body):,}; it may have been cut short"
            )

    def _wrapped(self, body: Sequence[_Line], jobs: int, route: Callable[[Iterator[str]], list[Step]]) -> bool:
        """Reads jobs that run over several lines, which only their counts can delimit."""
        words, flexible = self._words(body), self.form == "flexible"
        try:
            routes = [route(words if flexible else islice(words, 2 * self._machines)) for _ in range(jobs)]
            if next(words, None) is None and (flexible or self.is_square(routes)):
                self.routes = routes
                return True
        except InputError:
            pass
        self.pairs, self._steps, self._used, self._used_words = 0, 0, set(), {}
        return False

    def _words(self, lines: Sequence[_Line]) -> Iterator[str]:
        return (match[0] for line in lines for match in _WORD.finditer(line.text))

    def _flexible(self, words: Iterator[str]) -> list[Step]:
        route: list[Step] = []
        for step in range(1, _count(_next(words, "its start"), "the number of operations", limits.OPERATIONS) + 1):
            place, times = f"step {step}", Step()
            for _ in range(_count(_next(words, place), f"{place}, the number of machines", limits.MACHINES)):
                machine, time = self._pair(_next(words, place), words, place)
                if times.setdefault(machine, time) != time:
                    raise InputError(f"{place}: machine {machine} is given twice, with different times")
            self._add(route, times)
        return route

    def _classic(self, words: Iterator[str]) -> list[Step]:
        route: list[Step] = []
        for word in words:
            if word == "-1" and route and next(words, "-1") == "-1":  # some collections end a job so
                break
            self._add(route, dict([self._pair(word, words, f"step {len(route) + 1}")]))
        return route

    def _add(self, route: list[Step], step: Step) -> None:
        route.append(step)
        self._steps += 1
        if self._steps > limits.OPERATIONS:
            raise InputError(f"step {len(route)}: the shop has more operations than the limit of {limits.OPERATIONS:,}")

    def _pair(self, word: str, words: Iterator[str], place: str) -> tuple[int, float]:
        time = next(words, "")
        self.pairs += 1
        if self.pairs > limits.CHOICES:
            raise InputError(f"{place}: the shop has more times than the limit of {limits.CHOICES:,}")
        if word in self._used_words and time in self._times:
            return self._used_words[word], self._times[time]
        machine = self._used_words[word] = _count(word, f"{place}, machine", limits.NUMBER, 0)
        if machine not in self._used:
            self._used.add(machine)
            if machine > self._machines or {0, self._machines} <= self._used:
                both = "" if machine > self._machines else f", and both 0 and {self._machines} are used"
                raise InputError(
                    f"{place}: unknown machine {machine}: the first line gives {self._machines} machines{both}"
                )
        if not time:
            raise InputError(f"{place}: the line ends too soon")
        if not _DECIMAL.fullmatch(time):
            raise InputError(f"{place}, time: expected a number, not {shown(time)}")
        self._times[time] = number(int(time) if time.isdigit() and len(time) < 30 else float(time), f"{place}, time")
        return machine, self._times[time]

    def is_square(self, routes: Sequence[Sequence[Step]]) -> bool:
        """Whether each of the jobs visits every machine once, as in nearly all classic files."""
        return self.form == "jobshop" and all(
            len(route) == len(set().union(*route)) == self._machines for route in routes
        )

    def refuse_cut(self, last: _Line) -> None:
        """A classic line has no count, so a cut one shows only beside the full lines before it."""
        *others, final = self.routes
        if len(others) > 1 and self.is_square(others) and len(final) < self._machines:
            raise InputError(
                f"line {last.number}: the last job has {len(final)} operations where the others have "
                f"{self._machines}, and no line end; the file may have been cut short"
            )

    def shop(self) -> Shop:
        from_zero = 0 in self._used or (self.form == "jobshop" and self._machines not in self._used)
        names = [f"M{index + 1}" for index in range(self._machines)]
        by_number = dict(enumerate(names, 0 if from_zero else 1))
        jobs = [
            Job(f"J{index}", [Operation({by_number[m]: time for m, time in step.items()}) for step in route])
            for index, route in enumerate(self.routes, 1)
        ]
        return Shop(names, jobs)


def _next(words: Iterator[str], place: str) -> str:
    word = next(words, None)
    if word is None:
        raise InputError(f"{place}: the line ends too soon")
    return word


def write(shop: Shop, form: str) -> str:
    """The routings of a shop. The flexible form counts machines from 1 and the classic from 0."""
    numbers = {machine.name: index for index, machine in enumerate(shop.machines, form == "flexible")}
    lines = [f"{len(shop.jobs)} {len(shop.machines)}"]
    if form == "flexible":
        choices = sum(len(operation.times) for job in shop.jobs for operation in job.operations)
        lines[0] += f" {round(choices / shop.size, 2):g}"
    for job in shop.jobs:
        steps = []
        for step, operation in enumerate(job.operations, 1):
            pairs = " ".join(f"{numbers[name]} {time}" for name, time in operation.times.items())
            if form == "jobshop" and len(operation.times) > 1:
                raise InputError(
                    f"job {shown(job.name)}, step {step}: the classic job shop format cannot hold a "
                    "choice of machines; use the flexible one"
                )
            steps.append(f"{len(operation.times)} {pairs}" if form == "flexible" else pairs)
        lines.append("  ".join([str(len(steps)), *steps] if form == "flexible" else steps))
    if form == "jobshop":
        body = [_Line(*line) for line in enumerate(lines[1:])]
        if _Reading("flexible", body, len(shop.jobs), len(shop.machines)).error is None:
            lines.insert(0, _CLASSIC)
    return "\n".join(lines) + "\n"


def losses(shop: Shop) -> list[str]:
    """What the shop has and the benchmark formats cannot hold, apart from its own name."""
    operations = [operation for job in shop.jobs for operation in job.operations]
    usual = Shop(["M1"], [Job("J1", [Operation({"M1": 0})])])
    lost = []
    for kind, items, plain in (
        ("job", shop.jobs, usual.jobs[0]),
        ("operation", operations, usual.jobs[0].operations[0]),
        ("machine", shop.machines, usual.machines[0]),
        ("shop", [shop], usual),
    ):
        for key in plain.__dataclass_fields__:
            held = key in ("name", "times", "operations", "jobs", "machines")
            if not held and any(getattr(item, key) != getattr(plain, key) for item in items):
                lost.append(f"{kind} {key}" if key.endswith("weight") else key)
    for kind, names in (("job", [j.name for j in shop.jobs]), ("machine", [m.name for m in shop.machines])):
        if any(name != f"{kind[0].upper()}{index}" for index, name in enumerate(names, 1)):
            lost.append(f"{kind} names")
    return lost + ["operation names"] * any(operation.name for operation in operations)
