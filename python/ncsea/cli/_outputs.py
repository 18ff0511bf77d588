"""The files that a command is to write, which are tried before any work is spent on them."""

from __future__ import annotations

import sys
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import ncsea
from ncsea.cli._options import STREAM
from ncsea.errors import InputError, OutputError
from ncsea.formats import _kinds
from ncsea.formats._input import suffix_of
from ncsea.formats._output import emit, require_writable, same_file
from ncsea.result import Result, Schedule

PAGE = "html"


def destination(path: str, inputs: Iterable[str | None] = ()) -> Any:
    """What to write to: standard output for -, or else the path, if it can be written and is no input."""
    if path != STREAM:
        require_writable(path, [_source(source) for source in inputs if source is not None])
        return path
    if sys.stdout is None:
        raise OutputError("standard output: it is closed")
    return sys.stdout.buffer


def _source(path: str) -> str:
    return "/dev/stdin" if path == STREAM else path


@dataclass(frozen=True)
class Output:
    """A result, a plan or a page to be written."""

    path: str
    format: str

    def write(self, result: Result, schedule: Schedule) -> None:
        file = destination(STREAM) if self.path == STREAM else self.path  # tried before, and may be held by now
        if self.format == PAGE:
            emit([ncsea.report.page(result, schedule).encode()], file)
        else:
            ncsea.write(result, file, format=self.format, schedule=schedule)


def planned(paths: Iterable[str], page: str | None, to: str | None, inputs: Iterable[str | None]) -> list[Output]:
    """The outputs of `-o`, each in the format of `--to` or of its extension, and that of `--report`."""
    outputs = [Output(path, _format(path, to)) for path in paths]
    outputs += [] if page is None else [Output(page, PAGE)]
    sources = list(inputs)
    for position, output in enumerate(outputs):
        destination(output.path, sources)
        if any(same_file(output.path, earlier.path) for earlier in outputs[:position]):
            raise InputError(f"{output.path}: two outputs have this name")
    return outputs


def _format(path: str, to: str | None) -> str:
    if (to or suffix_of(path)).casefold() in (PAGE, "htm"):
        return PAGE
    return _kinds.to_write(path, to, shop=False)
