//! Building so that no operation lacks material or follows a forbidden family. Which will depends on the order alone,
//! so a priority rule cannot see it, and on a large shop single moves would take too long to mend it.

use std::cmp::Reverse;
use std::collections::{BinaryHeap, VecDeque};

use super::builder::{Builder, family_before};
use super::choose::Limits;
use super::draft::{Draft, Quest};
use super::recipe::Recipe;
use super::tuning;
use crate::shop::{NEVER, Time};

impl<'a> Quest<'a> {
    /// Builds a recipe, with its list changed where that avoids a shortage or a forbidden succession.
    pub fn careful_draft(&self, recipe: Recipe) -> Draft<'a> {
        let shop = self.blank.shop;
        let makes = shop.operations.iter().any(|operation| !operation.extras().makes.is_empty());
        if !makes && shop.machines.iter().all(|machine| machine.forbidden.is_empty()) {
            return self.draft(recipe);
        }
        // Work that gives way may itself come too late somewhere else, so a round can lose before the next gains.
        let (mut best, mut worse) = (self.patient_draft(recipe), None);
        for _ in 0..tuning::UNTANGLINGS {
            let Some(new) = untangled(worse.as_ref().unwrap_or(&best)).map(|recipe| self.patient_draft(recipe)) else {
                break;
            };
            if new.totals.missed < best.totals.missed {
                (best, worse) = (new, None);
            } else {
                worse = Some(new);
            }
        }
        best
    }

    /// Builds a recipe, but lets an operation that would lack material or follow a forbidden family wait for its
    /// turn until it does not, or nothing else is left.
    fn patient_draft(&self, mut recipe: Recipe) -> Draft<'a> {
        let (shop, network) = (self.blank.shop, self.blank.shop.network());
        let (mut built, mut list, mut turn) = (self.blank.clone(), Vec::new(), vec![0; shop.operations.len()]);
        (0..).zip(&recipe.list).for_each(|(position, &o)| turn[o as usize] = position);
        let mut waiting: Vec<_> = (0..turn.len()).map(|o| network.before(o).len()).collect();
        let mut due: BinaryHeap<Reverse<(u32, u32)>> =
            (0..turn.len()).filter(|&o| waiting[o] == 0).map(|o| Reverse((turn[o], o as u32))).collect();
        let mut put_off = VecDeque::new();
        loop {
            let sound = |&o: &u32| !recipe.takes(shop, o as usize) || built.would_hold(o as usize, &recipe, self);
            let revived =
                put_off.iter().take(tuning::RECONSIDERED).position(sound).and_then(|index| put_off.remove(index));
            let next = revived.or_else(|| {
                while let Some(Reverse((_, o))) = due.pop() {
                    if sound(&o) {
                        return Some(o);
                    }
                    put_off.push_back(o);
                }
                let index = put_off.iter().take(tuning::LARGE).position(sound);
                put_off.remove(index.unwrap_or(0))
            });
            let Some(o) = next else { break };
            built.place(o as usize, &recipe, self.goal);
            list.push(o);
            for edge in network.after(o as usize) {
                waiting[edge.other as usize] -= 1;
                due.extend(
                    (waiting[edge.other as usize] == 0).then(|| Reverse((turn[edge.other as usize], edge.other))),
                );
            }
        }
        recipe.list = list;
        self.judged(recipe, built)
    }
}

impl Builder<'_> {
    /// Whether an operation could be placed now without a shortage or a forbidden succession.
    fn would_hold(&self, operation: usize, recipe: &Recipe, quest: &Quest) -> bool {
        let (shop, takes) = (self.shop, &self.shop.extras(operation).takes);
        let forbids = |choice: &crate::Choice| {
            shop.machines.get(choice.machine as usize).is_some_and(|m| !m.forbidden.is_empty())
        };
        let placed = || self.choose(&self.turn(operation, recipe, quest.goal, Limits::default()));
        self.bookings.at[operation].is_booked()
            || (takes.iter().all(|&(m, amount)| self.stock[m as usize].spares_from(amount) != NEVER)
                && (!shop.operations[operation].choices.iter().any(forbids)
                    || placed().is_none_or(|best| self.allows(&best.demand, best.fit.index))))
    }
}

/// The recipe in which each operation that follows a forbidden family has its turn at the last place in its line
/// that allows it; `None` if there is no such operation.
fn untangled(draft: &Draft) -> Option<Recipe> {
    let (shop, mut keys, mut moved) = (draft.built.shop, vec![0; draft.recipe.picks.len()], false);
    (0..).zip(&draft.recipe.list).for_each(|(position, &o)| keys[o as usize] = 2 * position);
    for (machine, line) in shop.machines.iter().zip(draft.built.lines()) {
        let follows = |index: usize, family: u32| !machine.forbids(family_before(machine, line, index), family);
        for (index, slot) in line.iter().enumerate().filter(|(index, slot)| !follows(*index, slot.family)) {
            let place = (0..index).rfind(|&k| follows(k, slot.family) && !machine.forbids(slot.family, line[k].family));
            if let Some(first) =
                place.and_then(|k| line[k..index].iter().map(|other| keys[other.operation as usize]).min())
            {
                draft.built.members(slot.operation as usize).iter().for_each(|&o| keys[o as usize] = first - 1);
                moved = true;
            }
        }
    }
    let mut recipe = moved.then(|| draft.recipe.clone())?;
    recipe.adopt(shop, &draft.built.bookings, true);
    for o in shop.network().order.iter().rev().map(|&o| o as usize) {
        let followers =
            shop.network().after(o).iter().map(|edge| edge.other as usize).filter(|&x| recipe.takes(shop, x));
        keys[o] = followers.map(|x| keys[x]).fold(keys[o], Time::min);
    }
    (0..keys.len()).filter(|&o| !recipe.takes(shop, o)).for_each(|o| keys[o] = -NEVER);
    recipe.sort(shop, keys);
    Some(recipe)
}
