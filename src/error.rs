//! Why a query has no answer.

/// An error from the user's own graph or estimator. Downcast it to get the original back.
pub type BoxError = Box<dyn std::error::Error + Send + Sync>;

/// Why a query has no answer. Nodes, edges and costs appear as their `Debug` text.
///
/// A query that meets one of its [`Limits`](crate::Limits) is no error: see
/// [`Routes::stopped`](crate::Routes::stopped).
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each message describes its fields")]
pub enum Error {
    /// Both ends are in the graph, and no route joins them.
    #[error("no route leads from {from} to {to}")]
    #[non_exhaustive]
    NoRoute { from: String, to: String },

    /// Routes exist, and none fits the budget. `best` is the least that any of them costs.
    #[error("no route fits the budget of {budget}; the least possible is {best}")]
    #[non_exhaustive]
    OverBudget { budget: f64, best: f64 },

    /// No route lies inside the [`Window`](crate::Window), whose limits came to `max_first` and `max_second`.
    /// Where it is known, no route that is short enough has a second cost under `least_second`.
    #[error("no route lies inside the window{}", describe_window(*max_first, *max_second))]
    #[non_exhaustive]
    EmptyWindow { max_first: Option<f64>, max_second: Option<f64>, least_second: Option<f64> },

    /// The source or a target is not in the graph.
    #[error("node {node} is not in the graph")]
    #[non_exhaustive]
    UnknownNode { node: String },

    /// The search met a negative or NaN cost.
    #[error("edge {edge} from {from} to {to} costs {costs}; a cost must not be negative or NaN")]
    #[non_exhaustive]
    InvalidCost { edge: String, from: String, to: String, costs: String },

    /// An argument is out of its range.
    #[error("{name} is {value}; it must be {expected}")]
    #[non_exhaustive]
    InvalidArgument { name: &'static str, value: String, expected: &'static str },

    /// A route's first or second `cost` does not fit its type.
    #[error("the sum of cost {cost} along a route overflows its type; use a wider type or a larger unit")]
    #[non_exhaustive]
    Overflow { cost: u8 },

    /// The graph has more nodes or edges than the planner can number.
    #[error("the graph has {count} {what}, and at most {limit} are supported")]
    #[non_exhaustive]
    TooLarge { what: &'static str, count: u64, limit: u64 },

    /// The optional methods of a [`Graph`](crate::Graph) contradict its outgoing edges.
    #[error("the graph contradicts itself: {reason}")]
    #[non_exhaustive]
    InconsistentGraph { reason: &'static str },

    /// A saved index is damaged, or belongs to another graph or other costs.
    #[error("the index cannot be used, since {reason}")]
    #[non_exhaustive]
    InvalidIndex { reason: String },

    /// [`Graph::load`](crate::Graph::load) failed.
    #[error("the edges of node {node} could not be loaded")]
    #[non_exhaustive]
    Load { node: String, source: BoxError },
}

fn describe_window(max_first: Option<f64>, max_second: Option<f64>) -> String {
    let limits = [("first", max_first), ("second", max_second)].into_iter();
    let limits = limits.filter_map(|(which, limit)| Some(format!("a {which} cost of at most {}", limit? as f32)));
    format!(" of {}", limits.collect::<Vec<_>>().join(" and "))
}

/// The most nodes, and the most stored edges, that 32-bit numbers can tell apart.
pub(crate) const MAX_COUNT: usize = i32::MAX as usize;

impl Error {
    pub(crate) fn argument(name: &'static str, value: impl std::fmt::Debug, expected: &'static str) -> Self {
        Self::InvalidArgument { name, value: format!("{value:?}"), expected }
    }

    pub(crate) fn unknown(node: impl std::fmt::Debug) -> Self {
        Self::UnknownNode { node: format!("{node:?}") }
    }

    /// Without `targets`, the goal was a predicate.
    pub(crate) fn no_route<N: std::fmt::Debug>(sources: &[N], targets: &[N]) -> Self {
        let describe = |nodes: &[N], kind: &str| match nodes {
            [] => "any node that meets the goal".into(),
            [node] => format!("{node:?}"),
            _ => format!("any of {} {kind}", nodes.len()),
        };
        Self::NoRoute { from: describe(sources, "sources"), to: describe(targets, "targets") }
    }

    /// Refuses a count that the planner cannot number.
    #[inline]
    pub(crate) fn check_count(what: &'static str, count: usize) -> Result<(), Self> {
        if count <= MAX_COUNT {
            return Ok(());
        }
        Err(Self::TooLarge { what, count: count as u64, limit: MAX_COUNT as u64 })
    }
}
