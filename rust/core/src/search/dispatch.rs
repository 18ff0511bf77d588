//! First plans, from dispatching rules.
//!
//! Machines are assigned first, to balance their loads. Then time runs, and whenever a machine is free it
//! takes the waiting operation of the best priority. Time may also run backward from the cap, which turns
//! ending early into ending late: the kind of cost that dispatching is good at.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use fastrand::Rng;

use super::plan::{Plan, default_hold_limits};
use super::tuning::construction as tuning;
use crate::rules::chain;
use crate::shop::{Choice, Machine, Shop, Time};

/// A dispatching rule. The priority is a sum of the terms below, and the least goes first.
#[derive(Clone, Debug)]
pub struct Rule {
    /// Whether time runs backward from the cap.
    pub backward: bool,
    /// The weight of the job's due time. At 0 windows are ignored, and no job waits for its own.
    pub due: f64,
    /// The weight of the work that remains after the operation, which brings it forward.
    pub remaining: f64,
    /// The weight of the job's demand on busy machines, which puts it back.
    pub demand: f64,
    /// The weight of the job's work before it reaches the busiest machine, which puts it back.
    pub approach: f64,
    /// For each job, what is added to its priority; empty for nothing.
    pub offsets: Vec<f64>,
}

impl Rule {
    /// A rule at random: one that minds the windows, or one for the makespan.
    pub fn drawn(windows: bool, rng: &mut Rng) -> Self {
        let mut weight = |most: f64| if rng.bool() { most * rng.f64().powi(2) } else { 0.0 };
        let (remaining, demand, approach) =
            (weight(tuning::REMAINING), weight(tuning::DEMAND), weight(tuning::APPROACH));
        let (due, remaining) = if windows { (1.0, remaining) } else { (0.0, 1.0) };
        Self { backward: rng.bool(), due, remaining, demand, approach, offsets: Vec::new() }
    }

    /// A rule near this one.
    pub fn nudged(&self, rng: &mut Rng) -> Self {
        let mut nudge = |weight: f64| (weight * (0.5 + rng.f64()) + 0.4 * (rng.f64() - 0.5)).max(0.0);
        let (remaining, demand, approach) = (nudge(self.remaining), nudge(self.demand), nudge(self.approach));
        Self { remaining, demand, approach, ..self.clone() }
    }

    /// The same rule with a job or two brought forward or put back, by up to `reach`.
    pub fn with_exception(&self, jobs: usize, reach: f64, rng: &mut Rng) -> Self {
        let mut rule = self.clone();
        rule.offsets.resize(jobs, 0.0);
        for _ in 0..rng.u8(1..3) {
            rule.offsets[rng.usize(..jobs)] += reach * (2.0 * rng.f64() - 1.0) * rng.f64();
        }
        rule
    }
}

/// A machine for each operation, and how busy that leaves each machine against the busiest.
pub struct Loading {
    choice: Vec<u32>,
    busy: Vec<f64>,
}

impl Loading {
    /// Lowers a sum of powers of the loads, one operation at a time. The power rises with each pass, so
    /// that the quick machines are preferred first and the highest load is lowered last.
    /// A machine's breaks before `horizon` count as load.
    pub fn balanced(shop: &Shop, horizon: Time, rng: &mut Rng) -> Self {
        let quickest = |choices: &[Choice]| (0..choices.len()).min_by_key(|&c| choices[c].time).unwrap_or(0);
        let mut choice: Vec<_> = shop.operations.iter().map(|o| quickest(&o.choices) as u32).collect();
        let lost = |machine: &Machine| {
            let (ready, worked) = (machine.ready_first(0), |time| machine.calendar.working_time(time));
            (horizon.max(ready) - (worked(horizon.max(ready)) - worked(ready))) as f64
        };
        let mut load: Vec<_> = shop.machines.iter().map(lost).collect();
        for (operation, &c) in shop.operations.iter().zip(&choice) {
            load[operation.choices[c as usize].machine as usize] += operation.choices[c as usize].time as f64;
        }
        let highest = |load: &[f64]| load.iter().copied().fold(1.0, f64::max);
        let offset = rng.usize(..choice.len());
        for power in tuning::BALANCING_POWERS {
            let unit = 1.0 / highest(&load);
            // A stride that is prime visits the operations in a scattered order.
            for o in (0..choice.len()).map(|i| (offset + i * 2_147_483_647) % shop.operations.len()) {
                let choices = &shop.operations[o].choices;
                if choices.len() > 1 {
                    load[choices[choice[o] as usize].machine as usize] -= choices[choice[o] as usize].time as f64;
                    let rise = |c: &Choice| {
                        c.time as f64 * ((load[c.machine as usize] + c.time as f64 / 2.0) * unit).powi(power)
                    };
                    let best = (0..).zip(choices.iter().map(rise)).min_by(|a, b| a.1.total_cmp(&b.1));
                    choice[o] = best.map_or(0, |best| best.0);
                    load[choices[choice[o] as usize].machine as usize] += choices[choice[o] as usize].time as f64;
                }
            }
        }
        let top = highest(&load);
        Self { choice, busy: load.iter().map(|load| load / top).collect() }
    }
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Event {
    /// An operation joins its machine's queue.
    Ready(u32),
    /// A machine takes its next operation.
    Free(u32),
}

/// The shop as the rule sees it. Backward, times are negated and each job is reversed.
struct View<'a> {
    shop: &'a Shop,
    loading: &'a Loading,
    rule: &'a Rule,
    cap: Time,
}

impl View<'_> {
    fn way(&self, o: usize) -> Choice {
        self.shop.operations[o].choices[self.loading.choice[o] as usize]
    }

    /// The operations of a job in the order in which they are dispatched.
    fn steps(&self, j: usize) -> impl DoubleEndedIterator<Item = usize> {
        let (range, backward) = (self.shop.jobs[j].operations.clone(), self.rule.backward);
        range.clone().map(move |o| if backward { range.start + range.end - 1 - o } else { o })
    }

    /// The jobs that wait for `j`, or those that it waits for.
    fn linked(&self, j: usize, later: bool) -> &[u32] {
        if later == self.rule.backward { &self.shop.jobs[j].after } else { &self.shop.followers[j] }
    }

    /// The time before which `o` is not dispatched.
    fn opens(&self, o: usize) -> Time {
        let (job, timely) = (
            &self.shop.jobs[self.shop.job_of[o] as usize],
            self.rule.due > 0.0 && o == self.shop.jobs[self.shop.job_of[o] as usize].last(),
        );
        let pin = chain::fixed_start(self.shop, o);
        if self.rule.backward {
            let due = if timely && job.tardiness_weight > 0 { job.due_to } else { self.cap };
            -pin.map_or(due.min(self.cap).min(job.deadline), |pin| pin + self.way(o).time)
        } else {
            let held = if timely && job.earliness_weight > 0 { job.due_from.min(self.cap) } else { 0 };
            pin.unwrap_or(job.release.max(held - self.way(o).time))
        }
    }

    fn priorities(&self) -> Vec<Time> {
        let (shop, rule) = (self.shop, self.rule);
        let mut priority = vec![0; shop.operations.len()];
        let mut jobs: Vec<_> = shop.job_order.iter().map(|&j| j as usize).collect();
        if !rule.backward {
            jobs.reverse();
        }
        let busy = |o: usize| self.loading.busy[self.way(o).machine as usize];
        for j in jobs {
            let job = &shop.jobs[j];
            let due = match rule.backward {
                true if job.earliness_weight > 0 => -job.due_from.clamp(0, self.cap),
                true => -job.release,
                false if job.tardiness_weight > 0 => job.due_to.clamp(0, self.cap),
                false => self.cap,
            };
            let demand: f64 = self.steps(j).map(|o| self.way(o).time as f64 * busy(o).powi(4)).sum();
            let busiest = self.steps(j).max_by(|&a, &b| busy(a).total_cmp(&busy(b)));
            let approach: Time = self.steps(j).take_while(|&o| Some(o) != busiest).map(|o| self.way(o).time).sum();
            let mut key = rule.due * due as f64 + rule.demand * demand + rule.approach * approach as f64;
            key += rule.offsets.get(j).unwrap_or(&0.0);
            if !rule.backward && job.deadline < self.cap {
                key = key.min((job.deadline - 2 * self.cap) as f64);
            }
            let waiting = self.linked(j, true).iter().flat_map(|&k| self.steps(k as usize).next());
            key = waiting.map(|first| priority[first] as f64).fold(key, f64::min);
            for o in self.steps(j).rev() {
                priority[o] = if chain::fixed_start(shop, o).is_some() { -(1 << 61) } else { key as Time };
                key -= rule.remaining * (self.way(o).time + chain::handover(shop, o)) as f64;
            }
        }
        priority
    }

    /// The end of `o` if its machine turns to it at `now`, after work of family `last`.
    fn end(&self, o: usize, now: Time, last: u32) -> Time {
        let way = self.way(o);
        let machine = &self.shop.machines[way.machine as usize];
        if self.rule.backward {
            let limit = machine.calendar.retreat(-now, machine.setup(way.family, last));
            -chain::run_until(self.shop, o, way, limit).0
        } else {
            chain::run_from(self.shop, o, way, machine.ready_after(last, now, way.family)).1
        }
    }
}

/// The plan that a rule makes for a cap on the makespan.
pub fn dispatch(shop: &Shop, loading: &Loading, rule: &Rule, cap: Time) -> Plan {
    let view = View { shop, loading, rule, cap: cap.min(shop.horizon) };
    let priority = view.priorities();
    let mut missing: Vec<_> = (0..shop.jobs.len()).map(|j| view.linked(j, false).len()).collect();
    let mut ready = vec![Time::MIN; shop.jobs.len()];
    let arrival = |o: usize, time: Time| Reverse((time.max(view.opens(o)), Event::Ready(o as u32)));
    let opening = |j: usize, time: Time| view.steps(j).next().map(|o| arrival(o, time));
    let mut events: BinaryHeap<_> =
        (0..shop.jobs.len()).filter(|&j| missing[j] == 0).flat_map(|j| opening(j, Time::MIN)).collect();
    let mut queues = vec![BinaryHeap::new(); shop.machines.len()];
    let (mut idle, mut family) = (vec![true; queues.len()], vec![0; queues.len()]);
    let mut order = Vec::with_capacity(priority.len());
    while let Some(Reverse((now, event))) = events.pop() {
        match event {
            Event::Ready(o) => {
                let m = view.way(o as usize).machine;
                queues[m as usize].push(Reverse((priority[o as usize], o)));
                if std::mem::take(&mut idle[m as usize]) {
                    let first = if rule.backward { now } else { shop.machines[m as usize].ready_first(0) };
                    events.push(Reverse((now.max(first), Event::Free(m))));
                }
            }
            Event::Free(m) => {
                let Some(Reverse((_, o))) = queues[m as usize].pop() else {
                    idle[m as usize] = true;
                    continue;
                };
                order.push(o);
                let (o, j) = (o as usize, shop.job_of[o as usize] as usize);
                let end = view.end(o, now, std::mem::replace(&mut family[m as usize], view.way(o).family));
                events.push(Reverse((end, Event::Free(m))));
                let next = if rule.backward { o.wrapping_sub(1) } else { o + 1 };
                if shop.jobs[j].operations.contains(&next) {
                    events.push(arrival(next, end + chain::handover(shop, o.min(next))));
                    continue;
                }
                for k in view.linked(j, true).iter().map(|&k| k as usize) {
                    (ready[k], missing[k]) = (ready[k].max(end), missing[k] - 1);
                    events.extend(opening(k, ready[k]).filter(|_| missing[k] == 0));
                }
            }
        }
    }
    if rule.backward {
        order.reverse();
    }
    Plan { order, choice: loading.choice.clone(), hold_limit: default_hold_limits(shop), plant: None }
}
