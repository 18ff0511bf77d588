"""What the benchmarks of the solver share: flags, generated shops, checking and Markdown tables."""

import argparse
import ast
import random
import resource
import sys
from dataclasses import replace
from time import perf_counter

import dispatching

import ncsea
from ncsea._values import derived


def parser(description, *, seconds, seeds=3):
    """The flags that every benchmark of the solver has."""
    flags = argparse.ArgumentParser(description=description, formatter_class=argparse.RawTextHelpFormatter)
    flags.add_argument("--seconds", type=float, default=seconds, help="for each solve (%(default)s)")
    flags.add_argument("--seeds", type=int, default=seeds, help="solves to average over (%(default)s)")
    flags.add_argument("--only", nargs="+", metavar="NAME", help="only the rows of these names")
    return flags


def chosen(named, only):
    """The entries of a dict that --only names; all of them without it."""
    if unknown := [name for name in only or () if name not in named]:
        raise SystemExit(f"--only: there is no {', '.join(unknown)}; choose from {', '.join(named)}")
    return {name: value for name, value in named.items() if not only or name in only}


def options(text):
    """Settings of the algorithm from "a=1,b=x"."""

    def value(word):
        try:
            return ast.literal_eval(word)
        except (ValueError, SyntaxError):
            return word

    return {key: value(word) for key, _, word in (pair.partition("=") for pair in text.split(",") if pair)}


def generated(size, seed, *, opens=(0.45, 1.15), width=0.04, weights=(0.8, 0.2)):
    """A plain shop of `size` operations, in cells of three machines that differ in speed.

    Windows open within `opens` of a dispatched makespan, and last `width` of it.
    """
    rng, cells, jobs = random.Random(seed), max(3, round(size**0.5 / 6)), []
    speeds = [{f"M{3 * cell + m}": rng.uniform(0.7, 1.4) for m in (1, 2, 3)} for cell in range(cells)]

    def operation():
        work, machines = rng.randint(3, 40), rng.sample(list(rng.choice(speeds).items()), rng.randint(1, 3))
        return ncsea.Operation({name: round(work / speed) for name, speed in machines})

    while size:
        steps = min(size, rng.randint(3, 12))
        jobs.append(ncsea.Job(f"J{len(jobs) + 1}", [operation() for _ in range(steps)]))
        size -= steps
    names = [name for cell in speeds for name in cell]
    shop = ncsea.Shop(names, jobs, earliness_weight=weights[0], tardiness_weight=weights[1])
    horizon = dispatching.dispatch(shop, dispatching.RULES["most work left"], None).makespan
    windows = [(due := round(horizon * rng.uniform(*opens)), due + round(horizon * width)) for _ in jobs]
    return replace(shop, jobs=[replace(job, due_window=w) for job, w in zip(jobs, windows, strict=True)])


def timed(function, *arguments, **options):
    """What a call returns, and the seconds that it took."""
    began = perf_counter()
    value = function(*arguments, **options)
    return value, perf_counter() - began


def peak_megabytes():
    """The most memory that this process has held."""
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2 ** (20 if sys.platform == "darwin" else 10)


def uses_only(shop, known):
    """Whether a peer's model covers a shop. `known` gives for each part, such as "job", its keys in one string."""
    return derived.used(shop) <= {f"{part}.{key}" for part, keys in known.items() for key in keys.split()}


def measured(shop, operations):
    """A schedule of these assignments, with the reference's makespan and penalty."""
    operations = list(operations)
    score = ncsea.reference.measure(shop, operations)
    return ncsea.Schedule(
        makespan=score.makespan, penalty=score.penalty, feasible=score.feasible, operations=operations
    )


def verified(shop, result, most=None):
    """The result, once the reference checker has accepted its schedules: all, or `most` evenly spread."""
    count = len(result.schedules)
    some = (
        result.schedules
        if not most or most >= count
        else [result.schedules[k * (count - 1) // max(1, most - 1)] for k in range(most)]
    )
    if result.feasible and (violations := ncsea.reference.check_result(shop, replace(result, schedules=some))):
        raise SystemExit(f"{shop!r}: {violations[0].message}")
    return result


def points(result):
    """The makespan and penalty of the feasible schedules."""
    return result.front if result.feasible else []


def hypervolume(front, reference):
    return ncsea.hypervolume(front, reference) if len(front) else 0.0


def merged(fronts):
    """The non-dominated points of several fronts, and a reference point 10% beyond the worst of them."""
    best = []
    for point in sorted(tuple(point) for front in fronts for point in front):
        if not best or point[1] < best[-1][1]:
            best.append(point)
    return best, [1.1 * max((point[axis] for point in best), default=0) or 1 for axis in (0, 1)]


def header(*columns):
    row(*columns)
    row(*["---"] * len(columns))


def row(*cells):
    """Prints one line of a Markdown table, at once."""
    print("|", " | ".join(f"{c:.3f}" if isinstance(c, float) else str(c) for c in cells), "|", flush=True)
