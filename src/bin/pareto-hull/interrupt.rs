//! Ctrl-C, which ends a search and leaves the command to print what it has.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, LazyLock};

use signal_hook::consts::SIGINT;
use signal_hook::flag;

use crate::console::Outcome;

/// The exit status that shells give a command which Ctrl-C ended.
pub const STATUS: u8 = 130;

static PRESSED: LazyLock<Arc<AtomicBool>> = LazyLock::new(Arc::default);

/// From now on, Ctrl-C raises the flag that this returns. A second one ends the command at once.
pub fn listen() -> Outcome<Arc<AtomicBool>> {
    // The first of these runs first, and so sees the flag as it was.
    flag::register_conditional_shutdown(SIGINT, STATUS.into(), Arc::clone(&PRESSED))?;
    flag::register(SIGINT, Arc::clone(&PRESSED))?;
    Ok(Arc::clone(&PRESSED))
}

pub fn was_pressed() -> bool {
    PRESSED.load(Ordering::Relaxed)
}
