//! From the user's nodes to a network's numbers, and back to routes.

use super::planner::{Workspace, check_nodes, index_bound};
use super::trip::{Destination, LowerBound, WithCorridor};
use crate::cost::{Arithmetic, Summable, Total, Totals};
use crate::plan::method::Query;
use crate::plan::method::hull::{Parallel, on_one_thread};
use crate::plan::{Corridor, Routes, Trip};
use crate::search::{Buffers, Explorer, InPlace, Landmarks, Meter, Names, Network, SINK, Search, TileNames, Tiled};
use crate::{Cost, Error, Graph};

/// The [`Parallel`] for one kind of network.
macro_rules! on_workers {
    ($workspace:ident, $network:ident) => {
        &mut |hull, search, visit| {
            #[cfg(feature = "threads")]
            $workspace.workers.$network(hull, search, visit)?;
            on_one_thread(hull, search, visit)
        }
    };
}

/// Asking the graph for a bound to each of more targets than this costs more than it saves.
const MOST_GUIDED_TARGETS: usize = 32;

impl<G: Graph<C1, C2>, C1: Cost, C2: Cost> Trip<'_, G, C1, C2> {
    /// Picks the network that suits the graph, and asks it.
    pub(crate) fn ask_directly(self, query: Query) -> WithCorridor<G, C1, C2> {
        let Self { graph, workspace, sources, destination, lower_bound, .. } = self;
        let (targets, is_goal) = match &destination {
            Destination::Targets(goal) => (goal.targets(), None),
            Destination::Predicate(is_goal) => (&[][..], Some(&**is_goal)),
        };
        check_nodes(graph, "the list of sources", &sources)?;
        if is_goal.is_none() {
            check_nodes(graph, "the goal", targets)?;
        }

        let bound = index_bound(graph)?;
        // Shortcuts would bypass nodes of a corridor.
        let is_prepared = workspace.preparation.is_some() && !matches!(query, Query::Corridor { .. });
        let stored = (G::IN_PLACE || G::TILED || is_prepared) && is_goal.is_none();
        let meter = workspace.start(query.is_exponential(Arithmetic::of::<C1, C2>()) || bound.is_none(), stored);
        let Workspace { preparation, cache, buffers, .. } = workspace;
        let preparation = preparation.as_deref().filter(|_| stored && is_prepared);
        let landmarks = preparation.map(|preparation| &preparation.landmarks);
        let request = Request { graph, sources: &sources, targets, lower_bound, landmarks, query, meter, buffers };

        if G::TILED
            && let Some(tiles) = graph.tiles().filter(|_| is_goal.is_none())
        {
            let names = TileNames(InPlace::new(graph, true)?, tiles.tiling);
            let (starts, goals) = (names.numbers(&sources)?, names.numbers(targets)?);
            let net = Tiled::new(tiles, &starts, &goals)?;
            request.answer(&net, &names, on_workers!(workspace, tiled))
        } else if let Some(copy) = preparation.and_then(|preparation| preparation.copy.as_ref()) {
            let net = copy.contracted.between(&(graph, copy).numbers(&[&sources, targets].concat())?);
            request.answer(&net, &(graph, copy), on_workers!(workspace, shortcuts))
        } else if const { G::IN_PLACE && !G::TILED } && is_goal.is_none() {
            let net = InPlace::new(graph, landmarks.is_some())?;
            request.answer(&net, &net, on_workers!(workspace, in_place))
        } else {
            let mut explorer = Explorer::new(graph, bound, cache);
            if let Some(is_goal) = is_goal {
                explorer = explorer.with_sink(is_goal, sources[0]);
            }
            request.answer(&explorer.network(), &explorer, &mut on_one_thread)
        }
    }
}

/// A query, and all that it needs but a network.
struct Request<'q, G: Graph<C1, C2>, C1: Cost, C2: Cost> {
    graph: &'q G,
    sources: &'q [G::Node],
    /// Empty if the goal is the network's sink.
    targets: &'q [G::Node],
    lower_bound: Option<LowerBound<'q, G::Node, C1, C2>>,
    landmarks: Option<&'q Landmarks>,
    query: Query,
    meter: Meter,
    buffers: &'q mut Buffers,
}

impl<G: Graph<C1, C2>, C1: Cost, C2: Cost> Request<'_, G, C1, C2> {
    fn answer<N: Network>(
        self,
        net: &N,
        names: &impl Names<G::Node, G::Edge>,
        threads: Parallel<'_, N>,
    ) -> WithCorridor<G, C1, C2> {
        let Self { graph, sources, targets, lower_bound, landmarks, query, meter, buffers } = self;
        let starts = names.numbers(sources)?;
        let goals = if targets.is_empty() { vec![SINK] } else { names.numbers(targets)? };

        let by_landmarks = landmarks.map(|landmarks| landmarks.towards::<N>(&goals));
        let by_user = |number| match (names.node(number), &lower_bound) {
            (Ok(_), _) if targets.is_empty() && number == SINK => [0; 2],
            (Ok(node), Some(lower_bound)) => valid_totals(lower_bound(node)),
            (Ok(node), None) => graph_bound(graph, node, targets),
            (Err(_), _) => [0; 2],
        };
        let graph_guides = || {
            (1..=MOST_GUIDED_TARGETS).contains(&targets.len()) && graph.lower_bound(sources[0], targets[0]).is_some()
        };
        let (potential, unguided): (Option<&dyn Fn(u32) -> Totals>, _) = match &by_landmarks {
            Some(by_landmarks) => (Some(by_landmarks), [false; 2]),
            None if lower_bound.is_some() || graph_guides() => {
                (Some(&by_user), by_user(starts[0]).map(|bound| bound == 0))
            }
            None => (None, [true; 2]),
        };

        // A grid steers by its own bounds, on length alone.
        let unguided = if G::TILED && !targets.is_empty() { [false, true] } else { unguided };
        let mut search = Search { potential, unguided, ..Search::new(net, &starts, &goals, buffers, meter) };
        let mut answer = query.answer(&mut search, threads)?;
        for path in answer.paths.iter_mut().filter(|_| G::TILED && answer.stopped.is_none()) {
            net.straighten(path, &mut search.meter);
        }
        if answer.paths.is_empty() && answer.stopped.is_none() {
            return Err(Error::no_route(sources, targets));
        }
        let real_nodes = answer.corridor.iter().filter(|node| !targets.is_empty() || node.0 != SINK);
        let nodes = real_nodes.map(|&(node, excess)| Ok((names.node(node)?, excess))).collect::<Result<_, Error>>()?;
        Ok(Corridor { best: Routes::new(net, names, answer, search.searches, search.meter)?, nodes })
    }
}

/// The graph's own lower bound to the nearest target.
#[inline]
pub(crate) fn graph_bound<G: Graph<C1, C2>, C1: Cost, C2: Cost>(
    graph: &G,
    node: G::Node,
    targets: &[G::Node],
) -> Totals {
    let bounds = targets.iter().map(|&to| graph.lower_bound(node, to).map_or([0; 2], valid_totals));
    bounds.reduce(|x, y| [x[0].min(y[0]), x[1].min(y[1])]).unwrap_or_default()
}

/// A user's lower bounds. One that is no valid cost says nothing.
#[inline]
fn valid_totals((first, second): (impl Cost, impl Cost)) -> Totals {
    fn total(cost: impl Cost) -> Total {
        Some(cost.to_number()).filter(Summable::is_valid).map_or(0, Summable::total)
    }
    [total(first), total(second)]
}
