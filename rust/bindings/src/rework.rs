//! Finished schedules, worked over: the polish of a front, and the repair of an old plan.

use std::sync::Arc;

use ncsea_core::search::{polish, repair};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

use crate::shop::{Shop, Timetable};
use crate::watch::watched;

pub fn register(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add_function(wrap_pyfunction!(polished, module)?)?;
    module.add_class::<Repair>()
}

fn of_shop<'t>(shop: &ncsea_core::Shop, timetables: &'t [Py<Timetable>]) -> PyResult<Vec<&'t ncsea_core::Timetable>> {
    let own = |timetable: &'t Py<Timetable>| {
        Some(&timetable.get().0)
            .filter(|timetable| timetable.start.len() == shop.operations().len())
            .ok_or_else(|| PyValueError::new_err("the timetable belongs to another shop"))
    };
    timetables.iter().map(own).collect()
}

fn wrapped(timetables: Vec<ncsea_core::Timetable>) -> Vec<Timetable> {
    timetables.into_iter().map(Timetable).collect()
}

#[pyfunction]
#[allow(clippy::too_many_arguments)]
fn polished(
    py: Python<'_>,
    shop: &Shop,
    front: Vec<Py<Timetable>>,
    placings: u64,
    seconds: f64,
    threads: usize,
    late_first: bool,
    worth: Option<i64>,
) -> PyResult<Vec<Timetable>> {
    let (front, means) = (of_shop(&shop.0, &front)?, polish::Means { placings, seconds, threads, late_first, worth });
    Ok(wrapped(py.detach(|| polish::polish(&shop.0, &front, means))))
}

/// The attributes of Python's `Calm`.
#[derive(FromPyObject)]
struct Calm {
    stability: f64,
    frozen_until: Option<i64>,
    promised: Option<i64>,
    makespan: Option<i64>,
    late_first: bool,
    unpark: bool,
    leads: Vec<i64>,
}

/// An old plan, and the shop that is left to plan.
#[pyclass(frozen, module = "ncsea._core")]
struct Repair {
    shop: Arc<ncsea_core::Shop>,
    old: repair::Old,
    calm: repair::Calm,
}

#[pymethods]
impl Repair {
    #[new]
    fn new(shop: &Shop, machines: Vec<i64>, starts: Vec<i64>, resources: Vec<i64>, calm: Calm) -> PyResult<Self> {
        let (size, needs) = (shop.0.operations().len(), shop.0.network().need_count());
        if (machines.len(), starts.len(), resources.len()) != (size, size, needs) {
            return Err(PyValueError::new_err("the plan belongs to another shop"));
        }
        let Calm { stability, frozen_until, promised, makespan, late_first, unpark, leads } = calm;
        let place = |(machine, start): (i64, i64)| Some((u32::try_from(machine).ok()?, start));
        let old = repair::Old {
            placed: machines.into_iter().zip(starts).map(place).collect(),
            resources: resources.into_iter().map(|resource| resource.try_into().ok()).collect(),
            leads,
        };
        Ok(Self {
            shop: Arc::clone(&shop.0),
            old,
            calm: repair::Calm { stability, frozen_until, promised, makespan, late_first, unpark },
        })
    }

    fn search(
        &self,
        evaluations: u64,
        seconds: f64,
        searches: usize,
        threads: usize,
        seed: u64,
        stop: &Bound<'_, PyAny>,
    ) -> PyResult<(Vec<Timetable>, u64)> {
        let means = repair::Means { evaluations, seconds, searches, threads, seed };
        let (found, used) = watched(stop, |halted| self.repair().search(means, halted))?;
        Ok((wrapped(found), used))
    }

    fn hurried(&self, py: Python<'_>) -> Timetable {
        Timetable(py.detach(|| repair::hurried(&self.shop, &self.old)))
    }

    fn choose(
        &self,
        py: Python<'_>,
        repaired: Vec<Py<Timetable>>,
        afresh: Vec<Py<Timetable>>,
        threads: usize,
    ) -> PyResult<(Vec<Timetable>, usize)> {
        let (repaired, afresh) = (of_shop(&self.shop, &repaired)?, of_shop(&self.shop, &afresh)?);
        let (front, best) = py.detach(|| self.repair().choose(&repaired, &afresh, threads));
        Ok((wrapped(front), best))
    }
}

impl Repair {
    fn repair(&self) -> repair::Repair<'_> {
        repair::Repair::new(&self.shop, &self.old, self.calm)
    }
}
