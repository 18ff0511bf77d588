//! Time, in whole ticks.

/// A point or a span of time, in ticks.
pub type Time = i64;

/// Later than any time in a valid shop, and still safe to add to.
pub const NEVER: Time = 1 << 60;

/// No schedule of a valid shop needs a time beyond this, so that a float holds each time exactly.
pub const MAX_HORIZON: Time = 1 << 50;
