//! The list engine, which schedules any shop: operations take their turn from a list, and each takes the first
//! room that is left for it on a machine and its resources.

mod anneal;
mod batch;
mod builder;
mod careful;
mod choose;
mod construct;
mod coupled;
mod draft;
mod fit;
mod justify;
mod moves;
mod outline;
mod outlook;
mod place;
mod pooled;
mod preview;
mod recipe;
mod shift;
mod solution;
mod task;
#[cfg(test)]
mod tests;
mod tuning;
mod waits;

pub use builder::{Builder, Members, Slot};
pub use recipe::{Batching, Course, Goal, Pick, Recipe, Staff};
pub use solution::Solution;
pub(super) use task::Engine;
pub use task::Way;
