//! One machine's sequence with its times and costs, and what a change to it would cost.

use crate::rules::chain;
use crate::shop::{Choice, Machine, NEVER, Shop, Time};

/// What an operation's end costs, gathered from its job.
#[derive(Clone, Copy)]
pub struct Terms {
    pub opening: Time,
    hard: Time,
    due: (Time, Time),
    weights: (i64, i64),
}

impl Terms {
    pub fn of(shop: &Shop, o: usize, windows: bool) -> Self {
        let job = &shop.jobs[shop.job_of[o] as usize];
        let weights = if windows { (job.earliness_weight, job.tardiness_weight) } else { (0, 0) };
        let (opening, hard) = (chain::opening(shop, o), chain::hard_end(shop, o));
        Self { opening, hard, due: (job.due_from, job.due_to), weights }
    }

    /// Whether it matters when the operation runs, and not only how long it takes.
    pub fn is_timed(&self) -> bool {
        self.opening > 0 || self.hard < NEVER || self.weights != (0, 0)
    }

    #[inline]
    fn penalty(&self, end: Time) -> i64 {
        self.weights.0 * (self.due.0 - end).max(0) + self.weights.1 * (end - self.due.1).max(0)
    }
}

/// An operation in a line. The sums run from the line's beginning up to and including it.
#[derive(Clone, Copy, Debug, Default)]
pub struct Item {
    pub o: u32,
    pub family: u32,
    pub time: Time,
    pub end: Time,
    /// The sum of times and changeovers.
    pub work: Time,
    pub penalty: i64,
    pub missed: Time,
    /// The sum of what one tick of delay would add to the penalty.
    pub slope: i64,
}

/// The items `from..to` of a machine's line.
#[derive(Clone, Copy, Debug)]
pub struct Piece {
    pub machine: usize,
    pub from: usize,
    pub to: usize,
}

/// A new line for a machine: its items before `keep`, and then the pieces, which may be empty.
#[derive(Clone, Copy, Debug)]
pub struct Change<const PIECES: usize> {
    pub machine: usize,
    pub keep: usize,
    pub pieces: [Piece; PIECES],
}

/// All lines. Each begins with an item that stands for no operation, so places count from 1.
pub struct Lines<'a> {
    pub shop: &'a Shop,
    pub terms: Vec<Terms>,
    pub items: Vec<Vec<Item>>,
}

impl Lines<'_> {
    #[inline]
    pub fn last(&self, machine: usize) -> &Item {
        let line = &self.items[machine];
        &line[line.len() - 1]
    }

    /// How `o` runs on a machine, if it can.
    #[inline]
    pub fn way(&self, o: u32, machine: usize) -> Option<Choice> {
        let choices = &self.shop.operations[o as usize].choices;
        let on = |way: &&Choice| way.machine as usize == machine;
        choices.get(machine).filter(on).or_else(|| choices.iter().find(on)).copied()
    }

    /// The time that a machine loses before work of a family: after other work, or else at its beginning.
    #[inline]
    pub fn changeover(machine: &Machine, after: Option<u32>, family: u32) -> Time {
        after.map_or_else(|| machine.ready_first(family), |from| machine.setup(from, family))
    }

    /// The work of the changed line, and with `BOUND` a penalty for it. None if a guest cannot run there.
    ///
    /// If neither the old nor the new line has idle time, the true penalty is no less: a job's cost is convex
    /// in its end, so that of a piece that moves as a whole lies above its tangent.
    #[inline(always)]
    pub fn estimate<const BOUND: bool, const PIECES: usize>(&self, change: &Change<PIECES>) -> Option<(Time, i64)> {
        let (machine, kept) = (&self.shop.machines[change.machine], &self.items[change.machine][change.keep - 1]);
        let (mut work, mut penalty, mut family) = (kept.work, kept.penalty, (change.keep > 1).then_some(kept.family));
        for piece in change.pieces.iter().filter(|piece| piece.from < piece.to) {
            let line = &self.items[piece.machine];
            if piece.machine == change.machine {
                let (before, first, last) = (&line[piece.from - 1], &line[piece.from], &line[piece.to - 1]);
                let shift = work + Self::changeover(machine, family, first.family) + first.time - first.work;
                if BOUND {
                    penalty += (last.penalty - before.penalty + shift * (last.slope - before.slope)).max(0);
                }
                (work, family) = (last.work + shift, Some(last.family));
                continue;
            }
            for item in &line[piece.from..piece.to] {
                let way = self.way(item.o, change.machine)?;
                work += Self::changeover(machine, family.replace(way.family), way.family) + way.time;
                if BOUND {
                    penalty += self.terms[item.o as usize].penalty(work);
                }
            }
        }
        Some((work, penalty))
    }

    /// Whether the penalty would exceed `limit` in a line without idle time, and how many items it took to tell.
    /// It raises the `bound` of [`Self::estimate`] item by item, which is far quicker than building the line.
    #[inline]
    pub fn exceeds<const PIECES: usize>(&self, change: &Change<PIECES>, mut bound: i64, limit: i64) -> (bool, u64) {
        let (machine, line) = (&self.shop.machines[change.machine], &self.items[change.machine]);
        let (mut work, mut family) =
            (line[change.keep - 1].work, (change.keep > 1).then_some(line[change.keep - 1].family));
        let (mut shifts, mut steps) = ([0; PIECES], 0);
        for (piece, shift) in change.pieces.iter().zip(&mut shifts).filter(|(piece, _)| piece.from < piece.to) {
            if piece.machine != change.machine {
                return (false, 0);
            }
            let (first, last) = (&line[piece.from], &line[piece.to - 1]);
            *shift = work + Self::changeover(machine, family, first.family) + first.time - first.work;
            (work, family) = (last.work + *shift, Some(last.family));
        }
        for (piece, shift) in change.pieces.iter().zip(shifts).filter(|(_, shift)| *shift != 0) {
            let (mut exact, last) = (0, &line[piece.to - 1]);
            let tangent = |from: &Item| (last.penalty - from.penalty + shift * (last.slope - from.slope)).max(0);
            bound -= tangent(&line[piece.from - 1]);
            for item in &line[piece.from..piece.to] {
                (exact, steps) = (exact + self.terms[item.o as usize].penalty(item.end + shift), steps + 1);
                if bound + exact + tangent(item) > limit {
                    return (true, steps);
                }
            }
            bound += exact;
        }
        (false, steps)
    }

    /// Writes the changed line from `keep` on into `out`, and returns its last item.
    /// None as soon as its penalty exceeds `limit`.
    #[inline]
    pub fn build<const PIECES: usize>(&self, change: &Change<PIECES>, limit: i64, out: &mut Vec<Item>) -> Option<Item> {
        let mut last = self.items[change.machine][change.keep - 1];
        out.clear();
        for piece in &change.pieces {
            for item in &self.items[piece.machine][piece.from..piece.to] {
                let own = Choice { machine: change.machine as u32, family: item.family, time: item.time };
                let way = if piece.machine == change.machine { own } else { self.way(item.o, change.machine)? };
                last = self.next(&last, change.keep == 1 && out.is_empty(), item.o, way);
                if last.penalty > limit {
                    return None;
                }
                out.push(last);
            }
        }
        Some(last)
    }

    /// The item for `o` behind `last`, as early as it can run.
    #[inline(always)]
    pub fn next(&self, last: &Item, opens: bool, o: u32, way: Choice) -> Item {
        let (machine, terms) = (&self.shop.machines[way.machine as usize], &self.terms[o as usize]);
        let lost = Self::changeover(machine, (!opens).then_some(last.family), way.family);
        let end = if machine.calendar.is_empty() {
            terms.opening.max(last.end + lost) + way.time
        } else {
            let free = if opens { lost } else { machine.ready_after(last.family, last.end, way.family) };
            chain::run_from(self.shop, o as usize, way, free.max(terms.opening)).1
        };
        let slope = i64::from(end > terms.due.1) * terms.weights.1 - i64::from(end < terms.due.0) * terms.weights.0;
        Item {
            o,
            family: way.family,
            time: way.time,
            end,
            work: last.work + lost + way.time,
            penalty: last.penalty + terms.penalty(end),
            missed: last.missed + (end - terms.hard).max(0),
            slope: last.slope + slope,
        }
    }
}
