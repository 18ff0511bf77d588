//! The rules of a classic shop, in which a job is a chain of operations and a machine a line of them.
//!
//! This is where releases, pins, lags, assemblies, changeovers and calendars get their meaning for the
//! search. It asks when an operation may start or must end, and names none of them itself.

use crate::calendar::Calendar;
use crate::shop::{Choice, NEVER, Shop, Time};

/// The rules that code is compiled for, so that unused ones cost nothing. Each level includes those below it.
pub mod level {
    use crate::shop::Shop;

    /// Times, machines, windows, releases, deadlines and pins.
    pub const PLAIN: u8 = 0;
    /// Lags, changeovers and assemblies.
    pub const LINKS: u8 = 1;
    /// Calendars.
    pub const BREAKS: u8 = 2;

    /// The lowest level that covers a shop.
    pub fn of(shop: &Shop) -> u8 {
        let linked = shop.has_setups() || shop.has_assemblies() || shop.operations.iter().any(|o| o.lag > 0);
        if shop.has_calendars() { BREAKS } else { u8::from(linked) * LINKS }
    }
}

/// The clock time that passes between `o` and the next operation of its job.
#[inline]
pub fn handover(shop: &Shop, o: usize) -> Time {
    shop.operations[o].lag
}

/// The start that `o` is tied to, if any.
#[inline]
pub fn fixed_start(shop: &Shop, o: usize) -> Option<Time> {
    shop.operations[o].pin
}

/// The time before which `o` cannot start, whatever else happens.
#[inline]
pub fn opening(shop: &Shop, o: usize) -> Time {
    shop.jobs[shop.job_of[o] as usize].release.max(fixed_start(shop, o).unwrap_or(0))
}

/// The earliest start and end of `o`, done in this way, if it is ready at `ready`.
#[inline]
pub fn run_from(shop: &Shop, o: usize, way: Choice, ready: Time) -> (Time, Time) {
    shop.machines[way.machine as usize].calendar.earliest(ready, way.time, shop.operations[o].pausable)
}

/// The latest start and end of `o`, done in this way, if it must end by `limit`.
#[inline]
pub fn run_until(shop: &Shop, o: usize, way: Choice, limit: Time) -> (Time, Time) {
    shop.machines[way.machine as usize].calendar.latest(limit, way.time, shop.operations[o].pausable)
}

/// The end past which `o` misses its pin or its job's deadline; [`NEVER`] if there is none.
pub fn hard_end(shop: &Shop, o: usize) -> Time {
    let job = &shop.jobs[shop.job_of[o] as usize];
    let pinned = fixed_start(shop, o).map_or(NEVER, |pin| run_from(shop, o, shop.operations[o].choices[0], pin).1);
    if o == job.last() { pinned.min(job.deadline) } else { pinned }
}

/// An operation where it now stands. A missing neighbour is the extra node [`Chain::none`].
#[derive(Clone, Copy, Debug, Default)]
pub struct Node {
    pub job_before: u32,
    pub job_after: u32,
    pub before: u32,
    pub after: u32,
    pub machine: u32,
    pub family: u32,
    pub time: Time,
    /// The least start: from the release, the pin and the machine's earlier work.
    floor: Time,
    /// The clock time that passes after `job_before`.
    lag: Time,
    /// The changeover after `before`.
    pub setup: Time,
    pausable: bool,
    /// Whether it waits for other jobs.
    joins: bool,
    /// Whether other jobs wait for it.
    feeds: bool,
}

/// The operations with their neighbours, and the times that follow from those of the neighbours.
pub struct Chain<'a, const RULES: u8> {
    pub shop: &'a Shop,
    pub nodes: Vec<Node>,
}

impl<'a, const RULES: u8> Chain<'a, RULES> {
    /// The jobs' chains, with no operation on a machine yet.
    pub fn new(shop: &'a Shop) -> Self {
        let none = shop.operations.len() as u32;
        let lone = Node { job_before: none, job_after: none, before: none, after: none, ..Node::default() };
        let mut nodes = vec![lone; none as usize + 1];
        for (job, followers) in shop.jobs.iter().zip(&shop.followers) {
            for o in job.operations.clone() {
                (nodes[o].floor, nodes[o].pausable) = (opening(shop, o), shop.operations[o].pausable);
                if o > job.operations.start {
                    (nodes[o].job_before, nodes[o].lag) = (o as u32 - 1, handover(shop, o - 1));
                    nodes[o - 1].job_after = o as u32;
                }
            }
            nodes[job.operations.start].joins = !job.after.is_empty();
            nodes[job.last()].feeds = !followers.is_empty();
        }
        Self { shop, nodes }
    }

    /// Makes `second` follow `first` on its machine; either may be none. Returns the changeover that this adds.
    #[inline]
    pub fn link(&mut self, first: u32, second: u32) -> Time {
        self.nodes[first as usize].after = second;
        self.nodes[second as usize].before = first;
        if RULES < level::LINKS || second == self.none() {
            return 0;
        }
        let (shop, opens, from) = (self.shop, first == self.none(), self.node(first).family);
        let node = &mut self.nodes[second as usize];
        let machine = &shop.machines[node.machine as usize];
        node.floor = opening(shop, second as usize).max(if opens { machine.ready_first(node.family) } else { 0 });
        let setup = machine.setup(from, node.family);
        setup - std::mem::replace(&mut node.setup, setup)
    }

    /// The operation whose end sets the start of `o`, or none. `by_machine` settles a tie of job and machine.
    #[inline]
    pub fn cause(&self, o: u32, end: &[Time], by_machine: impl FnOnce() -> bool) -> u32 {
        let node = self.node(o);
        let machine_ready = self.after_setup(node.machine, end[node.before as usize], node.setup);
        let part = self.parts(o).max_by_key(|&part| end[part as usize]).unwrap_or(node.job_before);
        let job_ready = end[part as usize] + node.lag;
        match machine_ready.max(job_ready) {
            ready if ready < node.floor => self.none(),
            _ if machine_ready > job_ready || machine_ready == job_ready && by_machine() => node.before,
            _ => part,
        }
    }

    /// When the next operation of the job may start, if `o` ends at `end`.
    #[inline]
    pub fn next_ready(&self, o: u32, end: Time) -> Time {
        end + self.node(self.node(o).job_after).lag
    }

    /// When the job's operation before `o` must end, if `o` starts at `start`.
    #[inline]
    pub fn previous_needed(&self, o: u32, start: Time) -> Time {
        start - self.node(o).lag
    }

    /// The possible ends of `o` that lie nearest to `wanted`, on either side. They differ around a break.
    #[inline]
    pub fn ends_around(&self, o: u32, wanted: Time) -> (Time, Time) {
        let Node { machine, time, pausable, .. } = *self.node(o);
        let calendar = self.calendar(machine);
        (calendar.latest(wanted, time, pausable).1, calendar.ending_from(wanted, time, pausable).1)
    }

    /// The number of operations, which is also the index of the node that stands for no operation.
    #[inline]
    pub fn none(&self) -> u32 {
        self.nodes.len() as u32 - 1
    }

    #[inline]
    pub fn node(&self, o: u32) -> &Node {
        &self.nodes[o as usize]
    }

    #[inline]
    pub fn choices(&self, o: u32) -> &'a [Choice] {
        &self.shop.operations[o as usize].choices
    }

    /// How `o` runs now.
    #[inline]
    pub fn chosen(&self, o: u32) -> Choice {
        let node = self.node(o);
        Choice { machine: node.machine, family: node.family, time: node.time }
    }

    #[inline]
    fn calendar(&self, machine: u32) -> &'a Calendar {
        &self.shop.machines[machine as usize].calendar
    }

    /// The last operations of the jobs that `o` waits for.
    #[inline]
    pub fn parts(&self, o: u32) -> impl Iterator<Item = u32> + use<'a, RULES> {
        let shop = self.shop;
        let joins = RULES >= level::LINKS && self.node(o).joins;
        let jobs = if joins { &shop.jobs[shop.job_of[o as usize] as usize].after[..] } else { &[] };
        jobs.iter().map(|&job| shop.jobs[job as usize].last() as u32)
    }

    /// The first operations of the jobs that wait for `o`.
    #[inline]
    pub fn followers(&self, o: u32) -> impl Iterator<Item = u32> + use<'a, RULES> {
        let shop = self.shop;
        let feeds = RULES >= level::LINKS && self.node(o).feeds;
        let jobs = if feeds { &shop.followers[shop.job_of[o as usize] as usize][..] } else { &[] };
        jobs.iter().map(|&job| shop.jobs[job as usize].operations.start as u32)
    }

    /// Calls `visit` on the operations that directly follow `o`, or precede it; some may be none.
    #[inline]
    pub fn neighbours<const LATER: bool>(&self, o: u32, mut visit: impl FnMut(u32)) {
        let node = self.node(o);
        visit(if LATER { node.job_after } else { node.job_before });
        visit(if LATER { node.after } else { node.before });
        if LATER { self.followers(o).for_each(visit) } else { self.parts(o).for_each(visit) }
    }

    /// When the job is ready for `o`.
    #[inline(always)]
    pub fn job_ready(&self, o: u32, end: &[Time]) -> Time {
        let node = self.node(o);
        let ready = end[node.job_before as usize] + if RULES >= level::LINKS { node.lag } else { 0 };
        self.parts(o).map(|part| end[part as usize]).fold(ready.max(node.floor), Time::max)
    }

    /// When both the job and the machine are ready for `o`.
    #[inline(always)]
    pub fn ready(&self, o: u32, end: &[Time]) -> Time {
        let node = self.node(o);
        self.job_ready(o, end).max(self.after_setup(node.machine, end[node.before as usize], node.setup))
    }

    /// When `o` must end for its job to go on at these starts.
    #[inline(always)]
    pub fn job_needed(&self, o: u32, limit: Time, start: &[Time]) -> Time {
        let next = self.node(o).job_after;
        let needed = start[next as usize] - if RULES >= level::LINKS { self.node(next).lag } else { 0 };
        self.followers(o).map(|first| start[first as usize]).fold(needed.min(limit), Time::min)
    }

    #[inline(always)]
    pub fn latest_start(&self, o: u32, limit: Time, start: &[Time]) -> Time {
        let node = self.node(o);
        let setup = if RULES >= level::LINKS { self.node(node.after).setup } else { 0 };
        let free_until = self.before_setup(node.machine, start[node.after as usize], setup);
        self.start_by(o, self.chosen(o), self.job_needed(o, limit, start).min(free_until))
    }

    /// The earliest end of `o` if it is ready at `ready`.
    #[inline(always)]
    pub fn end_from(&self, o: u32, choice: Choice, ready: Time) -> Time {
        if RULES < level::BREAKS {
            return ready + choice.time;
        }
        self.calendar(choice.machine).earliest(ready, choice.time, self.node(o).pausable).1
    }

    /// The latest start of `o` if it must end by `limit`.
    #[inline(always)]
    pub fn start_by(&self, o: u32, choice: Choice, limit: Time) -> Time {
        if RULES < level::BREAKS {
            return limit - choice.time;
        }
        self.calendar(choice.machine).latest(limit, choice.time, self.node(o).pausable).0
    }

    #[inline(always)]
    pub fn setup(&self, machine: u32, from: u32, to: u32) -> Time {
        if RULES >= level::LINKS { self.shop.machines[machine as usize].setup(from, to) } else { 0 }
    }

    #[inline(always)]
    pub fn after_setup(&self, machine: u32, end: Time, setup: Time) -> Time {
        match RULES {
            level::PLAIN => end,
            level::LINKS => end + setup,
            _ => self.calendar(machine).advance(end, setup),
        }
    }

    #[inline(always)]
    pub fn before_setup(&self, machine: u32, start: Time, setup: Time) -> Time {
        match RULES {
            level::PLAIN => start,
            level::LINKS => start - setup,
            _ => self.calendar(machine).retreat(start, setup),
        }
    }
}
