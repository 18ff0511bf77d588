//! A plan as a graph that can be edited: each machine's line of operations, and one order of all the
//! operations that agrees with every line and job. Edits stand on trial until they are kept or undone.

use std::ops::Deref;

use super::plan::Plan;
use crate::rules::chain::{Chain, Node, level};
use crate::shop::{Choice, Shop, Time};

/// The price of work on the busiest machine.
pub const FULL_PRICE: Time = 256;

#[derive(Clone, Copy)]
enum Edit {
    Lifted { o: u32, choice: u32, index: usize },
    Put { o: u32, index: usize },
}

pub struct Graph<'a, const RULES: u8> {
    chain: Chain<'a, RULES>,
    pub lines: Vec<Vec<u32>>,
    pub order: Vec<u32>,
    pub position: Vec<u32>,
    pub choice: Vec<u32>,
    /// The sum of all times and changeovers, each at its machine's price.
    pub work: Time,
    /// What a tick of work counts for on each machine, up to [`FULL_PRICE`].
    pub price: Vec<Time>,
    /// The operations whose neighbours or limits the trial has changed.
    pub touched: Vec<u32>,
    edits: Vec<Edit>,
    kept_order: Vec<u32>,
    /// The positions at which `order` may differ from `kept_order`.
    disturbed: (usize, usize),
    dragged: Vec<u32>,
    is_dragged: Vec<bool>,
}

impl<'a, const RULES: u8> Graph<'a, RULES> {
    pub fn new(shop: &'a Shop, plan: &Plan) -> Self {
        let size = shop.operations.len();
        let none = size as u32;
        let mut graph = Self {
            chain: Chain::new(shop),
            lines: vec![Vec::new(); shop.machines.len()],
            order: plan.order.clone(),
            position: vec![none; size + 1],
            choice: plan.choice.clone(),
            work: 0,
            price: vec![FULL_PRICE; shop.machines.len()],
            touched: Vec::new(),
            edits: Vec::new(),
            kept_order: plan.order.clone(),
            disturbed: (size, 0),
            dragged: vec![0; size + 1],
            is_dragged: vec![false; size + 1],
        };
        for (position, &o) in (0..).zip(&plan.order) {
            graph.position[o as usize] = position;
            let choice = plan.choice[o as usize];
            graph.insert(o, choice, graph.lines[graph.choices(o)[choice as usize].machine as usize].len());
            graph.touched.clear();
        }
        graph
    }

    /// The operation at `index` of a machine's line, or none; one before the first is `usize::MAX`.
    #[inline]
    pub fn at(&self, machine: u32, index: usize) -> u32 {
        self.lines[machine as usize].get(index).copied().unwrap_or(self.none())
    }

    /// Where `o` stands in its line.
    #[inline]
    pub fn index(&self, o: u32) -> usize {
        let position = self.position[o as usize];
        self.lines[self.node(o).machine as usize].partition_point(|&x| self.position[x as usize] < position)
    }

    /// Takes `o` out of its line, and says where it stood. It must be put again before any timing.
    pub fn lift(&mut self, o: u32) -> usize {
        let index = self.index(o);
        self.edits.push(Edit::Lifted { o, choice: self.choice[o as usize], index });
        self.remove(o, index);
        index
    }

    /// Puts a lifted operation at `index` of the line of one of its choices. False if that closes a
    /// cycle: the trial must then be undone.
    #[must_use]
    pub fn put(&mut self, o: u32, choice: u32, index: usize) -> bool {
        self.edits.push(Edit::Put { o, index });
        self.insert(o, choice, index);
        let Node { before, after, .. } = *self.node(o);
        let position = |x: u32| self.position[x as usize];
        if before != self.none() && position(before) > position(o) {
            self.drag::<true>(o, before)
        } else {
            position(after) > position(o) || self.drag::<false>(o, after)
        }
    }

    /// Ends the trial and keeps its edits.
    pub fn keep(&mut self) {
        let (from, to) = self.disturbed;
        if from < to {
            self.kept_order[from..to].copy_from_slice(&self.order[from..to]);
        }
        self.edits.clear();
        self.close();
    }

    /// Ends the trial and takes back its edits.
    pub fn undo(&mut self) {
        while let Some(edit) = self.edits.pop() {
            match edit {
                Edit::Lifted { o, choice, index } => self.insert(o, choice, index),
                Edit::Put { o, index } => self.remove(o, index),
            }
        }
        for position in self.disturbed.0..self.disturbed.1 {
            self.place(self.kept_order[position], position);
        }
        self.close();
    }

    /// Sorts the order by a key that never falls along a line or a job, so that neighbours stay near.
    pub fn sort(&mut self, key: impl Fn(u32) -> Time) {
        self.kept_order.sort_by_key(|&o| key(o));
        (0..self.order.len()).for_each(|position| self.place(self.kept_order[position], position));
    }

    /// Work on a machine, at its price.
    #[inline]
    pub fn priced(&self, machine: u32, work: Time) -> Time {
        work * self.price[machine as usize]
    }

    /// Moves each machine's price a `share` of the way to one that rises steeply with its load, so that
    /// work is spared where it is scarce. Not during a trial.
    pub fn reprice(&mut self, share: f64) {
        let load = |line: &Vec<u32>| line.iter().map(|&o| self.node(o).time + self.node(o).setup).sum();
        let loads: Vec<Time> = self.lines.iter().map(load).collect();
        let most = loads.iter().copied().fold(1, Time::max) as f64;
        for (price, &load) in self.price.iter_mut().zip(&loads) {
            let aim = FULL_PRICE as f64 * (0.03 + 0.97 * (load as f64 / most).powi(6));
            *price += (share * (aim - *price as f64)).round() as Time;
        }
        self.work = loads.iter().zip(&self.price).map(|(load, price)| load * price).sum();
    }

    fn close(&mut self) {
        self.touched.clear();
        self.disturbed = (self.order.len(), 0);
    }

    #[inline]
    fn place(&mut self, o: u32, position: usize) {
        self.order[position] = o;
        self.position[o as usize] = position as u32;
    }

    /// Moves `o` in the order to just beyond `past`, with all between them that must stay beyond `o`.
    fn drag<const LATER: bool>(&mut self, o: u32, past: u32) -> bool {
        let (origin, goal) = (self.position[o as usize] as usize, self.position[past as usize] as usize);
        let along = |steps: usize| if LATER { origin + steps } else { origin - steps };
        self.disturbed = (self.disturbed.0.min(origin.min(goal)), self.disturbed.1.max(origin.max(goal) + 1));
        (self.dragged[0], self.is_dragged[o as usize]) = (o, true);
        let (mut dragged, mut left) = (1, 0);
        for steps in 1..=origin.abs_diff(goal) {
            let (x, mut tied) = (self.order[along(steps)], false);
            let visit = |y: u32| tied |= self.is_dragged[y as usize];
            if LATER {
                self.neighbours::<false>(x, visit)
            } else {
                self.neighbours::<true>(x, visit)
            }
            // Both places are written and one is claimed, which spares a branch that is hard to predict.
            (self.dragged[dragged], self.is_dragged[x as usize]) = (x, tied);
            self.place(x, along(left));
            dragged += usize::from(tied);
            left += usize::from(!tied);
        }
        let acyclic = !self.is_dragged[past as usize];
        for i in 0..dragged {
            let x = self.dragged[i];
            self.is_dragged[x as usize] = false;
            self.place(x, along(left + i));
        }
        acyclic
    }

    fn remove(&mut self, o: u32, index: usize) {
        let (none, node) = (self.none(), &mut self.chain.nodes[o as usize]);
        let Node { before, after, machine, time, setup, .. } = *node;
        (node.before, node.after, node.setup) = (none, none, 0);
        self.work -= (time + setup) * self.price[machine as usize];
        self.lines[machine as usize].remove(index);
        self.link(before, after);
        self.touched.extend([before, after]);
    }

    fn insert(&mut self, o: u32, choice: u32, index: usize) {
        let Choice { machine, family, time } = self.choices(o)[choice as usize];
        let (before, after) = (self.at(machine, index.wrapping_sub(1)), self.at(machine, index));
        let node = &mut self.chain.nodes[o as usize];
        (node.machine, node.family, node.time) = (machine, family, time);
        self.choice[o as usize] = choice;
        self.work += time * self.price[machine as usize];
        self.lines[machine as usize].insert(index, o);
        self.link(before, o);
        self.link(o, after);
        self.touched.extend([before, o, after]);
    }

    #[inline]
    fn link(&mut self, first: u32, second: u32) {
        let added = self.chain.link(first, second);
        if RULES >= level::LINKS {
            self.work += self.priced(self.node(second).machine, added);
        }
    }
}

impl<'a, const RULES: u8> Deref for Graph<'a, RULES> {
    type Target = Chain<'a, RULES>;

    #[inline(always)]
    fn deref(&self) -> &Self::Target {
        &self.chain
    }
}
