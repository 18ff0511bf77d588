//! What has happened by the time of a replanning.
//!
//! Reported work is a fact. Other work is replayed from the old plan in the shop as it is now: it keeps its machine
//! and its turn, and starts as planned or as soon after as it could. What could not have started by now is lost.

use crate::rules::bookings::{Booking, Bookings};
use crate::rules::capacity::Profile;
use crate::rules::order;
use crate::rules::work::{Span, Work};
use crate::shop::{Choice, Fixed, NEVER, Need, Relation, Shop, ShopError, Time};

/// Work that has begun, or was to begin, before now.
#[derive(Clone, Debug)]
pub struct Begun {
    /// The operation's index; `None` if it has been cancelled.
    pub operation: Option<usize>,
    /// Where and when, by the report or by the old plan.
    pub place: Fixed,
    /// Whether its start is a fact.
    pub certain: bool,
    /// How its end is found.
    pub ending: Ending,
}

/// Work ends at the latest of these.
#[derive(Clone, Copy, Debug)]
pub struct Ending {
    /// When it has had its time in the shop, if that counts.
    pub by_time: bool,
    /// A time, which may be `-NEVER`.
    pub least: Time,
    /// A time, and the work that was left then.
    pub rest: Option<(Time, Time)>,
}

/// Why an operation does not start as the old plan says.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Cause {
    /// It may not pause, and meets a break.
    Interrupted,
    /// It may no longer run on that machine or with those resources, or is pinned to a later start.
    Displaced,
    /// Its machine or a resource did not work.
    Down,
    /// Its machine was still busy with earlier work.
    MachineBusy,
    /// A resource was.
    ResourceBusy,
    /// Its job was not ready.
    JobWaiting,
    /// Its material was not there.
    NoStock,
}

/// The work that stands at a moment.
#[derive(Clone, Debug)]
pub struct Past {
    /// The moment.
    pub now: Time,
    /// Each operation that has begun, in an order that agrees with each machine's.
    pub facts: Vec<(usize, Fixed)>,
    /// By operation, for those: when it would end by its time in the shop.
    pub usual: Vec<Time>,
    /// Likewise, the working time that is left at now, if its end follows from that.
    pub left: Vec<Option<Time>>,
    /// The operations that were to start before now and are planned again, by that start.
    pub lost: Vec<(usize, Cause)>,
    /// For each machine, the family and end of its last work; several if they take no time and their order is open.
    pub last: Vec<Vec<(u32, Time)>>,
    /// For each machine, the family and end of work after that which was given up.
    pub abandoned: Vec<Option<(u32, Time)>>,
}

impl Past {
    /// Settles the work that had begun. Each index in it must be one of the shop's.
    pub fn new(shop: &Shop, now: Time, mut begun: Vec<Begun>) -> Result<Self, ShopError> {
        let widened =
            with_machines(shop, begun.iter().filter(|b| b.certain).filter_map(|b| Some((b.operation?, &b.place))))?;
        let shop = widened.as_ref().unwrap_or(shop);
        let mut rank = vec![0; shop.operations.len()];
        shop.network().order.iter().enumerate().for_each(|(position, &o)| rank[o as usize] = position);
        let batch = |b: &Begun| {
            let shares = shop.machines.get(b.place.machine as usize).is_some_and(|machine| machine.batch > 0);
            (shares && b.place.start < b.place.end).then_some((b.place.machine, b.place.start, b.place.end))
        };
        begun.sort_by_key(|b| (b.place.start, b.place.end, batch(b), b.operation.map(|o| rank[o])));
        let runs: Vec<_> = begun.chunk_by(|a, b| batch(a).is_some() && batch(a) == batch(b)).collect();
        let mut replay = Replay::new(shop, now, &begun);
        let is_certain = |run: &[Begun]| run.iter().any(|b| b.certain && b.operation.is_some());
        runs.iter().filter(|run| is_certain(run)).for_each(|run| replay.accept(run));
        for run in runs {
            if !is_certain(run) {
                replay.attempt(run);
            }
            replay.pass(run);
        }
        Ok(replay.finish())
    }
}

/// The shop in which work that was done on a machine that cannot do it takes no time there; `None` if there is none.
pub(crate) fn with_machines<'a>(
    shop: &Shop,
    facts: impl Iterator<Item = (usize, &'a Fixed)>,
) -> Result<Option<Shop>, ShopError> {
    let strays: Vec<_> = facts.filter(|(o, fact)| shop.choice(*o, fact.machine).is_none()).collect();
    if strays.is_empty() {
        return Ok(None);
    }
    let mut operations = shop.operations.clone();
    for (o, fact) in strays {
        operations[o].choices = vec![Choice { machine: fact.machine, family: fact.family, time: 0 }];
        operations[o].extras.iter_mut().for_each(|extras| extras.setups.clear());
    }
    Shop::with_plant(shop.machines.clone(), shop.jobs.clone(), operations, shop.terms, shop.plant.clone()).map(Some)
}

/// The work that is done from `now` until `end`, if it ends just then.
fn work_between(work: &Work, now: Time, end: Time) -> Option<Time> {
    let (mut time, mut done) = (now, 0);
    while time < end {
        let (from, until) = work.running.stretch_from(time);
        time = until.min(end);
        done += (time - from).max(0);
    }
    (done > 0 && work.running.advance(now, done) == end).then_some(done)
}

/// One machine during the replay.
#[derive(Clone, Default)]
struct Track {
    /// Its last work that stands.
    last: Vec<usize>,
    abandoned: Option<(u32, Time)>,
    /// Whether its latest work departed from the plan. If not, the next changeover happened as planned.
    upset: bool,
}

struct Replay<'a> {
    shop: &'a Shop,
    bookings: Bookings,
    families: Vec<u32>,
    /// The planned start of the work that is yet to be replayed; [`NEVER`] for any other.
    pending: Vec<Time>,
    /// The route of each job that has begun.
    routes: Vec<Option<usize>>,
    tracks: Vec<Track>,
    held: Vec<Profile>,
    stock: Vec<Profile>,
    past: Past,
}

impl<'a> Replay<'a> {
    fn new(shop: &'a Shop, now: Time, begun: &[Begun]) -> Self {
        let size = shop.operations.len();
        let (mut families, mut pending, mut routes) = (vec![0; size], vec![NEVER; size], vec![None; shop.jobs.len()]);
        for (o, place) in begun.iter().filter_map(|b| Some((b.operation?, &b.place))) {
            (families[o], pending[o]) = (place.family, place.start);
            routes[shop.job_of[o] as usize] = Some(shop.job(o).route_of(o));
        }
        Self {
            shop,
            bookings: Bookings::new(shop),
            families,
            pending,
            routes,
            tracks: vec![Track::default(); shop.machines.len()],
            held: vec![Profile::default(); shop.plant.resources.len()],
            stock: shop.plant.materials.iter().map(Profile::of_stock).collect(),
            past: Past {
                now,
                facts: Vec::new(),
                usual: vec![0; size],
                left: vec![None; size],
                lost: Vec::new(),
                last: Vec::new(),
                abandoned: Vec::new(),
            },
        }
    }

    fn choice(&self, o: usize, machine: u32) -> Option<usize> {
        self.shop.operations[o].choices.iter().position(|choice| choice.machine == machine)
    }

    /// The operations of a run that can be done on its machine, each with its choice.
    fn members<'b>(&self, run: &'b [Begun]) -> Vec<(usize, usize, &'b Begun)> {
        run.iter().filter_map(|b| Some((b.operation?, self.choice(b.operation?, b.place.machine)?, b))).collect()
    }

    fn work(&self, members: &[(usize, usize, &Begun)]) -> Work<'a> {
        Work::of_batch(self.shop, members.iter().map(|&(o, choice, b)| (o, choice, &b.place.resources[..])))
    }

    /// Books a run whose start is a fact.
    fn accept(&mut self, run: &[Begun]) {
        let members = self.members(run);
        self.book(&members, &self.work(&members), run[0].place.start);
    }

    /// Books a planned run, with those of its operations that could go, at the first time that it could.
    fn attempt(&mut self, run: &[Begun]) {
        let (planned, mut members, mut ready) = (run[0].place.start, Vec::new(), -NEVER);
        for (o, begun) in run.iter().filter_map(|b| Some((b.operation?, b))) {
            match self.ready(o, &begun.place) {
                Ok((choice, time)) => {
                    ready = ready.max(time);
                    members.push((o, choice, begun));
                }
                Err(cause) => self.past.lost.push((o, cause)),
            }
        }
        let work = self.work(&members);
        match members.first().map(|_| self.start(&members, &work, planned, ready)) {
            Some(Ok(start)) => self.book(&members, &work, start),
            Some(Err(cause)) => self.past.lost.extend(members.iter().map(|member| (member.0, cause))),
            None => {}
        }
    }

    /// An operation's choice, and when its job was ready for it.
    fn ready(&self, o: usize, place: &Fixed) -> Result<(usize, Time), Cause> {
        let (shop, operation) = (self.shop, &self.shop.operations[o]);
        let missing = |other: usize| {
            let elsewhere =
                self.routes[shop.job_of[other] as usize].is_some_and(|r| r != shop.job(other).route_of(other));
            !self.bookings.at[other].is_booked() && !elsewhere
        };
        if shop.network().before(o).iter().any(|edge| edge.relation != Relation::Tie && missing(edge.other as usize)) {
            return Err(Cause::JobWaiting);
        }
        let ready = order::ready(shop, &self.bookings, o, place.machine);
        let staffed = operation.extras().needs.iter().zip(&place.resources).all(|(need, r)| need.one_of.contains(r));
        match self.choice(o, place.machine) {
            Some(choice) if staffed && operation.pin.is_none_or(|pin| pin <= place.start) => Ok((choice, ready)),
            _ if ready > place.start && operation.pin.is_none() => Err(Cause::JobWaiting),
            _ => Err(Cause::Displaced),
        }
    }

    /// The first start from the planned one on, if it is before now; or else what first kept the run from starting.
    fn start(
        &self,
        members: &[(usize, usize, &Begun)],
        work: &Work,
        planned: Time,
        ready: Time,
    ) -> Result<Time, Cause> {
        let (shop, place) = (self.shop, &members[0].2.place);
        let last_lot =
            |&(o, choice, _): &(usize, usize, &Begun)| order::least_end(shop, &self.bookings, o, choice, work);
        let aim = members.iter().map(last_lot).fold(0, Time::max);
        let mut waits = vec![
            (work.setting.stretch_from(planned).0, Cause::Down),
            (if aim > 0 { ready.max(work.start_to_reach(aim)) } else { ready }, Cause::JobWaiting),
            (self.machine_free(place), Cause::MachineBusy),
        ];
        for &(material, amount) in members.iter().flat_map(|member| &shop.extras(member.0).takes) {
            waits.push((self.stock[material as usize].spares_from(amount), Cause::NoStock));
        }
        let mut cause = waits.iter().find(|wait| wait.0 > planned).map(|wait| wait.1);
        let mut from = waits.iter().map(|wait| wait.0).fold(planned, Time::max);
        while from < self.past.now {
            let span = work.earliest(from);
            if span.start > planned && cause.is_none() {
                return Err(Cause::Interrupted);
            }
            match self.crowded_until(members, span) {
                Some(until) => from = until.max(span.start + 1),
                None if span.start < self.past.now => return Ok(span.start),
                None => break,
            }
            cause = cause.or(Some(Cause::ResourceBusy));
        }
        Err(cause.unwrap_or(Cause::Down))
    }

    /// When a machine was ready for planned work. A part that blocks it leaves when the next step starts.
    fn machine_free(&self, place: &Fixed) -> Time {
        let Some(track) = self.tracks.get(place.machine as usize) else { return -NEVER };
        let free = |&o: &usize| {
            let mut left = order::leaves(self.shop, &self.bookings, o);
            if self.shop.extras(o).blocking {
                let next = self.shop.network().after(o).iter().filter(|edge| edge.relation == Relation::Step);
                let unbooked = next.map(|edge| edge.other as usize).filter(|&o| !self.bookings.at[o].is_booked());
                left = unbooked.map(|o| self.pending[o]).fold(left, Time::max);
            }
            let machine = &self.shop.machines[place.machine as usize];
            if track.upset && left < NEVER { machine.ready_after(self.families[o], left, place.family) } else { left }
        };
        track.last.iter().map(free).fold(-NEVER, Time::max)
    }

    /// Until when a resource had no room for a run at the start of its span.
    fn crowded_until(&self, members: &[(usize, usize, &Begun)], span: Span) -> Option<Time> {
        let crowded = |(need, &r): (&Need, &u32)| {
            let resource = &self.shop.plant.resources[r as usize];
            self.held[r as usize].crowded::<false>(
                resource,
                span.start,
                span.held_until(need).min(span.start + 1),
                need.amount,
            )
        };
        // Only its start is in question: work that runs into a loss of capacity has begun all the same.
        let needs = members.iter().flat_map(|&(o, _, b)| self.shop.extras(o).needs.iter().zip(&b.place.resources));
        needs.filter_map(crowded).map(|stretch| stretch.1).max()
    }

    fn book(&mut self, members: &[(usize, usize, &Begun)], work: &Work, start: Time) {
        let set_up = work.setting.advance(start, work.setup);
        let usual = work.running.advance(set_up, work.time);
        let end_of = |&(.., begun): &(usize, usize, &Begun)| {
            let Ending { by_time, least, rest } = begun.ending;
            let in_time = if by_time { usual } else { start };
            in_time.max(least).max(rest.map_or(start, |(from, left)| work.running.advance(from, left)))
        };
        let end = members.iter().map(end_of).fold(start, Time::max);
        let span = Span { start, set_up: set_up.min(end), end };
        for &(o, choice, begun) in members {
            let (booking, extras) = (Booking::new(self.shop, o, choice, work, span), self.shop.extras(o));
            self.bookings.at[o] = Booking { first_lot: booking.first_lot.min(end), ..booking };
            self.bookings.resources[self.shop.network().needs(o)].copy_from_slice(&begun.place.resources);
            for (need, &r) in extras.needs.iter().zip(&begun.place.resources) {
                self.held[r as usize].add(start, span.held_until(need), need.amount);
            }
            extras.takes.iter().filter(|_| start >= 0).for_each(|&(m, n)| self.stock[m as usize].add(start, NEVER, -n));
            extras.makes.iter().filter(|_| end >= 0).for_each(|&(m, n)| self.stock[m as usize].add(end, NEVER, n));
            (self.past.usual[o], self.past.left[o]) = (usual, work_between(work, self.past.now, end));
            self.past.facts.push((o, Fixed { start, end, ..begun.place.clone() }));
        }
    }

    /// Moves a run's machine on, whether the run stands or not.
    fn pass(&mut self, run: &[Begun]) {
        run.iter().filter_map(|b| b.operation).for_each(|o| self.pending[o] = NEVER);
        let (at, planned) = (&self.bookings.at, &run[0].place);
        let Some(track) = self.tracks.get_mut(planned.machine as usize) else { return };
        let standing: Vec<_> = run.iter().filter_map(|b| b.operation).filter(|&o| at[o].is_booked()).collect();
        let before = track.last.first().map(|&o| at[o].span);
        let Some(span) = standing.first().map(|&o| at[o].span) else {
            let stopped = |&(o, cause): &(usize, Cause)| {
                run[0].operation == Some(o) && matches!(cause, Cause::Interrupted | Cause::Displaced)
            };
            let was_on = run[0].operation.is_none() || self.past.lost.iter().rev().take(run.len()).any(stopped);
            if was_on && before.is_none_or(|before| before.end <= planned.start) {
                track.abandoned = Some((planned.family, planned.end.min(self.past.now)));
            }
            track.upset |= run[0].operation.is_some();
            return;
        };
        match before {
            Some(before) if before.end > span.end => {} // facts may overlap
            Some(before) if before.start < span.end => track.last = standing,
            _ => track.last.extend(standing),
        }
        (track.abandoned, track.upset) = (None, run[0].certain || span.end > planned.end);
    }

    fn finish(mut self) -> Past {
        self.past.facts.sort_by_key(|(_, fact)| (fact.start, fact.end));
        let remembered = |&o: &usize| (self.families[o], self.bookings.at[o].span.end);
        self.past.last = self.tracks.iter().map(|track| track.last.iter().map(remembered).collect()).collect();
        self.past.abandoned = self.tracks.iter().map(|track| track.abandoned).collect();
        self.past
    }
}
