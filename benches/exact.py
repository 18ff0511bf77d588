"""Compares the default solver's front with the exact one on tiny generated shops.

Prints each mismatch, false proof and bound above the optimum, and exits with 1 if there is one.
"""

import argparse
import importlib
import json
import math
import sys
from pathlib import Path

import ncsea

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))  # ahead of this file, which has the same name
exact, plant = map(importlib.import_module, ("exact", "exact_plant"))


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--shops", type=int, default=100, help="of each kind")
    parser.add_argument("--first", type=int, default=0, help="the seed of the first shop")
    parser.add_argument("--size", type=int, default=7, help="operations in a shop")
    parser.add_argument("--seconds", type=float, default=0.2)
    parser.add_argument("--only", choices=["plain", "rules", "plant"])
    parser.add_argument("--cache", type=Path, help="a JSON file that keeps the exact fronts between runs")
    arguments = parser.parse_args()
    cache = arguments.cache
    known = json.loads(cache.read_text()) if cache and cache.exists() else {}
    rows, wrong = [], 0
    for kind in [arguments.only] if arguments.only else ["plain", "rules", "plant"]:
        equal = proven = infeasible = 0
        for seed in range(arguments.first, arguments.first + arguments.shops):
            if kind == "plant":
                shop, solve, horizon = plant.tiny_plant(seed, arguments.size), plant.exact_plant_front, plant.HORIZON
            else:
                shop = exact.tiny_shop(seed, rules=kind == "rules", size=arguments.size)
                solve, horizon = exact.exact_front, math.inf
            name = f"tiny-{kind}-{seed}"
            key = f"{name}-{arguments.size}"
            if key not in known:
                known[key] = solve(shop)
            front = [tuple(point) for point in known[key]]
            result = ncsea.solve(shop, time_limit=arguments.seconds, seed=1)
            faults = list(exact.faults(result, front, horizon))
            if result.feasible:
                faults += [f"INVALID: {v.message}" for v in ncsea.reference.check_result(shop, result)]
            for fault in faults:
                print(f"{name}: {fault}", flush=True)
            equal, proven, infeasible = equal + (not faults), proven + result.proven, infeasible + (not front)
        rows.append(f"| {kind} | {arguments.shops} | {equal} | {proven} | {infeasible} |")
        wrong += arguments.shops - equal
    if cache:
        cache.write_text(json.dumps(known))
    print("| Shops | Tried | Exact | Proven | Infeasible shops |", "| --- " * 5 + "|", *rows, sep="\n")
    return int(wrong > 0)


if __name__ == "__main__":
    sys.exit(main())
