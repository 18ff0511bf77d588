//! A flow line on which nothing waits. No job can overtake, and the time between two starts depends on those two jobs
//! alone, so the shortest makespan is the shortest tour through the jobs.

use fastrand::Rng;

use super::problem::{Goal, Problem, Run, Times, Way};
use crate::shop::Time;

/// The table of distances may take so many additions, which is some tens of milliseconds.
const MOST_WORK: usize = 40_000_000;
/// A stop is tried before so many others.
const NEAR: usize = 10;

/// The distances between stops. Stop 0 is the empty shop, and stop `j + 1` is job `j`.
#[derive(Debug)]
pub struct Line {
    size: usize,
    /// Row by row, less what each row and each column has in common, which every tour pays.
    distances: Vec<Time>,
    near: Vec<Vec<u32>>,
    /// For each step, from its job's start to its own.
    offsets: Vec<Time>,
}

impl Line {
    /// The line that a problem is, if it is one.
    pub fn of(problem: &Problem) -> Option<Self> {
        let (size, count, steps) = (problem.jobs.len() + 1, problem.jobs[0][0].len(), &problem.steps);
        let way = |o: usize| &steps[o].ways[0];
        let alike = |o: usize| steps[o].ways.len() == 1 && way(o).machine == way(o % count).machine;
        let rigid = |o: usize| problem.least(o, way(o), way(o + 1)) == Some(way(o).time) && steps[o].max_lag == 0;
        let is_line = size > 4
            && size * size * (count + 8) <= MOST_WORK
            && steps.len() == (size - 1) * count
            && problem.jobs.iter().all(|routes| routes.len() == 1 && routes[0].len() == count)
            && (0..steps.len()).all(|o| alike(o) && steps[o].release == steps[0].release)
            && (0..steps.len()).all(|o| (o + 1) % count == 0 || rigid(o))
            && (0..count).all(|o| (0..o).all(|other| way(o).machine != way(other).machine));
        if !is_line {
            return None;
        }
        let mut offsets = vec![0; steps.len()];
        (1..steps.len()).filter(|o| o % count > 0).for_each(|o| offsets[o] = offsets[o - 1] + way(o - 1).time);
        let ways: Vec<Way> = steps.iter().map(|step| step.ways[0]).collect();
        let of = |stop: usize| ways[(stop - 1) * count..].iter().zip(&offsets[(stop - 1) * count..]).take(count);
        let distance = |from: usize, to: usize| match (from, to) {
            _ if from == to => Time::MAX / 8,
            (0, _) => of(to).map(|(b, at)| problem.changeover(None, b) - at).fold(steps[0].release, Time::max),
            (_, 0) => of(from).map(|(a, _)| a.time).sum(),
            _ => (of(from).zip(of(to)))
                .map(|((a, left), (b, came))| left + a.time + problem.changeover(Some(a), b) - came)
                .fold(0, Time::max),
        };
        let distances = (0..size).flat_map(|from| (0..size).map(move |to| distance(from, to))).collect();
        let mut line = Self { size, distances, near: Vec::new(), offsets };
        line.reduce();
        Some(line)
    }

    /// Whether nothing but the makespan tells the orders of a line apart.
    pub fn serves(problem: &Problem, goal: &Goal) -> bool {
        !problem.prices_successions(goal) && !problem.dues.iter().any(|due| goal.minds(due))
    }

    /// Times that have the order of a tour, and nothing else of it.
    pub fn times(&self, problem: &Problem, tour: &[u32]) -> Times {
        let (mut times, mut begin) = (vec![None; problem.steps.len()], 0);
        for job in tour[1..].iter().map(|&stop| &problem.jobs[stop as usize - 1][0]) {
            for o in job.clone() {
                times[o] = Some(Run { way: problem.steps[o].ways[0], start: begin + self.offsets[o], rank: 0 });
            }
            begin += self.offsets[job.end - 1] + problem.steps[job.end - 1].ways[0].time + 1;
        }
        times
    }

    /// Long jobs are far from all others. Only without that does a short distance mean that two jobs fit together.
    fn reduce(&mut self) {
        let (size, mut shares) = (self.size, vec![0; self.size]);
        for (from, row) in self.distances.chunks(size).enumerate() {
            (0..size).filter(|&to| to != from).for_each(|to| shares[to] += row[to] / size as Time);
        }
        for _ in 0..2 {
            let mut least = vec![Time::MAX; size];
            for row in self.distances.chunks_mut(size) {
                let own = row.iter().zip(&shares).map(|(distance, share)| distance - share).min().unwrap_or(0);
                for ((distance, share), least) in row.iter_mut().zip(&shares).zip(&mut least) {
                    *distance -= share + own;
                    *least = (*least).min(*distance);
                }
            }
            shares = least;
        }
        for row in self.distances.chunks(size) {
            let (mut near, count): (Vec<u32>, _) = ((0..size as u32).collect(), NEAR.min(size - 1));
            near.select_nth_unstable_by_key(count, |&to| (row[to as usize], to));
            near[..count].sort_unstable_by_key(|&to| (row[to as usize], to));
            self.near.push(near[..count].to_vec());
        }
    }

    #[inline]
    fn distance(&self, from: u32, to: u32) -> Time {
        self.distances[from as usize * self.size + to as usize]
    }
}

/// An order of the stops, from stop 0.
#[derive(Debug)]
pub struct Tour<'a> {
    pub stops: Vec<u32>,
    /// Its makespan, less a constant.
    pub length: Time,
    line: &'a Line,
    trial: Vec<u32>,
    /// Where each stop is in the trial.
    places: Vec<usize>,
    /// The stops whose neighbours have changed.
    waiting: Vec<u32>,
}

impl<'a> Tour<'a> {
    /// The order of a schedule, improved until no exchange helps.
    pub fn new(line: &'a Line, problem: &Problem, times: &Times) -> Self {
        let mut trial: Vec<u32> = (0..line.size as u32).collect();
        trial[1..].sort_by_key(|&stop| times[problem.jobs[stop as usize - 1][0].start].map(|time| time.start));
        let length = (0..line.size).map(|at| line.distance(trial[at], trial[(at + 1) % line.size])).sum();
        let mut tour =
            Self { stops: Vec::new(), length, line, waiting: trial.clone(), trial, places: vec![0; line.size] };
        tour.locate(0..line.size);
        tour.length += tour.descend();
        tour.stops.clone_from(&tour.trial);
        tour
    }

    /// Kicks the tour with a double bridge and improves it; keeps that if it is longer by less than `allowance`.
    pub fn step(&mut self, allowance: f64, rng: &mut Rng) {
        let mut cuts = [0; 4].map(|_| rng.usize(1..=self.line.size));
        cuts.sort_unstable();
        let [a, b, c, d] = cuts;
        if a == b || b == c || c == d {
            return;
        }
        let change = self.exchange([a, c, d]) + self.exchange([a + d - c, b + d - c, d]) + self.descend();
        if (change as f64) < allowance {
            self.length += change;
            self.stops.clone_from(&self.trial);
        } else {
            self.trial.clone_from(&self.stops);
            self.locate(0..self.line.size);
        }
    }

    /// Exchanges neighbouring stretches while that shortens the trial, and returns the change in its length.
    fn descend(&mut self) -> Time {
        let mut change = 0;
        while let Some(stop) = self.waiting.pop() {
            change += self.best_exchange(stop).map_or(0, |cuts| self.exchange(cuts));
        }
        change
    }

    /// The cuts of the best exchange that gives stop `a` a nearer follower.
    fn best_exchange(&self, a: u32) -> Option<[usize; 3]> {
        let (line, size, at) = (self.line, self.line.size, self.places[a as usize]);
        // A cut lies before a stop, and the one before stop 0 is at the end.
        let cut = |stop: u32| if stop == 0 { size } else { self.places[stop as usize] };
        let ahead = |cut: usize| if cut > at { cut - at } else { cut + size - at };
        let (after_a, mut best) = (*self.trial.get(at + 1).unwrap_or(&0), (0, None));
        for &after_b in &line.near[a as usize] {
            let first = line.distance(a, after_a) - line.distance(a, after_b);
            if first <= 0 {
                break;
            }
            let b = self.trial[cut(after_b) - 1];
            for &after_c in line.near[b as usize].iter().filter(|&&stop| ahead(cut(stop)) > ahead(cut(after_b))) {
                let second = first + line.distance(b, after_b) - line.distance(b, after_c);
                if second <= 0 {
                    break;
                }
                let c = self.trial[cut(after_c) - 1];
                let gain = second + line.distance(c, after_c) - line.distance(c, after_a);
                if gain > best.0 {
                    best = (gain, Some([at + 1, cut(after_b), cut(after_c)]));
                }
            }
        }
        best.1.as_mut()?.sort_unstable();
        best.1
    }

    /// Exchanges the two stretches between three cuts, and returns the change in the trial's length.
    fn exchange(&mut self, cuts: [usize; 3]) -> Time {
        let (before, after) = (cuts.map(|cut| self.trial[cut - 1]), cuts.map(|cut| *self.trial.get(cut).unwrap_or(&0)));
        self.trial[cuts[0]..cuts[2]].rotate_left(cuts[1] - cuts[0]);
        self.locate(cuts[0]..cuts[2]);
        self.waiting.extend(before);
        (0..3)
            .map(|k| self.line.distance(before[k], after[(k + 1) % 3]) - self.line.distance(before[k], after[k]))
            .sum()
    }

    fn locate(&mut self, places: std::ops::Range<usize>) {
        places.for_each(|at| self.places[self.trial[at] as usize] = at);
    }
}
