//! From a shop to the problem that this search knows, and between their schedules.
//!
//! The problem's steps are the shop's operations. Its time is the working time of the most common calendar. It has no
//! other breaks, and takes no advantage of batches or transfer lots.

use std::ops::Range;

use super::problem::{Due, Goal, Problem, Run, Step, Times, Track, Way, in_order};
use super::retime::{Turn, retime};
use crate::calendar::Calendar;
use crate::rules::order;
use crate::shop::{Fixed, Job, NEVER, NO_MACHINE, Shop, Time};
use crate::timetable::Timetable;

/// Threading recurses once a step, and its work grows with the square of their number.
const LONGEST_JOB: usize = 300;

/// A shop's problem.
#[derive(Debug)]
pub struct Translation {
    pub problem: Problem,
    calendar: Calendar,
}

impl Translation {
    /// `None` unless blocking or longest lags tie the shop's jobs, and each is a chain that needs machines alone.
    pub fn of(shop: &Shop) -> Option<Self> {
        let is_tied = |o: usize| shop.extras(o).blocking || shop.extras(o).max_lag < NEVER;
        let routes = || shop.jobs.iter().flat_map(|job| open_routes(shop, job)).map(|(_, steps)| steps);
        let is_plain = |o: usize| shop.extras(o).needs.is_empty() && shop.extras(o).takes.is_empty();
        let fits = routes().any(|steps| (steps.start..steps.end - 1).any(is_tied))
            && (0..shop.operations.len()).all(|o| is_plain(o) && is_in_chain(shop, o))
            && routes().all(|steps| steps.len() <= LONGEST_JOB);
        if !fits {
            return None;
        }
        let calendars = || shop.machines.iter().map(|machine| &machine.calendar);
        let common = calendars().take(64).max_by_key(|one| calendars().filter(|other| one.is_like(other)).count());
        let mut own = Self { problem: Problem::default(), calendar: common.cloned().unwrap_or_default() };
        own.add_machines(shop);
        (0..shop.operations.len()).for_each(|o| own.add_step(shop, o));
        shop.jobs.iter().for_each(|job| own.add_job(shop, job));
        own.problem.dues.sort_by_key(|due| due.step);
        Some(own)
    }

    /// Whether the problem leaves out little or nothing.
    pub fn is_close(&self, shop: &Shop) -> bool {
        let unbroken = |o: usize| shop.extras(o).max_lag < NEVER || !shop.operations[o].pausable;
        shop.machines.iter().all(|machine| machine.batch == 0 && machine.calendar.is_like(&self.calendar))
            && shop.jobs.iter().all(|job| job.flow_weight == 0)
            && (0..shop.operations.len())
                .all(|o| shop.extras(o).lots == 1 && (self.calendar.is_empty() || !unbroken(o)))
    }

    /// A moment in the problem's time.
    pub fn moment(&self, time: Time) -> Time {
        if time >= NEVER {
            NEVER
        } else {
            self.calendar.working_time(time.max(0)) - self.calendar.working_time(0) + time.min(0)
        }
    }

    /// The ways and starts of a timetable.
    pub fn times(&self, timetable: &Timetable) -> Times {
        let (mut times, mut open) = (vec![None; self.problem.steps.len()], vec![false; self.problem.steps.len()]);
        self.problem.routes().for_each(|steps| open[steps].fill(true));
        for (o, rank) in timetable.order.iter().map(|&o| o as usize).zip(0..).filter(|&(o, _)| open[o]) {
            let (ways, start) = (&self.problem.steps[o].ways, self.moment(timetable.start[o]));
            let way = *ways.iter().find(|way| way.machine == timetable.machine[o]).unwrap_or(&ways[0]);
            times[o] = Some(Run { way, start, rank });
        }
        times
    }

    /// The timetable with the orders of these times, in which jobs that wait for their windows still do.
    pub fn timetable(&self, shop: &Shop, goal: &Goal, times: &Times) -> Option<Timetable> {
        let mut facts: Vec<_> = (0..times.len()).filter_map(|o| Some((o, shop.extras(o).fixed.as_ref()?))).collect();
        facts.sort_by_key(|(_, fixed)| (fixed.start, fixed.end));
        let mut turns: Vec<_> = facts.iter().map(|&(operation, _)| Turn { operation, choice: 0, hold: 0 }).collect();
        for (operation, run) in in_order(times).into_iter().filter(|&(o, _)| shop.extras(o).fixed.is_none()) {
            let choice = shop.operations[operation].choices.iter().position(|c| c.machine == run.way.machine);
            let hold = self.problem.hold(goal, operation).min(run.start + run.way.time);
            turns.push(Turn { operation, choice: choice.unwrap_or(0), hold: self.calendar.advance(0, hold.max(0)) });
        }
        retime(shop, &turns)
    }

    fn add_machines(&mut self, shop: &Shop) {
        let mut facts: Vec<Option<&Fixed>> = vec![None; shop.machines.len()];
        for fixed in
            (0..shop.operations.len()).filter(|&o| !holds_on(shop, o)).filter_map(|o| shop.extras(o).fixed.as_ref())
        {
            if let Some(last) =
                facts.get_mut(fixed.machine as usize).filter(|last| last.is_none_or(|l| l.end <= fixed.end))
            {
                *last = Some(fixed);
            }
        }
        for (machine, fact) in shop.machines.iter().zip(facts) {
            let ready = |to: u32| fact.map_or(machine.ready_first(to), |f| machine.ready_after(f.family, f.end, to));
            self.problem.machines.push(Track {
                ready: (0..machine.families.max(1) as u32).map(|family| self.moment(ready(family))).collect(),
                family: fact.map_or(machine.first_family(), |fact| fact.family),
                changeovers: machine.setups.clone(),
                forbidden: machine.forbidden.clone(),
            });
        }
        let (problem, count) = (&mut self.problem, shop.machines.len() as u32);
        if !shop.plant.transport.is_empty() {
            problem.transport = (0..count).map(|a| (0..count).map(|b| shop.transport(a, b)).collect()).collect();
        }
        problem.changeover_rate = shop.terms.changeover_weight;
        problem.breach = if shop.machines.iter().any(|m| m.forbidden.contains(&true)) { shop.terms.unit } else { 0 };
    }

    fn add_step(&mut self, shop: &Shop, o: usize) {
        let (operation, extras, is_last) = (&shop.operations[o], shop.extras(o), is_last(shop, o));
        let mut step = Step {
            ways: Vec::new(),
            release: self.moment(order::released(shop, o)),
            lag: if is_last { 0 } else { operation.lag },
            max_lag: if is_last { NEVER } else { extras.max_lag },
            blocking: extras.blocking && !is_last,
            same_machine_as: extras.same_machine_as.map(|tie| tie as usize),
        };
        for choice in &operation.choices {
            let rate = shop.machines.get(choice.machine as usize).map_or(0, |machine| machine.cost);
            step.ways.push(Way {
                machine: choice.machine,
                family: choice.family,
                time: choice.time,
                cost: rate * choice.time,
            });
        }
        if let Some(fact) = step.same_machine_as.and_then(|tie| shop.extras(tie).fixed.as_ref()) {
            step.same_machine_as = None;
            if step.ways.iter().any(|way| way.machine == fact.machine) {
                step.ways.retain(|way| way.machine == fact.machine);
            }
        }
        if let Some(fact) = &extras.fixed {
            // Only what is left of it matters. Whatever it has broken so far cannot be mended.
            let now = self.moment(shop.terms.now);
            let way =
                Way { machine: fact.machine, family: fact.family, time: (self.moment(fact.end) - now).max(0), cost: 0 };
            step = Step { ways: vec![way], release: now, lag: 0, max_lag: NEVER, same_machine_as: None, ..step };
        }
        if step.ways[0].machine == NO_MACHINE {
            step.ways[0].machine = self.problem.machines.len() as u32;
            self.problem.machines.push(Track::default());
        }
        self.problem.steps.push(step);
    }

    fn add_job(&mut self, shop: &Shop, job: &Job) {
        let mut routes = Vec::new();
        for (route, steps) in open_routes(shop, job) {
            let fee = job.routes.get(route).map_or(0, |route| route.cost);
            self.problem.steps[steps.start].ways.iter_mut().for_each(|way| way.cost += fee);
            steps.clone().for_each(|o| self.add_limits(shop, o, steps.end - 1));
            let soft = Due { hard: false, ..Due::hard(steps.end - 1, 0) };
            let (rate, fee, early) = (job.tardiness_weight, job.late_weight, job.earliness_weight);
            let window =
                Due { at: self.moment(job.due_to), rate, fee, opens: self.moment(job.due_from), early, ..soft };
            self.problem.dues.extend((rate.max(fee).max(early) > 0).then_some(window));
            self.problem
                .dues
                .extend((job.completion_weight > 0).then_some(Due { rate: job.completion_weight, ..soft }));
            routes.push(steps);
        }
        self.problem.jobs.extend((!routes.is_empty()).then_some(routes));
    }

    /// The dates of a step that may not be missed, and what a fact before it asks.
    fn add_limits(&mut self, shop: &Shop, o: usize, last: usize) {
        let (extras, time) = (shop.extras(o), self.problem.steps[o].shortest());
        let mut latest_start =
            if extras.fixed.is_some() { shop.terms.now } else { shop.operations[o].pin.unwrap_or(NEVER) };
        if let Some(edge) = shop.network().before(o).iter().find(|edge| edge.other as usize + 1 == o)
            && let Some(fact) = shop.extras(o - 1).fixed.as_ref().filter(|_| extras.fixed.is_none())
        {
            self.problem.steps[o].release = self.problem.steps[o].release.max(self.moment(fact.end + edge.lag));
            latest_start = latest_start.min(fact.end + shop.extras(o - 1).max_lag);
        }
        let deadline = extras.deadline.min(if o == last { shop.job(o).deadline } else { NEVER });
        for end in [self.moment(latest_start) + time, self.moment(deadline)] {
            self.problem.dues.extend((end < NEVER / 2).then(|| Due::hard(o, end)));
        }
    }
}

/// The routes that a job may still take, each with the steps that are left. A fact that holds on is among them.
fn open_routes(shop: &Shop, job: &Job) -> Vec<(usize, Range<usize>)> {
    match job.operations.clone().rfind(|&o| shop.extras(o).fixed.is_some()) {
        None => (0..job.route_count()).map(|route| (route, job.route(route))).collect(),
        Some(fact) if is_last(shop, fact) => Vec::new(),
        Some(fact) => {
            let route = job.route_of(fact);
            vec![(route, fact + usize::from(!holds_on(shop, fact))..job.route(route).end)]
        }
    }
}

/// Whether an operation is a fact that keeps its machine until a step that is yet to be planned starts.
fn holds_on(shop: &Shop, o: usize) -> bool {
    let extras = shop.extras(o);
    extras.fixed.is_some() && extras.blocking && !is_last(shop, o) && shop.extras(o + 1).fixed.is_none()
}

fn is_last(shop: &Shop, o: usize) -> bool {
    shop.job(o).route(shop.job(o).route_of(o)).end == o + 1
}

/// Whether an operation waits for the step before it and for nothing else, and is no fact unless that step is one.
fn is_in_chain(shop: &Shop, o: usize) -> bool {
    let (job, extras, before) = (shop.job(o), shop.extras(o), [o.wrapping_sub(1) as u32]);
    let before = &before[..usize::from(o > job.route(job.route_of(o)).start)];
    extras.follows.as_ref().is_none_or(|follows| follows == before)
        && (extras.links.is_empty() && job.after.is_empty())
        && (extras.fixed.is_none() || before.iter().all(|&step| shop.extras(step as usize).fixed.is_some()))
}
