//! How long an operation or a batch lasts: its setup and its work, between the breaks of all that it needs.

use super::hours::Hours;
use crate::shop::{Need, Shop};
use crate::time::Time;

/// When work starts, when its setup ends, and when it ends.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Span {
    /// The start of the setup.
    pub start: Time,
    /// The end of the setup; the start if there is none.
    pub set_up: Time,
    /// The end of the work.
    pub end: Time,
}

impl Span {
    /// Until when a need holds its resource.
    #[inline]
    pub fn held_until(&self, need: &Need) -> Time {
        if need.setup_only { self.set_up } else { self.end }
    }
}

/// An operation, or a batch of them, with its machine and resources chosen.
#[derive(Clone, Debug)]
pub struct Work<'a> {
    /// The working time of the setup.
    pub setup: Time,
    /// The working time after it.
    pub time: Time,
    /// Whether it may stop for a break.
    pub pausable: bool,
    /// When it may start, and when its setup goes on.
    pub setting: Hours<'a>,
    /// When the rest goes on.
    pub running: Hours<'a>,
}

impl<'a> Work<'a> {
    /// The work of one operation, with an index into its choices and a resource for each need.
    pub fn of(shop: &'a Shop, operation: usize, choice: usize, resources: &[u32]) -> Self {
        Self::of_batch(shop, [(operation, choice, resources)].into_iter())
    }

    /// The work of operations that run together, each given as for [`Work::of`].
    pub fn of_batch<'r>(shop: &'a Shop, members: impl Iterator<Item = (usize, usize, &'r [u32])> + Clone) -> Self {
        let mut work = Self::on_machine(shop, members.clone().map(|member| (member.0, member.1)));
        for (operation, _, resources) in members {
            shop.extras(operation).needs.iter().zip(resources).for_each(|(need, &r)| work.add(shop, need, r));
        }
        work
    }

    /// The work of operations and choices as if they had no needs. It is unattended only if all of them are.
    #[inline]
    pub fn on_machine(shop: &'a Shop, members: impl Iterator<Item = (usize, usize)>) -> Self {
        let mut work = Self { setup: 0, time: 0, pausable: true, setting: Hours::default(), running: Hours::default() };
        let (mut machine, mut unattended) = (None, true);
        for (operation, choice) in members.map(|(o, choice)| (&shop.operations[o], choice)) {
            let (extras, chosen) = (operation.extras(), operation.choices[choice]);
            work.setup = work.setup.max(extras.setup(choice));
            work.time = work.time.max(chosen.time - extras.setup(choice));
            work.pausable &= operation.pausable;
            unattended &= extras.unattended;
            machine = shop.machines.get(chosen.machine as usize);
        }
        if let Some(machine) = machine {
            work.setting.add(&machine.calendar);
            work.running.add(if unattended { &machine.outages } else { &machine.calendar });
        }
        work
    }

    /// Makes it depend on the resource that serves a need.
    #[inline]
    pub fn add(&mut self, shop: &'a Shop, need: &Need, resource: u32) {
        let calendar = &shop.plant.resources[resource as usize].calendar;
        if !need.setup_only {
            self.running.join(calendar, &shop.joints);
        }
        if !need.setup_only || self.setup > 0 {
            self.setting.join(calendar, &shop.joints);
        }
    }

    /// The earliest span that starts at `ready` or later.
    #[inline]
    pub fn earliest(&self, ready: Time) -> Span {
        if self.setting.is_clock() {
            return self.unbroken(ready);
        }
        if !self.pausable {
            return self.earliest_unbroken(ready);
        }
        let (start, until) = self.setting.stretch_from(ready);
        if start + self.setup + self.time <= until {
            return self.unbroken(start); // the work needs nothing that its setup does not
        }
        let set_up = self.setting.advance(start, self.setup);
        Span { start, set_up, end: self.running.advance(set_up, self.time) }
    }

    /// The latest span that ends by `limit`.
    #[inline]
    pub fn latest(&self, limit: Time) -> Span {
        if self.setting.is_clock() {
            return self.unbroken(limit - self.time - self.setup);
        }
        if !self.pausable {
            return self.latest_unbroken(limit);
        }
        let set_up = self.running.retreat(limit, self.time);
        self.earliest(if self.setup > 0 {
            self.setting.retreat(set_up, self.setup)
        } else {
            self.setting.retreat(set_up + 1, 1)
        })
    }

    /// The least start from which it does not end before `aim`.
    #[inline]
    pub fn start_to_reach(&self, aim: Time) -> Time {
        self.latest(aim - 1).start + 1
    }

    #[inline]
    fn unbroken(&self, start: Time) -> Span {
        Span { start, set_up: start + self.setup, end: start + self.setup + self.time }
    }

    fn earliest_unbroken(&self, mut ready: Time) -> Span {
        loop {
            let (start, until) = self.setting.stretch_from(ready);
            let span = self.unbroken(start);
            let stop = self.running.stretch_from(start).1;
            if span.set_up <= until && span.end <= stop {
                return span;
            }
            ready = if span.end > stop { stop } else { until };
        }
    }

    fn latest_unbroken(&self, mut limit: Time) -> Span {
        let (first, whole) = (self.setup.max(1), self.setup + self.time);
        loop {
            let (from, until) = self.setting.stretch_until(limit - whole + first);
            let span = self.unbroken(until - first);
            if span.start < from {
                limit = from - first + whole;
                continue;
            }
            let stop = self.running.stretch_from(span.start).1;
            if span.end <= stop {
                return span;
            }
            limit = stop;
        }
    }
}
