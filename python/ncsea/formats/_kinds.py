"""Which format a file has: by its content when it is read, by its extension when it is written."""

from __future__ import annotations

import re

from ncsea.errors import InputError, shown, suggestion
from ncsea.formats import _research
from ncsea.formats._input import File, decode, name_of, suffix_of

TABLES = ("csv", "tsv", "xlsx", "xls", "ods", "html")
NAMES = ("json", *TABLES, *_research.FORMS)

_SUFFIXES = {"json": "json", "csv": "csv", "tsv": "tsv", "xlsx": "xlsx"}
_SHOP_SUFFIXES = {**_SUFFIXES, "fjs": "flexible", "fjsp": "flexible", "txt": "flexible", "jsp": "jobshop"}
_HEAD = 2**16
_MARKUP = re.compile(r"<(\?xml|!doctype|!--|(html|head|meta|style|body|div|table|workbook)\b)", re.IGNORECASE)
_COLUMNS = re.compile(r"([^\W\d]\S*+ ++){2,}+[^\W\d]\S*+ *+\r?\n.*\d")  # a row of words over one with a number


def checked(name: str) -> str:
    """The name of a format."""
    if not isinstance(name, str) or name.casefold() not in NAMES:
        hint = suggestion(name, NAMES) or f"; choose from {', '.join(NAMES)}"
        raise InputError(f"format: unknown format {shown(name)}{hint}")
    return name.casefold()


def to_read(data: bytes, suffix: str, encoding: str | None) -> str:
    """The format of a file's bytes. "benchmark" stands for the research formats, which only a parse tells apart."""
    if data.startswith(b"PK\x03\x04"):
        return "ods" if b"opendocument" in data[:200] else "xlsx"
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        return "xls"
    head = decode(data[:_HEAD], encoding, "replace").lstrip()
    if (head.startswith(("{", "[")) and suffix not in TABLES) or suffix == "json":
        return "json"
    if "\0" in head:
        raise InputError("this is neither text nor a workbook")
    if _MARKUP.match(head):
        return "html"
    if suffix == "rcp":
        return "patterson"
    if suffix in TABLES:  # many programs export text under the extension of a workbook
        return "tsv" if suffix == "tsv" else "csv"
    lines = (line for line in head.splitlines() if not line.lstrip().startswith("#"))
    has_cells = any(sign in line and any(map(str.isalpha, line)) for line in lines for sign in ",;\t|\uff0c")
    has_cells = has_cells or _COLUMNS.match(head) is not None
    return "csv" if has_cells and not _research.recognises(head) else "benchmark"


def to_write(file: File, name: str | None, *, shop: bool) -> str:
    """The format in which a shop or a result is written: the one named, or the extension's, or JSON."""
    known, suffix = _SHOP_SUFFIXES if shop else _SUFFIXES, suffix_of(file)
    kind = checked(name) if name is not None else known.get(suffix or "json")
    if kind is None or kind not in known.values():
        asked = f"the extension .{suffix}" if name is None else f"the format {kind}"
        raise InputError(
            f"{name_of(file)}: a {'shop' if shop else 'result'} cannot be written with {asked}; "
            f"use .{', .'.join(known)}"
        )
    return kind
