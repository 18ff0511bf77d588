"""The Rust decoder and simulator against the reference."""

import numpy as np
import pytest
from hypothesis import given
from strategies import shops_with_keys

import ncsea
from ncsea import InputError, Job, Operation, Shop, reference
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


def test_the_papers_decoding_example():
    shop = Shop(["M"], [Job(name, [Operation({"M": 1})] * n) for name, n in (("1", 3), ("2", 3), ("3", 4))])
    keys = [0.10, 0.42, 0.58, 0.15, 0.29, 0.81, 0.23, 0.36, 0.77, 0.93]
    model = Model.of(shop)
    by_start = sorted(model.schedule(model.core.decode(keys)).operations, key=lambda a: a.start)
    assert [a.job for a in by_start] == reference.job_sequence(shop, keys) == list("1232311323")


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
def test_a_key_that_is_not_finite_is_named(value, row):
    keys = np.zeros((17, 62))
    keys[row, 61] = value
    with pytest.raises(InputError, match=rf"keys\[{row}, 61\]"):
        ncsea.evaluate(ncsea.demo_shop(), keys)


def test_a_wrong_shape_and_an_overflow_are_errors():
    with pytest.raises(InputError, match="62"):
        ncsea.evaluate(ncsea.demo_shop(), np.zeros((3, 61)))
    huge = Shop(["M"], [Job("J", [Operation({"M": 10**12}), Operation({"M": 1e-9})])])
    with pytest.raises(InputError, match="too large"):
        ncsea.evaluate(huge, [[0, 1]])


def test_decimal_times_are_exact():
    shop = Shop(["M"], [Job("J", [Operation({"M": 0.1}), Operation({"M": 0.2})], due_window=(0.3, 0.3))])
    assert ncsea.evaluate(shop, [[0, 1]]).tolist() == [[0.3, 0]]
