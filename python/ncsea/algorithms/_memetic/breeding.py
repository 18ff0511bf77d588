"""From the controller's action to a trial: which region of the front, from which parents, how hot."""

from __future__ import annotations

import numpy as np

from ncsea import _core
from ncsea.algorithms._memetic.populations import Elite, Front
from ncsea.algorithms._memetic.trial import Origin, Trial
from ncsea.algorithms._memetic.tuning import ANNEALING, POPULATIONS, REGIONS, STARTS, Band

# A region is the shortest makespan, a band of caps in shares of the front's width, or the least penalty.
Region = str | Band
_SHORTEST, _PUNCTUAL = "shortest", "punctual"
_FIRST_BAND, _LAST_BAND = REGIONS.bands[0], REGIONS.bands[-1]


class Breeder:
    """Holds the populations, and makes trials from them and from the archive.

    Attributes:
        priors: The odds of each action. An action is a region with a way to start.
    """

    def __init__(
        self, search: _core.Search, size: int, objective: str, rng: np.random.Generator, *, warm: bool
    ) -> None:
        self._search, self._size, self._rng, self._warm = search, size, rng, warm
        self._front = Front(POPULATIONS.front)
        self._punctual, self._short = Elite(POPULATIONS.punctual, objective=2), Elite(POPULATIONS.short, objective=1)
        odds: dict[tuple[Region, str], float] = {(_SHORTEST, "child"): REGIONS.shortest_odds}
        if search.windows and objective == "penalty":
            odds = {(_PUNCTUAL, origin): share for origin, share in REGIONS.origin_odds}
        elif search.windows and objective == "both":
            regions: list[tuple[Region, float]] = [(band, 1) for band in REGIONS.bands]
            regions.append((_PUNCTUAL, REGIONS.punctual_odds))
            odds |= {(region, origin): a * b for region, a in regions for origin, b in REGIONS.origin_odds}
        else:
            odds[_FIRST_BAND, "same"] = REGIONS.spare_annealing_odds
        self._actions, self.priors = list(odds), list(odds.values())

    def opening(self) -> list[Trial]:
        """A dispatching rule for each end of the front."""
        return [Trial("tabu", []), Trial("anneal" if self._search.windows else "tabu", [])]

    def trial(self, action: int, depth: float, progress: float) -> Trial:
        """`depth` is the trial's length in evaluations for each operation."""
        (region, origin), rng, points = self._actions[action], self._rng, self._search.points()
        shortest, least = self._search.bounds
        # The archive ignores the penalty limit. Of what breaks that, only the nearest step is of interest.
        first = max(0, int(np.count_nonzero(points[:, 2] > points[-1, 2])) - 1)
        if region == _SHORTEST and self._search.windows and (first > 0 or points[0, 0] <= shortest):
            region, origin = _FIRST_BAND, "mutant"
        if region == _PUNCTUAL and points[-1, 1] <= least and not points[-1, 2]:
            region = _LAST_BAND
        rules = int(np.clip(depth / STARTS.depth_for_a_rule, *STARTS.rules))
        fresh = self._starts_afresh(depth, progress)
        if region == _SHORTEST:
            parents = [] if fresh else self._short_parents(depth, progress)
            return Trial("tabu", parents, "relink", rules, load_weight=rng.random() ** 2)
        cap = _core.NEVER
        if not isinstance(region, str):
            left, right = int(points[first, 0]), int(points[-1, 0])
            under = rng.random() < REGIONS.undercut_chance or not self._search.windows
            cap = max(shortest, left + round((right - left) * rng.uniform(*region)) - under)
        parents = [self._search.archived(max(0, int(np.searchsorted(points[:, 0], cap, "right")) - 1))]
        breeds = bool(self._front.members) and depth >= STARTS.shallow
        if breeds and rng.random() < STARTS.population_chance * (1 - progress):
            parents = [self._front.near(cap, rng)]
        full_depth = min(ANNEALING.full_depth, ANNEALING.full_depth_by_size * self._size)
        hot = ANNEALING.hot * min(1, depth / full_depth) ** 0.5
        made: Origin = "same"
        if fresh or origin == "fresh":
            parents = []
        elif origin == "mutant" and depth >= STARTS.shallow / 3:
            made, hot = "mutant", hot * ANNEALING.mutant_cooling ** rng.random()
        else:
            hot *= ANNEALING.plan_cooling ** rng.random()
            if origin == "child" and breeds:
                parents += self._punctual.draw(1, rng) if region == _PUNCTUAL else [self._front.near(cap, rng)]
                made = "splice" if rng.random() < 0.5 else "relink"
        temperature = hot, min(ANNEALING.cold, hot / 4)
        return Trial("anneal", parents, made, rules, cap, temperature, ANNEALING.load_weight * rng.random())

    def admit(self, trials: list[Trial], progress: float) -> None:
        """Offers what the trials have found to the populations."""
        timely = [trial.best for trial in trials if trial.best and trial.method == "anneal"]
        self._front.admit(timely)
        self._punctual.admit(timely, apart=POPULATIONS.punctual_apart)
        short = [trial.best for trial in trials if trial.best and trial.method == "tabu"]
        self._short.admit(short, apart=POPULATIONS.short_apart * (1 - progress))

    def _starts_afresh(self, depth: float, progress: float) -> bool:
        if self._size > STARTS.large:
            opening = progress < STARTS.large_opening
        else:
            opening = progress < STARTS.opening and depth > STARTS.depth_for_a_rule
        return opening and self._rng.random() < (STARTS.warm_fresh_chance if self._warm else STARTS.fresh_chance)

    def _short_parents(self, depth: float, progress: float) -> list[_core.Plan]:
        rng, members = self._rng, self._short.members
        if depth < STARTS.shallow or rng.random() < STARTS.incumbent_chance:
            return [members[0].plan if members and rng.random() < STARTS.elite_chance else self._search.archived(0)]
        return [] if len(members) < POPULATIONS.short and progress < STARTS.filling else self._short.draw(2, rng)
