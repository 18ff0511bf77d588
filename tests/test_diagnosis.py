from datetime import datetime

import pytest
from exact import exact_front, tiny_shop

import ncsea
from ncsea import Job, Machine, Operation, Pin, Shop
from ncsea._solving.diagnosis import Diagnosis
from ncsea._solving.model import Model


def solved(machines, *jobs, **fields):
    result = ncsea.solve(Shop(machines, jobs, **fields), evaluations=5000, seed=1, threads=1)
    assert not result.feasible
    return result


def impossible(shop):
    return Diagnosis(shop, Model.of(shop)).impossible()


def work(time, **fields):
    return [Operation({"M": time}, **fields)]


def test_a_deadline_before_release_plus_work():
    result = solved(["M"], Job("Boom", work(3, lag=1.5) + work(2), release=4, deadline=10))
    assert result.notes == (
        "impossible: job 'Boom' cannot meet its deadline 10: released at 4, even with the machines to itself, "
        "it cannot end before 10.5, 0.5 too late",
        "in the closest schedule found, job 'Boom' misses its deadline 10 by 0.5: it ends at 10.5",
    )


def test_the_parts_of_an_assembly_are_named():
    result = solved(["M"], Job("Part", work(5)), Job("Whole", work(1), after=["Part"], deadline=5))
    assert "job 'Whole' cannot meet its deadline 5: waiting for 'Part'" in result.notes[0]


def test_an_unpausable_operation_that_fits_no_stretch_is_told_with_dates():
    machine = Machine("M", shifts=["Mon-Thu 08:00-12:00", "Fri 08:00-18:00"])
    job = Job("Axle", work(1) + work(6, pausable=False), deadline=72)
    assert solved([machine], job, start=datetime(2027, 3, 1), unit="hour").notes[0] == (
        "impossible: job 'Axle', step 2 is not pausable and fits no unbroken stretch in time for the deadline "
        "2027-03-04 00:00: the job cannot end before 2027-03-05 14:00, 38 hours too late"
    )


def test_pins_that_cannot_be_kept():
    early = Job("A", work(3) + work(1, pin=Pin("M", 2)))
    assert "job 'A', step 2 is pinned to 'M' at 2, but cannot start before 3" in solved(["M"], early).notes[0]
    notes = solved(["M"], Job("A", work(3, pin=Pin("M", 1))), Job("B", work(5, pin=Pin("M", 2)))).notes
    assert "job 'A', step 1 is pinned to 'M' at 1, and is still running when job 'B', step 1" in notes[0]
    assert "job 'B', step 1 misses its pinned start 2 by 2: it starts at 4" in notes[1]


def test_a_machine_with_too_much_to_do():
    jobs = [Job(name, work(4), deadline=deadline) for name, deadline in zip("ABCD", (9, 10, 10, 99), strict=True)]
    assert solved(["M"], *jobs).notes[0] == (
        "impossible: the work that only 'M' can do for the jobs with deadlines up to 10 ('A', 'B', 'C') cannot "
        "end before 12, 2 too late"
    )


def test_a_penalty_limit_below_the_unavoidable():
    notes = solved(["M"], Job("A", work(10), due_window=(0, 2)), penalty_limit=1).notes
    assert "the penalty is at least 1.6" in notes[0]
    assert notes[1] == "in the closest schedule found, the penalty 1.6 is 0.6 above the limit 1"


def test_without_a_proof_it_says_what_the_closest_schedule_misses():
    jobs = [Job(name, [Operation({"M": 4, "N": 4})], deadline=6) for name in "ABC"]
    (note,) = solved(["M", "N"], *jobs).notes
    assert note.startswith("in the closest schedule found, job ")
    assert note.endswith("misses its deadline 6 by 2: it ends at 8")


@pytest.mark.parametrize("budget", [{}, {"time_limit": 10**6}, {"evaluations": 10**15}])
def test_what_is_impossible_gets_a_token_budget_and_a_short_list(budget):
    shop = Shop(["M"], [Job(f"J{j}", work(2), deadline=1, due_window=(j, j)) for j in range(50)])
    result = ncsea.solve(shop, seed=1, **budget)
    assert (result.run.stopped_by, result.feasible, result.proven) == ("proof", False, False)
    assert (len(result.notes), result.notes[20]) == (42, "and 30 more reasons why no schedule is feasible")


def test_a_deadline_that_can_just_be_met_is_not_called_impossible():
    jobs = [Job("A", work(0.1) + work(0.2), deadline=0.3), Job("B", work(0, pin=Pin("M", 0.1)))]
    result = ncsea.solve(Shop(["M"], jobs), evaluations=2000, seed=1)
    assert (result.feasible, result.notes) == (True, ())


def test_each_proof_is_confirmed_by_the_exact_method():
    refuted = [shop for seed in range(250) if impossible(shop := tiny_shop(seed, rules=True, size=5))]
    assert len(refuted) >= 10
    assert [shop.name for shop in refuted if exact_front(shop)] == []
