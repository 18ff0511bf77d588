//! Search over the order of whole jobs, for flow lines: shops whose jobs pass stages of machines one way.
//!
//! Good schedules of such a shop keep nearly one order throughout, and differ by whole jobs, which moves of
//! single operations hardly ever achieve.

mod beam;
mod greedy;
mod passes;
mod stages;
#[cfg(test)]
mod tests;

use std::sync::{Mutex, PoisonError};

use fastrand::Rng;

use super::anneal::Cooling;
use super::effort::Effort;
use super::plan::{Plan, default_hold_limits};
use super::scale::Scale;
use crate::rules::chain::{self, level};
use crate::shop::{Choice, NEVER, Shop, Time};
use beam::Beam;
use greedy::Table;
use stages::Dispatcher;

/// A shop as a flow line.
pub struct Flow {
    /// The stage of each operation. Stages rise along each job.
    stage: Vec<u32>,
    stages: usize,
    /// The times, if all jobs visit all stages, a stage's machines are equal, and no other rule bears on the makespan.
    pub table: Option<Table>,
    /// The beam search, which goes on from one task to the next.
    beam: Mutex<Option<Beam>>,
}

impl Flow {
    /// Machines that share an operation are one stage. None unless all jobs pass the stages in one direction.
    pub fn of(shop: &Shop) -> Option<Self> {
        if shop.is_plant() || shop.has_assemblies() || shop.jobs.len() < 2 || shop.jobs.len() == shop.operations.len() {
            return None;
        }
        let mut group: Vec<usize> = (0..shop.machines.len()).collect();
        let root = |group: &mut [usize], mut m: usize| {
            while group[m] != m {
                (group[m], m) = (group[group[m]], group[m]);
            }
            m
        };
        for pair in shop.operations.iter().flat_map(|operation| operation.choices.windows(2)) {
            let (a, b) = (root(&mut group, pair[0].machine as usize), root(&mut group, pair[1].machine as usize));
            group[a] = b;
        }
        let of: Vec<_> = shop.operations.iter().map(|o| root(&mut group, o.choices[0].machine as usize)).collect();
        let (mut next, mut waiting) = (vec![Vec::new(); group.len()], vec![0; group.len()]);
        for pair in shop.jobs.iter().flat_map(|job| of[job.operations.clone()].windows(2)) {
            next[pair[0]].push(pair[1]);
            waiting[pair[1]] += 1;
        }
        let mut free: Vec<_> = (0..group.len()).filter(|&g| group[g] == g && waiting[g] == 0).collect();
        let (mut rank, mut stages) = (vec![None; group.len()], 0);
        while let Some(g) = free.pop() {
            (rank[g], stages) = (Some(stages as u32), stages + 1);
            for &later in &next[g] {
                waiting[later] -= 1;
                free.extend((waiting[later] == 0).then_some(later));
            }
        }
        let stage = of.iter().map(|&g| rank[g]).collect::<Option<_>>()?;
        let steps = shop.jobs[0].operations.len();
        let plain = level::of(shop) == level::PLAIN
            && is_untimed(shop)
            && (0..of.len()).all(|o| is_pooled(&shop.operations[o].choices, &shop.operations[o % steps].choices))
            && shop.jobs.iter().all(|job| of[job.operations.clone()] == of[..steps]);
        Some(Self { stage, stages, table: plain.then(|| Table::of(shop)), beam: Mutex::new(None) })
    }

    /// Whether one order of the jobs is a whole schedule, whose makespan has a closed form.
    pub fn is_permutation(&self) -> bool {
        self.table.as_ref().is_some_and(|table| table.pools.iter().all(|&count| count == 1))
    }

    /// Whether the beam search suits it.
    pub fn is_plain(&self) -> bool {
        self.table.is_some()
    }

    /// Improves the order in which `plan` begins its jobs, or with `backward` ends them: for the least penalty
    /// under a cap, or without one for the makespan. Returns the best plan and the last.
    pub fn improve(&self, shop: &Shop, plan: &Plan, goal: Goal, effort: &mut Effort, rng: &mut Rng) -> (Plan, Plan) {
        let backward = goal.backward && goal.cap.is_none() && !shop.has_calendars() && is_untimed(shop);
        let marks = |&&o: &&u32| {
            let job = &shop.jobs[shop.job_of[o as usize] as usize];
            o as usize == if backward { job.last() } else { job.operations.start }
        };
        let mut order: Vec<_> = plan.order.iter().filter(marks).map(|&o| shop.job_of[o as usize]).collect();
        if let (Some(table), None, true) = (&self.table, goal.cap, self.is_permutation()) {
            let best = table.iterate(&mut order, goal, effort, rng);
            return (permutation(shop, &best), permutation(shop, &order));
        }
        if backward {
            order.reverse();
        }
        let mut dispatcher = Dispatcher::new(shop, self, Goal { backward, ..goal });
        let best = dispatcher.anneal(&mut order, effort, rng);
        (dispatcher.plan(&best), dispatcher.plan(&order))
    }

    /// Goes on with the beam search, and returns the best plan that it has completed, if any.
    pub fn widen(&self, shop: &Shop, shortest: Time, effort: &mut Effort) -> Option<Plan> {
        let (table, mut beam) = (self.table.as_ref()?, self.beam.lock().unwrap_or_else(PoisonError::into_inner));
        beam.get_or_insert_with(|| Beam::new(table))
            .run(table, shortest, effort)
            .map(|(order, front)| Plan { choice: beam::machines(table, order, front), ..permutation(shop, order) })
    }
}

/// What an order of jobs is improved for, and how.
#[derive(Clone, Copy)]
pub struct Goal {
    /// The cap under which the penalty is to be least; None for the shortest makespan.
    pub cap: Option<Time>,
    /// Whether to dispatch from the last stage to the first, where the shop's rules allow it.
    pub backward: bool,
    /// No makespan is shorter.
    pub bound: Time,
    pub scale: Scale,
    pub cooling: Cooling,
}

/// Whether an operation takes the same time on all its machines, and those are the same as another's.
fn is_pooled(ways: &[Choice], others: &[Choice]) -> bool {
    ways.iter().all(|way| way.time == ways[0].time)
        && ways.iter().map(|way| way.machine).eq(others.iter().map(|way| way.machine))
}

/// Whether nothing is tied to the clock but windows.
fn is_untimed(shop: &Shop) -> bool {
    (0..shop.operations.len()).all(|o| chain::opening(shop, o) == 0 && chain::hard_end(shop, o) == NEVER)
        && shop.machines.iter().all(|machine| machine.history.is_empty())
}

/// The plan in which every machine takes the jobs in this order.
fn permutation(shop: &Shop, jobs: &[u32]) -> Plan {
    let order: Vec<_> = jobs.iter().flat_map(|&j| shop.jobs[j as usize].operations.clone()).map(|o| o as u32).collect();
    Plan { choice: vec![0; order.len()], order, hold_limit: default_hold_limits(shop), plant: None }
}
