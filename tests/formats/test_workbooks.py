"""Workbooks in, and plans out and back."""

import io
import zipfile
from dataclasses import replace
from datetime import date, datetime, time, timedelta

import openpyxl
import pytest
from hypothesis import given, settings
from samples import saved_by_libreoffice, stream, written
from strategies import shops

import ncsea
from ncsea import InputError, Job, Machine, Operation, Shop, reference
from ncsea.formats._table import template

TEMPLATE = template.book(date(2027, 2, 26))
ROUTING = [["job", "step", "machine", "time"], ["A", 10, "M", 1]]


def book(merge=(), **sheets):
    made, out = openpyxl.Workbook(), io.BytesIO()
    made.remove(made.active)
    for name, rows in sheets.items():
        sheet = made.create_sheet(name)
        for row in rows:
            sheet.append(row)
    for cells in merge:
        made.active.merge_cells(cells)
    made.save(out)
    return stream(out.getvalue())


def test_the_template_holds_every_kind_of_rule_and_gives_no_note(caplog):
    shop = ncsea.read(stream(TEMPLATE))
    assert caplog.messages == []
    assert (shop.start, shop.unit, shop.holidays) == (datetime(2027, 3, 1, 6), "hour", (date(2027, 3, 11),))
    assert shop.machines[4].shifts == ("Mon-Fri 14:00-06:00",)
    setups = {"steel": {"alloy": 1}, "alloy": {"steel": 0.5}}
    assert shop.machines[5] == Machine("Mill", unavailable=[(48, 52)], setups=setups, shifts=["Mon-Fri 06:00-22:00"])
    assert [o.times["Mill"] for o in (shop.jobs[0].operations[3], shop.jobs[3].operations[1])] == [6.5, 7]
    assert (shop.jobs[5].after, shop.jobs[5].deadline, shop.jobs[0].due_window) == (
        ("Boom", "Stick"),
        282,
        (42, 66),
    )


@pytest.mark.parametrize("kind", ["xls", "ods", "xlsx"])
def test_a_workbook_saved_by_libreoffice_is_the_same_shop(kind, tmp_path):
    assert ncsea.read(stream(saved_by_libreoffice(TEMPLATE, kind, tmp_path))) == ncsea.read(stream(TEMPLATE))


def test_merged_cells_numbers_as_text_and_cells_of_time():
    rows = [
        ["Routings"],
        [],
        ["Part", "Op", "Work centre", "Duration"],
        [4711, 10, "Saw", "2,5"],
        [None, 20, None, time(1, 30)],
        [None, 30, "Mill", timedelta(hours=30)],
    ]
    shop = ncsea.read(book(["A1:D1", "A4:A6", "C4:C5"], Sheet1=rows, Notes=[["call back"]]), unit="hour")
    steps = {10: {"Saw": 2.5}, 20: {"Saw": 1.5}, 30: {"Mill": 30}}
    assert shop.jobs == (Job("4711", [Operation(times, number=number) for number, times in steps.items()]),)


def test_shifts_in_three_columns_and_a_run_of_holidays():
    shop = ncsea.read(
        book(
            Routing=ROUTING,
            Shifts=[["machine", "days", "from", "to"], ["M", "Mon-Fri", time(22), time(6)]],
            Holidays=[["from", "to", "name"], [date(2027, 3, 26), date(2027, 3, 29), "Easter"]],
            Settings=[["Plan start", date(2027, 3, 1)], ["Unit", "Hours"]],
        )
    )
    assert (shop.machines[0].shifts, len(shop.holidays)) == (("Mon-Fri 22:00-06:00",), 4)


def test_errors_of_all_sheets_are_told_together():
    sheets = {
        "Operations": [[*ROUTING[0], "lag"], ["A", 1, "Mil", 1, "#N/A"], ["A", 2, "Mill", 1, "=1+1"]],
        "Machines": [["machine"], ["Mill"]],
        "Jobs": [["job", "due"], ["B", 5]],
        "Downtime": [["machine", "from", "to"], ["Mill", 9, 3]],
        "Settings": [["unit", "hour"], ["penalty limt", 3]],
    }
    with pytest.raises(InputError) as caught:
        ncsea.read(book(**sheets))
    for text in (
        "sheet 'Operations', row 2, column C (machine): 'Mil' is not in the sheet of machines; did you mean 'Mill'?",
        "sheet 'Operations', row 2, column E (lag): the cell holds an error",
        "sheet 'Operations', row 3, column E (lag): its formula has no saved value",
        "sheet 'Jobs', row 2, column A (job): job 'B' has no operations",
        "sheet 'Downtime', row 2, column C (to): the stop is reversed",
        "sheet 'Settings', row 2, column A: unknown setting 'penalty limt'",
    ):
        assert text in str(caught.value)


def test_two_routings_need_a_choice():
    with pytest.raises(InputError, match="--sheet"):
        ncsea.read(book(May=ROUTING, June=ROUTING))
    assert ncsea.read(book(May=ROUTING, June=[*ROUTING, ["B", 1, "M", 2]]), sheet="June").size == 2


def test_a_far_cell_a_huge_part_and_a_cut_file_are_refused():
    with pytest.raises(InputError, match="limit of 12,000,000 cells"):
        ncsea.read(book(Sheet=[*ROUTING, *[[]] * 2000, {"XFD": 1}]))
    bomb = io.BytesIO(TEMPLATE)
    with (
        zipfile.ZipFile(bomb, "a", zipfile.ZIP_DEFLATED, compresslevel=1) as archive,
        archive.open("x", "w") as part,
    ):
        part.writelines([bytes(2**20)] * 257)
    with pytest.raises(InputError, match="limit of 256 MB"):
        ncsea.read(stream(bomb.getvalue()))
    with pytest.raises(InputError, match="damaged"):
        ncsea.read(stream(TEMPLATE[:-200]))


@pytest.mark.parametrize("kind", ["csv", "xlsx"])
@settings(max_examples=25)
@given(shop=shops())
def test_a_plan_reads_back_as_its_schedule(shop, kind):
    result = ncsea.solve(shop, evaluations=200, seed=1)
    assert ncsea.read_result(stream(written(result, format=kind)), shop).schedules == (result.knee,)


@pytest.mark.parametrize("kind", ["csv", "xlsx"])
def test_a_replanned_plan_reads_back_and_checks(kind):
    shop = ncsea.read(stream(TEMPLATE))
    old = ncsea.solve(shop, evaluations=2000, seed=1).knee
    broken = replace(shop, machines=[replace(machine, unavailable=[(0, 30)]) for machine in shop.machines])
    new = ncsea.replan(broken, old, 26, evaluations=2000, seed=1)
    back = ncsea.read_result(stream(written(new, format=kind)), broken)
    assert (back.now, back.schedules) == (26, (new.knee,))
    assert reference.check_result(broken, back) == []


def test_the_workbook_has_real_dates_and_work_lists_and_an_edit_is_caught():
    shop = ncsea.read(stream(TEMPLATE))
    result = ncsea.solve(shop, evaluations=2000, seed=1)
    chosen = result.schedules[0]
    plan = openpyxl.load_workbook(stream(written(result, format="xlsx", schedule=chosen)))
    lists = [worker.name for worker in (*shop.machines, *shop.resources)]
    assert plan.sheetnames == ["Front", "Jobs", "Operations", "Machines", "Resources", *lists]
    starts = sorted(shop.date(a.start) for a in chosen.operations if a.machine == "Mill")
    assert [cell.value for cell in plan["Mill"]["A"][4:]] == starts
    for cell in ("E6", "F6"):
        plan["Operations"][cell].value -= timedelta(days=7)
    plan.save(edited := io.BytesIO())
    found = reference.check_result(shop, ncsea.read_result(stream(edited.getvalue()), shop))
    assert ("order", "Boom", 2) in [(v.rule, v.job, v.step) for v in found]


def test_names_stay_text():
    names = [
        "=1+1",
        "'=1",
        "@a",
        "-2",
        "007",
        "<r>&</r>",
        "{=A1}",
        "http://x",
        "a/b:[c]" * 9,
        "Jobs",
        "jobs",
        "_x0041_",
    ]
    shop = Shop(names, [Job(name, [Operation({name: 1}, name=name)]) for name in names], name="=2+2")
    result = ncsea.solve(shop, evaluations=10, seed=1)
    plan = openpyxl.load_workbook(stream(written(result, format="xlsx")))
    assert not [cell for sheet in plan for row in sheet for cell in row if cell.data_type == "f" or cell.hyperlink]
    assert b"\n'=1+1,1,'=1+1,'=1+1,0,1" in written(result, format="csv")
    for kind in ("csv", "xlsx"):
        assert ncsea.read_result(stream(written(result, format=kind)), shop).schedules == result.schedules
        assert ncsea.read(stream(written(shop, format=kind))).jobs == shop.jobs
