//! How long a task may run.

use std::time::Instant;

/// A budget of evaluations and of seconds; whichever is spent first ends the task.
pub struct Effort<'a> {
    evaluations: u64,
    seconds: f64,
    began: Instant,
    halted: &'a dyn Fn() -> bool,
    /// The evaluations so far.
    pub used: u64,
}

impl<'a> Effort<'a> {
    /// The clock starts now. `halted` is asked every so often whether to end at once.
    pub fn new(evaluations: u64, seconds: f64, halted: &'a dyn Fn() -> bool) -> Self {
        Self { evaluations, seconds, began: Instant::now(), halted, used: 0 }
    }

    /// The share that is spent, or `None` when the task must end. It reads the clock.
    pub fn progress(&self) -> Option<f64> {
        let by_count = self.used as f64 / self.evaluations as f64;
        let progress = by_count.max(self.began.elapsed().as_secs_f64() / self.seconds);
        (self.left() > 0 && progress < 1.0 && !(self.halted)()).then_some(progress)
    }

    /// Counts work that is done as so many evaluations: at least one, and no more than are left.
    pub fn spend(&mut self, evaluations: u64) {
        self.used += evaluations.max(1).min(self.left());
    }

    /// A share of the evaluations and seconds that are left.
    pub fn rest(&self, share: f64) -> (u64, f64) {
        ((self.left() as f64 * share) as u64, (self.seconds - self.began.elapsed().as_secs_f64()).max(1e-6) * share)
    }

    /// Does a piece of work with at most so many of the evaluations, which alone measure its progress.
    pub fn part<T>(&mut self, evaluations: u64, work: impl FnOnce(&mut Effort) -> T) -> T {
        let ended = || self.progress().is_none();
        let mut part = Effort::new(evaluations.min(self.left()), f64::INFINITY, &ended);
        let (done, used) = (work(&mut part), part.used);
        self.spend(used);
        done
    }

    pub fn left(&self) -> u64 {
        self.evaluations.saturating_sub(self.used)
    }
}
