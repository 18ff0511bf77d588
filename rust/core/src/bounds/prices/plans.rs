//! The cheapest plan of each job at given prices, by dynamic programming over the cell in which each step ends.
//!
//! A step is taken to work without needless pause up to its end, which it does at least. It leads to one of the steps
//! that follow it, so that a route is a set of trees.

use std::ops::Range;

use super::lines::{Grid, Lines};
use crate::bounds::alone::Alone;
use crate::bounds::latest::{Latest, Reach};
use crate::bounds::penalty::{least_of_end, machine_cost, of_route};
use crate::rules::cost;
use crate::shop::{Job, NEVER, Relation, Time};

/// Marks a cell in which a choice cannot end.
const CLOSED: u16 = u16::MAX;

/// A choice of an operation on one grid.
struct Choice {
    /// Its machine and the share of it that it takes; none if the machine's hours do not bind it.
    line: Option<(usize, f64)>,
    time: f64,
    cost: f64,
    /// The first cell in which it can end.
    first: usize,
    /// For each cell from then on, the last cell in which the steps before it can then end.
    behind: Vec<u16>,
}

/// The best way found to end an operation in a cell, or by it.
#[derive(Clone, Copy)]
struct Best {
    cost: f64,
    cell: u16,
    choice: u16,
}

const NONE: Best = Best { cost: f64::INFINITY, cell: 0, choice: 0 };

pub struct Planner<'a> {
    alone: &'a Alone<'a>,
    tails: Latest,
    /// By operation: the step that it leads to, and the least lag before it.
    leads_to: Vec<Option<usize>>,
    lags: Vec<Time>,
    /// By operation, for a grid of `cells`.
    choices: Vec<Vec<Choice>>,
    cells: usize,
    /// By step of the job at hand and cell: the best plan of the step and all that lead to it.
    table: Vec<Best>,
    /// By step and cell: the least cost of those that lead to it, if they end by then.
    earlier: Vec<f64>,
    /// By cell: what the step at hand pays for its needs, and for one of them.
    needs: [Vec<f64>; 2],
}

impl<'a> Planner<'a> {
    pub fn new(alone: &'a Alone<'a>) -> Self {
        let (shop, size) = (alone.shop, alone.at.len());
        let (mut leads_to, mut lags) = (vec![None; size], vec![NEVER; size]);
        for o in (0..size).filter(|&o| alone.is_ahead(o) && shop.extras(o).lots == 1) {
            let mut steps = shop.network().after(o).iter().filter(|edge| edge.relation == Relation::Step);
            if let Some(edge) = steps.find(|edge| alone.is_ahead(edge.other as usize)) {
                leads_to[o] = Some(edge.other as usize);
                lags[edge.other as usize] = edge.lag.min(lags[edge.other as usize]);
            }
        }
        let (tails, needs) = (Latest::of(alone, 0, Reach::OwnJob), Default::default());
        Self {
            alone,
            tails,
            leads_to,
            lags,
            choices: Vec::new(),
            cells: 0,
            table: Vec::new(),
            earlier: Vec::new(),
            needs,
        }
    }

    /// Lets each job take its cheapest plan, and returns what they cost together.
    pub fn plan_all(&mut self, lines: &mut Lines) -> f64 {
        let alone = self.alone;
        if self.cells != lines.grid.cells {
            self.cells = lines.grid.cells;
            self.choices = (0..alone.at.len()).map(|o| self.choices_of(o, lines)).collect();
        }
        let mut total = 0.0;
        for job in &alone.shop.jobs {
            let size = job.operations.len() * (self.cells + 1);
            self.table.clear();
            self.table.resize(size, NONE);
            self.earlier.clear();
            self.earlier.resize(size, 0.0);
            let plans = alone.routes(job).map(|(route, steps)| {
                let cost = of_route(alone, &self.tails, job, route, steps.clone()) as f64;
                (cost + self.plan(job, steps.clone(), lines), steps)
            });
            if let Some((cost, steps)) = plans.min_by(|a, b| a.0.total_cmp(&b.0)) {
                total += cost;
                self.take(job, steps, lines);
            }
        }
        total
    }

    fn choices_of(&self, o: usize, lines: &Lines) -> Vec<Choice> {
        let (alone, shop, grid) = (self.alone, self.alone.shop, lines.grid);
        let choices = shop.operations[o].choices.iter().enumerate();
        let made = choices.filter(|&(c, _)| alone.is_ahead(o) && alone.end_with(o, c) < NEVER).map(|(c, choice)| {
            let (work, soonest) = (alone.work(o, c), alone.end_with(o, c));
            let machine = shop.machines.get(choice.machine as usize).filter(|_| !shop.extras(o).unattended);
            let share = |batch: i64| if batch > 0 { shop.extras(o).size.min(batch) as f64 / batch as f64 } else { 1.0 };
            let behind = |cell: usize| {
                let (first, last) = (grid.begin(cell), grid.begin(cell + 1) - 1);
                let rests =
                    machine.is_some_and(|m| m.calendar.working_time(last) == m.calendar.working_time(first - 1));
                match cell < grid.cells {
                    true if rests && choice.time > 0 => CLOSED,
                    true => grid.cell(work.latest(last).start - self.lags[o]) as u16,
                    false => cell as u16,
                }
            };
            Choice {
                line: machine.map(|machine| (choice.machine as usize, share(machine.batch))),
                time: choice.time as f64,
                cost: machine_cost(shop, o, c) as f64,
                first: grid.cell(soonest),
                behind: (grid.cell(soonest)..=grid.cells).map(behind).collect(),
            }
        });
        made.take(usize::from(u16::MAX)).collect()
    }

    fn row(&self, job: &Job, o: usize) -> Range<usize> {
        let step = o - job.operations.start;
        step * (self.cells + 1)..(step + 1) * (self.cells + 1)
    }

    /// Fills the table for a route, and returns its least cost.
    fn plan(&mut self, job: &Job, steps: Range<usize>, lines: &Lines) -> f64 {
        let (alone, soonest) = (self.alone, self.alone.end_of(steps.clone()));
        let Some(last) = steps.clone().rfind(|&o| alone.is_ahead(o)) else { return cost::of_end(job, soonest) as f64 };
        // Only if all the other steps end before the last is the job's end known, and with it its earliness.
        let followed = |o: usize| {
            alone
                .shop
                .network()
                .after(o)
                .iter()
                .any(|e| e.relation == Relation::Step && alone.is_ahead(e.other as usize))
        };
        let precedes = |o: usize| if alone.is_ahead(o) { followed(o) } else { alone.at[o].end <= alone.at[last].end };
        let decides = steps.clone().all(|o| o == last || precedes(o));
        let mut total = 0.0;
        for o in steps.filter(|&o| alone.is_ahead(o)) {
            let row = self.row(job, o);
            self.end_in_each_cell(o, row.clone(), lines);
            let (table, mut best) = (&mut self.table[row], NONE);
            for (cell, here) in table.iter_mut().enumerate() {
                if o == last {
                    here.cost += end_cost(job, lines.grid, cell, soonest, decides);
                }
                best = if here.cost < best.cost { *here } else { best };
                *here = best;
            }
            match self.leads_to[o] {
                Some(next) => {
                    let (own, next) = (self.row(job, o), self.row(job, next));
                    self.earlier[next].iter_mut().zip(&self.table[own]).for_each(|(sum, best)| *sum += best.cost);
                }
                None => total += best.cost,
            }
        }
        total
    }

    fn end_in_each_cell(&mut self, o: usize, row: Range<usize>, lines: &Lines) {
        let (first, end) = (self.choices[o].iter().map(|choice| choice.first).min().unwrap_or(0), self.cells + 1);
        let (time, [needs, one]) = (self.least_time(o), &mut self.needs);
        needs.clear();
        needs.resize(end, 0.0);
        for need in self.alone.shop.extras(o).needs.iter().filter(|need| !need.setup_only) {
            one.clear();
            one.resize(end, f64::INFINITY);
            for line in need.one_of.iter().map(|&r| self.alone.shop.machines.len() + r as usize) {
                let share = need.amount as f64 / lines.whole[line];
                lines.quote(line, time, first..end, |cell, price, _| one[cell] = one[cell].min(share * price));
            }
            needs.iter_mut().zip(&*one).for_each(|(sum, price)| *sum += price);
        }
        let (table, earlier) = (&mut self.table[row.clone()], &self.earlier[row]);
        for (index, choice) in (0..).zip(&self.choices[o]) {
            let mut offer = |cell: usize, price: f64| {
                if let Some(before) = earlier.get(usize::from(choice.behind[cell - choice.first])) {
                    let cost = before + price + choice.cost + needs[cell];
                    if cost < table[cell].cost {
                        table[cell] = Best { cost, cell: cell as u16, choice: index };
                    }
                }
            };
            match choice.line {
                Some((line, share)) => {
                    lines.quote(line, choice.time, choice.first..end, |cell, price, _| offer(cell, share * price));
                }
                None => (choice.first..end).for_each(|cell| offer(cell, 0.0)),
            }
        }
    }

    fn least_time(&self, o: usize) -> f64 {
        self.choices[o].iter().map(|choice| choice.time).fold(f64::MAX, f64::min)
    }

    /// Follows the table back, and takes from the lines what that plan holds.
    fn take(&self, job: &Job, steps: Range<usize>, lines: &mut Lines) {
        let (shop, mut behind) = (self.alone.shop, vec![self.cells; steps.len()]);
        for o in steps.clone().rev().filter(|&o| self.alone.is_ahead(o)) {
            let best =
                self.table[self.row(job, o)][self.leads_to[o].map_or(self.cells, |next| behind[next - steps.start])];
            let (cell, choice) = (usize::from(best.cell), &self.choices[o][usize::from(best.choice)]);
            behind[o - steps.start] = choice.behind[cell - choice.first].into();
            if let Some((line, share)) = choice.line {
                lines.take(line, choice.time, cell, share);
            }
            for need in shop.extras(o).needs.iter().filter(|need| !need.setup_only) {
                let offers = need.one_of.iter().map(|&r| shop.machines.len() + r as usize);
                let price = |line: usize| lines.quote_one(line, self.least_time(o), cell).0 / lines.whole[line];
                let cheapest = offers.clone().map(price).fold(f64::MAX, f64::min);
                // Shared among equals, or all work would swing from one person to the next.
                let equals: Vec<_> = offers.filter(|&line| price(line) <= cheapest).collect();
                for &line in &equals {
                    let share = need.amount as f64 / lines.whole[line] / equals.len() as f64;
                    lines.take(line, self.least_time(o), cell, share);
                }
            }
        }
    }
}

/// The least that a job's end costs if a step ends in a cell: the last step if it `decides`, or else any.
fn end_cost(job: &Job, grid: Grid, cell: usize, soonest: Time, decides: bool) -> f64 {
    let from = grid.begin(cell).max(soonest);
    let to = if decides && cell < grid.cells { grid.begin(cell + 1) - 1 } else { NEVER };
    least_of_end(job, from, to.max(from)) as f64
}
