//! From a shop to a project, around one timetable whose routes, machines and resources it keeps.

use super::project::Task;
use crate::rules::order;
use crate::shop::{Extras, NEVER, NO_MACHINE, Relation, SKIPPED, Shop, Time};
use crate::timetable::Timetable;

/// The most that each machine and then each resource can hold.
pub fn capacities(shop: &Shop) -> Vec<i64> {
    let resources = shop.plant.resources.iter().map(|resource| resource.limits[0].1);
    shop.machines.iter().map(|_| 1).chain(resources).collect()
}

/// Whether operations need resources, and otherwise only wait for each other, in a shop that never changes.
pub fn suits(shop: &Shop) -> bool {
    let is_plain = |o: usize| {
        let (operation, extras) = (&shop.operations[o], shop.extras(o));
        let Extras { deadline, max_lag, blocking, lots, .. } = *extras;
        (deadline, max_lag, blocking, lots) == (NEVER, NEVER, false, 1)
            && (operation.pin.is_none() && extras.fixed.is_none() && extras.takes.is_empty())
            && extras.needs.iter().all(|need| !need.setup_only)
            && operation.choices.iter().all(|choice| choice.time > 0 || choice.machine == NO_MACHINE)
    };
    shop.network().need_count() > 0
        && !shop.has_calendars()
        && !shop.has_setups()
        && shop.machines.iter().all(|machine| machine.batch == 0)
        && shop.plant.resources.iter().all(|resource| resource.limits.len() == 1 && resource.calendar.is_empty())
        && shop.jobs.iter().all(|job| job.deadline == NEVER)
        && (0..shop.operations.len()).all(is_plain)
}

/// The operations that a timetable does, each after those that it waits for, and their tasks.
/// `None` if one of them asks more of a resource than there is.
pub fn tasks(shop: &Shop, timetable: &Timetable) -> Option<(Vec<u32>, Vec<Task>)> {
    let (network, machines, capacities) = (shop.network(), &timetable.machine, capacities(shop));
    let operations: Vec<_> = network.order.iter().copied().filter(|&o| machines[o as usize] != SKIPPED).collect();
    let mut numbers = vec![0; machines.len()];
    operations.iter().zip(0..).for_each(|(&o, number)| numbers[o as usize] = number);
    let task = |o: usize| {
        let (time, mut needs) = (timetable.end[o] - timetable.start[o], Vec::new());
        needs.extend((machines[o] != NO_MACHINE).then_some((machines[o] as usize, 1)));
        for (need, &resource) in shop.extras(o).needs.iter().zip(&timetable.resources[network.needs(o)]) {
            let pool = shop.machines.len() + resource as usize;
            match needs.iter_mut().find(|held| held.0 == pool) {
                Some(held) => held.1 += need.amount,
                None => needs.push((pool, need.amount)),
            }
        }
        needs.retain(|_| time > 0);
        let edges = network.before(o).iter().map(|edge| (edge, machines[edge.other as usize]));
        let before = (edges.filter(|(edge, from)| edge.relation != Relation::Tie && *from != SKIPPED))
            .map(|(edge, from)| (numbers[edge.other as usize], order::delay(shop, edge, from, machines[o])))
            .collect();
        let fits = needs.iter().all(|&(pool, amount)| amount <= capacities[pool]);
        fits.then(|| Task { time, release: order::released(shop, o), before, needs })
    };
    let tasks = operations.iter().map(|&o| task(o as usize)).collect::<Option<_>>()?;
    Some((operations, tasks))
}

/// The timetable with new starts for its operations, which come in the order of those; it keeps its old score.
pub fn moved(timetable: &Timetable, starts: impl Iterator<Item = (u32, Time)>) -> Timetable {
    let mut new = Timetable { order: Vec::new(), ..timetable.clone() };
    for (o, start) in starts {
        new.order.push(o);
        let o = o as usize;
        (new.start[o], new.end[o]) = (start, start + timetable.end[o] - timetable.start[o]);
    }
    new
}
