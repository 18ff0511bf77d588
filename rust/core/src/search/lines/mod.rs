//! Annealing for single and parallel machines: shops whose jobs are one operation each.
//!
//! No machine then waits for another, so a move changes at most three sequences, and its effect on their
//! work is known in a few steps. That makes block moves, which changeovers call for, cheap to try by the million.

mod descent;
mod line;
mod moves;
#[cfg(test)]
mod tests;

use fastrand::Rng;

use super::anneal::Cooling;
use super::effort::Effort;
use super::plan::{Plan, default_hold_limits};
use super::scale::Scale;
use super::tuning::lines as tuning;
use crate::shop::{Choice, Shop, Time};
use line::{Change, Item, Lines, Terms};

/// Whether a shop is one of single or parallel machines.
pub fn suits(shop: &Shop) -> bool {
    shop.jobs.len() == shop.operations.len() && !shop.has_assemblies()
}

pub struct Sequencer<'a> {
    lines: Lines<'a>,
    /// Whether the penalty counts. If not, the cap is kept just below the best makespan.
    windows: bool,
    cap: Time,
    scale: Scale,
    cooling: Cooling,
    /// Whether it matters when an operation runs.
    timed: bool,
    /// Whether operations share families, so that a line has runs to keep together.
    batched: bool,
    /// The machine of each operation, and its place there.
    places: Vec<(u32, u32)>,
    /// The machines of each operation, by its time there at their prices.
    ranked: Vec<Vec<u32>>,
    /// For each operation, others that it needs little changeover before. Empty where lines are short.
    successors: Vec<Vec<u32>>,
    /// What a tick of work counts for on each machine. The mean is 1, and it rises on those that end last.
    prices: Vec<f64>,
    missed_price: f64,
    /// Within a line, moves that add more changeover than this have lately been of no use.
    tolerated: f64,
    drafts: [Vec<Item>; 3],
    /// The items that were timed, a measure of effort.
    steps: u64,
    best: ([i64; 3], Vec<(u32, u32)>),
}

impl<'a> Sequencer<'a> {
    /// With a cap it seeks the least penalty under it, and without one the shortest makespan.
    pub fn new(shop: &'a Shop, plan: &Plan, cap: Option<Time>, scale: Scale, cooling: Cooling) -> Self {
        let (size, windows) = (plan.order.len(), cap.is_some());
        let terms: Vec<_> = (0..size).map(|o| Terms::of(shop, o, windows)).collect();
        let timed = terms.iter().any(Terms::is_timed);
        let mut lines = Lines { shop, terms, items: vec![vec![Item::default()]; shop.machines.len()] };
        let mut places = vec![(0, 0); size];
        for &o in &plan.order {
            let way = shop.operations[o as usize].choices[plan.choice[o as usize] as usize];
            let (m, place) = (way.machine as usize, lines.items[way.machine as usize].len());
            let item = lines.next(lines.last(m), place == 1, o, way);
            lines.items[m].push(item);
            places[o as usize] = (way.machine, place as u32);
        }
        let mut sequencer = Self {
            lines,
            windows,
            cap: cap.unwrap_or(shop.horizon),
            scale,
            cooling,
            timed,
            batched: shop.machines.iter().any(|machine| (1..size * 3 / 4).contains(&machine.families)),
            best: ([i64::MAX; 3], places.clone()),
            places,
            ranked: shop.operations.iter().map(|o| o.choices.iter().map(|way| way.machine).collect()).collect(),
            successors: Vec::new(),
            prices: vec![1.0; shop.machines.len()],
            missed_price: tuning::MISSED_PRICE,
            tolerated: scale.time,
            drafts: Default::default(),
            steps: 0,
        };
        sequencer.note_best();
        sequencer
    }

    /// Makes a few double bridges whatever they cost, to leave a valley that no single move leaves.
    pub fn kick(&mut self, rng: &mut Rng) {
        for _ in 0..rng.u8(1..=tuning::KICKS) {
            let machine = self.places[rng.usize(..self.places.len())].0 as usize;
            if let Some(change) = (0..8).find_map(|_| self.draw_exchange(machine, rng)) {
                self.attempt([change], f64::INFINITY);
            }
        }
        self.best.0 = [i64::MAX; 3];
        self.note_best();
    }

    /// Anneals until the effort is spent or the makespan is `bound`. Returns the best plan, the last one,
    /// and the last price of running past the cap.
    pub fn run(mut self, bound: Time, effort: &mut Effort, rng: &mut Rng) -> (Plan, Plan, f64) {
        let (size, shop) = (self.places.len(), self.lines.shop);
        let flexible = shop.operations.iter().any(|o| o.choices.len() > 1);
        let ordered = self.timed || shop.has_setups() || shop.has_calendars();
        // Of 256 moves, so many stay within a line.
        let within = if flexible {
            u16::from(ordered) * if self.timed { tuning::WITHIN.0 } else { tuning::WITHIN.1 }
        } else {
            256
        };
        let (mut unit, mut since_review) = (self.unit(), 0);
        self.estimate_prices();
        self.find_successors();
        while let Some(progress) = effort.progress().filter(|_| self.windows || self.best.0 > [0, bound, i64::MAX]) {
            let temperature = unit * self.cooling.at(progress);
            for _ in 0..tuning::ROUND {
                let threshold = -temperature * f64::from(quick_ln(rng));
                if u16::from(rng.u8(..)) >= within {
                    self.try_transfer(threshold, rng);
                } else {
                    self.try_exchange(threshold, rng);
                }
            }
            let steps = std::mem::take(&mut self.steps) + tuning::ROUND * tuning::STEPS_A_MOVE;
            effort.spend(steps / tuning::STEPS_AN_EVALUATION);
            self.adjust_prices();
            since_review += tuning::ROUND as usize;
            if since_review > 1024 * size {
                (unit, since_review) = (self.unit(), 0);
                self.rank_machines();
                self.find_successors();
            }
        }
        (self.plan(&self.best.1), self.plan(&self.places), self.cooling.price)
    }

    #[inline]
    fn try_exchange(&mut self, threshold: f64, rng: &mut Rng) {
        let o = rng.usize(..self.places.len());
        let (machine, guided) = (self.places[o].0 as usize, !self.successors.is_empty() && rng.u8(..) < tuning::GUIDED);
        let Some(change) = (if guided { self.draw_guided(o, rng) } else { self.draw_exchange(machine, rng) }) else {
            return;
        };
        let Some((work, _)) = self.lines.estimate::<false, 4>(&change) else { return };
        let (last, added) = (self.lines.last(machine), (work - self.lines.last(machine).work) as f64);
        if (added <= self.tolerated || last.missed > 0 || rng.u8(..) == 0) && self.attempt([change], threshold) {
            self.tolerated = (self.tolerated * tuning::TOLERANCE.0).max(added * tuning::TOLERANCE.1);
        }
    }

    /// Makes the changes, each to another line, if they cost no more than `threshold` together.
    #[inline(always)]
    fn attempt<const N: usize, const PIECES: usize>(&mut self, changes: [Change<PIECES>; N], threshold: f64) -> bool {
        let (mut least, mut floors) = (0.0, [(0.0, 0); N]);
        for (change, floor) in changes.iter().zip(&mut floors) {
            let (m, last) = (change.machine, self.lines.last(change.machine));
            let dense = last.end == last.work;
            let estimate = match self.windows && dense {
                true => self.lines.estimate::<true, PIECES>(change),
                false => self.lines.estimate::<false, PIECES>(change).map(|(work, _)| (work, 0)),
            };
            let Some((work, penalty)) = estimate else { return false };
            *floor = (self.value(m, &Item { end: work, work, penalty, ..Item::default() }), penalty);
            least += floor.0 - self.value(m, last);
        }
        least <= threshold && self.evaluate(&changes, &floors, threshold - least)
    }

    /// Times the changed lines, and keeps them if they cost at most `spare` more than their floors.
    fn evaluate<const PIECES: usize>(
        &mut self,
        changes: &[Change<PIECES>],
        floors: &[(f64, i64)],
        mut spare: f64,
    ) -> bool {
        for (i, (change, &(floor, penalty))) in changes.iter().zip(floors).enumerate() {
            let limit = penalty.saturating_add((spare / self.scale.per_weight) as i64);
            let old = self.lines.last(change.machine);
            if self.windows && old.end == old.work {
                let (exceeds, steps) = self.lines.exceeds(change, penalty, limit);
                self.steps += steps / 2;
                if exceeds {
                    return false;
                }
            }
            let last = self.lines.build(change, limit, &mut self.drafts[i]);
            self.steps += self.drafts[i].len() as u64;
            let Some(last) = last else { return false };
            spare -= self.value(change.machine, &last) - floor;
            if spare < 0.0 {
                return false;
            }
        }
        for (change, draft) in changes.iter().zip(&self.drafts) {
            let line = &mut self.lines.items[change.machine];
            line.truncate(change.keep);
            line.extend_from_slice(draft);
            for (place, item) in (change.keep as u32..).zip(draft) {
                self.places[item.o as usize] = (change.machine as u32, place);
            }
        }
        self.note_best();
        true
    }

    /// The cost of a line that ends with `last`, in ticks of a typical job being off its window.
    #[inline(always)]
    fn value(&self, machine: usize, last: &Item) -> f64 {
        let load =
            self.cooling.load_weight * last.work as f64 + self.cooling.price * (last.end - self.cap).max(0) as f64;
        self.prices[machine] * load
            + self.scale.per_weight * last.penalty as f64
            + self.missed_price * last.missed as f64
    }

    fn lasts(&self) -> impl Iterator<Item = &Item> {
        (0..self.prices.len()).map(|machine| self.lines.last(machine))
    }

    fn note_best(&mut self) {
        let add = |sum: [i64; 4], last: &Item| {
            [sum[0] + last.missed, sum[1].max(last.end), sum[2] + last.penalty, sum[3] + last.work]
        };
        let [missed, end, penalty, work] = self.lasts().fold([0; 4], add);
        let rank = if self.windows { [missed, end.max(self.cap), penalty] } else { [missed, end, work] };
        if rank < self.best.0 {
            self.best.0 = rank;
            self.best.1.copy_from_slice(&self.places);
            self.steps += self.places.len() as u64 / 32;
            self.cap = if self.windows { self.cap } else { end - 1 };
        }
    }

    /// What a typical move is about, which a temperature of 1 stands for.
    fn unit(&self) -> f64 {
        let pairs = || self.lines.items.iter().flat_map(|line| line.windows(2).skip(1));
        let lost = pairs().map(|pair| pair[1].work - pair[0].work - pair[1].time).filter(|&lost| lost > 0);
        let (sum, count) = lost.fold((0, 0), |(sum, count), lost| (sum + lost, count + 1));
        let changeover = sum as f64 / f64::from(count.max(1));
        if !self.windows {
            return self.scale.regret + changeover;
        }
        // A changeover delays about half of the late jobs of its line.
        let slope = self.lasts().map(|last| last.slope.abs()).max().unwrap_or(0) as f64 * self.scale.per_weight;
        self.scale.time + changeover * (1.0 + slope / 2.0)
    }

    /// Starts from prices under which the work that each machine has would be about as dear elsewhere.
    fn estimate_prices(&mut self) {
        if !self.windows {
            let mut sums = vec![(1.0, 1.0); self.prices.len()];
            for choices in self.lines.shop.operations.iter().map(|o| &o.choices) {
                let mean = choices.iter().map(|way| way.time as f64).sum::<f64>() / choices.len() as f64;
                for way in choices {
                    let sum = &mut sums[way.machine as usize];
                    *sum = (sum.0 + mean, sum.1 + way.time as f64);
                }
            }
            self.prices = sums.into_iter().map(|(usual, own)| usual / own).collect();
        }
        self.rank_machines();
    }

    fn adjust_prices(&mut self) {
        let step = |broken: bool| if broken { tuning::PRICE_STEP } else { 1.0 / tuning::PRICE_STEP };
        let missed = self.missed_price * step(self.lasts().any(|last| last.missed > 0));
        self.missed_price = missed.clamp(tuning::MISSED_PRICE, 1e6);
        if self.windows {
            let price = self.cooling.price * step(self.lasts().any(|last| last.end > self.cap));
            self.cooling.price = price.clamp(1.0, 1e4);
            return;
        }
        for (machine, price) in self.prices.iter_mut().enumerate() {
            let over = (self.lines.last(machine).end - self.cap) as f64 / self.scale.regret;
            *price = (*price * (1.0 + tuning::REPRICING * (2.0 * over).clamp(-1.0, 1.0))).max(0.02);
        }
        let mean = self.prices.iter().sum::<f64>() / self.prices.len() as f64;
        self.prices.iter_mut().for_each(|price| *price /= mean);
    }

    fn rank_machines(&mut self) {
        for (o, ranked) in (0..).zip(&mut self.ranked) {
            let cost =
                |m: u32| self.lines.way(o, m as usize).map_or(0.0, |way| way.time as f64 * self.prices[m as usize]);
            ranked.sort_by(|&a, &b| cost(a).total_cmp(&cost(b)));
        }
    }

    fn plan(&self, places: &[(u32, u32)]) -> Plan {
        let shop = self.lines.shop;
        let choice = |(o, place): (usize, &(u32, u32))| {
            shop.operations[o].choices.partition_point(|way: &Choice| way.machine < place.0) as u32
        };
        let keys = places.iter().map(|place| Time::from(place.1)).collect();
        Plan::from_keys(shop, keys, places.iter().enumerate().map(choice).collect(), default_hold_limits(shop))
    }
}

/// The logarithm of a random share, to within 0.03: a float's bits are nearly its logarithm.
#[inline]
pub fn quick_ln(rng: &mut Rng) -> f32 {
    ((rng.f32() + 1e-9).to_bits() as f32 / (1 << 23) as f32 - 127.0) * std::f32::consts::LN_2
}
