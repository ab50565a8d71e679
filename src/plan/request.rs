//! From the user's nodes to a network's numbers, and back to routes.

use super::Routes;
use super::query::{Query, Refine};
use crate::cost::{Summable, Totals};
use crate::search::{Buffers, Landmarks, Meter, Named, Search, Step};
use crate::{Cost, Error, Graph};

/// Asking the graph for a bound to each of more targets than this costs more than it saves.
const MOST_GUIDED_TARGETS: usize = 32;

/// The result of a query for routes.
pub(super) type Planned<G, C1, C2> =
    Result<Routes<<G as Graph<C1, C2>>::Node, <G as Graph<C1, C2>>::Edge, C1, C2>, Error>;

/// A query, and all that it needs but a network.
pub(super) struct Request<'q, G: Graph<C1, C2>, C1: Cost, C2: Cost> {
    pub graph: &'q G,
    pub from: G::Node,
    pub targets: &'q [G::Node],
    pub query: Query,
    pub landmarks: Option<&'q Landmarks>,
    pub meter: Meter,
    pub buffers: &'q mut Buffers,
}

impl<G: Graph<C1, C2>, C1: Cost, C2: Cost> Request<'_, G, C1, C2> {
    pub fn ask<N: Named<G::Node, G::Edge>>(self, net: &N, refine: Refine<'_, N>) -> Planned<G, C1, C2> {
        let Self { graph, from, targets, query, landmarks, meter, buffers } = self;
        let source = net.number(from)?;
        let mut goals = targets.iter().map(|&target| net.number(target)).collect::<Result<Vec<_>, _>>()?;
        goals.sort_unstable();
        goals.dedup();

        let by_landmarks = landmarks.map(|landmarks| landmarks.towards::<N>(&goals));
        let by_graph = |node| net.node(node).map_or([0; 2], |node| graph_bound(graph, node, targets));
        let graph_guides = targets.len() <= MOST_GUIDED_TARGETS && graph.lower_bound(from, targets[0]).is_some();
        let (guide, unguided): (Option<&dyn Fn(u32) -> Totals>, _) = match &by_landmarks {
            Some(by_landmarks) => (Some(by_landmarks), [false; 2]),
            None if graph_guides => (Some(&by_graph), by_graph(source).map(|bound| bound == 0)),
            None => (None, [true; 2]),
        };

        let mut search = Search { guide, unguided, ..Search::new(net, source, &goals, buffers, meter) };
        let step_bytes = size_of::<Step>() + size_of::<G::Node>() + size_of::<G::Edge>();
        let answer = query.answer(&mut search, refine, step_bytes)?;
        if answer.paths.is_empty() && answer.stopped.is_none() {
            return Err(Error::no_route(from, targets));
        }
        Routes::new(net, answer)
    }
}

/// The graph's own lower bound to the nearest target. One that is no valid cost says nothing.
#[inline]
fn graph_bound<G: Graph<C1, C2>, C1: Cost, C2: Cost>(graph: &G, node: G::Node, targets: &[G::Node]) -> Totals {
    fn total(cost: impl Cost) -> u64 {
        Some(cost.to_number()).filter(Summable::is_valid).map_or(0, Summable::total)
    }
    let bounds =
        targets.iter().map(|&to| graph.lower_bound(node, to).map_or([0; 2], |(c1, c2)| [total(c1), total(c2)]));
    bounds.reduce(|x, y| [x[0].min(y[0]), x[1].min(y[1])]).unwrap_or_default()
}
