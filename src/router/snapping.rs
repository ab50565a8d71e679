//! Places that have been moved onto a graph, and what that can lead to.

use std::collections::HashSet;

use crate::{CompactGraph, Cost, Graph};

/// A place that is moved by more metres than this is warned of.
const FAR: f64 = 100.0;

/// A position of a request on a graph, and the nearest node, which stands for it.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Snap {
    /// `start`, `stop` or `goal`.
    pub role: &'static str,
    /// As it was given.
    pub place: String,
    /// The node's name.
    pub node: String,
    /// How far the place has moved.
    pub metres: f64,
}

impl Snap {
    pub(super) fn warning(&self) -> Option<String> {
        let Self { role, place, node, metres } = self;
        (*metres > FAR).then(|| {
            format!("the {role} {place} lies {metres:.0} m from the nearest node, {node:?}; routes leave that out")
        })
    }

    /// How an error goes on if this node is one of only so many that lead to the goal or, from a start, that can be reached.
    pub(super) fn cut_off(&self, nodes: usize, is_left: bool) -> String {
        let Self { role, node, metres, .. } = self;
        let part = match (nodes - 1, is_left) {
            (0, true) => "no edge leaves it".into(),
            (0, false) => "no edge leads to it".into(),
            (others, true) => format!("only {others} other nodes can be reached from it"),
            (others, false) => format!("only {others} other nodes lead to it"),
        };
        format!(
            "; the nearest node to the {role}, {node:?}, {metres:.0} m away, is cut off: {part}. Move the {role} a little"
        )
    }
}

/// Of two sets of nodes that no route leads between, which lies in the smaller part of the graph, and that part's size.
pub(super) fn smaller_part<C: Cost>(graph: &CompactGraph<C, C>, ends: [&[u32]; 2]) -> Option<(usize, usize)> {
    let (mut seen, mut open) =
        (ends.map(|nodes| HashSet::<u32>::from_iter(nodes.iter().copied())), ends.map(Vec::from));
    // The two searches take turns, so neither goes much further than the smaller part.
    for side in (0..2).cycle() {
        let Some(node) = open[side].pop() else { return Some((side, seen[side].len())) };
        if seen[1 - side].contains(&node) {
            return None;
        }
        let edges: Vec<_> = if side == 0 { graph.outgoing(node).collect() } else { graph.incoming(node)?.collect() };
        let passable =
            edges.into_iter().filter(|&(_, _, c1, c2)| (crate::cost::real(c1) + crate::cost::real(c2)).is_finite());
        open[side].extend(passable.map(|edge| edge.0).filter(|&far| seen[side].insert(far)));
    }
    None
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_end_on_the_island_is_the_one_that_is_cut_off() {
        let roads = [(0, 1), (1, 2), (2, 3), (4, 5)].into_iter().flat_map(|(a, b)| [(a, b, 1u64, 1u64), (b, a, 1, 1)]);
        let graph = CompactGraph::new(6, roads).unwrap();
        assert_eq!(
            [[0, 4], [5, 1], [0, 3]].map(|[from, to]| smaller_part(&graph, [&[from], &[to]])),
            [Some((1, 2)), Some((0, 2)), None]
        );
    }
}
