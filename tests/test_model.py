"""Times become ticks, and come back, without rounding."""

import math
from datetime import datetime
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from ncsea import Assignment, InputError, Job, Machine, Operation, Shop
from ncsea._solving.model import Model


def chain(times, machine="M", pausable=True, **fields):
    return Shop([machine], [Job("J", [Operation({"M": t}, pausable=pausable) for t in times])], **fields)


def planned(shop):
    model = Model.of(shop)
    return model.schedule(model.core.decode(np.zeros(shop.size)))


@given(
    st.lists(
        st.builds(Fraction, st.integers(0, 10**6), st.sampled_from([1, 4, 60, 1000, 3600, 10**6])),
        min_size=1,
        max_size=6,
    )
)
def test_sums_are_exact_in_the_coarsest_ticks(times):
    shop = chain(map(float, times))
    assert Model.of(shop).time_scale == math.lcm(*(time.denominator for time in times))
    assert planned(shop).makespan == float(sum(times))


def test_the_largest_ticks_are_exact():
    model = Model.of(chain([999_999_999_999, 0.001]))
    assert model.core.decode(np.zeros(2)).score[0] == 999_999_999_999_001


def test_numbers_too_large_for_the_ticks_are_refused():
    with pytest.raises(InputError, match="too large to count exactly"):
        Model.of(chain([10**12, 1e-9]))


def test_assignments_act_like_a_tuple():
    operations = planned(chain([1, 0.5])).operations
    rows = (Assignment("J", 1, "M", 0, 1), Assignment("J", 2, "M", 1, 1.5))
    assert (operations, operations[-1], operations[:1], hash(operations)) == (
        rows,
        rows[1],
        rows[:1],
        hash(rows),
    )
    with pytest.raises(IndexError):
        operations[2]


WEEKLY = {"machine": Machine("M", shifts=["Mon 06:00-07:00"]), "start": datetime(2027, 3, 1), "unit": "hour"}


def test_shifts_are_followed_for_years():
    assert planned(chain([500], **WEEKLY)).makespan == 499 * 168 + 7


def test_a_plan_beyond_the_shifts_is_refused():
    with pytest.raises(InputError, match="as far as the shifts are followed"):
        planned(chain([10**6], **WEEKLY))


def test_unpausable_work_that_fits_no_shift_is_named():
    with pytest.raises(InputError, match="job 'J', step 2: it is not pausable and fits no shift"):
        Model.of(chain([1, 2], pausable=False, **WEEKLY))
