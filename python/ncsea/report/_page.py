"""The page: one HTML file that holds its own style, script and data."""

from __future__ import annotations

import base64
import hashlib
import html
import json
import os
import re
from importlib.resources import files

from ncsea.formats._output import atomic
from ncsea.report._payload import payload
from ncsea.result import Result, Schedule

_IMPORT = re.compile(r'^import [^;]* from "\./(\w+\.js)";\n', re.MULTILINE)


def page(result: Result, schedule: Schedule | None = None) -> str:
    """The HTML of a page to choose a plan from. It works offline, and loads nothing.

    Args:
        result: A result with its shop.
        schedule: The one that the page opens with; by default the recommended one.

    Raises:
        InputError: The result has no shop, or its schedules do not fit it.
    """
    data = payload(result, schedule)
    script = _linked("main.js", set())
    parts = {
        "title": html.escape(data["name"]).encode("ascii", "xmlcharrefreplace").decode(),
        "style": _asset("page.css"),
        # With no "<" in it, no name can end the element that holds the data.
        "data": json.dumps(data, separators=(",", ":"), allow_nan=False).replace("<", "\\u003c"),
        "script": script,
        "hash": base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
    }
    return re.sub(r"\{\{(\w+)\}\}", lambda slot: parts[slot[1]], _asset("page.html"))


def write_page(result: Result, path: str | os.PathLike[str], schedule: Schedule | None = None) -> None:
    """Writes `page` to a file, whole or not at all.

    Raises:
        InputError: The result has no shop, or its schedules do not fit it.
        OutputError: The file cannot be written.
    """
    content = page(result, schedule).encode()
    with atomic(path) as file:
        file.write(content)


def _asset(name: str) -> str:
    return (files("ncsea.report") / "assets" / name).read_text(encoding="utf-8")


def _linked(module: str, done: set[str]) -> str:
    """A JavaScript module after those that it imports, as one script in which all share a scope."""
    if module in done:
        return ""
    done.add(module)
    source = _asset(module)
    imported = "".join(_linked(name, done) for name in _IMPORT.findall(source))
    return imported + re.sub("^export ", "", _IMPORT.sub("", source), flags=re.MULTILINE)
