//! The work that is confined to a group of machines or resources, held against what they can do.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::alone::Alone;
use super::latest::Latest;
use super::supply::{Energy, Supply};
use crate::shop::{NEVER, Time};

/// What a group is made of, and how its work is counted.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    /// Machines, whose ticks count alike.
    Machines,
    /// Resources, whose ticks count by the amount held.
    Resources,
    /// Either, counted in a way that makes a good bound but no sense to a planner.
    Weighted,
}

/// A group with the operations that cannot do without it.
pub struct Load<'a> {
    pub kind: Kind,
    /// The machines or resources.
    pub members: Vec<u32>,
    pub supply: Supply<'a>,
    /// The least work of each operation, by rising index.
    pub works: Vec<(usize, Energy)>,
    /// What changeovers and half-empty batches add to all of it together.
    pub surplus: Energy,
    /// The work in a tick of one machine.
    pub tick: Energy,
}

/// Work that lies between two times.
#[derive(Clone, Copy)]
pub struct Piece {
    /// Its operation, or one of them.
    pub operation: usize,
    pub from: Time,
    pub to: Time,
    pub work: Energy,
}

/// Work that a group cannot have done in time.
pub struct Excess {
    /// When it is due.
    pub to: Time,
    /// By how much it is late at least.
    pub lateness: Time,
}

/// Amounts by operation as pieces. A job with a choice of routes is one piece, of what its lightest route has.
pub fn pieces(alone: &Alone, works: &[(usize, Energy)], to: &[Time]) -> Vec<Piece> {
    let shop = alone.shop;
    let piece = |&(o, work): &(usize, Energy)| Piece { operation: o, from: alone.at[o].start, to: to[o], work };
    let mut pieces = Vec::with_capacity(works.len());
    for own in works.chunk_by(|a, b| shop.job_of[a.0] == shop.job_of[b.0]) {
        if alone.is_certain(own[0].0) {
            pieces.extend(own.iter().map(piece));
            continue;
        }
        let routes = alone.routes(shop.job(own[0].0));
        let sums = routes.map(|(_, steps)| own.iter().filter(|w| steps.contains(&w.0)).map(|w| w.1).sum());
        let work = sums.min().unwrap_or(0);
        let widest = |a: Piece, b: Piece| Piece { from: a.from.min(b.from), to: a.to.max(b.to), ..a };
        pieces.extend(own.iter().map(piece).reduce(widest).map(|whole| Piece { work, ..whole }));
    }
    pieces.retain(|piece| piece.work > 0);
    pieces
}

impl Load<'_> {
    /// How late its work ends at least, taken as a whole.
    pub fn rough(&self, alone: &Alone, latest: &Latest) -> Time {
        let work =
            pieces(alone, &self.works, &latest.end).iter().map(|piece| piece.work).sum::<Energy>() + self.surplus;
        if work == 0 {
            return -NEVER;
        }
        let operations = || self.works.iter().map(|&(o, _)| o);
        let mut heads: Vec<_> = operations().map(|o| alone.at[o].start).collect();
        let mut tails: Vec<_> = operations().map(|o| -latest.end[o]).collect();
        let most = if self.kind == Kind::Machines { self.members.len() } else { 1 };
        for times in [&mut heads, &mut tails] {
            if times.len() > most {
                times.select_nth_unstable(most);
                times.truncate(most);
            }
            times.sort_unstable();
        }
        let fluid = self.supply.reaches(self.supply.by(heads[0]) + work, heads[0]) + tails[0];
        if self.kind != Kind::Machines {
            return fluid;
        }
        // Each machine that is used waits for a first operation, and is followed by what comes after a last one.
        let mut total = (work + self.tick - 1) / self.tick;
        let spans = (1..).zip(heads.into_iter().zip(tails)).map(|(used, (head, tail))| {
            total += Energy::from(head + tail);
            (total + used - 1).div_euclid(used)
        });
        fluid.max(spans.min().unwrap_or(0) as Time)
    }

    /// The work that is latest, if that is by more than `known`.
    pub fn excess(&self, alone: &Alone, latest: &Latest, known: Time) -> Option<Excess> {
        self.excess_of(pieces(alone, &self.works, &latest.end), known)
    }

    /// As [`Load::excess`], of some pieces. This is Jackson's schedule: whatever is due first goes first, and
    /// interrupts other work at will. Its clock is the work that the group could have done.
    pub fn excess_of(&self, mut pieces: Vec<Piece>, mut known: Time) -> Option<Excess> {
        pieces.retain(|piece| piece.to < NEVER);
        pieces.sort_unstable_by_key(|piece| piece.from);
        let mut ready = pieces.iter().map(|piece| (self.supply.by(piece.from), piece)).peekable();
        let (mut waiting, mut worst) = (BinaryHeap::new(), None);
        while let Some((mut clock, piece)) = ready.next() {
            waiting.push((Reverse(piece.to), piece.work));
            let next = ready.peek().map_or(Energy::MAX, |next| next.0);
            while clock < next
                && let Some((Reverse(to), left)) = waiting.pop()
            {
                clock += left;
                if clock > next {
                    waiting.push((Reverse(to), clock - next));
                } else if self.supply.by(to + known) < clock {
                    known = self.supply.reaches(clock, to + known) - to;
                    worst = Some(Excess { to, lateness: known });
                    if known > NEVER / 2 {
                        return worst;
                    }
                }
            }
        }
        worst
    }
}
