"""The plots and the notebook display."""

import io
import subprocess
import sys
from dataclasses import replace
from datetime import datetime

import matplotlib
import pytest
from matplotlib import dates
from matplotlib.figure import Figure

from ncsea import InputError, MissingDependencyError, report
from ncsea.report import notebook
from ncsea.result import Generation


def bars(ax, look):
    """The row, begin and end of each bar of a look."""
    boxes = [path.get_extents() for each in ax.collections if each.get_gid() == look for path in each.get_paths()]
    return sorted((round((box.y0 + box.y1) / 2), box.x0, box.x1) for box in boxes)


def test_front(result):
    ax = Figure().add_subplot()
    assert report.plot_front(result, ax=ax, label="ours") is ax
    assert ax.lines[0].get_xydata().tolist() == [[13, 6.6], [14, 0]]
    assert ax.collections[0].get_offsets().tolist() == [[14, 0]]
    assert ax.get_legend_handles_labels()[1] == ["ours"]


def test_gantt_by_machine(result):
    ax = report.plot_gantt(result, result.schedules[0])
    assert [label.get_text() for label in ax.get_yticklabels()] == ["Saw", "Mill", "Spare"]
    assert bars(ax, "early") == [(0, 0, 3), (1, 4, 6), (1, 8, 10)]
    assert bars(ax, "late") == [(0, 4, 6), (1, 10, 13)]
    assert bars(ax, "changeover") == [(0, 3, 4)]
    assert bars(ax, "not working") == [(1, 6, 8)]


def test_gantt_by_job(result):
    ax = report.plot_gantt(result, by="job")
    assert bars(ax, "due window") == [(0, 12, 14), (1, 5, 8), (2, 9, 10)]
    assert bars(ax, "no window") == [(3, 12, 14)]


def test_gantt_of_a_plant(plant):
    ax = report.plot_gantt(plant)
    assert [label.get_text() for label in ax.get_yticklabels()] == ["Mill", "Weld", "Furnace", "No machine"]
    assert bars(ax, "late") == [(0, 0, 3), (1, 4, 8), (1, 10, 11), (2, 11, 14)]
    assert bars(ax, "no window") == [(0, 6, 8), (3, 11, 14), (4, 5, 8), (4, 11, 13)]
    assert [bars(ax, look) for look in ("setup", "blocked", "changeover")] == [[(0, 0, 1)], [(0, 3, 4)], [(2, 0, 1)]]


def test_gantt_by_resource(plant):
    ax = report.plot_gantt(plant, by="resource")
    assert bars(ax, "late") == [(0, 0, 1), (1, 4, 8), (1, 10, 11)]
    assert bars(ax, "no window") == [(0, 5, 8), (1, 11, 13), (2, 11, 13)]
    assert bars(ax, "not working") == [(1, 8, 10)]


def levels(ax, most):
    """The edges of the one strip's steps, and their levels."""
    heights, edges, zero = ax.patches[-1].get_data()
    return edges.tolist(), ((zero - heights) * most / 0.8).round(9).tolist()


def test_load_and_stock(plant, project):
    assert levels(report.plot_load(project), 2.5) == ([0, 2, 4, 6], [2.5, 1.5, 2])
    assert len(report.plot_load(plant).patches) == 6
    assert levels(report.plot_load(plant, resource="Crane"), 1) == ([0, 11, 13, 14], [0, 1, 0])
    stocked = replace(plant.shop, materials=[replace(plant.shop.materials[0], stock=4)])
    assert levels(report.plot_stock(replace(plant, shop=stocked)), 3)[1][0] == 3


def test_gantt_of_a_dated_shop_has_dates(dated):
    ((_, begin, _),) = bars(report.plot_gantt(dated), "not working")
    assert dates.num2date(begin, "UTC").replace(tzinfo=None) == datetime(2027, 1, 4, 12)


def test_gantt_marks_the_replanning(replanned):
    assert [line.get_xdata()[0] for line in report.plot_gantt(replanned).lines] == [4]


@pytest.mark.parametrize("by", ["machine", "job"])
@pytest.mark.parametrize("time", [0, 1])
def test_names_are_not_formulas(in_a_row, by, time):
    ax = report.plot_gantt(in_a_row([r"$\bad{$", "x" * 500, "a\nb\0"], machine="$^$", time=time), by=by)
    ax.figure.savefig(io.BytesIO(), format="png")
    assert ax.get_yticklabels()[0].get_text() == {"machine": "$^$", "job": r"$\bad{$"}[by]


def test_convergence(result):
    history = [Generation(evaluations=n, seconds=n / 100, hypervolume=v) for n, v in [(50, 0.2), (100, 0.7)]]
    searched = replace(result, history=history)
    assert report.plot_convergence(searched).lines[0].get_xydata().tolist() == [[50, 0.2], [100, 0.7]]
    assert list(report.plot_convergence(searched, x="seconds").lines[0].get_xdata()) == [0.5, 1]


def test_wrong_arguments(result, plant):
    for call, message in [
        (lambda: report.plot_gantt(result, by="resource"), "no resources"),
        (lambda: report.plot_stock(result), "no materials"),
        (lambda: report.plot_load(plant, resource="crane"), "did you mean 'Crane'"),
        (lambda: report.plot_convergence(result), "no history"),
        (lambda: report.plot_convergence(result, x="time"), "x: expected"),
        (lambda: report.plot_gantt(result, by="family"), "by: expected"),
        (lambda: report.plot_front(result, ax=Figure()), "ax: expected"),
    ]:
        with pytest.raises(InputError, match=message):
            call()


def test_without_matplotlib(result, monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib.axes", None)
    with pytest.raises(MissingDependencyError, match="pip install matplotlib"):
        report.plot_front(result)


def test_plots_change_no_settings(dated):
    before = matplotlib.rcParams.copy()
    report.plot_front(dated)
    report.plot_gantt(dated)
    assert dict.items(matplotlib.rcParams) == dict.items(before)


def test_matplotlib_loads_when_used_and_pyplot_never():
    program = """
import sys
from ncsea import Assignment, Result, Schedule, report
assert "matplotlib" not in sys.modules
report.plot_front(Result([Schedule(makespan=1, penalty=0, operations=[])]))
assert "matplotlib" in sys.modules and "matplotlib.pyplot" not in sys.modules
"""
    assert subprocess.run([sys.executable, "-c", program], capture_output=True, text=True).stderr == ""


def test_notebook_has_a_table_and_the_page(result):
    shown = result._repr_html_()
    assert "<td>1</td><td>13</td><td>6.6</td>" in shown
    assert "<iframe" in shown


def test_notebook_keeps_names_as_text(in_a_row):
    shown = notebook.html(replace(in_a_row(['"><b>'], name="<i>"), notes=["<u>"]))
    assert not any(tag in shown for tag in ("<b>", "<i>", "<u>"))


def test_notebook_without_a_shop_says_why_there_are_no_charts(result):
    assert "No charts: result: it has no shop" in notebook.html(replace(result, shop=None))


def test_notebook_of_a_large_result_stays_small(result):
    assert len(notebook.html(replace(result, schedules=result.schedules * 10_000))) < 2000
