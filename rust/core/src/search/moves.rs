//! The small moves of the annealer. Each is first estimated, and made only if it has a chance.

use fastrand::Rng;

use super::estimate::{Estimate, Room};
use super::plan::default_hold_limit;
use super::timing::Timing;
use super::tuning::moves::{LONGEST_RUN, PLACES};
use crate::rules::chain::level;
use crate::shop::{NEVER, Time};

/// What a move may cost by its estimate and still be tried.
#[derive(Clone, Copy)]
pub struct Allowance {
    /// In ticks of overshoot.
    pub ticks: f64,
    /// The ticks of overshoot that a unit of priced work is worth.
    pub work_weight: f64,
}

impl Allowance {
    #[inline]
    pub fn cost(&self, estimate: Estimate) -> f64 {
        estimate.overshoot.max(0) as f64 + self.work_weight * estimate.work as f64
    }

    #[inline]
    pub fn covers(&self, estimate: Estimate) -> bool {
        self.cost(estimate) <= self.ticks
    }
}

/// Each move returns whether it has made edits that are worth evaluating.
impl<const RULES: u8> Timing<'_, RULES> {
    fn room(&self) -> Room<'_, '_, RULES, true> {
        Room(self)
    }

    /// Whether any delay of `o` would cost something.
    #[inline]
    pub fn is_critical(&self, o: u32) -> bool {
        self.start(o) >= self.harmless[o]
    }

    /// Moves `o` along its line, mostly by a place or two.
    pub fn shift(&mut self, o: u32, allowance: Allowance, rng: &mut Rng) -> bool {
        let (machine, from) = (self.graph.node(o).machine, self.graph.index(o));
        let Some(to) = self.nearby(machine, from, rng) else { return false };
        allowance.covers(self.room().shift(machine, from, to)) && {
            self.graph.lift(o);
            self.graph.put(o, self.graph.choice[o as usize], to)
        }
    }

    /// Moves the run of one family around `o` along its line, past one or more other runs. Moving its
    /// operations one by one would pay for changeovers that the run as a whole does not need.
    pub fn shift_run(&mut self, o: u32, allowance: Allowance, rng: &mut Rng) -> bool {
        let (graph, machine) = (&self.graph, self.graph.node(o).machine);
        let (line, index) = (&graph.lines[machine as usize], graph.index(o));
        let alike = |place: usize| graph.node(line[place - 1]).family == graph.node(line[place]).family;
        let back = |place: usize| {
            (place.saturating_sub(LONGEST_RUN) + 1..=place)
                .rev()
                .find(|&at| !alike(at))
                .unwrap_or(place.saturating_sub(LONGEST_RUN))
        };
        let on = |place: usize| {
            (place + 1..line.len())
                .take(LONGEST_RUN)
                .find(|&at| !alike(at))
                .unwrap_or(line.len().min(place + LONGEST_RUN))
        };
        let (mut from, mut to, later) = (back(index), on(index), rng.bool());
        if rng.u8(..4) == 0 && to < line.len() {
            to = on(to);
        }
        let middle = if later { to } else { from };
        for _ in 0..1 + rng.u8(..4) * rng.u8(..3) {
            (from, to) = if later { (from, on(to.min(line.len() - 1))) } else { (back(from.saturating_sub(1)), to) };
        }
        if middle == from || middle == to {
            return false;
        }
        allowance.covers(self.room().exchange(machine, from, middle, to)) && {
            let moved = line[middle..to].to_vec();
            (from..).zip(moved).all(|(place, x)| {
                self.graph.lift(x);
                self.graph.put(x, self.graph.choice[x as usize], place)
            })
        }
    }

    /// Lets `o` and another operation of its line change places.
    pub fn swap(&mut self, o: u32, allowance: Allowance, rng: &mut Rng) -> bool {
        let graph = &self.graph;
        let (machine, from) = (graph.node(o).machine, graph.index(o));
        let Some(to) = self.nearby(machine, from, rng).filter(|to| to.abs_diff(from) > 1) else { return false };
        let (low, high, line) = (from.min(to), from.max(to), &graph.lines[machine as usize]);
        let (first, last) = (line[low], line[high]);
        let run = [last].into_iter().chain(line[low + 1..high].iter().copied()).chain([first]);
        let ends = (graph.node(first).before, graph.node(last).after);
        let new = self.room().between(machine, ends, run.map(|x| (x, graph.chosen(x))));
        allowance.covers(Estimate { work: 0, ..new }) && {
            let graph = &mut self.graph;
            graph.lift(last);
            graph.lift(first);
            graph.put(last, graph.choice[last as usize], low) && graph.put(first, graph.choice[first as usize], high)
        }
    }

    /// Moves `o` to a good place on another machine.
    pub fn transfer(&mut self, o: u32, allowance: Allowance, rng: &mut Rng) -> bool {
        let Some(choice) = self.other_choice(o, rng) else { return false };
        let (index, new) = self.good_place(o, choice, allowance, rng);
        allowance.covers(Estimate { work: new.work - self.room().spared(o), ..new }) && {
            self.graph.lift(o);
            self.graph.put(o, choice, index)
        }
    }

    /// Gives `o` the place of an operation on another machine. That one takes the place of `o` or one
    /// near it if it can, and a good place on a third machine otherwise.
    pub fn eject(&mut self, o: u32, allowance: Allowance, rng: &mut Rng) -> bool {
        let Some(choice) = self.other_choice(o, rng) else { return false };
        let (graph, room) = (&self.graph, self.room());
        let (source, target) = (*graph.node(o), graph.choices(o)[choice as usize]);
        let places = room.places(o, target);
        let index = rng.usize(*places.start()..=places.end() + 1).wrapping_sub(1);
        let x = graph.at(target.machine, index);
        if x == graph.none() {
            return false;
        }
        let replacing = |gone: u32, new: u32, choice: u32| {
            let (node, choice) = (graph.node(gone), graph.choices(new)[choice as usize]);
            let new = room.between(node.machine, (node.before, node.after), std::iter::once((new, choice)));
            let old = graph.priced(node.machine, node.time + node.setup + graph.node(node.after).setup);
            Estimate { work: new.work - old, ..new }
        };
        let first = replacing(x, o, choice);
        if first.overshoot as f64
            > allowance.ticks + allowance.work_weight * graph.priced(source.machine, source.time) as f64
        {
            return false;
        }
        let back = graph.choices(x).iter().position(|c| c.machine == source.machine).filter(|_| rng.u8(..4) > 0);
        let Some(next) = back.map(|c| c as u32).or_else(|| self.other_choice(x, rng)) else { return false };
        let (place, second) = if graph.choices(x)[next as usize].machine == source.machine {
            (graph.index(o), replacing(o, x, next))
        } else {
            let (place, new) = self.good_place(x, next, allowance, rng);
            (place, Estimate { work: new.work - room.spared(o), ..new })
        };
        let both = Estimate { overshoot: first.overshoot.max(second.overshoot), work: first.work + second.work };
        allowance.covers(both) && {
            self.graph.lift(o);
            self.graph.lift(x);
            self.graph.put(o, choice, index) && self.graph.put(x, next, place)
        }
    }

    /// Changes how late the job of `o` may be pushed for the sake of early jobs.
    pub fn move_hold_limit(&mut self, o: u32, typical: Time, rng: &mut Rng) -> bool {
        let shop = self.graph.shop;
        let j = shop.job_of[o as usize] as usize;
        let (job, hold_limit) = (&shop.jobs[j], self.hold_limit[j]);
        let end = self.end[job.last() as u32];
        let step = 1 + (rng.f64().powi(3) * typical as f64) as Time;
        let new = match rng.u8(..6) {
            0 => default_hold_limit(job),
            1 => NEVER,
            2 => job.due_to.max(end),
            3 => end + step,
            4 if end > job.due_to => job.due_to,
            _ => end - step,
        };
        // Without calendars, a hold limit on a job that is not late could only make it or another early.
        let useful = new > hold_limit || end > job.due_to || RULES == level::BREAKS;
        useful && new != hold_limit && {
            self.set_hold_limit(j, new);
            true
        }
    }

    fn nearby(&self, machine: u32, index: usize, rng: &mut Rng) -> Option<usize> {
        let bits = rng.u32(..);
        let reach = 1 << ((bits >> 1) & 3);
        let distance = 1 + (bits >> 3) as usize % reach;
        let to = if bits & 1 == 0 { index + distance } else { index.checked_sub(distance)? };
        (to < self.graph.lines[machine as usize].len()).then_some(to)
    }

    /// Another machine for `o`; of many, more likely a quick one.
    fn other_choice(&self, o: u32, rng: &mut Rng) -> Option<u32> {
        let (choices, current) = (self.graph.choices(o), self.graph.choice[o as usize]);
        let others = choices.len() as u32 - 1;
        let draw = |_| Some(rng.u32(..others)).map(|c| c + u32::from(c >= current));
        (0..others.min(1 + others / 4)).filter_map(draw).min_by_key(|&c| choices[c as usize].time)
    }

    fn good_place(&self, o: u32, choice: u32, allowance: Allowance, rng: &mut Rng) -> (usize, Estimate) {
        let (room, choice) = (self.room(), self.graph.choices(o)[choice as usize]);
        let (mut low, mut high) = room.places(o, choice).into_inner();
        if rng.u8(..8) == 0 {
            // Off the best places, so that a job can give way to another.
            let length = self.graph.lines[choice.machine as usize].len();
            low = rng.usize(low.saturating_sub(1)..=length.min(high + 1));
            high = low;
        } else if high - low >= PLACES {
            low = rng.usize(low..=high + 1 - PLACES);
            high = low + PLACES - 1;
        }
        let mut best = (low, room.insertion(o, choice, low));
        for index in low + 1..=high {
            let new = room.insertion(o, choice, index);
            let (cost, least) = (allowance.cost(new), allowance.cost(best.1));
            if cost < least || cost == least && rng.bool() {
                best = (index, new);
            }
        }
        best
    }
}
