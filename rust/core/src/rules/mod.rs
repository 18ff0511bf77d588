//! What each rule means: when an operation may start, when it ends, what it holds and what it costs.
//!
//! The decoder, the searches, the bounds and replanning ask these modules, and know no rule themselves.

pub mod audit;
pub mod bookings;
pub mod capacity;
pub mod chain;
pub mod cost;
pub mod hours;
pub mod order;
pub mod work;
