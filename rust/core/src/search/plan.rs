//! What the search decides, and how two sets of decisions are recombined.

use fastrand::Rng;

use super::list::Solution;
use crate::rules::chain;
use crate::shop::{Job, NEVER, Shop, Time};

/// An order of operations, a machine for each, and a hold limit for each job.
///
/// A plan has no times. Under each cap on the makespan it stands for one timetable.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Plan {
    /// The operations, each behind those that it waits for.
    pub(super) order: Vec<u32>,
    /// For each operation, an index into its choices.
    pub(super) choice: Vec<u32>,
    /// For each job, the time past which no holding back of work may push its end.
    pub(super) hold_limit: Vec<Time>,
    /// In a plant, which has none of the above: its schedule.
    pub(super) plant: Option<Box<Solution>>,
}

/// How a child is drawn from two parents.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Crossing {
    /// The first parent up to a random point of its order, and the second from there.
    Splice,
    /// A point on the path between them: it keeps every order and machine on which they agree.
    Relink,
}

impl Plan {
    /// The plan of a plant that stands for a solution.
    pub fn of_plant(solution: Solution) -> Self {
        Self { order: Vec::new(), choice: Vec::new(), hold_limit: Vec::new(), plant: Some(Box::new(solution)) }
    }

    /// The solution of a plant's plan.
    pub(super) fn solution(&self) -> &Solution {
        self.plant.as_deref().expect("a plant's search makes only plans with a solution")
    }

    /// The plan that takes operations by rising key, as far as jobs and assemblies allow.
    pub(super) fn from_keys(shop: &Shop, mut keys: Vec<Time>, choice: Vec<u32>, hold_limit: Vec<Time>) -> Self {
        let mut order = Vec::with_capacity(keys.len());
        for job in shop.job_order.iter().map(|&j| &shop.jobs[j as usize]) {
            let parts = job.after.iter().map(|&part| keys[shop.jobs[part as usize].last()]);
            let mut least = parts.fold(Time::MIN, Time::max);
            for o in job.operations.clone() {
                least = least.max(keys[o]);
                keys[o] = least;
                order.push(o as u32);
            }
        }
        order.sort_by_key(|&o| keys[o as usize]);
        Self { order, choice, hold_limit, plant: None }
    }

    /// The plan nearest to a schedule that need not be valid or whole: a machine and a start for some
    /// operations. The others follow their job, each on its quickest machine.
    pub fn resembling(shop: &Shop, placed: &[Option<(u32, Time)>]) -> Self {
        let (mut keys, mut choice, mut hold_limit) = (Vec::new(), Vec::new(), Vec::new());
        for job in &shop.jobs {
            let mut clock = job.release;
            for o in job.operations.clone() {
                let (choices, placed) = (&shop.operations[o].choices, placed[o]);
                let kept = placed.and_then(|(machine, _)| choices.iter().position(|c| c.machine == machine));
                let chosen = kept.or((0..choices.len()).min_by_key(|&c| choices[c].time)).unwrap_or(0);
                let start = chain::fixed_start(shop, o).or(placed.map(|p| p.1.clamp(0, shop.horizon))).unwrap_or(clock);
                let end = chain::run_from(shop, o, choices[chosen], start).1;
                // Of two operations that start together, one of no length is the first.
                keys.push(2 * start + Time::from(end > start));
                choice.push(chosen as u32);
                clock = end + chain::handover(shop, o);
            }
            hold_limit.push(if placed[job.last()].is_some() { clock } else { default_hold_limit(job) });
        }
        Self::from_keys(shop, keys, choice, hold_limit)
    }

    /// The same order and machines with other hold limits.
    pub(super) fn with_hold_limits(&self, hold_limit: Vec<Time>) -> Self {
        Self { order: self.order.clone(), choice: self.choice.clone(), hold_limit, plant: None }
    }

    /// A child of this plan and another.
    pub(super) fn cross(&self, other: &Self, crossing: Crossing, shop: &Shop, rng: &mut Rng) -> Self {
        let (mine, theirs) = (self.positions(), other.positions());
        let size = mine.len() as Time;
        let (cut, pull) = (rng.i64(size / 8..=size - size / 8), rng.i64(30..=70));
        let follows: Vec<bool> = match crossing {
            Crossing::Splice => mine.iter().map(|&position| position < cut).collect(),
            Crossing::Relink => mine.iter().map(|_| rng.i64(0..100) < pull).collect(),
        };
        let key = |o: usize| match crossing {
            Crossing::Splice if follows[o] => mine[o],
            Crossing::Splice => size + theirs[o],
            Crossing::Relink => pull * mine[o] + (100 - pull) * theirs[o],
        };
        let parent = |o: usize| if follows[o] { self } else { other };
        Self::from_keys(
            shop,
            (0..mine.len()).map(key).collect(),
            (0..mine.len()).map(|o| parent(o).choice[o]).collect(),
            shop.jobs.iter().enumerate().map(|(j, job)| parent(job.last()).hold_limit[j]).collect(),
        )
    }

    /// The share of operations that have another machine, or another predecessor on it, in `other`.
    pub fn distance(&self, other: &Self, shop: &Shop) -> f64 {
        if let Some(solution) = &self.plant {
            return solution.distance(other.solution());
        }
        let (mine, theirs) = (self.predecessors(shop), other.predecessors(shop));
        let differs = |&o: &usize| mine[o] != theirs[o] || self.choice[o] != other.choice[o];
        (0..mine.len()).filter(differs).count() as f64 / mine.len() as f64
    }

    fn predecessors(&self, shop: &Shop) -> Vec<u32> {
        let (mut last, mut before) = (vec![u32::MAX; shop.machines.len()], vec![0; self.order.len()]);
        for o in self.order.iter().map(|&o| o as usize) {
            let machine = shop.operations[o].choices[self.choice[o] as usize].machine;
            before[o] = std::mem::replace(&mut last[machine as usize], o as u32);
        }
        before
    }

    fn positions(&self) -> Vec<Time> {
        let mut positions = vec![0; self.order.len()];
        (0..).zip(&self.order).for_each(|(position, &o)| positions[o as usize] = position);
        positions
    }
}

/// A job that minds ending late more than ending early is not made late for another's sake.
pub(super) fn default_hold_limit(job: &Job) -> Time {
    if job.tardiness_weight > job.earliness_weight { job.due_to } else { NEVER }
}

pub(super) fn default_hold_limits(shop: &Shop) -> Vec<Time> {
    shop.jobs.iter().map(default_hold_limit).collect()
}
