//! The shop's own units, which make the search the same in hours as in seconds.

use crate::shop::{Choice, Job, NEVER, Shop, Time};

#[derive(Clone, Copy, Debug)]
pub struct Scale {
    /// The length of a typical operation.
    pub time: f64,
    /// What a typical operation loses on its second best machine; `time` if that is nothing.
    pub regret: f64,
    /// One over what a tick off its window costs a typical job.
    pub per_weight: f64,
}

impl Scale {
    pub fn of(shop: &Shop) -> Self {
        let quickest = shop.operations.iter().filter_map(|o| o.choices.iter().map(|c| c.time).min());
        let time = mean(quickest.map(|time| time as f64)).unwrap_or(1.0);
        let regret = mean(shop.operations.iter().map(|o| regret(&o.choices) as f64)).unwrap_or(time).min(time);
        let weight = |job: &Job| {
            (job.earliness_weight as f64 + job.tardiness_weight as f64) / 2.0
                + (job.flow_weight + job.completion_weight) as f64
                + job.late_weight as f64 / (4.0 * time)
        };
        // Where no job has a weight, the plant's own costs set the scale.
        let rates = shop.machines.iter().map(|machine| machine.cost).chain([shop.terms.changeover_weight]);
        let routes = shop.jobs.iter().flat_map(|job| &job.routes).map(|route| route.cost as f64 / time);
        let unweighted = shop.jobs.iter().all(|job| weight(job) == 0.0);
        let costs = rates.map(|rate| rate as f64).chain(routes).filter(|_| unweighted);
        Self { time, regret, per_weight: 1.0 / mean(shop.jobs.iter().map(weight).chain(costs)).unwrap_or(1.0) }
    }
}

/// The time on the second quickest machine less that on the quickest; 0 with only one.
fn regret(choices: &[Choice]) -> Time {
    let lowest = |(first, second): (Time, Time), way: &Choice| (first.min(way.time), second.min(first.max(way.time)));
    let (first, second) = choices.iter().fold((NEVER, NEVER), lowest);
    if second < NEVER { second - first } else { 0 }
}

/// The mean of the values above zero.
fn mean(values: impl Iterator<Item = f64>) -> Option<f64> {
    let (sum, count) = values.filter(|&v| v > 0.0).fold((0.0, 0.0), |(sum, count), v| (sum + v, count + 1.0));
    (count > 0.0).then(|| sum / count)
}
