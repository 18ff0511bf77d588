//! What the order of steps asks: releases, lags, transport, transfer lots, blocking, longest lags and ties.
//!
//! Operations that are not booked are ignored throughout.

use super::bookings::{Booking, Bookings};
use super::work::Work;
use crate::shop::{Edge, Relation, Shop};
use crate::time::{NEVER, Time};

/// One of `lots` equal shares of a time, rounded up to the shop's own tick.
#[inline]
pub fn share(shop: &Shop, time: Time, lots: u32) -> Time {
    let grain = shop.terms.grain;
    (time as u64).div_ceil((grain as u64).saturating_mul(lots.into())) as Time * grain
}

/// The clock time that an edge puts between work on two machines. A missing way takes none, and is a violation.
#[inline]
pub fn delay(shop: &Shop, edge: &Edge, from: u32, to: u32) -> Time {
    let journey = if edge.relation == Relation::Step { shop.transport(from, to) } else { 0 };
    edge.lag + if journey == NEVER { 0 } else { journey }
}

/// When work on `machine` may start, as far as one edge from `before` goes.
#[inline]
pub fn ready_by(shop: &Shop, edge: &Edge, before: &Booking, machine: u32) -> Time {
    match edge.relation {
        Relation::Step => before.first_lot + delay(shop, edge, before.machine, machine),
        Relation::Link => before.span.end + edge.lag,
        Relation::Tie => 0,
    }
}

/// When an operation may start, whatever other operations do.
#[inline]
pub fn released(shop: &Shop, operation: usize) -> Time {
    let own = &shop.operations[operation];
    shop.job(operation).release.max(own.extras().release).max(own.pin.unwrap_or(0)).max(shop.terms.now)
}

/// When an operation may start on `machine`.
#[inline]
pub fn ready(shop: &Shop, bookings: &Bookings, operation: usize, machine: u32) -> Time {
    booked(bookings, shop.network().before(operation))
        .map(|(edge, before)| ready_by(shop, edge, before, machine))
        .fold(released(shop, operation), Time::max)
}

/// How soon an operation may end with a choice: not before it has done the last lot of each step before it.
#[inline]
pub fn least_end(shop: &Shop, bookings: &Bookings, operation: usize, choice: usize, work: &Work) -> Time {
    let chosen = shop.operations[operation].choices[choice];
    let last_lot = |(edge, before): (&Edge, &Booking)| match shop.extras(edge.other as usize).lots {
        1 => 0,
        lots => work.running.advance(
            before.span.end + delay(shop, edge, before.machine, chosen.machine),
            share(shop, chosen.time - shop.extras(operation).setup(choice), lots),
        ),
    };
    steps(bookings, shop.network().before(operation)).map(last_lot).fold(0, Time::max)
}

/// When a booked operation lets go of its machine.
#[inline]
pub fn leaves(shop: &Shop, bookings: &Bookings, operation: usize) -> Time {
    let end = bookings.at[operation].span.end;
    if !shop.extras(operation).blocking {
        return end;
    }
    steps(bookings, shop.network().after(operation)).map(|(_, next)| next.span.start).fold(end, Time::max)
}

/// The latest start that keeps the longest lags of the steps before an operation.
#[inline]
pub fn latest_start(shop: &Shop, bookings: &Bookings, operation: usize) -> Time {
    let limit = |(edge, before): (&Edge, &Booking)| before.span.end + shop.extras(edge.other as usize).max_lag;
    steps(bookings, shop.network().before(operation)).map(limit).fold(NEVER, Time::min)
}

/// How many rules an operation breaks by running on `machine`: steps with no way to it, and a tie.
#[inline]
pub fn machine_breaches(shop: &Shop, bookings: &Bookings, operation: usize, machine: u32) -> i64 {
    let tie = shop.extras(operation).same_machine_as.map(|step| &bookings.at[step as usize]);
    let cut_off = |(_, before): &(&Edge, &Booking)| shop.transport(before.machine, machine) == NEVER;
    steps(bookings, shop.network().before(operation)).filter(cut_off).count() as i64
        + i64::from(tie.is_some_and(|tie| tie.is_booked() && tie.machine != machine))
}

/// Whether a resource keeps the tie, if any, of a need to an earlier step.
#[inline]
pub fn keeps_tie(shop: &Shop, bookings: &Bookings, same_as: Option<u32>, resource: u32) -> bool {
    let tie = same_as.map(|step| step as usize).filter(|&step| bookings.at[step].is_booked());
    tie.is_none_or(|step| bookings.resources_of(shop, step).contains(&resource))
}

/// The time by which a booked operation misses its deadline, its pin and longest lags, with a unit of time for
/// each missing way and broken tie. A fact can miss only its deadline.
pub fn missed(shop: &Shop, bookings: &Bookings, operation: usize) -> Time {
    let (extras, Booking { span, machine, .. }) = (shop.extras(operation), bookings.at[operation]);
    let late = (span.end - extras.deadline).max(0);
    if extras.fixed.is_some() {
        return late;
    }
    let over = |(edge, before): (&Edge, &Booking)| {
        (span.start - before.span.end - shop.extras(edge.other as usize).max_lag).max(0)
    };
    let needs = extras.needs.iter().zip(bookings.resources_of(shop, operation));
    let untied = needs.filter(|&(need, &resource)| !keeps_tie(shop, bookings, need.same_as, resource)).count();
    late + shop.operations[operation].pin.map_or(0, |pin| span.start - pin)
        + steps(bookings, shop.network().before(operation)).map(over).sum::<Time>()
        + (machine_breaches(shop, bookings, operation, machine) + untied as i64) * shop.terms.unit
}

/// The edges whose other end is booked, with that booking.
#[inline]
pub fn booked<'a>(bookings: &'a Bookings, edges: &'a [Edge]) -> impl Iterator<Item = (&'a Edge, &'a Booking)> {
    edges.iter().map(|edge| (edge, &bookings.at[edge.other as usize])).filter(|(_, other)| other.is_booked())
}

/// Those of them that lie within a job.
#[inline]
pub fn steps<'a>(bookings: &'a Bookings, edges: &'a [Edge]) -> impl Iterator<Item = (&'a Edge, &'a Booking)> {
    booked(bookings, edges).filter(|(edge, _)| edge.relation == Relation::Step)
}
