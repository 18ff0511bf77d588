//! A first schedule: the jobs one after another on every machine, which no blocking and no longest lag can forbid.

use std::ops::Range;

use super::problem::{Problem, Run, Times, Way};
use crate::shop::{NEVER, Time};

/// Times with that order, which a layout then makes exact; `None` if a job finds no ways that go together.
pub fn in_turn(problem: &Problem) -> Option<Times> {
    let mut dates = vec![NEVER; problem.jobs.len()];
    for due in problem.dues.iter().filter(|due| due.at > 0) {
        let date = &mut dates[problem.job_of(due.step)];
        *date = due.at.min(*date);
    }
    let mut jobs: Vec<_> = (0..problem.jobs.len()).collect();
    jobs.sort_by_key(|&job| (dates[job], problem.steps[problem.jobs[job][0].start].release));
    let (mut times, mut loads, mut now) = (vec![None; problem.steps.len()], vec![0; problem.machines.len()], 0);
    for job in jobs {
        let routed = |route: &Range<usize>| {
            let mut ways = Vec::new();
            extend(problem, route, &loads, &mut ways, &mut (20 * route.len())).then_some((route.start, ways))
        };
        let (first, ways) = problem.jobs[job].iter().find_map(routed)?;
        for (time, way) in times[first..].iter_mut().zip(ways) {
            *time = Some(Run { way, start: now, rank: 0 });
            now += way.time + 1;
            loads[way.machine as usize] += way.time;
        }
    }
    Some(times)
}

/// Gives each further step of a route the least loaded way that leads on, within so many tries.
fn extend(problem: &Problem, route: &Range<usize>, loads: &[Time], ways: &mut Vec<Way>, tries: &mut usize) -> bool {
    let o = route.start + ways.len();
    if o == route.end {
        return true;
    }
    let fits = |way: &&Way| {
        ways.last().is_none_or(|last| problem.least(o - 1, last, way).is_some())
            && problem.steps[o].same_machine_as.is_none_or(|tie| ways[tie - route.start].machine == way.machine)
    };
    let mut open: Vec<_> = problem.steps[o].ways.iter().filter(fits).collect();
    open.sort_by_key(|way| loads[way.machine as usize] + way.time);
    for &way in open {
        let Some(left) = tries.checked_sub(1) else { break };
        *tries = left;
        ways.push(way);
        if extend(problem, route, loads, ways, tries) {
            return true;
        }
        ways.pop();
    }
    false
}
