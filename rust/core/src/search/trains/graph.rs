//! The longest paths of a layout: from time 0 to each node, and from each node to the end.

use super::layout::{Layout, NONE};
use super::problem::Problem;
use crate::shop::{NEVER, Time};

const UNSEEN: u32 = u32::MAX;
const OPEN: u32 = u32::MAX - 1;

/// A node's time is at least `length` after that of `from`.
#[derive(Clone, Copy, Debug)]
pub struct Arc {
    pub from: u32,
    pub length: Time,
}

/// A ring of steps.
#[derive(Clone, Copy, Debug, Default)]
pub struct Node {
    /// Its earliest time.
    pub head: Time,
    /// The longest path from it to the end of all work.
    pub tail: Time,
    /// The arcs that lead to it end here, and begin where those of the node before end.
    pub arcs_end: u32,
}

/// Nodes are numbered roughly by time; node 0 is time 0 itself.
#[derive(Debug, Default)]
pub struct Graph {
    pub nodes: Vec<Node>,
    pub arcs: Vec<Arc>,
    /// Whether an arc may lead to an earlier node.
    pub cyclic: bool,
    pub makespan: Time,
    node_of: Vec<u32>,
    /// All steps, roughly by time, as of the last build.
    order: Vec<u32>,
    /// For a cyclic graph, when each step was last known to start.
    hints: Vec<Time>,
    spare: Vec<u32>,
    stack: Vec<u32>,
}

impl Graph {
    pub fn new(problem: &Problem) -> Self {
        let size = problem.steps.len();
        let (order, cyclic) = ((0..size as u32).collect(), !problem.only_swaps());
        Self { cyclic, node_of: vec![UNSEEN; size], order, hints: vec![0; size], ..Self::default() }
    }

    /// Says when a step is likely to start, which speeds up the next build.
    pub fn hint(&mut self, o: usize, start: Time) {
        self.hints[o] = start;
    }

    /// Times the layout; false if no schedule has its orders.
    pub fn build(&mut self, problem: &Problem, layout: &Layout) -> bool {
        self.node_of.fill(UNSEEN);
        self.arcs.clear();
        self.nodes.clear();
        self.nodes.push(Node::default());
        let timed = if self.cyclic { self.relax(problem, layout) } else { self.descend(layout) };
        if timed {
            self.makespan = self.nodes.iter().map(|node| node.head + node.tail).fold(0, Time::max);
            while self.pass_tails((1..self.nodes.len()).rev()) && self.cyclic && self.pass_tails(1..self.nodes.len()) {}
        }
        timed
    }

    /// The node of a placed step, and the time from there to its start. No step stands for time 0.
    #[inline]
    pub fn place(&self, layout: &Layout, o: u32) -> (u32, Time) {
        layout.slots.get(o as usize).map_or((0, 0), |slot| (self.node_of[o as usize], slot.offset))
    }

    /// The earliest start of a placed step.
    #[inline]
    pub fn start(&self, layout: &Layout, o: usize) -> Time {
        self.nodes[self.node_of[o] as usize].head + layout.slots[o].offset
    }

    /// Where the arcs that lead to a node are.
    #[inline]
    pub fn arcs_into(&self, node: usize) -> std::ops::Range<usize> {
        self.nodes[node - 1].arcs_end as usize..self.nodes[node].arcs_end as usize
    }

    /// Numbers and times the nodes, each after those that it waits for.
    fn descend(&mut self, layout: &Layout) -> bool {
        self.spare.clear();
        self.stack.clear();
        for &root in &self.order {
            if self.node_of[root as usize] != UNSEEN || !layout.slots[root as usize].placed {
                continue;
            }
            let mut top = root;
            'nodes: loop {
                let (mut node, mut member, kept) = (Node::default(), top, self.arcs.len());
                loop {
                    let slot = &layout.slots[member as usize];
                    let outside = if slot.ring == slot.source { NONE } else { slot.source };
                    for (from, length) in [(slot.previous, slot.least), (outside, slot.wait)] {
                        let Some(&at) = self.node_of.get(from as usize) else {
                            node.head = node.head.max(length);
                            continue;
                        };
                        if at >= OPEN {
                            if at == OPEN {
                                return false;
                            }
                            self.arcs.truncate(kept);
                            self.node_of[top as usize] = OPEN;
                            self.stack.push(std::mem::replace(&mut top, from));
                            continue 'nodes;
                        }
                        node.head = node.head.max(self.nodes[at as usize].head + length);
                        self.arcs.push(Arc { from: at, length });
                    }
                    node.head = node.head.max(slot.floor);
                    node.tail = node.tail.max(slot.way.time);
                    member = slot.ring;
                    if member == top {
                        break;
                    }
                }
                loop {
                    self.node_of[member as usize] = self.nodes.len() as u32;
                    self.spare.push(member);
                    member = layout.slots[member as usize].ring;
                    if member == top {
                        break;
                    }
                }
                self.nodes.push(Node { arcs_end: self.arcs.len() as u32, ..node });
                let Some(waiting) = self.stack.pop() else { break };
                top = waiting;
            }
        }
        if self.spare.len() < self.order.len() {
            self.spare.extend((0..self.order.len() as u32).filter(|&o| self.node_of[o as usize] == UNSEEN));
        }
        std::mem::swap(&mut self.order, &mut self.spare);
        true
    }

    /// Numbers the nodes by their hints, and times them by passes back and forth.
    fn relax(&mut self, problem: &Problem, layout: &Layout) -> bool {
        let ring = |o: u32| {
            let next = move |&member: &u32| Some(layout.slots[member as usize].ring).filter(|&next| next != o);
            std::iter::successors(Some(o), next).map(|member| member as usize)
        };
        // The first step of a ring is the only one that its ring does not reach from the step before.
        let leads = |&o: &u32| {
            let slot = &layout.slots[o as usize];
            slot.placed && layout.slots.get(slot.previous as usize).is_none_or(|last| last.ring != o)
        };
        self.spare.clear();
        self.spare.extend(self.order.iter().copied().filter(leads));
        self.spare.sort_unstable_by_key(|&o| (self.hints[o as usize], o));
        for (at, &o) in self.spare.iter().enumerate() {
            ring(o).for_each(|member| self.node_of[member] = at as u32 + 1);
        }
        for (at, &o) in self.spare.iter().enumerate() {
            let mut node = Node::default();
            for member in ring(o) {
                let slot = &layout.slots[member];
                node.head = node.head.max(slot.floor - slot.offset);
                node.tail = node.tail.max(slot.offset + slot.way.time);
                let most = problem.most(member, &slot.way);
                let back = (most < NEVER).then_some((member as u32 + 1, -most));
                for (from, length) in [(slot.previous, slot.least), (slot.source, slot.wait)].into_iter().chain(back) {
                    let (from, offset) = self.place(layout, from);
                    let length = length + offset - slot.offset;
                    if from == 0 {
                        node.head = node.head.max(length);
                    } else if from as usize == at + 1 {
                        if length > 0 {
                            return false;
                        }
                    } else {
                        let own = self.nodes[at].arcs_end as usize;
                        match self.arcs[own..].last_mut().filter(|last| last.from == from) {
                            Some(last) => last.length = last.length.max(length),
                            None => self.arcs.push(Arc { from, length }),
                        }
                    }
                }
            }
            self.nodes.push(Node { arcs_end: self.arcs.len() as u32, ..node });
        }
        // A longest path turns back less than once a node, and a cycle would keep the times rising for ever.
        let count = self.nodes.len();
        let settled = (0..count.min(1000)).any(|_| !(self.pass_heads(1..count) | self.pass_heads((1..count).rev())));
        if settled {
            (0..self.spare.len()).for_each(|at| self.hints[self.spare[at] as usize] = self.nodes[at + 1].head);
        }
        settled
    }

    fn pass_heads(&mut self, nodes: impl Iterator<Item = usize>) -> bool {
        let mut moved = false;
        for at in nodes {
            let reached =
                self.arcs[self.arcs_into(at)].iter().map(|arc| self.nodes[arc.from as usize].head + arc.length);
            let head = reached.fold(self.nodes[at].head, Time::max).min(NEVER);
            moved |= head > self.nodes[at].head || head == NEVER;
            self.nodes[at].head = head;
        }
        moved
    }

    fn pass_tails(&mut self, nodes: impl Iterator<Item = usize>) -> bool {
        let mut moved = false;
        for at in nodes {
            let tail = self.nodes[at].tail;
            for arc in &self.arcs[self.arcs_into(at)] {
                let from = &mut self.nodes[arc.from as usize].tail;
                moved |= tail + arc.length > *from;
                *from = (*from).max(tail + arc.length);
            }
        }
        moved
    }
}
