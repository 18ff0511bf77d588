//! The native half of the default solver: construction, recombination, local search and the archive.
//!
//! A caller keeps the populations and decides what to try. It hands [`Search::run`] a batch of [`Task`]s,
//! which are done side by side, and whatever they find is offered to the archive.

mod alternate;
mod anneal;
mod archive;
mod dispatch;
mod effort;
mod estimate;
mod evolve;
mod flow;
mod graph;
mod lanes;
mod lines;
pub mod list;
mod moves;
mod mutate;
mod outside;
mod pass;
mod placing;
mod plan;
pub mod polish;
mod pools;
pub mod repair;
mod reroute;
mod scale;
mod settle;
mod tabu;
mod task;
#[cfg(test)]
mod tests;
mod timing;
mod trains;
mod tree;
mod tuning;
mod walk;

use std::sync::Arc;

pub use anneal::Cooling;
pub use archive::Entry;
pub use plan::{Crossing, Plan};
pub use settle::Placement;
pub use task::{Method, Origin, Report, Task};

use crate::bounds::Bounds;
use crate::hypervolume::hypervolume;
use crate::parallel;
use crate::rules::chain::level;
use crate::shop::{NEVER, Shop, Time};
use crate::timetable::Timetable;
use archive::{Archive, spread};
use flow::Flow;
use scale::Scale;
use timing::Timing;

/// Calls a method in the version that is compiled for the shop's rules, so that unused rules cost nothing.
macro_rules! for_rules {
    ($search:ident.$method:ident($($argument:expr),*)) => {
        match $search.rules {
            level::PLAIN => $search.$method::<{ level::PLAIN }>($($argument),*),
            level::LINKS => $search.$method::<{ level::LINKS }>($($argument),*),
            _ => $search.$method::<{ level::BREAKS }>($($argument),*),
        }
    };
}

/// What a search is for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Objective {
    /// The whole front.
    Both,
    /// Its short end alone.
    Makespan,
    /// Its punctual end alone.
    Penalty,
}

/// The search of one shop, with the best that it has found.
pub struct Search {
    shop: Arc<Shop>,
    rules: u8,
    objective: Objective,
    scale: Scale,
    flow: Option<Flow>,
    /// The populations that tasks breed: for the makespan, and for the penalty.
    pools: [evolve::Pool; 2],
    bounds: Bounds,
    archive: Archive,
    /// For a plant, which the other methods cannot take.
    plant: Option<list::Engine>,
}

impl Search {
    /// A search that has found nothing yet.
    pub fn new(shop: Arc<Shop>) -> Self {
        let archive = Archive::new(tuning::archive_resolution(shop.operations.len()));
        Self {
            rules: level::of(&shop),
            objective: Objective::Both,
            scale: Scale::of(&shop),
            pools: Default::default(),
            flow: Flow::of(&shop),
            bounds: Bounds::of(&shop),
            archive,
            plant: list::Engine::of(&shop),
            shop,
        }
    }

    /// The same search for one end of the front: its answer, its proof and its gains are about that end alone.
    pub fn aiming_at(self, objective: Objective) -> Self {
        Self { objective, ..self }
    }

    /// Does the tasks on up to `threads` threads. Once `halted` says so, each ends with what it has,
    /// and those that have not begun get no report.
    ///
    /// All tasks see the archive as it was before the batch, so the threads do not change the answer.
    pub fn run(&mut self, tasks: Vec<Task>, threads: usize, halted: &(dyn Fn() -> bool + Sync)) -> Vec<Report> {
        let search = &*self;
        let due = || search.archive.steps().is_empty() || !halted();
        let perform = |task: Task| match &search.plant {
            Some(plant) => plant.perform(search, &task, halted),
            None => for_rules!(search.perform(&task, halted)),
        };
        let answers = parallel::map(tasks, threads, |task| due().then(|| perform(task)));
        let mut reports = Vec::with_capacity(answers.len());
        for (report, entries) in answers.into_iter().map_while(|answer| answer) {
            let scores = || self.archive.steps().iter().chain(&entries).map(|entry| entry.score);
            let beyond = |worst: Option<i64>| 1.1 * worst.unwrap_or(0) as f64 + 1.0;
            let corner = [beyond(scores().map(|s| s.makespan).max()), beyond(scores().map(|s| s.penalty).max())];
            let before = self.worth(corner);
            entries.into_iter().for_each(|entry| _ = self.archive.offer(entry));
            reports.push(Report { gain: (self.worth(corner) - before).max(0.0), ..report });
        }
        self.archive.thin();
        self.pools.iter_mut().for_each(evolve::Pool::gather);
        reports
    }

    /// Whether the shop is one of single or parallel machines, for [`Method::Lines`].
    pub fn has_lines(&self) -> bool {
        lines::suits(&self.shop)
    }

    /// Whether the shop is one for [`Method::Trains`], and if so, whether that sees all that matters in it.
    pub fn has_trains(&self) -> Option<bool> {
        Some(self.plant.as_ref()?.trains.as_ref()?.suffices(&self.shop))
    }

    /// Whether the shop is one for [`list::Way::Pools`].
    pub fn has_pools(&self) -> bool {
        self.plant.as_ref().is_some_and(|plant| plant.colonies.is_some())
    }

    /// Whether the shop is a flow line, for [`Method::Order`].
    pub fn has_flow(&self) -> bool {
        self.flow.is_some()
    }

    /// Whether it is one with a single machine at each stage and no other rule, where iterated greedy serves.
    pub fn has_permutations(&self) -> bool {
        self.flow.as_ref().is_some_and(Flow::is_permutation)
    }

    /// Whether it is one with equal machines at each stage and no other rule, for [`Method::Beam`].
    pub fn has_plain_flow(&self) -> bool {
        self.flow.as_ref().is_some_and(Flow::is_plain)
    }

    /// Whether no job minds ending early.
    pub fn is_regular(&self) -> bool {
        self.shop.jobs.iter().all(|job| job.earliness_weight == 0 || job.due_from <= 0)
    }

    /// Whether the shop is a plant whose outline is worth searching.
    pub fn has_outline(&self) -> bool {
        self.plant.as_ref().is_some_and(|plant| plant.outlines)
    }

    /// The archive by rising makespan. It ignores the penalty limit.
    pub fn archive(&self) -> &[Entry] {
        self.archive.steps()
    }

    /// At most `count` feasible entries: both ends, and the rest chosen for hypervolume. If none is
    /// feasible, the one that violates least.
    pub fn front(&self, count: usize) -> Vec<&Entry> {
        spread(self.wanted(), count)
    }

    /// No schedule has a shorter makespan, and none has less penalty.
    pub fn bounds(&self) -> (Time, i64) {
        (self.bounds.makespan, self.bounds.penalty(&self.shop, NEVER))
    }

    /// Whether the bounds show that no feasible schedule improves on the archive.
    pub fn is_proven(&self) -> bool {
        let (shop, front) = (&*self.shop, self.wanted());
        let Some(first) = front.first().filter(|first| first.score.violation == 0) else { return false };
        let least = |before: Time| self.bounds.penalty(shop, before - 1);
        let shortest = first.score.makespan;
        let ends = front[1..].iter().map(|next| next.score.makespan).chain([NEVER]);
        let short = shortest <= self.bounds.makespan || least(shortest) > shop.terms.penalty_limit;
        let punctual = || front.iter().zip(ends).all(|(step, end)| step.score.penalty <= least(end));
        (short || self.objective == Objective::Penalty) && (self.objective == Objective::Makespan || punctual())
    }

    /// The timetables of entries.
    pub fn timetables(&self, entries: &[&Entry], threads: usize) -> Vec<Timetable> {
        if self.plant.is_some() {
            return entries.iter().map(|entry| entry.plan.solution().timetable.clone()).collect();
        }
        let same = |a: &&Entry, b: &&Entry| Arc::ptr_eq(&a.plan, &b.plan);
        let groups: Vec<_> = entries.chunk_by(same).flat_map(|group| group.chunks(8)).collect();
        let timed = |group: &[&Entry]| for_rules!(self.time_group(group));
        parallel::map(groups, threads, timed).into_iter().flatten().collect()
    }

    /// Timetables that differ from an earlier plan only where that gains something. The search for changes to
    /// take back may last `seconds`, which may be infinite.
    pub fn timetables_near(
        &self,
        entries: &[&Entry],
        previous: &Placement,
        seconds: f64,
        threads: usize,
    ) -> Vec<Timetable> {
        if self.plant.is_some() {
            return self.timetables(entries, threads);
        }
        // Returning one operation may time all the others again; this bounds the work for the whole front.
        let tries = tuning::SETTLING_WORK / (self.shop.operations.len() * entries.len()).max(1);
        let each = seconds / entries.len().div_ceil(threads.max(1)).max(1) as f64;
        let timed = |entry: &Entry| for_rules!(self.time_near(entry, previous, tries as u64, each));
        parallel::map(entries.to_vec(), threads, timed)
    }

    fn time_group<const RULES: u8>(&self, group: &[&Entry]) -> Vec<Timetable> {
        let mut timing = Timing::<RULES>::new(&self.shop, &group[0].plan, group[0].cap, true);
        let timetable = |entry: &&Entry| {
            timing.retime(entry.cap);
            timing.timetable()
        };
        group.iter().map(timetable).collect()
    }

    fn time_near<const RULES: u8>(&self, entry: &Entry, previous: &Placement, tries: u64, seconds: f64) -> Timetable {
        let fresh = || Timing::<RULES>::new(&self.shop, &entry.plan, entry.cap, true);
        let mut settled = fresh();
        settled.revert_idle_changes(previous, &mut effort::Effort::new(tries, seconds, &|| false));
        if settled.score().0 == entry.score { settled } else { fresh() }.timetable_near(previous)
    }

    /// The part of the archive's front that the objective asks for.
    fn wanted(&self) -> &[Entry] {
        let front = self.archive.front();
        match self.objective {
            Objective::Both => front,
            Objective::Makespan => &front[..front.len().min(1)],
            Objective::Penalty => &front[front.len().saturating_sub(1)..],
        }
    }

    /// The area that the archive dominates up to `corner`, or for one objective the distance from it.
    fn worth(&self, corner: [f64; 2]) -> f64 {
        let point = |entry: &Entry| [entry.score.makespan as f64, entry.score.penalty as f64];
        let end = |axis: usize| self.wanted().first().map_or(0.0, |entry| corner[axis] - point(entry)[axis]);
        match self.objective {
            Objective::Makespan if self.wanted().iter().all(|entry| entry.score.violation == 0) => end(0),
            Objective::Makespan | Objective::Penalty => end(1),
            Objective::Both => hypervolume(&self.archive.steps().iter().map(point).collect::<Vec<_>>(), corner),
        }
    }
}
