//! The builder and the moves against the audit, on random plants that mix all rules.

use fastrand::Rng;

use super::builder::Builder;
use super::draft::{Draft, Quest};
use super::recipe::{Goal, Recipe};
use super::solution::Solution;
use crate::rules::audit::audit;
use crate::search::Crossing;
use crate::search::effort::Effort;
use crate::shop::{Extras, Fixed, Link, Material, NEVER, NO_MACHINE, Need, Plant, Resource, Route};
use crate::{Calendar, Choice, Job, Machine, Operation, Shop, Terms};

fn breaks(rng: &mut Rng) -> Vec<(i64, i64)> {
    let count = rng.usize(0..5) * rng.usize(0..2);
    (0..count)
        .map(|_| rng.i64(0..60))
        .collect::<Vec<_>>()
        .into_iter()
        .map(|from| (from, from + rng.i64(1..7)))
        .collect()
}

fn machine(rng: &mut Rng) -> Machine {
    let (closed, families) = (breaks(rng), 3 * rng.usize(0..2));
    let mut cells = |most: i64| {
        (0..families * families).map(|k| if k < 3 || k % 3 == 0 { 0 } else { rng.i64(0..most) }).collect::<Vec<_>>()
    };
    let (setups, forbidden) = (cells(7), cells(9).into_iter().map(|draw| draw == 8).collect());
    Machine {
        outages: Calendar::new(closed.iter().copied().take(1).collect()),
        calendar: Calendar::new(closed),
        history: if families > 0 && rng.bool() { vec![(1, 0)] } else { Vec::new() },
        batch: if rng.u8(..3) == 0 { rng.i64(2..5) } else { 0 },
        cost: rng.i64(0..2),
        families,
        setups,
        forbidden,
    }
}

fn operation(machines: &[Machine], first: u32, o: u32, job: u32, rng: &mut Rng) -> Operation {
    let (family, mut seed) = (rng.u32(0..3), rng.fork());
    let mut rarely = |one_in: u8| seed.u8(..one_in) == 0;
    let choice = |m: usize, rng: &mut Rng| Choice {
        machine: m as u32,
        family: family * u32::from(machines[m].families > 0),
        time: rng.i64(0..8),
    };
    let (from, count) = (rng.usize(..machines.len()), rng.usize(1..3));
    let mut choices: Vec<_> = (0..count).map(|k| choice((from + k) % machines.len(), rng)).collect();
    if rarely(6) {
        choices = vec![Choice { machine: NO_MACHINE, family: 0, time: rng.i64(0..6) }];
    }
    let earlier = |rng: &mut Rng| (o > first).then(|| rng.u32(first..o));
    let need = |pair: u32, rng: &mut Rng| Need {
        one_of: (0..rng.u32(1..3)).map(|k| 2 * pair + k).collect(),
        amount: rng.i64(1..3),
        setup_only: rng.u8(..3) == 0,
        same_as: earlier(rng).filter(|_| rng.u8(..8) == 0),
    };
    let extras = Extras {
        setups: choices.iter().map(|choice| rng.i64(0..=choice.time) * rng.i64(0..2)).collect(),
        needs: (0..rng.u32(0..3)).map(|pair| need(pair, rng)).collect(),
        follows: rarely(4).then(|| (first..o).filter(|_| rng.bool()).collect()),
        links: Vec::from_iter((job > 0 && rarely(8)).then(|| Link {
            job: rng.u32(..job),
            step: rng.bool().then_some(0),
            lag: rng.i64(0..3),
        })),
        release: if rarely(8) { rng.i64(0..20) } else { 0 },
        deadline: if rarely(20) { rng.i64(10..60) } else { NEVER },
        max_lag: if rarely(5) { rng.i64(0..5) } else { NEVER },
        blocking: rarely(5),
        lots: if rarely(5) { rng.u32(2..5) } else { 1 },
        size: rng.i64(1..3),
        family,
        same_machine_as: earlier(rng).filter(|_| rarely(12)),
        takes: Vec::from_iter(rarely(5).then_some((0, 2))),
        makes: Vec::from_iter(rarely(7).then_some((0, 3))),
        unattended: rarely(6),
        fixed: None,
    };
    let pin = rarely(25).then(|| rng.i64(0..30));
    Operation { choices, lag: rng.i64(0..2) * rng.i64(0..3), pausable: !rarely(5), pin, extras: Some(Box::new(extras)) }
}

pub fn plant(rng: &mut Rng) -> Shop {
    let machines: Vec<_> = (0..rng.usize(2..5)).map(|_| machine(rng)).collect();
    let (mut jobs, mut operations) = (Vec::new(), Vec::new());
    for j in 0..rng.u32(1..7) {
        let (begin, mut routes) = (operations.len(), Vec::new());
        for _ in 0..rng.u8(1..3) {
            let first = operations.len();
            operations
                .extend((first..first + rng.usize(1..5)).map(|o| operation(&machines, first as u32, o as u32, j, rng)));
            routes.push(Route { operations: first..operations.len(), cost: rng.i64(0..9) });
        }
        let due_from = rng.i64(0..70);
        jobs.push(Job {
            due_from,
            due_to: due_from + rng.i64(0..8),
            earliness_weight: rng.i64(0..4),
            tardiness_weight: rng.i64(0..4),
            late_weight: rng.i64(0..2) * 7,
            flow_weight: rng.i64(0..2),
            after: Vec::from_iter((j > 0 && rng.u8(..8) == 0).then(|| rng.u32(..j))),
            routes,
            ..Job::new(begin..operations.len())
        });
    }
    let resource = |rng: &mut Rng| {
        let others = (0..rng.i64(0..3)).map(|k| (20 * k + 5, 20 * k + rng.i64(6..20), rng.i64(0..4))).collect();
        Resource::new(rng.i64(1..5), others, breaks(rng))
    };
    let way = |rng: &mut Rng| if rng.u8(..15) == 0 { NEVER } else { rng.i64(0..3) };
    let plant = Plant {
        resources: (0..4).map(|_| resource(rng)).collect(),
        materials: vec![Material { stock: rng.i64(0..6), deliveries: vec![(rng.i64(0..40), 4)] }],
        transport: (0..machines.len().pow(2) * rng.usize(0..2)).map(|_| way(rng)).collect(),
    };
    let terms = Terms { changeover_weight: rng.i64(0..2), ..Terms::default() };
    Shop::with_plant(machines, jobs, operations, terms, plant).unwrap()
}

fn quest<'a>(shop: &'a Shop, rng: &mut Rng) -> Quest<'a> {
    let goal =
        [Goal::EARLY, Goal { cap: NEVER, windows: true }, Goal { cap: rng.i64(20..70), windows: true }][rng.usize(..3)];
    Quest { blank: Builder::new(shop), goal, price: 2.0 }
}

fn effort(evaluations: u64) -> Effort<'static> {
    Effort::new(evaluations, f64::INFINITY, &|| false)
}

#[track_caller]
fn assert_sound(built: &Builder, seed: u64) {
    assert_eq!(audit(built.shop, &built.timetable()), Ok(built.totals()), "seed {seed}");
}

/// The same plant, in which what a draft starts early on is a fact, and some of it has overrun.
fn later(draft: &Draft, rng: &mut Rng) -> Shop {
    let (shop, bookings, now) = (draft.built.shop, &draft.built.bookings, rng.i64(1..25));
    let begun = bookings.at.iter().enumerate().filter(|(_, booking)| booking.is_booked() && booking.span.start < now);
    let facts = begun.map(|(o, booking)| {
        let (family, resources) = (bookings.family(shop, o), bookings.resources_of(shop, o).to_vec());
        let end = booking.span.end + rng.i64(0..2) * rng.i64(0..4);
        (o, Fixed { machine: booking.machine, family, start: booking.span.start, end, resources })
    });
    shop.with_facts(now, facts.collect()).unwrap()
}

fn search_is_sound(shop: &Shop, seed: u64, rng: &mut Rng) {
    let mut quest = quest(shop, rng);
    let first = quest.construct(3, 10, &mut effort(9), rng);
    let (best, last) = quest.anneal(first.clone(), (3.0, 0.3), &mut effort(60), rng);
    let shaken = quest.shake(last.clone(), (3.0, 3.0), &mut effort(15), rng).1;
    let crossing = if rng.bool() { Crossing::Splice } else { Crossing::Relink };
    let child = quest.child(&quest.solution(&first), &quest.solution(&shaken), crossing, rng);
    assert!(!quest.prefers(&first, &best), "seed {seed}");
    for draft in [&first, &best, &last, &shaken, &child] {
        assert_sound(&draft.built, seed);
        assert_eq!(draft.totals, draft.built.totals(), "seed {seed}");
        let delayed = draft.delayed(rng.i64(20..90));
        assert_sound(&delayed, seed);
        assert!(delayed.changeover() <= draft.built.changeover(), "seed {seed}");
        let loaded = quest.loaded(&Solution::of(delayed.timetable()));
        assert_sound(&loaded.built, seed);
        if draft.totals.missed == 0 {
            assert_eq!((loaded.totals, loaded.totals.missed), (delayed.totals(), 0), "seed {seed}");
        }
    }
}

const SEEDS: std::ops::Range<u64> = 0..1500;

#[test]
fn every_schedule_passes_the_audit_with_the_totals_claimed() {
    for seed in SEEDS {
        let rng = &mut Rng::with_seed(seed);
        search_is_sound(&plant(rng), seed, rng);
    }
}

#[test]
fn so_it_does_around_facts_that_break_the_rules() {
    for seed in SEEDS {
        let rng = &mut Rng::with_seed(seed);
        let shop = plant(rng);
        let draft = quest(&shop, rng).construct(1, 10, &mut effort(1), rng);
        search_is_sound(&later(&draft, rng), seed, rng);
    }
}

#[test]
fn an_exact_recipe_builds_a_feasible_schedule_again() {
    let (mut feasible, mut differing) = (0, Vec::new());
    for seed in SEEDS {
        let rng = &mut Rng::with_seed(seed);
        let shop = plant(rng);
        let draft = quest(&shop, rng).construct(3, 10, &mut effort(3), rng);
        if draft.totals.missed == 0 {
            let mut again = Builder::new(&shop);
            again.build(&Recipe::exact(&shop, &draft.built.bookings), Goal::EARLY);
            assert_sound(&again, seed);
            feasible += 1;
            differing.extend((again.timetable().start != draft.built.timetable().start).then_some(seed));
        }
    }
    // Work of no length may bridge a changeover or change places, which a list by start cannot tell.
    assert!(feasible > 20 && differing.len() * 20 < feasible, "{differing:?} of {feasible}");
}
