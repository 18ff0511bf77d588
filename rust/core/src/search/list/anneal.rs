//! Annealing over recipes. It sweeps along the list, so that a move builds only what comes after it.

use fastrand::Rng;

use super::builder::Builder;
use super::draft::{Draft, Quest};
use super::moves::Mover;
use super::recipe::Recipe;
use super::tuning;
use crate::rules::cost;
use crate::search::effort::Effort;
use crate::shop::Time;

/// The state of a build after one position of the list.
#[derive(Clone, Copy, Default)]
struct Mark {
    fingerprint: u64,
    /// The value of the jobs that have ended so far.
    ended: f64,
    /// That, and the value of the machines' costs and of breaches.
    value: f64,
}

/// How a move's build ended.
enum Outcome {
    /// It gives the same schedule, as was plain at this position.
    Same(usize),
    /// It cannot be good enough, or hardly.
    Hopeless,
    Whole,
}

struct Annealer<'a, 'q> {
    quest: &'q mut Quest<'a>,
    current: Draft<'a>,
    marks: Vec<Mark>,
    /// The current recipe, built up to the sweep's position.
    prefix: Builder<'a>,
    trial: Draft<'a>,
    trial_marks: Vec<Mark>,
    mover: Mover,
}

impl<'a> Quest<'a> {
    /// Anneals between two temperatures, in typical operations. Returns the best draft and the last. The price of
    /// overrunning the cap adapts, so that the search is within it about half of the time.
    pub fn anneal(
        &mut self,
        start: Draft<'a>,
        heat: (f64, f64),
        effort: &mut Effort,
        rng: &mut Rng,
    ) -> (Draft<'a>, Draft<'a>) {
        let (shop, typical, size) = (self.blank.shop, self.blank.outlook.scale.time, self.blank.shop.operations.len());
        let (mut best, marks) = (start.clone(), vec![Mark::default(); size]);
        let (prefix, trial, mover) = (self.blank.clone(), start.clone(), Mover::new(shop));
        let mut annealer =
            Annealer { quest: self, current: start, trial_marks: marks.clone(), marks, prefix, trial, mover };
        annealer.rebuild();
        let (stride, mut temperature) = ((2000 / size).clamp(1, 16) as u64, 0.0);
        let (mut p, mut proposals) = (0, 0_u64);
        while !annealer.current.recipe.list.is_empty() && effort.left() > 0 {
            if proposals % stride == 0 {
                let Some(progress) = effort.progress() else { break };
                temperature = heat.0 * (heat.1 / heat.0).powf(progress) * typical;
            }
            proposals += 1;
            let moved = annealer.step(p, -temperature * rng.f64().ln(), rng);
            // Proposals that come to nothing count a little, so that a shop with no moves still spends its budget.
            effort.used += u64::from(moved.is_some() || proposals % 16 == 0);
            if moved == Some(true) && annealer.quest.prefers(&annealer.current, &best) {
                best.copy(&annealer.current);
            }
            for _ in 0..rng.usize(0..=1 + size / tuning::SWEEP) {
                let Some(&o) = annealer.current.recipe.list.get(p) else { break };
                annealer.prefix.place(o as usize, &annealer.current.recipe, annealer.quest.goal);
                p += 1;
            }
            if p >= annealer.current.recipe.list.len() {
                p = 0;
                effort.used += effort.left().min(tuning::JUSTIFYING + 1);
                annealer.tidy(rng);
                if annealer.quest.prefers(&annealer.current, &best) {
                    best.copy(&annealer.current);
                }
            }
        }
        (best, annealer.current)
    }
}

impl Annealer<'_, '_> {
    /// Builds the current recipe from the start, with only the operations that are to be placed in its list.
    fn rebuild(&mut self) {
        let (quest, shop) = (&*self.quest, self.prefix.shop);
        let mut list = std::mem::take(&mut self.current.recipe.list);
        list.retain(|&o| self.current.recipe.takes(shop, o as usize) && shop.extras(o as usize).fixed.is_none());
        self.current.recipe.list = list;
        self.prefix.clone_from(&quest.blank);
        self.trial.recipe.copy(&self.current.recipe);
        self.build(0, usize::MAX, f64::INFINITY);
        self.adopt(0);
    }

    /// Tries one move at a position. `None` if there was none; or else whether the schedule has changed.
    fn step(&mut self, p: usize, allowance: f64, rng: &mut Rng) -> Option<bool> {
        self.trial.recipe.copy(&self.current.recipe);
        let last = self.mover.propose(self.quest, &self.current, &mut self.trial.recipe, p, rng)?;
        match self.build(p, last, allowance) {
            Outcome::Whole if self.trial.value <= self.current.value + allowance => {
                self.adopt(p);
                return Some(true);
            }
            // A choice that is forced to no effect would only stiffen the recipe.
            Outcome::Same(q) if self.trial.recipe.list != self.current.recipe.list || rng.u8(..4) == 0 => {
                std::mem::swap(&mut self.current.recipe, &mut self.trial.recipe);
                self.marks[p..=q].copy_from_slice(&self.trial_marks[p..=q]);
                self.mover.list(self.prefix.shop, &self.current.recipe.list);
            }
            _ => {}
        }
        Some(false)
    }

    /// Builds the trial recipe from position `p`, which differs from the current one up to position `last`.
    fn build(&mut self, p: usize, last: usize, allowance: f64) -> Outcome {
        let (quest, Draft { recipe, built, .. }) = (&*self.quest, &mut self.trial);
        let (shop, goal, per_weight) = (built.shop, quest.goal, built.outlook.scale.per_weight);
        built.clone_from(&self.prefix);
        let allowed = self.current.value + allowance;
        let longest = self.current.totals.makespan as f64
            + allowance
            + if self.current.totals.missed > 0 { f64::INFINITY } else { 0.0 };
        let hope = allowance + tuning::HOPE * built.outlook.scale.time;
        let mut ended = if p == 0 { 0.0 } else { self.marks[p - 1].ended };
        for (q, o) in recipe.list.iter().map(|&o| o as usize).enumerate().skip(p) {
            built.place(o, recipe, goal);
            let (end, job) = (built.bookings.at[o].span.end, shop.job(o));
            let mut value = quest.missing(built.ledger.breaches * shop.terms.unit);
            if goal.windows {
                let route = job.route(recipe.courses[shop.job_of[o] as usize].route as usize);
                if route.end == o + 1 {
                    let flow = job.flow_weight * (end - built.bookings.at[route.start].span.start.min(end));
                    let flow = if built.bookings.at[route.start].is_booked() { flow } else { 0 };
                    ended += (cost::of_end(job, end) + flow) as f64 * per_weight
                        + quest.price * (end - goal.cap).max(0) as f64;
                }
                value += ended + built.spent() as f64 * per_weight;
            }
            self.trial_marks[q] = Mark { fingerprint: built.ledger.fingerprint, ended, value };
            if q >= last && self.marks[q].fingerprint == built.ledger.fingerprint {
                return Outcome::Same(q);
            }
            let reach = (end + built.outlook.tail[o]) as f64;
            let hopeless = match goal.windows {
                true => {
                    value + quest.price * (reach - goal.cap.max(end) as f64).max(0.0)
                        > if q >= last { allowed.min(self.marks[q].value + hope) } else { allowed }
                }
                false => reach > longest || value > allowed,
            };
            if hopeless {
                return Outcome::Hopeless;
            }
        }
        self.trial.totals = self.trial.built.totals();
        self.trial.value = quest.value(&self.trial.built, &self.trial.totals);
        Outcome::Whole
    }

    /// Makes the trial, which was built from position `p`, the current draft.
    fn adopt(&mut self, p: usize) {
        std::mem::swap(&mut self.current, &mut self.trial);
        self.marks[p..].copy_from_slice(&self.trial_marks[p..]);
        self.mover.list(self.prefix.shop, &self.current.recipe.list);
        self.mover.schedule(self.quest, &self.current);
    }

    /// Between sweeps: adapts the price, and brings the list back into the order of time if that loses nothing.
    fn tidy(&mut self, rng: &mut Rng) {
        let (shop, over) = (self.prefix.shop, self.current.totals.makespan > self.quest.goal.cap);
        self.quest.price =
            (self.quest.price * if over { tuning::PRICE_STEP } else { 1.0 / tuning::PRICE_STEP }).clamp(0.5, 1e3);
        self.current.value = self.quest.value(&self.current.built, &self.current.totals);
        let tidy = if rng.f64() < tuning::JUSTIFY_CHANCE {
            self.quest.justified(&self.current)
        } else {
            let mut recipe: Recipe = self.current.recipe.clone();
            recipe.prefer(shop, &self.current.built.bookings);
            recipe.sort_by_start(shop, &self.current.built.bookings);
            recipe.picks.iter_mut().filter(|_| rng.u8(..8) == 0).for_each(|pick| pick.floor = Time::default());
            self.quest.draft(recipe)
        };
        if tidy.value <= self.current.value {
            self.current = tidy;
        }
        self.rebuild();
    }
}
