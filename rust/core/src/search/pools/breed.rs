//! New lists from old ones.

use fastrand::Rng;

use super::project::Project;
use super::serial::Serial;
use super::tuning;
use crate::shop::{NEVER, Time};

/// A schedule, as a list for each direction of time.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Member {
    pub makespan: Time,
    pub lists: [Vec<u32>; 2],
    /// The direction in which it was last built.
    pub side: usize,
}

/// Makes new members.
#[derive(Debug)]
pub struct Breeder<'a, const W: usize> {
    /// The schedules built so far.
    pub builds: u64,
    pub serial: Serial<'a, W>,
    project: &'a Project<W>,
    list: Vec<u32>,
    child: Member,
    marks: Vec<bool>,
}

impl<'a, const W: usize> Breeder<'a, W> {
    pub fn new(project: &'a Project<W>) -> Self {
        let marks = vec![false; project.times.len()];
        Self { builds: 0, serial: Serial::new(project), project, list: Vec::new(), child: Member::default(), marks }
    }

    /// The member that a forward list leads to.
    pub fn adopt(&mut self, list: &[u32]) -> Member {
        self.list = list.to_vec();
        self.develop(0, NEVER, NEVER);
        self.child.clone()
    }

    /// A member from the latest starts, each put earlier at random.
    pub fn draw(&mut self, rng: &mut Rng) -> Member {
        let (side, times) = (rng.usize(..2), &self.project.times);
        let (tasks, mut keys) = (&self.project.sides[side], vec![0.0; times.len()]);
        let spread = tasks.iter().map(|task| task.tail).max().unwrap_or(0) as f64 * rng.f64() * tuning::SPREAD;
        self.list.clear();
        self.list.extend((0..times.len() as u32).map(|t| if side == 0 { t } else { times.len() as u32 - 1 - t }));
        for t in self.list.iter().map(|&t| t as usize) {
            let key = spread * rng.f64() - (tasks[t].tail + times[t]) as f64;
            keys[t] = tasks[t].before.iter().map(|&(other, _)| keys[other as usize]).fold(key, f64::max);
        }
        self.list.sort_by(|&a, &b| keys[a as usize].total_cmp(&keys[b as usize]));
        self.develop(side, NEVER, NEVER);
        self.child.clone()
    }

    /// Changes a member, alone or after another, and keeps the change if the makespan is then at most `limit`.
    pub fn vary(&mut self, members: &mut [Member], at: usize, (limit, hope): (Time, Time), rng: &mut Rng) {
        let (side, mate) = (1 - members[at].side, rng.usize(..members.len()));
        self.list.clone_from(&members[at].lists[side]);
        let crosses = mate != at && rng.f64() < tuning::CROSSING;
        if crosses {
            self.cross(&members[mate].lists[side], rng);
        }
        for _ in 0..rng.usize(usize::from(!crosses)..=tuning::SHIFTS) {
            self.shift(side, rng);
        }
        if self.develop(side, limit, hope) {
            std::mem::swap(&mut members[at], &mut self.child);
        }
    }

    /// Builds the list, and then the other way if the makespan is no more than `hope`. True if it ends within `limit`.
    fn develop(&mut self, mut side: usize, limit: Time, mut hope: Time) -> bool {
        loop {
            self.builds += 1;
            let Some(makespan) = self.serial.build(&self.list, side, hope) else { return false };
            self.serial.lists(&self.list, side, &mut self.child.lists);
            (self.child.makespan, self.child.side) = (makespan, side);
            if makespan <= limit {
                return true;
            }
            (side, hope) = (1 - side, (makespan - 1).min(limit + (hope - limit) / 2));
            self.list.clone_from(&self.child.lists[side]);
        }
    }

    /// Puts a stretch of the list into the order of another list.
    fn cross(&mut self, other: &[u32], rng: &mut Rng) {
        let size = self.list.len();
        let length = rng.usize(size / 8..=(size as f64 * tuning::STRETCH) as usize);
        let from = rng.usize(..size + length).saturating_sub(length).min(size - length);
        let stretch = &mut self.list[from..from + length];
        stretch.iter().for_each(|&t| self.marks[t as usize] = true);
        let marked = other.iter().filter(|&&t| std::mem::take(&mut self.marks[t as usize]));
        stretch.iter_mut().zip(marked).for_each(|(place, &t)| *place = t);
    }

    /// Moves one task to another place between those that it waits for and those that wait for it.
    fn shift(&mut self, side: usize, rng: &mut Rng) {
        let (from, earlier) = (rng.usize(..self.list.len()), rng.bool());
        let task = &self.project.sides[if earlier { side } else { 1 - side }][self.list[from] as usize];
        let is_free = |t: &&u32| task.before.iter().all(|&(other, _)| other != **t);
        if earlier {
            let room = self.list[..from].iter().rev().take_while(is_free).count();
            self.list[from - rng.usize(room.min(1)..=room)..=from].rotate_right(1);
        } else {
            let room = self.list[from + 1..].iter().take_while(is_free).count();
            self.list[from..=from + rng.usize(room.min(1)..=room)].rotate_left(1);
        }
    }
}
