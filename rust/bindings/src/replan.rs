//! The split of a shop for replanning.

use std::sync::Arc;

use ncsea_core::past::{Begun, Cause, Ending, Past};
use ncsea_core::shop::{Fixed, MAX_HORIZON, NO_MACHINE};
use ncsea_core::{ShopError, remainder};
use pyo3::exceptions::{PyOverflowError, PyValueError};
use pyo3::prelude::*;

use crate::arrays::{self, Indices};
use crate::shop::{Shop, Timetable};

pub fn register(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add_class::<Remainder>()
}

/// The attributes of Python's `Begun`.
#[derive(FromPyObject)]
struct Row {
    operation: Option<usize>,
    machine: u32,
    family: u32,
    resources: Vec<u32>,
    start: i64,
    end: i64,
    certain: bool,
    by_time: bool,
    least: i64,
    rest: Option<(i64, i64)>,
}

impl Row {
    fn checked(self, shop: &ncsea_core::Shop) -> PyResult<Begun> {
        let Self { operation, machine, family, resources, start, end, certain, by_time, least, rest } = self;
        let needs = |o: usize| shop.operations().get(o).map(|operation| operation.extras().needs.len());
        let known = operation.is_none_or(|o| needs(o) == Some(resources.len()))
            && (machine == NO_MACHINE || (machine as usize) < shop.machines().len())
            && resources.iter().all(|&r| (r as usize) < shop.plant().resources.len());
        if !known {
            return Err(PyValueError::new_err("begun: an index is out of range"));
        }
        let (from, left) = rest.unwrap_or_default();
        if [start, end, least.max(0), from, left].iter().any(|time| time.unsigned_abs() > MAX_HORIZON as u64) {
            return Err(refusal(ShopError::TooLarge));
        }
        let place = Fixed { machine, family, start, end, resources };
        Ok(Begun { operation, place, certain, ending: Ending { by_time, least, rest } })
    }
}

fn refusal(error: ShopError) -> PyErr {
    match error {
        ShopError::TooLarge => PyOverflowError::new_err(error.to_string()),
        _ => PyValueError::new_err(error.to_string()),
    }
}

/// A shop split into the work that stands and the work that is left.
#[pyclass(frozen, module = "ncsea._core")]
struct Remainder {
    whole: Arc<ncsea_core::Shop>,
    past: Past,
    split: remainder::Remainder,
    rest: Option<Arc<ncsea_core::Shop>>,
}

#[pymethods]
impl Remainder {
    #[new]
    fn new(py: Python<'_>, shop: &Shop, now: i64, begun: Vec<Row>) -> PyResult<Self> {
        let whole = Arc::clone(&shop.0);
        let begun = begun.into_iter().map(|row| row.checked(&whole)).collect::<PyResult<_>>()?;
        py.detach(|| {
            let past = Past::new(&whole, now, begun).map_err(refusal)?;
            let (split, rest) = remainder::Remainder::new(&whole, &past).map_err(refusal)?;
            Ok(Self { whole, past, split, rest: rest.map(Arc::new) })
        })
    }

    #[getter]
    fn open<'py>(&self, py: Python<'py>) -> Indices<'py> {
        arrays::index_array(py, self.split.open.clone())
    }

    #[getter]
    fn facts(&self) -> Vec<(usize, i64, i64, i64, Option<i64>)> {
        self.past
            .facts
            .iter()
            .map(|(o, fact)| (*o, fact.start, fact.end, self.past.usual[*o], self.past.left[*o]))
            .collect()
    }

    #[getter]
    fn lost(&self) -> Vec<(usize, &'static str)> {
        let name = |cause| match cause {
            Cause::Interrupted => "interrupted",
            Cause::Displaced => "displaced",
            Cause::Down => "down",
            Cause::MachineBusy => "busy",
            Cause::ResourceBusy => "taken",
            Cause::JobWaiting => "waiting",
            Cause::NoStock => "stock",
        };
        self.past.lost.iter().map(|&(operation, cause)| (operation, name(cause))).collect()
    }

    fn shop(&self) -> Option<Shop> {
        self.rest.clone().map(Shop)
    }

    fn join(&self, py: Python<'_>, rest: Option<&Timetable>) -> PyResult<Timetable> {
        let rest = rest.map(|timetable| &timetable.0);
        if rest.map_or(0, |timetable| timetable.start.len()) != self.split.open.len() {
            return Err(PyValueError::new_err("the timetable belongs to another shop"));
        }
        Ok(Timetable(py.detach(|| self.split.join(&self.whole, rest))))
    }
}
