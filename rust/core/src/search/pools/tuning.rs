//! The values that tune the search of pools.

/// The most operations for which it is used: a build takes time that grows with their square.
pub const MOST_TASKS: usize = 3000;
/// A colony is founded with a member for so many builds of its whole life, for each task.
pub const BUILDS_FOR_A_MEMBER: f64 = 12.0;
/// But with no more than so many.
pub const MOST_MEMBERS: f64 = 500.0;
/// Over its life the temperature is expected to fall by this factor, which tells its length from one slice.
pub const COOLING: f64 = 4.0;
/// Its size falls as this power of the temperature.
pub const THINNING: f64 = 1.8;
/// A build's usual seconds for each task, to size a colony whose budget is time.
pub const SECONDS_FOR_A_TASK: f64 = 7e-8;
/// The chance that a member is crossed with another.
pub const CROSSING: f64 = 0.8;
/// The most tasks that are shifted at once.
pub const SHIFTS: usize = 3;
/// The longest stretch that is put into a mate's order, as a share of the list.
pub const STRETCH: f64 = 0.6;
/// A schedule that is too long by up to so many mean tasks is built the other way too, which often mends it.
pub const HOPE: f64 = 1.2;
/// A first member's priorities are disturbed by up to this share of the longest path.
pub const SPREAD: f64 = 0.5;
