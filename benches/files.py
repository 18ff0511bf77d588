"""Reading, writing, building and compiling generated shops, beside Python's own `json`, which checks nothing.

python benches/files.py [--sizes 5000 50000]
"""

import argparse
import io
import json

import numpy as np
from harness import timed

import ncsea
from ncsea._solving.model import Model

SCHEDULES = 10


def rows(size):
    """What is measured, our seconds, and the peer's if there is one."""
    rng = np.random.default_rng(1)
    machines = [f"M{number}" for number in range(1, 51)]
    firsts, times = rng.integers(48, size=size).tolist(), (rng.integers(1, 10**4, (size, 3)) / 100).tolist()
    steps = [dict(zip(machines[m : m + 3], row, strict=True)) for m, row in zip(firsts, times, strict=True)]

    def build():
        routes = (map(ncsea.Operation, steps[at : at + 10]) for at in range(0, size, 10))
        return ncsea.Shop(machines, [ncsea.Job(f"J{n}", list(route)) for n, route in enumerate(routes, 1)])

    shop, seconds = timed(build)
    yield "build a shop", seconds, None
    model, seconds = timed(Model, shop)
    yield "compile it", seconds, None
    result = ncsea.Result([model.schedule(model.core.decode(keys)) for keys in rng.random((SCHEDULES, size))])
    for name, value, read, form in (
        ("a shop as JSON", shop, ncsea.read, "json"),
        ("a shop as benchmark text", shop, ncsea.read, "flexible"),
        (f"a result of {SCHEDULES} schedules", result, ncsea.read_result, "json"),
    ):
        _, writing = timed(ncsea.write, value, file := io.BytesIO(), format=form)
        again, reading = timed(read, io.BytesIO(file.getvalue()))
        assert again == value
        plain, loading = timed(json.loads, file.getvalue()) if form == "json" else (None, None)
        yield f"write {name}", writing, plain and timed(json.dumps, plain)[1]
        yield f"read {name}", reading, loading


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--sizes", type=int, nargs="+", default=[5000, 50_000], help="numbers of operations")
    sizes = parser.parse_args().sizes
    print("| Operations | Work | ncsea, s | json, s |\n| --- | --- | --- | --- |")
    for size in sizes:
        for work, ours, peers in rows(size):
            print(f"| {size:,} | {work} | {ours:.3f} | {'' if peers is None else f'{peers:.3f}'} |")
