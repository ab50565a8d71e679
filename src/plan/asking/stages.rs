//! A graph that counts the stops that a route has passed, so that any question can be asked of whole trips.

use std::fmt;
use std::marker::PhantomData;

use super::dispatch::{ask, graph_bound, least_excesses};
use super::journey::{Destination, Journey, WithCorridor};
use super::workspace::Workspace;
use crate::cost::{Arithmetic, Totals, add};
use crate::graph::tiles::Tiles;
use crate::graph::{Internals, NodeMap, Wrapper};
use crate::plan::method::Query;
use crate::plan::results::route::costs;
use crate::plan::{Corridor, Goal};
use crate::search::Meter;
use crate::{BoxError, Cost, Graph};

/// With more nodes than this in all stages, a search takes less memory without dense indices.
const MOST_INDEXED: usize = 1 << 25;

/// Bounds to a stop of more nodes than this cost more than they save.
const MOST_BOUNDED: usize = 32;

/// A node, and how many stops lie behind.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Staged<N>(N, usize);

/// One copy of a graph for each leg. An edge to the next stop leads into the next copy.
struct Stages<'g, G: Graph<C1, C2>, C1: Cost, C2: Cost> {
    graph: &'g G,
    stops: Vec<NodeMap<G::Node, ()>>,
    costs: PhantomData<(C1, C2)>,
}

/// Asks a question of the routes that pass all `stops`.
pub(super) fn by_stages<G: Graph<C1, C2>, C1: Cost, C2: Cost>(
    graph: &G,
    journey: &Journey<'_, G::Node, C1, C2>,
    query: Query,
    meter: &mut Meter,
) -> WithCorridor<G, C1, C2> {
    let Journey { sources, stops, destination, lower_bound } = journey;
    let as_set = |stop: &Goal<G::Node>| stop.targets().iter().map(|&node| (node, ())).collect();
    let (stages, last) = (Stages { graph, stops: stops.iter().map(as_set).collect(), costs: PhantomData }, stops.len());
    let goal = match destination {
        Destination::Targets(goal) => {
            Destination::Targets(Goal::any(goal.targets().iter().map(|&node| Staged(node, last))))
        }
        Destination::Predicate(is_goal) => {
            Destination::Predicate(Box::new(|Staged(node, stage)| stage == last && is_goal(node)))
        }
    };
    let ends: Vec<_> = stops.iter().map(Goal::targets).chain([journey.targets().unwrap_or_default()]).collect();

    let mut staged = Journey::new(sources.iter().map(|&source| stages.arrive(source, 0)), goal);
    staged.lower_bound = match (lower_bound, bound_through(graph, &ends)) {
        (Some(lower_bound), _) => Some(Box::new(|Staged(node, _)| lower_bound(node))),
        (None, Some(lower_bound)) => Some(Box::new(lower_bound)),
        (None, None) => None,
    };
    let Corridor { best, nodes } = ask(&stages, &mut Workspace::new(), &staged, query, meter)?;
    let nodes = least_excesses(nodes.into_iter().map(|(Staged(node, _), excess)| (node, excess)).collect());
    Ok(Corridor { best: best.map_nodes(|Staged(node, _)| node), nodes })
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

impl<G: Graph<C1, C2>, C1: Cost, C2: Cost> Stages<'_, G, C1, C2> {
    /// Where a route is that comes to `node` with so many stops behind it.
    #[inline]
    fn arrive(&self, node: G::Node, stage: usize) -> Staged<G::Node> {
        Staged(node, stage + self.stops[stage..].iter().take_while(|stop| stop.contains_key(&node)).count())
    }
}

impl<G: Graph<C1, C2>, C1: Cost, C2: Cost> Graph<C1, C2> for Stages<'_, G, C1, C2> {
    type Node = Staged<G::Node>;
    type Edge = G::Edge;

    fn outgoing(&self, Staged(node, stage): Self::Node) -> impl Iterator<Item = (Self::Node, G::Edge, C1, C2)> {
        self.graph.outgoing(node).map(move |(to, edge, c1, c2)| (self.arrive(to, stage), edge, c1, c2))
    }

    fn load(&self, Staged(node, _): Self::Node) -> Result<(), BoxError> {
        self.graph.load(node)
    }

    fn internals(&self) -> Internals<'_, Self::Node, G::Edge> {
        Internals::Wrapper(self)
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

impl<G: Graph<C1, C2>, C1: Cost, C2: Cost> Wrapper<Staged<G::Node>> for Stages<'_, G, C1, C2> {
    fn tile_under(&self, Staged(node, _): Staged<G::Node>) -> Option<(Tiles<'_>, u32)> {
        self.graph.internals().tile_under(node)
    }
}

/// Errors name the user's node.
impl<N: fmt::Debug> fmt::Debug for Staged<N> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}
