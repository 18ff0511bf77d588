//! How soon each operation could start and end, if no job had to share a machine or a resource.

use std::ops::Range;

use smallvec::SmallVec;

use super::changeovers::Entries;
use super::stock::Arrivals;
use crate::rules::bookings::Booking;
use crate::rules::order;
use crate::rules::work::Work;
use crate::shop::{Edge, Job, NEVER, Need, Relation, Shop, Time};

/// The earliest times of an operation. They need not be reached together.
#[derive(Clone, Copy, Debug, Default)]
pub struct Soonest {
    pub start: Time,
    first_lot: Time,
    pub end: Time,
}

impl Soonest {
    const NEVER: Self = Self { start: NEVER, first_lot: NEVER, end: NEVER };

    fn with(self, other: Self, pick: fn(Time, Time) -> Time) -> Self {
        let first_lot = pick(self.first_lot, other.first_lot);
        Self { start: pick(self.start, other.start), first_lot, end: pick(self.end, other.end) }
    }
}

/// A shop in which each job has the plant to itself.
pub struct Alone<'a> {
    pub shop: &'a Shop,
    /// By operation.
    pub at: Vec<Soonest>,
    /// By operation: whether its route can still be taken.
    pub open: Vec<bool>,
    /// By machine: when the work from before the plan lets go of it.
    pub free: Vec<Time>,
    pub entries: Entries,
    /// By material.
    pub arrivals: Vec<Arrivals>,
    /// The operations that missing ways, ties and longest lags leave no machine, by rising index.
    pub stranded: Vec<usize>,
    /// By choice, an operation's from `firsts` on.
    by_choice: Vec<Soonest>,
    firsts: Vec<usize>,
    /// For each resource, the first that has the same calendar.
    twins: Vec<u32>,
    all_pause: bool,
}

impl<'a> Alone<'a> {
    /// With `all_pause`, even work that may not pause does.
    pub fn of(shop: &'a Shop, all_pause: bool) -> Self {
        let (size, resources) = (shop.operations.len(), &shop.plant.resources);
        let mut firsts = vec![0];
        (0..size).for_each(|o| firsts.push(firsts[o] + shop.operations[o].choices.len()));
        let mut free: Vec<_> = shop.machines.iter().map(|machine| machine.ready_first(0).max(shop.terms.now)).collect();
        let mut open = vec![true; size];
        for (o, fact) in (0..size).filter_map(|o| Some((o, shop.extras(o).fixed.as_ref()?))) {
            if let Some(free) = free.get_mut(fact.machine as usize).filter(|_| fact.start < shop.terms.now) {
                *free = fact.end.max(*free);
            }
            let job = shop.job(o);
            if !job.routes.is_empty() && open[o] {
                job.operations.clone().for_each(|other| open[other] = job.route_of(other) == job.route_of(o));
            }
        }
        let twin = |r: usize| (0..r).find(|&q| resources[q].calendar.is_like(&resources[r].calendar)).unwrap_or(r);
        let mut alone = Self {
            shop,
            at: vec![Soonest::default(); size],
            open,
            free,
            entries: Entries::of(shop),
            arrivals: Vec::new(),
            stranded: Vec::new(),
            by_choice: vec![Soonest::default(); firsts[size]],
            firsts,
            twins: (0..resources.len()).map(|r| twin(r) as u32).collect(),
            all_pause,
        };
        alone.pass();
        if !shop.plant.materials.is_empty() {
            // What is made arrives no sooner than its maker ends, so the takers are timed again.
            alone.arrivals = Arrivals::of(&alone);
            alone.pass();
        }
        alone
    }

    /// The routes of a job that can still be taken, each with its operations.
    pub fn routes(&self, job: &'a Job) -> impl Iterator<Item = (usize, Range<usize>)> + Clone {
        (0..job.route_count()).map(|route| (route, job.route(route))).filter(|(_, steps)| self.open[steps.start])
    }

    /// Whether an operation may yet be planned: it is no fact, and its route is open.
    pub fn is_ahead(&self, operation: usize) -> bool {
        self.open[operation] && self.shop.extras(operation).fixed.is_none()
    }

    /// Whether an operation has to be planned, whichever routes are taken.
    pub fn is_certain(&self, operation: usize) -> bool {
        self.is_ahead(operation) && self.routes(self.shop.job(operation)).nth(1).is_none()
    }

    /// The earliest end of the last of some steps.
    pub fn end_of(&self, steps: Range<usize>) -> Time {
        self.at[steps].iter().map(|soonest| soonest.end).fold(-NEVER, Time::max)
    }

    /// The earliest end of a job.
    pub fn job_end(&self, job: &Job) -> Time {
        self.routes(job).map(|(_, steps)| self.end_of(steps)).min().unwrap_or(0)
    }

    /// The earliest end of an operation with one of its choices; [`NEVER`] if it cannot take that.
    pub fn end_with(&self, operation: usize, choice: usize) -> Time {
        self.by_choice[self.firsts[operation] + choice].end
    }

    /// Those of a need's resources that differ in their calendars.
    pub fn unlike(&self, need: &Need) -> SmallVec<[u32; 4]> {
        let mut found = SmallVec::new();
        for twin in need.one_of.iter().map(|&r| self.twins[r as usize]) {
            if !found.contains(&twin) {
                found.push(twin);
            }
        }
        found
    }

    /// The work of an operation, stopped only by the calendars that it cannot escape.
    pub fn work(&self, operation: usize, choice: usize) -> Work<'a> {
        let mut work = Work::on_machine(self.shop, [(operation, choice)].into_iter());
        work.pausable |= self.all_pause;
        for need in &self.shop.extras(operation).needs {
            if let [only] = self.unlike(need)[..] {
                work.add(self.shop, need, only);
            }
        }
        work
    }

    /// The largest of the times that edges to one operation give, if each other job takes its best route.
    pub fn over_edges(&self, own: usize, edges: &[Edge], time: impl Fn(&Edge) -> Time) -> Time {
        let shop = self.shop;
        let (job, mut most) = (shop.job(own), -NEVER);
        let mut doubtful: Vec<(u32, usize, Time)> = Vec::new();
        for edge in edges.iter().filter(|edge| edge.relation != Relation::Tie && self.open[edge.other as usize]) {
            let other = edge.other as usize;
            if shop.job(other).routes.is_empty() || job.route(job.route_of(own)).contains(&other) {
                most = most.max(time(edge));
            } else if !job.operations.contains(&other) {
                doubtful.push((shop.job_of[other], other, time(edge)));
            }
        }
        doubtful.sort_unstable();
        for edges in doubtful.chunk_by(|a, b| a.0 == b.0) {
            let on = |steps: Range<usize>| edges.iter().filter(|e| steps.contains(&e.1)).map(|e| e.2).max();
            let routes = self.routes(&shop.jobs[edges[0].0 as usize]);
            most = most.max(routes.map(|(_, steps)| on(steps).unwrap_or(-NEVER)).min().unwrap_or(-NEVER));
        }
        most
    }

    fn pass(&mut self) {
        let shop = self.shop;
        self.stranded.clear();
        for o in shop.network().order.iter().map(|&o| o as usize) {
            if let Some(fact) = &shop.extras(o).fixed {
                let first_lot = Booking::fixed(shop, o, fact).first_lot;
                self.at[o] = Soonest { start: fact.start, first_lot, end: fact.end };
                continue;
            }
            let linked = self.over_edges(o, shop.network().before(o), |edge| match edge.relation {
                Relation::Link => self.at[edge.other as usize].end + edge.lag,
                _ => 0,
            });
            let takes = shop.extras(o).takes.iter().filter(|take| take.1 > 0);
            let stocked = takes.filter_map(|&(m, amount)| Some(self.arrivals.get(m as usize)?.when(amount)));
            let ready = stocked.filter(|&time| time < NEVER).fold(order::released(shop, o).max(linked), Time::max);
            if !self.time(o, ready, true) {
                self.stranded.push(o);
                self.time(o, ready, false);
            }
        }
        self.stranded.sort_unstable();
    }

    /// Times each choice of an operation, and says whether any is left. If `strict`, it keeps ways, ties and lags.
    fn time(&mut self, o: usize, ready: Time, strict: bool) -> bool {
        let mut best = Soonest::NEVER;
        for choice in 0..self.shop.operations[o].choices.len() {
            let soonest = self.time_choice(o, choice, ready, strict).unwrap_or(Soonest::NEVER);
            self.by_choice[self.firsts[o] + choice] = soonest;
            best = best.with(soonest, Time::min);
        }
        self.at[o] = best;
        best.end < NEVER
    }

    fn time_choice(&self, o: usize, choice: usize, mut ready: Time, strict: bool) -> Option<Soonest> {
        let (shop, extras) = (self.shop, self.shop.extras(o));
        let (chosen, work) = (shop.operations[o].choices[choice], self.work(o, choice));
        if let Some(tied) = extras.same_machine_as.filter(|_| strict) {
            self.places(tied as usize).find(|place| place.0 == chosen.machine)?;
        }
        if let Some(&free) = self.free.get(chosen.machine as usize) {
            ready = ready.max(free).max(self.entries.first_ready(shop, chosen));
        }
        let mut least_end = 0;
        for edge in shop.network().before(o).iter().filter(|edge| edge.relation == Relation::Step) {
            let arrived = self.arrival(edge, chosen.machine, strict)?;
            ready = ready.max(arrived.first_lot);
            if let lots @ 2.. = shop.extras(edge.other as usize).lots {
                least_end = least_end.max(work.running.advance(arrived.end, order::share(shop, work.time, lots)));
            }
        }
        let run = |work: &Work| {
            let span = work.earliest(ready);
            let first_lot = Booking::new(shop, o, choice, work, span).first_lot;
            Soonest { start: span.start, first_lot, end: span.end.max(least_end) }
        };
        let mut soonest = run(&work);
        for (need, unlike) in extras.needs.iter().map(|need| (need, self.unlike(need))).filter(|n| n.1.len() > 1) {
            let served = unlike.iter().map(|&resource| {
                let mut work = work.clone();
                work.add(shop, need, resource);
                run(&work)
            });
            soonest = soonest.with(served.fold(Soonest::NEVER, |a, b| a.with(b, Time::min)), Time::max);
        }
        Some(soonest)
    }

    /// When the work of an earlier step can be at a machine; none if it cannot get there.
    fn arrival(&self, edge: &Edge, machine: u32, strict: bool) -> Option<Soonest> {
        let (shop, before) = (self.shop, edge.other as usize);
        let later = |at: Soonest, by: Time| Soonest { first_lot: at.first_lot + by, end: at.end + by, ..at };
        if shop.plant.transport.is_empty() {
            return Some(later(self.at[before], edge.lag));
        }
        let longest = if shop.extras(before).lots == 1 { shop.extras(before).max_lag } else { NEVER };
        let leads = |from: u32| {
            let journey = shop.transport(from, machine);
            !strict || (journey < NEVER && edge.lag + journey <= longest)
        };
        let arrivals = self.places(before).filter(|place| leads(place.0));
        arrivals
            .map(|(from, at)| later(at, order::delay(shop, edge, from, machine)))
            .reduce(|a, b| a.with(b, Time::min))
    }

    /// The machines on which an operation can be, with its times there.
    pub fn places(&self, operation: usize) -> impl Iterator<Item = (u32, Soonest)> {
        let fact = self.shop.extras(operation).fixed.as_ref().map(|fact| (fact.machine, self.at[operation]));
        let choices = self.shop.operations[operation].choices.iter().zip(&self.by_choice[self.firsts[operation]..]);
        let planned = choices.filter(move |(_, at)| fact.is_none() && at.end < NEVER);
        planned.map(|(choice, &at)| (choice.machine, at)).chain(fact)
    }
}
