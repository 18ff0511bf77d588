"""From a file's bytes to its cells: what workbooks hide, other exports, delimiters and code pages."""

import io
import re
import sys
import zipfile
from datetime import datetime

import openpyxl
import pytest
import xlsxwriter
from samples import EXPORTS, saved_by_libreoffice, stream

import ncsea
from ncsea import InputError
from ncsea.formats._table import delimited, sheets, workbook
from ncsea.formats._table.grid import Problems

HEADER = ["job", "machine", "time"]


def book(hidden=(), options=None, then=None, **tables):
    out = io.BytesIO()
    with xlsxwriter.Workbook(out, options) as made:
        for name, rows in tables.items():
            sheet = made.add_worksheet(name)
            for number, row in enumerate(rows):
                sheet.write_row(number, 0, row)
            if name in hidden:
                sheet.hide()
        if then:
            then(made, made.worksheets()[0])
    return out.getvalue()


def read(content, **options):
    return ncsea.read(stream(content), **options)


def times(shop):
    return [(job.name, *pair) for job in shop.jobs for step in job.operations for pair in step.times.items()]


def test_a_formula_that_its_writer_stored_as_0_is_not_read():
    with pytest.raises(InputError, match=r"row 3, column C \(time\): its formula has no saved value"):
        read(book(Work=[HEADER, ["A", "Saw", 0], ["B", "Saw", "=C2+3"]]))
    calculated = book(Work=[HEADER, ["A", "Saw"]], then=lambda _, sheet: sheet.write_formula("C2", "=1+2", None, 3))
    assert times(read(calculated)) == [("A", "Saw", 3)]


@pytest.fixture(scope="module")
def saved(tmp_path_factory):
    """One workbook in each format, as a spreadsheet saves it."""
    made = openpyxl.Workbook()
    made.active.title, faulty, old = "Week 12", made.create_sheet("Faulty"), made.create_sheet("Routing")
    rows = [["A", "Saw", 1.25, "red", "=2-2"], ["B", "Saw", 61.5, None, '=""'], ["C", "Saw", 1.25, "blue"]]
    for row in [[*HEADER, "family", "lag"], *rows]:
        made.active.append(row)
    for cell, form in (("C2", "[h]:mm"), ("C3", "d h:mm"), ("C4", "h:mm")):
        made.active[cell].number_format = form
    made.active.merge_cells("D2:D3")
    made.active.row_dimensions[4].hidden = True
    for row in ([*HEADER, "lag"], ["A", "Saw", 1, "=1/0"]):
        faulty.append(row)
        old.append(row)
    faulty.sheet_state = old.sheet_state = "hidden"
    made.save(out := io.BytesIO())
    folder = tmp_path_factory.mktemp("saved")
    return {kind: saved_by_libreoffice(out.getvalue(), kind, folder) for kind in ("xlsx", "xls", "ods")}


@pytest.mark.parametrize("kind", ["xlsx", "xls", "ods"])
def test_merged_cells_long_durations_errors_and_what_is_hidden(saved, kind, caplog):
    shop = read(saved[kind], unit="hour")
    assert times(shop) == [("A", "Saw", 30), ("B", "Saw", 1476), ("C", "Saw", 30)]
    assert [job.operations[0].family for job in shop.jobs] == ["red", "red", "blue"]
    assert "sheet 'Routing': it is hidden, and is not read" in caplog.text
    assert "hidden or filtered out are read too: 1" in caplog.text
    with pytest.raises(InputError, match=r"row 2, column D \(lag\): the cell holds an error"):
        read(saved[kind], sheet="Faulty")


def test_a_slim_install_reads_what_it_can_and_says_so(saved, monkeypatch, caplog):
    for name in ("xlrd", "chardet"):
        monkeypatch.setitem(sys.modules, name, None)
    assert read(saved["xls"], unit="hour").size == 3
    assert "pip install xlrd" in caplog.text
    assert times(read("job,machine,time\n动臂,车床,1".encode("gbk"))) == [("动臂", "车床", 1)]


def test_a_formula_without_a_value_in_ods(saved):
    out = io.BytesIO()
    with zipfile.ZipFile(stream(saved["ods"])) as source, zipfile.ZipFile(out, "w") as edited:
        for name in source.namelist():
            edited.writestr(name, re.sub(rb'(formula="of:=2-2").*?</text:p>', rb"\1>", source.read(name)))
    with pytest.raises(InputError, match=r"row 2, column E \(lag\): its formula has no saved value"):
        read(out.getvalue(), unit="hour")


def test_a_long_duration_in_a_workbook_that_counts_from_1904():
    def clock(made, sheet):
        sheet.write("C2", 1.25, made.add_format({"num_format": "h:mm"}))

    content = book(options={"date_1904": True}, then=clock, Work=[HEADER, ["A", "Saw"]])
    assert times(read(content, unit="hour")) == [("A", "Saw", 30)]


def test_hidden_orders_are_left_out_but_hidden_settings_count(caplog):
    tables = {"Work": [HEADER, ["A", "Saw", 1]], "Jobs": [["job", "due"], ["A", 99]], "Settings": [["unit", "day"]]}
    shop = read(book(["Jobs", "Settings"], **tables))
    assert (shop.jobs[0].due_window, shop.unit) == (None, "day")
    assert "'Jobs': it is hidden, and is not read" in caplog.text
    assert "'Settings': it is hidden, but is read" in caplog.text
    with pytest.raises(InputError, match="hidden sheets are not read: 'Work'"):
        read(book(["Work"], Cover=[["Week 12"]], Work=tables["Work"]))


def test_a_sheet_of_machines_and_one_of_times():
    machines = [["part", "Op 1", "Op 2"], ["Hub", "Saw", "Mill"], ["Pin", "Mill"]]
    spans = [["part", "Op 1", "Op 2"], ["Pin", 4], ["Hub", 2, 3]]
    assert times(read(book(Machines=machines, Times=spans))) == [
        ("Hub", "Saw", 2),
        ("Hub", "Mill", 3),
        ("Pin", "Mill", 4),
    ]
    assert times(read(book(Maschinen=[[2, 1]], Zeiten=[[5, 6]]))) == [("J1", "M2", 5), ("J1", "M1", 6)]
    with pytest.raises(InputError, match="sheet 'Times', row 3, column C: the time is missing"):
        read(book(Machines=machines, Times=[*spans[:2], ["Hub", 2]]))
    by_machine = workbook.read(book(Machines=machines, Times=[["part", "M1", "M2"], *spans[1:]]))
    assert sheets.joined(by_machine, Problems()) == by_machine


@pytest.mark.parametrize("name", ["page.xls", "spreadsheet.xml"])
def test_a_web_page_or_xml_that_an_export_calls_a_workbook(name):
    shop = ncsea.read(EXPORTS / name, start=datetime(2027, 3, 1), unit="hour")
    assert times(shop) == [("Träger & Co", "Saw 1", 2.5), ("Träger & Co", "Mill", 3), ("Hub", "Mill", 4)]
    assert [job.due_window for job in shop.jobs] == [None, (24, 48)]
    with pytest.raises(InputError, match="cut short"):
        read((EXPORTS / name).read_bytes()[:-60])


@pytest.mark.parametrize(
    "rows",
    [
        '<Row ss:Index="99999999999"/>',
        '<tr><td colspan="99999999">a',
        '<Row><Cell ss:Index="100000" ss:MergeDown="100000">a</Cell></Row><Row ss:Index="100000"/>',
        "<table></table>" * 1000,
    ],
    ids=["far", "wide", "merged", "many"],
)
def test_a_small_page_cannot_ask_for_a_huge_table(rows):
    with pytest.raises(InputError, match=r"limit|merged cells"):
        read(f"<table>{rows}</table>")


def test_a_binary_workbook_is_named_as_such():
    with zipfile.ZipFile(out := io.BytesIO(), "w") as archive:
        archive.writestr("xl/workbook.bin", b"")
    with pytest.raises(InputError, match="xlsb"):
        workbook.read(out.getvalue())


@pytest.mark.parametrize(
    "text",
    [
        "```csv\njob,machine,time\nBig hub,Saw 1,2\n```\n",
        "job  machine  time\nBig hub  Saw 1  2\n",
        "| job | machine | time |\n| Big hub | Saw 1 | 2 |\n",
        "job\uff0cmachine\uff0ctime\nBig hub\uff0cSaw 1\uff0c2\n",
        '"job,machine,time"\r\n"""Big hub"",Saw 1,2"\r\n',
    ],
)
def test_other_ways_to_part_cells(text):
    assert times(read(text)) == [("Big hub", "Saw 1", 2)]


@pytest.mark.parametrize("delimiter", ";\t|")
def test_the_delimiter_is_found_though_no_heading_is_known(delimiter):
    rows = [["Tilaus", "Kone", "Kesto, h"], ["A", "Saha", "1,5"], ["B", "Sorvi", "2,25"]]
    assert delimited.read("\n".join(map(delimiter.join, rows)).encode(), None, Problems()).rows == rows


@pytest.mark.parametrize(
    ("page", "names"),
    [
        ("cp1252", "Tôle Fräsen Muñón"),
        ("cp1252", "FUNDIÇÃO PEÇA"),
        ("cp1252", "Ø20 Welle m² 90°"),
        ("cp850", "Flügel Prüfstand Spülen"),
        ("mac_roman", "Flügel Prüfstand Härterei"),
        ("cp1250", "Přípravek Frézka Řetěz"),
        ("cp1254", "Kapağı Taşıyıcı Döküm"),  # noqa: RUF001
        ("cp1251", "ПЛИТА ФЛАНЕЦ ОПОРА ШКИВ"),
        ("cp866", "Плита Станок Опора"),
        ("cp1253", "Βαλβίδα Σωλήνας Μηχανή"),
        ("cp1255", "ברגים מכונה צינור"),
        ("cp874", "สลัก เครื่องจักร ท่อ"),
        ("gbk", "底座 支架 锯床"),
        ("cp950", "底座 支架 鋸床 噴漆"),
        ("cp932", "ボルト 切断 加工機"),
        ("cp949", "볼트 가공 포장"),
    ],
)
def test_a_code_page_is_told_from_a_few_names(page, names, caplog):
    text = "job,machine,time\n" + "".join(f"{name},M,1\n" for name in names.split())
    assert [job.name for job in read(text.encode(page)).jobs] == names.split()
    assert "--encoding" in caplog.text
