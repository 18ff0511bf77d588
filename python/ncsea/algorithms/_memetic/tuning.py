"""The values that tune the default solver's loop, each with its reason. The moves have theirs in Rust's `tuning.rs`.

*Depth* is a trial's length in evaluations for each operation, and *progress* the share of the budget that is spent.
"""

from __future__ import annotations

from dataclasses import dataclass

Band = tuple[float, float]  # of caps on the makespan, in shares of the front's width


@dataclass(frozen=True)
class Regions:
    """Where on the front trials aim, and the odds that the controller starts with.

    Attributes:
        bands: Narrow at the short end, where the penalty falls fastest. The first reaches a little past that end.
        shortest_odds: Of a trial for the shortest makespan, against one in a band.
        punctual_odds: Of a trial for the least penalty. The ends anchor the front, so they get more.
        origin_odds: Of each way to start a trial in a band or for the least penalty.
        spare_annealing_odds: In a shop without windows: annealing has moves that changeovers and calendars may need.
        front_power: On a front, the power of a specialist's odds, so that one end does not starve the rest.
        undercut_chance: That a cap is one tick lower, which asks for a point that the front does not have yet.
    """

    bands: tuple[Band, ...] = ((-0.02, 0.06), (0.06, 0.25), (0.25, 0.5), (0.5, 0.98))
    shortest_odds: float = 1.2
    punctual_odds: float = 1.3
    origin_odds: tuple[tuple[str, float], ...] = (("mutant", 0.5), ("same", 0.25), ("child", 0.12), ("fresh", 0.13))
    spare_annealing_odds: float = 0.02
    front_power: float = 0.6
    undercut_chance: float = 0.3


@dataclass(frozen=True)
class Starts:
    """What trials start from.

    Attributes:
        opening: The progress until which most trials start afresh, so that the populations are varied.
        large_opening: The same on a large shop, where a better rule is worth more than any move.
        large: The operations above which a shop is large.
        large_for_children: Above so many operations, trials for the makespan all go on from the best plan.
        fresh_chance: Of a fresh start in the opening.
        warm_fresh_chance: The same when the user has given plans, which are likely to be good.
        rules: The fewest and most dispatching rules that a fresh start compares.
        depth_for_a_rule: It compares one for so much depth, as a rule costs about one evaluation an operation.
        shallow: Below this depth a trial cannot mend a child; below a third of it, not a mutant either.
        population_chance: At first, of a parent from the population instead of the archive. It falls to 0.
        incumbent_chance: That a deep trial for the makespan goes on from the best plan instead of a child.
        elite_chance: That this best plan is the population's, which has little work, and not the archive's.
        best_chance: That a specialist for the makespan starts from the best plan, and not from another short one.
        specialist_rules: The most rules that a specialist's fresh start compares. It soon forgets them.
        renewal_chance: That a specialist which only opens the search starts afresh.
        filling: The progress until which the short plans are filled up by fresh starts.
        policy_plans: How many the learned policy builds first; and on a large shop, where moves gain less.
        policy_share: No further batch of them begins after this share of the time.
        policy_cost: One takes about as long as so many dispatching rules. With less time left, none is begun.
    """

    opening: float = 0.08
    large_opening: float = 0.3
    large: int = 10_000
    large_for_children: int = 1400
    fresh_chance: float = 0.7
    warm_fresh_chance: float = 0.25
    rules: tuple[int, int] = (4, 200)
    depth_for_a_rule: float = 3
    shallow: float = 30
    population_chance: float = 0.4
    incumbent_chance: float = 0.1
    elite_chance: float = 0.7
    best_chance: float = 0.6
    specialist_rules: int = 8
    renewal_chance: float = 0.5
    filling: float = 0.5
    policy_plans: tuple[int, int] = (6, 16)
    policy_share: float = 0.25
    policy_cost: float = 10


@dataclass(frozen=True)
class Annealing:
    """Temperatures, of which 1 is the cost of a typical job being off its window by a typical operation.

    Attributes:
        hot: The first temperature of a deep trial. A shallow one starts cooler, or it would not settle in time.
        cold: The last temperature.
        full_depth: The depth from which a trial counts as deep.
        full_depth_by_size: On a small shop it is less: so much for each operation.
        mutant_cooling: A mutant starts at between this share of the temperature and all of it.
        plan_cooling: The same for a known plan or a child, of which more is to be kept.
        load_weight: The most that a tick of work on the busiest machine costs. It is drawn for each trial.
        overrun_price: What a tick past the cap costs at first.
    """

    hot: float = 0.8
    cold: float = 0.04
    full_depth: float = 300
    full_depth_by_size: float = 1.5
    mutant_cooling: float = 0.5
    plan_cooling: float = 0.3
    load_weight: float = 0.3
    overrun_price: float = 6


@dataclass(frozen=True)
class Specialist:
    """A method for shops of some structure, which shares the trials with annealing and tabu search.

    Attributes:
        method: Its name in the core.
        needs: What the shop must have, and after a minus what it must lack.
        odds: Of one of its trials, against one of the general method for the same region.
        hot: The range of its first temperature, in its own unit.
        cold: Its last temperature.
        depth: Beyond this, more of its trials gain more than longer ones.
        load_weight: What a tick of work costs.
        overrun_price: What a tick past the cap costs at first.
        kick_chance: That it starts from a mutant.
        single: Whether its trials are one search that goes on, so that a generation can hold only one.
        until: The progress after which it has nothing more to give.
        lasting: Whether it cools once over the whole search, as it keeps a population from trial to trial.
        end_only: Whether it knows no cap, and so serves only the least penalty.
    """

    method: str
    needs: str
    odds: float
    hot: tuple[float, float] = (1, 1)
    cold: float = 1
    depth: float = 0
    load_weight: float = 0
    overrun_price: float = 6
    kick_chance: float = 0
    single: bool = False
    until: float = 1
    lasting: bool = False
    end_only: bool = False


FOR_MAKESPAN = (
    Specialist("trains", "trains", 60, (0.3, 0.7), 0.12, depth=500),
    Specialist("trains", "rough-trains", 2, (0.1, 0.7), 0.1),
    Specialist("pools", "pools", 20, (0.05, 0.07), 0.015, depth=5000),
    Specialist("pools", "rough-pools", 1, (0.05, 0.07), 0.015),
    Specialist("list", "plant", 0.5, (0.04, 0.15), 0.02),
    Specialist("shake", "plant", 0.7, (0.05, 0.4), 0.03),
    Specialist("lines", "lines", 12, (0.15, 0.6), 0.03, depth=1000, load_weight=1, overrun_price=2, kick_chance=0.2),
    Specialist("order", "permutation", 1.5, (0.06, 0.1), 0.04, depth=200),
    Specialist("beam", "permutation", 2, single=True),
    Specialist("beam", "plain-flow -permutation", 0.3, single=True, until=0.15),
    Specialist("dispatch", "plain-flow -permutation", 3),
    Specialist("dispatch", "permutation", 0.3),
    Specialist("fill", "large -flow -lines", 2, until=0.15),
    Specialist("dispatch", "large -flow -lines -crowded", 2, until=0.15),
    Specialist("evolve", "lines -flexible", 6, (0.4, 0.4), 0.02, lasting=True),
    Specialist("order", "flow -permutation", 0.4, (0.04, 0.15), 0.015, depth=200),
    Specialist("backward", "flow -permutation", 0.4, (0.04, 0.15), 0.015, depth=200),
)
FOR_PENALTY = (
    Specialist("trains", "trains", 8, (0.2, 1.2), 0.1, depth=200),
    Specialist("trains", "rough-trains", 1, (0.1, 1), 0.1),
    Specialist("outline", "outline", 0.7, (0.2, 1), 0.04, load_weight=0.15),
    Specialist("shake", "plant", 0.1, (0.05, 0.4), 0.03),
    Specialist("evolve", "breeds regular -lines", 16, (0.45, 0.45), 0.02, lasting=True, end_only=True),
    Specialist("evolve", "lines regular", 10, (0.4, 0.4), 0.02, lasting=True, end_only=True),
    Specialist("lines", "lines regular", 10, (0.3, 4), 0.01, depth=3000, load_weight=0.1, kick_chance=0.2),
    Specialist("lines", "lines -regular", 0.5, (0.3, 4), 0.01, load_weight=0.1, kick_chance=0.2),
    Specialist("order", "flow", 0.2, (0.1, 1), 0.04),
)


@dataclass(frozen=True)
class Populations:
    """Their sizes, and the share of operations in which members must differ.

    Attributes:
        front: Plans for the whole front.
        punctual: Plans for the least penalty.
        short: Plans for the shortest makespan.
        punctual_apart: Only near copies are dropped, as annealing soon leaves its start.
        short_apart: At first; it falls to 0. Path relinking needs parents that differ.
    """

    front: int = 24
    punctual: int = 6
    short: int = 8
    punctual_apart: float = 0.05
    short_apart: float = 0.3


@dataclass(frozen=True)
class Learning:
    """The bandit.

    Attributes:
        memory: The weight that a reward keeps for each later one of its action.
        first_value: The reward that an untried action is credited with.
        least_value: Added to each action's value, so that none is given up for good.
        greed: The power of that value by which an action's odds are scaled.
    """

    memory: float = 0.9
    first_value: float = 0.3
    least_value: float = 0.05
    greed: float = 1.5


@dataclass(frozen=True)
class Pacing:
    """How the budget is cut.

    Attributes:
        width: The fewest trials in a generation.
        narrow_width: The same for one objective, where each trial gains from building on the last.
        narrow_size: Under a budget of evaluations, that holds only above so many operations.
        slice_seconds: The wall time of a batch: how often the caller hears of progress.
        slice_evaluations: The same under a budget of evaluations.
        tabu_cost: A step of tabu search takes about as long as so many of annealing.
        opening: The share of the budget for short generations, which give an early front.
        closing: The share for short ones at the end, which fill its gaps.
        short_share: The most of the budget that a short generation takes.
        long_share: The most that a long one takes, so that its plans can still be bred.
        depths: The least and greatest depth beyond which more trials gain more than longer ones.
        depth_by_size: Between the two, that depth is so much for each operation.
        tabu_depth: The same depth in a shop without windows.
    """

    width: int = 6
    narrow_width: int = 2
    narrow_size: int = 1000
    slice_seconds: float = 0.25
    slice_evaluations: int = 20_000
    tabu_cost: int = 4
    opening: float = 0.04
    closing: float = 0.15
    short_share: float = 0.03
    long_share: float = 0.3
    depths: tuple[float, float] = (60, 600)
    depth_by_size: float = 1.6
    tabu_depth: float = 100


@dataclass(frozen=True)
class Reporting:
    """Making results out of the archive.

    Attributes:
        haste: The seconds for the result after a stop or the limit. A huge shop then gets fewer schedules.
        fewest: But so many in any case.
        task_share: In a large shop of chains, timing and checking one takes at least this share of a task with
            no search in it. The first front is too cheap a sample, as its schedules share their plans.
        callback_pause: The search runs so many times as long as a callback took before the next is made.
        settling_share: After replanning, the share of the time limit for taking back needless changes.
        settling_seconds: And the most seconds for it.
    """

    haste: float = 0.03
    fewest: int = 5
    task_share: float = 0.1
    callback_pause: float = 4
    settling_share: float = 0.05
    settling_seconds: float = 0.3


REGIONS, STARTS, ANNEALING, POPULATIONS = Regions(), Starts(), Annealing(), Populations()
LEARNING, PACING, REPORTING = Learning(), Pacing(), Reporting()
