"""The formats in which researchers publish shops: which one a text has, and which of its instances is meant."""

from __future__ import annotations

import re
from collections.abc import Sequence
from itertools import islice, pairwise
from typing import TypeVar

from ncsea._values import limits
from ncsea.errors import InputError, shown, suggestion
from ncsea.formats import _json
from ncsea.formats._input import log, within
from ncsea.formats._research import matrices, projects, routings, taillard
from ncsea.formats._research.lines import Line, is_numeric, lines_of, sizes
from ncsea.shop import Shop

T = TypeVar("T")

FORMS = ("flexible", "jobshop", "flowshop", "openshop", "psplib", "patterson")

_NAMED = re.compile(r"instance[ \t]+(\S+)", re.IGNORECASE)  # how the OR-Library begins each
_ENDED = re.compile(r"(EOF|END OF DATA)[\s+]*", re.IGNORECASE)
_LISTED = 20


def recognises(head: str) -> bool:
    """Whether a text begins as one of the formats does."""
    lines = list(lines_of(head))
    return (
        routings.header_at(lines) is not None
        or taillard.recognises(lines)
        or projects.recognises(head)
        or any(routings.header_at(part) is not None for _, part in _named(lines)[:1])
    )


def read(text: str, form: str | None, instance: str | int | None) -> Shop:
    """The shop of a text in one of `FORMS`; by default, in the one that fits."""
    lines = list(islice(lines_of(text), 4 * limits.OPERATIONS + 1))
    if len(lines) > 4 * limits.OPERATIONS:
        raise InputError(f"the file has more than the limit of {4 * limits.OPERATIONS:,} lines")
    if not lines:
        raise InputError("the file is empty")
    if form in ("psplib", "patterson") or (form is None and projects.recognises(text)):
        return (projects.patterson if form == "patterson" else projects.psplib)(_chosen([("1", lines)], instance))
    form = form or ("jobshop" if text.startswith(routings.CLASSIC) else None)
    ended = text.rstrip(" \t").endswith(("\n", "\r"))
    parts = _named(lines) or _numbered(taillard.instances(lines))
    if len(parts) < 2:
        try:
            shop = _one(parts[0][1] if parts else lines, form, ended)
        except InputError:
            if len(several := _numbered(_one_after_another(lines))) < 2:
                raise
            parts = several
        else:
            return _chosen([(parts[0][0] if parts else "1", shop)], instance)
    part = _chosen(parts, instance)
    with within(f"instance {shown(instance)}"):
        return _one(part, form, ended or part is not parts[-1][1])


def read_json(text: str, instance: str | int | None) -> Shop:
    """The shop of matrices in JSON, of which the text may have a list."""
    document = _json.parse(text)
    several = isinstance(document, list) and document and all(isinstance(item, dict) for item in document)
    items = document if several else [document]
    names = [item.get("name") if isinstance(item, dict) else None for item in items]
    parts = [
        (name if isinstance(name, str) else str(n), item)
        for n, (name, item) in enumerate(zip(names, items, strict=True), 1)
    ]
    return matrices.read(_chosen(parts, instance))


def _one(lines: Sequence[Line], form: str | None, ended: bool) -> Shop:
    if form in ("flowshop", "openshop") or (form != "flexible" and taillard.recognises(lines)):
        return taillard.read(lines, form)
    try:
        return routings.read(lines, form, ended)
    except routings.CutShortError:
        raise
    except InputError:
        if form == "flexible" or (found := taillard.unlabelled(lines, form)) is None:
            raise
    log.warning("the file has no labels, and is read as %s; --format chooses", found[1])
    return found[0]


def _named(lines: Sequence[Line]) -> list[tuple[str, Sequence[Line]]]:
    starts = [(at, match[1]) for at, line in enumerate(lines) if (match := _NAMED.fullmatch(line.text))]
    end = len(lines) - (bool(lines) and _ENDED.fullmatch(lines[-1].text) is not None)
    return [(name, lines[at + 1 : until]) for (at, name), (until, _) in pairwise([*starts, (end, "")])]


def _numbered(parts: Sequence[Sequence[Line]]) -> list[tuple[str, Sequence[Line]]]:
    return [(str(number), part) for number, part in enumerate(parts, 1)]


def _one_after_another(lines: Sequence[Line]) -> list[Sequence[Line]]:
    """The parts of a text that is nothing but headers, each with as many lines as it has jobs."""
    parts: list[Sequence[Line]] = []
    at = 0
    while at < len(lines):
        titles = routings.header_at(lines[at : at + routings.TITLE_LINES])
        if titles is None:
            return []
        try:
            end = at + titles + 1 + sizes(lines[at + titles])[0]
        except InputError:
            return []
        if end > len(lines) or not all(map(is_numeric, lines[at + titles : end])):
            return []
        parts.append(lines[at:end])
        at = end
    return parts


def _chosen(parts: Sequence[tuple[str, T]], instance: str | int | None) -> T:
    """The part of this name, or else at this position."""
    if instance is None and len(parts) == 1:
        return parts[0][1]
    names = [name for name, _ in parts]
    if instance is not None:
        wanted = shown(instance) if isinstance(instance, int) else str(instance).casefold()
        named = [part for name, part in parts if name.casefold() == wanted]
        if len(named) > 1:
            raise InputError(f"instance: {len(named)} instances are called {shown(instance)}; give its position")
        if found := named or [part for n, (_, part) in enumerate(parts, 1) if str(n) == wanted]:
            return found[0]
    listed = ", ".join(map(shown, names[:_LISTED])) + f" and {len(names) - _LISTED:,} more" * (len(names) > _LISTED)
    if instance is None:
        raise InputError(
            f"the file has {len(parts):,} instances: {listed}; choose one, as in --instance {names[0][:40]}"
        )
    hint = suggestion(instance, names) or f"; the file has {listed}"
    raise InputError(f"instance: there is no instance {shown(instance)}{hint}")
