//! One piece of search: where it starts, what it does, and for how long.

use std::sync::Arc;

use fastrand::Rng;

use super::Search;
use super::anneal::{Annealer, Cooling};
use super::archive::Entry;
use super::dispatch::{Loading, Rule, dispatch};
use super::effort::Effort;
use super::flow::{Flow, Goal};
use super::lines::Sequencer;
use super::list::Way;
use super::plan::{Crossing, Plan, default_hold_limits};
use super::tabu::Tabu;
use super::timing::Timing;
use super::tuning::construction as tuning;
use crate::shop::{NEVER, Time};

/// The plan that a task starts from.
#[derive(Clone, Debug)]
pub enum Origin {
    /// The best of so many dispatching rules, drawn at random.
    Rules(u64),
    /// This plan.
    Plan(Arc<Plan>),
    /// This plan with a job or two moved in time.
    Mutant(Arc<Plan>),
    /// A child of two plans.
    Child(Arc<Plan>, Arc<Plan>, Crossing),
}

/// How a task improves its plan. One that does not suit the shop gives way to annealing or tabu search.
#[derive(Clone, Copy, Debug)]
pub enum Method {
    /// Annealing for the least penalty under this cap on the makespan.
    Anneal(Time, Cooling),
    /// Tabu search for the shortest makespan; a tick of work costs so many ticks of makespan.
    Tabu(f64),
    /// Breeding of many children for one end of the front: with `true` the least penalty, else the makespan.
    /// The temperatures are the share of operations in which members of the population must differ.
    Evolve(bool, Cooling),
    /// Annealing of single or parallel machines: for the least penalty under a cap, or with none for the makespan.
    Lines(Option<Time>, Cooling),
    /// The same for the order of whole jobs in a flow line. With `true` they are dispatched backward.
    Order(Option<Time>, Cooling, bool),
    /// More of the search's one beam search, for the makespan of a plain flow line. A batch must hold at most
    /// one such task to be repeatable.
    Beam,
    /// Scheduling forward and backward in turn, for the makespan: with `true` by dispatching, else by filling gaps.
    Alternate(bool),
    /// Threading whole jobs where blocking or longest lags couple their steps: under a cap, or for the makespan.
    Trains(Option<Time>, Cooling),
    /// One of the ways for a plant: for the least penalty under a cap, or with none for the makespan.
    Plant(Way, Option<Time>, Cooling),
}

impl Method {
    /// The cap under which it seeks the least penalty; None if it seeks the shortest makespan.
    pub fn cap(self) -> Option<Time> {
        match self {
            Self::Anneal(cap, _) => Some(cap),
            Self::Evolve(windows, _) => windows.then_some(NEVER),
            Self::Lines(cap, _) | Self::Plant(_, cap, _) | Self::Order(cap, ..) | Self::Trains(cap, _) => cap,
            Self::Tabu(_) | Self::Beam | Self::Alternate(_) => None,
        }
    }
}

/// A piece of search that one thread does alone.
#[derive(Clone, Debug)]
pub struct Task {
    /// Where it starts.
    pub origin: Origin,
    /// What it does.
    pub method: Method,
    /// The most plans that it may time, at least 1.
    pub evaluations: u64,
    /// The most time that it may take; may be infinite.
    pub seconds: f64,
    /// The same seed and evaluations give the same answer.
    pub seed: u64,
}

/// The answer to a task.
#[derive(Clone, Debug)]
pub struct Report {
    /// The best plan that it met.
    pub best: Arc<Plan>,
    /// How good that is, the less the better: time missed, the makespan, and the penalty.
    /// For the makespan alone, the total work stands for the penalty.
    pub rank: [i64; 3],
    /// The plan at which it stopped, from which a later task can go on.
    pub last: Arc<Plan>,
    /// The price of overrunning the cap at which it stopped.
    pub price: f64,
    /// The evaluations that it used.
    pub evaluations: u64,
    /// The area by which it improved the front, with both objectives in ticks.
    pub gain: f64,
}

impl Search {
    /// Does a task, and returns with its report what it has for the archive.
    pub(super) fn perform<const RULES: u8>(&self, task: &Task, halted: &dyn Fn() -> bool) -> (Report, Vec<Entry>) {
        let (shop, rng) = (&*self.shop, &mut Rng::with_seed(task.seed));
        let effort = &mut Effort::new(task.evaluations, task.seconds, halted);
        let (cap, windows) = (task.method.cap().unwrap_or(0), task.method.cap().is_some());
        effort.used = 1;
        let mut best = match &task.origin {
            Origin::Rules(count) => self.construct::<RULES>(*count, cap, windows, effort, rng),
            Origin::Plan(plan) => Plan::clone(plan),
            Origin::Mutant(plan) if matches!(task.method, Method::Lines(..)) => Plan::clone(plan),
            Origin::Mutant(plan) => Timing::<RULES>::new(shop, plan, cap, windows).mutant(self.scale, effort, rng),
            Origin::Child(one, other, crossing) => one.cross(other, *crossing, shop, rng),
        };
        let (mut last, mut price) = (None, 1.0);
        if effort.progress().is_some() {
            let found = self.improve::<RULES>(task, best, effort, rng);
            (best, last, price) = (found.0, Some(Arc::new(found.1)), found.2);
        }
        if !windows {
            best.hold_limit = default_hold_limits(shop);
        }
        let mut timing = Timing::<RULES>::new(shop, &best, cap, true);
        let rank = rank(&timing, windows);
        let best = Arc::new(best);
        let (entries, last) =
            (self.archive.trace(&mut timing, &best, halted), last.unwrap_or_else(|| Arc::clone(&best)));
        (Report { best, rank, last, price, evaluations: effort.used, gain: 0.0 }, entries)
    }

    /// Runs a task's method from a plan. Returns the best plan, the last, and the last price of overrunning the cap.
    fn improve<const RULES: u8>(
        &self,
        task: &Task,
        mut plan: Plan,
        effort: &mut Effort,
        rng: &mut Rng,
    ) -> (Plan, Plan, f64) {
        let (shop, scale, bound, cap) = (&*self.shop, self.scale, self.bounds.makespan, task.method.cap());
        if cap.is_none() {
            plan.hold_limit.fill(NEVER);
        }
        let timed = |plan: &Plan| Timing::<RULES>::new(shop, plan, cap.unwrap_or(0), cap.is_some());
        match (task.method, &self.flow) {
            (Method::Lines(_, cooling), _) if self.has_lines() => {
                let mut sequencer = Sequencer::new(shop, &plan, cap, scale, cooling);
                if matches!(task.origin, Origin::Mutant(_)) {
                    sequencer.kick(rng);
                }
                sequencer.run(bound, effort, rng)
            }
            (Method::Order(_, cooling, backward), Some(flow)) => {
                let (best, last) =
                    flow.improve(shop, &plan, Goal { cap, backward, bound, scale, cooling }, effort, rng);
                (best, last, cooling.price)
            }
            (Method::Beam, Some(flow)) if flow.is_plain() => {
                let shortest = self.archive.steps().first().map_or(NEVER, |step| step.score.makespan);
                let best = flow.widen(shop, shortest, effort).unwrap_or(plan);
                (best.clone(), best, 1.0)
            }
            (Method::Alternate(true), Some(Flow { table: Some(table), .. })) => {
                let timing = timed(&plan);
                let opens = |o: u32| timing.graph.node(o).job_before == timing.graph.none();
                let ready = |o: u32| (if opens(o) { timing.start(o) } else { timing.end[o - 1] }) as f32;
                let ready = (0..timing.graph.none()).map(ready).collect();
                let best = table.alternate((timing.makespan(), plan), ready, bound, effort, rng);
                (best.clone(), best, 1.0)
            }
            (Method::Alternate(dispatching), _) => {
                let afresh = matches!(task.origin, Origin::Rules(_));
                let best = timed(&plan).alternate(dispatching, afresh, bound, effort, rng);
                (best.clone(), best, 1.0)
            }
            (Method::Evolve(windows, apart), _) => {
                let plan = if windows && !self.breeds_for_penalty() {
                    plan
                } else {
                    self.evolve::<RULES>(plan, windows, apart, effort, rng)
                };
                (plan.clone(), plan, 1.0)
            }
            (
                Method::Anneal(cap, cooling) | Method::Lines(Some(cap), cooling) | Method::Order(Some(cap), cooling, _),
                _,
            ) => {
                let mut timing = timed(&plan);
                if (timing.makespan() - cap) as f64 > scale.time {
                    timing = timed(&timing.squeezed(scale, effort, rng));
                }
                timing.sort();
                let (best, price) = Annealer::new(&mut timing, scale, cooling).run(effort, rng);
                (best, timing.plan(), price)
            }
            (method, _) => {
                let (mut timing, load_weight) =
                    (timed(&plan), if let Method::Tabu(weight) = method { weight } else { 0.0 });
                let best = Tabu::new(&mut timing, load_weight).shorten(bound, effort, rng);
                (best, timing.plan(), 1.0)
            }
        }
    }

    /// The best plan of `count` rules. Each is drawn afresh, or near the best so far.
    fn construct<const RULES: u8>(
        &self,
        count: u64,
        cap: Time,
        windows: bool,
        effort: &mut Effort,
        rng: &mut Rng,
    ) -> Plan {
        let (shop, loading) = (&*self.shop, Loading::balanced(&self.shop, self.bounds.makespan, rng));
        let aim = if windows { cap } else { self.bounds.makespan };
        let rate = |rule: Rule| {
            let plan = dispatch(shop, &loading, &rule, aim);
            let [missed, end, penalty] = rank(&Timing::<RULES>::new(shop, &plan, cap, windows), windows);
            // The annealer soon removes a small overrun, so here that only has a price.
            let price = tuning::OVERRUN_PRICE * shop.jobs.len() as f64 / self.scale.per_weight;
            let value = if windows { penalty as f64 + price * (end - cap.min(end)) as f64 } else { end as f64 };
            ((missed, value), rule, plan)
        };
        let mut best = rate(Rule::drawn(windows, rng));
        for tried in 1..count {
            if effort.progress().is_none() {
                break;
            }
            effort.used += 1;
            let rule = match tried {
                _ if tried < (count / 3).min(tuning::DRAWN) => Rule::drawn(windows, rng),
                _ if tried < tuning::NUDGED || rng.u8(..8) == 0 => best.1.nudged(rng),
                _ => best.1.with_exception(shop.jobs.len(), self.bounds.makespan as f64 / 2.0, rng),
            };
            let new = rate(rule);
            if new.0 <= best.0 {
                best = new;
            }
        }
        best.2
    }
}

fn rank<const RULES: u8>(timing: &Timing<RULES>, windows: bool) -> [i64; 3] {
    let work = || (0..timing.graph.none()).map(|o| timing.graph.node(o).time).sum();
    [timing.tally.missed, timing.makespan(), if windows { timing.tally.penalty } else { work() }]
}
