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

/// Changes each of `items`. Of several errors it returns the first in order.
pub(crate) fn update_all<T: Send, E: Send>(
    items: &mut [T],
    update: impl Fn(&mut T) -> Result<(), E> + Sync + Send,
) -> Result<(), E> {
    #[cfg(feature = "threads")]
    if cores() > 1 {
        return items.par_iter_mut().map(update).collect::<Vec<_>>().into_iter().collect();
    }
    items.iter_mut().try_for_each(update)
}
