//! The learned policy's roll-outs.

use std::sync::Arc;

use ncsea_core::policy::{self, FEATURES, HIDDEN, Network, Pass, WEIGHTS, Wish};
use numpy::PyArray2;
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

use crate::arrays::{self, Array};
use crate::search::Search;
use crate::shop::Shop;
use crate::watch::watched;

pub fn register(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add("POLICY_LAYERS", (FEATURES, HIDDEN[0], HIDDEN[1], 1))?;
    module.add_class::<Dispatcher>()
}

/// The row of the weights, the preference, the shortest makespan known, the temperature and the seed.
type Asked = (usize, Option<f64>, Option<i64>, f32, u64);

type Decisions<'py> = (Bound<'py, PyArray2<f32>>, Bound<'py, PyArray2<i64>>);

#[pyclass(frozen, module = "ncsea._core")]
struct Dispatcher(policy::Dispatcher, Arc<ncsea_core::Shop>);

#[pymethods]
impl Dispatcher {
    #[new]
    fn new(py: Python<'_>, shop: &Shop) -> Self {
        Self(py.detach(|| policy::Dispatcher::new(Arc::clone(&shop.0))), Arc::clone(&shop.0))
    }

    #[getter]
    fn units(&self) -> (f64, f64) {
        self.0.units()
    }

    #[getter]
    fn has_penalty(&self) -> bool {
        self.1.has_penalty()
    }

    fn offer(
        &self,
        to: &mut Search,
        weights: &Bound<'_, PyAny>,
        asked: Vec<Asked>,
        threads: usize,
        stop: &Bound<'_, PyAny>,
    ) -> PyResult<()> {
        if !Arc::ptr_eq(&to.shop, &self.1) {
            return Err(PyValueError::new_err("the search belongs to another shop"));
        }
        let weights = networks(weights)?;
        let passes = passes(&weights, &asked)?;
        watched(stop, |halted| to.search.admit(self.0.plans(passes, threads, halted, |_, plan| plan), threads, halted))
    }

    fn outcomes<'py>(
        &self,
        weights: &Bound<'py, PyAny>,
        asked: Vec<Asked>,
        threads: usize,
    ) -> PyResult<Bound<'py, PyArray2<i64>>> {
        let (py, weights) = (weights.py(), networks(weights)?);
        let passes = passes(&weights, &asked)?;
        let rows = py.detach(|| {
            self.0.plans(passes, threads, &|| false, |pass, plan| {
                let cap = if pass.wish.preference.is_some() { self.0.cap(pass.wish) } else { 0 };
                let totals = plan.totals_under(&self.1, cap);
                [totals.makespan, totals.penalty, totals.missed, cap]
            })
        });
        arrays::matrix(py, rows.into_flattened(), [asked.len(), 4])
    }

    fn decisions<'py>(&self, weights: &Bound<'py, PyAny>, asked: Asked) -> PyResult<Decisions<'py>> {
        let (py, weights) = (weights.py(), networks(weights)?);
        let pass = passes(&weights, &[asked])?[0];
        let policy::Record { rows, decisions } = py.detach(|| self.0.record(pass));
        let shapes = ([rows.len(), FEATURES], [decisions.len(), 3]);
        Ok((
            arrays::matrix(py, rows.into_flattened(), shapes.0)?,
            arrays::matrix(py, decisions.into_flattened(), shapes.1)?,
        ))
    }
}

fn networks(weights: &Bound<'_, PyAny>) -> PyResult<Vec<[f32; WEIGHTS]>> {
    Ok(Array::<f32>::new("weights", weights, &[None, Some(WEIGHTS)])?.values()?.as_chunks().0.to_vec())
}

fn passes<'w>(weights: &'w [[f32; WEIGHTS]], asked: &[Asked]) -> PyResult<Vec<Pass<'w>>> {
    let pass = |&(row, preference, shortest, temperature, seed): &Asked| {
        let network = Network(weights.get(row).ok_or_else(|| PyValueError::new_err("no such row of weights"))?);
        if preference.is_some_and(|preference| !(0.0..=1.0).contains(&preference)) {
            return Err(PyValueError::new_err("a preference lies between 0 and 1"));
        }
        Ok(Pass { network, wish: Wish { preference, shortest }, temperature, seed })
    };
    asked.iter().map(pass).collect()
}
