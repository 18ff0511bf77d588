"""The protocol: every algorithm on every shop with every seed, each saved as it ends."""

from __future__ import annotations

import hashlib
import math
import os
import pickle
from collections import deque
from collections.abc import Callable, Iterable, Mapping
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, CancelledError, Executor, Future, wait
from contextlib import nullcontext
from dataclasses import replace
from functools import partial

from ncsea import _core
from ncsea._solving.solve import thread_count
from ncsea._values import fields
from ncsea.algorithms._keyed import EVALUATIONS, LARGEST_POPULATION, POPULATION
from ncsea.algorithms._search import Algorithm
from ncsea.algorithms.agent import Agent
from ncsea.errors import InputError, NcseaError, shown
from ncsea.formats import _shop_json
from ncsea.formats._input import log
from ncsea.shop import Shop
from ncsea.study import _executors, _summary
from ncsea.study._entrants import DEFAULT_SOLVER, SUBJECT, TWINS, WITH_AGENT, Entrant, entrants
from ncsea.study._instances import instances, upper_point
from ncsea.study._records import Folder, Record
from ncsea.study._work import Work

_IN_FLIGHT = 256
_POLL_SECONDS = 0.2


def run(
    folder: str | os.PathLike[str],
    *,
    shops: Mapping[str, Shop] | None = None,
    algorithms: Iterable[str | Algorithm] | None = None,
    runs: int = 30,
    evaluations: int = EVALUATIONS,
    population: int = POPULATION,
    seed: int = 1,
    workers: int | None = None,
    executor: Executor | None = None,
    progress: Callable[[float], object] | None = None,
) -> list[Record]:
    """Does the runs that the folder lacks, then writes the tables and figures into it.

    Args:
        folder: New, empty, or that of a study with the same settings, which is then resumed.
        shops: By name; by default the six reconstructions.
        algorithms: Names, your own generator functions of a `Search`, or "FILE.py:FUNCTION". By default,
            all of ours. They are compared with "ncsea", or without it with the first.
        runs: Of each algorithm on each shop.
        evaluations: The budget of a run.
        population: The size of a population.
        seed: That of the first run; each later run has the next.
        workers: How many processes to use; by default one for each core. With 1, none is started.
        executor: Does the runs instead, and is left open.
        progress: Receives the share of the runs that are done.

    Returns:
        Every run, by shop, algorithm and run.

    Raises:
        InputError: An argument is wrong, or differs from the folder's, or your algorithm failed.
        OutputError: The folder cannot be written.
    """
    named, entered = _shops(shops), entrants(algorithms)
    runs, seed = fields.whole(runs, "runs", 1, 10_000), fields.whole(seed, "seed", 0, 2**62)
    evaluations = fields.whole(evaluations, "evaluations", 1, 10**12)
    population = fields.whole(population, "population", 4, LARGEST_POPULATION)
    workers = thread_count(None) if workers is None else fields.whole(workers, "workers", 1, 1024)
    if executor is not None and not callable(getattr(executor, "submit", None)):
        raise InputError(f"executor: expected a concurrent.futures.Executor, not {shown(executor)}")
    names = [entrant.name for entrant in entered]
    if executor is None:
        _require_local(entered, workers)
    uppers = {name: upper_point(shop) for name, shop in named.items()}
    settings = {"runs": runs, "evaluations": evaluations, "population": population, "seed": seed}
    described = {name: {"digest": _digest(shop), "upper": uppers[name]} for name, shop in named.items()}
    fingerprints = {entrant.name: entrant.fingerprint for entrant in entered}
    subject = SUBJECT if SUBJECT in names else next(name for name in names if name != DEFAULT_SOLVER)
    store = Folder(folder, {**settings, "shops": described, "algorithms": fingerprints, "subject": subject})
    alias = {name: TWINS[name] if TWINS.get(name) in names else name for name in names}
    plan = [
        Work(name, shop, uppers[name], entrant, number, seed + number - 1, evaluations, population)
        for number in range(1, runs + 1)
        for name, shop in named.items()
        for entrant in entered
        if alias[entrant.name] == entrant.name
    ]
    saved = {_key(work): record for work in plan if (record := store.load(*_key(work)))}
    if saved and len(saved) < len(plan) and store.release != _core.__version__:
        log.warning("%s: another release of ncsea began this study, and its algorithms may differ", store.path)

    def keep(record: Record) -> None:
        store.save(record)
        saved[record.shop, record.algorithm, record.run] = record
        if progress is not None:
            progress(len(saved) / len(plan))

    with _executors.local(workers) if executor is None else nullcontext(executor) as pool:
        left = [work for work in plan if _key(work) not in saved]
        _perform(pool, [work for work in left if work.entrant.name != DEFAULT_SOLVER], keep)
        timed = [work for work in left if work.entrant.name == DEFAULT_SOLVER]
        _perform(pool, [replace(w, seconds=saved[w.name, alias[subject], w.run].seconds) for w in timed], keep)
    records = [
        replace(saved[shop, alias[name], number], algorithm=name)
        for shop in named
        for name in names
        for number in range(1, runs + 1)
    ]
    _summary.write(store.path, records, subject, settings, reconstructed=shops is None, version=_core.__version__)
    return records


def _key(work: Work) -> tuple[str, str, int]:
    return work.name, work.entrant.name, work.run


def _perform(pool: Executor, works: list[Work], keep: Callable[[Record], None]) -> None:
    waiting, running = deque(works), set[Future[Record]]()
    try:
        while waiting or running:
            while waiting and len(running) < _IN_FLIGHT:
                running.add(_submitted(pool, waiting.popleft()))
            # An executor that is shut down cancels its futures without waking those who wait for them.
            done = wait(running, _POLL_SECONDS, FIRST_COMPLETED).done | {one for one in running if one.cancelled()}
            running -= done
            for future in sorted(done, key=lambda future: future.cancelled() or future.exception() is not None):
                keep(future.result())
    except CancelledError:
        raise NcseaError("the executor dropped a run; the finished ones are saved, so start again") from None
    finally:
        for future in running:
            future.cancel()


def _submitted(pool: Executor, work: Work) -> Future[Record]:
    try:
        return pool.submit(partial(Work.perform, work))
    except BrokenExecutor:
        raise
    except RuntimeError as error:
        raise NcseaError(f"the executor takes no more runs ({error}); the finished ones are saved") from None


def _shops(given: Mapping[str, Shop] | None) -> dict[str, Shop]:
    if given is None:
        return instances()
    named = {fields.text(name, "shops"): shop for name, shop in fields.mapping(given, "shops").items()}
    if not fields.items_of(Shop, list(named.values()), "shops"):
        raise InputError("shops: there are none")
    if len({name.casefold() for name in named}) < len(named):
        raise InputError("shops: two names differ only in case")
    return named


def _digest(shop: Shop) -> str:
    return hashlib.sha256(_shop_json.write(shop).encode()).hexdigest()[:16]


def _require_local(entered: list[Entrant], workers: int) -> None:
    for entrant in entered:
        if entrant.name in WITH_AGENT:
            Agent.loads_within(math.inf)
        try:
            pickle.dumps(entrant if workers > 1 else None)
        except (pickle.PicklingError, AttributeError, TypeError):
            raise InputError(
                f"algorithms: {shown(entrant.name)} cannot be sent to another process; "
                "define it at the top of a module, or pass workers=1"
            ) from None
