"""The figures and the workbook of a whole plant, against values worked out by hand and on generated plants."""

import random
from dataclasses import replace
from datetime import datetime

import pytest
from plants import random_plant
from python_calamine import CalamineWorkbook

import ncsea
from ncsea import Assignment, InputError, Job, Machine, Operation, Result, Schedule, Shop, reference, report

CAUSES = ("parts", "queue", "changeover", "breaks", "pinned", "held")
CAUSES += ("resource", "material", "transport", "blocked", "batch", "release", "pacing")


def columns(rows, *keys):
    return [tuple(row[key] for key in keys) for row in rows]


def causes(result, job):
    return [{key: row[key] for key in CAUSES if row[key]} for row in report.waits(result, job=job)]


def sheets(result, path):
    """The rows of each sheet of a result's workbook, from the headings on."""
    ncsea.write(result, path / "plan.xlsx")
    book = CalamineWorkbook.from_path(path / "plan.xlsx")
    return {name: book.get_sheet_by_name(name).to_python()[3:] for name in book.sheet_names}


def test_the_examples_are_valid(plant, project):
    assert reference.check_result(plant.shop, plant) == reference.check_result(project.shop, project) == []


def test_jobs_and_the_parts_of_the_penalty(plant):
    assert columns(report.jobs(plant), "job", "route", "start", "end", "penalty", "work", "wait") == [
        ("Boom", None, 0, 14, 5.4, 11, 1),
        ("Bucket", "cast", 6, 14, 4, 5, 9),
        ("Cab", None, 5, 13, 0, 5, 6),
    ]
    parts = {part: value for part, value in report.penalties(plant).items() if value}
    assert parts == {"tardiness": 0.4, "late_jobs": 5, "machines": 2.5, "routes": 4}


def test_operations(plant):
    assert columns(
        report.operations(plant), "number", "machine", "resources", "setup_end", "paused", "blocked", "batch"
    ) == [
        (10, "Mill", ["Setters"], 1, 0, 1, None),
        (20, "Weld", ["Welder 1"], 4, 2, 0, None),
        (30, "Furnace", [], 11, 0, 0, 1),
        (1, "Mill", [], 6, 0, 0, None),
        (2, "Furnace", [], 11, 0, 0, 1),
        (1, None, ["Welder 1", "Crane"], 11, 0, 0, None),
        (2, None, ["Setters"], 5, 0, 0, None),
    ]


def test_a_batch_counts_once_and_a_blocked_machine_is_not_idle(plant):
    assert columns(report.machines(plant), "operations", "busy", "changeover", "blocked", "idle") == [
        (2, 5, 0, 1, 8),
        (1, 5, 0, 0, 9),
        (2, 3, 1, 0, 10),
    ]


def test_unattended_work_adds_to_a_machines_time():
    machine = Machine("Oven", shifts=["daily 0-2"])
    shop = Shop(
        [machine], [Job("A", [Operation({"Oven": 5}, unattended=True)])], start=datetime(2027, 1, 4), unit="hour"
    )
    result = Result([Schedule(makespan=5, penalty=0, operations=[Assignment("A", 1, "Oven", 0, 5)])], shop=shop)
    assert columns(report.machines(result), "busy", "idle", "available", "utilisation") == [(5, 0, 5, 1)]


def test_resources_and_their_load(plant):
    assert [tuple(row.values()) for row in report.resources(plant)] == [
        ("Setters", 2, 2, 7, 26, 7 / 26, 2, 0),
        ("Welder 1", 1, 2, 7, 12, 7 / 12, 1, 4),
        ("Crane", 1, 1, 2, 14, 2 / 14, 1, 0),
    ]
    welder = [row for row in report.load(plant) if row["resource"] == "Welder 1"]
    assert columns(welder, "start", "end", "load", "capacity") == [
        (0, 4, 0, 1),
        (4, 8, 1, 1),
        (8, 10, 0, 0),
        (10, 13, 1, 1),
        (13, 14, 0, 1),
    ]


def test_stock(plant):
    more = replace(plant.shop, materials=[ncsea.Material("Plate", 1.5, deliveries=[(5, 2.25)])])
    assert columns(report.stock(replace(plant, shop=more)), "time", "stock") == [(0, 0.5), (5, 2.75), (6, 0.75)]


def test_waits(plant):
    assert causes(plant, "Boom") == [{}, {"transport": 1}, {}]
    assert causes(plant, "Bucket") == [{"material": 6}, {"batch": 3}]
    stocked = replace(plant, shop=replace(plant.shop, materials=[ncsea.Material("Plate", 3)]))
    assert causes(stocked, "Bucket")[0] == {"queue": 3, "blocked": 1, "held": 2}
    assert causes(plant, "Cab") == [{"resource": 4, "breaks": 2}, {}]
    firsts = [report.waits(plant, job=job)[0] for job in ("Bucket", "Cab")]
    assert columns(firsts, "behind", "waited_for") == [([], ["Plate"]), ([], ["Welder 1"])]


def test_a_shop_without_machines(project):
    assert report.machines(project) == []
    assert report.balance(project)["utilisation"] == report.front(project)[0]["utilisation"] == 12 / 15
    assert columns(report.critical_path(project), "job", "cause", "waited_for") == [
        ("Dig", "start", None),
        ("Pour", "resource", "Crew"),
    ]


@pytest.mark.parametrize(
    ("row", "message"),
    [
        (("Bucket", 1, None, 6, 36, (), "bought"), "job 'Bucket' is planned on two routes"),
        (("Bucket", 1, "Mill", 6, 8, (), "forged"), "the shop has no job 'Bucket', route 'forged', step 1"),
        (("Bucket", 1, "Mill", 6, 8, ("Robot",), "cast"), "step 1 .*(Robot|resource)"),
        (("Bucket", 1, "Mill", 2, 4, (), "cast"), "starts before its machine is ready"),
    ],
)
def test_a_schedule_of_another_plant_is_refused(plant, row, message):
    rows = list(plant.knee.operations)
    rows[3] = Assignment(*row)
    with pytest.raises(InputError, match=f"does not fit the shop: .*{message}"):
        report.jobs(replace(plant, schedules=[replace(plant.knee, operations=rows)]))


def test_the_workbook_has_a_list_for_each_machine_and_person(plant, tmp_path):
    book = sheets(plant, tmp_path)
    figures = ["Front", "Jobs", "Operations", "Machines", "Resources", "Stock", "Penalty"]
    assert list(book) == [*figures, "Mill", "Weld", "Furnace", "No machine", "Setters", "Welder 1", "Crane"]
    assert book["Operations"][0] == ["job", "step", "operation", "machine", "start", "end", "route", "resources"]
    assert book["Operations"][2] == ["Boom", 20, "weld", "Weld", 4, 11, "", "Welder 1"]
    assert book["Operations"][6] == ["Cab", 1, "fit", "", 11, 13, "", "Welder 1, Crane"]
    assert book["Setters"] == [
        ["start", "end", "job", "step", "operation", "machine", "task", "amount"],
        [0, 1, "Boom", 10, "", "Mill", "setup", ""],
        [5, 8, "Cab", 2, "wire", "", "", 2],
    ]
    assert book["Mill"][:2] == [
        ["start", "end", "job", "step", "route", "resources", "setup end", "work", "blocks until", "goes to"],
        [0, 3, "Boom", 10, "", "Setters", 1, 3, 4, "Weld"],
    ]


@pytest.mark.parametrize("name", ["plan.csv", "plan.xlsx"])
def test_the_plan_table_reads_back(plant, project, tmp_path, name):
    for result in (plant, project):
        ncsea.write(result, tmp_path / name)
        assert ncsea.read_result(tmp_path / name, result.shop).knee == result.knee


def test_the_workbook_of_a_replanning_says_what_moved(result, tmp_path):
    book = sheets(Result(result.schedules[:1], shop=result.shop, now=0, previous=result.schedules[1]), tmp_path)
    assert [row[0] for row in book["Jobs"] if row[-1] == "became late"] == ["Bucket"]
    assert book["Changes"][0] == [
        *("job", "step", "change"),
        *(f"{plan} {key}" for plan in ("old", "new") for key in ("machine", "start", "end")),
    ]
    assert ["Front", 1, "other start", "Saw", 12, 14, "Saw", 10, 12] in book["Changes"]


@pytest.mark.parametrize("seed", range(40))
def test_figures_add_up_on_any_plant(seed):
    rng = random.Random(seed)
    shop = random_plant(rng, decimal=seed % 3 == 0, zeros=seed % 4 == 0)
    schedule = reference.decode(shop, [rng.random() for _ in range(shop.size)])
    result = Result([schedule], shop=shop)
    assert sum(report.penalties(result).values()) == pytest.approx(schedule.penalty)
    assert report.critical_path(result)[-1]["end"] == schedule.makespan
    for row in report.machines(result):
        parts = [row.get(key, 0) for key in ("busy", "changeover", "blocked", "idle", "unavailable")]
        assert min(parts) >= 0
        assert sum(parts) == pytest.approx(schedule.makespan)
    assert all(row["load"] <= row["capacity"] for row in report.load(result))
    for job in shop.jobs:
        for row in report.waits(result, job=job.name):
            assert sum(row.get(cause, 0) for cause in CAUSES) == pytest.approx(row["wait"])
    assert '"explained":true' in report.page(result)
