//! Small changes to a recipe, none of which touches the list before a given position.

use fastrand::Rng;

use super::construct::usual_course;
use super::draft::{Draft, Quest};
use super::recipe::{Batching, Recipe, Staff};
use super::waits::{retime, wait};
use crate::rules::order;
use crate::shop::{Shop, Time};

/// What an operation does in the current schedule, in the form in which rivals are looked for.
#[derive(Clone, Copy, Default)]
struct Claim {
    /// Its machine and resources, each as one of 64 bits.
    uses: u64,
    /// Likewise all that it could use.
    wants: u64,
    /// When it would like to run and does not.
    waits: (Time, Time),
}

/// Proposes moves around one current schedule.
pub struct Mover {
    claims: Vec<Claim>,
    position: Vec<i32>,
    keys: Vec<i32>,
    /// For each job, the last position of any of its operations, and the first.
    pub last: Vec<u32>,
    first: Vec<u32>,
}

/// Positions are spread out so far, so that there is room between them.
const ROOM: i32 = 4;

fn bit(index: u32) -> u64 {
    1 << (index % 64)
}

impl Mover {
    pub fn new(shop: &Shop) -> Self {
        let (size, jobs, machines) = (shop.operations.len(), shop.jobs.len(), shop.machines.len() as u32);
        let claim = |operation: &crate::Operation| {
            let resources = operation.extras().needs.iter().flat_map(|need| &need.one_of).map(|r| machines + r);
            let owners =
                operation.choices.iter().map(|choice| choice.machine).filter(|&m| m < machines).chain(resources);
            let stock = operation.extras().takes.iter().map(|take| 63 - take.0 % 8);
            Claim { wants: owners.chain(stock).map(bit).fold(0, |all, one| all | one), ..Claim::default() }
        };
        let claims = shop.operations.iter().map(claim).collect();
        Self { claims, position: vec![0; size], keys: vec![0; size], last: vec![0; jobs], first: vec![0; jobs] }
    }

    /// Takes note of a new list.
    pub fn list(&mut self, shop: &Shop, list: &[u32]) {
        self.position.fill(-1);
        (0..list.len()).rev().for_each(|p| self.first[shop.job_of[list[p] as usize] as usize] = p as u32);
        for (p, &o) in list.iter().enumerate() {
            (self.position[o as usize], self.last[shop.job_of[o as usize] as usize]) = (p as i32, p as u32);
        }
    }

    /// Takes note of a new schedule.
    pub fn schedule(&mut self, quest: &Quest, draft: &Draft) {
        let (shop, bookings, machines) =
            (quest.blank.shop, &draft.built.bookings, quest.blank.shop.machines.len() as u32);
        for o in draft.recipe.list.iter().map(|&o| o as usize) {
            let (own, course) = (&bookings.at[o], &draft.recipe.courses[shop.job_of[o] as usize]);
            let resources = bookings.resources_of(shop, o).iter().map(|r| machines + r);
            let owners = resources.chain((own.machine < machines).then_some(own.machine));
            let stock = shop.extras(o).takes.iter().map(|take| 63 - take.0 % 8);
            self.claims[o].uses = owners.chain(stock).map(bit).fold(0, |all, one| all | one);
            let (ready, length) = (order::ready(shop, bookings, o, own.machine), own.span.end - own.span.start);
            let held = quest.goal.windows && course.hold > 0 && shop.job(o).route(course.route as usize).end == o + 1;
            let aim = if held { course.hold.min(quest.goal.cap) } else { 0 };
            let from = ready.max(aim - length);
            self.claims[o].waits = match own.span.start.cmp(&from) {
                std::cmp::Ordering::Greater => (from, own.span.end),
                std::cmp::Ordering::Less => (own.span.start, aim),
                std::cmp::Ordering::Equal => (0, 0),
            };
        }
    }

    /// Changes a copy of the draft's recipe from position `p` on, and returns the last position that is affected.
    pub fn propose(
        &mut self,
        quest: &Quest,
        draft: &Draft,
        next: &mut Recipe,
        p: usize,
        rng: &mut Rng,
    ) -> Option<usize> {
        let (shop, o) = (quest.blank.shop, draft.recipe.list[p] as usize);
        let (j, own) = (shop.job_of[o] as usize, &shop.operations[o]);
        let (opens, closes) = (self.first[j] as usize == p, self.last[j] as usize == p);
        let windows = quest.goal.windows;
        let several = shop.jobs.len() > 2;
        match rng.u8(..32) {
            0..=6 if own.choices.len() > 1 => {
                let other = (draft.built.bookings.at[o].choice + rng.u32(1..own.choices.len() as u32))
                    % own.choices.len() as u32;
                (next.picks[o].choice, next.picks[o].forced) = (other, rng.u8(..5) > 0);
                if rng.u8(..3) > 0 { Some(p) } else { self.yield_turn(shop, draft, next, p, true, rng).or(Some(p)) }
            }
            7..=8 if !own.extras().needs.is_empty() => {
                let k = rng.usize(..own.extras().needs.len());
                let options = Some(&own.extras().needs[k].one_of).filter(|options| options.len() > 1)?;
                next.staff[shop.network().needs(o).start + k] =
                    Staff { resource: options[rng.usize(..options.len())], forced: rng.bool() };
                Some(p)
            }
            9..=12 if shop.machines.get(draft.built.bookings.at[o].machine as usize).is_some_and(|m| m.batch > 0) => {
                next.picks[o].batch = [Batching::IfGood, Batching::Join, Batching::Begin][rng.usize(..3)];
                (next.picks[o].batch != draft.recipe.picks[o].batch).then_some(p)
            }
            9..=12 if windows && closes && shop.jobs[j].earliness_weight > 0 => {
                retime(quest, draft, next, j, rng).then_some(p)
            }
            13..=17 if opens && shop.jobs[j].routes.len() > 1 => self.reroute(shop, draft, next, p, rng),
            13 if windows && closes && shop.jobs[j].operations.len() > 1 => {
                next.courses[j].compact ^= true;
                Some(p)
            }
            14 if draft.recipe.picks[o].floor > 0 || rng.u8(..4) == 0 => wait(quest, draft, next, o, rng).then_some(p),
            15 if windows && opens && shop.jobs[j].flow_weight > 0 => wait(quest, draft, next, o, rng).then_some(p),
            18..=22 if several && (opens || rng.u8(..3) == 0) => self.move_job(shop, draft, next, p, rng),
            _ => self.yield_turn(shop, draft, next, p, rng.u8(..8) == 0, rng),
        }
    }

    /// An operation later in the list that the one at `p` may keep waiting; or with `any`, that merely wants the same.
    fn rival(&self, draft: &Draft, p: usize, any: bool, rng: &mut Rng) -> Option<usize> {
        let (list, o) = (&draft.recipe.list, draft.recipe.list[p] as usize);
        let (span, uses) = (draft.built.bookings.at[o].span, self.claims[o].uses);
        let contests = |&q: &usize| {
            let claim = &self.claims[list[q] as usize];
            if any {
                claim.wants & self.claims[o].wants != 0
            } else {
                claim.wants & uses != 0 && claim.waits.0 < span.end && span.start < claim.waits.1
            }
        };
        let skipped = (-rng.f64().ln() * 2.0) as usize;
        (p + 1..list.len()).filter(contests).take(skipped + 1).last()
    }

    /// Lets a rival go before the operation at `p`: the one moves up, or the other down, or both.
    fn yield_turn(
        &mut self,
        shop: &Shop,
        draft: &Draft,
        next: &mut Recipe,
        p: usize,
        any: bool,
        rng: &mut Rng,
    ) -> Option<usize> {
        let q = self.rival(draft, p, any, rng)?;
        let (list, way) = (&draft.recipe.list, rng.u8(..5));
        let (one, other) = (list[p] as usize, list[q] as usize);
        if shop.network().before(other).iter().any(|edge| edge.other as usize == one) {
            return None;
        }
        self.open(list, p, q);
        if way < 3 {
            self.keys[other] = ROOM * p as i32 - 1;
            self.pull_forward(shop, list, p, q);
        }
        if way >= 2 {
            self.keys[one] = ROOM * q as i32 + 1;
        }
        if rng.u8(..3) == 0 {
            (next.picks[one].forced, next.picks[other].forced) = (false, false);
        }
        self.close(shop, next, p, q);
        Some(q)
    }

    /// Moves what is left of the job at `p` down the list, or another job's rest up to here, or exchanges the two.
    fn move_job(&mut self, shop: &Shop, draft: &Draft, next: &mut Recipe, p: usize, rng: &mut Rng) -> Option<usize> {
        let (list, end) = (&draft.recipe.list, draft.recipe.list.len() - 1);
        let reach = 1.0 + (end - p) as f64 * rng.f64().powi(2);
        let one = shop.job_of[list[p] as usize] as usize;
        let other = shop.job_of[*list.get(p + reach as usize)? as usize] as usize;
        let left = |j: usize| shop.jobs[j].operations.clone().filter(|&o| self.position[o] >= p as i32);
        let (mine, theirs): (smallvec::SmallVec<[usize; 16]>, smallvec::SmallVec<[usize; 16]>) =
            (left(one).collect(), left(other).collect());
        let distance = theirs.iter().map(|&o| self.position[o]).min()? - p as i32;
        if distance == 0 {
            return None;
        }
        self.open(list, p, end);
        let (way, loosen) = (rng.u8(..4), rng.u8(..4) > 0);
        if way == 3 {
            // Each takes the other's turns.
            for (from, to) in [(&mine, &theirs), (&theirs, &mine)] {
                (0..from.len()).for_each(|k| {
                    self.keys[from[k]] = ROOM * self.position[to[(2 * k + 1) * to.len() / (2 * from.len())]]
                });
            }
        }
        if way == 0 || way == 2 {
            theirs.iter().for_each(|&o| self.keys[o] -= ROOM * distance + 1);
            self.pull_forward(shop, list, p, end);
        }
        if way == 1 || way == 2 {
            mine.iter().for_each(|&o| self.keys[o] += ROOM * distance + 1);
        }
        for &o in mine.iter().filter(|_| way != 0).chain(theirs.iter().filter(|_| way != 1)).filter(|_| loosen) {
            (next.picks[o].forced, next.picks[o].floor, next.picks[o].batch) = (false, 0, Batching::IfGood);
            shop.network().needs(o).for_each(|k| next.staff[k].forced = false);
        }
        self.close(shop, next, p, end);
        (p..=end)
            .rfind(|&q| next.list[q] != list[q] || [one, other].contains(&(shop.job_of[list[q] as usize] as usize)))
    }

    /// Gives the job that opens at `p` another route, whose steps take the old one's turns.
    fn reroute(&mut self, shop: &Shop, draft: &Draft, next: &mut Recipe, p: usize, rng: &mut Rng) -> Option<usize> {
        let (list, j) = (&draft.recipe.list, shop.job_of[draft.recipe.list[p] as usize] as usize);
        let (job, taken) = (&shop.jobs[j], draft.recipe.courses[j].route as usize);
        let route = (taken + rng.usize(1..job.routes.len())) % job.routes.len();
        let (old, new) = (job.route(taken), job.route(route));
        if old.clone().any(|o| shop.extras(o).fixed.is_some()) {
            return None;
        }
        next.courses[j] = usual_course(shop, j, route as u32);
        self.keys.fill(-1);
        self.open(list, p, list.len() - 1);
        old.clone().for_each(|o| self.keys[o] = -1);
        for (k, o) in new.clone().enumerate() {
            self.keys[o] = ROOM * self.position[old.start + k * (old.len() - 1) / (new.len() - 1).max(1)];
            next.picks[o].forced = false;
        }
        next.list.truncate(p);
        for o in shop.network().order.iter().map(|&o| o as usize) {
            if self.keys[o] >= 0 {
                self.keys[o] = shop
                    .network()
                    .before(o)
                    .iter()
                    .map(|edge| self.keys[edge.other as usize])
                    .fold(self.keys[o], i32::max);
                next.list.push(o as u32);
            }
        }
        next.list[p..].sort_by_key(|&o| self.keys[o as usize]);
        Some(next.list.len())
    }

    /// Gives the operations between two positions keys that keep their order.
    fn open(&mut self, list: &[u32], p: usize, q: usize) {
        (p..=q).for_each(|position| self.keys[list[position] as usize] = ROOM * position as i32);
    }

    /// Lowers each key to those of the operations that wait for it.
    fn pull_forward(&mut self, shop: &Shop, list: &[u32], p: usize, q: usize) {
        for o in list[p..=q].iter().rev().map(|&o| o as usize) {
            let inside = shop
                .network()
                .after(o)
                .iter()
                .map(|edge| edge.other as usize)
                .filter(|&x| (p as i32..=q as i32).contains(&self.position[x]));
            self.keys[o] = inside.map(|x| self.keys[x]).fold(self.keys[o], i32::min);
        }
    }

    /// Raises each key to those of the operations that it waits for, and sorts by them.
    fn close(&mut self, shop: &Shop, next: &mut Recipe, p: usize, q: usize) {
        for o in next.list[p..=q].iter().map(|&o| o as usize) {
            let inside = shop
                .network()
                .before(o)
                .iter()
                .map(|edge| edge.other as usize)
                .filter(|&x| self.position[x] >= p as i32);
            self.keys[o] = inside.map(|x| self.keys[x]).fold(self.keys[o], i32::max);
        }
        next.list[p..=q].sort_by_key(|&o| self.keys[o as usize]);
    }
}
