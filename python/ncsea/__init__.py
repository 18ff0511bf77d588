"""Production scheduling: the whole trade-off between makespan and on-time delivery."""

from importlib import import_module as _import_module
from typing import TYPE_CHECKING as _TYPE_CHECKING

from ncsea._core import __version__
from ncsea._samples.demo import demo_shop
from ncsea._samples.generate import generate
from ncsea._solving.kernels import evaluate, hypervolume
from ncsea._solving.many import merge, solve_many
from ncsea._solving.replan import replan
from ncsea._solving.solve import solve
from ncsea._values.pickles import keep_old_paths as _keep_old_paths
from ncsea.errors import InputError, MissingDependencyError, NcseaError, OutputError
from ncsea.formats import Inspection, inspect, read, read_actuals, read_result, read_table, schema, write
from ncsea.result import Actual, Assignment, Result, Schedule
from ncsea.shop import Job, Link, Machine, Material, Need, Operation, Pin, Resource, Route, Shop

__all__ = [
    "Actual",
    "Assignment",
    "InputError",
    "Inspection",
    "Job",
    "Link",
    "Machine",
    "Material",
    "MissingDependencyError",
    "NcseaError",
    "Need",
    "Operation",
    "OutputError",
    "Pin",
    "Resource",
    "Result",
    "Route",
    "Schedule",
    "Shop",
    "__version__",
    "demo_shop",
    "evaluate",
    "generate",
    "hypervolume",
    "inspect",
    "merge",
    "read",
    "read_actuals",
    "read_result",
    "read_table",
    "reference",
    "replan",
    "report",
    "schema",
    "solve",
    "solve_many",
    "study",
    "write",
]


def _repr_html_(result: Result) -> str:
    """What a notebook shows. It is attached here, so that the values need not know of the report."""
    return str(_import_module("ncsea.report.notebook").html(result))


Result._repr_html_ = _repr_html_  # type: ignore[attr-defined]
_keep_old_paths()

if _TYPE_CHECKING:
    from ncsea import reference, report, study
else:

    def __getattr__(name: str) -> object:
        """The three large parts load when first used."""
        if name in ("reference", "report", "study"):
            return _import_module(f"ncsea.{name}")
        raise AttributeError(f"module 'ncsea' has no attribute {name!r}")
