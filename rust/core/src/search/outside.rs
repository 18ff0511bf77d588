//! Schedules that were built outside the search, as plans that it can time.

use std::sync::Arc;

use super::list::Solution;
use super::plan::{Plan, default_hold_limits};
use super::timing::Timing;
use super::{Method, Origin, Search, Task};
use crate::rules::chain::level;
use crate::rules::cost::Totals;
use crate::shop::{Shop, Time};
use crate::timetable::Timetable;

impl Plan {
    /// The order and machines of a valid schedule.
    pub fn of_timetable(shop: &Shop, timetable: Timetable) -> Self {
        if shop.is_plant() {
            return Self::of_plant(Solution::of(timetable));
        }
        let Timetable { machine, start, end, .. } = &timetable;
        // Of two operations that start together, one of no length is the first.
        let keys = start.iter().zip(end).map(|(start, end)| 2 * start + Time::from(end > start)).collect();
        let choice =
            |o: usize| shop.operations[o].choices.iter().position(|c| c.machine == machine[o]).unwrap_or(0) as u32;
        Self::from_keys(shop, keys, (0..start.len()).map(choice).collect(), default_hold_limits(shop))
    }

    /// Its sums once jobs wait for their windows as far as a cap allows.
    pub fn totals_under(&self, shop: &Shop, cap: Time) -> Totals {
        let (score, missed) = match level::of(shop) {
            _ if shop.is_plant() => return self.solution().totals_under(shop, cap),
            level::PLAIN => Timing::<{ level::PLAIN }>::new(shop, self, cap, true).score(),
            _ => Timing::<{ level::BREAKS }>::new(shop, self, cap, true).score(),
        };
        Totals { makespan: score.makespan, penalty: score.penalty, missed }
    }
}

impl Search {
    /// Offers plans to the archive with no search: each is only timed under a series of caps.
    pub fn admit(&mut self, plans: Vec<Plan>, threads: usize, halted: &(dyn Fn() -> bool + Sync)) {
        let task = |(seed, plan)| Task {
            origin: Origin::Plan(Arc::new(plan)),
            method: Method::Tabu(0.0),
            evaluations: 1,
            seconds: f64::INFINITY,
            seed,
        };
        self.run((self.archive().len() as u64..).zip(plans).map(task).collect(), threads, halted);
    }
}
