//! A schedule, whole or in the making, as the rules read it.

use super::order;
use super::work::{Span, Work};
use crate::shop::{Fixed, SKIPPED, Shop};
use crate::time::Time;

/// Where and when one operation runs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Booking {
    /// Its times.
    pub span: Span,
    /// When its first transfer lot is done; its end if it moves on whole.
    pub first_lot: Time,
    /// Its machine, [`NO_MACHINE`](crate::shop::NO_MACHINE), or [`SKIPPED`] while it is not booked.
    pub machine: u32,
    /// An index into its choices. A fact on a machine that is not among them has 0.
    pub choice: u32,
}

impl Booking {
    /// An operation that is not booked.
    pub const NONE: Self =
        Self { span: Span { start: 0, set_up: 0, end: 0 }, first_lot: 0, machine: SKIPPED, choice: 0 };

    /// An operation that runs over a span of `work`, alone or in a batch.
    #[inline]
    pub fn new(shop: &Shop, operation: usize, choice: usize, work: &Work, span: Span) -> Self {
        let (machine, lots) = (shop.operations[operation].choices[choice].machine, shop.extras(operation).lots);
        let whole = lots == 1 || shop.machines.get(machine as usize).is_some_and(|machine| machine.batch > 0);
        let first_lot =
            if whole { span.end } else { work.running.advance(span.set_up, order::share(shop, work.time, lots)) };
        Self { span, first_lot, machine, choice: choice as u32 }
    }

    /// An operation that is a fact. Its setup and first lot take their planned time, or as much as it lasted.
    pub fn fixed(shop: &Shop, operation: usize, fixed: &Fixed) -> Self {
        let choice = shop.operations[operation].choices.iter().position(|c| c.machine == fixed.machine).unwrap_or(0);
        let work = Work::of(shop, operation, choice, &fixed.resources);
        let set_up = work.setting.advance(fixed.start, work.setup).min(fixed.end);
        let planned = Self::new(shop, operation, choice, &work, Span { start: fixed.start, set_up, end: fixed.end });
        Self { machine: fixed.machine, first_lot: planned.first_lot.min(fixed.end), ..planned }
    }

    /// Whether the operation is in the schedule.
    #[inline]
    pub fn is_booked(&self) -> bool {
        self.machine != SKIPPED
    }
}

/// A booking for each operation, and a resource for each need.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Bookings {
    /// By operation.
    pub at: Vec<Booking>,
    /// By need, as [`Network::needs`](crate::shop::Network::needs) lists them.
    pub resources: Vec<u32>,
}

impl Bookings {
    /// Nothing is booked.
    pub fn new(shop: &Shop) -> Self {
        Self { at: vec![Booking::NONE; shop.operations.len()], resources: vec![0; shop.network().need_count()] }
    }

    /// The resources of an operation.
    #[inline]
    pub fn resources_of(&self, shop: &Shop, operation: usize) -> &[u32] {
        &self.resources[shop.network().needs(operation)]
    }

    /// The family of a booked operation, as its machine numbers it.
    #[inline]
    pub fn family(&self, shop: &Shop, operation: usize) -> u32 {
        let planned = || shop.operations[operation].choices[self.at[operation].choice as usize].family;
        shop.extras(operation).fixed.as_ref().map_or_else(planned, |fixed| fixed.family)
    }

    /// The work of booked operations that run together.
    pub fn work<'a>(&self, shop: &'a Shop, members: &[u32]) -> Work<'a> {
        let member = |&o: &u32| (o as usize, self.at[o as usize].choice as usize, self.resources_of(shop, o as usize));
        Work::of_batch(shop, members.iter().map(member))
    }
}
