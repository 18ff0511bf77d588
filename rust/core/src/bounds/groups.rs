//! The groups of machines and of resources that may be a bottleneck, each with its load.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use super::alone::Alone;
use super::load::{Kind, Load};
use super::supply::{Energy, Supply};
use crate::shop::{NEVER, NO_MACHINE, Need, Shop, Time};

/// The most groups of several members that are looked at, and the most operations in all of them.
const GROUPS: (usize, usize) = (256, 500_000);

/// The fewest and the most rounds of weighing the machines, and the most choices to look at in all of them.
const WEIGHING: (usize, usize, usize) = (20, 120, 600_000);

/// The parts into which a tick of a batch machine is cut, so that the usual shares of a batch are whole.
const BATCH_PARTS: Energy = 720_720;

/// The loads that a quick look can afford.
pub fn all<'a>(alone: &Alone<'a>) -> Vec<Load<'a>> {
    let mut loads = of_machines(alone);
    loads.extend(of_resources(alone));
    loads
}

/// Each set, if it has one member or is among the most used, and all of them together, with what lies within it.
fn confined<T: Copy + Ord>(mut sets: BTreeMap<Vec<u32>, Vec<T>>, size: usize) -> Vec<(Vec<u32>, Vec<T>)> {
    let mut everyone: Vec<_> = sets.keys().flatten().copied().collect();
    everyone.sort_unstable();
    everyone.dedup();
    let mut shared: Vec<_> = sets.iter().filter(|(set, _)| set.len() > 1 && **set != everyone).collect();
    shared.sort_by_key(|(_, own)| Reverse(own.len()));
    shared.truncate(GROUPS.0.min(1 + GROUPS.1 / size));
    let mut found = Vec::new();
    for set in shared.iter().map(|entry| entry.0).chain(Some(&everyone).filter(|set| set.len() > 1)) {
        let holds = |m: &u32| (set[0]..=set[set.len() - 1]).contains(m) && set.binary_search(m).is_ok();
        let inside = sets.iter().filter(|(other, _)| set.len() == everyone.len() || other.iter().all(holds));
        let mut within: Vec<_> = inside.flat_map(|(_, own)| own).copied().collect();
        within.sort_unstable();
        found.push((set.clone(), within));
    }
    sets.retain(|set, _| set.len() == 1);
    sets.into_iter().chain(found).collect()
}

fn of_machines<'a>(alone: &Alone<'a>) -> Vec<Load<'a>> {
    let shop = alone.shop;
    let mut sets: BTreeMap<Vec<u32>, Vec<usize>> = BTreeMap::new();
    for o in (0..shop.operations.len()).filter(|&o| alone.is_ahead(o)) {
        if shop.operations[o].choices[0].machine != NO_MACHINE {
            sets.entry(alone.places(o).map(|place| place.0).collect()).or_default().push(o);
        }
    }
    let flexible = sets.keys().any(|set| set.len() > 1);
    let tick = if shop.machines.iter().any(|machine| machine.batch > 0) { BATCH_PARTS } else { 1 };
    let (groups, mut loads) = (confined(sets, shop.operations.len()), Vec::new());
    for (members, operations) in &groups {
        let group = Machines { alone, members, weights: vec![1; members.len()], tick, unattended: false };
        loads.push(group.load(Kind::Machines, operations));
        if operations.iter().any(|&o| shop.extras(o).unattended) {
            loads.push(Machines { unattended: true, ..group }.load(Kind::Machines, operations));
        }
    }
    if let Some((members, operations)) = groups.last().filter(|_| flexible) {
        let mut group = Machines { alone, members, weights: vec![1; members.len()], tick, unattended: false };
        if group.weigh(operations) {
            loads.push(group.load(Kind::Weighted, operations));
        }
    }
    loads
}

/// Machines whose time counts by a weight for each.
struct Machines<'a, 'b> {
    alone: &'b Alone<'a>,
    members: &'b [u32],
    weights: Vec<Energy>,
    tick: Energy,
    /// Whether the hours off shift count, and the unattended work that can use them.
    unattended: bool,
}

impl<'a> Machines<'a, '_> {
    fn load(&self, kind: Kind, operations: &[usize]) -> Load<'a> {
        let shop = self.alone.shop;
        let mut supply = Supply::default();
        for (&m, weight) in self.members.iter().zip(&self.weights) {
            let machine = &shop.machines[m as usize];
            let calendar = if self.unattended { &machine.outages } else { &machine.calendar };
            supply.add(calendar, self.alone.free[m as usize], weight * self.tick);
        }
        let least = |o: usize| self.demands(o).map(|(_, member, work)| work * self.weights[member]).min().unwrap_or(0);
        let works: Vec<_> = operations.iter().map(|&o| (o, least(o))).collect();
        let surplus = self.changeovers(&works) + self.slack_in_batches(&works);
        Load { kind, members: self.members.to_vec(), supply, works, surplus, tick: self.tick }
    }

    /// For each choice that an operation can take: its index, its machine's among the members, and its work.
    fn demands(&self, o: usize) -> impl Iterator<Item = (usize, usize, Energy)> {
        let (shop, extras) = (self.alone.shop, self.alone.shop.extras(o));
        let choices = shop.operations[o].choices.iter().enumerate();
        choices.filter(move |&(c, _)| self.alone.end_with(o, c) < NEVER).map(move |(c, choice)| {
            let work = self.tick * Energy::from(self.time(o, c));
            let share = match shop.machines[choice.machine as usize].batch {
                0 => work,
                batch => work / Energy::from(batch) * Energy::from(extras.size.min(batch)),
            };
            (c, self.members.partition_point(|&m| m < choice.machine), share)
        })
    }

    fn time(&self, o: usize, choice: usize) -> Time {
        let (operation, extras) = (&self.alone.shop.operations[o], self.alone.shop.extras(o));
        if extras.unattended && !self.unattended { extras.setup(choice) } else { operation.choices[choice].time }
    }

    /// Each family has to be entered, but for the first on each machine.
    fn changeovers(&self, works: &[(usize, Energy)]) -> Energy {
        let (shop, entries) = (self.alone.shop, &self.alone.entries);
        let (mut total, mut spared) = (0, vec![0; self.members.len()]);
        for (o, work) in entries.openers(self.alone, works) {
            let entered = self.demands(o).map(|(c, member, work)| {
                let entry =
                    self.weights[member] * self.tick * Energy::from(entries.time(shop.operations[o].choices[c]));
                spared[member] = entry.max(spared[member]);
                work * self.weights[member] + entry
            });
            total += entered.min().unwrap_or(work) - work;
        }
        (total - spared.iter().sum::<Energy>()).max(0)
    }

    /// What one batch machine loses even if parts could be split to fill each batch, the longest first (Uzsoy 1994).
    fn slack_in_batches(&self, works: &[(usize, Energy)]) -> Energy {
        let shop = self.alone.shop;
        let [only] = *self.members else { return 0 };
        let batch @ 1.. = shop.machines[only as usize].batch else { return 0 };
        let certain = || works.iter().filter(|entry| self.alone.is_certain(entry.0));
        let part = |&(o, _): &(usize, Energy)| {
            let time = self.demands(o).map(|(choice, ..)| self.time(o, choice)).min().unwrap_or(0);
            (shop.extras(o).family, Reverse(time), shop.extras(o).size.min(batch))
        };
        let mut parts: Vec<_> = certain().map(part).collect();
        parts.sort_unstable();
        let mut total = 0;
        for family in parts.chunk_by(|a, b| a.0 == b.0) {
            let mut room = None;
            for &(_, Reverse(time), size) in family {
                if room.is_none_or(|room| room < size) {
                    total += Energy::from(time) * self.tick;
                    room = Some(room.unwrap_or(0) + batch);
                }
                room = room.map(|room| room - size);
            }
        }
        (total - certain().map(|entry| entry.1).sum::<Energy>()).max(0)
    }

    /// Raises the weights of the machines that work crowds to, which nears the bound of a linear programme in which
    /// operations may be split among machines. False if there is no time for it.
    fn weigh(&mut self, operations: &[usize]) -> bool {
        let choices = operations.iter().map(|&o| self.alone.shop.operations[o].choices.len());
        let rounds = WEIGHING.1.min(WEIGHING.2 / choices.sum::<usize>().max(1));
        if rounds < WEIGHING.0 {
            return false;
        }
        let certain = operations.iter().filter(|&&o| self.alone.is_certain(o));
        let options: Vec<Vec<_>> = certain.map(|&o| self.demands(o).map(|d| (d.1, d.2 as f64)).collect()).collect();
        let hours = self.hours(operations);
        let mut weights = vec![1.0; hours.len()];
        let mut best = (0.0, weights.clone());
        for round in 0..rounds {
            let mut loads = vec![0.0; hours.len()];
            let cheapest = |a: &&(usize, f64), b: &&(usize, f64)| (a.1 * weights[a.0]).total_cmp(&(b.1 * weights[b.0]));
            options.iter().filter_map(|own| own.iter().min_by(cheapest)).for_each(|&(m, work)| loads[m] += work);
            let weighed = |values: &[f64]| values.iter().zip(&weights).map(|(a, b)| a * b).sum::<f64>();
            let mean = weighed(&loads) / weighed(&hours);
            if mean > best.0 {
                best = (mean, weights.clone());
            }
            let pace = 0.6 * 0.02_f64.powf(round as f64 / rounds as f64);
            for ((weight, load), hours) in weights.iter_mut().zip(loads).zip(&hours) {
                *weight *= (pace * (load / hours / mean.max(1e-9) - 1.0).min(1.0)).exp();
            }
        }
        let top = best.1.iter().copied().fold(0.0, f64::max);
        self.weights = best.1.iter().map(|weight| (weight / top * 65_536.0) as Energy).collect();
        best.0 > 0.0
    }

    /// The working time of each member in about the time that the operations take.
    fn hours(&self, operations: &[usize]) -> Vec<f64> {
        let (shop, load): (&Shop, _) = (self.alone.shop, self.load(Kind::Weighted, operations));
        let end = load.supply.reaches(load.works.iter().map(|entry| entry.1).sum(), 0);
        let worked = |m: usize, t: Time| shop.machines[m].calendar.working_time(t);
        let hours =
            self.members.iter().map(|&m| worked(m as usize, end) - worked(m as usize, self.alone.free[m as usize]));
        hours.map(|hours| hours.max(1) as f64).collect()
    }
}

fn of_resources<'a>(alone: &Alone<'a>) -> Vec<Load<'a>> {
    let shop = alone.shop;
    let mut sets: BTreeMap<Vec<u32>, Vec<(usize, i64, Time)>> = BTreeMap::new();
    for o in (0..shop.operations.len()).filter(|&o| alone.is_ahead(o)) {
        for need in &shop.extras(o).needs {
            let mut set = need.one_of.clone();
            set.sort_unstable();
            set.dedup();
            sets.entry(set).or_default().push((o, need.amount, held(shop, o, need)));
        }
    }
    let mut loads = Vec::new();
    for (members, needs) in confined(sets, shop.operations.len()) {
        let load = |kind: Kind, taken: &dyn Fn(i64) -> i64, given: &dyn Fn(i64) -> i64| {
            let mut supply = Supply::default();
            members.iter().for_each(|&r| supply.add_resource(&shop.plant.resources[r as usize], shop.terms.now, given));
            let work = |&(o, amount, time): &(usize, i64, Time)| (o, Energy::from(taken(amount)) * Energy::from(time));
            Load {
                kind,
                members: members.clone(),
                supply,
                works: needs.iter().map(work).collect(),
                surplus: 0,
                tick: 1,
            }
        };
        loads.push(load(Kind::Resources, &|amount| amount, &|limit| limit));
        // Needs of more than half of a resource exclude each other, and so do three of more than a third.
        let limits = members.iter().flat_map(|&r| &shop.plant.resources[r as usize].limits);
        let peak = limits.map(|step| step.1).max().unwrap_or(0);
        for least in [peak / 2 + 1, peak / 3 + 1] {
            if needs.iter().any(|need| need.1 > least) || (peak % least > 0 && needs.iter().any(|need| need.1 == least))
            {
                loads.push(load(Kind::Weighted, &|amount| amount / least, &|limit| limit / least));
            }
        }
    }
    loads
}

/// The least working time for which a need holds its resource.
fn held(shop: &Shop, o: usize, need: &Need) -> Time {
    let choices = shop.operations[o].choices.iter().enumerate();
    choices.map(|(c, choice)| if need.setup_only { shop.extras(o).setup(c) } else { choice.time }).min().unwrap_or(0)
}
