//! Schedules from a key for each operation, forward or in the mirror image of the shop, where times are negated.
//!
//! They only propose an order, which is timed exactly afterwards, so a changeover counts as clock time here.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::plan::{Plan, default_hold_limits};
use super::tuning::placing as tuning;
use crate::rules::chain;
use crate::shop::{Choice, NEVER, Shop, Time};

/// A schedule in the making, with its machines given.
pub struct Placing<'a> {
    shop: &'a Shop,
    choice: &'a [u32],
    backward: bool,
    /// When its job is ready for each operation.
    pub ready: Vec<Time>,
    /// The start and end of each.
    pub runs: Vec<(Time, Time)>,
    /// For each job, how many others it still waits for.
    waiting: Vec<usize>,
    placed: Vec<u32>,
}

impl<'a> Placing<'a> {
    /// Forward from 0, or backward from `end`.
    pub fn new(shop: &'a Shop, choice: &'a [u32], end: Option<Time>) -> Self {
        let opens = |o: usize| end.map_or_else(|| chain::opening(shop, o), |end| -end.min(chain::hard_end(shop, o)));
        let awaited = |j: usize| if end.is_some() { shop.followers[j].len() } else { shop.jobs[j].after.len() };
        let (ready, waiting) = ((0..choice.len()).map(opens).collect(), (0..shop.jobs.len()).map(awaited).collect());
        let (runs, placed) = (vec![(0, 0); choice.len()], Vec::with_capacity(choice.len()));
        Self { shop, choice, backward: end.is_some(), ready, runs, waiting, placed }
    }

    /// Takes the operations by rising key, and puts each into the first gap of its machine that holds it.
    pub fn fill(&mut self, key: impl Fn(usize) -> f64) {
        let mut open: BinaryHeap<_> = self.firsts().map(|o| Reverse((key(o) as Time, o))).collect();
        let mut lines = vec![Vec::<(Time, Time, u32)>::new(); self.shop.machines.len()];
        while let Some(Reverse((_, o))) = open.pop() {
            let way = self.way(o);
            let line = &mut lines[way.machine as usize];
            let run_at =
                |place: usize| self.run(o, place.checked_sub(1).map(|before| (line[before].1, line[before].2)));
            let fits = |&place: &usize| run_at(place).1 + self.changeover(way, line[place].2, false) <= line[place].0;
            let first = line.partition_point(|run| run.1 <= self.ready[o]);
            let place = (first..line.len()).take(tuning::GAPS).find(fits).unwrap_or(line.len());
            let run = run_at(place);
            line.insert(place, (run.0, run.1, way.family));
            self.place(o, run, |next| open.push(Reverse((key(next) as Time, next))));
        }
    }

    /// Lets each machine take the operation with the least key, among those that wait or are on their way.
    /// A tick for which it would stand idle, or change over, adds `impatience` to a key.
    pub fn dispatch(&mut self, key: impl Fn(usize) -> f64, impatience: f64) {
        let machines = self.shop.machines.len();
        let (mut queues, mut last) = (vec![Vec::new(); machines], vec![None; machines]);
        // For each machine, when it would start the best of its queue, and which that is.
        let (mut next, mut events) = (vec![(NEVER, 0); machines], BinaryHeap::new());
        let (mut arrived, mut changed): (Vec<_>, Vec<usize>) = (self.firsts().collect(), Vec::new());
        loop {
            for o in arrived.drain(..) {
                queues[self.way(o).machine as usize].push((o, key(o)));
                changed.push(self.way(o).machine as usize);
            }
            for m in changed.drain(..) {
                let mut best = (f64::INFINITY, (NEVER, 0));
                for (index, &(o, key)) in queues[m].iter().enumerate() {
                    let start = self.run(o, last[m]).0;
                    if key + impatience * (start as f64) < best.0 {
                        best = (key + impatience * start as f64, (start, index));
                    }
                }
                if std::mem::replace(&mut next[m], best.1).0 != best.1.0 && best.1.0 < NEVER {
                    events.push(Reverse((best.1.0, m)));
                }
            }
            let Some(Reverse((start, m))) = events.pop() else { return };
            if next[m].0 == start {
                let o = queues[m].swap_remove(next[m].1).0;
                let run = self.run(o, last[m]);
                (last[m], next[m].0) = (Some((run.1, self.way(o).family)), NEVER);
                changed.push(m);
                self.place(o, run, |next| arrived.push(next));
            }
        }
    }

    pub fn plan(&self) -> Plan {
        let mut order = self.placed.clone();
        order.sort_by_key(|&o| self.runs[o as usize]);
        if self.backward {
            order.reverse();
        }
        Plan { order, choice: self.choice.to_vec(), hold_limit: default_hold_limits(self.shop), plant: None }
    }

    #[inline]
    pub fn way(&self, o: usize) -> Choice {
        self.shop.operations[o].choices[self.choice[o] as usize]
    }

    fn first_of(&self, j: usize) -> usize {
        if self.backward { self.shop.jobs[j].last() } else { self.shop.jobs[j].operations.start }
    }

    fn firsts(&self) -> impl Iterator<Item = usize> {
        (0..self.waiting.len()).filter(|&j| self.waiting[j] == 0).map(|j| self.first_of(j))
    }

    /// The changeover between `way` and work of another family that is placed before it, or else after it.
    #[inline]
    fn changeover(&self, way: Choice, other: u32, before: bool) -> Time {
        let machine = &self.shop.machines[way.machine as usize];
        if before == self.backward { machine.setup(way.family, other) } else { machine.setup(other, way.family) }
    }

    /// The start and end of `o` behind work with this end and family.
    #[inline(always)]
    fn run(&self, o: usize, last: Option<(Time, u32)>) -> (Time, Time) {
        let (way, machine) = (self.way(o), &self.shop.machines[self.way(o).machine as usize]);
        let start = self.ready[o].max(match last {
            Some((end, family)) => end + self.changeover(way, family, true),
            None if self.backward => -NEVER,
            None => machine.ready_first(way.family),
        });
        if machine.calendar.is_empty() {
            (start, start + way.time)
        } else if self.backward {
            let (start, end) = chain::run_until(self.shop, o, way, -start);
            (-end, -start)
        } else {
            chain::run_from(self.shop, o, way, start)
        }
    }

    /// Books `o`, and tells which operations wait for nothing more.
    #[inline]
    fn place(&mut self, o: usize, run: (Time, Time), mut free: impl FnMut(usize)) {
        let (shop, j) = (self.shop, self.shop.job_of[o] as usize);
        self.runs[o] = run;
        self.placed.push(o as u32);
        let next = if self.backward { o.wrapping_sub(1) } else { o + 1 };
        if shop.jobs[j].operations.contains(&next) {
            self.ready[next] = self.ready[next].max(run.1 + chain::handover(shop, o.min(next)));
            return free(next);
        }
        for &k in if self.backward { &shop.jobs[j].after } else { &shop.followers[j] } {
            let first = self.first_of(k as usize);
            self.ready[first] = self.ready[first].max(run.1);
            self.waiting[k as usize] -= 1;
            if self.waiting[k as usize] == 0 {
                free(first);
            }
        }
    }
}
