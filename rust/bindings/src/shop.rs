//! The compiled shop and its timetables.

use std::sync::Arc;

use ncsea_core as core;
use numpy::{PyArray1, PyArray2, PyReadonlyArray2};
use pyo3::exceptions::{PyOverflowError, PyRuntimeError, PyValueError};
use pyo3::prelude::*;

use crate::arrays::{self, Array};

pub fn register(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add("NEVER", core::shop::NEVER)?;
    module.add_class::<Shop>()?;
    module.add_class::<Timetable>()
}

type Table<'py> = PyReadonlyArray2<'py, i64>;

fn rows<const WIDTH: usize>(table: &Table<'_>) -> PyResult<Vec<[i64; WIDTH]>> {
    let table = table.as_array();
    if table.ncols() != WIDTH {
        return Err(PyValueError::new_err(format!("expected {WIDTH} columns, not {}", table.ncols())));
    }
    Ok(table.rows().into_iter().map(|row| std::array::from_fn(|column| row[column])).collect())
}

fn entry<T>(items: &mut [T], index: i64) -> PyResult<&mut T> {
    items.get_mut(index as usize).ok_or_else(|| PyValueError::new_err(format!("index {index} is out of range")))
}

/// A shop in ticks. `_core.pyi` describes the tables.
#[pyclass(frozen, module = "ncsea._core")]
pub struct Shop(pub Arc<core::Shop>);

#[pymethods]
impl Shop {
    #[new]
    #[pyo3(signature = (*, machines, jobs, operations, choices, after, breaks, setups, terms))]
    #[allow(clippy::too_many_arguments)]
    fn new(
        py: Python<'_>,
        machines: usize,
        jobs: Table<'_>,
        operations: Table<'_>,
        choices: Table<'_>,
        after: Table<'_>,
        breaks: Table<'_>,
        setups: Table<'_>,
        terms: [i64; 2],
    ) -> PyResult<Self> {
        let (jobs, operations, choices, after) = (rows(&jobs)?, rows(&operations)?, rows(&choices)?, rows(&after)?);
        let (breaks, setups) = (rows(&breaks)?, rows(&setups)?);
        let [penalty_limit, violation_weight] = terms;
        let terms = core::Terms { penalty_limit, violation_weight, ..Default::default() };
        py.detach(|| {
            let machines = build_machines(machines, breaks, setups)?;
            match core::Shop::new(machines, build_jobs(jobs, after)?, build_operations(operations, choices)?, terms) {
                Ok(shop) => Ok(Self(Arc::new(shop))),
                Err(error @ core::ShopError::TooLarge) => Err(PyOverflowError::new_err(error.to_string())),
                Err(error) => Err(PyValueError::new_err(error.to_string())),
            }
        })
    }

    #[getter]
    fn size(&self) -> usize {
        self.0.operations().len()
    }

    fn evaluate<'py>(&self, keys: &Bound<'py, PyAny>, threads: usize) -> PyResult<Bound<'py, PyArray2<i64>>> {
        let (py, keys) = (keys.py(), Array::new("keys", keys, &[None, Some(self.size())])?);
        let values = keys.values()?;
        let scores = py.detach(|| core::decode::evaluate(&self.0, values, threads));
        let scores = scores.ok_or_else(|| keys.not_finite("keys"))?;
        let flat = scores.iter().flat_map(|s| [s.makespan, s.penalty, s.violation]).collect();
        arrays::matrix(py, flat, [scores.len(), 3])
    }

    fn decode(&self, keys: &Bound<'_, PyAny>) -> PyResult<Timetable> {
        let (py, keys) = (keys.py(), Array::new("keys", keys, &[Some(self.size())])?);
        let values = keys.values()?;
        py.detach(|| core::decode::decode(&self.0, values)).map(Timetable).ok_or_else(|| keys.not_finite("keys"))
    }

    fn verify(&self, py: Python<'_>, timetables: Vec<Py<Timetable>>, threads: usize) -> PyResult<()> {
        let timetables: Vec<_> = timetables.iter().map(|timetable| &timetable.get().0).collect();
        py.detach(|| core::parallel::map(timetables, threads, |timetable| timetable.verify(&self.0)))
            .into_iter()
            .collect::<Result<(), _>>()
            .map_err(|fault| PyRuntimeError::new_err(format!("a bug in ncsea: a schedule failed its check: {fault}")))
    }
}

fn build_jobs(rows: Vec<[i64; 7]>, after: Vec<[i64; 2]>) -> PyResult<Vec<core::Job>> {
    let mut next = 0_usize;
    let mut jobs = Vec::with_capacity(rows.len());
    for [steps, release, deadline, due_from, due_to, earliness_weight, tardiness_weight] in rows {
        let operations = next..next.saturating_add(steps as usize);
        next = operations.end;
        let plain = core::Job::new(operations);
        jobs.push(core::Job { release, deadline, due_from, due_to, earliness_weight, tardiness_weight, ..plain });
    }
    for [job, part] in after {
        entry(&mut jobs, job)?.after.push(part as u32);
    }
    Ok(jobs)
}

fn build_operations(rows: Vec<[i64; 3]>, choices: Vec<[i64; 4]>) -> PyResult<Vec<core::Operation>> {
    let build = |[lag, pausable, pin]: [i64; 3]| core::Operation {
        choices: Vec::new(),
        lag,
        pausable: pausable != 0,
        pin: (pin >= 0).then_some(pin),
        extras: None,
    };
    let mut operations: Vec<_> = rows.into_iter().map(build).collect();
    for [operation, machine, family, time] in choices {
        let choice = core::Choice { machine: machine as u32, family: family as u32, time };
        entry(&mut operations, operation)?.choices.push(choice);
    }
    Ok(operations)
}

fn build_machines(count: usize, breaks: Vec<[i64; 3]>, setups: Vec<[i64; 4]>) -> PyResult<Vec<core::Machine>> {
    let mut machines = vec![core::Machine::default(); count];
    let mut closed = vec![Vec::new(); count];
    for [machine, from, to] in breaks {
        entry(&mut closed, machine)?.push((from, to));
    }
    for &[machine, from, to, _] in &setups {
        let machine = entry(&mut machines, machine)?;
        machine.families = machine.families.max(from.max(to) as usize + 1);
    }
    for (machine, closed) in machines.iter_mut().zip(closed) {
        machine.calendar = core::Calendar::new(closed);
        machine.setups = vec![0; machine.families.pow(2)];
    }
    for [machine, from, to, time] in setups {
        let machine = entry(&mut machines, machine)?;
        *entry(&mut machine.setups, from * machine.families as i64 + to)? = time;
    }
    Ok(machines)
}

/// One schedule in ticks.
#[pyclass(frozen, module = "ncsea._core")]
pub struct Timetable(pub core::Timetable);

#[pymethods]
impl Timetable {
    #[getter]
    fn score(&self) -> (i64, i64, i64) {
        (self.0.score.makespan, self.0.score.penalty, self.0.score.violation)
    }

    #[getter]
    fn machine<'py>(&self, py: Python<'py>) -> Bound<'py, PyArray1<u32>> {
        PyArray1::from_slice(py, &self.0.machine)
    }

    #[getter]
    fn start<'py>(&self, py: Python<'py>) -> Bound<'py, PyArray1<i64>> {
        PyArray1::from_slice(py, &self.0.start)
    }

    #[getter]
    fn end<'py>(&self, py: Python<'py>) -> Bound<'py, PyArray1<i64>> {
        PyArray1::from_slice(py, &self.0.end)
    }
}
