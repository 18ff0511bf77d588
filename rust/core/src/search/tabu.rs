//! Tabu search on the critical path, for the shortest makespan.
//!
//! Each step takes the best move that is not tabu, judged by heads and tails: within a block of the path
//! the N7 moves (Zhang, Li, Guan and Rao, 2007), and to other machines the insertions of Mastrolilli and
//! Gambardella (2000). The tails run back from the cap and the deadlines, so both are pursued alike.

use fastrand::Rng;

use super::effort::Effort;
use super::estimate::{Estimate, Room};
use super::graph::FULL_PRICE;
use super::plan::Plan;
use super::timing::Timing;
use super::tuning::tabu::{self as tuning, REACH, STRETCH};
use crate::rules::chain::level;
use crate::shop::Time;

#[derive(Clone, Copy)]
struct Step {
    o: u32,
    choice: u32,
    index: usize,
}

/// The best step so far, and one drawn from those that are tabu in case there is no other.
struct Selection {
    best: Option<Step>,
    cost: f64,
    ties: u32,
    forbidden: Option<Step>,
    forbiddens: u32,
}

pub struct Tabu<'t, 'a, const RULES: u8> {
    timing: &'t mut Timing<'a, RULES>,
    load_weight: f64,
    /// By a hash of two operations, or of an operation and a machine: until when that pair is tabu.
    until: Vec<u64>,
    now: u64,
    path: Vec<u32>,
}

impl<'t, 'a, const RULES: u8> Tabu<'t, 'a, RULES> {
    /// The timing must be one without windows. `load_weight` is the cost of a tick of work in ticks of makespan.
    pub fn new(timing: &'t mut Timing<'a, RULES>, load_weight: f64) -> Self {
        Self { timing, load_weight: load_weight / FULL_PRICE as f64, until: vec![0; 1 << 13], now: 0, path: Vec::new() }
    }

    /// Searches until the effort is spent or the makespan is `bound`, and returns the best plan.
    pub fn shorten(mut self, bound: Time, effort: &mut Effort, rng: &mut Rng) -> Plan {
        let rank = |timing: &Timing<RULES>| (timing.tally.missed, timing.makespan(), timing.graph.work);
        let mut best = (rank(self.timing), self.timing.plan());
        self.timing.set_cap(best.0.1 - 1);
        while effort.progress().is_some() && (best.0.0, best.0.1) > (0, bound) {
            for _ in 0..self.round(effort) {
                self.step(effort, rng);
                let rank = rank(self.timing);
                if rank < best.0 {
                    best = (rank, self.timing.plan());
                    if rank.1 <= self.timing.cap {
                        self.timing.set_cap(rank.1 - 1);
                    }
                }
            }
        }
        best.1
    }

    /// Returns the plan that comes nearest to ending every job by the cap and by its hold limit. It gives up after
    /// `patience` steps without a gain, or when half of the effort is spent.
    pub fn meet(mut self, patience: u64, effort: &mut Effort, rng: &mut Rng) -> Plan {
        let rank = |timing: &Timing<RULES>| {
            let ends = timing.graph.shop.jobs.iter().map(|job| job.last());
            let late = ends.map(|o| timing.end[o as u32] - timing.aims[o].limit);
            (timing.tally.missed, late.fold(0, Time::max))
        };
        let (mut best, mut gained) = ((rank(self.timing), self.timing.plan()), 0);
        while effort.progress().is_some_and(|spent| spent < 0.5) {
            for _ in 0..self.round(effort) {
                if best.0 == (0, 0) || self.now > gained + patience {
                    return best.1;
                }
                self.step(effort, rng);
                let rank = rank(self.timing);
                if rank < best.0 {
                    (best, gained) = ((rank, self.timing.plan()), self.now);
                }
            }
        }
        best.1
    }

    /// How many steps to take before the next look at the clock.
    fn round(&self, effort: &Effort) -> u64 {
        effort.left().min((20_000 / self.timing.graph.order.len() as u64).clamp(1, 64))
    }

    fn step(&mut self, effort: &mut Effort, rng: &mut Rng) {
        let size = self.timing.graph.order.len() as u64;
        if self.now.is_multiple_of(size) {
            self.timing.graph.reprice(if self.now == 0 { 1.0 } else { tuning::REPRICING });
        }
        if self.now.is_multiple_of(4 * size) {
            self.timing.sort();
        }
        (effort.used, self.now) = (effort.used + 1, self.now + 1);
        self.trace_path(rng);
        if let Some(step) = self.select(rng) {
            let close = self.now % tuning::CYCLE < tuning::CYCLE * 3 / 4;
            self.take(step, rng.u64(if close { tuning::SHORT_TENURE } else { tuning::LONG_TENURE }));
        }
    }

    /// Finds a chain of operations that sets the worst lateness, drawing among equals.
    fn trace_path(&mut self, rng: &mut Rng) {
        let (timing, graph) = (&*self.timing, &self.timing.graph);
        let (mut o, mut worst, mut ties) = (0, Time::MIN, 0);
        let mut consider = |x: u32| {
            let late = timing.end[x] - timing.aims[x as usize].limit;
            if late >= worst {
                ties = if late > worst { 1 } else { ties + 1 };
                (o, worst) = (if ties == 1 || rng.u32(..ties) == 0 { x } else { o }, late);
            }
        };
        if timing.tally.missed > 0 {
            (0..graph.none()).filter(|&x| timing.end[x] > timing.aims[x as usize].hard).for_each(consider);
        } else {
            graph.shop.jobs.iter().for_each(|job| consider(job.last() as u32));
        }
        self.path.clear();
        while o != graph.none() {
            self.path.push(o);
            o = graph.cause(o, timing.end.times(), || rng.bool());
        }
        self.path.reverse();
    }

    fn select(&self, rng: &mut Rng) -> Option<Step> {
        let (graph, room) = (&self.timing.graph, Room::<RULES, false>(self.timing));
        let mut selection = Selection { best: None, cost: f64::INFINITY, ties: 0, forbidden: None, forbiddens: 0 };
        let skipped = rng.usize(..=self.path.len().saturating_sub(STRETCH));
        let path = &self.path[skipped..self.path.len().min(skipped + STRETCH)];
        for block in path.chunk_by(|&a, &b| graph.node(a).after == b).filter(|block| block.len() > 1) {
            let (machine, first) = (graph.node(block[0]).machine, graph.index(block[0]));
            let last = first + block.len() - 1;
            // Without changeovers or releases, a new first operation of the path, or last, gains nothing.
            let (opens, closes) = (
                block[0] == self.path[0],
                graph.node(block[block.len() - 1]).after == graph.none() && block.last() == self.path.last(),
            );
            let plain = RULES == level::PLAIN;
            let mut shift = |from: usize, to: usize| self.offer_shift(machine, from, to, &mut selection, rng);
            if !(plain && opens && self.timing.start(block[0]) == 0) {
                for inner in first + 1..=last.min(first + REACH) {
                    shift(inner, first);
                    if inner > first + 1 {
                        shift(first, inner);
                    }
                }
            }
            if !(plain && closes) {
                for inner in first.max(last.saturating_sub(REACH))..last {
                    shift(inner, last);
                    if inner + 1 < last {
                        shift(last, inner);
                    }
                }
            }
        }
        for &o in path.iter().filter(|&&o| graph.choices(o).len() > 1) {
            let spared = room.spared(o);
            let window = graph.job_ready(o, self.timing.end.times()) - room.needed(o);
            for (choice, &way) in (0..).zip(graph.choices(o)).filter(|c| c.0 != graph.choice[o as usize]) {
                if self
                    .cost(Estimate { overshoot: window + way.time, work: graph.priced(way.machine, way.time) - spared })
                    > selection.cost
                {
                    continue;
                }
                let tabu = self.until[self.slot(o, graph.none() + way.machine)] > self.now;
                for index in room.places(o, way).take(REACH) {
                    let new = room.insertion(o, way, index);
                    let estimate = Estimate { work: new.work - spared, ..new };
                    self.offer(Step { o, choice, index }, estimate, || tabu, &mut selection, rng);
                }
            }
        }
        selection.best.or(selection.forbidden)
    }

    #[inline]
    fn offer_shift(&self, machine: u32, from: usize, to: usize, selection: &mut Selection, rng: &mut Rng) {
        let (timing, graph) = (&*self.timing, &self.timing.graph);
        let line = &graph.lines[machine as usize];
        let (o, x) = (line[from], line[to]);
        let (next, previous) = (graph.node(o).job_after, graph.node(o).job_before);
        // The times show where no path can lead from the job's next operation to x, or from x to its last.
        let acyclic = if from < to {
            next != x && timing.latest[next] + graph.node(next).time > timing.latest[x]
        } else {
            previous != x && timing.end[previous] - graph.node(previous).time < timing.end[x]
        };
        if acyclic {
            let estimate = Room::<RULES, false>(timing).shift(machine, from, to);
            let tabu = || match from < to {
                true => line[from + 1..=to].iter().any(|&y| self.until[self.slot(y, o)] > self.now),
                false => line[to..from].iter().any(|&y| self.until[self.slot(o, y)] > self.now),
            };
            self.offer(Step { o, choice: graph.choice[o as usize], index: to }, estimate, tabu, selection, rng);
        }
    }

    #[inline]
    fn offer(&self, step: Step, estimate: Estimate, tabu: impl Fn() -> bool, selection: &mut Selection, rng: &mut Rng) {
        let cost = self.cost(estimate);
        if cost > selection.cost {
            return;
        }
        if tabu() {
            selection.forbiddens += 1;
            if rng.u32(..selection.forbiddens) == 0 {
                selection.forbidden = Some(step);
            }
            if estimate.overshoot > 0
                || self.timing.graph.choice[step.o as usize] != step.choice
                || self.now.is_multiple_of(2)
            {
                return;
            }
        }
        selection.ties = if cost < selection.cost { 1 } else { selection.ties + 1 };
        if selection.ties == 1 || rng.u32(..selection.ties) == 0 {
            (selection.best, selection.cost) = (Some(step), cost);
        }
    }

    #[inline]
    fn cost(&self, estimate: Estimate) -> f64 {
        estimate.overshoot as f64 + self.load_weight * estimate.work as f64
    }

    /// Makes the step, and forbids for a while the orders and the machine that it gives up.
    fn take(&mut self, Step { o, choice, index }: Step, tenure: u64) {
        let graph = &self.timing.graph;
        let (machine, from) = (graph.node(o).machine, graph.index(o));
        let line = &graph.lines[machine as usize];
        if choice != graph.choice[o as usize] {
            let slot = self.slot(o, graph.none() + machine);
            self.until[slot] = self.now + tenure + self.path.len() as u64 / 4;
        } else {
            for (i, &y) in line.iter().enumerate().take(from.max(index) + 1).skip(from.min(index)) {
                let slot = if i > from { self.slot(o, y) } else { self.slot(y, o) };
                self.until[slot] = self.now + tenure;
            }
        }
        self.timing.graph.lift(o);
        if self.timing.graph.put(o, choice, index) {
            self.timing.evaluate();
            self.timing.update_latest();
            self.timing.keep_ends();
        } else {
            self.timing.undo();
            let graph = &self.timing.graph;
            let way = graph.choices(o)[choice as usize];
            let x = graph.at(way.machine, index);
            let slot = match way.machine == machine {
                true if from < index => self.slot(x, o),
                true => self.slot(o, x),
                false => self.slot(o, graph.none() + way.machine),
            };
            self.until[slot] = self.now + tenure;
        }
    }

    #[inline]
    fn slot(&self, first: u32, second: u32) -> usize {
        ((u64::from(first) << 32 | u64::from(second)).wrapping_mul(0x9E37_79B9_7F4A_7C15) >> 51) as usize
    }
}
