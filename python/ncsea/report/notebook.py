"""How a result looks in a notebook."""

from __future__ import annotations

from html import escape

from ncsea.errors import InputError
from ncsea.report._fit import index_of
from ncsea.report._page import page
from ncsea.result import Result

__all__ = ["html"]

_ROWS = 9
_EMBEDDED = 100_000  # operations over all schedules; more would add megabytes to the notebook


def html(result: Result) -> str:
    """A table of the front, and below it the whole page in a frame, unless the result is very large.

    The table needs no script, so it also shows where a notebook is only viewed.
    """
    knee, count = index_of(result, None), len(result.schedules)
    marks = {index_of(result, result.recommended): "recommended"}
    marks[knee] = ", ".join(filter(None, [marks.get(knee), "knee"]))
    name = "" if result.shop is None or result.shop.name is None else f"{result.shop.name}: "
    kind = "" if result.feasible else "infeasible "
    title = f"{name}{count} {kind}schedule{'s' * (count > 1)}{', proven' * result.proven}"
    notes = "".join(f"<li>{escape(note)}</li>" for note in result.notes)
    return (
        f'<div class="tex2jax_ignore mathjax_ignore"><p><strong>{escape(title)}</strong></p>'
        f"{notes and f'<ul>{notes}</ul>'}{_table(result, marks)}{_frame(result)}</div>"
    )


def _table(result: Result, marks: dict[int, str]) -> str:
    """Both ends, the marked schedules, and schedules evenly between them."""
    last = len(result.schedules) - 1
    rows = [("Schedule", "Makespan", "Penalty", "")]
    for index in sorted({*marks, *(round(last * n / (_ROWS - 1)) for n in range(_ROWS))}):
        makespan, penalty = (f"{value:,.10g}" for value in result.front[index])
        rows.append((str(index + 1), makespan, penalty, marks.get(index, "") if last else ""))
    head, *body = (
        "<tr>" + "".join(f"<{tag}>{cell}</{tag}>" for cell in row) + "</tr>"
        for tag, row in zip(["th"] + ["td"] * len(rows), rows, strict=False)
    )
    return f"<table><thead>{head}</thead><tbody>{''.join(body)}</tbody></table>"


def _frame(result: Result) -> str:
    if sum(len(schedule.operations) for schedule in result.schedules) > _EMBEDDED:
        return "<p>The charts are too large for a notebook; <code>ncsea.report.write_page</code> saves them.</p>"
    try:
        content = page(result)
    except InputError as error:
        return f"<p>No charts: {escape(str(error))}</p>"
    return (
        '<iframe title="Plan" sandbox="allow-scripts allow-downloads allow-modals" '
        f'style="width:100%;height:860px;border:1px solid #d5dae2" srcdoc="{escape(content)}"></iframe>'
    )
