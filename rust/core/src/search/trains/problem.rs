//! The part of a shop that this search knows: chains of steps on machines that never stop.

use std::ops::Range;

use crate::shop::{NEVER, Time};

/// One way to do a step. A step that needs no machine is given one of its own.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Way {
    pub machine: u32,
    /// The step's family as this machine numbers it.
    pub family: u32,
    /// From the step's start to its end.
    pub time: Time,
    /// What it adds to the penalty.
    pub cost: i64,
}

/// One step, with what ties it to the next of its job.
#[derive(Clone, Debug)]
pub struct Step {
    pub ways: Vec<Way>,
    /// It starts no earlier.
    pub release: Time,
    /// The next starts at least so long after its end.
    pub lag: Time,
    /// The next starts at most so long after its end; [`NEVER`] for no limit.
    pub max_lag: Time,
    /// It holds its machine until the next starts.
    pub blocking: bool,
    /// An earlier step whose machine it must use.
    pub same_machine_as: Option<usize>,
}

/// A time by which a step should end.
#[derive(Clone, Copy, Debug)]
pub struct Due {
    pub step: usize,
    pub at: Time,
    /// The penalty for each tick beyond it.
    pub rate: i64,
    /// The penalty for missing it at all.
    pub fee: i64,
    /// Each tick by which the step ends before this costs `early`.
    pub opens: Time,
    pub early: i64,
    /// Missing it makes the schedule infeasible, and has no other price.
    pub hard: bool,
}

impl Due {
    pub fn hard(step: usize, at: Time) -> Self {
        Self { step, at, rate: 0, fee: 0, opens: 0, early: 0, hard: true }
    }
}

/// A machine's changeovers. The default has none.
#[derive(Clone, Debug, Default)]
pub struct Track {
    /// When it is ready for a first step of each family; empty for at once.
    pub ready: Vec<Time>,
    /// The family that it is set up for at first.
    pub family: u32,
    /// The time between two families, row by row, with the side of `ready`; may be empty.
    pub changeovers: Vec<Time>,
    /// Laid out likewise: whether the one must not follow the other; may be empty.
    pub forbidden: Vec<bool>,
}

/// Jobs whose steps follow one another.
#[derive(Clone, Debug, Default)]
pub struct Problem {
    pub steps: Vec<Step>,
    /// The steps of each route of each job; the ranges rise, and steps in none of them are not planned.
    pub jobs: Vec<Vec<Range<usize>>>,
    pub machines: Vec<Track>,
    /// The time from each of the first machines to each, as a square; [`NEVER`] where there is no way.
    pub transport: Vec<Vec<Time>>,
    /// In the order of their steps.
    pub dues: Vec<Due>,
    /// The penalty for a tick of changeover.
    pub changeover_rate: i64,
    /// A forbidden succession counts as so many ticks missed; 0 if there is none.
    pub breach: Time,
}

impl Problem {
    /// The time that a machine needs between two steps; `from` is `None` before its first.
    #[inline]
    pub fn changeover(&self, from: Option<&Way>, to: &Way) -> Time {
        let Track { ready, changeovers, .. } = &self.machines[to.machine as usize];
        let time = match from {
            Some(from) => changeovers.get(from.family as usize * ready.len() + to.family as usize),
            None => ready.get(to.family as usize),
        };
        time.copied().unwrap_or(0)
    }

    /// Whether it can matter to a goal which step follows which, apart from the time between them.
    pub fn prices_successions(&self, goal: &Goal) -> bool {
        self.breach > 0 || self.changeover_rate > 0 && goal.penalty > 0.0
    }

    /// The price of one step following another on their machine.
    pub fn succession(&self, goal: &Goal, from: Option<&Way>, to: &Way) -> f64 {
        let track = &self.machines[to.machine as usize];
        let at = from.map_or(track.family, |from| from.family) as usize * track.ready.len() + to.family as usize;
        let breach = if track.forbidden.get(at) == Some(&true) { goal.missed * self.breach as f64 } else { 0.0 };
        breach + goal.penalty * (self.changeover_rate * track.changeovers.get(at).unwrap_or(&0)) as f64
    }

    /// The job that a step belongs to.
    pub fn job_of(&self, step: usize) -> usize {
        self.jobs.partition_point(|routes| routes[0].start <= step) - 1
    }

    /// The steps of every route of every job.
    pub fn routes(&self) -> impl Iterator<Item = Range<usize>> {
        self.jobs.iter().flatten().cloned()
    }

    /// The latest end to which it can pay to hold a step back, or 0.
    pub fn hold(&self, goal: &Goal, step: usize) -> Time {
        let dues = self.dues[self.dues.partition_point(|due| due.step < step)..].iter();
        let opening = dues.take_while(|due| due.step == step).find(|due| due.early > 0 && goal.penalty > 0.0);
        opening.map_or(0, |due| due.opens.min(goal.cap))
    }

    /// The least time from the start of `step` to the start of the next, or `None` if these ways do not go together.
    #[inline]
    pub fn least(&self, step: usize, from: &Way, to: &Way) -> Option<Time> {
        let travel = self.transport.get(from.machine as usize).and_then(|row| row.get(to.machine as usize));
        let (travel, tie) = (travel.copied().unwrap_or(0), &self.steps[step]);
        let mut least = from.time + tie.lag + travel;
        if from.machine == to.machine {
            let changeover = self.changeover(Some(from), to);
            if tie.blocking && changeover > 0 {
                return None;
            }
            least = least.max(from.time + changeover);
        }
        (travel < NEVER && least <= self.most(step, from)).then_some(least)
    }

    /// The most time from the start of `step` to the start of the next; at least [`NEVER`] if there is no limit.
    #[inline]
    pub fn most(&self, step: usize, way: &Way) -> Time {
        way.time + self.steps[step].max_lag
    }

    /// Whether the only cycles that a schedule's graph can have are swaps: parts that change machines at one instant.
    pub fn only_swaps(&self) -> bool {
        self.steps.iter().all(|step| step.max_lag == NEVER && step.ways.iter().all(|way| way.time > 0))
    }

    /// Roughly what it costs to lose a tick somewhere in a schedule, which sets the temperature.
    pub fn price_of_a_tick(&self, goal: &Goal) -> f64 {
        let mean_time = self.mean_time();
        let rate = |due: &Due| due.rate.max(due.early) as f64 + due.fee as f64 / (4.0 * mean_time);
        let (rates, jobs) = (self.dues.iter().map(rate).sum::<f64>(), self.jobs.len() as f64);
        let costs: f64 = self.steps.iter().map(|step| step.ways[0].cost as f64 / step.ways[0].time.max(1) as f64).sum();
        let penalty = rates / jobs.sqrt() * 0.5 + 0.2 * (costs / self.steps.len() as f64 + self.changeover_rate as f64);
        (goal.makespan + goal.penalty * penalty).max(1e-9)
    }

    /// The mean of the steps' shortest times, and at least a tick.
    pub fn mean_time(&self) -> f64 {
        let work: f64 = self.steps.iter().map(|step| step.shortest() as f64).sum();
        (work / self.steps.len() as f64).max(1.0)
    }
}

impl Step {
    /// The time of its fastest way.
    pub fn shortest(&self) -> Time {
        self.ways.iter().map(|way| way.time).min().unwrap_or(0)
    }
}

/// What is minimised: a sum of prices.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Goal {
    /// For each tick of makespan.
    pub makespan: f64,
    /// For each unit of penalty.
    pub penalty: f64,
    /// The makespan should be no more.
    pub cap: Time,
    /// For each tick beyond the cap.
    pub overrun: f64,
    /// For each tick by which a hard date is missed.
    pub missed: f64,
}

impl Goal {
    /// The price of a makespan.
    #[inline]
    pub fn of_length(&self, makespan: Time) -> f64 {
        self.makespan * makespan as f64 + self.overrun * (makespan - self.cap).max(0) as f64
    }

    /// The price of ending a step before its date opens.
    #[inline]
    pub fn of_early(&self, due: &Due, end: Time) -> f64 {
        self.penalty * due.early as f64 * (due.opens - end).max(0) as f64
    }

    /// The price of ending a step after its date.
    #[inline]
    pub fn of_late(&self, due: &Due, end: Time) -> f64 {
        match (end - due.at) as f64 {
            late if late <= 0.0 => 0.0,
            late if due.hard => self.missed * late,
            late => self.penalty * (due.rate as f64 * late + due.fee as f64),
        }
    }

    /// Whether a date has a price.
    pub fn minds(&self, due: &Due) -> bool {
        due.hard || self.penalty > 0.0
    }
}

/// Where and when a step runs.
#[derive(Clone, Copy, Debug)]
pub struct Run {
    pub way: Way,
    pub start: Time,
    /// It orders the steps that start together on a machine.
    pub rank: u32,
}

/// The run of each step, unless its route is not taken.
pub type Times = Vec<Option<Run>>;

/// The steps that run, by time and in each machine's order.
pub fn in_order(times: &Times) -> Vec<(usize, Run)> {
    let mut order: Vec<_> = times.iter().enumerate().filter_map(|(o, run)| Some((o, (*run)?))).collect();
    order.sort_unstable_by_key(|(o, run)| (run.start, run.rank, *o));
    order
}
