//! The graph for a point with every edge scored.

use std::fmt;
use std::ops::RangeInclusive;

use super::wrapping::graph_of_wrapped;
use super::{Judged, MapGraph, Standing};
use crate::graph::tiles::Links;
use crate::search::{Halt, Itinerary, Meter, Tiled};
use crate::terrain::{
    Assessment, Cell, Grid, HeightMap, Lattice, Node, Position, Probabilities, RiskEstimator, Riskless, Survey,
    TerrainError, Track,
};
use crate::vehicle::Steering;
use crate::{Error, Graph, Limits, Route};

/// A graph of length and risk over a map, with eight directed edges from each node.
///
/// The first cost is metres along the ground. The second is risk, `-ln p`, from the estimator at
/// the edge's origin, facing along it. An edge is named by its heading: 0 along the rows, which is
/// usually east, and on counter-clockwise to 7. No edge touches a missing cell.
///
/// Lengths are rounded to about four millionths of the spacing and risks to 2⁻²⁰, so that every
/// sum is exact and equal routes are equal.
///
/// It scores the whole map at once, and keeps no estimator. For a large map, use a
/// [`LazyTerrainGraph`](crate::terrain::LazyTerrainGraph).
pub struct TerrainGraph(
    /// No tile is ever missing, so this estimator is never asked.
    Judged<Riskless, Node>,
);

impl TerrainGraph {
    /// Scores every edge with the default [`Survey`], on all cores if the `threads` feature is on.
    ///
    /// # Errors
    /// [`TerrainError::Estimator`] and [`TerrainError::InvalidProbability`], with the pose.
    pub fn new(map: &HeightMap, estimator: &dyn RiskEstimator) -> Result<Self, TerrainError> {
        Self::surveyed(map, estimator, Survey::new())
    }

    /// As [`Self::new`], with other settings.
    ///
    /// # Errors
    /// As [`Self::new`], and [`TerrainError::InvalidArgument`] for a setting out of range.
    pub fn surveyed(map: &HeightMap, estimator: &dyn RiskEstimator, survey: Survey) -> Result<Self, TerrainError> {
        Self::scored(MapGraph::new(map, estimator, survey, Steering::Eight)?, estimator)
    }

    fn scored(graph: MapGraph, estimator: &dyn RiskEstimator) -> Result<Self, TerrainError> {
        graph.score_every_tile(estimator)?;
        Ok(Self(Judged::new(graph, Riskless.into())))
    }

    /// A graph on level ground, with a node at each cell's centre, from ready-made [`Probabilities`]: eight layers, one
    /// for each heading, each row by row. A probability is for one edge, however long.
    ///
    /// # Errors
    /// As [`Probabilities::new`] and [`Self::surveyed`].
    pub fn from_probabilities(grid: Grid, layers: &[f32], survey: Survey) -> Result<Self, TerrainError> {
        let stack = Probabilities::new(grid, layers.to_vec())?;
        Self::surveyed(&stack.level_map(), &stack, survey)
    }

    /// Where the nodes lie.
    pub fn lattice(&self) -> &Lattice {
        self.0.graph.lattice()
    }

    /// Brings the graph up to date after the cells of `region`, from top-left to bottom-right, have
    /// changed in `map`. It scores only the nodes whose patches can reach them.
    ///
    /// # Errors
    /// As [`Self::new`], and if the map or the region does not fit. The graph is then unchanged.
    pub fn update(
        &mut self,
        map: &HeightMap,
        estimator: &dyn RiskEstimator,
        region: RangeInclusive<Cell>,
    ) -> Result<(), TerrainError> {
        self.0.graph.update(map, estimator, &region, |graph| graph.score_every_tile(estimator))
    }

    /// As [`LazyTerrainGraph::follow`](crate::terrain::LazyTerrainGraph::follow), with the `estimator` that built the
    /// graph. It scores all that has changed at once.
    ///
    /// # Errors
    /// As [`Self::surveyed`]. The graph is then unchanged.
    pub fn follow(&mut self, map: &HeightMap, estimator: &dyn RiskEstimator) -> Result<(), TerrainError> {
        *self = Self::scored(self.0.graph.following(map, estimator)?, estimator)?;
        Ok(())
    }

    /// As [`LazyTerrainGraph::track`](crate::terrain::LazyTerrainGraph::track), with the `estimator` that built the graph.
    pub fn track(&self, route: &Route<Node, u8, f64, f64>, estimator: &dyn RiskEstimator) -> Track {
        self.0.graph.judged_track(estimator, route)
    }

    /// A route with its zigzags cut straight, on the `map` and `estimator` that built the graph.
    ///
    /// A cut stands only if it touches no missing cell, and is no riskier and no longer than what it replaces. It is
    /// judged as [`Self::assess`] would judge it.
    ///
    /// # Errors
    /// As [`Self::update`].
    pub fn simplify(
        &self,
        route: &Route<Node, u8, f64, f64>,
        map: &HeightMap,
        estimator: &dyn RiskEstimator,
    ) -> Result<Track, TerrainError> {
        self.0.graph.check_grid(map)?;
        self.0.graph.simplify(estimator, route)
    }

    /// As [`Survey::assess`], on the graph's own map, with the `estimator` that built it.
    ///
    /// # Errors
    /// As there.
    pub fn assess(&self, points: &[Position], estimator: &dyn RiskEstimator) -> Result<Assessment, TerrainError> {
        self.0.graph.assess(estimator, points)
    }

    /// The route with its zigzags joined into long legs, and with its own costs.
    ///
    /// A planner does that where the costs stay exactly the same. But on an even slope, the last digits of the heights
    /// make one zigzag the best by a hair. This also takes a route with at least six turns less that is at most 0.01 %
    /// longer and 1 % riskier, and whose steps each cost about what they did.
    pub fn straightened(&self, route: &Route<Node, u8, f64, f64>) -> Route<Node, u8, f64, f64> {
        self.0.straightened(route).unwrap_or_else(|| route.clone())
    }

    /// The probability of the edge along `heading` (0 to 7) at every node, row by row on
    /// [`Lattice::grid`]. NaN where there is no such edge.
    pub fn probability_raster(&self, heading: u8) -> Vec<f32> {
        self.0.graph.probability_raster(heading)
    }

    /// Sweeps the whole graph once, for benchmarks to measure queries by.
    #[doc(hidden)]
    pub fn sweep_from(&self, node: Node) -> Result<(), Error> {
        let tiles = self.0.graph.tiles(None);
        let trip = Itinerary::new(&tiles, vec![self.0.graph.number(node.stance()) as u32], &[], Vec::new());
        Halt::into_stop(Tiled::new(tiles, Links::NONE, &trip).sweep_all(&mut Meter::start(&Limits::new()))).map(drop)
    }
}

impl Graph<f64, f64> for TerrainGraph {
    graph_of_wrapped!(Node);

    fn incoming(&self, node: Node) -> Option<impl Iterator<Item = (Node, u8, f64, f64)>> {
        Some(self.0.edges_into(node))
    }
}

impl Clone for TerrainGraph {
    fn clone(&self) -> Self {
        Self(self.0.with(self.0.graph.clone()))
    }
}

impl fmt::Debug for TerrainGraph {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("TerrainGraph").field("lattice", self.lattice()).finish_non_exhaustive()
    }
}
