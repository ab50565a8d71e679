//! Work on all cores if the `threads` feature is on, and otherwise on one.

#[cfg(feature = "threads")]
use rayon::prelude::*;

/// How many threads share the work.
pub(crate) fn cores() -> usize {
    #[cfg(feature = "threads")]
    return rayon::current_num_threads();
    #[cfg(not(feature = "threads"))]
    1
}

/// Maps `items` in order.
pub(crate) fn map_all<T: Sync, R: Send>(items: &[T], map: impl Fn(&T) -> R + Sync + Send) -> Vec<R> {
    #[cfg(feature = "threads")]
    if cores() > 1 {
        return items.par_iter().map(map).collect();
    }
    items.iter().map(map).collect()
}

/// Changes each of some `items`.
pub(crate) fn for_each_mut<T: Send>(items: &mut [T], change: impl Fn(&mut T) + Sync + Send) {
    #[cfg(feature = "threads")]
    if cores() > 1 {
        return items.par_iter_mut().for_each(change);
    }
    items.iter_mut().for_each(change);
}

/// The results of two pieces of work.
pub(crate) fn both<A: Send, B: Send>(first: impl FnOnce() -> A + Send, second: impl FnOnce() -> B + Send) -> (A, B) {
    #[cfg(feature = "threads")]
    if cores() > 1 {
        return rayon::join(first, second);
    }
    (first(), second())
}
