"""The learned policy: its schedules, its file and its training."""

import json
import pickle
import subprocess
import sys
from dataclasses import replace
from pathlib import Path
from random import Random

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from samples import plain_demo
from strategies import plants, shops

import ncsea
from ncsea import Job, Operation, Shop, _core, reference
from ncsea._solving.model import Model
from ncsea.algorithms._memetic import loop
from ncsea.algorithms._policy import file, training
from ncsea.algorithms._policy.shops import drawn
from ncsea.algorithms.stopping import Budget
from ncsea.cli import main

SHOP = plain_demo()
RANDOM = np.random.default_rng(0).normal(0, 0.3, file.SIZE).astype(np.float32)


def solved(shop, **settings):
    return ncsea.solve(shop, **{"algorithm": "policy", "evaluations": 8, "seed": 1, "threads": 1} | settings)


def saved(folder, weights):
    (path := folder / "policy.json").write_text(file.text(weights, {}))
    return path


def constant(score):
    """A network that gives every candidate one score."""
    return np.append(np.zeros(file.SIZE - 1), score).astype(np.float32)


@settings(max_examples=40)
@given(shops() | plants(), st.sampled_from([None, RANDOM, constant(-1), constant(1)]))
def test_whatever_the_network_says_no_hard_rule_is_broken(tmp_path_factory, shop, weights):
    options = {} if weights is None else {"policy": saved(tmp_path_factory.getbasetemp(), weights)}
    result = solved(shop, options=options)
    found = reference.check_result(shop, result)
    assert all(violation.soft for violation in found)
    assert result.feasible == (not found)


@pytest.mark.parametrize("seed", range(3))
def test_a_plant_with_every_rule_is_planned_and_the_blind_spots_are_told(seed):
    shop = ncsea.generate(120, seed=seed, people=True, shifts=True, changeovers=True, rules="all")
    result = solved(shop, max_schedules=2)
    assert all(violation.soft for violation in reference.check_result(shop, result))
    assert any("does not plan ahead for: the choice of route, blocking" in note for note in result.notes)


def test_a_plain_shop_has_no_blind_spot_and_a_hundred_schedules_by_default():
    result = solved(SHOP, evaluations=None)
    assert (list(result.notes), result.run.evaluations) == ([], 100)


def test_work_waits_for_the_job_that_makes_its_material():
    taker = Job("Frame", [Operation({"Weld": 5}, takes={"Plate": 1}), Operation({"Weld": 50})])
    maker = Job("Plate", [Operation({"Weld": 1}), Operation({"Saw": 3}, makes={"Plate": 1})])
    result = solved(Shop(["Saw", "Weld"], [taker, maker], materials=[ncsea.Material("Plate")]), evaluations=1)
    assert result.feasible
    assert result.front == [(59, 0)]


def test_the_unit_of_time_changes_no_decision():
    def stretched(job):
        steps = [Operation({machine: 60 * time for machine, time in step.times.items()}) for step in job.operations]
        return Job(job.name, steps)

    shop = ncsea.generate(80, seed=2, times=(500, 5000))
    plain = replace(shop, jobs=[Job(job.name, job.operations) for job in shop.jobs])
    one, other = (solved(s, evaluations=1) for s in (plain, replace(plain, jobs=map(stretched, plain.jobs))))
    assert 60 * one.front[0][0] == other.front[0][0]


def test_the_shipped_policy_beats_an_untrained_one_and_the_preference_matters(tmp_path):
    shop = ncsea.generate(200, seed=77)
    trained, untrained = solved(shop).front, solved(shop, options={"policy": saved(tmp_path, RANDOM)}).front
    assert trained[0][0] < untrained[0][0]
    assert trained[-1][1] < untrained[-1][1]
    passes = [(0, preference, trained[0][0], 0, 0) for preference in (0, 1)]
    short, punctual = _core.Dispatcher(Model.of(shop).core).outcomes(file.shipped()[None], passes, 1)
    assert short[0] < punctual[0]
    assert short[1] > 2 * punctual[1]


def test_the_default_solver_starts_from_its_plans(monkeypatch):
    def areas(shop):
        helped = ncsea.solve(shop, evaluations=8, seed=1).front
        with monkeypatch.context() as patch:
            patch.setattr(loop, "STARTS", replace(loop.STARTS, policy_plans=(0, 0)))
            alone = ncsea.solve(shop, evaluations=8, seed=1).front
        corner = 1.1 * np.max([*helped, *alone], axis=0)
        return [ncsea.hypervolume(front, corner) for front in (helped, alone)]

    assert all(helped > alone for helped, alone in (areas(ncsea.generate(600, seed=seed)) for seed in (1, 2)))


def test_a_schedule_that_is_being_built_gives_way_to_a_stop():
    core = Model.of(ncsea.generate(20_000, seed=1)).core
    search, weights = _core.Search(core, "both"), file.shipped()[None]
    _core.Dispatcher(core).offer(search, weights, [(0, None, None, 0, 0)] * 20, 1, lambda: True)
    assert len(search.points()) == 0


def test_it_replans_around_what_has_begun():
    shop = ncsea.demo_shop()
    plan = solved(shop).schedules[0]
    result = ncsea.replan(shop, plan, now=plan.makespan // 3, algorithm="policy", evaluations=8, seed=1, stability=0)
    assert result.feasible
    assert reference.check_result(shop, result) == []


def test_the_study_refuses_it(tmp_path):
    with pytest.raises(ncsea.InputError, match="policy is none"):
        ncsea.study.run(tmp_path / "study", algorithms=["policy"])


def test_planning_does_not_load_torch():
    program = "import ncsea, sys; ncsea.solve(ncsea.demo_shop(), algorithm='policy'); sys.exit('torch' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", program], check=False).returncode == 0


def edited(**changes):
    return json.dumps(json.loads(file.text(RANDOM, {})) | changes).encode()


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "empty"),
        (pickle.dumps(RANDOM), "policy.json"),
        (file.text(RANDOM, {})[:5000].encode(), "line"),
        (b'{"version": 1, "jobs": []}', "not a policy"),
        (edited(version=2), "policies of version 1, not 2"),
        (edited(layers=[3, 1]), "layers: expected"),
        (edited(weights=[0.5]), "numbers, not 1"),
        (edited(weights=[float("nan")] * file.SIZE), "weights, 1: expected a number"),
        (edited(weights=["1"] * file.SIZE), "weights, 1: expected a number"),
        (edited(weights=[0.5, *file.rounded(RANDOM)[1:].tolist()]), "damaged"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_damaged_file_is_refused(tmp_path, content, cause):
    (path := tmp_path / "policy.json").write_bytes(content)
    with pytest.raises(ncsea.InputError, match=f"options, policy: .*{cause}"):
        solved(SHOP, options={"policy": path})


def test_torch_finds_most_likely_what_rust_chose():
    import torch

    from ncsea.algorithms._policy.learner import Learner

    learner, dispatcher = Learner(RANDOM, np.random.default_rng(0)), _core.Dispatcher(Model.of(SHOP).core)
    assert np.array_equal(learner.weights, RANDOM)
    rows, made = map(torch.from_numpy, dispatcher.decisions(RANDOM[None], (0, 0.5, None, 0, 0)))
    assert len(made) > 20
    assert rows.abs().max() <= 1
    other = made.clone()
    other[:, 2] = 0
    chosen, first = learner.log_likelihoods(rows, made), learner.log_likelihoods(rows, other)
    assert (chosen >= first - 1e-5).all()
    assert (chosen > first).any()


def test_training_from_nothing_learns_and_repeats():
    own = [ncsea.generate(50, seed=1)]
    one, two = (training.train(own, None, Budget(evaluations=12), 5, threads) for threads in (1, 2))
    assert one.kept.cost < 0.95 * one.curve[0].cost
    assert np.array_equal(one.best, two.best)


def test_a_training_that_is_stopped_keeps_its_best():
    budget, kept = Budget(evaluations=100), []
    budget.requested = lambda: budget.used >= 7
    done = training.train([SHOP], RANDOM, budget, 1, 1, on_best=lambda so_far: kept.append(so_far.best))
    assert [mark.step for mark in done.curve] == [0, 5, 7]
    assert kept[-1] is done.best
    assert training.Lesson(SHOP, 1).examine(done.best) == min(mark.cost for mark in done.curve)


def test_the_generated_shops_have_windows_and_differ():
    random = Random(1)
    made = [drawn(random) for _ in range(15)]
    assert all(job.due_window for shop in made for job in shop.jobs)
    assert len({(shop.size, len(shop.machines)) for shop in made}) > 10


def test_the_command_writes_a_policy_that_solve_uses(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    ncsea.write(SHOP, "shop.json")
    assert (
        main(
            [
                "train",
                "-o",
                "own.json",
                "--shop",
                "shop.json",
                "--steps",
                "3",
                "--seed",
                "4",
                "--threads",
                "1",
                "--curve",
                "curve.svg",
            ]
        )
        == 0
    )
    assert "kept" in capsys.readouterr().out
    account = json.loads(Path("own.json").read_text())["training"]
    assert (account["shops"], account["seed"], len(account["curve"])) == (["shop.json"], 4, 4)
    assert "<svg" in Path("curve.svg").read_text()
    assert (
        main(["solve", "shop.json", "--algorithm", "policy", "--option", "policy=own.json", "--evaluations", "5"]) == 0
    )


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ("-o shop.json --shop shop.json", "input file"),
        ("-o -", "needs a file"),
        ("-o own.json --steps 0", "--steps"),
        ("-o own.json --time-limit nan", "--time-limit"),
        ("-o own.json --curve curve.txt", "--curve"),
        ("-o own.json --policy shop.json", "not a policy"),
    ],
)
def test_the_command_refuses_before_it_trains(tmp_path, monkeypatch, capsys, flags, cause):
    monkeypatch.chdir(tmp_path)
    ncsea.write(SHOP, "shop.json")
    assert main(["train", *flags.split()]) == 2
    assert cause in capsys.readouterr().err
    assert not Path("own.json").exists()
