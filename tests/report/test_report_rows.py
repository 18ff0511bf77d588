"""The figures against values worked out by hand, and against the reference on generated shops."""

import pickle
from dataclasses import replace
from datetime import datetime
from itertools import pairwise

import pytest
from hypothesis import given
from hypothesis import strategies as st
from strategies import shops_with_keys

import ncsea
from ncsea import (
    Assignment,
    InputError,
    Job,
    Machine,
    Operation,
    Pin,
    Result,
    Schedule,
    Shop,
    reference,
    report,
)

CAUSES = ("parts", "queue", "changeover", "breaks", "pinned", "held")


def columns(rows, *keys):
    return [tuple(row[key] for key in keys) for row in rows]


def alone(operation, start, end, machine="M", now=None, **job):
    """The result of one operation."""
    schedule = Schedule(makespan=end, penalty=0, operations=[Assignment("A", 1, "M", start, end)])
    return Result([schedule], shop=Shop([machine], [Job("A", [operation], **job)]), now=now)


def test_the_example_is_valid(result):
    assert reference.check_result(result.shop, result) == []


def test_jobs(result):
    rows = report.jobs(result, result.schedules[0])
    assert columns(rows, "job", "status", "start", "end", "earliness", "tardiness", "penalty", "work", "wait") == [
        ("Boom", "early", 0, 10, 2, 0, 1.6, 7, 0),
        ("Bucket", "late", 4, 13, 0, 5, 5, 5, 8),
        ("Cab", "on time", 7, 9, 0, 0, 0, 2, 0),
        ("Front", "no window", 10, 12, 0, 0, 0, 2, 10),
    ]


def test_the_default_schedule_is_the_knee(result):
    assert [row["status"] for row in report.jobs(result)] == ["on time"] * 3 + ["no window"]


def test_a_result_that_was_reported_on_pickles_as_before(result):
    before = pickle.dumps(result)
    fast, punctual = (report.jobs(result, schedule)[0]["end"] for schedule in result.schedules)
    assert (fast, punctual, len(pickle.dumps(result))) == (10, 12, len(before))


def test_a_missed_deadline_is_late():
    (row,) = report.jobs(alone(Operation({"M": 5}), 0, 5, deadline=3.5))
    assert (row["status"], row["tardiness"], row["overdue"]) == ("late", 0, 1.5)


def test_machines(result):
    rows = report.machines(result, result.schedules[0])
    assert [tuple(row.values()) for row in rows] == [
        ("Saw", 4, 9, 1, 3, 13, 0, 9 / 13),
        ("Mill", 2, 7, 0, 4, 11, 2, 7 / 11),
        ("Spare", 0, 0, 0, 13, 13, 0, 0),
    ]


def test_balance(result):
    assert report.balance(result, result.schedules[0]) == pytest.approx(
        {"busiest": "Saw", "most": 9, "mean": 16 / 3, "least": 0, "balance": 16 / 27, "utilisation": 16 / 37}
    )


def test_operations(result):
    rows = report.operations(result, result.schedules[0])
    assert columns(rows, "operation", "family", "work", "paused", "changeover", "wait", "critical") == [
        ("cut", "steel", 3, 0, 0, 0, True),
        ("mill", None, 4, 2, 0, 0, True),
        (None, "alloy", 2, 0, 1, 4, False),
        (None, None, 3, 0, 0, 4, True),
        (None, None, 2, 0, 0, 0, False),
        (None, None, 2, 0, 0, 10, False),
    ]


def test_critical_path(result):
    fast, punctual = (columns(report.critical_path(result, s), "job", "step", "cause") for s in result.schedules)
    assert fast == [("Boom", 1, "start"), ("Boom", 2, "job"), ("Bucket", 2, "machine")]
    assert punctual == [
        ("Bucket", 1, "start"),
        ("Boom", 1, "machine"),
        ("Boom", 2, "job"),
        ("Front", 1, "part"),
    ]


@pytest.mark.parametrize(
    ("one", "origin", "cause"),
    [
        (alone(Operation({"M": 2}), 3, 5), "held", "held"),
        (alone(Operation({"M": 2}), 3, 5, release=3), "release", None),
        (alone(Operation({"M": 2}), 3, 5, now=3), "now", "pinned"),
        (alone(Operation({"M": 2}, pin=Pin("M", 3)), 3, 5), "pin", "pinned"),
        (alone(Operation({"M": 2}), 3, 5, Machine("M", unavailable=[(0, 3)])), "start", "breaks"),
        (
            alone(Operation({"M": 2}, pausable=False), 3, 5, Machine("M", unavailable=[(1, 3)])),
            "start",
            "breaks",
        ),
        (alone(Operation({"M": 2}), 3, 5, Machine("M", unavailable=[(0, 0), (-4, -1)])), "held", "held"),
    ],
)
def test_why_a_lone_operation_starts_at_three(one, origin, cause):
    assert report.critical_path(one)[0]["cause"] == origin
    (row,) = report.waits(one, job="A")
    assert {key: row[key] for key in CAUSES if row[key]} == ({cause: 3} if cause else {})


def test_where_the_late_job_waited(result):
    rows = report.waits(result, result.schedules[0])
    assert columns(rows, "job", "machine", "wait", *CAUSES, "behind") == [
        ("Bucket", "Saw", 4, 0, 3, 1, 0, 0, 0, ["Boom"]),
        ("Bucket", "Mill", 4, 0, 2, 0, 2, 0, 0, ["Boom"]),
    ]
    assert report.waits(result) == []


def test_an_assembly_waits_for_its_last_part(result):
    assert columns(report.waits(result, job="Front"), "wait", "parts", "last_part") == [(12, 12, "Boom")]


def test_front_and_trades(result):
    assert [tuple(row.values()) for row in report.front(result)] == [
        (1, 13, 6.6, True, False, 1, 1, 1, 16 / 37),
        (2, 14, 0, True, True, 3, 0, 0, 16 / 40),
    ]
    assert report.trades(result) == [
        {
            "schedule": 1,
            "next": 2,
            "makespan": 1,
            "penalty": -6.6,
            "on_time": 2,
            "early": -1,
            "late": -1,
            "rate": 6.6,
        }
    ]
    assert report.trades(replace(result, schedules=result.schedules[:1])) == []


def test_dates(dated):
    boom, *_, front = report.jobs(dated)
    assert (boom["start_date"], boom["due_to_date"]) == (datetime(2027, 1, 4, 8), datetime(2027, 1, 4, 20))
    assert front["due_to_date"] is None


def test_decimal_times_are_exact(in_a_row):
    (row,) = report.machines(in_a_row("ABC", time=0.1))
    assert (row["busy"], row["idle"], row["utilisation"]) == (0.3, 0, 1)


def test_a_machine_that_is_down_for_good():
    (row,) = report.machines(alone(Operation({"M": 1e-6}), 0, 1e-6, Machine("M", unavailable=[(1, 10**12)])))
    assert (row["busy"], row["idle"]) == (1e-6, 0)


@pytest.mark.parametrize("library", ["pandas", "polars"])
def test_rows_make_a_frame(dated, library):
    frame = pytest.importorskip(library).DataFrame
    for rows in (report.jobs, report.machines, report.operations, report.critical_path, report.waits):
        made = rows(dated, dated.schedules[0])
        assert frame(made).shape == (len(made), len(made[0]))


def test_the_order_of_a_schedule_does_not_matter(result):
    backwards = replace(result.knee, operations=result.knee.operations[::-1])
    assert report.operations(replace(result, schedules=[backwards])) == report.operations(result)


@pytest.mark.parametrize(
    ("last", "message"),
    [
        ([], "job 'Front', step 1 is not planned"),
        ([("Cab", 1, "Saw", 7, 9)], "job 'Cab', step 1 is planned twice"),
        ([("Back", 1, "Saw", 12, 14)], "the shop has no job 'Back'"),
        ([("Front", 1, "Sawn", 12, 14)], "unknown machine 'Sawn'; did you mean 'Saw'"),
        ([("Front", 1, "Mill", 12, 14)], "a machine that cannot do it"),
        ([("Front", 1, "Saw", 13, 14)], "does not last as long"),
        ([("Front", 1, "Saw", 11, 13)], "starts before its job is ready"),
        ([("Front", 1, "Saw", 13, 15)], "the makespan is 15, not 14"),
        ([("Front", 1, "Saw", "12", 14)], "cannot run from '12' to 14"),
        ([("Front", 1, "Saw", 12, float("nan"))], "cannot run from 12 to nan"),
    ],
)
def test_a_schedule_of_another_shop_is_refused(result, last, message):
    operations = [*result.knee.operations[:-1], *(Assignment(*row) for row in last)]
    with pytest.raises(InputError, match=f"does not fit the shop: .*{message}"):
        report.jobs(replace(result, schedules=[replace(result.knee, operations=operations)]))


def test_wrong_arguments(result):
    for call, message in [
        (lambda: report.jobs(result.shop), "expected a Result"),
        (lambda: report.front(None), "expected a Result"),
        (lambda: report.jobs(result, 1), "expected one of the result's schedules, not 1"),
        (lambda: report.jobs(replace(result, shop=None)), "it has no shop"),
        (lambda: report.waits(result, job="boom"), "did you mean 'Boom'"),
    ]:
        with pytest.raises(InputError, match=message):
            call()


def require_consistent(result):
    schedule, machines = result.knee, report.machines(result)
    jobs, operations, path = report.jobs(result), report.operations(result), report.critical_path(result)
    assert sum(row["penalty"] for row in jobs) == pytest.approx(schedule.penalty)
    assert sum(row["busy"] for row in machines) == pytest.approx(sum(row["work"] for row in operations))
    for row in machines:
        parts = [row[key] for key in ("busy", "changeover", "idle", "unavailable")]
        assert min(parts) >= 0
        assert result.now or sum(parts) == pytest.approx(schedule.makespan)
    assert path[-1]["end"] == schedule.makespan
    assert result.now or all(before["end"] <= after["start"] for before, after in pairwise(path))
    for job, row in zip(result.shop.jobs, jobs, strict=True):
        waits = report.waits(result, job=job.name)
        assert all(wait[cause] >= 0 for wait in waits for cause in CAUSES)
        assert all(wait["behind"] for wait in waits if wait["queue"])
        assert sum(wait[cause] for wait in waits for cause in CAUSES) == pytest.approx(row["wait"])
        busy = sum(wait["end"] - wait["start"] for wait in waits) + sum(o.lag for o in job.operations[:-1])
        assert result.now or max(job.release, 0) + row["wait"] + busy == pytest.approx(row["end"])


@given(shops_with_keys(max_rows=1))
def test_figures_add_up_on_any_shop(case):
    shop, keys = case
    result = Result([reference.decode(shop, keys[0])], shop=shop)
    require_consistent(result)
    assert report.critical_path(result)[0]["cause"] != "held" or any(
        o.start == o.end for o in result.knee.operations
    ), "the decoder never waits on purpose"


@given(shops_with_keys(max_rows=1), st.floats(0, 1), st.booleans())
def test_figures_add_up_after_any_replanning(case, share, cancel):
    shop, keys = case
    old = Result([reference.decode(shop, keys[0])], shop=shop)
    now = round(old.knee.makespan * share, 1)
    down = [replace(m, unavailable=[*m.unavailable, (now, now + 2)]) for m in shop.machines]
    parts = {part for job in shop.jobs for part in job.after}
    jobs = [job for n, job in enumerate(shop.jobs) if n != 1 or not cancel or job.name in parts]
    result = ncsea.replan(replace(shop, machines=down, jobs=jobs), old, now, evaluations=200, seed=1, threads=1)
    require_consistent(result)
    assert '"previous":{' in report.page(result)
