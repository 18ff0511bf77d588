//! The move of the annealing: take a few jobs out, and thread each in again at its best.

use std::ops::{Range, RangeInclusive};

use fastrand::Rng;

use super::graph::Graph;
use super::layout::Layout;
use super::prices::value;
use super::problem::{Goal, Problem, Run, Times};
use super::thread::{Needle, Request};
use crate::shop::Time;

/// How many jobs a move takes out.
const TAKEN: RangeInclusive<usize> = 2..=5;
/// The chance that a further one is a neighbour of those already taken, and not just any.
const NEIGHBOUR: f64 = 0.5;
/// The chance that the first to return must change its place. Without that, most moves end where they began.
const BAN: f64 = 0.3;

/// A schedule, and the memory for changing it.
#[derive(Debug)]
pub struct Weave<'a> {
    pub value: f64,
    makespan: Time,
    problem: &'a Problem,
    goal: Goal,
    mean_time: f64,
    layout: Layout,
    starts: Vec<Time>,
    pub(super) trial: Layout,
    graph: Graph,
    needle: Needle,
    taken: Vec<usize>,
}

impl<'a> Weave<'a> {
    /// The earliest schedule with the machines and the orders of this one, if there is any.
    /// Jobs that would be early keep their ends.
    pub fn new(problem: &'a Problem, goal: Goal, times: &Times) -> Option<Self> {
        let mut weave = Self {
            value: f64::INFINITY,
            makespan: 0,
            problem,
            goal,
            mean_time: problem.mean_time(),
            layout: Layout::default(),
            starts: Vec::new(),
            trial: Layout::of(problem, &goal, times)?,
            graph: Graph::new(problem),
            needle: Needle::new(problem),
            taken: Vec::new(),
        };
        times.iter().enumerate().for_each(|(o, time)| weave.graph.hint(o, time.map_or(0, |time| time.start)));
        weave.keep(f64::INFINITY).then_some(weave)
    }

    pub fn times(&self) -> Times {
        let mut times = vec![None; self.starts.len()];
        for &first in &self.layout.first {
            let (mut o, mut rank) = (first as usize, 0);
            while let Some(slot) = self.layout.slots.get(o) {
                times[o] = Some(Run { way: slot.way, start: self.starts[o], rank });
                (o, rank) = (slot.after as usize, rank + 1);
            }
        }
        times
    }

    /// The makespan and the price of all else, if the goal minds the penalty.
    pub fn point(&self) -> Option<(Time, f64)> {
        (self.goal.penalty > 0.0).then(|| (self.makespan, self.value - self.goal.of_length(self.makespan)))
    }

    pub fn price_of_a_tick(&self) -> f64 {
        self.problem.price_of_a_tick(&self.goal)
    }

    /// Tries one move, and keeps it if its value is below `bound`. Returns the number of jobs that it threaded.
    pub fn step(&mut self, bound: f64, rng: &mut Rng) -> u64 {
        self.choose(rng);
        let first = self.take_out();
        let o = rng.usize(first.clone());
        let slot = &self.trial.slots[o];
        let mut banned = (rng.f64() < BAN).then_some((o, slot.way.machine, slot.before));
        self.trial.remove(self.problem, first);
        for at in 0..self.taken.len() {
            let (old, routes) = (self.route(self.taken[at]), &self.problem.jobs[self.taken[at]]);
            let job =
                if routes.len() > 1 && rng.bool() { routes[rng.usize(..routes.len())].clone() } else { old.clone() };
            // It may stay where it was, or take the place of another.
            let other = if rng.bool() { at } else { rng.usize(..self.taken.len()) };
            let (near, hold) =
                (self.starts[self.route(self.taken[other]).start], self.hold(old.end - 1, job.end - 1, rng));
            if self.thread(&Request { job, bound, hold, near, banned: banned.take() }, rng).is_none() {
                return at as u64 + 1;
            }
        }
        self.keep(bound);
        self.taken.len() as u64
    }

    /// Makes the trial a copy of the schedule, without the taken jobs but for the first, whose steps it returns.
    fn take_out(&mut self) -> Range<usize> {
        self.trial.clone_from(&self.layout);
        for &job in &self.taken[1..] {
            self.trial.remove(self.problem, self.layout.route(self.problem, job));
        }
        self.route(self.taken[0])
    }

    /// Threads a job into the trial, and returns the value that is foreseen.
    pub(super) fn thread(&mut self, request: &Request, rng: &mut Rng) -> Option<f64> {
        let (problem, last) = (self.problem, request.job.end - 1);
        self.graph.build(problem, &self.trial).then_some(())?;
        let value = self.needle.thread((problem, &self.trial, &self.graph), &self.goal, request, rng)?;
        // Backward, so that two steps in one gap come out in their order.
        for (o, stop) in request.job.clone().zip(&self.needle.best).rev() {
            self.trial.link(problem, o, stop.way, stop.gap.before);
            self.graph.hint(o, stop.start);
        }
        self.trial.hold(last, request.hold);
        self.trial.join(problem, request.job.clone()).then_some(value)
    }

    /// Times the trial exactly, and makes it the schedule if its value is below `bound`.
    pub(super) fn keep(&mut self, bound: f64) -> bool {
        if !self.graph.build(self.problem, &self.trial) {
            return false;
        }
        let value = value(self.problem, &self.trial, &self.graph, &self.goal);
        if value < bound {
            self.layout.clone_from(&self.trial);
            let start = |o: usize| if self.layout.slots[o].placed { self.graph.start(&self.layout, o) } else { 0 };
            self.starts.clear();
            self.starts.extend((0..self.problem.steps.len()).map(start));
            (self.value, self.makespan) = (value, self.graph.makespan);
        }
        value < bound
    }

    /// Draws an end before which a job may not end: when its window opens, when it ended so far, or somewhat earlier.
    fn hold(&self, old: usize, last: usize, rng: &mut Rng) -> Time {
        let opens = self.problem.hold(&self.goal, last);
        if opens == 0 {
            return 0;
        }
        let (ended, spread) = (self.starts[old] + self.layout.slots[old].way.time, self.mean_time * rng.f64().powi(2));
        match rng.u8(..6) {
            0 | 1 => opens,
            2 | 3 => opens.min(ended),
            4 => opens.min(ended + (spread * if rng.bool() { 3.0 } else { -3.0 }) as Time),
            _ => opens - (10.0 * spread) as Time,
        }
    }

    /// Draws the jobs to take out.
    fn choose(&mut self, rng: &mut Rng) {
        let jobs = self.problem.jobs.len();
        let count = rng.usize(TAKEN).min(jobs);
        self.taken.clear();
        while self.taken.len() < count {
            let mut job = rng.usize(..jobs);
            if !self.taken.is_empty() && rng.f64() < NEIGHBOUR {
                let other = self.route(self.taken[rng.usize(..self.taken.len())]);
                let slot = &self.layout.slots[rng.usize(other)];
                let beside = if rng.bool() { slot.before } else { slot.after } as usize;
                if beside < self.problem.steps.len() {
                    job = self.problem.job_of(beside);
                }
            }
            if !self.taken.contains(&job) {
                self.taken.push(job);
            }
        }
        rng.shuffle(&mut self.taken);
    }

    fn route(&self, job: usize) -> Range<usize> {
        self.layout.route(self.problem, job)
    }
}
