//! Which operation waits for which: chains, parallel steps, links and assemblies as one graph.

use std::ops::Range;

use super::Shop;
use crate::time::Time;

/// Why one operation comes after another.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Relation {
    /// It follows within its job, so that lags, lots, blocking and transport bear on it.
    Step,
    /// It waits for work of another job.
    Link,
    /// It must use the other's machine or resource, so it is decided later; it need not start later.
    Tie,
}

/// One end of a wait. An edge from or to a route that is not taken has no effect.
#[derive(Clone, Copy, Debug)]
pub struct Edge {
    /// The operation at the other end.
    pub other: u32,
    /// What it stands for.
    pub relation: Relation,
    /// The least clock time between the two.
    pub lag: Time,
}

/// Lists of edges, one for each operation, in one block.
#[derive(Clone, Debug)]
struct Lists {
    firsts: Vec<u32>,
    edges: Vec<Edge>,
}

impl Lists {
    fn new(size: usize, mut owned: Vec<(u32, Edge)>) -> Self {
        owned.sort_by_key(|entry| entry.0);
        let mut firsts = vec![0; size + 1];
        owned.iter().for_each(|entry| firsts[entry.0 as usize + 1] += 1);
        (0..size).for_each(|o| firsts[o + 1] += firsts[o]);
        Self { firsts, edges: owned.into_iter().map(|entry| entry.1).collect() }
    }

    #[inline]
    fn of(&self, operation: usize) -> &[Edge] {
        &self.edges[self.firsts[operation] as usize..self.firsts[operation + 1] as usize]
    }
}

/// The graph of a shop's operations, on all routes.
#[derive(Clone, Debug)]
pub struct Network {
    before: Lists,
    after: Lists,
    /// The operations, each behind all that it has an edge from.
    pub order: Vec<u32>,
    first_need: Vec<u32>,
}

impl Network {
    pub(super) fn of(shop: &Shop) -> Self {
        let mut edges = edges(shop);
        let tied = Self::new(shop, edges.clone());
        if tied.order.len() == shop.operations.len() {
            return tied;
        }
        // Links may make a step wait for the later one that is tied to it.
        edges.retain(|entry| entry.1.relation != Relation::Tie);
        Self::new(shop, edges)
    }

    fn new(shop: &Shop, edges: Vec<(u32, Edge)>) -> Self {
        let size = shop.operations.len();
        let after = Lists::new(size, edges.iter().map(|&(o, edge)| (edge.other, Edge { other: o, ..edge })).collect());
        let before = Lists::new(size, edges);
        let mut waiting: Vec<_> = (0..size).map(|o| before.of(o).len()).collect();
        let mut order: Vec<_> = (0..size as u32).filter(|&o| waiting[o as usize] == 0).collect();
        let mut next = 0;
        while let Some(&o) = order.get(next) {
            next += 1;
            for edge in after.of(o as usize) {
                waiting[edge.other as usize] -= 1;
                if waiting[edge.other as usize] == 0 {
                    order.push(edge.other);
                }
            }
        }
        let mut first_need = vec![0];
        (0..size).for_each(|o| first_need.push(first_need[o] + shop.extras(o).needs.len() as u32));
        Self { before, after, order, first_need }
    }

    /// The edges from what an operation waits for.
    #[inline]
    pub fn before(&self, operation: usize) -> &[Edge] {
        self.before.of(operation)
    }

    /// The edges to what waits for an operation.
    #[inline]
    pub fn after(&self, operation: usize) -> &[Edge] {
        self.after.of(operation)
    }

    /// Where an operation's needs stand in a list of all the shop's needs.
    #[inline]
    pub fn needs(&self, operation: usize) -> Range<usize> {
        self.first_need[operation] as usize..self.first_need[operation + 1] as usize
    }

    /// The number of needs in the shop.
    pub fn need_count(&self) -> usize {
        self.first_need.last().map_or(0, |&count| count as usize)
    }
}

/// Each edge, with the operation that waits.
fn edges(shop: &Shop) -> Vec<(u32, Edge)> {
    let size = shop.operations.len();
    let (mut edges, mut leads, mut follows) = (Vec::new(), vec![false; size], vec![false; size]);
    let mut add =
        |o: usize, other: usize, relation, lag| edges.push((o as u32, Edge { other: other as u32, relation, lag }));
    for route in shop.jobs.iter().flat_map(|job| (0..job.route_count()).map(|route| job.route(route))) {
        for o in route.clone() {
            let (extras, previous) = (shop.extras(o), [o.wrapping_sub(1) as u32]);
            let steps = extras.follows.as_deref().unwrap_or(&previous[..usize::from(o > route.start)]);
            for step in steps.iter().map(|&step| step as usize) {
                add(o, step, Relation::Step, shop.operations[step].lag);
                (leads[step], follows[o]) = (true, true);
            }
            let ties = extras.needs.iter().filter_map(|need| need.same_as).chain(extras.same_machine_as);
            ties.filter(|tie| !steps.contains(tie)).for_each(|tie| add(o, tie as usize, Relation::Tie, 0));
        }
    }
    // A step that is a fact may end after those that follow it, so it too can be its job's last.
    let ends =
        |job: u32| shop.jobs[job as usize].operations.clone().filter(|&o| !leads[o] || shop.extras(o).fixed.is_some());
    for (o, &follows) in follows.iter().enumerate() {
        if !follows {
            shop.job(o).after.iter().flat_map(|&part| ends(part)).for_each(|end| add(o, end, Relation::Link, 0));
        }
        for link in &shop.extras(o).links {
            let (job, mut add) = (&shop.jobs[link.job as usize], |other| add(o, other, Relation::Link, link.lag));
            match link.step {
                Some(step) => (0..job.route_count()).for_each(|route| add(job.route(route).start + step as usize)),
                None => ends(link.job).for_each(add),
            }
        }
    }
    edges
}
