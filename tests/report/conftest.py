"""Small results whose figures can be worked out by hand."""

from dataclasses import replace
from datetime import datetime

import pytest

from ncsea import Assignment, Job, Machine, Material, Need, Operation, Resource, Result, Route, Schedule, Shop


def _schedule(makespan, penalty, *rows):
    return Schedule(makespan=makespan, penalty=penalty, operations=[Assignment(*row) for row in rows])


@pytest.fixture
def result():
    """Two schedules. In the first, where ~ is a changeover and # a break:

    time  0  1  2  3  4  5  6  7  8  9  10 11 12 13
    Saw   Boom-----~~~Bucket   Cab---   Front-
    Mill              Boom--######------Bucket---
    """
    shop = Shop(
        [Machine("Saw", setups={"steel": {"alloy": 1}}), Machine("Mill", unavailable=[(6, 8)]), "Spare"],
        [
            Job(
                "Boom",
                [
                    Operation({"Saw": 3}, name="cut", family="steel", lag=1),
                    Operation({"Mill": 4}, name="mill"),
                ],
                due_window=(12, 14),
            ),
            Job(
                "Bucket",
                [Operation({"Saw": 2}, family="alloy"), Operation({"Mill": 3, "Spare": 5})],
                due_window=(5, 8),
                tardiness_weight=1,
            ),
            Job("Cab", [Operation({"Saw": 2})], release=7, due_window=(9, 10)),
            Job("Front", [Operation({"Saw": 2})], after=["Boom", "Cab"]),
        ],
        name="Week 1",
    )
    fast = _schedule(
        13,
        6.6,
        ("Boom", 1, "Saw", 0, 3),
        ("Boom", 2, "Mill", 4, 10),
        ("Bucket", 1, "Saw", 4, 6),
        ("Bucket", 2, "Mill", 10, 13),
        ("Cab", 1, "Saw", 7, 9),
        ("Front", 1, "Saw", 10, 12),
    )
    punctual = _schedule(
        14,
        0,
        ("Boom", 1, "Saw", 2, 5),
        ("Boom", 2, "Mill", 8, 12),
        ("Bucket", 1, "Saw", 0, 2),
        ("Bucket", 2, "Mill", 2, 5),
        ("Cab", 1, "Saw", 7, 9),
        ("Front", 1, "Saw", 12, 14),
    )
    return Result([fast, punctual], shop=shop)


@pytest.fixture
def dated(result):
    """The same in hours from Monday 4 January 2027, 06:00."""
    return replace(result, shop=replace(result.shop, start=datetime(2027, 1, 4, 6), unit="hour"))


@pytest.fixture
def replanned(result):
    """The first schedule as the outcome of a replanning at 4."""
    previous = _schedule(
        11,
        0,
        ("Boom", 1, "Saw", 0, 3),
        ("Boom", 2, "Mill", 4, 10),
        ("Bucket", 1, "Saw", 4, 6),
        ("Bucket", 2, "Spare", 6, 11),
        ("Cab", 1, "Saw", 8, 10),
        ("Ladder", 1, "Spare", 4, 6),
    )
    return Result(result.schedules[:1], shop=result.shop, now=4, previous=previous)


@pytest.fixture
def plant():
    """One schedule of a whole plant, where s is a setup, x a blocked machine, ~ a changeover and # a break:

    time     0  1  2  3  4  5  6  7  8  9  10 11 12 13 14
    Mill     sssBoom--xxx      Bucket
    Weld                 Boom--------      ---
    Furnace  ~~~                              Boom,Bucket
    Setters  Boom           Cab------
    Welder 1             Boom--------######---Cab---
    Crane                                     Cab---
    """
    mill = Operation(
        {"Mill": 2}, number=10, setup=1, needs=[Need(["Setters"], during="setup")], takes={"Plate": 1}, blocking=True
    )
    weld = Operation({"Weld": 5}, number=20, name="weld", needs=["Welder 1"])
    cast = [Operation({"Mill": 2}, takes={"Plate": 2}), Operation({"Furnace": 2}, family="harden")]
    cab = [
        Operation(time=2, name="fit", needs=["Welder 1", "Crane"]),
        Operation(time=3, name="wire", follows=[], needs=[Need(["Setters"], 2)]),
    ]
    shop = Shop(
        [
            Machine("Mill", cost=0.5),
            "Weld",
            Machine("Furnace", batch=4, initial_family="anneal", setups={"anneal": {"harden": 1}}),
        ],
        [
            Job(
                "Boom",
                [mill, weld, Operation({"Furnace": 3}, number=30, family="harden", size=2)],
                due_window=(0, 12),
                late_job_weight=5,
            ),
            Job("Bucket", routes=[Route("bought", [Operation(time=30)]), Route("cast", cast, cost=4)]),
            Job("Cab", cab, release=5),
        ],
        resources=[
            Resource("Setters", 2, capacities=[(0, 2, 1)]),
            Resource("Welder 1", unavailable=[(8, 10)]),
            "Crane",
        ],
        materials=[Material("Plate", 1, deliveries=[(6, 2)])],
        transport={"Mill": {"Weld": 1}},
    )
    schedule = _schedule(
        14,
        11.9,
        ("Boom", 1, "Mill", 0, 3, ("Setters",)),
        ("Boom", 2, "Weld", 4, 11, ("Welder 1",)),
        ("Boom", 3, "Furnace", 11, 14),
        ("Bucket", 1, "Mill", 6, 8, (), "cast"),
        ("Bucket", 2, "Furnace", 11, 14, (), "cast"),
        ("Cab", 1, None, 11, 13, ("Welder 1", "Crane")),
        ("Cab", 2, None, 5, 8, ("Setters",)),
    )
    return Result([schedule], shop=shop)


@pytest.fixture
def project():
    """Three tasks that share a crew of 2.5, and no machines."""
    jobs = [
        Job(name, [Operation(time=time, needs=[Need(["Crew"], amount)])])
        for name, time, amount in [("Dig", 4, 1.5), ("Fence", 2, 1), ("Pour", 2, 2)]
    ]
    rows = [("Dig", 1, None, 0, 4, ("Crew",)), ("Fence", 1, None, 0, 2, ("Crew",)), ("Pour", 1, None, 4, 6, ("Crew",))]
    return Result([_schedule(6, 0, *rows)], shop=Shop([], jobs, resources=[Resource("Crew", 2.5)]))


@pytest.fixture
def in_a_row():
    """Makes the result of jobs with the given names, one after another on one machine."""

    def make(names, machine="M", time=1, **shop):
        jobs = [Job(name, [Operation({machine: time}, name=name, family=name)]) for name in names]
        rows = [(name, 1, machine, n * time, (n + 1) * time) for n, name in enumerate(names)]
        return Result([_schedule(len(names) * time, 0, *rows)], shop=Shop([machine], jobs, **shop))

    return make
