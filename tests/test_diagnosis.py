from datetime import datetime

import pytest
from exact import exact_front, tiny_shop

import ncsea
from ncsea import Job, Machine, Material, Need, Operation, Pin, Resource, Route, Shop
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


def test_a_crew_with_too_much_to_do():
    step = Operation(time=4, needs=[Need(["Day", "Relief"], 1.5)], deadline=6)
    crew = [Resource("Day", 2), Resource("Relief", 1.5, unavailable=[(0, 2)])]
    assert solved([], *(Job(name, [step]) for name in "ABCD"), resources=crew, unit="hour").notes[0] == (
        "impossible: the work that only 'Day' and 'Relief' can do for deadlines or pins up to 6 ('A', 'B', 'C', 'D') "
        "cannot end before 8, 2 hours too late: 24 hours of work are due, and there is room for 18 hours"
    )


def test_later_steps_bring_the_due_time_of_a_groups_work_forward():
    jobs = [Job(name, [Operation({"M": 4, "N": 4}), Operation(time=5)], deadline=10) for name in "ABC"]
    (note,) = impossible(Shop(["M", "N", "Idle"], jobs))
    assert "'M' and 'N' can do by 5, as later steps' deadlines or pins ask ('A', 'B', 'C'), cannot end before 6" in note


def test_a_material_that_comes_too_late_or_never():
    jobs = [Job(name, work(1, takes={"Plate": 2}), deadline=8) for name in "AB"]
    assert solved(["M"], *jobs, materials=[Material("Plate", 3, deliveries=[(9, 1)])]).notes[0] == (
        "impossible: there is not enough 'Plate' by 7: to keep deadlines or pins, the jobs 'A', 'B' take 4 by then, "
        "but no more than 3 can be there; the rest comes at 9"
    )
    first, second = solved(["M"], *jobs, materials=[Material("Plate", 3)]).notes
    assert first.endswith("not enough 'Plate': the jobs 'A', 'B' take 4, and no more than 3 is in stock or to come")
    assert second.startswith("in the closest schedule found, job ") and "'Plate'" in second


@pytest.mark.parametrize(("journey", "within"), [(None, ""), (3, " within its longest lag of 2")])
def test_no_way_between_two_steps(journey, within):
    job = Job("A", [Operation({"M": 1}, max_lag=journey and 2), Operation({"N": 1, "O": 1})])
    assert solved(["M", "N", "O"], job, transport={"M": {"N": None, "O": journey}}).notes[0] == (
        f"impossible: job 'A', step 2 needs 'N' or 'O', and there is no way there from step 1 on 'M'{within}"
    )


def test_families_that_no_allowed_changeovers_join():
    booth = Machine("M", setups={"red": {"blue": None}, "blue": {"red": None}})
    jobs = [Job(family.title(), work(1, family=family)) for family in ("red", "blue")]
    assert "'M' has to run 'red' (job 'Red', step 1) and 'blue' (job 'Blue', step 1)" in solved([booth], *jobs).notes[0]
    assert impossible(Shop([booth], [*jobs, Job("Rinse", work(1))])) == []


def test_a_job_is_impossible_only_if_each_of_its_routes_is():
    def job(deadline):
        return Job("A", routes=[Route("slow", work(9)), Route("fast", work(4, deadline=deadline))], deadline=5)

    assert impossible(Shop(["M"], [job(4)])) == []
    slow, fast = impossible(Shop(["M"], [job(3)]))
    assert "job 'A' cannot meet its deadline 5 on its route 'slow'" in slow
    assert "job 'A', route 'fast', step 1 cannot meet its deadline 3" in fast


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
