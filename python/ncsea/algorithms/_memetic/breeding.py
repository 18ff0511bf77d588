"""From the controller's action to a trial: which region of the front, from which parents, how hot."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ncsea import _core
from ncsea.algorithms._memetic.actions import FIRST_BAND, LAST_BAND, PUNCTUAL, SHORTEST, Action, first_odds
from ncsea.algorithms._memetic.pace import Profile
from ncsea.algorithms._memetic.populations import Elite, Front
from ncsea.algorithms._memetic.trial import Origin, Trial
from ncsea.algorithms._memetic.tuning import ANNEALING, POPULATIONS, REGIONS, STARTS, Specialist


class Breeder:
    """Holds the populations, and makes trials from them and from the archive.

    Attributes:
        priors: The odds of each action.
        profile: What the pace must know of the search.
    """

    def __init__(
        self, search: _core.Search, size: int, objective: str, rng: np.random.Generator, *, warm: bool
    ) -> None:
        self._search, self._size, self._rng, self._warm = search, size, rng, warm
        self._front = Front(POPULATIONS.front)
        self._punctual, self._short = Elite(POPULATIONS.punctual, objective=2), Elite(POPULATIONS.short, objective=1)
        odds = first_odds(search, objective)
        self._actions, self.priors = list(odds), list(odds.values())
        windows = search.windows and objective != "makespan"
        depths = [action.specialist.depth for action in odds if action.specialist]
        self.profile = Profile(windows, windows and objective == "both", max(depths, default=0))

    def opening(self) -> list[Trial]:
        """A dispatching rule for each end of the front."""
        return [Trial("tabu", []), Trial("anneal", [], cap=_core.NEVER) if self._search.windows else Trial("tabu", [])]

    def trials(self, actions: Sequence[int], depth: float, progress: float) -> list[Trial]:
        """A generation. `depth` is the length of its trials in evaluations for each operation."""
        trials: list[Trial] = []
        for action in (self._actions[index] for index in actions):
            specialist = action.specialist
            repeated = specialist and specialist.single and any(t.method == specialist.method for t in trials)
            spent = specialist and progress > specialist.until
            trials.append(self._trial(Action(action.region, "child") if repeated or spent else action, depth, progress))
        return trials

    def _trial(self, action: Action, depth: float, progress: float) -> Trial:
        (region, origin, specialist), rng, points = action, self._rng, self._search.points()
        shortest, least = self._search.bounds
        # The archive ignores the penalty limit. Of what breaks that, only the nearest step is of interest.
        first = max(0, int(np.count_nonzero(points[:, 2] > points[-1, 2])) - 1)
        if region == SHORTEST and self._search.windows and (first > 0 or points[0, 0] <= shortest):
            region, origin, specialist = FIRST_BAND, "mutant", None
        if region == PUNCTUAL and points[-1, 1] <= least and not points[-1, 2]:
            region, specialist = LAST_BAND, None
        rules = int(np.clip(depth / STARTS.depth_for_a_rule, *STARTS.rules))
        fresh = self._starts_afresh(depth, progress)
        if region == SHORTEST and specialist:
            members = self._short.members
            best = not members or rng.random() < STARTS.best_chance
            parents = [self._search.archived(0)] if best else self._short.draw(1, rng)
            return self._special(specialist, [] if fresh else parents, rules, None, depth, progress)
        if region == SHORTEST:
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
        if specialist:
            return self._special(specialist, [] if fresh else parents, rules, cap, depth, progress)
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
                parents += self._punctual.draw(1, rng) if region == PUNCTUAL else [self._front.near(cap, rng)]
                made = "splice" if rng.random() < 0.5 else "relink"
        temperature = hot, min(ANNEALING.cold, hot / 4)
        return Trial("anneal", parents, made, rules, cap, temperature, ANNEALING.load_weight * rng.random())

    def admit(self, trials: list[Trial], progress: float) -> None:
        """Offers what the trials have found to the populations."""
        timely = [trial.best for trial in trials if trial.best and trial.cap is not None]
        self._front.admit(timely)
        self._punctual.admit(timely, apart=POPULATIONS.punctual_apart)
        short = [trial.best for trial in trials if trial.best and trial.cap is None]
        self._short.admit(short, apart=POPULATIONS.short_apart * (1 - progress))

    def _special(
        self, kind: Specialist, parents: list[_core.Plan], rules: int, cap: int | None, depth: float, progress: float
    ) -> Trial:
        rng, (coolest, hottest) = self._rng, kind.hot
        hot = coolest * (hottest / coolest) ** (rng.random() if parents else 1)
        hot *= min(1, depth / max(kind.depth, 1)) ** 0.25
        origin: Origin = "mutant" if rng.random() < kind.kick_chance else "same"
        temperature, rules = (hot, min(kind.cold, hot)), min(rules, STARTS.specialist_rules)
        if kind.lasting:
            temperature = (hottest + (kind.cold - hottest) * progress,) * 2
        if kind.until < 1 and rng.random() < STARTS.renewal_chance:
            parents, rules = [], 1
        return Trial(kind.method, parents, origin, rules, cap, temperature, kind.load_weight, kind.overrun_price)

    def _starts_afresh(self, depth: float, progress: float) -> bool:
        if self._size > STARTS.large and self.profile.windows:
            opening = progress < STARTS.large_opening
        else:
            opening = progress < STARTS.opening and depth > STARTS.depth_for_a_rule
        return opening and self._rng.random() < (STARTS.warm_fresh_chance if self._warm else STARTS.fresh_chance)

    def _short_parents(self, depth: float, progress: float) -> list[_core.Plan]:
        rng, members = self._rng, self._short.members
        if self._size > STARTS.large_for_children:
            return [self._search.archived(0)]
        if depth < STARTS.shallow or rng.random() < STARTS.incumbent_chance:
            return [members[0].plan if members and rng.random() < STARTS.elite_chance else self._search.archived(0)]
        return [] if len(members) < POPULATIONS.short and progress < STARTS.filling else self._short.draw(2, rng)
