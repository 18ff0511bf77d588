//! The native half of the default solver.

use std::sync::Arc;

use ncsea_core::search::list::Way;
use ncsea_core::search::{self, Cooling, Crossing, Method, Objective, Origin};
use numpy::PyArray2;
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

use crate::arrays::{self, Array};
use crate::shop::{Shop, Timetable};
use crate::watch::watched;

pub fn register(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add_class::<Plan>()?;
    module.add_class::<Search>()
}

/// An order, machines and hold limits, with the shop that they are for.
#[pyclass(frozen, module = "ncsea._core")]
struct Plan(Arc<search::Plan>, Arc<ncsea_core::Shop>);

#[pymethods]
impl Plan {
    fn distance(&self, other: &Self) -> PyResult<f64> {
        Ok(self.0.distance(&*other.of(&self.1)?, &self.1))
    }
}

impl Plan {
    fn of(&self, shop: &Arc<ncsea_core::Shop>) -> PyResult<Arc<search::Plan>> {
        (Arc::ptr_eq(&self.1, shop).then(|| Arc::clone(&self.0)))
            .ok_or_else(|| PyValueError::new_err("the plan belongs to another shop"))
    }
}

/// The attributes of Python's `Task`.
#[derive(FromPyObject)]
struct Task {
    method: String,
    parents: Vec<Py<Plan>>,
    origin: String,
    rules: u64,
    cap: Option<i64>,
    temperature: (f64, f64),
    load_weight: f64,
    price: f64,
    evaluations: u64,
    seconds: f64,
    seed: u64,
}

type Report = (Plan, (i64, i64, i64), Plan, f64, u64, f64);

#[pyclass(module = "ncsea._core")]
pub struct Search {
    pub shop: Arc<ncsea_core::Shop>,
    pub search: search::Search,
}

#[pymethods]
impl Search {
    #[new]
    #[pyo3(signature = (shop, objective = "both"))]
    fn new(py: Python<'_>, shop: &Shop, objective: &str) -> PyResult<Self> {
        let objective = match objective {
            "both" => Objective::Both,
            "makespan" => Objective::Makespan,
            "penalty" => Objective::Penalty,
            other => return Err(PyValueError::new_err(format!("unknown objective {other}"))),
        };
        let search = py.detach(|| search::Search::new(Arc::clone(&shop.0)).aiming_at(objective));
        Ok(Self { shop: Arc::clone(&shop.0), search })
    }

    #[pyo3(signature = (placed, resources = Vec::new()))]
    fn resembling(&self, placed: &Bound<'_, PyAny>, resources: Vec<i64>) -> PyResult<Plan> {
        let (py, placed) = (placed.py(), self.placement(placed)?);
        let resources: Vec<_> = resources.into_iter().map(|resource| u32::try_from(resource).ok()).collect();
        Ok(self.plan(Arc::new(py.detach(|| match self.shop.is_plant() {
            true => search::Plan::of_plant(search::list::Solution::resembling(&self.shop, &placed, &resources)),
            false => search::Plan::resembling(&self.shop, &placed),
        }))))
    }

    /// Runs the batch on other threads, while this one watches `stop` and Python's signals.
    fn run(&mut self, tasks: Vec<Task>, threads: usize, stop: &Bound<'_, PyAny>) -> PyResult<Vec<Report>> {
        let tasks = tasks.iter().map(|task| self.task(task)).collect::<PyResult<Vec<_>>>()?;
        let search = &mut self.search;
        let reports = watched(stop, |halted| search.run(tasks, threads, halted))?;
        let row =
            |r: search::Report| (self.plan(r.best), r.rank.into(), self.plan(r.last), r.price, r.evaluations, r.gain);
        Ok(reports.into_iter().map(row).collect())
    }

    fn points<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyArray2<i64>>> {
        let steps = self.search.archive();
        let rows = steps.iter().flat_map(|s| [s.score.makespan, s.score.penalty, s.score.violation, s.missed]);
        arrays::matrix(py, rows.collect(), [steps.len(), 4])
    }

    fn archived(&self, index: usize) -> PyResult<Plan> {
        let step = self.search.archive().get(index).ok_or_else(|| PyValueError::new_err("no such step"))?;
        Ok(self.plan(Arc::clone(&step.plan)))
    }

    #[getter]
    fn bounds(&self) -> (i64, i64) {
        self.search.bounds()
    }

    #[getter]
    fn windows(&self) -> bool {
        self.shop.has_penalty()
    }

    #[getter]
    fn structure(&self) -> Vec<&'static str> {
        if self.shop.is_plant() {
            let trains = self.search.has_trains().map(|suffices| if suffices { "trains" } else { "rough-trains" });
            let pools = self.search.has_pools().then(|| if self.shop.has_choices() { "rough-pools" } else { "pools" });
            let outline = self.search.has_outline().then_some("outline");
            return [Some("plant"), outline, trains, pools].into_iter().flatten().collect();
        }
        let search = &self.search;
        let traits = [
            ("lines", search.has_lines()),
            ("flow", search.has_flow()),
            ("permutation", search.has_permutations()),
            ("plain-flow", search.has_plain_flow()),
            ("breeds", search.breeds_for_penalty()),
            ("large", self.shop.operations().len() > 1000),
            ("crowded", self.shop.jobs().len() > 30 * self.shop.machines().len()),
            ("regular", search.is_regular()),
            ("classic", true),
            ("changeovers", self.shop.has_setups()),
            ("flexible", self.shop.operations().iter().any(|operation| operation.choices.len() > 1)),
        ];
        traits.into_iter().filter(|(_, holds)| *holds).map(|(name, _)| name).collect()
    }

    #[getter]
    fn proven(&self) -> bool {
        self.search.is_proven()
    }

    fn front(
        &self,
        py: Python<'_>,
        count: usize,
        previous: Option<&Bound<'_, PyAny>>,
        seconds: f64,
        threads: usize,
    ) -> PyResult<Vec<Timetable>> {
        let previous = previous.map(|previous| self.placement(previous)).transpose()?;
        let front = py.detach(|| match (self.search.front(count), &previous) {
            (entries, Some(previous)) => self.search.timetables_near(&entries, previous, seconds, threads),
            (entries, None) => self.search.timetables(&entries, threads),
        });
        Ok(front.into_iter().map(Timetable).collect())
    }
}

impl Search {
    fn plan(&self, plan: Arc<search::Plan>) -> Plan {
        Plan(plan, Arc::clone(&self.shop))
    }

    fn placement(&self, rows: &Bound<'_, PyAny>) -> PyResult<Vec<Option<(u32, i64)>>> {
        let table = Array::new("placed", rows, &[Some(self.shop.operations().len()), Some(2)])?;
        let place = |&[machine, start]: &[i64; 2]| Some((u32::try_from(machine).ok()?, start));
        Ok(table.values()?.as_chunks().0.iter().map(place).collect())
    }

    fn task(&self, task: &Task) -> PyResult<search::Task> {
        let parent = |plan: &Py<Plan>| plan.get().of(&self.shop);
        let crossing = if task.origin == "splice" { Crossing::Splice } else { Crossing::Relink };
        let origin = match &task.parents[..] {
            [] => Origin::Rules(task.rules),
            [plan] if task.origin == "mutant" => Origin::Mutant(parent(plan)?),
            [plan] => Origin::Plan(parent(plan)?),
            [one, other, ..] => Origin::Child(parent(one)?, parent(other)?, crossing),
        };
        let cooling = Cooling {
            from: task.temperature.0,
            to: task.temperature.1,
            load_weight: task.load_weight,
            price: task.price,
        };
        let cap = task.cap.unwrap_or(ncsea_core::shop::NEVER);
        let method = match &task.method[..] {
            "anneal" => Method::Anneal(cap, cooling),
            "tabu" => Method::Tabu(task.load_weight),
            "evolve" => Method::Evolve(task.cap.is_some(), cooling),
            "lines" => Method::Lines(task.cap, cooling),
            "order" => Method::Order(task.cap, cooling, false),
            "backward" => Method::Order(task.cap, cooling, true),
            "trains" => Method::Trains(task.cap, cooling),
            "list" => Method::Plant(Way::List, task.cap, cooling),
            "shake" => Method::Plant(Way::Shake, task.cap, cooling),
            "pools" => Method::Plant(Way::Pools, task.cap, cooling),
            "outline" => Method::Plant(Way::Outline, task.cap, cooling),
            "beam" => Method::Beam,
            "fill" => Method::Alternate(false),
            "dispatch" => Method::Alternate(true),
            other => return Err(PyValueError::new_err(format!("unknown method {other}"))),
        };
        Ok(search::Task { origin, method, evaluations: task.evaluations, seconds: task.seconds, seed: task.seed })
    }
}
