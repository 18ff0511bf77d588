"""Tables as people save them give the same shop as a clean one; an ambiguous one stops."""

import codecs
from dataclasses import replace
from datetime import date, datetime

import pandas as pd
import polars as pl
import pytest
from hypothesis import given
from samples import stream, written
from strategies import shops

import ncsea
from ncsea import InputError, Job, Operation, Shop

CLEAN = """job,step,operation,machine,time,due_from,due_to
Boom,1,cut,Saw 1,5,40,48
Boom,1,cut,Saw 2,7,,
Boom,2,weld,Weld 1|Weld 2,6.5,,
007,1,cut,Saw 1,1.5,10,10
NA,1,weld,Weld 2,1250,,
"""
SHOP = Shop(
    ["Saw 1", "Saw 2", "Weld 1", "Weld 2"],
    [
        Job(
            "Boom",
            [
                Operation({"Saw 1": 5, "Saw 2": 7}, name="cut"),
                Operation({"Weld 1": 6.5, "Weld 2": 6.5}, name="weld"),
            ],
            due_window=(40, 48),
        ),
        Job("007", [Operation({"Saw 1": 1.5}, name="cut")], due_window=(10, 10)),
        Job("NA", [Operation({"Weld 2": 1250}, name="weld")]),
    ],
)
HEADER, *ROWS = CLEAN.splitlines(keepends=True)
GERMAN = CLEAN.replace(",", ";").replace(".", ",")
DATED = {"start": datetime(2027, 3, 1, 6), "unit": "hour"}
FORMS = {
    "clean": CLEAN,
    "mark": codecs.BOM_UTF8 + CLEAN.encode(),
    "utf-16": CLEAN.replace(",", "\t").encode("utf-16"),
    "utf-16 without a mark": CLEAN.encode("utf-16-be"),
    "windows lines": CLEAN.replace("\n", "\r\n"),
    "old mac lines": CLEAN.replace("\n", "\r"),
    "semicolons and decimal commas": GERMAN,
    "thousands, told by the column": GERMAN.replace("1250", "1.250"),
    "quoted thousands": CLEAN.replace("1250", '"1,250"'),
    "sep line": "sep=;\n" + GERMAN,
    "title": "Week 12, hall 3\n\n" + CLEAN,
    "empty rows": CLEAN.replace("\n", "\n,,,,,,\n\n"),
    "blanks": CLEAN.replace(",", " , "),
    "a space that does not break": CLEAN.replace("Saw 1", "Saw\xa01", 1).replace("|Weld 2", "|Weld\u202f2"),
    "case and spacing": " JOB ,Step,OPERATION,Machine,Time,Due From,due-to\n" + "".join(ROWS),
    "synonyms": "Order No.,Seq,Process,Work Centre,Duration,Window start,Window end\n" + "".join(ROWS),
    "part": CLEAN.replace("job", "Part"),
    "tens in any order": HEADER
    + "".join(ROWS[k] for k in (2, 3, 1, 4, 0)).replace(",1,", ",10,").replace(",2,", ",20,"),
    "job written once": HEADER + ROWS[0] + "".join(ROWS[1:]).replace("Boom,1,cut", ",,").replace("Boom", ""),
    "header repeated": HEADER + "".join(ROWS[:2]) + HEADER + "".join(ROWS[2:]),
    "hours and minutes": CLEAN.replace("6.5", "6:30").replace("1.5", "1:30"),
    "wide": "job,operation,Saw 1,Saw 2,Weld 1,Weld 2,due from,due to,notes\nBoom,cut,5,7,-,,40,48,rush\n"
    ",weld,,,6.5,6.5\n007,cut,1.5,,,,10,10\nNA,weld,-,-,-,1250\n",
    "a piece": "job,operation,machine,qty,time per piece,due\nBoom,cut,Saw 1,2,2.5\n,cut,Saw 2,,3.5\n"
    ",weld,Weld 1|Weld 2,,3.25\n007,cut,Saw 1,3,0.5,10\nNA,weld,Weld 2,1000,1.25\n",
}


def read(content, **options):
    return ncsea.read(stream(content), **options)


def refusal(content, **options):
    with pytest.raises(InputError) as caught:
        read(content, **options)
    return str(caught.value)


@pytest.mark.parametrize("form", FORMS)
def test_each_form_gives_the_same_shop(form):
    windowless = replace(SHOP, jobs=[replace(SHOP.jobs[0], due_window=None), *SHOP.jobs[1:]])
    tens = [
        replace(job, operations=[replace(o, number=10 * step) for step, o in enumerate(job.operations, 1)])
        for job in SHOP.jobs
    ]
    expected = {"a piece": windowless, "tens in any order": replace(SHOP, jobs=tens)}
    assert read(FORMS[form]) == expected.get(form, SHOP)


@pytest.mark.parametrize(
    ("encoding", "name"),
    [
        ("cp1252", "Größe Träger"),
        ("cp1252", "Pièce à côté"),
        ("cp1250", "Łyżka ciężka"),
        ("cp1251", "Стрела ковша"),
        ("gbk", "动臂铲斗"),
        ("cp932", "ブーム溶接"),
    ],
)
def test_a_code_page_is_told_from_the_words_and_named_in_a_note(encoding, name, caplog):
    content = CLEAN.replace("Boom", name).encode(encoding)
    assert read(content).jobs[0].name == name
    assert "--encoding" in caplog.text
    assert read(content, encoding=encoding).jobs[0].name == name


def test_a_code_page_that_cannot_be_told_needs_the_option():
    assert "--encoding" in refusal(CLEAN.encode().replace(b"Boom", b"B\x81\x8d \x90"))


def test_unused_columns_are_named_once(caplog):
    assert read(CLEAN.replace("due_to", "due_to,customer,deadlin")) == SHOP
    (note,) = caplog.messages
    assert "'customer', 'deadlin'; did you mean 'deadline'?" in note


def window(*cells, **options):
    rows = "".join(f"J{k};M;1;{cell}\n" for k, cell in enumerate(cells))
    return read("job;machine;time;due\n" + rows, **DATED | options).jobs[0].due_window


@pytest.mark.parametrize(
    "day", ["2027-03-04", "2027/3/4", "04.03.2027", "4 Mar 2027", "Thu, March 4, 2027", "04-Mar-27"]
)
def test_a_day_is_its_whole_window_and_a_time_is_a_point(day):
    assert window(day) == (66, 90)
    assert window(f"{day} 14:30") == window(f"{day} 2:30 PM") == (80.5, 80.5)


def test_day_and_month_are_settled_by_the_column_or_the_option():
    assert window("04/03/2027", "13/03/2027") == window("03/04/2027", "03/13/2027") == (66, 90)
    assert window("03/04/2027", date_order="mdy") == (66, 90)
    for cells in (["03/04/2027"], ["03/04/2027", "13/03/2027", "03/13/2027"]):
        with pytest.raises(InputError, match=r"row 2, column D \(due\).*--date-order"):
            window(*cells)


@pytest.mark.parametrize("cell", ["46450", "20270230", "14:30", "03/04", "2027-02-30", "2027-03-04T10:00Z"])
def test_what_is_not_quite_a_date_is_refused(cell):
    with pytest.raises(InputError, match="row 2, column D"):
        window(cell)


def test_a_lone_thousands_mark_needs_the_option():
    table = "job;machine;time\nA;M;1,250\n"
    assert "row 2, column C (time): '1,250' may be 1.25 or 1250" in refusal(table)
    assert [read(table, decimal=mark).jobs[0].operations[0].times["M"] for mark in ",."] == [1.25, 1250]


def test_units_in_headings_and_cells_are_converted():
    shop = read("job,machine,time (min),lag (h)\nA,M,90,2\nA,M,1.5 h\nA,M,0:45\n")
    assert shop.unit == "minute"
    assert [(o.times["M"], o.lag) for o in shop.jobs[0].operations] == [(90, 120), (90, 0), (45, 0)]


def test_an_order_of_several_parts_is_a_job_for_each():
    shop = read("order,part,step,machine,time\n1,A,10,M,1\n1,B,10,N,2\n")
    assert [job.name for job in shop.jobs] == ["1 / A", "1 / B"]


def test_all_errors_are_told_together():
    message = refusal(
        "job,step,machine,time,due,after\nA,1,M,soon,5\nA,2,M,-1,4\nB,1,?,2,,Z\nC,1,M,1\nC,1,M,2\nD,1,M,1,5,,7\n"
    )
    for place in (
        "2, column D",
        "3, column D",
        "3, column E",
        "4, column C",
        "4, column F",
        "6, column C",
        "7, column G",
    ):
        assert f"row {place}" in message
    assert "7 errors" in message


@pytest.mark.parametrize(
    ("table", "cause"),
    [
        ("job,machine\nA,M\n", "no column 'time'"),
        ("job,machine,time\n", "no jobs"),
        ("job,machine,time,time\nA,M,1,2\n", "both mean 'time'"),
        ('job,machine,time\n"A,M,1\nB,M,1\n', "row 2: a quote is not closed"),
        ("job,machine,time,due\nA,M,1,2027-03-01\n", "--start"),
        ("job,machine,time,due_from,due_to\nA,M,1,9,8\n", "reversed"),
        ("job,machine,time,due_from\nA,M,1,9\n", "no due_to"),
        ("job,machine,time a piece\nA,M,1\n", "needs a quantity"),
        ("job,machine,time\nA,M,1e30\n", "beyond the limit"),
        ("job,step,machine,start,end\nA,1,M,0,1\n", "this is a plan"),
    ],
)
def test_a_wrong_table_names_its_cause(table, cause):
    assert cause in refusal(table, format="csv")


@pytest.mark.parametrize("kind", [list, pd.DataFrame, pl.DataFrame])
def test_dicts_and_frames(kind):
    rows = [
        {"job": "A", "machine": "M", "time": 1.5, "due": date(2027, 3, 4)},
        {"job": "A", "machine": "N", "time": 2.0, "due": None},
    ]
    table = kind(rows)
    if kind is pd.DataFrame:
        table["due"] = pd.to_datetime(table["due"])
    shop = ncsea.read_table(table, sheets={"shifts": kind([{"machine": "N", "shift": "Mon-Fri 6-22"}])}, **DATED)
    assert shop.jobs == (Job("A", [Operation({"M": 1.5}), Operation({"N": 2})], due_window=(66, 90)),)
    assert [machine.shifts for machine in shop.machines] == [(), ("Mon-Fri 6-22",)]


@given(shops())
def test_a_workbook_holds_any_shop(shop):
    assert read(written(shop, format="xlsx")) == shop


@pytest.mark.parametrize("kind", ["csv", "tsv"])
@given(shop=shops(rules=("release", "deadline", "after", "lag", "pausable", "pin")))
def test_one_table_holds_the_jobs(shop, kind):
    assert read(written(shop, format=kind, lossy=True)).jobs == shop.jobs


def test_what_a_table_cannot_hold_is_refused():
    with pytest.raises(InputError, match="cannot hold the shop's penalty_limit"):
        written(replace(SHOP, penalty_limit=3), format="csv")
    with pytest.raises(InputError, match="name of job ' A'"):
        written(replace(SHOP, jobs=[replace(SHOP.jobs[0], name=" A")]), format="xlsx")


def test_an_accent_typed_in_two_ways_is_one_machine():
    shop = ncsea.read(stream("job,machine,time\nA,Fr\xe4se,1\nB,Fra\u0308se,2\n"), format="csv")
    assert [machine.name for machine in shop.machines] == ["Fr\xe4se"]


@pytest.mark.parametrize("kind", ["csv", "xlsx"])
def test_a_plan_keeps_the_shops_own_spelling(kind):
    shop = Shop(["Fra\u0308se"], [Job("Boom\xa01", [Operation({"Fra\u0308se": 2})])])
    result = ncsea.solve(shop, evaluations=10, seed=1)
    again = ncsea.read_result(stream(written(result, format=kind)), shop, format=kind)
    assert list(again.schedules[0].operations) == [("Boom\xa01", 1, "Fra\u0308se", 0, 2)]


def test_names_that_may_be_slips_stay_apart_and_are_noted(caplog):
    shop = ncsea.read(stream("job,machine,time\nA,Saw 1,1\nB,saw1,2\nb,Weld,2\n"), format="csv")
    assert (len(shop.machines), len(shop.jobs)) == (3, 3)
    assert [message.rpartition("different ")[2] for message in caplog.messages] == [
        "machines: 'Saw 1', 'saw1'",
        "jobs: 'B', 'b'",
    ]
