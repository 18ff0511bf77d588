//! Other orders and machines that keep the score: first for less changeover, and then for less waiting.

use fastrand::Rng;

use super::parking::{close_up, flow, unpark};
use crate::search::effort::Effort;
use crate::search::list::{Builder, Slot};
use crate::search::walk::{Walk, is_final, key_of};
use crate::shop::{Relation, Time};

/// It gives up after so many trials without a gain, for each operation and in any case.
const PATIENCE: (usize, usize) = (30, 60);

/// The share of the effort that goes to changeovers alone, if there are any.
const GROUPING: f64 = 0.6;

/// The best that is found from an unparked schedule. `effort` counts the operations that are placed.
///
/// A tick of changeover is worth `worth` ticks of waiting, but there is never more changeover than at first.
pub fn regroup<'a>(empty: &Builder<'a>, best: Builder<'a>, worth: Option<i64>, effort: &mut Effort) -> Builder<'a> {
    let (most, mut rng) = (best.changeover(), Rng::with_seed(1));
    let cost = |builder: &Builder| match worth {
        Some(worth) => (0, i128::from(worth) * i128::from(builder.changeover()) + flow(builder)),
        None => (builder.changeover(), flow(builder)),
    };
    let share = if worth.is_some() { GROUPING / 4.0 } else { GROUPING };
    let grouped = fewer_changeovers(empty, &best, share, effort, &mut rng);
    let mut best = grouped.filter(|grouped| cost(grouped) < cost(&best)).unwrap_or(best);
    let (size, score) = (empty.shop.operations.len(), best.totals());
    let (mut least, mut waits, mut idle, mut walk) = (cost(&best), parked(&best), 0, None);
    while !waits.is_empty() && idle < PATIENCE.1 * waits.len().min(size / 4 + 1) && effort.progress().is_some() {
        let walk = walk.get_or_insert_with(|| Walk::new(empty, &best, score.makespan));
        walk.begin();
        idle += 1;
        if most == 0 || rng.u8(..3) > 0 {
            // The longest waits are drawn most often.
            let (step, next) = waits[(rng.f64().powi(3) * waits.len() as f64) as usize];
            draw_together(walk, &best, step, next, &mut rng);
        } else {
            group(walk, &mut rng);
        }
        let placed = walk.build();
        effort.used += 1 + placed as u64;
        let allowed = if worth.is_some() { most } else { best.changeover() };
        if placed > 0 && walk.trial.changeover() <= allowed && walk.trial.totals() == score {
            close_up(&mut walk.trial);
            effort.used += size as u64;
            if cost(&walk.trial) < least && walk.trial.totals() == score {
                best.clone_from(&walk.trial);
                (least, idle, waits) = (cost(&best), 0, parked(&best));
                walk.accept();
            }
        }
    }
    best
}

/// An unparked schedule with the same score and less changeover, if one is found with a share of the effort.
fn fewer_changeovers<'a>(
    empty: &Builder<'a>,
    from: &Builder<'a>,
    share: f64,
    effort: &mut Effort,
    rng: &mut Rng,
) -> Option<Builder<'a>> {
    let (size, score, mut least) = (empty.shop.operations.len(), from.totals(), from.changeover());
    let mut walk = (least > 0).then(|| Walk::new(empty, from, score.makespan))?;
    let (mut best, mut idle, patience) = (None, 0, PATIENCE.0 * size + PATIENCE.1);
    while least > 0 && idle < patience && effort.progress().is_some_and(|spent| spent < share) {
        walk.begin();
        idle += 1;
        let placed = group(&mut walk, rng).map_or(0, |()| walk.build());
        effort.used += 1 + placed as u64;
        if placed > 0 && walk.trial.changeover() <= least && walk.trial.totals() == score {
            if walk.trial.changeover() < least {
                (least, idle, best) = (walk.trial.changeover(), 0, Some(walk.trial.clone()));
            }
            walk.accept();
            effort.used += size as u64;
        }
    }
    best.iter_mut().for_each(|best| unpark(empty, best));
    best
}

/// Drafts the move of a run of one family, or of an end of it, beside other work of that family.
fn group(walk: &mut Walk, rng: &mut Rng) -> Option<()> {
    let (shop, lines) = (walk.current.shop, walk.current.lines());
    let operation = rng.usize(..shop.operations.len());
    let (m, is_planned) = (walk.current.bookings.at[operation].machine as usize, |slot: &Slot| {
        shop.extras(slot.operation as usize).fixed.is_none()
    });
    let line = lines.get(m).filter(|_| shop.machines[m].families > 0)?;
    let index = line.iter().position(|slot| slot.operation as usize == operation && is_planned(slot))?;
    let alike = |slot: &&Slot| slot.family == line[index].family && is_planned(slot);
    let (before, after) =
        (line[..index].iter().rev().take_while(alike).count(), line[index..].iter().take_while(alike).count());
    let run = match rng.u8(..4) {
        0 => index..index + 1,
        _ => index - before..index + after,
    };
    let choices = &shop.operations[operation].choices;
    let choice = if rng.u8(..3) == 0 { rng.choice(choices).copied()? } else { shop.choice(operation, m as u32)? };
    let (target, start) = (&lines[choice.machine as usize], line[index].start);
    let outside = |&k: &usize| choice.machine as usize != m || !run.contains(&k);
    // Mostly beside its own family; but between others too, as changeovers need not be alike.
    let anywhere = rng.u8(..4) == 0;
    let mut mates: Vec<_> =
        (0..target.len()).filter(outside).filter(|&k| anywhere || target[k].family == choice.family).collect();
    mates.sort_by_key(|&k| (target[k].start - start).abs());
    let key = match mates.len() {
        0 => walk.key(operation),
        count => {
            let mate = mates[rng.usize(..count).min(rng.usize(..count)).min(rng.usize(..count))];
            walk.key(target[mate].operation as usize) + if rng.bool() { 1 } else { -1 }
        }
    };
    let moved: Vec<_> = line[run].iter().flat_map(|slot| walk.current.members(slot.operation as usize)).collect();
    let leap = rng.bool();
    for o in moved.into_iter().map(|o| o as usize) {
        if choice.machine as usize != m {
            walk.assign(o, shop.operations[o].choices.iter().position(|c| c.machine == choice.machine)?);
        }
        walk.place(o, key, leap);
    }
    Some(())
}

/// The planned steps that wait for the next one, with that one; the longest wait is first.
fn parked(builder: &Builder) -> Vec<(usize, usize)> {
    let (shop, at, mut waits) = (builder.shop, &builder.bookings.at, Vec::<(Time, usize, usize)>::new());
    for o in (0..at.len()).filter(|&o| at[o].is_booked() && shop.extras(o).fixed.is_none()) {
        for edge in shop.network().after(o).iter().filter(|edge| edge.relation == Relation::Step) {
            let wait = at[edge.other as usize].span.start - at[o].span.end - edge.lag;
            waits.extend((wait > 0 && shop.extras(edge.other as usize).fixed.is_none()).then_some((
                -wait,
                o,
                edge.other as usize,
            )));
        }
    }
    waits.sort_unstable();
    waits.into_iter().map(|wait| (wait.1, wait.2)).collect()
}

/// Drafts a step's move toward the next one, or the next one's toward it. `timed` has the walk's order, closed up.
fn draw_together(walk: &mut Walk, timed: &Builder, step: usize, next: usize, rng: &mut Rng) {
    let (shop, at) = (timed.shop, &timed.bookings.at);
    let forward = rng.u8(..4) > 0 || (is_final(shop, next) && shop.job(next).earliness_weight > 0);
    let (o, choices) =
        if forward { (step, &shop.operations[step].choices) } else { (next, &shop.operations[next].choices) };
    let choice = if rng.bool() { rng.usize(..choices.len()) } else { at[o].choice as usize };
    let time = rng.i64(at[step].span.end..=at[next].span.start) - if forward { choices[choice].time } else { 0 };
    let line = timed.lines().get(choices[choice].machine as usize).map_or(&[][..], |line| line);
    let index = line.partition_point(|slot| slot.start < time);
    let behind = line[..index].last().map(|slot| walk.key(slot.operation as usize) + 1);
    let key = behind.unwrap_or_else(|| key_of(walk.ready(o), false) - 1);
    walk.assign(o, choice);
    walk.place(o, key, false);
    if forward && rng.bool() {
        // The steps before it go along, or the wait would only be one step sooner.
        for earlier in
            (shop.job(o).operations.start..o).rev().filter(|&e| at[e].is_booked() && shop.extras(e).fixed.is_none())
        {
            let Some(line) = timed.lines().get(at[earlier].machine as usize) else { continue };
            let time = at[earlier].span.start + time - at[o].span.start;
            let behind = line[..line.partition_point(|slot| slot.start < time)].last();
            behind.into_iter().for_each(|slot| walk.place(earlier, walk.key(slot.operation as usize) + 1, false));
        }
    }
}
