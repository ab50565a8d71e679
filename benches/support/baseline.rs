//! The hull by one plain search for each weight.

use pareto_hull::{CompactGraph, Graph};
use petgraph::graph::DiGraph;

pub type Costs = (u64, u64);

/// The divide and conquer, on any search for the best costs at two weights.
pub fn hull(eps: f64, search: impl Fn(u64, u64) -> Costs) -> Vec<Costs> {
    // The reference graphs' routes cost under 2^28, so these weights make the ends lexicographic.
    let (a, b) = (search(1 << 28, 1), search(1, 1 << 28));
    let (mut found, mut pairs) = (vec![a, b], vec![(a, b)]);
    while let Some((a, b)) = pairs.pop() {
        if a.1 as f64 <= (1.0 + eps) * b.1 as f64 && b.0 as f64 <= (1.0 + eps) * a.0 as f64 {
            continue;
        }
        let (w1, w2) = (a.1 - b.1, b.0 - a.0);
        let c = search(w1, w2);
        if w1 * c.0 + w2 * c.1 < w1 * a.0 + w2 * a.1 {
            found.push(c);
            pairs.extend([(a, c), (c, b)]);
        }
    }
    found.sort_unstable();
    found.dedup();
    found
}

/// petgraph's A* with a zero heuristic.
pub fn petgraph(graph: &DiGraph<(), (u32, u32)>, (from, to): (u32, u32)) -> impl Fn(u64, u64) -> Costs {
    move |w1, w2| {
        let weigh = |&(c1, c2): &(u32, u32)| w1 * u64::from(c1) + w2 * u64::from(c2);
        let found =
            petgraph::algo::astar(graph, from.into(), |node| node == to.into(), |edge| weigh(edge.weight()), |_| 0);
        let path = found.unwrap().1;
        sum(path
            .windows(2)
            .map(|pair| graph.edges_connecting(pair[0], pair[1]).map(|edge| *edge.weight()).min_by_key(weigh)))
    }
}

/// The `pathfinding` crate's Dijkstra, on flat arrays.
pub fn pathfinding(graph: &CompactGraph<u32, u32>, (from, to): (u32, u32)) -> impl Fn(u64, u64) -> Costs {
    move |w1, w2| {
        let weigh = |&(c1, c2): &(u32, u32)| w1 * u64::from(c1) + w2 * u64::from(c2);
        let edges = |node: u32| graph.outgoing(node).map(|(far, _, c1, c2)| (far, (c1, c2)));
        let weighed = |&node: &u32| edges(node).map(|(far, costs)| (far, weigh(&costs)));
        let path = pathfinding::prelude::dijkstra(&from, weighed, |&node| node == to).unwrap().0;
        sum(path
            .windows(2)
            .map(|pair| edges(pair[0]).filter(|edge| edge.0 == pair[1]).map(|edge| edge.1).min_by_key(weigh)))
    }
}

fn sum(edges: impl Iterator<Item = Option<(u32, u32)>>) -> Costs {
    edges.flatten().fold((0, 0), |sum, (c1, c2)| (sum.0 + u64::from(c1), sum.1 + u64::from(c2)))
}
