//! From Python's tables of whole numbers to the parts of a shop.

use std::collections::HashMap;

use ncsea_core::shop::{Extras, Link, Material, NEVER, Need, Plant, Resource, Route};
use ncsea_core::{Calendar, Choice, Job, Machine, Operation};
use numpy::PyReadonlyArray2;
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

pub type Table<'py> = PyReadonlyArray2<'py, i64>;

/// A table that is copied out of Python.
pub struct Rows {
    width: usize,
    cells: Vec<i64>,
}

impl Rows {
    pub fn of(table: &Table<'_>) -> Self {
        let table = table.as_array();
        Self { width: table.ncols(), cells: table.iter().copied().collect() }
    }

    fn get<const WIDTH: usize>(&self) -> PyResult<Vec<[i64; WIDTH]>> {
        if self.width != WIDTH {
            return Err(PyValueError::new_err(format!("expected {WIDTH} columns, not {}", self.width)));
        }
        Ok(self.cells.as_chunks().0.to_vec())
    }
}

/// The tables of further rules, by name. Each is taken once, and one that is absent has no rows.
pub struct Rules(pub HashMap<String, Rows>);

impl Rules {
    fn take<const WIDTH: usize>(&mut self, name: &str) -> PyResult<Vec<[i64; WIDTH]>> {
        self.0.remove(name).map_or(Ok(Vec::new()), |rows| rows.get())
    }

    /// Hands each row to the item that its first cell names.
    fn each<T, const WIDTH: usize>(
        &mut self,
        name: &str,
        items: &mut [T],
        set: impl Fn(&mut T, [i64; WIDTH]),
    ) -> PyResult<()> {
        self.take(name)?.into_iter().try_for_each(|row: [i64; WIDTH]| entry(items, row[0]).map(|item| set(item, row)))
    }

    /// Likewise to the further rules of an operation.
    fn extras<const WIDTH: usize>(
        &mut self,
        name: &str,
        operations: &mut [Operation],
        set: impl Fn(&mut Extras, [i64; WIDTH]),
    ) -> PyResult<()> {
        self.each(name, operations, |operation, row| set(operation.extras_mut(), row))
    }

    /// A rule that nothing has taken must not be dropped in silence.
    pub fn finish(self) -> PyResult<()> {
        self.0.keys().next().map_or(Ok(()), |name| Err(PyValueError::new_err(format!("unknown rule {name}"))))
    }
}

fn entry<T>(items: &mut [T], index: i64) -> PyResult<&mut T> {
    items.get_mut(index as usize).ok_or_else(|| PyValueError::new_err(format!("index {index} is out of range")))
}

/// An index for which -1 stands for none.
fn optional(index: i64) -> Option<u32> {
    u32::try_from(index).ok()
}

pub fn jobs(rows: &Rows, after: &Rows, rules: &mut Rules) -> PyResult<Vec<Job>> {
    let (mut next, mut jobs) = (0_usize, Vec::new());
    for [steps, release, deadline, due_from, due_to, earliness_weight, tardiness_weight] in rows.get()? {
        let operations = next..next.saturating_add(steps as usize);
        next = operations.end;
        jobs.push(Job {
            release,
            deadline,
            due_from,
            due_to,
            earliness_weight,
            tardiness_weight,
            ..Job::new(operations)
        });
    }
    for [job, part] in after.get()? {
        entry(&mut jobs, job)?.after.push(part as u32);
    }
    rules.each("routes", &mut jobs, |job, [_, steps, cost]| {
        let first = job.routes.last().map_or(job.operations.start, |route| route.operations.end);
        job.routes.push(Route { operations: first..first.saturating_add(steps as usize), cost });
    })?;
    rules.each("late_job_weight", &mut jobs, |job, [_, weight]| job.late_weight = weight)?;
    rules.each("flow_weight", &mut jobs, |job, [_, weight]| job.flow_weight = weight)?;
    rules.each("completion_weight", &mut jobs, |job, [_, weight]| job.completion_weight = weight)?;
    Ok(jobs)
}

pub fn operations(rows: &Rows, choices: &Rows, rules: &mut Rules) -> PyResult<Vec<Operation>> {
    let build = |[lag, pausable, pin]: [i64; 3]| Operation {
        lag,
        pausable: pausable != 0,
        pin: (pin >= 0).then_some(pin),
        ..Operation::new(&[])
    };
    let mut operations: Vec<_> = rows.get()?.into_iter().map(build).collect();
    for [operation, machine, family, work, setup] in choices.get()? {
        let operation = entry(&mut operations, operation)?;
        operation.choices.push(Choice {
            machine: machine as u32,
            family: family as u32,
            time: work.saturating_add(setup),
        });
        if setup != 0 || !operation.extras().setups.is_empty() {
            let before = operation.choices.len() - 1;
            operation.extras_mut().setups.resize(before, 0);
            operation.extras_mut().setups.push(setup);
        }
    }
    let all = &mut operations[..];
    rules.extras("follows", all, |e, [_, step]| e.follows.get_or_insert_default().extend(optional(step)))?;
    rules.extras("links", all, |e, [_, job, step, lag]| {
        e.links.push(Link { job: job as u32, step: optional(step), lag })
    })?;
    rules.extras("release", all, |e, [_, time]| e.release = time)?;
    rules.extras("deadline", all, |e, [_, time]| e.deadline = time)?;
    rules.extras("max_lag", all, |e, [_, time]| e.max_lag = time.min(NEVER))?;
    rules.extras("blocking", all, |e, [_]| e.blocking = true)?;
    rules.extras("transfer_lots", all, |e, [_, lots]| e.lots = u32::try_from(lots).unwrap_or(0))?;
    rules.extras("same_machine_as", all, |e, [_, step]| e.same_machine_as = optional(step))?;
    rules.extras("size", all, |e, [_, size, family]| (e.size, e.family) = (size, family as u32))?;
    rules.extras("unattended", all, |e, [_]| e.unattended = true)?;
    rules.extras("takes", all, |e, [_, material, amount]| e.takes.push((material as u32, amount)))?;
    rules.extras("makes", all, |e, [_, material, amount]| e.makes.push((material as u32, amount)))?;
    let need = |[o, amount, setup_only, same_as]: [i64; 4]| {
        (o, Need { one_of: Vec::new(), amount, setup_only: setup_only != 0, same_as: optional(same_as) })
    };
    let mut needs: Vec<_> = rules.take("needs")?.into_iter().map(need).collect();
    rules.each("one_of", &mut needs, |(_, need), [_, resource]| need.one_of.push(resource as u32))?;
    for (o, need) in needs {
        entry(all, o)?.extras_mut().needs.push(need);
    }
    Ok(operations)
}

/// The machines and the rest of the plant. In `breaks`, the resources are numbered after the machines.
pub fn plant(count: usize, breaks: &Rows, setups: &Rows, rules: &mut Rules) -> PyResult<(Vec<Machine>, Plant)> {
    let capacities = rules.take("resources")?;
    let (mut closed, mut changes) = (vec![Vec::new(); count + capacities.len()], vec![Vec::new(); capacities.len()]);
    for [owner, from, to] in breaks.get()? {
        entry(&mut closed, owner)?.push((from, to));
    }
    rules.each("capacities", &mut changes, |changes, [_, from, to, capacity]| changes.push((from, to, capacity)))?;
    let resource = |(([capacity], changes), closed): (([i64; 1], _), _)| Resource::new(capacity, changes, closed);
    let resources = capacities.into_iter().zip(changes).zip(closed.split_off(count)).map(resource).collect();

    let material = |[stock]: [i64; 1]| Material { stock, deliveries: Vec::new() };
    let mut materials: Vec<_> = rules.take("materials")?.into_iter().map(material).collect();
    rules.each("deliveries", &mut materials, |material, [_, time, amount]| material.deliveries.push((time, amount)))?;

    let mut transport = Vec::new();
    for [from, to, time] in rules.take("transport")? {
        transport.resize(count * count, 0);
        *entry(&mut transport, from * count as i64 + to)? = time;
    }
    Ok((machines(closed, &setups.get()?, rules)?, Plant { resources, materials, transport }))
}

fn machines(closed: Vec<Vec<(i64, i64)>>, setups: &[[i64; 4]], rules: &mut Rules) -> PyResult<Vec<Machine>> {
    let mut outages = vec![Vec::new(); closed.len()];
    rules.each("outages", &mut outages, |outages, [_, from, to]| outages.push((from, to)))?;
    let machine = |(closed, outages)| Machine {
        calendar: Calendar::new(closed),
        outages: Calendar::new(outages),
        ..Machine::default()
    };
    let mut machines: Vec<_> = closed.into_iter().zip(outages).map(machine).collect();
    for &[machine, from, to, _] in setups {
        let machine = entry(&mut machines, machine)?;
        machine.families = machine.families.max(from.max(to) as usize + 1);
    }
    machines.iter_mut().for_each(|machine| machine.setups = vec![0; machine.families.pow(2)]);
    for &[machine, from, to, time] in setups {
        let machine = entry(&mut machines, machine)?;
        *entry(&mut machine.setups, from * machine.families as i64 + to)? = time;
    }
    for [machine, from, to] in rules.take("forbidden")? {
        let machine = entry(&mut machines, machine)?;
        machine.forbidden.resize(machine.setups.len(), false);
        *entry(&mut machine.forbidden, from * machine.families as i64 + to)? = true;
    }
    rules.each("initial_family", &mut machines, |machine, [_, family]| machine.history.push((family as u32, 0)))?;
    rules.each("batch", &mut machines, |machine, [_, batch]| machine.batch = batch)?;
    rules.each("cost", &mut machines, |machine, [_, cost]| machine.cost = cost)?;
    Ok(machines)
}
