//! The values that tune the search, each with its reason. None of them bears on whether a schedule is valid.
//!
//! What chooses among trials, and how long and hot they are, is tuned in Python's `_memetic/tuning.py`.

/// Up to this many operations, a plain sweep is quicker than following the changes one by one.
pub const SWEPT: usize = 400;

/// The operations that may be timed, for a whole front, in taking back needless changes after replanning.
pub const SETTLING_WORK: usize = 8_000_000;

/// About how many caps each plan is timed under. Each costs a pass over all operations.
pub fn archive_resolution(operations: usize) -> usize {
    (1_000_000 / operations).clamp(16, 512)
}

/// First plans.
pub mod construction {
    /// So many rules are drawn afresh; later ones are near the best so far.
    pub const DRAWN: u64 = 12;
    /// After so many rules, exceptions for single jobs gain more than other weights.
    pub const NUDGED: u64 = 24;
    /// The most that a drawn rule weighs a job's remaining work, against its due time.
    pub const REMAINING: f64 = 4.0;
    /// The most that it weighs a job's demand on busy machines.
    pub const DEMAND: f64 = 8.0;
    /// The most that it weighs a job's work before the busiest machine.
    pub const APPROACH: f64 = 4.0;
    /// A tick past the cap costs as much as this share of the jobs being a tick off their windows.
    pub const OVERRUN_PRICE: f64 = 0.3;
    /// The power of the loads in each pass of balancing: quick machines first, the highest load last.
    pub const BALANCING_POWERS: [i32; 8] = [1, 2, 3, 5, 8, 12, 20, 32];
}

/// The annealer's moves.
pub mod moves {
    /// The most places of a line that are compared for one insertion.
    pub const PLACES: usize = 4;
    /// The most operations of one job that move together. Longer stretches are hardly ever accepted.
    pub const LONGEST_STRETCH: u32 = 24;
    /// The most operations of one family that move together.
    pub const LONGEST_RUN: usize = 16;
}

/// Simulated annealing.
pub mod anneal {
    /// How often each kind of move is drawn, until its gains are known. The cheap ones lead.
    pub const FIRST_ODDS: [f64; 8] = [12.0, 4.0, 12.0, 8.0, 1.0, 0.5, 0.5, 4.0];
    /// The power of a kind's gain for its cost that sets its share of the time. Below 1, as gains are noisy.
    pub const GREED: f64 = 0.6;
    /// The share that a kind keeps against the best, so that it can show when it pays again.
    pub const LEAST_SHARE: f64 = 0.05;
    /// What is left of a kind's record after each sharing.
    pub const MEMORY: f64 = 0.8;
    /// So many moves in a row that fail their estimate count as one evaluation.
    pub const FREE_ESTIMATES: u32 = 32;
    /// The chance that an operation with slack is moved when it is drawn. Such a move only makes room.
    pub const SLACK_CHANCE: f64 = 0.15;
    /// An estimate may exceed what the temperature allows by this factor: not every delay reaches a job's end.
    pub const LENIENCE: f64 = 1.7;
    /// The most, in typical operations, that is forgiven in the estimate for a critical operation.
    pub const CRITICAL_CREDIT: f64 = 0.5;
    /// The factor by which a price rises or falls at each review.
    pub const PRICE_STEP: f64 = 1.12;
    /// The highest price of running past the cap. Above it the search would stand still.
    pub const TOP_OVERRUN_PRICE: f64 = 300.0;
    /// The first price of missing a deadline or a pin.
    pub const FIRST_MISSED_PRICE: f64 = 8.0;
    /// Its lowest and highest: always above that of the cap, which is only a wish.
    pub const MISSED_PRICES: (f64, f64) = (4.0, 4000.0);
    /// How far the machines' prices follow their loads at each review. At 1 they would swing.
    pub const REPRICING: f64 = 0.2;
}

/// Tabu search.
pub mod tabu {
    use std::ops::RangeInclusive;

    /// How far along its line an operation moves, and how many places of another line are tried.
    pub const REACH: usize = 24;
    /// How much of a long critical path one step looks at.
    pub const STRETCH: usize = 160;
    /// A window holds so many operations for each machine. In narrower ones, paths leave too soon.
    pub const WINDOW_DEPTH: usize = 12;
    /// The fewest and most operations of a typical window.
    pub const WINDOW_WIDTHS: (usize, usize) = (600, 2000);
    /// The steps without a gain, for each of its operations, after which a window is left.
    pub const WINDOW_PATIENCE: u64 = 2;
    /// Up to this many operations a step sweeps them all, as it changes the times of most.
    pub const SWEPT: usize = 3000;
    /// Timing and sorting so many operations takes about as long as a step.
    pub const SWEPT_AN_EVALUATION: u64 = 100;
    /// Short tenures search a valley closely.
    pub const SHORT_TENURE: RangeInclusive<u64> = 2..=8;
    /// A spell of long ones leaves it.
    pub const LONG_TENURE: RangeInclusive<u64> = 2..=24;
    /// The steps from one such spell to the next. It takes the last quarter of them.
    pub const CYCLE: u64 = 2048;
    /// How far the machines' prices follow their loads, once in as many steps as there are operations.
    pub const REPRICING: f64 = 0.3;
    /// In meeting targets for single jobs: the cost of a tick of work against a tick of lateness.
    pub const MEETING_LOAD_WEIGHT: f64 = 0.3;
    /// And the steps without a gain, for each operation, after which the targets count as out of reach.
    pub const MEETING_PATIENCE: f64 = 2.5;
}

/// Tabu search on the critical tree.
pub mod tree {
    use std::ops::RangeInclusive;

    /// The most operations times jobs. Beyond that, the tails cost more than their estimates save.
    pub const MOST_TAILS: usize = 60_000;
    /// How far an operation moves within its block. Swaps of neighbours alone do much worse.
    pub const REACH: usize = 7;
    /// How many places of another machine's line are tried.
    pub const PLACES: usize = 3;
    /// The steps for which a reversal is tabu.
    pub const TENURE: RangeInclusive<u64> = 6..=12;
    /// In estimates, a deadline weighs so many times as much as the heaviest due time.
    pub const DEADLINE_WEIGHT: f32 = 20.0;
    /// So many estimates take about as long as one evaluation of the general annealer.
    pub const ESTIMATES_AN_EVALUATION: u64 = 32;
}

/// Breeding within a task.
pub mod evolve {
    /// The size of the population.
    pub const MEMBERS: usize = 20;
    /// The same on lines, whose children take longer.
    pub const LINE_MEMBERS: usize = 6;
    /// On lines, the chance that a child has two parents.
    pub const LINE_CROSSING: f64 = 0.3;
    /// And that it is kicked.
    pub const KICK_CHANCE: f64 = 0.9;
    /// How it is annealed where there are several lines: hardly more than a descent.
    pub const LINE_COOLING: crate::search::Cooling =
        crate::search::Cooling { from: 0.05, to: 0.02, load_weight: 0.02, price: 1.0 };
    /// The chance that a child has one job moved at random, which is what changes who is given up.
    pub const MUTATION: f64 = 0.8;
    /// The steps on the critical tree without a gain after which a child is taken as it is.
    pub const PATIENCE: u64 = 60;
    /// Elsewhere a child gets so many evaluations for each operation.
    pub const DEPTH: u64 = 8;
    /// Breeding and timing so many operations takes about as long as one evaluation of the general annealer.
    pub const PLACED_AN_EVALUATION: u64 = 12;
}

/// Schedules from keys.
pub mod placing {
    /// The most gaps that an operation tries before it joins the end of its line.
    pub const GAPS: usize = 64;
}

/// Single and parallel machines.
pub mod lines {
    /// The moves between two looks at the clock and the prices.
    pub const ROUND: u64 = 256;
    /// Half of the moves within a line go at most so far: with due times, far ones seldom succeed.
    pub const NEAR: usize = 12;
    /// The good successors that are kept for each operation.
    pub const SUCCESSORS: usize = 16;
    /// Of 256 moves within a line, so many follow them. The rest reach what they overlook.
    pub const GUIDED: u8 = 160;
    /// Of 256 moves on parallel machines, so many stay within a line: where times matter, and where only changeovers do.
    pub const WITHIN: (u16, u16) = (128, 64);
    /// With each kept move, the changeover that a move may add shrinks by the first factor, but is at least
    /// the second times what that move added.
    pub const TOLERANCE: (f64, f64) = (0.995, 1.1);
    /// In a descent, the most changeover that a move may add, against the line's mean.
    pub const LEEWAY: f64 = 2.0;
    /// The most double bridges in a kick.
    pub const KICKS: u8 = 3;
    /// The share by which a machine's price follows its end in each round.
    pub const REPRICING: f64 = 0.002;
    /// Good successors of an operation are sought within so many places of it.
    pub const SIGHT: usize = 64;
    /// So many places on either side are compared for the least changeover.
    pub const PLACES: usize = 12;
    /// The same where it matters when an operation runs.
    pub const TIMED_PLACES: usize = 2;
    /// The least price of missing a deadline or a pin.
    pub const MISSED_PRICE: f64 = 50.0;
    /// The factor by which a price rises or falls in each round.
    pub const PRICE_STEP: f64 = 1.01;
    /// Drawing and estimating a move takes about as long as timing so many operations.
    pub const STEPS_A_MOVE: u64 = 16;
    /// And timing so many as long as one evaluation of the general annealer.
    pub const STEPS_AN_EVALUATION: u64 = 640;
}

/// Flow lines.
pub mod flow {
    use std::ops::RangeInclusive;

    /// The jobs that iterated greedy takes out at once.
    pub const REMOVED: RangeInclusive<usize> = 2..=5;
    /// The factor by which each round of the beam is wider than the last.
    pub const BEAM_GROWTH: usize = 3;
    /// The most words of four bytes that a layer of the beam may take.
    pub const BEAM_MEMORY: usize = 4_000_000;
    /// The weight of idle time against the bound in the beam's guide.
    pub const IDLE_WEIGHT: f32 = 0.1;
    /// The mean end of so many last jobs counts beside the makespan.
    pub const LAST_JOBS: usize = 4;
    /// The noise in the keys of a pass, in typical operations. Without it the passes soon repeat.
    pub const NOISE: f32 = 0.4;
    /// The weight of an operation's own time in its key. A little below 1 favours short ones.
    pub const LENGTH_WEIGHT: f32 = 0.9;
    /// What a tick of idle time adds to a key.
    pub const IMPATIENCE: f32 = 8.0;
    /// The most operations that a free machine compares.
    pub const QUEUE: usize = 64;
    /// A pass is built on if it is worse than the last such by about this, in typical operations.
    pub const PASS_TEMPERATURE: f32 = 0.03;
    /// The chance of going back to that one after a worse pass. Noise takes a few passes to settle.
    pub const RETURN_CHANCE: f32 = 0.12;
    /// Dispatching so many operations in a pass takes about as long as one evaluation of the general annealer.
    pub const PASSED_AN_EVALUATION: u64 = 40;
    /// How far a short move of a job goes.
    pub const NEAR: usize = 6;
    /// The price of missing a deadline or a pin.
    pub const MISSED_PRICE: f64 = 100.0;
    /// So many times of a table, in eight lanes, take about as long as one evaluation of the general annealer.
    pub const CELLS_AN_EVALUATION: u64 = 600;
    /// And so many operations of dispatching.
    pub const VISITS_AN_EVALUATION: u64 = 300;
}

/// Dispatching forward and backward in turn.
pub mod alternate {
    /// How far a pass pulls each operation's time, at first and at last. Near 1 the passes never agree.
    pub const FILLING_PULL: (f64, f64) = (0.45, 0.2);
    /// In dispatching, the weight of an operation's own time in its key: short ones first keep machines fed.
    pub const LENGTH_WEIGHT: f64 = 2.0;
    /// And what a tick of idle time adds to a key.
    pub const IMPATIENCE: f64 = 3.5;
    /// The pull in dispatching, which follows the times less closely.
    pub const DISPATCHING_PULL: (f64, f64) = (0.7, 0.3);
    /// Placing so many operations takes about as long as one evaluation of the general annealer.
    pub const PLACED_AN_EVALUATION: u64 = 20;
}
