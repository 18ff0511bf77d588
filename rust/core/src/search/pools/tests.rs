//! The packed builder against a plain one, and the search against all lists.

use fastrand::Rng;

use super::project::{Project, Task};
use super::serial::Serial;
use super::{Colony, suits, translate};
use crate::search::effort::Effort;
use crate::search::list::Solution;
use crate::shop::{Job, Link, Machine, NEVER, NO_MACHINE, Need, Operation, Plant, Resource, Shop, Terms, Time};

/// Jobs of two steps, on machines or none, with links, lags and releases. Many pools take several words.
fn drawn(jobs: usize, pools: u32, rng: &mut Rng) -> Shop {
    let mut operations = Vec::new();
    for o in 0..2 * jobs {
        let way = if rng.bool() { (rng.u32(..2), rng.i64(1..9)) } else { (NO_MACHINE, rng.i64(0..9)) };
        let mut operation = Operation { lag: rng.i64(-4..3).max(0), ..Operation::new(&[way]) };
        let need = |pool: u32| Need { one_of: vec![pool], amount: rng.i64(1..4), setup_only: false, same_as: None };
        operation.extras_mut().needs = [0, pools - 1].map(need).to_vec();
        operation.extras_mut().release = rng.i64(-20..10).max(0);
        if o > 1 && rng.u8(..4) == 0 {
            operation.extras_mut().links.push(Link { job: rng.u32(..o as u32 / 2), step: Some(0), lag: rng.i64(0..3) });
        }
        operations.push(operation);
    }
    let resources = (0..pools).map(|_| Resource::new(rng.i64(3..7), Vec::new(), Vec::new())).collect();
    let (jobs, plant) =
        ((0..jobs).map(|j| Job::new(2 * j..2 * j + 2)).collect(), Plant { resources, ..Plant::default() });
    Shop::with_plant(vec![Machine::default(); 2], jobs, operations, Terms::default(), plant).unwrap()
}

/// The starts that a list gives, found tick by tick.
fn plainly(tasks: &[Task], capacities: &[i64], list: &[u32]) -> Vec<Time> {
    let (mut left, mut starts) = (vec![capacities.to_vec(); 400], vec![0; tasks.len()]);
    for &t in list {
        let task = &tasks[t as usize];
        let ready = task.before.iter().map(|&(b, lag)| starts[b as usize] + tasks[b as usize].time + lag);
        let ticks = |start: Time| start as usize..(start + task.time) as usize;
        let fits = |&start: &Time| left[ticks(start)].iter().all(|left| task.needs.iter().all(|&(p, n)| left[p] >= n));
        let start = (ready.fold(task.release, Time::max)..).find(fits).unwrap();
        left[ticks(start)].iter_mut().for_each(|left| task.needs.iter().for_each(|&(p, n)| left[p] -= n));
        starts[t as usize] = start;
    }
    starts
}

fn shortest(tasks: &[Task], capacities: &[i64], list: &mut Vec<u32>) -> Time {
    if list.len() == tasks.len() {
        return plainly(tasks, capacities, list)
            .iter()
            .zip(tasks)
            .map(|(start, task)| start + task.time)
            .max()
            .unwrap();
    }
    let mut best = NEVER;
    for t in 0..tasks.len() as u32 {
        if !list.contains(&t) && tasks[t as usize].before.iter().all(|(other, _)| list.contains(other)) {
            list.push(t);
            best = best.min(shortest(tasks, capacities, list));
            list.pop();
        }
    }
    best
}

#[test]
fn builds_as_the_plain_method_does_and_turning_never_lengthens() {
    for seed in 0..100 {
        let shop = drawn(10, 30, &mut Rng::with_seed(seed));
        let founder = Solution::resembling(&shop, &[None; 20], &[]).timetable;
        let (tasks, capacities) = (translate::tasks(&shop, &founder).unwrap().1, translate::capacities(&shop));
        let project = Project::<8>::new(&tasks, &capacities);
        let (mut serial, mut list, mut makespan) = (Serial::new(&project), (0..20).collect::<Vec<_>>(), NEVER);
        for side in [0, 1, 0, 1, 0] {
            makespan = serial.build(&list, side, makespan).unwrap();
            let starts: Vec<_> = (0..20).map(|t| serial.start(t)).collect();
            assert!(side == 1 || starts == plainly(&tasks, &capacities, &list), "seed {seed}");
            let mut lists = Default::default();
            serial.lists(&list, side, &mut lists);
            list.clone_from(&lists[1 - side]);
        }
    }
}

#[test]
fn reaches_the_best_of_all_lists() {
    for seed in 0..30 {
        let rng = &mut Rng::with_seed(seed);
        let shop = drawn(3, [2, 20, 40][seed as usize % 3], rng);
        assert!(suits(&shop));
        let founder = Solution::resembling(&shop, &[None; 6], &[]).timetable;
        let effort = &mut Effort::new(1000, f64::INFINITY, &|| false);
        let mut colony = Colony::around(&shop, &founder, (0.2, 0.05), effort).unwrap();
        let found = colony.improve(&shop, (0.2, 0.05), 0, effort, rng).unwrap();
        let best = shortest(&colony.tasks, &translate::capacities(&shop), &mut Vec::new());
        assert_eq!((found.score.makespan, found.score.violation), (best, 0), "seed {seed}");
    }
}
