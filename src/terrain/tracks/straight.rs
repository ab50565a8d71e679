//! Fewer turns, among routes whose costs differ only by the rounding of heights.

use crate::graph::{GridEdge, straighten};
use crate::terrain::graphs::{Judged, Standing};
use crate::terrain::{Node, RiskEstimator};
use crate::{Graph, Route};

/// The share by which a step's length, and its risk, may change when it moves.
const STEP_NOISE: [f32; 2] = [2e-3, 0.05];

/// The same for the whole route.
const ROUTE_NOISE: [f64; 2] = [1e-4, 1e-2];

/// Fewer turns are only worth any change of the costs if so many go.
const ZIGZAG: usize = 6;

impl<E: RiskEstimator, N: Standing> Judged<E, N> {
    /// A point's route with its zigzags joined into long legs, if that takes out enough turns at about the same costs.
    pub fn straightened(&self, route: &Route<N, u8, f64, f64>) -> Option<Route<N, u8, f64, f64>> {
        let (node_at, index) = (|index| N::of(Node(index).stance()), |node: N| node.stance().node().index());
        let turns = |headings: &[u8]| headings.windows(2).filter(|pair| pair[0] != pair[1]).count();
        let most_turns = turns(route.edges()).checked_sub(ZIGZAG)?;
        // Only a risk is so rough a figure that a percent of it does not matter.
        self.graph.lattice().weighing().has_survival().then_some(())?;
        let edge = |from: u32, heading: u8| {
            let (to, _, length, risk) = self.outgoing(node_at(from)).find(|edge| edge.1 == heading)?;
            Some((index(to), [length as f32, risk as f32]))
        };
        let steps = route.nodes().iter().zip(route.edges());
        let mut edges = steps
            .map(|(node, &heading)| {
                Some(GridEdge { from: index(*node), heading, costs: edge(index(*node), heading)?.1 })
            })
            .collect::<Option<Vec<_>>>()?;
        straighten(&mut edges, edge, |old, new| (0..2).all(|i| (new[i] - old[i]).abs() <= STEP_NOISE[i] * old[i]));

        let headings: Vec<_> = edges.iter().map(|edge| edge.heading).collect();
        let ([length, risk], before) =
            ([0, 1].map(|i| edges.iter().map(|edge| f64::from(edge.costs[i])).sum::<f64>()), route.costs());
        let is_as_good = length <= before.0 * (1.0 + ROUTE_NOISE[0]) && risk <= before.1 * (1.0 + ROUTE_NOISE[1]);
        let nodes = edges.iter().map(|edge| node_at(edge.from)).chain(route.nodes().last().copied()).collect();
        (is_as_good && turns(&headings) <= most_turns).then(|| route.rerouted(nodes, headings, (length, risk)))
    }
}
