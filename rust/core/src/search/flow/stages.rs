//! Annealing of the order of jobs in any flow line.
//!
//! The order holds at the first stage. Each later one takes the jobs as they arrive, and every operation goes
//! to the machine on which it ends first. Backward, the same is done in the mirror image of the shop.

use fastrand::Rng;

use super::{Flow, Goal};
use crate::rules::chain;
use crate::search::effort::Effort;
use crate::search::plan::{Plan, default_hold_limits};
use crate::search::tuning::flow as tuning;
use crate::shop::{NEVER, Shop, Time};

/// A job's visit to a stage.
#[derive(Clone, Copy)]
struct Visit {
    /// The operation, or `SKIPPED`.
    o: u32,
    /// Its time on the first of its machines.
    time: Time,
    /// The clock time between it and the job's next visit.
    handover: Time,
}

const SKIPPED: u32 = u32::MAX;

/// The most equal machines that are kept in registers.
const POOL: usize = 8;

pub struct Dispatcher<'a> {
    shop: &'a Shop,
    goal: Goal,
    /// By stage, in the order of dispatching, and then by job.
    visits: Vec<Visit>,
    /// For each stage, the number of its machines if they are few, equal and free of rules; otherwise 0.
    pools: Vec<usize>,
    /// When each job is ready for the next stage, in the order in which they arrive.
    queue: Vec<(Time, u32)>,
    /// When each machine is free, and the family of its last work.
    free: Vec<(Time, Option<u32>)>,
}

impl<'a> Dispatcher<'a> {
    pub fn new(shop: &'a Shop, flow: &Flow, goal: Goal) -> Self {
        let jobs = shop.jobs.len();
        let mut visits = vec![Visit { o: SKIPPED, time: 0, handover: 0 }; flow.stages * jobs];
        for (j, job) in shop.jobs.iter().enumerate() {
            for o in job.operations.clone() {
                let (stage, handover) = match goal.backward {
                    false => (flow.stage[o] as usize, chain::handover(shop, o)),
                    // The operation before a job's first is another job's last, which hands nothing over.
                    true => (
                        flow.stages - 1 - flow.stage[o] as usize,
                        o.checked_sub(1).map_or(0, |o| chain::handover(shop, o)),
                    ),
                };
                visits[stage * jobs + j] = Visit { o: o as u32, time: shop.operations[o].choices[0].time, handover };
            }
        }
        let pool = |visits: &[Visit]| {
            let ways = |visit: &Visit| &shop.operations[visit.o as usize].choices;
            let plain = |visit: &Visit| {
                let o = visit.o as usize;
                let machine = |m: u32| &shop.machines[m as usize];
                let free = |m: u32| {
                    machine(m).calendar.is_empty() && machine(m).setups.is_empty() && machine(m).history.is_empty()
                };
                chain::fixed_start(shop, o).is_none()
                    && ways(visit).iter().all(|way| way.time == visit.time && free(way.machine))
                    && ways(visit).iter().map(|way| way.machine).eq(ways(&visits[0]).iter().map(|way| way.machine))
            };
            let pooled =
                visits.iter().all(|visit| visit.o != SKIPPED && plain(visit)) && ways(&visits[0]).len() <= POOL;
            if pooled { ways(&visits[0]).len() } else { 0 }
        };
        let pools = visits.chunks(jobs).map(pool).collect();
        Self { shop, goal, visits, pools, queue: Vec::new(), free: vec![(0, None); shop.machines.len()] }
    }

    /// Anneals from `order`, leaves it at the last one, and returns the best.
    pub fn anneal(&mut self, order: &mut Vec<u32>, effort: &mut Effort, rng: &mut Rng) -> Vec<u32> {
        let (count, (mut current, rank)) = (order.len(), self.rate(order));
        let (mut best, mut new) = ((rank, order.clone()), order.clone());
        let round = (4000 / self.visits.len()).clamp(1, 16);
        while let Some(progress) = effort.progress().filter(|_| self.goal.cap.is_some() || best.0[1] > self.goal.bound)
        {
            let temperature = self.goal.scale.time * self.goal.cooling.at(progress);
            for _ in 0..round {
                let (from, reach) = (rng.usize(..count), if rng.u8(..8) == 0 { tuning::NEAR } else { count });
                let to = rng.usize(from.saturating_sub(reach)..count.min(from + reach + 1) - 1);
                let to = to + usize::from(to >= from);
                new.copy_from_slice(order);
                match rng.bool() {
                    true => new.swap(from, to),
                    false if from < to => new[from..=to].rotate_left(1),
                    false => new[to..=from].rotate_right(1),
                }
                let (value, rank) = self.rate(&new);
                if rank < best.0 {
                    best = (rank, new.clone());
                }
                if value - current <= -temperature * rng.f64().ln() {
                    current = value;
                    std::mem::swap(order, &mut new);
                }
            }
            effort.spend((round * self.visits.len()) as u64 / tuning::VISITS_AN_EVALUATION);
        }
        best.1
    }

    /// The plan that an order stands for.
    pub fn plan(&mut self, order: &[u32]) -> Plan {
        let (shop, mut placed) = (self.shop, Vec::new());
        self.dispatch(order, false, |o, choice| placed.push((o, choice)));
        if self.goal.backward {
            placed.reverse();
        }
        let mut choice = vec![0; placed.len()];
        placed.iter().for_each(|&(o, chosen)| choice[o as usize] = chosen);
        Plan {
            order: placed.into_iter().map(|(o, _)| o).collect(),
            choice,
            hold_limit: default_hold_limits(shop),
            plant: None,
        }
    }

    /// What annealing minimises, and the rank: time missed, makespan or cap, and penalty.
    pub fn rate(&mut self, order: &[u32]) -> (f64, [i64; 3]) {
        let missed = self.dispatch(order, true, |_, _| ());
        let (Goal { scale, cooling, .. }, jobs) = (self.goal, &self.shop.jobs);
        let makespan = self.queue.iter().map(|arrival| arrival.0).fold(0, Time::max);
        let Some(cap) = self.goal.cap else {
            // The jobs that end just before the last give the plateaus of the makespan a slope.
            let last = &self.queue[self.queue.len().saturating_sub(tuning::LAST_JOBS)..];
            let mean = last.iter().map(|arrival| arrival.0).sum::<Time>() / last.len() as Time;
            return ((makespan + mean) as f64 / 2.0 + tuning::MISSED_PRICE * missed as f64, [missed, makespan, mean]);
        };
        // An early job can be held back, at least by what the cap leaves to spare.
        let (spare, mut penalty) = ((cap - makespan).clamp(0, NEVER / 2), 0);
        for &(end, j) in &self.queue {
            let job = &jobs[j as usize];
            penalty += job.penalty(end.max(job.due_from.min(end + spare)));
        }
        let overrun = (makespan - cap).max(0) as f64 * cooling.price;
        let value = penalty as f64 * scale.per_weight + overrun + tuning::MISSED_PRICE * missed as f64;
        (value, [missed, makespan.max(cap), penalty])
    }

    /// Leaves each job's end in the queue, and returns the time missed. With `pooled`, it does not tell equal
    /// machines apart, and so reports no operation of theirs.
    #[inline(always)]
    fn dispatch(&mut self, order: &[u32], pooled: bool, mut place: impl FnMut(u32, u32)) -> Time {
        let (shop, backward, mut missed) = (self.shop, self.goal.backward, 0);
        self.queue.clear();
        self.queue.extend(order.iter().map(|&j| (shop.jobs[j as usize].release, j)));
        self.free.fill((0, None));
        for (stage, (visits, &pool)) in self.visits.chunks(order.len()).zip(&self.pools).enumerate() {
            if stage > 0 {
                sort_arrivals(&mut self.queue);
            }
            match if pooled { pool } else { 0 } {
                0 => {}
                1 => serve::<1>(&mut self.queue, visits, 1),
                2 => serve::<2>(&mut self.queue, visits, 2),
                3 => serve::<3>(&mut self.queue, visits, 3),
                4 | 5 => serve::<5>(&mut self.queue, visits, pool),
                _ => serve::<POOL>(&mut self.queue, visits, pool),
            }
            if pooled && pool > 0 {
                continue;
            }
            for (ready, j) in self.queue.iter_mut().filter(|arrival| visits[arrival.1 as usize].o != SKIPPED) {
                let (visit, o) = (visits[*j as usize], visits[*j as usize].o as usize);
                let (pin, ways) = (chain::fixed_start(shop, o), &shop.operations[o].choices);
                let mut best = ((NEVER, NEVER), 0, 0);
                for (choice, &way) in ways.iter().enumerate() {
                    let (machine, (free, last)) =
                        (&shop.machines[way.machine as usize], self.free[way.machine as usize]);
                    let prepared = match last {
                        Some(last) if backward => free + machine.setup(way.family, last),
                        Some(last) => machine.ready_after(last, free, way.family),
                        None => machine.ready_first(way.family),
                    };
                    let start = prepared.max(*ready).max(pin.unwrap_or(0));
                    let end = if machine.calendar.is_empty() {
                        start + way.time
                    } else {
                        chain::run_from(shop, o, way, start).1
                    };
                    // A slow machine, or a changeover, also takes time from later jobs.
                    let busy = way.time + last.map_or(0, |_| prepared - free);
                    let key = (end + if pool > 0 { 0 } else { busy }, free);
                    if key < best.0 {
                        best = (key, choice, end);
                    }
                }
                let (_, choice, end) = best;
                self.free[ways[choice].machine as usize] = (end, Some(ways[choice].family));
                missed += pin.map_or(0, |pin| (end - chain::run_from(shop, o, ways[choice], pin).1).max(0));
                *ready = end + visit.handover;
                place(visit.o, choice as u32);
            }
        }
        missed + self.queue.iter().map(|&(end, j)| (end - shop.jobs[j as usize].deadline).max(0)).sum::<Time>()
    }
}

/// Serves the queue on `count` equal machines, whose free times are kept sorted without a branch.
#[inline]
fn serve<const MOST: usize>(queue: &mut [(Time, u32)], visits: &[Visit], count: usize) {
    let mut free: [Time; MOST] = std::array::from_fn(|m| if m < count { 0 } else { NEVER });
    for (ready, j) in queue {
        let visit = &visits[*j as usize];
        let end = free[0].max(*ready) + visit.time;
        for m in 0..MOST {
            free[m] = end.max(free[m]).min(if m + 1 < MOST { free[m + 1] } else { NEVER });
        }
        *ready = end + visit.handover;
    }
}

/// A stable sort. Jobs mostly overtake only their neighbours, which insertion is quickest at.
#[inline]
fn sort_arrivals(queue: &mut [(Time, u32)]) {
    let mut moved = 0;
    for next in 1..queue.len() {
        let (arrival, mut place) = (queue[next], next);
        while place > 0 && queue[place - 1].0 > arrival.0 {
            queue[place] = queue[place - 1];
            place -= 1;
        }
        queue[place] = arrival;
        moved += next - place;
        if moved > 16 * queue.len() {
            return queue.sort_by_key(|arrival| arrival.0);
        }
    }
}
