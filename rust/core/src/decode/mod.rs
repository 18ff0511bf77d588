//! The paper's decoder: one key for each operation becomes a schedule.
//!
//! The keys are sorted, and a job's k-th appearance stands for its k-th operation. Each operation in turn
//! joins the machine on which it ends first. A batch is decoded sixteen rows at a time and in step: the sort
//! then runs on vector instructions, and one schedule's wait for memory is hidden by the others' work.
//! A whole plant is decoded a row at a time.

mod plain;
mod plant;
mod sequence;
mod simulate;
mod sort;

use crate::parallel;
use crate::shop::Shop;
use crate::timetable::{Score, Timetable};
use plain::Plain;
use simulate::Simulator;

/// How many rows are decoded in step.
const LANES: usize = 16;

/// A thread is started only for more keys than this.
const KEYS_PER_TASK: usize = 1 << 16;

/// The same for a plant, whose keys take far longer.
const PLANT_KEYS_PER_TASK: usize = 1 << 11;

/// Why keys give no schedule.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Refusal {
    /// A key is not finite.
    NotFinite,
    /// When this operation's turn comes, no choice of resources can serve all of its needs together.
    Unstaffed(usize),
    /// The schedule failed its audit, which is a bug.
    Faulty(String),
}

/// The schedule that one vector of keys stands for.
///
/// # Panics
/// If there is not one key for each operation.
pub fn decode(shop: &Shop, keys: &[f64]) -> Result<Timetable, Refusal> {
    let size = shop.operations.len();
    assert_eq!(keys.len(), size, "one key for each operation");
    if shop.is_plant() {
        return plant::Decoder::new(shop).decode(keys);
    }
    let mut jobs = sort::one(keys, &shop.job_of).ok_or(Refusal::NotFinite)?;
    sequence::defer_assemblies(shop, &mut jobs);
    let (mut order, mut machine, mut start, mut end) = (vec![], vec![0; size], vec![0; size], vec![0; size]);
    Simulator::new(shop).run(&jobs, |o, on, run| {
        order.push(o as u32);
        (machine[o], (start[o], end[o])) = (on, run);
    });
    Ok(Timetable::new(shop, order, machine, start, end))
}

/// The score of each row of keys.
///
/// # Panics
/// If the keys are not whole rows of one key for each operation.
pub fn evaluate(shop: &Shop, keys: &[f64], threads: usize) -> Result<Vec<Score>, Refusal> {
    let size = shop.operations.len();
    assert!(keys.len().is_multiple_of(size), "one key for each operation");
    if shop.is_plant() {
        let decoder = plant::Decoder::new(shop);
        let score = |keys: &[f64]| keys.chunks(size).map(|row| Ok(decoder.decode(row)?.score)).collect();
        let parts = keys.chunks(PLANT_KEYS_PER_TASK.next_multiple_of(size)).collect();
        let scores: Result<Vec<Vec<_>>, _> = parallel::map(parts, threads, score).into_iter().collect();
        return Ok(scores?.concat());
    }
    let (plain, simulator) = (Plain::of(shop), Simulator::new(shop));
    let mut scores = vec![Score::default(); keys.len() / size];
    let rows = KEYS_PER_TASK.div_ceil(size).next_multiple_of(LANES);
    let score = |(keys, scores): (&[f64], &mut [Score])| {
        let mut jobs = vec![[0; LANES]; size];
        for (keys, scores) in keys.chunks(LANES * size).zip(scores.chunks_mut(LANES)) {
            if let [score] = scores {
                *score = decode(shop, keys)?.score;
                continue;
            }
            sort::lanes(keys, &shop.job_of, &mut jobs).ok_or(Refusal::NotFinite)?;
            sequence::defer_assemblies(shop, &mut jobs);
            let all = plain.as_ref().map_or_else(|| simulator.run(&jobs, |_, _, _| ()), |p| p.run(&jobs));
            scores.copy_from_slice(&all[..scores.len()]);
        }
        Ok(())
    };
    let parts = keys.chunks(rows * size).zip(scores.chunks_mut(rows)).collect();
    parallel::map(parts, threads, score).into_iter().collect::<Result<(), _>>()?;
    Ok(scores)
}
