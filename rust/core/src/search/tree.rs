//! Annealing on the critical tree, for shops in which ending early costs nothing.
//!
//! Each late job has a chain of operations that sets its end, and only a change within the blocks of those
//! chains can help (Bierwirth and Kuhpfahl, 2017). As nothing is held back, a move needs only the forward pass.

use fastrand::Rng;

use super::anneal::Cooling;
use super::effort::Effort;
use super::graph::FULL_PRICE;
use super::plan::Plan;
use super::scale::Scale;
use super::timing::Timing;
use super::tuning::{anneal, tree as tuning};
use crate::shop::Time;

pub struct Tree<'t, 'a, const RULES: u8> {
    timing: &'t mut Timing<'a, RULES>,
    scale: Scale,
    cooling: Cooling,
    missed_price: f64,
    /// The operations whose ends can cost something.
    charged: Vec<u32>,
    /// Those of them that do.
    late: Vec<u32>,
    /// The operations of one late job's chain that wait for their machine, or could take another.
    movable: Vec<u32>,
}

impl<'t, 'a, const RULES: u8> Tree<'t, 'a, RULES> {
    pub fn new(timing: &'t mut Timing<'a, RULES>, scale: Scale, cooling: Cooling) -> Self {
        timing.graph.reprice(1.0);
        let charged = (0..timing.graph.none()).filter(|&o| timing.aims[o as usize].free < crate::shop::NEVER).collect();
        Self {
            timing,
            scale,
            cooling,
            missed_price: anneal::FIRST_MISSED_PRICE,
            charged,
            late: vec![],
            movable: vec![],
        }
    }

    /// Anneals, leaves the timing at the last plan, and returns the best one with the last price.
    pub fn run(mut self, effort: &mut Effort, rng: &mut Rng) -> (Plan, f64) {
        let rank = |timing: &Timing<RULES>| [timing.tally.missed, timing.tally.overrun, timing.tally.penalty];
        let (mut best, mut rounds) = ((rank(self.timing), self.timing.plan()), 0_u64);
        let round = (200_000 / self.timing.graph.order.len() as u64).clamp(4, 256);
        self.find_late();
        while let Some(progress) = effort.progress().filter(|_| !self.late.is_empty()) {
            let temperature = self.scale.time * self.cooling.at(progress);
            for _ in 0..round {
                if self.try_move(temperature, rng) && rank(self.timing) < best.0 {
                    best = (rank(self.timing), self.timing.plan());
                }
            }
            effort.spend(round / tuning::MOVES_AN_EVALUATION);
            rounds += 1;
            if rounds.is_multiple_of(8) {
                let tally = self.timing.tally;
                let step = |broken: Time| if broken > 0 { anneal::PRICE_STEP } else { 1.0 / anneal::PRICE_STEP };
                self.cooling.price = (self.cooling.price * step(tally.overrun)).clamp(1.0, anneal::TOP_OVERRUN_PRICE);
                self.missed_price =
                    (self.missed_price * step(tally.missed)).clamp(anneal::MISSED_PRICES.0, anneal::MISSED_PRICES.1);
                self.timing.graph.reprice(anneal::REPRICING);
                self.timing.sort();
            }
        }
        (best.1, self.cooling.price)
    }

    /// Makes one move on the tree, and says whether it was kept.
    pub fn try_move(&mut self, temperature: f64, rng: &mut Rng) -> bool {
        let Some(o) = self.draw(rng) else { return false };
        let before = self.value();
        let flexible = self.timing.graph.choices(o).len() > 1 && (rng.bool() || !self.waits(o));
        let made = if flexible { self.transfer(o, rng) } else { self.overtake(o, rng) };
        if made {
            self.timing.evaluate_ends();
        }
        let kept = made && self.value() - before <= -temperature * f64::from(super::lines::quick_ln(rng));
        if kept {
            self.timing.keep_ends();
            self.find_late();
        } else {
            self.timing.undo();
        }
        kept
    }

    pub fn find_late(&mut self) {
        let timing = &*self.timing;
        self.late.clear();
        self.late.extend(self.charged.iter().filter(|&&o| timing.end[o] > timing.aims[o as usize].free));
        self.movable.clear();
    }

    /// An operation of a late job's chain. A few are drawn from each chain that is traced.
    fn draw(&mut self, rng: &mut Rng) -> Option<u32> {
        if self.movable.is_empty() || rng.u8(..4) == 0 {
            self.movable.clear();
            let (graph, end) = (&self.timing.graph, self.timing.end.times());
            let mut o = rng.choice(&self.late).copied()?;
            while o != graph.none() {
                let cause = graph.cause(o, end, || rng.bool());
                if cause == graph.node(o).before && cause != graph.none() || graph.choices(o).len() > 1 {
                    self.movable.push(o);
                }
                o = cause;
            }
        }
        (!self.movable.is_empty()).then(|| self.movable.swap_remove(rng.usize(..self.movable.len())))
    }

    /// Whether `o` waits for the operation before it on its machine.
    #[inline]
    fn waits(&self, o: u32) -> bool {
        let (graph, before) = (&self.timing.graph, self.timing.graph.node(o).before);
        before != graph.none() && graph.cause(o, self.timing.end.times(), || true) == before
    }

    /// Lets `o` pass one or more of those that it waits for, or one of them pass it and those behind it.
    fn overtake(&mut self, o: u32, rng: &mut Rng) -> bool {
        let graph = &self.timing.graph;
        let (mut first, mut last) = (graph.node(o).before, o);
        if first == graph.none() {
            return false;
        }
        let (forward, far) = (rng.bool(), knob!("TF", 0.4));
        if forward {
            while self.waits(first) && rng.f64() < far {
                first = graph.node(first).before;
            }
        } else {
            while graph.node(last).after != graph.none() && rng.f64() < far && self.waits(graph.node(last).after) {
                last = graph.node(last).after;
            }
        }
        let (moved, passed) = if forward { (last, first) } else { (first, last) };
        if rng.f64() < knob!("TJ", 0.3) {
            return self.carry(moved, passed, forward, rng);
        }
        let (graph, to) = (&mut self.timing.graph, 0);
        let to = to + graph.index(passed);
        graph.lift(moved);
        graph.put(moved, graph.choice[moved as usize], to)
    }

    /// Moves `o` past another operation, and takes along as many of its job's earlier or later operations
    /// as must go with it for that to work out.
    fn carry(&mut self, mut o: u32, passed: u32, forward: bool, rng: &mut Rng) -> bool {
        let (timing, mut steps) = (&*self.timing, [(0, 0); tuning::CARRIED]);
        let (graph, mut count) = (&timing.graph, 1);
        steps[0] = (o, graph.index(passed));
        let mut clock = if forward { timing.start(passed) } else { timing.end[passed] };
        let firmness = rng.f64();
        while count < steps.len() {
            let next = if forward { graph.node(o).job_before } else { graph.node(o).job_after };
            if next == graph.none() {
                break;
            }
            let (node, from) = (graph.node(next), graph.index(next));
            let line = &graph.lines[node.machine as usize];
            let point = |x: u32| timing.end[x] - (firmness * graph.node(x).time as f64) as Time;
            let to = if forward {
                let limit = graph.previous_needed(o, clock);
                if timing.end[next] <= limit {
                    break;
                }
                clock = limit - node.time;
                from - line[..from].iter().rev().take_while(|&&x| point(x) > clock).count()
            } else {
                clock = graph.next_ready(o, clock);
                if timing.start(next) >= clock {
                    break;
                }
                let passed = line[from + 1..].iter().take_while(|&&x| point(x) < clock + node.time).count();
                clock = clock.max(if passed > 0 { timing.end[line[from + passed]] - node.time } else { 0 }) + node.time;
                from + passed
            };
            if to != from {
                (steps[count], count) = ((next, to), count + 1);
            }
            o = next;
        }
        let graph = &mut self.timing.graph;
        steps[..count].iter().rev().all(|&(o, to)| {
            graph.lift(o);
            graph.put(o, graph.choice[o as usize], to)
        })
    }

    /// Moves `o` to another machine, to about the time at which its job is ready for it.
    fn transfer(&mut self, o: u32, rng: &mut Rng) -> bool {
        let Some(choice) = self.timing.other_choice(o, rng) else { return false };
        let (timing, graph) = (&*self.timing, &self.timing.graph);
        let line = &graph.lines[graph.choices(o)[choice as usize].machine as usize];
        let ready = graph.job_ready(o, timing.end.times());
        let place = |time: Time| line.partition_point(|&x| timing.end[x] <= time);
        let to = rng.usize(place(ready)..=place(timing.end[o]));
        self.timing.graph.lift(o);
        self.timing.graph.put(o, choice, to)
    }

    #[inline]
    fn value(&self) -> f64 {
        let tally = self.timing.tally;
        tally.penalty as f64 * self.scale.per_weight
            + self.cooling.price * tally.overrun as f64
            + self.missed_price * tally.missed as f64
            + self.cooling.load_weight * (self.timing.graph.work as f64 / FULL_PRICE as f64)
    }
}
