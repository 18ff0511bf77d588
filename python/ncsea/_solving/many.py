"""Many solves through an executor, and one front from several."""

from __future__ import annotations

import secrets
import threading
from collections.abc import Callable, Iterable, Mapping, Sequence
from concurrent.futures import Executor, Future, ThreadPoolExecutor
from dataclasses import replace
from functools import partial

from ncsea import _core
from ncsea._solving.diagnosis import violation
from ncsea._solving.solve import solve, thread_count
from ncsea._values import fields
from ncsea.errors import InputError, shown
from ncsea.result import Bounds, Result
from ncsea.shop import Shop


def solve_many(
    shops: Shop | Iterable[Shop],
    *,
    seeds: Iterable[int] | None = None,
    executor: Executor | None = None,
    time_limit: float | None = None,
    evaluations: int | None = None,
    threads: int = 1,
    objective: str = "both",
    timing: str = "compact",
    algorithm: str = "memetic",
    max_schedules: int = 100,
    options: Mapping[str, object] | None = None,
) -> list[Result]:
    """Solves each shop with each seed. The other arguments are those of `solve`, and hold for each solve.

    Args:
        shops: One shop, or several, such as the variants of a what-if question.
        seeds: By default one for each shop, drawn at random.
        executor: Any `concurrent.futures.Executor`, which is left open. By default, threads for all cores.

    Returns:
        The results of the first shop by seed, then those of the second, and so on.

    Raises:
        InputError: An argument is wrong. Whatever a solve raises cancels those that have not begun.
    """
    shops = fields.items_of(Shop, [shops] if isinstance(shops, Shop) else shops, "shops")
    if seeds is None:
        runs = [(shop, secrets.randbits(32)) for shop in shops]
    else:
        seeds = [fields.whole(seed, "seeds", 0, 2**64 - 1) for seed in fields.items(seeds, "seeds")]
        runs = [(shop, seed) for shop in shops for seed in seeds]
    if executor is not None and not callable(getattr(executor, "submit", None)):
        raise InputError(f"executor: expected a concurrent.futures.Executor, not {shown(executor)}")
    one = partial(
        solve,
        time_limit=time_limit,
        evaluations=evaluations,
        threads=threads,
        objective=objective,
        timing=timing,
        algorithm=algorithm,
        max_schedules=max_schedules,
        options=options,
    )
    if executor is not None:
        return _gather(executor, one, runs)
    stop = threading.Event()
    with ThreadPoolExecutor(max(1, thread_count(None) // thread_count(threads)), "ncsea") as pool:
        try:
            return _gather(pool, partial(one, stop=stop), runs)
        finally:
            stop.set()  # after an error or Ctrl-C, leaving the pool does not wait for whole solves


def _gather(executor: Executor, one: Callable[..., Result], runs: Sequence[tuple[Shop, int]]) -> list[Result]:
    futures: list[Future[Result]] = []
    try:
        # As part of the function, a shop is pickled whole; Dask would take an argument apart.
        futures.extend(executor.submit(partial(one, shop, seed=seed)) for shop, seed in runs)
        return [replace(future.result(), shop=shop) for future, (shop, _) in zip(futures, runs, strict=True)]
    except BaseException:
        for future in futures:
            future.cancel()
        raise


def merge(results: Iterable[Result], *, max_schedules: int = 100) -> Result:
    """The best front in several results for one shop; or the least violating result, if none is feasible.

    It has the best of their bounds, and no `run` or `history`.

    Raises:
        InputError: There is no result, or they do not all answer the same question.
    """
    results = fields.items_of(Result, results, "results")
    most = fields.whole(max_schedules, "max_schedules", 1, 10**6)
    if not results:
        raise InputError("results: there is nothing to merge")
    shop = next((result.shop for result in results if result.shop is not None), None)
    first = results[0]
    for position, result in enumerate(results, 1):
        if result.shop not in (None, shop) or _extent(result) != _extent(first):
            raise InputError(f"results: result {position} is for another shop; only one shop's fronts merge")
        if (result.now, result.previous) != (first.now, first.previous):
            raise InputError(f"results: results 1 and {position} do not replan one plan at the same time")
    if feasible := [result for result in results if result.feasible]:
        best, schedules = feasible[0], [s for result in feasible for s in result.schedules if s.feasible]
    else:
        best = min(results, key=lambda r: (violation(shop, r.schedules[0]) if shop else 0, r.front[0][::-1]))
        schedules = list(best.schedules)
    bounds = [result.bounds for result in results if result.bounds is not None]
    tightest = None
    if bounds:
        tightest = Bounds(makespan=max(b.makespan for b in bounds), penalty=max(b.penalty for b in bounds))
    chosen = best_front([(s.makespan, s.penalty) for s in schedules], most)
    proven = any(result.proven for result in results)
    return replace(
        best,
        schedules=[schedules[k] for k in chosen],
        shop=shop,
        run=None,
        bounds=tightest,
        proven=proven,
        history=(),
    )


def _extent(result: Result) -> int:
    """The operations of a schedule, in which a job that has routes counts as one."""
    rows = result.schedules[0].operations
    if result.shop is not None and not any(job.routes for job in result.shop.jobs):
        return len(rows)
    return sum(row.route is None or row.step == 1 for row in rows)


def best_front(points: Sequence[Sequence[float]], most: int) -> list[int]:
    """The indices of the distinct non-dominated points by rising makespan, thinned for hypervolume."""
    front: list[int] = []
    for index in sorted(range(len(points)), key=lambda k: tuple(points[k])):
        if not front or points[index][1] < points[front[-1]][1]:
            front.append(index)
    return [front[kept] for kept in _core.best_subset([points[index] for index in front], most)]
