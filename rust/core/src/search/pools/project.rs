//! Tasks of fixed length that wait for each other and share pools. Time may run either way in it.

use crate::shop::Time;

/// What is asked or left of all pools at once: a field of bits for each, in `W` words. Above each field is a guard
/// bit, which a subtraction clears if that pool has too little.
pub type Amounts<const W: usize> = [u64; W];

/// A task as one direction of time sees it.
#[derive(Clone, Debug, Default)]
pub struct Side {
    /// The tasks that it waits for, each with a lag.
    pub before: Vec<(u32, Time)>,
    /// It starts no earlier.
    pub release: Time,
    /// The least time from its end to the end of all.
    pub tail: Time,
}

#[derive(Clone, Debug)]
pub struct Project<const W: usize> {
    pub times: Vec<Time>,
    pub demands: Vec<Amounts<W>>,
    /// With the guard bits.
    pub capacity: Amounts<W>,
    pub guards: Amounts<W>,
    /// Forward, and backward.
    pub sides: [Vec<Side>; 2],
}

/// A task, as a project is made of them.
#[derive(Clone, Debug, Default)]
pub struct Task {
    pub time: Time,
    pub release: Time,
    /// Earlier tasks, each with a lag.
    pub before: Vec<(u32, Time)>,
    /// Pools and amounts, with no pool twice and no amount above its capacity.
    pub needs: Vec<(usize, i64)>,
}

/// The word and the lowest bit of each pool's field.
pub fn fields(capacities: &[i64]) -> Vec<(usize, u32)> {
    let (mut word, mut bit) = (0, 0);
    let field = |&capacity: &i64| {
        if bit + width(capacity) > 64 {
            (word, bit) = (word + 1, 0);
        }
        bit += width(capacity);
        (word, bit - width(capacity))
    };
    capacities.iter().map(field).collect()
}

fn width(capacity: i64) -> u32 {
    capacity.max(1).ilog2() + 2
}

impl<const W: usize> Project<W> {
    /// The pools' fields must fit `W` words.
    pub fn new(tasks: &[Task], capacities: &[i64]) -> Self {
        let (fields, mut guards, mut capacity) = (fields(capacities), [0; W], [0; W]);
        for (&(word, bit), &amount) in fields.iter().zip(capacities) {
            guards[word] |= 1 << (bit + width(amount) - 1);
            capacity[word] |= guards[word] | (amount as u64) << bit;
        }
        let demand = |task: &Task| {
            let mut demand = [0; W];
            task.needs.iter().for_each(|&(pool, amount)| demand[fields[pool].0] |= (amount as u64) << fields[pool].1);
            demand
        };
        let [mut forward, mut backward] = [(); 2].map(|()| vec![Side::default(); tasks.len()]);
        for (t, task) in tasks.iter().enumerate() {
            forward[t] = Side { before: task.before.clone(), release: task.release, tail: 0 };
            task.before.iter().for_each(|&(other, lag)| backward[other as usize].before.push((t as u32, lag)));
            let heads = task.before.iter().map(|&(b, lag)| backward[b as usize].tail + tasks[b as usize].time + lag);
            backward[t].tail = heads.fold(task.release, Time::max);
        }
        for t in (0..tasks.len()).rev() {
            let tails =
                backward[t].before.iter().map(|&(a, lag)| forward[a as usize].tail + tasks[a as usize].time + lag);
            forward[t].tail = tails.fold(0, Time::max);
        }
        let (times, demands) = (tasks.iter().map(|task| task.time).collect(), tasks.iter().map(demand).collect());
        Self { times, demands, capacity, guards, sides: [forward, backward] }
    }
}
