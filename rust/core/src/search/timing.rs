//! The times of a plan under a cap on the makespan, kept up to date while the plan is edited.
//!
//! A backward pass finds how late each operation may run within the cap, the deadlines and the hold limits.
//! A forward pass then starts everything as early as it can, except that a job's last operation is held
//! back towards its window as far as the backward pass allows. So no work is delayed for nothing.

use std::ops::{AddAssign, Range, SubAssign};

use super::graph::Graph;
use super::pass::Pass;
use super::plan::Plan;
use crate::rules::chain::{self, level};
use crate::shop::{NEVER, Shop, Time};
use crate::timetable::{Score, Timetable};

/// The costs of a timed plan.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Tally {
    pub penalty: i64,
    /// The time by which jobs end past the cap, in all.
    pub overrun: Time,
    /// The time by which deadlines and pins are missed, in all.
    pub missed: Time,
}

impl AddAssign for Tally {
    fn add_assign(&mut self, other: Self) {
        self.penalty += other.penalty;
        self.overrun += other.overrun;
        self.missed += other.missed;
    }
}

impl SubAssign for Tally {
    fn sub_assign(&mut self, other: Self) {
        *self += Self { penalty: -other.penalty, overrun: -other.overrun, missed: -other.missed };
    }
}

/// What is asked of an operation's end. Only a job's last operation and a pinned one have any of it.
#[derive(Clone, Copy)]
pub struct Aim {
    /// It is held back towards this.
    pub wanted: Time,
    /// No holding back may push it past this.
    pub limit: Time,
    /// Past this it costs something.
    pub free: Time,
    /// Past this it is a violation.
    pub hard: Time,
}

pub struct Timing<'a, const RULES: u8> {
    pub graph: Graph<'a, RULES>,
    pub aims: Vec<Aim>,
    pub hold_limit: Vec<Time>,
    pub cap: Time,
    /// Whether windows count. Without them nothing is held back, and the penalty is 0.
    pub windows: bool,
    /// The latest start within the limits.
    pub latest: Pass<false>,
    pub end: Pass<true>,
    /// The latest start at which no job would cost more than it does now.
    pub harmless: Pass<false>,
    pub tally: Tally,
    kept: Tally,
    kept_hold_limit: Option<(usize, Time)>,
    charged: Vec<u32>,
    pinned: Vec<u32>,
}

impl<'a, const RULES: u8> Timing<'a, RULES> {
    pub fn new(shop: &'a Shop, plan: &Plan, cap: Time, windows: bool) -> Self {
        let size = plan.order.len();
        let mut aims = vec![Aim { wanted: -NEVER, limit: NEVER, free: NEVER, hard: NEVER }; size + 1];
        for (o, aim) in aims[..size].iter_mut().enumerate() {
            aim.hard = chain::hard_end(shop, o);
            (aim.limit, aim.free) = (aim.hard, aim.hard);
        }
        for job in &shop.jobs {
            let aim = &mut aims[job.last()];
            aim.wanted = if windows && job.earliness_weight > 0 { job.due_from } else { -NEVER };
        }
        let mut timing = Self {
            graph: Graph::new(shop, plan),
            aims,
            hold_limit: plan.hold_limit.clone(),
            cap,
            windows,
            latest: Pass::new(size, NEVER),
            end: Pass::new(size, 0),
            harmless: Pass::new(size, NEVER),
            tally: Tally::default(),
            kept: Tally::default(),
            kept_hold_limit: None,
            charged: Vec::new(),
            pinned: (0..size as u32).filter(|&o| chain::fixed_start(shop, o as usize).is_some()).collect(),
        };
        timing.set_cap(cap);
        timing
    }

    /// Times the plan afresh under another cap.
    pub fn set_cap(&mut self, cap: Time) {
        self.retime(cap);
        let (graph, aims, end) = (&self.graph, &self.aims, &self.end);
        self.harmless.fill(&graph.order, |o, at| graph.latest_start(o, aims[o as usize].free.max(end[o]), at));
        self.tally = Tally::default();
        for o in 0..graph.none() {
            if aims[o as usize].free != NEVER {
                self.tally += self.charge(o, end[o]);
            }
        }
        self.kept = self.tally;
    }

    /// Works out only the ends under another cap: enough for `score` and `timetable`, not for a trial.
    pub fn retime(&mut self, cap: Time) {
        self.cap = cap.min(self.graph.shop.horizon);
        (0..self.hold_limit.len()).for_each(|job| self.aim_at(job));
        let (graph, aims) = (&self.graph, &self.aims);
        self.latest.fill(&graph.order, |o, at| graph.latest_start(o, aims[o as usize].limit, at));
        self.end.fill(&graph.order, |o, at| held_end(graph, o, &aims[o as usize], self.latest[o], at));
    }

    /// Changes a job's hold limit, as part of the trial.
    pub fn set_hold_limit(&mut self, job: usize, hold_limit: Time) {
        self.kept_hold_limit = Some((job, std::mem::replace(&mut self.hold_limit[job], hold_limit)));
        self.aim_at(job);
        self.graph.touched.push(self.graph.shop.jobs[job].last() as u32);
    }

    /// Whether the trial has raised a hold limit.
    pub fn hold_limit_is_looser(&self) -> bool {
        self.kept_hold_limit.is_some_and(|(job, old)| self.hold_limit[job] > old)
    }

    /// Brings the ends and the tally up to date with the trial's edits. It is called once in a trial.
    pub fn evaluate(&mut self) {
        if self.windows {
            self.update_latest();
        }
        self.evaluate_ends();
    }

    /// The same without the backward pass, which only holding back needs.
    pub fn evaluate_ends(&mut self) {
        let (graph, aims, latest) = (&self.graph, &self.aims[..], &self.latest);
        let holds = latest.changes().iter().filter(|&&(o, old)| old.min(latest[o]) < aims[o as usize].wanted);
        let seeds = graph.touched.iter().copied().chain(holds.map(|change| change.0));
        self.end.update(graph, seeds, |o, at| held_end(graph, o, &aims[o as usize], latest[o], at));
        self.charged.clear();
        for &(o, old) in self.end.changes() {
            if aims[o as usize].free != NEVER {
                self.tally -= self.charge(o, old);
                self.tally += self.charge(o, self.end[o]);
                self.charged.push(o);
            }
        }
    }

    /// Brings the ends and the latest starts within some positions of the order up to date with the trial's
    /// edits, which cannot be undone after that. Nothing is held back, and the tally stays as it is.
    pub fn sweep(&mut self, window: Range<usize>) {
        let (graph, aims) = (&self.graph, &self.aims[..]);
        let touched =
            graph.touched.iter().filter(|&&o| o != graph.none()).map(|&o| graph.position[o as usize] as usize);
        let (from, to) = touched.fold((window.end, window.start), |(from, to), at| (from.min(at), to.max(at + 1)));
        let (later, earlier) = (from.max(window.start)..window.end, window.start..to.min(window.end));
        self.end.fill(&graph.order[later], |o, at| graph.end_from(o, graph.chosen(o), graph.ready(o, at)));
        self.latest.fill(&graph.order[earlier], |o, at| graph.latest_start(o, aims[o as usize].limit, at));
    }

    /// Brings `latest` up to date with the trial's edits.
    pub fn update_latest(&mut self) {
        let (graph, aims) = (&self.graph, &self.aims[..]);
        let rule = |o: u32, at: &[Time]| graph.latest_start(o, aims[o as usize].limit, at);
        self.latest.update(graph, graph.touched.iter().copied(), rule);
    }

    /// Keeps an evaluated trial.
    pub fn keep(&mut self) {
        let (graph, aims, end) = (&self.graph, &self.aims[..], &self.end);
        let rule = |o: u32, at: &[Time]| graph.latest_start(o, aims[o as usize].free.max(end[o]), at);
        self.harmless.update(graph, graph.touched.iter().chain(&self.charged).copied(), rule);
        self.keep_ends();
    }

    /// Keeps an evaluated trial, for a search that has no use for `harmless`.
    pub fn keep_ends(&mut self) {
        self.latest.keep();
        self.end.keep();
        self.graph.keep();
        (self.kept, self.kept_hold_limit) = (self.tally, None);
    }

    /// Takes back the trial, evaluated or not.
    pub fn undo(&mut self) {
        if let Some((job, hold_limit)) = self.kept_hold_limit.take() {
            self.hold_limit[job] = hold_limit;
            self.aim_at(job);
        }
        self.latest.undo();
        self.end.undo();
        self.graph.undo();
        self.tally = self.kept;
    }

    /// Brings the order in step with the times, which keeps later edits local.
    pub fn sort(&mut self) {
        let end = &self.end;
        self.graph.sort(|o| end[o]);
    }

    pub fn plan(&self) -> Plan {
        Plan {
            order: self.graph.order.clone(),
            choice: self.graph.choice.clone(),
            hold_limit: self.hold_limit.clone(),
            plant: None,
        }
    }

    pub fn job_end(&self, job: usize) -> Time {
        self.end[self.graph.shop.jobs[job].last() as u32]
    }

    pub fn makespan(&self) -> Time {
        let shop = self.graph.shop;
        shop.jobs.iter().map(|job| self.end[job.last() as u32]).fold(shop.terms.past_makespan, Time::max)
    }

    /// The objectives, and the time by which deadlines and pins are missed.
    pub fn score(&self) -> (Score, Time) {
        let shop = self.graph.shop;
        let late = |&o: &u32| self.start(o) - chain::fixed_start(shop, o as usize).unwrap_or(0);
        let (end, pins) = (|j: usize| self.end[shop.jobs[j].last() as u32], self.pinned.iter().map(late).sum());
        let deadlines: Time = shop.jobs.iter().enumerate().map(|(j, job)| (end(j) - job.deadline).max(0)).sum();
        (Score::of(shop, end, pins), pins + deadlines)
    }

    pub fn timetable(&self) -> Timetable {
        let operations = || 0..self.graph.none();
        Timetable::new(
            self.graph.shop,
            self.graph.order.clone(),
            operations().map(|o| self.graph.node(o).machine).collect(),
            operations().map(|o| self.start(o)).collect(),
            operations().map(|o| self.end[o]).collect(),
        )
    }

    #[inline]
    pub fn start(&self, o: u32) -> Time {
        self.graph.start_by(o, self.graph.chosen(o), self.end[o])
    }

    /// The effort so far, in times worked out.
    pub fn steps(&self) -> u64 {
        self.latest.steps + self.end.steps + self.harmless.steps
    }

    fn aim_at(&mut self, j: usize) {
        let job = &self.graph.shop.jobs[j];
        let aim = &mut self.aims[job.last()];
        let within = aim.hard.min(self.cap);
        aim.limit = within.min(self.hold_limit[j]);
        aim.free = if self.windows && job.tardiness_weight > 0 { within.min(job.due_to) } else { within };
    }

    #[inline]
    fn charge(&self, o: u32, end: Time) -> Tally {
        let (shop, missed) = (self.graph.shop, (end - self.aims[o as usize].hard).max(0));
        if self.graph.node(o).job_after != self.graph.none() {
            return Tally { missed, ..Tally::default() };
        }
        let job = &shop.jobs[shop.job_of[o as usize] as usize];
        let penalty = if self.windows { job.penalty(end) } else { 0 };
        Tally { penalty, overrun: (end - self.cap).max(0), missed }
    }
}

/// The end of `o`, held back towards its aim as far as its `latest` start allows.
#[inline(always)]
fn held_end<const RULES: u8>(graph: &Graph<RULES>, o: u32, aim: &Aim, latest: Time, end: &[Time]) -> Time {
    let (node, choice) = (graph.node(o), graph.chosen(o));
    let soonest = graph.end_from(o, choice, graph.ready(o, end));
    if RULES < level::BREAKS {
        return soonest.max(aim.wanted.min(latest + node.time));
    }
    if soonest >= aim.wanted {
        return soonest;
    }
    // The wanted end may fall in a break: the job then ends before or after it, whichever costs less.
    let wanted = aim.wanted.min(graph.end_from(o, choice, latest)).max(soonest);
    let (before, after) = graph.ends_around(o, wanted);
    let job = &graph.shop.jobs[graph.shop.job_of[o as usize] as usize];
    if job.penalty(after) < job.penalty(before) { after } else { before }
}
