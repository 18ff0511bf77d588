"""Both ends of the front on whole plants: a short search against a long one, or against OR-Tools CP-SAT.

Each gap is the mean over the seeds, against one run of the other side. The reference checks every schedule.

    python benches/plants.py SHOP ... --seconds 3 --against 60
    python benches/plants.py SHOP ... --seconds 10 --against 100 --cpsat
"""

from pathlib import Path
from statistics import mean

import harness
import peers

import ncsea


def ends(schedules):
    """The shortest makespan and the least penalty among the feasible schedules, or None."""
    points = [(schedule.makespan, schedule.penalty) for schedule in schedules if schedule.feasible]
    return [min(values) for values in zip(*points, strict=True)] or None


def solved(shop, seconds, seed):
    return ends(harness.verified(shop, ncsea.solve(shop, time_limit=seconds, seed=seed)).schedules)


def cells(ours, theirs, axis):
    """For one objective: our mean and worst, theirs, and the gap of our mean."""
    values, mark = [end[axis] for end in ours if end], theirs and theirs[axis]
    if len(values) < len(ours):
        return f"none in {len(ours) - len(values)} runs", "none", mark or "none", "-"
    gap = f"{mean(values) / mark - 1:.1%}" if mark else "-"
    return f"{mean(values):.1f}", f"{max(values):.1f}", "none" if mark is None else f"{mark:.1f}", gap


def main():
    flags = harness.parser(__doc__, seconds=3)
    flags.add_argument("shops", nargs="+", type=Path, metavar="SHOP")
    flags.add_argument("--against", type=float, default=60, metavar="SECONDS", help="for the other side (%(default)s)")
    flags.add_argument("--cpsat", action="store_true", help="the other side is CP-SAT, with half its time for each end")
    arguments = flags.parse_args()
    other = f"{'CP-SAT' if arguments.cpsat else 'ncsea'} in {arguments.against:g} s"
    harness.header("Shop", "Objective", f"Mean in {arguments.seconds:g} s", "Worst", other, "Gap")
    for name, path in harness.chosen({path.stem: path for path in arguments.shops}, arguments.only).items():
        shop = ncsea.read(path)
        if not arguments.cpsat:
            theirs = solved(shop, arguments.against, 0)
        elif (finds := peers.cpsat(shop, arguments.against, 1, caps=0)) is not None:
            theirs = ends(schedule for _, schedule in finds)
        else:
            raise SystemExit(f"{path}: the shop has rules that the model for CP-SAT lacks")
        ours = [solved(shop, arguments.seconds, seed) for seed in range(1, arguments.seeds + 1)]
        for axis, objective in enumerate(("makespan", "penalty")):
            harness.row(name, objective, *cells(ours, theirs, axis))


if __name__ == "__main__":
    main()
