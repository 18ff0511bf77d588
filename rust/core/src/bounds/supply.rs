//! How much work machines or resources can do by a time.

use crate::calendar::Calendar;
use crate::shop::{MAX_HORIZON, NEVER, Resource, Time};

/// Work, as time multiplied by a weight or an amount.
pub type Energy = i128;

/// From `from` on it gives `rate` for each tick of work, having given `given` before.
#[derive(Clone, Copy)]
struct Step {
    from: Time,
    rate: Energy,
    given: Energy,
}

/// Those that work at the same times count as one.
struct Member<'a> {
    calendar: &'a Calendar,
    steps: Vec<Step>,
}

impl Member<'_> {
    fn by(&self, t: Time) -> Energy {
        let Some(step) = self.steps[..self.steps.partition_point(|step| step.from < t)].last() else { return 0 };
        step.given + step.rate * Energy::from(self.calendar.working_time(t) - self.calendar.working_time(step.from))
    }
}

/// Machines or resources as one.
#[derive(Default)]
pub struct Supply<'a>(Vec<Member<'a>>);

impl<'a> Supply<'a> {
    /// Adds something that gives `rate` for each tick that it works from a time on.
    pub fn add(&mut self, calendar: &'a Calendar, from: Time, rate: Energy) {
        let alike = |m: &&mut Member| m.steps.len() == 1 && m.steps[0].from == from && m.calendar.is_like(calendar);
        match self.0.iter_mut().find(alike) {
            Some(member) => member.steps[0].rate += rate,
            None => self.0.push(Member { calendar, steps: vec![Step { from, rate, given: 0 }] }),
        }
    }

    /// Adds a resource from a time on, with what `worth` makes of each of its capacities.
    pub fn add_resource(&mut self, resource: &'a Resource, from: Time, worth: impl Fn(i64) -> i64) {
        let limits = &resource.limits[resource.limits.partition_point(|step| step.0 <= from).max(1) - 1..];
        if let [(_, only)] = *limits {
            return self.add(&resource.calendar, from, worth(only).into());
        }
        let mut member = Member { calendar: &resource.calendar, steps: Vec::new() };
        for &(time, limit) in limits {
            let step = Step { from: time.max(from), rate: worth(limit).into(), given: member.by(time) };
            member.steps.push(step);
        }
        self.0.push(member);
    }

    /// The work that it can do before `t`.
    pub fn by(&self, t: Time) -> Energy {
        self.0.iter().map(|member| member.by(t.min(4 * MAX_HORIZON))).sum()
    }

    /// The first time from `from` on by which it can have done `work`; [`NEVER`] if there is none.
    pub fn reaches(&self, work: Energy, from: Time) -> Time {
        super::first_not(from, 4 * MAX_HORIZON, |t| self.by(t) < work).unwrap_or(NEVER)
    }
}
