//! The module `ncsea._core`: checks arrays, releases the GIL and calls `ncsea-core`.

use pyo3::prelude::*;

mod arrays;
mod bounds;
mod compile;
mod kernels;
mod policy;
mod replan;
mod rework;
mod search;
mod shop;
mod watch;

#[pymodule]
fn _core(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add("__version__", env!("CARGO_PKG_VERSION"))?;
    bounds::register(module)?;
    kernels::register(module)?;
    policy::register(module)?;
    replan::register(module)?;
    rework::register(module)?;
    search::register(module)?;
    shop::register(module)?;
    Ok(())
}
