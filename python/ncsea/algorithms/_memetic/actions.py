"""What the controller can choose from, given the shop's structure and the objective."""

from __future__ import annotations

from collections.abc import Collection, Iterable
from typing import NamedTuple

from ncsea import _core
from ncsea.algorithms._memetic.tuning import FOR_MAKESPAN, FOR_PENALTY, REGIONS, Band, Specialist

# A region is the shortest makespan, a band of caps, or the least penalty.
Region = str | Band
SHORTEST, PUNCTUAL = "shortest", "punctual"
FIRST_BAND, LAST_BAND = REGIONS.bands[0], REGIONS.bands[-1]


class Action(NamedTuple):
    """A region of the front, with a way to start the general method there or with a specialist."""

    region: Region
    origin: str
    specialist: Specialist | None = None


def first_odds(search: _core.Search, objective: str) -> dict[Action, float]:
    """The actions that suit a shop, with the odds that they have before any has been tried."""
    odds: dict[Action, float] = {}
    regions: dict[Region, float] = {}
    power = REGIONS.front_power if objective == "both" and search.windows else 1
    if objective != "penalty" or not search.windows:
        odds[Action(SHORTEST, "child")] = REGIONS.shortest_odds
        for specialist in _suited(FOR_MAKESPAN, search.structure):
            odds[Action(SHORTEST, "same", specialist)] = REGIONS.shortest_odds * specialist.odds**power
    if objective == "makespan" or not search.windows:
        odds[Action(FIRST_BAND, "same")] = REGIONS.spare_annealing_odds
    else:
        regions = dict.fromkeys(REGIONS.bands if objective == "both" else (), 1)
        regions[PUNCTUAL] = REGIONS.punctual_odds
    for region, share in regions.items():
        odds |= {Action(region, origin): share * own for origin, own in REGIONS.origin_odds}
        kinds = [kind for kind in _suited(FOR_PENALTY, search.structure) if region == PUNCTUAL or not kind.end_only]
        odds |= {Action(region, "same", kind): share * kind.odds**power for kind in kinds}
    return odds


def _suited(specialists: Iterable[Specialist], structure: Collection[str]) -> list[Specialist]:
    def holds(need: str) -> bool:
        return (need.removeprefix("-") in structure) != need.startswith("-")

    return [specialist for specialist in specialists if all(map(holds, specialist.needs.split()))]
