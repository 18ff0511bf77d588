//! What a replanned schedule is worth, once change has a price.

use super::old::{Departure, Old};
use super::tuning;
use crate::rules::bookings::Bookings;
use crate::search::list::Builder;
use crate::search::scale::Scale;
use crate::search::walk::job_end;
use crate::shop::Time;

/// How calm a new plan is to be.
#[derive(Clone, Copy, Debug)]
pub struct Calm {
    /// The price of change; 1 suits a shop floor.
    pub stability: f64,
    /// The work that was to start before this keeps its machine and turn, unless that breaks a hard rule.
    pub frozen_until: Option<Time>,
    /// If all has gone as planned so far, the penalty that the old plan promised.
    pub promised: Option<i64>,
    /// When the old plan was to end.
    pub makespan: Option<Time>,
    /// Whether lateness weighs before the penalty.
    pub late_first: bool,
    /// Whether new work starts later rather than being parked.
    pub unpark: bool,
}

/// One schedule, weighed.
#[derive(Clone, Copy, Debug)]
pub struct Verdict {
    /// The violation, and then the frozen operations that have moved. They come before any cost.
    pub faults: (i64, usize),
    /// Its penalty, makespan and other resources as one cost.
    pub value: f64,
    pub penalty: i64,
    pub departure: Departure,
}

/// Weighs schedules against the old plan pushed later.
#[derive(Clone)]
pub struct Judge<'a> {
    pub old: &'a Old,
    pub calm: Calm,
    pub scale: Scale,
    pub pushed: Bookings,
    /// A longer plan than this is a loss that hardly any penalty makes up for.
    pub cap: Time,
    pub lateness: f64,
    pub makespan_weight: f64,
    /// The moves that have the usual price.
    pub allowance: f64,
}

impl<'a> Judge<'a> {
    pub fn new(old: &'a Old, calm: Calm, pushed: &Builder) -> Self {
        let shop = pushed.shop;
        let waiting = (0..old.placed.len()).filter(|&o| old.planned(shop, o).is_some()).count() as f64;
        let weighs = |job: &crate::Job| {
            job.earliness_weight + job.tardiness_weight + job.late_weight + job.flow_weight + job.completion_weight > 0
        };
        Self {
            old,
            calm,
            scale: Scale::of(shop),
            pushed: pushed.bookings.clone(),
            cap: pushed.totals().makespan,
            lateness: lateness(pushed),
            makespan_weight: if shop.jobs.iter().any(weighs) { tuning::MAKESPAN.0 } else { tuning::MAKESPAN.1 },
            allowance: ((tuning::ALLOWANCE.0 * waiting).max(tuning::ALLOWANCE.1) / calm.stability).floor(),
        }
    }

    pub fn verdict(&self, builder: &Builder, scratch: &mut Vec<Time>) -> Verdict {
        let (score, departure) = (builder.totals().score(builder.shop), self.old.departure(builder, scratch));
        let thawed = self.calm.frozen_until.map_or(0, |until| self.old.thawed(builder, until, &self.pushed));
        let overrun = (score.makespan - self.cap).max(0) as f64 * tuning::OVERRUN * builder.shop.jobs.len() as f64;
        let later = if self.calm.late_first { (lateness(builder) - self.lateness).max(0.0) } else { 0.0 };
        let delay = score.penalty as f64 * self.scale.per_weight
            + self.makespan_weight * (score.makespan - self.cap) as f64
            + overrun
            + tuning::LATENESS * later;
        let value = delay / self.scale.time + self.price() * tuning::RESTAFFING * departure.restaffed as f64;
        Verdict { faults: (score.violation, thawed), value, penalty: score.penalty, departure }
    }

    fn price(&self) -> f64 {
        tuning::MOVE * self.calm.stability
    }

    pub fn cost(&self, verdict: &Verdict) -> f64 {
        let moves = verdict.departure.moves as f64;
        verdict.value + self.price() * (moves + tuning::EXCESS * (moves - self.allowance).max(0.0))
    }

    /// The cost to someone who minds change much less.
    pub fn busy_cost(&self, verdict: &Verdict) -> f64 {
        verdict.value + tuning::BUSY.1 * self.price() * verdict.departure.moves as f64
    }

    /// The cost of a schedule that has its final times, in which other starts count too.
    pub fn final_cost(&self, verdict: &Verdict) -> f64 {
        self.cost(verdict) + tuning::SHIFT * self.price() * verdict.departure.differing as f64
    }

    pub fn prefers(&self, a: &Verdict, b: &Verdict) -> bool {
        (a.faults, self.cost(a)) < (b.faults, self.cost(b))
    }

    /// Whether the old plan goes on as it was, and keeps its promise. Then it is followed, whatever else is found.
    pub fn is_undisturbed(&self, pushed: &Verdict) -> bool {
        let holds = pushed.faults.0 == 0 && self.calm.promised.is_some_and(|promised| pushed.penalty <= promised);
        holds && pushed.departure.differing == 0 && self.calm.stability > 0.0
    }
}

/// The time by which jobs end after their windows.
fn lateness(builder: &Builder) -> f64 {
    let dated = builder.shop.jobs.iter().enumerate().filter(|(_, job)| job.tardiness_weight > 0);
    dated.map(|(j, job)| (job_end(builder, j) - job.due_to).max(0) as f64).sum()
}
