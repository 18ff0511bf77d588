//! The values that tune a repair. Costs are in delays of one typical job by one typical operation.

/// An operation that changes machine or turn, at a stability of 1.
pub const MOVE: f64 = 0.5;

/// The share of the waiting operations that may move at that price, and how many may in any case.
pub const ALLOWANCE: (f64, f64) = (0.1, 3.0);

/// Each further move costs so many times as much: only a disaster is worth it.
pub const EXCESS: f64 = 100.0;

/// Another person or tool, as a share of a move.
pub const RESTAFFING: f64 = 0.2;

/// Another start, as a share of a move. It only decides between timings that are nearly as good.
pub const SHIFT: f64 = 0.02;

/// The makespan counts as so many jobs where there are penalties, and where it is the only aim.
pub const MAKESPAN: (f64, f64) = (1.0, 8.0);

/// A makespan beyond that of pushing later counts as this for each job, so that holding early jobs cannot pay for it.
pub const OVERRUN: f64 = 2.0;

/// Where late work weighs first, lateness beyond that of pushing later counts so many times over.
pub const LATENESS: f64 = 10.0;

/// The temperatures at the beginning and the end, as shares of a move at a stability of 1.
pub const HEAT: (f64, f64) = (0.6, 0.1);

/// The last share of the effort goes to busier plans, at this share of the price.
pub const BUSY: (f64, f64) = (0.12, 0.1);

/// If pushing later has made the plan longer, this share goes to a calm plan that keeps the old makespan.
pub const SHORT: f64 = 0.2;

/// It ends after so many trials without a gain, for each operation and in any case.
pub const PATIENCE: (u64, u64) = (150, 300);

/// Placing so many operations counts as one evaluation, which then takes about as long as one of the default search.
pub const PLACINGS: u64 = 25;

/// The calm schedules that are offered at most.
pub const OFFERED: usize = 8;
