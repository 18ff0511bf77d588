"""The solver inside a host program. What has to be timed is in benches/guest.py."""

import copy
import gc
import logging
import multiprocessing
import pickle
import subprocess
import sys
import threading
import time
import weakref
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from dataclasses import replace
from functools import partial
from itertools import pairwise

import pytest
from samples import plain_demo

import ncsea
from ncsea import InputError

SHOP = replace(plain_demo(), penalty_limit=None)
ENDLESS = {"time_limit": 10**6, "seed": 1}
solve = partial(ncsea.solve, SHOP, evaluations=20_000, seed=1, threads=2)


def test_solves_at_once_in_threads_do_not_disturb_each_other():
    shop = copy.deepcopy(SHOP)  # not compiled yet, so that the threads race for that too
    with ThreadPoolExecutor(4) as pool:
        results = pool.map(lambda seed: ncsea.solve(shop, evaluations=20_000, seed=seed, threads=2), range(4))
        assert list(results) == [solve(seed=seed) for seed in range(4)]


def test_the_number_of_threads_does_not_change_a_seeded_result():
    assert solve(threads=1).schedules == solve(threads=3).schedules


def test_the_host_runs_python_while_the_core_searches():
    turns, done = [0], threading.Event()

    def host():
        while not done.is_set():
            turns[0] += 1
            time.sleep(0.0001)

    thread, interval, seen = threading.Thread(target=host), sys.getswitchinterval(), []
    sys.setswitchinterval(1000)  # now the host gets a turn only when the solver lets go of the GIL
    try:
        thread.start()
        solve(evaluations=300_000, threads=1, progress=lambda _: seen.append(turns[0]))
    finally:
        done.set()
        sys.setswitchinterval(interval)
        thread.join()
    assert seen[-1] > seen[0]


@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
@pytest.mark.parametrize("method", [m for m in ("fork", "spawn") if m in multiprocessing.get_all_start_methods()])
def test_a_child_process_solves_after_its_parent_has(method):
    expected = solve()
    with ProcessPoolExecutor(1, multiprocessing.get_context(method)) as pool:
        assert pool.submit(solve).result(timeout=120) == expected


def test_shops_results_and_errors_pickle():
    result = solve()
    for value in (SHOP, result, result.knee, ncsea.replan(SHOP, result, 20, evaluations=1000)):
        assert pickle.loads(pickle.dumps(value)) == value == copy.deepcopy(value)
    assert pickle.loads(pickle.dumps(InputError("why"))).args == ("why",)


def test_a_callback_receives_improving_fronts_in_the_calling_thread():
    seen, threads = [], set()

    def callback(result):
        seen.append(result)
        threads.add(threading.get_ident())

    result = solve(evaluations=200_000, callback=callback, max_schedules=10_000)
    volumes = [ncsea.hypervolume(r.front, (10**5, 10**5)) for r in seen]
    assert len(seen) > 1
    assert all(before < after for before, after in pairwise(volumes))
    assert seen[-1].front == result.front
    assert threads == {threading.get_ident()}
    assert ncsea.reference.check_result(SHOP, seen[0]) == []


def test_watching_does_not_change_the_result():
    shares = []
    assert solve(callback=id, progress=shares.append) == solve()
    assert shares == sorted(shares)
    assert 0 <= shares[0] <= shares[-1] == 1


@pytest.mark.parametrize("hook", ["callback", "progress"])
@pytest.mark.parametrize("error", [ZeroDivisionError("mine"), KeyboardInterrupt()])
def test_what_a_callback_raises_reaches_the_caller(hook, error):
    def fail(_):
        raise error

    with pytest.raises(type(error)) as caught:
        ncsea.solve(SHOP, **ENDLESS, **{hook: fail})
    assert caught.value is error


def test_a_stop_from_another_thread_returns_the_best_so_far():
    stop, running = threading.Event(), threading.Event()
    with ThreadPoolExecutor(1) as pool:
        future = pool.submit(ncsea.solve, SHOP, stop=stop, callback=lambda _: running.set(), **ENDLESS)
        running.wait(60)
        stop.set()
        result = future.result(timeout=60)
    assert result.run.stopped_by == "request"
    assert ncsea.reference.check_result(SHOP, result) == []


def test_the_least_budget_still_gives_a_valid_schedule():
    stop = threading.Event()
    stop.set()
    for budget in ({"stop": stop}, {"time_limit": 1e-9}, {"evaluations": 1}):
        assert ncsea.reference.check_result(SHOP, ncsea.solve(SHOP, **budget)) == []


def test_it_logs_and_prints_nothing(caplog, capfd):
    with caplog.at_level(logging.INFO, "ncsea"):
        solve()
    assert "stopped by evaluations" in caplog.text
    assert capfd.readouterr() == ("", "")


def test_a_solve_keeps_nothing_alive():
    shop = copy.deepcopy(SHOP)
    result = ncsea.solve(shop, evaluations=1000, callback=id)
    references = weakref.ref(shop), weakref.ref(result)
    del shop, result
    gc.collect()
    assert [reference() for reference in references] == [None, None]


HOST = """
import decimal, gc, logging, os, random, signal, sys, threading, warnings
import numpy as np

def state():
    return (
        random.getstate(), np.random.get_state()[1].tolist(), np.geterr(), repr(decimal.getcontext()),
        dict(os.environ), os.getcwd(), list(warnings.filters), list(logging.root.handlers), logging.root.level,
        signal.getsignal(signal.SIGINT), signal.getsignal(signal.SIGTERM), sys.getswitchinterval(),
        sys.getrecursionlimit(), list(sys.path), sys.excepthook, gc.isenabled(), threading.active_count(),
    )

before = state()
import ncsea
shop = ncsea.demo_shop()
result = ncsea.merge(ncsea.solve_many(shop, seeds=[1, 2], evaluations=2000))
ncsea.replan(shop, result, 10, evaluations=2000)
assert state() == before
assert not {"torch", "matplotlib", "scipy", "pandas", "typer", "rich"} & set(sys.modules)
"""


def test_it_changes_no_global_state_and_loads_nothing_heavy():
    host = subprocess.run([sys.executable, "-c", HOST], capture_output=True, text=True)
    assert (host.returncode, host.stdout, host.stderr) == (0, "", "")


@pytest.mark.parametrize(
    ("name", "value"),
    [
        *(("time_limit", value) for value in (0, -1, float("nan"), float("inf"), "10", True)),
        *(("evaluations", value) for value in (0, 1.5, 10**30)),
        *(("seed", value) for value in (-1, 2**64, "1")),
        *(("threads", value) for value in (0, 10**6)),
        *(("options", value) for value in ([1], {"unheard of": 1})),
        *((name, 3) for name in ("algorithm", "callback", "progress", "stop", "shop")),
        ("max_schedules", 0),
    ],
)
def test_a_bad_argument_raises_our_error_and_is_named(name, value):
    with pytest.raises(InputError, match=f"^{name}"):
        ncsea.solve(**{"shop": SHOP, name: value})
