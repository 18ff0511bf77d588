//! The moves that make work wait on purpose. Each says whether it has changed the recipe.

use fastrand::Rng;

use super::draft::{Draft, Quest};
use super::recipe::Recipe;
use crate::shop::{NEVER, Time};

/// A short time, most often a tick or two.
fn step(quest: &Quest, rng: &mut Rng) -> Time {
    1 + (quest.blank.outlook.scale.time * rng.f64().powi(2)) as Time
}

/// Changes the end for which a job is held back.
pub fn retime(quest: &Quest, draft: &Draft, next: &mut Recipe, j: usize, rng: &mut Rng) -> bool {
    let (job, end) = (&quest.blank.shop.jobs[j], draft.job_end(j));
    let hold = match rng.u8(..8) {
        0..=2 => job.due_from,
        3 => 0,
        4 => job.due_to,
        5 => (end + step(quest, rng)).min(job.due_to),
        _ => end - step(quest, rng),
    };
    next.courses[j].hold = hold.max(0);
    next.courses[j] != draft.recipe.courses[j]
}

/// Lifts an operation's floor: a little, past a break that its job would have to sit out, or so far that it ends
/// in the job's window. Or drops the floor that it has.
pub fn wait(quest: &Quest, draft: &Draft, next: &mut Recipe, o: usize, rng: &mut Rng) -> bool {
    let (shop, bookings, old) = (quest.blank.shop, &draft.built.bookings, draft.recipe.picks[o].floor);
    let (job, start, work) = (shop.job(o), bookings.at[o].span.start, |o: usize| bookings.work(shop, &[o as u32]));
    next.picks[o].floor = match rng.u8(..4) {
        _ if old > 0 && rng.bool() => 0,
        0 if quest.goal.windows && job.earliness_weight > 0 => work(o).start_to_reach(job.due_from.min(quest.goal.cap)),
        1 | 2 => {
            let route = job.route(job.route_of(o));
            let (other, within) = (rng.usize(o..route.end), rng.i64(start..=draft.job_end(shop.job_of[o] as usize)));
            let hours = work(other).setting;
            let stop = hours.stretch_from(if rng.bool() { start } else { within }).1;
            if stop == NEVER {
                start + step(quest, rng)
            } else {
                hours.stretch_from(stop).0 - rng.i64(0..2) * step(quest, rng)
            }
        }
        _ => start + step(quest, rng),
    };
    next.picks[o].floor != old && (next.picks[o].floor == 0 || next.picks[o].floor > start)
}
