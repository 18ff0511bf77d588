//! A schedule of a plant as the populations keep it, and the ways to start from one or two.

use std::sync::Arc;

use fastrand::Rng;

use super::builder::Builder;
use super::construct::usual_course;
use super::draft::{Draft, Quest};
use super::recipe::{Batching, Goal, Recipe, Staff};
use crate::search::Crossing;
use crate::shop::{NEVER, SKIPPED, Shop, Time};
use crate::timetable::Timetable;

/// A timetable, with the recipe that it came from if there is one.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Solution {
    /// The schedule.
    pub timetable: Timetable,
    /// The recipe, and the goal under which it builds just this schedule, if it does.
    pub(super) source: Option<(Arc<Recipe>, Option<Goal>)>,
}

impl Solution {
    /// A schedule that no recipe has made.
    pub fn of(timetable: Timetable) -> Self {
        Self { timetable, source: None }
    }

    /// The schedule nearest to one that need not be valid or whole: a machine and a start for some operations, and
    /// a resource for some needs. The other operations follow their job.
    pub fn resembling(shop: &Shop, placed: &[Option<(u32, Time)>], resources: &[Option<u32>]) -> Self {
        let (mut recipe, mut keys, mut batches) = (Recipe::free(shop), vec![-NEVER; placed.len()], Vec::new());
        for (j, job) in shop.jobs.iter().enumerate() {
            let known = job.operations.clone().find(|&o| shop.extras(o).fixed.is_some());
            let known = known.or_else(|| job.operations.clone().find(|&o| placed[o].is_some()));
            recipe.courses[j].route = known.map_or(0, |o| job.route_of(o) as u32);
            if known.is_none() {
                keys[job.operations.clone()].fill(shop.horizon); // new work takes the room that is left
            }
        }
        for (o, (machine, start)) in placed.iter().enumerate().filter_map(|(o, placed)| Some((o, (*placed)?))) {
            let (choices, pick) = (&shop.operations[o].choices, &mut recipe.picks[o]);
            let choice = choices.iter().position(|choice| choice.machine == machine);
            (pick.choice, pick.forced) = (choice.unwrap_or(0) as u32, choice.is_some());
            pick.floor = shop.operations[o].pin.unwrap_or(start.clamp(0, shop.horizon));
            keys[o] = 2 * pick.floor + Time::from(choices[pick.choice as usize].time > 0);
            for (k, need) in shop.network().needs(o).zip(&shop.extras(o).needs) {
                if let Some(resource) = resources.get(k).copied().flatten().filter(|r| need.one_of.contains(r)) {
                    recipe.staff[k] = Staff { resource, forced: true };
                }
            }
        }
        recipe.sort(shop, keys);
        batches.resize(shop.machines.len(), None);
        for (o, (machine, start)) in recipe.list.iter().filter_map(|&o| Some((o as usize, placed[o as usize]?))) {
            if let Some(last) = batches.get_mut(machine as usize) {
                recipe.picks[o].batch =
                    if last.replace(start) == Some(start) { Batching::Join } else { Batching::Begin };
            }
        }
        let mut built = Builder::new(shop);
        built.build(&recipe, Goal::EARLY);
        Self::of(built.timetable())
    }

    /// The share of operations that have another machine in `other`, or have changed places with the next to start.
    pub fn distance(&self, other: &Self) -> f64 {
        let (mine, theirs) = (&self.timetable, &other.timetable);
        let differs = |pair: &&[u32]| {
            let (o, next) = (pair[0] as usize, pair[1] as usize);
            mine.machine[o] != theirs.machine[o] || theirs.start[o] > theirs.start[next]
        };
        mine.order.windows(2).filter(differs).count() as f64 / mine.order.len() as f64
    }
}

impl<'a> Quest<'a> {
    /// A draft as a solution.
    pub fn solution(&self, draft: &Draft) -> Solution {
        Solution { timetable: draft.built.timetable(), source: Some((Arc::new(draft.recipe.clone()), Some(self.goal))) }
    }

    /// A solution just as it stands.
    pub fn loaded(&self, solution: &Solution) -> Draft<'a> {
        let (shop, mut built) = (self.blank.shop, self.blank.clone());
        built.load(&solution.timetable);
        let mut recipe = Recipe::of(shop, &built.bookings);
        for (j, course) in recipe.courses.iter_mut().enumerate() {
            *course = usual_course(shop, j, course.route);
        }
        recipe.load_weight = solution.source.as_ref().map_or(50, |source| source.0.load_weight);
        self.judged(recipe, built)
    }

    /// The best draft for this goal that a solution suggests.
    pub fn resumed(&self, solution: &Solution) -> Draft<'a> {
        let own = solution.source.as_ref().map(|(recipe, goal)| (self.draft(Recipe::clone(recipe)), *goal));
        let own = match own {
            Some((draft, goal)) if goal == Some(self.goal) => return draft,
            own => own.map(|own| own.0),
        };
        let loaded = self.loaded(solution);
        let mut recipes = vec![loaded.recipe.clone()];
        if self.goal.windows {
            let mut as_it_ends = loaded.recipe.clone();
            for (j, course) in as_it_ends.courses.iter_mut().enumerate().filter(|entry| entry.1.hold > 0) {
                course.hold = if loaded.job_end(j) < course.hold.min(loaded.totals.makespan) {
                    loaded.job_end(j)
                } else {
                    course.hold
                };
            }
            recipes.push(as_it_ends);
        }
        let drafts = own.into_iter().chain(recipes.into_iter().map(|recipe| self.draft(recipe)));
        drafts.min_by(|a, b| a.value.total_cmp(&b.value)).unwrap_or(loaded)
    }

    /// A child of two solutions.
    pub fn child(&self, one: &Solution, other: &Solution, crossing: Crossing, rng: &mut Rng) -> Draft<'a> {
        let (shop, mine, theirs) = (self.blank.shop, &one.timetable, &other.timetable);
        let (mut recipe, second) = (self.loaded(one).recipe, self.loaded(other).recipe);
        let span = mine.score.makespan.max(1);
        let (from, pull) = (rng.i64(0..span), rng.i64(30..=70));
        let (from, to) = if rng.bool() { (-NEVER, from) } else { (from / 2, from / 2 + rng.i64(span / 4..=span / 2)) };
        let mut keys = vec![-NEVER; shop.operations.len()];
        for (j, job) in shop.jobs.iter().enumerate() {
            let alike = recipe.courses[j].route == second.courses[j].route;
            let switches = !alike && rng.bool();
            recipe.courses[j] = if switches { second.courses[j] } else { recipe.courses[j] };
            for o in job.route(recipe.courses[j].route as usize) {
                let (a, b) = (mine.start[o], theirs.start[o]);
                let (key, follows) = match crossing {
                    _ if !alike => (if mine.machine[o] == SKIPPED { b } else { a }, !switches),
                    // The one parent's period stands, and the other orders what is before and after it.
                    Crossing::Splice if a < from => (b.min(span) - span + from, false),
                    Crossing::Splice if a < to => (a, true),
                    Crossing::Splice => (to + b.max(0), false),
                    Crossing::Relink => ((pull * a + (100 - pull) * b) / 100, rng.i64(0..100) < pull),
                };
                keys[o] = key;
                recipe.picks[o] = if follows { recipe.picks[o] } else { second.picks[o] };
                recipe.picks[o].forced &= follows;
                recipe.picks[o].batch = Batching::IfGood;
                shop.network().needs(o).for_each(|k| recipe.staff[k].forced = false);
            }
        }
        recipe.sort(shop, keys);
        let child = self.careful_draft(recipe);
        let tidy = self.justified(&child);
        if tidy.value <= child.value { tidy } else { child }
    }
}
