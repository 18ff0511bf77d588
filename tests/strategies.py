"""Hypothesis strategies for shops, keys and points."""

import random
from datetime import date, datetime

import numpy as np
from hypothesis import strategies as st
from plants import PLANT_RULES, random_plant

from ncsea import Job, Machine, Operation, Pin, Shop

RULES = frozenset(
    [
        "release",
        "deadline",
        "weights",
        "limit",
        "after",
        "lag",
        "setups",
        "breaks",
        "shifts",
        "pausable",
        "pin",
    ]
)
FAMILIES = ("a", "b", "c")
# Each has a stretch longer than any generated operation, so that one that must not pause always fits.
SHIFTS = ("Mon-Fri 06:00-22:00", "daily 22:00-10:20", "Mon, Wed 8-12, 13-17; Sat 0-24")


def times(most, decimal=False, least=0):
    """Small times, so that ties and zeros are common."""
    whole = st.integers(least, most)
    if not decimal:
        return whole
    return whole | st.sampled_from([10, 4, 1000]).flatmap(
        lambda parts: st.integers(least * parts, most * parts).map(lambda n: n / parts)
    )


def _intervals(begins, lengths):
    return st.tuples(begins, lengths).map(lambda pair: (pair[0], round(sum(pair), 3)))


@st.composite
def shops(draw, rules=RULES, max_jobs=5, max_steps=4, max_machines=4, decimal=None):
    """Shops that use all of `rules` together, or some of them. `rules=()` gives plain shops."""
    used = set(rules)
    if used and draw(st.booleans()):
        used = draw(st.sets(st.sampled_from(sorted(rules)), max_size=3))
    if decimal is None:
        decimal = draw(st.booleans())
    durations = draw(st.sampled_from([times(9, decimal), times(9, decimal, 1), st.sampled_from([0, 0, 0, 1])]))
    weights = st.sampled_from([0, 0.2, 0.8, 1, 2.5])

    def maybe(rule, strategy, default=None, odds=2):
        return draw(strategy) if rule in used and draw(st.integers(1, odds)) == odds else default

    def machine(name):
        breaks = st.lists(_intervals(times(40, decimal, -3), times(6, decimal)), max_size=6)
        row = st.dictionaries(st.sampled_from(FAMILIES), times(4, decimal), min_size=1)
        return Machine(
            name,
            unavailable=draw(breaks) if "breaks" in used else (),
            setups={family: draw(row) for family in FAMILIES} if "setups" in used else {},
            shifts=maybe("shifts", st.sampled_from(SHIFTS), ()),
        )

    def operation():
        able = draw(st.lists(st.sampled_from(names), min_size=1, unique=True))
        return Operation(
            {name: draw(durations) for name in able},
            family=draw(st.sampled_from([*FAMILIES, None])) if "setups" in used else None,
            lag=maybe("lag", times(5, decimal), 0),
            pausable=maybe("pausable", st.just(False), True),
            pin=maybe("pin", st.builds(Pin, st.sampled_from(able), st.none() | times(30, decimal)), odds=5),
        )

    def job(name, earlier):
        return Job(
            name,
            [operation() for _ in range(draw(st.integers(1, max_steps)))],
            due_window=draw(_intervals(times(40, decimal, -5), times(8, decimal)) | st.none()),
            release=maybe("release", times(15, decimal, -2), 0),
            deadline=maybe("deadline", times(90, decimal), odds=4),
            after=maybe("after", st.lists(st.sampled_from(earlier), max_size=2), ()) if earlier else (),
            earliness_weight=maybe("weights", weights),
            tardiness_weight=maybe("weights", weights),
        )

    names = [f"M{n + 1}" for n in range(draw(st.integers(1, max_machines)))]
    jobs = [f"J{n + 1}" for n in range(draw(st.integers(1, max_jobs)))]
    assembly_order = draw(st.permutations(jobs)) if "after" in used else jobs
    real_time = {}
    if "shifts" in used:
        real_time = {
            "start": draw(st.sampled_from([datetime(2026, 3, 2, 6), datetime(2026, 3, 6, 17, 30)])),
            "unit": "hour",
            "holidays": draw(st.lists(st.dates(date(2026, 3, 1), date(2026, 3, 10)), max_size=2)),
        }
    return Shop(
        [machine(name) for name in names],
        [job(name, assembly_order[: assembly_order.index(name)]) for name in jobs],
        earliness_weight=maybe("weights", weights, 0.8),
        tardiness_weight=maybe("weights", weights, 0.2),
        penalty_limit=maybe("limit", times(60, decimal=True)),
        **real_time,
    )


@st.composite
def plants(draw, rules=PLANT_RULES, max_jobs=4, max_steps=3, max_machines=3, decimal=None, zeros=None):
    """Shops with the rules of a whole plant: a few of `rules`, about half of them, or all."""
    rng, listed = random.Random(draw(st.integers(0, 2**32))), sorted(rules)
    used = rng.sample(listed, min(len(listed), draw(st.sampled_from([3, 6, len(listed) // 2, len(listed)]))))
    decimal = rng.random() < 0.3 if decimal is None else decimal
    zeros = rng.random() < 0.2 if zeros is None else zeros
    return random_plant(rng, used, max_jobs, max_steps, max_machines, decimal, zeros)


@st.composite
def keys(draw, size, max_rows=20):
    """Rows of keys: uniform, tied, nearly tied, or of any sign and size."""
    rng = np.random.default_rng(draw(st.integers(0, 2**32)))
    shape = draw(st.integers(1, max_rows)), size
    kinds = {
        "uniform": lambda: rng.random(shape),
        "tied": lambda: rng.choice([0.0, -0.0, 0.5, 1.0], shape),
        "clipped": lambda: rng.normal(0.5, 0.5, shape).clip(0, 1),
        "close": lambda: rng.choice([0.25, 0.5], shape) + rng.integers(0, 5, shape) * 2.0**-53,
        "wide": lambda: rng.normal(size=shape) * 10.0 ** rng.integers(-320, 308, shape),
    }
    return kinds[draw(st.sampled_from(list(kinds)))]()


def shops_with_keys(max_rows=20, **options):
    """Pairs of a shop and rows of keys for it."""
    return shops(**options).flatmap(lambda shop: st.tuples(st.just(shop), keys(shop.size, max_rows)))


def plants_with_keys(max_rows=3, **options):
    """Pairs of a whole plant and rows of keys for it."""
    return plants(**options).flatmap(lambda shop: st.tuples(st.just(shop), keys(shop.size, max_rows)))


def points(min_size=0, max_size=30):
    """Lists of two objectives, with many ties."""
    value = st.integers(-2, 6).map(float) | st.integers(-1000, 1000).map(lambda n: n / 100)
    return st.lists(st.tuples(value, value), min_size=min_size, max_size=max_size)


@st.composite
def populations(draw, min_size=0, max_size=30):
    """An array of points and an array of their violations."""
    objectives = draw(points(min_size, max_size))
    violation = [draw(st.sampled_from([0, 0, 0, 0, -1, 0.5, 2])) for _ in objectives]
    return np.array(objectives).reshape(-1, 2), np.array(violation, dtype=float)
