"""What solve, replan and demo share: run a search that can be stopped, write its result, and show it."""

import re
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Annotated

from typer import Exit, Option

from ncsea.cli import _outputs, _signals, _summary
from ncsea.cli._options import STREAM, Search, To
from ncsea.cli._terminal import progress_bar, say
from ncsea.errors import InputError, NcseaError
from ncsea.result import Result, Schedule
from ncsea.shop import Shop

_ARGUMENTS = ("warm_start", "now", "actuals", "unlisted", "freeze", "stability")  # that have a flag of their name


@dataclass
class Writing:
    """Where a search's result goes."""

    output: Annotated[
        list[str] | None,
        Option(
            "--output",
            "-o",
            metavar="FILE",
            help="The result as .json, or a plan as .csv or .xlsx; - for standard output. May be repeated.",
        ),
    ] = None
    report: Annotated[str | None, Option(metavar="PLAN.html", help="A page to choose a plan from.")] = None
    to: To = None
    every: Annotated[bool, Option("--all", help="List every schedule, not only a few that differ.")] = False
    quiet: Annotated[bool, Option("--quiet", "-q", help="Show only notes and errors.")] = False


@contextmanager
def _in_command_terms(source: str) -> Iterator[None]:
    """The library names its arguments; the user knows flags and files."""
    try:
        yield
    except InputError as error:
        place = re.split("[:,]", str(error))[0]
        flags = {name: name.replace("_", "-") for name in (*Search.__annotations__, *_ARGUMENTS)}
        flag = (flags | {"options": "option", "pins": "pin"}).get(place)
        name = "standard input" if source == STREAM else source
        raise InputError(f"--{flag}{str(error).removeprefix(place)}" if flag else f"{name}: {error}") from None


class Run:
    """A search whose outputs are known to be writable."""

    def __init__(self, search: Search, writing: Writing, choice: int | None, inputs: Iterable[str | None] = ()) -> None:
        if choice is not None and choice > search.max_schedules:
            raise InputError(f"there will be no schedule {choice}: --max-schedules is {search.max_schedules}")
        self._arguments, self._quiet, self._choice = search.arguments(), writing.quiet, choice
        self._every = writing.every
        self._outputs = _outputs.planned(writing.output or (), writing.report, writing.to, inputs)

    def finish(self, shop: Shop, source: str, find: Callable[..., Result]) -> None:
        """Calls `find` with the options of the search, and ends the command. `source` is the shop's file."""
        with _signals.stopping() as stop:
            with _in_command_terms(source), progress_bar("Searching", hidden=self._quiet) as progress:
                result = _signals.aside(lambda: find(**self._arguments, progress=progress, stop=stop))
            chosen = self._chosen(result)
            written, errors = self._write(result, chosen)
        piped = any(output.path == STREAM for output in self._outputs)
        if not self._quiet:
            _summary.show(shop, result, chosen, every=self._every, err=piped)
        if not result.feasible:
            say("ncsea: no feasible schedule was found; the least violating is given", err=True)
        say(*(f"ncsea: note: {note}" for note in result.notes), err=True)
        if written and not self._quiet:
            say(f"Wrote {', '.join(written)}.", err=piped)
        if errors:
            raise errors[0] if len(errors) == 1 else NcseaError("\n".join(map(str, errors)))
        raise Exit(0 if result.feasible else 1)

    def _chosen(self, result: Result) -> Schedule:
        """The length of the front is known only now, and a search is not thrown away over it."""
        if self._choice is None:
            return result.recommended
        count = len(result.schedules)
        if self._choice > count:
            say(f"ncsea: note: there is no schedule {self._choice}; the last, {count}, is taken", err=True)
        return result.schedules[min(self._choice, count) - 1]

    def _write(self, result: Result, chosen: Schedule) -> tuple[list[str], list[NcseaError]]:
        """An output that fails does not cost the others."""
        written, errors = [], []
        for output in self._outputs:
            try:
                output.write(result, chosen)
            except NcseaError as error:
                errors.append(error)
            else:
                written += [output.path] * (output.path != STREAM)
        return written, errors
