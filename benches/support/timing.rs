//! Timing one piece of work.

use std::time::Instant;

/// The seconds that some work takes, and its outcome.
pub fn timed<T>(work: impl FnOnce() -> T) -> (f64, T) {
    let start = Instant::now();
    let outcome = work();
    (start.elapsed().as_secs_f64(), outcome)
}
