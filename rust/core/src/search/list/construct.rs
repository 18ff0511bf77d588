//! First plans: priority rules, which learn from each schedule that they build.

use fastrand::Rng;

use super::draft::{Draft, Quest};
use super::outlook::quickest;
use super::recipe::{Course, Recipe};
use super::tuning;
use crate::search::effort::Effort;
use crate::shop::{Job, NEVER, Shop, Time};

/// Lists operations by the latest start that would let their jobs end at a date.
#[derive(Clone)]
struct Rule {
    /// For each job.
    dates: Vec<f64>,
    courses: Vec<Course>,
    /// The time that is allowed for a tick of work. At 0, a job's steps take their turns together.
    stretch: f64,
    /// Within a period of this length, operations are listed by family; 0 for none.
    period: f64,
    load_weight: u32,
}

/// What a job does unless the search finds better: it waits for its window if that pays and delays nobody else.
pub fn usual_course(shop: &Shop, j: usize, route: u32) -> Course {
    let (job, network) = (&shop.jobs[j], shop.network());
    let waits =
        job.earliness_weight > job.completion_weight && network.after(job.route(route as usize).end - 1).is_empty();
    let blocks = job.route(route as usize).any(|o| shop.extras(o).blocking);
    Course {
        route,
        hold: if waits { job.due_from.max(0) } else { 0 },
        compact: job.flow_weight > 0 || (waits && blocks),
    }
}

impl Rule {
    /// A rule drawn at random; the `plain` one is what usually does well.
    fn drawn(quest: &Quest, span: Time, plain: bool, rng: &mut Rng) -> Self {
        let (shop, scale, span) = (quest.blank.shop, quest.blank.outlook.scale, span as f64);
        let mut draw = |usual: f64| if plain { usual } else { rng.f64() };
        let (stretch, load_weight, thrift) = (4.0 * draw(0.6).powi(2), (150.0 * draw(0.4)) as u32, 2.0 * draw(0.5));
        let (spread, by_window, grouping) = (draw(0.8).powi(2), draw(0.0) < 0.4, draw(0.6));
        let families = shop.has_setups() || quest.blank.outlook.batches;
        let period = if families && grouping > 0.25 { scale.time * 30_f64.powf(grouping) / 2.0 } else { 0.0 };
        let work = |job: &Job, route: usize| {
            job.route(route).map(|o| quickest(shop, o) + shop.operations[o].lag).sum::<Time>() as f64
        };
        let mut courses = Recipe::free(shop).courses;
        for (j, job) in shop.jobs.iter().enumerate() {
            let per_weight = if quest.goal.windows { scale.per_weight } else { 0.0 };
            let cost = |route: usize| (route, work(job, route) * thrift + job.routes[route].cost as f64 * per_weight);
            let free = job.operations.clone().all(|o| shop.extras(o).fixed.is_none());
            let noisy = (0..job.routes.len())
                .filter(|_| free)
                .map(cost)
                .map(|(route, cost)| (route, cost * (0.8 + 0.4 * draw(0.5))));
            let route = noisy.min_by(|a, b| a.1.total_cmp(&b.1)).map_or(courses[j].route, |best| best.0 as u32);
            courses[j] = usual_course(shop, j, route);
        }
        let urgency = |j: usize| work(&shop.jobs[j], courses[j].route as usize) / shop.jobs[j].completion_weight as f64;
        let slowest = (0..shop.jobs.len()).map(urgency).filter(|ratio| ratio.is_finite()).fold(1e-9, f64::max);
        let latest = shop.jobs.iter().map(|job| job.due_to).fold(1, Time::max) as f64;
        let date = |(j, job): (usize, &Job)| {
            let windowed = job.tardiness_weight.max(job.earliness_weight).max(job.late_weight) > 0;
            let date = match (quest.goal.windows, windowed) {
                (true, true) if latest > quest.goal.cap as f64 => job.due_to as f64 * quest.goal.cap as f64 / latest,
                (true, true) => job.due_to as f64,
                (true, false) if job.completion_weight > 0 => span * urgency(j) / slowest,
                (true, false) => span.max(latest.min(quest.goal.cap as f64)),
                (false, true) if by_window => span * (1.0 - spread * (1.0 - job.due_to as f64 / latest)),
                (false, _) => span * (1.0 - spread * rng.f64()),
            };
            date.max(job.release as f64 + work(job, courses[j].route as usize))
        };
        Self { dates: shop.jobs.iter().enumerate().map(date).collect(), courses, stretch, period, load_weight }
    }

    /// The rule with its settings changed a little.
    fn nudged(&self, rng: &mut Rng) -> Self {
        let mut factor = || 2_f64.powf(rng.f64() * 2.0 - 1.0);
        let (stretch, period) = (self.stretch * factor(), self.period * factor());
        Self { stretch, period, load_weight: ((f64::from(self.load_weight) + 2.0) * factor()) as u32, ..self.clone() }
    }

    /// The rule with an earlier date for each job that ended too late in its schedule.
    fn taught(&self, quest: &Quest, draft: &Draft, rng: &mut Rng) -> Self {
        let (shop, scale, mut rule) = (quest.blank.shop, quest.blank.outlook.scale, self.clone());
        let (rate, makespan) = (rng.f64().powi(2), draft.totals.makespan as f64);
        let cap = if quest.goal.windows { quest.goal.cap as f64 } else { makespan * (1.0 - 0.1 * rng.f64()) };
        for (j, job) in shop.jobs.iter().enumerate() {
            let end = draft.job_end(j) as f64;
            let weight = if quest.goal.windows { job.tardiness_weight as f64 * scale.per_weight } else { 0.0 };
            let late =
                (end - cap).max(2.0 * (end - job.deadline as f64)).max(weight.min(2.0) * (end - job.due_to as f64));
            rule.dates[j] -= 2.0 * rate * rng.f64() * late.max(0.0);
        }
        rule
    }

    fn recipe(&self, shop: &Shop) -> Recipe {
        let (network, size) = (shop.network(), shop.operations.len());
        let mut recipe = Recipe { courses: self.courses.clone(), load_weight: self.load_weight, ..Recipe::free(shop) };
        let mut starts = vec![f64::INFINITY; size];
        for o in network.order.iter().rev().map(|&o| o as usize).filter(|&o| recipe.takes(shop, o)) {
            let hard = shop.job(o).deadline.min(shop.extras(o).deadline) as f64;
            let by_followers = network.after(o).iter().map(|edge| starts[edge.other as usize] - edge.lag as f64);
            let end = by_followers.fold(self.dates[shop.job_of[o] as usize].min(0.7 * hard), f64::min);
            // Pinned work books its place first.
            let pinned = shop.operations[o].pin.map_or(f64::INFINITY, |pin| pin as f64 - shop.horizon as f64);
            starts[o] = pinned.min(end - self.stretch * quickest(shop, o) as f64);
        }
        let families: Vec<_> =
            (0..size).map(|o| shop.operations[o].choices[0].family.max(shop.extras(o).family)).collect();
        let count = f64::from(families.iter().copied().fold(0, u32::max) + 1);
        let key = |(o, &start): (usize, &f64)| {
            let grouped = || {
                ((start / self.period).floor() + f64::from(families[o]) / count) * self.period
                    + start.rem_euclid(self.period) / count
            };
            if start.is_infinite() {
                -NEVER
            } else {
                (16.0 * if self.period > 0.0 && families[o] > 0 { grouped() } else { start }) as Time
            }
        };
        recipe.sort(shop, starts.iter().enumerate().map(key).collect());
        recipe
    }
}

impl<'a> Quest<'a> {
    /// The best schedule of up to `count` rules. `span` is a guess at the makespan, which may be far too low.
    pub fn construct(&self, count: u64, span: Time, effort: &mut Effort, rng: &mut Rng) -> Draft<'a> {
        let built = |rule: Rule| (self.careful_draft(rule.recipe(self.blank.shop)), rule);
        let mut best = built(Rule::drawn(self, span, count == 1, rng));
        let mut latest = None;
        for tried in 1..count {
            if effort.progress().is_none() {
                break;
            }
            effort.used += 1;
            let (draft, rule) = latest.as_ref().filter(|_| rng.u8(..4) > 0).unwrap_or(&best);
            let new = built(match tried {
                _ if tried < (count / 3).min(tuning::DRAWN_RULES) => {
                    Rule::drawn(self, best.0.totals.makespan, false, rng)
                }
                _ if rng.u8(..3) == 0 => best.1.nudged(rng),
                _ => rule.taught(self, draft, rng),
            });
            if new.0.value <= best.0.value {
                (best, latest) = (new, None);
            } else if new.0.value < 1.2 * best.0.value {
                latest = Some(new);
            }
        }
        best.0
    }
}
