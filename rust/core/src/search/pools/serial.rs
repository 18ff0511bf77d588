//! Serial scheduling: the tasks of a list each take the first room that the pools have left.

use super::project::{Amounts, Project};
use crate::shop::{NEVER, Time};

/// What is left of the pools from one time until the next event's.
#[derive(Clone, Copy, Debug)]
struct Event<const W: usize> {
    time: Time,
    next: u32,
    left: Amounts<W>,
}

/// The last schedule that was built.
#[derive(Debug)]
pub struct Serial<'a, const W: usize> {
    project: &'a Project<W>,
    /// A linked list from event 0, at time 0, to event 1, which never comes.
    events: Vec<Event<W>>,
    /// The events at which each task starts and ends.
    spans: Vec<[u32; 2]>,
    counts: Vec<[u32; 2]>,
}

impl<'a, const W: usize> Serial<'a, W> {
    pub fn new(project: &'a Project<W>) -> Self {
        Self { project, events: Vec::new(), spans: vec![[0; 2]; project.times.len()], counts: Vec::new() }
    }

    pub fn start(&self, task: usize) -> Time {
        self.events[self.spans[task][0] as usize].time
    }

    /// Builds a list in one direction of time, and returns the makespan unless that is above `limit`.
    pub fn build(&mut self, list: &[u32], side: usize, limit: Time) -> Option<Time> {
        let (project, mut makespan) = (self.project, 0);
        self.events.clear();
        self.events.extend([0, NEVER].map(|time| Event { time, next: 1, left: project.capacity }));
        for t in list.iter().map(|&t| t as usize) {
            let (task, time, demand) = (&project.sides[side][t], project.times[t], &project.demands[t]);
            let (mut ready, mut first) = (0, 0);
            for &(other, lag) in &task.before {
                let end = self.spans[other as usize][1];
                let time = self.events[end as usize].time + lag;
                (ready, first) = std::hint::select_unpredictable(time > ready, (time, end), (ready, first));
            }
            ready = ready.max(task.release);
            if self.events[first as usize].time < ready {
                first = self.hold(first, ready, &[0; W]);
            }
            let (mut at, mut end) = (first, ready + time);
            let mut event = &self.events[at as usize];
            while event.time < end {
                let mut short = 0;
                for (w, &demand) in demand.iter().enumerate() {
                    short |= !event.left[w].wrapping_sub(demand) & project.guards[w];
                }
                at = event.next;
                event = &self.events[at as usize];
                (first, end) = std::hint::select_unpredictable(short != 0, (at, event.time + time), (first, end));
            }
            makespan = makespan.max(end + task.tail);
            if makespan > limit {
                return None;
            }
            self.spans[t] = [first, if time > 0 { self.hold(first, end, demand) } else { first }];
        }
        Some(makespan)
    }

    /// Takes amounts from an event on until a later time, and returns the event at that time.
    #[inline]
    fn hold(&mut self, mut at: u32, end: Time, demand: &Amounts<W>) -> u32 {
        loop {
            let event = &mut self.events[at as usize];
            let (next, left) = (event.next, event.left);
            for (left, demand) in event.left.iter_mut().zip(demand) {
                *left -= demand;
            }
            let (time, new) = (self.events[next as usize].time, self.events.len() as u32);
            if time == end {
                return next;
            }
            if time > end {
                self.events[at as usize].next = new;
                self.events.push(Event { time: end, next, left });
                return new;
            }
            at = next;
        }
    }

    /// Writes the lists of the schedule that `list` has just built: by start for its own direction, and by end, the
    /// last first, for the other. Neither builds a longer schedule.
    pub fn lists(&mut self, list: &[u32], side: usize, lists: &mut [Vec<u32>; 2]) {
        self.counts.clear();
        self.counts.resize(self.events.len(), [0; 2]);
        for &[start, end] in &self.spans {
            self.counts[start as usize][0] += 1;
            self.counts[end as usize][1] += 1;
        }
        let (mut at, mut sums) = (0, [0; 2]);
        while at != 1 {
            let counts = std::mem::replace(&mut self.counts[at], sums);
            (at, sums) = (self.events[at].next as usize, [sums[0] + counts[0], sums[1] + counts[1]]);
        }
        lists.iter_mut().for_each(|own| own.resize(list.len(), 0));
        for &t in list {
            let [start, end] = self.spans[t as usize].map(|event| event as usize);
            lists[side][self.counts[start][0] as usize] = t;
            lists[1 - side][list.len() - 1 - self.counts[end][1] as usize] = t;
            self.counts[start][0] += 1;
            self.counts[end][1] += 1;
        }
    }
}
