//! How the default solver's tasks are done in a plant.

use std::sync::Arc;

use fastrand::Rng;

use super::builder::Builder;
use super::coupled;
use super::draft::{Draft, Quest};
use super::outline;
use super::outlook::Outlook;
use super::pooled::Colonies;
use super::recipe::Goal;
use super::solution::Solution;
use super::tuning;
use crate::rules::audit::audit;
use crate::rules::cost::Totals;
use crate::search::effort::Effort;
use crate::search::pools;
use crate::search::trains::Trains;
use crate::search::{Entry, Method, Objective, Origin, Plan, Report, Search, Task};
use crate::shop::{NEVER, Shop, Time};

/// How a task improves the schedule of a plant.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Way {
    /// Annealing with small changes to the list.
    List,
    /// Annealing with larger ones, each of which is justified.
    Shake,
    /// The methods for chains on the plant's outline, and then some of the first.
    Outline,
    /// For the makespan where only pools and waiting for each other bind: a colony of lists, built very fast.
    Pools,
}

/// What the search keeps for a plant.
pub struct Engine {
    outlook: Arc<Outlook>,
    /// If blocking or longest lags couple the steps of its jobs.
    pub trains: Option<Trains>,
    /// If it suits [`Way::Pools`].
    pub colonies: Option<Colonies>,
    /// Whether its outline tells much about it.
    pub outlines: bool,
}

impl Engine {
    /// The engine for a shop, if that is a plant.
    pub fn of(shop: &Shop) -> Option<Self> {
        shop.is_plant().then(|| Self {
            outlook: Arc::new(Outlook::of(shop)),
            trains: Trains::of(shop),
            colonies: pools::suits(shop).then(Colonies::default),
            outlines: outline::suits(shop),
        })
    }

    /// Does a task, and returns with its report what it has for the archive.
    pub fn perform(&self, search: &Search, task: &Task, halted: &(dyn Fn() -> bool + Sync)) -> (Report, Vec<Entry>) {
        let (shop, rng) = (&*search.shop, &mut Rng::with_seed(task.seed));
        let effort = &mut Effort::new(task.evaluations, task.seconds, halted);
        let goal = task.method.cap().map_or(Goal::EARLY, |cap| Goal { cap, windows: true });
        let (way, cooling) = match task.method {
            Method::Plant(way, _, cooling) => (way, cooling),
            Method::Anneal(_, cooling) => (Way::List, cooling),
            _ => (Way::Outline, tuning::USUAL),
        };
        let (heat, price) = ((cooling.from, cooling.to), cooling.price);
        let mut quest = Quest { blank: Builder::knowing(shop, Arc::clone(&self.outlook)), goal, price };
        let mut finds = Finds { search, entries: Vec::new() };
        if let Some(trains) = &self.trains
            && let Some(report) = coupled::perform((search, trains), task, &quest, &mut finds, halted)
        {
            return (report, finds.entries);
        }
        if let Some(report) =
            self.colonies.as_ref().and_then(|kept| kept.perform(search, task, &quest, &mut finds, halted))
        {
            return (report, finds.entries);
        }
        effort.used = 1;
        let start = match &task.origin {
            Origin::Rules(count) => quest.construct(*count, search.bounds.makespan, effort, rng),
            Origin::Plan(plan) if plan.solution().source.is_none() && effort.left() == 0 => {
                quest.loaded(plan.solution())
            }
            Origin::Plan(plan) => quest.resumed(plan.solution()),
            Origin::Mutant(plan) => {
                let parent = quest.resumed(plan.solution());
                quest.careful_draft(quest.disturbed(&parent, rng))
            }
            Origin::Child(one, other, crossing) => quest.child(one.solution(), other.solution(), *crossing, rng),
        };
        let (best, last) = match way {
            _ if effort.progress().is_none() => (start.clone(), start),
            Way::Shake | Way::Pools => quest.shake(start, heat, effort, rng),
            Way::Outline if self.outlines => {
                let redrawn = quest.redraw(&start, cooling, effort, halted, rng).unwrap_or_else(|| start.clone());
                let (best, last) = quest.anneal(redrawn, tuning::MENDING, effort, rng);
                (if quest.prefers(&best, &start) { best } else { start }, last)
            }
            Way::List | Way::Outline => quest.anneal(start, heat, effort, rng),
        };
        let solution = quest.solution(&best);
        finds.offer(&best.totals, || solution.clone());
        if search.objective != Objective::Makespan || best.totals.penalty > shop.terms.penalty_limit {
            finds.trace(&quest, &best, effort.used, halted, rng);
        }
        let third = if goal.windows {
            best.totals.penalty
        } else {
            (100.0 * (best.value - best.totals.makespan as f64)) as i64
        };
        let (rank, best) = ([best.totals.missed, best.totals.makespan, third], Arc::new(Plan::of_plant(solution)));
        let last = Arc::new(Plan::of_plant(quest.solution(&last)));
        (Report { best, rank, last, price: quest.price, evaluations: effort.used, gain: 0.0 }, finds.entries)
    }
}

/// What a task has for the archive.
pub(super) struct Finds<'s> {
    search: &'s Search,
    entries: Vec<Entry>,
}

impl Finds<'_> {
    /// Keeps a solution that the archive would take. It is audited here, so that no fault can displace a sound one.
    pub fn offer(&mut self, totals: &Totals, solution: impl FnOnce() -> Solution) {
        let (shop, archive) = (&*self.search.shop, &self.search.archive);
        let beaten = |e: &Entry| {
            (e.missed, e.score.makespan) <= (totals.missed, totals.makespan) && e.score.penalty <= totals.penalty
        };
        if !archive.would_take(totals.missed, totals.makespan, totals.penalty) || self.entries.iter().any(beaten) {
            return;
        }
        let solution = solution();
        let sound = audit(shop, &solution.timetable) == Ok(*totals);
        debug_assert!(sound, "{:?} for {totals:?}", audit(shop, &solution.timetable));
        if sound || archive.steps().is_empty() {
            let (score, missed) = (solution.timetable.score, if sound { totals.missed } else { NEVER });
            self.entries.push(Entry { plan: Arc::new(Plan::of_plant(solution)), cap: totals.makespan, score, missed });
        }
    }

    /// Offers a draft under other caps: with its jobs moved towards their windows, and built again.
    pub fn trace(&mut self, quest: &Quest, draft: &Draft, used: u64, halted: &dyn Fn() -> bool, rng: &mut Rng) {
        let (shop, steps) = (quest.blank.shop, self.search.archive.steps());
        let source = Arc::new(draft.recipe.clone());
        let latest = shop.jobs.iter().filter(|job| job.earliness_weight > 0).map(|job| job.due_from).fold(0, Time::max);
        if latest == 0 && shop.jobs.iter().all(|job| job.flow_weight == 0) {
            return;
        }
        let (own, large) = (draft.totals.makespan, shop.operations.len() > tuning::LARGE);
        let shortest = steps.first().map_or(own, |step| step.score.makespan.min(own));
        let count =
            if self.search.objective == Objective::Penalty { 0 } else { (used / tuning::MOVES_FOR_A_CAP).clamp(3, 32) };
        let (low, high) = if quest.goal.windows && own < latest {
            (own - (own - shortest) / 3, own + (latest - own) / 2)
        } else {
            (shortest, latest)
        };
        let phase = rng.f64();
        let between = (0..count).map(|k| low + ((high - low) as f64 * (k as f64 + phase) / count as f64) as Time);
        for cap in [own].into_iter().chain((own < latest).then_some(latest)).chain(between.filter(|_| low < high)) {
            if large && halted() {
                return;
            }
            let goal = Goal { cap, windows: true };
            let rebuilt = (cap != own || !quest.goal.windows)
                .then(|| Quest { goal, ..quest.clone() }.draft(draft.recipe.clone()));
            if let Some(new) = &rebuilt {
                self.offer(&new.totals, || Solution {
                    timetable: new.built.timetable(),
                    source: Some((Arc::clone(&source), Some(goal))),
                });
            }
            let base = rebuilt
                .as_ref()
                .filter(|new| cap < own || (new.totals.makespan <= cap && new.totals.penalty < draft.totals.penalty));
            if shop.operations.len() <= tuning::HUGE {
                let delayed = base.unwrap_or(draft).delayed(cap);
                self.offer(&delayed.totals(), || Solution {
                    timetable: delayed.timetable(),
                    source: Some((Arc::clone(&source), None)),
                });
            }
        }
    }
}
