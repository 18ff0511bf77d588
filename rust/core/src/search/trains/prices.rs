//! What the dates cost while a job is threaded: its own, and those of the jobs that it holds up.

use std::ops::Range;

use super::graph::Graph;
use super::layout::Layout;
use super::problem::{Due, Goal, Problem};
use super::slack::Slacks;
use super::thread::Stop;
use crate::shop::Time;

/// The dates that a goal minds.
#[derive(Debug, Default)]
pub struct Prices {
    /// The job's own, with its steps counted from 0.
    own: Vec<Due>,
    last: usize,
    /// Those of the placed steps, with their nodes and ends.
    others: Vec<(Due, u32, Time)>,
    /// For each number of steps threaded, the delay of each of `others`.
    delays: Vec<Time>,
    /// For each number of steps threaded, the price of the placed steps' dates and ways.
    totals: Vec<f64>,
    /// The part of it that no delay raises.
    fixed: f64,
}

impl Prices {
    pub fn reset(&mut self, problem: &Problem, layout: &Layout, graph: &Graph, goal: &Goal, job: &Range<usize>) {
        self.own.clear();
        self.others.clear();
        for due in problem.dues.iter().filter(|due| goal.minds(due)) {
            let slot = &layout.slots[due.step];
            if job.contains(&due.step) {
                self.own.push(Due { step: due.step - job.start, ..*due });
            } else if slot.placed {
                let node = graph.place(layout, due.step as u32).0;
                self.others.push((*due, node, graph.start(layout, due.step) + slot.way.time));
            }
        }
        self.last = job.len() - 1;
        // A delay may lessen the earliness of others, but that is not counted on.
        let earliness: f64 = self.others.iter().map(|(due, _, end)| goal.of_early(due, *end)).sum();
        self.fixed = of_ways(problem, layout, goal) + earliness;
        self.delays.clear();
        self.delays.resize(self.others.len() * (job.len() + 1), 0);
        self.totals.clear();
        let dates: f64 = self.others.iter().map(|(due, _, end)| goal.of_late(due, *end)).sum();
        self.totals.resize(job.len() + 1, self.fixed + dates);
    }

    /// What the other jobs cost with `k` steps threaded.
    #[inline]
    pub fn of_others(&self, k: usize) -> f64 {
        self.totals[k]
    }

    /// The least that the job's own dates cost if it ends at `last`, and its step `k` at `end`.
    #[inline]
    pub fn of_rest(&self, goal: &Goal, k: usize, last: Time, end: Time) -> f64 {
        let price = |due: &Due| match due.step {
            step if step == k => goal.of_late(due, end),
            step if step == self.last => goal.of_late(due, last),
            _ => 0.0,
        };
        self.own.iter().map(price).sum()
    }

    /// The least that all dates cost with these stops, of which those from `moved` on have new times.
    /// The job ends at least `rest` after the last one's start.
    #[inline]
    pub fn advance(&mut self, goal: &Goal, slacks: &Slacks, stops: &[Stop], moved: usize, rest: Time) -> f64 {
        let (k, count) = (stops.len() - 1, self.others.len());
        if count > 0 {
            let (before, after) = self.delays[k * count..].split_at_mut(count);
            after[..count].copy_from_slice(before);
            for stop in stops[moved..].iter().filter(|stop| stop.free + stop.gap.push > 0) {
                for (known, &(_, node, _)) in after.iter_mut().zip(&self.others) {
                    *known = (stop.free + stop.gap.push - slacks.to(stop.row, node)).max(*known);
                }
            }
            let prices = self.others.iter().zip(after).map(|((due, _, end), delay)| goal.of_late(due, end + *delay));
            self.totals[k + 1] = self.fixed + prices.sum::<f64>();
        }
        let end = |due: &Due| match stops.get(due.step) {
            Some(stop) => stop.start + stop.way.time,
            None if due.step == self.last => stops[k].start + rest,
            None => 0,
        };
        let early = |due: &Due| if k == self.last { goal.of_early(due, end(due)) } else { 0.0 };
        self.totals[k + 1] + self.own.iter().map(|due| goal.of_late(due, end(due)) + early(due)).sum::<f64>()
    }
}

/// The value of a timed layout that holds all jobs.
pub fn value(problem: &Problem, layout: &Layout, graph: &Graph, goal: &Goal) -> f64 {
    let price = |due: &Due| {
        let end = graph.start(layout, due.step) + layout.slots[due.step].way.time;
        goal.of_early(due, end) + goal.of_late(due, end)
    };
    let dates: f64 = problem.dues.iter().filter(|due| layout.slots[due.step].placed).map(price).sum();
    goal.of_length(graph.makespan) + of_ways(problem, layout, goal) + dates
}

/// What the machines and the changeovers of the placed steps cost.
fn of_ways(problem: &Problem, layout: &Layout, goal: &Goal) -> f64 {
    let (placed, mut price) = (|| layout.slots.iter().filter(|slot| slot.placed), 0.0);
    if goal.penalty > 0.0 {
        price += goal.penalty * placed().map(|slot| slot.way.cost).sum::<i64>() as f64;
    }
    if problem.prices_successions(goal) {
        let last = |before: u32| layout.slots.get(before as usize).map(|slot| &slot.way);
        price += placed().map(|slot| problem.succession(goal, last(slot.before), &slot.way)).sum::<f64>();
    }
    price
}
