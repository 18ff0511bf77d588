//! Joining a batch, which may have to wait or last longer for the newcomer.

use super::builder::{Builder, Members, room_until};
use super::choose::{Candidate, Turn};
use super::recipe::Batching;
use super::tuning;
use crate::rules::order;
use crate::shop::{NEVER, Relation, Time};

/// A batch that has room for an operation.
struct Opening {
    value: f64,
    choice: usize,
    /// The operation that stands for the batch.
    host: usize,
    ready: Time,
}

impl Builder<'_> {
    /// Books an operation into a batch, if its recipe says so or that is better than `alone`, whose resources it keeps.
    pub(super) fn join(&mut self, turn: &Turn, alone: &Candidate) -> bool {
        let (shop, o, pick) = (self.shop, turn.operation, turn.recipe.picks[turn.operation]);
        if pick.batch == Batching::Begin {
            return false;
        }
        let bound = if pick.batch == Batching::Join { alone.value.max(tuning::BREACH) } else { alone.value };
        let mut best: Option<Opening> = None;
        for (choice, chosen) in shop.operations[o].choices.iter().enumerate() {
            let batches = shop.machines.get(chosen.machine as usize).is_some_and(|machine| machine.batch > 0);
            if !batches || chosen.time == 0 || (pick.forced && choice != alone.choice) {
                continue;
            }
            self.bookings.at[o].choice = choice as u32;
            let ready = order::ready(shop, &self.bookings, o, chosen.machine).max(turn.limits.least_start);
            let line = &self.lines[chosen.machine as usize];
            let near = line.partition_point(|slot| slot.start < ready.max(turn.aim - chosen.time));
            let first = if turn.reach.append {
                line.len().saturating_sub(1)
            } else {
                near.saturating_sub(tuning::BATCHES_BACK)
            };
            let last = line.len().min(first + tuning::BATCHES_SEEN);
            for index in (first..last).chain(last.max(line.len().saturating_sub(tuning::BATCHES_BACK))..line.len()) {
                let opening = self.opening(turn, choice, index, ready);
                if opening.as_ref().is_some_and(|new| new.value < best.as_ref().map_or(bound, |best| best.value)) {
                    best = opening;
                }
            }
        }
        best.is_some_and(|opening| self.gather(turn, &opening))
    }

    /// What joining the batch at a place in a line would be worth, as far as can be told without moving it.
    fn opening(&self, turn: &Turn, choice: usize, index: usize, ready: Time) -> Option<Opening> {
        let (shop, o) = (self.shop, turn.operation);
        let m = shop.operations[o].choices[choice].machine as usize;
        let (machine, line) = (&shop.machines[m], &self.lines[m]);
        let (host, slot) = (line[index].operation as usize, line[index]);
        if shop.extras(host).family != shop.extras(o).family || shop.extras(host).fixed.is_some() || slot.busy == 0 {
            return None;
        }
        let (mut members, old) = (self.members(host), self.bookings.at[host].span);
        members.push(o as u32);
        if members.iter().map(|&member| shop.extras(member as usize).size).sum::<i64>() > machine.batch {
            return None;
        }
        let work = self.bookings.work(shop, &members);
        members.pop();
        let insists = turn.recipe.picks[o].batch == Batching::Join;
        let least_end = order::least_end(shop, &self.bookings, o, choice, &work).max(turn.limits.least_end);
        let ready = ready.max(slot.start).max(work.start_to_reach(least_end));
        let span = work.earliest(ready);
        let fits = span.end.max(turn.limits.stay) <= room_until(machine, slot.family, line.get(index + 1));
        if !fits || (span != old && !self.is_loose(&members, o)) {
            return None;
        }
        let per_weight = if turn.goal.windows { self.outlook.scale.per_weight } else { 0.0 };
        let value = self.end_value(turn, span.end)
            + self.machine_value(turn, choice)
            + (machine.cost * (work.setup + work.time - slot.busy)) as f64 * per_weight
            + if insists { 0.0 } else { tuning::BATCH_DELAY * (members.len() as Time * (span.end - old.end)) as f64 }
            - 0.5; // a tie goes to the fuller machine
        Some(Opening { value, choice, host, ready })
    }

    /// Whether a batch can be delayed: nothing that is booked depends on it, and neither does the newcomer.
    fn is_loose(&self, members: &Members, newcomer: usize) -> bool {
        members.iter().map(|&o| o as usize).all(|o| {
            let (end, extras) = (self.bookings.at[o].span.end, self.shop.extras(o));
            let waits = |other: usize| other == newcomer || self.bookings.at[other].is_booked();
            self.shop.operations[o].pin.is_none()
                && !self
                    .shop
                    .network()
                    .after(o)
                    .iter()
                    .any(|edge| edge.relation != Relation::Tie && waits(edge.other as usize))
                && extras.makes.iter().all(|&(m, amount)| self.stock[m as usize].spares_until(end, amount) == NEVER)
                && extras
                    .makes
                    .iter()
                    .all(|made| self.shop.extras(newcomer).takes.iter().all(|taken| taken.0 != made.0))
        })
    }

    /// Books the larger batch in the old one's gap, or leaves the old one as it was.
    fn gather(&mut self, turn: &Turn, opening: &Opening) -> bool {
        let (shop, o, old) = (self.shop, turn.operation, self.bookings.at[opening.host].span);
        let (loose, stay) = (self.is_loose(&self.members(opening.host), o), self.leaves(opening.host));
        let (mut members, index) = self.unbook(opening.host);
        self.bookings.at[o].choice = opening.choice as u32;
        members.push(o as u32);
        let mut demand = self.demand(&members);
        demand.stay = stay.max(turn.limits.stay);
        let lots_done = |member: &u32| {
            order::least_end(
                shop,
                &self.bookings,
                *member as usize,
                self.bookings.at[*member as usize].choice as usize,
                &demand.work,
            )
        };
        let ready = opening.ready.max(demand.work.start_to_reach(members.iter().map(lots_done).fold(0, Time::max)));
        let fit = self
            .earliest(&demand, ready, NEVER, Default::default())
            .filter(|fit| fit.index == index && (loose || fit.span == old));
        if let Some(fit) = fit {
            self.book(&members, &demand.work, fit.span, index);
        } else {
            members.pop();
            self.book(&members, &self.bookings.work(shop, &members), old, index);
        }
        members.iter().for_each(|&member| _ = self.block(member as usize));
        fit.is_some()
    }
}
