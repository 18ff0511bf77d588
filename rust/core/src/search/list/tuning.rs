//! The values that tune the list engine, each with its reason. Values and costs are in ticks of a typical job's delay.

use crate::search::Cooling;

/// The value of breaking a rule: more than any time, and small enough for a float to tell ticks apart beside it.
pub const BREACH: f64 = (1_u64 << 50) as f64;

/// A tick past the cap or a deadline, for a job that is held back: it would rather end far too early.
pub const HELD_OVERRUN: f64 = 1000.0;

/// The operations above which the builder does not look through every gap.
pub const LARGE: usize = 1500;

/// The gaps that it then looks at before it leaps to where work was booked last.
pub const PATIENCE: u32 = 48;

/// The sets of resources that are tried for one operation once one has been found.
pub const STAFFINGS: u32 = 40;

/// And in any case, so that a dozen needs that share their people cannot stall it.
pub const MOST_STAFFINGS: u32 = 20_000;

/// The machines that are looked at to see whether a job can keep its ties from here.
pub const PATHS: u32 = 200;

/// How often each step of a coupled job is placed again before the next, coarser remedy.
pub const RETRIES: usize = 30;

/// The batches that begin before an operation is ready, and that it may still ask to wait.
pub const BATCHES_BACK: usize = 2;

/// The batches that it looks at in all, beside the last ones on the machine.
pub const BATCHES_SEEN: usize = 8;

/// A tick by which a newcomer delays one member of a batch. Most of them have slack.
pub const BATCH_DELAY: f64 = 0.3;

/// The value of missing a deadline or another hard rule, for each tick and for each typical operation at once.
pub const MISSING: f64 = 10.0;

/// The rules that a fresh start draws at random before it refines the best of them.
pub const DRAWN_RULES: u64 = 16;

/// The operations that were put off and are looked at again after each turn.
pub const RECONSIDERED: usize = 12;

/// The turns that an operation waits for a family that it may follow, before others make way for it.
pub const TURNS_PUT_OFF: usize = 30;

/// The most operations on its machine that then make way.
pub const MAKING_WAY: usize = 12;

/// Justifying a schedule takes about as long as so many moves.
pub const JUSTIFYING: u64 = 4;

/// A sweep along a long list makes about twice so many moves.
pub const SWEEP: usize = 200;

/// The factor by which the price of overrunning the cap changes after each sweep.
pub const PRICE_STEP: f64 = 1.15;

/// The temperatures of a task that brings none.
pub const USUAL: Cooling = Cooling { from: 0.1, to: 0.02, load_weight: 0.0, price: 1.0 };

/// The moves of annealing on the outline that take as long as one on the list.
pub const OUTLINE_ANNEALS: u64 = 16;

/// Likewise the steps of tabu search.
pub const OUTLINE_TABU_STEPS: u64 = 4;

/// A task tries its best schedule under one further cap for so many of its moves, which is about 5% of its time.
pub const MOVES_FOR_A_CAP: u64 = 200;

/// The operations above which jobs are only held back while building, as moving booked work takes too long.
pub const HUGE: usize = 15_000;

/// Beside the makespan, the weight of the operations' mean end. Most moves leave the makespan itself as it is.
pub const MEAN_END: f64 = 1.0;

/// How far a shake moves single operations, in typical operations.
pub const SHAKE_REACH: f64 = 6.0;

/// A build is given up once it costs so many typical operations more than the current one did at that point.
pub const HOPE: f64 = 3.0;

/// That a sweep ends by justifying the schedule, and not just by sorting the list.
pub const JUSTIFY_CHANCE: f64 = 0.5;

/// The share of a task that goes to the outline. The rest mends what that could not see.
pub const OUTLINE_SHARE: f64 = 0.6;

/// The temperatures of that mending: low, so that it keeps what the outline has found.
pub const MENDING: (f64, f64) = (0.05, 0.02);
