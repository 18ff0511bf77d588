//! The calendars that two others have in common, made when they are first asked for.

use std::sync::OnceLock;
use std::sync::atomic::{AtomicUsize, Ordering};

use crate::calendar::Calendar;

const SLOTS: usize = 512;
const PROBES: usize = 4;

/// The breaks in all the calendars that are kept, which is some 50 MB.
const MOST_BREAKS: usize = 500_000;

/// A cache that threads share. A plant has few distinct calendars, so it nearly always has the answer.
#[derive(Debug, Default)]
pub struct Joints {
    slots: OnceLock<Vec<OnceLock<Joint>>>,
    breaks: AtomicUsize,
}

type Joint = ([u64; 2], Option<Box<Calendar>>);

impl Clone for Joints {
    fn clone(&self) -> Self {
        Self::default()
    }
}

impl Joints {
    /// The calendar with the breaks of both, unless there is no room to keep it.
    #[inline]
    pub fn of(&self, one: &Calendar, other: &Calendar) -> Option<&Calendar> {
        let key = [one.fingerprint().min(other.fingerprint()), one.fingerprint().max(other.fingerprint())];
        let slots = self.slots.get_or_init(|| (0..SLOTS).map(|_| OnceLock::new()).collect());
        let first = (key[0] ^ key[1]) as usize % SLOTS;
        let mut probed =
            (first..first + PROBES).map(|slot| slots[slot % SLOTS].get_or_init(|| (key, self.join(one, other))));
        probed.find(|joint| joint.0 == key)?.1.as_deref()
    }

    #[cold]
    fn join(&self, one: &Calendar, other: &Calendar) -> Option<Box<Calendar>> {
        let breaks: Vec<_> = one.breaks().chain(other.breaks()).collect();
        (self.breaks.fetch_add(breaks.len(), Ordering::Relaxed) < MOST_BREAKS).then(|| Box::new(Calendar::new(breaks)))
    }
}
