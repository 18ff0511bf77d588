//! What a schedule costs.

use super::bookings::Bookings;
use crate::shop::{Job, Machine, Shop};
use crate::time::{NEVER, Time};
use crate::timetable::Score;

/// The part of a job's penalty that its end alone decides.
#[inline]
pub fn of_end(job: &Job, end: Time) -> i64 {
    job.penalty(end) + job.completion_weight * end.max(0) + if end > job.due_to { job.late_weight } else { 0 }
}

/// The penalty for a changeover between two families.
#[inline]
pub fn of_changeover(shop: &Shop, machine: &Machine, from: u32, to: u32) -> i64 {
    shop.terms.changeover_weight * machine.setup(from, to)
}

/// The sums of a schedule, or of a part of one.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Totals {
    /// The latest end.
    pub makespan: Time,
    /// The penalty.
    pub penalty: i64,
    /// The time by which deadlines, pins and longest lags are missed, and a unit of time for each other breach.
    pub missed: Time,
}

impl Totals {
    /// What every schedule of a shop starts from.
    pub fn past(shop: &Shop) -> Self {
        Self { makespan: shop.terms.past_makespan, penalty: shop.terms.past_penalty, missed: 0 }
    }

    /// Adds a job, all of whose operations on `route` are booked.
    #[inline]
    pub fn add_job(&mut self, job: &Job, route: usize, bookings: &Bookings) {
        let spans = bookings.at[job.route(route)].iter().map(|booking| booking.span);
        let (start, end) = spans.fold((NEVER, -NEVER), |(start, end), span| (start.min(span.start), end.max(span.end)));
        self.makespan = self.makespan.max(end);
        self.penalty +=
            of_end(job, end) + job.flow_weight * (end - start) + job.routes.get(route).map_or(0, |r| r.cost);
        self.missed += (end - job.deadline).max(0);
    }

    /// The score, in which the penalty limit counts too.
    pub fn score(&self, shop: &Shop) -> Score {
        let excess = (self.penalty - shop.terms.penalty_limit).max(0);
        let violation = excess.saturating_add(self.missed.saturating_mul(shop.terms.violation_weight));
        Score { makespan: self.makespan, penalty: self.penalty, violation }
    }
}
