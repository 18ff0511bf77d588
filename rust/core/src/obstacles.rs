//! Proofs that a shop has no feasible schedule, found in about the time of a few evaluations.
//!
//! They come from the relaxations of [`crate::bounds`]. No obstacle does not mean that the shop is feasible.

use std::cell::OnceCell;
use std::ops::Range;

use crate::bounds::alone::Alone;
use crate::bounds::latest::{Latest, Reach};
use crate::bounds::load::{Kind, Load, pieces};
use crate::bounds::{Bounds, groups, stock};
use crate::shop::{Job, NEVER, Shop, Time};

/// The most families on a machine for which forbidden successions are followed up.
const FAMILIES: usize = 128;

/// A reason why no schedule is feasible. Operations, machines, resources and materials are indices.
#[derive(Clone, Debug, PartialEq, Eq)]
#[allow(missing_docs)]
pub enum Obstacle {
    /// The job that ends with `last` ends at `end` at the earliest, after its deadline.
    Deadline { last: usize, end: Time },
    /// The same, but only because `operation` may not pause and must wait for a stretch that holds it.
    NoStretch { operation: usize, end: Time },
    /// `operation` ends at `end` at the earliest, after its own deadline.
    StepDeadline { operation: usize, end: Time },
    /// `operation` starts at `start` at the earliest, after its pin.
    Pin { operation: usize, start: Time },
    /// Two operations are pinned to one machine at the same time.
    Clash { first: usize, second: usize },
    /// Missing ways, ties and longest lags leave `operation` no machine.
    NoWay { operation: usize },
    /// Two operations need `machine`, and no allowed successions lead from either family to the other. With no
    /// `first`, none lead from the family that it is set up for.
    Forbidden { machine: usize, first: Option<usize>, second: usize },
    /// More work is due than a group can do.
    Overload(Overload),
    /// By time `by`, `operations` need more of a material than the `stock` that can be there. Enough `arrives`
    /// later, or [`NEVER`].
    Shortage { material: usize, operations: Vec<usize>, by: Time, amount: i64, stock: i64, arrives: Time },
    /// The penalty is at least `least`, above the limit.
    Penalty { least: i64 },
}

/// Work that only some machines or resources can do, and that they cannot do in time.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Overload {
    /// Whether the members are resources.
    pub crew: bool,
    /// The machines or resources.
    pub members: Vec<u32>,
    /// Whose work it is.
    pub operations: Vec<usize>,
    /// When it has to be done.
    pub by: Time,
    /// When it can be done at the earliest; [`NEVER`] if the members stop for good before that.
    pub end: Time,
    /// The work in ticks; for resources, multiplied by the amounts held.
    pub work: i128,
    /// What the members can do between when it can start and `by`.
    pub room: i128,
}

/// The obstacles that a quick look finds.
pub fn find(shop: &Shop) -> Vec<Obstacle> {
    let limited = shop.terms.penalty_limit < i64::MAX;
    let dated = shop.jobs.iter().any(|job| job.deadline != NEVER)
        || shop.operations.iter().any(|o| o.pin.is_some() || o.extras().deadline != NEVER);
    let restricted = !(shop.plant.transport.is_empty() && shop.plant.materials.is_empty())
        || shop.machines.iter().any(|machine| machine.forbidden.contains(&true))
        || shop.operations.iter().any(|o| o.extras().same_machine_as.is_some());
    if !(limited || dated || restricted) {
        return Vec::new();
    }
    let (alone, pausing) = (Alone::of(shop, false), OnceCell::new());
    let mut found = Vec::new();
    let mut in_reach = vec![true; shop.jobs.len()];
    for (j, job) in shop.jobs.iter().enumerate() {
        let by_route: Vec<_> = alone.routes(job).map(|(_, steps)| on_route(&alone, &pausing, job, steps)).collect();
        if by_route.iter().all(|obstacles| !obstacles.is_empty()) {
            in_reach[j] = false;
            found.extend(by_route.into_iter().flatten());
        }
    }
    let latest = Latest::of(&alone, NEVER, Reach::Deadlines);
    let short = stock::shortages(&alone, &latest).into_iter().filter(|s| s.arrives > s.by.max(0) || s.arrives == NEVER);
    found.extend(short.map(|stock::Shortage { material, operations, by, amount, arrives }| {
        let stock = alone.arrivals[material].by(if arrives == NEVER { NEVER } else { by });
        Obstacle::Shortage { material, operations, by, amount, stock, arrives }
    }));
    let queues = queues(&alone);
    let mut overloaded: Vec<(bool, Vec<u32>)> = Vec::new();
    for (m, queue) in queues.iter().enumerate() {
        let clashes = clashes(&alone, m, queue);
        overloaded.extend((!clashes.is_empty()).then(|| (false, vec![m as u32])));
        found.extend(clashes.into_iter().chain(forbidden(&alone, m, queue)));
    }
    let mut loads = if dated { groups::all(&alone) } else { Vec::new() };
    loads.sort_by_key(|load| load.members.len());
    for load in loads.iter().filter(|load| load.kind != Kind::Weighted) {
        let crew = load.kind == Kind::Resources;
        let told =
            |(other, members): &(bool, Vec<u32>)| *other == crew && members.iter().all(|m| load.members.contains(m));
        if let Some(overload) = overload(&alone, load, &latest, &in_reach).filter(|_| !overloaded.iter().any(told)) {
            overloaded.push((crew, load.members.clone()));
            found.push(Obstacle::Overload(overload));
        }
    }
    let least = if limited { Bounds::of(shop).penalty(shop, NEVER) } else { 0 };
    found.extend((least > shop.terms.penalty_limit).then_some(Obstacle::Penalty { least }));
    found
}

/// What stops a job on one route, though it has the plant to itself.
fn on_route<'a>(alone: &Alone<'a>, pausing: &OnceCell<Alone<'a>>, job: &Job, steps: Range<usize>) -> Vec<Obstacle> {
    let (shop, mut found) = (alone.shop, Vec::new());
    let end = alone.end_of(steps.clone());
    if end > job.deadline {
        let pausing = pausing.get_or_init(|| Alone::of(shop, true));
        let waits = steps.clone().find(|&o| !shop.operations[o].pausable && alone.at[o].end > pausing.at[o].end);
        found.push(match waits.filter(|_| pausing.end_of(steps.clone()) <= job.deadline) {
            Some(operation) => Obstacle::NoStretch { operation, end },
            None => Obstacle::Deadline { last: steps.end - 1, end },
        });
    }
    for operation in steps {
        let (start, end) = (alone.at[operation].start, alone.at[operation].end);
        if alone.stranded.binary_search(&operation).is_ok() {
            found.push(Obstacle::NoWay { operation });
        }
        if end > shop.extras(operation).deadline {
            found.push(Obstacle::StepDeadline { operation, end });
        }
        if alone.is_ahead(operation) && shop.operations[operation].pin.is_some_and(|pin| start > pin) {
            found.push(Obstacle::Pin { operation, start });
        }
    }
    found
}

/// For each machine, the operations that are certain to run on it.
fn queues(alone: &Alone) -> Vec<Vec<usize>> {
    let mut queues = vec![Vec::new(); alone.shop.machines.len()];
    for (o, operation) in alone.shop.operations.iter().enumerate().filter(|&(o, _)| alone.is_certain(o)) {
        if let [only] = operation.choices[..] {
            queues.get_mut(only.machine as usize).into_iter().for_each(|queue| queue.push(o));
        }
    }
    queues
}

/// The overlaps among the pinned operations of one machine, but for those that may be one batch.
fn clashes(alone: &Alone, machine: usize, queue: &[usize]) -> Vec<Obstacle> {
    let (shop, at) = (alone.shop, &alone.at);
    let mut pinned: Vec<_> = queue.iter().copied().filter(|&o| shop.operations[o].pin == Some(at[o].start)).collect();
    pinned.sort_by_key(|&o| (at[o].start, at[o].end));
    let together = |a: usize, b: usize| at[a].start == at[b].start && shop.machines[machine].batch > 0;
    let clash = |a: usize, b: usize| at[a].end > at[b].start && !together(a, b);
    let overlapping = pinned.windows(2).filter(|pair| clash(pair[0], pair[1]));
    overlapping.map(|pair| Obstacle::Clash { first: pair[0], second: pair[1] }).collect()
}

/// Families that a machine must run, and cannot come to through any others.
fn forbidden(alone: &Alone, m: usize, queue: &[usize]) -> Option<Obstacle> {
    let (shop, machine, present) = (alone.shop, &alone.shop.machines[m], &alone.entries.present[m]);
    if machine.families > FAMILIES || !machine.forbidden.contains(&true) || alone.entries.used[m] {
        return None;
    }
    let families = 0..machine.families;
    let next = |from| families.clone().filter(move |&to| present[to] && !machine.forbids(from as u32, to as u32));
    let mut reach: Vec<u128> = families.clone().map(|from| next(from).map(|to| 1 << to).sum()).collect();
    for via in families.clone() {
        families.clone().for_each(|from| reach[from] |= reach[via] * (reach[from] >> via & 1));
    }
    let family = |o: usize| shop.operations[o].choices[0].family as usize;
    let leads = |from: usize, o: usize| reach[from] >> family(o) & 1 == 1;
    if let Some(&second) = queue.iter().find(|&&o| !leads(machine.first_family() as usize, o)) {
        return Some(Obstacle::Forbidden { machine: m, first: None, second });
    }
    let mut unlike = queue.to_vec();
    unlike.sort_by_key(|&o| family(o));
    unlike.dedup_by_key(|o| family(*o));
    let mut pairs = unlike.iter().enumerate().flat_map(|(k, &a)| unlike[k + 1..].iter().map(move |&b| (a, b)));
    let (first, second) = pairs.find(|&(a, b)| !leads(family(a), b) && !leads(family(b), a))?;
    Some(Obstacle::Forbidden { machine: m, first: Some(first), second })
}

/// The work that a group is furthest from doing in time, though each job could.
fn overload(alone: &Alone, load: &Load, latest: &Latest, in_reach: &[bool]) -> Option<Overload> {
    let mut due = pieces(alone, &load.works, &latest.end);
    due.retain(|piece| in_reach[alone.shop.job_of[piece.operation] as usize] && piece.from <= piece.to);
    let by = load.excess_of(due.clone(), 0)?.to;
    due.retain(|piece| piece.to <= by);
    due.sort_by_key(|piece| std::cmp::Reverse(piece.from));
    let mut work = 0;
    let tails = due.iter().enumerate().map(|(k, piece)| {
        work += piece.work;
        (load.supply.by(piece.from) + work, k, work)
    });
    let (total, last, work) = tails.max()?;
    let mut operations: Vec<_> = due[..=last].iter().map(|piece| piece.operation).collect();
    operations.sort_unstable();
    Some(Overload {
        crew: load.kind == Kind::Resources,
        members: load.members.clone(),
        operations,
        by,
        end: load.supply.reaches(total, by),
        work: (work + load.tick - 1) / load.tick,
        room: (load.supply.by(by) - (total - work)) / load.tick,
    })
}
