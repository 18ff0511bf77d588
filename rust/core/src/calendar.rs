//! When a machine works, and where a piece of work falls between its breaks.
//!
//! Most answers convert clock time to *working time* (clock time less the breaks before it), add or
//! subtract there, and convert back. Work starts only at an instant at which the machine works.

use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};

use crate::time::{NEVER, Time};

/// A sorted list that counts its entries up to a value: a table of equal buckets narrows the range,
/// and a binary search ends it.
#[derive(Clone, Debug)]
struct Counter {
    values: Vec<Time>,
    buckets: Vec<u32>,
    first: Time,
    /// A bucket is 2^shift wide. Close entries get a bucket for each tick, which needs no search.
    shift: u32,
}

impl Counter {
    fn new(values: Vec<Time>) -> Self {
        let (Some(&first), Some(&last)) = (values.first(), values.last()) else {
            return Self { values, buckets: vec![0], first: 0, shift: 0 };
        };
        let spacing = (last - first) as u64 / values.len() as u64;
        let shift = if spacing <= 32 && values.len() <= 1024 { 0 } else { (spacing / 4).max(2).ilog2() };
        let buckets = (0..((last - first) >> shift) + 2)
            .map(|b| values.partition_point(|&v| v < first + (b << shift)) as u32)
            .collect();
        Self { values, buckets, first, shift }
    }

    /// How many entries are at most `x`.
    #[inline(always)]
    fn up_to(&self, x: Time) -> usize {
        if self.shift == 0 {
            return self.buckets[((x - self.first + 1).max(0) as usize).min(self.buckets.len() - 1)] as usize;
        }
        let bucket = (((x - self.first).max(0) >> self.shift) as usize).min(self.buckets.len() - 2);
        let (low, high) = (self.buckets[bucket] as usize, self.buckets[bucket + 1] as usize);
        if high - low <= 1 {
            low + usize::from(self.values[low] <= x)
        } else {
            low + self.values[low..high].partition_point(|&v| v <= x)
        }
    }
}

/// The breaks of one machine or resource. Every query takes logarithmic time at worst.
#[derive(Clone, Debug)]
pub struct Calendar {
    /// The clock time at which each break begins. Stretch `i` is the working period before break `i`.
    begins: Counter,
    /// The working time at which each break begins.
    worked: Counter,
    /// The clock time at which each stretch begins.
    resumes: Vec<Time>,
    /// The total length of the breaks before each stretch.
    lost: Vec<Time>,
    /// A tree of maxima over the lengths of the stretches, with the leaves in its second half.
    longest: Vec<Time>,
    /// If `begins` has a bucket for each tick: for each, the total length of the breaks that have begun,
    /// and when the last of them ends. This and the next spare the simulator a chain of lookups.
    by_clock: Vec<[i32; 2]>,
    /// Likewise for each bucket of `worked`, the total length of those breaks.
    by_work: Vec<i32>,
    /// A hash of the breaks.
    fingerprint: u64,
}

impl Default for Calendar {
    fn default() -> Self {
        Self::new(Vec::new())
    }
}

impl Calendar {
    /// A calendar with these half-open breaks, which may overlap and come in any order.
    pub fn new(mut breaks: Vec<(Time, Time)>) -> Self {
        breaks.retain(|(from, to)| from < to);
        breaks.sort_unstable();
        breaks.dedup_by(|next, kept| {
            let touches = next.0 <= kept.1;
            if touches {
                kept.1 = kept.1.max(next.1);
            }
            touches
        });
        let (mut resumes, mut lost, mut worked) = (vec![Time::MIN / 2], vec![0], Vec::new());
        let leaves = (breaks.len() + 1).next_power_of_two();
        let mut longest = vec![Time::MAX; 2 * leaves];
        for (i, &(from, to)) in breaks.iter().enumerate() {
            longest[leaves + i] = from - resumes[i];
            worked.push(from - lost[i]);
            lost.push(lost[i] + to - from);
            resumes.push(to);
        }
        for node in (1..leaves).rev() {
            longest[node] = longest[2 * node].max(longest[2 * node + 1]);
        }
        let begins = Counter::new(breaks.iter().map(|b| b.0).collect());
        let worked = Counter::new(worked);
        let small = breaks.iter().all(|b| b.0.abs().max(b.1.abs()) < 1 << 30) && begins.shift + worked.shift == 0;
        let resume = |stretch: usize| resumes[stretch].max(i32::MIN.into()) as i32;
        let by_clock = begins.buckets.iter().filter(|_| small).map(|&s| [lost[s as usize] as i32, resume(s as usize)]);
        let by_work = worked.buckets.iter().filter(|_| small).map(|&s| lost[s as usize] as i32).collect();
        let fingerprint = BuildHasherDefault::<DefaultHasher>::new().hash_one(&breaks);
        Self { fingerprint, by_clock: by_clock.collect(), by_work, begins, worked, resumes, lost, longest }
    }

    /// Whether the machine always works.
    #[inline]
    pub fn is_empty(&self) -> bool {
        self.begins.values.is_empty()
    }

    /// A hash of its breaks.
    #[inline]
    pub fn fingerprint(&self) -> u64 {
        self.fingerprint
    }

    /// Whether another calendar has the same breaks, judged by a hash of 64 bits.
    #[inline]
    pub fn is_like(&self, other: &Self) -> bool {
        self.fingerprint == other.fingerprint
    }

    /// The merged breaks, in order.
    pub fn breaks(&self) -> impl Iterator<Item = (Time, Time)> + '_ {
        self.begins.values.iter().copied().zip(self.resumes[1..].iter().copied())
    }

    /// The first working instant from `t` on, and when the break after it begins ([`NEVER`] if none does).
    #[inline]
    pub fn stretch_from(&self, t: Time) -> (Time, Time) {
        let stretch = self.begins.up_to(t);
        (t.max(self.resumes[stretch]), self.begins.values.get(stretch).copied().unwrap_or(NEVER))
    }

    /// The last unbroken working period that ends by `t`, cut off there.
    #[inline]
    pub fn stretch_until(&self, t: Time) -> (Time, Time) {
        let stretch = self.begins.up_to(t - 1);
        if t > self.resumes[stretch] {
            (self.resumes[stretch], t)
        } else {
            (self.resumes[stretch - 1], self.begins.values[stretch - 1])
        }
    }

    /// The working time at clock time `t`.
    #[inline]
    pub fn working_time(&self, t: Time) -> Time {
        let stretch = self.begins.up_to(t);
        t.max(self.resumes[stretch]) - self.lost[stretch]
    }

    /// The last clock time at which the working time is `work`; the machine works then.
    #[inline]
    fn leaving(&self, work: Time) -> Time {
        work + self.lost[self.worked.up_to(work)]
    }

    /// The first clock time at which the working time is `work`.
    #[inline(always)]
    fn reaching(&self, work: Time) -> Time {
        work + self.lost[self.worked.up_to(work - 1)]
    }

    /// The first clock time by which `work` has been done since `t`.
    #[inline]
    pub fn advance(&self, t: Time, work: Time) -> Time {
        if work == 0 { t } else { self.reaching(self.working_time(t) + work) }
    }

    /// The last clock time that leaves room for `work` before `t`.
    #[inline]
    pub fn retreat(&self, t: Time, work: Time) -> Time {
        if work == 0 { t } else { self.leaving(self.working_time(t) - work) }
    }

    /// The earliest start and end of `work` that is ready at `ready`.
    #[inline(always)]
    pub fn earliest(&self, ready: Time, work: Time, pausable: bool) -> (Time, Time) {
        if pausable && !self.by_clock.is_empty() && !self.by_work.is_empty() && ready > i32::MIN.into() {
            let bucket = |tick: Time, length: usize| (tick.max(0) as usize).min(length - 1);
            let [lost, resume] = self.by_clock[bucket(ready - self.begins.first + 1, self.by_clock.len())];
            let start = ready.max(resume.into());
            let done = start - Time::from(lost) + work;
            let lost = self.by_work[bucket(done - self.worked.first, self.by_work.len())];
            return (start, start.max(done + Time::from(lost)));
        }
        let stretch = self.begins.up_to(ready);
        let start = ready.max(self.resumes[stretch]);
        if pausable {
            (start, self.reaching(start - self.lost[stretch] + work).max(start))
        } else if self.begins.values.get(stretch).is_none_or(|&stop| start + work <= stop) {
            (start, start + work)
        } else {
            let start = self.resumes[self.long_stretch::<true>(stretch, work)];
            (start, start + work)
        }
    }

    /// The latest start and end of `work` that must end by `limit`.
    #[inline]
    pub fn latest(&self, limit: Time, work: Time, pausable: bool) -> (Time, Time) {
        let mut stretch = self.begins.up_to(limit);
        if limit - work >= self.resumes[stretch] {
            return (limit - work, limit);
        }
        if work == 0 {
            let start = self.begins.values[stretch - 1] - 1;
            return (start, start);
        }
        if pausable {
            let done = limit.max(self.resumes[stretch]) - self.lost[stretch];
            return (self.leaving(done - work), self.reaching(done));
        }
        stretch = self.long_stretch::<false>(stretch, work);
        let end = self.begins.values[stretch];
        (end - work, end)
    }

    /// The earliest start and end of `work` that must not end before `aim`.
    #[inline]
    pub fn ending_from(&self, aim: Time, work: Time, pausable: bool) -> (Time, Time) {
        if pausable && work > 0 {
            let done = self.working_time(aim - 1) + 1;
            (self.leaving(done - work), self.reaching(done))
        } else {
            self.earliest(aim - work, work, false)
        }
    }

    /// The nearest stretch after (or before) `stretch` that holds `work`. The outer two are endless.
    fn long_stretch<const AFTER: bool>(&self, stretch: usize, work: Time) -> usize {
        let leaves = self.longest.len() / 2;
        let mut node = leaves + stretch;
        while (node & 1 == 1) == AFTER || self.longest[node ^ 1] < work {
            node /= 2;
        }
        node ^= 1;
        while node < leaves {
            let near = 2 * node + usize::from(!AFTER);
            node = if self.longest[near] >= work { near } else { near ^ 1 };
        }
        node - leaves
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn counting_equals_a_scan_at_any_spacing() {
        let mut rng = fastrand::Rng::with_seed(1);
        for span in [1, 10, 1000, 100_000] {
            let mut values: Vec<_> = (0..20).map(|_| rng.i64(-span..span) / rng.i64(1..9)).collect();
            values.sort_unstable();
            let counter = Counter::new(values.clone());
            for x in values.iter().flat_map(|&v| [v - 1, v, v + 1, 3 * v]) {
                assert_eq!(counter.up_to(x), values.iter().filter(|&&v| v <= x).count());
            }
        }
    }

    #[test]
    fn every_query_equals_a_walk_tick_by_tick() {
        let mut rng = fastrand::Rng::with_seed(1);
        for round in 0..300 {
            let mut breaks: Vec<_> = (0..rng.usize(0..9))
                .map(|_| rng.i64(-5..50))
                .collect::<Vec<_>>()
                .into_iter()
                .map(|a| (a, a + rng.i64(0..6)))
                .collect();
            breaks.extend((round % 2 == 1).then_some((9000, 9001))); // too far for a table by tick
            let calendar = Calendar::new(breaks.clone());
            let works = |t: Time| !breaks.iter().any(|&(a, b)| a <= t && t < b);
            for (work, pausable) in [(0, true), (0, false), (1, true), (4, true), (4, false), (9, false)] {
                let runs: Vec<_> = (-40..90)
                    .filter(|&start| works(start))
                    .map(|start| match work {
                        0 => (start, start),
                        _ => (start, (start..).filter(|&t| works(t)).nth(work as usize - 1).unwrap() + 1),
                    })
                    .filter(|&(start, end)| pausable || end - start == work)
                    .collect();
                for t in -8..60 {
                    assert_eq!(Some(&calendar.earliest(t, work, pausable)), runs.iter().find(|r| r.0 >= t));
                    assert_eq!(Some(&calendar.latest(t, work, pausable)), runs.iter().rfind(|r| r.1 <= t));
                    assert_eq!(Some(&calendar.ending_from(t, work, pausable)), runs.iter().find(|r| r.1 >= t));
                    let room = |from: Time, to: Time| (from..to).filter(|&t| works(t)).count() as Time >= work;
                    assert_eq!(Some(calendar.advance(t, work)), (t..).find(|&to| room(t, to)));
                    assert_eq!(Some(calendar.retreat(t, work)), (-40..=t).rfind(|&from| room(from, t)));
                }
            }
        }
    }
}
