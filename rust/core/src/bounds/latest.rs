//! How late each operation could start and end, if no job had to share a machine or a resource.

use super::alone::Alone;
use crate::rules::order;
use crate::shop::{Edge, NEVER, Relation, Shop, Time};

/// What limits the times, beside an end for all work.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Reach {
    /// The later steps of the operation's own job, in clock time.
    OwnJob,
    /// Other jobs that wait for it too.
    Clock,
    /// The breaks too.
    Calendars,
    /// Deadlines and pins too.
    Deadlines,
}

/// By operation; [`NEVER`] where nothing limits it.
pub struct Latest {
    pub start: Vec<Time>,
    pub end: Vec<Time>,
}

impl Latest {
    /// The times that let all work end by `limit`.
    pub fn of(alone: &Alone, limit: Time, reach: Reach) -> Self {
        let shop = alone.shop;
        let size = shop.operations.len();
        let mut latest = Self { start: vec![NEVER; size], end: vec![NEVER; size] };
        for o in shop.network().order.iter().rev().map(|&o| o as usize).filter(|&o| alone.is_ahead(o)) {
            let (operation, choices) = (&shop.operations[o], 0..shop.operations[o].choices.len());
            let led = -alone.over_edges(o, shop.network().after(o), |edge| -latest.through(shop, o, edge, reach));
            let mut end = limit.min(led);
            let pin = operation.pin.filter(|_| reach == Reach::Deadlines);
            if reach == Reach::Deadlines {
                end = end.min(shop.job(o).deadline).min(shop.extras(o).deadline);
                end = pin.and_then(|pin| pinned_end(alone, o, pin)).map_or(end, |pinned| pinned.min(end));
            }
            let start = match reach {
                _ if end == NEVER => None,
                Reach::OwnJob | Reach::Clock => operation.choices.iter().map(|choice| end - choice.time).max(),
                _ => choices.map(|choice| alone.work(o, choice).latest(end).start).max(),
            };
            (latest.start[o], latest.end[o]) = (start.unwrap_or(NEVER).min(pin.unwrap_or(NEVER)), end);
        }
        latest
    }

    /// How late an operation may end, as far as one edge from it goes.
    fn through(&self, shop: &Shop, o: usize, edge: &Edge, reach: Reach) -> Time {
        let next = edge.other as usize;
        let less = |time: Time, by: Time| if time == NEVER { NEVER } else { time - by };
        if edge.relation == Relation::Link {
            return if reach == Reach::OwnJob { NEVER } else { less(self.start[next], edge.lag) };
        }
        let (from, to) = (&shop.operations[o].choices, &shop.operations[next].choices);
        let journeys = from.iter().flat_map(|a| to.iter().map(|b| shop.transport(a.machine, b.machine)));
        let journey = if shop.plant.transport.is_empty() { None } else { journeys.filter(|&time| time < NEVER).min() };
        let delay = edge.lag + journey.unwrap_or(0);
        match shop.extras(o).lots {
            1 => less(self.start[next], delay),
            lots => {
                let times = to.iter().enumerate().map(|(c, choice)| choice.time - shop.extras(next).setup(c));
                less(self.end[next], delay + order::share(shop, times.min().unwrap_or(0), lots))
            }
        }
    }
}

/// The latest end of an operation that starts at its pin; none if a batch or a choice of calendars may prolong it.
fn pinned_end(alone: &Alone, o: usize, pin: Time) -> Option<Time> {
    let (shop, choices) = (alone.shop, &alone.shop.operations[o].choices);
    let batched = choices.iter().any(|c| shop.machines.get(c.machine as usize).is_some_and(|m| m.batch > 0));
    if batched || shop.extras(o).needs.iter().any(|need| alone.unlike(need).len() > 1) {
        return None;
    }
    (0..choices.len()).map(|choice| alone.work(o, choice).earliest(pin).end).max()
}
