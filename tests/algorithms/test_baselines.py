"""Each baseline reaches a known constrained front, and has the mechanism that makes it itself."""

import math
from itertools import islice

import numpy as np
import pytest
from pymoo.problems import get_problem
from samples import plain_demo

import ncsea
from ncsea import algorithms
from ncsea.algorithms._baselines import blending, c3m, cmoqlmt, cmosma, emcmo, tasks, trip
from ncsea.algorithms._population import population_of
from ncsea.algorithms._search import Search, fronts
from ncsea.algorithms.stopping import Budget

NAMES = ["trip", "emcmo", "cmoqlmt", "cmosma", "c3m", "nsga2", "ncsea"]
TNK = get_problem("tnk")


def tnk(keys):
    objectives, constraints = TNK.evaluate(TNK.xl + keys * (TNK.xu - TNK.xl))
    return np.column_stack([objectives, np.maximum(constraints, 0)])


def search_of(size=50, evaluations=10_000):
    return Search(tnk, 2, Budget(evaluations=evaluations), 1, size=size)


def members(*scores):
    return population_of(np.zeros((len(scores), 2)), np.array(scores, dtype=float))


@pytest.mark.parametrize("name", NAMES)
def test_it_reaches_the_front_of_tnk(name):
    """That front lies on the edge of the first constraint, whose equation gives it."""
    angle = np.linspace(1e-6, math.pi / 2 - 1e-6, 3000)
    edge = np.sqrt(1 + 0.1 * np.cos(16 * angle))[:, None] * np.column_stack([np.sin(angle), np.cos(angle)])
    known = edge[((edge - 0.5) ** 2).sum(axis=1) <= 0.5]
    *_, front = fronts(search_of(), algorithms.load(name))
    assert (front.violation == 0).all()
    assert 0.95 < ncsea.hypervolume(front.objectives, (1.2, 1.2)) / ncsea.hypervolume(known, (1.2, 1.2)) < 1.001


def test_no_two_are_the_same_but_trip_and_dp_pps():
    shop = plain_demo()
    found = {n: tuple(ncsea.solve(shop, algorithm=n, evaluations=1500, seed=1).front) for n in [*NAMES, "dp-pps"]}
    assert found["trip"] == found["dp-pps"]
    assert len(set(found.values())) == len(NAMES)


def test_emcmo_sends_whichever_fare_better_under_the_others_selection():
    search = search_of(size=2)
    receiver = tasks.Task(search, tasks.constrained, members([9, 9, 0], [8, 8, 0]))
    sender = tasks.Task(search, tasks.unconstrained, members([5, 5, 0], [4, 6, 0]))
    infeasible, better = members([1, 1, 3], [1, 2, 3]), members([1, 2, 0], [2, 1, 0])
    assert emcmo.gift(sender, better, receiver) is better
    assert sorted(emcmo.gift(sender, infeasible, receiver).objectives.tolist()) == [[4, 6], [5, 5]]


@pytest.mark.parametrize(
    ("name", "first", "early", "late"),
    [("trip", 300, {200}, {200}), ("cmosma", 200, {400}, {400}), ("cmoqlmt", 400, {250}, {100, 150})],
)
def test_what_a_generation_costs(name, first, early, late):
    history = ncsea.solve(plain_demo(), algorithm=name, evaluations=4000, seed=2).history
    used = np.unique([generation.evaluations for generation in history])[:-1]
    costs, learning = np.diff(used), used[:-1] < 2000
    assert (used[0], set(costs[learning])) == (first, early)
    assert set(costs[~learning]) <= late


def test_cmosma_maps_members_one_to_one_and_mates_each_once_with_a_neighbour():
    search = search_of()
    population = search.evaluate(np.repeat(search.rng.random((50, 1)), 2, axis=1))
    som, keys = cmosma.Map(search, population), population.keys[:, 0]
    for _ in range(60):
        som.train(population[search.rng.permutation(50)])
    assert sorted(som.place(population)) == list(range(50))
    couples = np.array([som.couples(population).keys[:, 0] for _ in range(10)])
    assert (couples[:, ::2] == keys).all()
    assert np.median(np.abs(couples[:, 1::2] - keys)) < 0.6 * np.median(np.abs(keys[:, None] - keys))


def test_cmoqlmt_learns_the_helper_that_pays():
    table, chosen = cmoqlmt.Table(np.random.default_rng(1), 3), []
    for _ in range(400):
        chosen.append(table.choose())
        table.reward(float(chosen[-1] == 2))
    assert chosen[-200:].count(2) > 160


def test_the_margins_of_cmoqlmts_third_helper():
    margin = cmoqlmt.margins(np.array([[2, 2], [1, 8], [1, 0.5], [1.9, 1.9]]), np.array([0, 0, 0, 1.0]))
    assert np.exp(margin[0, 1:]) == pytest.approx([4, 1 / 4, 1e6], rel=1e-4)  # a trade, a better one, a violator
    assert np.exp(margin[3, 0]) == pytest.approx(2 / 1.9)


def test_cmoqlmts_third_helper_keeps_a_violator_in_front_and_thins_the_fullest_sector():
    def survivors(count, *scores):
        return sorted(cmoqlmt.Indicator(search_of(size=count), None, members(*scores)).members.objectives.tolist())

    assert survivors(3, [0, 0, 7], [5, 9, 0], [9, 5, 0], [9, 9, 0], [10, 10, 9]) == [[0, 0], [5, 9], [9, 5]]
    crowd = [[50, 52, 0], [51, 51, 0], [52, 50, 0]]
    kept = survivors(3, [0, 100, 0], *crowd, [100, 0, 0])
    assert (kept[0], kept[2]) == ([0, 100], [100, 0])


@pytest.mark.parametrize(("used", "share"), [(0, 0), (300, 0.3), (1000, 1)])
def test_cmoqlmts_third_helper_takes_ever_more_parents_from_the_main_task(used, share):
    search, line = search_of(size=100, evaluations=1000), np.linspace(1, 2, 100)
    main = tasks.Task(search, tasks.constrained, members(*[[x, 3 - x, 0] for x in line]))
    helper = cmoqlmt.Indicator(search, main, members(*[[x, 3 - x, 1] for x in line]))
    search._budget.used = used
    parents = helper.parents(200)
    assert np.mean(parents[::2].violation == 0) == share
    assert np.median(np.abs(parents[::2].objectives - parents[1::2].objectives)) < 0.1  # by chance, 0.3


def test_the_blend_decides_survival_by_diversity_first_and_by_convergence_last():
    candidates = members([5, 5, 0], [4.9, 5.1, 0], [5.1, 4.9, 0], [0, 20, 0], [20, 0, 0], [6, 19, 0], [19, 6, 0])
    assert set(blending.strict(1, candidates, 5)[0]) == {0, 1, 2, 3, 4}
    assert set(blending.strict(0, candidates, 5)[0]) > {3, 4, 5, 6}
    assert set(blending.strict(1, candidates, 4)[0]) == {1, 2, 3, 4}  # truncation decides among the undominated


def test_the_lenient_blend_spares_all_but_the_worst_violator_at_first_and_none_at_last():
    candidates = members([0, 0, 9], [1, 1, 8], [2, 2, 0], [3, 3, 0], [4, 4, 0])
    assert set(blending.strict(0.5, candidates, 3)[0]) == {2, 3, 4}
    for power, best in ((math.exp(50), 1), (math.exp(-50), 2)):
        kept = blending.lenient(1, power, candidates + members([-1, 9, 0], [9, -1, 0]), 3)[0]
        assert set(kept) == {best, 5, 6}


def test_the_lenient_population_is_penalised_less_the_more_it_repeats_the_strict_one():
    strict = members([1, 2, 0], [2, 1, 0])
    others = members([0, 0, 1], [0, 1, 1]), members([1, 2, 0], [0, 1, 1]), strict
    assert [blending.leniency(0, lenient, strict) for lenient in others] == pytest.approx([1, 2, 1e6])


def test_trips_pair_mates_across_its_two_populations():
    search = search_of(size=20)
    pair = trip.Pair(search)
    pair.strict = tasks.Task(search, pair.strict.select, search.evaluate(np.full((20, 2), 0.2)))
    pair.lenient = tasks.Task(search, pair.lenient.select, search.evaluate(np.full((20, 2), 0.8)))
    search.breed = lambda parents, twins: seen.append(parents.keys[:, 0]) or parents[::2]
    seen = []
    pair.evolve()
    assert len(seen[0]) == 40
    assert 4 <= np.count_nonzero(seen[0][::2] != seen[0][1::2]) <= 16


def test_trip_pushes_until_it_settles_and_then_pulls():
    scout, course = trip.PushPull(search_of(), members([1, 2, 4], [2, 1, 3])), []
    for generation in range(50):
        scout.members = members([1, 2 + generation / 100, 4], [2, 1, 3])  # it moves by under a tenth in 19
        scout.adapt(generation / 50)
        course.append(scout.epsilon)
    assert course == pytest.approx([math.inf] * 19 + [4 * 0.95**n for n in range(31)])
    scout.members = members([1, 2, 0], [2, 1, 0])
    scout.adapt(0.9)
    assert scout.epsilon == 1


def test_trips_child_takes_two_places_at_most_and_must_keep_within_epsilon():
    scout = trip.PushPull(search_of(), members(*[[5, 5, 1]] * 4))
    scout.place(members([1, 1, 3]), np.array([3, 1, 0, 2]))
    assert scout.members.violation.tolist() == [1, 3, 1, 3]
    scout.epsilon = 2
    scout.place(members([0, 0, 2.5]), np.arange(4))
    assert scout.members.violation.tolist() == [1, 2.5, 1, 2.5]
    scout.place(members([0, 0, 2]), np.arange(4))
    assert scout.members.violation.tolist() == [2, 2, 1, 2.5]


@pytest.mark.parametrize("name", ["trip", "c3m"])
def test_a_run_that_ends_while_it_shows_violators_gives_its_archive(name):
    *course, last = fronts(search_of(size=20, evaluations=500), lambda search: islice(algorithms.load(name)(search), 8))
    assert course[-1].violation.all()
    assert not last.violation.any()


def test_c3m_heeds_one_constraint_at_a_time_and_the_hardest_first():
    candidates = members([1, 1, 5, 0], [2, 2, 0, 5])
    assert [c3m.only(k, candidates, 1)[0].tolist() for k in (0, 1)] == [[1], [0]]
    helpers = members([0, 0, 0]), members([1, 5, 0], [6, 6, 0]), members([5, 5, 0], [7, 7, 0])
    assert c3m.priorities(helpers) == [2, 1, 0]
    assert c3m.covered(helpers, 2) == [0]


def test_c3m_is_stable_only_when_nothing_is_dominated_and_next_to_nothing_moves():
    front = [[1000 + n, 1099 - n, 0] for n in range(100)]
    assert c3m.stable(members([1000, 1100, 0], *front[1:]), members(*front))
    assert not c3m.stable(members([1000, 1101, 0], *front[1:]), members(*front))
    spared_by_its_feasibility = members([1, 1, 1], [2, 2, 0])
    assert not c3m.stable(spared_by_its_feasibility, spared_by_its_feasibility)
