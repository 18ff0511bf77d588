"""What each step waits for: earlier steps of its job, other jobs, and their steps."""

from __future__ import annotations

import heapq
import re
from collections.abc import Iterator
from fractions import Fraction
from itertools import groupby

from ncsea._values import limits
from ncsea.errors import InputError, shown, suggestion
from ncsea.formats._table import values
from ncsea.formats._table.meaning import lists
from ncsea.formats._table.meaning.facts import Fact, Routes, Step
from ncsea.formats._table.meaning.form import HINTS, Form
from ncsea.formats._table.meaning.orders import Orders
from ncsea.formats._table.values import Exact
from ncsea.formats._table.vocabulary import among, folded

Link = tuple[str, Step | None, Exact]

_NOTHING = among("none start 0 nothing keine aucun ninguno 无")
_LAGGED = re.compile(r"(.+?) ?(?:FS)?(?:\+ ?([\d.,:]+(?:e-\d+)? ?[^\W\d]*))?")
_STEP_OF = re.compile(r"(.+?)(?: (?:step|op) ?| ?[-:/._ ] ?)([^-:/._ ]+|\d+\.\d+)", re.IGNORECASE)
_STEP_IN = re.compile(r"(.+) step (.+)")


class Names:
    """Finds a step by its number, its name, an id in its row, or its machine."""

    def __init__(self, table: Form, routes: Routes, orders: Orders) -> None:
        self.table, self.routes, self.orders = table, routes, orders
        ids = [c for c in table.spare if folded(table.heading(c)) in ("id", "no", "nr", "uid")]
        self._labels = [table.texts(column) for column in [*table.rivals.get("operation", []), *ids]]
        self._within: dict[int, dict[str, list[Step]]] = {}
        self._anywhere: dict[str, list[tuple[str, Step]]] | None = None

    def _of(self, step: Step) -> Iterator[str]:
        yield from filter(None, [step.name, *(labels[step.row] for labels in self._labels)])

    def within(self, steps: list[Step], token: str, *, machines: bool = True) -> list[Step]:
        if (index := self._within.get(id(steps))) is None:
            index = self._within[id(steps)] = {}
            for n, step in enumerate(steps, 1):
                keys = [
                    f"#{float(step.place if 'step' in self.table else n):.15g}",
                    *(f"={k.casefold()}" for k in self._of(step)),
                ]
                for key in dict.fromkeys([*keys, *(f"@{machine}" for machine in step.times)]):
                    index.setdefault(key, []).append(step)
        number = re.fullmatch(r"(?:op|step)? ?(\d{1,12}(?:\.\d{1,9})?)", token, re.IGNORECASE)
        keys = [f"#{float(number[1]):.15g}" if number else "", f"={token.casefold()}", f"@{token}" * machines]
        if "step" not in self.table:  # a count of rows is the last resort
            keys = [*keys[1:], keys[0]]
        return next((index[key] for key in keys if key in index), [])

    def jobs(self, token: str) -> list[str]:
        if token in self.routes:
            return [token]
        return [job for job in self.orders.groups.get(token, []) if job in self.routes]

    def elsewhere(self, token: str) -> list[Link] | None:
        """What a token names outside its job; None if nothing."""
        if jobs := self.jobs(token):
            return [(job, None, 0) for job in jobs]
        if token in self.orders.gone:
            return []
        if self._anywhere is None:
            self._anywhere = {}
            for job, ways in self.routes.items():
                for step in next(iter(ways.values()), []):
                    for label in set(self._of(step)):
                        self._anywhere.setdefault(label, []).append((job, step))
        if len(found := self._anywhere.get(token, [])) == 1:
            return [(*found[0], 0)]
        if len(token) > 300:
            return None
        for match in filter(None, (_STEP_IN.fullmatch(token), _STEP_OF.fullmatch(token))):
            if match[1] in self.orders.gone or (match[1], match[2].lstrip("0")) in self.orders.gone:
                return []
            if steps := self.within(next(iter(self.routes.get(match[1], {}).values()), []), match[2], machines=False):
                return [(match[1], step, 0) for step in steps]
        lagged = _LAGGED.fullmatch(token)
        if lagged and lagged[1] != token and (links := self.elsewhere(lagged[1])) is not None:
            mark = self.table.mark("after")
            lag = self.table.rounded(self.table.duration(lagged[2], -1, mark)) if lagged[2] else 0
            return [(job, step, lag) for job, step, _ in links]
        return None

    def tokens(self, steps: list[Step], text: str) -> list[str]:
        """The names in a cell."""
        if text in self.routes or self.within(steps, text):
            return [text]
        found = lists.pieces(text, "|")
        if not all(self.jobs(token) or self.within(steps, token) for token in found):
            loose = lists.pieces(text.strip("[]"), "|,;、，\n")  # noqa: RUF001
            spaced = [word for token in loose for word in re.split("[ /]+", token)]
            apart = len(spaced) > len(loose) and all(self.jobs(w) or self.within(steps, w) for w in spaced)
            whole = all(self.jobs(t) or self.within(steps, t) or self.elsewhere(t) is not None for t in loose)
            found = found if "|" in text and not whole else spaced if apart and not whole else loose
        return [t for t in found if folded(t) not in _NOTHING or self.jobs(t) or (t == "0" and self.within(steps, t))]


def resolve(names: Names, of_rows: list[Step | None]) -> dict[str, list[str]]:
    """Sets what each step waits for, and its position. Returns the jobs that whole jobs wait for."""
    table, routes, orders = names.table, names.routes, names.orders
    after: dict[str, list[str]] = {}
    asked: dict[Step, Fact] = {}
    for part, jobs in ((orders.sheet, orders.listed), (table, orders.of_rows)):
        for key in ("after", "before") if part is not None else ():
            assert part is not None
            for column in part.every(key):
                for row, (job, text) in enumerate(zip(jobs, part.read(column, values.name), strict=True)):
                    if text is None or job not in routes:
                        continue
                    if key == "after" and part is table and (step := of_rows[row]):
                        old = asked.get(step)
                        asked[step] = Fact(
                            text if old is None or old.value == text else f"{old.value}|{text}", part, row
                        )
                    else:
                        _whole_jobs(names, job, Fact(text, part, row), key, after)
    inward = _is_inward(names, asked)
    later: list[int] = []
    for job, ways in routes.items():
        for steps in ways.values():
            if asked or "follows" in table or "step_after" in table:
                _of_route(names, job, steps, asked, inward, after, later)
            _number(table, job, steps)
    table.note_rows(later, "what a later step waits for holds back that step, and not the steps before it")
    return after


def _whole_jobs(names: Names, job: str, fact: Fact, key: str, after: dict[str, list[str]]) -> None:
    for token in names.tokens([], fact.value):
        if not (jobs := names.jobs(token)) and token not in names.orders.gone:
            _unknown(names, fact, key, token)
        for other in jobs:
            if other == job:
                fact.table.error(fact.row, key, f"job {shown(job)} waits for itself")
            after.setdefault(*((job, []) if key == "after" else (other, []))).append(other if key == "after" else job)


def _unknown(names: Names, fact: Fact, key: str, token: str) -> None:
    hint = suggestion(token, names.routes) if len(fact.table.faulty) < HINTS else ""
    what = "step" if key == "follows" else "job" if key == "before" or fact.table is not names.table else "job or step"
    fact.table.error(fact.row, key, f"unknown {what} {shown(token)}{hint}")


def _is_inward(names: Names, asked: dict[Step, Fact]) -> bool:
    """Where jobs and steps have the same names, such as 1 and 2: whether the column means steps."""
    if not asked or "job" in names.table.title("after") or names.table.title("after") == "after":
        return False
    return all(
        (found := names.within(steps, token)) and step not in found
        for ways in names.routes.values()
        for steps in ways.values()
        for step in steps
        if step in asked
        for token in names.tokens(steps, asked[step].value)
    )


def _of_route(
    names: Names, job: str, steps: list[Step], asked: dict[Step, Fact], inward: bool, after: dict[str, list[str]],
    later: list[int],
) -> None:  # fmt: skip
    table, is_net, together = names.table, False, dict[Step, set[str]]()
    for step in steps:
        for key, fact in (
            ("follows", step.facts.get("follows")),
            ("after", asked.get(step)),
            ("step_after", step.facts.get("step_after")),
        ):
            if fact is None:
                continue
            step.waits = [] if key == "follows" else step.waits
            try:
                tokens = [] if values.is_dash(fact.value) else names.tokens(steps, fact.value)
                for token in tokens:
                    own = names.within(steps, token) if key != "step_after" else []
                    own = [other for other in own if other is not step and (len(own) == 1 or other.place <= step.place)]
                    is_job = bool(names.jobs(token)) and token != job
                    links = None if key == "follows" or (own and (inward or not is_job)) else names.elsewhere(token)
                    if links and all(other == job and at and not lag for other, at, lag in links):
                        own, links = [at for _, at, _ in links if at], None
                    if links is not None:
                        _link(job, step, steps, links, key, fact, after, later)
                    elif own:
                        step.waits = [*(step.waits or ()), *own]
                        is_net = is_net or key == "after"
                        for other in own:
                            if len(listed := other.times.keys() & set(tokens)) > 1:
                                together.setdefault(other, set()).update(map(str, listed))
                    elif (job, token.lstrip("0")) in names.orders.gone:
                        step.waits = step.waits or []
                    else:
                        _unknown(names, fact, key, token)
            except InputError as error:
                table.error(fact.row, key, str(error).removeprefix("the cell: "))
    if is_net:
        free = [step for step in steps if step.waits is None and step.place != steps[0].place]
        table.note_rows([s.row for s in free], "it names no predecessor where others do, so it follows no step")
        for step in free:
            step.waits = []
    if together:
        _side_by_side(table, steps, together)


def _link(
    job: str, step: Step, steps: list[Step], links: list[Link], key: str, fact: Fact, after: dict[str, list[str]],
    later: list[int],
) -> None:  # fmt: skip
    for link in links:
        whole = link[1] is None and not link[2] and key == "after"
        if link[0] == job:
            fact.table.error(fact.row, key, f"job {shown(job)} waits for itself")
        elif whole and step is steps[0] and (len(steps) == 1 or steps[1].place != step.place):
            after.setdefault(job, []).append(link[0])
        elif not (whole and link[0] in after.get(job, ())):
            step.links += (link,)
            later += [fact.row] * (whole and step.place != steps[0].place)


def _side_by_side(table: Form, steps: list[Step], together: dict[Step, set[str]]) -> None:
    """A step that waits for two machines of one step shows that both work on it."""
    parts: dict[Step, list[Step]] = {}
    for step in together:
        table.note_rows([step.row], "a later step waits for several machines of this one, so each of them does it")
        parts[step] = [
            Step(step.row, step.place, step.name, {m: t}, step.facts, step.waits, step.links)
            for m, t in step.times.items()
        ]
        step.times = parts[step][0].times
        parts[step][0] = step
    steps[:] = [part for step in steps for part in parts.get(step, [step])]
    for step in steps:
        step.waits = step.waits and [part for other in step.waits for part in parts.get(other, [other])]


def _number(table: Form, job: str, steps: list[Step]) -> None:
    """Gives each step what it follows and its position, in an order in which none follows a later one."""
    told = any(step.waits for step in steps)
    before: list[Step] = []
    for _, group in groupby(steps, lambda step: step.place):
        beside = list(group)
        for step in beside:
            step.waits = before if step.waits is None else list(dict.fromkeys(step.waits))
        limits.require("links between the steps of a job", len(before) * len(beside), limits.OPERATIONS)
        before = beside
    if told:
        _sort(table, job, steps)
    position = 1
    for step in steps:
        if "split" in step.facts:
            _split(table, step)
        step.position, position = position, position + (len(step.shares) or 1)


def _sort(table: Form, job: str, steps: list[Step]) -> None:
    waiting = {step: len(step.waits or ()) for step in steps}
    followers: dict[Step, list[int]] = {}
    for n, step in enumerate(steps):
        for other in step.waits or ():
            followers.setdefault(other, []).append(n)
    ready, order = [n for n, step in enumerate(steps) if not waiting[step]], []
    while ready:
        order.append(step := steps[heapq.heappop(ready)])
        for n in followers.get(step, ()):
            waiting[steps[n]] -= 1
            if not waiting[steps[n]]:
                heapq.heappush(ready, n)
    if len(order) < len(steps):
        stuck = next(step for step in steps if waiting[step])
        table.error(
            stuck.row, "follows" if "follows" in table else "after", f"steps of job {shown(job)} wait for each other"
        )
    else:
        steps[:] = order


def _split(table: Form, step: Step) -> None:
    """Into as many lots as the cell says, or for a yes as it has machines; of whole pieces, where those are known."""
    asked, count = step.facts["split"].value
    if asked.denominator != 1 or asked > limits.MACHINES:
        table.error(step.row, "split", "expected yes, no or a whole number of lots")
        return
    whole = count is not None and count.denominator == 1 and count > 0
    lots = min(len(step.times), int(asked) if asked > 0 else limits.MACHINES, int(count) if whole else limits.MACHINES)
    if lots > 1:
        pieces = int(count) if whole else lots
        step.shares = tuple(Fraction(pieces // lots + (n < pieces % lots), pieces) for n in range(lots))
        table.note("a split step is equal lots that run side by side, each with its own setup")
