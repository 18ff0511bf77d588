//! From a shop to the problem that this search knows, and between their schedules.

use std::ops::Range;

use super::problem::{Due, Problem, Run, Step, Times, Track, Way, in_order};
use crate::rules::order;
use crate::shop::{Job, NEVER, NO_MACHINE, SKIPPED, Shop};
use crate::timetable::Timetable;

/// Threading recurses once a step, and its work grows with the square of their number.
const LONGEST_JOB: usize = 300;

/// The problem, whose steps are the shop's operations; `None` unless blocking or longest lags tie its jobs, and
/// each job is a chain that waits for no other. It leaves out calendars, resources and stock, and takes
/// no advantage of batches or transfer lots.
pub fn problem(shop: &Shop) -> Option<Problem> {
    let routes = |job: &Job| (0..job.route_count()).map(|route| job.route(route)).collect::<Vec<_>>();
    let mut problem = Problem { jobs: shop.jobs.iter().map(routes).collect(), ..Problem::default() };
    let is_tied = |o: usize| shop.extras(o).blocking || shop.extras(o).max_lag < NEVER;
    let fits = problem.routes().any(|route| (route.start..route.end - 1).any(is_tied))
        && problem.routes().all(|route| is_chain(shop, route))
        && shop.jobs.iter().all(|job| job.after.is_empty());
    if !fits {
        return None;
    }
    for machine in &shop.machines {
        problem.machines.push(Track {
            ready: (0..machine.families.max(1) as u32).map(|family| machine.ready_first(family)).collect(),
            family: machine.first_family(),
            changeovers: machine.setups.clone(),
            forbidden: machine.forbidden.clone(),
        });
    }
    let count = shop.machines.len() as u32;
    if !shop.plant.transport.is_empty() {
        problem.transport = (0..count).map(|from| (0..count).map(|to| shop.transport(from, to)).collect()).collect();
    }
    problem.changeover_rate = shop.terms.changeover_weight;
    problem.breach = if shop.machines.iter().any(|m| m.forbidden.contains(&true)) { shop.terms.unit } else { 0 };
    for job in &shop.jobs {
        (0..job.route_count()).for_each(|route| add_route(&mut problem, shop, job, route));
    }
    Some(problem)
}

fn is_chain(shop: &Shop, route: Range<usize>) -> bool {
    let is_link = |o: usize| {
        let (extras, before) = (shop.extras(o), [o.wrapping_sub(1) as u32]);
        extras.follows.as_ref().is_none_or(|follows| follows[..] == before[..usize::from(o > route.start)])
            && extras.links.is_empty()
            && extras.fixed.is_none()
    };
    route.len() <= LONGEST_JOB && route.clone().all(is_link)
}

fn add_route(problem: &mut Problem, shop: &Shop, job: &Job, route: usize) {
    let (steps, mut fee) = (job.route(route), job.routes.get(route).map_or(0, |route| route.cost));
    for o in steps.clone() {
        let (operation, extras, is_last) = (&shop.operations[o], shop.extras(o), o + 1 == steps.end);
        let mut ways = Vec::new();
        for choice in &operation.choices {
            let (machine, rate) = match choice.machine {
                NO_MACHINE => (problem.machines.len() as u32, 0),
                machine => (machine, shop.machines[machine as usize].cost),
            };
            problem.machines.extend((choice.machine == NO_MACHINE).then(Track::default));
            ways.push(Way { machine, family: choice.family, time: choice.time, cost: rate * choice.time + fee });
        }
        fee = 0;
        if let Some(pin) = operation.pin {
            problem.dues.push(Due::hard(o, pin + ways.iter().map(|way| way.time).min().unwrap_or(0)));
        }
        let deadline = extras.deadline.min(if is_last { job.deadline } else { NEVER });
        problem.dues.extend((deadline < NEVER).then(|| Due::hard(o, deadline)));
        problem.steps.push(Step {
            ways,
            release: order::released(shop, o),
            lag: if is_last { 0 } else { operation.lag },
            max_lag: if is_last { NEVER } else { extras.max_lag },
            blocking: extras.blocking && !is_last,
            same_machine_as: extras.same_machine_as.map(|step| step as usize),
        });
    }
    let soft = Due { hard: false, ..Due::hard(steps.end - 1, 0) };
    let (rate, fee, early) = (job.tardiness_weight, job.late_weight, job.earliness_weight);
    let window = Due { at: job.due_to, rate, fee, opens: job.due_from, early, ..soft };
    problem.dues.extend((rate.max(fee).max(early) > 0).then_some(window));
    problem.dues.extend((job.completion_weight > 0).then_some(Due { rate: job.completion_weight, ..soft }));
}

/// The ways and starts of a timetable.
pub fn times(problem: &Problem, timetable: &Timetable) -> Times {
    let mut ranks = vec![0; problem.steps.len()];
    timetable.order.iter().zip(0..).for_each(|(&o, rank)| ranks[o as usize] = rank);
    let time = |(o, step): (usize, &Step)| {
        let on = |way: &&Way| timetable.machine[o] == way.machine || timetable.machine[o] == NO_MACHINE;
        step.ways.iter().find(on).map(|&way| Run { way, start: timetable.start[o], rank: ranks[o] })
    };
    problem.steps.iter().enumerate().map(time).collect()
}

/// The times as a timetable that has no score yet, and that breaks whatever rules the problem leaves out.
pub fn draft(shop: &Shop, times: &Times) -> Timetable {
    let real = |way: Way| if (way.machine as usize) < shop.machines.len() { way.machine } else { NO_MACHINE };
    let start: Vec<_> = times.iter().map(|time| time.map_or(0, |run| run.start)).collect();
    let end: Vec<_> = times.iter().map(|time| time.map_or(0, |run| run.start + run.way.time)).collect();
    let order = in_order(times).iter().map(|&(o, _)| o as u32).collect();
    let machine = times.iter().map(|time| time.map_or(SKIPPED, |run| real(run.way))).collect();
    let resources = (0..times.len()).flat_map(|o| &shop.extras(o).needs).map(|need| need.one_of[0]).collect();
    Timetable { order, machine, start, end, resources, score: Default::default() }
}
