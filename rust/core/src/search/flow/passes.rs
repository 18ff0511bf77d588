//! Dispatching forward and backward in turn through stages of equal machines, for the makespan.
//!
//! Each pass ranks an operation by when its job was ready for it in the pass before, with a little noise.
//! Unlike one order of the jobs, that lets each stage have an order of its own.

use fastrand::Rng;

use super::greedy::Table;
use crate::search::effort::Effort;
use crate::search::lanes::max;
use crate::search::plan::Plan;
use crate::search::tuning::flow as tuning;
use crate::shop::Time;

impl Table {
    /// Walks from the times at which each operation is `ready` in `best`, which has this makespan.
    /// Returns the shortest plan met.
    pub fn alternate(
        &self,
        mut best: (Time, Plan),
        mut ready: Vec<f32>,
        bound: Time,
        effort: &mut Effort,
        rng: &mut Rng,
    ) -> Plan {
        let typical = self.times.iter().sum::<f32>() / self.times.len() as f32;
        let noise = typical * tuning::NOISE * (0.4 + 0.8 * rng.f32());
        // The given plan may be one that no pass can match, so the first pass is kept in any case.
        let (mut kept, mut backward) = ((f32::INFINITY, ready.clone(), true), true);
        let mut plan = best.1.clone();
        while effort.progress().is_some() && best.0 > bound {
            let makespan = self.dispatch(&mut ready, backward, (noise, rng), &mut plan);
            if (makespan as Time) < best.0 {
                best = (makespan as Time, plan.clone());
            }
            backward = !backward;
            if makespan <= kept.0 - typical * tuning::PASS_TEMPERATURE * rng.f32().ln() {
                kept = (makespan, ready.clone(), backward);
            } else if rng.f32() < tuning::RETURN_CHANCE {
                ready.clone_from(&kept.1);
                backward = kept.2;
            }
            effort.spend(self.times.len() as u64 / tuning::PASSED_AN_EVALUATION);
        }
        best.1
    }

    /// One pass, which writes its plan and replaces `ready` by its own times. Returns the makespan.
    pub(super) fn dispatch(
        &self,
        ready: &mut [f32],
        backward: bool,
        (noise, rng): (f32, &mut Rng),
        plan: &mut Plan,
    ) -> f32 {
        // Each job's key, when it arrives, and its index; the most urgent is the last.
        let mut queue: Vec<_> = (0..self.jobs).map(|j| (0.0_f32, 0.0_f32, j)).collect();
        let (mut served, mut free) = (Vec::with_capacity(self.jobs), Vec::new());
        plan.order.clear();
        for step in 0..self.machines {
            let stage = if backward { self.machines - 1 - step } else { step };
            for (key, _, j) in &mut queue {
                let o = *j * self.machines + stage;
                *key = noise * rng.f32() - ready[o] - tuning::LENGTH_WEIGHT * self.times[o];
            }
            queue.sort_unstable_by(|a, b| b.0.total_cmp(&a.0));
            free.clear();
            free.resize(self.pools[stage], 0.0_f32);
            while !queue.is_empty() {
                let first = (1..free.len()).fold(0, |first, m| if free[m] < free[first] { m } else { first });
                let mut pick = (f32::INFINITY, queue.len() - 1);
                for (index, &(key, arrival, _)) in queue.iter().enumerate().rev().take(tuning::QUEUE) {
                    let cost = key + tuning::IMPATIENCE * max(arrival - free[first], 0.0);
                    pick = if cost < pick.0 { (cost, index) } else { pick };
                    if arrival <= free[first] {
                        break;
                    }
                }
                // Of the machines that are free in time, the last to be so: the others can still serve earlier work.
                let (_, arrival, j) = queue.remove(pick.1);
                let m = (0..free.len())
                    .fold(first, |best, m| if free[m] <= arrival && free[m] > free[best] { m } else { best });
                let (o, start) = (j * self.machines + stage, max(arrival, free[m]));
                (ready[o], free[m]) = (if step == 0 { start } else { arrival }, start + self.times[o]);
                plan.order.push(o as u32);
                plan.choice[o] = m as u32;
                served.push((0.0, free[m], j));
            }
            std::mem::swap(&mut queue, &mut served);
        }
        if backward {
            plan.order.reverse();
        }
        queue.iter().map(|job| job.1).fold(0.0, max)
    }
}
