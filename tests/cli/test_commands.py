import io
import json
import shlex
import shutil
import sys
from dataclasses import replace

import pytest
from samples import VERSION_1

import ncsea
from ncsea import Job, Machine, Operation, Shop
from ncsea.cli import main

QUICK = "--evaluations 2000 --seed 1"


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    shutil.copytree(VERSION_1, tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)
    return tmp_path


@pytest.fixture
def run(capsys, monkeypatch):
    """Runs a command line, which must end with this status, and gives its output and its errors."""

    def run(line, status=0, given=""):
        monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(given.encode())))
        actual = main(shlex.split(line))
        printed = capsys.readouterr()
        assert actual == status, printed
        return printed

    return run


def test_solve_shows_the_front_that_it_writes_and_check_accepts_it(run):
    out, err = run(f"solve shop.json {QUICK} --threads 1 --all -o out.json")
    result = ncsea.read_result("out.json")
    rows = [line.split()[1:3] for line in out.splitlines() if line.startswith(" ") and line.split()[0].isdigit()]
    assert [tuple(map(float, row)) for row in rows] == result.front
    assert (result.run.seed, result.run.evaluation_limit, result.run.threads, err) == (1, 2000, 1, "")
    assert run("check shop.json out.json").out.startswith("OK")


def test_a_dated_shop_shows_dates(run):
    assert "2027-03-03 07:45" in run(f"solve dated-shop.json {QUICK}").out


def test_a_pipe_carries_nothing_but_the_result(run, folder):
    out, err = run(f"solve - {QUICK} -o -", given=(folder / "flexible.fjs").read_text())
    assert json.loads(out)["schedules"][0]["makespan"] == 11
    assert "Makespan" in err
    run("check flexible.fjs -", given=out)


def test_quiet(run):
    assert run(f"solve shop.json {QUICK} -q -o out.json") == ("", "")


def test_nothing_feasible_is_status_1_with_the_reason_and_a_file(run, folder):
    (folder / "late.json").write_text((folder / "shop.json").read_text().replace("96", "20"))
    assert "'Cab'" in run(f"solve late.json {QUICK} -o out.json", 1).err
    assert not ncsea.read_result("out.json").feasible
    run("check late.json out.json", 1)


def test_check_lists_what_is_broken(run, folder):
    (folder / "bad.json").write_text((folder / "result.json").read_text().replace('"start": 28', '"start": 27'))
    out = run("check shop.json bad.json", 1).out
    assert "'Frame'" in out
    assert "Not valid" in out


@pytest.mark.parametrize("extension", ["csv", "xlsx"])
def test_the_chosen_schedule_becomes_a_plan(run, extension):
    run(f"report shop.json result.json --schedule 2 -o plan.{extension}")
    plan = ncsea.read_result(f"plan.{extension}", ncsea.read("shop.json"))
    assert plan.front == [(43, 7)]
    run(f"check shop.json plan.{extension}")


def test_a_search_is_not_lost_to_a_schedule_that_the_front_lacks(run):
    assert "there is no schedule 9" in run(f"solve flexible.fjs {QUICK} --schedule 9 -o plan.csv").err
    run("check flexible.fjs plan.csv")


def test_a_warm_start_is_never_worsened(run):
    run("solve shop.json --evaluations 1 --warm-start result.json -o out.json")
    assert ncsea.read_result("out.json").front[0] <= (37.5, 12.5)


def test_replan_keeps_the_past_and_tells_what_moved(run):
    shop = ncsea.read("shop.json")
    ncsea.write(replace(shop, machines=[shop.machines[0], Machine("Weld", unavailable=[(27, 50)])]), "down.json")
    out = run(f"replan down.json result.json --now 27 --schedule 2 {QUICK} -o new.json").out
    assert "changes 2 operations" in out
    assert "Weld, 33.5 to 40" in out
    assert "Weld, 50 to 56.5" in out
    run("check down.json new.json")


def test_replan_takes_dates_and_pins(run):
    pin = "--pin '007:2=Fräse@2027-03-03 06:00'"
    run(f"replan dated-shop.json dated-result.json --now '2027-03-01 09:00' {pin} {QUICK} -o new.json")
    result = ncsea.read_result("new.json")
    assert (result.now, result.knee.operations[1].start) == (3, 48)


@pytest.mark.parametrize("name", ["copy.json", "copy.xlsx"])
@pytest.mark.parametrize("source", ["shop.json", "dated-shop.json"])
def test_convert_loses_nothing(run, source, name):
    run(f"convert {source} {name}")
    assert ncsea.read(name) == ncsea.read(source)


def test_table_options_reach_the_reader(run, folder):
    (folder / "shop.csv").write_text('job,machine,time\nA,M,"1,250"\n')
    assert "--decimal" in run("convert shop.csv -", 2).err
    assert '"M": 1.25' in run("convert shop.csv - --decimal ,").out


def test_from_the_template_to_a_checked_plan(run, folder):
    run("template mine.xlsx")
    run(f"solve mine.xlsx {QUICK} -o plan.xlsx --report plan.html")
    run("check mine.xlsx plan.xlsx")
    assert (folder / "plan.html").read_text(encoding="utf-8").lower().startswith("<!doctype html>")
    assert "--force" in run("template mine.xlsx", 2).err


def test_demo_writes_its_page(run, folder):
    assert "62 operations" in run(f"demo {QUICK} --shop demo.json -o out.json").out
    assert (folder / "ncsea-demo.html").exists()
    run("check demo.json out.json")


def test_version_and_schema(run):
    assert run("--version").out == f"ncsea {ncsea.__version__}\n"
    assert json.loads(run("schema result").out) == ncsea.formats.schema("result")


def test_names_are_neither_markup_nor_escapes(run):
    name = "[/bold] :smile: \x1b[2J\x9b\nx"
    shop = Shop([name], [Job(name, [Operation({name: 1})])], name=name)
    ncsea.write(shop, "old.json")
    ncsea.write(replace(shop, jobs=[replace(shop.jobs[0], release=5)]), "new.json")
    run(f"solve old.json {QUICK} -o out.json")
    out = run(f"replan new.json out.json --now 0 {QUICK}").out
    assert out.count(r"[/bold] :smile: \x1b[2J\x9b\nx") == 4


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("solve none.json", "none.json: there is no such file"),
        ("solve -", "the file is empty"),
        ("solve shop.json --time-limit soon", "--time-limit"),
        ("solve shop.json --time-limit nan", "--time-limit: expected a number, not NaN"),
        ("solve shop.json --threads 0", "--threads"),
        ("solve shop.json --algorithm memtic", "did you mean 'memetic'?"),
        ("solve shop.json --option speed", "expected KEY=VALUE"),
        ("solve shop.json --option speed=3", "has no option 'speed'"),
        ("solve shop.json --fast", "--fast"),
        ("solve shop.json --schedule 101", "there will be no schedule 101"),
        ("solve shop.json --time-limit 999 -o none/out.json", "its folder does not exist"),
        ("solve shop.json --time-limit 999 -o ./shop.json", "this is an input file"),
        ("solve shop.json --time-limit 999 --report shop.json", "this is an input file"),
        ("solve shop.json --time-limit 999 -o out.pdf", "extension .pdf"),
        ("solve shop.json --time-limit 999 -o a.json -o ./a.json", "two outputs have this name"),
        ("check result.json shop.json", "this is a result, where a shop is expected"),
        ("check - -", "only one of the files can be -"),
        ("replan shop.json result.json", "--now"),
        ("replan shop.json result.json --now noon", "--now: expected a number, or a date"),
        ("replan shop.json result.json --now 2027-03-01", "needs the shop's start"),
        ("replan shop.json result.json --now 1 --schedule 3", "there is no schedule 3; the result has 2"),
        ("replan shop.json result.json --now 1 --pin Cab", "expected JOB:STEP=MACHINE"),
        ("replan shop.json result.json --now 1 -o result.json", "this is an input file"),
        ("convert shop.json shop.fjs", "cannot hold"),
        ("convert shop.json shop.csv", "cannot hold"),
        ("convert shop.json shop.json", "this is an input file"),
        ("schema plan", "expected 'shop' or 'result'"),
        ("slove", "slove"),
    ],
)
def test_bad_input_is_one_message_and_changes_no_file(run, folder, line, message):
    before = {path: path.read_bytes() for path in folder.iterdir()}
    out, err = run(line, 2, given=(folder / "shop.json").read_text() * line.startswith("check"))
    assert (out, err.count("\n")) == ("", 1)
    assert err.startswith("ncsea: error: ")
    assert message in err
    assert {path: path.read_bytes() for path in folder.iterdir()} == before
