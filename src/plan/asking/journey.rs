//! Where the routes of a query start, stop and end.

use crate::plan::{Corridor, Goal, Routes};
use crate::{Cost, Error, Graph};

/// The result of a query for routes.
pub(crate) type Planned<G, C1, C2> =
    Result<Routes<<G as Graph<C1, C2>>::Node, <G as Graph<C1, C2>>::Edge, C1, C2>, Error>;

/// The same, with any corridor around them.
pub(super) type WithCorridor<G, C1, C2> =
    Result<Corridor<<G as Graph<C1, C2>>::Node, <G as Graph<C1, C2>>::Edge, C1, C2>, Error>;

/// Where routes may end.
pub(super) enum Destination<'p, N> {
    Targets(Goal<N>),
    Predicate(Box<dyn Fn(N) -> bool + 'p>),
}

/// A lower bound on what remains from a node.
pub(super) type LowerBound<'p, N, C1, C2> = Box<dyn Fn(N) -> (C1, C2) + 'p>;

/// The places of a query, in the graph's own nodes.
pub(super) struct Journey<'p, N, C1, C2> {
    pub sources: Vec<N>,
    pub stops: Vec<Goal<N>>,
    pub destination: Destination<'p, N>,
    pub lower_bound: Option<LowerBound<'p, N, C1, C2>>,
}

impl<'p, N: Copy + std::fmt::Debug, C1: Cost, C2: Cost> Journey<'p, N, C1, C2> {
    pub fn new(sources: impl IntoIterator<Item = N>, destination: Destination<'p, N>) -> Self {
        Self { sources: sources.into_iter().collect(), stops: Vec::new(), destination, lower_bound: None }
    }

    /// The nodes that meet the goal, unless that is a predicate.
    pub fn targets(&self) -> Option<&[N]> {
        match &self.destination {
            Destination::Targets(goal) => Some(goal.targets()),
            Destination::Predicate(_) => None,
        }
    }

    /// Checks that each place has a node, and that all are in the graph.
    pub fn check(&self, graph: &impl Graph<C1, C2, Node = N>) -> Result<(), Error> {
        self.stops.iter().try_for_each(|stop| check_nodes(graph, "a stop", stop.targets()))?;
        check_nodes(graph, "the list of sources", &self.sources)?;
        self.targets().map_or(Ok(()), |targets| check_nodes(graph, "the goal", targets))
    }
}

/// Checks that there is at least one of `nodes`, and that all are in the graph.
pub(super) fn check_nodes<G: Graph<C1, C2>, C1: Cost, C2: Cost>(
    graph: &G,
    name: &'static str,
    nodes: &[G::Node],
) -> Result<(), Error> {
    if nodes.is_empty() {
        return Err(Error::argument(name, nodes, "at least one node"));
    }
    nodes.iter().find(|&&node| !graph.contains(node)).map_or(Ok(()), |node| Err(Error::unknown(node)))
}
