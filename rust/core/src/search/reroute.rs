//! The large moves of the annealer: a job, or a stretch of one, is taken out and threaded in again.

use std::ops::Range;

use fastrand::Rng;

use super::estimate::{Estimate, Room};
use super::moves::Allowance;
use super::timing::Timing;
use super::tuning::moves::{LONGEST_STRETCH, PLACES};
use crate::shop::{Choice, NEVER, Time};

/// Where a lifted operation is to go. The index does not count other lifted operations.
#[derive(Clone, Copy)]
pub struct Slot {
    o: u32,
    choice: u32,
    machine: u32,
    index: usize,
    start: Time,
    end: Time,
    overshoot: Time,
}

/// Operations to thread in: forward from a time, or backward from one.
struct Thread {
    operations: Range<u32>,
    forward: bool,
    from: Time,
}

impl<const RULES: u8> Timing<'_, RULES> {
    /// Threads in again a stretch of the job of `o`. A late job is mostly aimed earlier, an early one later.
    pub fn reroute(&mut self, o: u32, allowance: Allowance, slots: &mut Vec<Slot>, rng: &mut Rng) -> bool {
        let (whole, forward) = (self.job_around(o), rng.bool());
        let operations = match rng.u8(..4) {
            0 => o..whole.end,
            1 => whole.start..o + 1,
            2 => o..whole.end.min(o + rng.u32(2..5)),
            _ => whole,
        };
        let (first, last) = (operations.start, operations.end - 1);
        let (aim, end) = (self.aims[last as usize], self.end[last]);
        let needed = Room::<RULES, true>(self).needed(last).min(aim.free);
        let span = (self.graph.chosen(o).time * 4).max(self.cap >> rng.u32(0..8));
        let offset = ((2.0 * rng.f64() - 1.0) * rng.f64() * span as f64) as Time;
        let from = match (forward, rng.u8(..3)) {
            (true, 0) => 0,
            (true, _) => self.start(first) + offset,
            (false, 0) => needed,
            (false, 1) if aim.wanted > -NEVER => (aim.wanted + offset).min(self.cap),
            (false, _) => (end + offset).min(self.cap),
        };
        self.thread_in(&[Thread { operations, forward, from }], allowance, slots, rng)
    }

    /// Lets the job of `o` and one near it on its line take each other's time.
    pub fn trade(&mut self, o: u32, allowance: Allowance, slots: &mut Vec<Slot>, rng: &mut Rng) -> bool {
        let (machine, index) = (self.graph.node(o).machine, self.graph.index(o));
        let reach = (self.graph.lines[machine as usize].len() >> rng.u32(0..6)).max(2);
        let x = self.graph.at(machine, (index + rng.usize(0..=2 * reach)).wrapping_sub(reach));
        let job_of = &self.graph.shop.job_of;
        if x == self.graph.none() || job_of[x as usize] == job_of[o as usize] {
            return false;
        }
        let (mut mine, mut theirs, forward) = (self.job_around(o), self.job_around(x), rng.bool());
        if rng.bool() {
            (mine, theirs) =
                if forward { (o..mine.end, x..theirs.end) } else { (mine.start..o + 1, theirs.start..x + 1) };
        }
        let anchor = |job: &Range<u32>| {
            let last = job.end - 1;
            if forward {
                self.start(job.start)
            } else {
                self.graph.end_from(last, self.graph.chosen(last), self.harmless[last])
            }
        };
        let threads = [
            Thread { from: anchor(&theirs), operations: mine.clone(), forward },
            Thread { from: anchor(&mine), operations: theirs, forward },
        ];
        self.thread_in(&threads, allowance, slots, rng)
    }

    fn job_around(&self, o: u32) -> Range<u32> {
        let shop = self.graph.shop;
        let all = &shop.jobs[shop.job_of[o as usize] as usize].operations;
        (all.start as u32).max(o.saturating_sub(LONGEST_STRETCH / 2))..(all.end as u32).min(o + LONGEST_STRETCH / 2)
    }

    fn thread_in(&mut self, threads: &[Thread], allowance: Allowance, slots: &mut Vec<Slot>, rng: &mut Rng) -> bool {
        let mut total = Estimate { overshoot: 0, work: 0 };
        for o in threads.iter().flat_map(|thread| thread.operations.clone()) {
            total.work -= self.graph.priced(self.graph.node(o).machine, self.graph.node(o).time);
            self.graph.lift(o);
        }
        slots.clear();
        let firmness = 1.0 + 4.0 * rng.f64() * rng.f64();
        for Thread { operations, forward, from } in threads {
            let (first, last) = (operations.start, operations.end - 1);
            let ready = self.graph.job_ready(first, self.end.times());
            let needed = self.graph.job_needed(last, self.cap.max(self.end[last]), self.harmless.times());
            let mut clock = if *forward { ready.max(*from) } else { needed.min(*from) };
            for step in 0..operations.len() as u32 {
                let slot = if *forward {
                    let slot = self.slot::<true>(first + step, clock, firmness, allowance);
                    clock = self.graph.next_ready(slot.o, slot.end);
                    slot
                } else {
                    let slot = self.slot::<false>(last - step, clock, firmness, allowance);
                    clock = self.graph.previous_needed(slot.o, slot.start);
                    slot
                };
                total.overshoot = total.overshoot.max(slot.overshoot);
                total.work += self.graph.priced(slot.machine, self.graph.choices(slot.o)[slot.choice as usize].time);
                slots.push(slot);
            }
            total.overshoot = total.overshoot.max(if *forward { clock - needed } else { ready - clock });
        }
        self.end.steps += 60 * slots.len() as u64;
        allowance.covers(total)
            && (0..slots.len()).all(|i| {
                let (slot, rank) = (slots[i], |s: &Slot| (s.index, s.start, s.o));
                let ahead = slots[..i].iter().filter(|s| s.machine == slot.machine && rank(s) < rank(&slot));
                self.graph.put(slot.o, slot.choice, slot.index + ahead.count())
            })
    }

    /// The best place for lifted `o` from `clock` on, or back from it. `firmness` is the delay of `o`
    /// that is accepted to spare others a tick of overshoot.
    fn slot<const FORWARD: bool>(&self, o: u32, clock: Time, firmness: f64, allowance: Allowance) -> Slot {
        let graph = &self.graph;
        let mut best = (f64::INFINITY, Slot { o, choice: 0, machine: 0, index: 0, start: 0, end: 0, overshoot: 0 });
        for (choice, &way) in (0..).zip(graph.choices(o)) {
            let Choice { machine, family, time } = way;
            let price = 4.0 * allowance.work_weight * graph.priced(machine, time) as f64;
            if time as f64 + price >= best.0 {
                continue;
            }
            let line = &graph.lines[machine as usize];
            let nearest = if FORWARD {
                line.partition_point(|&x| self.end[x] <= clock)
            } else {
                line.partition_point(|&x| self.harmless[x] < clock)
            };
            let places = (0..PLACES).map(|i| if FORWARD { nearest + i } else { nearest.wrapping_sub(i) });
            for index in places.take_while(|&index| index <= line.len()) {
                let (before, after) = (graph.at(machine, index.wrapping_sub(1)), graph.at(machine, index));
                let setups = [
                    graph.setup(machine, graph.node(before).family, family),
                    graph.setup(machine, family, graph.node(after).family),
                ];
                let opens = graph.after_setup(machine, self.end[before], setups[0]);
                let closes = graph.before_setup(machine, self.harmless[after], setups[1]);
                let (start, end, overshoot, taken);
                if FORWARD {
                    start = clock.max(opens);
                    end = graph.end_from(o, way, start);
                    (overshoot, taken) = (end - closes, end - clock);
                } else {
                    end = clock.min(closes);
                    start = graph.start_by(o, way, end);
                    (overshoot, taken) = (opens - start, clock - start);
                }
                let cost = taken as f64 + price + firmness * overshoot.max(0) as f64;
                if cost < best.0 {
                    best = (cost, Slot { o, choice, machine, index, start, end, overshoot });
                }
                if overshoot <= 0 {
                    break;
                }
            }
        }
        best.1
    }
}
