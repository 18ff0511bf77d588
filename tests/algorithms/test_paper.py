"""NCSEA and its agent, and what holds for every algorithm."""

import random
from dataclasses import replace

import numpy as np
import pytest
import torch
from hypothesis import given, settings
from samples import plain_demo
from strategies import shops

import ncsea
from ncsea import InputError, algorithms, reference
from ncsea.algorithms import _paper
from ncsea.algorithms._network import Adam, Network
from ncsea.algorithms._search import Search, fronts
from ncsea.algorithms.agent import Agent
from ncsea.algorithms.stopping import Budget

SHOP = plain_demo()


@pytest.mark.parametrize("name", algorithms.NAMES)
@pytest.mark.parametrize("budget", [1, 150, 777])
def test_the_budget_is_spent_exactly_and_a_seed_repeats(name, budget):
    one, two = (ncsea.solve(SHOP, algorithm=name, evaluations=budget, seed=3, threads=t) for t in (1, 3))
    assert one.run.evaluations == budget
    assert (one.schedules, one.history) == (two.schedules, two.history)
    assert reference.check_result(SHOP, one) == []


@settings(max_examples=15)
@given(shops())
def test_the_papers_schedules_pass_the_checker_under_every_rule(shop):
    result = ncsea.solve(shop, algorithm="ncsea", evaluations=600, seed=1)
    found = reference.check_result(shop, result)
    assert all(violation.soft for violation in found)
    assert result.feasible == (not found)


def test_the_history_follows_the_papers_schedule():
    history = ncsea.solve(SHOP, algorithm="ncsea", seed=1).history
    assert [g.evaluations for g in history] == list(range(200, 10_001, 200))
    assert [g.evaluations for g in history if g.loss is not None] == [2600, 4600, 6600, 8600]
    assert {round(1 / (62 * g.granularity)) for g in history[1:]} == {1, 2, 3, 4, 5}
    assert history[-1].hypervolume > history[0].hypervolume


def test_the_agent_has_a_reward_while_nothing_is_feasible():
    result = ncsea.solve(replace(SHOP, penalty_limit=1), algorithm="ncsea", evaluations=3000, seed=1)
    (loss,) = [g.loss for g in result.history if g.loss is not None]
    assert not result.feasible
    assert loss > 0  # with no reward, the network's first answer of 0 would be exact


def test_both_populations_see_all_offspring():
    seen = []

    def watching(rule):
        return lambda candidates, count: seen.append(candidates) or rule(candidates, count)

    search = Search(lambda keys: np.column_stack([keys[:, :2], 0 * keys[:, 0]]), 5, Budget(evaluations=40), 1, size=10)
    rules = [watching(_paper.by_dominance), watching(_paper.by_penalty)]
    list(fronts(search, lambda search: _paper.cooperate(search, rules, _paper.Mutation(search, [1]))))
    first, second = seen
    assert len(first) == 30
    assert np.array_equal(first[10:].keys, second[10:].keys)
    assert not np.array_equal(first[:10].keys, second[:10].keys)
    assert _paper.by_penalty(second, 10).objectives[:, 1].tolist() == sorted(second.objectives[:, 1])[:10]


def test_the_hosts_random_state_and_threads_are_left_alone():
    def state():
        return (
            random.getstate(),
            np.random.get_state()[1].tolist(),
            torch.get_rng_state().tolist(),
            torch.get_num_threads(),
        )

    before = state()
    ncsea.solve(SHOP, algorithm="ncsea", evaluations=3000)
    assert state() == before


@pytest.mark.parametrize("best", range(5))
def test_the_agent_learns_the_one_best_action(best):
    agent, rng, chosen = Agent(3, 5, seed=best), np.random.default_rng(1), []
    state = rng.random(3)
    for step in range(800):
        chosen.append(agent.choose(state, step / 800))
        following = rng.random(3)
        agent.learn(state, chosen[-1], float(chosen[-1] == best), following, step / 800)
        state = following
    assert np.mean(np.array(chosen[:200]) == best) < 0.35
    assert np.mean(np.array(chosen[-200:]) == best) > 0.55  # it still explores a third of the time


def test_the_gradient_and_adam_equal_torchs_own():
    rng = np.random.default_rng(1)
    network = Network(4, rng)
    network.parameters.copy_(torch.from_numpy(rng.normal(size=len(network.parameters))))
    theirs = [tensor.clone().requires_grad_() for layer in network.layers for tensor in layer]
    our_adam, their_adam = Adam(network, 0.02), torch.optim.Adam(theirs, lr=0.02)
    inputs, targets = torch.from_numpy(rng.random((8, 4))), torch.from_numpy(rng.random(8))
    for _ in range(5):
        network.backward(inputs, targets)
        our_adam.step()
        hidden = ((inputs @ theirs[0] + theirs[1]).relu() @ theirs[2] + theirs[3]).relu()
        their_adam.zero_grad()
        torch.nn.functional.mse_loss((hidden @ theirs[4] + theirs[5])[:, 0], targets).backward()
        their_adam.step()
    assert torch.allclose(network.parameters, torch.cat([tensor.detach().ravel() for tensor in theirs]))


def test_wrong_names_and_options_are_refused():
    with pytest.raises(InputError, match="did you mean 'ncsea'"):
        ncsea.solve(SHOP, algorithm="ncsae")
    with pytest.raises(InputError, match="did you mean 'population'"):
        ncsea.solve(SHOP, algorithm="ncsea", options={"populaton": 10})


def test_a_torch_that_does_not_fit_numpy_counts_as_missing(monkeypatch):
    def refuse(_):
        raise RuntimeError("Numpy is not available")

    monkeypatch.setattr(torch, "from_numpy", refuse)
    with pytest.raises(ncsea.MissingDependencyError, match="Numpy is not available"):
        ncsea.solve(SHOP, algorithm="ncsea", evaluations=300)
