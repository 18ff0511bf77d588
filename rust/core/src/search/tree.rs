//! Tabu search on the critical tree, for shops without calendars in which ending early costs nothing.
//!
//! Each late job has a chain of operations that sets its end, and only a change within the blocks of those
//! chains can help (Bierwirth and Kuhpfahl, 2017). Every operation has a tail for each job, from which the effect
//! of a move on all jobs is estimated at once (Mati, Dauzère-Pérès and Lahlou, 2011).

use fastrand::Rng;

use super::effort::Effort;
use super::lanes::{LANES, Lanes, lanes, max};
use super::plan::Plan;
use super::tabu::slot;
use super::timing::Timing;
use super::tuning::tree as tuning;
use crate::shop::{NEVER, Shop};

/// The tail to a job that does not depend on the operation.
const UNTIED: f32 = -1e30;

/// An operation and where it is to go, with the cost that is expected then.
#[derive(Clone, Copy, Debug)]
pub struct Step {
    pub cost: f32,
    pub o: u32,
    pub choice: u32,
    pub index: usize,
}

/// Whether a shop has the structure and is small enough for a tail from each operation to each job.
pub fn suits(shop: &Shop) -> bool {
    shop.jobs.iter().all(|job| job.earliness_weight == 0 || job.due_from <= 0)
        && !shop.has_calendars()
        && shop.jobs.len() * shop.operations.len() <= tuning::MOST_TAILS
}

/// Eight jobs.
#[derive(Clone, Copy, Default)]
struct Group {
    due: Lanes,
    weight: Lanes,
    end: Lanes,
}

/// What is kept from one search to the next, to spare allocations.
pub struct Tree {
    groups: Vec<Group>,
    /// By operation and group: the longest path from its start to each job's end.
    tails: Vec<Lanes>,
    /// The same from its end, along its job alone.
    job_tails: Vec<Lanes>,
    /// The operations of the tree, and for each operation whether it is one, and whether a chain leaves its machine.
    critical: Vec<u32>,
    marks: Vec<(bool, bool)>,
    until: Vec<u64>,
    now: u64,
    estimates: u64,
}

impl Tree {
    pub fn new(shop: &Shop) -> Self {
        let (size, width) = (shop.operations.len() + 1, shop.jobs.len().div_ceil(LANES));
        let mut groups = vec![Group::default(); width];
        let heaviest = shop.jobs.iter().map(|job| job.tardiness_weight).fold(1, i64::max) as f32;
        for (j, job) in shop.jobs.iter().enumerate() {
            // A deadline guides as a due time of great weight, where the job has no earlier one.
            let binds = job.deadline < NEVER && (job.tardiness_weight == 0 || job.deadline <= job.due_to);
            let own = (job.due_to as f32, job.tardiness_weight as f32);
            let group = &mut groups[j / LANES];
            (group.due[j % LANES], group.weight[j % LANES]) =
                if binds { (job.deadline as f32, tuning::DEADLINE_WEIGHT * heaviest) } else { own };
        }
        let (tails, marks) = (vec![[UNTIED; LANES]; size * width], vec![(false, false); size]);
        let until = vec![0; 1 << 13];
        Self { groups, job_tails: tails.clone(), tails, critical: Vec::new(), marks, until, now: 0, estimates: 0 }
    }

    /// Takes steps until `patience` of them have gained nothing, and returns the best plan.
    pub fn search<const RULES: u8>(
        &mut self,
        timing: &mut Timing<RULES>,
        patience: u64,
        effort: &mut Effort,
        rng: &mut Rng,
    ) -> Plan {
        let rank = |timing: &Timing<RULES>| (timing.tally.missed, timing.tally.penalty);
        let (mut best, mut gained, mut stale) = ((rank(timing), timing.plan()), self.now, timing.graph.order.len());
        while self.now < gained + patience && effort.progress().is_some() {
            self.prepare(timing, stale, rng);
            let step = self.select(timing, best.0.1 as f32, rng);
            effort.spend(1 + std::mem::take(&mut self.estimates) / tuning::ESTIMATES_AN_EVALUATION);
            self.now += u64::from(step.is_none());
            stale = step.map_or(0, |step| self.take(timing, step, rng));
            if rank(timing) < best.0 {
                (best, gained) = ((rank(timing), timing.plan()), self.now);
            }
        }
        self.now += 2 * tuning::TENURE.end();
        best.1
    }

    /// Works out the tails of the first `stale` operations of the order again, and finds the tree.
    pub fn prepare<const RULES: u8>(&mut self, timing: &Timing<RULES>, stale: usize, rng: &mut Rng) {
        let (graph, width) = (&timing.graph, self.groups.len());
        for &o in graph.order[..stale].iter().rev() {
            let (node, at, j) = (graph.node(o), o as usize * width, graph.shop.job_of[o as usize] as usize);
            let (handover, setup) = (graph.next_ready(o, 0) as f32, graph.node(node.after).setup as f32);
            for g in 0..width {
                let next = self.tails[node.job_after as usize * width + g];
                let mut own = lanes(|l| next[l] + handover);
                if node.job_after == graph.none() {
                    own = lanes(|l| if g * LANES + l == j { 0.0 } else { UNTIED });
                    for first in graph.followers(o) {
                        own = lanes(|l| max(own[l], self.tails[first as usize * width + g][l]));
                    }
                }
                let after = self.tails[node.after as usize * width + g];
                self.tails[at + g] = lanes(|l| node.time as f32 + max(own[l], after[l] + setup));
                self.job_tails[at + g] = own;
            }
        }
        self.critical.drain(..).for_each(|o| self.marks[o as usize] = (false, false));
        for (j, job) in graph.shop.jobs.iter().enumerate() {
            let (mut o, mut leaves) = (job.last() as u32, true);
            self.groups[j / LANES].end[j % LANES] = timing.end[o] as f32;
            while timing.job_end(j) > timing.aims[job.last()].free && o != graph.none() {
                let mark = &mut self.marks[o as usize];
                mark.1 |= leaves;
                if std::mem::replace(&mut mark.0, true) {
                    break;
                }
                self.critical.push(o);
                let cause = graph.cause(o, timing.end.times(), || rng.bool());
                (o, leaves) = (cause, cause != graph.node(o).before);
            }
        }
    }

    /// The best step that is not tabu, or is expected to beat `record`.
    pub fn select<const RULES: u8>(&mut self, timing: &Timing<RULES>, record: f32, rng: &mut Rng) -> Option<Step> {
        let (graph, end, mut estimates) = (&timing.graph, timing.end.times(), 0);
        let waits =
            |o: u32| graph.node(o).before != graph.none() && graph.cause(o, end, || true) == graph.node(o).before;
        let mut best = Step { cost: f32::INFINITY, o: graph.none(), choice: 0, index: 0 };
        let mut offer = |step: Step, tabu: &dyn Fn() -> bool, rng: &mut Rng| {
            estimates += 1;
            if step.cost < best.cost && (!tabu() || step.cost < record && rng.u8(..4) == 0) {
                best = step;
            }
        };
        for &last in &self.critical {
            let (machine, mut first) = (graph.node(last).machine, last);
            let (line, high) = (&graph.lines[machine as usize], graph.index(last));
            for low in (high.saturating_sub(tuning::REACH)..high).rev() {
                if !waits(first) {
                    break;
                }
                first = line[low];
                // Without changeovers, a new order within a block that no chain enters or leaves gains nothing.
                if !self.marks[last as usize].1
                    && waits(first)
                    && graph.shop.machines[machine as usize].setups.is_empty()
                {
                    continue;
                }
                let (run, ends) = (&line[low..=high], (graph.node(first).before, graph.node(last).after));
                let (previous, next) = (graph.node(last).job_before, graph.node(first).job_after);
                // The times show where no path can lead to the job's operation before, or from its next.
                if previous != first && end[previous as usize] - graph.node(previous).time < end[first as usize] {
                    let cost = self.estimate(timing, run, ends, [&run[high - low..], &run[..high - low]], None);
                    let tabu = || line[low..high].iter().any(|&x| self.is_tabu(last, x));
                    offer(Step { cost, o: last, choice: graph.choice[last as usize], index: low }, &tabu, rng);
                }
                if high - low > 1 && (next == graph.none() || end[next as usize] > timing.start(last)) && next != last {
                    let cost = self.estimate(timing, run, ends, [&run[1..], &run[..1]], None);
                    let tabu = || run[1..].iter().any(|&x| self.is_tabu(x, first));
                    offer(Step { cost, o: first, choice: graph.choice[first as usize], index: high }, &tabu, rng);
                }
            }
            for (choice, way) in (0..).zip(graph.choices(last)).filter(|(_, way)| way.machine != machine) {
                let (line, ready) = (&graph.lines[way.machine as usize], graph.job_ready(last, end));
                let soonest = line.partition_point(|&x| end[x as usize] <= ready);
                let in_time = |&index: &usize| index == soonest || end[line[index - 1] as usize] < end[last as usize];
                for index in (soonest..=line.len()).take(tuning::PLACES).take_while(in_time) {
                    let ends = (graph.at(way.machine, index.wrapping_sub(1)), graph.at(way.machine, index));
                    let cost = self.estimate(timing, &[last], ends, [&[last], &[]], Some(choice));
                    offer(
                        Step { cost, o: last, choice, index },
                        &|| self.is_tabu(last, graph.none() + way.machine),
                        rng,
                    );
                }
            }
        }
        self.estimates += estimates;
        (best.o != graph.none()).then_some(best)
    }

    /// The penalty if the operations `old` run between `before` and `after` in the order `new`. It counts the
    /// paths through them, and for a job whose chain passes none of them, its present end.
    #[inline(always)]
    fn estimate<const RULES: u8>(
        &self,
        timing: &Timing<RULES>,
        old: &[u32],
        (before, after): (u32, u32),
        new: [&[u32]; 2],
        choice: Option<u32>,
    ) -> f32 {
        let (graph, width) = (&timing.graph, self.groups.len());
        let (mut clock, mut family, mut machine) = (timing.end[before], graph.node(before).family, 0);
        // For each: where its tails stand, its old start and its new end.
        let (mut runs, mut count) = ([(0, 0.0, 0.0); tuning::REACH + 1], 0);
        for part in new {
            for &o in part {
                let way = choice.map_or(graph.chosen(o), |choice| graph.choices(o)[choice as usize]);
                let free = clock + graph.setup(way.machine, family, way.family);
                (clock, family, machine) =
                    (free.max(graph.job_ready(o, timing.end.times())) + way.time, way.family, way.machine);
                (runs[count], count) = ((o as usize * width, timing.start(o) as f32, clock as f32), count + 1);
            }
        }
        let (free, mut cost) = ((clock + graph.setup(machine, family, graph.node(after).family)) as f32, [0.0; LANES]);
        for (g, group) in self.groups.iter().enumerate() {
            let beyond = &self.tails[after as usize * width + g];
            let (mut was, mut will) = ([UNTIED; LANES], lanes(|l| free + beyond[l]));
            for &(at, start, end) in &runs[..old.len()] {
                let (tail, job_tail) = (&self.tails[at + g], &self.job_tails[at + g]);
                (was, will) = (lanes(|l| max(was[l], start + tail[l])), lanes(|l| max(will[l], end + job_tail[l])));
            }
            let floor = lanes(|l| if was[l] >= group.end[l] * (1.0 - 1e-6) { UNTIED } else { group.end[l] });
            cost = lanes(|l| cost[l] + group.weight[l] * max(max(will[l], floor[l]) - group.due[l], 0.0));
        }
        cost.iter().sum()
    }

    /// Makes the step and forbids its reversal. Returns how many operations of the order have new tails.
    pub fn take<const RULES: u8>(&mut self, timing: &mut Timing<RULES>, step: Step, rng: &mut Rng) -> usize {
        self.now += 1;
        let (graph, o, until) = (&mut timing.graph, step.o, self.now + rng.u64(tuning::TENURE));
        let (machine, from, target) =
            (graph.node(o).machine, graph.index(o), graph.choices(o)[step.choice as usize].machine);
        let mut forbid = |first: u32, second: u32| self.until[slot(first, second)] = until;
        let passed = match target == machine {
            true => graph.lines[machine as usize][from.min(step.index)..=from.max(step.index)].to_vec(),
            false => vec![graph.none() + machine],
        };
        let later = target != machine || step.index > from;
        graph.lift(o);
        if !graph.put(o, step.choice, step.index) {
            passed.iter().for_each(|&x| if later { forbid(x, o) } else { forbid(o, x) });
            forbid(o, graph.none() + target);
            timing.undo();
            return 0;
        }
        passed.iter().for_each(|&x| if later { forbid(o, x) } else { forbid(x, o) });
        let touched = graph.touched.iter().filter(|&&x| x != graph.none());
        let stale = touched.map(|&x| graph.position[x as usize] as usize + 1).max().unwrap_or(0);
        timing.evaluate_ends();
        timing.keep_ends();
        stale
    }

    /// Whether `first` may not go before `second`, or to the machine that this stands for.
    #[inline]
    fn is_tabu(&self, first: u32, second: u32) -> bool {
        self.until[slot(first, second)] > self.now
    }
}
