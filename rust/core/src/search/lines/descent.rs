//! Descent to a plan that no move of a block within its line improves (Subramanian, Battarra and Potts, 2014).
//!
//! Going through all moves in order costs a few additions for each that its changeovers rule out, which is far
//! less than drawing it at random.

use fastrand::Rng;

use super::Sequencer;
use super::line::{Change, Lines, Piece};
use crate::search::effort::Effort;
use crate::search::plan::Plan;
use crate::search::tuning::lines as tuning;
use crate::shop::Time;

impl Sequencer<'_> {
    /// Descends in every line, and returns the plan.
    pub fn descend(&mut self, effort: &mut Effort, rng: &mut Rng) -> Plan {
        let (leeway, mut inward) = (tuning::LEEWAY * rng.f64(), Vec::new());
        for machine in 0..self.prices.len() {
            let size = self.lines.items[machine].len();
            let (mut cut, mut idle) = (rng.usize(..size), 0);
            while idle < size && effort.progress().is_some() {
                cut = 1 + cut % size.max(2).saturating_sub(1);
                idle = if self.improve_from(machine, cut, leeway, &mut inward) { 0 } else { idle + 1 };
                effort.spend(self.steps / tuning::STEPS_AN_EVALUATION);
                self.steps %= tuning::STEPS_AN_EVALUATION;
            }
        }
        self.plan(&self.best.1)
    }

    /// Makes the first move that gains among those whose first block begins at `a`. A move may add
    /// `leeway` times the line's mean changeover.
    fn improve_from(&mut self, m: usize, a: usize, leeway: f64, inward: &mut Vec<Time>) -> bool {
        let (machine, line) = (&self.lines.shop.machines[m], &self.lines.items[m]);
        let (size, far) = (line.len(), line.len().min(a + 2 * tuning::SIGHT));
        if a + 1 >= size {
            return false;
        }
        let lost =
            |line: &[super::Item], at: usize| line.get(at).map_or(0, |item| item.work - line[at - 1].work - item.time);
        let mean = (a..far).map(|at| lost(line, at)).sum::<Time>() as f64 / (far - a) as f64;
        let limit = if self.lines.last(m).missed > 0 { Time::MAX } else { (leeway * mean) as Time };
        // What it adds to put the first block before each place, apart from leaving that block.
        inward.clear();
        inward.extend((a + 1..=far).map(|c| machine.setup(line[c - 1].family, line[a].family) - lost(line, c)));
        let (piece, gain) = (|from: usize, to: usize| Piece { machine: m, from, to }, -1e-6);
        for b in a + 1..far {
            let line = &self.lines.items[m];
            let before = (a > 1).then_some(line[a - 1].family);
            let opened = Lines::changeover(machine, before, line[b].family) - lost(line, a) - lost(line, b);
            // Without changeovers, nothing holds a long block together.
            let until = if machine.setups.is_empty() && b > a + 2 { far.min(b + 2) } else { far };
            let (family, mut next) = (line[b - 1].family, b + 1);
            self.steps += (until - b) as u64;
            while let Some(c) = {
                let line = &self.lines.items[m];
                let closed = |c: usize| line.get(c).map_or(0, |item| machine.setup(family, item.family));
                (next..until + 1).find(|&c| opened + inward[c - a - 1] + closed(c) <= limit)
            } {
                (next, self.steps) = (c + 1, self.steps + tuning::STEPS_A_MOVE);
                let pieces = [piece(b, c), piece(b, b), piece(a, b), piece(c, size)];
                if self.attempt([Change { machine: m, keep: a, pieces }], gain) {
                    return true;
                }
            }
            let pieces = [piece(b, b + 1), piece(a + 1, b), piece(a, a + 1), piece(b + 1, size)];
            if self.attempt([Change { machine: m, keep: a, pieces }], gain) {
                return true;
            }
        }
        false
    }
}
