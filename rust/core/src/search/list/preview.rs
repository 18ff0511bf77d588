//! What the builder would do, for a caller that decides on order and machines as it goes.

use super::builder::Builder;
use super::choose::Limits;
use super::draft::Quest;
use super::recipe::{Goal, Recipe};
use super::solution::Solution;
use crate::rules::cost::Totals;
use crate::rules::order;
use crate::rules::work::Span;
use crate::shop::{NEVER, Shop, Time};

impl Builder<'_> {
    /// When an operation would run if it were placed now, by itself.
    pub fn preview(&self, operation: usize, recipe: &Recipe) -> Option<Span> {
        self.choose(&self.turn(operation, recipe, Goal::EARLY, Limits::default())).map(|best| best.fit.span)
    }

    /// Whether there will ever be enough of what an operation takes, as far as bookings go.
    pub fn has_stock_for(&self, operation: usize) -> bool {
        self.shop.extras(operation).takes.iter().all(|&(m, amount)| self.stock[m as usize].spares_from(amount) != NEVER)
    }

    /// Whether a choice can be reached from the steps before it, keeps its tie, and leaves a way on.
    pub fn is_open(&self, operation: usize, choice: usize) -> bool {
        let machine = self.shop.operations[operation].choices[choice].machine;
        !self.outlook.tied
            || (order::machine_breaches(self.shop, &self.bookings, operation, machine) == 0
                && !self.outlook.dead_ends[operation].contains(&(choice as u32)))
    }
}

impl Solution {
    /// Its sums once jobs wait for their windows as far as a cap allows.
    pub fn totals_under(&self, shop: &Shop, cap: Time) -> Totals {
        let quest = Quest { blank: Builder::new(shop), goal: Goal::EARLY, price: 1.0 };
        let draft = quest.loaded(self);
        draft.delayed(cap.max(draft.totals.makespan)).totals()
    }
}
