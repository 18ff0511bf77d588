//! The choice of a tabu search's next step.

use std::ops::RangeInclusive;

use fastrand::Rng;

use super::span::{Joiner, Span};
use super::{Step, Tabu, slot};
use crate::rules::chain::level;
use crate::search::estimate::{Estimate, Room};
use crate::search::tuning::tabu::{REACH, STRETCH};

/// The best step so far, and one drawn from those that are tabu in case there is no other.
struct Selection {
    best: Option<Step>,
    cost: f64,
    ties: u32,
    forbidden: Option<Step>,
    forbiddens: u32,
}

impl<const RULES: u8> Tabu<'_, '_, RULES> {
    /// The best step on the path that is not tabu.
    pub(super) fn select(&self, rng: &mut Rng) -> Option<Step> {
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
            if !(plain && opens && self.timing.start(block[0]) == 0) {
                self.offer_block(machine, first, last.min(first + REACH), &mut selection, rng);
            }
            if !(plain && closes) {
                self.offer_block(machine, last, first.max(last.saturating_sub(REACH)), &mut selection, rng);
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
                let tabu = self.until[slot(o, graph.none() + way.machine)] > self.now;
                for index in self.within_window(way.machine, room.places(o, way)).take(REACH) {
                    let new = room.insertion(o, way, index);
                    let estimate = Estimate { work: new.work - spared, ..new };
                    self.offer(Step { o, choice, index }, estimate, || tabu, &mut selection, rng);
                }
            }
        }
        selection.best.or(selection.forbidden)
    }

    /// Offers the moves between the end of a block at `anchor` and its places up to `far`: each of those
    /// operations to the anchor, and the anchor's to each of those places.
    #[inline]
    fn offer_block(&self, machine: u32, anchor: usize, far: usize, selection: &mut Selection, rng: &mut Rng) {
        let (timing, joiner) = (&*self.timing, Joiner(&*self.timing, machine));
        let (line, opens) = (&timing.graph.lines[machine as usize], anchor < far);
        let outward =
            |inner: Span, outer: Span| if opens { joiner.join(inner, outer) } else { joiner.join(outer, inner) };
        let own = joiner.one(line[anchor]);
        // What lies between the anchor and the place, without and with the anchor's operation.
        let (mut between, mut passed) = (None, own);
        for distance in 1..=anchor.abs_diff(far) {
            let place = if opens { anchor + distance } else { anchor - distance };
            let (low, high, next) = (line[anchor.min(place)], line[anchor.max(place)], joiner.one(line[place]));
            let (ends, old) = ((timing.graph.node(low).before, timing.graph.node(high).after), outward(passed, next));
            let others = between.map_or(next, |between| outward(between, next));
            let mut offer = |from: usize, to: usize, new: Span| {
                let walked = || Room::<RULES, false>(timing).shift(machine, from, to);
                let estimate = if RULES < level::BREAKS { joiner.replacing(ends, old, new) } else { walked() };
                debug_assert_eq!(estimate, walked());
                if self.cost(estimate) <= selection.cost {
                    self.offer_shift(line, from, to, estimate, selection, rng);
                }
            };
            offer(place, anchor, outward(next, passed));
            if distance > 1 {
                offer(anchor, place, outward(others, own));
            }
            (between, passed) = (Some(others), old);
        }
    }

    fn offer_shift(
        &self,
        line: &[u32],
        from: usize,
        to: usize,
        estimate: Estimate,
        selection: &mut Selection,
        rng: &mut Rng,
    ) {
        let (timing, graph) = (&*self.timing, &self.timing.graph);
        let (o, x) = (line[from], line[to]);
        let (next, previous) = (graph.node(o).job_after, graph.node(o).job_before);
        // The times show where no path can lead from the job's next operation to x, or from x to its last.
        let acyclic = if from < to {
            next != x && timing.latest[next] + graph.node(next).time > timing.latest[x]
        } else {
            previous != x && timing.end[previous] - graph.node(previous).time < timing.end[x]
        };
        if acyclic {
            let tabu = || match from < to {
                true => line[from + 1..=to].iter().any(|&y| self.until[slot(y, o)] > self.now),
                false => line[to..from].iter().any(|&y| self.until[slot(o, y)] > self.now),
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

    /// Those of a line's places that lie in the window, or else the nearest that does.
    #[inline]
    fn within_window(&self, machine: u32, places: RangeInclusive<usize>) -> RangeInclusive<usize> {
        let graph = &self.timing.graph;
        if self.window.len() == graph.order.len() {
            return places;
        }
        let line = &graph.lines[machine as usize];
        let place = |position: usize| line.partition_point(|&x| (graph.position[x as usize] as usize) < position);
        let (low, high) = (place(self.window.start), place(self.window.end));
        (*places.start()).clamp(low, high)..=(*places.end()).clamp(low, high)
    }

    #[inline]
    fn cost(&self, estimate: Estimate) -> f64 {
        estimate.overshoot as f64 + self.load_weight * estimate.work as f64
    }
}
