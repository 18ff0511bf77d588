"""A real cluster of worker processes, on the loopback address."""

import os
import signal

import pytest
from distributed import Client, LocalCluster
from samples import plain_demo

import ncsea
from ncsea import study
from ncsea.cli import main
from ncsea.study._executors import cluster

SETTINGS = {"algorithms": ["nsga2", "c3m"], "runs": 3, "evaluations": 3000}


@pytest.fixture(scope="module")
def address():
    with LocalCluster(n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None) as local:
        yield local.scheduler_address


def test_a_worker_killed_midway_changes_no_hypervolume(address, tmp_path):
    with Client(address, set_as_default=False) as client:
        victims = [min(client.run(os.getpid).values())]

    def kill(share):
        if share > 0.2 and victims:
            os.kill(victims.pop(), signal.SIGKILL)

    with cluster(address) as executor:
        spread = study.run(tmp_path / "cluster", **SETTINGS, executor=executor, progress=kill)
    serial = study.run(tmp_path / "serial", **SETTINGS, workers=1)
    assert not victims
    assert [record.hypervolume for record in spread] == [record.hypervolume for record in serial]
    assert any(record.hypervolume for record in serial)


def test_the_command_takes_a_scheduler(address, tmp_path):
    flags = ["--algorithm", "nsga2", "--shop", "PSSOP1", "--runs", "2", "--scheduler", address]
    assert main(["study", "-o", str(tmp_path), *flags]) == 0
    assert len(list(tmp_path.glob("runs/*/*.json"))) == 2


def test_many_solves_go_through_dask(address):
    shop, budget = plain_demo(), {"seeds": [1, 2], "evaluations": 2000}
    with cluster(address) as executor:
        assert ncsea.solve_many(shop, executor=executor, **budget) == ncsea.solve_many(shop, **budget)
