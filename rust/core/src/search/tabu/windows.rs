//! Tabu search of a large shop, in one window of time after another.
//!
//! A window is a stretch of the order. What comes before it keeps its ends and what comes after it its latest
//! starts, so a step times only the window. Every critical path crosses it, so what is gained there is
//! gained for the whole.

use fastrand::Rng;

use super::Tabu;
use crate::search::effort::Effort;
use crate::search::estimate::Room;
use crate::search::plan::Plan;
use crate::search::tuning::tabu as tuning;
use crate::shop::Time;

impl<const RULES: u8> Tabu<'_, '_, RULES> {
    /// Searches windows of about `width` operations until the effort is spent or the makespan is `bound`.
    pub(super) fn shorten_by_windows(&mut self, width: usize, bound: Time, effort: &mut Effort, rng: &mut Rng) -> Plan {
        let (size, mut best) = (self.timing.graph.order.len(), (self.timing.makespan(), self.timing.plan()));
        self.timing.retime(best.0);
        while effort.progress().is_some() && best.0 > bound {
            let width = rng.usize(width / 2..width * 3 / 2).min(size);
            let middle = rng.usize(width / 4..=size - width / 4).clamp(width / 2, size - width.div_ceil(2));
            self.open(middle - width / 2, width, rng);
            self.search_window(tuning::WINDOW_PATIENCE * width as u64, effort, rng);
            self.timing.retime(best.0);
            effort.spend(size as u64 / tuning::SWEPT_AN_EVALUATION);
            if self.timing.makespan() <= best.0 {
                best = (self.timing.makespan(), self.timing.plan());
            }
        }
        best.1
    }

    /// Makes a window of the operations that lie in a stretch of time, and finds where paths leave it.
    pub(super) fn open(&mut self, from: usize, width: usize, rng: &mut Rng) {
        let timing = &mut *self.timing;
        let (end, latest, pull) = (&timing.end, &timing.latest, rng.i64(0..=4));
        timing.graph.sort(|o| pull * end[o] + (4 - pull) * latest[o]);
        timing.graph.reprice(if self.now == 0 { 1.0 } else { tuning::REPRICING });
        let (graph, to) = (&timing.graph, from + width);
        let beyond = |o: u32| graph.position[o as usize] as usize >= to;
        self.window = from..to;
        self.job_exits = graph.order[from..to].iter().copied().filter(|&o| beyond(graph.node(o).job_after)).collect();
        let first_beyond = |line: &Vec<u32>| line.get(line.partition_point(|&o| !beyond(o))).copied();
        self.machine_exits = graph.lines.iter().filter_map(first_beyond).collect();
    }

    /// Takes steps until `patience` of them have gained nothing, and goes back to the best.
    pub(super) fn search_window(&mut self, patience: u64, effort: &mut Effort, rng: &mut Rng) {
        let (mut best, mut gained) = ((self.worst_exit(rng).1, self.timing.graph.work), self.now);
        let mut trail = Vec::new();
        while self.now < gained + patience && (!self.now.is_multiple_of(64) || effort.progress().is_some()) {
            let (exit, late) = self.worst_exit(rng);
            if (late, self.timing.graph.work) <= best {
                gained = if late < best.0 { self.now } else { gained };
                best = (late, self.timing.graph.work);
                trail.clear();
            }
            trail.extend(self.step_from(exit, effort, rng));
        }
        let graph = &mut self.timing.graph;
        for step in trail.into_iter().rev() {
            graph.lift(step.o);
            assert!(graph.put(step.o, step.choice, step.index), "a step back leads to a plan that there was");
            graph.keep();
        }
    }

    /// The operation by which the worst path leaves the window, and how late it is.
    #[inline]
    pub(super) fn worst_exit(&self, rng: &mut Rng) -> (u32, Time) {
        let (timing, graph) = (&*self.timing, &self.timing.graph);
        let by_job = self.job_exits.iter().map(|&o| (o, timing.end[o] - Room::<RULES, false>(timing).needed(o)));
        let by_machine = self.machine_exits.iter().map(|&x| {
            let node = graph.node(x);
            (node.before, graph.after_setup(node.machine, timing.end[node.before], node.setup) - timing.latest[x])
        });
        super::worst(by_job.chain(by_machine), rng)
    }
}
