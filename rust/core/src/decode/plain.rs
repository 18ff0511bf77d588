//! The simulator for shops without calendars, changeovers, lags, assemblies or pins. It has no branch on
//! the data: a time and its machine share one word, so that the least word names the machine too.
//!
//! The words are whole numbers held in floats, for which the processor has a minimum and a maximum. With integers
//! the compiler makes branches of these, which are guessed wrong half of the time.

use super::LANES;
use crate::shop::{Choice, Shop, Time};
use crate::timetable::Score;

const MACHINE_BITS: u32 = 16;

/// Stands for time 0. From here to twice this, a float's low bits are the whole number that was added.
const ORIGIN: f64 = (1_u64 << 52) as f64;

/// One way to do an operation.
#[derive(Clone, Copy)]
struct Way {
    /// Its time and machine.
    word: f64,
    machine: u32,
}

/// Where a job stands in one lane.
#[derive(Clone, Copy)]
struct Progress {
    /// When its last operation ends.
    ready: f64,
    /// The index of its next.
    next: usize,
}

pub struct Plain<'a> {
    shop: &'a Shop,
    /// For each operation `width` ways. A shorter list repeats its last.
    ways: Vec<Way>,
    width: usize,
}

impl<'a> Plain<'a> {
    /// `None` if the shop has other rules, or if a few operations have far more machines than the rest.
    pub fn of(shop: &'a Shop) -> Option<Self> {
        let widths = || shop.operations.iter().map(|o| o.choices.len());
        let width = widths().max()?;
        let suits = !(shop.has_calendars() || shop.has_setups() || shop.has_assemblies())
            && shop.operations.iter().all(|o| o.lag == 0 && o.pin.is_none())
            && shop.machines.len() <= 1 << MACHINE_BITS
            && shop.horizon < ORIGIN as Time >> MACHINE_BITS
            && width * shop.operations.len() <= 4 * widths().sum::<usize>();
        let way =
            |c: &Choice| Way { word: (c.time << MACHINE_BITS | Time::from(c.machine)) as f64, machine: c.machine };
        let padded = |choices: &'a [Choice]| (0..width).map(move |c| way(&choices[c.min(choices.len() - 1)]));
        suits.then(|| Self { shop, ways: shop.operations.iter().flat_map(|o| padded(&o.choices)).collect(), width })
    }

    /// The score of each lane's sequence of jobs.
    pub fn run(&self, sequences: &[[u32; LANES]]) -> [Score; LANES] {
        let opening = |job: &crate::Job| Progress {
            ready: ORIGIN + (job.release << MACHINE_BITS) as f64,
            next: job.operations.start,
        };
        let mut jobs: Vec<_> = self.shop.jobs.iter().map(|job| [opening(job); LANES]).collect();
        let free = &mut vec![[ORIGIN; LANES]; self.shop.machines.len()];
        // A constant width unrolls the loop over the machines.
        match self.width {
            1 => unrolled::<1>(sequences, &self.ways, &mut jobs, free),
            2 => unrolled::<2>(sequences, &self.ways, &mut jobs, free),
            3 => unrolled::<3>(sequences, &self.ways, &mut jobs, free),
            4 => unrolled::<4>(sequences, &self.ways, &mut jobs, free),
            width => place(sequences, |o| &self.ways[o * width..][..width], &mut jobs, free),
        }
        let end = |job: &Progress| ((job.ready.to_bits() - ORIGIN.to_bits()) >> MACHINE_BITS) as Time;
        std::array::from_fn(|lane| Score::of(self.shop, |j| end(&jobs[j][lane]), 0))
    }
}

#[inline(never)]
fn unrolled<const WIDTH: usize>(
    turns: &[[u32; LANES]],
    ways: &[Way],
    jobs: &mut [[Progress; LANES]],
    free: &mut [[f64; LANES]],
) {
    let rows = ways.as_chunks::<WIDTH>().0;
    place(turns, |o| &rows[o], jobs, free);
}

/// Puts each job's next operation on the machine on which it ends first.
#[inline(always)]
fn place<'w>(
    turns: &[[u32; LANES]],
    ways_of: impl Fn(usize) -> &'w [Way],
    jobs: &mut [[Progress; LANES]],
    free: &mut [[f64; LANES]],
) {
    for turn in turns {
        // All lanes read before any writes: a read must otherwise wait to learn where the last write went.
        let mut best = [f64::INFINITY; LANES];
        for lane in 0..LANES {
            let Progress { ready, next } = jobs[turn[lane] as usize][lane];
            let mut least = f64::INFINITY;
            for way in ways_of(next) {
                let vacant = free[way.machine as usize][lane];
                let end = if vacant > ready { vacant } else { ready } + way.word;
                least = if end < least { end } else { least };
            }
            best[lane] = least;
        }
        for lane in 0..LANES {
            let (word, job) = (best[lane].to_bits(), &mut jobs[turn[lane] as usize][lane]);
            let end = f64::from_bits(word >> MACHINE_BITS << MACHINE_BITS);
            *job = Progress { ready: end, next: job.next + 1 };
            free[usize::from(word as u16)][lane] = end;
        }
    }
}
