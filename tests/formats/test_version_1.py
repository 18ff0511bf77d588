"""Files of format version 1 keep their meaning for good: never edit those in version1/."""

import pickle
from datetime import date, datetime

import pytest
from samples import VERSION_1, stream, written

import ncsea
from ncsea import Assignment, Job, Machine, Operation, Pin, Shop
from ncsea.result import Bounds, Generation, Run


def test_shop():
    frame = [
        Operation({"Mill": 14}, name="mill", family="steel", lag=2),
        Operation({"Weld": 6.5}, name="weld", pausable=False),
    ]
    cab = [Operation({"Mill": 3, "Weld": 4}, family="alloy", pin=Pin("Mill"))]
    assert ncsea.read(VERSION_1 / "shop.json") == Shop(
        [Machine("Mill", unavailable=[(16, 24)], setups={"steel": {"alloy": 2}}), "Weld"],
        [
            Job("Frame", frame, due_window=(40, 48), release=4, earliness_weight=2),
            Job("Cab", cab, after=["Frame"], due_window=(30, 36), deadline=96, tardiness_weight=1),
        ],
        name="week 12",
        earliness_weight=0.5,
        tardiness_weight=0.25,
        penalty_limit=120,
    )


def test_dated_shop():
    steps = [Operation({"Fräse": 1.5}, lag=0.25, pin=Pin("Fräse", 2)), Operation({"Fräse": 6})]
    assert ncsea.read(VERSION_1 / "dated-shop.json") == Shop(
        [Machine("Fräse", shifts=["Mon-Fri 06:00-14:00"], unavailable=[(66, 90)], setups={"a": {"b": 1 / 3}})],
        [Job("007", steps, release=1, due_window=(42, 66), deadline=114)],
        start=datetime(2027, 3, 1, 6),
        unit="hour",
        holidays=[date(2027, 3, 2)],
    )


def test_result():
    result = ncsea.read_result(VERSION_1 / "result.json")
    assert result.front == [(37.5, 12.5), (43, 7)]
    assert result.schedules[1].operations[1] == Assignment("Frame", 2, "Weld", 33.5, 40)
    assert result.run == Run(
        algorithm="ncsea",
        seed=7,
        evaluation_limit=500,
        threads=2,
        options={"population": 20},
        evaluations=500,
        stopped_by="evaluations",
        version="0.1.0",
    )
    assert result.bounds == Bounds(makespan=37.5, penalty=0)
    assert result.history[1] == Generation(evaluations=500, seconds=0.25, hypervolume=0.75, granularity=0.1, loss=0.02)
    assert (result.notes, result.proven, result.shop) == (("a note",), False, None)


def test_replanned_result():
    result = ncsea.read_result(VERSION_1 / "dated-result.json")
    assert (result.now, result.proven) == (3, True)
    assert [(change.step, change.kind) for change in result.changes()] == [(2, "added")]


def test_a_pickled_result_with_its_shop():
    result = pickle.loads((VERSION_1 / "result.pickle").read_bytes())
    shop = ncsea.read(VERSION_1 / "dated-shop.json")
    rows = (Assignment("007", 1, "Fräse", 2, 3.5), Assignment("007", 2, "Fräse", 3.75, 49.75))
    assert (result.shop, hash(result.shop), written(result.shop)) == (shop, hash(shop), written(shop))
    assert tuple(result.knee.operations) == result.previous.operations == rows
    assert ncsea.read_result(stream(written(result)), shop) == result
    assert ncsea.solve(result.shop, evaluations=200, seed=1).front == result.front == [(49.75, 0)]


@pytest.mark.parametrize("prefix", ["", "dated-"])
def test_results_are_valid_and_are_written_as_they_were(prefix):
    shop, path = ncsea.read(VERSION_1 / f"{prefix}shop.json"), VERSION_1 / f"{prefix}result.json"
    result = ncsea.read_result(path, shop)
    assert ncsea.reference.check_result(shop, result) == []
    assert written(result).decode() == path.read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("name", "form", "routes"),
    [
        ("flexible.fjs", "flexible", [[{"M1": 5, "M3": 4}, {"M2": 7}], [{"M3": 0}]]),
        ("classic.jsp", "jobshop", [[{"M1": 5}, {"M3": 4}, {"M2": 7}], [{"M2": 3}, {"M1": 6}, {"M3": 2}]]),
    ],
)
def test_benchmark_files(name, form, routes):
    shop = ncsea.read(VERSION_1 / name)
    assert shop == Shop(
        ["M1", "M2", "M3"], [Job(f"J{n}", list(map(Operation, route))) for n, route in enumerate(routes, 1)]
    )
    assert written(shop, format=form).decode() == (VERSION_1 / name).read_text()
