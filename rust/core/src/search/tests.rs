use fastrand::Rng;

use super::anneal::Cooling;
use super::dispatch::{Loading, Rule, dispatch};
use super::effort::Effort;
use super::moves::Allowance;
use super::placing::Placing;
use super::plan::Plan;
use super::tabu::Tabu;
use super::timing::Timing;
use super::tree::Tree;
use crate::rules::chain::level;
use crate::shop::NEVER;
use crate::{Calendar, Choice, Job, Machine, Operation, Shop, Terms};

pub const COOLING: Cooling = Cooling { from: 1.0, to: 0.1, load_weight: 0.1, price: 1.0 };

pub fn first_plan(shop: &Shop, rng: &mut Rng) -> Plan {
    dispatch(shop, &Loading::balanced(shop, 0, rng), &Rule::drawn(false, rng), shop.horizon)
}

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
            let made = match turn % 8 {
                0 => timing.shift(o, any, rng),
                1 => timing.swap(o, any, rng),
                2 => timing.transfer(o, any, rng),
                3 => timing.eject(o, any, rng),
                4 => timing.reroute(o, any, &mut Vec::new(), rng),
                6 => timing.shift_run(o, any, rng),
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

#[test]
fn placing_in_either_direction_gives_a_valid_plan() {
    for seed in 0..24 {
        let rng = &mut Rng::with_seed(seed);
        let shop = shop(seed as u8 % 3, 12, rng);
        let (plan, keys) = (first_plan(&shop, rng), (0..36).map(|_| 99.0 * rng.f64()).collect::<Vec<_>>());
        let mut placing = Placing::new(&shop, &plan.choice, (seed % 2 == 0).then_some(200));
        if seed % 4 < 2 {
            placing.fill(|o| keys[o])
        } else {
            placing.dispatch(|o| keys[o], 3.0)
        }
        let timetable = Timing::<{ level::BREAKS }>::new(&shop, &placing.plan(), 0, false).timetable();
        assert_eq!(timetable.verify(&shop), Ok(()));
    }
}

#[test]
fn the_estimate_of_a_swap_on_the_critical_tree_is_a_bound_and_mostly_exact() {
    let rng = &mut Rng::with_seed(1);
    let operations = (0..40).map(|o| Operation::new(&[((o + o / 4) % 4, rng.i64(1..99))])).collect();
    let job = |j: usize| Job { due_to: 300, tardiness_weight: 1 + j as i64 % 3, ..Job::new(4 * j..4 * j + 4) };
    let shop =
        Shop::new(vec![Machine::default(); 4], (0..10).map(job).collect(), operations, Terms::default()).unwrap();
    let mut timing = Timing::<{ level::PLAIN }>::new(&shop, &first_plan(&shop, rng), NEVER, true);
    let (mut tree, mut stale, mut exact) = (Tree::new(&shop), 40, 0);
    for _ in 0..200 {
        tree.prepare(&timing, stale, rng);
        let step = tree.select(&timing, 0.0, rng).unwrap();
        let swaps = timing.graph.index(step.o).abs_diff(step.index) == 1;
        stale = tree.take(&mut timing, step, rng);
        assert!(!swaps || step.cost as i64 <= timing.tally.penalty);
        exact += usize::from(step.cost as i64 == timing.tally.penalty);
    }
    assert!(exact > 50, "{exact}");
}

/// In this kind of build, tabu search also holds each of its estimates against a walk along the line.
#[test]
fn tabu_search_in_windows_shortens_a_valid_plan() {
    let rng = &mut Rng::with_seed(1);
    let linked = shop(level::LINKS, 500, rng);
    let jobs = linked.jobs.iter().map(|job| Job { deadline: NEVER, ..job.clone() }).collect();
    let shop = Shop::new(linked.machines.clone(), jobs, linked.operations.clone(), Terms::default()).unwrap();
    let timed = |plan: &Plan| Timing::<{ level::LINKS }>::new(&shop, plan, 0, false);
    let first = first_plan(&shop, rng).with_hold_limits(vec![NEVER; 500]);
    let best = Tabu::new(&mut timed(&first), 0.3).shorten(0, &mut Effort::new(1500, f64::INFINITY, &|| false), rng);
    assert_eq!(timed(&best).timetable().verify(&shop), Ok(()));
    assert!(timed(&best).makespan() < timed(&first).makespan());
}
