"""The further rules of a generated shop. Each is a function that adds itself to a draft."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from itertools import pairwise
from random import Random
from typing import Any

from ncsea.shop import Link, Material, Need, Resource

Fields = dict[str, Any]

_CREW_SHIFTS = ("Mon-Fri 06:00-14:00", "Mon-Fri 14:00-22:00")
_MANNED = 0.6  # the share of operations that need a person
_BAY = 4  # machines that share their people
_HALL = 4  # machines with no journey between them


@dataclass
class Draft:
    """A shop in the making, as the fields of its parts.

    Attributes:
        jobs: For each job its routes, and for each route its steps.
        longest: The longest usual time of an operation.
        stretch: The clock time that a unit of work takes, by and large.
    """

    random: Random
    machines: dict[str, Fields]
    jobs: list[list[list[Fields]]]
    longest: int
    shifts: bool
    stretch: float
    resources: list[Resource] = field(default_factory=list)
    shop: Fields = field(default_factory=dict)

    def work(self) -> list[float]:
        """The clock time that each job takes alone, on its first route."""
        return [self.stretch * sum(map(_length, routes[0])) for routes in self.jobs]

    def horizon(self) -> float:
        """An estimate of the shortest makespan."""
        work = self.work()
        return 1.15 * max(sum(work) / len(self.machines), *work)

    def routes(self, chance: float = 1, *, least: int = 1) -> Iterator[list[Fields]]:
        """Some of the routes that have so many steps."""
        return (s for routes in self.jobs for s in routes if len(s) >= least and self.random.random() < chance)

    def steps(self, chance: float = 1) -> Iterator[Fields]:
        """Some of the steps that run on a machine."""
        return (step for steps in self.routes() for step in steps if "times" in step and self.random.random() < chance)

    def handovers(self, chance: float) -> Iterator[Fields]:
        """Some of the steps that lead straight to the next."""
        chains = (steps for steps in self.routes() if not any("follows" in step for step in steps))
        return (step for steps in chains for step in steps[:-1] if "times" in step and self.random.random() < chance)

    def time(self, share: float) -> int:
        """A time of up to a share of the longest."""
        return self.random.randint(1, max(1, round(share * self.longest)))


def _length(step: Fields) -> float:
    time = min(step["times"].values()) if "times" in step else step["time"]
    length: float = time + step.get("setup", 0) + step["lag"]
    return length


def _first(step: Fields) -> str:
    name: str = next(iter(step["times"]))
    return name


def _routes(draft: Draft) -> None:
    """The job's last steps become a shorter and dearer route, so that the number of operations stays."""
    for routes in draft.jobs:
        if len(steps := routes[0]) >= 3 and draft.random.random() < 0.4:
            cut = len(steps) - (len(steps) - 1) // 2
            routes[:] = steps[:cut], steps[cut:]


def _outside_work(draft: Draft) -> None:
    for step in draft.steps(0.05):
        step["time"] = 2 * min(step.pop("times").values())


def _batches(draft: Draft) -> None:
    furnaces = list(draft.machines)[::8]
    for name in furnaces:
        draft.machines[name]["batch"] = 6
    for step in draft.steps():
        if "batch" in draft.machines[name := _first(step)]:
            family = step["family"] or draft.random.choice("AB")
            step.update(times={name: 2 * step["times"][name]}, size=draft.random.randint(1, 3), family=family)


def _parallel_steps(draft: Draft) -> None:
    for steps in draft.routes(0.3, least=3):
        steps[1]["follows"], steps[2]["follows"] = (), (1, 2)


def _links(draft: Draft) -> None:
    for j, routes in enumerate(draft.jobs[1:], 1):
        if draft.random.random() < 0.15:
            link = Link(f"J{draft.random.randint(max(1, j - 5), j)}", 1, draft.time(0.1))
            for steps in routes:
                steps[-1]["after"] = (link,)


def _ties(draft: Draft) -> None:
    for steps in draft.routes(0.3, least=2):
        if "times" in steps[0] and "times" in steps[-1]:
            steps[-1].update(times=steps[0]["times"], same_machine_as=1)


def _people(draft: Draft) -> None:
    needs: dict[str, tuple[Need]] = {}
    names = list(draft.machines)
    for bay in range(0, len(names), _BAY):
        crew = [
            Resource(f"Operator {len(draft.resources) + n}", shifts=shift)
            for n, shift in enumerate([*_CREW_SHIFTS] * 2 if draft.shifts else [(), ()], 1)
        ]
        draft.resources += crew
        needs |= dict.fromkeys(names[bay : bay + _BAY], (Need([person.name for person in crew]),))
    for step in draft.steps(_MANNED):
        if "batch" not in draft.machines[_first(step)]:
            step["needs"] = needs[_first(step)]
    # Work waits for its own operator through the other shift; with no shifts, the operators are the bottleneck.
    draft.stretch *= 1 + _MANNED if draft.shifts else _MANNED * _BAY / 2


def _setups(draft: Draft) -> None:
    draft.resources.append(Resource("Setters", math.ceil(len(draft.machines) / 6)))
    setter = Need("Setters", during="setup")
    for step in draft.steps(0.5):
        step.update(setup=draft.time(0.2), needs=(*step.get("needs", ()), setter))


def _transport(draft: Draft) -> None:
    """Machines stand in halls. A way is missing only where no job needs it if each step takes its first machine."""
    halls = {name: index // _HALL for index, name in enumerate(draft.machines)}
    needed: set[tuple[str, str]] = set()
    for steps in draft.routes():
        firsts = [_first(step) if "times" in step else "" for step in steps]
        needed.update(pairwise(firsts), zip(firsts[:1], firsts[2:3], strict=False))
    journey = draft.time(0.15)

    def way(a: str, b: str) -> int | None:
        return None if (a, b) not in needed and draft.random.random() < 0.1 else journey

    draft.shop["transport"] = {a: {b: way(a, b) for b in halls if halls[a] != halls[b]} for a in halls}


def _max_lags(draft: Draft) -> None:
    journey = math.ceil(0.15 * draft.longest) if "transport" in draft.shop else 0
    for step in draft.handovers(0.1):
        step["max_lag"] = step["lag"] + journey + draft.time(0.5)


def _blocking(draft: Draft) -> None:
    for step in draft.handovers(0.15):
        step["blocking"] = True


def _transfer_lots(draft: Draft) -> None:
    for step in draft.handovers(0.2):
        step["transfer_lots"] = draft.random.randint(2, 4)


def _unattended(draft: Draft) -> None:
    for step in draft.steps(0.3):
        step["unattended"] = all(need.during for need in step.get("needs", ()))


def _overtime(draft: Draft) -> None:
    for fields in list(draft.machines.values())[::3]:
        fields["overtime"] = [(5 * 24, 5 * 24 + 8)]  # the first Saturday's early shift


def _initial_families(draft: Draft) -> None:
    for fields in draft.machines.values():
        fields["initial_family"] = draft.random.choice("BC")


def _forbidden(draft: Draft) -> None:
    for fields in draft.machines.values():
        fields["setups"] = {"D": {"A": None}}


def _costs(draft: Draft) -> None:
    for fields in draft.machines.values():
        fields["cost"] = draft.random.choice((0, 0.01, 0.02, 0.05))
    draft.shop.update(late_job_weight=5, flow_weight=0.02, changeover_weight=0.1, completion_weight=0.01)


def _step_dates(draft: Draft) -> None:
    horizon = draft.horizon()
    for steps in draft.routes(0.1):
        steps[-1]["release"] = round(draft.random.uniform(0, horizon / 2))
        steps[0]["deadline"] = round(draft.random.uniform(3, 4) * horizon)


def _materials(draft: Draft) -> None:
    """Each job takes plate, which comes in three lots; one in five makes a part that the next one takes."""
    horizon, total = draft.horizon(), 0
    for j, routes in enumerate(draft.jobs):
        total += (amount := draft.random.randint(1, 4))
        for steps in routes:
            steps[0]["takes"] = {"Plate": amount, "Bracket": 1} if j % 5 == 4 else {"Plate": amount}
            if j % 5 == 3:
                steps[-1]["makes"] = {"Bracket": 1}
    lot = math.ceil(total / 3)
    deliveries = [(round(horizon * share), lot) for share in (0.2, 0.4)]
    draft.shop["materials"] = [Material("Plate", lot, deliveries=deliveries), Material("Bracket")]


# In the order in which they are applied.
RULES: dict[str, Callable[[Draft], None]] = {
    "routes": _routes,
    "outside_work": _outside_work,
    "batches": _batches,
    "parallel_steps": _parallel_steps,
    "links": _links,
    "ties": _ties,
    "people": _people,
    "setups": _setups,
    "transport": _transport,
    "max_lags": _max_lags,
    "blocking": _blocking,
    "transfer_lots": _transfer_lots,
    "unattended": _unattended,
    "overtime": _overtime,
    "initial_families": _initial_families,
    "forbidden": _forbidden,
    "costs": _costs,
    "step_dates": _step_dates,
    "materials": _materials,
}
