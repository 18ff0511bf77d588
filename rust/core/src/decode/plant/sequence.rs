//! The routes that are taken, and the order in which operations are placed.
//!
//! The next is the first in the sequence that waits for nothing unplaced. The steps that follow one that blocks
//! or has a longest lag go before all others, and so does whatever they wait for: together they are a *train*.
//! One whose material has yet to be made goes after all others.

use std::collections::BTreeSet;

use crate::shop::{Edge, NEVER, Relation, Shop};

/// The place of an operation that is not to be placed: it is on another route, a fact, or placed already.
const NOWHERE: u32 = u32::MAX;

/// The operations to place, in order.
#[derive(Default)]
pub struct Sequence {
    operations: Vec<u32>,
    /// Where each train ends.
    ends: Vec<usize>,
}

impl Sequence {
    /// The groups that are placed together; most are of one operation.
    pub fn trains(&self) -> impl Iterator<Item = &[u32]> {
        self.ends.iter().scan(0, |begin, &end| Some(&self.operations[std::mem::replace(begin, end)..end]))
    }
}

/// The sequence for operations that are given by rising key.
pub fn of(shop: &Shop, by_key: &[u32]) -> Sequence {
    let mut queue = Queue::new(shop, places(shop, by_key));
    let mut sequence = Sequence::default();
    while let Some(o) = queue.pop() {
        sequence.operations.push(o);
        if queue.urgent_count == 0 {
            sequence.ends.push(sequence.operations.len());
        }
    }
    sequence
}

/// Each operation's place. A job takes the route that it has begun, or else the one with its smallest key.
fn places(shop: &Shop, by_key: &[u32]) -> Vec<u32> {
    let begun = |job: &crate::Job| {
        let fact = job.operations.clone().find(|&o| shop.extras(o).fixed.is_some());
        fact.map(|o| job.route(job.route_of(o))).map(|route| (route.clone(), route.start))
    };
    let mut taken: Vec<_> = shop.jobs.iter().map(begun).collect();
    let mut places = vec![NOWHERE; by_key.len()];
    for (place, o) in by_key.iter().map(|&o| o as usize).enumerate() {
        let own = shop.job(o).route(shop.job(o).route_of(o));
        let (route, next) = taken[shop.job_of[o] as usize].get_or_insert((own.clone(), own.start));
        if *route == own {
            places[*next] = if shop.extras(*next).fixed.is_some() { NOWHERE } else { place as u32 };
            *next += 1;
        }
    }
    places
}

/// Whether an operation can wait, its place, and the operation.
type Entry = (bool, u32, u32);

struct Queue<'a> {
    shop: &'a Shop,
    places: Vec<u32>,
    /// How many unplaced operations each waits for.
    waiting: Vec<usize>,
    urgent: Vec<bool>,
    urgent_count: usize,
    /// What will be left of each material, as far as operations are placed.
    stock: Vec<i64>,
    free: BTreeSet<Entry>,
    starved: BTreeSet<Entry>,
}

/// The unplaced operations at the other ends of some edges. A tie makes none wait.
fn unplaced<'e>(places: &[u32], edges: &'e [Edge]) -> impl Iterator<Item = &'e Edge> {
    edges.iter().filter(|edge| edge.relation != Relation::Tie && places[edge.other as usize] != NOWHERE)
}

impl<'a> Queue<'a> {
    fn new(shop: &'a Shop, places: Vec<u32>) -> Self {
        let size = places.len();
        let waiting: Vec<_> = (0..size).map(|o| unplaced(&places, shop.network().before(o)).count()).collect();
        let first = (0..size).filter(|&o| places[o] != NOWHERE && waiting[o] == 0);
        let free = first.map(|o| (true, places[o], o as u32)).collect();
        let supplies = shop.plant.materials.iter();
        let stock = supplies.map(|m| m.stock + m.deliveries.iter().map(|arrival| arrival.1).sum::<i64>()).collect();
        let (urgent, starved) = (vec![false; size], BTreeSet::new());
        let mut queue = Self { shop, places, waiting, urgent, urgent_count: 0, stock, free, starved };
        (0..size).filter(|&o| shop.extras(o).fixed.is_some()).for_each(|fact| queue.note(fact));
        queue
    }

    fn pop(&mut self) -> Option<u32> {
        let entry = loop {
            let Some(entry) = self.free.pop_first() else { break self.starved.pop_first()? };
            let takes = &self.shop.extras(entry.2 as usize).takes;
            if takes.iter().all(|&(m, amount)| amount == 0 || amount <= self.stock[m as usize]) {
                break entry;
            }
            self.starved.insert(entry);
        };
        let o = entry.2 as usize;
        self.places[o] = NOWHERE;
        self.urgent_count -= usize::from(self.urgent[o]);
        for next in unplaced(&self.places, self.shop.network().after(o)).map(|edge| edge.other as usize) {
            self.waiting[next] -= 1;
            if self.waiting[next] == 0 {
                self.free.insert((!self.urgent[next], self.places[next], next as u32));
            }
        }
        self.note(o);
        Some(entry.2)
    }

    /// Counts what a placed operation takes and makes, and hurries the steps that must follow it soon.
    fn note(&mut self, operation: usize) {
        let (extras, network) = (self.shop.extras(operation), self.shop.network());
        extras.takes.iter().for_each(|&(m, amount)| self.stock[m as usize] -= amount);
        extras.makes.iter().for_each(|&(m, amount)| self.stock[m as usize] += amount);
        if !extras.makes.is_empty() {
            self.free.extend(std::mem::take(&mut self.starved));
        }
        if !extras.blocking && extras.max_lag == NEVER {
            return;
        }
        let followers = unplaced(&self.places, network.after(operation)).filter(|edge| edge.relation == Relation::Step);
        let mut pulled: Vec<_> = followers.map(|edge| edge.other).collect();
        while let Some(o) = pulled.pop() {
            if std::mem::replace(&mut self.urgent[o as usize], true) {
                continue;
            }
            self.urgent_count += 1;
            for entries in [&mut self.free, &mut self.starved] {
                if entries.remove(&(true, self.places[o as usize], o)) {
                    entries.insert((false, self.places[o as usize], o));
                }
            }
            pulled.extend(unplaced(&self.places, network.before(o as usize)).map(|edge| edge.other));
        }
    }
}
