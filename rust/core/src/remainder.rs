//! Replanning: what of an old plan stands, and the shop that is left to plan.
//!
//! The old plan's past is replayed in the shop as it is now. An operation keeps its machine and start
//! if it still can have started there; the others, and all that had not started, make a smaller shop.

use crate::shop::{Job, Shop, ShopError, Terms, Time};
use crate::timetable::Timetable;

/// A piece of the old plan that was to start before now.
#[derive(Clone, Copy, Debug)]
pub struct Begun {
    /// The operation's index; `None` if it has been cancelled.
    pub operation: Option<usize>,
    /// The machine's index.
    pub machine: u32,
    /// The work's family as this machine numbers it.
    pub family: u32,
    /// Its start in the old plan.
    pub start: Time,
    /// Its end in the old plan.
    pub end: Time,
}

/// Why an operation that was to start before now is planned again.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Loss {
    /// It may not pause, and meets a break.
    Interrupted,
    /// It may no longer run on that machine, or is pinned to a later start.
    Displaced,
    /// Its machine did not work at its start.
    MachineDown,
    /// Its machine was still busy with earlier work.
    MachineBusy,
    /// Its job was not ready.
    JobWaiting,
}

/// A shop, split at a moment into the work that stands and the work that is left.
#[derive(Clone, Debug)]
pub struct Remainder {
    /// The operations that are left, as rising indices into the whole shop's.
    pub open: Vec<usize>,
    /// The operations that do not keep their start, by that start.
    pub lost: Vec<(usize, Loss)>,
    /// The work that stands: `order` lists it, and the other entries have no meaning.
    kept: Timetable,
    /// For each machine, the family and end of the work that it remembers.
    history: Vec<Vec<(u32, Time)>>,
    now: Time,
}

/// One machine during the replay.
#[derive(Clone, Default)]
struct Track {
    /// Family and end of its last work that stands; several if they take no time and their order is open.
    last: Vec<(u32, Time)>,
    /// When that work started.
    since: Time,
    /// Family and end of work after it that was given up.
    abandoned: Option<(u32, Time)>,
    /// Whether its latest work departed from the plan. If not, the next changeover happened as planned.
    upset: bool,
}

impl Track {
    fn busy_until(&self) -> Time {
        self.last.first().map_or(0, |work| work.1)
    }
}

impl Remainder {
    /// Replays the work that was to start before `now`. Each index in it must be one of the shop's.
    pub fn new(shop: &Shop, now: Time, mut begun: Vec<Begun>) -> Self {
        let size = shop.operations.len();
        let mut rank = vec![0; shop.jobs.len()];
        shop.job_order.iter().enumerate().for_each(|(position, &j)| rank[j as usize] = position);
        begun.sort_by_key(|b| (b.start, b.end, b.operation.map(|o| (rank[shop.job_of[o] as usize], o))));
        let mut tracks = vec![Track::default(); shop.machines.len()];
        let (mut order, mut lost) = (Vec::new(), Vec::new());
        let (mut machine, mut start, mut ends) = (vec![0; size], vec![0; size], vec![None; size]);
        for work in begun {
            let track = &mut tracks[work.machine as usize];
            let fate = work.operation.map(|o| (o, replay(shop, o, &work, track, &ends)));
            if matches!(fate, None | Some((_, Err(Loss::Interrupted | Loss::Displaced))))
                && work.start >= track.busy_until()
            {
                track.abandoned = Some((work.family, work.end.min(now)));
            }
            match fate {
                Some((o, Ok(end))) => {
                    order.push(o as u32);
                    (machine[o], start[o], ends[o]) = (work.machine, work.start, Some(end));
                    if track.since < end {
                        track.last.clear();
                    }
                    track.last.push((work.family, end));
                    (track.since, track.abandoned, track.upset) = (work.start, None, end > work.end);
                }
                Some((o, Err(loss))) => {
                    lost.push((o, loss));
                    track.upset = true;
                }
                None => {}
            }
        }
        let end = ends.iter().map(|end| end.unwrap_or(0)).collect();
        Self {
            open: (0..size).filter(|&o| ends[o].is_none()).collect(),
            lost,
            kept: Timetable { order, machine, start, end, resources: Vec::new(), score: Default::default() },
            history: tracks.into_iter().map(|t| t.last.into_iter().chain(t.abandoned).collect()).collect(),
            now,
        }
    }

    /// The shop of the operations in `open`, of which there must be some. Its scores count the past.
    pub fn shop(&self, whole: &Shop) -> Result<Shop, ShopError> {
        let end = &self.kept.end;
        let position = |o: usize| self.open.partition_point(|&open| open < o);
        let (mut jobs, mut index) = (Vec::new(), vec![None; whole.jobs.len()]);
        let mut terms = Terms { past_makespan: end.iter().copied().fold(0, Time::max), ..whole.terms };
        for (j, job) in whole.jobs.iter().enumerate() {
            let operations = position(job.operations.start)..position(job.operations.end);
            if operations.is_empty() {
                terms.past_penalty += job.penalty(end[job.last()]);
                continue;
            }
            let next = self.open[operations.start];
            let ready = if next == job.operations.start {
                job.after.iter().map(|&p| end[whole.jobs[p as usize].last()]).fold(job.release, Time::max)
            } else {
                end[next - 1] + whole.operations[next - 1].lag
            };
            index[j] = Some(jobs.len() as u32);
            jobs.push(Job { operations, release: ready.max(self.now), ..job.clone() });
        }
        for job in &mut jobs {
            job.after = job.after.iter().filter_map(|&part| index[part as usize]).collect();
        }
        let mut machines = whole.machines.clone();
        for (machine, history) in machines.iter_mut().zip(&self.history) {
            // Work that has ended binds only through a changeover; without it a plain shop stays plain.
            let changes_over = !machine.setups.is_empty();
            machine.history.extend(history.iter().filter(|work| changes_over || work.1 > self.now));
        }
        Shop::new(machines, jobs, self.open.iter().map(|&o| whole.operations[o].clone()).collect(), terms)
    }

    /// The whole shop's timetable: the work that stands, then a timetable of [`Self::shop`] if any is left.
    pub fn join(&self, whole: &Shop, rest: Option<&Timetable>) -> Timetable {
        let Timetable { mut order, mut machine, mut start, mut end, .. } = self.kept.clone();
        if let Some(rest) = rest {
            order.extend(rest.order.iter().map(|&r| self.open[r as usize] as u32));
            for (r, &o) in self.open.iter().enumerate() {
                (machine[o], start[o], end[o]) = (rest.machine[r], rest.start[r], rest.end[r]);
            }
        }
        Timetable::new(whole, order, machine, start, end)
    }
}

/// The end of operation `o` if it can have started as planned, given the `ends` of the work that stands.
fn replay(shop: &Shop, o: usize, work: &Begun, track: &Track, ends: &[Option<Time>]) -> Result<Time, Loss> {
    let (operation, job) = (&shop.operations[o], &shop.jobs[shop.job_of[o] as usize]);
    let machine = &shop.machines[work.machine as usize];
    let passed = |before: usize| ends[before].is_some_and(|end| end + shop.operations[before].lag <= work.start);
    let ready = if o == job.operations.start {
        job.release <= work.start && job.after.iter().all(|&part| passed(shop.jobs[part as usize].last()))
    } else {
        passed(o - 1)
    };
    let changing = |&(family, end): &(u32, Time)| machine.ready_after(family, end, work.family) > work.start;
    if machine.calendar.earliest(work.start, 0, true).0 != work.start {
        return Err(Loss::MachineDown);
    }
    if !ready {
        return Err(Loss::JobWaiting);
    }
    if track.busy_until() > work.start || track.upset && track.last.iter().any(changing) {
        return Err(Loss::MachineBusy);
    }
    let choice = shop.choice(o, work.machine).filter(|_| operation.pin.is_none_or(|pin| pin <= work.start));
    let (start, end) = machine.calendar.earliest(work.start, choice.ok_or(Loss::Displaced)?.time, operation.pausable);
    if start == work.start { Ok(end) } else { Err(Loss::Interrupted) }
}
