//! Among schedules of one score, the one that a planner would follow: the least changeover, and then the least
//! waiting between a job's steps. A job that is held for its window starts later instead of being parked.

mod grouping;
mod parking;

use std::time::Instant;

use super::effort::Effort;
use super::list::Builder;
use crate::parallel;
use crate::shop::{Shop, Time};
use crate::timetable::Timetable;

/// Above so many operations, only their times change: too few other orders could be tried.
const REORDERED: usize = 5_000;

/// The share of the search for other orders that goes to the schedule that will be recommended.
const FIRST_SHARE: f64 = 0.6;

/// What polishing may spend.
#[derive(Clone, Copy, Debug)]
pub struct Means {
    /// The operations that it may place while it tries other orders.
    pub placings: u64,
    /// Of wall time. The first schedule is timed anew in any case.
    pub seconds: f64,
    /// The threads.
    pub threads: usize,
    /// Whether the schedule with the least lateness is the one to follow, rather than the knee.
    pub late_first: bool,
    /// The ticks of waiting that one of changeover is worth; with `None`, any number.
    pub worth: Option<i64>,
}

/// A front with the same scores. If time is short, the schedules that are likeliest to be followed come first.
pub fn polish(shop: &Shop, front: &[&Timetable], means: Means) -> Vec<Timetable> {
    let (began, empty) = (Instant::now(), Builder::new(shop));
    let left = || means.seconds - began.elapsed().as_secs_f64();
    let turns: Vec<_> = by_interest(shop, front, means.late_first).into_iter().enumerate().collect();
    let load = |timetable: &Timetable| {
        let mut builder = empty.clone();
        builder.load(timetable);
        builder
    };
    // A schedule whose polish is not what it claims stays as it was: that is a loss of nothing but looks.
    let or_else = |builder: &Builder, old: &Timetable| {
        Some(builder.timetable()).filter(|timetable| timetable.score == old.score).unwrap_or_else(|| old.clone())
    };
    let mut timed = parallel::map(turns, means.threads, |(turn, k)| {
        if turn > 0 && left() <= 0.0 {
            return (turn, k, front[k].clone());
        }
        let mut builder = load(front[k]);
        parking::unpark(&empty, &mut builder);
        parking::finish_unbroken(&mut builder);
        (turn, k, or_else(&builder, front[k]))
    });
    if shop.operations.len() <= REORDERED {
        let (others, seconds) = (front.len().saturating_sub(1).max(1) as f64, left());
        timed = parallel::map(timed, means.threads, |(turn, k, timetable)| {
            let first = if front.len() == 1 { 1.0 } else { FIRST_SHARE };
            let share = if turn == 0 { first } else { (1.0 - first) / others };
            let seconds = left().min(seconds * share * means.threads as f64);
            let placings = (means.placings as f64 * share) as u64;
            if seconds <= 0.0 || placings < 4 * shop.operations.len() as u64 {
                return (turn, k, timetable);
            }
            let mut effort = Effort::new(placings, seconds, &|| false);
            let mut builder = grouping::regroup(&empty, load(&timetable), means.worth, &mut effort);
            parking::finish_unbroken(&mut builder);
            (turn, k, or_else(&builder, &timetable))
        });
    }
    timed.sort_by_key(|entry| entry.1);
    timed.into_iter().map(|entry| entry.2).collect()
}

/// The one that will be recommended, both ends, and then the others ever more closely.
fn by_interest(shop: &Shop, front: &[&Timetable], late_first: bool) -> Vec<usize> {
    let (Some(first), Some(last)) = (front.first(), front.last()) else { return Vec::new() };
    let wide = (last.score.makespan - first.score.makespan).max(1) as f64;
    let high = (first.score.penalty - last.score.penalty).max(1) as f64;
    let lateness = |timetable: &Timetable| -> Time {
        let dated = shop.jobs.iter().filter(|job| late_first && job.tardiness_weight > 0);
        dated.map(|job| (timetable.end[job.operations.clone()].iter().max().unwrap_or(&0) - job.due_to).max(0)).sum()
    };
    let value = |t: &&Timetable| (lateness(t), t.score.makespan as f64 / wide + t.score.penalty as f64 / high);
    let values: Vec<_> = front.iter().map(value).collect();
    let best =
        (0..front.len()).rev().min_by(|&a, &b| values[a].0.cmp(&values[b].0).then(values[a].1.total_cmp(&values[b].1)));
    let mut turns: Vec<_> = (0..front.len()).collect();
    turns.sort_by_key(|&k| (Some(k) != best, k + 1 < front.len(), std::cmp::Reverse(k.trailing_zeros())));
    turns
}
