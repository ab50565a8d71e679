//! Fewer turns, among routes whose costs differ only by the rounding of heights.

use crate::graph::{GridEdge, straighten};
use crate::terrain::{LazyTerrainGraph, Node, RiskEstimator, TerrainGraph};
use crate::{Graph, Route};

type GridRoute = Route<Node, u8, f64, f64>;

/// The share by which a step's length, and its risk, may change when it moves.
const STEP_NOISE: [f32; 2] = [2e-3, 0.05];

/// The same for the whole route.
const ROUTE_NOISE: [f64; 2] = [1e-4, 1e-2];

/// Fewer turns are only worth any change of the costs if so many go.
const ZIGZAG: usize = 6;

impl TerrainGraph {
    /// The route with its zigzags joined into long legs, and with its own costs.
    ///
    /// A planner does that where the costs stay exactly the same. But on an even slope, the last digits of the heights
    /// make one zigzag the best by a hair. This also takes a route with at least six turns less that is at most 0.01 %
    /// longer and 1 % riskier, and whose steps each cost about what they did.
    pub fn straightened(&self, route: &GridRoute) -> GridRoute {
        straightened(self, route).unwrap_or_else(|| route.clone())
    }
}

impl<E: RiskEstimator> LazyTerrainGraph<E> {
    /// As [`TerrainGraph::straightened`].
    pub fn straightened(&self, route: &GridRoute) -> GridRoute {
        straightened(self, route).unwrap_or_else(|| route.clone())
    }
}

fn straightened(graph: &impl Graph<f64, f64, Node = Node, Edge = u8>, route: &GridRoute) -> Option<GridRoute> {
    let turns = |headings: &[u8]| headings.windows(2).filter(|pair| pair[0] != pair[1]).count();
    let most_turns = turns(route.edges()).checked_sub(ZIGZAG)?;
    let edge = |from: u32, heading: u8| {
        let (to, _, length, risk) = graph.outgoing(Node(from)).find(|edge| edge.1 == heading)?;
        Some((to.0, [length as f32, risk as f32]))
    };
    let steps = route.nodes().iter().zip(route.edges());
    let mut edges = steps
        .map(|(node, &heading)| Some(GridEdge { from: node.0, heading, costs: edge(node.0, heading)?.1 }))
        .collect::<Option<Vec<_>>>()?;
    straighten(&mut edges, edge, |old, new| (0..2).all(|i| (new[i] - old[i]).abs() <= STEP_NOISE[i] * old[i]));

    let headings: Vec<_> = edges.iter().map(|edge| edge.heading).collect();
    let ([length, risk], before) =
        ([0, 1].map(|i| edges.iter().map(|edge| f64::from(edge.costs[i])).sum::<f64>()), route.costs());
    let is_as_good = length <= before.0 * (1.0 + ROUTE_NOISE[0]) && risk <= before.1 * (1.0 + ROUTE_NOISE[1]);
    let nodes = edges.iter().map(|edge| Node(edge.from)).chain(route.nodes().last().copied()).collect();
    (is_as_good && turns(&headings) <= most_turns).then(|| route.rerouted(nodes, headings, (length, risk)))
}
