"""What really happened, edited plans, changed routings and a start that moves on."""

import io
import random
from dataclasses import replace
from datetime import date, datetime

import pytest
from plants import LIMITS, PLANT_RULES, random_plant
from samples import stream, written

import ncsea
from ncsea import Actual, Assignment, InputError, Job, Machine, Material, Operation, Route, Schedule, Shop
from ncsea.cli import main

QUICK = {"evaluations": 1000, "seed": 1, "threads": 1}
ROUTING = """job,step,operation,machine,time
Axle,10,saw,Saw,3
Axle,20,turn,Lathe 1|Lathe 2,5
Axle,30,test,Bench,1
Hub,10,saw,Saw,2
Hub,20,turn,Lathe 1|Lathe 2,4
"""
PLAN = """job,step,operation,machine,start,end
Axle,10,saw,Saw,0,3
Axle,20,turn,Lathe 1,3,8
Axle,30,test,Bench,8,9
Hub,10,saw,Saw,3,5
Hub,20,turn,Lathe 2,5,9
"""


def table(text):
    return ncsea.read(stream(text), format="csv")


SHOP = table(ROUTING)


def checked(shop, plan, now, **options):
    """Replans, and checks the result as it is, as JSON and as a plan table."""
    result = ncsea.replan(shop, plan, now, **QUICK | options)
    plan_table = written(result, format="csv", schedule=result.recommended)
    for copy in (result, *(ncsea.read_result(stream(data), shop) for data in (written(result), plan_table))):
        assert [v for v in ncsea.reference.check_result(shop, copy) if result.feasible or not v.soft] == []
        assert copy.recommended == result.recommended
    return result


def replanned(now, actuals=None, shop=SHOP, plan=PLAN, header="job,step,machine,start,end,remaining", **options):
    reports = None if actuals is None else ncsea.read_actuals(stream(f"{header}\n{actuals}\n"), shop, format="csv")
    return checked(shop, ncsea.read_result(stream(plan), shop, format="csv"), now, actuals=reports, **options)


def places(result):
    return {row[:2]: row[2:] for row in result.recommended.operations}


def test_work_that_ends_early_lets_the_rest_move_up():
    found = places(replanned(1, "Axle,10,Saw,0,1,"))
    assert (found["Axle", 1], found["Axle", 3], found["Hub", 2]) == (("Saw", 0, 1), ("Bench", 6, 7), ("Lathe 2", 3, 7))


@pytest.mark.parametrize(("window", "start"), [(None, 2), ((9, 9), 3)])
def test_a_job_that_is_ahead_stays_ahead_unless_it_would_pay_for_it(window, start):
    shop = replace(SHOP, jobs=[replace(SHOP.jobs[0], due_window=window), SHOP.jobs[1]])
    found = places(replanned(2, "Axle,10,Saw,0,2,\nHub,10,Saw,2,,2", shop))
    assert (found["Axle", 2][1], found["Axle", 3][1]) == (start, start + 5)


def test_remaining_work_counts_from_now_and_earlier_steps_are_done():
    result = replanned(6, "Axle,20,Lathe 1,4,,7")
    found = places(result)
    assert (found["Axle", 1], found["Axle", 2], found["Hub", 1][1]) == (("Saw", 0, 3), ("Lathe 1", 4, 13), 6)
    assert "job 'Hub', step 10 and 1 more were to start by now but not reported" in result.notes[0]


def test_unlisted_work_may_be_taken_as_planned():
    found = places(replanned(6, "Axle,20,Lathe 1,4,,7", unlisted="planned"))
    assert (found["Hub", 1], found["Hub", 2]) == (("Saw", 3, 5), ("Lathe 2", 5, 9))


@pytest.mark.parametrize(
    ("actuals", "key", "place", "note"),
    [
        ("Axle,10,Bench,0,2,", ("Axle", 1), ("Bench", 0, 2), "ran on 'Bench', which is not among its machines"),
        ("Axle,20,Lathe 2,3,,", ("Axle", 2), ("Lathe 2", 3, 8), "not on 'Lathe 1' as planned"),
        ("Axle,10,Saw,0,,", ("Axle", 1), ("Saw", 0, 6), "is still running but has had its time"),
        ("Axle,10,,0,4,\nHub,10,,2,5,", ("Hub", 1), ("Saw", 2, 5), "while job 'Axle', step 10 was running there"),
        ("Axle,10,,0,,3\nAxle,20,,1,5,", ("Axle", 3), ("Bench", 9, 10), "began out of order, at 1, before step 10"),
        ("Axle,10,,,,\nAxle,20,,0,5,", ("Axle", 3), ("Bench", 11, 12), "step 10 has not, and is still planned"),
        ("Axle,10,,0,1,\nAxle,10,,2,4,\nAxel,10,,0,1,", ("Axle", 1), ("Saw", 0, 4), "did you mean 'Axle'"),
    ],
)
def test_facts_win_over_the_rules_and_are_noted(actuals, key, place, note):
    result = replanned(6, actuals)
    assert places(result)[key] == place
    assert any(note in text for text in result.notes), result.notes


@pytest.mark.parametrize(
    ("header", "row", "place"),
    [
        ("Order,Op No,Status", "Axle,10,finished", ("Saw", 0, 2)),
        ("job,operation,start,percent complete", "Axle,saw,1,50%", ("Saw", 1, 3.5)),
        ("job,step,start,end,actual start,actual end", "Axle,10,0,3,0.5,1.5", ("Saw", 0.5, 1.5)),
        ("job,step,start,end", "Axle,1,1,2", ("Saw", 1, 2)),
        ("job,step,start,end,status", "Axle,10,0,3,waiting", ("Saw", 2, 5)),
    ],
)
def test_actuals_are_read_as_floors_report_them(header, row, place):
    assert places(replanned(2, row, header=header))["Axle", 1] == place


@pytest.mark.parametrize(
    ("actuals", "message"),
    [
        ("Axle,25,,0,1,", "row 2, column B .*has no step 25; its steps are 10, 20, 30"),
        ("Axle,10,Sow,0,1,", "row 2, column C .*did you mean 'Saw'"),
        ("Axle,10,,2,1,", "row 2, column E .*ends before it starts"),
        ("Axle,10,,7,,", "job 'Axle', step 10, start: 7 is after now, 6"),
        ("Axle,10,,0,,-1", "row 2, column F"),
        ("Axel,10,,0,1,", "unknown job 'Axel'"),
    ],
)
def test_bad_actuals_are_named(actuals, message):
    with pytest.raises(InputError, match=message):
        replanned(6, actuals)


def test_the_checker_holds_a_schedule_to_the_actuals():
    result = replanned(6, "Axle,20,Lathe 1,4,,7")
    for changed, rule in (({"remaining": 6}, "end"), ({"start": 3.5}, "history")):
        actuals = [replace(actual, **changed) if actual.step == 2 else actual for actual in result.actuals]
        assert rule in [v.rule for v in ncsea.reference.check_result(SHOP, replace(result, actuals=actuals))]


def test_facts_stay_facts_in_the_next_replanning():
    first = replanned(4, "Axle,10,Saw,0,1,\nAxle,20,Lathe 1,1,,1")
    down = replace(SHOP, machines=[replace(m, unavailable=[(4.5, 7)] * (m.name == "Lathe 1")) for m in SHOP.machines])
    as_table = ncsea.read_result(stream(written(first, format="csv", schedule=first.recommended)), SHOP)
    for plan in (first.recommended, ncsea.read_result(stream(written(first))).recommended, as_table):
        found = places(checked(down, plan, 4.5))
        assert (found["Axle", 1], found["Axle", 2]) == (("Saw", 0, 1), ("Lathe 1", 1, 7.5))
    assert places(checked(SHOP, first.recommended, 6, actuals=[]))["Axle", 1] == ("Saw", 0, 1)


def test_an_overrun_shifts_the_running_work():
    found = places(replanned(4, shop=table(ROUTING.replace("Saw,3", "Saw,3.5"))))
    assert (found["Axle", 2], found["Hub", 1]) == (("Lathe 1", 3.5, 8.5), ("Saw", 3.5, 5.5))


def test_an_end_that_was_put_later_by_hand_stays():
    result = replanned(4, plan=PLAN.replace("Lathe 1,3,8", "Lathe 1,3,12"))
    assert (places(result)["Axle", 2], places(result)["Axle", 3]) == (("Lathe 1", 3, 12), ("Bench", 12, 13))
    assert "step 20 ends at 12, as the plan says" in result.notes[0]


def test_an_edit_of_future_work_that_cannot_hold_is_noted():
    result = replanned(1, plan=PLAN.replace("Lathe 1,3,8", "Bench,3,8").replace("Lathe 2,5,9", "Lathe 2,5,14"))
    assert [note[:42] for note in result.notes] == [
        "job 'Axle', step 20 is planned on 'Bench',",
        "job 'Hub', step 20 is planned to end at 14",
    ]


def plans():
    """One plan of SHOP as a table, as a table by positions, as a schedule and as JSON."""
    followed = replanned(0)
    by_position = PLAN.replace(",10,", ",1,").replace(",20,", ",2,").replace(",30,", ",3,")
    yield from (lambda shop, text=text: ncsea.read_result(stream(text), shop) for text in (PLAN, by_position))
    yield lambda shop: followed.recommended
    yield lambda shop: ncsea.read_result(stream(written(followed)), shop).recommended


@pytest.mark.parametrize("form", range(4))
def test_finished_steps_may_leave_and_rework_may_be_added(form):
    plan = list(plans())[form]
    shorter = table(ROUTING.replace("Axle,10,saw,Saw,3\n", ""))
    result = checked(shorter, plan(shorter), 4)
    assert (places(result)["Axle", 1], result.changes(result.recommended)) == (("Lathe 1", 3, 8), [])
    longer = table(ROUTING.replace("Axle,30", "Axle,25,rework,Lathe 1,2\nAxle,30"))
    result = checked(longer, plan(longer), 4)
    assert [change[:3] for change in result.changes(result.recommended)] == [("Axle", 3, "added"), ("Axle", 4, "start")]


def dated(day):
    mill = Machine("Mill", shifts=["Mon-Fri 06:00-14:00"])
    steps = [Operation({"Mill": time}, takes={"Bar": 1}) for time in (4, 6, 5)]
    bars = Material("Bar", 3 if day == 1 else 1)
    return Shop([mill], [Job("Pin", steps)], materials=[bars], start=datetime(2027, 3, day, 6), unit="hour")


@pytest.mark.parametrize("kind", ["json", "csv"])
def test_the_start_may_move_on(kind, tmp_path, capsys):
    files = [str(tmp_path / name) for name in ("today.json", f"plan.{kind}", "new.json", "new.html")]
    ncsea.write(dated(2), files[0])
    ncsea.write(ncsea.solve(dated(1), **QUICK), files[1])
    flags = ["--now", "2027-03-02 07:00", "--evaluations", "100", "-o", files[2], "--report", files[3]]
    assert (main(["replan", *files[:2], *flags]), main(["check", files[0], files[2]])) == (0, 0)
    assert "changes nothing" in capsys.readouterr().out
    assert [row[3:] for row in ncsea.read_result(files[2]).recommended.operations] == [(-24, -20), (-20, 2), (2, 7)]


def test_work_off_shift_is_noted_and_a_day_alone_takes_the_planned_time():
    shop = dated(1)
    actuals = [Actual("Pin", 1, start=date(2027, 3, 1), end=date(2027, 3, 1)), Actual("Pin", 2, start=4, end=10)]
    result = checked(shop, ncsea.solve(shop, **QUICK), 24, actuals=actuals)
    assert [row[3:] for row in result.recommended.operations] == [(0, 4), (4, 10), (24, 29)]
    assert result.notes == ("job 'Pin', step 2 ended at 2027-03-01 16:00, when 'Mill' was off shift or down",)


def test_a_job_that_has_begun_keeps_its_route():
    routes = [Route("slow", [Operation({"Saw": 2}), Operation({"Mill": 9})]), Route("fast", [Operation({"Laser": 1})])]
    shop = Shop(["Saw", "Mill", "Laser"], [Job("Lid", routes=routes)])
    rows = [Assignment("Lid", 1, "Saw", 1, 3, route="slow"), Assignment("Lid", 2, "Mill", 3, 12, route="slow")]
    old = Schedule(makespan=12, penalty=0, operations=rows)
    assert checked(shop, old, 2).front == [(12, 0)]
    assert checked(shop, old, 1).front[0] == (2, 0)
    assert checked(shop, old, 2, actuals=[Actual("Lid", 1, "Laser", 0, 1)]).front == [(1, 0)]


@pytest.mark.parametrize("seed", range(30))
def test_any_plant_is_replanned_validly(seed):
    rng = random.Random(seed)
    shop = random_plant(rng, PLANT_RULES - LIMITS if seed % 3 else PLANT_RULES)
    solved = ncsea.solve(shop, **QUICK | {"evaluations": 300})
    old = solved.recommended
    now = rng.choice([row.start for row in old.operations]) + rng.choice([0, 0.5])
    if solved.feasible:
        result = checked(shop, old, now, evaluations=300)
        assert result.changes(result.recommended) == []
    machines = [replace(m, unavailable=[*m.unavailable, (now, now + 3)]) for m in shop.machines[:1]]
    today = replace(shop, machines=[*machines, *shop.machines[1:]])
    checked(today, old, now + rng.choice([0, 2]), evaluations=300, freeze=rng.choice([0, 4]))
    begun = [row for row in old.operations if row.start < now and rng.random() < 0.8]
    actuals = [
        Actual(*row[:4], *rng.choice([(None,), (max(row.start, min(now, row.end - 0.5)),)]), route=row.route)
        for row in begun
    ]
    actuals = [replace(a, remaining=2) if a.end is None and rng.random() < 0.5 else a for a in actuals]
    checked(today, old, now, actuals=actuals, unlisted=rng.choice(["waiting", "planned"]), evaluations=300)


def test_a_plan_workbook_can_carry_its_own_actuals():
    import openpyxl

    book = openpyxl.load_workbook(stream(written(replanned(0), format="xlsx")))
    for row in (("job", "step", "start", "end"), ("Hub", 10, 0, 2)):
        (book["Actuals"] if "Actuals" in book else book.create_sheet("Actuals")).append(row)
    book.save(saved := io.BytesIO())
    assert ncsea.read_actuals(stream(saved.getvalue()), SHOP) == [Actual("Hub", 1, None, 0, 2)]
