//! A preference as dates: a cap on the makespan, and by when each operation should run under it.

use super::survey::{Survey, lane, waits};
use crate::shop::{Shop, Time};

/// The least by which the cap grows from the one end of the preferences to the other, as a share of the shortest.
const LEAST_RANGE: f64 = 0.15;

/// In a queue's order, a tick of the work that is yet to come counts as so many ticks.
const ALLOWANCE: f64 = 2.0;

/// What a schedule is built for.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Wish {
    /// From 0, the least penalty at the shortest makespan, to 1, the least penalty. None ignores the penalty.
    pub preference: Option<f64>,
    /// The shortest makespan that is known. Without one, it is estimated.
    pub shortest: Option<Time>,
}

impl Wish {
    /// The makespan that it aims at.
    pub fn cap(self, shop: &Shop, survey: &Survey) -> Time {
        let origin = survey.origin as f64;
        let known = self.shortest.filter(|_| self.preference.is_some());
        let short = known.map_or(survey.length, |shortest| (shortest as f64 - origin).max(1.0));
        let range = (survey.last_window as f64 - origin - short).max(LEAST_RANGE * short);
        ((origin + short + self.preference.unwrap_or(0.0) * range) as Time).min(shop.horizon)
    }
}

/// The dates of one operation.
#[derive(Clone, Copy, Debug, Default)]
pub struct Date {
    /// When the most pressing job that waits for it is due, or the cap.
    pub due: f64,
    /// When that job's window opens, or the cap.
    pub opens: f64,
    /// The way from the operation's end to that job's.
    pub way: f64,
    /// What a tick of that job's lateness costs, against a typical job.
    pub late: f64,
    /// The same for its earliness.
    pub early: f64,
    /// If it ends a job that waits for its window, the start that would do so; or else 0.
    pub hold: Time,
    /// The latest start from which all such operations of its machine still end in time.
    pub stacked: f64,
    /// That machine's lane.
    pub lane: u32,
    /// Its place in a queue; the least is first.
    pub key: Time,
}

/// The dates of all operations.
pub fn dates(shop: &Shop, survey: &Survey, windows: bool, cap: Time) -> Vec<Date> {
    let (network, mut dates) = (shop.network(), vec![Date::default(); survey.steps.len()]);
    let mut held = Vec::new();
    for o in network.order.iter().rev().map(|&o| o as usize).filter(|&o| survey.steps[o].open) {
        let (step, job) = (&survey.steps[o], shop.job(o));
        let mut date = Date { due: cap as f64, ..Date::default() };
        if windows && step.ends_job {
            let late = job.tardiness_weight as f64 + job.late_weight as f64 / (4.0 * survey.unit);
            date.late = (late + job.completion_weight as f64) / survey.weight;
            if job.completion_weight as f64 > late {
                date.due = survey.origin as f64;
            } else if late > 0.0 {
                date.due = job.due_to.min(cap) as f64;
            }
            if waits(job) {
                date.opens = (job.due_from.min(cap) as f64).min(step.hard);
                date.early = job.earliness_weight as f64 / survey.weight;
                date.hold = (date.opens - step.time).max(0.0) as Time;
                held.push((lane(shop, &shop.operations[o].choices[step.home as usize]), o));
            }
        }
        let (own, mut first) = (date, !step.ends_job);
        for edge in network.after(o).iter().filter(|edge| survey.steps[edge.other as usize].open) {
            let next = dates[edge.other as usize];
            let way = edge.lag as f64 + survey.steps[edge.other as usize].time + next.way;
            if std::mem::take(&mut first) || next.due - way < date.due - date.way {
                date = if step.ends_job { Date { due: next.due, way, ..own } } else { Date { way, hold: 0, ..next } };
            }
        }
        let pressed = if step.hard < date.due { step.hard - survey.job_length } else { f64::INFINITY };
        date.key = ((date.due - ALLOWANCE * date.way).min(pressed) - step.time) as Time;
        dates[o] = date;
    }
    held.sort_by_key(|&(lane, o)| (lane, -(dates[o].opens as Time), survey.steps[o].time as Time));
    for line in held.chunk_by(|a, b| a.0 == b.0) {
        let mut start = f64::INFINITY;
        for &(lane, o) in line {
            let end = if lane < shop.machines.len() { start.min(dates[o].due) } else { dates[o].due };
            start = end - survey.steps[o].time;
            (dates[o].stacked, dates[o].lane) = (start, lane as u32);
        }
    }
    dates
}
