//! A task for the search in [`trains`](crate::search::trains). Its timetables are kept as they stand: where parts swap
//! machines, no list could build them again.

use std::sync::Arc;

use fastrand::Rng;

use super::draft::Quest;
use super::recipe::Goal;
use super::solution::Solution;
use super::task::Finds;
use crate::search::effort::Effort;
use crate::search::trains::{self, Trains};
use crate::search::{Method, Objective, Origin, Plan, Report, Search, Task};
use crate::shop::NEVER;

/// What a tick by which a deadline or a pin is missed costs, in ticks of makespan.
const MISSED: f64 = 50.0;
/// What a tick of makespan costs under a cap, so that among equals the shorter wins.
const LENGTH: f64 = 0.01;

/// Does the task if it is for that search, and that search finds anything.
pub(super) fn perform(
    (search, trains): (&Search, &Trains),
    task: &Task,
    quest: &Quest,
    finds: &mut Finds,
    halted: &dyn Fn() -> bool,
) -> Option<Report> {
    let Method::Trains(cap, cooling) = task.method else { return None };
    let (shop, rng) = (&*search.shop, &mut Rng::with_seed(task.seed));
    let effort = &mut Effort::new(task.evaluations, task.seconds, halted);
    effort.used = 1;
    let quest = Quest { goal: cap.map_or(Goal::EARLY, |cap| Goal { cap, windows: true }), ..quest.clone() };
    let start = match &task.origin {
        Origin::Rules(count) => &quest.construct(*count, search.bounds.makespan, effort, rng).built.timetable(),
        Origin::Plan(plan) | Origin::Mutant(plan) | Origin::Child(plan, ..) => &plan.solution().timetable,
    };
    let shortest = trains::Goal { makespan: 1.0, penalty: 0.0, cap: NEVER, overrun: 0.0, missed: MISSED };
    let (penalty, overrun) = (search.scale.per_weight, cooling.price);
    let goal = cap.map_or(shortest, |cap| trains::Goal { makespan: LENGTH, penalty, cap, overrun, ..shortest });
    let found = trains.improve(shop, Some(start), (goal, (cooling.from, cooling.to)), effort, rng)?;
    for other in found.others.into_iter().map(Solution::of) {
        finds.offer(&quest.loaded(&other).totals, || other);
    }
    let best = Solution::of(found.best);
    let draft = quest.loaded(&best);
    finds.offer(&draft.totals, || best.clone());
    if search.objective != Objective::Makespan {
        finds.trace(&quest, &draft, effort.used, halted, rng);
    }
    let rank = [draft.totals.missed, draft.totals.makespan, if cap.is_some() { draft.totals.penalty } else { 0 }];
    let [best, last] = [best, Solution::of(found.last)].map(|solution| Arc::new(Plan::of_plant(solution)));
    Some(Report { best, rank, last, price: cooling.price, evaluations: effort.used, gain: 0.0 })
}
