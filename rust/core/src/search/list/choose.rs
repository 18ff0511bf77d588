//! Choosing the machine, the resources and the time for one operation.

use smallvec::SmallVec;

use super::builder::{Builder, added_changeover, family_before};
use super::fit::{Demand, Fit, Reach, Waive};
use super::outlook::reaches;
use super::recipe::{Goal, Recipe};
use super::tuning;
use crate::rules::order;
use crate::rules::work::Work;
use crate::shop::{NEVER, Relation, Time};

/// What steps that follow have shown an operation to need.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Limits {
    pub least_start: Time,
    pub least_end: Time,
    /// It must be able to keep its machine until then.
    pub stay: Time,
}

/// An operation whose turn it is, and what makes one place better for it than another.
pub(super) struct Turn<'r> {
    pub operation: usize,
    pub recipe: &'r Recipe,
    pub goal: Goal,
    pub limits: Limits,
    /// The end that it is held back for; 0 for none.
    pub aim: Time,
    pub reach: Reach,
}

/// One way to run an operation.
#[derive(Clone, Debug)]
pub(super) struct Candidate<'a> {
    /// In ticks; less is better.
    pub value: f64,
    pub choice: usize,
    pub resources: SmallVec<[u32; 4]>,
    pub demand: Demand<'a>,
    pub fit: Fit,
}

/// The search through an operation's needs, on one machine.
struct Staffing<'a, 't> {
    turn: &'t Turn<'t>,
    choice: usize,
    ready: Time,
    resources: SmallVec<[u32; 4]>,
    tries: u32,
    best: Option<Candidate<'a>>,
}

impl<'a> Builder<'a> {
    pub(super) fn turn<'r>(&self, operation: usize, recipe: &'r Recipe, goal: Goal, mut limits: Limits) -> Turn<'r> {
        let (shop, own) = (self.shop, &self.shop.operations[operation]);
        let (job, course) = (shop.job(operation), &recipe.courses[shop.job_of[operation] as usize]);
        let holds = goal.windows
            && course.hold > 0
            && own.pin.is_none()
            && job.route(course.route as usize).end == operation + 1;
        let aim = if holds { course.hold.min(goal.cap).min(job.deadline).min(own.extras().deadline) } else { 0 };
        limits.least_start = limits.least_start.max(recipe.picks[operation].floor).max(self.supplied(operation));
        let hasty = shop.operations.len() > tuning::LARGE && own.pin.is_none();
        Turn { operation, recipe, goal, limits, aim, reach: Reach { append: recipe.append, hasty, waive: Waive::None } }
    }

    /// From when the materials that an operation takes can be spared. Those that never can are not waited for.
    #[inline]
    pub(super) fn supplied(&self, operation: usize) -> Time {
        let takes = self.shop.extras(operation).takes.iter().filter(|take| take.1 > 0);
        takes.map(|&(m, amount)| self.stock[m as usize].spares_from(amount)).filter(|&t| t != NEVER).fold(0, Time::max)
    }

    /// The best way to run an operation by itself. What a recipe forces is dropped if it would break a rule.
    pub(super) fn choose(&self, turn: &Turn) -> Option<Candidate<'a>> {
        let (o, pick) = (turn.operation, turn.recipe.picks[turn.operation]);
        let resources = turn.recipe.staff[self.shop.network().needs(o)].iter().map(|staff| staff.resource).collect();
        let mut search = Staffing { turn, choice: pick.choice as usize, ready: 0, resources, tries: 0, best: None };
        self.try_machine(&mut search);
        if !pick.forced || search.best.as_ref().is_none_or(|best| best.value >= tuning::BREACH) {
            for choice in (0..self.shop.operations[o].choices.len()).filter(|&choice| choice != pick.choice as usize) {
                search.choice = choice;
                self.try_machine(&mut search);
            }
        }
        search.best
    }

    /// What running on a machine is worth, apart from when.
    #[inline]
    pub(super) fn machine_value(&self, turn: &Turn, choice: usize) -> f64 {
        let (o, chosen) = (turn.operation, self.shop.operations[turn.operation].choices[choice]);
        let mut value = f64::from(turn.recipe.load_weight) * 0.01 * chosen.time as f64;
        if self.outlook.tied {
            // A step that is placed again may have one tied to it that stays.
            let deserts = order::booked(&self.bookings, self.shop.network().after(o)).any(|(edge, later)| {
                self.shop.extras(edge.other as usize).same_machine_as == Some(o as u32)
                    && later.machine != chosen.machine
            });
            let dead = deserts
                || self.outlook.dead_ends[o].contains(&(choice as u32))
                || (self.outlook.knotted[self.shop.job_of[o] as usize]
                    && !self.leads_on(&mut vec![(o, chosen.machine)], &mut { tuning::PATHS }));
            // Twice a forbidden succession, which a later turn can still avoid.
            value += 2.0
                * tuning::BREACH
                * (order::machine_breaches(self.shop, &self.bookings, o, chosen.machine) + i64::from(dead)) as f64;
        }
        value
    }

    /// Whether the steps behind the last of a path can get machines that have ways between them and keep their ties.
    /// After so many `tries` it trusts that they can.
    fn leads_on(&self, path: &mut Vec<(usize, u32)>, tries: &mut u32) -> bool {
        let (shop, (o, from)) = (self.shop, path[path.len() - 1]);
        shop.network().after(o).iter().filter(|edge| edge.relation == Relation::Step).all(|edge| {
            let (next, booked) = (edge.other as usize, |o: usize| {
                Some(self.bookings.at[o]).filter(|b| b.is_booked()).map(|b| b.machine)
            });
            let tie = shop.extras(next).same_machine_as.map(|step| step as usize);
            let tie =
                tie.and_then(|step| path.iter().find(|entry| entry.0 == step).map(|entry| entry.1).or(booked(step)));
            let open = |to: &u32| tie.is_none_or(|tie| tie == *to) && reaches(shop, o, edge, from, *to);
            shop.operations[next].choices.iter().map(|choice| choice.machine).filter(open).any(|to| {
                *tries = tries.saturating_sub(1);
                path.push((next, to));
                let leads = *tries == 0 || self.leads_on(path, tries);
                path.pop();
                leads
            })
        })
    }

    #[inline]
    fn try_machine(&self, search: &mut Staffing<'a, '_>) {
        let (shop, turn, o) = (self.shop, search.turn, search.turn.operation);
        let (chosen, base) = (shop.operations[o].choices[search.choice], self.machine_value(turn, search.choice));
        search.ready = order::ready(shop, &self.bookings, o, chosen.machine).max(turn.limits.least_start);
        let least = base + if turn.aim > 0 { 0.0 } else { (search.ready + chosen.time) as f64 };
        if search.best.as_ref().is_some_and(|best| best.value <= least) {
            return;
        }
        let mut demand =
            Demand::new(chosen.machine, chosen.family, Work::on_machine(shop, [(o, search.choice)].into_iter()));
        demand.stay = turn.limits.stay;
        self.staff(search, demand, 0, base);
    }

    /// Serves the needs from `first` on, by branch and bound: each need can only make the place worse.
    fn staff(&self, search: &mut Staffing<'a, '_>, mut demand: Demand<'a>, mut first: usize, mut base: f64) {
        let (shop, turn, o) = (self.shop, search.turn, search.turn.operation);
        let (needs, slot) = (&shop.extras(o).needs, shop.network().needs(o).start);
        let breach = |k: usize, r: u32| {
            let kept = order::keeps_tie(shop, &self.bookings, needs[k].same_as, r)
                && !self.outlook.unshared[slot + k].contains(&r);
            if kept { 0.0 } else { tuning::BREACH }
        };
        while let Some(need) = needs.get(first) {
            let given = turn.recipe.staff[slot + first];
            if need.one_of.len() > 1 {
                if !given.forced
                    || turn.reach.waive != Waive::None
                    || breach(first, given.resource) > 0.0
                    || self.clashes(&demand, need, given.resource)
                {
                    break;
                }
            } else if need.same_as.is_some() {
                base += breach(first, given.resource);
            }
            demand.work.add(shop, need, given.resource);
            demand.hold(need, given.resource);
            search.resources[first] = given.resource;
            first += 1;
        }
        let bound = search.best.as_ref().map_or(f64::INFINITY, |best| best.value);
        let Some((value, fit)) = self.settle(search, &demand, bound - base) else { return };
        let value = base + value;
        if value >= bound {
            return;
        }
        let Some(need) = needs.get(first) else {
            search.best =
                Some(Candidate { value, choice: search.choice, resources: search.resources.clone(), demand, fit });
            return;
        };
        let given = turn.recipe.staff[slot + first].resource;
        for r in [given].into_iter().chain(need.one_of.iter().copied().filter(|&r| r != given)) {
            search.tries += 1;
            let enough = |best: &Candidate| {
                best.value <= value || (search.tries > tuning::STAFFINGS && best.value < tuning::BREACH)
            };
            if search.best.as_ref().is_some_and(enough) || search.tries > tuning::MOST_STAFFINGS {
                return;
            }
            let mut served = demand.clone();
            served.work.add(shop, need, r);
            served.hold(need, r);
            search.resources[first] = r;
            self.staff(search, served, first + 1, base + breach(first, r));
        }
    }

    /// Whether a resource already serves another need of the same work, and may be too small for both.
    fn clashes(&self, demand: &Demand, need: &crate::shop::Need, resource: u32) -> bool {
        let small =
            || self.shop.plant.resources[resource as usize].limits.iter().any(|limit| limit.1 < 2 * need.amount);
        demand.resources().any(|other| other == resource) && small()
    }

    /// The best time for a demand, and its value; perhaps none if that is not below `bound`.
    #[inline]
    fn settle(&self, search: &Staffing, demand: &Demand, bound: f64) -> Option<(f64, Fit)> {
        let (turn, work) = (search.turn, &demand.work);
        let mut least_end = turn.limits.least_end;
        if self.outlook.lots {
            least_end = least_end.max(order::least_end(self.shop, &self.bookings, turn.operation, search.choice, work));
        }
        let reaching =
            |end: Time| if end > search.ready { search.ready.max(work.start_to_reach(end)) } else { search.ready };
        let (ready, valued) = (reaching(least_end), |fit: Fit| (self.value(turn, demand, fit), fit));
        if turn.aim <= ready {
            let limit = if turn.aim > 0 { NEVER } else { bound as Time };
            return self.earliest(demand, ready, limit, turn.reach).map(valued);
        }
        let held = reaching(turn.aim).max(ready);
        let late = self.earliest(demand, held, NEVER, Reach { hasty: false, ..turn.reach }).map(valued);
        if held == ready
            || late.is_some_and(|late| {
                late.1.span.end <= turn.aim.max(self.punctual_until(turn)) && late.0 < tuning::BREACH
            })
        {
            return late;
        }
        let slots = self.lines.get(demand.machine as usize).map_or(0, Vec::len);
        let early =
            self.latest(demand, (ready, NEVER), turn.aim, (if turn.reach.append { slots } else { 0 }, slots), NEVER);
        late.into_iter().chain(early.map(valued)).min_by(|a, b| a.0.total_cmp(&b.0))
    }

    /// Until when a job that is held back may end at no cost.
    #[inline]
    fn punctual_until(&self, turn: &Turn) -> Time {
        let job = self.shop.job(turn.operation);
        job.due_to.min(turn.goal.cap).min(job.deadline)
    }

    /// What ending at a time is worth: for a job that is held back, its distance from the aim; or else the end itself.
    #[inline]
    pub(super) fn end_value(&self, turn: &Turn, end: Time) -> f64 {
        if turn.aim == 0 {
            return end as f64;
        }
        let job = self.shop.job(turn.operation);
        let cost = job.earliness_weight * (turn.aim - end).max(0) + crate::rules::cost::of_end(job, end.max(turn.aim))
            - crate::rules::cost::of_end(job, turn.aim).min(crate::rules::cost::of_end(job, end.max(turn.aim)));
        let over = (end - turn.goal.cap.min(job.deadline).min(self.shop.extras(turn.operation).deadline)).max(0);
        cost as f64 * self.outlook.scale.per_weight + tuning::HELD_OVERRUN * over as f64
    }

    #[inline]
    fn value(&self, turn: &Turn, demand: &Demand, fit: Fit) -> f64 {
        let (shop, mut value) = (self.shop, self.end_value(turn, fit.span.end));
        if self.outlook.coupled {
            value += (fit.span.start - order::latest_start(shop, &self.bookings, turn.operation)).max(0) as f64;
        }
        let Some(machine) = shop.machines.get(demand.machine as usize) else { return value };
        let per_weight = if turn.goal.windows { self.outlook.scale.per_weight } else { 0.0 };
        value += (machine.cost * (demand.work.setup + demand.work.time)) as f64 * per_weight;
        if machine.families > 0 {
            let line = &self.lines[demand.machine as usize];
            let added =
                added_changeover(machine, family_before(machine, line, fit.index), demand.family, line.get(fit.index));
            let rate = f64::from(turn.recipe.load_weight) * 0.01 + shop.terms.changeover_weight as f64 * per_weight;
            value += rate * added.max(0) as f64 + if self.allows(demand, fit.index) { 0.0 } else { tuning::BREACH };
        }
        value
    }
}
