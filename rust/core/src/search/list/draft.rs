//! A recipe with the schedule that it builds, and what makes one better than another.

use super::builder::Builder;
use super::recipe::{Goal, Recipe};
use super::tuning;
use crate::rules::cost::Totals;
use crate::shop::{NEVER, Time};

/// The builder to start from, the goal, and the price of missing it.
#[derive(Clone)]
pub struct Quest<'a> {
    /// A builder that holds only the facts.
    pub blank: Builder<'a>,
    /// What is sought.
    pub goal: Goal,
    /// The value of a tick by which a job ends past the cap.
    pub price: f64,
}

/// A whole schedule, with a recipe that is at least close to it.
#[derive(Clone)]
pub struct Draft<'a> {
    /// Its decisions.
    pub recipe: Recipe,
    /// Its bookings.
    pub built: Builder<'a>,
    /// Its sums.
    pub totals: Totals,
    /// What a search minimises, in ticks.
    pub value: f64,
}

impl<'a> Quest<'a> {
    /// Builds a recipe.
    pub fn draft(&self, recipe: Recipe) -> Draft<'a> {
        let mut built = self.blank.clone();
        built.build(&recipe, self.goal);
        self.judged(recipe, built)
    }

    /// Values a finished schedule.
    pub fn judged(&self, recipe: Recipe, built: Builder<'a>) -> Draft<'a> {
        let totals = built.totals();
        Draft { recipe, value: self.value(&built, &totals), built, totals }
    }

    /// The value of a finished schedule. Under a cap every job that ends past it counts, and for the makespan the
    /// mean end does a little, so that a search has a slope to follow.
    pub fn value(&self, built: &Builder, totals: &Totals) -> f64 {
        let (shop, at) = (built.shop, &built.bookings.at);
        let ends =
            |operations: std::ops::Range<usize>| at[operations].iter().filter(|b| b.is_booked()).map(|b| b.span.end);
        let missed = self.missing(totals.missed);
        if !self.goal.windows {
            let (count, sum) = ends(0..at.len()).fold((0.0, 0.0), |(count, sum), end| (count + 1.0, sum + end as f64));
            return missed + totals.makespan as f64 + tuning::MEAN_END * sum / count;
        }
        let past = |job: &crate::Job| ends(job.operations.clone()).fold(self.goal.cap, Time::max) - self.goal.cap;
        let overrun: Time = if totals.makespan > self.goal.cap { shop.jobs.iter().map(past).sum() } else { 0 };
        missed + totals.penalty as f64 * built.outlook.scale.per_weight + self.price * overrun as f64
    }

    /// The value of time missed. Any of it costs as much as several typical operations.
    #[inline]
    pub fn missing(&self, missed: Time) -> f64 {
        let (typical, unit) = (self.blank.outlook.scale.time, self.blank.shop.terms.unit as f64);
        if missed > 0 { tuning::MISSING * (typical + missed as f64 * (typical / unit).clamp(1.0, 8.0)) } else { 0.0 }
    }

    /// How good a schedule is, the less the better.
    pub fn rank(&self, totals: &Totals, value: f64) -> (Time, Time, f64) {
        if self.goal.windows {
            (totals.missed, totals.makespan.max(self.goal.cap).min(NEVER), totals.penalty as f64)
        } else {
            (totals.missed, totals.makespan, value)
        }
    }

    /// Whether one draft ranks before another.
    pub fn prefers(&self, new: &Draft, old: &Draft) -> bool {
        self.rank(&new.totals, new.value) < self.rank(&old.totals, old.value)
    }
}

impl Draft<'_> {
    /// Copies another draft of the same shop, without allocating.
    pub fn copy(&mut self, source: &Self) {
        self.recipe.copy(&source.recipe);
        self.built.clone_from(&source.built);
        (self.totals, self.value) = (source.totals, source.value);
    }

    /// When a job ends.
    pub fn job_end(&self, job: usize) -> Time {
        let own = &self.built.bookings.at[self.built.shop.jobs[job].operations.clone()];
        own.iter().filter(|booking| booking.is_booked()).map(|booking| booking.span.end).fold(-NEVER, Time::max)
    }
}
