"""What a file was taken to mean, for a person to check."""

from __future__ import annotations

import unicodedata
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from statistics import median

from ncsea._values import derived
from ncsea.errors import shown
from ncsea.formats._input import File
from ncsea.formats._output import emit
from ncsea.formats._table.grid import some
from ncsea.shop import Shop

NOT_UNDERSTOOD = "not understood"
_FAR = 100  # times the median: a slip of a unit or of a decimal mark is about so large


@dataclass(frozen=True, kw_only=True)
class Inspection:
    """How a file was read. `str` gives it as `ncsea inspect` prints it.

    Attributes:
        shop: None if the file cannot be read.
        error: Why not.
        sheets: What each sheet of a workbook was taken for.
        columns: Each as its sheet or None, its letter, its heading and what it was taken for.
        example: One operation, worked from its cells to its times.
        notes: What was assumed or left out, and what looks suspicious.
        mapping: The meanings that the caller gave.
    """

    shop: Shop | None
    error: str | None = None
    sheets: Mapping[str, str] = field(default_factory=dict)
    columns: Sequence[tuple[str | None, str, str, str]] = ()
    example: Sequence[str] = ()
    notes: Sequence[str] = ()
    mapping: Mapping[str, str] = field(default_factory=dict)

    def save(self, path: File) -> None:
        """Writes the mapping to a file for `columns=` or `--mapping`, with a line to fill in for each open column."""
        lines = ["# What headings mean to ncsea, as HEADING = MEANING. Use this file with --mapping."]
        lines += [f"{' '.join(heading.split())} = {meaning}" for heading, meaning in self.mapping.items()]
        lines += [
            f"# {' '.join(c[2].split()) or f'column {c[1]}'} = ignore" for c in self.columns if c[3] == NOT_UNDERSTOOD
        ]
        emit(["".join(f"{line}\n" for line in lines).encode()], path)

    def lines(self) -> list[str]:
        """The text, line by line."""
        found: list[str] = []
        of_sheets: dict[str | None, list[tuple[str, str, str]]] = {name: [] for name in self.sheets}
        for sheet, letter, heading, meaning in self.columns:
            of_sheets.setdefault(sheet, []).append((letter, " ".join(heading.split())[:40], meaning))
        for sheet, columns in of_sheets.items():
            found.append("Columns" if sheet is None else f"Sheet {shown(sheet)}: {self.sheets.get(sheet, '')}")
            width = max((_width(heading) for _, heading, _ in columns), default=0)
            found += [f"  {c:<2} {heading}{' ' * (width - _width(heading))}  {what}" for c, heading, what in columns]
        for title, lines in (("One operation", self.example), ("To check", self.notes)):
            found += ["", title, *(f"  {line}" for line in lines)] if lines else []
        if (shop := self.shop) is not None:
            counts = {"job": len(shop.jobs), "operation": shop.size, "machine": len(shop.machines)}
            counts |= {k: len(v) for k, v in (("resource", shop.resources), ("material", shop.materials)) if v}
            told = ", ".join(f"{count:,} {what}{'s' * (count != 1)}" for what, count in counts.items())
            clock = f", in {shop.unit}s" * bool(shop.unit) + (
                f" from {shop.start:%Y-%m-%d %H:%M}" if shop.start else ""
            )
            found += ["", f"Read: {told}{clock}."]
        return found[1:] if found[:1] == [""] else found

    def __str__(self) -> str:
        return "\n".join([*self.lines(), *(["", f"It cannot be read: {self.error}"] if self.error else [])])


def _width(text: str) -> int:
    return sum(1 + (unicodedata.east_asian_width(character) in "WF") for character in text)


def suspicions(shop: Shop) -> Iterator[str]:
    """What is valid, but is more often a slip than meant."""
    steps = [
        (job, route, o.number or n, min(o.times.values(), default=o.time or 0))
        for job, route, n, o in derived.steps(shop)
    ]
    usual = median([time for *_, time in steps if time] or [0])
    if far := [f"{job.name} step {step:g}" for job, _, step, time in steps if time > _FAR * usual]:
        yield f"these take over {_FAR} times as long as a typical step, of {usual:g}: {some(far)}"
    dated = [job for job in shop.jobs if job.due_window]
    if past := [job.name for job in dated if job.due_window and job.due_window[1] < max(job.release, 0)]:
        yield f"these are due before they can start: {some(past)}"
    if dated and (undated := [job.name for job in shop.jobs if not job.due_window]):
        yield f"these have no due date, where others have: {some(undated)}"
    used = {name for operation in derived.operations(shop) for name in operation.times}
    if idle := [machine.name for machine in shop.machines if machine.name not in used]:
        yield f"no operation can use these machines: {some(idle)}"
    if shop.start and not any(machine.shifts for machine in shop.machines):
        yield "no machine has shifts, so all work round the clock"
