use fastrand::Rng;

use super::dispatch::{Loading, Rule, dispatch};
use super::moves::Allowance;
use super::timing::Timing;
use crate::rules::chain::level;
use crate::{Calendar, Choice, Job, Machine, Operation, Shop, Terms};

/// A random shop with the rules of a level, and with times of zero.
fn shop(level: u8, jobs: usize, rng: &mut Rng) -> Shop {
    let (linked, span) = (level >= level::LINKS, 6 * jobs as i64);
    let machine = |_| {
        let breaks = (0..jobs).map(|_| rng.i64(0..2 * span)).map(|from| (from, from + 1 + from % 5));
        let calendar = Calendar::new(breaks.filter(|_| level == level::BREAKS).collect());
        let setups = (0..9).filter(|_| linked).map(|i| if i < 3 || i % 3 == 0 { 0 } else { rng.i64(0..4) });
        Machine { calendar, families: 3 * usize::from(linked), setups: setups.collect(), ..Machine::default() }
    };
    let machines = (0..4).map(machine).collect();
    let operation = |_| {
        let (first, family) = (rng.u32(..4), rng.u32(..3) * u32::from(linked));
        let choices = (0..rng.u32(1..4)).map(|k| Choice { machine: (first + k) % 4, family, time: rng.i64(0..9) });
        Operation {
            extras: None,
            choices: choices.collect(),
            lag: rng.i64(0..3) * i64::from(linked),
            pausable: rng.bool(),
            pin: None,
        }
    };
    let operations = (0..3 * jobs).map(operation).collect();
    let job = |j: usize| {
        let (due, plain) = (rng.i64(0..span), Job::new(3 * j..3 * j + 3));
        Job {
            release: rng.i64(0..5),
            deadline: if j % 5 == 4 { due + 20 } else { plain.deadline },
            due_from: due,
            due_to: due + rng.i64(0..5),
            earliness_weight: rng.i64(0..5),
            tardiness_weight: rng.i64(0..5),
            after: if linked && j % 3 == 2 { vec![rng.u32(..j as u32)] } else { vec![] },
            ..plain
        }
    };
    Shop::new(machines, (0..jobs).map(job).collect(), operations, Terms::default()).unwrap()
}

fn moves_keep_the_timing_exact<const RULES: u8>() {
    // The largest follows changes one by one; the others are swept.
    for (seed, jobs) in (0..).zip([1, 2, 3, 5, 8, 13, 21, 150]) {
        let rng = &mut Rng::with_seed(seed);
        let (shop, cap) = (shop(RULES, jobs, rng), 5 * jobs as i64 + 20);
        let plan = dispatch(&shop, &Loading::balanced(&shop, 0, rng), &Rule::drawn(true, rng), cap);
        let mut timing = Timing::<RULES>::new(&shop, &plan, cap, true);
        let (any, mut kept) = (Allowance { ticks: f64::INFINITY, work_weight: 0.01 }, 0);
        for turn in 0..1500 {
            let (o, before) = (rng.u32(..timing.graph.none()), timing.timetable());
            let made = match turn % 7 {
                0 => timing.shift(o, any, rng),
                1 => timing.swap(o, any, rng),
                2 => timing.transfer(o, any, rng),
                3 => timing.eject(o, any, rng),
                4 => timing.reroute(o, any, &mut Vec::new(), rng),
                5 => timing.trade(o, any, &mut Vec::new(), rng),
                _ => timing.move_hold_limit(o, 5, rng),
            };
            if made {
                timing.evaluate();
            }
            if made && rng.bool() {
                timing.keep();
                kept += 1;
            } else {
                timing.undo();
                assert_eq!(timing.timetable(), before);
            }
            let fresh = Timing::<RULES>::new(&shop, &timing.plan(), cap, true);
            assert_eq!((timing.tally, timing.graph.work), (fresh.tally, fresh.graph.work));
            assert_eq!(timing.end.times(), fresh.end.times());
            assert_eq!(timing.latest.times(), fresh.latest.times());
            assert_eq!(timing.harmless.times(), fresh.harmless.times());
            assert_eq!(timing.timetable().verify(&shop), Ok(()));
            assert_eq!(timing.timetable().score.penalty, timing.tally.penalty);
        }
        assert!(kept > 50);
    }
}

#[test]
fn incremental_values_equal_a_full_evaluation_in_a_plain_shop() {
    moves_keep_the_timing_exact::<{ level::PLAIN }>();
}

#[test]
fn incremental_values_equal_a_full_evaluation_with_links() {
    moves_keep_the_timing_exact::<{ level::LINKS }>();
}

#[test]
fn incremental_values_equal_a_full_evaluation_with_calendars() {
    moves_keep_the_timing_exact::<{ level::BREAKS }>();
}
