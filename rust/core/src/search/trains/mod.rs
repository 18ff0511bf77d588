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
mod slack;
#[cfg(test)]
mod tests;
mod thread;
mod translate;
mod weave;

use std::sync::OnceLock;

use fastrand::Rng;

use super::effort::Effort;
use crate::shop::Shop;
use crate::timetable::Timetable;
use line::{Line, Tour};
pub use problem::Goal;
use problem::{Problem, Times};
use weave::Weave;

/// The temperatures at which a search should begin and end, as the price of so many mean operations.
const HOT: f64 = 0.6;
const COLD: f64 = 0.12;
/// A tour's changes are smaller than those of a threading.
const TOUR_HEAT: f64 = 0.4;
/// A kick of a tour, with the descent after it, counts as so many evaluations. Threading counts one a step.
const KICK: u64 = 3;

/// What the search knows of one shop. It keeps nothing between calls, so threads can share it.
#[derive(Debug)]
pub struct Trains {
    problem: Problem,
    line: OnceLock<Option<Line>>,
}

/// Two drafts: timetables that have no score yet, and that break whatever rules the search leaves out.
#[derive(Debug)]
pub struct Drafts {
    /// The best that it met.
    pub best: Timetable,
    /// Where it stopped, and should go on.
    pub last: Timetable,
}

impl Trains {
    /// The search, if the shop is one for it.
    pub fn of(shop: &Shop) -> Option<Self> {
        translate::problem(shop).map(|problem| Self { problem, line: OnceLock::new() })
    }

    /// Anneals from a timetable, or from the jobs in turn if there is none or it breaks a block or a lag.
    ///
    /// `cooled` gives the stretch of a whole annealing, from 0 to 1, that this call is to cover.
    pub fn improve(
        &self,
        shop: &Shop,
        start: Option<&Timetable>,
        (goal, cooled): (Goal, [f64; 2]),
        effort: &mut Effort,
        rng: &mut Rng,
    ) -> Option<Drafts> {
        let start = start.map(|timetable| translate::times(&self.problem, timetable));
        let [best, last] = self.anneal(start, goal, cooled, effort, rng)?.map(|times| translate::draft(shop, &times));
        Some(Drafts { best, last })
    }

    /// The best times and the last.
    fn anneal(
        &self,
        start: Option<Times>,
        goal: Goal,
        cooled: [f64; 2],
        effort: &mut Effort,
        rng: &mut Rng,
    ) -> Option<[Times; 2]> {
        let problem = &self.problem;
        let timed = |times: Times| Weave::new(problem, goal, &times);
        let mut weave = start.and_then(timed).or_else(|| first::in_turn(problem).and_then(timed))?;
        let (mut best, mean_time) = ((weave.value, weave.times()), problem.mean_time());
        // How many ticks worse a move may be, by the rule of Metropolis.
        let allowance = |progress: f64, rng: &mut Rng| {
            let heat = HOT * (COLD / HOT).powf(cooled[0] + progress * (cooled[1] - cooled[0]));
            mean_time * heat * (1e-6 - (1.0 - rng.f64()).ln())
        };
        if effort.progress().is_some()
            && Line::serves(problem, &goal)
            && let Some(line) = self.line.get_or_init(|| Line::of(problem))
        {
            let mut tour = Tour::new(line, problem, &best.1);
            let mut best = (tour.length, tour.stops.clone());
            while let Some(progress) = effort.progress() {
                for _ in 0..effort.left().div_ceil(KICK).min(16) {
                    tour.step(TOUR_HEAT * allowance(progress, rng), rng);
                    effort.used += KICK.min(effort.left());
                    if tour.length < best.0 {
                        best = (tour.length, tour.stops.clone());
                    }
                }
            }
            return Some([
                timed(line.times(problem, &best.1))?.times(),
                timed(line.times(problem, &tour.stops))?.times(),
            ]);
        }
        let price = problem.price_of_a_tick(&goal);
        while let Some(progress) = effort.progress() {
            effort.used += weave.step(weave.value + price * allowance(progress, rng), rng).min(effort.left());
            if weave.value < best.0 {
                best = (weave.value, weave.times());
            }
        }
        Some([best.1, weave.times()])
    }
}
