//! The plan that is being followed: how it goes on if nothing is decided, and how far a schedule departs from it.

use crate::rules::bookings::Bookings;
use crate::rules::order;
use crate::rules::work::Work;
use crate::search::list::{Batching, Builder, Goal, Recipe, Staff};
use crate::search::walk::{KEYS, is_final, job_end, key_of, shift_all};
use crate::shop::{NEVER, Shop, Time};

/// An earlier plan, by the operations of the shop that is left.
#[derive(Clone, Debug)]
pub struct Old {
    /// The machine and start of each operation that it has.
    pub placed: Vec<Option<(u32, Time)>>,
    /// By need.
    pub resources: Vec<Option<u32>>,
    /// How much sooner each operation is to start if it can, as its job is ahead of the plan. It may be empty.
    pub leads: Vec<Time>,
}

/// How far a schedule departs from the old plan.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Departure {
    /// The operations that change machine or route, and the fewest of the others that change their turn.
    pub moves: usize,
    /// The operations that have other resources.
    pub restaffed: usize,
    /// The operations that are new, or differ in machine, resources or start.
    pub differing: usize,
}

/// Where work that the old plan lacks goes at first.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Newcomers {
    /// Into the gaps that the old work leaves.
    InGaps,
    /// Ahead of the old work, in time for its window.
    Ahead,
}

impl Old {
    /// An operation's old machine and start, unless it is a fact.
    pub fn planned(&self, shop: &Shop, operation: usize) -> Option<(u32, Time)> {
        self.placed[operation].filter(|_| shop.extras(operation).fixed.is_none())
    }

    /// The start that an operation waits for, given its old one.
    fn aim(&self, operation: usize, start: Time) -> Time {
        start.saturating_sub(self.leads.get(operation).copied().unwrap_or(0))
    }

    /// Its old machine as an index into its choices, if that can still do it.
    pub fn choice(&self, shop: &Shop, operation: usize) -> Option<usize> {
        let (machine, _) = self.planned(shop, operation)?;
        shop.operations[operation].choices.iter().position(|choice| choice.machine == machine)
    }

    /// Every operation keeps its machine and turn; with `wait`, it also starts no earlier than its aim.
    pub fn pushed<'a>(&self, empty: &Builder<'a>, newcomers: Newcomers, wait: bool) -> Builder<'a> {
        let (shop, network) = (empty.shop, empty.shop.network());
        let mut recipe = Recipe { append: true, ..Recipe::free(shop) };
        let mut is_new = vec![false; shop.jobs.len()];
        for (j, job) in shop.jobs.iter().enumerate() {
            let begun = job.operations.clone().find(|&o| shop.extras(o).fixed.is_some());
            let known = begun.or_else(|| job.operations.clone().find(|&o| self.placed[o].is_some()));
            recipe.courses[j].route = known.map_or(0, |o| job.route_of(o) as u32);
            recipe.courses[j].hold = if known.is_none() && job.earliness_weight > 0 { job.due_from.max(0) } else { 0 };
            is_new[j] = known.is_none();
        }
        let (mut keys, mut last) = (vec![-NEVER; self.placed.len()], vec![false; self.placed.len()]);
        for o in network.order.iter().map(|&o| o as usize) {
            if shop.extras(o).fixed.is_none() && recipe.takes(shop, o) {
                keys[o] = self.decide(shop, o, &keys, &mut recipe, wait);
            }
        }
        for o in network.order.iter().rev().map(|&o| o as usize).filter(|_| newcomers == Newcomers::InGaps) {
            last[o] = is_new[shop.job_of[o] as usize] && network.after(o).iter().all(|edge| last[edge.other as usize]);
        }
        recipe.sort(shop, keys);
        let mut batches = vec![None; shop.machines.len()];
        for (o, (machine, start)) in
            recipe.list.iter().filter_map(|&o| Some((o as usize, self.planned(shop, o as usize)?)))
        {
            let joins = batches.get_mut(machine as usize).is_some_and(|batch| batch.replace(start) == Some(start));
            recipe.picks[o].batch = if joins { Batching::Join } else { Batching::Begin };
        }
        let (mut builder, goal) = (empty.clone(), Goal { cap: NEVER, windows: true });
        for in_gaps in [false, true] {
            recipe.append = !in_gaps;
            let turn = recipe.list.iter().map(|&o| o as usize).filter(|&o| last[o] == in_gaps);
            turn.for_each(|o| builder.place(o, &recipe, goal));
        }
        builder
    }

    /// Enters an operation's old decisions in a recipe, and returns its key, given those of the work before it.
    fn decide(&self, shop: &Shop, o: usize, keys: &[Time], recipe: &mut Recipe, wait: bool) -> Time {
        let (operation, pick) = (&shop.operations[o], &mut recipe.picks[o]);
        let time = |o: usize| shop.operations[o].choices[0].time;
        let Some((_, start)) = self.placed[o] else {
            let job = shop.job(o);
            let rest: Time = (o..job.route(job.route_of(o)).end).map(time).sum();
            let due = if recipe.courses[shop.job_of[o] as usize].hold > 0 { job.due_from - 2 * rest } else { 0 };
            let before = shop.network().before(o).iter().map(|edge| edge.other as usize);
            let ready =
                before.map(|b| shop.extras(b).fixed.as_ref().map_or(keys[b] + KEYS * time(b), |f| KEYS * f.end));
            return ready.fold(key_of(order::released(shop, o).max(due), false), Time::max);
        };
        if let Some(choice) = self.choice(shop, o) {
            (pick.choice, pick.forced) = (choice as u32, true);
        }
        let start = operation.pin.unwrap_or(start).clamp(-shop.horizon, crate::shop::MAX_HORIZON);
        pick.floor = if wait { self.aim(o, start) } else { 0 };
        for (k, need) in shop.network().needs(o).zip(&shop.extras(o).needs) {
            if let Some(resource) = self.resources[k].filter(|resource| need.one_of.contains(resource)) {
                recipe.staff[k] = Staff { resource, forced: true };
            }
        }
        key_of(start, operation.choices[pick.choice as usize].time > 0)
    }

    /// The change in a schedule. `scratch` is only room to count in.
    pub fn departure(&self, builder: &Builder, scratch: &mut Vec<Time>) -> Departure {
        let (shop, Bookings { at, resources }) = (builder.shop, &builder.bookings);
        let mut departure = Departure::default();
        for o in (0..at.len()).filter(|&o| at[o].is_booked() && shop.extras(o).fixed.is_none()) {
            let Some((machine, start)) = self.placed[o] else {
                departure.moves += usize::from(self.has_left_route(shop, o));
                departure.differing += 1;
                continue;
            };
            let restaffed = shop.network().needs(o).any(|k| self.resources[k] != Some(resources[k]));
            departure.moves += usize::from(machine != at[o].machine);
            departure.restaffed += usize::from(restaffed);
            let on_time = (self.aim(o, start)..=start).contains(&at[o].span.start);
            departure.differing += usize::from(restaffed || machine != at[o].machine || !on_time);
        }
        for (m, line) in builder.lines().iter().enumerate() {
            scratch.clear();
            let mut add = |start: Time| {
                departure.moves += 1;
                if scratch.last().is_none_or(|&last| last <= start) {
                    scratch.push(start);
                } else {
                    let length = scratch.partition_point(|&least| least <= start);
                    scratch[length] = start;
                }
            };
            let old_start = |o: u32| self.planned(shop, o as usize).filter(|old| old.0 == m as u32).map(|old| old.1);
            for together in line.chunk_by(|a, b| a.start == b.start) {
                if together.len() == 1 && shop.machines[m].batch == 0 {
                    old_start(together[0].operation).into_iter().for_each(&mut add);
                    continue;
                }
                let members = together.iter().flat_map(|slot| builder.members(slot.operation as usize));
                let mut starts: smallvec::SmallVec<[Time; 8]> = members.filter_map(old_start).collect();
                starts.sort_unstable();
                starts.into_iter().for_each(&mut add);
            }
            departure.moves -= scratch.len();
        }
        departure
    }

    /// Whether the old plan had a step in this one's position, on another route.
    fn has_left_route(&self, shop: &Shop, operation: usize) -> bool {
        let job = shop.job(operation);
        let position = operation - job.route(job.route_of(operation)).start;
        job.routes.iter().any(|route| route.operations.clone().nth(position).is_some_and(|o| self.placed[o].is_some()))
    }

    /// The operations that were to start before `until` and have left their machine or turn, or have been put off
    /// beyond their start in `pushed` for work that was not on their machine. Those whose machine is down until
    /// then are free to go.
    pub fn thawed(&self, builder: &Builder, until: Time, pushed: &Bookings) -> usize {
        let (shop, at) = (builder.shop, &builder.bookings.at);
        let can_start = |&(machine, start): &(u32, Time)| {
            start < until
                && shop.machines.get(machine as usize).is_none_or(|m| m.calendar.stretch_from(start).0 < until)
        };
        let frozen = |o: usize| self.planned(shop, o).filter(|old| can_start(old) && self.choice(shop, o).is_some());
        let mut count = (0..at.len()).filter(|&o| frozen(o).is_some_and(|old| old.0 != at[o].machine)).count();
        for (m, line) in builder.lines().iter().enumerate() {
            let (mut latest, mut intruded) = (-NEVER, false);
            for slot in line {
                let (before, was_intruded) = (latest, intruded);
                for o in builder.members(slot.operation as usize).into_iter().map(|o| o as usize) {
                    match self.planned(shop, o).filter(|old| old.0 == m as u32) {
                        Some((_, start)) => {
                            let put_off = was_intruded && slot.start > pushed.at[o].span.start;
                            count += usize::from(frozen(o).is_some() && (start < before || put_off));
                            latest = latest.max(start);
                        }
                        None => intruded |= shop.extras(o).fixed.is_none(),
                    }
                }
            }
        }
        count
    }

    /// Lets each operation wait for its old start where that costs nothing. With `unpark`, new ones close up.
    pub fn restore(&self, builder: &mut Builder, unpark: bool) {
        let (shop, totals, before) = (builder.shop, builder.totals(), builder.clone());
        let free_until = |(j, job): (usize, &crate::Job)| {
            let end = job_end(builder, j);
            let due = if job.tardiness_weight + job.late_weight > 0 { job.due_to } else { NEVER };
            if job.flow_weight + job.completion_weight > 0 { end } else { end.max(due.min(totals.makespan)) }
        };
        let limits: Vec<_> = shop.jobs.iter().enumerate().map(free_until).collect();
        let latest = |o: usize| {
            let own = match self.placed[o] {
                Some((_, start)) if start < NEVER && before.bookings.at[o].is_booked() => {
                    let (work, start): (Work, _) = (before.bookings.work(shop, &before.members(o)), self.aim(o, start));
                    if before.bookings.at[o].span.start < start { work.earliest(start).end } else { -NEVER }
                }
                None if unpark && !is_final(shop, o) => NEVER,
                _ => -NEVER,
            };
            own.min(limits[shop.job_of[o] as usize])
        };
        let latest: Vec<_> = (0..self.placed.len()).map(latest).collect();
        shift_all(builder, true, |o| latest[o]);
        let after = builder.totals();
        if after.penalty > totals.penalty || after.missed > totals.missed {
            *builder = before;
        }
    }
}
