"""The learned policy beside the paper's NCSEA, a default solver and dispatching rules, by evaluations.

    python benches/policy.py --fronts FOLDER [--release SITE]   shares of the fronts in FOLDER/best-known.json
    python benches/policy.py --job-shops FOLDER                 gaps to FOLDER/../best-known.csv
    python benches/policy.py --timing                           a front for 5,000 operations in one second

With --release, the default solver is that of the ncsea which is installed in SITE.
"""

import argparse
import csv
import json
import os
import subprocess
import sys
from pathlib import Path
from statistics import mean

import dispatching
import fronts
import harness

import ncsea

SCHEDULES, PAPER = 100, 10_000
DEFAULT_SOLVER = """
import json, sys, ncsea
shop, evaluations, seeds = ncsea.read(sys.argv[1]), int(sys.argv[2]), range(1, int(sys.argv[3]) + 1)
print(json.dumps([ncsea.solve(shop, evaluations=evaluations, seed=seed, threads=1).front for seed in seeds]))
"""


def main():
    flags = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    flags.add_argument("--fronts", type=Path, metavar="FOLDER")
    flags.add_argument("--job-shops", type=Path, metavar="FOLDER")
    flags.add_argument("--timing", action="store_true")
    flags.add_argument("--release", metavar="SITE")
    flags.add_argument("--policy", metavar="FILE", help="in place of the shipped one")
    flags.add_argument("--seeds", type=int, default=3, help="solves to average over (3)")
    arguments = flags.parse_args()
    options = {"policy": arguments.policy} if arguments.policy else {}

    def policy(shop, **settings):
        return ncsea.solve(shop, algorithm="policy", options=options, **settings)

    seeds = range(1, arguments.seeds + 1)
    if arguments.fronts:
        shares(policy, arguments.fronts, seeds, arguments.release)
    if arguments.job_shops:
        gaps(policy, arguments.job_shops, seeds)
    if arguments.timing or not (arguments.fronts or arguments.job_shops):
        timing(policy, seeds)


def shares(policy, folder, seeds, release):
    known = json.loads((folder / "best-known.json").read_text())
    harness.header("Shop", "Operations", "Policy, 10", "Policy, 100", "NCSEA, 10,000", "Default solver, 100")
    for name, entry in known.items():
        shop = ncsea.read(path := folder / f"{name}.json")
        runs = [
            [harness.verified(shop, policy(shop, evaluations=count, seed=seed), 2).front for seed in seeds]
            for count in (10, SCHEDULES)
        ]
        runs.append([ncsea.solve(shop, algorithm="ncsea", evaluations=PAPER, seed=seed).front for seed in seeds])
        command = [sys.executable, "-c", DEFAULT_SOLVER, path, str(SCHEDULES), str(len(seeds))]
        environment = os.environ | ({"PYTHONPATH": release} if release else {})
        runs.append(json.loads(subprocess.check_output(command, env=environment)))
        found = (mean(fronts.share([(0, point) for point in front], entry) for front in some) for some in runs)
        harness.row(name, f"{shop.size:,}", *found)


def gaps(policy, folder, seeds):
    with open(folder.parent / "best-known.csv", encoding="utf-8") as lines:
        known = {row["file"]: float(row["best_known"]) for row in csv.DictReader(lines)}
    harness.header("Job shop", "Operations", "Policy, 1", "Policy, 100", "Best of five rules")
    rows = []
    for path in sorted(folder.glob("*.json")):
        shop = ncsea.read(path)
        results = [policy(shop, evaluations=SCHEDULES, seed=seed, objective="makespan") for seed in seeds]
        found = (
            policy(shop, evaluations=1, objective="makespan").front[0][0],
            mean(harness.verified(shop, result).front[0][0] for result in results),
            min(dispatching.dispatch(shop, rule, None).makespan for rule in dispatching.RULES.values()),
        )
        rows.append([makespan / known[f"{folder.name}/{path.name}"] - 1 for makespan in found])
        harness.row(path.stem, shop.size, *(f"{gap:.1%}" for gap in rows[-1]))
    harness.row("mean", "", *(f"{mean(column):.1%}" for column in zip(*rows, strict=True)))


def timing(policy, seeds):
    harness.header("Generated shop of 5,000 operations", "Seconds", "Schedules built", "On the front")
    for name, rules in {"plain": {}, "people and shifts": {"people": True, "shifts": True}}.items():
        runs = [harness.timed(policy, ncsea.generate(5000, seed=s, **rules), time_limit=1, seed=s) for s in seeds]
        built, kept = mean(run[0].run.evaluations for run in runs), mean(len(run[0].schedules) for run in runs)
        harness.row(name, f"{max(run[1] for run in runs):.2f}", round(built), round(kept))


if __name__ == "__main__":
    main()
