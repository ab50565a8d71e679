//! Ctrl-C, which ends a search and leaves the command to print what it has.

use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::sync::{Arc, LazyLock};
use std::time::Duration;

use pareto_hull::files::FileSet;
use signal_hook::consts::{SIGINT, SIGTERM};
use signal_hook::{flag, low_level};

use crate::console::Outcome;

/// The exit status that shells give a command which Ctrl-C ended.
pub const STATUS: u8 = 130;

/// A signal's handler may do next to nothing, so a thread looks for signals this often.
const PATIENCE: Duration = Duration::from_millis(10);

static PRESSED: LazyLock<Arc<AtomicBool>> = LazyLock::new(Arc::default);
static IS_LISTENING: AtomicBool = AtomicBool::new(false);

/// From now on, a signal that ends the command leaves no temporary file behind.
pub fn watch() -> Outcome {
    let arrived = Arc::new(AtomicUsize::new(0));
    flag::register(SIGINT, Arc::clone(&PRESSED))?;
    for signal in [SIGINT, SIGTERM] {
        flag::register_usize(signal, Arc::clone(&arrived), signal as usize)?;
    }
    std::thread::Builder::new().spawn(move || {
        let mut is_first = true;
        loop {
            match arrived.swap(0, Ordering::Relaxed) as i32 {
                0 => std::thread::sleep(PATIENCE),
                SIGINT if is_first && IS_LISTENING.load(Ordering::Relaxed) => is_first = false,
                SIGINT => FileSet::abandon_all(|| low_level::exit(STATUS.into())),
                signal => drop(FileSet::abandon_all(|| low_level::emulate_default_handler(signal))),
            }
        }
    })?;
    Ok(())
}

/// From now on, Ctrl-C raises the flag that this returns. A second one ends the command at once.
pub fn listen() -> Arc<AtomicBool> {
    IS_LISTENING.store(true, Ordering::Relaxed);
    Arc::clone(&PRESSED)
}

pub fn was_pressed() -> bool {
    PRESSED.load(Ordering::Relaxed)
}
