//! Noticing, round by round, that a hierarchy will not pay.
//!
//! A road network shrinks as it is contracted, since few roads join its parts. A grid or a dense graph fills with shortcuts.
//! Most such graphs fail their [trial](super::trial). This is for the others, such as one that is a grid only in part.

use super::order::Order;
use super::remaining::Remaining;
use crate::search::index::Edges;
use crate::search::index::survey::HIGHEST;

/// No road network has more edges for each node than this.
const DENSEST: usize = 6;

/// A graph may always have so many arcs, and take so much work, as that is soon done.
const FREE_ARCS: usize = 4000;
const FREE_WORK: f64 = 2e7;

/// Witness searches may read so many links for each edge. Real networks take from 200 to 3,500, and midway the forecast for
/// a dense city can be three times that.
const WORK_AN_EDGE: f64 = 20_000.0;

/// Once this share of the nodes is left, a road network has about a third of its arcs at most, and goes on losing them until few are
/// left. A grid with gaps has more than that, or stops losing them.
const LATE: f64 = 0.125;

/// With no more arcs than this left so late, the rest takes a few seconds at most, which is better than to lose what has been done.
const FEW_ARCS: usize = 25_000;

/// Why a graph has no hierarchy. A saved index holds the number.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Declined {
    Overflow = 1,
    Dense = 2,
    Growing = 3,
    Slow = 4,
}

impl Declined {
    pub const ALL: [Self; 4] = [Self::Overflow, Self::Dense, Self::Growing, Self::Slow];

    pub fn reason(self) -> &'static str {
        match self {
            Self::Overflow => "the graph's costs are so great that sums of them could overflow",
            Self::Dense => "the graph has over six edges for each node, where a road network has two or three",
            Self::Growing => "the graph fills with shortcuts, as a grid does",
            Self::Slow => "the graph's most important nodes would take too long",
        }
    }
}

/// Whether a graph has more edges than a road network can. Parallel ones count once.
pub(super) fn is_dense(edges: &Edges) -> bool {
    let mut last_from = vec![None; edges.nodes];
    let is_first = |&[from, to]: &[u32; 2]| last_from[to as usize].replace(from) != Some(from);
    let usable = edges.arcs.iter().filter(|edge| edges.is_usable(edge));
    usable.map(|edge| edge.ends).filter(is_first).count() > FREE_ARCS + DENSEST * edges.nodes
}

pub(super) struct Patience {
    /// The size of the graph at the start.
    nodes: usize,
    arcs: usize,
    /// The work up to the last round, and the nodes that were left then.
    before: (u64, usize),
    /// The share of the nodes that each round had left, and its arcs.
    rounds: Vec<(f64, usize)>,
}

impl Patience {
    /// For a graph with so many nodes and arcs.
    pub fn new(nodes: usize, arcs: usize) -> Self {
        Self { nodes, arcs, before: (0, nodes), rounds: Vec::new() }
    }

    /// Whether it is worth contracting the `chosen` among the `nodes` that are left, after so much `work`.
    pub fn allow(
        &mut self,
        graph: &Remaining,
        order: &Order,
        [nodes, chosen]: [&[u32]; 2],
        work: u64,
    ) -> Result<(), Declined> {
        let left = nodes.len() as f64;
        if self.is_growing(left / self.nodes as f64, graph.arcs_among(nodes)) {
            return Err(Declined::Growing);
        }
        // Nodes only get dearer, so those that are left take at least as long each as the last did, or as the next will.
        let (work_before, nodes_before) = std::mem::replace(&mut self.before, (work, nodes.len()));
        let last = (work - work_before) as f64 / (nodes_before - nodes.len()).max(1) as f64;
        let next = chosen.iter().map(|&node| graph.pairs(node) as f64).sum::<f64>() / chosen.len() as f64;
        let is_too_slow = work as f64 + left * last.max(next) > FREE_WORK + WORK_AN_EDGE * self.arcs as f64;
        if is_too_slow || chosen.iter().any(|&node| order.level(node) > HIGHEST) { Err(Declined::Slow) } else { Ok(()) }
    }

    /// Whether so many `arcs` are too many, with this share of the nodes `left`.
    fn is_growing(&mut self, left: f64, arcs: usize) -> bool {
        self.rounds.push((left, arcs));
        let share = arcs.saturating_sub(FREE_ARCS) as f64 / self.arcs as f64;
        if left >= LATE {
            return share > 0.55 + 0.5 * left;
        }
        let twice_the_nodes = self.rounds.iter().rfind(|(then, _)| *then >= 2.0 * left);
        let has_stalled = twice_the_nodes.is_some_and(|&(_, arcs_then)| arcs as f64 > 0.9 * arcs_then as f64);
        arcs > FEW_ARCS && share > if has_stalled { 0.25 } else { 0.45 }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The first round that is too much, of some with these shares of the nodes and of the arcs.
    fn declined_at(rounds: &[(f64, f64)]) -> Option<usize> {
        let mut patience = Patience::new(400_000, 1_000_000);
        rounds.iter().position(|&(left, arcs)| patience.is_growing(left, (arcs * 1e6) as usize))
    }

    #[test]
    fn arcs_may_stall_early_or_when_few_but_not_late_and_when_many() {
        assert_eq!(declined_at(&[(0.5, 0.6), (0.3, 0.68), (0.06, 0.3), (0.03, 0.16), (0.01, 0.18)]), None);
        assert_eq!(declined_at(&[(0.5, 0.6), (0.06, 0.3), (0.04, 0.29), (0.03, 0.28)]), Some(3));
        assert_eq!(declined_at(&[(0.5, 0.6), (0.13, 0.48), (0.09, 0.47)]), Some(2));
        assert_eq!(declined_at(&[(0.5, 0.78), (0.25, 0.8)]), Some(1));
    }

    #[test]
    fn a_small_graph_that_has_come_far_is_finished() {
        let mut patience = Patience::new(10_000, 36_000);
        assert!(!patience.is_growing(0.2, 22_000) && !patience.is_growing(0.1, 22_000));
    }
}
