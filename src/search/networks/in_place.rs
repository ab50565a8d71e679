//! The network for a graph whose costs lie ready in memory.

use std::marker::PhantomData;

use super::{Direction, EdgeNames, Names, Network, Step, passable};
use crate::cost::Totals;
use crate::graph::{Internals, check_costs};
use crate::search::limits::meter::{Halt, Meter};
use crate::search::sweeps::node_sweep::NodeSweep;
use crate::search::tiles::{score, score_links};
use crate::{Cost, Error, Graph};

/// The index of a node, checked against the bound.
#[inline]
pub(crate) fn index<C1: Cost, C2: Cost, G: Graph<C1, C2>>(
    graph: &G,
    node: G::Node,
    bound: usize,
) -> Result<u32, Error> {
    match graph.index_of(node) {
        Some(index) if index < bound => Ok(index as u32),
        _ => Err(unindexed()),
    }
}

pub(crate) fn unindexed() -> Error {
    Error::InconsistentGraph { reason: "`index_bound`, `index_of` and `node_at` disagree" }
}

/// Loads a node, and names it in the error. Ground that this scores counts towards the limits.
#[inline]
pub(crate) fn load<C1: Cost, C2: Cost, G: Graph<C1, C2>>(
    graph: &G,
    node: G::Node,
    meter: &mut Meter,
) -> Result<(), Halt> {
    if let Some((tiles, tile)) = graph.internals().tile_under(node) {
        score(&tiles, tile, &Vec::new, meter)?;
        return score_links(&tiles, meter).map(drop);
    }
    Ok(graph.load(node).map_err(|source| Error::Load { node: format!("{node:?}"), source })?)
}

/// A graph that is read where it lies.
pub(crate) struct InPlace<'g, G, C1, C2> {
    graph: &'g G,
    len: usize,
    /// Whether every node has been opened before.
    checked: bool,
    costs: PhantomData<fn() -> (C1, C2)>,
}

impl<'g, C1: Cost, C2: Cost, G: Graph<C1, C2>> InPlace<'g, G, C1, C2> {
    pub fn new(graph: &'g G, checked: bool) -> Result<Self, Error> {
        let reason = "`IN_PLACE` needs dense indices";
        let len = graph.index_bound().ok_or(Error::InconsistentGraph { reason })?;
        Error::check_count("nodes", len)?;
        Ok(Self { graph, len, checked, costs: PhantomData })
    }

    #[inline(always)]
    fn visit_all(
        &self,
        edges: impl Iterator<Item = (G::Node, G::Edge, C1, C2)>,
        mut visit: impl FnMut(u32, C1::Number, C2::Number),
    ) {
        for (far, _, c1, c2) in edges {
            if let Some(far) = self.graph.index_of(far) {
                visit(far as u32, c1.to_number(), c2.to_number());
            }
        }
    }
}

impl<C1: Cost, C2: Cost, G: Graph<C1, C2>> Network for InPlace<'_, G, C1, C2> {
    type A = C1::Number;
    type B = C2::Number;
    type Sweep = NodeSweep;

    fn len(&self) -> usize {
        self.len
    }

    #[inline(always)]
    fn edges(&self, direction: Direction, node: u32, visit: impl FnMut(u32, Self::A, Self::B)) {
        let Some(node) = self.graph.node_at(node as usize) else { return };
        if direction == Direction::Forward {
            self.visit_all(self.graph.outgoing(node), visit);
        } else if let Some(edges) = self.graph.incoming(node) {
            self.visit_all(edges, visit);
        }
    }

    #[inline(always)]
    fn prefetch(&self, direction: Direction, node: u32) {
        let Some(node) = self.graph.node_at(node as usize) else { return };
        let first = if direction == Direction::Forward {
            self.graph.outgoing(node).next()
        } else {
            self.graph.incoming(node).and_then(|mut edges| edges.next())
        };
        if let Some(edge) = first {
            std::hint::black_box(edge.3);
        }
    }

    #[inline]
    fn open(&self, node: u32, meter: &mut Meter) -> Result<(), Halt> {
        let is_checked = self.checked || matches!(self.graph.internals(), Internals::Checked);
        let Some(node) = self.graph.node_at(node as usize).filter(|_| !is_checked) else { return Ok(()) };
        load(self.graph, node, meter)?;
        if self.graph.incoming(node).is_none() {
            return Err(Error::InconsistentGraph { reason: "`IN_PLACE` needs `incoming`" }.into());
        }
        for edge in self.graph.outgoing(node) {
            check_costs(node, edge)?;
            index(self.graph, edge.0, self.len)?;
        }
        Ok(())
    }
}

impl<C1: Cost, C2: Cost, G: Graph<C1, C2>> Names<G::Node, G::Edge> for InPlace<'_, G, C1, C2> {
    fn number(&self, node: G::Node) -> Result<u32, Error> {
        index(self.graph, node, self.len)
    }

    fn node(&self, number: u32) -> Result<G::Node, Error> {
        self.graph.node_at(number as usize).ok_or_else(unindexed)
    }

    fn edge(&self, step: Step) -> Result<G::Edge, Error> {
        Ok(self.graph.outgoing(self.node(step.from)?).nth(step.place as usize).ok_or_else(crate::search::unmirrored)?.1)
    }
}

impl<C1: Cost, C2: Cost, G: Graph<C1, C2>> EdgeNames<Self, G::Node, G::Edge> for InPlace<'_, G, C1, C2> {
    #[inline]
    fn named_edges(&self, _: &Self, node: u32, mut visit: impl FnMut(u32, G::Edge, Totals)) {
        let Some(node) = self.graph.node_at(node as usize) else { return };
        for (far, name, c1, c2) in self.graph.outgoing(node) {
            if let (Some(far), Some(costs)) = (self.graph.index_of(far), passable(c1.to_number(), c2.to_number())) {
                visit(far as u32, name, costs);
            }
        }
    }
}
