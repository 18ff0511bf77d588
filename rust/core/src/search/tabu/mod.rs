//! Tabu search on the critical path, for the shortest makespan.
//!
//! Each step takes the best move that is not tabu, judged by heads and tails: within a block of the path
//! the N7 moves (Zhang, Li, Guan and Rao, 2007), and to other machines the insertions of Mastrolilli and
//! Gambardella (2000). The tails run back from the cap and the deadlines, so both are pursued alike.

mod select;
mod span;
mod windows;

use std::ops::Range;

use fastrand::Rng;

use super::effort::Effort;
use super::graph::FULL_PRICE;
use super::plan::Plan;
use super::timing::Timing;
use super::tuning::tabu as tuning;
use crate::shop::{NEVER, Time};

/// An operation, and the place in the line of one of its choices where it is to go.
#[derive(Clone, Copy)]
struct Step {
    o: u32,
    choice: u32,
    index: usize,
}

pub struct Tabu<'t, 'a, const RULES: u8> {
    timing: &'t mut Timing<'a, RULES>,
    load_weight: f64,
    /// By a hash of two operations, or of an operation and a machine: until when that pair is tabu.
    until: Vec<u64>,
    now: u64,
    path: Vec<u32>,
    /// The operations that a pin or a deadline binds.
    bound: Vec<u32>,
    /// The positions of the order within which steps are taken.
    window: Range<usize>,
    /// The window's operations whose jobs go on beyond it or end.
    job_exits: Vec<u32>,
    /// On each machine, the first operation beyond the window.
    machine_exits: Vec<u32>,
}

impl<'t, 'a, const RULES: u8> Tabu<'t, 'a, RULES> {
    /// The timing must be one without windows. `load_weight` is the cost of a tick of work in ticks of makespan.
    pub fn new(timing: &'t mut Timing<'a, RULES>, load_weight: f64) -> Self {
        Self {
            load_weight: load_weight / FULL_PRICE as f64,
            until: vec![0; 1 << 13],
            now: 0,
            path: Vec::new(),
            bound: (0..timing.graph.none()).filter(|&o| timing.aims[o as usize].hard < NEVER).collect(),
            window: 0..timing.graph.order.len(),
            job_exits: Vec::new(),
            machine_exits: Vec::new(),
            timing,
        }
    }

    /// Searches until the effort is spent or the makespan is `bound`, and returns the best plan.
    pub fn shorten(mut self, bound: Time, effort: &mut Effort, rng: &mut Rng) -> Plan {
        let deep = tuning::WINDOW_DEPTH * self.timing.graph.lines.len();
        let width = deep.clamp(tuning::WINDOW_WIDTHS.0, tuning::WINDOW_WIDTHS.1);
        // With few operations on each of many machines, the critical path is short and windows only slow its mending.
        if self.window.len() > 2 * width.max(deep) && self.bound.is_empty() {
            return self.shorten_by_windows(width, bound, effort, rng);
        }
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
                        self.timing.retime(rank.1 - 1);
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
        let timing = &*self.timing;
        let late = |o: u32| (o, timing.end[o] - timing.aims[o as usize].limit);
        let (last, _) = match timing.tally.missed {
            0 => worst(timing.graph.shop.jobs.iter().map(|job| late(job.last() as u32)), rng),
            _ => worst(
                self.bound.iter().filter(|&&o| timing.end[o] > timing.aims[o as usize].hard).map(|&o| late(o)),
                rng,
            ),
        };
        self.step_from(last, effort, rng);
    }

    /// Takes a step on a chain of operations that sets the end of `o`. Returns the step that undoes it.
    fn step_from(&mut self, mut o: u32, effort: &mut Effort, rng: &mut Rng) -> Option<Step> {
        (effort.used, self.now) = (effort.used + 1, self.now + 1);
        let (timing, graph) = (&*self.timing, &self.timing.graph);
        self.path.clear();
        while self.window.contains(&(graph.position[o as usize] as usize)) {
            self.path.push(o);
            o = graph.cause(o, timing.end.times(), || rng.bool());
        }
        self.path.reverse();
        let close = self.now % tuning::CYCLE < tuning::CYCLE * 3 / 4;
        self.take(self.select(rng)?, rng.u64(if close { tuning::SHORT_TENURE } else { tuning::LONG_TENURE }))
    }

    /// Makes the step, and forbids for a while the orders and the machine that it gives up.
    fn take(&mut self, Step { o, choice, index }: Step, tenure: u64) -> Option<Step> {
        let graph = &self.timing.graph;
        let (machine, from) = (graph.node(o).machine, graph.index(o));
        let (line, back) = (&graph.lines[machine as usize], Step { o, choice: graph.choice[o as usize], index: from });
        if choice != graph.choice[o as usize] {
            let slot = slot(o, graph.none() + machine);
            self.until[slot] = self.now + tenure + self.path.len() as u64 / 4;
        } else {
            for (i, &y) in line.iter().enumerate().take(from.max(index) + 1).skip(from.min(index)) {
                let slot = if i > from { slot(o, y) } else { slot(y, o) };
                self.until[slot] = self.now + tenure;
            }
        }
        self.timing.graph.lift(o);
        if self.timing.graph.put(o, choice, index) {
            self.keep();
            Some(back)
        } else {
            self.timing.undo();
            let graph = &self.timing.graph;
            let way = graph.choices(o)[choice as usize];
            let x = graph.at(way.machine, index);
            let slot = match way.machine == machine {
                true if from < index => slot(x, o),
                true => slot(o, x),
                false => slot(o, graph.none() + way.machine),
            };
            self.until[slot] = self.now + tenure;
            None
        }
    }

    /// Keeps the step that has been made, and times the window again.
    fn keep(&mut self) {
        let timing = &mut *self.timing;
        if self.window.len() > tuning::SWEPT {
            timing.evaluate();
            timing.update_latest();
            return timing.keep_ends();
        }
        timing.sweep(self.window.clone());
        timing.tally.missed = self.bound.iter().map(|&o| (timing.end[o] - timing.aims[o as usize].hard).max(0)).sum();
        timing.keep_ends();
    }
}

/// Where a pair of operations, or of an operation and a machine, stands in a table of 2^13 tenures.
#[inline]
pub fn slot(first: u32, second: u32) -> usize {
    ((u64::from(first) << 32 | u64::from(second)).wrapping_mul(0x9E37_79B9_7F4A_7C15) >> 51) as usize
}

/// The operation that is latest, drawn among equals, and how late it is.
#[inline]
fn worst(lateness: impl Iterator<Item = (u32, Time)>, rng: &mut Rng) -> (u32, Time) {
    let (mut worst, mut ties) = ((0, Time::MIN), 0);
    lateness.for_each(|(o, late)| {
        if late >= worst.1 {
            ties = if late > worst.1 { 1 } else { ties + 1 };
            worst = (if ties == 1 || rng.u32(..ties) == 0 { o } else { worst.0 }, late);
        }
    });
    worst
}
