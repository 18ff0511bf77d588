"""The arguments and options that several commands share."""

import functools
import inspect
import json
import sys
from collections.abc import Callable
from dataclasses import dataclass, is_dataclass, replace
from typing import Annotated, Any

from typer import Argument, Option

import ncsea
from ncsea import algorithms, formats
from ncsea._values.numbers import number as checked
from ncsea.errors import InputError, shown
from ncsea.formats._times import date
from ncsea.result import Actual, Result, Schedule
from ncsea.shop import Shop

STREAM = "-"

ShopFile = Annotated[
    str, Argument(metavar="SHOP", help="JSON, a table, a workbook or a benchmark file; - for standard input.")
]
ResultFile = Annotated[
    str, Argument(metavar="RESULT", help="A result as JSON, or a plan as CSV or xlsx; - for standard input.")
]
Choice = Annotated[
    int | None,
    Option(metavar="K", min=1, help="The schedule for a plan and for the page, from 1; by default the recommended."),
]
To = Annotated[str | None, Option(metavar="FORMAT", help="The format to write, where no extension tells it.")]


def spread(command: Callable[..., None]) -> Callable[..., None]:
    """The command as typer takes it: each parameter that is a dataclass gives way to that class's fields."""
    own = inspect.signature(command, eval_str=True).parameters
    groups: dict[str, Any] = {name: p.annotation for name, p in own.items() if is_dataclass(p.annotation)}
    members = {name: inspect.signature(group).parameters for name, group in groups.items()}

    @functools.wraps(command)
    def flat(**given: Any) -> None:
        grouped = {name: groups[name](**{key: given.pop(key) for key in members[name]}) for name in groups}
        command(**given, **grouped)

    parameters = [p.replace(kind=p.KEYWORD_ONLY) for name in own for p in members.get(name, {name: own[name]}).values()]
    vars(flat)["__signature__"] = inspect.Signature(parameters)
    flat.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    return flat


@dataclass
class Reading:
    """What settles a file that is ambiguous, and what overrides it."""

    format: Annotated[
        str | None,
        Option(
            "--format",
            metavar="FORMAT",
            help="The shop's format, by default told from its content: "
            "json, csv, tsv, xlsx, xls, ods, html, flexible, jobshop, flowshop, openshop, psplib or patterson.",
        ),
    ] = None
    encoding: Annotated[
        str | None, Option(metavar="NAME", help="Of a text file that is not Unicode, such as cp1252 or gbk.")
    ] = None
    sheet: Annotated[str | None, Option(metavar="NAME", help="The sheet that holds the operations.")] = None
    instance: Annotated[
        str | None, Option(metavar="NAME", help="In a benchmark file that has several, its name or position.")
    ] = None
    start: Annotated[
        str | None, Option(metavar="DATE", help="When a table's plan begins, such as '2027-03-01 06:00'.")
    ] = None
    unit: Annotated[
        str | None, Option("--unit", metavar="UNIT", help="Of a table's times: second, minute, hour or day.")
    ] = None
    decimal: Annotated[str | None, Option(metavar=".|,", help="The decimal mark, if a table leaves it open.")] = None
    date_order: Annotated[
        str | None,
        Option(metavar="dmy|mdy", help="Whether the day or the month is first, if a table leaves it open."),
    ] = None
    column: Annotated[
        list[str] | None,
        Option(
            metavar="HEADING=MEANING", help="What a column means, such as 'Dauer=time', or 'ignore'; may be repeated."
        ),
    ] = None
    mapping: Annotated[
        str | None, Option(metavar="FILE", help="Such lines in a file, as `ncsea inspect --save-mapping` writes it.")
    ] = None
    lenient: Annotated[
        bool, Option("--lenient", help="Only note the columns and sheets that are not understood, instead of stopping.")
    ] = False
    earliness_weight: Annotated[
        float | None, Option(metavar="W", help="The penalty for a unit of time early, in place of the shop's.")
    ] = None
    tardiness_weight: Annotated[
        float | None, Option(metavar="W", help="The penalty for a unit of time late, in place of the shop's.")
    ] = None

    def __post_init__(self) -> None:
        self._has_read_input = False
        weights = {"earliness_weight": self.earliness_weight, "tardiness_weight": self.tardiness_weight}
        self._weights: dict[str, Any] = {
            key: checked(weight, f"--{key.replace('_', '-')}") for key, weight in weights.items() if weight is not None
        }
        self._spelling = {"encoding": self.encoding, "decimal": self.decimal, "date_order": self.date_order}

    def shop(self, path: str) -> Shop:
        shop = ncsea.read(self._file(path), **self._of_shop())
        return replace(shop, **self._weights) if self._weights else shop

    def inspection(self, path: str) -> ncsea.Inspection:
        return ncsea.inspect(self._file(path), **self._of_shop())

    def _of_shop(self) -> dict[str, Any]:
        start = None if self.start is None else date(self.start, "--start")
        given = {key: getattr(self, key) for key in ("format", "sheet", "instance", "unit", "lenient")}
        return given | self._spelling | {"start": start, "columns": self._meanings()}

    def _meanings(self) -> dict[str, str]:
        if self.mapping is None and not self.column:
            return {}
        from ncsea.formats._table import mapping

        return ({} if self.mapping is None else mapping.saved(self.mapping)) | mapping.pairs(
            self.column or (), "--column"
        )

    def result(self, path: str, shop: Shop) -> Result:
        return ncsea.read_result(self._file(path), shop, **self._spelling, columns=self._meanings())

    def plan(self, path: str, shop: Shop) -> Result:
        """An earlier result, made when the shop may have had other steps and another start."""
        return formats.read_plan(self._file(path), shop, **self._spelling, columns=self._meanings())

    def actuals(self, path: str, shop: Shop) -> list[Actual]:
        return formats.read_actuals(self._file(path), shop, **self._spelling, columns=self._meanings())

    def _file(self, path: str) -> Any:
        if path != STREAM:
            return path
        if self._has_read_input:
            raise InputError("only one of the files can be -, standard input")
        if sys.stdin is None:
            raise InputError("standard input: it is closed")
        self._has_read_input = True
        return sys.stdin.buffer


@dataclass
class Search:
    """The budget and the algorithm."""

    time_limit: Annotated[
        float | None,
        Option(metavar="SECONDS", help="How long to search; by default chosen from the shop's size."),
    ] = None
    evaluations: Annotated[
        int | None, Option(metavar="N", help="A budget under which the same seed gives the same result.")
    ] = None
    seed: Annotated[int | None, Option(metavar="N", help="By default drawn at random, and recorded in the result.")] = (
        None
    )
    threads: Annotated[int | None, Option(metavar="N", help="By default, every core.")] = None
    objective: Annotated[
        str, Option(metavar="both|makespan|penalty", help="The front, or one schedule at that end of it.")
    ] = "both"
    timing: Annotated[
        str,
        Option(metavar="compact|early", help="Among equal plans: the least changeover and waiting, or early starts."),
    ] = "compact"
    algorithm: Annotated[str, Option(metavar="NAME", help=f"One of {', '.join(algorithms.NAMES)}.")] = "memetic"
    option: Annotated[
        list[str] | None, Option(metavar="KEY=VALUE", help="A setting of the algorithm; may be repeated.")
    ] = None
    max_schedules: Annotated[int, Option(metavar="N", min=1, help="The most schedules to keep on the front.")] = 100

    def arguments(self) -> dict[str, Any]:
        """As `solve` and `replan` take them."""
        arguments = dict(vars(self))
        arguments["options"] = dict(map(_setting, arguments.pop("option") or ()))
        return arguments


def _setting(text: str) -> tuple[str, object]:
    key, equals, value = text.partition("=")
    if not equals:
        raise InputError(f"--option: expected KEY=VALUE, not {shown(text)}")
    try:
        return key, json.loads(value)
    except (ValueError, RecursionError):
        return key, value


def numbered(result: Result, number: int | None) -> Schedule:
    """The schedule that `--schedule` names; by default the recommended."""
    count = len(result.schedules)
    if number is not None and number > count:
        raise InputError(f"--schedule: there is no schedule {number}; the result has {count}")
    return result.recommended if number is None else result.schedules[number - 1]
