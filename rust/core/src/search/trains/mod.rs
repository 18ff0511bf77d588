//! The search for shops whose steps are coupled like the wagons of a train, by blocking or by longest lags.
//!
//! There, nearly every move of one operation makes the others wait for each other in a circle. So whole jobs are taken
//! out and threaded in again, each in its best way (after Gröflin and Klinkert 2009), under simulated annealing.
//! A flow line with no waiting is a travelling salesman's tour, and is searched as one.

mod first;
mod gaps;
mod graph;
mod layout;
mod line;
mod prices;
mod problem;
mod retime;
mod slack;
#[cfg(test)]
mod tests;
mod thread;
mod translate;
mod weave;

use std::sync::OnceLock;

use fastrand::Rng;

use super::effort::Effort;
use crate::shop::{Shop, Time};
use crate::timetable::Timetable;
use line::{Line, Tour};
pub use problem::Goal;
use problem::Times;
use translate::Translation;
use weave::Weave;

/// A tour's changes are smaller than those of a threading, so it is kept cooler by this factor.
const TOUR_HEAT: f64 = 0.4;
/// A kick of a tour with its descent, which counts as an evaluation, is repeated so often between looks at the clock.
const KICKS: u64 = 16;
/// The most schedules, beside the best and the last, that one call hands back.
const BYCATCH: usize = 12;
/// And the most steps in them all, since they are timed after the budget has ended.
const BYCATCH_STEPS: usize = 8000;

/// What the search knows of one shop. It keeps nothing between calls, so threads can share it.
#[derive(Debug)]
pub struct Trains {
    translation: Translation,
    line: OnceLock<Option<Line>>,
}

/// What one call has found.
#[derive(Debug)]
pub struct Found<T> {
    /// The best for its goal.
    pub best: T,
    /// Where it stopped, and should go on.
    pub last: T,
    /// Some that it met, of which none is both shorter and cheaper than another.
    pub others: Vec<T>,
}

impl Trains {
    /// The search, if the shop is one for it.
    pub fn of(shop: &Shop) -> Option<Self> {
        Translation::of(shop).map(|translation| Self { translation, line: OnceLock::new() })
    }

    /// Whether it sees all that matters in the shop, so that other methods have little to add.
    pub fn suffices(&self, shop: &Shop) -> bool {
        self.translation.is_close(shop)
    }

    /// Anneals from a timetable, or from the jobs in turn if there is none or it breaks a block or a lag.
    /// The temperatures are in mean operations. `None` if it finds nothing that keeps all blocks and lags.
    pub fn improve(
        &self,
        shop: &Shop,
        start: Option<&Timetable>,
        (goal, heat): (Goal, (f64, f64)),
        effort: &mut Effort,
        rng: &mut Rng,
    ) -> Option<Found<Timetable>> {
        let (problem, goal) = (&self.translation.problem, Goal { cap: self.translation.moment(goal.cap), ..goal });
        let timed = |times: Times| Weave::new(problem, goal, &times);
        let given = start.and_then(|timetable| timed(self.translation.times(timetable)));
        let weave = given.or_else(|| first::in_turn(problem).and_then(timed))?;
        let mean_time = problem.mean_time();
        // How many ticks worse a move may be, by the rule of Metropolis.
        let allowance = |progress: f64, rng: &mut Rng| {
            mean_time * heat.0 * (heat.1 / heat.0).powf(progress) * (1e-6 - (1.0 - rng.f64()).ln())
        };
        let is_tour = effort.progress().is_some() && Line::serves(problem, &goal);
        let found = match is_tour.then(|| self.line.get_or_init(|| Line::of(problem))) {
            Some(Some(line)) => {
                let [best, last] = travel(Tour::new(line, problem, &weave.times()), allowance, effort, rng);
                Found { best: line.times(problem, &best), last: line.times(problem, &last), others: Vec::new() }
            }
            _ => anneal(weave, allowance, effort, rng),
        };
        let timetable = |times: &Times| self.translation.timetable(shop, &goal, times);
        let others = found.others.iter().filter_map(timetable).collect();
        let (best, last) = (timetable(&found.best), timetable(&found.last));
        Some(Found { best: best.clone().or_else(|| last.clone())?, last: last.or(best)?, others })
    }
}

fn anneal(
    mut weave: Weave,
    allowance: impl Fn(f64, &mut Rng) -> f64,
    effort: &mut Effort,
    rng: &mut Rng,
) -> Found<Times> {
    let (mut best, price) = ((weave.value, weave.times()), weave.price_of_a_tick());
    let room = BYCATCH.min(BYCATCH_STEPS / best.1.len());
    let mut others: Vec<((Time, f64), Times)> = Vec::new();
    while let Some(progress) = effort.progress() {
        effort.used += weave.step(weave.value + price * allowance(progress, rng), rng).min(effort.left());
        if weave.value < best.0 {
            best = (weave.value, weave.times());
        }
        let beats = |one: (Time, f64), other: (Time, f64)| one.0 <= other.0 && one.1 <= other.1;
        if let Some(point) =
            weave.point().filter(|&point| room > 0 && !others.iter().any(|other| beats(other.0, point)))
        {
            others.retain(|other| !beats(point, other.0));
            if others.len() == room {
                others.swap_remove(rng.usize(..room));
            }
            others.push((point, weave.times()));
        }
    }
    Found { best: best.1, last: weave.times(), others: others.into_iter().map(|other| other.1).collect() }
}

/// The shortest tour that annealing meets, and the last.
fn travel(
    mut tour: Tour,
    allowance: impl Fn(f64, &mut Rng) -> f64,
    effort: &mut Effort,
    rng: &mut Rng,
) -> [Vec<u32>; 2] {
    let mut best = (tour.length, tour.stops.clone());
    while let Some(progress) = effort.progress() {
        for _ in 0..effort.left().min(KICKS) {
            tour.step(TOUR_HEAT * allowance(progress, rng), rng);
            effort.used += 1;
            if tour.length < best.0 {
                best = (tour.length, tour.stops.clone());
            }
        }
    }
    [best.1, tour.stops]
}
