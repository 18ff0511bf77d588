//! Operations, jobs and machines: what every shop is made of.

use std::ops::Range;

use super::plant::{Extras, Route};
use crate::calendar::Calendar;
use crate::time::{NEVER, Time};

/// One way to do an operation.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Choice {
    /// The machine's index, or [`NO_MACHINE`](super::NO_MACHINE).
    pub machine: u32,
    /// The operation's family as this machine numbers it; 0 takes part in no changeover.
    pub family: u32,
    /// The working time needed, its setup included.
    pub time: Time,
}

/// One step of a job.
#[derive(Clone, Debug)]
pub struct Operation {
    /// The machines that can do it. [`crate::Shop::new`] sorts them by index.
    pub choices: Vec<Choice>,
    /// Clock time before the steps of its job that follow it.
    pub lag: Time,
    /// Whether the work may stop for a break and resume.
    pub pausable: bool,
    /// A fixed start. It never starts earlier, and starting later is a violation.
    pub pin: Option<Time>,
    /// The rules that few operations have. Read them with [`Operation::extras`].
    pub extras: Option<Box<Extras>>,
}

impl Operation {
    /// A plain operation from pairs of machine and time.
    pub fn new(times: &[(u32, Time)]) -> Self {
        let choices = times.iter().map(|&(machine, time)| Choice { machine, family: 0, time }).collect();
        Self { choices, lag: 0, pausable: true, pin: None, extras: None }
    }

    /// Its further rules, or the defaults.
    #[inline]
    pub fn extras(&self) -> &Extras {
        static NONE: Extras = Extras::NONE;
        self.extras.as_deref().unwrap_or(&NONE)
    }

    /// Its further rules, to be changed.
    pub fn extras_mut(&mut self) -> &mut Extras {
        self.extras.get_or_insert_with(|| Box::new(Extras::NONE))
    }
}

/// Operations with a delivery window.
#[derive(Clone, Debug)]
pub struct Job {
    /// Its operations, as indices into the shop's. The jobs' ranges follow one another.
    pub operations: Range<usize>,
    /// It starts no earlier.
    pub release: Time,
    /// Ending later is a violation; [`NEVER`] for none.
    pub deadline: Time,
    /// Ending earlier costs `earliness_weight` a tick.
    pub due_from: Time,
    /// Ending later costs `tardiness_weight` a tick.
    pub due_to: Time,
    /// The penalty for a tick of earliness.
    pub earliness_weight: i64,
    /// The penalty for a tick of tardiness.
    pub tardiness_weight: i64,
    /// The jobs that must end before it starts.
    pub after: Vec<u32>,
    /// If not empty, these share out its operations in order, and exactly one of them is taken.
    pub routes: Vec<Route>,
    /// The penalty for ending after `due_to` at all.
    pub late_weight: i64,
    /// The penalty for a tick between its first start and its end.
    pub flow_weight: i64,
    /// The penalty for a tick between time 0 and its end.
    pub completion_weight: i64,
}

impl Job {
    /// A job without a window or any other rule.
    pub fn new(operations: Range<usize>) -> Self {
        Self {
            operations,
            release: 0,
            deadline: NEVER,
            due_from: 0,
            due_to: 0,
            earliness_weight: 0,
            tardiness_weight: 0,
            after: Vec::new(),
            routes: Vec::new(),
            late_weight: 0,
            flow_weight: 0,
            completion_weight: 0,
        }
    }

    /// The index of its last operation.
    #[inline]
    pub fn last(&self) -> usize {
        self.operations.end - 1
    }

    /// The number of its routes; a job without any has one.
    #[inline]
    pub fn route_count(&self) -> usize {
        self.routes.len().max(1)
    }

    /// The operations of one route.
    #[inline]
    pub fn route(&self, route: usize) -> Range<usize> {
        self.routes.get(route).map_or(&self.operations, |route| &route.operations).clone()
    }

    /// The route that holds an operation of this job.
    #[inline]
    pub fn route_of(&self, operation: usize) -> usize {
        self.routes.partition_point(|route| route.operations.end <= operation)
    }

    /// The earliness and tardiness of ending at `end`. [`crate::rules::cost`] has a job's other costs.
    #[inline]
    pub fn penalty(&self, end: Time) -> i64 {
        self.earliness_weight * (self.due_from - end).max(0) + self.tardiness_weight * (end - self.due_to).max(0)
    }
}

/// A machine with its breaks and changeovers. The default has neither.
#[derive(Clone, Debug, Default)]
pub struct Machine {
    /// When it does not work.
    pub calendar: Calendar,
    /// The side of `setups`: the number of families that it tells apart, family 0 included.
    pub families: usize,
    /// Working time between families, row by row; row and column 0 are zero. May be empty.
    pub setups: Vec<Time>,
    /// Work from before the plan, or the initial family, as family and end. The first operation waits for each, and for
    /// the changeover from it.
    pub history: Vec<(u32, Time)>,
    /// Laid out as `setups`: whether the one family must not directly follow the other. May be empty.
    pub forbidden: Vec<bool>,
    /// The sum of the sizes that it takes at once; 0 if it takes one operation at a time.
    pub batch: i64,
    /// The penalty for a tick of setup or work.
    pub cost: i64,
    /// The breaks that stop unattended work too.
    pub outages: Calendar,
}

impl Machine {
    /// The working time needed between two families.
    #[inline]
    pub fn setup(&self, from: u32, to: u32) -> Time {
        self.setups.get(from as usize * self.families + to as usize).copied().unwrap_or(0)
    }

    /// Whether family `to` must not directly follow `from`.
    #[inline]
    pub fn forbids(&self, from: u32, to: u32) -> bool {
        self.forbidden.get(from as usize * self.families + to as usize).is_some_and(|&forbidden| forbidden)
    }

    /// The family that it is set up for before its first operation.
    #[inline]
    pub fn first_family(&self) -> u32 {
        self.history.last().map_or(0, |past| past.0)
    }

    /// When it is ready for family `to`, having ended work of family `from` at `end`.
    #[inline]
    pub fn ready_after(&self, from: u32, end: Time, to: u32) -> Time {
        self.calendar.advance(end, self.setup(from, to))
    }

    /// When it is ready for a first operation of this family.
    #[inline]
    pub fn ready_first(&self, family: u32) -> Time {
        self.history.iter().map(|&(from, end)| self.ready_after(from, end, family)).fold(0, Time::max)
    }
}

/// What holds for the shop as a whole.
#[derive(Clone, Copy, Debug)]
pub struct Terms {
    /// A penalty above this is a violation, by the excess.
    pub penalty_limit: i64,
    /// The violation for each tick by which a deadline or a pin is missed.
    pub violation_weight: i64,
    /// When work from before the plan ends: the makespan is no less.
    pub past_makespan: Time,
    /// The penalty of jobs from before the plan, which every schedule carries.
    pub past_penalty: i64,
    /// The penalty for a tick of changeover.
    pub changeover_weight: i64,
    /// The ticks in a unit of time. A broken rule that has no length counts as missed by so much.
    pub unit: Time,
    /// The shop's own tick, to which the shares of transfer lots round up.
    pub grain: Time,
    /// Only [`Fixed`](super::Fixed) operations start before this.
    pub now: Time,
}

impl Default for Terms {
    fn default() -> Self {
        Self {
            penalty_limit: i64::MAX,
            violation_weight: 1,
            past_makespan: 0,
            past_penalty: 0,
            changeover_weight: 0,
            unit: 1,
            grain: 1,
            now: 0,
        }
    }
}
