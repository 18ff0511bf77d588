//! The penalty that a quick look proves: each job's alone, or that of the queue at one machine.

use std::ops::Range;

use super::alone::Alone;
use super::latest::{Latest, Reach};
use super::load::{Kind, Load};
use crate::rules::cost;
use crate::shop::{Job, NEVER, Shop, Time};

/// A route that a job may take.
#[derive(Clone, Copy, Debug)]
struct Way {
    job: u32,
    soonest: Time,
    /// Whether it is all facts, so that it ends exactly then.
    done: bool,
    /// The least that it costs whenever it ends.
    cost: i64,
}

/// What each schedule costs at least.
#[derive(Clone, Debug)]
pub struct Penalty {
    ways: Vec<Way>,
    /// What belongs to no job.
    shared: i64,
    /// The jobs' penalty, if the queue at one machine decides their tardiness.
    queueing: i64,
}

impl Penalty {
    pub fn of(alone: &Alone, loads: &[Load]) -> Self {
        let (shop, tails) = (alone.shop, Latest::of(alone, 0, Reach::OwnJob));
        let mut ways = Vec::with_capacity(shop.jobs.len());
        let mut fixed = 0;
        for (j, job) in (0..).zip(&shop.jobs) {
            let first = ways.len();
            for (route, steps) in alone.routes(job) {
                let machines: i64 = steps.clone().map(|o| least_machine_cost(alone, o)).sum();
                let (soonest, done) = (alone.end_of(steps.clone()), steps.clone().all(|o| !alone.is_ahead(o)));
                ways.push(Way { job: j, soonest, done, cost: machines + of_route(alone, &tails, job, route, steps) });
            }
            fixed += ways[first..].iter().map(|way| way.cost).min().unwrap_or(0);
        }
        let single = |load: &&Load| load.kind == Kind::Machines && load.members.len() == 1;
        let queues = loads.iter().filter(single).filter(|load| shop.machines[load.members[0] as usize].batch == 0);
        let queueing = fixed + queues.map(|load| queue_penalty(alone, load, &tails)).max().unwrap_or(0);
        Self { ways, shared: shared(alone), queueing }
    }

    /// The least penalty of a schedule that ends by `cap`.
    pub fn by(&self, shop: &Shop, cap: Time) -> i64 {
        let least = |way: &Way| {
            let latest = if way.done { way.soonest } else { cap.max(way.soonest) };
            (way.soonest > cap, way.cost + least_of_end(&shop.jobs[way.job as usize], way.soonest, latest))
        };
        let jobs = self.ways.chunk_by(|a, b| a.job == b.job).filter_map(|ways| ways.iter().map(least).min());
        self.shared + jobs.map(|least| least.1).sum::<i64>().max(self.queueing)
    }
}

/// The least that a job's end costs between two times.
pub fn least_of_end(job: &Job, from: Time, to: Time) -> i64 {
    cost::of_end(job, from).min(cost::of_end(job, job.due_from.clamp(from, to)))
}

/// The cost of a route and of its least flow time, given the tails within jobs.
pub fn of_route(alone: &Alone, tails: &Latest, job: &Job, route: usize, steps: Range<usize>) -> i64 {
    let end = alone.end_of(steps.clone());
    let flow = steps.map(|o| if alone.is_ahead(o) { -tails.start[o] } else { end - alone.at[o].start });
    job.routes.get(route).map_or(0, |route| route.cost) + job.flow_weight * flow.fold(0, Time::max)
}

/// The least that an operation adds to the cost of a machine: in a batch, its share.
pub fn machine_cost(shop: &Shop, o: usize, choice: usize) -> i64 {
    let chosen = shop.operations[o].choices[choice];
    shop.machines.get(chosen.machine as usize).map_or(0, |machine| match machine.batch {
        0 => machine.cost * chosen.time,
        batch => {
            let size = i128::from(shop.extras(o).size.min(batch));
            (i128::from(machine.cost * chosen.time) * size / i128::from(batch)) as i64
        }
    })
}

fn least_machine_cost(alone: &Alone, o: usize) -> i64 {
    let choices = (0..alone.shop.operations[o].choices.len()).filter(|&c| alone.end_with(o, c) < NEVER);
    choices.filter(|_| alone.is_ahead(o)).map(|c| machine_cost(alone.shop, o, c)).min().unwrap_or(0)
}

/// The penalty from before the plan, and that of entering each family once.
pub fn shared(alone: &Alone) -> i64 {
    let (shop, entries) = (alone.shop, &alone.entries);
    let size = if shop.terms.changeover_weight > 0 { shop.operations.len() } else { 0 };
    let (mut total, mut spared) = (0, vec![0; shop.machines.len()]);
    for (o, ()) in entries.openers(alone, &(0..size).map(|o| (o, ())).collect::<Vec<_>>()) {
        let choices = &shop.operations[o].choices;
        total += choices.iter().map(|&choice| entries.time(choice)).min().unwrap_or(0);
        for &choice in choices.iter().filter(|&&choice| !entries.must_enter(shop, choice)) {
            spared[choice.machine as usize] = entries.time(choice).max(spared[choice.machine as usize]);
        }
    }
    shop.terms.past_penalty + shop.terms.changeover_weight * (total - spared.iter().sum::<Time>()).max(0)
}

/// The least tardiness that the operations bound to one machine force. The k-th job to leave it does so no
/// sooner than the k shortest allow, and is at best the job that is due k-th.
fn queue_penalty(alone: &Alone, load: &Load, tails: &Latest) -> i64 {
    let shop = alone.shop;
    let (mut works, mut dues) = (Vec::new(), Vec::new());
    let (mut first, mut weight) = (NEVER, i64::MAX);
    for steps in load.works.chunk_by(|a, b| shop.job_of[a.0] == shop.job_of[b.0]) {
        let (job, work) = (shop.job(steps[0].0), steps.iter().map(|step| step.1).sum::<i128>());
        if job.tardiness_weight > 0 && work > 0 && alone.is_certain(steps[0].0) {
            works.push(work);
            dues.push(job.due_to + steps.iter().map(|step| tails.end[step.0]).max().unwrap_or(0));
            first = steps.iter().map(|step| alone.at[step.0].start).fold(first, Time::min);
            weight = weight.min(job.tardiness_weight);
        }
    }
    works.sort_unstable();
    dues.sort_unstable();
    let (mut done, mut clock) = (load.supply.by(first), first);
    let late = works.into_iter().zip(dues).map(|(work, due)| {
        done += work;
        clock = load.supply.reaches(done, clock + (work / load.tick) as Time);
        weight * (clock - due).max(0)
    });
    late.sum()
}
