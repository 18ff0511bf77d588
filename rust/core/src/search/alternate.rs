//! Dispatching forward and backward in turn, for the makespan of a large shop.
//!
//! A backward pass shows how much still depends on each operation, queues included, which is the best priority
//! for a forward pass; and the other way round. One pass moves every operation, where tabu search moves one.

use fastrand::Rng;

use super::dispatch::{Loading, dispatch_by};
use super::effort::Effort;
use super::plan::Plan;
use super::timing::Timing;
use super::tuning::alternate as tuning;
use crate::shop::Time;

impl<const RULES: u8> Timing<'_, RULES> {
    /// The shortest plan of the passes that follow from this one, and the last.
    pub fn alternate(&self, bound: Time, effort: &mut Effort, rng: &mut Rng) -> (Plan, Plan) {
        let (shop, mut last) = (self.graph.shop, self.plan());
        let (loading, operations) = (Loading::of(&last), || 0..self.graph.none());
        let mut best = (self.makespan(), last.clone());
        let mut keys: [Vec<f64>; 2] = [
            operations().map(|o| self.latest[o] as f64).collect(),
            operations().map(|o| -self.end[o] as f64).collect(),
        ];
        let mut backward = true;
        while let Some(progress) = effort.progress().filter(|_| best.0 > bound) {
            let noise = knob!("AN", 0.0) * (1.0 - progress);
            let priority: Vec<_> =
                keys[usize::from(backward)].iter().map(|&key| (key + noise * rng.f64()) as Time).collect();
            let (plan, ends) = dispatch_by(shop, &loading, backward, &priority, knob!("AI", 1e9), best.0);
            let end = ends.iter().copied().fold(Time::MIN, Time::max);
            let makespan = if backward { best.0 + end } else { end };
            backward = !backward;
            let share = knob!("AS", 1.0) * (knob!("AE", 1.0)).powf(progress);
            let own = knob!("AO", 0.0);
            for (o, (key, &time)) in (0..).zip(keys[usize::from(backward)].iter_mut().zip(&ends)) {
                *key += share * ((end - time) as f64 + own * self.graph.node(o).time as f64 - *key);
            }
            if makespan < best.0 {
                best = (makespan, plan.clone());
            }
            last = plan;
            effort.spend(ends.len() as u64 / tuning::DISPATCHED_AN_EVALUATION);
        }
        (best.1, last)
    }
}
