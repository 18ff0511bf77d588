//! The decoder for a whole plant. It knows no rule itself: it asks [`crate::rules`], and the audit scores it.

mod floor;
mod sequence;

use super::{Refusal, sort};
use crate::rules::bookings::Bookings;
use crate::rules::order;
use crate::shop::{Shop, Time};
use crate::timetable::Timetable;
use floor::Floor;

/// How often a train is started later for the sake of its longest lags.
const ROUNDS: usize = 16;

/// What all schedules of a shop have in common.
pub struct Decoder<'a> {
    shop: &'a Shop,
    /// The numbers of the operations, in order.
    operations: Vec<u32>,
    /// For each operation, the later steps that are tied to its machine or resources.
    tied: Vec<Vec<u32>>,
}

impl<'a> Decoder<'a> {
    pub fn new(shop: &'a Shop) -> Self {
        let operations: Vec<_> = (0..shop.operations.len() as u32).collect();
        let mut tied = vec![Vec::new(); operations.len()];
        for &o in &operations {
            let extras = shop.extras(o as usize);
            for step in extras.needs.iter().filter_map(|need| need.same_as).chain(extras.same_machine_as) {
                if tied[step as usize].last() != Some(&o) {
                    tied[step as usize].push(o);
                }
            }
        }
        Self { shop, operations, tied }
    }

    /// The schedule in which each train is placed as early as it can be, and its longest lags allow.
    pub fn decode(&self, keys: &[f64]) -> Result<Timetable, Refusal> {
        let by_key = sort::one(keys, &self.operations).ok_or(Refusal::NotFinite)?;
        let sequence = sequence::of(self.shop, by_key.as_flattened());
        let mut floor = Floor::new(self.shop, &self.tied);
        let mut delays = vec![0; keys.len()];
        for train in sequence.trains() {
            for round in 0..=ROUNDS {
                for o in train.iter().map(|&o| o as usize) {
                    floor.place(o, if round < ROUNDS { delays[o] } else { 0 }).ok_or(Refusal::Unstaffed(o))?;
                }
                if round == ROUNDS || !self.delay_for_longest_lags(&floor.bookings, train, &mut delays) {
                    break;
                }
                train.iter().for_each(|_| floor.take_back());
            }
        }
        Timetable::of(self.shop, floor.order, &floor.bookings).map_err(Refusal::Faulty)
    }

    /// Delays each step that ends too long before one that follows it, and says whether there is any.
    fn delay_for_longest_lags(&self, bookings: &Bookings, train: &[u32], delays: &mut [Time]) -> bool {
        let (shop, mut any) = (self.shop, false);
        for o in train.iter().rev().map(|&o| o as usize) {
            let start = delays[o].max(bookings.at[o].span.start);
            for (edge, before) in order::steps(bookings, shop.network().before(o)) {
                let (earlier, extras) = (edge.other as usize, shop.extras(edge.other as usize));
                let over = start - before.span.end - extras.max_lag;
                if over > 0 && extras.fixed.is_none() {
                    delays[earlier] = delays[earlier].max(before.span.start + over);
                    any = true;
                }
            }
        }
        any
    }
}
