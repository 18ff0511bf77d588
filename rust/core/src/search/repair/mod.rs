//! Calm replanning: the old plan is pushed later, and then changed only where a change is worth its price.

mod changes;
mod old;
mod price;
mod tuning;

use std::collections::BTreeMap;

use changes::Targets;
use fastrand::Rng;
use old::Newcomers;
pub use old::Old;
pub use price::Calm;
use price::{Judge, Verdict};

use super::effort::Effort;
use super::list::Builder;
use super::walk::{Walk, job_end, shift_all};
use crate::parallel;
use crate::shop::{NEVER, Shop};
use crate::timetable::Timetable;

/// What a repair may spend.
#[derive(Clone, Copy, Debug)]
pub struct Means {
    /// In all.
    pub evaluations: u64,
    /// Of wall time.
    pub seconds: f64,
    /// The searches that share the evaluations, and run side by side as far as there are threads.
    pub searches: usize,
    /// The threads.
    pub threads: usize,
    /// The seed.
    pub seed: u64,
}

/// The best schedule that has been seen for each number of moves.
type Finds<'a> = BTreeMap<usize, (Verdict, Builder<'a>)>;

/// The repair of one plan in one shop.
pub struct Repair<'a> {
    old: &'a Old,
    calm: Calm,
    empty: Builder<'a>,
    /// The old plan pushed later, with new work wherever is better.
    pushed: Builder<'a>,
    judge: Judge<'a>,
}

impl<'a> Repair<'a> {
    /// Pushes the old plan later.
    pub fn new(shop: &'a Shop, old: &'a Old, calm: Calm) -> Self {
        let empty = Builder::new(shop);
        let mut pushed = old.pushed(&empty, Newcomers::InGaps, true);
        if (0..old.placed.len())
            .any(|o| old.placed[o].is_none() && pushed.bookings.at[o].is_booked() && shop.extras(o).fixed.is_none())
        {
            let (judge, ahead) = (Judge::new(old, calm, &pushed), old.pushed(&empty, Newcomers::Ahead, true));
            if judge.prefers(&judge.verdict(&ahead, &mut Vec::new()), &judge.verdict(&pushed, &mut Vec::new())) {
                let judge = Judge { cap: ahead.totals().makespan, ..judge };
                return Self { old, calm, empty, pushed: ahead, judge };
            }
        }
        if calm.unpark {
            old.restore(&mut pushed, true);
        }
        Self { old, calm, judge: Judge::new(old, calm, &pushed), empty, pushed }
    }

    /// The old plan pushed later.
    pub fn pushed(&self) -> Timetable {
        self.pushed.timetable()
    }

    /// Schedules from calm to busy, and the evaluations that they took.
    pub fn search(&self, means: Means, halted: &(dyn Fn() -> bool + Sync)) -> (Vec<Timetable>, u64) {
        let count = means.searches.max(1);
        let seconds = means.seconds / count.div_ceil(means.threads.max(1)) as f64;
        let strict =
            self.calm.makespan.filter(|&cap| cap < self.judge.cap).map(|cap| Judge { cap, ..self.judge.clone() });
        let mut walks = parallel::map((0..count as u64).collect(), means.threads, |k| {
            let (mut rng, mut used) = (Rng::with_seed(means.seed.wrapping_add(k)), 0);
            let placings = (means.evaluations / count as u64).saturating_mul(tuning::PLACINGS);
            let mut anneal = |judge: &Judge, share: f64| {
                let most = (placings as f64 * share) as u64;
                let mut effort = Effort::new(most, seconds * share, halted);
                let finds = self.anneal(judge, &mut effort, &mut rng);
                used += effort.used.min(most) / tuning::PLACINGS;
                finds
            };
            let finds = anneal(&self.judge, if strict.is_some() { 1.0 - tuning::SHORT } else { 1.0 });
            let short = strict.as_ref().and_then(|judge| {
                anneal(judge, tuning::SHORT).into_values().reduce(|a, b| if judge.prefers(&b.0, &a.0) { b } else { a })
            });
            (finds, used, short)
        });
        let used = walks.iter().map(|walk| walk.1).sum();
        let short: Vec<_> = walks.iter_mut().filter_map(|walk| Some(walk.2.take()?.1)).collect();
        let mut all = Finds::new();
        walks.iter().flat_map(|walk| walk.0.values()).for_each(|(verdict, builder)| keep(&mut all, verdict, builder));
        let found: Vec<_> = all.into_values().collect();
        let best = (0..found.len()).reduce(|a, b| if self.judge.prefers(&found[b].0, &found[a].0) { b } else { a });
        let sound = |k: &usize| Some(found[*k].0.faults) == best.map(|best| found[best].0.faults);
        let sound: Vec<_> = (0..found.len()).filter(sound).collect();
        let spaced =
            (0..tuning::OFFERED).filter_map(|k| sound.get(k * sound.len().saturating_sub(1) / (tuning::OFFERED - 1)));
        let mut offered: Vec<_> = spaced.copied().chain(best).collect();
        offered.sort_unstable();
        offered.dedup();
        let offered = offered.into_iter().map(|k| found[k].1.clone()).chain(short).collect();
        let timed = parallel::map(offered, means.threads, |mut builder: Builder| {
            self.old.restore(&mut builder, self.calm.unpark);
            builder.timetable()
        });
        (timed, used)
    }

    fn anneal(&self, judge: &Judge, effort: &mut Effort, rng: &mut Rng) -> Finds<'a> {
        let size = self.empty.shop.operations.len() as u64;
        if effort.progress().is_none() {
            return Finds::new();
        }
        let (mut finds, mut scratch, mut targets) = (Finds::new(), Vec::new(), Targets::default());
        let mut walk = Walk::new(&self.empty, &self.pushed, judge.cap);
        let mut arrive = |walk: &mut Walk<'a>, finds: &mut Finds<'a>, targets: &mut Targets, stretch: bool| {
            if stretch {
                hold_early_jobs(walk);
            }
            let verdict = judge.verdict(&walk.current, &mut scratch);
            keep(finds, &verdict, &walk.current);
            targets.survey(&walk.current, self.old);
            verdict
        };
        let mut current = arrive(&mut walk, &mut finds, &mut targets, true);
        let (mut best, mut idle, mut busy, mut accepted, mut room) = (current, 0, false, 0, Vec::new());
        let patience = tuning::PATIENCE.0 * size + tuning::PATIENCE.1;
        while let Some(spent) = effort.progress() {
            if idle > patience || (!busy && spent > 1.0 - tuning::BUSY.0) {
                if busy {
                    break;
                }
                (busy, idle) = (true, patience / 2);
            }
            idle += 1;
            effort.used += 1 + size / 16;
            walk.begin();
            let placed = targets.draft(&mut walk, self.old, rng).map_or(0, |()| walk.build());
            if placed == 0 {
                continue;
            }
            effort.used += placed as u64;
            let trial = judge.verdict(&walk.trial, &mut room);
            keep(&mut finds, &trial, &walk.trial);
            let cost = |verdict: &Verdict| if busy { judge.busy_cost(verdict) } else { judge.cost(verdict) };
            let heat = tuning::MOVE * tuning::HEAT.0 * (tuning::HEAT.1 / tuning::HEAT.0).powf(spent);
            let rise = cost(&trial) - cost(&current);
            let is_worth = if rise == 0.0 { rng.u8(..4) == 0 } else { rise < -heat * rng.f64().ln() };
            if trial.faults < current.faults || (trial.faults == current.faults && is_worth) {
                accepted += 1;
                walk.accept();
                current = arrive(&mut walk, &mut finds, &mut targets, accepted % 8 == 0);
                effort.used += 2 * size;
                if (current.faults, cost(&current)) < (best.faults, cost(&best)) {
                    (best, idle) = (current, 0);
                }
            }
        }
        finds
    }

    /// What to offer of the repaired schedules and those that were planned afresh: all that nothing beats without
    /// changing more, by rising makespan. The second answer is the place of the one to follow.
    pub fn choose(&self, repaired: &[&Timetable], afresh: &[&Timetable], threads: usize) -> (Vec<Timetable>, usize) {
        let pushed = self.pushed();
        let given = [&pushed].into_iter().chain(repaired.iter().copied()).map(|timetable| (timetable, false));
        let all =
            parallel::map(given.chain(afresh.iter().map(|&t| (t, true))).collect(), threads, |(timetable, retime)| {
                let mut builder = self.empty.clone();
                builder.load(timetable);
                if retime {
                    self.old.restore(&mut builder, self.calm.unpark);
                }
                (
                    self.judge.verdict(&builder, &mut Vec::new()),
                    if retime { builder.timetable() } else { timetable.clone() },
                )
            });
        let cost = |k: usize| (all[k].0.faults, self.judge.final_cost(&all[k].0));
        let mut best = (0..all.len()).reduce(|a, b| if cost(b) < cost(a) { b } else { a }).unwrap_or(0);
        if self.judge.is_undisturbed(&all[0].0) {
            best = 0;
        }
        let point = |k: usize| (all[k].1.score.makespan, all[k].1.score.penalty);
        let change = |k: usize| (all[k].0.departure.moves, all[k].0.departure.differing);
        let sound: Vec<_> = (0..all.len()).filter(|&k| all[k].0.faults <= all[best].0.faults).collect();
        let covers = |a: usize, b: usize| point(a).0 <= point(b).0 && point(a).1 <= point(b).1;
        let better = sound.iter().copied().filter(|&k| covers(k, best) && change(k) <= change(best));
        best = better.min_by_key(|&k| (point(k), change(k), k != best)).unwrap_or(best);
        // Of two with one score only the calmer is offered, and a worse one only if it has fewer moves.
        let outdoes = |a: usize, b: usize| match point(a) == point(b) {
            true => a == best || (change(a), a) < (change(b), b),
            false => covers(a, b) && (self.calm.stability == 0.0 || change(a).0 <= change(b).0),
        };
        let mut kept: Vec<_> =
            sound.iter().copied().filter(|&k| k == best || !sound.iter().any(|&a| a != k && outdoes(a, k))).collect();
        kept.sort_by_key(|&k| point(k));
        let place = kept.iter().position(|&k| k == best).unwrap_or(0);
        let mut all: Vec<_> = all.into_iter().map(|entry| Some(entry.1)).collect();
        (kept.into_iter().filter_map(|k| all[k].take()).collect(), place)
    }
}

/// A plan's machines and order, with nothing held back.
pub fn hurried(shop: &Shop, plan: &Old) -> Timetable {
    plan.pushed(&Builder::new(shop), Newcomers::InGaps, false).timetable()
}

/// Keeps a schedule unless one with no more moves is as good.
fn keep<'a>(finds: &mut Finds<'a>, verdict: &Verdict, builder: &Builder<'a>) {
    let (moves, worth) = (verdict.departure.moves, |verdict: &Verdict| (verdict.faults, verdict.value));
    if finds.range(..=moves).next_back().is_some_and(|(_, (kept, _))| worth(kept) <= worth(verdict)) {
        return;
    }
    finds.retain(|&count, (kept, _)| count < moves || worth(kept) < worth(verdict));
    finds.insert(moves, (*verdict, builder.clone()));
}

/// Lets the jobs that end too early end later, as far as the others' slack allows.
fn hold_early_jobs(walk: &mut Walk) {
    let (shop, current, cap) = (walk.current.shop, &walk.current, walk.goal.cap);
    let ends: Vec<_> = (0..shop.jobs.len()).map(|j| job_end(current, j)).collect();
    if !shop.jobs.iter().zip(&ends).any(|(job, &end)| job.earliness_weight > 0 && end < job.due_from.min(cap)) {
        return;
    }
    let limit = |o: usize| {
        let (job, end) = (shop.job(o), ends[shop.job_of[o] as usize]);
        let due = if job.tardiness_weight + job.late_weight > 0 { job.due_to } else { NEVER };
        if job.completion_weight > 0 { end } else { end.max(due.min(cap)) }
    };
    walk.trial.clone_from(current);
    shift_all(&mut walk.trial, true, limit);
    walk.accept();
}
