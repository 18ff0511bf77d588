//! What a free machine chooses among: a short list from its queue, and perhaps staying idle.

use smallvec::SmallVec;

use super::floor::{Floor, Waiting};
use super::survey::lane;
use crate::shop::{NEVER, Time};

/// How many operations of a queue are looked at, from the most pressing on.
pub const REACH: usize = 96;

/// The short list takes so many that are at home, that are at home elsewhere, that would end their job early, and that
/// are still on their way. The best by each of a few other measures join them.
const PLACES: [usize; 4] = [4, 2, 2, 2];

/// A machine that has stayed idle so often in a row sleeps until more work comes.
const PASSES: u32 = 8;

/// The room that is kept in hand when the end of a job is put off, in typical operations.
const MARGIN: Time = 3;

/// An operation on the short list.
#[derive(Clone, Copy, Debug)]
pub struct Candidate {
    pub waiting: Waiting,
    /// When it would run.
    pub start: Time,
    pub end: Time,
    /// The changeover before it.
    pub changeover: Time,
    /// When it would end on the best of its other machines.
    pub elsewhere: Time,
}

/// One decision.
#[derive(Debug, Default)]
pub struct Offer {
    pub candidates: SmallVec<[Candidate; 16]>,
    /// Whether the machine may stay idle: each operation that is here has a reason to wait or another place to go.
    pub may_pass: bool,
    /// When it decides again if it does.
    pub again: Time,
}

impl Floor<'_> {
    /// What lane `m` can do at `now`.
    pub fn offer(&mut self, m: usize, now: Time, offer: &mut Offer) {
        let (shop, survey, own) = (self.shop, self.survey, &self.lanes[m]);
        let (unit, families) = (survey.unit as Time, shop.machines.get(m).is_some_and(|own| own.families > 0));
        let (mut listed, mut places) = (SmallVec::<[Waiting; 16]>::new(), PLACES);
        let mut others: [(f64, Option<&Waiting>); 4] = [(f64::INFINITY, None); 4];
        let (mut arrival, mut release, mut present, mut starved) = (NEVER, NEVER, false, false);
        // It looks beyond its reach only while it has found nothing to do.
        for (seen, waiting) in own.queue.iter().rev().enumerate() {
            let o = waiting.operation as usize;
            if seen >= REACH && present {
                break;
            }
            if !self.is_sound(m, waiting) {
                starved = true;
                if seen >= 4 * REACH {
                    break;
                }
                continue;
            }
            // Nothing is gained by ending a job early while its machine has room to spare.
            let shown = if self.dates[o].hold > now {
                (self.safe_until(o) as Time - MARGIN * unit).min(self.dates[o].hold)
            } else {
                now
            };
            if shown > now {
                arrival = arrival.min(shown.max(waiting.ready));
                continue;
            }
            let kind = match () {
                () if waiting.ready > now => 3,
                () if self.dates[o].hold > now => 2,
                () => usize::from(waiting.choice != self.home[o]),
            };
            present |= kind < 3;
            arrival = arrival.min(if kind == 3 { waiting.ready } else { NEVER });
            release = release.min(if kind == 2 { self.dates[o].hold } else { NEVER });
            if places[kind] > 0 && waiting.ready < now + 2 * unit {
                places[kind] -= 1;
                listed.push(*waiting);
            } else if kind < 2 {
                let (step, way) = (&survey.steps[o], shop.operations[o].choices[waiting.choice as usize]);
                let (time, changeover) =
                    (way.time as f64, if families { shop.machines[m].setup(own.family, way.family) } else { 0 });
                let measures = [
                    -step.tail,
                    time / (self.dates[o].late + 0.01),
                    changeover as f64 + time - step.time,
                    time + step.approach - step.demand,
                ];
                for (best, measure) in others.iter_mut().zip(measures).filter(|(best, measure)| *measure < best.0) {
                    *best = (measure, Some(waiting));
                }
            }
        }
        for waiting in others.iter().filter_map(|best| best.1) {
            if listed.iter().all(|known| known.operation != waiting.operation) {
                listed.push(*waiting);
            }
        }
        // The longer it has been idle, or the further off the next window is, the less often it asks.
        let pause = (unit / 2).max(1).max(if release < NEVER { (release - now) / 3 } else { (now - own.free) / 2 });
        let awake = present && (release < NEVER || own.passes < PASSES) && now + pause < shop.horizon;
        offer.again = arrival.min(release).min(if awake { now + pause } else { NEVER });
        self.lanes[m].starved = starved;
        offer.candidates.clear();
        if present {
            offer.candidates.extend(listed.into_iter().map(|waiting| self.candidate(m, now, waiting)));
        }
        // What arrives only after other work could have ended is not waited for.
        let here = offer.candidates.iter().filter(|c| c.waiting.ready <= now);
        let first_end = here.map(|c| c.end).min().unwrap_or(NEVER);
        offer.candidates.retain(|c| c.waiting.ready <= now || c.waiting.ready < first_end);
        offer.may_pass = offer.candidates.iter().all(|c| {
            let (o, ready) = (c.waiting.operation as usize, c.waiting.ready);
            (ready > now || self.dates[o].hold > now || c.waiting.choice != self.home[o])
                || (c.elsewhere < c.end && now < ready + 2 * unit && awake)
        });
    }

    fn candidate(&mut self, m: usize, now: Time, waiting: Waiting) -> Candidate {
        let (shop, o) = (self.shop, waiting.operation as usize);
        let (operation, ready) = (&shop.operations[o], waiting.ready.max(now));
        let timed = |way: &crate::Choice| {
            let own = &self.lanes[lane(shop, way)];
            let Some(machine) = shop.machines.get(way.machine as usize) else { return (ready, ready + way.time, 0) };
            let changeover = machine.setup(own.family, way.family);
            let from = ready.max(machine.calendar.advance(own.free, changeover));
            let (start, end) = machine.calendar.earliest(from, way.time, operation.pausable);
            (start, end, changeover)
        };
        let others = operation.choices.iter().filter(|way| lane(shop, way) != m);
        let elsewhere = others.map(|way| timed(way).1).min().unwrap_or(NEVER);
        let (start, end, changeover) = timed(&operation.choices[waiting.choice as usize]);
        let mut candidate = Candidate { waiting, start, end, changeover, elsewhere };
        if !operation.extras().needs.is_empty() || !operation.extras().takes.is_empty() {
            self.recipe.picks[o] = self.pick(&waiting, now);
            if let Some(span) = self.built.preview(o, &self.recipe).filter(|span| span.end > end) {
                // People and material would keep it waiting on another machine too.
                let elsewhere = (elsewhere + span.end - end).min(NEVER);
                candidate = Candidate { start: span.start, end: span.end, elsewhere, ..candidate };
            }
        }
        candidate
    }
}
