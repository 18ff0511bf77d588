//! Breeding within one task: many children, each improved only briefly.
//!
//! With tardiness or changeovers, plans fall into deep valleys, by which jobs are given up or which follow each
//! other. No local search leaves those, however long it runs. A varied population whose children take whole
//! jobs from either parent does.

use std::sync::{Arc, Mutex, PoisonError};

use fastrand::Rng;

use super::Search;
use super::anneal::Cooling;
use super::effort::Effort;
use super::lines::Sequencer;
use super::placing::Placing;
use super::plan::Plan;
use super::tabu::Tabu;
use super::timing::Timing;
use super::tree::{self, Tree};
use super::tuning::evolve as tuning;
use crate::shop::{NEVER, Shop, Time};

struct Member {
    plan: Plan,
    rank: [i64; 2],
    /// Twice the middle of each operation.
    times: Vec<Time>,
    /// The operation before each on its machine.
    before: Vec<u32>,
}

/// The plans that are bred for one end of the front, best first.
#[derive(Default)]
pub struct Pool {
    members: Vec<Arc<Member>>,
    /// How many there may be. As many are drawn at random before any is bred.
    size: usize,
    /// The plans that have been made for it so far.
    born: usize,
    /// What each task of a batch ends with, by its seed.
    returned: Mutex<Vec<(u64, f64, Self)>>,
}

impl Pool {
    /// Takes in what a batch has bred, in an order that the threads have no part in.
    pub fn gather(&mut self) {
        let mut returned = std::mem::take(self.returned.get_mut().unwrap_or_else(PoisonError::into_inner));
        returned.sort_by_key(|task| task.0);
        let before = self.born;
        for (_, apart, pool) in returned {
            (self.born, self.size) = (self.born + pool.born - before, pool.size);
            pool.members.into_iter().for_each(|member| self.admit(member, apart));
        }
    }

    /// A plan gives way to a better one from which it differs in no more than the share `apart` of its operations.
    fn admit(&mut self, new: Arc<Member>, apart: f64) {
        let near = |old: &Member| {
            old.before.iter().zip(&new.before).filter(|(a, b)| a != b).count() as f64 <= apart * old.before.len() as f64
        };
        let place = self.members.partition_point(|old| old.rank <= new.rank);
        if place < self.size && !self.members[..place].iter().any(|old| near(old)) {
            self.members.retain(|old| !near(old));
            self.members.insert(place, new);
            self.members.truncate(self.size);
        }
    }
}

impl Search {
    /// Whether [`super::Method::Evolve`] can seek the least penalty here. It can always seek the makespan.
    pub fn breeds_for_penalty(&self) -> bool {
        self.has_lines() || tree::suits(&self.shop)
    }

    /// Breeds for the least penalty, or else the makespan, with `plan` as one more parent. Returns the best.
    pub(super) fn evolve<const RULES: u8>(
        &self,
        plan: Plan,
        windows: bool,
        apart: Cooling,
        effort: &mut Effort,
        rng: &mut Rng,
    ) -> Plan {
        let (shop, shared, seed) = (&*self.shop, &self.pools[usize::from(windows)], rng.u64(..));
        let size_of_pool = if self.has_lines() { tuning::LINE_MEMBERS } else { tuning::MEMBERS };
        let mut pool =
            Pool { members: shared.members.clone(), size: size_of_pool, born: shared.born, ..Pool::default() };
        let mut tree = (windows && !self.has_lines()).then(|| Tree::new(shop));
        let timed = |plan: &Plan| Timing::<RULES>::new(shop, plan, if windows { NEVER } else { 0 }, windows);
        let (given, size) = (Member::of(&timed(&plan)), plan.order.len() as u64);
        // The given plan joins only a grown population, which it could otherwise take over.
        if pool.born >= size_of_pool || pool.born == 0 {
            pool.admit(Arc::clone(&given), apart.from);
        }
        while let Some(progress) = effort.progress() {
            let founder = pool.born < size_of_pool || pool.members.is_empty();
            let mut draw = || &*pool.members[rng.usize(..pool.members.len())];
            let child = if founder { self.founder(&given, rng) } else { self.child(draw(), draw(), rng) };
            let improved = if self.has_lines() {
                let mut sequencer =
                    Sequencer::new(shop, &child, windows.then_some(NEVER), self.scale, tuning::LINE_COOLING);
                if rng.f64() < tuning::KICK_CHANCE {
                    sequencer.kick(rng);
                }
                if shop.machines.len() == 1 {
                    sequencer.descend(effort, rng)
                } else {
                    effort.part(size * tuning::DEPTH, |effort| sequencer.run(self.bounds.makespan, effort, rng).0)
                }
            } else if let Some(tree) = &mut tree {
                tree.search(&mut timed(&child), tuning::PATIENCE, effort, rng)
            } else {
                let mut timing = timed(&child.with_hold_limits(vec![NEVER; shop.jobs.len()]));
                let tabu = Tabu::new(&mut timing, rng.f64().powi(2));
                effort.part(size * tuning::DEPTH, |effort| tabu.shorten(self.bounds.makespan, effort, rng))
            };
            effort.spend(size / tuning::PLACED_AN_EVALUATION);
            pool.admit(Member::of(&timed(&improved)), apart.at(progress));
            pool.born += 1;
        }
        let best = pool.members.first().filter(|best| best.rank < given.rank).map_or(plan, |best| best.plan.clone());
        shared.returned.lock().unwrap_or_else(PoisonError::into_inner).push((seed, apart.to, pool));
        best
    }

    /// A plan with the machines of another, and every job moved at random.
    fn founder(&self, like: &Member, rng: &mut Rng) -> Plan {
        let mut keys = like.times.clone();
        let reach = keys.iter().copied().fold(1, Time::max) / 3;
        (0..self.shop.jobs.len()).for_each(|j| shift(&self.shop, &mut keys, j, rng.i64(-reach..=reach)));
        self.placed(keys, like.plan.choice.clone())
    }

    /// Some jobs run as in `other`, and the rest as in `one`. Mostly, one more is moved at random.
    fn child(&self, one: &Member, other: &Member, rng: &mut Rng) -> Plan {
        let (shop, mut keys, mut choice) = (&*self.shop, one.times.clone(), one.plan.choice.clone());
        // On lines, most children are one parent with a kick: a descent from there is short.
        let crossed = !self.has_lines() || rng.f64() < tuning::LINE_CROSSING;
        let (share, span) = (if crossed { rng.f64() / 2.0 } else { 0.0 }, keys.iter().copied().fold(1, Time::max));
        let from = rng.i64(0..=span - (share * span as f64) as Time);
        let stretch = from..from + (share * span as f64) as Time;
        for job in shop.jobs.iter().map(|job| job.operations.clone()) {
            // On lines, a stretch of time is taken over whole, which keeps its changeovers.
            if if self.has_lines() { stretch.contains(&other.times[job.start]) } else { rng.f64() < share } {
                keys[job.clone()].copy_from_slice(&other.times[job.clone()]);
                choice[job.clone()].copy_from_slice(&other.plan.choice[job]);
            } else if self.has_lines() && keys[job.start] >= from {
                keys[job.start] += span;
            }
        }
        if !self.has_lines() && rng.f64() < tuning::MUTATION {
            shift(shop, &mut keys, rng.usize(..shop.jobs.len()), rng.i64(-span / 3..=span / 3));
        }
        self.placed(keys, choice)
    }

    fn placed(&self, keys: Vec<Time>, choice: Vec<u32>) -> Plan {
        if self.has_lines() {
            return Plan::from_keys(&self.shop, keys, choice, super::plan::default_hold_limits(&self.shop));
        }
        let mut placing = Placing::new(&self.shop, &choice, None);
        placing.fill(|o| keys[o] as f64);
        placing.plan()
    }
}

fn shift(shop: &Shop, keys: &mut [Time], job: usize, by: Time) {
    keys[shop.jobs[job].operations.clone()].iter_mut().for_each(|key| *key += by);
}

impl Member {
    fn of<const RULES: u8>(timing: &Timing<RULES>) -> Arc<Self> {
        let operations = || 0..timing.graph.none();
        Arc::new(Self {
            plan: timing.plan(),
            rank: [timing.tally.missed, if timing.windows { timing.tally.penalty } else { timing.makespan() }],
            times: operations().map(|o| timing.start(o) + timing.end[o]).collect(),
            before: operations().map(|o| timing.graph.node(o).before).collect(),
        })
    }
}
