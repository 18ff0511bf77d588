"""CSV and TSV, in and out."""

from __future__ import annotations

import csv
import io
import re
from collections import Counter
from collections.abc import Iterable, Sequence
from datetime import date
from itertools import islice

from ncsea._values import limits
from ncsea.errors import InputError, shown
from ncsea.formats._input import decode, marked_encoding
from ncsea.formats._table import codepages, vocabulary
from ncsea.formats._table.grid import Problems, Sheet, trimmed

_DELIMITERS = "\t;|,\uff0c\uff1b"  # of two that split a table alike, the first is less likely to be part of a cell
_SAMPLE = 2**16
_SEP_LINE = re.compile(r'"?sep=([^\r\n"])"?[,;\t ]*(?:\r\n?|\n)', re.IGNORECASE)
# A spreadsheet takes text that begins like this for a formula. An apostrophe before it keeps it text.
_FORMULA = re.compile(r"'*[=+\-@\t\r]")
_FENCE = re.compile(r"^```\w*(?=\r?$)", re.MULTILINE)
_QUOTED = re.compile(r'"[^"]*"')
_WRAPPED = re.compile(r'"(?:[^"]|"")*+"')
_THOUSANDS = re.compile(r"-?[1-9]\d{0,2}\.\d{3}")


def read(data: bytes, encoding: str | None, problems: Problems) -> Sheet:
    """The cells of a text, whose encoding and delimiter are told from its content."""
    sheet = Sheet(None, [], delimited=True)
    text = text_of(data, encoding, sheet, problems)
    if text.startswith("```"):  # copied from a chat or a page with its fence
        text = _FENCE.sub("", text)
    if stated := _SEP_LINE.match(text):
        delimiter, text, sheet.first = stated[1], text[stated.end() :], 2
    else:
        text = _unwrapped(_tabbed(text))
        delimiter = _delimiter(text[:_SAMPLE])
    if text.count(delimiter) + max(text.count("\n"), text.count("\r")) > limits.CELLS:
        raise InputError(f"the table has more than the limit of {limits.CELLS:,} cells")
    sheet.decimal = "." if delimiter == "," else None
    # Strict reading finds a quote that is never closed, but also refuses a blank after a closing one.
    text = re.sub(f'(?<=[^"{re.escape(delimiter)}\\s]") +(?={re.escape(delimiter)}|\r|\n|$)', "", text)
    try:
        for row in csv.reader(io.StringIO(text, ""), delimiter=delimiter, skipinitialspace=True, strict=True):
            if len(sheet.rows) >= limits.ROWS:
                raise InputError(f"the table has more than the limit of {limits.ROWS:,} rows")
            sheet.rows.append([_unescaped(cell) if cell else None for cell in row])
    except (csv.Error, ValueError) as error:
        if isinstance(error, InputError):
            raise
        cause = "a quote is not closed, or stands in the middle of a cell; or the cell is too long"
        raise InputError(f"row {len(sheet.rows) + sheet.first}: {cause}") from None
    return sheet


def text_of(data: bytes, encoding: str | None, sheet: Sheet, problems: Problems) -> str:
    """A table's text. A code page that had to be guessed is named in a note."""
    return decode(data, encoding or _code_page(data, sheet, problems)).rstrip("\x1a")


def _unescaped(cell: str) -> object:
    if cell[0] == "'" and _FORMULA.match(cell):
        cell = cell[1:]
    elif cell.startswith('="') and cell.endswith('"') and cell.count('"') == 2:  # how exports protect 007
        cell = cell[2:-1]
    return trimmed(cell)


def _code_page(data: bytes, sheet: Sheet, problems: Problems) -> str | None:
    if marked_encoding(data):
        return None
    try:
        data.decode()
    except UnicodeDecodeError:
        if found := codepages.likely(data):
            problems.note(
                sheet,
                f"the file is not UTF-8 and was read as {found[0]}, which gives {shown(found[1])}; "
                "if that is wrong, name its encoding with --encoding",
            )
            return found[0]
    return None


def _delimiter(head: str) -> str:
    """The one that gives the most known headings; or, in a language that is not known, the most even rows."""

    def merit(delimiter: str) -> tuple[int, int, int]:
        known = _known_headings(head, delimiter)
        widths = Counter(line.count(delimiter) for line in _QUOTED.sub("", head).splitlines()[:200])
        return known * (known > 1), *max(((lines, width) for width, lines in widths.items() if width), default=(0, 0))

    return max(_DELIMITERS, key=merit) if any(delimiter in head for delimiter in _DELIMITERS) else ","


def _known_headings(head: str, delimiter: str | None) -> int:
    """The most headings that one of the first lines has, if it is split at this delimiter, or else at blanks."""
    lines = islice(filter(str.strip, head.splitlines()), vocabulary.TITLE_ROWS)
    return max((vocabulary.count_known(line.split(delimiter)[:200]) for line in lines), default=0)


def _unwrapped(text: str) -> str:
    """A spreadsheet that took another delimiter puts each whole row in one cell, and saves it in quotes."""
    if not text.startswith('"'):
        return text
    lines = text.splitlines()
    if all(_WRAPPED.fullmatch(line) for line in lines if line):
        return "\n".join(line[1:-1].replace('""', '"') for line in lines)
    return text


def _tabbed(text: str) -> str:
    """With tabs for the blanks between columns, if there is no delimiter and blanks give each row as many cells."""
    head = text[:_SAMPLE].lstrip()
    if any(delimiter in head.partition("\n")[0] for delimiter in _DELIMITERS) or _known_headings(head, None) < 2:
        return text
    for gap in (" {2,}", " +"):
        lines = [re.sub(gap, "\t", line.strip()) for line in text.splitlines()]
        widths = {line.count("\t") for line in lines if line.strip("-=\t ")}
        if len(widths) == 1 and 0 not in widths:
            return "\n".join(lines)
    return text


def write(rows: Iterable[Sequence[object]], kind: str) -> bytes:
    """UTF-8, with the mark that Excel needs if there is more than ASCII."""
    out = io.StringIO()
    csv.writer(out, delimiter="\t" if kind == "tsv" else ",").writerows(
        [_spelled(cell, kind) for cell in row] for row in rows
    )
    text = out.getvalue()
    return text.encode("utf-8" if text.isascii() else "utf-8-sig")


def _spelled(cell: object, kind: str) -> object:
    if isinstance(cell, str):
        return f"'{cell}" if _FORMULA.match(cell) else cell
    if isinstance(cell, date):
        return str(cell).removesuffix(":00")
    if kind == "tsv" and isinstance(cell, float) and _THOUSANDS.fullmatch(repr(cell)):
        return f"{cell}0"  # 1.125 could be read as above a thousand
    return cell
