"""The text formats of the published benchmarks: the flexible job shop and the classic one.

Both begin with the numbers of jobs and machines, and go on with a line for each job. A classic line is
pairs of machine and time. A flexible line is the number of operations and, for each, the number of its
machines and then their pairs. A matrix of changeovers for each machine may follow.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator, Sequence
from itertools import islice

from ncsea._values import limits
from ncsea.errors import InputError, shown
from ncsea.formats._input import log
from ncsea.formats._research.lines import Line, count, duration, matrix, sizes, words_of
from ncsea.shop import Job, Machine, Operation, Shop

TITLE_LINES = 10
CLASSIC = "# classic job shop"  # opens the rare classic file that would also read as a flexible one

_HEADER = re.compile(r"\s*[+-]?\d+\s+[+-]?\d+(\s+\d+([.,]\d*)?)?\s*", re.ASCII)
_FORMS = {"flexible": "flexible job shop", "jobshop": "classic job shop"}

Step = dict[int, float]


class CutShortError(InputError):
    """The jobs are sound as far as they go, so the text is in no other format."""


def header_at(lines: Sequence[Line]) -> int | None:
    """The first line of numbers alone, which a few lines of title may precede."""
    for at, line in enumerate(lines[:TITLE_LINES]):
        if _HEADER.fullmatch(line.text):
            return at
        if not any(map(str.isalpha, line.text)):
            break
    return None


def read(lines: Sequence[Line], form: str | None, ended: bool) -> Shop:
    """The shop in the form "flexible" or "jobshop"; by default, the one that fits. `ended` is by a line end."""
    at = header_at(lines)
    if at is None and not lines:
        raise InputError("it is empty")
    if at is None:
        raise InputError(
            f"line {lines[0].number}: expected JSON, a table, or a benchmark file that begins with the "
            f"numbers of jobs and machines, not {shown(lines[0].text)}"
        )
    (jobs, machines), body = sizes(lines[at]), lines[at + 1 :]
    forms = [form] if form else ["flexible"] if len(lines[at].text.split()) == 3 else ["flexible", "jobshop"]
    readings = [_Reading(name, body, jobs, machines) for name in forms]
    whole = [reading for reading in readings if reading.error is None]
    if not whole:
        furthest = max(readings, key=lambda reading: (len(reading.routes), reading.pairs))
        raise type(furthest.error or InputError())(f"{furthest.error} (read as a {_FORMS[furthest.form]} file)")
    chosen = whole[-1] if whole[-1].is_square(whole[-1].routes) else whole[0]
    if len(whole) > 1:
        log.warning("the file fits both benchmark formats and is read as %s; --format chooses", chosen.form)
    if chosen.form == "jobshop" and not ended:
        chosen.refuse_cut(body[-1])
    return chosen.shop()


class _Reading:
    """An attempt to read the lines of the jobs in one of the two forms.

    Attributes:
        routes: The jobs that were read, with machines as the file numbers them.
        pairs: How many pairs of machine and time were reached.
        error: Why it failed, if it did.
    """

    def __init__(self, form: str, body: Sequence[Line], jobs: int, machines: int) -> None:
        self.form, self._machines = form, machines
        self.routes: list[list[Step]] = []
        self.pairs = self._steps = 0
        self.error: InputError | None = None
        self._setups: list[list[float]] = []
        self._used: set[int] = set()
        self._used_words: dict[str, int] = {}
        self._times: dict[str, float] = {}
        route = self._flexible if form == "flexible" else self._classic
        try:
            if not (len(body) > jobs and self._wrapped(body, jobs, route)):
                self._by_line(body, jobs, route)
        except InputError as error:
            self.error = error

    def _by_line(self, body: Sequence[Line], jobs: int, route: Callable[[Iterator[str]], list[Step]]) -> None:
        for line in body[:jobs]:
            words = words_of([line])
            try:
                steps = route(words)
                if (extra := next(words, None)) is not None:
                    raise InputError(f"step {len(steps)}: it is the last, but {shown(extra)} follows")
            except InputError as error:
                raise InputError(f"line {line.number}, job {len(self.routes) + 1}, {error}") from None
            self.routes.append(steps)
        if len(body) < jobs:
            raise CutShortError(
                f"the first line gives {jobs:,} jobs, but the file ends after {len(body):,}; it may have been cut short"
            )
        if rest := body[jobs:]:
            if self.form == "jobshop" and not self.is_square(self.routes):  # any rows of numbers could pass for it
                raise InputError(f"line {rest[0].number}: the first line gives {jobs} jobs, but more follows")
            self._read_setups(rest)

    def _read_setups(self, lines: Sequence[Line]) -> None:
        """For each machine a square matrix, from each operation to each, or from each job to each."""
        size, more = len(lines[0].text.split()), f"line {lines[0].number}: the first line gives {len(self.routes)} jobs"
        if size not in (self._steps, len(self.routes)) or size == 1 or len(lines) != size * self._machines:
            raise InputError(
                f"{more}, but more follows; as changeovers it would need {self._machines} square matrices, with a "
                "row for each operation or for each job"
            )
        limits.require("pairs of families", size * len(lines), limits.SETUP_CELLS)
        self._setups = matrix(lines, size, "changeovers")

    def _wrapped(self, body: Sequence[Line], jobs: int, route: Callable[[Iterator[str]], list[Step]]) -> bool:
        """Reads jobs that run over several lines, which only their counts can delimit."""
        words, flexible = words_of(body), self.form == "flexible"
        try:
            routes = [route(words if flexible else islice(words, 2 * self._machines)) for _ in range(jobs)]
            if next(words, None) is None and (flexible or self.is_square(routes)):
                self.routes = routes
                return True
        except InputError:
            pass
        self.pairs, self._steps, self._used, self._used_words = 0, 0, set(), {}
        return False

    def _flexible(self, words: Iterator[str]) -> list[Step]:
        route: list[Step] = []
        for step in range(1, count(_next(words, "its start"), "the number of operations", limits.OPERATIONS) + 1):
            place, times = f"step {step}", Step()
            for _ in range(count(_next(words, place), f"{place}, the number of machines", limits.MACHINES)):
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
        machine = self._used_words[word] = count(word, f"{place}, machine", limits.NUMBER, 0)
        if machine not in self._used:
            self._used.add(machine)
            if machine > self._machines or {0, self._machines} <= self._used:
                both = "" if machine > self._machines else f", and both 0 and {self._machines} are used"
                raise InputError(
                    f"{place}: unknown machine {machine}: the first line gives {self._machines} machines{both}"
                )
        if not time:
            raise InputError(f"{place}: the line ends too soon")
        self._times[time] = duration(time, f"{place}, time")
        return machine, self._times[time]

    def is_square(self, routes: Sequence[Sequence[Step]]) -> bool:
        """Whether each of the jobs visits every machine once, as in nearly all classic files."""
        return self.form == "jobshop" and all(
            len(route) == len(set().union(*route)) == self._machines for route in routes
        )

    def refuse_cut(self, last: Line) -> None:
        """A classic line has no count, so a cut one shows only beside the full lines before it."""
        *others, final = self.routes
        if len(others) > 1 and self.is_square(others) and len(final) < self._machines:
            raise CutShortError(
                f"line {last.number}: the last job has {len(final)} operations where the others have "
                f"{self._machines}, and no line end; the file may have been cut short"
            )

    def shop(self) -> Shop:
        from_zero = 0 in self._used or (self.form == "jobshop" and self._machines not in self._used)
        names = [f"M{index + 1}" for index in range(self._machines)]
        by_number = dict(enumerate(names, 0 if from_zero else 1))
        size = len(self._setups) // self._machines
        by_step = size == self._steps > len(self.routes)
        jobs, position = [], 0
        visitors: dict[int, dict[int, str]] = {machine: {} for machine in by_number}  # their places in its matrix
        for index, route in enumerate(self.routes):
            operations = []
            for step, times in enumerate(route, 1):
                family = None if not size else f"J{index + 1}.{step}" if by_step else f"J{index + 1}"
                operations.append(Operation({by_number[m]: time for m, time in times.items()}, family=family))
                for machine in times if family else ():
                    visitors[machine][position if by_step else index] = str(family)
                position += 1
            jobs.append(Job(f"J{index + 1}", operations))
        tables = (self._changeovers(n * size, families, by_step) for n, families in enumerate(visitors.values()))
        return Shop([Machine(name, setups=table) for name, table in zip(names, tables, strict=True)], jobs)

    def _changeovers(self, first: int, families: dict[int, str], by_step: bool) -> dict[str, dict[str, float]]:
        """Those of one machine. Files fill the cells of operations that it cannot do with a huge number."""
        table = {
            one: {
                other: time
                for b, other in families.items()
                if (time := self._setups[first + a][b]) and (a != b or not by_step)
            }
            for a, one in families.items()
        }
        return {family: row for family, row in table.items() if row}


def _next(words: Iterator[str], place: str) -> str:
    word = next(words, None)
    if word is None:
        raise InputError(f"{place}: the line ends too soon")
    return word


def write(shop: Shop, form: str) -> str:
    """The routings of a shop. The flexible form counts machines from 1 and the classic from 0."""
    for job in shop.jobs:
        if job.routes or not all(operation.times for operation in job.operations):
            what = "a choice of routes" if job.routes else "a step with no machine"
            raise InputError(f"job {shown(job.name)}: a benchmark file cannot hold {what}, even with --lossy")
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
        body = [Line(*line) for line in enumerate(lines[1:])]
        if _Reading("flexible", body, len(shop.jobs), len(shop.machines)).error is None:
            lines.insert(0, CLASSIC)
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
