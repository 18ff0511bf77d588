//! Flexible job shop scheduling for two objectives: the makespan and an earliness/tardiness penalty.
//!
//! Time is whole ticks, weights are whole numbers, and things are indices. Describe a plant as a
//! [`Shop`]; every algorithm answers with [`Timetable`]s.

pub mod bounds;
pub mod calendar;
pub mod decode;
pub mod dominance;
pub mod hypervolume;
pub mod obstacles;
pub mod parallel;
pub mod past;
pub mod policy;
pub mod remainder;
pub mod rules;
pub mod search;
pub mod shop;
pub mod spea2;
pub mod time;
pub mod timetable;
pub mod variation;

pub use calendar::Calendar;
pub use shop::{Choice, Job, Machine, Operation, Shop, ShopError, Terms, Time};
pub use timetable::{Score, Timetable};
