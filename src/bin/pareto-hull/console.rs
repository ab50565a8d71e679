//! Results to stdout, and everything else to stderr.

use std::fmt::Display;
use std::io::{ErrorKind, Write};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::Duration;

use indicatif::{ProgressBar, ProgressFinish, ProgressState, ProgressStyle};
use pareto_hull::files::{FileSet, Loaded};

/// Why the command ends early.
#[derive(Clone, Debug)]
pub enum Failure {
    NoRoute(String),
    BadInput(String),
    /// Whoever reads the results has had enough.
    ClosedPipe,
}

pub type Outcome<T = ()> = Result<T, Failure>;

impl<E: std::error::Error> From<E> for Failure {
    fn from(error: E) -> Self {
        let causes = std::iter::successors(error.source(), |cause| cause.source());
        Self::BadInput(causes.fold(error.to_string(), |message, cause| format!("{message}: {cause}")))
    }
}

pub fn refuse<T>(message: impl Display) -> Outcome<T> {
    Err(Failure::BadInput(message.to_string()))
}

pub fn print(text: impl Display) -> Outcome {
    print_lines(&format!("{text}\n"))
}

/// Prints text that ends its last line, which is then neither copied nor searched for line ends.
pub fn print_lines(text: &str) -> Outcome {
    std::io::stdout().write_all(text.as_bytes()).map_err(|error| match error.kind() {
        ErrorKind::BrokenPipe => Failure::ClosedPipe,
        _ => Failure::BadInput(format!("cannot write the results: {error}")),
    })
}

/// Commits the `files` of a run, unless its results could not be `shown`. It is enough that nobody reads those.
pub fn commit(files: FileSet, shown: Outcome) -> Outcome {
    if matches!(shown, Ok(()) | Err(Failure::ClosedPipe)) {
        for stale in files.commit()? {
            note("warning", format!("removed {}, which described an earlier file", stale.display()));
        }
    }
    shown
}

/// A line on stderr.
pub fn note(kind: &str, message: impl Display) {
    let _ = writeln!(std::io::stderr(), "{kind}: {}", printable(&message.to_string()));
}

/// Text from a file, without the characters that would steer a terminal.
pub fn printable(text: &str) -> String {
    text.replace(char::is_control, "\u{fffd}")
}

/// Shows the warnings about something read, and hands it on.
pub fn show_warnings<T>(loaded: Loaded<T>) -> T {
    loaded.warnings().iter().for_each(|warning| note("warning", warning));
    loaded.into_content()
}

/// How many nodes of the map have been scored, and how many it has.
static SCORED: [AtomicUsize; 2] = [const { AtomicUsize::new(0) }; 2];

pub fn note_scored(done: usize, total: usize) {
    SCORED.iter().zip([done, total]).for_each(|(slot, count)| slot.store(count, Ordering::Relaxed));
}

fn write_scored(_: &ProgressState, out: &mut dyn std::fmt::Write) {
    if let [done @ (1..), total] = SCORED.each_ref().map(|count| count.load(Ordering::Relaxed)) {
        let _ = write!(out, ", {:.1} % of the map scored", 100.0 * done as f64 / total as f64);
    }
}

/// A bar on stderr, if that is a terminal. Without a length it just spins. It goes when dropped.
pub fn progress(task: &'static str, length: Option<usize>) -> ProgressBar {
    let template =
        if length.is_some() { "{msg} [{bar:30}] {percent} %, {eta} left" } else { "{msg} {spinner} {elapsed}{scored}" };
    let style = ProgressStyle::with_template(template)
        .map_or(ProgressStyle::default_bar(), |style| style.progress_chars("=> ").with_key("scored", write_scored));
    let bar = ProgressBar::new(length.unwrap_or(0) as u64)
        .with_style(style)
        .with_message(task)
        .with_finish(ProgressFinish::AndClear);
    if length.is_none() && !bar.is_hidden() {
        bar.enable_steady_tick(Duration::from_millis(200));
    }
    bar
}
