//! The price of each machine and resource over time, and what the jobs take of them.

use std::ops::Range;

use crate::bounds::alone::Alone;
use crate::bounds::supply::Supply;
use crate::calendar::Calendar;
use crate::shop::Time;

/// Equal cells of time from `origin` on. Cell number `cells` is all the time after them, which is free.
#[derive(Clone, Copy)]
pub struct Grid {
    origin: Time,
    width: Time,
    pub cells: usize,
}

impl Grid {
    /// At most `cells` that cover `span`.
    pub fn new(origin: Time, span: Time, cells: usize) -> Self {
        let width = (span as u64).div_ceil(cells as u64);
        Self { origin, width: width as Time, cells: (span as u64).div_ceil(width) as usize }
    }

    /// When a cell begins.
    pub fn begin(&self, cell: usize) -> Time {
        self.origin + self.width * cell as Time
    }

    /// The cell that holds a time.
    pub fn cell(&self, t: Time) -> usize {
        (((t - self.origin).max(0) / self.width) as usize).min(self.cells)
    }
}

/// The machines and then the resources, each a line of cells. Within a line, time is its own working time.
pub struct Lines {
    pub grid: Grid,
    /// By line and cell, for a tick of the whole machine or resource.
    pub prices: Vec<f64>,
    /// The working time at which each cell begins.
    edges: Vec<f64>,
    /// The working time at the last tick of each cell.
    lasts: Vec<f64>,
    /// What the line costs up to each cell.
    sums: Vec<f64>,
    /// The ticks that there are in each cell, and those taken.
    room: Vec<f64>,
    taken: Vec<f64>,
    /// By line: the size or amount that is all of it.
    pub whole: Vec<f64>,
}

impl Lines {
    /// With the prices of a coarser grid, or none.
    pub fn new(alone: &Alone, grid: Grid, coarser: Option<&Self>) -> Self {
        let shop = alone.shop;
        let (mut prices, mut edges, mut lasts, mut room) = (Vec::new(), Vec::new(), Vec::new(), Vec::new());
        let mut whole: Vec<f64> = Vec::new();
        let mut add = |calendar: &Calendar, supply: Supply, all: i64| {
            for cell in 0..=grid.cells {
                let (begin, end, priced) = (grid.begin(cell), grid.begin(cell + 1), cell < grid.cells);
                let old = |old: &Self| old.prices[old.range(whole.len())][old.grid.cell((begin + end) / 2)];
                prices.push(coarser.filter(|_| priced).map_or(0.0, old));
                edges.push(calendar.working_time(begin) as f64);
                lasts.push(calendar.working_time(end - 1) as f64);
                room.push(if priced { (supply.by(end) - supply.by(begin)) as f64 / all as f64 } else { f64::MAX });
            }
            whole.push(all as f64);
        };
        for (machine, &free) in shop.machines.iter().zip(&alone.free) {
            let mut supply = Supply::default();
            supply.add(&machine.calendar, free, machine.batch.max(1).into());
            add(&machine.calendar, supply, machine.batch.max(1));
        }
        for resource in &shop.plant.resources {
            let mut supply = Supply::default();
            supply.add_resource(resource, shop.terms.now, |limit| limit);
            add(&resource.calendar, supply, resource.limits.iter().map(|step| step.1).fold(1, i64::max));
        }
        let blank = vec![0.0; prices.len()];
        Self { grid, prices, edges, lasts, sums: blank.clone(), room, taken: blank, whole }
    }

    fn range(&self, line: usize) -> Range<usize> {
        line * (self.grid.cells + 1)..(line + 1) * (self.grid.cells + 1)
    }

    /// Begins a round at the present prices.
    pub fn open(&mut self) {
        self.taken.fill(0.0);
        for line in 0..self.whole.len() {
            for k in self.range(line).skip(1) {
                self.sums[k] = self.sums[k - 1] + self.prices[k - 1] * (self.edges[k] - self.edges[k - 1]);
            }
        }
    }

    /// What all the time there is would fetch.
    pub fn worth(&self) -> f64 {
        self.prices.iter().zip(&self.room).map(|(price, room)| price * room).sum()
    }

    /// By how much each cell is overdrawn.
    pub fn excess(&self) -> impl Iterator<Item = f64> {
        self.taken.iter().zip(&self.room).map(|(taken, &room)| if room == f64::MAX { 0.0 } else { taken - room })
    }

    /// For each of the cells, the least price of `time` of work that ends in it, with the working time at that end.
    #[inline]
    pub fn quote(&self, line: usize, time: f64, cells: Range<usize>, mut each: impl FnMut(usize, f64, f64)) {
        let range = self.range(line);
        let (edges, sums, prices) =
            (&self.edges[range.clone()], &self.sums[range.clone()], &self.prices[range.clone()]);
        let lasts = &self.lasts[range];
        let mut from = edges[..=cells.start].partition_point(|&edge| edge <= edges[cells.start] - time).max(1) - 1;
        for cell in cells.start..cells.end.min(self.grid.cells) {
            let until = |end: f64| sums[cell] + prices[cell] * (end - edges[cell]);
            let before = |from: usize, end: f64| sums[from] + prices[from] * (end - time - edges[from]).max(0.0);
            while from < cell && edges[from + 1] <= edges[cell] - time {
                from += 1;
            }
            // The price is linear in the end, but where the start passes into another cell.
            let mut best = (sums[cell] - before(from, edges[cell]), edges[cell]);
            while from < cell && edges[from + 1] <= lasts[cell] - time {
                from += 1;
                let price = until(edges[from] + time) - sums[from];
                best = if price < best.0 { (price, edges[from] + time) } else { best };
            }
            let price = until(lasts[cell]) - before(from, lasts[cell]);
            best = if price < best.0 { (price, lasts[cell]) } else { best };
            each(cell, best.0, best.1);
        }
        if cells.end > self.grid.cells {
            each(self.grid.cells, 0.0, edges[self.grid.cells] + time);
        }
    }

    /// The least price of `time` of work that ends in a cell, with the working time at that end.
    pub fn quote_one(&self, line: usize, time: f64, cell: usize) -> (f64, f64) {
        let mut found = (0.0, 0.0);
        self.quote(line, time, cell..cell + 1, |_, price, end| found = (price, end));
        found
    }

    /// Takes a share of a line for the cheapest `time` that ends in a cell.
    pub fn take(&mut self, line: usize, time: f64, cell: usize, share: f64) {
        let (end, first) = (self.quote_one(line, time, cell).1, self.range(line).start);
        for k in (first..first + self.grid.cells.min(cell + 1)).rev().take_while(|&k| self.edges[k + 1] > end - time) {
            self.taken[k] += share * (self.edges[k + 1].min(end) - self.edges[k].max(end - time)).max(0.0);
        }
    }
}
