//! The time in which a machine and several resources all work.

use smallvec::SmallVec;

use crate::calendar::Calendar;
use crate::shop::Joints;
use crate::time::{NEVER, Time};

/// Calendars that must all be open. With none, it is the clock.
#[derive(Clone, Debug, Default)]
pub struct Hours<'a>(SmallVec<[&'a Calendar; 3]>);

impl<'a> Hours<'a> {
    /// Narrows the hours to those in which `calendar` works too.
    #[inline]
    pub fn add(&mut self, calendar: &'a Calendar) {
        if !calendar.is_empty() && !self.0.iter().any(|other| other.is_like(calendar)) {
            self.0.push(calendar);
        }
    }

    /// Likewise, but with one calendar for the two if `joints` has it, which is several times as quick to ask.
    #[inline]
    pub fn join(&mut self, calendar: &'a Calendar, joints: &'a Joints) {
        let joint = match self.0[..] {
            [only] if !calendar.is_empty() && !only.is_like(calendar) => joints.of(only, calendar),
            _ => None,
        };
        match joint {
            Some(joint) => self.0[0] = joint,
            None => self.add(calendar),
        }
    }

    /// Whether there is no break at all.
    #[inline]
    pub fn is_clock(&self) -> bool {
        self.0.is_empty()
    }

    /// The first working instant from `t` on, and when the break after it begins.
    #[inline]
    pub fn stretch_from(&self, mut t: Time) -> (Time, Time) {
        if let [only] = self.0[..] {
            return only.stretch_from(t);
        }
        loop {
            let (mut until, mut agreed) = (NEVER, true);
            for (index, calendar) in self.0.iter().enumerate() {
                let stretch = calendar.stretch_from(t);
                agreed &= index == 0 || stretch.0 == t;
                (t, until) = (stretch.0, until.min(stretch.1));
            }
            if agreed {
                return (t, until);
            }
        }
    }

    /// The last unbroken working period that ends by `t`, cut off there.
    #[inline]
    pub fn stretch_until(&self, mut t: Time) -> (Time, Time) {
        loop {
            let (mut from, mut agreed) = (-NEVER, true);
            for (index, calendar) in self.0.iter().enumerate() {
                let stretch = calendar.stretch_until(t);
                agreed &= index == 0 || stretch.1 == t;
                (from, t) = (from.max(stretch.0), stretch.1);
            }
            if agreed {
                return (from, t);
            }
        }
    }

    /// The first clock time by which `work` has been done since `t`.
    #[inline]
    pub fn advance(&self, mut t: Time, mut work: Time) -> Time {
        match self.0[..] {
            [] => return t + work,
            [only] => return only.advance(t, work),
            _ => {}
        }
        while work > 0 {
            let (from, until) = self.stretch_from(t);
            t = until.min(from + work);
            work -= t - from;
        }
        t
    }

    /// The last clock time that leaves room for `work` before `t`.
    #[inline]
    pub fn retreat(&self, mut t: Time, mut work: Time) -> Time {
        match self.0[..] {
            [] => return t - work,
            [only] => return only.retreat(t, work),
            _ => {}
        }
        while work > 0 {
            let (from, until) = self.stretch_until(t);
            t = from.max(until - work);
            work -= until - t;
        }
        t
    }
}
