"""What ncsea asks of each library. `.ci/lowest` also runs this with the oldest versions that are allowed."""

import io
import tomllib
from datetime import date, datetime
from pathlib import Path

import pytest
import xlsxwriter
from packaging.requirements import Requirement
from samples import stream

import ncsea
from ncsea.cli import main

PROJECT = tomllib.loads((Path(__file__).parents[1] / "pyproject.toml").read_text())["project"]


@pytest.mark.parametrize("arguments", [["solve"], ["replan", "shop.json", "plan.json"], ["study"], ["solve", "--no"]])
def test_a_wrong_command_line_is_told_as_such(arguments, capsys):
    assert main(arguments) == 2
    assert ("No such option" if "--no" in arguments else "Missing") in capsys.readouterr().err


@pytest.mark.parametrize("form", [14, 27, 30, 31, 36, 50, 57, 58])
def test_a_date_in_one_of_excels_own_formats_is_a_date(form):
    """All but the first are those of East Asia."""
    with xlsxwriter.Workbook(out := io.BytesIO()) as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, ["job", "machine", "time", "due"])
        sheet.write_row(1, 0, ["A", "Saw", 5])
        sheet.write_datetime(1, 3, date(2027, 3, 2), book.add_format({"num_format": form}))
    assert ncsea.read(stream(out.getvalue()), start=datetime(2027, 3, 1), unit="minute").jobs[0].due_window == (
        1440,
        2880,
    )


def test_a_planners_round_and_a_study(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    for command in (
        "solve --help",
        "template shop.xlsx",
        "solve shop.xlsx --evaluations 2000 --seed 1 --threads 1 -o plan.xlsx -o plan.json --report plan.html",
        "check shop.xlsx plan.xlsx",
        "study -o study --shop PSSOP1 --algorithm nsga2 --algorithm cmoqlmt --runs 2 --evaluations 700 --workers 1",
    ):
        assert main(command.split()) == 0, capsys.readouterr().err
    assert (tmp_path / "study" / "figure2-convergence.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize(
    ("system", "machine", "exists"),
    [
        ("linux", "x86_64", True),
        ("linux", "aarch64", True),
        ("darwin", "arm64", True),
        ("win32", "AMD64", True),
        ("darwin", "x86_64", False),
        ("win32", "ARM64", False),
    ],
)
def test_torch_is_required_wherever_it_exists(system, machine, exists):
    (torch,) = (need for need in map(Requirement, PROJECT["dependencies"]) if need.name == "torch")
    assert torch.marker.evaluate({"sys_platform": system, "platform_machine": machine}) == exists
