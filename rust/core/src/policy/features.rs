//! What the network sees of a candidate. Each number is a share, or a time over one of the shop's own, and most are
//! squashed into -1 to 1: so none depends on the shop's size or unit. A change here outdates all policy files.

use super::floor::Floor;
use super::offer::{Candidate, Offer};
use super::survey::{lane, power};
use crate::shop::{NEVER, Time};

/// The inputs of the network.
pub const FEATURES: usize = 46;

/// What it sees of one candidate.
pub type Features = [f32; FEATURES];

/// A value, and the size at which it is squashed to a half.
struct Ratio(f64, f64);

impl Floor<'_> {
    /// When a lane would end its share of the work, from `now` on.
    #[inline]
    fn outlook(&self, m: usize, now: Time) -> f64 {
        (self.lanes[m].free - now).max(0) as f64 + self.lanes[m].rest
    }

    /// The longest outlook of any machine.
    pub fn fullest(&self, now: Time) -> f64 {
        (0..self.shop.machines.len()).map(|m| self.outlook(m, now)).fold(self.survey.unit, f64::max)
    }

    /// The features of each candidate of lane `m`.
    pub fn describe(&self, m: usize, now: Time, fullest: f64, offer: &Offer, rows: &mut Vec<Features>) {
        let (shop, survey, own) = (self.shop, self.survey, &self.lanes[m]);
        let (unit, t) = (survey.unit, now as f64);
        let (span, left) = ((self.cap - survey.origin).max(1) as f64, (self.cap - now) as f64);
        let busy = |m: usize| (self.outlook(m, now) / fullest).min(1.0);
        let price = |m: usize| 0.1 + power(busy(m), 6);
        let operation = |c: &Candidate| c.waiting.operation as usize;
        let all = || offer.candidates.iter();
        let longest = all().map(|c| survey.steps[operation(c)].tail).fold(0.0, f64::max);
        let (first_key, first_end) = all().fold((NEVER, NEVER), |a, c| (a.0.min(c.waiting.key), a.1.min(c.end)));
        let rate = |way: &crate::Choice| shop.machines.get(way.machine as usize).map_or(0, |m| m.cost * way.time);
        let windows = self.wish.preference.is_some();
        let costs = f64::from(windows) / survey.weight;
        rows.clear();
        for c in all() {
            let (o, end) = (operation(c), c.end as f64);
            let (step, date, choices) = (&survey.steps[o], &self.dates[o], &shop.operations[o].choices);
            let way = &choices[c.waiting.choice as usize];
            let (time, flexible) = ((c.end - c.start) as f64, choices.len() > 1);
            let priced = |way: &crate::Choice| way.time as f64 * price(lane(shop, way));
            let (mut quickest, mut cheapest, mut least_rate) = (way.time, f64::INFINITY, rate(way));
            for other in choices.iter().filter(|other| other.machine != way.machine) {
                (quickest, cheapest) = (quickest.min(other.time), cheapest.min(priced(other)));
                least_rate = least_rate.min(rate(other));
            }
            let (next_time, next_wait, next_busy) = step.next.map_or((0.0, 0.0, 0.0), |next| {
                let after = &survey.steps[next as usize];
                let there = lane(shop, &shop.operations[next as usize].choices[after.home as usize]);
                (after.time, self.lanes[there].free.max(now) as f64 + self.lanes[there].queued - end, busy(there))
            });
            let (slack, early) = (date.due - end - date.way, (date.opens - end - date.way).max(0.0));
            let held = date.hold > 0;
            let family = |other: &&super::floor::Waiting| {
                shop.operations[other.operation as usize].choices[other.choice as usize].family == way.family
            };
            let kin = if way.family > 0 { own.queue.iter().rev().take(16).filter(family).count() } else { 0 };
            let cost = (rate(way) - least_rate) as f64 + shop.terms.changeover_weight as f64 * c.changeover as f64;
            let when = |holds: bool, value: f64| if holds { value } else { 0.0 };
            let flag = |holds: bool| Ratio(f64::from(holds), 1.0);
            let ratios = [
                // The operation on this machine, and on its others.
                Ratio(time, unit),
                Ratio((c.start - now) as f64, unit / 2.0),
                Ratio((c.end - first_end) as f64, unit),
                Ratio(c.changeover as f64, unit / 2.0),
                Ratio(kin as f64, 3.0),
                Ratio((way.time - quickest) as f64, unit / 2.0),
                Ratio(when(flexible, priced(way) - cheapest), unit / 2.0),
                Ratio(when(flexible, (c.end - c.elsewhere) as f64), unit),
                flag(c.waiting.choice != self.home[o]),
                Ratio((choices.len() - 1) as f64, 2.0),
                Ratio(cost * costs, unit),
                Ratio((now - c.waiting.ready).max(0) as f64, 3.0 * unit),
                // What comes after it.
                Ratio(step.tail, survey.job_length),
                Ratio(step.tail - longest, 3.0 * unit),
                Ratio(end - t + step.tail, fullest / 2.0),
                Ratio(left - (end - t) - step.tail, 3.0 * unit + step.tail / 2.0),
                Ratio(step.steps, 4.0),
                Ratio(step.demand, survey.job_length / 2.0),
                Ratio(step.approach, 2.0 * unit),
                Ratio(next_time, unit),
                Ratio(next_wait, 2.0 * unit),
                Ratio(power(next_busy, 4), 1.0),
                // Its dates.
                Ratio(slack, 3.0 * unit),
                Ratio(slack, date.way + 2.0 * unit),
                Ratio(slack, span / 3.0),
                Ratio((c.waiting.key - first_key) as f64, 4.0 * unit),
                Ratio(self.cap as f64 - date.due, span / 4.0),
                Ratio(unit, (step.hard - end).max(0.0) / 3.0 + unit / 2.0),
                flag(held),
                Ratio(when(held, early), unit),
                Ratio(when(held, early), span / 5.0),
                Ratio(when(held, date.stacked - c.start as f64), 2.0 * unit),
                Ratio(when(held, self.safe_until(o) - c.start as f64), 2.0 * unit + early),
                Ratio(when(held, own.loose), (left - self.outlook(m, now)).max(0.0) + unit),
                Ratio(date.late, 1.0),
                Ratio(date.early, 1.0),
                Ratio(date.late * unit, time + unit / 10.0),
                // The machine and the shop.
                Ratio(left - self.outlook(m, now), 3.0 * unit),
                Ratio(fullest - self.outlook(m, now), 2.0 * unit),
                Ratio(power(busy(m), 4), 1.0),
                Ratio(own.queued, 4.0 * unit),
                Ratio(left - fullest, span / 8.0),
                Ratio(left, span / 2.0),
                Ratio(survey.longest, 1.0),
                flag(windows),
                Ratio(self.wish.preference.unwrap_or(0.0), 0.5),
            ];
            let (values, scales) = (ratios.each_ref().map(|r| r.0 as f32), ratios.each_ref().map(|r| r.1 as f32));
            rows.push(std::array::from_fn(|k| values[k] / (values[k].abs() + scales[k])));
        }
    }
}
