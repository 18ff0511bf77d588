//! Moving all work late and then early again, which closes gaps that no single move would (Valls, Ballestín and
//! Quintanilla 2005); and a search whose every step ends with that.

use fastrand::Rng;

use super::builder::Builder;
use super::draft::{Draft, Quest};
use super::recipe::{Batching, Recipe};
use super::tuning;
use crate::search::effort::Effort;
use crate::shop::{NEVER, Time};

impl Builder<'_> {
    /// Moves every operation, the last first, as late as its `latest_end` and the others allow.
    pub fn shift_all(&mut self, latest_end: impl Fn(usize) -> Time) {
        let (at, rank) = (&self.bookings.at, &self.outlook.rank);
        let mut order: Vec<_> =
            (0..at.len()).filter(|&o| at[o].is_booked()).map(|o| (at[o].span.end, rank[o], o as u32)).collect();
        order.sort_unstable();
        order.iter().rev().for_each(|&(.., o)| _ = self.shift_right(o as usize, &latest_end, false));
    }
}

impl<'a> Draft<'a> {
    /// The schedule in which each job waits for its window as far as the cap and the others allow, and no job is
    /// later than its window for that.
    pub fn delayed(&self, cap: Time) -> Builder<'a> {
        let (shop, mut built) = (self.built.shop, self.built.clone());
        let aim = |job: &crate::Job| {
            if job.earliness_weight > job.completion_weight { job.due_from.min(cap) } else { -NEVER }
        };
        let limits: Vec<_> = shop.jobs.iter().enumerate().map(|(j, job)| aim(job).max(self.job_end(j))).collect();
        built.shift_all(|o| limits[shop.job_of[o] as usize]);
        built
    }
}

impl<'a> Quest<'a> {
    /// The schedule that is built in the order of a draft whose work has all moved late.
    pub fn justified(&self, draft: &Draft<'a>) -> Draft<'a> {
        let (shop, mut late) = (self.blank.shop, draft.built.clone());
        let limit = |(j, job): (usize, &crate::Job)| match (self.goal.windows, draft.job_end(j)) {
            (false, _) => draft.totals.makespan,
            (true, end) if job.completion_weight > 0 => end,
            (true, end) if job.tardiness_weight.max(job.late_weight) > 0 => end.max(job.due_to.min(self.goal.cap)),
            (true, end) => end.max(draft.totals.makespan.min(self.goal.cap)),
        };
        let limits: Vec<_> = shop.jobs.iter().enumerate().map(limit).collect();
        late.shift_all(|o| limits[shop.job_of[o] as usize]);
        let mut recipe = draft.recipe.clone();
        recipe.prefer(shop, &late.bookings);
        recipe.sort_by_start(shop, &late.bookings);
        self.draft(recipe)
    }

    /// Anneals with steps that disturb the starts of a job or of a period, build that, and justify it. Returns the
    /// best draft and the last.
    pub fn shake(
        &self,
        start: Draft<'a>,
        heat: (f64, f64),
        effort: &mut Effort,
        rng: &mut Rng,
    ) -> (Draft<'a>, Draft<'a>) {
        let (mut best, mut current) = (start.clone(), start);
        while let Some(progress) = effort.progress() {
            let temperature = heat.0 * (heat.1 / heat.0).powf(progress) * self.blank.outlook.scale.time;
            let allowed = current.value - temperature * rng.f64().ln();
            let mut new = self.draft(self.disturbed(&current, rng));
            effort.used += 1;
            if new.built.ledger.fingerprint == current.built.ledger.fingerprint {
                continue;
            }
            if effort.left() > 0 {
                effort.used += tuning::JUSTIFYING.min(effort.left());
                let tidy = self.justified(&new);
                if tidy.value <= new.value {
                    new = tidy;
                }
            }
            if self.prefers(&new, &best) {
                best.copy(&new);
            }
            if new.value <= allowed {
                current = new;
            }
        }
        (best, current)
    }

    /// A draft's recipe in the order of its starts, of which some are moved.
    pub fn disturbed(&self, draft: &Draft, rng: &mut Rng) -> Recipe {
        let (shop, at, mut recipe) = (self.blank.shop, &draft.built.bookings.at, draft.recipe.clone());
        let (network, typical, makespan) =
            (shop.network(), self.blank.outlook.scale.time, draft.totals.makespan as f64);
        recipe.prefer(shop, &draft.built.bookings);
        let mut keys: Vec<_> =
            at.iter().map(|b| if b.is_booked() { 16 * b.span.start + rng.i64(0..16) } else { NEVER }).collect();
        let mut moved = |o: usize, by: f64| {
            if at[o].is_booked() {
                keys[o] += (16.0 * by) as Time;
                recipe.picks[o].forced = false;
                recipe.picks[o].batch = Batching::IfGood;
                network.needs(o).for_each(|k| recipe.staff[k].forced = false);
            }
        };
        let signed = |rng: &mut Rng| rng.f64() * 2.0 - 1.0;
        match rng.u8(..if shop.jobs.len() > 2 { 3 } else { 2 }) {
            0 => (0..rng.u8(1..4))
                .for_each(|_| moved(rng.usize(..at.len()), signed(rng) * typical * tuning::SHAKE_REACH)),
            1 => {
                let (middle, width) = (makespan * rng.f64(), typical * (0.5 + 2.0 * rng.f64()));
                let within = (0..at.len()).filter(|&o| (at[o].span.start as f64 - middle).abs() < width);
                within.for_each(|o| moved(o, signed(rng) * width));
            }
            _ => {
                let share = rng.f64().powi(3) / 4.0;
                for _ in 0..=(share * shop.jobs.len() as f64 * 0.5) as usize {
                    let blame = |&j: &usize| self.blame(draft, j);
                    let j = (0..rng.u8(1..6)).map(|_| rng.usize(..shop.jobs.len())).max_by_key(blame).unwrap_or(0);
                    let reach = (self.blame(draft, j) as f64).max(4.0 * typical).min(makespan) * rng.f64();
                    let by = if self.blame(draft, j) > 0 || rng.bool() { -reach } else { reach };
                    shop.jobs[j].operations.clone().for_each(|o| moved(o, by));
                }
            }
        }
        if rng.bool() {
            for o in network.order.iter().rev().map(|&o| o as usize) {
                keys[o] = network.after(o).iter().map(|edge| keys[edge.other as usize]).fold(keys[o], Time::min);
            }
        }
        (0..at.len()).filter(|&o| !at[o].is_booked()).for_each(|o| keys[o] = -NEVER);
        recipe.sort(shop, keys);
        recipe
    }

    /// By how much a job ends too late, for its window, its deadline or the makespan.
    fn blame(&self, draft: &Draft, j: usize) -> Time {
        let (job, end) = (&self.blank.shop.jobs[j], draft.job_end(j));
        let due = match self.goal.windows {
            true if job.tardiness_weight.max(job.late_weight) > 0 => job.due_to.min(self.goal.cap),
            true => self.goal.cap,
            false => draft.totals.makespan - 2 * self.blank.outlook.scale.time as Time,
        };
        (end - due.min(job.deadline)).max(0)
    }
}
