"""Writing a file whole or not at all."""

from __future__ import annotations

import codecs
import errno
import json
import os
import re
import stat
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from itertools import count
from typing import IO, Any, BinaryIO

from ncsea.errors import InputError, OutputError, shown
from ncsea.formats._input import File, name_of

Path = str | os.PathLike[str]

_HELD = "it may be open in another program"


@contextmanager
def atomic(path: Path) -> Iterator[BinaryIO]:
    """A binary file that takes the place of `path` once the block has ended without an error.

    A link is followed, and the old file's permissions are kept. A pipe or a device is written directly.

    Raises:
        OutputError: It cannot be written. What was at the path is untouched. If only the last move fails, as
            on Windows while a spreadsheet has the file open, the new content is kept under a name beside it.
    """
    with _reported(path):
        old = _existing(path)
        if old is not None and not stat.S_ISREG(old.st_mode):
            with open(path, "wb") as file:
                yield file
            return
        target = os.path.realpath(path)
        with _draft(target) as file:
            if old is not None:
                _inherit(file.name, old)
            yield file
            file.flush()
            os.fsync(file.fileno())
            file.close()
            try:
                os.replace(file.name, target)
            except OSError as error:
                if not isinstance(error, PermissionError) and error.errno != errno.EBUSY:
                    raise
                kept = _set_aside(file.name, target)
                raise OutputError(
                    f"{os.fspath(path)}: cannot write it: {_HELD}; it is saved as {kept} instead"
                ) from error


def emit(pieces: Iterable[bytes], file: File, kind: str | None = None) -> None:
    """Writes to a path atomically, or to an open file, binary or text. `kind` is the format of the pieces."""
    if isinstance(file, str | os.PathLike):
        with atomic(file) as stream:
            stream.writelines(pieces)
        return
    try:
        for piece in _as_text(pieces, file, kind) if _takes_text(file) else pieces:
            file.write(piece)
        file.flush()
    except InputError:
        raise
    except UnicodeEncodeError as error:
        cause = f"its encoding has no {shown(error.object[error.start])}; open it with encoding='utf-8', or mode 'wb'"
        raise OutputError(f"{name_of(file)}: cannot write it: {cause}") from None
    except (OSError, ValueError) as error:
        raise OutputError(f"{name_of(file)}: cannot write it: {getattr(error, 'strerror', None) or error}") from error


def _takes_text(file: IO[Any]) -> bool:
    """Temporary files and other wrappers are of no class that would tell."""
    try:
        file.write(b"")
    except TypeError:
        return True
    return False


def _as_text(pieces: Iterable[bytes], file: IO[Any], kind: str | None) -> Iterator[str]:
    """What will read back the same, whatever the file does about encoding and line ends."""
    if kind == "xlsx":
        raise InputError("a workbook is not text; open the file with mode 'wb'")
    encoding = codecs.lookup(getattr(file, "encoding", None) or "utf-16").name
    for piece in pieces:
        text = piece.decode("utf-8" if encoding == "utf-8" else "utf-8-sig")
        if kind == "json" and not encoding.startswith("utf"):
            text = re.sub("[^\0-\x7f]+", lambda match: json.dumps(match[0])[1:-1], text)
        elif kind in ("csv", "tsv"):  # the file ends lines in its own way; between quotes, they are part of a name
            parts = text.split('"')
            parts[::2] = [part.replace("\r\n", "\n") for part in parts[::2]]
            text = '"'.join(parts)
        yield text


def require_writable(path: Path, inputs: Iterable[Path] = ()) -> None:
    """Refuses, before any work is spent, a path that cannot be written or that is one of the inputs."""
    with _reported(path):
        old = _existing(path)
        if old is not None and not stat.S_ISREG(old.st_mode):
            return
        if any(same_file(path, other) for other in inputs):
            raise OutputError(f"{os.fspath(path)}: this is an input file; give the output another name")
        with _draft(os.path.realpath(path)):
            pass
        try:
            if old is not None:  # Windows calls a file writable that a spreadsheet holds, until it is opened
                open(path, "r+b").close()
        except PermissionError:
            raise OutputError(
                f"{os.fspath(path)}: cannot write it: {_HELD}; close it there, or choose another name"
            ) from None


def same_file(one: Path, other: Path) -> bool:
    """Whether two paths lead to one file, which need not exist yet."""
    try:
        return os.path.samefile(one, other)
    except OSError:
        return os.path.normcase(os.path.realpath(one)) == os.path.normcase(os.path.realpath(other))


def _existing(path: Path) -> os.stat_result | None:
    """The status of what is at the path, which must be something that may be replaced."""
    try:
        status = os.stat(path)
    except FileNotFoundError:
        if not os.path.basename(path):
            raise OSError(errno.EISDIR, "the path has no file name") from None
        return None
    if stat.S_ISDIR(status.st_mode):
        raise OSError(errno.EISDIR, "this is a folder")
    if not os.access(path, os.W_OK):
        raise OSError(errno.EACCES, "the file is read-only")
    return status


@contextmanager
def _draft(target: str) -> Iterator[BinaryIO]:
    """A new file beside the target, which is removed unless the block has moved it."""
    name = os.path.join(os.path.dirname(target), f".ncsea-{os.urandom(8).hex()}.tmp")
    try:
        with open(name, "xb") as file:
            yield file
    finally:
        with suppress(OSError):
            os.unlink(name)


def _set_aside(draft: str, target: str) -> str:
    """Gives the draft the first free name of "plan (2).xlsx", "plan (3).xlsx" and so on."""
    stem, extension = os.path.splitext(target)
    name = next(free for n in count(2) if not os.path.lexists(free := f"{stem} ({n}){extension}"))
    os.rename(draft, name)
    return name


def _inherit(name: str, old: os.stat_result) -> None:
    with suppress(OSError, AttributeError):  # not every system has owners, or lets them be given away
        os.chown(name, old.st_uid, old.st_gid)
    with suppress(OSError):
        os.chmod(name, stat.S_IMODE(old.st_mode))


@contextmanager
def _reported(path: Path) -> Iterator[None]:
    if not isinstance(path, str | os.PathLike) or "\0" in os.fsdecode(path):
        raise InputError(f"expected a path to write to, not {shown(path)}")
    try:
        yield
    except OutputError:
        raise
    except OSError as error:
        cause = "its folder does not exist" if error.errno == errno.ENOENT else error.strerror or str(error)
        raise OutputError(f"{os.fspath(path)}: cannot write it: {cause}") from error
