//! Finding room for work: a gap on its machine in which its resources are free too.

use smallvec::SmallVec;

use super::builder::{Builder, added_changeover, family_before, room_from, room_until};
use super::tuning;
use crate::rules::work::{Span, Work};
use crate::shop::{NEVER, Need, Time};

/// What work takes of one resource.
#[derive(Clone, Copy, Debug)]
struct Hold {
    resource: u32,
    /// From its start to its end.
    whole: i64,
    /// Beyond that, during its setup.
    setup: i64,
    /// The least amount of any one need in it.
    least: i64,
}

/// What an operation or a batch asks of the plant.
#[derive(Clone, Debug)]
pub(super) struct Demand<'a> {
    pub machine: u32,
    pub family: u32,
    pub work: Work<'a>,
    holds: SmallVec<[Hold; 4]>,
    /// It must be able to keep its machine until then.
    pub stay: Time,
}

/// Room for a demand.
#[derive(Clone, Copy, Debug)]
pub(super) struct Fit {
    pub span: Span,
    /// Its place in the machine's line.
    pub index: usize,
}

/// How far a search for room goes.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Reach {
    /// Only the end of the machine's line will do.
    pub append: bool,
    /// After some gaps, it leaps to where work was booked last. That keeps a large shop's building linear.
    pub hasty: bool,
    pub waive: Waive,
}

/// Which needs go without a resource that is too small for good.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) enum Waive {
    #[default]
    None,
    /// Those that exceed it each by itself, which is a violation.
    Single,
    /// Also those that exceed it together. No schedule may do that, so the audit will refuse it.
    All,
}

impl<'a> Demand<'a> {
    #[inline]
    pub fn new(machine: u32, family: u32, work: Work<'a>) -> Self {
        Self { machine, family, work, holds: SmallVec::new(), stay: 0 }
    }

    /// Adds the amount of a need. Its calendar is `Work`'s concern.
    #[inline]
    pub fn hold(&mut self, need: &Need, resource: u32) {
        let (whole, setup) = if need.setup_only { (0, need.amount) } else { (need.amount, 0) };
        match self.holds.iter_mut().find(|hold| hold.resource == resource) {
            Some(hold) => {
                (hold.whole, hold.setup, hold.least) =
                    (hold.whole + whole, hold.setup + setup, hold.least.min(need.amount))
            }
            None => self.holds.push(Hold { resource, whole, setup, least: need.amount }),
        }
    }

    #[inline]
    pub fn resources(&self) -> impl Iterator<Item = u32> {
        self.holds.iter().map(|hold| hold.resource)
    }
}

impl<'a> Builder<'a> {
    /// The demand of operations, booked or not, whose choices and resources are noted.
    pub(super) fn demand(&self, members: &[u32]) -> Demand<'a> {
        let (shop, first) = (self.shop, members[0] as usize);
        let choice = shop.operations[first].choices[self.bookings.at[first].choice as usize];
        let mut demand = Demand::new(choice.machine, choice.family, self.bookings.work(shop, members));
        for o in members.iter().map(|&o| o as usize) {
            shop.extras(o)
                .needs
                .iter()
                .zip(self.bookings.resources_of(shop, o))
                .for_each(|(need, &r)| demand.hold(need, r));
        }
        demand
    }

    /// The first room that starts at `ready` or later, unless it ends after `limit`.
    #[inline]
    pub(super) fn earliest(&self, demand: &Demand, mut ready: Time, limit: Time, reach: Reach) -> Option<Fit> {
        let (machine, work) = (self.shop.machines.get(demand.machine as usize), &demand.work);
        let line = self.lines.get(demand.machine as usize).map_or(&[][..], |line| line);
        let gap_at = |t: Time| {
            if line.last().is_none_or(|last| last.left <= t) {
                line.len()
            } else {
                line.partition_point(|slot| slot.left <= t)
            }
        };
        let (mut index, mut steps) = (if reach.append { line.len() } else { gap_at(ready) }, 0);
        loop {
            steps += 1;
            if reach.hasty && steps == tuning::PATIENCE {
                let resources = demand.resources().map(|r| r as usize + self.lines.len());
                let owners = resources.chain(machine.map(|_| demand.machine as usize));
                ready = owners.map(|owner| self.recent[owner][0].min(self.recent[owner][1])).fold(ready, Time::max);
                index = index.max(gap_at(ready));
            }
            let span = match (machine, line.get(index)) {
                (None, _) => work.earliest(ready),
                (Some(machine), None) => work.earliest(ready.max(room_from(machine, line, index, demand.family))),
                (Some(machine), Some(next)) => {
                    let from = line[..index].last().map_or(ready, |before| ready.max(before.left));
                    let span = (from + work.setup + work.time <= next.start)
                        .then(|| work.earliest(ready.max(room_from(machine, line, index, demand.family))))
                        .filter(|span| span.end.max(demand.stay) <= room_until(machine, demand.family, Some(next)))
                        .filter(|_| self.allows(demand, index));
                    match span {
                        Some(span) => span,
                        None if from > limit => return None,
                        None => {
                            index += 1;
                            continue;
                        }
                    }
                }
            };
            if span.end > limit {
                return None;
            }
            match self.crowded::<false>(demand, span, reach.waive) {
                None => return Some(Fit { span, index }),
                Some((_, NEVER, _)) => return None,
                Some((_, until, _)) => ready = until,
            }
            index += line[index..].iter().take_while(|slot| slot.left <= ready).count();
        }
    }

    /// The last room within these starts that ends by `limit`, in one of the `gaps` of the machine's line, and adds
    /// at most so much changeover.
    pub(super) fn latest(
        &self,
        demand: &Demand,
        starts: (Time, Time),
        mut limit: Time,
        gaps: (usize, usize),
        changeover: Time,
    ) -> Option<Fit> {
        let ((ready, mut last_start), work) = (starts, &demand.work);
        let machine = self.shop.machines.get(demand.machine as usize);
        let line = self.lines.get(demand.machine as usize).map_or(&[][..], |line| line);
        let mut index = line.partition_point(|slot| slot.start < limit).clamp(gaps.0, gaps.1);
        loop {
            let until = machine.map_or(NEVER, |machine| room_until(machine, demand.family, line.get(index)));
            let mut span = work.latest(limit.min(until));
            if span.start > last_start {
                span = work.earliest(work.setting.retreat(last_start + 1, 1));
                if span.start > last_start {
                    (limit, last_start) = (span.end - 1, last_start);
                    continue;
                }
            }
            if span.start < ready {
                return None;
            }
            let fits = machine.is_none_or(|machine| {
                span.start >= room_from(machine, line, index, demand.family)
                    && demand.stay <= until
                    && self.allows(demand, index)
                    && added_changeover(machine, family_before(machine, line, index), demand.family, line.get(index))
                        <= changeover
            });
            if !fits {
                index = index.checked_sub(1).filter(|&index| index >= gaps.0)?;
                continue;
            }
            match self.crowded::<true>(demand, span, Waive::None) {
                None => return Some(Fit { span, index }),
                Some((begin, ..)) if begin <= ready => return None,
                Some((begin, _, true)) => last_start = work.setting.retreat(begin, work.setup).min(span.start - 1),
                Some((begin, _, false)) => limit = begin,
            }
        }
    }

    /// Whether work in the gap before `index` makes no forbidden succession.
    #[inline]
    pub(super) fn allows(&self, demand: &Demand, index: usize) -> bool {
        self.shop.machines.get(demand.machine as usize).filter(|machine| !machine.forbidden.is_empty()).is_none_or(
            |machine| {
                let line = &self.lines[demand.machine as usize];
                !machine.forbids(family_before(machine, line, index), demand.family)
                    && line.get(index).is_none_or(|next| !machine.forbids(demand.family, next.family))
            },
        )
    }

    /// A stretch in which one of a demand's resources lacks room, and whether that is only for its setup.
    #[inline]
    pub(super) fn crowded<const FIRST: bool>(
        &self,
        demand: &Demand,
        span: Span,
        waive: Waive,
    ) -> Option<(Time, Time, bool)> {
        demand.holds.iter().find_map(|hold| {
            let (resource, held) =
                (&self.shop.plant.resources[hold.resource as usize], &self.held[hold.resource as usize]);
            let lacks = |own: i64, until: Time, amount: i64| {
                let stretch = if own > 0 { held.crowded::<FIRST>(resource, span.start, until, amount) } else { None };
                let waived = || {
                    waive == Waive::All
                        || (waive == Waive::Single && resource.limits.last().is_some_and(|last| last.1 < hold.least))
                };
                stretch.filter(|stretch| stretch.1 != NEVER || !waived())
            };
            (lacks(hold.whole, span.end, hold.whole).map(|(from, to)| (from, to, false)))
                .or_else(|| lacks(hold.setup, span.set_up, hold.whole + hold.setup).map(|(from, to)| (from, to, true)))
        })
    }
}
