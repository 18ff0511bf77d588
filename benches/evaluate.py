"""`ncsea.evaluate` beside the reference and the fastest plain peer: `np.argsort` over the batch, then numba.

The sides take turns, and the best of several rounds counts. The peer has one thread, and is compared with ncsea on
one thread, in CPU time, and on all cores. A shop with further rules is timed beside itself without them.

    python benches/evaluate.py [SHOP ...]      by default, generated shops
"""

import argparse
from pathlib import Path
from time import perf_counter, process_time

import harness
import numba
import numpy as np

import ncsea
from ncsea._solving.model import Model
from ncsea._values import derived

KEYS = 6_200_000  # 100,000 vectors of 62; a whole plant gets a twentieth
_PLAIN_FIELDS = {
    "shop": "name machines jobs earliness_weight tardiness_weight penalty_limit start unit",
    "machine": "name",
    "job": "name operations due_window deadline earliness_weight tardiness_weight",
    "operation": "name number times",
}
PLAIN = {f"{part}.{field}" for part, fields in _PLAIN_FIELDS.items() for field in fields.split()}


@numba.njit
def loop(orders, job_of, first, offsets, machines, times, windows, machine_count):
    out = np.empty((len(orders), 2))
    following, ready, free = first.copy(), np.zeros(len(first)), np.zeros(machine_count)
    for row in range(len(orders)):
        following[:], ready[:], free[:] = first, 0, 0
        for position in orders[row]:
            job = job_of[position]
            operation, end, chosen = following[job], np.inf, 0
            for c in range(offsets[operation], offsets[operation + 1]):
                candidate = max(ready[job], free[machines[c]]) + times[c]
                if candidate < end:
                    end, chosen = candidate, machines[c]
            following[job] += 1
            ready[job] = free[chosen] = end
        penalty = 0.0
        for job in range(len(windows)):
            opens, closes, early, late = windows[job]
            penalty += early * max(0, opens - ready[job]) + late * max(0, ready[job] - closes)
        out[row, 0], out[row, 1] = ready.max(), penalty
    return out


def numba_side(shop):
    index = {machine.name: m for m, machine in enumerate(shop.machines)}
    steps = [sorted((index[m], t) for m, t in o.times.items()) for j in shop.jobs for o in j.operations]
    lengths = [len(job.operations) for job in shop.jobs]
    arrays = (
        np.repeat(np.arange(len(lengths)), lengths),
        np.cumsum([0, *lengths[:-1]]),
        np.cumsum([0, *map(len, steps)]),
        np.array([m for step in steps for m, _ in step]),
        np.array([t for step in steps for _, t in step], dtype=float),
        np.array([(*j.due_window, *shop.weights(j)) if j.due_window else (0,) * 4 for j in shop.jobs], float),
    )
    return lambda keys: loop(np.argsort(keys, axis=1), *arrays, len(index))


def stripped(shop):
    """The same routings and windows without any further rule. A job does all of its routes, so that the keys fit."""
    machines = [machine.name for machine in shop.machines] or ["any"]
    jobs = [
        ncsea.Job(
            job.name,
            [ncsea.Operation(o.times or {machines[0]: o.time}) for route in job.ways for o in route.operations],
            due_window=job.due_window,
            earliness_weight=shop.weights(job)[0],
            tardiness_weight=shop.weights(job)[1],
        )
        for job in shop.jobs
    ]
    return ncsea.Shop(machines, jobs)


def race(sides, rounds):
    """The least seconds, by the clock and of CPU, for one key vector of each side: a function and its keys."""
    best, cpu = dict.fromkeys(sides, np.inf), dict.fromkeys(sides, np.inf)
    for _ in range(rounds):
        for name, (function, keys) in sides.items():
            began, used = perf_counter(), process_time()
            function(keys)
            best[name] = min(best[name], (perf_counter() - began) / len(keys))
            cpu[name] = min(cpu[name], (process_time() - used) / len(keys))
    return best, cpu


def measure(name, shop, rounds):
    count = KEYS // shop.size // (20 if Model.of(shop).core.is_plant else 1)
    keys, plain = np.random.default_rng(1).random((count, shop.size)), stripped(shop)
    is_plain = derived.used(shop) <= PLAIN
    few, peer = keys[: max(2, len(keys) // 200)], numba_side(plain)
    np.testing.assert_allclose(peer(few), ncsea.evaluate(plain, few))
    np.testing.assert_array_equal(ncsea.reference.evaluate(shop, few), ncsea.evaluate(shop, few))
    sides = {
        "ours": (lambda keys: ncsea.evaluate(shop, keys), keys),
        "one": (lambda keys: ncsea.evaluate(shop, keys, threads=1), keys),
        "reference": (lambda keys: ncsea.reference.evaluate(shop, keys), few),
        "peer": (peer if is_plain else lambda keys: ncsea.evaluate(plain, keys), keys),
    }
    best, cpu = race(sides, rounds)
    ours, ratio = best["ours"], best["peer"] / best["ours"]
    harness.row(
        name, shop.size, f"{1 / ours:,.0f}", f"{1e9 * ours / shop.size:.1f}", f"{1e9 * cpu['one'] / shop.size:.1f}",
        f"{best['reference'] / ours:,.0f}x",
        *((f"{ratio:.1f}x", f"{cpu['peer'] / cpu['one']:.1f}x", "") if is_plain else ("", "", f"{ratio:.2f}")),
    )  # fmt: skip


def main():
    flags = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    flags.add_argument("shops", nargs="*", type=Path)
    flags.add_argument("--rounds", type=int, default=5)
    arguments = flags.parse_args()
    shops = {path.stem: ncsea.read(path) for path in arguments.shops} or {
        **{f"generated-{size}": ncsea.generate(size) for size in (62, 900, 5372)},
        "generated-shifts": ncsea.generate(200, shifts=True),
        "generated-people": ncsea.generate(200, people=True),
    }
    harness.header(
        "Shop", "Operations", "Schedules a second", "ns an operation", "On one thread", "Against the reference",
        "Against numba", "Against it on one thread", "Of the plain rate",
    )  # fmt: skip
    for name, shop in shops.items():
        measure(name, shop, arguments.rounds)


if __name__ == "__main__":
    main()
