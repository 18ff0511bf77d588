"""A study's folder: its settings, and a file for each run, written as the run ends."""

from __future__ import annotations

import hashlib
import json
import os
import re
from collections.abc import Sequence
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

from ncsea import _core
from ncsea._values import limits
from ncsea.errors import InputError, OutputError
from ncsea.formats import _json
from ncsea.formats._input import decode, load, log, within
from ncsea.formats._output import emit

_SETTINGS = "study.json"


@dataclass(frozen=True, kw_only=True)
class Record:
    """One run of one algorithm on one shop.

    Attributes:
        run: From 1. All algorithms have the same `seed` in the same run.
        hypervolume: Of `front`, against the shop's upper point; 0 if nothing feasible was found.
        front: The feasible points of makespan and penalty.
        course: For each generation, the evaluations so far and the hypervolume.
        choices: For each generation, the mutation probability in multiples of 1/d, if one is chosen.
    """

    shop: str
    algorithm: str
    run: int
    seed: int
    evaluations: int
    seconds: float
    hypervolume: float
    front: Sequence[Sequence[float]]
    course: Sequence[Sequence[float]]
    choices: Sequence[float | None]

    def at(self, evaluations: float) -> float:
        """The hypervolume of the last generation that ended within so many evaluations."""
        return next((value for used, value in reversed(self.course) if used <= evaluations), 0.0)


class Folder:
    """Opens a study's folder, which must be new, empty, or from a study with the same settings."""

    def __init__(self, path: str | os.PathLike[str], settings: dict[str, Any]) -> None:
        self.path = Path(path)
        wanted = {"version": _json.VERSION, **json.loads(json.dumps(settings))}
        _make(self.path)
        if not (self.path / _SETTINGS).exists():
            if any(not name.startswith(".") for name in os.listdir(self.path)):
                raise OutputError(f"{self.path}: the folder holds other files; choose a new or an empty one")
            emit([json.dumps({**wanted, "release": _core.__version__}, indent=1).encode()], self.path / _SETTINGS)
        found = _read(self.path / _SETTINGS)
        self.release = found.get("release")
        if differing := [key for key in wanted if found.get(key) != wanted[key]]:
            told = (
                f"{k} {found.get(k)}, not {wanted[k]}" if isinstance(wanted[k], int) else f"other {k}"
                for k in differing
            )
            raise InputError(
                f"{self.path}: its study has other settings ({'; '.join(told)}); repeat those, or choose another folder"
            )

    def load(self, shop: str, algorithm: str, run: int) -> Record | None:
        """The run, if it is saved. One whose file is damaged has to be done again."""
        path = self._file(shop, algorithm, run)
        if not path.exists():
            return None
        try:
            record = Record(**{key: value for key, value in _read(path).items() if key != "version"})
            numbers = [record.hypervolume, record.seconds, record.evaluations, *filter(None, record.choices)]
            numbers += [number for x, y in (*record.front, *record.course) for number in (x, y)]
            fits = (record.shop, record.algorithm, record.run) == (shop, algorithm, run)
            if fits and all(0 <= number < 1e300 for number in numbers):
                return record
        except (TypeError, ValueError):
            pass
        log.warning("%s: it is damaged, so the run is done again", path)
        return None

    def save(self, record: Record) -> None:
        path = self._file(record.shop, record.algorithm, record.run)
        _make(path.parent)
        emit([json.dumps({"version": _json.VERSION, **asdict(record)}).encode()], path)

    def _file(self, shop: str, algorithm: str, run: int) -> Path:
        return self.path / "runs" / _slug(shop) / f"{_slug(algorithm)}-{run:02}.json"


def _slug(name: str) -> str:
    """A file name that no other name has."""
    safe = re.sub("[^A-Za-z0-9_-]", "_", name)[:60]
    return safe if safe == name else f"{safe}-{hashlib.sha256(name.encode()).hexdigest()[:8]}"


def _make(folder: Path) -> None:
    try:
        folder.mkdir(parents=True, exist_ok=True)
        os.listdir(folder)
    except (OSError, ValueError) as error:
        raise OutputError(f"{folder}: cannot make this folder: {getattr(error, 'strerror', error)}") from error


def _read(path: Path) -> dict[str, Any]:
    with within(str(path)):
        return _json.versioned(_json.parse(decode(load(path, limits.SHOP_BYTES))))
