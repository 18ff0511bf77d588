//! The order of steps on each machine. Some jobs may be missing from it.

use std::ops::Range;

use super::problem::{Goal, Problem, Run, Times, Way, in_order};
use crate::shop::Time;

/// No step.
pub const NONE: u32 = u32::MAX;

/// Where a step stands, with the arcs that lead to its start.
#[derive(Clone, Copy, Debug, Default)]
pub struct Slot {
    pub way: Way,
    pub placed: bool,
    /// It starts no earlier: its release, or later to avoid earliness.
    pub floor: Time,
    /// Its neighbours on the machine.
    pub before: u32,
    pub after: u32,
    /// It starts at least `wait` after the start of `source`, the step that frees its machine.
    pub source: u32,
    pub wait: Time,
    /// It starts at least `least` after the start of `previous`, the step before it in its job.
    pub previous: u32,
    pub least: Time,
    /// Steps whose starts are a fixed time apart form a ring, and are one node of the graph.
    pub ring: u32,
    /// From its node's time to its start.
    pub offset: Time,
}

/// The machines' orders, as linked lists.
#[derive(Debug, Default)]
pub struct Layout {
    pub slots: Vec<Slot>,
    /// The first step on each machine.
    pub first: Vec<u32>,
    /// Whether rings are swaps. Otherwise they are steps of one job with no play between them.
    swaps: bool,
}

impl Clone for Layout {
    fn clone(&self) -> Self {
        Self { slots: self.slots.clone(), first: self.first.clone(), swaps: self.swaps }
    }

    fn clone_from(&mut self, other: &Self) {
        self.slots.clone_from(&other.slots);
        self.first.clone_from(&other.first);
        self.swaps = other.swaps;
    }
}

impl Layout {
    /// The orders of a schedule, or `None` if two steps of a job have ways that do not go together.
    pub fn of(problem: &Problem, goal: &Goal, times: &Times) -> Option<Self> {
        let (slots, first) = (vec![Slot::default(); times.len()], vec![NONE; problem.machines.len()]);
        let mut layout = Self { slots, first, swaps: problem.only_swaps() };
        let mut last = vec![NONE; problem.machines.len()];
        for (o, Run { way, start, .. }) in in_order(times) {
            layout.link(problem, o, way, std::mem::replace(&mut last[way.machine as usize], o as u32));
            layout.hold(o, problem.hold(goal, o).min(start + way.time));
        }
        let joined = problem.routes().all(|route| times[route.start].is_none() || layout.join(problem, route));
        joined.then_some(layout)
    }

    /// The steps of the route that a placed job takes.
    pub fn route(&self, problem: &Problem, job: usize) -> Range<usize> {
        let routes = &problem.jobs[job];
        routes.iter().find(|route| self.slots[route.start].placed).unwrap_or(&routes[0]).clone()
    }

    /// Keeps a step from ending before this time.
    pub fn hold(&mut self, o: usize, end: Time) {
        let slot = &mut self.slots[o];
        slot.floor = slot.floor.max(end - slot.way.time);
    }

    /// Puts a step on its machine, behind `before`. Once all its steps are linked, a job must be joined.
    pub fn link(&mut self, problem: &Problem, o: usize, way: Way, before: u32) {
        let after = std::mem::replace(self.behind(before, way.machine), o as u32);
        let floor = problem.steps[o].release;
        self.slots[o] = Slot { way, placed: true, floor, before, after, ring: o as u32, ..Slot::default() };
        self.follow(problem, o as u32, before);
        self.follow(problem, after, o as u32);
    }

    /// Ties the steps of a job together; false if their ways do not allow it.
    pub fn join(&mut self, problem: &Problem, job: Range<usize>) -> bool {
        self.slots[job.start].previous = NONE;
        for o in job.start + 1..job.end {
            let last = self.slots[o - 1];
            let Some(least) = problem.least(o - 1, &last.way, &self.slots[o].way) else { return false };
            let slot = &mut self.slots[o];
            (slot.previous, slot.least) = (o as u32 - 1, least);
            if least == problem.most(o - 1, &last.way) {
                (slot.ring, slot.offset) = (last.ring, last.offset + least);
                self.slots[o - 1].ring = o as u32;
            }
        }
        if self.swaps {
            job.for_each(|o| self.close_swap(o));
        }
        true
    }

    /// Takes a job's steps off their machines.
    pub fn remove(&mut self, problem: &Problem, job: Range<usize>) {
        for o in job {
            let mut member = o as u32;
            while self.slots[member as usize].ring != member {
                member = std::mem::replace(&mut self.slots[member as usize].ring, member);
            }
            let Slot { way, before, after, .. } = self.slots[o];
            *self.behind(before, way.machine) = after;
            self.follow(problem, after, before);
            self.slots[o].placed = false;
        }
    }

    /// A step of `way` behind `before` starts at least so long after the start of this step, or after time 0.
    #[inline]
    pub fn arc(&self, problem: &Problem, before: u32, way: &Way) -> (u32, Time) {
        match self.slots.get(before as usize).map(|slot| &slot.way) {
            None => (NONE, problem.changeover(None, way)),
            Some(last) if problem.steps[before as usize].blocking => (before + 1, problem.changeover(Some(last), way)),
            Some(last) => (before, last.time + problem.changeover(Some(last), way)),
        }
    }

    fn behind(&mut self, before: u32, machine: u32) -> &mut u32 {
        self.slots.get_mut(before as usize).map_or(&mut self.first[machine as usize], |slot| &mut slot.after)
    }

    fn follow(&mut self, problem: &Problem, o: u32, before: u32) {
        if o != NONE {
            let (source, wait) = self.arc(problem, before, &self.slots[o as usize].way);
            let slot = &mut self.slots[o as usize];
            (slot.before, slot.source, slot.wait) = (before, source, wait);
        }
    }

    /// Makes a ring of the steps that must start at the instant when this one does, if there are any.
    fn close_swap(&mut self, o: usize) {
        // A start frees one machine at most, so the walk ends or comes back.
        let instant = |at: usize| Some(&self.slots[at]).filter(|slot| slot.wait == 0 && slot.source != NONE);
        let mut at = o;
        loop {
            let Some(slot) = instant(at) else { return };
            at = slot.source as usize;
            if at == o {
                break;
            }
        }
        loop {
            self.slots[at].ring = self.slots[at].source;
            at = self.slots[at].ring as usize;
            if at == o {
                return;
            }
        }
    }
}
