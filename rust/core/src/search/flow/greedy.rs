//! Iterated greedy for the makespan of one order on all machines (Ruiz and Stützle, 2007).
//!
//! A few jobs are taken out and each is put back in its best place; then every job is tried in every place.
//! Heads and tails give all places of a job at once (Taillard, 1990), and eight jobs are tried side by side.

use std::array::from_fn;

use fastrand::Rng;

use super::Goal;
use crate::search::effort::Effort;
use crate::search::lanes::{LANES, Lanes, lanes, max};
use crate::search::tuning::flow as tuning;
use crate::shop::Shop;

/// The time of each job at each stage.
pub struct Table {
    pub jobs: usize,
    pub machines: usize,
    /// How many equal machines each stage has.
    pub pools: Vec<usize>,
    pub times: Vec<f32>,
}

/// Room for the heads at one place, and the tails at all.
#[derive(Default)]
pub struct Scratch {
    heads: Vec<Lanes>,
    tails: Vec<Lanes>,
}

impl Table {
    pub fn of(shop: &Shop) -> Self {
        let times = shop.operations.iter().map(|operation| operation.choices[0].time as f32).collect();
        let pools: Vec<_> = shop.jobs[0].operations.clone().map(|o| shop.operations[o].choices.len()).collect();
        Self { jobs: shop.jobs.len(), machines: pools.len(), pools, times }
    }

    #[inline]
    pub fn row(&self, job: u32) -> &[f32] {
        &self.times[job as usize * self.machines..][..self.machines]
    }

    pub fn makespan(&self, order: &[u32]) -> f32 {
        let mut ends = vec![0.0; self.machines];
        for &job in order {
            ends.iter_mut().zip(self.row(job)).fold(0.0, |clock, (end, time)| {
                *end = max(*end, clock) + time;
                *end
            });
        }
        ends[self.machines - 1]
    }

    /// Searches from `order`, leaves it at the last one, and returns the best.
    pub fn iterate(&self, order: &mut Vec<u32>, goal: Goal, effort: &mut Effort, rng: &mut Rng) -> Vec<u32> {
        let (scratch, mut current) = (&mut Scratch::default(), self.makespan(order));
        let (mut best, mut new) = ((current, order.clone()), Vec::new());
        while let Some(progress) = effort.progress().filter(|_| best.0 > goal.bound as f32) {
            new.clone_from(order);
            let count = rng.usize(tuning::REMOVED).min(self.jobs - 1);
            let removed: Vec<_> = (0..count).map(|_| new.remove(rng.usize(..new.len()))).collect();
            self.descend(&mut new, 1, scratch, effort, rng);
            for job in removed {
                new.push(job);
                let (_, places) = self.best_places(&new, [new.len() - 1; LANES], scratch, rng);
                new[places[0]..].rotate_right(1);
            }
            effort.spend((count * self.times.len()) as u64 / tuning::CELLS_AN_EVALUATION);
            let makespan = self.descend(&mut new, usize::MAX, scratch, effort, rng);
            if f64::from(makespan - current) <= -goal.scale.time * goal.cooling.at(progress) * rng.f64().ln() {
                current = makespan;
                std::mem::swap(order, &mut new);
                if current < best.0 {
                    best = (current, order.clone());
                }
            }
        }
        best.1
    }

    /// Moves jobs to their best places, until a round over all gains nothing. Returns the makespan.
    fn descend(
        &self,
        order: &mut Vec<u32>,
        rounds: usize,
        scratch: &mut Scratch,
        effort: &mut Effort,
        rng: &mut Rng,
    ) -> f32 {
        let (mut makespan, mut jobs) = (self.makespan(order), order.clone());
        rng.shuffle(&mut jobs);
        let (groups, mut idle) = (jobs.len().div_ceil(LANES), 0);
        for group in jobs.chunks(LANES).cycle().take(groups.saturating_mul(rounds)) {
            if idle >= groups || effort.progress().is_none() {
                break;
            }
            let from = from_fn(|lane| order.iter().position(|&job| job == group[lane % group.len()]).unwrap_or(0));
            let (makespans, places) = self.best_places(order, from, scratch, rng);
            effort.spend(self.times.len() as u64 / tuning::CELLS_AN_EVALUATION);
            // A move that gains nothing is made too: it crosses the wide plateaus of the makespan.
            let key = |lane: usize| (makespans[lane], places[lane] == from[lane]);
            let lane = (1..LANES).fold(0, |best, lane| if key(lane) < key(best) { lane } else { best });
            let job = order.remove(from[lane]);
            order.insert(places[lane], job);
            idle = if makespans[lane] < makespan { 0 } else { idle + 1 };
            makespan = makespans[lane];
        }
        makespan
    }

    /// For the job at each of eight places: the least makespan if it is moved, and where it goes for that.
    pub fn best_places(
        &self,
        order: &[u32],
        from: [usize; LANES],
        scratch: &mut Scratch,
        rng: &mut Rng,
    ) -> (Lanes, [usize; LANES]) {
        let (count, machines, Scratch { heads, tails }) = (order.len(), self.machines, scratch);
        let own: Vec<Lanes> = (0..machines).map(|m| lanes(|l| self.row(order[from[l]])[m])).collect();
        let gone = from.map(|place| place as f32);
        // Without its job, a lane has at `place` the job that is there now, or from its own place on the next.
        let shifted = |place: usize| lanes(|l| if place as f32 >= gone[l] { 1.0 } else { 0.0 });
        let times = |place: usize| self.row(order[place]).iter().zip(self.row(order[place + 1]));
        tails.resize(count * machines, [0.0; LANES]);
        tails[(count - 1) * machines..].fill([0.0; LANES]);
        for place in (0..count - 1).rev() {
            let (row, later) = tails[place * machines..].split_at_mut(machines);
            let (shifted, mut clock) = (shifted(place), [0.0; LANES]);
            for ((tail, later), (&here, &next)) in row.iter_mut().zip(&later[..machines]).zip(times(place)).rev() {
                clock = lanes(|l| max(clock[l], later[l]) + (here + shifted[l] * (next - here)));
                *tail = clock;
            }
        }
        heads.clear();
        heads.resize(machines, [0.0; LANES]);
        // Of equal places, the last up to a random one wins, or else the first behind it.
        let (mut least, mut places, pivot) = ([f32::INFINITY; LANES], [0.0; LANES], rng.usize(..count));
        for (place, tails) in tails.chunks_exact(machines).enumerate() {
            let (mut clock, mut makespan) = ([0.0; LANES], [0.0; LANES]);
            for ((head, own), tail) in heads.iter().zip(&own).zip(tails) {
                clock = lanes(|l| max(clock[l], head[l]) + own[l]);
                makespan = lanes(|l| max(makespan[l], clock[l] + tail[l]));
            }
            let margin = if place <= pivot { 0.5 } else { 0.0 };
            places = lanes(|l| if makespan[l] < least[l] + margin { place as f32 } else { places[l] });
            least = lanes(|l| if makespan[l] < least[l] { makespan[l] } else { least[l] });
            if place + 1 < count {
                let (shifted, mut clock) = (shifted(place), [0.0; LANES]);
                for (head, (&here, &next)) in heads.iter_mut().zip(times(place)) {
                    clock = lanes(|l| max(clock[l], head[l]) + (here + shifted[l] * (next - here)));
                    *head = clock;
                }
            }
        }
        (least, places.map(|place| place as usize))
    }
}
