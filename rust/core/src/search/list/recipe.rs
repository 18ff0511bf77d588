//! The decisions from which the builder makes a schedule.

use crate::rules::bookings::Bookings;
use crate::shop::{NEVER, NO_MACHINE, Shop, Time};

/// What a schedule is built for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Goal {
    /// No job is held back to end later than this.
    pub cap: Time,
    /// Whether the penalty counts. If not, nothing is held back and costs decide nothing.
    pub windows: bool,
}

impl Goal {
    /// Everything as early as it can be.
    pub const EARLY: Self = Self { cap: 0, windows: false };
}

/// Whether an operation on a batch machine joins others.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Batching {
    /// If it gains more than it delays them.
    #[default]
    IfGood,
    /// If it can at all.
    Join,
    /// It begins a batch.
    Begin,
}

/// The decisions for one operation.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Pick {
    /// An index into its choices.
    pub choice: u32,
    /// Whether that choice stands even if another ends sooner. If not, it only wins a tie.
    pub forced: bool,
    /// What it does on a batch machine.
    pub batch: Batching,
    /// It starts no earlier.
    pub floor: Time,
}

/// The decision for one need.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Staff {
    /// One of its resources.
    pub resource: u32,
    /// As [`Pick::forced`].
    pub forced: bool,
}

/// The decisions for one job.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Course {
    /// The route that it takes.
    pub route: u32,
    /// Its last step is held back to end at this time, or at the cap; 0 for not at all.
    pub hold: Time,
    /// Whether its other steps then move up behind the last, which shortens its flow time.
    pub compact: bool,
}

/// An order in which operations get their turn, each taking the first room that is left for it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Recipe {
    /// The operations, each behind those that it has an edge from. Facts and other routes may be left out.
    pub list: Vec<u32>,
    /// By operation.
    pub picks: Vec<Pick>,
    /// By need.
    pub staff: Vec<Staff>,
    /// By job.
    pub courses: Vec<Course>,
    /// In choosing a machine, a tick of work counts as so many hundredths of a tick of ending later.
    pub load_weight: u32,
    /// Whether each machine takes its operations in the list's order, with no filling of gaps.
    pub append: bool,
}

impl Recipe {
    /// Every choice left to the builder, and nothing held back. A job that has begun keeps its route.
    pub fn free(shop: &Shop) -> Self {
        let needs = shop.operations.iter().flat_map(|operation| &operation.extras().needs);
        let course = |job: &crate::Job| {
            let begun = job.operations.clone().find(|&o| shop.extras(o).fixed.is_some());
            Course { route: begun.map_or(0, |o| job.route_of(o) as u32), ..Course::default() }
        };
        Self {
            list: shop.network().order.clone(),
            picks: vec![Pick::default(); shop.operations.len()],
            staff: needs.map(|need| Staff { resource: need.one_of[0], forced: false }).collect(),
            courses: shop.jobs.iter().map(course).collect(),
            load_weight: 0,
            append: false,
        }
    }

    /// The order, routes, machines, resources and batches of a schedule, whole or not, without its waiting.
    pub fn of(shop: &Shop, bookings: &Bookings) -> Self {
        let mut recipe = Self::free(shop);
        recipe.adopt(shop, bookings, true);
        recipe.sort_by_start(shop, bookings);
        recipe
    }

    /// The same with its waiting: it builds that schedule again.
    pub fn exact(shop: &Shop, bookings: &Bookings) -> Self {
        let mut recipe = Self::of(shop, bookings);
        recipe.picks.iter_mut().zip(&bookings.at).for_each(|(pick, booking)| pick.floor = booking.span.start);
        recipe
    }

    /// Takes over the choices of the booked operations.
    pub fn adopt(&mut self, shop: &Shop, bookings: &Bookings, forced: bool) {
        for (o, booking) in bookings.at.iter().enumerate().filter(|entry| entry.1.is_booked()) {
            self.courses[shop.job_of[o] as usize].route = shop.job(o).route_of(o) as u32;
            if shop.extras(o).fixed.is_none() {
                (self.picks[o].choice, self.picks[o].forced) = (booking.choice, forced);
                shop.network().needs(o).for_each(|k| self.staff[k] = Staff { resource: bookings.resources[k], forced });
            }
        }
    }

    /// Lets the choices of the booked operations win ties. What is forced stays so.
    pub fn prefer(&mut self, shop: &Shop, bookings: &Bookings) {
        for (o, booking) in bookings.at.iter().enumerate() {
            if booking.is_booked() && shop.extras(o).fixed.is_none() {
                self.picks[o].choice = booking.choice;
                shop.network().needs(o).for_each(|k| self.staff[k].resource = bookings.resources[k]);
            }
        }
    }

    /// Copies a recipe of the same shop, without allocating.
    pub fn copy(&mut self, source: &Self) {
        self.list.clone_from(&source.list);
        self.picks.copy_from_slice(&source.picks);
        self.staff.copy_from_slice(&source.staff);
        self.courses.copy_from_slice(&source.courses);
        (self.load_weight, self.append) = (source.load_weight, source.append);
    }

    /// Lists the operations as they start, and marks their batches.
    pub fn sort_by_start(&mut self, shop: &Shop, bookings: &Bookings) {
        // Of two operations that start together, one of no length is the first.
        let key = |b: &crate::rules::bookings::Booking| 2 * b.span.start + Time::from(b.span.end > b.span.start);
        self.sort(shop, bookings.at.iter().map(|b| if b.is_booked() { key(b) } else { -NEVER }).collect());
        let mut last = vec![None; shop.machines.len()];
        for (o, booking) in self.list.iter().map(|&o| (o as usize, bookings.at[o as usize])) {
            if booking.is_booked() && booking.machine != NO_MACHINE && shop.machines[booking.machine as usize].batch > 0
            {
                let joins = last[booking.machine as usize].replace(booking.span) == Some(booking.span);
                self.picks[o].batch = if joins { Batching::Join } else { Batching::Begin };
            }
        }
    }

    /// Lists the operations by rising key, as far as their edges allow.
    pub fn sort(&mut self, shop: &Shop, mut keys: Vec<Time>) {
        let network = shop.network();
        for o in network.order.iter().map(|&o| o as usize) {
            keys[o] = network.before(o).iter().map(|edge| keys[edge.other as usize]).fold(keys[o], Time::max);
        }
        self.list.clone_from(&network.order);
        self.list.sort_by_key(|&o| keys[o as usize]);
    }

    /// Whether an operation is on the route that its job takes.
    #[inline]
    pub fn takes(&self, shop: &Shop, operation: usize) -> bool {
        let j = shop.job_of[operation] as usize;
        shop.jobs[j]
            .routes
            .get(self.courses[j].route as usize)
            .is_none_or(|route| route.operations.contains(&operation))
    }
}
