//! What a whole plant has beyond machines and chains of operations. [`crate::rules`] says what it means.

use std::ops::Range;

use super::{Job, Machine, NO_MACHINE, Operation, Terms};
use crate::calendar::Calendar;
use crate::time::{NEVER, Time};

/// The further rules of one operation. Steps of its own job are given by their index in the shop.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Extras {
    /// For each choice, the part of its time that is setup. May be empty.
    pub setups: Vec<Time>,
    /// The resources that it takes.
    pub needs: Vec<Need>,
    /// The earlier steps that it waits for; `None` is the step before.
    pub follows: Option<Vec<u32>>,
    /// What it waits for in other jobs.
    pub links: Vec<Link>,
    /// It starts no earlier.
    pub release: Time,
    /// Ending later is a violation; [`NEVER`] for none.
    pub deadline: Time,
    /// A step that follows and starts more than this after its end is a violation; [`NEVER`] for none.
    pub max_lag: Time,
    /// Whether it holds its machine until the steps that follow have started.
    pub blocking: bool,
    /// The number of lots in which its work moves on.
    pub lots: u32,
    /// The room that it takes in a batch.
    pub size: i64,
    /// Its family as the whole shop numbers them, which decides what shares a batch.
    pub family: u32,
    /// The earlier step whose machine it must use.
    pub same_machine_as: Option<u32>,
    /// The materials and amounts that it takes at its start.
    pub takes: Vec<(u32, i64)>,
    /// The materials and amounts that it makes at its end.
    pub makes: Vec<(u32, i64)>,
    /// Whether its work goes on outside the machine's shifts.
    pub unattended: bool,
    /// Where and when it runs, if that is a fact.
    pub fixed: Option<Fixed>,
}

impl Extras {
    /// No further rule.
    pub const NONE: Self = Self {
        setups: Vec::new(),
        needs: Vec::new(),
        follows: None,
        links: Vec::new(),
        release: 0,
        deadline: NEVER,
        max_lag: NEVER,
        blocking: false,
        lots: 1,
        size: 0,
        family: 0,
        same_machine_as: None,
        takes: Vec::new(),
        makes: Vec::new(),
        unattended: false,
        fixed: None,
    };

    /// The setup within the time of one choice.
    #[inline]
    pub fn setup(&self, choice: usize) -> Time {
        self.setups.get(choice).copied().unwrap_or(0)
    }
}

/// An amount of one resource out of several.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Need {
    /// The resources that will do.
    pub one_of: Vec<u32>,
    /// How much it takes.
    pub amount: i64,
    /// Whether it is let go when the setup ends.
    pub setup_only: bool,
    /// An earlier step, one of whose resources it must take.
    pub same_as: Option<u32>,
}

/// A wait for another job, or for one of its steps.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Link {
    /// The job.
    pub job: u32,
    /// The step's position from 0, within whichever route is taken; `None` for the job's end.
    pub step: Option<u32>,
    /// Clock time that must pass after it.
    pub lag: Time,
}

/// Work that has happened or is running. It obeys no rule, but others wait for it and for what it holds.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Fixed {
    /// Its machine, which need not be among the operation's choices.
    pub machine: u32,
    /// Its family as that machine numbers it.
    pub family: u32,
    /// Its start, which may be negative.
    pub start: Time,
    /// Its end.
    pub end: Time,
    /// One resource for each need.
    pub resources: Vec<u32>,
}

/// One way to make a job.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Route {
    /// Its operations, as indices into the shop's.
    pub operations: Range<usize>,
    /// The penalty for taking it.
    pub cost: i64,
}

/// People, a tool or a crane.
#[derive(Clone, Debug)]
pub struct Resource {
    /// When its capacity is 0.
    pub calendar: Calendar,
    /// The most that may be held, from each time on; the first is from `-NEVER`.
    ///
    /// Nothing starts in a break, so what is held cannot grow there, and the limit from before it stays.
    pub limits: Vec<(Time, i64)>,
}

impl Resource {
    /// A resource with a usual capacity, others as (from, to, capacity), which must not overlap, and breaks.
    ///
    /// A usual capacity of 0 is no endless break: work that reaches past the last change is a violation.
    pub fn new(capacity: i64, mut others: Vec<(Time, Time, i64)>, mut breaks: Vec<(Time, Time)>) -> Self {
        others.retain(|other| other.0 < other.1);
        others.sort_unstable();
        let mut steps = vec![(-NEVER, capacity)];
        steps.extend(others.iter().flat_map(|&(from, to, other)| [(from, other), (to, capacity)]));
        breaks.extend(steps.windows(2).filter(|pair| pair[0].1 == 0).map(|pair| (pair[0].0.max(-1), pair[1].0)));
        let calendar = Calendar::new(breaks);
        let mut limits: Vec<(Time, i64)> = Vec::new();
        for (from, limit) in steps {
            let from = calendar.stretch_from(from).0;
            limits.pop_if(|last| last.0 >= from);
            if limits.last().is_none_or(|last| last.1 != limit) {
                limits.push((from, limit));
            }
        }
        Self { calendar, limits }
    }
}

/// Something that operations take from stock and add to it.
#[derive(Clone, Debug, Default)]
pub struct Material {
    /// What there is at first.
    pub stock: i64,
    /// The times and amounts of what arrives.
    pub deliveries: Vec<(Time, i64)>,
}

/// What a shop has beside machines and jobs.
#[derive(Clone, Debug, Default)]
pub struct Plant {
    /// The resources.
    pub resources: Vec<Resource>,
    /// The materials.
    pub materials: Vec<Material>,
    /// Clock time from each machine to each, row by row; [`NEVER`] where there is no way. May be empty.
    pub transport: Vec<Time>,
}

/// Whether the shop is more than chains of operations on machines. A setup alone is part of a time.
pub(super) fn is_needed(
    machines: &[Machine],
    jobs: &[Job],
    operations: &[Operation],
    terms: &Terms,
    plant: &Plant,
) -> bool {
    let binds = |e: &Extras| *e != Extras { setups: e.setups.clone(), size: e.size, family: e.family, ..Extras::NONE };
    let weighs = |j: &Job| j.late_weight.max(j.flow_weight).max(j.completion_weight) > 0;
    operations.iter().any(|o| o.choices[0].machine == NO_MACHINE || o.extras.as_deref().is_some_and(binds))
        || jobs.iter().any(|job| !job.routes.is_empty() || weighs(job))
        || machines.iter().any(|m| m.batch.max(m.cost) > 0 || m.forbidden.contains(&true))
        || plant.transport.iter().any(|&time| time > 0)
        || terms.changeover_weight.max(terms.now) > 0
}
