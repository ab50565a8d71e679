//! The names of a grid's nodes and edges.

use super::Tiled;
use crate::Error;
use crate::cost::Totals;
use crate::graph::tiles::{AREA, LINK, TiledGraph, Tiles};
use crate::search::networks::passable;
use crate::search::{Direction, EdgeNames, Names, Network, Step};

/// A graph's own names for the numbers of its tiles. It numbers the first stage, and names any.
pub(crate) struct TileNames<'g, N, E> {
    graph: &'g dyn TiledGraph<N, E>,
    tiles: Tiles<'g>,
    nodes_a_stage: u32,
}

impl<'g, N, E> TileNames<'g, N, E> {
    pub fn new(graph: &'g dyn TiledGraph<N, E>) -> Self {
        let tiles = graph.tiles();
        Self { graph, tiles, nodes_a_stage: (tiles.tiling.tiles() * tiles.hops.planes() * AREA) as u32 }
    }

    #[inline]
    fn edge_at(&self, place: usize) -> E {
        self.graph.edge_named(if place < self.tiles.hops.per_plane() { place as u8 } else { LINK })
    }
}

impl<N, E> Names<N, E> for TileNames<'_, N, E> {
    fn number(&self, node: N) -> Result<u32, Error> {
        let (index, plane) = self.graph.place_of(node);
        Ok(self.tiles.hops.number(self.tiles.tiling.slot_of(index), plane) as u32)
    }

    #[inline]
    fn node(&self, number: u32) -> Result<N, Error> {
        let in_first_stage = if number < self.nodes_a_stage { number } else { number % self.nodes_a_stage };
        let ((tile, slot), plane) = self.tiles.hops.locate(in_first_stage.into());
        Ok(self.graph.node_in(self.tiles.tiling.index(tile, slot), plane))
    }

    #[inline]
    fn edge(&self, step: Step) -> Result<E, Error> {
        Ok(self.edge_at(step.place as usize))
    }
}

impl<N, E> EdgeNames<Tiled<'_>, N, E> for TileNames<'_, N, E> {
    #[inline]
    fn named_edges(&self, net: &Tiled<'_>, node: u32, mut visit: impl FnMut(u32, E, Totals)) {
        let mut place = 0;
        net.edges(Direction::Forward, node, |far, length, risk| {
            passable(length, risk).into_iter().for_each(|costs| visit(far, self.edge_at(place), costs));
            place += 1;
        });
    }
}
