//! A finished schedule, its objectives, and the check that it passes before it leaves the crate.

use crate::rules::audit::audit;
use crate::rules::bookings::Bookings;
use crate::shop::{Shop, Time};

/// The two objectives, and how far the schedule is from feasible.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Score {
    /// The latest end.
    pub makespan: Time,
    /// Weighted earliness and tardiness, and a plant's further costs.
    pub penalty: i64,
    /// The penalty above its limit, plus the weighted time by which deadlines and pins are missed.
    pub violation: i64,
}

impl Score {
    /// For a shop that is no plant: the score of a schedule whose jobs end at `end(job)` and whose pins are late by `missed` in all.
    #[inline]
    pub fn of(shop: &Shop, end: impl Fn(usize) -> Time, mut missed: Time) -> Self {
        let (mut makespan, mut penalty) = (shop.terms.past_makespan, shop.terms.past_penalty);
        for (j, job) in shop.jobs.iter().enumerate() {
            let end = end(j);
            makespan = makespan.max(end);
            penalty += job.penalty(end);
            missed += (end - job.deadline).max(0);
        }
        let violation = (penalty - shop.terms.penalty_limit).max(0) + missed * shop.terms.violation_weight;
        Self { makespan, penalty, violation }
    }
}

/// The machine, start and end of every operation.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Timetable {
    /// The operations that are done, in an order that agrees with each machine's.
    pub order: Vec<u32>,
    /// The machine of each operation, [`NO_MACHINE`](crate::shop::NO_MACHINE) or [`SKIPPED`](crate::shop::SKIPPED).
    pub machine: Vec<u32>,
    /// The start of each operation.
    pub start: Vec<Time>,
    /// The end of each operation.
    pub end: Vec<Time>,
    /// The resource of each need, as [`Network::needs`](crate::shop::Network::needs) lists them.
    pub resources: Vec<u32>,
    /// What it achieves.
    pub score: Score,
}

impl Timetable {
    /// Scores the given times, in a shop that is no plant.
    pub fn new(shop: &Shop, order: Vec<u32>, machine: Vec<u32>, start: Vec<Time>, end: Vec<Time>) -> Self {
        let score = score(shop, &start, &end);
        Self { order, machine, start, end, resources: Vec::new(), score }
    }

    /// Checks and scores the bookings of any shop. `order` is as [`Timetable::order`].
    pub fn of(shop: &Shop, order: Vec<u32>, bookings: &Bookings) -> Result<Self, String> {
        let timetable = Self::claimed(order, bookings, Score::default());
        Ok(Self { score: audit(shop, &timetable)?.score(shop), ..timetable })
    }

    /// The bookings with a score that [`Timetable::verify`] has yet to confirm.
    pub fn claimed(order: Vec<u32>, bookings: &Bookings, score: Score) -> Self {
        Self {
            order,
            machine: bookings.at.iter().map(|booking| booking.machine).collect(),
            start: bookings.at.iter().map(|booking| booking.span.start).collect(),
            end: bookings.at.iter().map(|booking| booking.span.end).collect(),
            resources: bookings.resources.clone(),
            score,
        }
    }

    /// Checks the times against every rule that a [`Score`] cannot express, and the score itself.
    pub fn verify(&self, shop: &Shop) -> Result<(), String> {
        let score = if shop.is_plant() { audit(shop, self)?.score(shop) } else { self.verify_chains(shop)? };
        if self.score == score { Ok(()) } else { Err("its score is wrong".into()) }
    }

    /// The same check for a shop that is no plant, which needs no graph and is several times as fast.
    fn verify_chains(&self, shop: &Shop) -> Result<Score, String> {
        let count = shop.operations.len();
        if [self.order.len(), self.machine.len(), self.start.len(), self.end.len()] != [count; 4] {
            return Err("it belongs to another shop".into());
        }
        let mut seen = vec![false; count];
        let mut last: Vec<Option<(u32, Time)>> = vec![None; shop.machines.len()];
        for o in self.order.iter().map(|&o| o as usize) {
            let require = |holds: bool, fault: &str| if holds { Ok(()) } else { Err(format!("operation {o} {fault}")) };
            require(o < count && !std::mem::replace(&mut seen[o], true), "is unknown or placed twice")?;
            let (operation, job) = (&shop.operations[o], &shop.jobs[shop.job_of[o] as usize]);
            let (start, end) = (self.start[o], self.end[o]);
            let choice =
                shop.choice(o, self.machine[o]).ok_or_else(|| format!("operation {o} is on a wrong machine"))?;
            let machine = &shop.machines[choice.machine as usize];
            let ready = if o == job.operations.start {
                job.after.iter().map(|&part| self.end[shop.jobs[part as usize].last()]).fold(job.release, Time::max)
            } else {
                self.end[o - 1] + shop.operations[o - 1].lag
            };
            require(start >= ready.max(operation.pin.unwrap_or(0)), "starts before its job is ready")?;
            let free = match last[choice.machine as usize].replace((choice.family, end)) {
                Some((family, end)) => machine.ready_after(family, end, choice.family),
                None => machine.ready_first(choice.family),
            };
            require(start >= free, "starts before its machine is ready")?;
            let run = machine.calendar.earliest(start, choice.time, operation.pausable);
            require(run == (start, end), "does not fit its time and its machine's calendar")?;
        }
        Ok(score(shop, &self.start, &self.end))
    }
}

fn score(shop: &Shop, start: &[Time], end: &[Time]) -> Score {
    let missed = shop.operations.iter().zip(start).filter_map(|(o, start)| o.pin.map(|pin| start - pin)).sum();
    Score::of(shop, |j| end[shop.jobs[j].last()], missed)
}
