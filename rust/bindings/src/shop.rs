//! The compiled shop and its timetables.

use std::collections::HashMap;
use std::sync::Arc;

use ncsea_core as core;
use ncsea_core::decode::Refusal;
use numpy::{PyArray1, PyArray2};
use pyo3::exceptions::{PyOverflowError, PyRuntimeError, PyValueError};
use pyo3::prelude::*;

use crate::arrays::{self, Array, InputError};
use crate::compile::{self, Rows, Rules, Table};

pub fn register(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add("NEVER", core::shop::NEVER)?;
    module.add("NO_MACHINE", core::shop::NO_MACHINE)?;
    module.add("SKIPPED", core::shop::SKIPPED)?;
    module.add_class::<Shop>()?;
    module.add_class::<Timetable>()
}

/// A shop in ticks. `_core.pyi` describes the tables.
#[pyclass(frozen, module = "ncsea._core")]
pub struct Shop(pub Arc<core::Shop>);

#[pymethods]
impl Shop {
    #[new]
    #[pyo3(signature = (*, machines, jobs, operations, choices, after, breaks, setups, terms, rules))]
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
        terms: [i64; 5],
        rules: HashMap<String, Table<'_>>,
    ) -> PyResult<Self> {
        let [jobs, operations, choices, after, breaks, setups] =
            [jobs, operations, choices, after, breaks, setups].map(|table| Rows::of(&table));
        let mut rules = Rules(rules.into_iter().map(|(name, table)| (name, Rows::of(&table))).collect());
        let [penalty_limit, violation_weight, changeover_weight, unit, grain] = terms;
        let terms =
            core::Terms { penalty_limit, violation_weight, changeover_weight, unit, grain, ..Default::default() };
        py.detach(|| {
            let (machines, plant) = compile::plant(machines, &breaks, &setups, &mut rules)?;
            let jobs = compile::jobs(&jobs, &after, &mut rules)?;
            let operations = compile::operations(&operations, &choices, &mut rules)?;
            rules.finish()?;
            match core::Shop::with_plant(machines, jobs, operations, terms, plant) {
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

    #[getter]
    fn is_plant(&self) -> bool {
        self.0.is_plant()
    }

    fn evaluate<'py>(&self, keys: &Bound<'py, PyAny>, threads: usize) -> PyResult<Bound<'py, PyArray2<i64>>> {
        let (py, keys) = (keys.py(), Array::new("keys", keys, &[None, Some(self.size())])?);
        let values = keys.values()?;
        let scores = py.detach(|| core::decode::evaluate(&self.0, values, threads));
        let scores = scores.map_err(|refusal| refused(refusal, &keys))?;
        let rows: Vec<_> = scores.into_iter().map(|s| [s.makespan, s.penalty, s.violation]).collect();
        let shape = [rows.len(), 3];
        arrays::matrix(py, rows.into_flattened(), shape)
    }

    fn decode(&self, keys: &Bound<'_, PyAny>) -> PyResult<Timetable> {
        let (py, keys) = (keys.py(), Array::new("keys", keys, &[Some(self.size())])?);
        let values = keys.values()?;
        let decoded = py.detach(|| core::decode::decode(&self.0, values));
        decoded.map(Timetable).map_err(|refusal| refused(refusal, &keys))
    }

    fn verify(&self, py: Python<'_>, timetables: Vec<Py<Timetable>>, threads: usize) -> PyResult<()> {
        let timetables: Vec<_> = timetables.iter().map(|timetable| &timetable.get().0).collect();
        py.detach(|| core::parallel::map(timetables, threads, |timetable| timetable.verify(&self.0)))
            .into_iter()
            .collect::<Result<(), _>>()
            .map_err(|fault| bug(&fault))
    }
}

fn bug(fault: &str) -> PyErr {
    PyRuntimeError::new_err(format!("a bug in ncsea: a schedule failed its check: {fault}"))
}

fn refused(refusal: Refusal, keys: &Array<'_, f64>) -> PyErr {
    match refusal {
        Refusal::NotFinite => keys.not_finite("keys"),
        Refusal::Unstaffed(o) => InputError::new_err(format!(
            "operation {} of the shop: when its turn comes in the paper's decoding, no choice of resources can serve it",
            o + 1
        )),
        Refusal::Faulty(fault) => bug(&fault),
    }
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

    #[getter]
    fn resources<'py>(&self, py: Python<'py>) -> Bound<'py, PyArray1<u32>> {
        PyArray1::from_slice(py, &self.0.resources)
    }
}
