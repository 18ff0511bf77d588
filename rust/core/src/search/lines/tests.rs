use fastrand::Rng;

use super::Sequencer;
use crate::rules::chain::level;
use crate::search::scale::Scale;
use crate::search::tests::{COOLING, first_plan};
use crate::search::timing::Timing;
use crate::shop::NEVER;
use crate::{Calendar, Choice, Job, Machine, Operation, Shop, Terms};

/// Parallel machines with changeovers and due times. With `idle` it has releases and breaks too.
fn shop(machines: u32, idle: bool, rng: &mut Rng) -> Shop {
    let machine = |m| Machine {
        calendar: Calendar::new(if idle && m == 0 { vec![(20, 26), (50, 53)] } else { vec![] }),
        families: 6,
        setups: (0..36).map(|i| if i < 6 || i % 6 == 0 || i % 7 == 0 { 0 } else { rng.i64(0..9) }).collect(),
        ..Machine::default()
    };
    let built = (0..machines).map(machine).collect();
    let operation = |_| {
        let (first, family) = (rng.u32(..machines), rng.u32(..6));
        let way = |k| Choice { machine: (first + k) % machines, family, time: 1 + i64::from(family + 2 * k) };
        Operation { choices: (0..rng.u32(1..=machines)).map(way).collect(), ..Operation::new(&[]) }
    };
    let operations = (0..30).map(operation).collect();
    let job = |j: usize| Job {
        release: if idle { rng.i64(0..40) } else { 0 },
        due_to: rng.i64(0..80),
        tardiness_weight: rng.i64(0..5),
        ..Job::new(j..j + 1)
    };
    Shop::new(built, (0..30).map(job).collect(), operations, Terms::default()).unwrap()
}

#[test]
fn a_move_costs_what_a_full_timing_finds_and_no_less_than_its_bound() {
    for (seed, (machines, idle)) in (0..).zip([(1, false), (1, true), (3, false), (3, true)]) {
        let rng = &mut Rng::with_seed(seed);
        let shop = shop(machines, idle, rng);
        let mut sequencer = Sequencer::new(&shop, &first_plan(&shop, rng), Some(NEVER), Scale::of(&shop), COOLING);
        sequencer.find_successors();
        let mut made = 0;
        for turn in 0..900 {
            let (o, m) = (rng.usize(..30), rng.usize(..machines as usize));
            let change = if turn % 2 == 0 { sequencer.draw_guided(o, rng) } else { sequencer.draw_exchange(m, rng) };
            if let Some(change) = change {
                let (work, bound) = sequencer.lines.estimate::<true, 4>(&change).unwrap();
                let last = sequencer.lines.build(&change, i64::MAX, &mut Vec::new()).unwrap();
                assert_eq!(last.work, work);
                if !idle {
                    assert!(bound <= last.penalty);
                    assert!(!sequencer.lines.exceeds(&change, bound, last.penalty).0);
                    assert!(bound == last.penalty || sequencer.lines.exceeds(&change, bound, last.penalty - 1).0);
                }
                made += usize::from(sequencer.attempt([change], 50.0));
            }
            made += usize::from(sequencer.try_transfer(50.0, rng));
            let timing = Timing::<{ level::BREAKS }>::new(&shop, &sequencer.plan(&sequencer.places), NEVER, true);
            assert_eq!(sequencer.lasts().map(|last| last.penalty).sum::<i64>(), timing.tally.penalty);
            assert_eq!(sequencer.lasts().map(|last| last.end).max(), Some(timing.makespan()));
        }
        assert!(made > 50);
    }
}
