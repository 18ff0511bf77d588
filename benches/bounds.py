"""Each lower bound as a share of the best known value, and what it costs. No search is run.

A folder has a best-known.csv with the columns file, objective and best_known, or a best-known.json with a front for
each shop. A share above 100% would be a fault, and ends the run.

    python benches/bounds.py FOLDER [FOLDER ...] --seconds 10
"""

import csv
import json
from collections import defaultdict
from pathlib import Path
from statistics import mean
from time import process_time

import harness

import ncsea
from ncsea import _core
from ncsea._solving import bounds
from ncsea._solving.model import Model


def known(folder):
    """For each shop its group, its file, and its best values; then the makespan at the least penalty, if known."""
    if (folder / "best-known.json").exists():
        for name, record in json.loads((folder / "best-known.json").read_text()).items():
            (makespan, _), (length, penalty) = record["front"][0], record["front"][-1]
            yield name, folder / f"{name}.json", {"makespan": makespan, "penalty": penalty}, length
        return
    with (folder / "best-known.csv").open(newline="") as file:
        for record in csv.DictReader(file):
            path, best = Path(record["file"]), {record.get("objective", "makespan"): float(record["best_known"])}
            yield path.parent.name or path.stem, folder / path, best, None


def measure(path, best, length, seconds):
    """The shares of the makespan's bound and of the two bounds on the penalty, and the CPU seconds of both kinds."""
    shop = ncsea.read(path)
    model = Model.of(shop)
    began = process_time()
    makespan, penalty = _core.bounds(model.core)
    found = {"quick": process_time() - began}
    if "makespan" in best:
        found["makespan"] = model.time(makespan) / best["makespan"]
    if best.get("penalty"):
        length = length or ncsea.solve(shop, objective="penalty", evaluations=20_000, seed=1).knee.makespan
        effort, began = bounds.effort(bounds.allowance(seconds)), process_time()
        priced = _core.priced_bound(model.core, model.ticks(length), model.cost(best["penalty"]), effort, 60, bool)
        found["pricing"] = process_time() - began
        found["alone"], found["priced"] = (model.penalty(b) / best["penalty"] for b in (penalty, max(penalty, priced)))
    if max(found.get("makespan", 0), found.get("priced", 0)) > 1 + 1e-9:
        raise SystemExit(f"{path}: a bound is above a known schedule: {found}")
    return found


def main():
    flags = harness.parser(__doc__, seconds=10)
    flags.add_argument("folders", type=Path, nargs="+")
    arguments = flags.parse_args()
    groups = defaultdict(list)
    for folder in arguments.folders:
        for group, *case in known(folder):
            groups[group].append(case)
    harness.header("Shops", "Count", "Makespan", "Penalty, quick", "Penalty, priced", "Quick (ms)", "Pricing (ms)")
    for group, cases in harness.chosen(groups, arguments.only).items():
        found = [measure(*case, arguments.seconds) for case in cases]
        means = {key: mean(one[key] for one in found if key in one) for key in set().union(*found)}
        shares = (f"{means[key]:.1%}" if key in means else "" for key in ("makespan", "alone", "priced"))
        times = (f"{1000 * means[key]:.1f}" if key in means else "" for key in ("quick", "pricing"))
        harness.row(group, len(cases), *shares, *times)


if __name__ == "__main__":
    main()
