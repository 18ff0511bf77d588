//! The problem: jobs, operations and machines as indices, with time in whole ticks.

mod check;
mod joints;
mod network;
mod parts;
mod plant;

use std::fmt;
use std::sync::OnceLock;

pub use joints::Joints;
pub use network::{Edge, Network, Relation};
pub use parts::{Choice, Job, Machine, Operation, Terms};
pub use plant::{Extras, Fixed, Link, Material, Need, Plant, Resource, Route};

pub use crate::time::{MAX_HORIZON, NEVER, Time};

/// The machine of an operation that needs none.
pub const NO_MACHINE: u32 = u32::MAX;

/// The machine of an operation that is not in a schedule, as on a route that is not taken.
pub const SKIPPED: u32 = u32::MAX - 1;

/// Why parts do not make a shop.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum ShopError {
    /// An index or a sign is wrong; the text says which.
    Malformed(String),
    /// Jobs or steps wait for each other in a circle.
    Cycle,
    /// A time or a penalty could overflow.
    TooLarge,
}

impl fmt::Display for ShopError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Malformed(text) => text,
            Self::Cycle => "jobs or steps wait for each other in a circle",
            Self::TooLarge => "times or penalties are too large to count exactly",
        })
    }
}

impl std::error::Error for ShopError {}

/// A checked problem. No sum over a schedule that stays within its horizon can overflow.
#[derive(Clone, Debug)]
pub struct Shop {
    pub(crate) machines: Vec<Machine>,
    pub(crate) jobs: Vec<Job>,
    pub(crate) operations: Vec<Operation>,
    pub(crate) terms: Terms,
    /// The job of each operation.
    pub(crate) job_of: Vec<u32>,
    /// The jobs, each behind those that it waits for.
    pub(crate) job_order: Vec<u32>,
    /// For each job, the jobs that wait for it.
    pub(crate) followers: Vec<Vec<u32>>,
    pub(crate) horizon: Time,
    pub(crate) plant: Plant,
    pub(crate) joints: Joints,
    is_plant: bool,
    network: OnceLock<Network>,
}

impl Shop {
    /// Checks the parts and joins them.
    pub fn new(
        machines: Vec<Machine>,
        jobs: Vec<Job>,
        operations: Vec<Operation>,
        terms: Terms,
    ) -> Result<Self, ShopError> {
        Self::with_plant(machines, jobs, operations, terms, Plant::default())
    }

    /// As [`Shop::new`], with resources, materials or transport.
    pub fn with_plant(
        machines: Vec<Machine>,
        jobs: Vec<Job>,
        mut operations: Vec<Operation>,
        terms: Terms,
        plant: Plant,
    ) -> Result<Self, ShopError> {
        check::parts(&machines, &jobs, &operations, &terms)?;
        check::extras(&machines, &jobs, &operations, &plant)?;
        for operation in &mut operations {
            if let Some(extras) = operation.extras.as_mut().filter(|extras| extras.setups.len() > 1) {
                let mut pairs: Vec<_> =
                    operation.choices.iter().map(|c| c.machine).zip(extras.setups.drain(..)).collect();
                pairs.sort_by_key(|pair| pair.0);
                extras.setups.extend(pairs.iter().map(|pair| pair.1));
            }
            operation.choices.sort_by_key(|choice| choice.machine);
        }
        let mut job_of = Vec::with_capacity(operations.len());
        let mut followers = vec![Vec::new(); jobs.len()];
        for (j, job) in jobs.iter().enumerate() {
            job_of.resize(job.operations.end, j as u32);
            operations[job.last()].lag = 0;
            job.after.iter().for_each(|&part| followers[part as usize].push(j as u32));
        }
        let mut waiting: Vec<_> = jobs.iter().map(|job| job.after.len()).collect();
        let mut job_order: Vec<_> = (0..jobs.len() as u32).filter(|&j| waiting[j as usize] == 0).collect();
        for next in 0..jobs.len() {
            for &follower in &followers[*job_order.get(next).ok_or(ShopError::Cycle)? as usize] {
                waiting[follower as usize] -= 1;
                if waiting[follower as usize] == 0 {
                    job_order.push(follower);
                }
            }
        }
        let horizon = check::horizon(&machines, &jobs, &operations, &terms, &plant).ok_or(ShopError::TooLarge)?;
        let is_plant = plant::is_needed(&machines, &jobs, &operations, &terms, &plant);
        let network = OnceLock::new();
        let shop = Self {
            machines,
            jobs,
            operations,
            terms,
            job_of,
            job_order,
            followers,
            horizon,
            plant,
            joints: Joints::default(),
            is_plant,
            network,
        };
        if is_plant && shop.network().order.len() < shop.operations.len() {
            return Err(ShopError::Cycle);
        }
        Ok(shop)
    }

    /// The same shop in which these operations are facts, and no other starts before `now`.
    pub fn with_facts(&self, now: Time, facts: Vec<(usize, Fixed)>) -> Result<Self, ShopError> {
        let mut operations = self.operations.clone();
        for (o, fixed) in facts {
            let unknown = || ShopError::Malformed(format!("operation {o}: it is unknown"));
            operations.get_mut(o).ok_or_else(unknown)?.extras_mut().fixed = Some(fixed);
        }
        let terms = Terms { now, ..self.terms };
        Self::with_plant(self.machines.clone(), self.jobs.clone(), operations, terms, self.plant.clone())
    }

    /// Whether it has any rule beyond chains of operations that each take one machine. The algorithms that
    /// are built on such chains must not be given a plant.
    pub fn is_plant(&self) -> bool {
        self.is_plant
    }

    /// Its resources, materials and transport.
    pub fn plant(&self) -> &Plant {
        &self.plant
    }

    /// What holds for the shop as a whole.
    pub fn terms(&self) -> &Terms {
        &self.terms
    }

    /// Which operation waits for which.
    #[inline]
    pub fn network(&self) -> &Network {
        self.network.get_or_init(|| Network::of(self))
    }

    /// The further rules of an operation.
    #[inline]
    pub fn extras(&self, operation: usize) -> &Extras {
        self.operations[operation].extras()
    }

    /// The job of an operation.
    #[inline]
    pub fn job(&self, operation: usize) -> &Job {
        &self.jobs[self.job_of[operation] as usize]
    }

    /// The clock time of the journey between two machines: 0 if either is none, [`NEVER`] if there is no way.
    #[inline]
    pub fn transport(&self, from: u32, to: u32) -> Time {
        if self.plant.transport.is_empty() || from.max(to) >= SKIPPED {
            return 0;
        }
        self.plant.transport[from as usize * self.machines.len() + to as usize]
    }

    /// The machines.
    pub fn machines(&self) -> &[Machine] {
        &self.machines
    }

    /// The jobs.
    pub fn jobs(&self) -> &[Job] {
        &self.jobs
    }

    /// The operations, job by job.
    pub fn operations(&self) -> &[Operation] {
        &self.operations
    }

    /// How `operation` runs on `machine`, if it can.
    pub fn choice(&self, operation: usize, machine: u32) -> Option<Choice> {
        self.operations[operation].choices.iter().copied().find(|choice| choice.machine == machine)
    }

    /// Whether anything at all has a cost.
    pub fn has_penalty(&self) -> bool {
        let weights =
            |j: &Job| [j.earliness_weight, j.tardiness_weight, j.late_weight, j.flow_weight, j.completion_weight];
        self.jobs.iter().any(|job| weights(job) != [0; 5] || job.routes.iter().any(|route| route.cost > 0))
            || self.machines.iter().any(|m| m.cost > 0 || (self.terms.changeover_weight > 0 && m.families > 0))
    }

    /// Whether there is any route, machine or resource to choose.
    pub fn has_choices(&self) -> bool {
        let chooses = |o: &Operation| o.choices.len() > 1 || o.extras().needs.iter().any(|need| need.one_of.len() > 1);
        self.jobs.iter().any(|job| job.routes.len() > 1) || self.operations.iter().any(chooses)
    }

    /// Whether any machine has a break.
    pub fn has_calendars(&self) -> bool {
        self.machines.iter().any(|machine| !machine.calendar.is_empty())
    }

    /// Whether any machine needs a changeover or is still busy with earlier work.
    pub fn has_setups(&self) -> bool {
        self.machines.iter().any(|machine| !machine.setups.is_empty() || !machine.history.is_empty())
    }

    /// Whether any job waits for another.
    pub fn has_assemblies(&self) -> bool {
        self.jobs.iter().any(|job| !job.after.is_empty())
    }
}
