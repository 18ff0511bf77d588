//! A task for the search in [`pools`](crate::search::pools), whose colony lives on from one slice to the next.

use std::sync::{Arc, Mutex, PoisonError, Weak};

use fastrand::Rng;

use super::draft::Quest;
use super::solution::Solution;
use super::task::{Finds, Way};
use crate::search::effort::Effort;
use crate::search::pools::Colony;
use crate::search::{Method, Objective, Origin, Plan, Report, Search, Task};

/// The share of a colony's first members that come from tabu search on the outline.
const REDRAWN: f64 = 0.35;
/// Each of them takes so many evaluations for each operation.
const REDRAWING: u64 = 12;

/// The colonies that may go on, each with the plan that a task must start from to take it up.
#[derive(Default)]
pub struct Colonies(Mutex<Vec<(Weak<Plan>, Colony)>>);

impl Colonies {
    /// Does the task if it is for that search, and that search can take its start.
    pub(super) fn perform(
        &self,
        search: &Search,
        task: &Task,
        quest: &Quest,
        finds: &mut Finds,
        halted: &(dyn Fn() -> bool + Sync),
    ) -> Option<Report> {
        let Method::Plant(Way::Pools, None, cooling) = task.method else { return None };
        let (shop, rng, heat) = (&*search.shop, &mut Rng::with_seed(task.seed), (cooling.from, cooling.to));
        let effort = &mut Effort::new(task.evaluations, task.seconds, halted);
        let mut colony = match &task.origin {
            Origin::Rules(count) => {
                let founder = quest.construct(*count, search.bounds.makespan, effort, rng).built.timetable();
                Colony::around(shop, &founder, heat, effort)
            }
            Origin::Plan(plan) | Origin::Mutant(plan) | Origin::Child(plan, ..) => {
                self.take(plan).or_else(|| Colony::around(shop, &plan.solution().timetable, heat, effort))
            }
        }?;
        // The machines' orders matter as much as the pools, and tabu search finds good ones far sooner.
        let redraws = search.has_outline() && !shop.has_choices();
        while redraws && colony.lacks(1.0 - REDRAWN) && effort.progress().is_some() {
            let (evaluations, seconds) = effort.rest(1.0);
            let own = &mut Effort::new(evaluations.min(REDRAWING * shop.operations.len() as u64), seconds, halted);
            let start = quest.construct(3, search.bounds.makespan, own, rng);
            let redrawn = quest.redraw(&start, cooling, own, halted, rng);
            colony.admit(&redrawn.unwrap_or(start).built.timetable());
            effort.spend(own.used);
        }
        let best = Solution::of(colony.improve(shop, heat, search.bounds.makespan, effort, rng)?);
        let draft = quest.loaded(&best);
        finds.offer(&draft.totals, || best.clone());
        if search.objective != Objective::Makespan {
            finds.trace(quest, &draft, effort.used, halted, rng);
        }
        // Only this task's caller gets `last`, so no two tasks can ask for one colony.
        let [best, last] = [best.clone(), best].map(|solution| Arc::new(Plan::of_plant(solution)));
        self.0.lock().unwrap_or_else(PoisonError::into_inner).push((Arc::downgrade(&last), colony));
        let rank = [draft.totals.missed, draft.totals.makespan, 0];
        Some(Report { best, rank, last, price: cooling.price, evaluations: effort.used.max(1), gain: 0.0 })
    }

    fn take(&self, plan: &Arc<Plan>) -> Option<Colony> {
        let mut kept = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        kept.retain(|(key, _)| key.strong_count() > 0);
        let at = kept.iter().position(|(key, _)| key.as_ptr() == Arc::as_ptr(plan))?;
        Some(kept.swap_remove(at).1)
    }
}
