//! The places between neighbours on a machine into which the steps of one job might go.

use std::ops::Range;

use super::graph::Graph;
use super::layout::{Layout, NONE};
use super::problem::{Goal, Problem};
use super::thread::Request;
use crate::shop::{NEVER, Time};

/// A place for one step on one machine.
#[derive(Clone, Copy, Debug, Default)]
pub struct Gap {
    /// The step in front.
    pub before: u32,
    /// The number of steps in front.
    pub rank: u32,
    /// The node that frees the machine.
    pub entry: u32,
    /// The node of the step behind, or 0.
    pub exit: u32,
    /// When the step could start, if nothing were delayed.
    pub ready: Time,
    /// Added to the time when the step frees the machine, this gives the delay of the step behind.
    pub push: Time,
    /// Added to that time, this gives the longest path through the step behind.
    pub tail: Time,
    /// What the new neighbours cost more than the old.
    pub price: f64,
}

/// The gaps for each way of each step of a job.
#[derive(Debug, Default)]
pub struct Gaps {
    pub all: Vec<Gap>,
    /// Whether two steps may use one machine.
    pub revisits: bool,
    /// Where the gaps of each way begin.
    ways: Vec<usize>,
    /// Where the ways of each step begin.
    steps: Vec<usize>,
    /// For each gap, the start and the value with which it was last reached.
    reached: Vec<(Time, f64)>,
    used: Vec<bool>,
}

impl Gaps {
    pub fn list(&mut self, problem: &Problem, layout: &Layout, graph: &Graph, goal: &Goal, request: &Request) {
        self.all.clear();
        self.ways.clear();
        self.steps.clear();
        self.used.clear();
        self.used.resize(problem.machines.len(), false);
        self.revisits = false;
        let priced = problem.prices_successions(goal);
        for o in request.job.clone() {
            self.steps.push(self.ways.len());
            for way in &problem.steps[o].ways {
                self.ways.push(self.all.len());
                self.revisits |= std::mem::replace(&mut self.used[way.machine as usize], true);
                let (mut before, mut after) = (NONE, layout.first[way.machine as usize]);
                for rank in 0.. {
                    let (source, wait) = layout.arc(problem, before, way);
                    let (entry, offset) = graph.place(layout, source);
                    let ready = graph.nodes[entry as usize].head + offset + wait;
                    let mut gap = Gap { before, rank, entry, exit: 0, ready, push: -NEVER, tail: 0, price: 0.0 };
                    let next = layout.slots.get(after as usize);
                    if let Some(next) = next {
                        let (exit, offset) = graph.place(layout, after);
                        let (node, arc) =
                            (&graph.nodes[exit as usize], problem.changeover(Some(way), &next.way) - offset);
                        gap = Gap { exit, push: arc - node.head, tail: arc + node.tail, ..gap };
                    }
                    if priced {
                        let last = layout.slots.get(before as usize).map(|slot| &slot.way);
                        let price = |from, to| problem.succession(goal, from, to);
                        let onward = next.map_or(0.0, |next| price(Some(way), &next.way) - price(last, &next.way));
                        gap.price = price(last, way) + onward;
                    }
                    // Nothing fits between two steps of a swap.
                    let shut = !graph.cyclic && gap.exit == entry && entry > 0;
                    if !shut && request.banned != Some((o, way.machine, before)) {
                        self.all.push(gap);
                    }
                    let Some(next) = next else { break };
                    (before, after) = (after, next.after);
                }
            }
        }
        self.ways.push(self.all.len());
        self.reached.clear();
        self.reached.resize(self.all.len(), (NEVER, f64::INFINITY));
    }

    /// The gaps for way `w` of the job's step `k`.
    #[inline]
    pub fn of(&self, k: usize, w: usize) -> Range<usize> {
        self.ways[self.steps[k] + w]..self.ways[self.steps[k] + w + 1]
    }

    /// Whether this is an earlier or a cheaper arrival at a gap than the last that was followed up.
    #[inline]
    pub fn improves(&mut self, gap: usize, start: Time, value: f64) -> bool {
        let better = start < self.reached[gap].0 || value < self.reached[gap].1;
        if better {
            self.reached[gap] = (start, value);
        }
        better
    }
}
