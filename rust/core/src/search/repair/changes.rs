//! The changes that a repair tries. Most are on the chain of work that holds up a job which costs something.

use fastrand::Rng;

use super::old::Old;
use crate::rules::cost;
use crate::search::list::{Batching, Builder, Slot};
use crate::search::walk::{KEYS, Walk, job_end, key_of};
use crate::shop::{Relation, Time};

/// The chain behind a job is followed for so many operations.
const CHAIN: usize = 60;

/// Where changes may gain something in the current schedule.
#[derive(Default)]
pub struct Targets {
    /// The last operations of the jobs that end too late, with the running sum of their weights.
    late: Vec<(usize, f64)>,
    /// Those of the jobs that end too early.
    early: Vec<usize>,
    /// The operations that have left their machine, their resources or their turn.
    strays: Vec<usize>,
    planned: Vec<usize>,
    /// For each resource, the end and the operation of all that it serves, in order.
    served: Vec<Vec<(Time, usize)>>,
}

impl Targets {
    pub fn survey(&mut self, builder: &Builder, old: &Old) {
        let (shop, at, makespan) = (builder.shop, &builder.bookings.at, builder.totals().makespan);
        let is_planned = |&o: &usize| at[o].is_booked() && shop.extras(o).fixed.is_none();
        *self = Self { planned: (0..at.len()).filter(is_planned).collect(), ..Self::default() };
        let mut sum = 0.0;
        for (j, job) in shop.jobs.iter().enumerate() {
            let end = job_end(builder, j);
            let Some(last) = job.operations.clone().filter(is_planned).rfind(|&o| at[o].span.end == end) else {
                continue;
            };
            let late = if end > job.due_from { cost::of_end(job, end) } else { job.completion_weight * end };
            let weight = (late as f64).sqrt() + f64::from(u8::from(job.flow_weight > 0));
            if weight > 0.0 || end == makespan || end > job.deadline {
                // The makespan and a deadline weigh as much as a share of all the others.
                sum += if end > job.deadline || end == makespan { weight + 1.0 + sum / 8.0 } else { weight };
                self.late.push((last, sum));
            }
            self.early.extend((end < job.due_from && job.earliness_weight > 0).then_some(last));
        }
        self.served = vec![Vec::new(); shop.plant.resources.len()];
        for &o in &self.planned {
            let needs = shop.network().needs(o).zip(&shop.extras(o).needs);
            for (k, need) in needs {
                self.served[builder.bookings.resources[k] as usize].push((at[o].span.held_until(need), o));
                self.strays.extend(old.resources[k].is_some_and(|r| r != builder.bookings.resources[k]).then_some(o));
            }
            self.strays.extend(old.placed[o].is_some_and(|old| old.0 != at[o].machine).then_some(o));
        }
        self.served.iter_mut().for_each(|served| served.sort_unstable());
        for (m, line) in builder.lines().iter().enumerate() {
            let stays = |slot: &Slot| {
                old.planned(shop, slot.operation as usize)
                    .filter(|old| old.0 == m as u32)
                    .map(|old| (slot.operation as usize, old.1))
            };
            let stayers: Vec<_> = line.iter().filter_map(stays).collect();
            self.strays.extend(
                stayers.windows(2).filter(|pair| pair[0].1 > pair[1].1).flat_map(|pair| [pair[0].0, pair[1].0]),
            );
        }
    }

    /// Drafts one change.
    pub fn draft(&self, walk: &mut Walk, old: &Old, rng: &mut Rng) -> Option<()> {
        let shop = walk.current.shop;
        match rng.u8(..100) {
            0..12 if !self.strays.is_empty() => take_back(walk, old, *rng.choice(&self.strays)?, rng),
            12..27 if !self.early.is_empty() => hold(walk, *rng.choice(&self.early)?, rng),
            27..33 => {
                let o = *rng.choice(&self.planned)?;
                let (j, job) = (shop.job_of[o] as usize, shop.job(o));
                if job.routes.len() > 1 && job.operations.clone().all(|o| shop.extras(o).fixed.is_none()) {
                    let first = job.route(job.route_of(o)).start;
                    walk.reroute(j, rng.usize(..job.routes.len()), walk.key(first));
                    return Some(());
                }
                if rng.bool() { reassign(walk, o, rng) } else { advance(walk, o, rng) }
            }
            _ => {
                let drawn = rng.f64() * self.late.last().map_or(0.0, |late| late.1);
                let late = self.late.get(self.late.partition_point(|late| late.1 < drawn)).map(|late| late.0);
                let last = late.filter(|_| rng.u8(..10) > 0).or_else(|| rng.choice(&self.planned).copied())?;
                let chain = self.chain(walk, last);
                // Mostly where the job itself waits, or soon before.
                let link = if rng.bool() { rng.usize(..chain.len()) } else { rng.usize(..chain.len().min(4)) };
                let (o, blocker) = chain[link];
                match (rng.u8(..10), blocker) {
                    (0..2, _) => reassign(walk, o, rng).or_else(|| advance(walk, o, rng)),
                    (2..4, Some(blocker)) => reassign(walk, blocker, rng).or_else(|| postpone(walk, blocker, o, rng)),
                    (4..7, Some(blocker)) => postpone(walk, blocker, o, rng),
                    (7, _) => expedite(walk, o, rng),
                    _ => advance(walk, o, rng),
                }
            }
        }
    }

    /// From an operation backward, those that waited for a machine or a resource, each with the work that it
    /// waited for; and the operation at which the chain begins.
    fn chain(&self, walk: &Walk, mut o: usize) -> Vec<(usize, Option<usize>)> {
        let (shop, bookings, mut chain) = (walk.current.shop, &walk.current.bookings, Vec::new());
        for _ in 0..CHAIN {
            let (own, end) = (bookings.at[o], |&o: &usize| bookings.at[o].span.end);
            let before = shop.network().before(o).iter().filter(|edge| edge.relation != Relation::Tie);
            let step = before.map(|edge| edge.other as usize).filter(|&o| bookings.at[o].is_booked()).max_by_key(end);
            let line = line_of(&walk.current, own.machine);
            let on_machine = line[..line.partition_point(|slot| slot.start < own.span.start)].last();
            let holders = bookings.resources_of(shop, o).iter().filter_map(|&r| {
                let served = &self.served[r as usize];
                served[..served.partition_point(|held| held.0 <= own.span.start)].last().copied()
            });
            let rivals = holders.chain(on_machine.map(|slot| (slot.left, slot.operation as usize)));
            let rival = rivals.filter(|rival| rival.0 > walk.ready(o) && rival.1 != o).max().map(|rival| rival.1);
            let is_planned = |&o: &usize| shop.extras(o).fixed.is_none();
            let next = rival.or(step).filter(is_planned);
            // Work that waits long for a machine that is down has no rival, and is worth moving all the same.
            if rival.is_some()
                || next.is_none()
                || own.span.end - walk.ready(o) > shop.operations[o].choices[own.choice as usize].time
            {
                chain.push((o, rival.filter(is_planned)));
            }
            let Some(next) = next else { return chain };
            o = next;
        }
        chain.push((o, None));
        chain
    }
}

fn line_of<'b>(builder: &'b Builder, machine: u32) -> &'b [Slot] {
    builder.lines().get(machine as usize).map_or(&[], |line| line)
}

/// 1 most often, then 2, and so on.
fn few(rng: &mut Rng) -> usize {
    1 + (-rng.f64().max(1e-9).ln() * if rng.bool() { 1.0 } else { 4.0 }) as usize
}

/// To another machine or other resources, at some time between being ready and its present start.
fn reassign(walk: &mut Walk, o: usize, rng: &mut Rng) -> Option<()> {
    let (shop, own) = (walk.current.shop, walk.current.bookings.at[o]);
    let choices = &shop.operations[o].choices;
    let can_restaff = shop.extras(o).needs.iter().any(|need| need.one_of.len() > 1);
    let batches = shop.machines.get(own.machine as usize).is_some_and(|machine| machine.batch > 0);
    if (can_restaff || batches) && (choices.len() == 1 || rng.bool()) {
        walk.assign(o, own.choice as usize);
        walk.draft.picks[o].batch = if rng.bool() { Batching::Join } else { Batching::Begin };
        return Some(());
    }
    let choice = (own.choice as usize + rng.usize(1..Some(choices.len()).filter(|&count| count > 1)?)) % choices.len();
    let (ready, line) = (walk.ready(o).min(own.span.start), line_of(&walk.current, choices[choice].machine));
    let from = line.partition_point(|slot| slot.start < ready);
    let fits = |&k: &usize| {
        line[k].start - line[..k].last().map_or(ready, |slot| slot.left.max(ready)) >= choices[choice].time
    };
    let key = match rng.u8(..4) {
        0 => walk.key(o),
        1 => (from..line.len()).find(fits).map_or(walk.key(o), |k| {
            line[..k].last().map_or(0, |slot| walk.key(slot.operation as usize) + 1).max(key_of(ready, true))
        }),
        _ => key_of(rng.i64(ready..=own.span.end), false) - 1,
    };
    walk.assign(o, choice);
    walk.place(o, key, rng.bool());
    Some(())
}

/// Ahead of some of the work before it on its machine; if it has none, to some time since it was ready.
fn advance(walk: &mut Walk, o: usize, rng: &mut Rng) -> Option<()> {
    let own = walk.current.bookings.at[o];
    let line = line_of(&walk.current, own.machine);
    let index = line.partition_point(|slot| slot.start < own.span.start);
    let ready = walk.ready(o).min(own.span.start);
    let by_time = index == 0 || (!walk.current.shop.extras(o).needs.is_empty() && rng.bool()) || rng.u8(..5) == 0;
    let key = match by_time {
        true => key_of(rng.i64(ready..=own.span.start).min(rng.i64(ready..=own.span.start)), false) - 1,
        false => walk.key(line[index.saturating_sub(few(rng))].operation as usize) - 1,
    };
    walk.draft.picks[o].batch = Batching::IfGood;
    walk.place(o, key.min(walk.key(o)), rng.bool());
    Some(())
}

/// An operation and the rest of its job, each as soon as the one before it is done.
fn expedite(walk: &mut Walk, o: usize, rng: &mut Rng) -> Option<()> {
    let (shop, job) = (walk.current.shop, walk.current.shop.job(o));
    let mut time = walk.ready(o);
    for step in (o..job.route(job.route_of(o)).end).take(1 + few(rng)).filter(|&step| shop.extras(step).fixed.is_none())
    {
        let span = walk.current.bookings.at[step].span;
        walk.place(step, walk.key(step).min(key_of(time, true) + 1), false);
        time = span.end.min(time + span.end - span.start) + shop.operations[step].lag;
    }
    Some(())
}

/// The work that is in the way goes behind the operation that waits for it, or further; or is held back less.
fn postpone(walk: &mut Walk, blocker: usize, waiting: usize, rng: &mut Rng) -> Option<()> {
    let (shop, own) = (walk.current.shop, walk.current.bookings.at[blocker]);
    let (j, job) = (shop.job_of[blocker] as usize, shop.job(blocker));
    if walk.draft.courses[j].hold >= own.span.end && job.route(job.route_of(blocker)).end == blocker + 1 && rng.bool() {
        walk.draft.courses[j].hold = own.span.end - rng.i64(1..=1 + 2 * (own.span.end - own.span.start));
        walk.touch(blocker);
        return Some(());
    }
    let line = line_of(&walk.current, own.machine);
    let index = line.partition_point(|slot| slot.start <= own.span.start);
    let passed = line[index..].iter().take(few(rng)).next_back().filter(|_| rng.u8(..4) > 0);
    let key = passed.map_or(0, |slot| walk.key(slot.operation as usize)).max(walk.key(waiting)) + 1;
    walk.draft.picks[blocker].batch = Batching::IfGood;
    walk.place(blocker, key, rng.u8(..3) > 0);
    Some(())
}

/// The last step of an early job ends later: in its turn, or behind other work, or on another machine.
fn hold(walk: &mut Walk, o: usize, rng: &mut Rng) -> Option<()> {
    let (shop, own) = (walk.current.shop, walk.current.bookings.at[o]);
    let most = Some(shop.job(o).due_from.min(walk.goal.cap)).filter(|&most| most > own.span.end)?;
    let aim = if rng.bool() { most } else { rng.i64(own.span.end + 1..=most) };
    walk.draft.courses[shop.job_of[o] as usize].hold = aim;
    walk.touch(o);
    if rng.u8(..3) > 0 {
        let choices = &shop.operations[o].choices;
        let choice = if rng.bool() { rng.usize(..choices.len()) } else { own.choice as usize };
        walk.assign(o, choice);
        walk.place(o, KEYS * (aim - rng.i64(0..=2 * choices[choice].time)), true);
    }
    Some(())
}

/// Back to its old machine, resources and turn.
fn take_back(walk: &mut Walk, old: &Old, o: usize, rng: &mut Rng) -> Option<()> {
    let shop = walk.current.shop;
    let (choice, (machine, start)) = (old.choice(shop, o)?, old.placed[o]?);
    let others = line_of(&walk.current, machine).iter().map(|slot| slot.operation as usize).filter(|&other| other != o);
    let stayers: Vec<_> =
        others.filter_map(|other| Some((other, old.planned(shop, other).filter(|old| old.0 == machine)?.1))).collect();
    let after = stayers
        .iter()
        .filter(|stayer| stayer.1 <= start)
        .max_by_key(|stayer| stayer.1)
        .map(|stayer| walk.key(stayer.0) + 1);
    let before = stayers
        .iter()
        .filter(|stayer| stayer.1 > start)
        .min_by_key(|stayer| stayer.1)
        .map(|stayer| walk.key(stayer.0) - 1);
    let key = walk.key(o).min(before.unwrap_or(Time::MAX)).max(after.unwrap_or(Time::MIN));
    walk.assign(o, choice);
    for (k, need) in shop.network().needs(o).zip(&shop.extras(o).needs) {
        if let Some(resource) = old.resources[k].filter(|resource| need.one_of.contains(resource)) {
            (walk.draft.staff[k].resource, walk.draft.staff[k].forced) = (resource, true);
        }
    }
    walk.place(o, key, rng.bool());
    Some(())
}
