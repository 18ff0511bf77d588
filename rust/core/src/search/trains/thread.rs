//! The best way to thread one job through the others, by branch and bound over the gaps of its machines.
//!
//! The others keep their order but not their times. The slacks tell what a delay at one gap does at another, so
//! each path and each cycle through the job is known without timing the rest again.

use std::ops::Range;

use fastrand::Rng;

use super::gaps::{Gap, Gaps};
use super::graph::Graph;
use super::layout::Layout;
use super::prices::Prices;
use super::problem::{Goal, Problem, Way};
use super::slack::{Row, Slacks};
use crate::shop::{NEVER, Time};

/// The first step tries all gaps of a machine that has up to so many.
const ALL_GAPS: usize = 48;
/// Otherwise a step tries so many to either side, since the slacks of each stretch of time must be found anew.
const SIDE: usize = 8;
/// The search ends after so many branches for each step.
const BRANCHES: usize = 200;

/// A step in a gap.
#[derive(Clone, Copy, Debug, Default)]
pub struct Stop {
    pub way: Way,
    pub gap: Gap,
    pub start: Time,
    /// The least time from the start of the step before.
    least: Time,
    /// When it frees the machine, as far as is known.
    pub free: Time,
    /// The slacks from the step behind it.
    pub row: Row,
    /// Whether `start` has risen since its arcs were last followed.
    risen: bool,
}

/// What to thread, and where to look.
#[derive(Clone, Debug)]
pub struct Request {
    pub job: Range<usize>,
    /// Only a value below this is wanted.
    pub bound: f64,
    /// The job ends no earlier.
    pub hold: Time,
    /// In a long schedule, the job starts near this time.
    pub near: Time,
    /// This step may not be on this machine behind this step.
    pub banned: Option<(usize, u32, u32)>,
}

/// The memory that threading uses.
#[derive(Debug, Default)]
pub struct Needle {
    /// The best threading found.
    pub best: Vec<Stop>,
    slacks: Slacks,
    gaps: Gaps,
    prices: Prices,
    stops: Vec<Stop>,
    saved: Vec<(Time, Time)>,
    /// For each step, the least time from its start to the job's end.
    rests: Vec<Time>,
}

impl Needle {
    pub fn new(problem: &Problem) -> Self {
        Self { slacks: Slacks::new(problem), ..Self::default() }
    }

    /// Fills `best` and returns the value that the schedule would have, if a threading is within the bound.
    pub fn thread(
        &mut self,
        (problem, layout, graph): (&Problem, &Layout, &Graph),
        goal: &Goal,
        request: &Request,
        rng: &mut Rng,
    ) -> Option<f64> {
        self.slacks.reset(graph);
        self.gaps.list(problem, layout, graph, goal, request);
        self.prices.reset(problem, layout, graph, goal, &request.job);
        self.stops.resize(request.job.len(), Stop::default());
        self.rests.clear();
        for step in problem.steps[request.job.clone()].iter().rev() {
            self.rests.push(step.shortest() + step.lag + self.rests.last().unwrap_or(&0));
        }
        self.rests.reverse();
        let (bound, branches) = (request.bound, BRANCHES * request.job.len());
        let tie = 1e-4 * (goal.makespan + goal.overrun);
        let mut search =
            Branching { needle: self, problem, graph, goal, request, rng, bound, tie, branches, found: None };
        search.branch(0, 0, 0.0);
        search.found
    }
}

/// What the attempt at one gap says of the others on its machine.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Verdict {
    /// Those before it are of no use.
    Early,
    /// Those after it are of no use.
    Late,
    Tried,
}

/// Step `k` comes to a machine.
#[derive(Clone, Copy, Debug)]
struct Arrival {
    k: usize,
    earliest: Time,
    /// The longest path through the steps before it.
    length: Time,
    /// What the ways and successions cost so far.
    spent: f64,
    /// That, and what the other jobs cost.
    known: f64,
    /// Whether the step before holds its machine until this one starts.
    held: bool,
    /// The least time from its start until it frees its machine, until the job ends, and until all work ends.
    hold: Time,
    rest: Time,
    onward: Time,
    /// The gap in which an earlier step stands on this machine, and when this one could follow it there.
    again: Option<(u32, Time)>,
}

struct Branching<'a> {
    needle: &'a mut Needle,
    problem: &'a Problem,
    graph: &'a Graph,
    goal: &'a Goal,
    request: &'a Request,
    rng: &'a mut Rng,
    bound: f64,
    /// Among threadings that leave the makespan alone, a tick of the longest path through the job costs this.
    tie: f64,
    branches: usize,
    found: Option<f64>,
}

impl Branching<'_> {
    /// What it costs if the longest path through the job is `length`.
    #[inline]
    fn of_length(&self, length: Time) -> f64 {
        let makespan = self.graph.makespan;
        self.goal.of_length(length.max(makespan)) + self.tie * (length - makespan).min(0) as f64
    }

    /// Places the steps from `k` on. Those before it make a path of `length`, and their ways cost `spent`.
    fn branch(&mut self, k: usize, length: Time, spent: f64) {
        let (problem, o) = (self.problem, self.request.job.start + k);
        let (step, count) = (&problem.steps[o], problem.steps[o].ways.len());
        let turn = if count > 1 { self.rng.usize(..count) } else { 0 };
        for w in (turn..count).chain(0..turn) {
            let way = &step.ways[w];
            let tie = step.same_machine_as.map(|tie| &self.needle.stops[tie - self.request.job.start]);
            if tie.is_some_and(|tie| tie.way.machine != way.machine) {
                continue;
            }
            let hold = if o + 1 == self.request.job.end { self.request.hold - way.time } else { 0 };
            let (mut least, mut earliest) = (0, step.release.max(hold));
            if let Some(last) = self.needle.stops[..k].last() {
                let Some(time) = problem.least(o - 1, &last.way, way) else { continue };
                (least, earliest) = (time, earliest.max(last.start + time));
            }
            let stop = &mut self.needle.stops[k];
            (stop.way, stop.least) = (*way, least);
            let (gaps, spent) = (self.needle.gaps.of(k, w), spent + self.goal.penalty * way.cost as f64);
            let arrival = self.arrival(k, earliest, length, spent);
            if k > 0 {
                self.scan(&arrival, gaps);
                continue;
            }
            let near = self.needle.gaps.all[gaps.clone()].partition_point(|gap| gap.ready < self.request.near);
            let width = if gaps.len() <= ALL_GAPS { gaps.len() } else { 2 * SIDE };
            let from = gaps.start + near.saturating_sub(width / 2).min(gaps.len() - width);
            let to = from + width;
            let turn = self.rng.usize(from..=to);
            for g in (turn..to).chain(from..turn) {
                self.attempt(&arrival, g);
            }
        }
    }

    /// Tries step `k` in the gaps around the one at which it arrives, until they are too late and too early.
    fn scan(&mut self, arrival: &Arrival, gaps: Range<usize>) {
        let at = gaps.start + self.needle.gaps.all[gaps.clone()].partition_point(|gap| arrival.earliest + gap.push > 0);
        for g in (at..gaps.end).take(SIDE) {
            if self.attempt(arrival, g) == Verdict::Late {
                break;
            }
        }
        for g in (gaps.start..at).rev().take(SIDE) {
            if self.attempt(arrival, g) == Verdict::Early {
                break;
            }
        }
    }

    /// Puts a step into gap `g`, and goes on from there if it fits.
    #[inline]
    fn attempt(&mut self, arrival: &Arrival, g: usize) -> Verdict {
        let Arrival { k, held, hold, rest, onward, known, .. } = *arrival;
        let (gap, time) = (self.needle.gaps.all[g], self.needle.stops[k].way.time);
        let mut start = arrival.earliest.max(gap.ready);
        match arrival.again {
            Some((rank, _)) if gap.rank < rank => return Verdict::Early,
            Some((rank, ready)) if gap.rank == rank => start = start.max(ready),
            _ => {}
        }
        if self.of_length(arrival.earliest + hold + gap.tail) + known >= self.bound {
            return Verdict::Early;
        }
        if self.branches == 0 || self.of_length(start + onward) + known >= self.bound {
            return Verdict::Late;
        }
        let Needle { stops, slacks, prices, .. } = &mut *self.needle;
        let delays = stops[..k - usize::from(held)].iter().map(|s| s.free + s.gap.push - slacks.to(s.row, gap.entry));
        start = start.max(gap.ready + delays.fold(0, Time::max));
        let known = known + prices.of_rest(self.goal, k, start + rest, start + time);
        let reached = arrival.length.max(start + onward);
        if self.of_length(reached) + known >= self.bound {
            return Verdict::Late;
        }
        let (length, spent) = (reached.max(start + hold + gap.tail), arrival.spent + gap.price);
        if self.of_length(length) + known + gap.price >= self.bound {
            return Verdict::Tried;
        }
        let row = self.needle.slacks.row(self.graph, gap.exit);
        let stop = &mut self.needle.stops[k];
        (stop.gap, stop.start, stop.free, stop.row) = (gap, start, start + hold, row);
        if held {
            self.needle.stops[k - 1].free = start;
        }
        if self.graph.cyclic {
            self.pull(k, g, spent)
        } else if held && self.delays(k - 1, k..k + 1) {
            Verdict::Late
        } else if self.delays(k, 0..k + 1) {
            Verdict::Early
        } else {
            self.go_on(k, g, k - usize::from(held), length, spent);
            Verdict::Tried
        }
    }

    /// What the steps before `k` leave to it, once it has its way.
    fn arrival(&self, k: usize, earliest: Time, length: Time, spent: f64) -> Arrival {
        let (steps, time) = (&self.problem.steps[self.request.job.start..], self.needle.stops[k].way.time);
        let hold = if steps[k].blocking { time + steps[k].lag } else { time };
        let rest = time + steps[k].lag + self.needle.rests.get(k + 1).unwrap_or(&0);
        let held = k > 0 && steps[k - 1].blocking;
        let onward = if held { rest.max(self.needle.stops[k - 1].gap.tail) } else { rest };
        let known = spent + self.needle.prices.of_others(k);
        let again = self.needle.gaps.revisits.then(|| self.earlier_visit(k)).flatten();
        Arrival { k, earliest, length, spent, held, hold, rest, onward, known, again }
    }

    /// The gap in which an earlier step stands on the machine of step `k`, and when `k` could follow it there.
    fn earlier_visit(&self, k: usize) -> Option<(u32, Time)> {
        let way = &self.needle.stops[k].way;
        let at = self.needle.stops[..k].iter().rposition(|stop| stop.way.machine == way.machine)?;
        let stop = &self.needle.stops[at];
        Some((stop.gap.rank, if at + 1 < k { stop.free + self.problem.changeover(Some(&stop.way), way) } else { 0 }))
    }

    /// Whether step `k`, by holding up the step behind it, would delay any of these.
    #[inline]
    fn delays(&self, k: usize, steps: Range<usize>) -> bool {
        let Needle { stops, slacks, .. } = &*self.needle;
        let (delay, row) = (stops[k].free + stops[k].gap.push, stops[k].row);
        delay > 0 && stops[steps].iter().rev().any(|s| s.gap.ready + delay - slacks.to(row, s.gap.entry) > s.start)
    }

    /// With longest lags, step `k` may pull the earlier ones after it.
    fn pull(&mut self, k: usize, g: usize, spent: f64) -> Verdict {
        let kept = self.needle.saved.len();
        self.needle.saved.extend(self.needle.stops[..k].iter().map(|stop| (stop.start, stop.free)));
        let in_time = self.settle(k, k);
        let fits = in_time && (!self.delays(k, 0..k + 1) || self.settle(k, k + 1));
        if fits {
            let stops = &self.needle.stops[..=k];
            let ends = stops.iter().map(|stop| (stop.free + stop.gap.tail).max(stop.start + stop.way.time));
            self.go_on(k, g, 0, ends.fold(stops[k].start + self.needle.rests[k], Time::max), spent);
        }
        for (stop, times) in self.needle.stops.iter_mut().zip(self.needle.saved.drain(kept..)) {
            (stop.start, stop.free) = times;
        }
        match (in_time, fits) {
            (false, _) => Verdict::Late,
            (_, false) => Verdict::Early,
            _ => Verdict::Tried,
        }
    }

    /// Follows the arcs from step `k`, with the first `exits` steps holding up others. False if they come back to it.
    fn settle(&mut self, k: usize, exits: usize) -> bool {
        let (problem, first) = (self.problem, self.request.job.start);
        let Needle { stops, slacks, .. } = &mut *self.needle;
        let (stops, start) = (&mut stops[..=k], |stop: &mut Stop, time: Time| {
            stop.risen |= time > stop.start;
            stop.start = stop.start.max(time);
        });
        stops.iter_mut().for_each(|stop| stop.risen = false);
        let mut next = Some(k);
        while let Some(at) = next {
            let time = stops[at].start;
            stops[at].risen = false;
            if at > 0 {
                let most = problem.most(first + at - 1, &stops[at - 1].way);
                start(&mut stops[at - 1], time - most);
            }
            if at < k {
                let least = stops[at + 1].least;
                start(&mut stops[at + 1], time + least);
            }
            let freed = (at > 0 && problem.steps[first + at - 1].blocking).then(|| (at - 1, time));
            let own = (at < exits).then(|| (at, time + stops[at].way.time));
            for (exit, free) in freed.into_iter().chain(own) {
                stops[exit].free = stops[exit].free.max(free);
                let (delay, row) = (stops[exit].free + stops[exit].gap.push, stops[exit].row);
                for stop in stops.iter_mut().filter(|_| delay > 0) {
                    start(stop, stop.gap.ready + delay - slacks.to(row, stop.gap.entry));
                }
            }
            next = stops.iter().rposition(|stop| stop.risen);
            if next == Some(k) {
                return false;
            }
        }
        true
    }

    /// Step `k` fits its gap `g`, and the steps from `moved` on have new times.
    fn go_on(&mut self, k: usize, g: usize, moved: usize, length: Time, spent: f64) {
        let of_length = self.of_length(length);
        let Needle { stops, slacks, prices, gaps, best, rests, .. } = &mut *self.needle;
        let penalty = spent + prices.advance(self.goal, slacks, &stops[..=k], moved, rests[k]);
        let (value, start) = (of_length + penalty, stops[k].start);
        // A threading that was here no later and no dearer nearly always leads to as much.
        let loose = k == 0 || self.problem.steps[self.request.job.start + k - 1].max_lag == NEVER;
        if value >= self.bound || loose && !gaps.improves(g, start, value) {
            return;
        }
        self.branches -= 1;
        if k + 1 < stops.len() {
            return self.branch(k + 1, length, spent);
        }
        best.clone_from(stops);
        self.bound = value;
        self.found = Some(self.goal.of_length(length.max(self.graph.makespan)) + penalty);
    }
}
