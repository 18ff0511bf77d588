//! Each operation joins the queue of the machine on which it ends first, with the resources that let it.

use smallvec::SmallVec;

use crate::rules::bookings::{Booking, Bookings};
use crate::rules::capacity::{Profile, exceeds};
use crate::rules::order;
use crate::rules::work::{Span, Work};
use crate::shop::{Choice, NEVER, Relation, Shop, Time};

/// The choices of a resource that are followed up for one operation on one machine.
const TRIES: usize = 200;

type Few = SmallVec<[u32; 4]>;

/// A way to place an operation, and how many soft rules it breaks now or forces later steps to break.
struct Placement {
    breaches: i64,
    booking: Booking,
    resources: Few,
}

impl Placement {
    fn rank(&self) -> (i64, Time) {
        (self.breaches, self.booking.span.end)
    }
}

/// An operation with one of its choices, from a time on.
#[derive(Clone, Copy)]
struct Request<'a> {
    operation: usize,
    choice: usize,
    ready: Time,
    /// The operations that it is to join, without changing their times.
    batch: &'a [u32],
    /// Whether it may go without a resource of which there is no longer enough.
    short: bool,
}

/// What has been placed so far.
pub struct Floor<'a> {
    shop: &'a Shop,
    tied: &'a [Vec<u32>],
    pub bookings: Bookings,
    /// The operations as they were placed, the facts first.
    pub order: Vec<u32>,
    /// The same for each machine.
    queues: Vec<Vec<u32>>,
    /// When each machine's facts have all ended.
    past: Vec<Time>,
    held: Vec<Profile>,
    stock: Vec<Profile>,
}

impl<'a> Floor<'a> {
    pub fn new(shop: &'a Shop, tied: &'a [Vec<u32>]) -> Self {
        let mut floor = Self {
            shop,
            tied,
            bookings: Bookings::new(shop),
            order: Vec::with_capacity(tied.len()),
            queues: vec![Vec::new(); shop.machines.len()],
            past: vec![-NEVER; shop.machines.len()],
            held: vec![Profile::default(); shop.plant.resources.len()],
            stock: shop.plant.materials.iter().map(Profile::of_stock).collect(),
        };
        let mut facts: Vec<_> = (0..tied.len()).filter_map(|o| Some((o, shop.extras(o).fixed.as_ref()?))).collect();
        facts.sort_by_key(|(_, fact)| (fact.start, fact.end));
        for (o, fact) in facts {
            floor.book(o, Booking::fixed(shop, o, fact), &fact.resources);
            if let Some(end) = floor.past.get_mut(fact.machine as usize) {
                *end = fact.end.max(*end);
            }
        }
        floor
    }

    /// Of the ways that break the fewest rules, takes the one that ends first. `None` if there is no way.
    pub fn place(&mut self, operation: usize, delay: Time) -> Option<()> {
        let takes = self.shop.extras(operation).takes.iter().filter(|take| take.1 > 0);
        let supplied = takes.map(|&(m, amount)| self.stock[m as usize].spares_from(amount));
        let ready = supplied.filter(|&time| time < NEVER).fold(delay, Time::max);
        let choices = 0..self.shop.operations[operation].choices.len();
        let best = choices.filter_map(|choice| self.on(operation, choice, ready)).min_by_key(Placement::rank)?;
        self.book(operation, best.booking, &best.resources);
        Some(())
    }

    /// Undoes the last placing.
    pub fn take_back(&mut self) {
        if let Some(o) = self.order.pop().map(|o| o as usize) {
            self.count(o, -1);
            self.queues.get_mut(self.bookings.at[o].machine as usize).map(Vec::pop);
            self.bookings.at[o] = Booking::NONE;
        }
    }

    fn book(&mut self, operation: usize, booking: Booking, resources: &[u32]) {
        self.bookings.at[operation] = booking;
        self.bookings.resources[self.shop.network().needs(operation)].copy_from_slice(resources);
        self.order.push(operation as u32);
        if let Some(queue) = self.queues.get_mut(booking.machine as usize) {
            queue.push(operation as u32);
        }
        self.count(operation, 1);
    }

    /// Adds what a booked operation holds, takes and makes, or with -1 removes it.
    fn count(&mut self, operation: usize, sign: i64) {
        let (extras, span) = (self.shop.extras(operation), self.bookings.at[operation].span);
        for (r, until, amount) in holds(self.shop, &self.bookings, operation) {
            self.held[r as usize].add(span.start, until, sign * amount);
        }
        extras.takes.iter().for_each(|&(m, amount)| self.stock[m as usize].add(span.start, NEVER, -sign * amount));
        extras.makes.iter().for_each(|&(m, amount)| self.stock[m as usize].add(span.end, NEVER, sign * amount));
    }

    fn on(&self, operation: usize, choice: usize, ready: Time) -> Option<Placement> {
        let (shop, chosen) = (self.shop, self.shop.operations[operation].choices[choice]);
        let ready = ready.max(order::ready(shop, &self.bookings, operation, chosen.machine));
        let mut request = Request { operation, choice, ready, batch: &[], short: false };
        let mut breaches = self.stranded(operation, chosen.machine);
        if (chosen.machine as usize) < shop.machines.len() {
            let batch = self.last_on(chosen.machine as usize);
            if self.may_join(&request, chosen, batch)
                && let Some(joined) = self.staffed(Request { batch, ..request })
            {
                return Some(Placement { breaches: breaches + joined.breaches, ..joined });
            }
            let (free, broken) = self.after(operation, chosen, batch);
            (request.ready, breaches) = (ready.max(free), breaches + broken);
        }
        let alone = self.staffed(request).or_else(|| self.staffed(Request { short: true, ..request }))?;
        Some(Placement { breaches: breaches + alone.breaches, ..alone })
    }

    /// A machine's last operation, or all of its last batch.
    fn last_on(&self, machine: usize) -> &[u32] {
        let (queue, span) = (&self.queues[machine][..], |&o: &u32| self.bookings.at[o as usize].span);
        let together = |a: &u32, b: &u32| {
            let (a, b) = (span(a), span(b));
            self.shop.machines[machine].batch > 0 && a.start < a.end && (a.start, a.end) == (b.start, b.end)
        };
        queue.chunk_by(together).next_back().unwrap_or(&[])
    }

    fn may_join(&self, request: &Request, chosen: Choice, batch: &[u32]) -> bool {
        let (shop, room) = (self.shop, self.shop.machines[chosen.machine as usize].batch);
        let Some(first) = batch.first().map(|&o| o as usize).filter(|_| room > 0 && chosen.time > 0) else {
            return false;
        };
        let (own, span) = (shop.extras(request.operation), self.bookings.at[first].span);
        (request.ready..span.end).contains(&span.start)
            && own.family == shop.extras(first).family
            && own.size + batch.iter().map(|&o| shop.extras(o as usize).size).sum::<i64>() <= room
    }

    /// When a machine is ready for an operation after its `last`, and how many rules that succession breaks.
    fn after(&self, operation: usize, chosen: Choice, last: &[u32]) -> (Time, i64) {
        let (shop, bookings, m) = (self.shop, &self.bookings, chosen.machine as usize);
        let (machine, members) = (&shop.machines[m], || last.iter().map(|&o| o as usize));
        let Some(family) = members().next().map(|first| bookings.family(shop, first)) else {
            return (machine.ready_first(chosen.family), machine.forbids(machine.first_family(), chosen.family).into());
        };
        let left = members().map(|o| order::leaves(shop, bookings, o)).fold(self.past[m], Time::max);
        // A part that waits for this very operation may stay on, unless the machine must change over under it.
        let blocked = (members().filter(|&o| shop.extras(o).blocking).flat_map(|o| self.followers(o)))
            .filter(|&next| !bookings.at[next].is_booked())
            .any(|next| next != operation || machine.setup(family, chosen.family) > 0);
        let broken = i64::from(blocked) + i64::from(machine.forbids(family, chosen.family));
        (machine.ready_after(family, left, chosen.family), broken)
    }

    fn followers(&self, operation: usize) -> impl Iterator<Item = usize> {
        let edges = self.shop.network().after(operation).iter();
        edges.filter(|edge| edge.relation == Relation::Step).map(|edge| edge.other as usize)
    }

    /// The ways and ties that a machine breaks, with those that it leaves later steps no means to keep.
    fn stranded(&self, operation: usize, machine: u32) -> i64 {
        let shop = self.shop;
        let cut_off =
            |&o: &usize| shop.operations[o].choices.iter().all(|c| shop.transport(machine, c.machine) == NEVER);
        let untied = |&&o: &&u32| {
            shop.extras(o as usize).same_machine_as == Some(operation as u32)
                && shop.choice(o as usize, machine).is_none()
        };
        let ahead =
            self.followers(operation).filter(cut_off).count() + self.tied[operation].iter().filter(untied).count();
        order::machine_breaches(shop, &self.bookings, operation, machine) + ahead as i64
    }

    fn staffed(&self, request: Request) -> Option<Placement> {
        let (booking, resources) = (self.fitted(&request, &[])?, Few::new());
        let mut tries = TRIES + self.shop.extras(request.operation).needs.len();
        self.staff(&request, Placement { breaches: request.short.into(), booking, resources }, &mut tries)
    }

    /// Gives each further need the best resource, or the next best if that leaves none for a later need.
    fn staff(&self, request: &Request, so_far: Placement, tries: &mut usize) -> Option<Placement> {
        let (operation, index) = (request.operation, so_far.resources.len());
        let Some(need) = self.shop.extras(operation).needs.get(index) else { return Some(so_far) };
        let with = |&r: &u32| {
            let resources: Few = so_far.resources.iter().copied().chain([r]).collect();
            let booking = self.fitted(request, &resources)?;
            Some(Placement { breaches: so_far.breaches + self.untied(operation, index, r), booking, resources })
        };
        let mut options: Vec<_> = need.one_of.iter().filter_map(with).collect();
        options.sort_by_key(Placement::rank);
        options.into_iter().find_map(|option| {
            *tries = tries.checked_sub(1)?;
            self.staff(request, option, tries)
        })
    }

    /// The ties that a resource breaks, with those of later steps that another would have let them keep.
    fn untied(&self, operation: usize, index: usize, resource: u32) -> i64 {
        let (shop, own) = (self.shop, &self.shop.extras(operation).needs[index]);
        let spoilt = (self.tied[operation].iter().flat_map(|&o| &shop.extras(o as usize).needs))
            .filter(|need| need.same_as == Some(operation as u32) && !need.one_of.contains(&resource))
            .filter(|need| need.one_of.iter().any(|r| own.one_of.contains(r)));
        spoilt.count() as i64 + i64::from(!order::keeps_tie(shop, &self.bookings, own.same_as, resource))
    }

    /// The earliest booking with these resources for the first needs.
    fn fitted(&self, request: &Request, resources: &[u32]) -> Option<Booking> {
        let (shop, bookings, &Request { operation, choice, mut ready, batch, short }) =
            (self.shop, &self.bookings, request);
        let member =
            |&o: &u32| (o as usize, bookings.at[o as usize].choice as usize, bookings.resources_of(shop, o as usize));
        let work = Work::of_batch(shop, [(operation, choice, resources)].into_iter().chain(batch.iter().map(member)));
        let least_end = order::least_end(shop, bookings, operation, choice, &work);
        if let Some(joined) = batch.first().map(|&o| bookings.at[o as usize].span) {
            let fits = work.earliest(joined.start) == joined && joined.end >= least_end;
            let has_room = fits && self.crowded_until(request, resources, joined).is_none();
            return has_room.then(|| Booking::new(shop, operation, choice, &work, joined));
        }
        if short {
            let all = self.order.iter().flat_map(|&o| holds(shop, bookings, o as usize));
            ready = all.filter(|hold| resources.contains(&hold.0)).map(|hold| hold.1).fold(ready, Time::max);
        }
        if least_end > ready {
            ready = ready.max(work.start_to_reach(least_end));
        }
        loop {
            let span = work.earliest(ready);
            match self.crowded_until(request, resources, span) {
                None => return Some(Booking::new(shop, operation, choice, &work, span)),
                Some(until) if until < NEVER && !short => ready = until,
                Some(_) => return None,
            }
        }
    }

    /// If a resource has no room for the operation over a span: until when that lasts.
    fn crowded_until(&self, request: &Request, resources: &[u32], span: Span) -> Option<Time> {
        let (all, needs) = (&self.shop.plant.resources, &self.shop.extras(request.operation).needs);
        let own = || {
            let each = needs.iter().zip(resources).map(|(need, &r)| (r as usize, span.held_until(need), need.amount));
            each.filter(|&(r, until, amount)| !(request.short && exceeds(&all[r], span.start, until, amount)))
        };
        own().find_map(|(r, until, _)| {
            let amount = own().filter(|other| other.0 == r && other.1 >= until).map(|other| other.2).sum();
            self.held[r].crowded::<false>(&all[r], span.start, until, amount).map(|stretch| stretch.1)
        })
    }
}

/// What a booked operation holds from its start on: a resource, until when, and how much.
fn holds<'b>(shop: &'b Shop, bookings: &'b Bookings, operation: usize) -> impl Iterator<Item = (u32, Time, i64)> + 'b {
    let (extras, span) = (shop.extras(operation), bookings.at[operation].span);
    let each = extras.needs.iter().zip(bookings.resources_of(shop, operation));
    each.map(move |(need, &r)| (r, span.held_until(need), need.amount)).filter(move |&(r, until, amount)| {
        let counts =
            || extras.fixed.is_some() || !exceeds(&shop.plant.resources[r as usize], span.start, until, amount);
        span.start < until && counts()
    })
}
