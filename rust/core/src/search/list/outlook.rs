//! What the builder knows of a shop in advance.

use crate::rules::order;
use crate::search::scale::Scale;
use crate::shop::{Edge, NEVER, Relation, Shop, Time};

/// Facts that hold for every schedule of one shop.
#[derive(Debug)]
pub struct Outlook {
    /// The shop's own units.
    pub scale: Scale,
    /// The place of each operation in the network's order.
    pub rank: Vec<u32>,
    /// For each operation, the least time between its end and the makespan, as far as its own job goes.
    pub tail: Vec<Time>,
    /// For each operation, the choices from which a later step cannot be reached or cannot keep its tie.
    pub dead_ends: Vec<Vec<u32>>,
    /// For each job, whether ties and journeys together may rule out machines that each of them allows.
    pub knotted: Vec<bool>,
    /// For each need, the resources that a later step cannot share although it must.
    pub unshared: Vec<Vec<u32>>,
    /// The operations that can miss a deadline, a pin, a longest lag, a way or a tie.
    pub watched: Vec<u32>,
    /// For each machine, a number that it shares with those that have the same journeys.
    pub sites: Vec<usize>,
    /// Whether any operation has a longest lag or blocks, so that placing one may move those before it.
    pub coupled: bool,
    /// Whether any two steps' machines depend on each other.
    pub tied: bool,
    /// Whether any machine forbids a succession.
    pub forbids: bool,
    /// Whether any machine takes batches.
    pub batches: bool,
    /// Whether any operation moves on in lots.
    pub lots: bool,
}

impl Outlook {
    /// Looks a shop over.
    pub fn of(shop: &Shop) -> Self {
        let (network, size) = (shop.network(), shop.operations.len());
        let any = |test: fn(&crate::shop::Extras) -> bool| (0..size).any(|o| test(shop.extras(o)));
        let (mut rank, mut tail) = (vec![0; size], vec![0; size]);
        for (place, o) in network.order.iter().map(|&o| o as usize).enumerate().rev() {
            rank[o] = place as u32;
            let open = |other: u32| shop.extras(other as usize).fixed.is_none() && shop.extras(o).lots == 1;
            let steps = network.after(o).iter().filter(|edge| edge.relation == Relation::Step && open(edge.other));
            let through = |edge: &Edge| edge.lag + quickest(shop, edge.other as usize) + tail[edge.other as usize];
            tail[o] = steps.map(through).fold(0, Time::max);
        }
        let cut_off = shop.plant.transport.contains(&NEVER);
        let knotted = |job: &crate::Job| {
            !shop.plant.transport.is_empty()
                && job.operations.clone().any(|o| shop.extras(o).same_machine_as.is_some())
                && (cut_off || job.operations.clone().any(|o| shop.extras(o).max_lag != NEVER))
        };
        let watched = |&o: &usize| {
            let (extras, limited) = (shop.extras(o), |other: u32| shop.extras(other as usize).max_lag != NEVER);
            (cut_off
                || extras.deadline != NEVER
                || shop.operations[o].pin.is_some()
                || extras.same_machine_as.is_some())
                || extras.needs.iter().any(|need| need.same_as.is_some())
                || network.before(o).iter().any(|edge| limited(edge.other))
        };
        Self {
            scale: Scale::of(shop),
            rank,
            sites: super::outline::sites(shop),
            tail,
            dead_ends: dead_ends(shop),
            knotted: shop.jobs.iter().map(knotted).collect(),
            unshared: unshared(shop),
            watched: (0..size).filter(watched).map(|o| o as u32).collect(),
            coupled: any(|extras| extras.blocking || extras.max_lag != NEVER),
            tied: cut_off || any(|extras| extras.same_machine_as.is_some() || extras.max_lag != NEVER),
            forbids: shop.machines.iter().any(|machine| !machine.forbidden.is_empty()),
            batches: shop.machines.iter().any(|machine| machine.batch > 0),
            lots: any(|extras| extras.lots > 1),
        }
    }
}

/// The least working time of an operation.
pub fn quickest(shop: &Shop, operation: usize) -> Time {
    shop.operations[operation].choices.iter().map(|choice| choice.time).min().unwrap_or(0)
}

/// Whether a part can get from one machine to the next step's, within its longest lag.
pub fn reaches(shop: &Shop, operation: usize, edge: &Edge, from: u32, to: u32) -> bool {
    let extras = shop.extras(operation);
    shop.transport(from, to) != NEVER && (extras.lots > 1 || order::delay(shop, edge, from, to) <= extras.max_lag)
}

fn dead_ends(shop: &Shop) -> Vec<Vec<u32>> {
    let (network, mut dead) = (shop.network(), vec![Vec::new(); shop.operations.len()]);
    for o in network.order.iter().rev().map(|&o| o as usize) {
        let leads_on = |machine: u32| {
            network.after(o).iter().all(|edge| {
                let (next, is_step) = (edge.other as usize, edge.relation == Relation::Step);
                let tied = shop.extras(next).same_machine_as == Some(o as u32);
                let reached = |to: u32| (!tied || to == machine) && (!is_step || reaches(shop, o, edge, machine, to));
                let mut open = (0..).zip(&shop.operations[next].choices).filter(|(c, _)| !dead[next].contains(c));
                open.any(|(_, choice)| reached(choice.machine))
            })
        };
        let choices = &shop.operations[o].choices;
        let found: Vec<u32> =
            (0..).zip(choices).filter(|(_, choice)| !leads_on(choice.machine)).map(|entry| entry.0).collect();
        if found.len() < choices.len() {
            dead[o] = found;
        }
    }
    dead
}

fn unshared(shop: &Shop) -> Vec<Vec<u32>> {
    let (network, mut unshared) = (shop.network(), vec![Vec::new(); shop.network().need_count()]);
    for o in (0..shop.operations.len()).rev() {
        for (k, need) in network.needs(o).zip(&shop.extras(o).needs) {
            let Some(step) = need.same_as.map(|step| step as usize) else { continue };
            let wanted: Vec<u32> = need.one_of.iter().copied().filter(|r| !unshared[k].contains(r)).collect();
            let earlier = network.needs(step).zip(&shop.extras(step).needs);
            let mut giving = earlier.filter(|(_, other)| other.one_of.iter().any(|r| wanted.contains(r)));
            if let (Some((slot, other)), None) = (giving.next(), giving.next()) {
                unshared[slot].extend(other.one_of.iter().filter(|r| !wanted.contains(r)));
            }
        }
    }
    unshared
}
