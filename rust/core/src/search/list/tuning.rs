//! The values that tune the list engine, each with its reason. Values and costs are in ticks of a typical job's delay.

/// The value of breaking a rule: more than any time, and small enough for a float to tell ticks apart beside it.
pub const BREACH: f64 = (1_u64 << 51) as f64;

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

/// How often each step of a coupled job is placed again before the next, coarser remedy.
pub const RETRIES: usize = 30;

/// The batches that begin before an operation is ready, and that it may still ask to wait.
pub const BATCHES_BACK: usize = 2;

/// The batches that it looks at in all, beside the last ones on the machine.
pub const BATCHES_SEEN: usize = 8;

/// A tick by which a newcomer delays one member of a batch. Most of them have slack.
pub const BATCH_DELAY: f64 = 0.3;
