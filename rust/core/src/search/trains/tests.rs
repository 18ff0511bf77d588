//! What threading foresees is what the graph then finds, and what the rules make of the schedule.

use fastrand::Rng;

use super::line::{Line, Tour};
use super::thread::Request;
use super::translate::Translation;
use super::weave::Weave;
use super::{Goal, Trains, first};
use crate::calendar::Calendar;
use crate::search::effort::Effort;
use crate::shop::{Fixed, Job, Machine, NEVER, Operation, Plant, Route, Shop, Terms, Time};
use crate::timetable::{Score, Timetable};

const MAKESPAN: Goal = Goal { makespan: 1.0, penalty: 0.0, cap: NEVER, overrun: 0.0, missed: 1e3 };
const BOTH: Goal = Goal { penalty: 0.5, cap: 150, overrun: 2.0, ..MAKESPAN };

/// Which rules a drawn shop has, beside blocking, lags, releases, routes, tardiness and a choice of machines.
#[derive(Clone, Copy, Default)]
struct Mix {
    longest_lags: bool,
    /// Changeovers, transport, ties, earliness and steps of no length, with which a forecast may err on the safe side.
    awkward: bool,
    /// Multiplies all times.
    unit: Time,
}

fn drawn(mix: Mix, rng: &mut Rng) -> Shop {
    let (count, unit) = (rng.u32(2..6), mix.unit.max(1));
    let (mut jobs, mut operations) = (Vec::new(), Vec::<Operation>::new());
    for _ in 0..rng.usize(2..9) {
        let (first, mut routes) = (operations.len(), Vec::new());
        for _ in 0..rng.usize(1..3) {
            let begin = operations.len();
            for _ in 0..rng.usize(2..6) {
                let (machine, least) = (rng.u32(..count), Time::from(!mix.awkward || rng.u8(..4) > 0));
                let times: Vec<_> =
                    (0..rng.u32(1..3)).map(|k| ((machine + k) % count, unit * least * rng.i64(1..20))).collect();
                let mut operation = Operation::new(&times);
                operation.lag = unit * rng.i64(-6..4).max(0);
                operation.extras_mut().blocking = rng.u8(..3) > 0;
                if mix.longest_lags && rng.bool() {
                    operation.extras_mut().max_lag = operation.lag + unit * rng.i64(-9..9).max(0);
                }
                if mix.awkward {
                    operation.choices.iter_mut().for_each(|choice| choice.family = rng.u32(..3));
                }
                if mix.awkward && operations.len() > begin && rng.u8(..8) == 0 {
                    operation.choices.clone_from(&operations[begin].choices);
                    operation.extras_mut().same_machine_as = Some(begin as u32);
                }
                operations.push(operation);
            }
            operations[begin].extras_mut().blocking = true;
            routes.push(Route { operations: begin..operations.len(), cost: rng.i64(0..9) });
        }
        let due = unit * rng.i64(20..150);
        jobs.push(Job {
            release: unit * rng.i64(-30..30).max(0),
            due_from: due,
            due_to: due + 5,
            earliness_weight: i64::from(mix.awkward),
            tardiness_weight: rng.i64(0..4),
            late_weight: rng.i64(0..9),
            completion_weight: rng.i64(0..2),
            routes,
            ..Job::new(first..operations.len())
        });
    }
    let (mut machines, mut plant) = (vec![Machine { cost: 1, ..Machine::default() }; count as usize], Plant::default());
    if mix.awkward {
        let setups = [0, 0, 0, 0, 0, 3, 0, 7, 0].map(|time| unit * time).to_vec();
        machines[0] = Machine { families: 3, setups, history: vec![(1, 0)], ..Machine::default() };
        machines[1..].iter_mut().for_each(|machine| (machine.families, machine.setups) = (3, vec![0; 9]));
        plant.transport = (0..count * count).map(|at| if at == 1 { 2 * unit } else { 0 }).collect();
    }
    Shop::with_plant(machines, jobs, operations, Terms { changeover_weight: 2, ..Terms::default() }, plant).unwrap()
}

fn value(goal: &Goal, score: Score) -> f64 {
    goal.of_length(score.makespan) + goal.penalty * score.penalty as f64
}

#[test]
fn threading_foresees_the_true_value() {
    for seed in 0..300 {
        let rng = &mut Rng::with_seed(seed);
        let shop = drawn(Mix { longest_lags: seed % 3 == 0, ..Mix::default() }, rng);
        let (problem, goal) = (&Translation::of(&shop).unwrap().problem, if seed % 2 == 0 { MAKESPAN } else { BOTH });
        let mut weave = Weave::new(problem, goal, &first::in_turn(problem).unwrap()).unwrap();
        for _ in 0..20 {
            let job = weave.trial.route(problem, rng.usize(..problem.jobs.len()));
            weave.trial.remove(problem, job.clone());
            let foreseen = weave.thread(&Request { job, bound: f64::INFINITY, hold: 0, near: 0, banned: None }, rng);
            assert!(weave.keep(f64::INFINITY), "seed {seed}: the threading closed a cycle");
            assert_eq!(foreseen, Some(weave.value), "seed {seed}");
        }
    }
}

#[test]
fn every_schedule_keeps_the_rules_and_has_its_value() {
    let mut searched = 0;
    for seed in 0..300 {
        let rng = &mut Rng::with_seed(seed);
        let unit = if seed % 5 == 0 { 100_003 } else { 1 };
        let shop = drawn(Mix { longest_lags: seed % 3 == 0, awkward: seed % 4 > 0, unit }, rng);
        let translation = Translation::of(&shop).unwrap();
        let (problem, goal) = (&translation.problem, if seed % 2 == 0 { MAKESPAN } else { BOTH });
        // Some drawn jobs cannot be made at all: a part would have to wait on a machine during its changeover.
        let Some(mut weave) = first::in_turn(problem).and_then(|times| Weave::new(problem, goal, &times)) else {
            continue;
        };
        searched += 1;
        for _ in 0..30 {
            weave.step(weave.value + 10.0 * unit as f64, rng);
            let score = translation.timetable(&shop, &goal, &weave.times()).unwrap().score;
            assert_eq!((score.violation, value(&goal, score)), (0, weave.value), "seed {seed}");
        }
    }
    assert!(searched > 200, "only {searched} shops had a first schedule");
}

fn chains(routings: &[Vec<(u32, Time)>], tie: impl Fn(&mut Operation)) -> Shop {
    let mut operations: Vec<_> = routings.iter().flatten().map(|&step| Operation::new(&[step])).collect();
    operations.iter_mut().for_each(tie);
    let count = routings[0].len();
    let jobs = (0..routings.len()).map(|j| Job::new(j * count..(j + 1) * count)).collect();
    Shop::new(vec![Machine::default(); count], jobs, operations, Terms::default()).unwrap()
}

fn shortest(shop: &Shop, seed: u64) -> Timetable {
    let (effort, rng) = (&mut Effort::new(1000, f64::INFINITY, &|| false), &mut Rng::with_seed(seed));
    Trains::of(shop).unwrap().improve(shop, None, (MAKESPAN, (0.6, 0.1)), effort, rng).unwrap().best
}

#[test]
fn three_parts_swap_machines_at_one_instant() {
    let routings: Vec<_> = (0..3).map(|j| (0..3).map(|k| ((j + k) % 3, 5)).collect()).collect();
    let shop = chains(&routings, |operation| operation.extras_mut().blocking = true);
    assert_eq!(shortest(&shop, 1).score, Score { makespan: 15, penalty: 0, violation: 0 });
}

#[test]
fn a_line_reaches_the_best_of_all_orders_and_repeats() {
    fn best(routings: &[Vec<(u32, Time)>], left: u32, free: [Time; 4]) -> Time {
        let after = |j: usize| {
            let begins = |k: usize| routings[j][..k].iter().map(|step| step.1).sum::<Time>();
            let start = (0..4).map(|k| free[k] - begins(k)).max().unwrap();
            best(routings, left & !(1 << j), std::array::from_fn(|k| start + begins(k + 1)))
        };
        (0..routings.len()).filter(|j| left >> j & 1 == 1).map(after).min().unwrap_or(free[3])
    }
    for seed in 0..20 {
        let rng = &mut Rng::with_seed(seed);
        let routings: Vec<_> = (0..7).map(|_| (0..4).map(|k| (k, rng.i64(1..50))).collect()).collect();
        let shop = chains(&routings, |operation| operation.extras_mut().max_lag = 0);
        let found = shortest(&shop, seed);
        assert_eq!(found.score, Score { makespan: best(&routings, 127, [0; 4]), penalty: 0, violation: 0 });
        assert_eq!(found, shortest(&shop, seed));

        let problem = &Translation::of(&shop).unwrap().problem;
        let line = Line::of(problem).unwrap();
        let mut tour = Tour::new(&line, problem, &first::in_turn(problem).unwrap());
        let constant = |tour: &Tour| {
            Weave::new(problem, MAKESPAN, &line.times(problem, &tour.stops)).unwrap().value - tour.length as f64
        };
        let before = constant(&tour);
        for _ in 0..20 {
            tour.step(f64::INFINITY, rng);
            assert_eq!(constant(&tour), before, "seed {seed}");
        }
    }
}

#[test]
fn shared_breaks_change_nothing_but_the_clock() {
    let rng = &mut Rng::with_seed(1);
    let routings: Vec<_> = (0..6).map(|j| (0..4).map(|k| ((j + 3 * k) % 4, rng.i64(1..20))).collect()).collect();
    let plain = chains(&routings, |operation| operation.extras_mut().blocking = true);
    let calendar = Calendar::new((0..100).map(|day| (24 * day + 8, 24 * day + 24)).collect());
    let machines = vec![Machine { calendar: calendar.clone(), ..Machine::default() }; 4];
    let shifts = Shop::new(machines, plain.jobs.clone(), plain.operations.clone(), Terms::default()).unwrap();
    let makespan = calendar.advance(0, shortest(&plain, 1).score.makespan);
    assert_eq!(shortest(&shifts, 1).score, Score { makespan, penalty: 0, violation: 0 });
}

#[test]
fn what_has_begun_stands_and_still_blocks() {
    for seed in 0..100 {
        let shop = drawn(Mix::default(), &mut Rng::with_seed(seed));
        let plan = shortest(&shop, seed);
        let now = plan.score.makespan / 3;
        let fact = |o: usize| {
            let (machine, start, end) = (plan.machine[o], plan.start[o], plan.end[o]);
            (start < now).then(|| (o, Fixed { machine, family: 0, start, end, resources: Vec::new() }))
        };
        let week = shop.with_facts(now, plan.order.iter().filter_map(|&o| fact(o as usize)).collect()).unwrap();
        let Some(trains) = Trains::of(&week) else { continue };
        let (effort, rng) = (&mut Effort::new(100, f64::INFINITY, &|| false), &mut Rng::with_seed(seed));
        let found = trains.improve(&week, Some(&plan), (MAKESPAN, (0.6, 0.1)), effort, rng).unwrap().best;
        assert_eq!(found.score.violation, 0, "seed {seed}");
        assert!(found.score.makespan <= plan.score.makespan, "seed {seed}");
    }
}
