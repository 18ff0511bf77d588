"""Plots of a result. Each draws on the given `ax`, or on a new figure that pyplot does not know."""

from __future__ import annotations

from typing import TYPE_CHECKING, Literal

from ncsea.errors import InputError, MissingDependencyError, shown, suggestion
from ncsea.report._fit import analysis_of, checked, index_of
from ncsea.report._lanes import lanes
from ncsea.result import Result, Schedule

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_ALARM = "#b3420a"


def plot_front(
    result: Result, schedule: Schedule | None = None, *, ax: Axes | None = None, label: str | None = None
) -> Axes:
    """Penalty against makespan, with a ring around one schedule: by default the knee.

    Several fronts on one `ax` take its colours in turn; `label` names this one for `ax.legend()`.
    """
    chosen = index_of(result, schedule)
    ax = _axes(ax, 6.4, 4)
    makespans, penalties = zip(*result.front, strict=True)
    marker = "o" if result.feasible else "X"
    (line,) = ax.plot(makespans, penalties, marker=marker, markersize=5, drawstyle="steps-post", label=label)
    ax.scatter(*result.front[chosen], s=170, facecolors="none", edgecolors=line.get_color(), linewidths=1.5)
    shop = result.shop
    if shop is not None and shop.penalty_limit is not None and shop.penalty_limit <= 1.2 * max(penalties):
        ax.axhline(shop.penalty_limit, color=_ALARM, linestyle="--", linewidth=1)
        ax.text(0.01, shop.penalty_limit, "penalty limit", va="bottom", transform=ax.get_yaxis_transform())
    unit = f" ({shop.unit}s)" if shop is not None and shop.unit else ""
    return _framed(ax, f"Makespan{unit}", "Penalty")


def plot_convergence(
    result: Result,
    *,
    x: Literal["evaluations", "seconds"] = "evaluations",
    ax: Axes | None = None,
    label: str | None = None,
) -> Axes:
    """The hypervolume of the front in the course of the search.

    Each run has its own reference point, so compare the shapes of two curves, not their heights.

    Raises:
        InputError: The result has no history.
    """
    if x not in ("evaluations", "seconds"):
        raise InputError(f"x: expected 'evaluations' or 'seconds', not {shown(x)}")
    if not (history := checked(result).history):
        raise InputError("result: it has no history of its search to plot")
    ax = _axes(ax, 6.4, 4)
    spent, reached = [getattr(turn, x) for turn in history], [turn.hypervolume for turn in history]
    ax.plot(spent, reached, drawstyle="steps-post", marker="o", markersize=4, markevery=[-1], label=label)
    return _framed(ax, x.capitalize(), "Hypervolume")


def plot_gantt(
    result: Result,
    schedule: Schedule | None = None,
    *,
    by: Literal["machine", "job", "resource"] = "machine",
    ax: Axes | None = None,
) -> Axes:
    """The Gantt chart of one schedule, by default the knee. A dated shop gets an axis of dates.

    By machine it shows breaks, changeovers and blocking; by job, due windows and deadlines; by resource,
    who and what each operation holds.

    Raises:
        InputError: The result has no shop, its schedules do not fit it, or it lacks the resources to draw.
    """
    if by not in ("machine", "job", "resource"):
        raise InputError(f"by: expected 'machine', 'job' or 'resource', not {shown(by)}")
    analysis = analysis_of(result, schedule)
    bars = lanes(analysis, by)
    if not bars.names:
        raise InputError("by: the shop has no resources")
    ax = _axes(ax, 11, min(1.4 + 0.34 * bars.first[-1], 14))
    from ncsea.report._gantt import Gantt  # it needs matplotlib

    Gantt(ax, analysis, by, bars).draw()
    return ax


def plot_load(
    result: Result, schedule: Schedule | None = None, *, resource: str | None = None, ax: Axes | None = None
) -> Axes:
    """The load against the capacity of each resource, or of one, in a schedule: by default the knee.

    Raises:
        InputError: The result has no shop, its schedules do not fit it, or it has no such resource.
    """
    analysis = analysis_of(result, schedule)
    names = _chosen("resource", resource, list(analysis.catalogue.resource_index))
    ax = _axes(ax, 11, min(1.4 + 0.7 * len(names), 14))
    from ncsea.report._levels import Levels

    Levels(ax, analysis, analysis.makespan).draw_loads(names)
    return ax


def plot_stock(
    result: Result, schedule: Schedule | None = None, *, material: str | None = None, ax: Axes | None = None
) -> Axes:
    """The stock over time of each material, or of one, in a schedule: by default the knee.

    Raises:
        InputError: The result has no shop, its schedules do not fit it, or it has no such material.
    """
    analysis = analysis_of(result, schedule)
    names = _chosen("material", material, [each.name for each in analysis.shop.materials])
    ax = _axes(ax, 11, min(1.4 + 1.1 * len(names), 14))
    from ncsea.report._levels import Levels

    Levels(ax, analysis, analysis.makespan).draw_stock(names)
    return ax


def _chosen(kind: str, name: str | None, names: list[str]) -> list[str]:
    if not names:
        raise InputError(f"result: its shop has no {kind}s")
    if name is not None and name not in names:
        raise InputError(f"{kind}: unknown {kind} {shown(name)}{suggestion(name, names)}")
    return names if name is None else [name]


def _axes(ax: Axes | None, width: float, height: float) -> Axes:
    try:
        from matplotlib.axes import Axes
        from matplotlib.figure import Figure
    except ImportError as error:
        raise MissingDependencyError("plots need matplotlib: pip install matplotlib") from error
    if ax is None:
        return Figure(figsize=(width, height), layout="constrained").add_subplot()
    if not isinstance(ax, Axes):
        raise InputError(f"ax: expected matplotlib Axes, not {shown(ax)}")
    return ax


def _framed(ax: Axes, x: str, y: str) -> Axes:
    ax.set(xlabel=x, ylabel=y, axisbelow=True)
    ax.grid(color="#e9ecf1")
    ax.spines[["top", "right"]].set_visible(False)
    return ax
