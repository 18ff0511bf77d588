//! The learned policy, which builds a schedule in one pass.
//!
//! Time runs. Whenever a machine is free, a network scores a short list of the operations that it could take, and it
//! takes the best or stays idle. The list engine's builder books each choice, so every rule of the shop holds whatever
//! the network says.

mod dates;
mod features;
mod floor;
mod network;
mod offer;
mod survey;

use std::sync::Arc;

use fastrand::Rng;

pub use dates::Wish;
pub use features::{FEATURES, Features};
pub use network::{HIDDEN, Network, WEIGHTS};

use crate::parallel;
use crate::search::Plan;
use crate::search::list::{Builder, Pick};
use crate::shop::{Shop, Time};
use crate::timetable::Timetable;
use floor::Floor;
use offer::Offer;
use survey::Survey;

/// When no machine can go on, so many operations of each queue are looked at for one that has its material.
const LAST_RESORTS: usize = 8;

/// One schedule to build.
#[derive(Clone, Copy, Debug)]
pub struct Pass<'a> {
    /// What scores the candidates.
    pub network: Network<'a>,
    /// What it is built for.
    pub wish: Wish,
    /// At 0 the best score is taken, and at 1 choices are drawn by the softmax of the scores.
    pub temperature: f32,
    /// Seeds those draws.
    pub seed: u64,
}

/// The decisions of a pass, to learn from.
#[derive(Clone, Debug, Default)]
pub struct Record {
    /// The candidates of all decisions.
    pub rows: Vec<Features>,
    /// For each decision: its candidates, whether it could stay idle, and the one it took or -1.
    pub decisions: Vec<[i64; 3]>,
}

/// Builds schedules for one shop.
#[derive(Debug)]
pub struct Dispatcher {
    shop: Arc<Shop>,
    survey: Survey,
}

impl Dispatcher {
    /// Looks the shop over.
    pub fn new(shop: Arc<Shop>) -> Self {
        Self { survey: Survey::of(&shop), shop }
    }

    /// The makespan that a wish aims at.
    pub fn cap(&self, wish: Wish) -> Time {
        wish.cap(&self.shop, &self.survey)
    }

    /// A makespan and a penalty that suit the shop as units: about the shortest, and all jobs off by that.
    pub fn units(&self) -> (f64, f64) {
        (self.survey.length, self.survey.length * self.survey.weight * self.shop.jobs.len() as f64)
    }

    /// Builds a plan for each pass, and answers with what `then` makes of it. A pass that is `halted` has no answer.
    pub fn plans<R: Send>(
        &self,
        passes: Vec<Pass>,
        threads: usize,
        halted: &(dyn Fn() -> bool + Sync),
        then: impl Fn(Pass, Plan) -> R + Sync,
    ) -> Vec<R> {
        let blank = Builder::new(&self.shop);
        let plan = |pass| Some(then(pass, Plan::of_timetable(&self.shop, self.build(&blank, pass, None, halted)?)));
        parallel::map(passes, threads, plan).into_iter().flatten().collect()
    }

    /// The decisions that a pass makes.
    pub fn record(&self, pass: Pass) -> Record {
        let mut record = Record::default();
        self.build(&Builder::new(&self.shop), pass, Some(&mut record), &|| false);
        record
    }

    fn build(
        &self,
        blank: &Builder,
        pass: Pass,
        mut record: Option<&mut Record>,
        halted: &dyn Fn() -> bool,
    ) -> Option<Timetable> {
        let mut floor = Floor::new(blank, &self.survey, pass.wish);
        let (mut offer, mut rows, mut rng) = (Offer::default(), Vec::new(), Rng::with_seed(pass.seed));
        // The fullest machine is looked for less often where there are many.
        let (stride, mut decided, mut fullest) = (1 + floor.lanes.len() / 16, 0, 0.0);
        loop {
            while let Some((m, now)) = floor.next() {
                if halted() {
                    return None;
                }
                floor.offer(m, now, &mut offer);
                let mut chosen = (!offer.may_pass).then_some(0);
                if offer.candidates.len() + usize::from(offer.may_pass) > 1 {
                    if decided % stride == 0 {
                        fullest = floor.fullest(now);
                    }
                    decided += 1;
                    floor.describe(m, now, fullest, &offer, &mut rows);
                    chosen = choose(&pass, &rows, offer.may_pass, &mut rng);
                    if let Some(record) = &mut record {
                        record.rows.extend(&rows);
                        let taken = chosen.map_or(-1, |index| index as i64);
                        record.decisions.push([rows.len() as i64, offer.may_pass.into(), taken]);
                    }
                }
                if let Some(waiting) = chosen.map(|index| offer.candidates[index].waiting) {
                    floor.take(waiting.operation as usize, floor.pick(&waiting, now));
                    floor.wake(m, now);
                } else {
                    floor.lanes[m].passes += 1;
                    floor.wake(m, offer.again);
                }
            }
            // All machines sleep. What is left is short of material, or may not follow what they did last.
            let left = floor.lanes.iter().flat_map(|lane| lane.queue.iter().rev().take(LAST_RESORTS));
            let Some(o) = left.min_by_key(|w| (!floor.built.has_stock_for(w.operation as usize), w.key)) else {
                return Some(floor.built.timetable());
            };
            floor.take(o.operation as usize, Pick::default());
        }
    }
}

/// The candidate with the best score, or none if staying idle is allowed and better.
fn choose(pass: &Pass, rows: &[Features], may_pass: bool, rng: &mut Rng) -> Option<usize> {
    let mut noise = || if pass.temperature > 0.0 { -pass.temperature * (-rng.f32().max(1e-9).ln()).ln() } else { 0.0 };
    let mut best = if may_pass { (noise(), None) } else { (f32::NEG_INFINITY, Some(0)) };
    for (index, row) in rows.iter().enumerate() {
        let score = pass.network.score(row) + noise();
        if score > best.0 {
            best = (score, Some(index));
        }
    }
    best.1
}
