//! The names of a grid's nodes and edges.

use crate::cost::Totals;
use crate::graph::Tiling;
use crate::search::networks::in_place::InPlace;
use crate::search::{EdgeNames, Names, Step, unmirrored};
use crate::{Cost, Error, Graph};

/// A graph's own names, by the numbers of its tiling in place of its indices.
pub(crate) struct TileNames<'g, G, C1, C2>(pub InPlace<'g, G, C1, C2>, pub Tiling);

impl<C1: Cost, C2: Cost, G: Graph<C1, C2>> Names<G::Node, G::Edge> for TileNames<'_, G, C1, C2> {
    fn number(&self, node: G::Node) -> Result<u32, Error> {
        Ok(self.1.number(self.0.number(node)?))
    }

    #[inline]
    fn node(&self, number: u32) -> Result<G::Node, Error> {
        self.0.node(self.1.index(number))
    }

    #[inline]
    fn edge(&self, step: Step) -> Result<G::Edge, Error> {
        G::edge_along(step.place as u8).ok_or_else(unmirrored)
    }
}

impl<C1: Cost, C2: Cost, G: Graph<C1, C2>> EdgeNames<G::Node, G::Edge> for TileNames<'_, G, C1, C2> {
    #[inline]
    fn named_edges(&self, node: u32, mut visit: impl FnMut(u32, G::Edge, Totals)) {
        self.0.named_edges(self.1.index(node), |far, name, costs| visit(self.1.number(far), name, costs));
    }
}
