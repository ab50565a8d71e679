//! The net under other crates' decoders.

use std::cell::Cell;
use std::panic::{self, AssertUnwindSafe};
use std::sync::Once;

use super::Problem;

thread_local!(static IS_DECODING: Cell<bool> = const { Cell::new(false) });

/// Runs another crate's decoder. Readers check what is known to make one panic. Any other panic becomes an
/// error, and prints nothing.
pub(crate) fn contained<T>(format: &str, decode: impl FnOnce() -> Result<T, Problem>) -> Result<T, Problem> {
    static QUIET: Once = Once::new();
    if !std::thread::panicking() {
        QUIET.call_once(|| {
            let usual = panic::take_hook();
            panic::set_hook(Box::new(move |info| {
                if !IS_DECODING.get() {
                    usual(info)
                }
            }));
        });
    }
    let before = IS_DECODING.replace(true);
    let outcome = panic::catch_unwind(AssertUnwindSafe(decode));
    IS_DECODING.set(before);
    outcome.unwrap_or_else(|_| Err(Problem::invalid(format!("the {format} data is damaged"))))
}
