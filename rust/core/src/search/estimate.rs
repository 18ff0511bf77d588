//! What a move would do, judged from the times of its neighbours alone, before it is made.

use std::ops::RangeInclusive;

use super::timing::Timing;
use crate::shop::{Choice, NEVER, Time};

/// The estimated effect of putting operations somewhere.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Estimate {
    /// How far the worst of them would overshoot the room that there is; negative if room is left.
    pub overshoot: Time,
    /// Their times and changeovers there, at the machine's price.
    pub work: Time,
}

/// A view of the room around each operation: from the ends before it to the starts needed after it.
/// With `HARMLESS` those are the starts that cost nothing more; otherwise the latest within the limits.
#[derive(Clone, Copy)]
pub struct Room<'t, 'a, const RULES: u8, const HARMLESS: bool>(pub &'t Timing<'a, RULES>);

impl<const RULES: u8, const HARMLESS: bool> Room<'_, '_, RULES, HARMLESS> {
    #[inline]
    fn starts(&self) -> &[Time] {
        if HARMLESS { self.0.harmless.times() } else { self.0.latest.times() }
    }

    /// When the job needs `o` to have ended.
    #[inline]
    pub fn needed(&self, o: u32) -> Time {
        let aim = &self.0.aims[o as usize];
        let limit = if HARMLESS { aim.free.max(self.0.end[o]) } else { aim.limit };
        self.0.graph.job_needed(o, limit, self.starts())
    }

    /// The soonest end of `o` that makes its job no earlier than it wants to be or is.
    #[inline]
    fn end(&self, o: u32, choice: Choice, machine_ready: Time) -> Time {
        let Self(timing) = self;
        let ready = timing.graph.job_ready(o, timing.end.times()).max(machine_ready);
        let end = timing.graph.end_from(o, choice, ready);
        if HARMLESS { end.max(timing.aims[o as usize].wanted.min(timing.end[o])) } else { end }
    }

    /// The effect of running these operations on `machine`, between `before` and `after`.
    #[inline]
    pub fn between(
        &self,
        machine: u32,
        (before, after): (u32, u32),
        run: impl Iterator<Item = (u32, Choice)>,
    ) -> Estimate {
        let graph = &self.0.graph;
        let (mut clock, mut family) = (self.0.end[before], graph.node(before).family);
        let (mut overshoot, mut work) = (-NEVER, 0);
        for (o, choice) in run {
            let setup = graph.setup(machine, family, choice.family);
            (clock, family) = (self.end(o, choice, graph.after_setup(machine, clock, setup)), choice.family);
            overshoot = overshoot.max(clock - self.needed(o));
            work += setup + choice.time;
        }
        let setup = graph.setup(machine, family, graph.node(after).family);
        let late = graph.after_setup(machine, clock, setup) - self.starts()[after as usize];
        Estimate { overshoot: overshoot.max(late), work: graph.priced(machine, work + setup) }
    }

    /// The effect of moving the operation at `from` of a line to `to`, with the change in work.
    #[inline]
    pub fn shift(&self, machine: u32, from: usize, to: usize) -> Estimate {
        if from < to {
            self.exchange(machine, from, from + 1, to + 1)
        } else {
            self.exchange(machine, to, from, from + 1)
        }
    }

    /// The same for letting the places `low..middle` and `middle..beyond` of a line change their order.
    #[inline]
    pub fn exchange(&self, machine: u32, low: usize, middle: usize, beyond: usize) -> Estimate {
        let (graph, high) = (&self.0.graph, beyond - 1);
        let line = &graph.lines[machine as usize];
        let (first, second) = line[low..=high].split_at(middle - low);
        let ends = (graph.node(line[low]).before, graph.node(line[high]).after);
        let new = self.between(machine, ends, second.iter().chain(first).map(|&o| (o, graph.chosen(o))));
        let old: Time = line[low..=high].iter().map(|&o| graph.node(o).time + graph.node(o).setup).sum();
        Estimate { work: new.work - graph.priced(machine, old + graph.node(ends.1).setup), ..new }
    }

    /// The effect of putting `o` at `index` of another machine's line, with the work that it adds there.
    #[inline]
    pub fn insertion(&self, o: u32, choice: Choice, index: usize) -> Estimate {
        let (graph, machine) = (&self.0.graph, choice.machine);
        let ends = (graph.at(machine, index.wrapping_sub(1)), graph.at(machine, index));
        let new = self.between(machine, ends, std::iter::once((o, choice)));
        Estimate { work: new.work - graph.priced(machine, graph.node(ends.1).setup), ..new }
    }

    /// The work that the line of `o` is spared without it.
    #[inline]
    pub fn spared(&self, o: u32) -> Time {
        let graph = &self.0.graph;
        let node = graph.node(o);
        let (before, after) = (graph.node(node.before), graph.node(node.after));
        let bridge = graph.setup(node.machine, before.family, after.family);
        graph.priced(node.machine, node.time + node.setup + after.setup - bridge)
    }

    /// The places in another machine's line among which the best for `o` lies: from the last that does
    /// not delay it to the first at which it delays nothing (Mastrolilli and Gambardella, 2000).
    #[inline]
    pub fn places(&self, o: u32, choice: Choice) -> RangeInclusive<usize> {
        let (timing, line) = (self.0, &self.0.graph.lines[choice.machine as usize]);
        let (ready, needed) = (self.end(o, choice, 0) - choice.time, self.needed(o));
        let soon = line.partition_point(|&x| timing.end[x] <= ready);
        let late = line.partition_point(|&x| self.starts()[x as usize] < needed);
        soon.min(late)..=soon.max(late)
    }
}
