//! From the orders that the search has found to a timetable under all of the shop's rules.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::layout::NONE;
use crate::rules::bookings::{Booking, Bookings};
use crate::rules::order;
use crate::rules::work::Work;
use crate::shop::{NEVER, Shop, Time};
use crate::timetable::Timetable;

/// Each operation may be timed so often on average. Breaks can make orders impossible, and the times then rise for ever.
const ROUNDS: usize = 100;

/// An operation with its choice, and a time before which it should not end.
#[derive(Clone, Copy, Debug)]
pub struct Turn {
    pub operation: usize,
    pub choice: usize,
    pub hold: Time,
}

/// The earliest timetable in which each machine takes its operations in these turns, which are roughly by time.
pub fn retime(shop: &Shop, turns: &[Turn]) -> Option<Timetable> {
    let (mut bookings, size) = (Bookings::new(shop), shop.operations.len());
    let (mut places, mut before, mut after) = (vec![NONE; size], vec![NONE; size], vec![NONE; size]);
    let mut last = vec![NONE; shop.machines.len()];
    for (place, &Turn { operation: o, choice, .. }) in turns.iter().enumerate() {
        places[o] = place as u32;
        if let Some(fixed) = &shop.extras(o).fixed {
            bookings.at[o] = Booking::fixed(shop, o, fixed);
        }
        let machine = shop.extras(o).fixed.as_ref().map_or(shop.operations[o].choices[choice].machine, |f| f.machine);
        if let Some(last) = last.get_mut(machine as usize) {
            before[o] = std::mem::replace(last, o as u32);
            after.get_mut(before[o] as usize).into_iter().for_each(|after| *after = o as u32);
        }
    }
    let (mut waiting, mut waits): (BinaryHeap<_>, _) =
        ((0..turns.len() as u32).map(Reverse).collect(), vec![true; size]);
    for _ in 0..ROUNDS * turns.len() {
        let Some(Reverse(place)) = waiting.pop() else {
            return Timetable::of(shop, turns.iter().map(|turn| turn.operation as u32).collect(), &bookings).ok();
        };
        let (turn, o) = (turns[place as usize], turns[place as usize].operation);
        waits[o] = false;
        if shop.extras(o).fixed.is_some() {
            continue;
        }
        let booking = earliest(shop, &bookings, turn, before[o] as usize);
        if booking.span.end > shop.horizon {
            return None;
        }
        if std::mem::replace(&mut bookings.at[o], booking) == booking {
            continue;
        }
        // Its start frees the machine of the step before, and may pull that step after it.
        let earlier = shop.network().before(o).iter().flat_map(|edge| [edge.other, after[edge.other as usize]]);
        for other in shop.network().after(o).iter().map(|edge| edge.other).chain(earlier).chain([after[o]]) {
            if places.get(other as usize).is_some_and(|&place| place != NONE && !waits[other as usize]) {
                waits[other as usize] = true;
                waiting.push(Reverse(places[other as usize]));
            }
        }
    }
    None
}

/// The earliest booking that the others allow so far, behind the operation `before` if there is such a one.
fn earliest(shop: &Shop, bookings: &Bookings, turn: Turn, before: usize) -> Booking {
    let Turn { operation: o, choice, hold } = turn;
    let (chosen, work) = (shop.operations[o].choices[choice], Work::of(shop, o, choice, &[]));
    let mut ready = order::ready(shop, bookings, o, chosen.machine);
    if let Some(machine) = shop.machines.get(chosen.machine as usize) {
        ready = ready.max(match bookings.at.get(before).filter(|before| before.is_booked()) {
            None => machine.ready_first(chosen.family),
            Some(_) => {
                machine.ready_after(bookings.family(shop, before), order::leaves(shop, bookings, before), chosen.family)
            }
        });
    }
    let next = order::steps(bookings, shop.network().after(o)).map(|(_, next)| next.span.start).fold(-NEVER, Time::max);
    let end = order::least_end(shop, bookings, o, choice, &work).max(hold).max(next - shop.extras(o).max_lag);
    let span = work.earliest(ready);
    Booking::new(shop, o, choice, &work, if span.end < end { work.earliest(work.start_to_reach(end)) } else { span })
}
