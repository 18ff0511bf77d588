//! Giving an operation its turn. Longest lags, blocking and forbidden successions may have others placed again.

use super::builder::{Builder, family_before, room_from};
use super::choose::Limits;
use super::fit::Waive;
use super::recipe::{Goal, Recipe};
use super::tuning;
use crate::rules::order;
use crate::shop::{NEVER, Relation, Time};

/// The operations that one turn has taken back.
#[derive(Default)]
struct Redo {
    /// Those that are yet to be placed again.
    waiting: Vec<u32>,
    /// All of them, with what they have been found to need. That only grows, so the turn makes headway.
    limits: Vec<(u32, Limits)>,
    /// Those for which others have made way. Each gets that once.
    favoured: Vec<usize>,
}

impl Redo {
    fn limits(&mut self, operation: usize) -> &mut Limits {
        let index = self.limits.iter().position(|entry| entry.0 == operation as u32).unwrap_or_else(|| {
            self.limits.push((operation as u32, Limits::default()));
            self.limits.len() - 1
        });
        &mut self.limits[index].1
    }
}

impl Builder<'_> {
    /// Books an operation as a recipe says, unless it is booked or off its job's route. All that it has an edge from
    /// must have had its turn, and nothing that waits for it.
    #[inline]
    pub fn place(&mut self, operation: usize, recipe: &Recipe, goal: Goal) {
        let shop = self.shop;
        if self.bookings.at[operation].is_booked() || !recipe.takes(shop, operation) {
            return;
        }
        self.place_within(operation, recipe, goal, Limits::default());
        if self.outlook.coupled || self.outlook.forbids {
            let mut redo = Redo::default();
            self.make_way(operation, &mut redo, recipe, goal);
            self.couple(operation, &mut redo, true);
            if !redo.waiting.is_empty() {
                self.place_again(redo, recipe, goal);
            }
        }
        let course = &recipe.courses[shop.job_of[operation] as usize];
        if course.compact && goal.windows {
            let route = shop.job(operation).route(course.route as usize);
            if route.end == operation + 1 {
                self.close_up(route, recipe.append);
            }
        }
    }

    #[inline]
    fn place_within(&mut self, operation: usize, recipe: &Recipe, goal: Goal, limits: Limits) {
        let (shop, mut turn) = (self.shop, self.turn(operation, recipe, goal, limits));
        let found = [Waive::None, Waive::Single, Waive::All].into_iter().find_map(|waive| {
            turn.reach.waive = waive;
            self.choose(&turn)
        });
        let best = found.expect("with capacities waived, the end of a line always has room");
        self.bookings.resources[shop.network().needs(operation)].copy_from_slice(&best.resources);
        if self.outlook.batches && self.join(&turn, &best) {
            return;
        }
        self.bookings.at[operation].choice = best.choice as u32;
        self.book(&[operation as u32], &best.demand.work, best.fit.span, best.fit.index);
        if turn.reach.hasty && turn.aim == 0 {
            let (machines, machine) = (self.lines.len(), best.demand.machine as usize);
            for owner in
                best.demand.resources().map(|r| r as usize + machines).chain((machine < machines).then_some(machine))
            {
                self.recent[owner] = [self.recent[owner][1], best.fit.span.start];
            }
        }
    }

    /// Places what was taken back until all couplings hold. If that takes long, it moves beyond all other work;
    /// if they cannot hold even there, it goes back to where it would be without them.
    fn place_again(&mut self, mut redo: Redo, recipe: &Recipe, goal: Goal) {
        let (mut turns, mut stage) = (0, 0);
        while let Some(next) = (0..redo.waiting.len()).min_by_key(|&k| self.outlook.rank[redo.waiting[k] as usize]) {
            turns += 1;
            if stage < 2 && turns > tuning::RETRIES * (redo.limits.len() + 1) {
                (turns, stage) = (0, stage + 1);
                (0..redo.limits.len()).for_each(|k| self.take_back(redo.limits[k].0 as usize, &mut redo));
                let clear = if stage == 1 { self.clear_from(&redo.waiting) } else { 0 };
                redo.limits.iter_mut().for_each(|entry| entry.1 = Limits { least_start: clear, ..Limits::default() });
                continue;
            }
            let o = redo.waiting.swap_remove(next) as usize;
            self.place_within(o, recipe, goal, *redo.limits(o));
            if stage < 2 {
                self.make_way(o, &mut redo, recipe, goal);
            }
            self.couple(o, &mut redo, stage < 2);
        }
    }

    /// If a newly booked operation follows a forbidden family, puts it before the last few on its machine instead.
    fn make_way(&mut self, operation: usize, redo: &mut Redo, recipe: &Recipe, goal: Goal) {
        let (shop, m) = (self.shop, self.bookings.at[operation].machine as usize);
        let Some(machine) = shop.machines.get(m).filter(|machine| !machine.forbidden.is_empty() && !recipe.append)
        else {
            return;
        };
        let (line, index) = (&self.lines[m], self.position(operation));
        let follows = |k: usize| !machine.forbids(family_before(machine, line, k), line[index].family);
        if follows(index) || redo.favoured.contains(&operation) {
            return;
        }
        let stays = |o: usize| {
            shop.extras(o).fixed.is_some()
                || shop.operations[o].pin.is_some()
                || shop.job_of[o] == shop.job_of[operation]
        };
        let mut movable = (0..index).rev().take(tuning::MAKING_WAY).take_while(|&k| !stays(line[k].operation as usize));
        let Some(first) = movable.find(|&k| follows(k) && !machine.forbids(line[index].family, line[k].family)) else {
            return;
        };
        let leaving: Vec<_> = line[first..=index].iter().rev().map(|slot| slot.operation as usize).collect();
        redo.favoured.push(operation);
        leaving.into_iter().for_each(|o| self.take_back(o, redo));
        if !shop.network().before(operation).iter().any(|edge| redo.waiting.contains(&edge.other)) {
            redo.waiting.retain(|&o| o as usize != operation);
            self.place_within(operation, recipe, goal, *redo.limits(operation));
        }
    }

    /// When all the machines that these operations can use have ended their work.
    fn clear_from(&self, operations: &[u32]) -> Time {
        let choices = operations.iter().flat_map(|&o| &self.shop.operations[o as usize].choices);
        choices
            .filter_map(|choice| self.lines.get(choice.machine as usize)?.last())
            .map(|slot| slot.left)
            .fold(0, Time::max)
    }

    /// Makes the steps before a newly booked operation block for it. If `mend`, takes back those that cannot, and
    /// those that end too long before it.
    fn couple(&mut self, operation: usize, redo: &mut Redo, mend: bool) {
        let (shop, start) = (self.shop, self.bookings.at[operation].span.start);
        if !self.outlook.coupled || !self.bookings.at[operation].is_booked() {
            return;
        }
        for member in self.members(operation) {
            for edge in shop.network().before(member as usize).iter().filter(|edge| edge.relation == Relation::Step) {
                let (before, booking) = (edge.other as usize, self.bookings.at[edge.other as usize]);
                let (extras, pinned) = (shop.extras(before), shop.operations[before].pin.is_some());
                if !booking.is_booked() {
                    continue;
                }
                let (blocks, in_time) = (self.block(before), start - booking.span.end <= extras.max_lag);
                if !mend || (blocks && in_time) {
                    continue;
                }
                if extras.fixed.is_none() && !pinned {
                    let limits = redo.limits(before);
                    limits.least_end = limits.least_end.max(start - extras.max_lag);
                    limits.stay = limits.stay.max(if extras.blocking { start } else { 0 });
                    self.take_back(before, redo);
                } else if !blocks {
                    self.clear_behind(before, start, redo);
                }
            }
        }
    }

    /// Takes back what stands in the way of a blocking operation that cannot move.
    fn clear_behind(&mut self, blocker: usize, until: Time, redo: &mut Redo) {
        let machine = self.bookings.at[blocker].machine as usize;
        while self.bookings.at[blocker].is_booked() && self.may_stay(blocker) < until {
            let next = self.lines[machine][self.position(blocker) + 1].operation as usize;
            if self.shop.extras(next).fixed.is_some() {
                break;
            }
            let limits = redo.limits(next);
            limits.least_start = limits.least_start.max(until);
            self.take_back(next, redo);
        }
        self.block(blocker);
    }

    /// Takes back an operation, and all that cannot stand without it.
    fn take_back(&mut self, operation: usize, redo: &mut Redo) {
        let (shop, mut stack) = (self.shop, smallvec::SmallVec::<[usize; 8]>::from_slice(&[operation]));
        while let Some(o) = stack.pop() {
            let machine = self.bookings.at[o].machine as usize;
            if !self.bookings.at[o].is_booked() || shop.extras(o).fixed.is_some() {
                continue;
            }
            let (members, index) = self.unbook(o);
            // A changeover may be longer without the work that was between, or forbidden.
            if let Some((line, next)) = self.lines.get(machine).and_then(|line| Some((line, line.get(index)?))) {
                let own = &shop.machines[machine];
                let stands = room_from(own, line, index, next.family) <= next.start
                    && !own.forbids(family_before(own, line, index), next.family);
                stack.extend((!stands).then_some(next.operation as usize));
            }
            for member in members.iter().map(|&member| member as usize) {
                redo.waiting.push(member as u32);
                redo.limits(member);
                let followers = order::booked(&self.bookings, shop.network().after(member));
                stack.extend(
                    followers.filter(|(edge, _)| edge.relation != Relation::Tie).map(|(edge, _)| edge.other as usize),
                );
                shop.network().before(member).iter().for_each(|edge| _ = self.block(edge.other as usize));
            }
        }
    }

    /// Moves a job's steps up behind those that follow them.
    fn close_up(&mut self, route: std::ops::Range<usize>, keep_order: bool) {
        for o in route.rev().skip(1) {
            let followers = self.shop.network().after(o);
            let followed = followers.iter().any(|edge| edge.relation == Relation::Step)
                && followers.iter().all(|edge| self.bookings.at[edge.other as usize].is_booked());
            if followed && self.bookings.at[o].is_booked() && self.members(o).len() == 1 {
                self.shift_right(o, |_| NEVER / 2, keep_order);
            }
        }
    }
}
