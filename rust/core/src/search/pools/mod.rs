//! The search for the shortest makespan where operations share pools of people or tools, and no other rule binds.
//!
//! Lists are built by serial scheduling, forward and backward in turn (Valls, Ballestín and Quintanilla 2005), with
//! all pools packed into a few words. A colony of them is crossed and annealed, and thinned out as it cools.

mod breed;
mod project;
mod serial;
#[cfg(test)]
mod tests;
mod translate;
mod tuning;

use fastrand::Rng;

use super::effort::Effort;
use crate::rules::audit::audit;
use crate::shop::{NEVER, Shop, Time};
use crate::timetable::Timetable;
use breed::{Breeder, Member};
use project::{Project, Task, fields};

/// The most words that the pools may take.
const WORDS: usize = 8;

/// Whether the shop is one for this search.
pub fn suits(shop: &Shop) -> bool {
    shop.operations.len() <= tuning::MOST_TASKS
        && translate::suits(shop)
        && words(&translate::capacities(shop)) <= WORDS
}

fn words(capacities: &[i64]) -> usize {
    fields(capacities).last().map_or(1, |field| field.0 + 1)
}

/// Schedules that share the routes, machines and resources of one timetable.
#[derive(Debug)]
pub struct Colony {
    founder: Timetable,
    /// The operation of each task.
    operations: Vec<u32>,
    tasks: Vec<Task>,
    members: Vec<Member>,
    best: Member,
    /// The number of members that it should have at first, and the temperature then.
    first: (f64, f64),
    /// How many members are yet to be drawn.
    missing: usize,
    /// Forward lists that are to become members.
    arrivals: Vec<Vec<u32>>,
}

impl Colony {
    /// A colony in a shop that suits. Its size comes from the budget and the temperatures of its first slice.
    pub fn around(shop: &Shop, founder: &Timetable, heat: (f64, f64), effort: &Effort) -> Option<Self> {
        let ((operations, tasks), (evaluations, seconds)) = (translate::tasks(shop, founder)?, effort.rest(1.0));
        let builds = (evaluations as f64).min(seconds / (tuning::SECONDS_FOR_A_TASK * tasks.len() as f64));
        let slices = (tuning::COOLING.ln() / (heat.0 / heat.1).ln()).clamp(1.0, 1e4);
        let size =
            (builds * slices / (tuning::BUILDS_FOR_A_MEMBER * tasks.len() as f64)).clamp(1.0, tuning::MOST_MEMBERS);
        let (members, best) = (Vec::new(), Member { makespan: NEVER, ..Member::default() });
        let mut colony = Self {
            founder: founder.clone(),
            operations,
            tasks,
            members,
            best,
            first: (size, heat.0),
            missing: size as usize,
            arrivals: Vec::new(),
        };
        colony.admit(founder);
        Some(colony)
    }

    /// Whether more than this share of its first members are yet to come.
    pub fn lacks(&self, share: f64) -> bool {
        self.missing as f64 > share * self.first.0
    }

    /// Takes the order of a timetable with the founder's routes as a member, in place of one that would be drawn.
    pub fn admit(&mut self, timetable: &Timetable) {
        let mut list: Vec<_> = (0..self.tasks.len() as u32).collect();
        list.sort_by_key(|&t| timetable.start[self.operations[t as usize] as usize]);
        self.arrivals.push(list);
        self.missing = self.missing.saturating_sub(1);
    }

    /// Goes on between two temperatures, in mean operations, or until the makespan is `enough`.
    /// Returns the best timetable so far.
    pub fn improve(
        &mut self,
        shop: &Shop,
        heat: (f64, f64),
        enough: Time,
        effort: &mut Effort,
        rng: &mut Rng,
    ) -> Option<Timetable> {
        let capacities = translate::capacities(shop);
        let starts = match words(&capacities) {
            1 => self.evolve(&Project::<1>::new(&self.tasks, &capacities), heat, enough, effort, rng),
            2 => self.evolve(&Project::<2>::new(&self.tasks, &capacities), heat, enough, effort, rng),
            _ => self.evolve(&Project::<WORDS>::new(&self.tasks, &capacities), heat, enough, effort, rng),
        };
        let moved = translate::moved(&self.founder, starts.into_iter());
        Some(Timetable { score: audit(shop, &moved).ok()?.score(shop), ..moved })
    }

    /// Returns the operations of the best member with their starts, in the order of those.
    fn evolve<const W: usize>(
        &mut self,
        project: &Project<W>,
        heat: (f64, f64),
        enough: Time,
        effort: &mut Effort,
        rng: &mut Rng,
    ) -> Vec<(u32, Time)> {
        let (mut breeder, size) = (Breeder::new(project), self.tasks.len());
        let mean_time = project.times.iter().sum::<Time>() as f64 / size as f64;
        self.members.extend(self.arrivals.drain(..).map(|list| breeder.adopt(&list)));
        if let Some(best) =
            self.members.iter().min_by_key(|member| member.makespan).filter(|m| m.makespan < self.best.makespan)
        {
            self.best.clone_from(best);
        }
        while let Some(progress) = effort.progress().filter(|_| self.best.makespan > enough) {
            let temperature = heat.0 * (heat.1 / heat.0).powf(progress);
            let wanted = (self.first.0 * (temperature / self.first.1).powf(tuning::THINNING)).ceil() as usize;
            if self.members.len() > wanted.max(1) {
                self.members.sort_by_key(|member| member.makespan);
                self.members.truncate(wanted.max(1));
            }
            let mut at = self.members.len();
            if self.missing > 0 {
                self.missing -= 1;
                self.members.push(breeder.draw(rng));
            } else {
                at = rng.usize(..at);
                let limit = self.members[at].makespan - (mean_time * temperature * (1.0 - rng.f64()).ln()) as Time;
                breeder.vary(&mut self.members, at, (limit, limit + (mean_time * tuning::HOPE) as Time), rng);
            }
            if self.members[at].makespan < self.best.makespan {
                self.best.clone_from(&self.members[at]);
            }
            effort.spend(std::mem::take(&mut breeder.builds));
        }
        let list = breeder.adopt(&self.best.lists[0]).lists[0].clone();
        list.iter().map(|&t| (self.operations[t as usize], breeder.serial.start(t as usize))).collect()
    }
}
