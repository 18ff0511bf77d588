//! Long work that Python can stop.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc;
use std::time::Duration;

use pyo3::prelude::*;

/// How often running work asks Python whether to stop.
const POLL: Duration = Duration::from_millis(10);

/// Does `work` on another thread, while this one watches `stop` and Python's signals and tells it when to halt.
pub fn watched<T: Send>(
    stop: &Bound<'_, PyAny>,
    work: impl FnOnce(&(dyn Fn() -> bool + Sync)) -> T + Send,
) -> PyResult<T> {
    let (py, stop, halted) = (stop.py(), stop.as_unbound(), AtomicBool::new(false));
    let ask = |py: Python<'_>| py.check_signals().and_then(|()| stop.call0(py)?.is_truthy(py));
    py.detach(|| {
        std::thread::scope(|scope| {
            let (running, ended) = mpsc::channel::<()>();
            let worker = std::thread::Builder::new().spawn_scoped(scope, || {
                let _running = running;
                work(&|| halted.load(Ordering::Relaxed))
            })?;
            let mut answer = Ok(false);
            while matches!(answer, Ok(false)) && ended.recv_timeout(POLL) == Err(mpsc::RecvTimeoutError::Timeout) {
                answer = Python::attach(ask);
            }
            halted.store(true, Ordering::Relaxed);
            let done = worker.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic));
            answer.map(|_| done)
        })
    })
}
