//! Small changes to a finished schedule of any shop, which repairing and polishing both try.
//!
//! Each machine does its work in the order of a list, as early as it can, and only a job's last step is held back.
//! So a change moves nothing to another machine or turn but what it names.

use super::list::{Batching, Builder, Goal, Recipe};
use crate::rules::bookings::Booking;
use crate::rules::order;
use crate::shop::{NEVER, Relation, Shop, Time};

/// The states kept along the list, from the nearest of which a trial is built.
const MARKS: usize = 8;

/// The list goes by keys, of which a tick has so many: work of no length is first, and there is room between.
pub const KEYS: Time = 4;

/// The key of work that starts at a time.
pub fn key_of(start: Time, takes_time: bool) -> Time {
    KEYS * start + 2 * Time::from(takes_time)
}

/// Whether no step of its job follows an operation.
pub fn is_final(shop: &Shop, operation: usize) -> bool {
    shop.network().after(operation).iter().all(|edge| edge.relation != Relation::Step)
}

/// When a job ends, on whichever route is booked.
pub fn job_end(builder: &Builder, job: usize) -> Time {
    let at = &builder.bookings.at[builder.shop.jobs[job].operations.clone()];
    at.iter().filter(|booking| booking.is_booked()).map(|booking| booking.span.end).fold(-NEVER, Time::max)
}

/// Moves the planned operations later, the last one first, each to end by its `latest`.
pub fn shift_all(builder: &mut Builder, keep_order: bool, latest: impl Fn(usize) -> Time) {
    let (shop, at) = (builder.shop, &builder.bookings.at);
    let planned = |&o: &u32| at[o as usize].is_booked() && shop.extras(o as usize).fixed.is_none();
    let mut turns: Vec<_> = shop.network().order.iter().copied().filter(planned).collect();
    turns.retain(|&o| latest(o as usize) > at[o as usize].span.end);
    turns.sort_by_key(|&o| at[o as usize].span.end);
    turns.iter().rev().for_each(|&o| _ = builder.shift_right(o as usize, &latest, keep_order));
}

/// A schedule, and a trial that differs from it a little.
pub struct Walk<'a> {
    pub current: Builder<'a>,
    pub trial: Builder<'a>,
    /// The trial's decisions.
    pub draft: Recipe,
    pub goal: Goal,
    recipe: Recipe,
    keys: Vec<Time>,
    draft_keys: Vec<Time>,
    rank: Vec<u32>,
    position: Vec<u32>,
    marks: Vec<Builder<'a>>,
    /// The first place in the list whose decisions the draft has changed.
    touched: usize,
}

impl<'a> Walk<'a> {
    /// Starts from the machines and order of a schedule. `empty` holds only the facts; no job is held beyond `cap`.
    pub fn new(empty: &Builder<'a>, from: &Builder<'a>, cap: Time) -> Self {
        let (shop, size) = (empty.shop, empty.shop.operations.len());
        let (mut rank, recipe) = (vec![0; size], Recipe { append: true, ..Recipe::free(shop) });
        shop.network().order.iter().enumerate().for_each(|(place, &o)| rank[o as usize] = place as u32);
        let mut walk = Self {
            current: empty.clone(),
            trial: from.clone(),
            draft: recipe.clone(),
            goal: Goal { cap, windows: true },
            recipe,
            keys: vec![0; size],
            draft_keys: Vec::new(),
            rank,
            position: vec![0; size],
            marks: vec![empty.clone(); MARKS.min(size.div_ceil(16))],
            touched: 0,
        };
        walk.accept();
        walk
    }

    fn stride(&self) -> usize {
        self.recipe.list.len().div_ceil(self.marks.len())
    }

    /// Goes on from the trial. Its order is built anew, which in a plant may come out a little differently.
    pub fn accept(&mut self) {
        let (shop, bookings) = (self.trial.shop, &self.trial.bookings);
        self.recipe.adopt(shop, bookings, true);
        for (j, (job, course)) in shop.jobs.iter().zip(&mut self.recipe.courses).enumerate() {
            course.hold = if job.earliness_weight > 0 { job_end(&self.trial, j).min(job.due_from).max(0) } else { 0 };
            course.compact = job.flow_weight > 0;
        }
        for o in shop.network().order.iter().map(|&o| o as usize) {
            let Booking { span, .. } = bookings.at[o];
            let own = if bookings.at[o].is_booked() { key_of(span.start, span.end > span.start) } else { -NEVER };
            self.keys[o] = shop.network().before(o).iter().map(|e| self.keys[e.other as usize]).fold(own, Time::max);
        }
        self.recipe.list.sort_by_key(|&o| (self.keys[o as usize], self.rank[o as usize]));
        let mut last = vec![None; shop.machines.len()];
        for (place, o) in self.recipe.list.iter().map(|&o| o as usize).enumerate() {
            let Booking { machine, span, .. } = bookings.at[o];
            self.position[o] = place as u32;
            if let Some(last) = last.get_mut(machine as usize) {
                let joins = last.replace(span) == Some(span);
                self.recipe.picks[o].batch = if joins { Batching::Join } else { Batching::Begin };
            }
        }
        self.current.clone_from(&self.marks[0]);
        for (mark, part) in self.recipe.list.chunks(self.stride()).enumerate() {
            self.marks[mark].clone_from(&self.current);
            part.iter().for_each(|&o| self.current.place(o as usize, &self.recipe, self.goal));
        }
    }

    /// Begins a trial with no change.
    pub fn begin(&mut self) {
        self.draft.list.clone_from(&self.recipe.list);
        self.draft.picks.clone_from(&self.recipe.picks);
        self.draft.staff.clone_from(&self.recipe.staff);
        self.draft.courses.clone_from(&self.recipe.courses);
        self.draft_keys.clone_from(&self.keys);
        self.touched = usize::MAX;
    }

    /// Builds the trial, and says how many operations that took; 0 if nothing differs.
    pub fn build(&mut self) -> usize {
        self.draft.list.sort_by_key(|&o| (self.draft_keys[o as usize], self.rank[o as usize]));
        let differs = self.draft.list.iter().zip(&self.recipe.list).position(|(a, b)| a != b);
        let first = differs.unwrap_or(usize::MAX).min(self.touched);
        if first == usize::MAX {
            return 0;
        }
        let mark = first / self.stride();
        let rest = &self.draft.list[mark * self.stride()..];
        self.trial.clone_from(&self.marks[mark]);
        rest.iter().for_each(|&o| self.trial.place(o as usize, &self.draft, self.goal));
        rest.len()
    }

    pub fn key(&self, operation: usize) -> Time {
        self.keys[operation]
    }

    /// When an operation's job is ready for it in the current schedule.
    pub fn ready(&self, operation: usize) -> Time {
        order::ready(self.current.shop, &self.current.bookings, operation, self.current.bookings.at[operation].machine)
    }

    /// Says that the draft's decisions for an operation have changed.
    pub fn touch(&mut self, operation: usize) {
        self.touched = self.touched.min(self.position[operation] as usize);
    }

    /// Gives an operation a machine, and leaves its resources and its batch to the builder.
    pub fn assign(&mut self, operation: usize, choice: usize) {
        let pick = &mut self.draft.picks[operation];
        (pick.choice, pick.batch) = (choice as u32, Batching::IfGood);
        self.current.shop.network().needs(operation).for_each(|k| self.draft.staff[k].forced = false);
        self.touch(operation);
    }

    /// Gives an operation another turn. What it waits for, and what waits for it, goes along as far as it must; with
    /// `leap`, as far as leaves each its time.
    pub fn place(&mut self, operation: usize, key: Time, leap: bool) {
        let (shop, at, keys) = (self.current.shop, &self.current.bookings.at, &mut self.draft_keys);
        let length = |o: usize| if leap { KEYS * (at[o].span.end - at[o].span.start) } else { 0 };
        let forward = key > keys[operation];
        keys[operation] = key;
        let mut stack = smallvec::SmallVec::<[usize; 8]>::from_slice(&[operation]);
        while let Some(o) = stack.pop() {
            for edge in if forward { shop.network().after(o) } else { shop.network().before(o) } {
                let other = edge.other as usize;
                let limit = if forward { keys[o] + length(o) } else { keys[o] - length(other) };
                if if forward { keys[other] < limit } else { keys[other] > limit } {
                    keys[other] = limit;
                    stack.push(other);
                }
            }
        }
    }

    /// Puts a job on a route, which is to start at a key.
    pub fn reroute(&mut self, job: usize, route: usize, key: Time) {
        let own = &self.current.shop.jobs[job];
        self.draft.courses[job].route = route as u32;
        own.operations.clone().for_each(|o| self.touch(o));
        let mut key = key;
        for o in own.route(route) {
            self.draft.picks[o].forced = false;
            self.assign(o, 0);
            self.place(o, key.max(self.draft_keys[o]), false);
            key += KEYS * self.current.shop.operations[o].choices[0].time;
        }
    }
}
