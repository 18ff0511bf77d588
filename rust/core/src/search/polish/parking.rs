//! Less waiting between a job's steps, by timing alone.

use crate::search::list::{Builder, Goal, Recipe};
use crate::search::walk::{is_final, job_end, shift_all};
use crate::shop::{NEVER, Relation, Time};

/// Above so many operations, one pass to the right must do.
const BOTH_WAYS: usize = 5_000;

/// A step that leaves its place makes room for others, so the pass is repeated, at most so often.
const PASSES: usize = 3;

/// The time from each job's first start to its end, summed. What is not work in it is waiting.
pub fn flow(builder: &Builder) -> i128 {
    let of_job = |(j, job): (usize, &crate::Job)| {
        let booked = builder.bookings.at[job.operations.clone()].iter().filter(|booking| booking.is_booked());
        i128::from(job_end(builder, j) - booked.map(|booking| booking.span.start).fold(NEVER, Time::min))
    };
    builder.shop.jobs.iter().enumerate().map(of_job).sum()
}

/// Moves each step up behind those that follow it, into a later gap if that adds no changeover. No job's end moves.
pub fn close_up(builder: &mut Builder) {
    let shop = builder.shop;
    shift_all(builder, false, |o| if is_final(shop, o) { -NEVER } else { NEVER / 2 });
}

/// Closes up, and lets the jobs end sooner where that costs nothing. `empty` holds only the facts.
pub fn unpark<'a>(empty: &Builder<'a>, builder: &mut Builder<'a>) {
    close_up(builder);
    if empty.shop.operations.len() > BOTH_WAYS {
        return;
    }
    let (score, mut least) = (builder.totals(), flow(builder));
    for _ in 0..PASSES {
        let mut pulled = pull_ends(empty, builder);
        if pulled.totals() != score || pulled.changeover() > builder.changeover() {
            pulled.clone_from(builder);
        }
        close_up(&mut pulled);
        if flow(&pulled) >= least {
            return;
        }
        least = flow(&pulled);
        *builder = pulled;
    }
}

/// The same order, with each job's first steps where they are and the others as early as its penalty allows.
fn pull_ends<'a>(empty: &Builder<'a>, builder: &Builder<'a>) -> Builder<'a> {
    let (shop, makespan) = (builder.shop, builder.totals().makespan);
    let mut recipe = Recipe { append: true, ..Recipe::exact(shop, &builder.bookings) };
    for (j, job) in shop.jobs.iter().enumerate() {
        let end = job_end(builder, j);
        let weighs = job.flow_weight + job.completion_weight > 0 || (end > job.due_to && job.tardiness_weight > 0);
        if weighs || end == makespan {
            continue;
        }
        let follows = |&o: &usize| shop.network().before(o).iter().any(|edge| edge.relation == Relation::Step);
        for o in job.operations.clone().filter(follows).filter(|&o| builder.bookings.at[o].is_booked()) {
            let work = builder.bookings.work(shop, &builder.members(o));
            let held = job.earliness_weight > 0 && builder.bookings.at[o].span.end == end;
            recipe.picks[o].floor = if held { work.start_to_reach(end.min(job.due_from)) } else { 0 };
        }
    }
    let mut pulled = empty.clone();
    pulled.build(&recipe, Goal::EARLY);
    pulled
}

/// A last step that pauses over a break only to end in its window starts after the break instead, if that is free.
pub fn finish_unbroken(builder: &mut Builder) {
    let (shop, makespan, mut moved) = (builder.shop, builder.totals().makespan, false);
    let is_held = |job: &&crate::Job| job.earliness_weight > 0 && job.flow_weight + job.completion_weight == 0;
    for job in shop.jobs.iter().filter(is_held).filter(|_| shop.has_calendars()) {
        for o in (0..job.route_count()).map(|route| job.route(route).end - 1) {
            let (booking, members) = (builder.bookings.at[o], builder.members(o));
            if !booking.is_booked() || booking.span.end < job.due_from || members.len() > 1 {
                continue;
            }
            let work = builder.bookings.work(shop, &members);
            let resumed = work.earliest(work.running.stretch_until(booking.span.end).0);
            let is_whole = resumed.end - resumed.start == work.setup + work.time;
            if resumed.start > booking.span.start && is_whole && resumed.end <= job.due_to.min(makespan) {
                moved |= builder.shift_right(o, |_| resumed.end, true);
            }
        }
    }
    if moved {
        close_up(builder);
    }
}
