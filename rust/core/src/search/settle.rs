//! After replanning: takes back each change from the old plan that gains nothing.

use super::effort::Effort;
use super::timing::Timing;
use crate::rules::chain;
use crate::shop::{NEVER, Time};
use crate::timetable::Timetable;

/// The machine and start that each operation had in an earlier plan, if it was in it.
pub type Placement = [Option<(u32, Time)>];

impl<const RULES: u8> Timing<'_, RULES> {
    /// Returns operations to their old machine and turn, one at a time, where that costs nothing.
    pub fn revert_idle_changes(&mut self, previous: &Placement, effort: &mut Effort) {
        self.set_cap(self.makespan());
        let old_start = |x: u32| previous.get(x as usize).copied().flatten().map(|old| old.1);
        loop {
            let mut returned = 0;
            for o in self.graph.order.clone() {
                let Some((machine, start)) = previous[o as usize] else { continue };
                let Some(choice) = self.graph.choices(o).iter().position(|c| c.machine == machine) else {
                    continue;
                };
                let node = *self.graph.node(o);
                let in_turn = old_start(node.before).is_none_or(|other| other <= start)
                    && old_start(node.after).is_none_or(|other| other >= start);
                if node.machine == machine && in_turn {
                    continue;
                }
                if effort.progress().is_none() {
                    return;
                }
                effort.used += 1;
                let (before, from) = (self.tally, self.graph.lift(o));
                let line = &self.graph.lines[machine as usize];
                let index = line.partition_point(|&x| old_start(x).unwrap_or_else(|| self.start(x)) < start);
                let moved = self.graph.put(o, choice as u32, index) && (node.machine, from) != (machine, index);
                if moved {
                    self.evaluate();
                }
                if moved && self.tally == before {
                    self.keep();
                    returned += 1;
                } else {
                    self.undo();
                }
            }
            if returned == 0 {
                return;
            }
        }
    }

    /// The timetable in which each operation keeps its old start, if it can without any cost.
    pub fn timetable_near(&self, previous: &Placement) -> Timetable {
        let (graph, plain) = (&self.graph, self.timetable());
        let shop = graph.shop;
        // Each job may end anywhere in its window if it ends there now, and otherwise only where it does.
        let mut room = vec![(0, NEVER); plain.end.len()];
        for job in &shop.jobs {
            let (end, cap) = (plain.end[job.last()], plain.score.makespan);
            let from = if job.earliness_weight > 0 { job.due_from } else { 0 };
            let to = if job.tardiness_weight > 0 { job.due_to } else { NEVER };
            let free = (from..=to).contains(&end);
            room[job.last()] = if free { (from, to.min(cap).min(job.deadline).max(end)) } else { (end, end) };
        }
        let mut latest = vec![NEVER; room.len() + 1];
        for &o in graph.order.iter().rev() {
            let pinned = chain::fixed_start(shop, o as usize).is_some();
            let limit = if pinned { self.end[o] } else { room[o as usize].1 };
            latest[o as usize] = graph.latest_start(o, limit, &latest);
        }
        let (mut start, mut end) = (plain.start.clone(), vec![0; latest.len()]);
        for &o in &graph.order {
            let (node, i) = (graph.node(o), o as usize);
            let ready = graph.ready(o, &end).max(plain.start[i]);
            let old = previous[i].filter(|old| old.0 == node.machine && (ready..=latest[i]).contains(&old.1));
            let from = old.map_or(ready, |old| old.1);
            (start[i], end[i]) = chain::run_from(shop, i, graph.chosen(o), from);
        }
        end.pop();
        let near = Timetable::new(shop, plain.order.clone(), plain.machine.clone(), start, end);
        if near.score == plain.score { near } else { plain }
    }
}
