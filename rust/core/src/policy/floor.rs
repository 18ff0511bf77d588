//! The shop floor while a schedule is built: a queue and a clock for each machine.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::dates::{Date, Wish, dates};
use super::survey::{Survey, lane};
use crate::rules::order;
use crate::search::list::{Batching, Builder, Goal, Pick, Recipe};
use crate::shop::{NEVER, Relation, Shop, Time};

/// An operation that a lane could take, since all that it waits for is booked.
#[derive(Clone, Copy, Debug)]
pub struct Waiting {
    pub key: Time,
    pub operation: u32,
    pub choice: u32,
    /// When the steps before it let it start there.
    pub ready: Time,
}

/// A machine, or all work that needs none.
#[derive(Clone, Debug, Default)]
pub struct Lane {
    /// By falling key, so that the most pressing leave from the end.
    pub queue: Vec<Waiting>,
    /// When it ends what it was last given.
    pub free: Time,
    /// The family of that.
    pub family: u32,
    /// When it next decides.
    pub wakes: Time,
    /// The work that is at home here and not booked yet.
    pub rest: f64,
    /// The part of that which does not wait for a window.
    pub loose: f64,
    /// The part which is in the queue.
    pub queued: f64,
    /// How often it has stayed idle since it last took or was offered work.
    pub passes: u32,
    /// Whether it sleeps until stock is made.
    pub starved: bool,
}

/// A schedule in the making.
pub struct Floor<'a> {
    pub shop: &'a Shop,
    pub survey: &'a Survey,
    pub wish: Wish,
    pub cap: Time,
    pub dates: Vec<Date>,
    pub built: Builder<'a>,
    pub recipe: Recipe,
    pub lanes: Vec<Lane>,
    /// For each operation in a queue, the choice that may not pass it over for good.
    pub home: Vec<u32>,
    /// For each operation, the edges from those that have not had their turn.
    missing: Vec<u32>,
    alarms: BinaryHeap<Reverse<(Time, u32)>>,
    /// Operations that wait for nothing more, and whether they must follow at once.
    due: Vec<(u32, bool)>,
}

impl<'a> Floor<'a> {
    /// The floor at the beginning. `blank` holds only the facts.
    pub fn new(blank: &Builder<'a>, survey: &'a Survey, wish: Wish) -> Self {
        let (shop, size) = (blank.shop, survey.steps.len());
        let cap = wish.cap(shop, survey);
        let fresh = |(m, &rest): (usize, &f64)| {
            let (free, family) = shop.machines.get(m).map_or((0, 0), |own| (own.ready_first(0), own.first_family()));
            let facts = blank.lines().get(m).into_iter().flatten().take_while(|slot| slot.start <= survey.origin);
            let (free, family) = facts.last().map_or((free, family), |slot| (slot.left, slot.family));
            Lane { free: free.max(survey.origin), family, wakes: NEVER, rest, ..Lane::default() }
        };
        let missing: Vec<_> = (0..size).map(|o| shop.network().before(o).len() as u32).collect();
        let mut floor = Self {
            shop,
            survey,
            wish,
            cap,
            dates: dates(shop, survey, wish.preference.is_some(), cap),
            built: blank.clone(),
            recipe: survey.recipe.clone(),
            lanes: survey.load.iter().enumerate().map(fresh).collect(),
            home: survey.steps.iter().map(|step| step.home).collect(),
            due: (0..size as u32).filter(|&o| missing[o as usize] == 0).map(|o| (o, false)).collect(),
            missing,
            alarms: BinaryHeap::new(),
        };
        for o in (0..size).filter(|&o| survey.steps[o].open && floor.dates[o].hold == 0) {
            let home = &shop.operations[o].choices[survey.steps[o].home as usize];
            floor.lanes[lane(shop, home)].loose += survey.burden(shop, o, home);
        }
        floor.due.sort_by_key(|entry| floor.dates[entry.0 as usize].key);
        floor.release();
        floor
    }

    /// The next lane to decide, and when.
    pub fn next(&mut self) -> Option<(usize, Time)> {
        while let Some(Reverse((time, m))) = self.alarms.pop() {
            let lane = &mut self.lanes[m as usize];
            if lane.wakes == time {
                (lane.wakes, lane.starved) = (NEVER, false);
                if time < lane.free {
                    self.wake(m as usize, time);
                } else if !lane.queue.is_empty() {
                    return Some((m as usize, time));
                }
            }
        }
        None
    }

    /// Has a lane decide at a time, or once it is free, unless it does so sooner.
    pub fn wake(&mut self, m: usize, time: Time) {
        let lane = &mut self.lanes[m];
        if time.max(lane.free) < lane.wakes {
            lane.wakes = time.max(lane.free);
            self.alarms.push(Reverse((lane.wakes, m as u32)));
        }
    }

    /// Whether a lane can take an operation next without a shortage or a forbidden succession.
    #[inline]
    pub fn is_sound(&self, m: usize, waiting: &Waiting) -> bool {
        let o = waiting.operation as usize;
        let family = || self.shop.operations[o].choices[waiting.choice as usize].family;
        !self.shop.is_plant()
            || (self.built.has_stock_for(o)
                && self.shop.machines.get(m).is_none_or(|machine| !machine.forbids(self.lanes[m].family, family())))
    }

    /// Until when an operation that waits for its window could wait, even if all other work of its home came first.
    #[inline]
    pub fn safe_until(&self, operation: usize) -> f64 {
        let date = &self.dates[operation];
        date.stacked - self.lanes[date.lane as usize].loose
    }

    /// How a lane would take an operation at `now`. One that ends its job stays where it was put off to.
    #[inline]
    pub fn pick(&self, waiting: &Waiting, now: Time) -> Pick {
        let floor = self.dates[waiting.operation as usize].hold.min(now);
        Pick { choice: waiting.choice, forced: true, batch: Batching::IfGood, floor }
    }

    /// Books an operation of a queue, fills its batch, and lets in what waited for them.
    pub fn take(&mut self, operation: usize, pick: Pick) {
        self.dequeue(operation);
        self.book(operation, pick);
        let (shop, booking) = (self.shop, self.built.bookings.at[operation]);
        if let Some(machine) = shop.machines.get(booking.machine as usize).filter(|machine| machine.batch > 0) {
            let (m, extras) = (booking.machine as usize, |o: u32| shop.extras(o as usize));
            let mut room = machine.batch - self.built.members(operation).iter().map(|&o| extras(o).size).sum::<i64>();
            while let Some(&mate) = self.lanes[m].queue.iter().rev().take(super::offer::REACH).find(|w| {
                (extras(w.operation).family == shop.extras(operation).family && extras(w.operation).size <= room)
                    && w.ready.max(self.dates[w.operation as usize].hold) <= booking.span.start
                    && self.built.has_stock_for(w.operation as usize)
            }) {
                room -= extras(mate.operation).size;
                self.dequeue(mate.operation as usize);
                self.book(mate.operation as usize, Pick { batch: Batching::Join, ..self.pick(&mate, 0) });
            }
        }
        self.release();
    }

    fn book(&mut self, o: usize, pick: Pick) {
        let shop = self.shop;
        self.recipe.picks[o] = pick;
        self.built.place(o, &self.recipe, Goal::EARLY);
        let (booking, choices) = (self.built.bookings.at[o], &shop.operations[o].choices);
        let (home, chosen) = (&choices[self.survey.steps[o].home as usize], &choices[booking.choice as usize]);
        let (relieved, burden) = (&mut self.lanes[lane(shop, home)], self.survey.burden(shop, o, home));
        relieved.rest -= burden;
        relieved.loose -= if self.dates[o].hold == 0 { burden } else { 0.0 };
        let m = lane(shop, chosen);
        // A pin only books its place: the machine goes on with the work before it.
        if shop.operations[o].pin.is_none() || booking.span.start <= self.lanes[m].free {
            let until = if m < shop.machines.len() { booking.span.end } else { booking.span.start };
            let own = &mut self.lanes[m];
            if until >= own.free {
                (own.free, own.family) = (until, chosen.family);
            }
        }
        self.lanes[m].passes = 0;
        self.wake(m, 0);
        if !shop.extras(o).makes.is_empty() {
            for other in 0..self.lanes.len() {
                if self.lanes[other].starved {
                    self.wake(other, booking.span.end);
                }
            }
        }
        self.pass_on(o);
    }

    fn pass_on(&mut self, o: usize) {
        let extras = self.shop.extras(o);
        for edge in self.shop.network().after(o) {
            self.missing[edge.other as usize] -= 1;
            if self.missing[edge.other as usize] == 0 {
                let coupled = edge.relation == Relation::Step && (extras.blocking || extras.max_lag != NEVER);
                self.due.push((edge.other, coupled));
            }
        }
    }

    /// Queues the operations that wait for nothing more. Those that have no choice of when are booked at once.
    fn release(&mut self) {
        while let Some((operation, coupled)) = self.due.pop() {
            let o = operation as usize;
            if !self.survey.steps[o].open {
                self.pass_on(o);
            } else if self.shop.operations[o].pin.is_some() || (coupled && self.built.has_stock_for(o)) {
                self.book(o, Pick { choice: self.home[o], ..Pick::default() });
            } else {
                self.enqueue(o);
            }
        }
    }

    fn enqueue(&mut self, o: usize) {
        let (shop, key, choices) = (self.shop, self.dates[o].key, &self.shop.operations[o].choices);
        if !self.built.is_open(o, self.home[o] as usize) {
            let open = (0..choices.len()).filter(|&c| self.built.is_open(o, c));
            self.home[o] = open.min_by_key(|&c| choices[c].time).map_or(self.home[o], |c| c as u32);
        }
        for (choice, way) in (0..).zip(choices) {
            if choice == self.home[o] || self.built.is_open(o, choice as usize) {
                let (m, ready) = (lane(shop, way), order::ready(shop, &self.built.bookings, o, way.machine));
                let own = &mut self.lanes[m];
                let index = own.queue.partition_point(|other| (other.key, other.operation) > (key, o as u32));
                own.queue.insert(index, Waiting { key, operation: o as u32, choice, ready });
                own.queued += if choice == self.home[o] { self.survey.burden(shop, o, way) } else { 0.0 };
                own.passes = 0;
                self.wake(m, ready);
            }
        }
    }

    fn dequeue(&mut self, o: usize) {
        let (shop, key) = (self.shop, self.dates[o].key);
        for (choice, way) in (0..).zip(&shop.operations[o].choices) {
            let own = &mut self.lanes[lane(shop, way)];
            let index = own.queue.partition_point(|other| (other.key, other.operation) > (key, o as u32));
            if own.queue.get(index).is_some_and(|found| found.operation == o as u32) {
                own.queue.remove(index);
                own.queued -= if choice == self.home[o] { self.survey.burden(shop, o, way) } else { 0.0 };
            }
        }
    }
}
