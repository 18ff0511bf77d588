"""The lines and numbers of a benchmark text."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from ncsea._values import limits
from ncsea._values.numbers import number
from ncsea.errors import InputError, shown

_LINE = re.compile(r"[^\s+\x1a][^\r\n]*")
_WORD = re.compile(r"[^\s\x1a]+")  # DOS ends a file with Ctrl-Z
_DECIMAL = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?", re.ASCII)


class Line(NamedTuple):
    number: int
    text: str


def lines_of(text: str) -> Iterator[Line]:
    """The lines that hold anything but a comment or a rule of plus signs."""
    end, position, seen = "\n" if "\n" in text else "\r", 1, 0
    for match in _LINE.finditer(text):
        if line := match[0].partition("#")[0].rstrip():
            position, seen = position + text.count(end, seen, match.start()), match.start()
            yield Line(position, line)


def words_of(lines: Sequence[Line]) -> Iterator[str]:
    return (match[0] for line in lines for match in _WORD.finditer(line.text))


def is_numeric(line: Line) -> bool:
    """Whether it begins with a number, and so is no title or label."""
    return _DECIMAL.fullmatch(next(words_of([line]), "")) is not None


def count(word: str, place: str, most: int, least: int = 1) -> int:
    if not (word.isascii() and word.isdigit()) or (len(word) < 30 and int(word) < least):
        raise InputError(f"{place}: expected a whole number of at least {least}, not {shown(word)}")
    if len(word) >= 30 or int(word) > most:
        raise InputError(f"{place}: {shown(word)} is beyond the limit of {most:,}")
    return int(word)


def duration(word: str, place: str) -> float:
    if not _DECIMAL.fullmatch(word):
        raise InputError(f"{place}: expected a number, not {shown(word)}")
    return number(int(word) if word.isdigit() and len(word) < 30 else float(word), place)


def sizes(header: Line) -> tuple[int, int]:
    """The numbers of jobs and of machines, with which a line begins."""
    (jobs, machines, *_), place = [*header.text.split(maxsplit=2), ""], f"line {header.number}"
    return (
        count(jobs, f"{place}, the number of jobs", limits.OPERATIONS),
        count(machines, f"{place}, the number of machines", limits.MACHINES),
    )


def matrix(lines: Sequence[Line], width: int, what: str) -> list[list[float]]:
    """A row of so many numbers from each line."""
    rows, known = [], dict[str, float]()
    for line in lines:
        words, place = _WORD.findall(line.text), f"line {line.number}, {what}"
        if len(words) != width:
            raise InputError(f"{place}: expected {width:,} numbers, not {len(words):,}")
        known |= {word: duration(word, place) for word in words if word not in known}
        rows.append([known[word] for word in words])
    return rows
