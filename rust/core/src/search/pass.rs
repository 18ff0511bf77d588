//! A time for each operation that follows from its neighbours' times, kept up to date as a plan changes.

use std::ops::Index;

use super::graph::Graph;
use super::tuning::SWEPT;
use crate::shop::Time;

/// Times that flow along the order if `FORWARD`, and against it otherwise.
pub struct Pass<const FORWARD: bool> {
    times: Vec<Time>,
    /// The operations whose times the trial has changed, with their old times.
    changes: Vec<(u32, Time)>,
    changed: usize,
    /// One bit for each position in the order: its time must be worked out again.
    pending: Vec<u64>,
    sweeps: bool,
    /// How many times have been worked out: a measure of effort that is the same on every machine.
    pub steps: u64,
}

impl<const FORWARD: bool> Index<u32> for Pass<FORWARD> {
    type Output = Time;

    #[inline]
    fn index(&self, o: u32) -> &Time {
        &self.times[o as usize]
    }
}

impl<const FORWARD: bool> Pass<FORWARD> {
    /// A pass over `size` operations, in which no operation has the time `outside`.
    pub fn new(size: usize, outside: Time) -> Self {
        Self {
            times: vec![outside; size + 1],
            changes: vec![(0, 0); size + 1],
            changed: 0,
            pending: vec![0; size / 64 + 1],
            sweeps: size <= SWEPT,
            steps: 0,
        }
    }

    /// Works out every time afresh.
    #[inline]
    pub fn fill(&mut self, order: &[u32], rule: impl Fn(u32, &[Time]) -> Time) {
        let times = &mut self.times[..];
        let step = |&o: &u32| times[o as usize] = rule(o, times);
        if FORWARD {
            order.iter().for_each(step)
        } else {
            order.iter().rev().for_each(step)
        }
        self.changed = 0;
    }

    /// Works out the times of `seeds` again, and of all that depends on them.
    #[inline]
    pub fn update<const RULES: u8>(
        &mut self,
        graph: &Graph<RULES>,
        seeds: impl Iterator<Item = u32>,
        rule: impl Fn(u32, &[Time]) -> Time,
    ) {
        let size = graph.order.len();
        let (times, changes, pending) = (&mut self.times[..], &mut self.changes[..], &mut self.pending[..]);
        let positions = seeds.map(|o| graph.position[o as usize] as usize).filter(|&p| p < size);
        let mut changed = 0;
        let mut step = |o: u32| {
            let time = rule(o, times);
            let old = std::mem::replace(&mut times[o as usize], time);
            changes[changed] = (o, old);
            changed += usize::from(time != old);
            time != old
        };
        if self.sweeps {
            let reached = if FORWARD {
                &graph.order[positions.min().unwrap_or(size)..]
            } else {
                &graph.order[..positions.max().map_or(0, |p| p + 1)]
            };
            let step = |&o: &u32| _ = step(o);
            if FORWARD {
                reached.iter().for_each(step)
            } else {
                reached.iter().rev().for_each(step)
            }
            self.steps += reached.len() as u64;
        } else {
            // Bits count from where the pass begins, so that the lowest is always the next.
            let bit_of = |position: usize| if FORWARD { position } else { (size - 1).wrapping_sub(position) };
            let mut word = pending.len();
            for bit in positions.map(bit_of) {
                pending[bit / 64] |= 1 << (bit % 64);
                word = word.min(bit / 64);
            }
            while let Some(&bits) = pending.get(word) {
                if bits == 0 {
                    word += 1;
                    continue;
                }
                pending[word] = bits & (bits - 1);
                let o = graph.order[bit_of(word * 64 + bits.trailing_zeros() as usize)];
                self.steps += 4;
                if step(o) {
                    graph.neighbours::<FORWARD>(o, |next| {
                        let bit = bit_of(graph.position[next as usize] as usize);
                        if bit < size {
                            pending[bit / 64] |= 1 << (bit % 64);
                        }
                    });
                }
            }
        }
        self.changed = changed;
    }

    /// What the last update changed: operations with their old times.
    #[inline]
    pub fn changes(&self) -> &[(u32, Time)] {
        &self.changes[..self.changed]
    }

    pub fn keep(&mut self) {
        self.changed = 0;
    }

    pub fn undo(&mut self) {
        for &(o, old) in &self.changes[..std::mem::take(&mut self.changed)] {
            self.times[o as usize] = old;
        }
    }

    pub fn times(&self) -> &[Time] {
        &self.times
    }
}
