"""A policy's file: JSON with a version, plain numbers and their checksum."""

from __future__ import annotations

import json
import os
import zlib
from collections.abc import Mapping
from functools import cache
from itertools import pairwise
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from ncsea import _core
from ncsea.errors import InputError, shown
from ncsea.formats import _input, _json

Weights = NDArray[np.float32]

SIZE = sum((inputs + 1) * outputs for inputs, outputs in pairwise(_core.POLICY_LAYERS))

_KIND = "ncsea policy"
_VERSION = 1  # it rises whenever the features or the layers change
_KEYS = ("kind", "version", "layers", "checksum", "weights")
_LARGEST_FILE = 2**20
_LARGEST_WEIGHT = 1e6  # so that no score overflows
_PLACES = 4
_PER_LINE = 16


@cache
def shipped() -> Weights:
    """The policy that comes with the package."""
    return read(Path(__file__).with_name("shipped.json"))


def rounded(weights: Weights) -> Weights:
    """The weights as a file keeps them."""
    return np.round(weights.astype(np.float64), _PLACES).astype(np.float32) + np.float32(0)


def text(weights: Weights, training: Mapping[str, object]) -> str:
    """The file for some weights. `training` tells the reader how they were made."""
    weights = rounded(weights)
    head = {"kind": _KIND, "version": _VERSION, "training": training, "layers": _core.POLICY_LAYERS}
    members = [f'  "{key}": {json.dumps(value)},' for key, value in (head | {"checksum": _checksum(weights)}).items()]
    lines = (", ".join(f"{w:.{_PLACES}f}" for w in weights[k : k + _PER_LINE]) for k in range(0, SIZE, _PER_LINE))
    return "\n".join(["{", *members, '  "weights": [', ",\n".join(f"    {line}" for line in lines), "  ]", "}", ""])


def read(path: str | os.PathLike[str]) -> Weights:
    """The weights in a file.

    Raises:
        InputError: It is no policy, of another version, or damaged.
    """
    with _input.within(os.fsdecode(path)):
        document = _json.parse(_input.decode(_input.load(path, _LARGEST_FILE)))
        if not isinstance(document, dict) or document.get("kind") != _KIND:
            raise InputError("it is not a policy; `ncsea train` writes one")
        version = document.get("version")
        if isinstance(version, bool) or version != _VERSION:
            raise InputError(f"version: this ncsea reads policies of version {_VERSION}, not {_json.spelled(version)}")
        document = _json.record(document, "top level", (*_KEYS, "training"), _KEYS)
        if document["layers"] != list(_core.POLICY_LAYERS):
            raise InputError(f"layers: expected {list(_core.POLICY_LAYERS)}, not {shown(document['layers'])}")
        values = _json.listed(document["weights"], "weights")
        if len(values) != SIZE:
            raise InputError(f"weights: expected {SIZE:,} numbers, not {len(values):,}")
        for position, value in enumerate(values, 1):
            if type(value) not in (int, float) or not abs(value) <= _LARGEST_WEIGHT:
                raise InputError(f"weights, {position}: expected a number up to a million, not {_json.spelled(value)}")
        weights = np.array(values, dtype=np.float32)
        if document["checksum"] != _checksum(weights):
            raise InputError("checksum: it does not match the weights, so the file is damaged")
        return weights


def _checksum(weights: Weights) -> int:
    return zlib.crc32((weights + np.float32(0)).astype("<f4").tobytes())
