//! A run of operations on one machine in four numbers, so that two runs are joined in constant time.
//!
//! That makes all moves to and from the ends of a block cost as much as one walk along it. Calendars
//! do not add up in this way.

use crate::search::estimate::{Estimate, Room};
use crate::search::timing::Timing;
use crate::shop::{NEVER, Time};

#[derive(Clone, Copy, Debug)]
pub struct Span {
    /// Its times, and the changeovers between them.
    work: Time,
    /// Its earliest end, as far as its jobs go.
    end: Time,
    /// Its latest start, as far as its jobs go.
    start: Time,
    /// By how much it overshoots even with the machine to itself.
    overshoot: Time,
    /// Of its first operation and its last.
    families: (u32, u32),
}

/// Joins spans on one machine.
#[derive(Clone, Copy)]
pub struct Joiner<'t, 'a, const RULES: u8>(pub &'t Timing<'a, RULES>, pub u32);

impl<const RULES: u8> Joiner<'_, '_, RULES> {
    #[inline(always)]
    pub fn one(&self, o: u32) -> Span {
        let (timing, node) = (self.0, self.0.graph.node(o));
        let end = timing.graph.job_ready(o, timing.end.times()) + node.time;
        let needed = Room::<RULES, false>(timing).needed(o);
        let families = (node.family, node.family);
        Span { work: node.time, end, start: needed - node.time, overshoot: end - needed, families }
    }

    #[inline(always)]
    pub fn join(&self, first: Span, second: Span) -> Span {
        let setup = self.0.graph.setup(self.1, first.families.1, second.families.0);
        Span {
            work: first.work + setup + second.work,
            end: second.end.max(first.end + setup + second.work),
            start: first.start.min(second.start - setup - first.work),
            overshoot: first.overshoot.max(second.overshoot).max(first.end + setup - second.start),
            families: (first.families.0, second.families.1),
        }
    }

    /// The effect of running `new` in place of `old`, which stands between `before` and `after`.
    #[inline(always)]
    pub fn replacing(&self, (before, after): (u32, u32), old: Span, new: Span) -> Estimate {
        let (timing, graph) = (self.0, &self.0.graph);
        let fixed = |o: u32, end, start| Span {
            work: 0,
            end,
            start,
            overshoot: -NEVER,
            families: (graph.node(o).family, graph.node(o).family),
        };
        let (front, back) = (fixed(before, timing.end[before], NEVER), fixed(after, 0, timing.latest[after]));
        let [old, new] = [old, new].map(|span| self.join(self.join(front, span), back));
        Estimate { overshoot: new.overshoot, work: graph.priced(self.1, new.work - old.work) }
    }
}
