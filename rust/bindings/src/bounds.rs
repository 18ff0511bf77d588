//! Lower bounds, and the proofs that a shop is infeasible.

use std::time::{Duration, Instant};

use ncsea_core::bounds::{Bounds, prices};
use ncsea_core::obstacles::{self, Obstacle, Overload};
use ncsea_core::shop::NEVER;
use pyo3::prelude::*;

use crate::shop::Shop;

/// How often the caller is asked whether to stop.
const POLL: Duration = Duration::from_millis(20);

pub fn register(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add_function(wrap_pyfunction!(bounds, module)?)?;
    module.add_function(wrap_pyfunction!(priced_bound, module)?)?;
    module.add_function(wrap_pyfunction!(find_obstacles, module)?)
}

#[pyfunction]
fn bounds(py: Python<'_>, shop: &Shop) -> (i64, i64) {
    let bounds = py.detach(|| Bounds::of(&shop.0));
    (bounds.makespan, bounds.penalty(&shop.0, NEVER))
}

#[pyfunction]
fn priced_bound(
    shop: &Shop,
    makespan: i64,
    penalty: i64,
    effort: u64,
    seconds: f64,
    stop: Bound<'_, PyAny>,
) -> PyResult<i64> {
    let (py, stop, began) = (stop.py(), stop.unbind(), Instant::now());
    py.detach(|| {
        let (mut asked, mut answer) = (began, Ok(false));
        let bound = prices::bound(&shop.0, makespan, penalty, effort, &mut || {
            if matches!(answer, Ok(false)) && asked.elapsed() > POLL {
                answer = Python::attach(|py| py.check_signals().and_then(|()| stop.call0(py)?.is_truthy(py)));
                asked = Instant::now();
            }
            !matches!(answer, Ok(false)) || began.elapsed().as_secs_f64() > seconds
        });
        answer.map(|_| bound)
    })
}

type Row = (&'static str, Vec<usize>, Vec<usize>, Vec<i128>);

#[pyfunction(name = "obstacles")]
fn find_obstacles(py: Python<'_>, shop: &Shop) -> Vec<Row> {
    py.detach(|| obstacles::find(&shop.0).into_iter().map(row).collect())
}

fn row(obstacle: Obstacle) -> Row {
    let timed = |kind, operation, time: i64| (kind, vec![operation], vec![], vec![time.into()]);
    match obstacle {
        Obstacle::Deadline { last, end } => timed("deadline", last, end),
        Obstacle::NoStretch { operation, end } => timed("stretch", operation, end),
        Obstacle::StepDeadline { operation, end } => timed("step", operation, end),
        Obstacle::Pin { operation, start } => timed("pin", operation, start),
        Obstacle::Clash { first, second } => ("clash", vec![first, second], vec![], vec![]),
        Obstacle::NoWay { operation } => ("way", vec![operation], vec![], vec![]),
        Obstacle::Forbidden { machine, first, second } => {
            ("forbidden", first.into_iter().chain([second]).collect(), vec![machine], vec![])
        }
        Obstacle::Overload(Overload { crew, members, operations, by, end, work, room }) => {
            let members = members.into_iter().map(|member| member as usize).collect();
            (if crew { "crew" } else { "machines" }, operations, members, vec![by.into(), end.into(), work, room])
        }
        Obstacle::Shortage { material, operations, by, amount, stock, arrives } => {
            ("material", operations, vec![material], [by, arrives, amount, stock].map(i128::from).to_vec())
        }
        Obstacle::Penalty { least } => ("penalty", vec![], vec![], vec![least.into()]),
    }
}
