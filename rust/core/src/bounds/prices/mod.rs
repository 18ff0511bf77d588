//! A bound on the penalty that counts the competition for machines and resources (Luh and Hoitomt 1993).
//!
//! Time is cut into cells, and each cell of each machine and resource has a price. Every job then takes its cheapest
//! plan as if it were alone, and pays for the time that it holds. What the jobs pay, less what all the time there is
//! would fetch, is no more than the penalty of any schedule. Prices rise where the jobs take more than there is.

mod lines;
mod plans;

use lines::{Grid, Lines};
use plans::Planner;

use super::alone::Alone;
use super::penalty;
use crate::shop::{Shop, Time};

/// Coarse cells make cheap rounds that find the shape of the prices; fine ones lose less of each job's length.
const CELLS: [usize; 6] = [32, 64, 128, 256, 512, 1024];

/// The fewest rounds that make a finer grid worth while, and the most on one grid.
const ROUNDS: (u64, u64) = (25, 400);

/// The share of the last direction in the next, which damps the swing of all jobs to the same cheap cells.
const MEMORY: f64 = 0.7;

/// After so many rounds with no gain the steps are halved.
const PATIENCE: u32 = 8;

/// A bound on the penalty, given that of a good schedule and its `makespan`; 0 if it finds none.
///
/// `effort` limits the cells looked at. Once `halted` says so, it ends with what it has.
pub fn bound(shop: &Shop, makespan: Time, known: i64, effort: u64, halted: &mut dyn FnMut() -> bool) -> i64 {
    let options = shop
        .operations
        .iter()
        .map(|o| o.choices.len() + o.extras().needs.iter().map(|n| n.one_of.len()).sum::<usize>());
    let rows = (options.sum::<usize>() + shop.machines.len() + shop.plant.resources.len()) as u64;
    let span = (makespan - shop.terms.now).max(1) * 9 / 8 + 1;
    let mut sizes: Vec<_> = CELLS.iter().map(|&cells| cells.min(span as usize) as u64).collect();
    sizes.dedup();
    while !sizes.is_empty() && rows * sizes.iter().sum::<u64>() * ROUNDS.0 > effort {
        sizes.pop();
    }
    if sizes.is_empty() {
        return 0;
    }
    let alone = Alone::of(shop, false);
    let (shared, mut planner) = (penalty::shared(&alone) as f64, Planner::new(&alone));
    let (mut best, mut coarser) = (0.0_f64, None);
    let rounds = (effort / rows / sizes.iter().sum::<u64>()).min(ROUNDS.1);
    for &cells in &sizes {
        let mut lines = Lines::new(&alone, Grid::new(shop.terms.now, span, cells as usize), coarser.as_ref());
        let goal = known as f64 - shared;
        best = best.max(ascend(&mut lines, &mut planner, goal, rounds, halted) + shared);
        if best > known as f64 - 1.0 || halted() {
            break;
        }
        coarser = Some(lines);
    }
    best.ceil() as i64
}

/// Improves the prices by subgradient steps towards `goal`, leaves the best in `lines`, and returns their bound.
fn ascend(lines: &mut Lines, planner: &mut Planner, goal: f64, rounds: u64, halted: &mut dyn FnMut() -> bool) -> f64 {
    let (mut best, mut kept) = (f64::MIN, lines.prices.clone());
    let (mut direction, mut pace, mut stale) = (vec![0.0; kept.len()], 0.5, 0);
    for _ in 0..rounds {
        lines.open();
        let (paid, worth) = (planner.plan_all(lines), lines.worth());
        let value = paid - worth - 1e-9 * (paid + worth) - 1e-6; // rounding must not raise it
        stale += 1;
        if value > best {
            (best, stale) = (value, 0);
            kept.clone_from(&lines.prices);
        } else if stale >= PATIENCE {
            (pace, stale) = (pace / 2.0, 0);
        }
        let mut length = 0.0;
        for ((step, excess), &price) in direction.iter_mut().zip(lines.excess()).zip(&lines.prices) {
            *step = MEMORY * *step + (1.0 - MEMORY) * excess;
            length += if price > 0.0 || *step > 0.0 { *step * *step } else { 0.0 };
        }
        if best > goal - 1.0 || length < 1e-9 || pace < 1e-4 || halted() {
            break;
        }
        let stride = pace * (goal - best) / length;
        lines.prices.iter_mut().zip(&direction).for_each(|(price, step)| *price = (*price + stride * step).max(0.0));
    }
    lines.prices = kept;
    best
}
