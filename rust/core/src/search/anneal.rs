//! Simulated annealing of one plan under one cap.
//!
//! It minimises the penalty, plus a price for running past the cap that rises while the plan does so,
//! plus a little of the work on the busy machines, which leaves room for later moves.

use fastrand::Rng;

use super::effort::Effort;
use super::graph::FULL_PRICE;
use super::moves::Allowance;
use super::plan::Plan;
use super::reroute::Slot;
use super::scale::Scale;
use super::timing::Timing;
use super::tuning::anneal::{self as tuning, FIRST_ODDS, FREE_ESTIMATES, LENIENCE, PRICE_STEP, SLACK_CHANCE};
use crate::shop::Time;

/// The settings of one anneal. They are relative to the shop's own times and weights.
#[derive(Clone, Copy, Debug)]
pub struct Cooling {
    /// The first temperature: 1 is the cost of a typical job being off by a typical operation.
    pub from: f64,
    /// The last temperature.
    pub to: f64,
    /// The cost of a tick of work on the busiest machine, against that of a job being off by a tick.
    pub load_weight: f64,
    /// The first price of a job running a tick past the cap, against that of it being off by a tick.
    pub price: f64,
}

impl Cooling {
    /// The temperature when a share of the effort is spent.
    pub(super) fn at(&self, progress: f64) -> f64 {
        self.from * (self.to / self.from).powf(progress)
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Move {
    Shift,
    Swap,
    Transfer,
    Eject,
    Reroute,
    Trade,
    HoldLimit,
    Run,
}

const MOVES: [Move; 8] =
    [Move::Shift, Move::Swap, Move::Transfer, Move::Eject, Move::Reroute, Move::Trade, Move::HoldLimit, Move::Run];

/// What a kind of move has lately gained and cost.
#[derive(Clone, Copy, Default)]
struct Record {
    gain: f64,
    steps: f64,
    tries: f64,
}

pub struct Annealer<'t, 'a, const RULES: u8> {
    timing: &'t mut Timing<'a, RULES>,
    scale: Scale,
    cooling: Cooling,
    /// The price of a tick by which a deadline or a pin is missed, in the unit of `Cooling::price`.
    missed_price: f64,
    records: [Record; MOVES.len()],
    /// The kinds of move, each as often as it is to be drawn.
    wheel: [u8; 256],
    slots: Vec<Slot>,
    best: ([i64; 3], Plan),
}

impl<'t, 'a, const RULES: u8> Annealer<'t, 'a, RULES> {
    pub fn new(timing: &'t mut Timing<'a, RULES>, scale: Scale, cooling: Cooling) -> Self {
        timing.graph.reprice(1.0);
        let (best, wheel) = ((rank(timing), timing.plan()), wheel(FIRST_ODDS));
        Self {
            timing,
            scale,
            cooling,
            missed_price: tuning::FIRST_MISSED_PRICE,
            records: Default::default(),
            wheel,
            slots: Vec::new(),
            best,
        }
    }

    /// Anneals, leaves the timing at the last plan, and returns the best one with the last price.
    pub fn run(mut self, effort: &mut Effort, rng: &mut Rng) -> (Plan, f64) {
        let size = self.timing.graph.order.len() as u64;
        let (mut since_review, mut kept, mut reviews) = (0, 0, 0_u64);
        while let Some(progress) = effort.progress() {
            let temperature = self.cooling.at(progress);
            let round = effort.left().min((200_000 / size).clamp(1, 128));
            for _ in 0..round {
                if (0..FREE_ESTIMATES).find_map(|_| self.try_move(temperature * self.scale.time, rng)) == Some(true) {
                    kept += 1;
                    // Copying a large plan after each of its many small gains would cost more than the moves.
                    if kept % (1 + size / 256) == 0 {
                        self.note_best();
                    }
                }
            }
            effort.used += round;
            since_review += round;
            if since_review >= (2 * size).clamp(256, 2048) {
                (since_review, reviews) = (0, reviews + 1);
                self.adjust_prices();
                if reviews.is_multiple_of(4) {
                    self.timing.sort();
                    self.share_effort();
                }
            }
        }
        self.note_best();
        (self.best.1, self.cooling.price)
    }

    /// Draws a move. If its estimate lets it be evaluated, says whether it was kept.
    #[inline]
    fn try_move(&mut self, temperature: f64, rng: &mut Rng) -> Option<bool> {
        let o = rng.u32(..self.timing.graph.none());
        let critical = self.timing.is_critical(o);
        if !critical && rng.f64() > SLACK_CHANCE {
            return None;
        }
        let kind = self.wheel[usize::from(rng.u8(..))] as usize;
        let threshold = -temperature * f64::from(rng.f32().max(1e-9).ln());
        // The estimate sees what a move harms and not what it helps, so a critical one gets some credit.
        let hope = if critical { tuning::CRITICAL_CREDIT * self.scale.time * rng.f64().powi(2) } else { 0.0 };
        let work_weight = LENIENCE * self.cooling.load_weight / FULL_PRICE as f64;
        let allowance = Allowance { ticks: LENIENCE * threshold + hope, work_weight };
        let wide = Allowance { ticks: allowance.ticks + 1.5 * hope, work_weight };
        let (before, steps) = (self.value(), self.timing.steps());
        let timing = &mut *self.timing;
        let made = match MOVES[kind] {
            Move::Shift => timing.shift(o, allowance, rng),
            Move::Run if timing.graph.shop.machines[timing.graph.node(o).machine as usize].setups.is_empty() => false,
            Move::Run => timing.shift_run(o, allowance, rng),
            Move::Swap => timing.swap(o, allowance, rng),
            Move::Transfer => timing.transfer(o, allowance, rng),
            Move::Eject => timing.eject(o, allowance, rng),
            Move::Reroute => timing.reroute(o, wide, &mut self.slots, rng),
            Move::Trade => timing.trade(o, wide, &mut self.slots, rng),
            Move::HoldLimit => timing.move_hold_limit(o, self.scale.time as Time, rng),
        };
        let mut kept = false;
        if made {
            self.timing.evaluate();
            let (loss, hold_limit) = (self.value() - before, MOVES[kind] == Move::HoldLimit);
            kept = loss <= threshold && (!hold_limit || loss < 0.0 || self.timing.hold_limit_is_looser());
            if !hold_limit || loss < -temperature {
                self.records[kind].gain += (-loss).max(0.0);
            }
        }
        if kept {
            self.timing.keep();
        } else if !self.timing.graph.touched.is_empty() {
            self.timing.undo();
        }
        let record = &mut self.records[kind];
        record.steps += (40 + 60 * u64::from(made) + self.timing.steps() - steps) as f64;
        record.tries += 1.0;
        made.then_some(kept)
    }

    /// In ticks of a typical job being off its window.
    #[inline]
    fn value(&self) -> f64 {
        let tally = self.timing.tally;
        tally.penalty as f64 * self.scale.per_weight
            + self.cooling.price * tally.overrun as f64
            + self.missed_price * tally.missed as f64
            + self.cooling.load_weight * (self.timing.graph.work as f64 / FULL_PRICE as f64)
    }

    fn note_best(&mut self) {
        if rank(self.timing) < self.best.0 {
            self.best = (rank(self.timing), self.timing.plan());
        }
    }

    fn adjust_prices(&mut self) {
        let tally = self.timing.tally;
        let step = |broken: Time| if broken > 0 { PRICE_STEP } else { 1.0 / PRICE_STEP };
        self.cooling.price = (self.cooling.price * step(tally.overrun)).clamp(1.0, tuning::TOP_OVERRUN_PRICE);
        self.missed_price =
            (self.missed_price * step(tally.missed)).clamp(tuning::MISSED_PRICES.0, tuning::MISSED_PRICES.1);
        self.timing.graph.reprice(tuning::REPRICING);
    }

    /// Gives each kind of move a share of the time by what it has gained for its cost.
    fn share_effort(&mut self) {
        let yields = self.records.map(|record| (record.gain / record.steps.max(1.0)).powf(tuning::GREED));
        let best = yields.into_iter().fold(0.0, f64::max);
        if best > 0.0 {
            let cheapness = |record: Record| (record.tries + 1.0) / (record.steps + 100.0);
            self.wheel =
                wheel(std::array::from_fn(|i| (yields[i] / best + tuning::LEAST_SHARE) * cheapness(self.records[i])));
        }
        for record in &mut self.records {
            let fade = |sum: f64| tuning::MEMORY * sum;
            *record = Record { gain: fade(record.gain), steps: fade(record.steps), tries: fade(record.tries) };
        }
    }
}

fn rank<const RULES: u8>(timing: &Timing<RULES>) -> [i64; 3] {
    [timing.tally.missed, timing.tally.overrun, timing.tally.penalty]
}

/// Each kind of move at least once, and otherwise by its odds.
fn wheel(odds: [f64; MOVES.len()]) -> [u8; 256] {
    let mut wheel = [0; 256];
    let spare = (wheel.len() - MOVES.len()) as f64 / odds.iter().sum::<f64>();
    let (mut filled, mut share) = (0, 0.0);
    for (kind, odds) in (0..).zip(odds) {
        share += 1.0 + odds * spare;
        let until = (share.round() as usize).min(wheel.len());
        wheel[filled..until].fill(kind);
        filled = until;
    }
    wheel
}
