"""The default solver on families of published benchmarks: its mean gap to the best known values, beside its peers'.

The folder has a folder of shops for each family, and a best-known.csv with the columns file, objective, best_known
and proven. The solvers take turns on each instance, and the reference checker must accept every schedule.

    ncsea      the whole budget on the instance's objective
    front      the default search for the whole front, of which the better end counts
    released   the same with an earlier release, which --released names
    pyjobshop  PyJobShop with OR-Tools CP-SAT

    python benches/published.py FOLDER --only blocking no_wait/ta021 --seeds 1
    python benches/published.py FOLDER --solvers ncsea front released pyjobshop --released PYTHON --results runs.jsonl
"""

import csv
import json
import os
import subprocess
import sys
import tempfile
from collections import defaultdict
from pathlib import Path
from statistics import mean

import harness
import jobshop_peer

import ncsea


def with_objective(path, shop, objective, seed, arguments):
    budget = {"evaluations": arguments.evaluations} if arguments.evaluations else {"time_limit": arguments.seconds}
    return ncsea.solve(
        shop, objective=objective, seed=seed, threads=arguments.threads, options=arguments.options, **budget
    )


def with_front(path, shop, objective, seed, arguments):
    return with_objective(path, shop, "both", seed, arguments)


def with_release(path, shop, objective, seed, arguments):
    """None for a shop that the release refuses to read."""
    environment = {key: value for key, value in os.environ.items() if key != "PYTHONPATH"}
    python = arguments.released
    if python.is_dir():
        python, environment["PYTHONPATH"] = sys.executable, str(python)
    flags = ["--time-limit", arguments.seconds, "--seed", seed, "--threads", arguments.threads, "--quiet"]
    with tempfile.TemporaryDirectory() as folder:
        output = Path(folder) / "result.json"
        command = [str(word) for word in (python, "-m", "ncsea", "solve", path, *flags, "--output", output)]
        ended = subprocess.run(command, env=environment, capture_output=True, text=True)
        if output.exists():
            return ncsea.read_result(output).schedules
    if ended.returncode != 2 or "unknown key" not in ended.stderr:
        raise SystemExit(f"--released: {path}: {ended.stderr.strip()}")
    return None


def with_pyjobshop(path, shop, objective, seed, arguments):
    return jobshop_peer.solve(shop, objective, arguments.seconds, seed, arguments.threads)


SOLVERS = {"ncsea": with_objective, "front": with_front, "released": with_release, "pyjobshop": with_pyjobshop}


def run(solver, record, seed, arguments):
    """One solve, as a line of the results file. Its value is "-" for a shop beyond the solver, None for no schedule."""
    path, objective = arguments.folder / record["file"], record["objective"]
    shop = ncsea.read(path)
    found, took = harness.timed(SOLVERS[solver], path, shop, objective, seed, arguments)
    schedules, moves = (found.schedules, found.run.evaluations) if isinstance(found, ncsea.Result) else (found, None)
    best = min((s for s in schedules or () if s.feasible), key=lambda s: getattr(s, objective), default=None)
    if best and (violations := ncsea.reference.check(shop, best)):
        raise SystemExit(f"{record['file']}, {solver}, seed {seed}: {violations[0].message}")
    value = "-" if schedules is None else best and getattr(best, objective)
    return {"value": value, "took": round(took, 2), "moves": moves}


class Runs:
    """The solves so far. With a file, those that it holds under the same settings are not run again."""

    def __init__(self, arguments):
        self.arguments, self.path = arguments, arguments.results
        self.settings = {key: getattr(arguments, key) for key in ("seconds", "evaluations", "threads", "options")}
        lines = self.path.read_text().splitlines() if self.path and self.path.exists() else []
        kept = [line for line in map(json.loads, lines) if line["settings"] == self.settings]
        self.lines = {(line["file"], line["solver"], line["seed"]): line for line in kept}

    def value(self, solver, record, seed):
        key = (record["file"], solver, seed)
        if key not in self.lines:
            line = dict(zip(("file", "solver", "seed"), key, strict=True), settings=self.settings)
            self.lines[key] = line | run(solver, record, seed, self.arguments)
            if self.path:
                with self.path.open("a") as file:
                    print(json.dumps(self.lines[key]), file=file)
        return self.lines[key]["value"]

    def pace(self, family, solver):
        """The solver's evaluations a second on a family."""
        own = (line for line in self.lines.values() if line["solver"] == solver and line["moves"])
        lines = [line for line in own if Path(line["file"]).parent.name == family]
        return f"{sum(line['moves'] for line in lines) / sum(line['took'] for line in lines):,.0f}" if lines else "-"


def gap(value, best):
    """A listed value of 0 counts as 1, so that missing it has a finite gap."""
    return (value - best) / (best or 1) if isinstance(value, int | float) else value


def summary(gaps):
    """The mean gap of the solves that found a schedule, and how many did not."""
    found, failed = [g for g in gaps if isinstance(g, float)], gaps.count(None)
    if not found:
        return "none" if failed else "-"
    return f"{mean(found):.2%}" + (f" ({failed} of {len(gaps)} none)" if failed else "")


def chosen(records, only):
    """The records whose family is named, or whose path or file name begins with a name that is no family."""
    families = {Path(record["file"]).parent.name for record in records}

    def names(name, record):
        path = Path(record["file"])
        return (
            path.parent.name == name
            if name in families
            else name in (record["file"][: len(name)], path.name[: len(name)])
        )

    if unknown := [name for name in only or () if not any(names(name, record) for record in records)]:
        raise SystemExit(f"--only: there is no {', '.join(unknown)}; the families are {', '.join(sorted(families))}")
    return [record for record in records if not only or any(names(name, record) for name in only)]


def parsed():
    flags = harness.parser(__doc__, seconds=10)
    flags.add_argument("folder", type=Path)
    flags.add_argument("--solvers", nargs="+", choices=SOLVERS, default=["ncsea"], help="by default, ncsea alone")
    flags.add_argument("--released", type=Path, metavar="PATH", help="a Python with that release, or its packages")
    flags.add_argument("--peer-seeds", type=int, metavar="N", help="fewer seeds for released and pyjobshop")
    flags.add_argument("--threads", type=int, default=os.cpu_count(), help="for each solver (%(default)s)")
    flags.add_argument("--evaluations", type=int, help="for ncsea and front, in place of --seconds")
    flags.add_argument("--options", type=harness.options, help="settings of the solver, as a=1,b=x")
    flags.add_argument("--results", type=Path, metavar="FILE", help="keeps each solve, so that a run can be resumed")
    arguments = flags.parse_args()
    if "released" in arguments.solvers and not (arguments.released and arguments.released.exists()):
        flags.error("the solver 'released' needs --released, with a path that exists")
    if not (arguments.folder / "best-known.csv").is_file():
        flags.error(f"{arguments.folder} has no best-known.csv")
    return arguments


def main():
    arguments = parsed()
    with (arguments.folder / "best-known.csv").open(newline="") as file:
        records = chosen(list(csv.DictReader(file)), arguments.only)
    runs, solvers = Runs(arguments), arguments.solvers
    families, beaten = defaultdict(lambda: defaultdict(list)), []
    harness.header("Instance", "Objective", "Best known", *solvers)
    for record in records:
        name, best, values = record["file"].removesuffix(".json"), float(record["best_known"]), defaultdict(list)
        for seed in range(1, arguments.seeds + 1):
            for solver in solvers:
                if solver in ("ncsea", "front") or seed <= (arguments.peer_seeds or seed):
                    values[solver].append(runs.value(solver, record, seed))
        gaps = {solver: [gap(value, best) for value in values[solver]] for solver in solvers}
        harness.row(name, record["objective"], record["best_known"], *map(summary, gaps.values()))
        for solver in solvers:
            families[Path(name).parent.name][solver] += gaps[solver]
        ours = [v for solver in ("ncsea", "front") for v in values[solver] if v is not None]
        if ours and gap(min(ours), best) < -1e-9:
            if record["proven"] == "yes":
                raise SystemExit(f"{name}: {min(ours)} is below the proven {record['best_known']}")
            beaten.append(f"{name} ({min(ours):.10g} against {record['best_known']})")
    print()
    harness.header("Family", *solvers, f"Evaluations a second, {solvers[0]}")
    for family, gaps in families.items():
        harness.row(family, *map(summary, gaps.values()), runs.pace(family, solvers[0]))
    if beaten:
        print(f"\nBetter than a listed value that is not proven: {', '.join(beaten)}.")


if __name__ == "__main__":
    main()
