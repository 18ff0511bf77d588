//! Beam search for the makespan of one order on all machines, from both ends of the order inward
//! (Libralesso, Focke, Secardin and Jost, 2022).
//!
//! Partial orders are compared at first by the idle time that they cause, and towards the end by their bound.
//! Each round is wider than the last. On many jobs it finds in a second what local search needs minutes for.

use super::greedy::Table;
use super::{LANES, Lanes, lanes, max};
use crate::search::effort::Effort;
use crate::search::tuning::flow as tuning;
use crate::shop::Time;

/// A machine under a partial order. Of each pair, the first is for the front and the second for the back.
#[derive(Clone, Copy, Default)]
struct Load {
    taken: [f32; 2],
    idle: [f32; 2],
    remaining: f32,
}

/// Partial orders of one length. The jobs that each has yet to place stand in its middle.
#[derive(Default)]
struct Layer {
    orders: Vec<u32>,
    loads: Vec<Load>,
    fronts: Vec<usize>,
}

/// A partial order with one more job, from `place`, at one of its ends.
#[derive(Clone, Copy)]
struct Child {
    guide: f32,
    parent: u32,
    place: u32,
    side: usize,
}

pub struct Beam {
    width: usize,
    placed: usize,
    layer: Layer,
    /// The next of the layer to expand.
    next: usize,
    children: Vec<Child>,
    /// No child with a guide above this can be among the best.
    cutoff: f32,
    best: Option<(f32, Vec<u32>)>,
    times: Vec<Lanes>,
    /// For each side, the bound and the share of idle time of each child of one parent.
    rated: [Vec<(Lanes, Lanes)>; 2],
}

impl Beam {
    pub fn new(table: &Table) -> Self {
        let (layer, children, times, rated) = (Layer::root(table), Vec::new(), Vec::new(), Default::default());
        Self { width: 1, placed: 0, layer, next: 0, children, cutoff: f32::INFINITY, best: None, times, rated }
    }

    /// Goes on until the effort is spent, and returns its best order so far. `shortest` is a known makespan.
    pub fn run(&mut self, table: &Table, shortest: Time, effort: &mut Effort) -> Option<&[u32]> {
        let widest = (tuning::BEAM_MEMORY / (table.jobs + 5 * table.machines)).max(1);
        while effort.progress().is_some() && self.width <= widest {
            let known = (shortest as f32 * knob!("BS", 1.0) as f32)
                .min(self.best.as_ref().map_or(f32::INFINITY, |best| best.0));
            let cells = (table.jobs - self.placed + LANES) * table.machines;
            let until = self.layer.fronts.len().min(self.next + 1 + 50_000 / cells);
            effort.spend(((until - self.next) * cells) as u64 / tuning::CELLS_AN_EVALUATION);
            (self.next..until).for_each(|parent| self.expand(table, parent, known));
            self.next = until;
            if until == self.layer.fronts.len() {
                self.descend(table);
            }
        }
        self.best.as_ref().map(|best| &best.1[..])
    }

    /// Offers the children of a partial order on the side that has fewer which can beat `known`.
    fn expand(&mut self, table: &Table, parent: usize, known: f32) {
        let (front, loads) =
            (self.layer.fronts[parent], &self.layer.loads[parent * table.machines..][..table.machines]);
        let open = &self.layer.orders[parent * table.jobs + front..][..table.jobs - self.placed];
        self.rated.iter_mut().for_each(Vec::clear);
        self.times.resize(table.machines, [0.0; LANES]);
        for group in open.chunks(LANES) {
            for (lane, &job) in group.iter().enumerate() {
                self.times.iter_mut().zip(table.row(job)).for_each(|(times, &time)| times[lane] = time);
            }
            self.rated[0].push(rate(loads.iter().zip(&self.times), 0));
            self.rated[1].push(rate(loads.iter().zip(&self.times).rev(), 1));
        }
        let bounds = |side: usize| self.rated[side].iter().flat_map(|rated| rated.0).take(open.len());
        let tally = |side| bounds(side).filter(|&b| b < known).fold((0, 0.0), |(count, sum), b| (count + 1, sum - b));
        let side = usize::from(tally(1) < tally(0));
        let other: f32 = loads.iter().map(|load| load.idle[1 - side] / max(load.taken[1 - side], 1.0)).sum();
        let done = (self.placed + 1) as f32 / table.jobs as f32;
        let weight = (1.0 - done) * knob!("BW", 1.0) as f32;
        for index in 0..open.len() {
            let (bounds, idle) = &self.rated[side][index / LANES];
            let guide = bounds[index % LANES] * (done + weight * (other + idle[index % LANES]));
            if bounds[index % LANES] < known && guide < self.cutoff {
                self.children.push(Child { guide, parent: parent as u32, place: (front + index) as u32, side });
            }
        }
        if self.children.len() > 2 * self.width {
            self.select();
        }
    }

    fn select(&mut self) {
        if self.children.len() > self.width {
            self.cutoff = self.children.select_nth_unstable_by(self.width, |a, b| a.guide.total_cmp(&b.guide)).1.guide;
            self.children.truncate(self.width);
        }
    }

    /// Makes the best children the next layer. After the last, a wider round begins.
    fn descend(&mut self, table: &Table) {
        self.select();
        let (jobs, machines, mut layer) = (table.jobs, table.machines, Layer::default());
        for Child { parent, place, side, .. } in self.children.drain(..) {
            let (parent, at) = (parent as usize, layer.fronts.len());
            layer.orders.extend_from_slice(&self.layer.orders[parent * jobs..][..jobs]);
            layer.loads.extend_from_slice(&self.layer.loads[parent * machines..][..machines]);
            let (order, front) = (&mut layer.orders[at * jobs..], self.layer.fronts[parent]);
            let (times, mut clock) = (table.row(order[place as usize]), 0.0);
            order.swap(place as usize, if side == 0 { front } else { front + jobs - self.placed - 1 });
            layer.fronts.push(front + 1 - side);
            for m in (0..machines).map(|m| if side == 0 { m } else { machines - 1 - m }) {
                let load = &mut layer.loads[at * machines + m];
                load.idle[side] += max(clock - load.taken[side], 0.0);
                clock = max(clock, load.taken[side]) + times[m];
                (load.taken[side], load.remaining) = (clock, load.remaining - times[m]);
            }
        }
        (self.layer, self.placed, self.next, self.cutoff) = (layer, self.placed + 1, 0, f32::INFINITY);
        if self.placed == jobs || self.layer.fronts.is_empty() {
            for (order, loads) in self.layer.orders.chunks(jobs).zip(self.layer.loads.chunks(machines)) {
                let makespan = loads.iter().map(|load| load.taken[0] + load.taken[1]).fold(0.0, max);
                if self.best.as_ref().is_none_or(|best| makespan < best.0) {
                    self.best = Some((makespan, order.to_vec()));
                }
            }
            (self.layer, self.placed, self.width) = (Layer::root(table), 0, self.width * tuning::BEAM_GROWTH);
        }
    }
}

impl Layer {
    fn root(table: &Table) -> Self {
        let orders: Vec<_> = (0..table.jobs as u32).collect();
        let load = |m: usize| Load { remaining: orders.iter().map(|&job| table.row(job)[m]).sum(), ..Load::default() };
        Self { loads: (0..table.machines).map(load).collect(), orders, fronts: vec![0] }
    }
}

/// For eight jobs, each added to one side: a bound on the makespan, and the machines' shares of idle time there.
#[inline(always)]
fn rate<'a>(machines: impl Iterator<Item = (&'a Load, &'a Lanes)>, side: usize) -> (Lanes, Lanes) {
    let (mut clock, mut bound, mut idle) = ([0.0; LANES], [0.0; LANES], [0.0; LANES]);
    for (load, times) in machines {
        let start: Lanes = lanes(|l| max(clock[l], load.taken[side]));
        clock = lanes(|l| start[l] + times[l]);
        bound = lanes(|l| max(bound[l], start[l] + (load.remaining + load.taken[1 - side])));
        idle = lanes(|l| idle[l] + (start[l] + (load.idle[side] - load.taken[side])) / max(clock[l], 1.0));
    }
    (bound, idle)
}
