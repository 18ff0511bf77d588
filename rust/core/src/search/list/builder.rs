//! A schedule in the making: what each machine, resource and material has been booked for.

use std::sync::Arc;

use smallvec::{SmallVec, smallvec};

use super::outlook::Outlook;
use super::recipe::{Goal, Recipe};
use crate::rules::audit::shortages;
use crate::rules::bookings::{Booking, Bookings};
use crate::rules::capacity::{Profile, exceeds};
use crate::rules::cost::Totals;
use crate::rules::order;
use crate::rules::work::{Span, Work};
use crate::shop::{Machine, NEVER, NO_MACHINE, SKIPPED, Shop, Time};
use crate::timetable::Timetable;

/// An operation alone, or those of a batch.
pub type Members = SmallVec<[u32; 6]>;

/// An operation or a batch on a machine.
#[derive(Clone, Copy, Debug)]
pub struct Slot {
    /// When it starts.
    pub start: Time,
    /// When it lets go of the machine.
    pub left: Time,
    /// The working time that the machine's cost is paid for.
    pub busy: Time,
    /// Its operation, or one of its batch.
    pub operation: u32,
    /// Its family, as the machine numbers it.
    pub family: u32,
}

/// The sums that follow from the machines' lines and the resources alone.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Ledger {
    /// The cost of the machines' work.
    pub cost: i64,
    pub changeover: Time,
    /// Forbidden successions, and needs that exceed a capacity.
    pub breaches: i64,
    /// Whether a blocking operation has ever been denied its machine.
    pub jammed: bool,
    /// Equal for equal bookings, in whatever order they were made.
    pub fingerprint: u64,
}

/// Books operations and takes them back. At all times its bookings break no rule that a score cannot express.
#[derive(Debug)]
pub struct Builder<'a> {
    /// The shop.
    pub shop: &'a Shop,
    /// What is booked.
    pub bookings: Bookings,
    pub(super) outlook: Arc<Outlook>,
    pub(super) lines: Vec<Vec<Slot>>,
    pub(super) held: Vec<Profile>,
    pub(super) stock: Vec<Profile>,
    /// Each batch as a ring; empty if the shop has none.
    next_member: Vec<u32>,
    /// For each machine and then each resource, the last two starts that were not held back.
    pub(super) recent: Vec<[Time; 2]>,
    pub(super) ledger: Ledger,
}

impl Clone for Builder<'_> {
    fn clone(&self) -> Self {
        let mut copy = Self::empty(self.shop, Arc::clone(&self.outlook));
        copy.clone_from(self);
        copy
    }

    /// Copies the bookings of a builder of the same shop, without allocating.
    fn clone_from(&mut self, source: &Self) {
        self.bookings.at.clone_from(&source.bookings.at);
        self.bookings.resources.clone_from(&source.bookings.resources);
        self.lines.clone_from(&source.lines);
        self.held.clone_from(&source.held);
        self.stock.clone_from(&source.stock);
        self.next_member.clone_from(&source.next_member);
        self.recent.clone_from(&source.recent);
        self.ledger = source.ledger;
    }
}

impl<'a> Builder<'a> {
    /// A builder in which only the shop's facts are booked. Cloning it is much quicker than this.
    pub fn new(shop: &'a Shop) -> Self {
        Self::knowing(shop, Arc::new(Outlook::of(shop)))
    }

    pub(super) fn knowing(shop: &'a Shop, outlook: Arc<Outlook>) -> Self {
        let mut builder = Self::empty(shop, outlook);
        let mut facts = Vec::new();
        for (o, fixed) in (0..shop.operations.len()).filter_map(|o| Some((o, shop.extras(o).fixed.as_ref()?))) {
            builder.bookings.resources[shop.network().needs(o)].copy_from_slice(&fixed.resources);
            facts.push((o as u32, Booking::fixed(shop, o, fixed)));
        }
        facts.sort_by_key(|(_, booking)| (booking.span.start, booking.span.end));
        builder.book_all(facts);
        builder
    }

    fn empty(shop: &'a Shop, outlook: Arc<Outlook>) -> Self {
        Self {
            shop,
            bookings: Bookings::new(shop),
            lines: vec![Vec::new(); shop.machines.len()],
            held: vec![Profile::default(); shop.plant.resources.len()],
            stock: shop.plant.materials.iter().map(Profile::of_stock).collect(),
            next_member: (0..shop.operations.len() as u32).filter(|_| outlook.batches).collect(),
            recent: vec![[0; 2]; shop.machines.len() + shop.plant.resources.len()],
            ledger: Ledger::default(),
            outlook,
        }
    }

    /// Books a valid timetable as it stands, in a builder that holds only the facts.
    pub fn load(&mut self, timetable: &Timetable) {
        let shop = self.shop;
        self.bookings.resources.clone_from(&timetable.resources);
        let booking = |o: u32| {
            let (i, choices) = (o as usize, &shop.operations[o as usize].choices);
            let (machine, start, end) = (timetable.machine[i], timetable.start[i], timetable.end[i]);
            let choice = choices.iter().position(|choice| choice.machine == machine).unwrap_or(0) as u32;
            (o, Booking { span: Span { start, set_up: start, end }, first_lot: end, machine, choice })
        };
        let planned = timetable.order.iter().copied().filter(|&o| shop.extras(o as usize).fixed.is_none());
        self.book_all(planned.map(booking).collect());
    }

    /// Books operations that come in each machine's order. Those that are no facts get their setups and lots timed.
    fn book_all(&mut self, mut given: Vec<(u32, Booking)>) {
        let shop = self.shop;
        if self.outlook.batches {
            given.sort_by_key(|(_, booking)| (booking.span.start, booking.machine));
        }
        let together = |(_, a): &(u32, Booking), (_, b): &(u32, Booking)| {
            let batches = shop.machines.get(a.machine as usize).is_some_and(|machine| machine.batch > 0);
            batches
                && a.span.start < a.span.end
                && (a.machine, a.span.start, a.span.end) == (b.machine, b.span.start, b.span.end)
        };
        for run in given.chunk_by(together) {
            let (members, first): (Members, _) = (run.iter().map(|entry| entry.0).collect(), run[0].1);
            run.iter().for_each(|&(o, booking)| self.bookings.at[o as usize] = booking);
            let work = self.bookings.work(shop, &members);
            let sooner = |slot: &Slot| (slot.start, self.end(slot)) <= (first.span.start, first.span.end);
            let index = self.lines.get(first.machine as usize).map_or(0, |line| line.partition_point(sooner));
            if shop.extras(members[0] as usize).fixed.is_some() {
                self.enter(&members, work.setup + work.time, index);
            } else {
                self.book(&members, &work, work.earliest(first.span.start), index);
            }
        }
        (0..shop.operations.len()).for_each(|o| _ = self.block(o));
    }

    /// Places every operation of a recipe that is not booked yet.
    pub fn build(&mut self, recipe: &Recipe, goal: Goal) {
        recipe.list.iter().for_each(|&o| self.place(o as usize, recipe, goal));
    }

    /// What each machine does, in order.
    pub fn lines(&self) -> &[Vec<Slot>] {
        &self.lines
    }

    /// The working time of all changeovers.
    pub fn changeover(&self) -> Time {
        self.ledger.changeover
    }

    /// The sums of the schedule, once a route of every job is booked.
    pub fn totals(&self) -> Totals {
        let (shop, bookings, mut totals) = (self.shop, &self.bookings, Totals::past(self.shop));
        for job in &shop.jobs {
            let taken = job.routes.iter().position(|route| bookings.at[route.operations.start].is_booked());
            totals.add_job(job, taken.unwrap_or(0), bookings);
        }
        totals.penalty += self.spent();
        let watched = self.outlook.watched.iter().map(|&o| o as usize).filter(|&o| bookings.at[o].is_booked());
        totals.missed += watched.map(|o| order::missed(shop, bookings, o)).sum::<Time>();
        let short = self.stock.iter().any(|stock| stock.spares_from(0) > -NEVER);
        let (short, jams) =
            (if short { shortages(shop, bookings) } else { 0 }, if self.ledger.jammed { self.jams() } else { 0 });
        totals.missed += (self.ledger.breaches + short + jams) * shop.terms.unit;
        totals
    }

    /// What the machines' work and changeovers cost.
    #[inline]
    pub(super) fn spent(&self) -> i64 {
        self.ledger.cost + self.ledger.changeover * self.shop.terms.changeover_weight
    }

    /// The schedule, with the score that the builder claims for it.
    pub fn timetable(&self) -> Timetable {
        let at = &self.bookings.at;
        let mut order: Vec<u32> =
            self.lines.iter().flatten().flat_map(|slot| self.members(slot.operation as usize)).collect();
        order.extend((0..at.len() as u32).filter(|&o| at[o as usize].machine == NO_MACHINE));
        order.sort_by_key(|&o| at[o as usize].span.start);
        Timetable::claimed(order, &self.bookings, self.totals().score(self.shop))
    }

    /// A booked operation, and those in its batch.
    #[inline]
    pub fn members(&self, operation: usize) -> Members {
        let mut members: Members = smallvec![operation as u32];
        let mut next = self.next_member.get(operation).copied().unwrap_or(operation as u32);
        while next != operation as u32 {
            members.push(next);
            next = self.next_member[next as usize];
        }
        members
    }

    /// Where a booked operation stands on its machine's line; 0 if it has no machine.
    pub(super) fn position(&self, operation: usize) -> usize {
        let Booking { machine, span, .. } = self.bookings.at[operation];
        let Some(line) = self.lines.get(machine as usize) else { return 0 };
        let (first, members) = (line.partition_point(|slot| slot.start < span.start), self.members(operation));
        first + line[first..].iter().take_while(|slot| !members.contains(&slot.operation)).count()
    }

    fn end(&self, slot: &Slot) -> Time {
        self.bookings.at[slot.operation as usize].span.end
    }

    /// Books operations whose choices and resources are noted already, at a place that is free for them.
    #[inline]
    pub(super) fn book(&mut self, members: &[u32], work: &Work, span: Span, index: usize) {
        for o in members.iter().map(|&o| o as usize) {
            self.bookings.at[o] = Booking::new(self.shop, o, self.bookings.at[o].choice as usize, work, span);
        }
        self.enter(members, work.setup + work.time, index);
    }

    /// Enters bookings in the lines and profiles.
    #[inline]
    pub(super) fn enter(&mut self, members: &[u32], busy: Time, index: usize) {
        let (first, Booking { machine, span, .. }) = (members[0], self.bookings.at[members[0] as usize]);
        members.iter().for_each(|&o| self.account(o as usize, 1));
        if members.len() > 1 {
            (0..members.len()).for_each(|k| self.next_member[members[k] as usize] = members[(k + 1) % members.len()]);
        }
        if machine != NO_MACHINE {
            let (family, line) = (self.bookings.family(self.shop, first as usize), &mut self.lines[machine as usize]);
            let left = line[..index].last().map_or(span.end, |before| before.left.max(span.end)); // facts may overlap
            line.insert(index, Slot { start: span.start, left, busy, operation: first, family });
            self.account_line(machine as usize, index, 1);
        }
    }

    /// Takes back an operation with its batch, and says where it stood. Choices and resources stay noted.
    pub(super) fn unbook(&mut self, operation: usize) -> (Members, usize) {
        let (members, index, machine) =
            (self.members(operation), self.position(operation), self.bookings.at[operation].machine);
        if machine != NO_MACHINE {
            self.account_line(machine as usize, index, -1);
            self.lines[machine as usize].remove(index);
        }
        for &o in &members {
            self.account(o as usize, -1);
            self.bookings.at[o as usize].machine = SKIPPED;
            if let Some(next) = self.next_member.get_mut(o as usize) {
                *next = o;
            }
        }
        (members, index)
    }

    /// Adds what an operation holds, takes and makes, or with a sign of -1 removes it.
    #[inline]
    fn account(&mut self, operation: usize, sign: i64) {
        let (shop, Booking { span, machine, .. }) = (self.shop, self.bookings.at[operation]);
        let mix = |hash: u64, value: u64| (hash.rotate_left(29) ^ value).wrapping_mul(0x9E37_79B9_7F4A_7C15);
        let mut hash = mix(mix(1, (operation as u64) << 32 | u64::from(machine)), span.start as u64);
        if let Some(extras) = &shop.operations[operation].extras {
            for (need, &r) in extras.needs.iter().zip(self.bookings.resources_of(shop, operation)) {
                let (resource, until) = (&shop.plant.resources[r as usize], span.held_until(need));
                if exceeds(resource, span.start, until, need.amount) && extras.fixed.is_none() {
                    self.ledger.breaches += sign;
                } else {
                    self.held[r as usize].add(span.start, until, sign * need.amount);
                }
                hash = mix(hash, r.into());
            }
            extras.takes.iter().for_each(|&(m, amount)| self.stock[m as usize].add(span.start, NEVER, -sign * amount));
            extras.makes.iter().for_each(|&(m, amount)| self.stock[m as usize].add(span.end, NEVER, sign * amount));
        }
        self.ledger.fingerprint ^= mix(hash, span.end as u64);
    }

    /// Likewise for what a slot adds to its line.
    #[inline]
    fn account_line(&mut self, machine: usize, index: usize, sign: i64) {
        let (shop, own, line) = (self.shop, &self.shop.machines[machine], &self.lines[machine]);
        self.ledger.cost += sign * own.cost * line[index].busy;
        if own.families > 0 {
            let (slot, before) = (&line[index], family_before(own, line, index));
            let forbids = |from: u32, to: &Slot| {
                own.forbids(from, to.family) && shop.extras(to.operation as usize).fixed.is_none()
            };
            let rest = line
                .get(index + 1)
                .map_or(0, |next| i64::from(forbids(slot.family, next)) - i64::from(forbids(before, next)));
            self.ledger.breaches += sign * (i64::from(forbids(before, slot)) + rest);
            self.ledger.changeover += sign * added_changeover(own, before, slot.family, line.get(index + 1));
        }
    }

    /// When an operation and its batch would let go of their machine, if nothing were in the way.
    pub(super) fn leaves(&self, operation: usize) -> Time {
        self.members(operation)
            .iter()
            .map(|&o| order::leaves(self.shop, &self.bookings, o as usize))
            .fold(-NEVER, Time::max)
    }

    /// Until when the slot of a booked operation can keep its machine.
    pub(super) fn may_stay(&self, operation: usize) -> Time {
        let (m, index) = (self.bookings.at[operation].machine as usize, self.position(operation));
        self.lines
            .get(m)
            .map_or(NEVER, |line| room_until(&self.shop.machines[m], line[index].family, line.get(index + 1)))
    }

    /// Makes a blocking operation hold its machine for as long as it must. False if the next one is in the way.
    pub(super) fn block(&mut self, operation: usize) -> bool {
        let machine = self.bookings.at[operation].machine;
        if machine >= SKIPPED || !self.shop.extras(operation).blocking {
            return true;
        }
        let (leaves, room, index) = (self.leaves(operation), self.may_stay(operation), self.position(operation));
        let (end, line) = (self.bookings.at[operation].span.end, &mut self.lines[machine as usize]);
        line[index].left = leaves.min(room).max(line[..index].last().map_or(end, |before| before.left.max(end)));
        self.ledger.jammed |= leaves > room;
        leaves <= room
    }

    /// The planned operations that start on a machine which is still blocked.
    fn jams(&self) -> i64 {
        let jammed = |machine: &Machine, pair: &[Slot]| {
            self.shop.extras(pair[1].operation as usize).fixed.is_none()
                && pair[1].start
                    < machine.ready_after(pair[0].family, self.leaves(pair[0].operation as usize), pair[1].family)
        };
        let lines = self.shop.machines.iter().zip(&self.lines);
        lines.map(|(machine, line)| line.windows(2).filter(|pair| jammed(machine, pair)).count() as i64).sum()
    }
}

/// The family that a machine is set up for in the gap before `index`.
#[inline]
pub(super) fn family_before(machine: &Machine, line: &[Slot], index: usize) -> u32 {
    line[..index].last().map_or(machine.first_family(), |slot| slot.family)
}

/// From when work of a family can start in the gap before `index`.
#[inline]
pub(super) fn room_from(machine: &Machine, line: &[Slot], index: usize, family: u32) -> Time {
    line[..index]
        .last()
        .map_or_else(|| machine.ready_first(family), |slot| machine.ready_after(slot.family, slot.left, family))
}

/// By when work of a family must let go of the machine before the next slot.
#[inline]
pub(super) fn room_until(machine: &Machine, family: u32, next: Option<&Slot>) -> Time {
    next.map_or(NEVER, |next| machine.calendar.retreat(next.start, machine.setup(family, next.family)))
}

/// The changeover time that work of a family adds to a gap.
#[inline]
pub(super) fn added_changeover(machine: &Machine, before: u32, family: u32, next: Option<&Slot>) -> Time {
    machine.setup(before, family)
        + next.map_or(0, |next| machine.setup(family, next.family) - machine.setup(before, next.family))
}
