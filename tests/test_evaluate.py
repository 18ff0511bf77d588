"""The Rust decoder and simulator against the reference."""

import numpy as np
import pytest
from hypothesis import given, settings
from strategies import keys as key_rows
from strategies import plants_with_keys, shops_with_keys

import ncsea
from ncsea import InputError, Job, Machine, Material, Need, Operation, Resource, Route, Shop, reference
from ncsea._solving.model import Model


@given(shops_with_keys())
def test_evaluate_equals_the_reference(case):
    shop, keys = case
    np.testing.assert_array_equal(ncsea.evaluate(shop, keys), reference.evaluate(shop, keys))


@given(shops_with_keys(max_rows=3))
def test_decoded_schedules_equal_the_reference_and_pass_the_checker(case):
    shop, keys = case
    model = Model.of(shop)
    for row in keys:
        schedule = model.schedule(model.core.decode(row))
        assert schedule == reference.decode(shop, row)
        found = reference.check(shop, schedule)
        assert all(violation.soft for violation in found)
        assert schedule.feasible == (not found)


@given(shops_with_keys(rules=("release", "deadline", "weights", "limit"), max_rows=40, max_machines=7))
def test_plain_shops_which_have_a_kernel_of_their_own_equal_the_reference(case):
    shop, keys = case
    np.testing.assert_array_equal(ncsea.evaluate(shop, keys), reference.evaluate(shop, keys))


@settings(max_examples=max(200, settings().max_examples))
@given(plants_with_keys(max_rows=2))
def test_decoded_plants_equal_the_reference_and_pass_the_checker(case):
    shop, keys = case
    model = Model.of(shop)
    for row, objectives in zip(keys, ncsea.evaluate(shop, keys).tolist(), strict=True):
        schedule = model.schedule(model.core.decode(row))
        assert schedule == reference.decode(shop, row)
        assert [schedule.makespan, schedule.penalty] == objectives
        assert all(violation.soft for violation in reference.check(shop, schedule))


def decoded(shop, keys):
    """The machine, start and end of each operation of a feasible schedule, on which both decoders agree."""
    model = Model.of(shop)
    schedule = model.schedule(model.core.decode(keys))
    assert schedule == reference.decode(shop, keys)
    assert reference.check(shop, schedule) == []
    return [row[2:5] for row in schedule.operations]


def test_the_route_with_the_smallest_key_is_taken():
    shop = Shop(
        ["M", "N"], [Job("J", routes=[Route("x", [Operation({"M": 1})] * 2), Route("y", [Operation({"N": 5})])])]
    )
    assert decoded(shop, [0.9, 0.1, 0.2]) == [("M", 0, 1), ("M", 1, 2)]
    assert decoded(shop, [0.3, 0.3, 0.2]) == [("N", 0, 5)]
    assert reference.job_sequence(shop, [0.3, 0.3, 0.2]) == ["J"]
    assert reference.simulate(shop, ["J"], routes={"J": "y"}).makespan == 5
    with pytest.raises(InputError, match="no route 'z'"):
        reference.simulate(shop, ["J"], routes={"J": "z"})


@pytest.mark.parametrize("rule", [{"blocking": True}, {"max_lag": 0}], ids=["blocking", "no wait"])
def test_any_keys_give_a_feasible_schedule_of_a_job_shop_without_buffers(rule):
    rng = np.random.default_rng(1)
    routings = [[Operation({f"M{m}": int(rng.integers(1, 30))}, **rule) for m in rng.permutation(5)] for _ in range(6)]
    shop = Shop([f"M{m}" for m in range(5)], [Job(f"J{j}", steps) for j, steps in enumerate(routings)])
    for keys in rng.random((10, shop.size)):
        assert len(decoded(shop, keys)) == 30


def test_work_joins_a_batch_that_it_does_not_lengthen():
    jobs = [Job(f"J{j}", [Operation({"Oven": time})]) for j, time in enumerate((3, 2, 4))]
    assert decoded(Shop([Machine("Oven", batch=3)], jobs), [1, 2, 3]) == [
        ("Oven", 0, 3),
        ("Oven", 0, 3),
        ("Oven", 3, 7),
    ]


def test_work_is_passed_over_until_its_material_is_made():
    jobs = [Job("Uses", [Operation({"M": 1}, takes={"P": 1})]), Job("Makes", [Operation({"M": 2}, makes={"P": 1})])]
    assert decoded(Shop(["M"], jobs, materials=[Material("P")]), [1, 2]) == [("M", 2, 3), ("M", 0, 2)]


def test_a_choice_leaves_later_needs_and_tied_steps_a_way():
    first = Operation({"M": 1, "N": 5}, needs=[Need(["R", "S"]), "R"])
    shop = Shop(["M", "N"], [Job("J", [first, Operation({"N": 1}, same_machine_as=1)])], resources=["R", "S"])
    assert decoded(shop, [1, 2]) == [("N", 0, 5), ("N", 5, 6)]


def test_needs_that_can_no_longer_be_served_together_are_an_error():
    job = Job("J", [Operation(time=1, needs=["R", "R"])], release=5)
    shop = Shop([], [job], resources=[Resource("R", capacities=[(0, 2, 2)])])
    for evaluate in (ncsea.evaluate, reference.evaluate):
        with pytest.raises(InputError, match="no choice of resources can serve it"):
            evaluate(shop, [[0]])


def test_the_papers_decoding_example():
    shop = Shop(["M"], [Job(name, [Operation({"M": 1})] * n) for name, n in (("1", 3), ("2", 3), ("3", 4))])
    keys = [0.10, 0.42, 0.58, 0.15, 0.29, 0.81, 0.23, 0.36, 0.77, 0.93]
    model = Model.of(shop)
    by_start = sorted(model.schedule(model.core.decode(keys)).operations, key=lambda a: a.start)
    assert [a.job for a in by_start] == reference.job_sequence(shop, keys) == list("1232311323")


@settings(max_examples=12)
@given(key_rows(700, max_rows=18))
def test_long_rows_which_are_sorted_through_buckets_equal_rows_sorted_alone(keys):
    shop = ncsea.generate(700)
    np.testing.assert_array_equal(ncsea.evaluate(shop, keys), [ncsea.evaluate(shop, [row])[0] for row in keys])


@pytest.mark.parametrize("time", [2**33 - 1, 2**35 + 1, 10**12 - 1])
def test_long_times_are_exact_in_a_batch_of_rows(time):
    shop = Shop(["M", "N"], [Job("J", [Operation({"M": time, "N": time - 1}), Operation({"M": time})])])
    assert ncsea.evaluate(shop, [[0, 1], [1, 0]]).tolist() == [[2 * time - 1, 0]] * 2


def test_any_layout_of_keys_and_any_number_of_threads_give_the_same():
    shop = ncsea.generate(300, changeovers=True, assemblies=True)
    keys = np.random.default_rng(1).random((1001, 300), dtype=np.float32)
    expected = ncsea.evaluate(shop, keys.astype(float), threads=1)
    np.testing.assert_array_equal(expected[-20:], reference.evaluate(shop, keys[-20:]))
    for layout in (keys, np.asfortranarray(keys), np.repeat(keys, 2, axis=1)[:, ::2], keys.tolist()):
        np.testing.assert_array_equal(ncsea.evaluate(shop, layout, threads=3), expected)
    assert ncsea.evaluate(shop, keys[:0]).shape == (0, 2)


@pytest.mark.parametrize("value", [np.nan, np.inf, -np.inf])
@pytest.mark.parametrize("row", [0, 15, 16])
@pytest.mark.parametrize("people", [False, True])
def test_a_key_that_is_not_finite_is_named(value, row, people):
    keys = np.zeros((17, 62))
    keys[row, 61] = value
    with pytest.raises(InputError, match=rf"keys\[{row}, 61\]"):
        ncsea.evaluate(ncsea.generate(62, people=people), keys)


def test_a_wrong_shape_and_an_overflow_are_errors():
    with pytest.raises(InputError, match="62"):
        ncsea.evaluate(ncsea.demo_shop(), np.zeros((3, 61)))
    huge = Shop(["M"], [Job("J", [Operation({"M": 10**12}), Operation({"M": 1e-9})])])
    with pytest.raises(InputError, match="too large"):
        ncsea.evaluate(huge, [[0, 1]])


def test_decimal_times_are_exact():
    shop = Shop(["M"], [Job("J", [Operation({"M": 0.1}), Operation({"M": 0.2})], due_window=(0.3, 0.3))])
    assert ncsea.evaluate(shop, [[0, 1]]).tolist() == [[0.3, 0]]
