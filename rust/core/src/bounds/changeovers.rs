//! The least changeover by which a machine comes to each family.

use std::collections::HashSet;

use super::alone::Alone;
use crate::shop::{Choice, NEVER, Shop, Time};

/// By machine and family.
pub struct Entries {
    /// Whether the family can be on the machine at all.
    pub present: Vec<Vec<bool>>,
    times: Vec<Vec<Time>>,
    /// By machine: whether a fact runs on it, after which its first family is no longer of interest.
    pub used: Vec<bool>,
}

impl Entries {
    pub fn of(shop: &Shop) -> Self {
        let mut present: Vec<_> = shop.machines.iter().map(|machine| vec![false; machine.families]).collect();
        let mut used = vec![false; shop.machines.len()];
        let mut mark = |machine: u32, family: u32| {
            present.get_mut(machine as usize).and_then(|row| row.get_mut(family as usize)).map(|mark| *mark = true)
        };
        for operation in &shop.operations {
            operation.choices.iter().for_each(|choice| _ = mark(choice.machine, choice.family));
            if let Some(fact) = &operation.extras().fixed {
                mark(fact.machine, fact.family);
                used.get_mut(fact.machine as usize).into_iter().for_each(|used| *used = true);
            }
        }
        let times = shop.machines.iter().zip(&present).map(|(machine, present)| {
            let (first, mut least) = (machine.first_family(), vec![NEVER; machine.families]);
            for from in (0..machine.families as u32).filter(|&f| present[f as usize] || (f == first && f > 0)) {
                for (to, least) in (0..).zip(&mut least).filter(|&(to, _)| to != from && !machine.forbids(from, to)) {
                    *least = machine.setup(from, to).min(*least);
                }
            }
            least.into_iter().map(|time| if time == NEVER { 0 } else { time }).collect()
        });
        Self { times: times.collect(), present, used }
    }

    /// The least changeover to the family of a choice, from any other.
    pub fn time(&self, choice: Choice) -> Time {
        self.times.get(choice.machine as usize).and_then(|row| row.get(choice.family as usize)).copied().unwrap_or(0)
    }

    /// Whether the machine of a choice is set up for another family before the plan.
    pub fn must_enter(&self, shop: &Shop, choice: Choice) -> bool {
        let first = shop.machines[choice.machine as usize].first_family();
        first != 0 && first != choice.family && !self.used[choice.machine as usize]
    }

    /// When the machine of a choice can first have changed to its family.
    pub fn first_ready(&self, shop: &Shop, choice: Choice) -> Time {
        let machine = &shop.machines[choice.machine as usize];
        let past = machine.history.last().filter(|_| self.must_enter(shop, choice));
        past.map_or(0, |past| machine.calendar.advance(past.1, self.time(choice)))
    }

    /// Some of these operations that are certain to run, of which no two share a family on any machine.
    pub fn openers<T: Copy>(&self, alone: &Alone, operations: &[(usize, T)]) -> Vec<(usize, T)> {
        let mut seen = HashSet::new();
        let opens = |&(o, _): &(usize, T)| {
            let choices = &alone.shop.operations[o].choices;
            let places = || choices.iter().map(|choice| (choice.machine, choice.family));
            let new = choices.iter().any(|&choice| self.time(choice) > 0)
                && alone.is_certain(o)
                && places().all(|place| !seen.contains(&place));
            if new {
                seen.extend(places());
            }
            new
        };
        operations.iter().copied().filter(opens).collect()
    }
}
