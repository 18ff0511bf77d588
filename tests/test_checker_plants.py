"""The checker under the rules of a whole plant: a plan that keeps each rule, and one that breaks it alone."""

from dataclasses import replace
from datetime import datetime

import pytest
from hypothesis import given
from hypothesis import strategies as st
from plants import LIMITS, PLANT_RULES
from strategies import plants, plants_with_keys

import ncsea
from ncsea import Assignment, Job, Link, Machine, Material, Need, Pin, Resource, Route, Schedule, Shop, reference
from ncsea import Operation as Op

MONDAY = {"start": datetime(2026, 3, 2), "unit": "hour"}
SETTER = Need(["R"], during="setup")


def shop(*jobs, machines=("M", "N"), resources=("R", "S"), **more):
    """Jobs are named A, B and so on."""
    listed = [job if isinstance(job, Job) else Job(name, job) for name, job in zip("ABC", jobs, strict=False)]
    return Shop(machines, listed, resources=resources, **more)


def rows(text):
    """Each is job and step, machine ('-' for none), start, end, and perhaps resources and '@route'."""
    for row in text.split(";"):
        name, machine, start, end, *more = row.split()
        route = more.pop()[1:] if more and more[-1][0] == "@" else None
        yield Assignment(
            name[0], int(name[1]), machine.strip("-") or None, float(start), float(end), tuple(more), route
        )


def found(plant, text):
    """What the checker says of a plan whose figures are true."""
    score = reference.measure(plant, list(rows(text)))
    plan = Schedule(
        makespan=score.makespan, penalty=score.penalty, feasible=score.feasible, operations=list(rows(text))
    )
    return reference.check(plant, plan)


ROUTED = Job("A", routes=[Route("x", [Op({"M": 1}), Op({"M": 1})]), Route("y", [Op({"N": 1}), Op({"N": 1})], cost=4)])
PAIR = [Op({"M": 2}, needs=["R"])], [Op({"N": 2}, needs=["R"])]
# For each: the rule, a shop, a plan that only just keeps the rule, and one that breaks it.
CASES = {
    "a person does one thing": ("capacity", shop(*PAIR), "A1 M 0 2 R; B1 N 2 4 R", "A1 M 0 2 R; B1 N 1.5 3.5 R"),
    "a capacity changes": (
        "capacity",
        shop(*PAIR, resources=[Resource("R", 2, capacities=[(2, 4, 1)])]),
        "A1 M 0 2 R; B1 N 0 2 R",
        "A1 M 1 3 R; B1 N 1 3 R",
    ),
    "paused work keeps what it holds": (
        "capacity",
        shop(*PAIR, machines=[Machine("M", unavailable=[(1, 4)]), "N"]),
        "A1 M 0 5 R; B1 N 5 7 R",
        "A1 M 0 5 R; B1 N 1 3 R",
    ),
    "two needs add up": (
        "capacity",
        shop([Op({"M": 1}, needs=[Need(["R", "S"])] * 2)]),
        "A1 M 0 1 R S",
        "A1 M 0 1 R R",
    ),
    "a setter is free after the setup": (
        "capacity",
        shop([Op({"M": 5}, setup=2, needs=[SETTER])], [Op({"N": 1}, setup={"N": 1}, needs=[SETTER])]),
        "A1 M 0 7 R; B1 N 2 4 R",
        "A1 M 0 7 R; B1 N 1 3 R",
    ),
    "too few for one need": (
        "shortfall",
        shop([Op(time=2, needs=[Need(["R"], 2)])], resources=[Resource("R", 2, capacities=[(2, 4, 1)])]),
        "A1 - 0 2 R",
        "A1 - 1 3 R",
    ),
    "past the last window": (
        "shortfall",
        shop(PAIR[0], resources=[Resource("R", 0, capacities=[(1, 2, 1), (4, 5, 1)])]),
        "A1 M 1 5 R",
        "A1 M 4 6 R",
    ),
    "a skill": ("needs", shop(PAIR[0]), "A1 M 0 2 R", "A1 M 0 2 S"),
    "a need is met": ("needs", shop(PAIR[0]), "A1 M 0 2 R", "A1 M 0 2"),
    "no machine": ("machine", shop([Op(time=1)]), "A1 - 0 1", "A1 M 0 1"),
    "a person's break": (
        "calendar",
        shop(PAIR[0], resources=[Resource("R", unavailable=[(1, 3)])]),
        "A1 M 0 4 R",
        "A1 M 2 5 R",
    ),
    "shifts that never meet": (
        "calendar",
        shop(
            [Op({"M": 1}, needs=[Need(["R", "S"])])],
            machines=[Machine("M", shifts=["Mon 0-8"])],
            resources=[Resource("R", shifts=["Tue 0-8"]), "S"],
            **MONDAY,
        ),
        "A1 M 0 1 S",
        "A1 M 0 1 R",
    ),
    "overtime": (
        "end",
        shop(
            [Op({"M": 4})],
            machines=[Machine("M", shifts=["daily 0-2"], overtime=[(2, 5)], unavailable=[(3, 4)])],
            **MONDAY,
        ),
        "A1 M 0 5",
        "A1 M 0 4",
    ),
    "unattended work starts on shift": (
        "calendar",
        shop([Op({"M": 9}, unattended=True)], machines=[Machine("M", shifts=["daily 0-2"])], **MONDAY),
        "A1 M 1 10",
        "A1 M 2 11",
    ),
    "setup and work in one piece": (
        "pausable",
        shop([Op({"M": 2}, setup=1, pausable=False)], machines=[Machine("M", unavailable=[(3, 4)])]),
        "A1 M 0 3",
        "A1 M 2 6",
    ),
    "parallel steps": (
        "order",
        shop([Op({"M": 3}), Op({"N": 1}, follows=[]), Op(time=1, follows=[1, 2])]),
        "A1 M 0 3; A2 N 0 1; A3 - 3 4",
        "A1 M 0 3; A2 N 0 1; A3 - 2 3",
    ),
    "a link": (
        "after",
        shop([Op({"M": 1}), Op({"M": 5})], [Op({"N": 1}, after=[Link("A", 1, 2)])]),
        "A1 M 0 1; A2 M 1 6; B1 N 3 4",
        "A1 M 0 1; A2 M 1 6; B1 N 2 3",
    ),
    "a job ends with its last end": (
        "after",
        shop([Op({"M": 5}), Op({"N": 1}, follows=[])], [Op({"N": 1}, after=["A"])]),
        "A1 M 0 5; A2 N 0 1; B1 N 5 6",
        "A1 M 0 5; A2 N 0 1; B1 N 4 5",
    ),
    "a step's release": ("release", shop([Op({"M": 1}, release=2)]), "A1 M 2 3", "A1 M 1 2"),
    "a step's deadline": ("deadline", shop([Op({"M": 1}, deadline=2)]), "A1 M 1 2", "A1 M 2 3"),
    "a pinned start": ("pin", shop([Op(time=1, pin=Pin(start=2))]), "A1 - 2 3", "A1 - 1 2"),
    "a longest lag": (
        "max_lag",
        shop([Op({"M": 1}, max_lag=1), Op({"N": 1})]),
        "A1 M 0 1; A2 N 2 3",
        "A1 M 0 1; A2 N 3 4",
    ),
    "parts may swap machines": (
        "blocking",
        shop([Op({"M": 1}, blocking=True), Op({"N": 1})], [Op({"N": 2}, blocking=True), Op({"M": 1})]),
        "A1 M 0 1; A2 N 2 3; B1 N 0 2; B2 M 2 3",
        "A1 M 0 1; A2 N 3 4; B1 N 0 2; B2 M 2 3",
    ),
    "a first lot": (
        "order",
        shop([Op({"M": 7}, transfer_lots=3), Op({"N": 9})]),
        "A1 M 0 7; A2 N 3 12",
        "A1 M 0 7; A2 N 2.5 11.5",
    ),
    "a last lot": (
        "lots",
        shop([Op({"M": 9}, transfer_lots=3), Op({"N": 4})]),
        "A1 M 0 9; A2 N 7 11",
        "A1 M 0 9; A2 N 6 10",
    ),
    "a batch's size": (
        "batch",
        shop([Op({"M": 1})], [Op({"M": 3})], [Op({"M": 3}, size=0.5)], machines=[Machine("M", batch=2)]),
        "A1 M 0 3; B1 M 0 3; C1 M 3 6",
        "A1 M 0 3; B1 M 0 3; C1 M 0 3",
    ),
    "a batch's family": (
        "batch",
        shop([Op({"M": 1}, family="a")], [Op({"M": 1})], machines=[Machine("M", batch=2)]),
        "A1 M 0 1; B1 M 1 2",
        "A1 M 0 1; B1 M 0 1",
    ),
    "a batch's longest setup and time": (
        "end",
        shop([Op({"M": 1}, setup=2)], [Op({"M": 3})], machines=[Machine("M", batch=2)]),
        "A1 M 0 5; B1 M 0 5",
        "A1 M 0 3; B1 M 0 3",
    ),
    "an initial family": (
        "changeover",
        shop([Op({"M": 1}, family="b")], machines=[Machine("M", setups={"a": {"b": 2}}, initial_family="a")]),
        "A1 M 2 3",
        "A1 M 1 2",
    ),
    "a forbidden succession": (
        "forbidden",
        shop(
            [Op({"M": 1}, family="a")], [Op({"M": 1}, family="b")], machines=[Machine("M", setups={"a": {"b": None}})]
        ),
        "A1 M 1 2; B1 M 0 1",
        "A1 M 0 1; B1 M 5 6",
    ),
    "work of no length goes in the order that is allowed": (
        "forbidden",
        shop(
            [Op({"M": 0}, family="a")], [Op({"M": 0}, family="b")], machines=[Machine("M", setups={"a": {"b": None}})]
        ),
        "A1 M 0 0; B1 M 0 0",
        "A1 M 0 0; B1 M 1 1",
    ),
    "transport": (
        "transport",
        shop([Op({"M": 1}, lag=1), Op({"N": 1})], transport={"M": {"N": 2}}),
        "A1 M 0 1; A2 N 4 5",
        "A1 M 0 1; A2 N 3 4",
    ),
    "no way": (
        "no_way",
        shop([Op({"M": 1}), Op({"M": 1, "N": 1})], transport={"M": {"N": None}}),
        "A1 M 0 1; A2 M 1 2",
        "A1 M 0 1; A2 N 1 2",
    ),
    "the same machine": (
        "same_machine",
        shop([Op({"M": 1}), Op({"M": 1, "N": 1}, same_machine_as=1)]),
        "A1 M 0 1; A2 M 1 2",
        "A1 M 0 1; A2 N 1 2",
    ),
    "the same mould": (
        "same_resource",
        shop([Op(time=1, needs=[Need(["R", "S"])]), Op(time=1, needs=[Need(["R", "S"], same_as=1)])]),
        "A1 - 0 1 S; A2 - 1 2 S",
        "A1 - 0 1 S; A2 - 1 2 R",
    ),
    "stock": (
        "stock",
        shop(
            [Op({"M": 2}, makes={"P": 1})],
            [Op({"N": 1}, takes={"P": 2.5})],
            materials=[Material("P", 0.5, deliveries=[(1, 1)])],
        ),
        "A1 M 0 2; B1 N 2 3",
        "A1 M 0 2; B1 N 1 2",
    ),
    "one route": ("route", shop(ROUTED), "A1 N 0 1 @y; A2 N 1 2 @y", "A1 N 0 1 @y; A2 N 1 2 @y; A1 M 0 1 @x"),
}


@pytest.mark.parametrize(("rule", "plant", "kept", "broken"), CASES.values(), ids=CASES)
def test_a_plan_that_breaks_one_rule_is_told_so(rule, plant, kept, broken):
    assert found(plant, kept) == []
    violations = found(plant, broken)
    assert {violation.rule for violation in violations} == {rule}
    assert reference.measure(plant, list(rows(broken))).feasible != violations[0].soft


def test_the_penalty_has_every_cost():
    oven = Machine("M", batch=2, cost=0.5, setups={"a": {"b": 2}}, initial_family="a")
    late = Job("B", [Op({"M": 3}, family="b", setup=1), Op(time=1)], due_window=(0, 5), flow_weight=10)
    plant = shop(ROUTED, late, [Op({"M": 2}, family="b")], machines=[oven, "N"])
    plant = replace(plant, late_job_weight=100, completion_weight=0.01, changeover_weight=1000)
    plan = list(rows("A1 N 0 1 @y; A2 N 1 2 @y; B1 M 2 6; B2 - 7 8; C1 M 2 6"))
    tardiness, late_job, flow, completion, machine, changeover, route = 0.6, 100, 60, 0.16, 2, 2000, 4
    total = tardiness + late_job + flow + completion + machine + changeover + route
    assert reference.measure(plant, plan) == (8, pytest.approx(total), 0)


@given(plants_with_keys(rules=PLANT_RULES - LIMITS - {"batch", "lots"}, max_rows=1, zeros=False), st.data())
def test_no_operation_of_a_decoded_plant_can_start_sooner(case, data):
    plant, keys = case
    plan = reference.decode(plant, keys[0])
    moved = list(plan.operations)
    k = data.draw(st.integers(0, len(moved) - 1))
    moved[k] = moved[k]._replace(start=moved[k].start - 1 / 64)
    before, after = (
        {(v.rule, v.job, v.step) for v in reference.check(plant, replace(plan, operations=o))}
        for o in (plan.operations, moved)
    )
    new = {rule for rule, _, _ in after - before} - {"end", "makespan", "penalty", "feasible"}
    assert new or not plan.feasible


@pytest.mark.parametrize("algorithm", ["memetic", "nsga2"])
@given(plant=plants(), objective=st.sampled_from(["both", "makespan", "penalty"]))
def test_whatever_is_solved_passes_the_checker_with_its_figures(algorithm, plant, objective):
    budget = 1000 if algorithm == "memetic" else 200
    result = ncsea.solve(plant, algorithm=algorithm, objective=objective, evaluations=budget, seed=1, threads=1)
    assert [str(violation) for violation in reference.check_result(plant, result) if not violation.soft] == []
