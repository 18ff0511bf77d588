//! Beam search for the makespan of one order at all stages, from both ends of the order inward
//! (Libralesso, Focke, Secardin and Jost, 2022).
//!
//! At a stage of several machines, a job takes the one that is free first.
//! Partial orders are compared at first by the idle time that they cause, and towards the end by their bound.
//! Each round is wider than the last. On many jobs it finds in a second what local search needs minutes for.

use super::greedy::Table;
use crate::search::effort::Effort;
use crate::search::lanes::{LANES, Lanes, lanes, max};
use crate::search::tuning::flow as tuning;
use crate::shop::Time;

/// A stage under a partial order. Of each pair, the first is for the front and the second for the back.
#[derive(Clone, Copy, Default)]
struct Load {
    /// When its first machine is free.
    free: [f32; 2],
    /// The sum of the times until which its machines are taken.
    taken: [f32; 2],
    idle: [f32; 2],
    remaining: f32,
    /// One over the number of its machines.
    share: f32,
}

/// Partial orders of one length. The jobs that each has yet to place stand in its middle.
#[derive(Default)]
struct Layer {
    orders: Vec<u32>,
    loads: Vec<Load>,
    /// For the front and then the back, when each machine is free.
    clocks: Vec<f32>,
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
    /// The makespan, the order and the length of its front.
    pub best: Option<(f32, Vec<u32>, usize)>,
    times: Vec<Lanes>,
    /// For each side, the bound and the share of idle time of each child of one parent.
    rated: [Vec<(Lanes, Lanes)>; 2],
}

impl Beam {
    pub fn new(table: &Table) -> Self {
        let (layer, children, times, rated) = (Layer::root(table), Vec::new(), Vec::new(), Default::default());
        Self { width: 1, placed: 0, layer, next: 0, children, cutoff: f32::INFINITY, best: None, times, rated }
    }

    /// Goes on until the effort is spent, and returns its best order so far, with the length of its front.
    /// `shortest` is a known makespan.
    pub fn run(&mut self, table: &Table, shortest: Time, effort: &mut Effort) -> Option<(&[u32], usize)> {
        let widest = (tuning::BEAM_MEMORY / (table.jobs + 10 * table.pools.iter().sum::<usize>())).max(1);
        while effort.progress().is_some() && self.width <= widest {
            let known = (shortest as f32).min(self.best.as_ref().map_or(f32::INFINITY, |best| best.0));
            let cells = (table.jobs - self.placed + LANES) * table.machines;
            let until = self.layer.fronts.len().min(self.next + 1 + 50_000 / cells);
            effort.spend(((until - self.next) * cells) as u64 / tuning::CELLS_AN_EVALUATION);
            (self.next..until).for_each(|parent| self.expand(table, parent, known));
            self.next = until;
            if until == self.layer.fronts.len() {
                self.descend(table);
            }
        }
        self.best.as_ref().map(|best| (&best.1[..], best.2))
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
        // A side without a job counts as all idle.
        let other: f32 = loads.iter().map(|load| (load.idle[1 - side] + 1e-3) / (load.taken[1 - side] + 1e-3)).sum();
        let done = (self.placed + 1) as f32 / table.jobs as f32;
        let weight = (1.0 - done) * tuning::IDLE_WEIGHT;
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
        let all: usize = table.pools.iter().sum();
        for Child { parent, place, side, .. } in self.children.drain(..) {
            let (parent, at) = (parent as usize, layer.fronts.len());
            layer.orders.extend_from_slice(&self.layer.orders[parent * jobs..][..jobs]);
            layer.loads.extend_from_slice(&self.layer.loads[parent * machines..][..machines]);
            let (order, front) = (&mut layer.orders[at * jobs..], self.layer.fronts[parent]);
            let job = order[place as usize];
            order.swap(place as usize, if side == 0 { front } else { front + jobs - self.placed - 1 });
            layer.fronts.push(front + 1 - side);
            layer.clocks.extend_from_slice(&self.layer.clocks[parent * 2 * all..][..2 * all]);
            table.pass(job, side, &mut layer.clocks[(2 * at + side) * all..][..all], |m, _, idle, free| {
                let (load, time) = (&mut layer.loads[at * machines + m], table.row(job)[m]);
                (load.idle[side], load.taken[side]) = (load.idle[side] + idle, load.taken[side] + idle + time);
                (load.free[side], load.remaining) = (free, load.remaining - time);
            });
        }
        (self.layer, self.placed, self.next, self.cutoff) = (layer, self.placed + 1, 0, f32::INFINITY);
        if self.placed == jobs || self.layer.fronts.is_empty() {
            for (at, clocks) in self.layer.clocks.chunks(2 * all).enumerate() {
                let makespan = pairs(table, clocks)
                    .iter()
                    .enumerate()
                    .map(|(back, &front)| clocks[front] + clocks[all + back])
                    .fold(0.0, max);
                if self.best.as_ref().is_none_or(|best| makespan < best.0) {
                    self.best =
                        Some((makespan, self.layer.orders[at * jobs..][..jobs].to_vec(), self.layer.fronts[at]));
                }
            }
            (self.layer, self.placed, self.width) = (Layer::root(table), 0, self.width * tuning::BEAM_GROWTH);
        }
    }
}

impl Layer {
    fn root(table: &Table) -> Self {
        let orders: Vec<_> = (0..table.jobs as u32).collect();
        let load = |m: usize| Load {
            share: 1.0 / table.pools[m] as f32,
            remaining: orders.iter().map(|&job| table.row(job)[m]).sum(),
            ..Load::default()
        };
        Self {
            loads: (0..table.machines).map(load).collect(),
            orders,
            clocks: vec![0.0; 2 * table.pools.iter().sum::<usize>()],
            fronts: vec![0],
        }
    }
}

/// For eight jobs, each added to one side: a bound on the makespan, and the machines' shares of idle time there.
#[inline(always)]
fn rate<'a>(machines: impl Iterator<Item = (&'a Load, &'a Lanes)>, side: usize) -> (Lanes, Lanes) {
    let (mut clock, mut bound, mut idle) = ([0.0; LANES], [0.0; LANES], [0.0; LANES]);
    for (load, times) in machines {
        let gap = lanes(|l| max(clock[l] - load.free[side], 0.0));
        clock = lanes(|l| max(clock[l], load.free[side]) + times[l]);
        bound = lanes(|l| max(bound[l], (gap[l] + (load.taken[0] + load.taken[1] + load.remaining)) * load.share));
        idle = lanes(|l| idle[l] + (gap[l] + load.idle[side]) / (gap[l] + times[l] + (load.taken[side] + 1e-3)));
    }
    (bound, idle)
}

impl Table {
    /// Sends a job through the stages from one side. For each it tells the stage, the machine taken there,
    /// how long that stood idle, and when the first of the stage's machines is free afterwards.
    #[inline]
    fn pass(&self, job: u32, side: usize, clocks: &mut [f32], mut visit: impl FnMut(usize, usize, f32, f32)) {
        let (mut clock, mut done, all) = (0.0, 0, clocks.len());
        for m in (0..self.machines).map(|m| if side == 0 { m } else { self.machines - 1 - m }) {
            let pool = &mut clocks[if side == 0 { done } else { all - done - self.pools[m] }..][..self.pools[m]];
            let first = (1..pool.len()).fold(0, |first, other| if pool[other] < pool[first] { other } else { first });
            let idle = max(clock - pool[first], 0.0);
            clock = max(clock, pool[first]) + self.row(job)[m];
            (pool[first], done) = (clock, done + pool.len());
            visit(m, first, idle, pool.iter().fold(clock, |least, &free| if free < least { free } else { least }));
        }
    }
}

/// For each machine of the back, that of the front which it continues: the fullest goes with the emptiest.
fn pairs(table: &Table, clocks: &[f32]) -> Vec<usize> {
    let (all, mut done) = (clocks.len() / 2, 0);
    let mut pairs = vec![0; all];
    for &count in &table.pools {
        let [mut fronts, mut backs] = [(); 2].map(|()| (done..done + count).collect::<Vec<_>>());
        fronts.sort_by(|&a, &b| clocks[a].total_cmp(&clocks[b]));
        backs.sort_by(|&a, &b| clocks[all + b].total_cmp(&clocks[all + a]));
        backs.into_iter().zip(fronts).for_each(|(back, front)| pairs[back] = front);
        done += count;
    }
    pairs
}

/// The choice of machine for each operation under an order whose first `front` jobs were placed forward.
pub fn machines(table: &Table, order: &[u32], front: usize) -> Vec<u32> {
    let all: usize = table.pools.iter().sum();
    let (mut clocks, mut choice) = (vec![0.0; 2 * all], vec![0; table.jobs * table.machines]);
    let sides = order[..front].iter().map(|&job| (job, 0)).chain(order[front..].iter().rev().map(|&job| (job, 1)));
    for (job, side) in sides {
        let choice = &mut choice[job as usize * table.machines..];
        table.pass(job, side, &mut clocks[side * all..][..all], |m, machine, _, _| choice[m] = machine as u32);
    }
    let (pairs, mut done) = (pairs(table, &clocks), 0);
    for (m, &count) in table.pools.iter().enumerate() {
        for &job in &order[front..] {
            let chosen = &mut choice[job as usize * table.machines + m];
            *chosen = (pairs[done + *chosen as usize] - done) as u32;
        }
        done += count;
    }
    choice
}
