//! Running work without the GIL, so that Ctrl-C still stops it and no panic escapes.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;

use pareto_hull::Limits;
use pyo3::exceptions::PyRuntimeError;
use pyo3::prelude::*;
use rayon::{ThreadPool, ThreadPoolBuilder};

/// Only the main thread can look for Ctrl-C. It does so this often.
pub const PATIENCE: Duration = Duration::from_millis(100);

/// Does some `work` without the GIL. A panic becomes a `RuntimeError`.
pub fn detached<T: Send>(py: Python<'_>, work: impl FnOnce() -> PyResult<T> + Send) -> PyResult<T> {
    py.detach(|| catch_unwind(AssertUnwindSafe(work))).unwrap_or_else(|panic| {
        let message = panic.downcast_ref::<String>().map(String::as_str).or(panic.downcast_ref::<&str>().copied());
        Err(PyRuntimeError::new_err(format!("internal error: {}", message.unwrap_or("unknown"))))
    })
}

/// Does some `work` on the pool, while this thread looks for signals. If a handler raises, the limits that the work gets stop it.
pub fn watched<T: Send>(limits: Limits, work: impl FnOnce(Limits) -> T + Send) -> PyResult<T> {
    // An estimator may plan too, and must not wait for the pool that it runs on.
    if rayon::current_thread_index().is_some() {
        return Ok(work(limits));
    }
    let (cancelled, (sender, receiver)) = (Arc::new(AtomicBool::new(false)), mpsc::channel());
    let limits = limits.cancel_flag(Arc::clone(&cancelled));
    pool()?.in_place_scope(|scope| {
        scope.spawn(move |_| drop(sender.send(work(limits))));
        loop {
            match receiver.recv_timeout(PATIENCE) {
                Ok(outcome) => return Ok(outcome),
                Err(RecvTimeoutError::Timeout) => {
                    Python::attach(|py| py.check_signals())
                        .inspect_err(|_| cancelled.store(true, Ordering::Relaxed))?;
                }
                // The scope passes on the panic that this stands for.
                Err(RecvTimeoutError::Disconnected) => return Err(PyRuntimeError::new_err("internal error")),
            }
        }
    })
}

/// The threads of this process. A forked child has none of its parent's, and makes its own.
fn pool() -> PyResult<&'static ThreadPool> {
    static POOL: Mutex<Option<(u32, &ThreadPool)>> = Mutex::new(None);
    let (mut known, process) = (POOL.lock().unwrap_or_else(PoisonError::into_inner), std::process::id());
    if let Some((_, pool)) = known.filter(|(owner, _)| *owner == process) {
        return Ok(pool);
    }
    let pool = ThreadPoolBuilder::new().build().map_err(|error| PyRuntimeError::new_err(error.to_string()))?;
    Ok(known.insert((process, Box::leak(Box::new(pool)))).1)
}
