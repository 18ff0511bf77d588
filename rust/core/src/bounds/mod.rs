//! Lower bounds on both objectives. They relax the shop, so they hold for every feasible schedule of it.
//!
//! | Module | What it relaxes the shop to |
//! | --- | --- |
//! | `alone`, `latest` | each job has the plant to itself |
//! | `load`, `groups`, `supply` | a group of machines or a crew, on which work may be split at will |
//! | `changeovers` | each family is entered once, the cheapest way |
//! | `stock` | one material |
//! | `penalty` | each job alone, or the queue at one machine |
//! | [`prices`] | jobs that do not wait for each other, but pay for the time that they take |

pub(crate) mod alone;
pub(crate) mod changeovers;
pub(crate) mod groups;
pub(crate) mod latest;
pub(crate) mod load;
mod penalty;
pub mod prices;
pub(crate) mod stock;
mod supply;

use std::cmp::Reverse;

use alone::Alone;
use latest::{Latest, Reach};
use load::Load;
use penalty::Penalty;

use crate::shop::{NEVER, Shop, Time};

/// Up to so many operations, the breaks after a group's work count too, at the price of a search.
const SEARCHED_SIZE: usize = 1500;

/// The fullest groups that take part in that search.
const SEARCHED_GROUPS: usize = 4;

/// What no feasible schedule can beat.
#[derive(Clone, Debug)]
pub struct Bounds {
    /// No makespan is shorter.
    pub makespan: Time,
    penalty: Penalty,
}

impl Bounds {
    /// Works the bounds out, in about the time of sorting the operations a few times.
    pub fn of(shop: &Shop) -> Self {
        let alone = Alone::of(shop, false);
        let loads = groups::all(&alone);
        Self { makespan: makespan(&alone, &loads), penalty: Penalty::of(&alone, &loads) }
    }

    /// No schedule that ends by `cap` has less penalty.
    pub fn penalty(&self, shop: &Shop, cap: Time) -> i64 {
        self.penalty.by(shop, cap)
    }
}

fn makespan(alone: &Alone, loads: &[Load]) -> Time {
    let shop = alone.shop;
    // Counted back from time 0, a latest end is minus the time that must follow.
    let tails = Latest::of(alone, 0, Reach::Clock);
    let mut bound = shop.jobs.iter().map(|job| alone.job_end(job)).fold(shop.terms.past_makespan, Time::max);
    let possible = |time: Time| if time < NEVER / 2 { time } else { 0 };
    for shortage in stock::shortages(alone, &tails) {
        bound = bound.max(possible(shortage.arrives - shortage.by));
    }
    let mut fullest: Vec<_> = loads.iter().map(|load| (possible(load.rough(alone, &tails)), load)).collect();
    fullest.sort_by_key(|entry| Reverse(entry.0));
    bound = fullest.first().map_or(bound, |first| bound.max(first.0));
    for (_, load) in &fullest {
        bound = load.excess(alone, &tails, bound).map_or(bound, |excess| bound.max(possible(excess.lateness)));
    }
    let breaks = shop.has_calendars() || shop.plant.resources.iter().any(|resource| !resource.calendar.is_empty());
    if !breaks || shop.operations.len() > SEARCHED_SIZE {
        return bound;
    }
    first_not(bound, shop.horizon, |end| {
        let latest = Latest::of(alone, end, Reach::Calendars);
        let mut loads = fullest.iter().take(SEARCHED_GROUPS).map(|entry| entry.1);
        loads.any(|load| load.rough(alone, &latest) > 0 || load.excess(alone, &latest, 0).is_some())
    })
    .unwrap_or(bound)
}

/// The first time from `from` on that is not `too_soon`; none if that is beyond `limit`. A near one is found quickly.
fn first_not(from: Time, limit: Time, too_soon: impl Fn(Time) -> bool) -> Option<Time> {
    let (mut low, mut high, mut step) = (from, from, 1);
    while too_soon(high) {
        if high >= limit {
            return None;
        }
        (low, high, step) = (high + 1, limit.min(high + step), 4 * step);
    }
    while low < high {
        let middle = low + (high - low) / 2;
        if too_soon(middle) { low = middle + 1 } else { high = middle }
    }
    Some(high)
}
