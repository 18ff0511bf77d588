//! A finished schedule, held against every rule and summed up.

use super::bookings::{Booking, Bookings};
use super::capacity::{Profile, exceeds};
use super::cost::{self, Totals};
use super::order;
use super::work::Span;
use crate::shop::{NO_MACHINE, SKIPPED, Shop};
use crate::time::Time;
use crate::timetable::Timetable;

type Fault = String;

fn require(holds: bool, operation: usize, fault: &str) -> Result<(), Fault> {
    if holds { Ok(()) } else { Err(format!("operation {operation} {fault}")) }
}

/// The totals of a timetable, or the first rule that it breaks and that totals cannot express.
pub fn audit(shop: &Shop, timetable: &Timetable) -> Result<Totals, Fault> {
    let mut bookings = read(shop, timetable)?;
    let runs = runs(shop, timetable, &bookings)?;
    for members in &runs {
        time_run(shop, &mut bookings, members)?;
    }
    let mut totals = Totals::past(shop);
    for job in &shop.jobs {
        let taken = job.operations.clone().find(|&o| bookings.at[o].is_booked()).map_or(0, |o| job.route_of(o));
        for o in job.operations.clone() {
            require(bookings.at[o].is_booked() == job.route(taken).contains(&o), o, "is missing or off its route")?;
        }
        totals.add_job(job, taken, &bookings);
    }
    let mut last = vec![None; shop.machines.len()];
    for members in &runs {
        let work = bookings.work(shop, members);
        for o in members.iter().map(|&o| o as usize) {
            let Booking { span, machine, choice, .. } = bookings.at[o];
            totals.missed += order::missed(shop, &bookings, o);
            if shop.extras(o).fixed.is_none() {
                require(span.start >= order::ready(shop, &bookings, o, machine), o, "starts before its job is ready")?;
                require(
                    span.end >= order::least_end(shop, &bookings, o, choice as usize, &work),
                    o,
                    "ends before its last lot",
                )?;
            }
        }
        if let Some(last) = last.get_mut(bookings.at[members[0] as usize].machine as usize) {
            *last = Some(follow(shop, &bookings, members, work.setup + work.time, *last, &mut totals)?);
        }
    }
    totals.missed += (overloads(shop, &bookings)? + shortages(shop, &bookings)) * shop.terms.unit;
    Ok(totals)
}

/// The bookings, as yet without the ends of setups and first lots.
fn read(shop: &Shop, timetable: &Timetable) -> Result<Bookings, Fault> {
    let Timetable { machine, start, end, resources, .. } = timetable;
    let mut bookings = Bookings::new(shop);
    if [machine.len(), start.len(), end.len()] != [bookings.at.len(); 3] || resources.len() != bookings.resources.len()
    {
        return Err("it belongs to another shop".into());
    }
    bookings.resources.clone_from(resources);
    for (o, operation) in shop.operations.iter().enumerate() {
        let (machine, start, end, taken) = (machine[o], start[o], end[o], &resources[shop.network().needs(o)]);
        if let Some(fixed) = &operation.extras().fixed {
            let kept = (fixed.machine, fixed.start, fixed.end, &fixed.resources[..]) == (machine, start, end, taken);
            require(kept, o, "differs from the facts")?;
            bookings.at[o] = Booking::fixed(shop, o, fixed);
        } else if machine != SKIPPED {
            let choice = operation.choices.iter().position(|choice| choice.machine == machine);
            let served = operation.extras().needs.iter().zip(taken).all(|(need, r)| need.one_of.contains(r));
            require(choice.is_some() && served, o, "is on a wrong machine or has a wrong resource")?;
            let span = Span { start, set_up: start, end };
            bookings.at[o] = Booking { span, first_lot: end, machine, choice: choice.unwrap_or(0) as u32 };
        }
    }
    Ok(bookings)
}

/// The operations in the timetable's order, with those of a batch together.
fn runs(shop: &Shop, timetable: &Timetable, bookings: &Bookings) -> Result<Vec<Vec<u32>>, Fault> {
    let mut waiting: Vec<_> = bookings.at.iter().map(Booking::is_booked).collect();
    let (mut runs, mut open): (Vec<Vec<u32>>, Vec<Option<usize>>) = (Vec::new(), vec![None; shop.machines.len()]);
    for &o in &timetable.order {
        require(waiting.get_mut(o as usize).is_some_and(std::mem::take), o as usize, "is unknown or placed twice")?;
        let Booking { span, machine, .. } = bookings.at[o as usize];
        if machine != NO_MACHINE && shop.machines[machine as usize].batch > 0 && span.start < span.end {
            let together = |&run: &usize| {
                let other = bookings.at[runs[run][0] as usize].span;
                (other.start, other.end) == (span.start, span.end)
            };
            if let Some(run) = open[machine as usize].filter(together) {
                runs[run].push(o);
                continue;
            }
            open[machine as usize] = Some(runs.len());
        }
        runs.push(vec![o]);
    }
    waiting.iter().position(|&waits| waits).map_or(Ok(()), |o| require(false, o, "is not in the order"))?;
    Ok(runs)
}

/// Checks the times of an operation or a batch, and completes its bookings.
fn time_run(shop: &Shop, bookings: &mut Bookings, members: &[u32]) -> Result<(), Fault> {
    let (first, all) = (members[0] as usize, || members.iter().map(|&o| o as usize));
    if let Some(fact) = all().find(|&o| shop.extras(o).fixed.is_some()) {
        return require(
            all().all(|o| shop.extras(o).fixed.is_some()),
            fact,
            "is a fact, and has planned work in its batch",
        );
    }
    let (work, Booking { span: given, machine, .. }) = (bookings.work(shop, members), bookings.at[first]);
    let span = work.earliest(given.start);
    require((span.start, span.end) == (given.start, given.end), first, "does not fit its time and its calendars")?;
    if let Some(machine) = shop.machines.get(machine as usize).filter(|machine| machine.batch > 0) {
        let fits = all().map(|o| shop.extras(o).size).sum::<i64>() <= machine.batch;
        let alike = all().all(|o| shop.extras(o).family == shop.extras(first).family);
        let busy = |o: usize| shop.operations[o].choices[bookings.at[o].choice as usize].time > 0;
        require(fits && alike && (members.len() == 1 || all().all(busy)), first, "is in a batch that cannot be")?;
    }
    all().for_each(|o| bookings.at[o] = Booking::new(shop, o, bookings.at[o].choice as usize, &work, span));
    Ok(())
}

/// What a machine did last.
#[derive(Clone, Copy)]
struct Last {
    family: u32,
    end: Time,
    left: Time,
}

/// Checks that a machine is ready for an operation or a batch, and adds what that costs.
fn follow(
    shop: &Shop,
    bookings: &Bookings,
    members: &[u32],
    busy: Time,
    last: Option<Last>,
    totals: &mut Totals,
) -> Result<Last, Fault> {
    let first = members[0] as usize;
    let (span, family) = (bookings.at[first].span, bookings.family(shop, first));
    let machine = &shop.machines[bookings.at[first].machine as usize];
    let from = last.map_or(machine.first_family(), |last| last.family);
    totals.penalty += machine.cost * busy + cost::of_changeover(shop, machine, from, family);
    if shop.extras(first).fixed.is_none() {
        let ready =
            last.map_or_else(|| machine.ready_first(family), |last| machine.ready_after(from, last.end, family));
        require(span.start >= ready, first, "starts before its machine is ready")?;
        let blocked = last.is_some_and(|last| span.start < machine.ready_after(from, last.left, family));
        totals.missed += (i64::from(blocked) + i64::from(machine.forbids(from, family))) * shop.terms.unit;
    }
    let end = last.map_or(span.end, |last| last.end.max(span.end)); // facts may overlap
    let left = members.iter().map(|&o| order::leaves(shop, bookings, o as usize)).fold(end, Time::max);
    Ok(Last { family, end, left })
}

/// Checks the capacities, and counts the needs that exceed one by themselves.
fn overloads(shop: &Shop, bookings: &Bookings) -> Result<i64, Fault> {
    let (mut changes, mut planned, mut count) = (vec![Vec::new(); shop.plant.resources.len()], Vec::new(), 0);
    for (o, booking) in bookings.at.iter().enumerate().filter(|entry| entry.1.is_booked()) {
        let is_fact = shop.extras(o).fixed.is_some();
        for (need, &r) in shop.extras(o).needs.iter().zip(bookings.resources_of(shop, o)) {
            let (from, to, r) = (booking.span.start, booking.span.held_until(need), r as usize);
            if !is_fact && exceeds(&shop.plant.resources[r], from, to, need.amount) {
                count += 1;
                continue;
            }
            changes[r].extend([(from, need.amount), (to, -need.amount)]);
            planned.extend((!is_fact && need.amount > 0).then_some((o, r, from, to)));
        }
    }
    let held: Vec<_> = changes.into_iter().map(|changes| Profile::of_changes(0, changes)).collect();
    for (o, r, from, to) in planned {
        require(held[r].crowded::<true>(&shop.plant.resources[r], from, to, 0).is_none(), o, "overloads a resource")?;
    }
    Ok(count)
}

/// The number of times that a planned operation takes a material and leaves less than none.
pub fn shortages(shop: &Shop, bookings: &Bookings) -> i64 {
    let materials = &shop.plant.materials;
    let (mut changes, mut taken): (Vec<_>, _) = (materials.iter().map(|m| m.deliveries.clone()).collect(), Vec::new());
    for (o, booking) in bookings.at.iter().enumerate().filter(|entry| entry.1.is_booked()) {
        let extras = shop.extras(o);
        extras.makes.iter().for_each(|&(m, amount)| changes[m as usize].push((booking.span.end, amount)));
        for &(m, amount) in extras.takes.iter().filter(|take| take.1 > 0) {
            changes[m as usize].push((booking.span.start, -amount));
            taken.extend(extras.fixed.is_none().then_some((m as usize, booking.span.start)));
        }
    }
    let stock: Vec<_> =
        materials.iter().zip(changes).map(|(m, changes)| Profile::of_changes(m.stock, changes)).collect();
    taken.into_iter().filter(|&(m, start)| stock[m].at(start) < 0).count() as i64
}
