//! The best that has been found: a staircase of (makespan, penalty), with a plan and a cap behind each step.

use std::sync::Arc;

use super::plan::Plan;
use super::timing::Timing;
use crate::hypervolume::best_subset;
use crate::shop::{NEVER, Time};
use crate::timetable::Score;

/// A plan under a cap.
#[derive(Clone, Debug)]
pub struct Entry {
    /// The plan.
    pub plan: Arc<Plan>,
    /// The cap under which it is timed.
    pub cap: Time,
    /// What it then achieves.
    pub score: Score,
    /// The time by which it misses deadlines and pins.
    pub missed: Time,
}

/// The entries that no other dominates, among those that miss deadlines and pins the least.
///
/// The penalty limit plays no part: it cuts off one end of the staircase and leaves the rest as it is.
#[derive(Clone, Debug)]
pub struct Archive {
    steps: Vec<Entry>,
    /// About how many caps of each plan are looked at.
    resolution: usize,
}

impl Archive {
    pub fn new(resolution: usize) -> Self {
        Self { steps: Vec::new(), resolution }
    }

    /// The entries by rising makespan.
    pub fn steps(&self) -> &[Entry] {
        &self.steps
    }

    /// The best entry that ends by `cap`.
    pub fn within(&self, cap: Time) -> Option<&Entry> {
        self.steps[..self.steps.partition_point(|step| step.score.makespan <= cap)].last()
    }

    /// Whether no step is as good as such a schedule.
    pub fn would_take(&self, missed: Time, makespan: Time, penalty: i64) -> bool {
        match self.steps.first() {
            Some(first) if missed != first.missed => missed < first.missed,
            _ => self.within(makespan).is_none_or(|step| penalty < step.score.penalty),
        }
    }

    /// Adds an entry unless one that is as good is here already.
    pub fn offer(&mut self, entry: Entry) -> bool {
        let Score { makespan, penalty, .. } = entry.score;
        if !self.would_take(entry.missed, makespan, penalty) {
            return false;
        }
        if self.steps.first().is_some_and(|first| entry.missed < first.missed) {
            self.steps.clear();
        }
        let from = self.steps.partition_point(|step| step.score.makespan < makespan);
        let to = self.steps.partition_point(|step| step.score.penalty >= penalty).max(from);
        self.steps.splice(from..to, [entry]);
        true
    }

    /// Keeps the archive small by dropping the steps that add least.
    pub fn thin(&mut self) {
        if self.steps.len() > 3 * self.resolution {
            self.steps = spread(&self.steps, 2 * self.resolution).into_iter().cloned().collect();
        }
    }

    /// Times a plan under a series of caps, and returns the entries that the archive would take.
    ///
    /// The caps lie on a grid that all plans share. The penalty falls as the cap rises, so a range of caps
    /// is skipped if the penalty at its end would not be taken at its beginning. On a large shop, `halted`
    /// cuts it short.
    pub fn trace<const RULES: u8>(
        &self,
        timing: &mut Timing<RULES>,
        plan: &Arc<Plan>,
        halted: &dyn Fn() -> bool,
    ) -> Vec<Entry> {
        let (own, large) = (timing.cap, plan.order.len() > 2000);
        let mut under = |cap: Time| {
            timing.retime(cap);
            let (score, missed) = timing.score();
            Entry { plan: Arc::clone(plan), cap, score, missed }
        };
        let (tightest, free) = (under(0).score.makespan, under(NEVER));
        let known = self.steps.first().zip(self.steps.last()).map(|(a, b)| b.score.makespan - a.score.makespan);
        let span = known.filter(|&span| span > 0).unwrap_or(free.score.makespan - tightest);
        let span = span.max((free.score.makespan - tightest) / 4);
        let grid = (span as u64).div_ceil(self.resolution as u64).next_power_of_two() as Time;
        let mut ranges = vec![(tightest, free.score.makespan, free.score.penalty)];
        let mut found = vec![under(tightest), under(own.max(tightest))];
        while let Some((low, high, least)) = ranges.pop().filter(|_| !large || !halted()) {
            let (first, last) = (low / grid + 1, (high - 1) / grid);
            if first <= last && self.would_take(free.missed, first * grid, least) {
                let middle = under((first + last) / 2 * grid);
                ranges.extend([(low, middle.cap, middle.score.penalty), (middle.cap, high, least)]);
                found.push(middle);
            }
        }
        found.push(free);
        found.retain(|entry| self.would_take(entry.missed, entry.score.makespan, entry.score.penalty));
        found
    }

    /// The feasible steps, or else the one that violates least.
    pub fn front(&self) -> &[Entry] {
        let feasible = self.steps.partition_point(|step| step.score.violation > 0);
        &self.steps[feasible.min(self.steps.len().saturating_sub(1))..]
    }
}

/// So many steps of a staircase: both ends, and the rest chosen for hypervolume.
pub fn spread(steps: &[Entry], count: usize) -> Vec<&Entry> {
    let points: Vec<_> = steps.iter().map(|s| [s.score.makespan as f64, s.score.penalty as f64]).collect();
    best_subset(&points, count).into_iter().map(|i| &steps[i]).collect()
}
