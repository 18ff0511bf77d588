"""Plans that a planner would follow: the polish of equal plans, the recommended one, and calm replanning."""

from dataclasses import replace
from datetime import datetime, timedelta
from itertools import pairwise

import pytest

import ncsea
from ncsea import Assignment, InputError, Job, Machine, Operation, Result, Schedule, Shop
from ncsea.cli import main

QUICK = {"evaluations": 3000, "seed": 1, "threads": 1}


def waiting(schedule):
    return sum(b.start - a.end for a, b in pairwise(schedule.operations) if a.job == b.job)


def test_a_job_that_is_held_starts_later_instead_of_being_parked():
    shop = Shop(["Saw", "QA"], [Job("Rod", [Operation({"Saw": 3}), Operation({"QA": 1})], due_window=(60, 60))])
    compact, early = (ncsea.solve(shop, timing=timing, **QUICK).schedules[-1] for timing in ("compact", "early"))
    assert [[row.start for row in s.operations] for s in (compact, early)] == [[56, 59], [0, 59]]


def test_a_last_step_does_not_pause_overnight_only_to_end_in_its_window():
    job = Job("Rod", [Operation({"QA": 0.75})], due_window=(18, 42))
    long = Job("Cure", [Operation({"Oven": 30})])
    machines = [Machine("QA", shifts=["Mon-Fri 06:00-14:00"]), "Oven"]
    shop = Shop(machines, [job, long], start=datetime(2027, 3, 1, 6), unit="hour")
    assert ncsea.solve(shop, **QUICK).recommended.operations[0][3:] == (24, 24.75)


def test_changeovers_that_cost_nothing_are_still_avoided():
    colours = ["red", "blue", "green"]
    booth = Machine("Booth", setups={a: {b: 2 for b in colours if b != a} for a in colours})
    jobs = [Job(f"Door {n}", [Operation({"Booth": 1}, family=colours[n % 3])]) for n in range(12)]
    shop = Shop([booth, "Oven"], [*jobs, Job("Cure", [Operation({"Oven": 50})])])
    doors = sorted(ncsea.solve(shop, **QUICK).recommended.operations[:12], key=lambda row: row.start)
    assert sum(a != b for a, b in pairwise(int(row.job.split()[1]) % 3 for row in doors)) == 2


@pytest.mark.parametrize("rules", [(), ("setups", "batches", "routes", "parallel_steps", "transfer_lots")])
def test_polishing_keeps_the_front_and_lessens_the_waiting(rules):
    shop = ncsea.generate(60, seed=2, people=bool(rules), shifts=True, rules=rules)
    compact, early = (ncsea.solve(shop, timing=timing, max_schedules=5, **QUICK) for timing in ("compact", "early"))
    assert (compact.front, ncsea.reference.check_result(shop, compact)) == (early.front, [])
    assert sum(map(waiting, compact.schedules)) < sum(map(waiting, early.schedules))


PRESS = Shop(["Press"], [Job(name, [Operation({"Press": 3})], due_window=(6, 6)) for name in ("Lid", "Cap")])


def test_without_weights_late_work_weighs_first_and_with_them_the_knee_stands():
    result = ncsea.solve(PRESS, **QUICK)
    assert (result.recommended.makespan, result.knee.makespan > 6) == (6, True)
    weighed = ncsea.solve(replace(PRESS, earliness_weight=4, tardiness_weight=1), **QUICK)
    assert weighed.recommended is weighed.knee


def test_the_terminal_shows_a_few_schedules_and_tells_of_lateness_on_purpose(tmp_path, capsys):
    def shown(shop, *flags):
        ncsea.write(shop, path := tmp_path / "shop.json")
        assert main(["solve", str(path), "--evaluations", "2000", "--seed", "1", *flags]) == 0
        out = capsys.readouterr().out
        return sum(
            line.startswith("  ") and line.split()[0].isdigit() for line in out.splitlines()
        ), "on purpose" in out

    far = Shop(["Saw"], [Job("Rod", [Operation({"Saw": 1})], due_window=(40, 40))])
    assert (shown(far), shown(far, "--all")) == ((6, False), (40, False))
    assert (shown(PRESS), shown(PRESS, "--tardiness-weight", "9")) == ((4, True), (1, False))
    hidden = Shop(["Press", "Oven"], [*PRESS.jobs, Job("Cure", [Operation({"Oven": 50})])])
    assert shown(hidden) == (1, True)


def schedule(*rows):
    return Schedule(makespan=max(row[-1] for row in rows), penalty=0, operations=[Assignment(*row) for row in rows])


def test_moves_are_the_fewest_that_turn_the_old_lists_into_the_new():
    old = schedule(*((name, 1, "M", start, start + 1) for start, name in enumerate("ABCDE")))
    new = schedule(
        ("A", 1, "M", 0, 1), ("C", 1, "M", 1, 2), ("D", 1, "M", 3, 4), ("B", 1, "M", 4, 5), ("E", 1, "N", 4, 5)
    )
    shop = Shop(["M", "N"], [Job(name, [Operation({"M": 1, "N": 1})], due_window=(0, 4)) for name in "ABCDE"])
    moves = Result([new], shop=shop, now=1, previous=old).moves()
    assert (moves.machine, moves.order, moves.start) == ((("E", 1),), (("B", 1),), (("C", 1),))
    assert (moves.count, moves.waiting, moves.late) == (2, 4, ("B",))


@pytest.fixture(scope="module")
def breakdown():
    """A generated shop, a poor plan for it, a time, and the shop with its busiest machine down from then."""
    shop = replace(ncsea.generate(120, seed=4), earliness_weight=0, tardiness_weight=1)
    old = ncsea.solve(shop, **QUICK | {"evaluations": 500}).recommended
    now, machines = old.makespan // 5, [row.machine for row in old.operations]
    busiest = max(sorted(set(machines)), key=machines.count)
    down = [replace(m, unavailable=[(now, 2 * now)]) if m.name == busiest else m for m in shop.machines]
    return shop, old, now, replace(shop, machines=down)


def test_with_nothing_changed_nothing_moves_and_better_plans_are_offered(breakdown):
    shop, old, now, _ = breakdown
    result = ncsea.replan(shop, old, now, **QUICK | {"evaluations": 10_000})
    assert (result.recommended, ncsea.reference.check_result(shop, result)) == (old, [])
    assert any(s.makespan <= old.makespan and s.penalty < old.penalty for s in result.schedules)


def test_the_price_of_change_decides_how_much_moves(breakdown):
    _, old, now, today = breakdown
    budget = QUICK | {"evaluations": 20_000}
    free, usual, dear = (ncsea.replan(today, old, now, stability=price, **budget) for price in (0, 1, 10**6))
    assert 0 == dear.moves().count < usual.moves().count <= 0.1 * usual.moves().waiting < free.moves().count
    assert usual.recommended.penalty < dear.recommended.penalty
    assert ncsea.reference.check_result(today, usual) == []
    assert ncsea.replan(today, old, now, **budget | {"threads": 2}).schedules == usual.schedules


@pytest.mark.parametrize("stability", [0, 1])
def test_frozen_work_keeps_its_machine_and_order_in_every_schedule(breakdown, stability):
    _, old, now, today = breakdown
    down = [machine.name for machine in today.machines if machine.unavailable]
    frozen = {row[:2] for row in old.operations if row.start < 2 * now and row.machine not in down}
    result = ncsea.replan(today, old, now, freeze=now, stability=stability, **QUICK)
    moved = {key for s in result.schedules for key in (*result.moves(s).machine, *result.moves(s).order)}
    assert (bool(moved), moved & frozen) == (True, set())


def test_frozen_work_leaves_a_machine_only_if_that_is_down_for_all_the_frozen_time():
    def machine(freeze):
        shop = Shop([Machine("M", unavailable=[(0, 20)]), "N"], [Job("Lid", [Operation({"M": 2, "N": 2})])])
        return ncsea.replan(shop, schedule(("Lid", 1, "M", 1, 3)), 0, freeze=freeze, **QUICK).recommended.operations[0][
            2
        ]

    assert (machine(8), machine(24)) == ("N", "M")


def test_a_deadline_thaws_frozen_work():
    jobs = [Job("Lid", [Operation({"Press": 4})]), Job("Cap", [Operation({"Press": 1})], deadline=2)]
    old = schedule(("Lid", 1, "Press", 0, 4), ("Cap", 1, "Press", 4, 5))
    result = ncsea.replan(Shop(["Press"], jobs, unit="hour"), old, 0, freeze=timedelta(hours=8), **QUICK)
    assert (result.feasible, result.moves().count) == (True, 1)


def test_a_beaten_schedule_must_be_calmer_to_be_offered():
    shop, old = Shop(["M"], [Job("A", [Operation({"M": 1})])]), schedule(("A", 1, "M", 5, 6))
    soon, late = (schedule(("A", 1, "M", start, start + 1)) for start in (1, 7))
    rules = [
        [v.rule for v in ncsea.reference.check_result(shop, Result([soon, other], now=1, previous=old))]
        for other in (old, late)
    ]
    assert rules == [[], ["front"]]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"stability": -1}, "stability: -1 is negative"),
        ({"freeze": "soon"}, "freeze: expected a number"),
        ({"freeze": timedelta(hours=1)}, "freeze: it is a duration, but the shop has no unit"),
        ({"timing": "late"}, "timing: expected 'compact' or 'early'"),
        ({"unlisted": "done"}, "unlisted: expected"),
        ({"actuals": "floor.csv"}, "actuals"),
    ],
)
def test_bad_arguments_are_named(arguments, message):
    with pytest.raises(InputError, match=message):
        ncsea.replan(PRESS, schedule(("Lid", 1, "Press", 0, 3)), 1, **arguments)
