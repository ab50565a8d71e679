//! The terrain graph that scores edges as searches reach them.

use std::fmt;
use std::ops::RangeInclusive;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::time::{Duration, Instant};

use super::eager::{edges_of, indexed_by_lattice, on_lattice};
use super::moved::unchanged_nodes;
use super::scoring::{nodes_of, rescore, score_all, store};
use crate::graph::{AREA, ScoredTile, Scorer, TileCosts, TileStore, Tiles};
use crate::search::{Halt, Meter, Tiled};
use crate::terrain::survey::steps::Edges;
use crate::terrain::survey::surveyor::Surveyor;
use crate::terrain::{Cell, HeightMap, Lattice, Node, RiskEstimator, Survey, TerrainError, cores, map_all};
use crate::{BoxError, Error, Graph, Limits, Stop};

/// An estimator that takes longer for a tile keeps all cores busy with that one.
const SLOW_TILE: Duration = Duration::from_millis(2);

/// Otherwise, tiles that will probably be needed are scored along with one that is: up to so many for each
/// core, and never over this share of those scored so far, in case they are not.
const TILES_A_CORE: usize = 12;
const SHARE_AHEAD: usize = 16;

/// A [`TerrainGraph`](crate::terrain::TerrainGraph) that scores a tile of 8 × 8 nodes when a search first
/// reaches it, on all cores if the `threads` feature is on, and keeps it. Its routes are the same.
/// It suits maps of any size, and slow estimators. A query's [`Limits`] cover the scoring.
///
/// If the estimator fails, the query ends with an [`Error::Load`] that holds
/// the [`TerrainError`], and the next query tries that tile again.
pub struct LazyTerrainGraph<E> {
    estimator: E,
    survey: Survey,
    lattice: Lattice,
    offsets: [u32; 8],
    tiles: Vec<OnceLock<ScoredTile>>,
    /// For each node, its edges from before the map last moved, if they still hold. Empty until it does.
    carried: Vec<Option<Edges>>,
    scored_nodes: AtomicUsize,
    is_slow: AtomicBool,
}

impl<E: RiskEstimator> LazyTerrainGraph<E> {
    /// A graph with nothing scored yet.
    ///
    /// # Errors
    /// [`TerrainError::InvalidArgument`] for a setting out of range.
    pub fn new(map: HeightMap, estimator: E, survey: Survey) -> Result<Self, TerrainError> {
        Self::on(survey.lattice(&map, &estimator)?, estimator, survey)
    }

    pub(crate) fn on(lattice: Lattice, estimator: E, survey: Survey) -> Result<Self, TerrainError> {
        Surveyor::new(&survey, lattice.ground()?, &lattice, &estimator)?;
        let tiles = std::iter::repeat_with(OnceLock::new).take(lattice.tiling().tiles()).collect();
        Ok(Self {
            offsets: lattice.offsets(),
            estimator,
            survey,
            lattice,
            tiles,
            carried: Vec::new(),
            scored_nodes: 0.into(),
            is_slow: true.into(),
        })
    }

    /// Where the nodes lie.
    pub fn lattice(&self) -> &Lattice {
        &self.lattice
    }

    /// The graph's own copy of the map.
    pub fn map(&self) -> &HeightMap {
        self.lattice.ground().expect("a lazy graph is made from a height map")
    }

    /// How many nodes have had their edges scored.
    pub fn scored_nodes(&self) -> usize {
        self.scored_nodes.load(Ordering::Relaxed)
    }

    /// Scores all that is left, as far as `limits` allow, and returns the one that stopped it.
    ///
    /// # Errors
    /// [`Error::Load`], if the estimator fails.
    pub fn score_all(&self, limits: &Limits) -> Result<Option<Stop>, Error> {
        let (net, mut meter) = (Tiled::new(self.view(), &[], &[])?, Meter::start(limits, false, true));
        Halt::into_stop(net.score_all(&mut meter))
    }

    /// Takes the cells of `region`, from top-left to bottom-right, from a changed `map`. It scores
    /// again only those of the scored nodes whose patches can reach them.
    ///
    /// # Errors
    /// As [`TerrainGraph::update`](crate::terrain::TerrainGraph::update). The graph is then unchanged.
    pub fn update(&mut self, map: &HeightMap, region: RangeInclusive<Cell>) -> Result<(), TerrainError> {
        let tiling = self.lattice.tiling();
        let tile_of = |node: Node| tiling.number(node.0) as usize / AREA;
        let is_carried = |node: Node| self.carried.get(node.0 as usize).is_some_and(Option::is_some);
        let is_scored = |node| self.tiles[tile_of(node)].get().is_some() || is_carried(node);
        for (node, edges) in rescore((&mut self.lattice, &self.survey, &self.estimator), map, &region, is_scored)? {
            self.carried.get_mut(node.0 as usize).into_iter().for_each(|carried| *carried = Some(edges));
            if let Some(tile) = self.tiles[tile_of(node)].get_mut() {
                store(tile.each_mut(), tiling.number(node.0), &edges);
            }
        }
        Ok(())
    }

    /// Takes a `map` that has been [shifted](HeightMap::shift) or changed, in any way, and keeps the edges that
    /// nothing has changed for. The rest are scored again as searches reach them. The graph is then as one built
    /// afresh on that map, but for the last digit of a few costs. Nodes from before no longer count.
    ///
    /// # Errors
    /// As [`Self::new`]. The graph is then unchanged.
    pub fn follow(&mut self, map: &HeightMap) -> Result<(), TerrainError> {
        let lattice = self.survey.lattice(map, &self.estimator)?;
        let reach = Surveyor::new(&self.survey, map, &lattice, &self.estimator)?.reach();
        let before = unchanged_nodes([&self.lattice, &lattice], reach);
        let edges = |node: Node| self.view().edges(node.0).or_else(|| *self.carried.get(node.0 as usize)?);
        self.carried = before.into_iter().map(|node| edges(node?)).collect();
        self.tiles = std::iter::repeat_with(OnceLock::new).take(lattice.tiling().tiles()).collect();
        (self.offsets, self.lattice, self.scored_nodes) = (lattice.offsets(), lattice, 0.into());
        Ok(())
    }

    pub(crate) fn surveyor(&self) -> Result<Surveyor<'_>, TerrainError> {
        Surveyor::new(&self.survey, self.map(), &self.lattice, &self.estimator)
    }

    #[inline(always)]
    pub(crate) fn view(&self) -> Tiles<'_> {
        self.lattice.tiles(TileStore::Lazy { tiles: &self.tiles, scorer: self }, self.survey.portable)
    }

    /// Scores the tile of a node, if it has not been.
    fn load_tile_of(&self, node: Node) -> Result<(), TerrainError> {
        self.unscored_tile_of(node).map_or(Ok(()), |tile| self.score_tiles(tile, &Vec::new).map(drop))
    }

    fn unscored_tile_of(&self, node: Node) -> Option<u32> {
        let tile = self.lattice.tiling().number(node.0) / AREA as u32;
        (self.contains(node) && self.is_unscored(tile)).then_some(tile)
    }

    fn is_unscored(&self, tile: u32) -> bool {
        self.tiles[tile as usize].get().is_none()
    }

    /// Scores the tile that is `needed` and some that are `likely` to be, whose errors do not count yet.
    fn score_tiles(&self, needed: u32, likely: &dyn Fn() -> Vec<u32>) -> Result<usize, TerrainError> {
        let (surveyor, start) = (self.surveyor()?, Instant::now());
        let mut tiles = vec![needed];
        if cores() > 1 && !self.is_slow.load(Ordering::Relaxed) {
            let ahead = (self.scored_nodes() / AREA / SHARE_AHEAD).min(TILES_A_CORE * cores());
            tiles.extend(likely().into_iter().filter(|&tile| self.is_unscored(tile)).take(ahead));
        }
        if let [tile] = tiles[..] {
            self.keep(tile, |nodes| score_all(&surveyor, nodes))?;
        } else {
            map_all(&tiles, |&tile| self.keep(tile, |nodes| surveyor.score(nodes))).swap_remove(0)?;
        }
        self.is_slow.store(start.elapsed() > SLOW_TILE * tiles.len() as u32, Ordering::Relaxed);
        self.survey.report(self.scored_nodes(), self.lattice.len());
        Ok(tiles.len())
    }

    /// Keeps the edges that `score` gives for the nodes of a tile. Two threads may both score it, since a lock
    /// held while waiting for other cores could wait for itself.
    fn keep(
        &self,
        tile: u32,
        score: impl FnOnce(&[Node]) -> Result<Vec<Edges>, TerrainError>,
    ) -> Result<(), TerrainError> {
        let (tiling, mut costs) = (self.lattice.tiling(), Box::new([TileCosts::ZERO, TileCosts::INFINITE]));
        let nodes = nodes_of(tiling, tile);
        let carried = |node: &Node| self.carried.get(node.0 as usize).copied().flatten();
        let mut new = nodes.clone();
        new.retain(|node| {
            carried(node).inspect(|edges| store(costs.each_mut(), tiling.number(node.0), edges)).is_none()
        });
        for (node, edges) in new.iter().zip(&score(&new)?) {
            store(costs.each_mut(), tiling.number(node.0), edges);
        }
        if self.tiles[tile as usize].set(costs).is_ok() {
            self.scored_nodes.fetch_add(nodes.len(), Ordering::Relaxed);
        }
        Ok(())
    }
}

impl<E: RiskEstimator> Scorer for LazyTerrainGraph<E> {
    fn score(&self, needed: u32, likely: &dyn Fn() -> Vec<u32>) -> Result<usize, BoxError> {
        Ok(self.score_tiles(needed, likely)?)
    }
}

impl<E: RiskEstimator> Graph<f64, f64> for LazyTerrainGraph<E> {
    on_lattice!();

    fn load(&self, node: Node) -> Result<(), BoxError> {
        Ok(self.load_tile_of(node)?)
    }

    fn bytes_to_score(&self, node: Node) -> usize {
        self.unscored_tile_of(node).map_or(0, |_| size_of::<[TileCosts; 2]>())
    }

    /// No edges, if their tile cannot be scored. [`Graph::load`] tells why.
    fn outgoing(&self, node: Node) -> impl Iterator<Item = (Node, u8, f64, f64)> {
        let _ = self.load_tile_of(node);
        edges_of(node, &self.offsets, self.view())
    }
}

impl<E> fmt::Debug for LazyTerrainGraph<E> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("LazyTerrainGraph").field("lattice", &self.lattice).finish_non_exhaustive()
    }
}
