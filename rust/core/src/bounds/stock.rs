//! How soon there can be enough of a material.

use super::alone::Alone;
use super::latest::Latest;
use super::load::pieces;
use crate::shop::{NEVER, Time};

/// All that can have come of one material by each time, less what facts have taken.
pub struct Arrivals(Vec<(Time, i64)>);

impl Arrivals {
    /// By material. Whatever may be made counts, as soon as it can be.
    pub fn of(alone: &Alone) -> Vec<Self> {
        let (shop, materials) = (alone.shop, &alone.shop.plant.materials);
        let mut lists: Vec<_> = materials.iter().map(|m| [&[(-NEVER, m.stock)], &m.deliveries[..]].concat()).collect();
        for o in (0..shop.operations.len()).filter(|&o| alone.open[o]) {
            let extras = shop.extras(o);
            extras.makes.iter().for_each(|&(m, amount)| lists[m as usize].push((alone.at[o].end, amount)));
            if extras.fixed.as_ref().is_some_and(|fact| fact.start <= shop.terms.now) {
                extras.takes.iter().for_each(|&(m, amount)| lists[m as usize][0].1 -= amount);
            }
        }
        let sum_up = |mut list: Vec<(Time, i64)>| {
            list.sort_unstable();
            (1..list.len()).for_each(|k| list[k].1 += list[k - 1].1);
            Self(list)
        };
        lists.into_iter().map(sum_up).collect()
    }

    /// When so much can have come; [`NEVER`] if it cannot.
    pub fn when(&self, amount: i64) -> Time {
        self.0.get(self.0.partition_point(|step| step.1 < amount)).map_or(NEVER, |step| step.0)
    }

    /// How much can have come by a time.
    pub fn by(&self, t: Time) -> i64 {
        self.0[self.0.partition_point(|step| step.0 <= t).max(1) - 1].1
    }
}

/// The takes of one material that are needed longest before enough can be there.
pub struct Shortage {
    pub material: usize,
    /// Those that take it.
    pub operations: Vec<usize>,
    /// When the last of them has to start.
    pub by: Time,
    pub amount: i64,
    /// When there can be so much.
    pub arrives: Time,
}

/// For each material that is taken, its tightest moment. That is a shortage only if it `arrives` after `by`.
pub fn shortages(alone: &Alone, latest: &Latest) -> Vec<Shortage> {
    let mut takes = vec![Vec::new(); alone.arrivals.len()];
    for o in (0..alone.at.len()).filter(|&o| !alone.arrivals.is_empty() && alone.is_ahead(o)) {
        alone.shop.extras(o).takes.iter().for_each(|&(m, amount)| takes[m as usize].push((o, amount.into())));
    }
    let tightest = |(material, takes): (usize, &Vec<_>)| {
        let (mut pieces, mut amount) = (pieces(alone, takes, &latest.start), 0);
        pieces.sort_by_key(|piece| piece.to);
        let moments = pieces.chunk_by(|a, b| a.to == b.to).map(|together| {
            amount += together.iter().map(|piece| piece.work as i64).sum::<i64>();
            (together[0].to, amount, alone.arrivals[material].when(amount))
        });
        // What never comes is the worst, and then the whole amount is the one to tell.
        let lateness = |&(by, _, arrives): &(Time, i64, Time)| if arrives == NEVER { 2 * NEVER } else { arrives - by };
        let (by, amount, arrives) = moments.max_by_key(lateness)?;
        let operations = pieces.iter().take_while(|piece| piece.to <= by).map(|piece| piece.operation).collect();
        Some(Shortage { material, operations, by, amount, arrives })
    };
    takes.iter().enumerate().filter_map(tightest).collect()
}
