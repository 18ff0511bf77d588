//! When an operation may start and end: the only place that knows what a lag, a break or a changeover means.

pub(crate) mod chain;
