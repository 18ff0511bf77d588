//! Scheduling forward and backward in turn, for the makespan of a large shop.
//!
//! Each operation has a time at which it should run. A forward pass pulls that towards when its job was ready
//! for it, and a backward pass towards when its job needed it, until the two agree. One pass moves every
//! operation, where a step of tabu search moves one.

use fastrand::Rng;

use super::effort::Effort;
use super::placing::Placing;
use super::plan::Plan;
use super::timing::Timing;
use super::tuning::alternate as tuning;
use crate::shop::Time;

impl<const RULES: u8> Timing<'_, RULES> {
    /// The shortest plan that the passes find from this one, or with `afresh` from its machines alone.
    /// They fill gaps, which suits long jobs with little slack, or dispatch, which suits full queues.
    pub fn alternate(
        &mut self,
        dispatching: bool,
        afresh: bool,
        bound: Time,
        effort: &mut Effort,
        rng: &mut Rng,
    ) -> Plan {
        let mut best = (self.makespan(), self.plan());
        self.retime(best.0);
        let (graph, shop) = (&self.graph, self.graph.shop);
        // The middle of each operation, from the middle of the schedule.
        let middle = |o: u32| graph.job_ready(o, self.end.times()) + graph.job_needed(o, best.0, self.latest.times());
        let mut keys: Vec<_> = (0..graph.none()).map(|o| (middle(o) - best.0) as f64 / 2.0).collect();
        for job in shop.jobs.iter().filter(|_| afresh) {
            let time = |o: usize| graph.node(o as u32).time as f64;
            let mut clock = -job.operations.clone().map(time).sum::<f64>() / 2.0;
            for o in job.operations.clone() {
                (keys[o], clock) = (clock + time(o) / 2.0, clock + time(o));
            }
        }
        let (first, last) = if dispatching { tuning::DISPATCHING_PULL } else { tuning::FILLING_PULL };
        let (first, mut backward) = (first * (0.9 + 0.2 * rng.f64()), false);
        while let Some(progress) = effort.progress().filter(|_| best.0 > bound) {
            let mut placing = Placing::new(shop, &graph.choice, backward.then_some(best.0));
            let (sign, origin) = if backward { (-1.0, -best.0) } else { (1.0, 0) };
            let time = |o: usize| graph.node(o as u32).time as f64;
            if dispatching {
                placing.dispatch(|o| sign * keys[o] + tuning::LENGTH_WEIGHT * time(o), tuning::IMPATIENCE);
            } else {
                placing.fill(|o| sign * keys[o]);
            }
            let span = placing.runs.iter().map(|run| run.1 - origin).fold(0, Time::max);
            let pull = first * (last / first).powf(progress);
            for (o, key) in keys.iter_mut().enumerate() {
                *key += pull * (sign * ((placing.ready[o] - origin) as f64 + (time(o) - span as f64) / 2.0) - *key);
            }
            if span < best.0 {
                // Calendars and releases do not shift with a backward schedule, so only its timing tells.
                let plan = placing.plan();
                let timed = Timing::<RULES>::new(shop, &plan, 0, false);
                if (timed.tally.missed, timed.makespan()) < (self.tally.missed, best.0) {
                    best = (timed.makespan(), plan);
                }
            }
            backward = !backward;
            effort.spend(keys.len() as u64 / tuning::PLACED_AN_EVALUATION);
        }
        best.1
    }
}
