"""A pickle names a class by its module. Those of version 1.0 name two modules that have since moved."""

import sys
from importlib import import_module

_MOVED = {"ncsea._fields": "ncsea._values.fields", "ncsea._model": "ncsea._solving.model"}


def keep_old_paths() -> None:
    """Lets the old names stand for the new modules."""
    for old, new in _MOVED.items():
        sys.modules.setdefault(old, import_module(new))
