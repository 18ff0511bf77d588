use fastrand::Rng;

use super::greedy::Scratch;
use super::stages::Dispatcher;
use super::{Flow, Goal, permutation};
use crate::rules::chain::level;
use crate::search::effort::Effort;
use crate::search::plan::Plan;
use crate::search::scale::Scale;
use crate::search::tests::{COOLING, first_plan};
use crate::search::timing::Timing;
use crate::shop::{NEVER, Time};
use crate::{Job, Machine, Operation, Shop, Terms};

/// Three stages of `width` equal machines.
fn shop(jobs: usize, width: u32, rng: &mut Rng) -> Shop {
    let operation = |o: usize| {
        let time = rng.i64(1..30);
        Operation::new(&(0..width).map(|k| (o as u32 % 3 * width + k, time)).collect::<Vec<_>>())
    };
    let (operations, jobs) = ((0..3 * jobs).map(operation).collect(), (0..jobs).map(|j| Job::new(3 * j..3 * j + 3)));
    Shop::new(vec![Machine::default(); 3 * width as usize], jobs.collect(), operations, Terms::default()).unwrap()
}

fn makespan(shop: &Shop, plan: &Plan) -> Time {
    let timetable = Timing::<{ level::PLAIN }>::new(shop, plan, 0, false).timetable();
    assert_eq!(timetable.verify(shop), Ok(()));
    timetable.score.makespan
}

#[test]
fn the_best_place_of_a_job_is_that_of_trying_all() {
    let rng = &mut Rng::with_seed(1);
    let (shop, order) = (shop(11, 1, rng), (0..11).collect::<Vec<u32>>());
    let from = [0, 1, 3, 4, 6, 8, 9, 10];
    let (least, places) =
        Flow::of(&shop).unwrap().table.unwrap().best_places(&order, from, &mut Scratch::default(), rng);
    for lane in 0..from.len() {
        let moved = |to: usize| {
            let mut order = order.clone();
            let job = order.remove(from[lane]);
            order.insert(to, job);
            makespan(&shop, &permutation(&shop, &order))
        };
        assert_eq!(Some(least[lane] as Time), (0..11).map(moved).min());
        assert_eq!(least[lane] as Time, moved(places[lane]));
    }
}

#[test]
fn each_way_to_schedule_an_order_states_the_true_makespan() {
    for (width, backward) in [(1, false), (2, true), (3, false), (4, true), (9, false)] {
        let rng = &mut Rng::with_seed(width.into());
        let (shop, order) = (shop(25, width, rng), (0..25).collect::<Vec<u32>>());
        let flow = Flow::of(&shop).unwrap();
        let goal = Goal { cap: None, backward, bound: 0, scale: Scale::of(&shop), cooling: COOLING };
        let mut dispatcher = Dispatcher::new(&shop, &flow, goal);
        assert_eq!(dispatcher.rate(&order).1[1], makespan(&shop, &dispatcher.plan(&order)));

        let (table, mut plan) = (flow.table.as_ref().unwrap(), first_plan(&shop, rng));
        let passed = table.dispatch(&mut [0.0; 75], backward, (9.0, rng), &mut plan);
        assert_eq!(passed as Time, makespan(&shop, &plan));

        let plan = flow.widen(&shop, NEVER, &mut Effort::new(200, f64::INFINITY, &|| false)).unwrap();
        let stated = flow.beam.lock().unwrap().as_ref().unwrap().best.as_ref().unwrap().0;
        assert_eq!(stated as Time, makespan(&shop, &plan));
    }
}

#[test]
fn jobs_that_cross_are_no_flow_line() {
    let operations = [0, 1, 1, 0].map(|machine| Operation::new(&[(machine, 1)])).into();
    let jobs = vec![Job::new(0..2), Job::new(2..4)];
    assert!(Flow::of(&Shop::new(vec![Machine::default(); 2], jobs, operations, Terms::default()).unwrap()).is_none());
}
