//! The shop that is left to plan, once the past is settled.
//!
//! If the shop is no plant and each job has begun from its front, what is left is a smaller shop that is no plant
//! either: the past becomes releases and machine histories. Otherwise it is the whole shop, with its facts fixed.

use crate::past::{self, Past};
use crate::rules::bookings::{Booking, Bookings};
use crate::shop::{Job, NEVER, Relation, Shop, ShopError, Terms, Time};
use crate::timetable::{Score, Timetable};

/// What is left of a shop, and how its schedules become the whole shop's.
#[derive(Clone, Debug)]
pub struct Remainder {
    /// The operations of the shop that is left, as rising indices into the whole shop's.
    pub open: Vec<usize>,
    /// The work that stands: `order` lists it, and the other entries have no meaning unless nothing is left.
    kept: Timetable,
}

impl Remainder {
    /// The split, and the shop that is left if any work is. Its scores count the past.
    pub fn new(whole: &Shop, past: &Past) -> Result<(Self, Option<Shop>), ShopError> {
        let size = whole.operations.len();
        let (mut machine, mut start, mut ends) = (vec![0; size], vec![0; size], vec![None; size]);
        for (o, fact) in &past.facts {
            (machine[*o], start[*o], ends[*o]) = (fact.machine, fact.start, Some(fact.end));
        }
        let in_order = |job: &Job| ends[job.operations.clone()].is_sorted_by_key(|end| end.unwrap_or(NEVER));
        if whole.is_plant() || !whole.jobs.iter().all(in_order) {
            return Self::with_facts(whole, past);
        }
        let order = past.facts.iter().map(|fact| fact.0 as u32).collect();
        let end = ends.iter().map(|end| end.unwrap_or(0)).collect();
        let kept = Timetable { order, machine, start, end, resources: Vec::new(), score: Score::default() };
        let open: Vec<_> = (0..size).filter(|&o| ends[o].is_none()).collect();
        let split = Self { kept: if open.is_empty() { scored(whole, kept, &open) } else { kept }, open };
        let rest = if split.open.is_empty() { None } else { Some(split.smaller(whole, past)?) };
        Ok((split, rest))
    }

    fn smaller(&self, whole: &Shop, past: &Past) -> Result<Shop, ShopError> {
        let end = &self.kept.end;
        let position = |o: usize| self.open.partition_point(|&open| open < o);
        let (mut jobs, mut index) = (Vec::new(), vec![None; whole.jobs.len()]);
        let mut terms = Terms { past_makespan: end.iter().copied().fold(0, Time::max), ..whole.terms };
        for (j, job) in whole.jobs.iter().enumerate() {
            let operations = position(job.operations.start)..position(job.operations.end);
            if operations.is_empty() {
                terms.past_penalty += job.penalty(end[job.last()]);
                continue;
            }
            let next = self.open[operations.start];
            let has_begun = next > job.operations.start;
            let ready = if has_begun {
                end[next - 1] + whole.operations[next - 1].lag
            } else {
                job.after.iter().map(|&p| end[whole.jobs[p as usize].last()]).fold(0, Time::max)
            };
            index[j] = Some(jobs.len() as u32);
            let after = if has_begun { Vec::new() } else { job.after.clone() };
            jobs.push(Job { operations, release: ready.max(job.release).max(past.now), after, ..job.clone() });
        }
        for job in &mut jobs {
            job.after = job.after.iter().filter_map(|&part| index[part as usize]).collect();
        }
        let mut machines = whole.machines.clone();
        for ((machine, last), abandoned) in machines.iter_mut().zip(&past.last).zip(&past.abandoned) {
            // Work that has ended binds only through a changeover; without it a plain shop stays plain.
            let changes_over = !machine.setups.is_empty();
            if !last.is_empty() {
                machine.history.clear();
            }
            machine.history.extend(last.iter().chain(abandoned).filter(|work| changes_over || work.1 > past.now));
        }
        Shop::new(machines, jobs, self.open.iter().map(|&o| whole.operations[o].clone()).collect(), terms)
    }

    fn with_facts(whole: &Shop, past: &Past) -> Result<(Self, Option<Shop>), ShopError> {
        let widened = past::with_machines(whole, past.facts.iter().map(|(o, fact)| (*o, fact)))?;
        let whole = widened.as_ref().unwrap_or(whole);
        let mut operations = whole.operations.clone();
        for (o, fact) in &past.facts {
            let extras = operations[*o].extras_mut();
            // The stock at time 0 is what the work before it has left.
            extras.takes.retain(|_| fact.start >= 0);
            extras.makes.retain(|_| fact.end >= 0);
            extras.fixed = Some(fact.clone());
        }
        let ends: Vec<_> = operations.iter().map(|o| o.extras().fixed.as_ref().map(|fact| fact.end)).collect();
        for (o, operation) in operations.iter_mut().enumerate().filter(|(o, _)| ends[*o].is_none()) {
            let after_abandoned = operation.choices.iter().filter_map(|choice| {
                let (family, end) = past.abandoned.get(choice.machine as usize).copied().flatten()?;
                Some(whole.machines[choice.machine as usize].ready_after(family, end, choice.family))
            });
            let (skipped, running) = overtaken(whole, &ends, o);
            let release = after_abandoned.fold(running, Time::max);
            if release > past.now.max(operation.extras().release) {
                operation.extras_mut().release = release;
            }
            if !skipped.is_empty() {
                let follows = operation.extras_mut().follows.get_or_insert_with(|| vec![o as u32 - 1]);
                follows.extend(skipped);
                follows.sort_unstable();
                follows.dedup();
            }
        }
        let terms = Terms { now: past.now, ..whole.terms };
        let shop =
            Shop::with_plant(whole.machines.clone(), whole.jobs.clone(), operations, terms, whole.plant.clone())?;
        let is_done = |job: &Job| (0..job.route_count()).any(|r| ends[job.route(r)].iter().all(Option::is_some));
        let mut bookings = Bookings::new(&shop);
        if !shop.jobs.iter().all(is_done) {
            let kept = Timetable::claimed(Vec::new(), &bookings, Score::default());
            return Ok((Self { open: (0..ends.len()).collect(), kept }, Some(shop)));
        }
        for (o, fact) in &past.facts {
            bookings.at[*o] = Booking::fixed(&shop, *o, fact);
            bookings.resources[shop.network().needs(*o)].copy_from_slice(&fact.resources);
        }
        let order = past.facts.iter().map(|fact| fact.0 as u32).collect();
        let kept = Timetable::of(&shop, order, &bookings).map_err(ShopError::Malformed)?;
        Ok((Self { open: Vec::new(), kept }, None))
    }

    /// The whole shop's timetable: the work that stands, then a timetable of what is left if any is.
    pub fn join(&self, whole: &Shop, rest: Option<&Timetable>) -> Timetable {
        let Some(rest) = rest else { return self.kept.clone() };
        if self.open.len() == whole.operations.len() {
            return rest.clone();
        }
        let Timetable { mut order, mut machine, mut start, mut end, .. } = self.kept.clone();
        order.extend(rest.order.iter().map(|&r| self.open[r as usize] as u32));
        for (r, &o) in self.open.iter().enumerate() {
            (machine[o], start[o], end[o]) = (rest.machine[r], rest.start[r], rest.end[r]);
        }
        scored(whole, Timetable { order, machine, start, end, resources: Vec::new(), score: rest.score }, &self.open)
    }
}

/// Scores a timetable of a shop that is no plant. Only the `open` operations can miss a pin.
fn scored(shop: &Shop, timetable: Timetable, open: &[usize]) -> Timetable {
    let missed = open.iter().filter_map(|&o| Some(timetable.start[o] - shop.operations[o].pin?)).sum();
    Timetable { score: Score::of(shop, |j| timetable.end[shop.jobs[j].last()], missed), ..timetable }
}

/// What an operation must still wait for behind the facts that it follows, which may have been done out of order:
/// the steps that they skipped, and the end of the steps that ran on after them.
fn overtaken(shop: &Shop, ends: &[Option<Time>], operation: usize) -> (Vec<u32>, Time) {
    let before = |o: usize| {
        shop.network().before(o).iter().filter(|edge| edge.relation == Relation::Step).map(|edge| edge.other as usize)
    };
    let mut facts: Vec<_> = before(operation).filter(|&o| ends[o].is_some()).collect();
    let (mut skipped, mut running, mut next) = (Vec::new(), 0, 0);
    while let Some(&fact) = facts.get(next) {
        next += 1;
        for earlier in before(fact) {
            match ends[earlier] {
                None => skipped.push(earlier as u32),
                Some(_) if facts.contains(&earlier) => {}
                Some(end) => {
                    running = running.max(if Some(end) > ends[fact] { end } else { 0 });
                    facts.push(earlier);
                }
            }
        }
    }
    (skipped, running)
}
