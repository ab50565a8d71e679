//! Noticing early that a hierarchy will not pay.
//!
//! A road network shrinks as it is contracted, since few roads join its parts. A grid or a dense graph fills with shortcuts.

use super::order::Order;
use super::remaining::Remaining;
use crate::search::index::survey::HIGHEST;

/// No road network has more edges for each node than this.
const DENSEST: usize = 6;

/// A graph may always have so many arcs, and take so much work, as that is soon done.
const FREE_ARCS: usize = 4000;
const FREE_WORK: f64 = 2e7;

/// Witness searches may read so many links for each edge. Real networks take from 200 to 3,500, and midway the forecast for
/// a dense city can be three times that.
const WORK_AN_EDGE: f64 = 20_000.0;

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

pub(super) struct Patience {
    /// The size of the graph at the start.
    nodes: usize,
    arcs: usize,
    /// The work up to the last round, and the nodes that were left then.
    before: (u64, usize),
}

impl Patience {
    pub fn new(graph: &Remaining, nodes: &[u32]) -> Result<Self, Declined> {
        let (arcs, rungs) =
            (graph.arcs_among(nodes), nodes.iter().map(|&node| graph.neighbour_counts(node)[0]).sum::<usize>());
        if rungs > FREE_ARCS + DENSEST * nodes.len() {
            return Err(Declined::Dense);
        }
        Ok(Self { nodes: nodes.len(), arcs, before: (0, nodes.len()) })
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
        if graph.arcs_among(nodes) > FREE_ARCS + (self.arcs as f64 * (0.55 + 0.5 * left / self.nodes as f64)) as usize {
            return Err(Declined::Growing);
        }
        // Nodes only get dearer, so those that are left take at least as long each as the last did, or as the next will.
        let (work_before, nodes_before) = std::mem::replace(&mut self.before, (work, nodes.len()));
        let last = (work - work_before) as f64 / (nodes_before - nodes.len()).max(1) as f64;
        let next = chosen.iter().map(|&node| graph.pairs(node) as f64).sum::<f64>() / chosen.len() as f64;
        let is_too_slow = work as f64 + left * last.max(next) > FREE_WORK + WORK_AN_EDGE * self.arcs as f64;
        if is_too_slow || chosen.iter().any(|&node| order.level(node) > HIGHEST) { Err(Declined::Slow) } else { Ok(()) }
    }
}
