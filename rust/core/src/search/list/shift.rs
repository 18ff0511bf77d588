//! Moving booked work later, as far as everything else allows.

use super::builder::{Builder, added_changeover, family_before, room_from};
use crate::rules::order;
use crate::shop::{NEVER, Relation, Time};

impl Builder<'_> {
    /// Moves a booked operation, with its batch, to the last room in which each member ends by its `latest_end`.
    /// With `keep_order` it stays between its neighbours on the machine. It adds no changeover and no violation,
    /// and says whether it moved.
    pub fn shift_right(&mut self, operation: usize, latest_end: impl Fn(usize) -> Time, keep_order: bool) -> bool {
        let (shop, old, members) = (self.shop, self.bookings.at[operation], self.members(operation));
        let (mut limit, mut last_start) = (NEVER, NEVER);
        for o in members.iter().map(|&o| o as usize) {
            limit = limit.min(latest_end(o)).min(self.end_limit(o));
            last_start = last_start.min(self.start_limit(o));
        }
        if limit <= old.span.end
            || last_start <= old.span.start
            || (self.ledger.breaches > 0 && self.is_waived(&members))
        {
            return false;
        }
        let mut demand = self.demand(&members);
        demand.stay = self.leaves(operation);
        let (_, index) = self.unbook(operation);
        let (mut gaps, mut changeover) = ((0, 0), 0);
        if let Some(machine) = shop.machines.get(old.machine as usize) {
            let line = &self.lines[old.machine as usize];
            let (before, next) = (family_before(machine, line, index), line.get(index));
            let bridges = next.is_some_and(|next| {
                room_from(machine, line, index, next.family) > next.start || machine.forbids(before, next.family)
            });
            gaps = (index, if keep_order || bridges { index } else { line.len() });
            changeover = added_changeover(machine, before, demand.family, next);
        }
        let mut fit = self.latest(&demand, (old.span.start + 1, last_start), limit, gaps, changeover);
        if let Some(found) = fit {
            self.book(&members, &demand.work, found.span, found.index);
            if self.outlook.lots && !members.iter().all(|&o| self.feeds_in_time(o as usize)) {
                self.unbook(operation);
                fit = None;
            }
        }
        if fit.is_none() {
            self.book(&members, &demand.work, old.span, index);
        }
        if self.outlook.coupled {
            for o in members.iter().map(|&o| o as usize) {
                self.block(o);
                shop.network().before(o).iter().for_each(|edge| _ = self.block(edge.other as usize));
            }
        }
        fit.is_some()
    }

    /// How late an operation may end for those that wait for it, its deadlines and what it makes. With transfer
    /// lots it is an estimate.
    fn end_limit(&self, operation: usize) -> Time {
        let (shop, own, extras) = (self.shop, &self.bookings.at[operation], self.shop.extras(operation));
        if extras.fixed.is_some() || shop.operations[operation].pin.is_some() {
            return own.span.end;
        }
        let mut limit = extras.deadline.min(shop.job(operation).deadline);
        for (edge, next) in order::booked(&self.bookings, shop.network().after(operation))
            .filter(|entry| entry.0.relation != Relation::Tie)
        {
            let mut slack = next.span.start - order::ready_by(shop, edge, own, next.machine);
            if extras.lots > 1 && edge.relation == Relation::Step {
                let work = self.bookings.work(shop, &self.members(edge.other as usize));
                slack = slack.min(
                    next.span.end
                        - order::least_end(shop, &self.bookings, edge.other as usize, next.choice as usize, &work),
                );
            }
            limit = limit.min(own.span.end + slack);
        }
        let spared = |&(m, amount): &(u32, i64)| self.stock[m as usize].spares_until(own.span.end, amount);
        extras.makes.iter().map(spared).fold(limit, Time::min)
    }

    /// How late an operation may start for the steps before it.
    fn start_limit(&self, operation: usize) -> Time {
        if !self.outlook.coupled {
            return NEVER;
        }
        let steps =
            order::steps(&self.bookings, self.shop.network().before(operation)).map(|entry| entry.0.other as usize);
        let blocking = steps.filter(|&before| self.shop.extras(before).blocking).map(|before| self.may_stay(before));
        blocking.fold(order::latest_start(self.shop, &self.bookings, operation), Time::min)
    }

    /// Whether the steps that follow an operation get its first and last lots in time.
    fn feeds_in_time(&self, operation: usize) -> bool {
        let (shop, bookings) = (self.shop, &self.bookings);
        shop.extras(operation).lots == 1
            || order::steps(bookings, shop.network().after(operation)).all(|(edge, next)| {
                let work = bookings.work(shop, &self.members(edge.other as usize));
                next.span.start >= order::ready_by(shop, edge, &bookings.at[operation], next.machine)
                    && next.span.end
                        >= order::least_end(shop, bookings, edge.other as usize, next.choice as usize, &work)
            })
    }

    /// Whether any of these operations goes without a resource that is too small for it.
    fn is_waived(&self, members: &[u32]) -> bool {
        members.iter().map(|&o| o as usize).any(|o| {
            let (span, needs) = (self.bookings.at[o].span, self.shop.extras(o).needs.iter());
            needs.zip(self.bookings.resources_of(self.shop, o)).any(|(need, &r)| {
                crate::rules::capacity::exceeds(
                    &self.shop.plant.resources[r as usize],
                    span.start,
                    span.held_until(need),
                    need.amount,
                )
            })
        })
    }
}
