//! The terrain graph that scores edges as searches reach them.

use std::fmt;
use std::ops::RangeInclusive;
use std::sync::{Mutex, OnceLock, PoisonError};

use super::graph::{NO_EDGES, edges_of, on_lattice};
use super::survey::{Edges, Surveyor, cells_of};
use super::{Cell, HeightMap, Lattice, Node, RiskEstimator, Survey, TerrainError};
use crate::{BoxError, Graph};

/// The side of a tile, in nodes.
const TILE: usize = 8;

/// A [`TerrainGraph`](super::TerrainGraph) that scores a tile of 8 × 8 nodes when a search first
/// reaches it, and keeps it. Its routes are the same. It suits short queries on a large map, and
/// slow estimators. Do not [`prepare`](crate::Planner::prepare) it: that scores every tile.
///
/// If the estimator fails, the query ends with an [`Error::Load`](crate::Error::Load) that holds
/// the [`TerrainError`], and the next query tries that tile again.
pub struct LazyTerrainGraph<E> {
    map: HeightMap,
    estimator: E,
    survey: Survey,
    lattice: Lattice,
    offsets: [u32; 8],
    tiles: Vec<Tile>,
}

#[derive(Default)]
struct Tile {
    /// Row by row. A tile at the far side of the map is narrower.
    edges: OnceLock<Vec<Edges>>,
    /// Held while the tile is scored, so that two threads do not both do it.
    scoring: Mutex<()>,
}

impl<E: RiskEstimator> LazyTerrainGraph<E> {
    /// A graph with nothing scored yet.
    ///
    /// # Errors
    /// [`TerrainError::InvalidArgument`] for a setting out of range.
    pub fn new(map: HeightMap, estimator: E, survey: Survey) -> Result<Self, TerrainError> {
        let lattice = survey.lattice(&map)?;
        Surveyor::new(&survey, &map, &lattice, &estimator)?;
        let count = lattice.grid().width().div_ceil(TILE) * lattice.grid().height().div_ceil(TILE);
        let tiles = std::iter::repeat_with(Tile::default).take(count).collect();
        Ok(Self { offsets: lattice.offsets(), map, estimator, survey, lattice, tiles })
    }

    /// Where the nodes lie.
    pub fn lattice(&self) -> &Lattice {
        &self.lattice
    }

    /// The graph's own copy of the map.
    pub fn map(&self) -> &HeightMap {
        &self.map
    }

    /// How many nodes have had their edges scored.
    pub fn scored_nodes(&self) -> usize {
        self.tiles.iter().filter_map(|tile| tile.edges.get()).map(Vec::len).sum()
    }

    /// Takes the cells of `region`, from top-left to bottom-right, from a changed `map`. It scores
    /// again only those of the scored nodes whose patches can reach them.
    ///
    /// # Errors
    /// As [`TerrainGraph::update`](super::TerrainGraph::update). The graph is then unchanged.
    pub fn update(&mut self, map: &HeightMap, region: RangeInclusive<Cell>) -> Result<(), TerrainError> {
        let mut nodes = Surveyor::new(&self.survey, map, &self.lattice, &self.estimator)?.affected(&region)?;
        let saved = self.lattice.save(cells_of(&region), &nodes);
        let before: Vec<_> = cells_of(&region).map(|cell| (cell, self.map.get(cell))).collect();
        cells_of(&region).try_for_each(|cell| self.map.set(cell, map.get(cell)))?;
        self.lattice.read(&self.map, cells_of(&region), nodes.iter().copied());

        nodes.retain(|&node| self.tiles[self.place(node).0].edges.get().is_some());
        match self.surveyor().and_then(|surveyor| surveyor.score_all(&nodes)) {
            Ok(scored) => {
                for (&node, edges) in nodes.iter().zip(scored) {
                    let (tile, place) = self.place(node);
                    self.tiles[tile].edges.get_mut().into_iter().for_each(|tile| tile[place] = edges);
                }
                Ok(())
            }
            Err(error) => {
                self.lattice.restore(saved);
                before.into_iter().try_for_each(|(cell, height)| self.map.set(cell, height))?;
                Err(error)
            }
        }
    }

    fn surveyor(&self) -> Result<Surveyor<'_>, TerrainError> {
        Surveyor::new(&self.survey, &self.map, &self.lattice, &self.estimator)
    }

    /// A node's tile, and its place in it.
    fn place(&self, node: Node) -> (usize, usize) {
        let (Cell { row, column }, width) = (self.lattice.cell(node), self.lattice.grid().width());
        let tile_width = TILE.min(width - column / TILE * TILE);
        (row / TILE * width.div_ceil(TILE) + column / TILE, row % TILE * tile_width + column % TILE)
    }

    fn edges(&self, node: Node) -> Result<Option<&Edges>, TerrainError> {
        let (tile, place) = self.place(node);
        let Some(tile) = self.tiles.get(tile) else { return Ok(None) };
        if tile.edges.get().is_none() {
            let _scoring = tile.scoring.lock().unwrap_or_else(PoisonError::into_inner);
            if tile.edges.get().is_none() {
                let Cell { row, column } = self.lattice.cell(node);
                let first = Cell::new(row / TILE * TILE, column / TILE * TILE);
                let cells = cells_of(&(first..=Cell::new(first.row + TILE - 1, first.column + TILE - 1)));
                let scored =
                    self.surveyor()?.score(&cells.filter_map(|cell| self.lattice.node(cell)).collect::<Vec<_>>())?;
                tile.edges.get_or_init(|| scored);
            }
        }
        Ok(tile.edges.get().and_then(|edges| edges.get(place)))
    }
}

impl<E: RiskEstimator> Graph<f64, f64> for LazyTerrainGraph<E> {
    on_lattice!();

    fn load(&self, node: Node) -> Result<(), BoxError> {
        Ok(self.edges(node).map(drop)?)
    }

    /// No edges, if their tile cannot be scored. [`Graph::load`] tells why.
    fn outgoing(&self, node: Node) -> impl Iterator<Item = (Node, u8, f64, f64)> {
        edges_of(node, &self.offsets, self.edges(node).ok().flatten().map_or([NO_EDGES; 2], Edges::each_ref))
    }
}

impl<E> fmt::Debug for LazyTerrainGraph<E> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("LazyTerrainGraph").field("lattice", &self.lattice).finish_non_exhaustive()
    }
}
