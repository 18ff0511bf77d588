//! A plant cut down to chains of operations on machines, so that the quick methods for those can work on it.
//!
//! The outline is drawn around one schedule. It keeps that schedule's routes, journeys and ties, and the delivery
//! that each operation's material comes from. Each operation stands on the busiest line that it holds alone, a
//! machine or a person; what else it needs is left to the builder.

use std::collections::HashMap;
use std::sync::Arc;

use fastrand::Rng;

use super::draft::{Draft, Quest};
use super::recipe::{Batching, Staff};
use super::tuning;
use crate::rules::capacity::Profile;
use crate::rules::order;
use crate::search::effort::Effort;
use crate::search::{Cooling, Entry, Method, Objective, Origin, Plan, Search, Task};
use crate::shop::{Choice, Job, Machine, NEVER, Need, Operation, Relation, Shop, Terms, Time};
use crate::timetable::Timetable;

/// What an operation queues for in the outline.
#[derive(Clone, Copy)]
enum Line {
    Machine,
    /// The resource of one of its needs.
    Need(usize),
    None,
}

/// The cut-down shop. Its machines are the plant's, then its resources, then one for each operation with no line.
struct Outline {
    shop: Arc<Shop>,
    /// For each of its operations, the plant's, and the kind of its line.
    sources: Vec<(usize, Line)>,
    placed: Vec<Option<(u32, Time)>>,
}

/// Whether a resource can serve only one such need at a time.
fn is_single(shop: &Shop, need: &Need, resource: u32) -> bool {
    !need.setup_only && shop.plant.resources[resource as usize].limits.iter().all(|limit| limit.1 < 2 * need.amount)
}

/// Whether most operations queue for a machine or a person, which is what an outline can tell.
pub fn suits(shop: &Shop) -> bool {
    let queues = |operation: &&Operation| {
        let extras = operation.extras();
        !extras.blocking
            && (shop.machines.get(operation.choices[0].machine as usize).is_some_and(|machine| machine.batch == 0)
                || extras.needs.iter().any(|need| is_single(shop, need, need.one_of[0])))
    };
    let count = shop.operations.iter().filter(queues).count();
    2 * count > shop.operations.len() && shop.operations.len() - count <= tuning::LARGE
}

/// For each machine, a number that it shares with those that have the same journeys to and from all others.
pub fn sites(shop: &Shop) -> Vec<usize> {
    let (count, mut known) = (shop.machines.len() as u32, HashMap::new());
    let others = if shop.plant.transport.is_empty() { 0 } else { count };
    let site = |m: u32| {
        let (ways, next) = ((0..others).map(|other| [shop.transport(m, other), shop.transport(other, m)]), known.len());
        *known.entry(ways.collect::<Vec<_>>()).or_insert(next)
    };
    (0..count).map(site).collect()
}

impl Outline {
    fn around(quest: &Quest, draft: &Draft) -> Option<Self> {
        let (plant, bookings, network) = (quest.blank.shop, &draft.built.bookings, quest.blank.shop.network());
        let open = |o: usize| bookings.at[o].is_booked() && plant.extras(o).fixed.is_none();
        let waits = |edges: &[crate::shop::Edge]| -> Vec<usize> {
            edges
                .iter()
                .filter(|edge| edge.relation != Relation::Tie)
                .map(|edge| edge.other as usize)
                .filter(|&o| open(o))
                .collect()
        };
        let (lines, supplied, mut machines) = (lines(draft), supplied(draft), machines(quest));
        let (mut jobs, mut operations, mut sources, mut placed) =
            (Vec::<Job>::new(), Vec::<Operation>::new(), Vec::new(), Vec::new());
        let (mut job_of, mut soonest) = (vec![0; lines.len()], 0);
        for o in (0..lines.len()).filter(|&o| open(o)) {
            let (own, booking, before) = (&plant.operations[o], &bookings.at[o], waits(network.before(o)));
            let release = order::ready(plant, &quest.blank.bookings, o, booking.machine).max(supplied[o]);
            let chained = before == [o.wrapping_sub(1)]
                && plant.job_of[o - 1] == plant.job_of[o]
                && waits(network.after(o - 1)).len() == 1;
            if chained && release <= soonest {
                let edge = network.before(o).iter().find(|edge| edge.other as usize == o - 1)?;
                operations.last_mut()?.lag = order::delay(plant, edge, bookings.at[o - 1].machine, booking.machine);
            } else {
                let after = before.iter().map(|&other| other as u32).collect();
                jobs.push(Job { release, after, ..Job::new(operations.len()..operations.len()) });
                soonest = release;
            }
            let (line, choices) = choices(quest, draft, o, lines[o], &mut machines);
            soonest += choices.iter().map(|choice| choice.time).min()?;
            operations.push(Operation { choices, lag: 0, pausable: own.pausable, pin: own.pin, extras: None });
            (job_of[o], jobs.last_mut()?.operations.end) = (jobs.len() as u32 - 1, operations.len());
            jobs.last_mut()?.deadline = own.extras().deadline.min(plant.job(o).deadline);
            if plant.job(o).route(plant.job(o).route_of(o)).end == o + 1 {
                weigh(jobs.last_mut()?, plant.job(o), quest.blank.outlook.scale.time);
            }
            sources.push((o, lines[o]));
            placed.push(Some((line, booking.span.start)));
        }
        jobs.iter_mut().flat_map(|job| &mut job.after).for_each(|part| *part = job_of[*part as usize]);
        let terms = Terms { violation_weight: plant.terms.violation_weight, ..Terms::default() };
        let shop = Shop::new(machines, jobs, operations, terms).ok().filter(|_| !sources.is_empty())?;
        Some(Self { shop: Arc::new(shop), sources, placed })
    }

    /// The plant's schedule that is nearest to one of the outline.
    fn filled<'a>(&self, quest: &Quest<'a>, draft: &Draft, found: &Timetable) -> Draft<'a> {
        let (plant, mut recipe, mut keys) =
            (quest.blank.shop, draft.recipe.clone(), vec![-NEVER; draft.recipe.picks.len()]);
        for (k, &(o, line)) in self.sources.iter().enumerate() {
            let (pick, needs) = (&mut recipe.picks[o], plant.network().needs(o));
            keys[o] = 2 * found.start[k] + Time::from(found.end[k] > found.start[k]);
            (pick.floor, pick.batch, pick.forced) = (0, Batching::IfGood, matches!(line, Line::Machine));
            needs.clone().for_each(|slot| recipe.staff[slot].forced = false);
            match line {
                Line::Machine => {
                    let chosen =
                        plant.operations[o].choices.iter().position(|choice| choice.machine == found.machine[k]);
                    pick.choice = chosen.unwrap_or(0) as u32;
                }
                Line::Need(need) => {
                    let resource = found.machine[k] - plant.machines.len() as u32;
                    recipe.staff[needs.start + need] = Staff { resource, forced: true };
                }
                Line::None => {}
            }
            let (job, course) = (plant.job(o), &mut recipe.courses[plant.job_of[o] as usize]);
            if quest.goal.windows && job.earliness_weight > 0 && job.route(course.route as usize).end == o + 1 {
                course.hold = job.due_from.min(found.end[k]).max(0);
            }
        }
        recipe.sort(plant, keys);
        let strict = quest.careful_draft(recipe.clone());
        recipe.picks.iter_mut().for_each(|pick| pick.forced = false);
        recipe.staff.iter_mut().for_each(|staff| staff.forced = false);
        let loose = quest.careful_draft(recipe);
        if loose.value < strict.value { loose } else { strict }
    }
}

/// The line of each operation.
fn lines(draft: &Draft) -> Vec<Line> {
    let (shop, bookings, machines) = (draft.built.shop, &draft.built.bookings, draft.built.shop.machines.len());
    let held = |o: usize| {
        let machine = bookings.at[o].machine as usize;
        let own = shop.machines.get(machine).filter(|own| own.batch == 0).map(|_| (machine, Line::Machine));
        let needs = shop.extras(o).needs.iter().zip(bookings.resources_of(shop, o)).enumerate();
        let single = needs
            .filter(|&(_, (need, &r))| is_single(shop, need, r))
            .map(|(k, (_, &r))| (machines + r as usize, Line::Need(k)));
        single.chain(own).filter(move |_| bookings.at[o].is_booked())
    };
    let mut loads = vec![0; machines + shop.plant.resources.len()];
    for (o, booking) in bookings.at.iter().enumerate() {
        held(o).for_each(|(line, _)| loads[line] += booking.span.end - booking.span.start);
    }
    (0..bookings.at.len())
        .map(|o| held(o).max_by_key(|entry| loads[entry.0]).map_or(Line::None, |entry| entry.1))
        .collect()
}

/// For each operation, when its materials are there if all are taken in the schedule's order.
fn supplied(draft: &Draft) -> Vec<Time> {
    let (shop, at) = (draft.built.shop, &draft.built.bookings.at);
    let (mut supplies, mut takes): (Vec<_>, _) =
        (shop.plant.materials.iter().map(|m| m.deliveries.clone()).collect(), Vec::new());
    for (o, booking) in at.iter().enumerate().filter(|entry| entry.1.is_booked()) {
        shop.extras(o).makes.iter().for_each(|&(m, amount)| supplies[m as usize].push((booking.span.end, amount)));
        takes.extend(shop.extras(o).takes.iter().map(|&(m, amount)| (booking.span.start, o, m as usize, amount)));
    }
    let supplies: Vec<_> =
        shop.plant.materials.iter().zip(supplies).map(|(m, supplies)| Profile::of_changes(m.stock, supplies)).collect();
    let (mut taken, mut supplied) = (vec![0; supplies.len()], vec![0; at.len()]);
    takes.sort_unstable();
    for (start, o, m, amount) in takes {
        taken[m] += amount;
        supplied[o] = supplied[o].max(supplies[m].spares_from(taken[m]).min(start));
    }
    supplied
}

/// The plant's machines and resources, each busy until its facts have ended.
fn machines(quest: &Quest) -> Vec<Machine> {
    let (plant, lines) = (quest.blank.shop, quest.blank.lines());
    let machine = |(own, line): (&Machine, &Vec<super::Slot>)| {
        let dear = 20 * quest.blank.outlook.scale.time as Time;
        let setups = own
            .setups
            .iter()
            .enumerate()
            .map(|(k, &time)| if own.forbidden.get(k) == Some(&true) { dear } else { time });
        let history = line.last().map_or_else(|| own.history.clone(), |last| vec![(last.family, last.left)]);
        Machine {
            calendar: own.calendar.clone(),
            families: own.families,
            setups: setups.collect(),
            history,
            ..Machine::default()
        }
    };
    let resources =
        plant.plant.resources.iter().map(|own| Machine { calendar: own.calendar.clone(), ..Machine::default() });
    plant.machines.iter().zip(lines).map(machine).chain(resources).collect()
}

/// The line that an operation is on, and all that it may move to.
fn choices(quest: &Quest, draft: &Draft, o: usize, line: Line, machines: &mut Vec<Machine>) -> (u32, Vec<Choice>) {
    let (plant, bookings, sites) = (quest.blank.shop, &draft.built.bookings, &quest.blank.outlook.sites);
    let (own, chosen) = (&plant.operations[o], plant.operations[o].choices[bookings.at[o].choice as usize]);
    let later = || plant.network().after(o).iter().map(|edge| plant.extras(edge.other as usize));
    match line {
        Line::Machine => {
            let tied =
                own.extras().same_machine_as.is_some() || later().any(|next| next.same_machine_as == Some(o as u32));
            let near = |c: &Choice| {
                sites[c.machine as usize] == sites[chosen.machine as usize]
                    && plant.machines[c.machine as usize].batch == 0
            };
            (chosen.machine, own.choices.iter().copied().filter(|c| *c == chosen || (!tied && near(c))).collect())
        }
        Line::Need(k) => {
            let (need, serving, first) =
                (&own.extras().needs[k], bookings.resources_of(plant, o)[k], plant.machines.len() as u32);
            let tied = need.same_as.is_some()
                || later().flat_map(|next| &next.needs).any(|next| next.same_as == Some(o as u32));
            let able = need.one_of.iter().filter(|&&r| r == serving || !tied);
            (first + serving, able.map(|r| Choice { machine: first + r, family: 0, time: chosen.time }).collect())
        }
        Line::None => {
            let (machine, span) = (machines.len() as u32, bookings.at[o].span);
            machines.push(Machine::default());
            (machine, vec![Choice { machine, family: 0, time: span.end - span.start }])
        }
    }
}

/// Gives a chain the window of the job that it ends. The job's other costs become tardiness, roughly.
fn weigh(chain: &mut Job, job: &Job, typical: f64) {
    let windowed = job.earliness_weight.max(job.tardiness_weight).max(job.late_weight) > 0;
    (chain.due_from, chain.due_to) = if windowed { (job.due_from, job.due_to) } else { (0, 0) };
    chain.earliness_weight = (job.earliness_weight - job.completion_weight).max(0);
    chain.tardiness_weight =
        job.tardiness_weight + job.completion_weight + (job.late_weight as f64 / (2.0 * typical)) as i64;
}

impl<'a> Quest<'a> {
    /// Improves the outline around a draft by annealing or tabu search, and builds the plant's schedule from that.
    pub fn redraw(
        &self,
        draft: &Draft<'a>,
        cooling: Cooling,
        effort: &mut Effort,
        halted: &(dyn Fn() -> bool + Sync),
        rng: &mut Rng,
    ) -> Option<Draft<'a>> {
        let outline = Outline::around(self, draft)?;
        let (method, quicker) = match self.goal.windows {
            true => (Method::Anneal(self.goal.cap, cooling), tuning::OUTLINE_ANNEALS),
            false => (Method::Tabu(rng.f64().powi(2)), tuning::OUTLINE_TABU_STEPS),
        };
        let (evaluations, seconds) = effort.rest(tuning::OUTLINE_SHARE);
        let origin = Origin::Plan(Arc::new(Plan::resembling(&outline.shop, &outline.placed)));
        let task = Task {
            origin,
            method,
            evaluations: evaluations.saturating_mul(quicker).max(1),
            seconds,
            seed: rng.u64(..),
        };
        let mut search = Search::new(Arc::clone(&outline.shop)).aiming_at(Objective::Makespan);
        let report = search.run(vec![task], 1, halted).pop()?;
        effort.used += (report.evaluations / quicker).min(effort.left());
        let entry = Entry { plan: report.best, cap: self.goal.cap, score: Default::default(), missed: 0 };
        Some(outline.filled(self, draft, search.timetables(&[&entry], 1).first()?))
    }
}
