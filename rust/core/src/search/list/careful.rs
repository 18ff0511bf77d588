//! Building so that no operation lacks material or follows a forbidden family. Which will depends on the order alone,
//! so a priority rule cannot see it, and on a large shop single moves would take too long to mend it.

use std::cmp::Reverse;
use std::collections::{BinaryHeap, VecDeque};

use super::builder::Builder;
use super::choose::Limits;
use super::draft::{Draft, Quest};
use super::recipe::{Goal, Recipe};
use super::tuning;
use crate::shop::NEVER;

impl<'a> Quest<'a> {
    /// Builds a recipe, but puts off an operation that lacks material until it is made or nothing else is left, and
    /// for a while one that would follow a forbidden family.
    pub fn careful_draft(&self, mut recipe: Recipe) -> Draft<'a> {
        let (shop, network) = (self.blank.shop, self.blank.shop.network());
        if !self.blank.outlook.forbids && shop.operations.iter().all(|operation| operation.extras().makes.is_empty()) {
            return self.draft(recipe);
        }
        let (mut built, mut list, mut turn) = (self.blank.clone(), Vec::new(), vec![0; shop.operations.len()]);
        (0..).zip(&recipe.list).for_each(|(position, &o)| turn[o as usize] = position);
        let mut waiting: Vec<_> = (0..turn.len()).map(|o| network.before(o).len()).collect();
        let mut due: BinaryHeap<Reverse<(u32, usize)>> =
            (0..turn.len()).filter(|&o| waiting[o] == 0).map(|o| Reverse((turn[o], o))).collect();
        let mut put_off = VecDeque::new();
        loop {
            let sound = |&(o, since): &(usize, usize)| {
                let patient = list.len() < since + tuning::TURNS_PUT_OFF;
                !recipe.takes(shop, o)
                    || (built.is_stocked(o) && !(patient && built.is_forbidden(o, &recipe, self.goal)))
            };
            let revived = put_off.iter().take(tuning::RECONSIDERED).position(sound).and_then(|k| put_off.remove(k));
            let next = revived.or_else(|| {
                while let Some(Reverse((_, o))) = due.pop() {
                    if sound(&(o, list.len())) {
                        return Some((o, 0));
                    }
                    put_off.push_back((o, list.len()));
                }
                let near = || put_off.iter().take(tuning::LARGE);
                let index = near().position(sound).or_else(|| near().position(|entry| built.is_stocked(entry.0)));
                put_off.remove(index.unwrap_or(0))
            });
            let Some((o, _)) = next else { break };
            built.place(o, &recipe, self.goal);
            list.push(o as u32);
            for follower in network.after(o).iter().map(|edge| edge.other as usize) {
                waiting[follower] -= 1;
                due.extend((waiting[follower] == 0).then(|| Reverse((turn[follower], follower))));
            }
        }
        recipe.list = list;
        self.judged(recipe, built)
    }
}

impl Builder<'_> {
    /// Whether what is booked leaves an operation its materials.
    fn is_stocked(&self, operation: usize) -> bool {
        let spared = |&(m, amount): &(u32, i64)| self.stock[m as usize].spares_from(amount) != NEVER;
        self.bookings.at[operation].is_booked() || self.shop.extras(operation).takes.iter().all(spared)
    }

    /// Whether the best place for an operation now is behind a forbidden family.
    fn is_forbidden(&self, operation: usize, recipe: &Recipe, goal: Goal) -> bool {
        let best = || self.choose(&self.turn(operation, recipe, goal, Limits::default()));
        self.outlook.forbids
            && !self.bookings.at[operation].is_booked()
            && best().is_some_and(|best| !self.allows(&best.demand, best.fit.index))
    }
}
