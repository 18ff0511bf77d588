"""Getting the bytes of a file within a limit, and its text."""

from __future__ import annotations

import codecs
import logging
import os
from collections.abc import Iterator
from contextlib import contextmanager
from typing import IO, Any

from ncsea.errors import InputError, shown, suggestion

File = str | os.PathLike[str] | IO[Any]

log = logging.getLogger("ncsea.formats")
log.addHandler(logging.NullHandler())

_CHUNK = 2**22
_MARKS = (  # UTF-32's little-endian mark begins with UTF-16's, so it comes first
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)


def name_of(file: File) -> str:
    """What messages call a path or an open file."""
    if isinstance(file, str | os.PathLike):
        return os.fsdecode(file)
    if not hasattr(file, "read") and not hasattr(file, "write"):
        raise InputError(f"expected a path or an open file, not {shown(file)}")
    name = getattr(file, "name", None)
    known = {"<stdin>": "standard input", "<stdout>": "standard output"}
    return known.get(name, name) if isinstance(name, str) else "<stream>"


def suffix_of(file: File) -> str:
    """The extension of a file's name, in lower case and without the dot."""
    return os.path.splitext(name_of(file))[1][1:].casefold()


@contextmanager
def within(place: str, joint: str = ": ") -> Iterator[None]:
    """Puts a place before the message of any `InputError` from the block."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{place}{joint}{error}") from None
    except MemoryError:
        raise InputError(f"{place}: it is too large for the memory that is available") from None


def load(file: File, limit: int) -> bytes:
    """All of a file, which must hold something and be no larger than the limit."""
    try:
        if not isinstance(file, str | os.PathLike):
            return _drain(file, limit)
        with open(file, "rb") as stream:
            if os.fstat(stream.fileno()).st_size > limit:
                raise _too_large(limit)
            return _drain(stream, limit)
    except FileNotFoundError:
        raise InputError(f"there is no such file{_neighbour(name_of(file))}") from None
    except IsADirectoryError:
        raise InputError("this is a folder, not a file") from None
    except InputError:
        raise
    except UnicodeDecodeError as error:
        raise InputError(f"it is open as text, but is not {error.encoding} text; open it with mode 'rb'") from None
    except (OSError, ValueError) as error:
        raise InputError(f"cannot read it: {getattr(error, 'strerror', None) or error}") from None


def _drain(stream: IO[Any], limit: int) -> bytes:
    chunks, size = [], 0
    while chunk := stream.read(_CHUNK):
        if isinstance(chunk, str):  # already decoded: the mark keeps it from being decoded another way
            chunk = (b"" if size else codecs.BOM_UTF8) + chunk.encode()
        chunks.append(chunk)
        size += len(chunk)
        if size > limit:
            raise _too_large(limit)
    if not size:
        raise InputError("the file is empty")
    return b"".join(chunks)


def _too_large(limit: int) -> InputError:
    return InputError(f"the file is larger than the limit of {limit // 2**20:,} MB")


def _neighbour(path: str) -> str:
    folder, name = os.path.split(path)
    try:
        return suggestion(name, sorted(os.listdir(folder or ".")))
    except OSError:
        return ""


def marked_encoding(data: bytes) -> str | None:
    """The encoding that a byte-order mark shows, or that the zero bytes of wide characters do."""
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    zeros = "".join("x" if byte else "0" for byte in data[:4])
    return {"x000": "utf-32-le", "000x": "utf-32-be", "x0x0": "utf-16-le", "0x0x": "utf-16-be"}.get(zeros)


def decode(data: bytes, encoding: str | None = None, errors: str = "strict") -> str:
    """The text of a file: in the encoding that it marks, or else the one given, or else UTF-8."""
    encoding = marked_encoding(data) or encoding or "utf-8"
    try:
        return data.decode(encoding, errors).lstrip("\ufeff")
    except UnicodeDecodeError as error:
        line = data[: error.start].decode(encoding, "replace").count("\n") + 1
        raise InputError(
            f"line {line}: byte 0x{data[error.start]:02X} is not {encoding.upper()} text; "
            "save the file as UTF-8, or name its encoding, as in --encoding cp1252"
        ) from None
    except (LookupError, TypeError, ValueError):
        raise InputError(f"encoding: unknown encoding {shown(encoding)}") from None
