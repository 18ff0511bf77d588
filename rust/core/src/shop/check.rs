//! What makes parts a shop: indices in range, signs, and sums that cannot overflow.

use super::{Choice, Job, Link, Machine, NO_MACHINE, Need, Operation, Plant, Route, ShopError, Terms};
use crate::time::{MAX_HORIZON, NEVER, Time};

fn require(holds: bool, kind: &str, index: usize, rule: &str) -> Result<(), ShopError> {
    if holds { Ok(()) } else { Err(ShopError::Malformed(format!("{kind} {index}: {rule}"))) }
}

pub fn parts(machines: &[Machine], jobs: &[Job], operations: &[Operation], terms: &Terms) -> Result<(), ShopError> {
    let known = |machine: &Machine, family: u32| (family as usize) < machine.families.max(1);
    for (m, machine) in machines.iter().enumerate() {
        let square = machine.families.checked_pow(2) == Some(machine.setups.len());
        require(square && machine.setups.iter().all(|&t| t >= 0), "machine", m, "setups must be a square of times")?;
        require(machine.history.iter().all(|past| known(machine, past.0)), "machine", m, "unknown family")?;
        require(machine.batch.min(machine.cost) >= 0, "machine", m, "its batch or cost is negative")?;
    }
    let mut next = 0;
    for (j, job) in jobs.iter().enumerate() {
        let follows = job.operations.start == next && !job.operations.is_empty();
        require(follows, "job", j, "its operations must follow those of the job before")?;
        next = job.operations.end;
        require(job.due_from <= job.due_to, "job", j, "the window is reversed")?;
        let least = job.release.min(job.earliness_weight).min(job.tardiness_weight);
        let least = least.min(job.late_weight).min(job.flow_weight).min(job.completion_weight);
        require(least >= 0, "job", j, "a release or a weight is negative")?;
        require(job.after.iter().all(|&part| (part as usize) < jobs.len()), "job", j, "it waits for an unknown job")?;
        let shared = |at: usize, route: &Route| {
            (route.operations.start == at && !route.operations.is_empty() && route.cost >= 0)
                .then_some(route.operations.end)
        };
        let routed = job.routes.is_empty() || job.routes.iter().try_fold(job.operations.start, shared) == Some(next);
        require(routed, "job", j, "its routes must share out its operations, at costs of zero or more")?;
    }
    require(next == operations.len(), "operation", next, "the jobs and the operations do not end together")?;
    for (o, operation) in operations.iter().enumerate() {
        let placed = |c: &Choice| machines.get(c.machine as usize).is_some_and(|m| known(m, c.family));
        let valid =
            |c: &Choice| c.time >= 0 && (placed(c) || (c.machine == NO_MACHINE && operation.choices.len() == 1));
        let usable = !operation.choices.is_empty() && operation.choices.iter().all(valid);
        require(usable, "operation", o, "it needs known machines and families, and times of zero or more")?;
        require(operation.lag.min(operation.pin.unwrap_or(0)) >= 0, "operation", o, "a lag or a pin is negative")?;
    }
    let least = terms.penalty_limit.min(terms.violation_weight - 1).min(terms.past_makespan).min(terms.past_penalty);
    if least.min(terms.changeover_weight).min(terms.unit - 1).min(terms.grain - 1).min(terms.now) < 0 {
        return Err(ShopError::Malformed("a term is negative, or a weight or step that divides is zero".into()));
    }
    Ok(())
}

/// The indices and signs in the further rules.
pub fn extras(machines: &[Machine], jobs: &[Job], operations: &[Operation], plant: &Plant) -> Result<(), ShopError> {
    let routes = jobs.iter().flat_map(|job| (0..job.route_count()).map(|route| job.route(route)));
    for (first, o) in routes.flat_map(|route| route.clone().map(move |o| (route.start, o))) {
        let (choices, Some(extras)) = (&operations[o].choices, &operations[o].extras) else { continue };
        let require = |holds: bool, rule: &str| require(holds, "operation", o, rule);
        let ties = extras.needs.iter().filter_map(|need| need.same_as).chain(extras.same_machine_as);
        let mut earlier = extras.follows.iter().flatten().copied().chain(ties);
        require(earlier.all(|step| (first..o).contains(&(step as usize))), "it may only name earlier steps")?;
        let fit = choices.iter().zip(&extras.setups).all(|(choice, setup)| (0..=choice.time).contains(setup));
        require(fit && [0, choices.len()].contains(&extras.setups.len()), "each setup must be part of a time")?;
        let known = |resources: &[u32]| resources.iter().all(|&r| (r as usize) < plant.resources.len());
        let met = |need: &Need| need.amount >= 0 && !need.one_of.is_empty() && known(&need.one_of);
        require(extras.needs.iter().all(met), "a need must take an amount of known resources")?;
        let has = |job: &Job, step: u32| (0..job.route_count()).all(|route| (step as usize) < job.route(route).len());
        let found = |link: &Link| jobs.get(link.job as usize).is_some_and(|job| link.step.is_none_or(|s| has(job, s)));
        require(extras.links.iter().all(|link| link.lag >= 0 && found(link)), "it waits for an unknown step")?;
        let stocked = |&(material, amount): &(u32, i64)| amount >= 0 && (material as usize) < plant.materials.len();
        require(extras.takes.iter().chain(&extras.makes).all(stocked), "it must take and make known materials")?;
        require(extras.max_lag.min(extras.size) >= 0 && extras.lots > 0, "a lag, size or number of lots is too small")?;
        if let Some(fixed) = &extras.fixed {
            let located = fixed.machine == NO_MACHINE || (fixed.machine as usize) < machines.len();
            let staffed = fixed.resources.len() == extras.needs.len() && known(&fixed.resources);
            require(located && staffed && fixed.start <= fixed.end, "its fact needs a machine, resources and times")?;
        }
    }
    let square = plant.transport.is_empty() || plant.transport.len() == machines.len().pow(2);
    require(square && plant.transport.iter().all(|&time| time >= 0), "transport", 0, "it must be a square of times")
}

/// A time by which every schedule without needless waiting ends; `None` if sums could overflow.
pub fn horizon(
    machines: &[Machine],
    jobs: &[Job],
    operations: &[Operation],
    terms: &Terms,
    plant: &Plant,
) -> Option<Time> {
    let size = |t: Time| if t == NEVER { 0 } else { i128::from(t).abs() };
    let further = || operations.iter().filter_map(|o| o.extras.as_deref());
    let calendars = machines.iter().map(|m| &m.calendar).chain(plant.resources.iter().map(|r| &r.calendar));
    let dates = (jobs.iter().flat_map(|j| [j.release, j.due_from, j.due_to, j.deadline]))
        .chain(operations.iter().filter_map(|o| o.pin))
        .chain(further().flat_map(|extras| [extras.release, extras.deadline]))
        .chain(further().filter_map(|extras| extras.fixed.as_ref()).flat_map(|fixed| [fixed.start, fixed.end]))
        .chain(calendars.flat_map(|calendar| calendar.breaks().flat_map(|(from, to)| [from, to])))
        .chain(machines.iter().flat_map(|m| m.history.iter().map(|past| past.1)))
        .chain(plant.resources.iter().flat_map(|r| r.limits[1..].iter().map(|step| step.0)))
        .chain(plant.materials.iter().flat_map(|m| m.deliveries.iter().map(|delivery| delivery.0)))
        .chain([terms.past_makespan, terms.now]);
    let setups: Vec<_> = machines.iter().map(|m| m.setups.iter().copied().fold(0, Time::max)).collect();
    let setup = |c: &Choice| size(setups.get(c.machine as usize).copied().unwrap_or(0));
    let longest = |o: &Operation| o.choices.iter().map(|c| i128::from(c.time) + setup(c)).max();
    let journey = plant.transport.iter().map(|&time| size(time)).max().unwrap_or(0);
    let work: i128 = operations.iter().map(|o| longest(o).unwrap_or(0) + i128::from(o.lag) + journey).sum();
    let links: i128 = further().flat_map(|extras| &extras.links).map(|link| i128::from(link.lag)).sum();
    let horizon = dates.map(size).max()? + work + links + 1;

    let hard = jobs.iter().filter(|j| j.deadline != NEVER).count()
        + operations.iter().filter(|o| o.pin.is_some()).count()
        + further().map(|e| usize::from(e.deadline != NEVER) + usize::from(e.max_lag != NEVER)).sum::<usize>();
    let by_job = |j: &Job| [j.earliness_weight.max(j.tardiness_weight), j.flow_weight, j.completion_weight];
    let by_machine = machines.iter().flat_map(|m| [m.cost, terms.changeover_weight]);
    let weight: i128 = jobs.iter().flat_map(by_job).chain(by_machine).map(i128::from).sum();
    let rate = weight + hard as i128 * size(terms.violation_weight) + jobs.len() as i128;
    let once = jobs.iter().flat_map(|j| j.routes.iter().map(|route| route.cost).chain([j.late_weight]));
    let breaches = (8 * operations.len() as i128 * size(terms.unit)).checked_mul(size(terms.violation_weight))?;
    let once = once.chain([terms.past_penalty]).map(i128::from).sum::<i128>().checked_add(breaches)?;
    let worst = rate.checked_mul(4 * horizon)?.checked_add(once)?;

    let moved = further().flat_map(|e| e.takes.iter().chain(&e.makes).map(|part| part.1).chain([e.size]));
    let held = further().flat_map(|e| e.needs.iter().map(|need| need.amount));
    let stock = plant.materials.iter().flat_map(|m| m.deliveries.iter().map(|delivery| delivery.1).chain([m.stock]));
    let amounts: i128 = moved.chain(held).chain(stock).map(|amount| i128::from(amount).abs()).sum();
    (horizon <= size(MAX_HORIZON) && worst.max(4 * amounts) < size(i64::MAX)).then_some(horizon as Time)
}
