//! Steps too long for the annealer, in which whole jobs move and the others have to give way.
//!
//! A job that never waits can end sooner only if all its operations move, and annealing takes ages over
//! that. Tabu search does it at once, if the job is given a time by which to end.

use fastrand::Rng;

use super::effort::Effort;
use super::plan::Plan;
use super::scale::Scale;
use super::tabu::Tabu;
use super::timing::Timing;
use super::tuning::tabu::{MEETING_LOAD_WEIGHT, MEETING_PATIENCE};
use crate::shop::{NEVER, Time};

impl<const RULES: u8> Timing<'_, RULES> {
    /// The plan with a costly job moved towards its window, at some cost to the others.
    pub fn mutant(&self, scale: Scale, effort: &mut Effort, rng: &mut Rng) -> Plan {
        let jobs = &self.graph.shop.jobs;
        let drawn = (0..rng.u8(1..9)).map(|_| rng.usize(..jobs.len()));
        let j = drawn.max_by_key(|&j| jobs[j].penalty(self.job_end(j))).unwrap_or(0);
        let (job, end) = (&jobs[j], self.job_end(j));
        let aim = match job.penalty(end) {
            0 => (end as f64 * (0.7 + 0.6 * rng.f64())) as Time,
            _ => end + ((end.clamp(job.due_from, job.due_to) - end) as f64 * rng.f64().sqrt()) as Time,
        };
        let aim = aim.min(self.cap.min(self.makespan()));
        let mut keys: Vec<_> = (0..self.graph.none()).map(|o| self.start(o)).collect();
        if aim > end {
            keys[job.operations.clone()].iter_mut().for_each(|key| *key += aim - end);
        }
        let plan = Plan::from_keys(self.graph.shop, keys, self.graph.choice.clone(), self.hold_limit.clone());
        let mut targets = self.targets(scale, rng);
        if rng.bool() {
            targets[rng.usize(..jobs.len())] = NEVER;
        }
        targets[j] = aim;
        self.meet(&plan, targets, effort, rng)
    }

    /// The plan brought within the cap, if that can be done with late jobs little later; or else anyhow.
    pub fn squeezed(&self, scale: Scale, effort: &mut Effort, rng: &mut Rng) -> Plan {
        let gently = self.meet(&self.plan(), self.targets(scale, rng), effort, rng);
        self.meet(&gently, vec![NEVER; self.hold_limit.len()], effort, rng)
    }

    /// For each job, a time by which it costs little more than it does now.
    fn targets(&self, scale: Scale, rng: &mut Rng) -> Vec<Time> {
        let slack = (2.0 * scale.time * rng.f64()) as Time;
        let target = |(j, job): (usize, &crate::Job)| match job.tardiness_weight {
            0 => NEVER,
            _ => job.due_to.max(self.job_end(j)) + slack,
        };
        self.graph.shop.jobs.iter().enumerate().map(target).collect()
    }

    fn meet(&self, plan: &Plan, targets: Vec<Time>, effort: &mut Effort, rng: &mut Rng) -> Plan {
        let mut timing = Timing::<RULES>::new(self.graph.shop, &plan.with_hold_limits(targets), self.cap, false);
        let patience = (MEETING_PATIENCE * plan.order.len() as f64) as u64;
        Tabu::new(&mut timing, MEETING_LOAD_WEIGHT)
            .meet(patience, effort, rng)
            .with_hold_limits(self.hold_limit.clone())
    }
}
