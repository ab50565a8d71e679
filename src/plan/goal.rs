//! Where a route may end.

/// Where a route may end: one node, which converts into a goal, or any of several.
///
/// ```
/// use pareto_hull::{CompactGraph, Goal, Planner};
///
/// // One shelter is near, the other is safe.
/// let graph = CompactGraph::new(3, [(0, 1, 1, 9), (0, 2, 9, 1)])?;
/// let routes = Planner::new(&graph).hull(0, Goal::any([1, 2]), 0.0)?;
/// assert_eq!((routes[0].nodes(), routes[1].nodes()), (&[0, 1][..], &[0, 2][..]));
/// # Ok::<(), pareto_hull::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Goal<N>(Vec<N>);

impl<N> Goal<N> {
    /// A goal that any of `targets` meets.
    pub fn any(targets: impl IntoIterator<Item = N>) -> Self {
        Self(targets.into_iter().collect())
    }

    /// The nodes that meet the goal.
    pub fn targets(&self) -> &[N] {
        &self.0
    }
}

impl<N> From<N> for Goal<N> {
    fn from(target: N) -> Self {
        Self(vec![target])
    }
}
