//! The functions for a single query.

use crate::plan::{Planner, Routes};
use crate::{Cost, Error, Graph};

/// The routes from `from` to `to` that some linear strategy prefers, to within `1 + eps`.
///
/// For every `k` in [0, 1], one of the routes is within `1 + eps` of the least
/// `(1-k)·c1 + k·c2`. With `eps` 0 they are exactly the vertices of the Pareto front's convex hull.
/// All this takes a few times as long as one run of Dijkstra's algorithm. For many queries on one
/// graph, use a [`Planner`].
///
/// ```
/// use petgraph::graph::DiGraph;
///
/// let graph = DiGraph::<(), _>::from_edges([(0, 1, (1, 100)), (0, 1, (60, 60)), (0, 1, (100, 1))]);
/// let routes = pareto_hull::pareto_hull(&graph, 0.into(), 1.into(), 0.0)?;
/// assert_eq!(routes.iter().map(|route| route.costs()).collect::<Vec<_>>(), [(1, 100), (100, 1)]);
/// # Ok::<(), pareto_hull::Error>(())
/// ```
///
/// # Errors
/// [`Error::NoRoute`], [`Error::UnknownNode`], [`Error::InvalidCost`], [`Error::Overflow`], and
/// [`Error::InvalidArgument`] for a negative or NaN tolerance.
pub fn pareto_hull<G: Graph<C1, C2>, C1: Cost, C2: Cost>(
    graph: &G,
    from: G::Node,
    to: G::Node,
    eps: f64,
) -> Result<Routes<G::Node, G::Edge, C1, C2>, Error> {
    Planner::new(graph).hull(from, to, eps)
}

/// The few routes worth choosing between: [`pareto_hull`], without near-duplicates.
///
/// It keeps a smallest subset such that every route found has one that is within `1 + eta` of it
/// in both costs. So for every `k`, a route is within `(1 + eps)(1 + eta)` of the optimum.
/// 0.1 is a good start for both.
///
/// ```
/// use pareto_hull::{CompactGraph, approximate_pareto_hull};
///
/// let graph = CompactGraph::new(2, [(0, 1, 100, 90), (0, 1, 101, 50), (0, 1, 300, 0)])?;
/// let routes = approximate_pareto_hull(&graph, 0, 1, 0.1, 0.1)?;
/// assert_eq!(routes.iter().map(|route| route.costs()).collect::<Vec<_>>(), [(101, 50), (300, 0)]);
/// # Ok::<(), pareto_hull::Error>(())
/// ```
///
/// # Errors
/// As [`pareto_hull`].
pub fn approximate_pareto_hull<G: Graph<C1, C2>, C1: Cost, C2: Cost>(
    graph: &G,
    from: G::Node,
    to: G::Node,
    eps: f64,
    eta: f64,
) -> Result<Routes<G::Node, G::Edge, C1, C2>, Error> {
    Planner::new(graph).approximate_hull(from, to, eps, eta)
}

/// One route for every Pareto-optimal pair of costs, those inside the hull too.
///
/// A front can have exponentially many routes. The search stops at [`DEFAULT_MEMORY`](crate::Limits::DEFAULT_MEMORY), and
/// [`Routes::is_complete`] tells whether it did.
///
/// ```
/// use pareto_hull::{CompactGraph, pareto_front};
///
/// let graph = CompactGraph::new(2, [(0, 1, 1, 100), (0, 1, 60, 60), (0, 1, 100, 1)])?;
/// assert_eq!(pareto_front(&graph, 0, 1)?.len(), 3);
/// # Ok::<(), pareto_hull::Error>(())
/// ```
///
/// # Errors
/// As [`pareto_hull`].
pub fn pareto_front<G: Graph<C1, C2>, C1: Cost, C2: Cost>(
    graph: &G,
    from: G::Node,
    to: G::Node,
) -> Result<Routes<G::Node, G::Edge, C1, C2>, Error> {
    Planner::new(graph).front(from, to)
}
