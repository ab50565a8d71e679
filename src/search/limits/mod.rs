//! When a query must stop.

pub(super) mod meter;

use std::fmt;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU64};
use std::time::{Duration, Instant};

/// When a query must stop and return what it has.
///
/// By default there is only a cap on memory, of [`Limits::DEFAULT_MEMORY`], and only where a query
/// might never end: for the front, for budgets, and on a graph without dense indices.
///
/// The limits also hold while a planner [prepares](crate::Planner::prepare), and while routes are
/// put together. A stopped query gets a few hundredths of a second more for that.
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
    pub(crate) deadline: Option<Instant>,
    pub(crate) timeout: Option<Duration>,
    pub(crate) cancel: Option<Arc<AtomicBool>>,
    pub(crate) work: Option<u64>,
    pub(crate) memory: Option<usize>,
    /// The steps that are left to all queries under these limits together, if they share their cap on work.
    pub(crate) shared_work: Option<Arc<AtomicU64>>,
    /// The bytes that count towards that cap from the start.
    pub(crate) kept: usize,
}

impl Limits {
    /// The cap on memory where none is set and a query might never end: 768 MiB.
    pub const DEFAULT_MEMORY: usize = 768 << 20;

    /// Where no cap on memory is set, how much terrain one query may have scored: 2 GiB, or 33 million sloping nodes of a
    /// [`LazyTerrainGraph`](crate::terrain::LazyTerrainGraph). The routes of a trip's earlier legs count too.
    pub const DEFAULT_SCORING_MEMORY: usize = 2 << 30;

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

    /// Stops a query after this many steps. A step scans the edges of one node, and a pass over
    /// 8 × 8 nodes of terrain counts as 16.
    pub fn max_work(self, steps: u64) -> Self {
        Self { work: Some(steps), ..self }
    }

    /// Stops a query when it holds about this many bytes. The terrain that it has scored counts. The
    /// rest of the graph does not, nor does the spare capacity of buffers.
    pub fn max_memory(self, bytes: usize) -> Self {
        Self { memory: Some(bytes), ..self }
    }

    /// The limits of a query that starts now: its timeout has become a deadline.
    pub(crate) fn started(&self) -> Self {
        let timeout = self.timeout.and_then(|timeout| Instant::now().checked_add(timeout));
        Self { deadline: self.deadline.into_iter().chain(timeout).min(), timeout: None, ..self.clone() }
    }

    /// Limits whose cap on work holds for several queries together, which run one after another.
    #[cfg(any(feature = "files", test))]
    pub(crate) fn shared(&self) -> Self {
        Self { shared_work: self.work.map(|steps| Arc::new(steps.into())), ..self.clone() }
    }

    /// The limits of one of a started query's `parts`, which leave some time and work for the later ones.
    pub(crate) fn for_part(&self, part: usize, parts: usize) -> Self {
        let left = |deadline: Instant| deadline.saturating_duration_since(Instant::now());
        let kept_back = |deadline| left(deadline).mul_f64((parts - 1 - part) as f64 / (2 * parts) as f64);
        let deadline = self.deadline.map(|deadline| deadline - kept_back(deadline));
        Self { deadline, work: self.work.map(|work| work / parts as u64), ..self.clone() }
    }
}

/// The limit that stopped a query.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize), serde(rename_all = "lowercase"))]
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
