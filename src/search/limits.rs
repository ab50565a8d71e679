//! When a query must stop.

use std::fmt;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use crate::Error;

/// When a query must stop and return what it has.
///
/// By default there is only a cap on memory, of [`Limits::DEFAULT_MEMORY`], and only where a query
/// might never end: for the front, for budgets, and on a graph without dense indices.
///
/// ```
/// use pareto_hull::{Limits, Planner, Stop, successors};
///
/// // The target is odd, so this search would never end.
/// let evens = successors(|x: u64| [(x + 2, 1, 1)]);
/// let routes = Planner::new(&evens).limits(Limits::new().max_work(1000)).hull(0, 7, 0.0)?;
/// assert_eq!(routes.stopped(), Some(Stop::Work));
/// # Ok::<(), pareto_hull::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Limits {
    deadline: Option<Instant>,
    timeout: Option<Duration>,
    cancel: Option<Arc<AtomicBool>>,
    work: Option<u64>,
    memory: Option<usize>,
}

impl Limits {
    /// The cap on memory where none is set and a query might never end: 768 MiB.
    pub const DEFAULT_MEMORY: usize = 768 << 20;

    /// The default limits.
    pub fn new() -> Self {
        Self::default()
    }

    /// Stops any query at this moment.
    pub fn deadline(self, deadline: Instant) -> Self {
        Self { deadline: Some(deadline), ..self }
    }

    /// Stops each query this long after its start.
    pub fn timeout(self, timeout: Duration) -> Self {
        Self { timeout: Some(timeout), ..self }
    }

    /// Stops any query while `flag` is true.
    pub fn cancel_flag(self, flag: Arc<AtomicBool>) -> Self {
        Self { cancel: Some(flag), ..self }
    }

    /// Stops a query after this many steps. A step scans the edges of one node.
    pub fn max_work(self, steps: u64) -> Self {
        Self { work: Some(steps), ..self }
    }

    /// Stops a query when it holds about this many bytes. The graph does not count, nor does the
    /// spare capacity of buffers.
    pub fn max_memory(self, bytes: usize) -> Self {
        Self { memory: Some(bytes), ..self }
    }
}

/// The limit that stopped a query.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize), serde(rename_all = "lowercase"))]
#[non_exhaustive]
pub enum Stop {
    /// [`Limits::deadline`] or [`Limits::timeout`].
    Time,
    /// [`Limits::cancel_flag`].
    Cancelled,
    /// [`Limits::max_work`].
    Work,
    /// [`Limits::max_memory`], or its default.
    Memory,
}

impl fmt::Display for Stop {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Time => "time ran out",
            Self::Cancelled => "it was cancelled",
            Self::Work => "it reached the cap on work",
            Self::Memory => "it reached the cap on memory",
        })
    }
}

/// Why a search ended early.
#[derive(Debug)]
pub(crate) enum Halt {
    Stopped(Stop),
    Failed(Box<Error>),
}

impl From<Error> for Halt {
    fn from(error: Error) -> Self {
        Self::Failed(Box::new(error))
    }
}

impl Halt {
    /// Separates an early stop, which still has a result, from an error, which has none.
    pub fn sort(outcome: Result<(), Self>) -> Result<Option<Stop>, Error> {
        match outcome {
            Ok(()) => Ok(None),
            Err(Self::Stopped(stop)) => Ok(Some(stop)),
            Err(Self::Failed(error)) => Err(*error),
        }
    }
}

/// Holds one query to its [`Limits`].
#[derive(Clone, Debug)]
pub(crate) struct Meter {
    limits: Limits,
    /// Steps between two looks at the limits.
    interval: u64,
    /// Steps before the next look.
    fuel: u64,
    /// Bytes in use outside the running search.
    pub held: usize,
}

impl Meter {
    /// `endless` applies the default cap on memory. `slow` says that one step may take long.
    pub fn start(limits: &Limits, endless: bool, slow: bool) -> Self {
        let mut limits = limits.clone();
        let timeout = limits.timeout.and_then(|timeout| Instant::now().checked_add(timeout));
        limits.deadline = limits.deadline.into_iter().chain(timeout).min();
        limits.memory = limits.memory.or(endless.then_some(Limits::DEFAULT_MEMORY));
        let watchful = slow && (limits.deadline.is_some() || limits.cancel.is_some());
        Self { limits, interval: if watchful { 1 } else { 256 }, fuel: 0, held: 0 }
    }

    /// Whether work or memory is capped. Such a query must run in one fixed order.
    #[cfg(feature = "threads")]
    pub fn is_capped(&self) -> bool {
        self.limits.work.is_some() || self.limits.memory.is_some()
    }

    /// Counts one step of a search that holds `bytes`.
    #[inline]
    pub fn step(&mut self, bytes: impl FnOnce() -> usize) -> Result<(), Halt> {
        if self.fuel == 0 {
            self.refuel(bytes()).map_err(Halt::Stopped)?;
        }
        self.fuel -= 1;
        Ok(())
    }

    #[cold]
    fn refuel(&mut self, bytes: usize) -> Result<(), Stop> {
        let Limits { deadline, cancel, work, memory, .. } = &mut self.limits;
        if cancel.as_ref().is_some_and(|flag| flag.load(Ordering::Relaxed)) {
            return Err(Stop::Cancelled);
        }
        if deadline.is_some_and(|deadline| Instant::now() >= deadline) {
            return Err(Stop::Time);
        }
        if memory.is_some_and(|cap| self.held + bytes > cap) {
            return Err(Stop::Memory);
        }
        self.fuel = self.interval;
        if let Some(left) = work {
            self.fuel = self.fuel.min(*left);
            *left -= self.fuel;
        }
        if self.fuel == 0 { Err(Stop::Work) } else { Ok(()) }
    }
}
