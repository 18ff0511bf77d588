//! What is held of a resource over time, and what is in stock.

use crate::shop::{Material, Resource};
use crate::time::{NEVER, Time};

/// An amount that changes in steps: each entry holds from its time on, the first from `-NEVER`.
#[derive(Debug)]
pub struct Profile(Vec<(Time, i64)>);

impl Clone for Profile {
    fn clone(&self) -> Self {
        Self(self.0.clone())
    }

    fn clone_from(&mut self, source: &Self) {
        self.0.clone_from(&source.0);
    }
}

impl Default for Profile {
    fn default() -> Self {
        Self(vec![(-NEVER, 0)])
    }
}

/// The step that holds at `t`. Most questions are about the last few.
#[inline]
fn step_at(steps: &[(Time, i64)], t: Time) -> usize {
    let near = steps.len().saturating_sub(12);
    match steps[near..].iter().rposition(|step| step.0 <= t) {
        Some(index) => near + index,
        None => steps[..near].partition_point(|step| step.0 <= t).saturating_sub(1),
    }
}

#[inline]
fn end_of(steps: &[(Time, i64)], index: usize) -> Time {
    steps.get(index + 1).map_or(NEVER, |next| next.0)
}

impl Profile {
    /// The sum of changes, each of which lasts from its time on.
    pub fn of_changes(first: i64, mut changes: Vec<(Time, i64)>) -> Self {
        changes.sort_unstable();
        let mut steps = vec![(-NEVER, first)];
        for at_once in changes.chunk_by(|a, b| a.0 == b.0) {
            steps.push((at_once[0].0, steps[steps.len() - 1].1 + at_once.iter().map(|change| change.1).sum::<i64>()));
        }
        Self(steps)
    }

    /// The stock of a material that no operation touches.
    pub fn of_stock(material: &Material) -> Self {
        Self::of_changes(material.stock, material.deliveries.clone())
    }

    /// The amount at `t`.
    #[inline]
    pub fn at(&self, t: Time) -> i64 {
        self.0[step_at(&self.0, t)].1
    }

    /// Adds an amount, which may be negative, over a half-open interval; `to` may be [`NEVER`].
    #[inline]
    pub fn add(&mut self, from: Time, to: Time, amount: i64) {
        if from >= to {
            return;
        }
        let steps = &mut self.0;
        let mut first = step_at(steps, from);
        if steps[first].0 < from {
            steps.insert(first + 1, (from, steps[first].1));
            first += 1;
        }
        let mut next = first;
        while steps.get(next).is_some_and(|step| step.0 < to) {
            steps[next].1 += amount;
            next += 1;
        }
        if end_of(steps, next - 1) > to {
            steps.insert(next, (to, steps[next - 1].1 - amount));
        } else if steps.get(next).is_some_and(|step| step.1 == steps[next - 1].1) {
            steps.remove(next);
        }
        if first > 0 && steps[first].1 == steps[first - 1].1 {
            steps.remove(first);
        }
    }

    /// With this held of a resource: a stretch that meets a half-open interval and has no room for `amount` more.
    /// It is the last such stretch, or with `FIRST` the first.
    #[inline]
    pub fn crowded<const FIRST: bool>(
        &self,
        resource: &Resource,
        from: Time,
        to: Time,
        amount: i64,
    ) -> Option<(Time, Time)> {
        if from >= to {
            return None;
        }
        let (held, limits) = (&self.0[..], &resource.limits[..]);
        let at = if FIRST { from } else { to - 1 };
        let (mut h, mut l) = (step_at(held, at), step_at(limits, at));
        loop {
            let (begin, end) = (held[h].0.max(limits[l].0), || end_of(held, h).min(end_of(limits, l)));
            if held[h].1 + amount > limits[l].1 {
                return Some((begin, end()));
            }
            if FIRST {
                let end = end();
                if end >= to {
                    return None;
                }
                (h, l) = (h + usize::from(end_of(held, h) == end), l + usize::from(end_of(limits, l) == end));
            } else if begin <= from {
                return None;
            } else {
                (h, l) = (h - usize::from(held[h].0 == begin), l - usize::from(limits[l].0 == begin));
            }
        }
    }

    /// With this in stock: the first time from which `amount` can be spared for good; [`NEVER`] if there is none.
    #[inline]
    pub fn spares_from(&self, amount: i64) -> Time {
        self.0.iter().rposition(|step| step.1 < amount).map_or(-NEVER, |index| end_of(&self.0, index))
    }

    /// With this in stock: the first time from `t` on at which there is less than `amount`.
    pub fn spares_until(&self, t: Time, amount: i64) -> Time {
        self.0[step_at(&self.0, t)..].iter().find(|step| step.1 < amount).map_or(NEVER, |step| step.0.max(t))
    }
}

/// Whether `amount` alone is above a resource's capacity somewhere in a half-open interval. Work for which that
/// is so holds none of the resource, and is a violation.
pub fn exceeds(resource: &Resource, from: Time, to: Time, amount: i64) -> bool {
    let from_then = &resource.limits[step_at(&resource.limits, from)..];
    from < to && from_then.iter().take_while(|step| step.0 < to).any(|step| step.1 < amount)
}
