"""Why work waits, against cases worked out by hand, and the sums that must hold in any shop."""

import pytest
from hypothesis import given
from strategies import plants_with_keys

from ncsea import Assignment, InputError, Job, Machine, Material, Need, Operation, Resource, Schedule, Shop, reference
from ncsea.reference._explain import CAUSES, Wait, explain


def explained(jobs, rows, machines=("M", "N"), **shop):
    """Jobs are named A, B and so on; a row is a machine, a start, an end and perhaps resources."""
    built = Shop(machines, [Job(name, steps) for name, steps in zip("ABC", jobs, strict=False)], **shop)
    names = [(job.name, step) for job in built.jobs for step in range(1, len(job.operations) + 1)]
    listed = [Assignment(*name, *row) for name, row in zip(names, rows, strict=True)]
    schedule = Schedule(makespan=max(row[2] for row in rows), penalty=0, operations=listed)
    assert reference.check(built, schedule) == []
    return explain(built, schedule)


def test_a_wait_for_a_person_names_the_person_and_the_work():
    e = explained(
        [[Operation({"M": 4}, needs=["Welder"])], [Operation({"N": 1}, needs=["Welder"])]],
        [("M", 0, 4, ("Welder",)), ("N", 7, 8, ("Welder",))],
        resources=[Resource("Welder", unavailable=[(4, 7)])],
    )
    assert e.waits[1] == (Wait("break", 3, "Welder"), Wait("resource", 4, "Welder", 0))
    assert e.critical == [(0, Wait("start", 0)), (1, Wait("resource", 0, "Welder", 0))]
    assert e.load("Welder") == [(0, 1), (4, 0), (7, 1), (8, 0)]
    assert e.capacity("Welder", 10) == [(0, 1), (4, 0), (7, 1)]


def test_lag_transport_and_material_follow_one_another():
    e = explained(
        [[Operation({"M": 2}, lag=1), Operation({"N": 1}, takes={"Plate": 2})]],
        [("M", 0, 2), ("N", 10, 11)],
        transport={"M": {"N": 2}},
        materials=[Material("Plate", 1, deliveries=[(9, 1.5)])],
    )
    assert [wait[:3] for wait in e.waits[1]] == [
        ("lag", 1, None),
        ("transport", 2, None),
        ("material", 4, "Plate"),
        ("held", 1, None),
    ]
    assert e.stock("Plate") == [(0, 1), (9, 2.5), (10, 0.5)]


def test_a_blocked_machine_leads_to_the_step_that_takes_the_part_off():
    e = explained(
        [
            [Operation({"M": 1}, blocking=True, family="a"), Operation({"N": 1})],
            [Operation({"N": 5})],
            [Operation({"M": 3}, family="b")],
        ],
        [("M", 0, 1), ("N", 5, 6), ("N", 0, 5), ("M", 7, 10)],
        machines=[Machine("M", setups={"a": {"b": 2}}), "N"],
    )
    assert [wait[:2] for wait in e.waits[3]] == [("machine", 1), ("blocked", 4), ("changeover", 2)]
    assert (e.rows[0].release, e.rows[3].changeover_begin, e.rows[3].changeover_end) == (5, 5, 7)
    assert [index for index, _ in e.critical] == [2, 1, 3]


def test_work_that_could_start_waits_for_its_batch_its_lots_or_a_longest_lag():
    batch = explained(
        [[Operation({"M": 2})], [Operation({"M": 3}, release=4)]], [("M", 4, 7), ("M", 4, 7)], [Machine("M", batch=2)]
    )
    assert batch.waits[0] == (Wait("batch", 4, "M", 1),)
    lots = explained([[Operation({"M": 8}, transfer_lots=4), Operation({"N": 4})]], [("M", 0, 8), ("N", 5, 9)])
    assert (lots.ready[1], lots.waits[1]) == (2, (Wait("lots", 3, None, 0),))
    hot = explained([[Operation({"M": 1}, max_lag=1), Operation({"N": 1}, release=6)]], [("M", 4, 5), ("N", 6, 7)])
    assert hot.waits[0] == (Wait("max_lag", 4, None, 1),)


def test_a_setup_and_its_work_pause_for_different_breaks():
    e = explained(
        [[Operation({"M": 2}, setup=2, needs=[Need(["Setter"], during="setup")])]],
        [("M", 0, 8, ("Setter",))],
        [Machine("M", unavailable=[(4, 6)])],
        resources=[Resource("Setter", unavailable=[(1, 3), (7, 9)])],
    )
    assert (e.rows[0].setup_end, e.rows[0].work_start, e.rows[0].work) == (4, 6, 4)
    assert (e.stretches(0), e.holds("Setter")) == ([(0, 1), (3, 4), (6, 8)], [(0, 0, 4, 1)])


def test_a_schedule_of_another_shop_is_refused():
    shop = Shop(["M"], [Job("A", [Operation({"M": 1})] * 2)])
    with pytest.raises(InputError, match="step 2 is not planned"):
        explain(shop, Schedule(makespan=1, penalty=0, operations=[Assignment("A", 1, "M", 0, 1)]))


@given(plants_with_keys(max_rows=1))
def test_waits_and_costs_add_up(case):
    shop, keys = case
    schedule = reference.decode(shop, keys[0])
    e = explain(shop, schedule)
    for row, ready, waits in zip(e.rows, e.ready, e.waits, strict=True):
        assert all(wait.cause in CAUSES and wait.time > 0 for wait in waits)
        assert sum(wait.time for wait in waits) == pytest.approx(row.start - ready)
    assert e.waited == pytest.approx([sum(wait.time for wait in waits if wait.cause != "lag") for waits in e.waits])
    for name in ("setup_end", "release", "changeover", "changeover_begin", "changeover_end"):
        assert e.column(name) == [getattr(row, name) for row in e.rows]
    assert sum(e.penalty.values()) == pytest.approx(reference.measure(shop, schedule).penalty)
    assert e.rows[e.critical[-1][0]].end == schedule.makespan
