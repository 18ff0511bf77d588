//! What the policy works out about a shop once: routes, a balanced load, and the units of its features.

use crate::rules::order;
use crate::search::list::Recipe;
use crate::shop::{Choice, Job, NEVER, Shop, Time};

/// Balancing lowers a sum of these powers of the loads in turn: quick machines first, the highest load last.
const POWERS: [i32; 8] = [0, 1, 2, 4, 8, 8, 16, 32];

/// What is known of one operation. Lengths are clock time, with breaks spread evenly.
#[derive(Clone, Copy, Debug, Default)]
pub struct Step {
    /// Whether it is yet to be planned: on its job's route, and no fact.
    pub open: bool,
    /// Its choice when loads are balanced.
    pub home: u32,
    /// Its length there.
    pub time: f64,
    /// The longest way from its end to the end of all that waits for it.
    pub tail: f64,
    /// The operations on that way.
    pub steps: f64,
    /// The part of that way which is spent on busy machines.
    pub demand: f64,
    /// The part before the busiest of them.
    pub approach: f64,
    /// How busy that one is.
    pub peak: f64,
    /// The first operation on that way.
    pub next: Option<u32>,
    /// Whether no step of its job comes after it.
    pub ends_job: bool,
    /// The latest end that keeps all deadlines and pins from here on.
    pub hard: f64,
}

/// Facts that hold for every schedule that the policy builds for one shop.
#[derive(Clone, Debug)]
pub struct Survey {
    /// The routes, with all else left free.
    pub recipe: Recipe,
    /// By operation.
    pub steps: Vec<Step>,
    /// For each lane, the balanced work.
    pub load: Vec<f64>,
    /// For each lane, the clock time that a tick of work takes.
    pub stretch: Vec<f64>,
    /// When the first operation may start.
    pub origin: Time,
    /// The length of a typical operation.
    pub unit: f64,
    /// The length of a typical job.
    pub job_length: f64,
    /// What a tick off its window costs a typical job.
    pub weight: f64,
    /// A rough length of the shortest schedule, from the highest load and the longest job.
    pub length: f64,
    /// The longest job as a share of that.
    pub longest: f64,
    /// When the last window opens that a job would wait for.
    pub last_window: Time,
}

/// Each machine is a lane, and all work that needs no machine shares one more.
#[inline]
pub fn lane(shop: &Shop, choice: &Choice) -> usize {
    (choice.machine as usize).min(shop.machines.len())
}

/// Whether a job gains by ending no sooner than its window opens.
pub fn waits(job: &Job) -> bool {
    job.earliness_weight > job.completion_weight
}

/// A whole power by multiplying, which unlike `powi` is the same everywhere.
#[inline]
pub fn power(x: f64, exponent: i32) -> f64 {
    (0..exponent).fold(1.0, |product, _| product * x)
}

impl Survey {
    /// Looks a shop over.
    pub fn of(shop: &Shop) -> Self {
        let (recipe, size) = (routed(shop), shop.operations.len());
        let open = |o: usize| recipe.takes(shop, o) && shop.extras(o).fixed.is_none();
        let mut steps: Vec<_> = (0..size).map(|o| Step { open: open(o), ..Step::default() }).collect();
        let planned: Vec<_> = (0..size).filter(|&o| open(o)).collect();
        let origin = planned.iter().map(|&o| order::released(shop, o)).min().unwrap_or(0);
        let stretch = stretches(shop, &planned, origin);
        let load = balance(shop, &planned, &stretch, origin, &mut steps);
        let top = load.iter().copied().fold(1.0, f64::max);
        trace(shop, &load.iter().map(|load| load / top).collect::<Vec<_>>(), &mut steps);
        let way = |o: usize| steps[o].time + steps[o].tail;
        let longest = planned.iter().map(|&o| (order::released(shop, o) - origin) as f64 + way(o)).fold(1.0, f64::max);
        let unit = mean(planned.iter().map(|&o| steps[o].time));
        let weight = |job: &Job| {
            (job.earliness_weight as f64 + job.tardiness_weight as f64) / 2.0
                + (job.flow_weight as f64 + job.completion_weight as f64)
                + job.late_weight as f64 / (4.0 * unit)
        };
        let length = (power(top, 4) + power(longest, 4)).sqrt().sqrt();
        Self {
            job_length: mean(shop.jobs.iter().map(|job| job.operations.clone().map(|o| steps[o].time).sum())),
            weight: mean(shop.jobs.iter().map(weight)),
            longest: longest / length,
            last_window: shop.jobs.iter().filter(|job| waits(job)).map(|job| job.due_from).fold(0, Time::max),
            recipe,
            steps,
            load,
            stretch,
            origin,
            unit,
            length,
        }
    }

    /// The clock time that a choice adds to its lane's load.
    #[inline]
    pub fn burden(&self, shop: &Shop, operation: usize, choice: &Choice) -> f64 {
        burden(shop, &self.stretch, operation, choice)
    }
}

#[inline]
fn burden(shop: &Shop, stretch: &[f64], operation: usize, choice: &Choice) -> f64 {
    let Some(machine) = shop.machines.get(choice.machine as usize) else { return 0.0 };
    let share = if machine.batch > 0 { shop.extras(operation).size as f64 / machine.batch as f64 } else { 1.0 };
    choice.time as f64 * stretch[choice.machine as usize] * share
}

/// Each job that has not begun takes the route that is least in work and cost.
fn routed(shop: &Shop) -> Recipe {
    let mut recipe = Recipe::free(shop);
    let quickest = |o: usize| shop.operations[o].choices.iter().map(|c| c.time).min().unwrap_or(0) as f64;
    let rate = mean(shop.jobs.iter().map(|job| (job.earliness_weight as f64 + job.tardiness_weight as f64) / 2.0));
    for (job, course) in shop.jobs.iter().zip(&mut recipe.courses) {
        if job.operations.clone().all(|o| shop.extras(o).fixed.is_none()) {
            let cost = |&r: &usize| job.route(r).map(quickest).sum::<f64>() + job.routes[r].cost as f64 / rate;
            course.route = (0..job.routes.len()).min_by(|a, b| cost(a).total_cmp(&cost(b))).unwrap_or(0) as u32;
        }
    }
    recipe
}

/// For each lane, clock time over working time while it does a fair share of the work.
fn stretches(shop: &Shop, planned: &[usize], origin: Time) -> Vec<f64> {
    let mut shares = vec![1; shop.machines.len() + 1];
    for choices in planned.iter().map(|&o| &shop.operations[o].choices) {
        choices.iter().for_each(|choice| shares[lane(shop, choice)] += choice.time / choices.len() as Time);
    }
    let work = shares[..shop.machines.len()].iter().copied().fold(1, Time::max);
    let stretch = |m: &crate::Machine| (m.calendar.advance(origin, work).min(NEVER) - origin) as f64 / work as f64;
    shop.machines.iter().map(stretch).chain([1.0]).collect()
}

/// Gives each operation a home, and returns the loads.
fn balance(shop: &Shop, planned: &[usize], stretch: &[f64], origin: Time, steps: &mut [Step]) -> Vec<f64> {
    let busy_until = |machine: &crate::Machine| (machine.ready_first(0) - origin).max(0) as f64;
    let before: Vec<_> = shop.machines.iter().map(busy_until).chain([0.0]).collect();
    let mut load = before.clone();
    for (pass, exponent) in POWERS.into_iter().enumerate() {
        let top = load.iter().copied().fold(1.0, f64::max);
        // A stride that is prime visits the operations in a scattered order.
        for o in (0..planned.len()).map(|k| planned[(k as u64 * 2_147_483_647 % planned.len() as u64) as usize]) {
            let (choices, weigh) = (&shop.operations[o].choices, |c: &Choice| burden(shop, stretch, o, c));
            if pass > 0 {
                let old = &choices[steps[o].home as usize];
                load[lane(shop, old)] -= weigh(old);
            }
            let rise = |c: &Choice| weigh(c) * power((load[lane(shop, c)] + weigh(c) / 2.0) / top, exponent);
            let best = choices.iter().map(rise).enumerate().min_by(|a, b| a.1.total_cmp(&b.1)).map_or(0, |best| best.0);
            let home = lane(shop, &choices[best]);
            load[home] += weigh(&choices[best]);
            (steps[o].home, steps[o].time) = (best as u32, choices[best].time as f64 * stretch[home]);
        }
    }
    load.iter().zip(before).map(|(load, before)| load - before).collect()
}

/// Works out what lies ahead of each operation.
fn trace(shop: &Shop, busy: &[f64], steps: &mut [Step]) {
    let network = shop.network();
    for o in network.order.iter().rev().map(|&o| o as usize) {
        let (mut own, operation) = (steps[o], &shop.operations[o]);
        let pinned = operation.pin.map_or(NEVER as f64, |pin| pin as f64 + own.time);
        (own.ends_job, own.hard) = (true, pinned.min(shop.job(o).deadline.min(operation.extras().deadline) as f64));
        for edge in network.after(o).iter().filter(|edge| steps[edge.other as usize].open) {
            let (f, next) = (edge.other as usize, &steps[edge.other as usize]);
            let (way, at) = (edge.lag as f64 + next.time, &shop.operations[f].choices[next.home as usize]);
            own.ends_job &= shop.job_of[f] != shop.job_of[o];
            own.hard = own.hard.min(next.hard - way);
            if own.next.is_none() || way + next.tail > own.tail {
                let there = busy[lane(shop, at)];
                (own.next, own.tail, own.steps) = (Some(edge.other), way + next.tail, next.steps + 1.0);
                own.demand = next.demand + next.time * power(there, 6);
                (own.peak, own.approach) =
                    if there + 0.02 >= next.peak { (there, 0.0) } else { (next.peak, way + next.approach) };
            }
        }
        steps[o] = own;
    }
}

/// The mean of the values above zero, or 1.
fn mean(values: impl Iterator<Item = f64>) -> f64 {
    let (sum, count) = values.filter(|&v| v > 0.0).fold((0.0, 0.0), |(sum, count), v| (sum + v, count + 1.0));
    if count > 0.0 { sum / count } else { 1.0 }
}
