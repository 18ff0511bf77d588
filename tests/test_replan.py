from dataclasses import replace
from datetime import date, datetime

import pytest
from samples import plain_demo

import ncsea
from ncsea import Assignment, InputError, Job, Machine, Operation, Pin, Result, Schedule, Shop

QUICK = {"evaluations": 3000, "seed": 1, "threads": 1}


def job(name, *steps, **fields):
    return Job(name, [s if isinstance(s, Operation) else Operation(s) for s in steps], **fields)


def plan(*rows):
    return Schedule(makespan=max(row[-1] for row in rows), penalty=0, operations=[Assignment(*r) for r in rows])


def replanned(shop, old, now, **options):
    result = ncsea.replan(shop, old, now, **QUICK | options)
    if result.feasible:
        assert ncsea.reference.check_result(shop, result) == []
    return result


def places(result):
    """Machine, start and end by job and step, in the shortest schedule."""
    return {a[:2]: a[2:] for a in result.schedules[0].operations}


def down(name, begin, end, **fields):
    return Machine(name, unavailable=[(begin, end)], **fields)


def test_the_past_stays_and_nothing_else_starts_before_now():
    shop = Shop(["M", "N"], [job("A", {"M": 4, "N": 1}, {"N": 2}), job("Rush", {"N": 1})])
    result = replanned(shop, plan(("A", 1, "M", 1, 5), ("A", 2, "N", 5, 7)), 2.5)
    assert places(result) == {("A", 1): ("M", 1, 5), ("A", 2): ("N", 5, 7), ("Rush", 1): ("N", 2.5, 3.5)}
    assert (result.now, result.notes) == (2.5, ())
    assert [(c.job, c.kind) for c in result.changes()] == [("Rush", "added")]


def test_work_that_starts_exactly_now_is_free_to_move():
    shop = Shop(["M", "N"], [job("A", {"M": 9, "N": 1})])
    assert places(replanned(shop, plan(("A", 1, "M", 2, 11)), 2)) == {("A", 1): ("N", 2, 3)}


def test_a_running_operation_pauses_over_a_breakdown():
    shop = Shop([down("M", 3, 10), "N"], [job("A", {"M": 5, "N": 1}, {"N": 1})])
    result = replanned(shop, plan(("A", 1, "M", 0, 5), ("A", 2, "N", 5, 6)), 3)
    assert places(result) == {("A", 1): ("M", 0, 12), ("A", 2): ("N", 12, 13)}
    assert [change.kind for change in result.changes()] == ["end", "start"]


@pytest.mark.parametrize("now", [2, 3, 4, 7])
def test_an_unpausable_one_is_done_again_and_the_user_is_told(now):
    shop = Shop([down("M", 3, 20), "N"], [job("A", Operation({"M": 5, "N": 6}, pausable=False))])
    result = replanned(shop, plan(("A", 1, "M", 0, 5)), now)
    assert places(result) == {("A", 1): ("N", now, now + 6)}
    assert result.notes == (
        "job 'A', step 1 is done again: it started at 0 on 'M', which stops before it ends, and it is not pausable",
    )
    assert [change.kind for change in result.changes()] == ["redone"]


def test_what_an_overrun_kept_from_starting_is_planned_again():
    shop = Shop(["M", "N"], [job("A", {"M": 8}, {"N": 1}), job("B", {"M": 2}), job("C", {"N": 1})])
    old = plan(("A", 1, "M", 0, 5), ("A", 2, "N", 5, 6), ("B", 1, "M", 5, 7), ("C", 1, "N", 6, 7))
    result = replanned(shop, old, 7)
    assert [a.start for a in result.knee.operations] == [0, 8, 8, 6]
    assert [note.rpartition(", when ")[2] for note in result.notes] == [
        "its job was not ready",
        "'M' was still busy",
    ]


def test_work_cannot_have_started_on_a_machine_that_was_down():
    result = replanned(Shop([down("M", 1, 6)], [job("A", {"M": 2})]), plan(("A", 1, "M", 2, 4)), 5)
    assert places(result) == {("A", 1): ("M", 6, 8)}
    assert "when 'M' was not working" in result.notes[0]


def test_a_shorter_duration_frees_the_machine_but_not_before_now():
    shop = Shop(["M"], [job("A", {"M": 1}), job("B", {"M": 2})])
    result = replanned(shop, plan(("A", 1, "M", 0, 5), ("B", 1, "M", 5, 7)), 3)
    assert places(result) == {("A", 1): ("M", 0, 1), ("B", 1): ("M", 3, 5)}


def test_lags_and_assemblies_reach_across_now():
    jobs = [
        job("A", Operation({"M": 1}, lag=6), {"M": 1}),
        job("B", {"N": 5}),
        job("C", {"O": 1}, after=["B"]),
    ]
    old = plan(("A", 1, "M", 0, 1), ("A", 2, "M", 20, 21), ("B", 1, "N", 0, 5), ("C", 1, "O", 30, 31))
    shop = Shop(["M", "N", "O"], [*jobs[:2], replace(jobs[2], due_window=(0, 0))])
    found = places(replanned(shop, old, 2))
    assert (found["A", 2], found["C", 1]) == (("M", 7, 8), ("O", 5, 6))


def test_finished_jobs_keep_their_penalty():
    shop = Shop(["M"], [job("A", {"M": 2}, due_window=(7, 7)), job("B", {"M": 1})])
    assert replanned(shop, plan(("A", 1, "M", 0, 2), ("B", 1, "M", 9, 10)), 4).front == [(5, 4)]


def coloured(name, family, time=2, **fields):
    return job(name, Operation({"M": time}, family=family, **fields))


def test_a_machine_remembers_its_last_family():
    shop = Shop([Machine("M", setups={"red": {"white": 5}})], [coloured("A", "red"), coloured("B", "white")])
    assert places(replanned(shop, plan(("A", 1, "M", 0, 2)), 3))["B", 1] == ("M", 7, 9)


def test_cancelled_work_stops_now_and_leaves_its_family():
    machine = Machine("M", setups={"red": {"white": 5}})
    before = Shop([machine], [coloured("A", "red", 10), coloured("B", "white")])
    shop, old = replace(before, jobs=before.jobs[1:]), plan(("A", 1, "M", 0, 10), ("B", 1, "M", 15, 17))
    for result in (replanned(shop, old, 3, old_shop=before), replanned(shop, Result([old], shop=before), 3)):
        assert places(result) == {("B", 1): ("M", 8, 10)}
        assert [(c.job, c.kind) for c in result.changes()] == [("B", "start"), ("A", "cancelled")]


def test_interrupted_work_leaves_its_family():
    machine = down("M", 1, 4, setups={"red": {"white": 5}, "white": {"red": 0}})
    shop = Shop([machine], [coloured("A", "red", pausable=False), coloured("B", "white")])
    assert replanned(shop, plan(("A", 1, "M", 0, 2), ("B", 1, "M", 7, 9)), 1).front == [(13, 0)]


def test_cancelling_a_job_does_not_undo_the_finished_work_around_it():
    jobs = [coloured("A", "red"), coloured("B", "white"), coloured("C", "white")]
    shop = Shop([Machine("M", setups={"red": {"white": 9}})], jobs)
    old = plan(("A", 1, "M", 0, 2), ("Gone", 1, "M", 2, 3), ("B", 1, "M", 3, 5), ("C", 1, "M", 8, 10))
    first = replanned(shop, old, 6)
    assert [a.start for a in first.knee.operations] == [0, 3, 6]
    assert replanned(shop, first, 7).changes() == []


def test_work_on_a_removed_machine_moves_unless_it_is_finished():
    shop, old = Shop(["N"], [job("A", {"N": 3})]), plan(("A", 1, "M", 0, 5))
    result = replanned(shop, old, 2)
    assert places(result) == {("A", 1): ("N", 2, 5)}
    assert "is done again: it started at 0 on 'M', where it can no longer run" in result.notes[0]
    with pytest.raises(InputError, match=r"job 'A', step 1: it was done on 'M'.*make it unavailable"):
        ncsea.replan(shop, old, 5)


def test_a_finished_plan_needs_no_search():
    result = replanned(Shop(["M"], [job("A", {"M": 2})]), plan(("A", 1, "M", 1, 3)), 100)
    assert (result.front, result.proven, result.run.evaluations, result.changes()) == ([(3, 0)], True, 0, [])


def test_a_deadline_that_was_missed_in_the_past_stays_missed():
    shop = Shop(["M"], [job("A", {"M": 4}, deadline=3), job("B", {"M": 1})])
    result = replanned(shop, plan(("A", 1, "M", 0, 4), ("B", 1, "M", 9, 10)), 5, stability=0)
    assert (result.feasible, result.proven, result.front) == (False, False, [(6, 0)])
    assert "job 'A' misses its deadline 3 by 1" in result.notes[0]


def test_pins_fix_a_machine_or_a_machine_and_a_start():
    shop = Shop(["M", "N"], [job("A", {"M": 1, "N": 4}), job("B", {"M": 1, "N": 1})])
    old = plan(("A", 1, "M", 2, 3), ("B", 1, "N", 2, 3))
    result = replanned(shop, old, 1, pins={("A", 1): "N", ("B", 1): Pin("M", 8)})
    found = places(result)
    assert (found["A", 1][0], found["B", 1]) == ("N", ("M", 8, 9))
    assert result.shop.jobs[1].operations[0].pin == Pin("M", 8)


def test_a_pin_before_now_is_impossible():
    shop = Shop(["M"], [job("A", {"M": 1})])
    result = replanned(shop, plan(("A", 1, "M", 9, 10)), 5, pins={("A", 1): Pin("M", 4)})
    assert not result.feasible
    assert result.notes[0] == "impossible: job 'A', step 1 is pinned to 'M' at 4, but cannot start before 5"


def test_now_may_be_a_date_and_notes_then_show_dates():
    machine = down("M", 3, 4, shifts=["Mon-Fri 06:00-14:00"])
    jobs = [job("A", Operation({"M": 4}, pausable=False))]
    shop, old = Shop([machine], jobs, start=datetime(2027, 3, 5, 6), unit="hour"), plan(("A", 1, "M", 0, 4))
    result = replanned(shop, old, datetime(2027, 3, 5, 10, 20))
    assert (result.now, places(result)["A", 1]) == (13 / 3, ("M", 72, 76))
    assert "it started at 2027-03-05 06:00 on 'M'" in result.notes[0]
    assert replanned(shop, old, date(2027, 3, 1)).now == 0


def test_shifts_are_followed_however_late_it_is():
    shop = Shop([Machine("M", shifts=["Mon 06:00-14:00"])], [job("A", {"M": 1})], start=date(2027, 3, 1), unit="hour")
    assert places(replanned(shop, plan(("A", 1, "M", 10**6, 10**6 + 1)), 168 * 900))["A", 1][1] == 168 * 900 + 6


def test_a_clock_reading_is_rounded_up():
    result = replanned(Shop(["M"], [job("A", {"M": 1})]), plan(("A", 1, "M", 9, 10)), 2**0.5, stability=0)
    assert (result.now, result.front) == (1.415, [(2.415, 0)])


def test_among_equal_plans_the_old_one_stays():
    machines = ["M", "N", "O"]
    shop = Shop(machines, [job(f"J{j}", dict.fromkeys(machines, 2)) for j in range(12)])
    old = plan(*((f"J{5 * k % 12}", 1, machines[k % 3], 2 * (k // 3), 2 * (k // 3) + 2) for k in range(12)))
    for seed in range(3):
        assert replanned(shop, old, 1, seed=seed).changes() == []


def test_replanning_never_loses_to_an_old_plan_that_still_holds():
    shop = plain_demo()
    old = ncsea.solve(shop, **QUICK | {"evaluations": 100_000}).knee
    result = replanned(shop, old, old.makespan // 4, evaluations=100, seed=2)
    assert any(m <= old.makespan and p <= old.penalty for m, p in result.front)


def test_a_callback_receives_whole_replanned_results():
    shop, seen = plain_demo(), []
    old = ncsea.solve(shop, **QUICK).knee
    replanned(shop, old, old.makespan // 2, callback=seen.append)
    assert (seen[-1].now, seen[-1].previous) == (old.makespan // 2, old)
    assert ncsea.reference.check_result(shop, seen[-1]) == []


SHOP = Shop(["M", "N"], [job("Boom", {"M": 2, "N": 2}, {"M": 1})])
OLD = plan(("Boom", 1, "M", 0, 2), ("Boom", 2, "M", 2, 3))


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"shop": "shop.json"}, "shop: expected a Shop"),
        ({"old_shop": 1}, "old_shop: expected a Shop"),
        ({"plan": [1]}, "plan: expected a Schedule or a Result"),
        ({"plan": plan(("Other", 1, "M", 0, 1))}, "a plan of another shop"),
        ({"plan": plan(*[("Boom", 1, "M", 0, 2)] * 2)}, "plan, job 'Boom', step 1: it is placed twice"),
        ({"plan": plan(("Boom", 1, "M", float("nan"), 2))}, "step 1: start: expected a number"),
        ({"now": -1}, "now: -1 is negative"),
        ({"now": "noon"}, "now: expected a number"),
        ({"now": float("inf")}, "now: inf is beyond"),
        ({"now": date(2027, 1, 1)}, "the shop has no start"),
        ({"pins": [1]}, "pins: expected a mapping"),
        ({"pins": {"Boom": "M"}}, "a job's name and a step"),
        ({"pins": {("Bom", 1): "M"}}, "did you mean 'Boom'"),
        ({"pins": {("Boom", 3): "M"}}, "pins, job 'Boom', step: 3"),
        ({"pins": {("Boom", 2): "N"}}, "step 2, pin: machine 'N' is not among"),
        ({"pins": {("Boom", 1): "N"}}, "it started at 0 on 'M'"),
        ({"now": 9, "algorithm": "best"}, "unknown algorithm"),
    ],
)
def test_bad_arguments_are_named(arguments, message):
    with pytest.raises(InputError, match=message):
        ncsea.replan(**{"shop": SHOP, "plan": OLD, "now": 1} | arguments)


def test_a_warm_start_is_never_lost():
    shop = plain_demo()
    good = ncsea.solve(shop, **QUICK | {"evaluations": 100_000})
    for given, kept in ((good, good.front), (good.knee, [(good.knee.makespan, good.knee.penalty)])):
        warm = ncsea.solve(shop, warm_start=given, evaluations=100, seed=2, max_schedules=1000)
        assert all(any(m <= makespan and p <= penalty for m, p in warm.front) for makespan, penalty in kept)


def test_a_warm_start_may_be_partial_and_invalid():
    odd = plan(("Boom", 2, "N", 0, 1), ("Gone", 1, "Lathe", 0, 1))
    assert ncsea.solve(SHOP, warm_start=[odd, OLD], **QUICK).front == [(3, 0)]


@pytest.mark.parametrize("given", ["plan.json", 3, [3], plan(("Other", 1, "M", 0, 1))])
def test_a_bad_warm_start_is_refused(given):
    with pytest.raises(InputError, match="warm_start"):
        ncsea.solve(SHOP, warm_start=given)
