import csv
import json
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest
from samples import plain_demo
from scipy.stats import ranksums

import ncsea
from ncsea import InputError, NcseaError, OutputError, study
from ncsea.cli import main
from ncsea.study import _executors
from ncsea.study._statistics import holm, rank_sum, sign

SHOPS = {"demo": plain_demo()}
SMALL = {"shops": SHOPS, "algorithms": ["nsga2", "emcmo"], "runs": 3, "evaluations": 500}


def random_search(search):
    best = search.sample()
    while True:
        yield best
        best = (best + search.sample()).best(search.size)


@pytest.mark.parametrize("number", range(1, 7))
def test_a_reconstruction_has_the_papers_traits_and_a_limit_that_binds(number):
    shop = study.instances()[f"PSSOP{number}"]
    assert shop == study.reconstruction(number)
    assert "reconstruction" in shop.name
    assert (len(shop.jobs), shop.size, len(shop.machines)) == (14, 62, 8)
    assert all(3 <= len(job.operations) <= 6 for job in shop.jobs)
    penalties = ncsea.evaluate(shop, np.random.default_rng(7).random((1000, 62)))[:, 1]
    assert np.mean(penalties > shop.penalty_limit) > 0.99
    assert ncsea.solve(shop, evaluations=5000, seed=1).feasible
    assert study.reconstruction(number, operations=200, seed=9).size == 200


def test_the_statistics():
    low, high = list(range(30)), [value + 10.5 for value in range(30)]
    p, effect = rank_sum(high, low)
    assert p == pytest.approx(ranksums(high, low).pvalue, rel=0.1)
    assert effect == np.mean([a > b for a in high for b in low])
    assert [sign(p, effect), sign(*rank_sum(low, high)), sign(*rank_sum([0, 0], [0, 0]))] == ["+", "-", "="]
    assert holm([0.01, 0.04, 0.03, 0.5]) == pytest.approx([0.04, 0.09, 0.09, 0.5])


def test_a_whole_study_writes_every_table_and_figure(tmp_path):
    name = "=a_b $x$ | <i>"
    records = study.run(tmp_path, shops={name: SHOPS["demo"]}, runs=2, evaluations=600, workers=1)
    assert len(records) == 2 * 13
    assert {r.evaluations for r in records if r.algorithm != "memetic"} == {600}
    assert [len(list(tmp_path.glob(f"*.{kind}"))) for kind in ("md", "csv", "tex", "png")] == [7, 7, 6, 3]
    rows = list(csv.DictReader((tmp_path / "table1-hypervolume.csv").read_text().splitlines()))
    assert [row["algorithm"] for row in rows] == [
        "TriP",
        "EMCMO",
        "CMOQLMT",
        "CMOSMA",
        "DP-PPS",
        "C3M",
        "NCSEA",
    ]
    assert float(rows[-1]["mean"]) == pytest.approx(np.mean([r.hypervolume for r in records if r.algorithm == "ncsea"]))
    assert rows[0]["shop"] == f"'{name}"
    assert r"=a\_b \$x\$ \textbar{}" in (tmp_path / "table1-hypervolume.tex").read_text()
    assert r"\| \<i\>" in (tmp_path / "report.md").read_text()


def test_a_run_without_a_feasible_schedule_scores_0_and_is_counted(tmp_path):
    records = study.run(tmp_path, **SMALL | {"shops": {"tight": replace(SHOPS["demo"], penalty_limit=1)}}, workers=1)
    assert [r.hypervolume for r in records] == [0] * 6
    assert "(3 infeasible)" in (tmp_path / "table1-hypervolume.md").read_text()


def test_a_users_algorithm_joins_as_a_function_or_from_a_file(tmp_path, capsys):
    own = study.run(tmp_path / "a", **SMALL | {"algorithms": ["nsga2", random_search]}, workers=1)
    ncsea.write(SHOPS["demo"], tmp_path / "demo.json")
    flags = f"--shop {tmp_path}/demo.json --algorithm nsga2 --runs 3 --evaluations 500 --workers 2"
    assert main(["study", "-o", f"{tmp_path}/b", *flags.split(), "--algorithm", f"{__file__}:random_search"]) == 0
    rows = csv.DictReader((tmp_path / "b" / "runs.csv").read_text().splitlines())
    assert [float(row["hypervolume"]) for row in rows] == [r.hypervolume for r in own]


def test_a_users_mistake_is_told_with_its_place(tmp_path):
    def broken(search):
        yield search.sample()[1 // 0]

    with pytest.raises(InputError, match=r"broken on demo, run .: ZeroDivisionError at .*test_study.py"):
        study.run(tmp_path, **SMALL | {"algorithms": [broken]}, workers=1)


def test_other_settings_and_other_folders_are_refused(tmp_path):
    study.run(tmp_path / "a", **SMALL, workers=1)
    for change in (
        {"evaluations": 600},
        {"seed": 2},
        {"algorithms": ["nsga2"]},
        {"shops": {"demo": ncsea.generate()}},
    ):
        with pytest.raises(InputError, match=f"other settings.*{next(iter(change))}"):
            study.run(tmp_path / "a", **SMALL | change, workers=1)
    with pytest.raises(OutputError, match="other files"):
        study.run(tmp_path, **SMALL, workers=1)


def test_a_killed_study_resumes_without_repeating_or_losing_a_run(tmp_path):
    flags = ["study", "-o", str(tmp_path), "--algorithm", "nsga2", "--runs", "10", "--workers", "2"]
    with subprocess.Popen([sys.executable, "-m", "ncsea", *flags]) as process:
        while len(list(tmp_path.glob("runs/*/*.json"))) < 3 and process.poll() is None:
            time.sleep(0.01)
        process.kill()
    damaged, *saved = sorted(tmp_path.glob("runs/*/*.json"))
    before, lost = {path: path.read_bytes() for path in saved}, json.loads(damaged.read_text())
    damaged.write_text("{")
    assert 2 <= len(saved) < 59
    assert main(flags) == 0
    assert len(list(tmp_path.glob("runs/*/*.json"))) == 60
    assert {path: path.read_bytes() for path in saved} == before  # a repeated run would have other seconds
    assert json.loads(damaged.read_text())["front"] == lost["front"]


def test_a_study_ends_when_its_executor_is_shut_down_and_resumes_with_a_warning_in_another_release(tmp_path, caplog):
    pool, settings = ThreadPoolExecutor(1), SMALL | {"runs": 20}
    with pytest.raises(NcseaError, match="dropped a run"):
        study.run(tmp_path, **settings, executor=pool, progress=lambda _: pool.shutdown(cancel_futures=True))
    (tmp_path / "study.json").write_text((tmp_path / "study.json").read_text().replace('"release"', '"unknown"'))
    with pytest.raises(NcseaError, match="takes no more runs"):
        study.run(tmp_path, **settings, executor=pool)
    assert "another release" in caplog.text


def test_windows_gets_no_more_processes_than_it_can_wait_for(monkeypatch):
    monkeypatch.setattr(_executors, "sys", SimpleNamespace(platform="win32"))
    with _executors.local(200) as pool:  # none is started before the first run
        assert pool._max_workers == 61
