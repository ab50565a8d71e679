//! A graph that counts the stops that a route has passed, so that any question can be asked of whole trips.

use std::fmt;

use super::dispatch::graph_bound;
use super::planner::{Workspace, check_nodes};
use super::trip::{Destination, Planned};
use crate::cost::{Arithmetic, Totals, add};
use crate::graph::NodeMap;
use crate::plan::method::Query;
use crate::plan::results::route::costs;
use crate::plan::{Goal, Trip};
use crate::{BoxError, Cost, Graph};

/// With more nodes than this in all stages, a search takes less memory without dense indices.
const MOST_INDEXED: usize = 1 << 25;

/// Bounds to a stop of more nodes than this cost more than they save.
const MOST_BOUNDED: usize = 32;

/// A node, and how many stops lie behind.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Staged<N>(N, usize);

/// One copy of a graph for each leg. An edge to the next stop leads into the next copy.
struct Stages<'g, G, N> {
    graph: &'g G,
    stops: Vec<NodeMap<N, ()>>,
}

/// Asks a question of the routes that pass all `stops`.
pub(crate) fn by_stages<G: Graph<C1, C2>, C1: Cost, C2: Cost>(
    trip: Trip<'_, G, C1, C2>,
    stops: &[Goal<G::Node>],
    query: Query,
) -> Planned<G, C1, C2> {
    let Trip { graph, workspace, sources, destination, lower_bound, .. } = trip;
    let as_set = |stop: &Goal<G::Node>| stop.targets().iter().map(|&node| (node, ())).collect();
    let (stages, last) = (Stages { graph, stops: stops.iter().map(as_set).collect() }, stops.len());
    let (goal, targets) = match &destination {
        Destination::Targets(goal) => {
            check_nodes(graph, "the goal", goal.targets())?;
            (Destination::Targets(Goal::any(goal.targets().iter().map(|&node| Staged(node, last)))), goal.targets())
        }
        Destination::Predicate(is_goal) => {
            (Destination::Predicate(Box::new(|Staged(node, stage)| stage == last && is_goal(node))), &[][..])
        }
    };
    let ends: Vec<_> = stops.iter().map(Goal::targets).chain([targets]).collect();
    let through_stops = bound_through(graph, &ends);

    let mut own = Workspace::new();
    own.limits = workspace.limits.clone();
    let trip = Trip::new(&stages, &mut own, sources.iter().map(|&source| stages.arrive(source, 0)), goal);
    let trip = match (&lower_bound, through_stops) {
        (Some(lower_bound), _) => trip.lower_bound(|Staged(node, _)| lower_bound(node)),
        (None, Some(lower_bound)) => trip.lower_bound(lower_bound),
        (None, None) => trip,
    };
    Ok(trip.ask(query)?.map_nodes(|Staged(node, _)| node))
}

/// The graph's own lower bounds, added up over the legs that remain. Each leg has its `ends`.
fn bound_through<G: Graph<C1, C2>, C1: Cost, C2: Cost>(
    graph: &G,
    ends: &[&[G::Node]],
) -> Option<impl Fn(Staged<G::Node>) -> (C1, C2)> {
    let (sums, nothing) = (Arithmetic::of::<C1, C2>(), graph.lower_bound(ends[0][0], ends[0][0])?);
    let on_leg = move |node, leg: usize| match ends[leg].len() {
        ..=MOST_BOUNDED => graph_bound(graph, node, ends[leg]),
        _ => [0; 2],
    };
    let mut after: Vec<Totals> = vec![[0; 2]; ends.len()];
    for leg in (1..ends.len()).rev() {
        let bounds = ends[leg - 1].iter().map(|&stop| on_leg(stop, leg));
        let least = bounds.reduce(|x, y| [x[0].min(y[0]), x[1].min(y[1])]).unwrap_or_default();
        after[leg - 1] = add(sums, least, after[leg]);
    }
    // Where a bound does not fit its type, neither does any route through there.
    Some(move |Staged(node, leg)| costs(add(sums, on_leg(node, leg), after[leg])).unwrap_or(nothing))
}

impl<G, N: Copy + Eq + std::hash::Hash> Stages<'_, G, N> {
    /// Where a route is that comes to `node` with so many stops behind it.
    #[inline]
    fn arrive(&self, node: N, stage: usize) -> Staged<N> {
        Staged(node, stage + self.stops[stage..].iter().take_while(|stop| stop.contains_key(&node)).count())
    }
}

impl<G: Graph<C1, C2>, C1: Cost, C2: Cost> Graph<C1, C2> for Stages<'_, G, G::Node> {
    type Node = Staged<G::Node>;
    type Edge = G::Edge;

    fn outgoing(&self, Staged(node, stage): Self::Node) -> impl Iterator<Item = (Self::Node, G::Edge, C1, C2)> {
        self.graph.outgoing(node).map(move |(to, edge, c1, c2)| (self.arrive(to, stage), edge, c1, c2))
    }

    fn load(&self, Staged(node, _): Self::Node) -> Result<(), BoxError> {
        self.graph.load(node)
    }

    fn bytes_to_score(&self, Staged(node, _): Self::Node) -> usize {
        self.graph.bytes_to_score(node)
    }

    fn contains(&self, Staged(node, _): Self::Node) -> bool {
        self.graph.contains(node)
    }

    fn index_bound(&self) -> Option<usize> {
        self.graph.index_bound()?.checked_mul(self.stops.len() + 1).filter(|&bound| bound <= MOST_INDEXED)
    }

    fn index_of(&self, Staged(node, stage): Self::Node) -> Option<usize> {
        Some(stage * self.graph.index_bound()? + self.graph.index_of(node)?)
    }

    fn node_at(&self, index: usize) -> Option<Self::Node> {
        let bound = self.graph.index_bound()?;
        Some(Staged(self.graph.node_at(index.checked_rem(bound)?)?, index / bound))
    }
}

/// Errors name the user's node.
impl<N: fmt::Debug> fmt::Debug for Staged<N> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}
