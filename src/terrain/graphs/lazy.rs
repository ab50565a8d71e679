//! The graphs for a point that score edges as searches reach them.

use super::wrapping::{graph_of_wrapped, lazy_methods};
use super::{Judged, MapGraph};
use crate::terrain::{
    Assessment, Cell, HeightMap, Lattice, Node, Position, RiskEstimator, Survey, TerrainError, Track,
};
use crate::vehicle::Steering;
use crate::{Error, Graph, Limits, Route, Stop};

/// A [`TerrainGraph`](crate::terrain::TerrainGraph) that scores a tile of 8 × 8 nodes when a search first
/// reaches it, on all cores if the `threads` feature is on, and keeps it. Its routes are the same.
/// It suits maps of any size, and slow estimators. A query's [`Limits`] cover the scoring.
///
/// If the estimator fails, the query ends with an [`Error::Load`] that holds
/// the [`TerrainError`], and the next query tries that tile again.
pub struct LazyTerrainGraph<E>(Judged<E, Node>);

impl<E: RiskEstimator> LazyTerrainGraph<E> {
    /// A graph with nothing scored yet.
    ///
    /// # Errors
    /// [`TerrainError::InvalidArgument`] for a setting out of range.
    pub fn new(map: HeightMap, estimator: E, survey: Survey) -> Result<Self, TerrainError> {
        Ok(Self(Judged::new(MapGraph::new(&map, &estimator, survey, Steering::Eight)?, estimator.into())))
    }

    /// How many nodes have had their edges scored.
    pub fn scored_nodes(&self) -> usize {
        self.0.graph.scored_nodes()
    }

    /// Scores all that is left, as far as `limits` allow, and returns the one that stopped it.
    ///
    /// # Errors
    /// [`Error::Load`], if the estimator fails.
    pub fn score_all(&self, limits: &Limits) -> Result<Option<Stop>, Error> {
        self.0.score_all(limits)
    }

    /// As [`TerrainGraph::probability_raster`](crate::terrain::TerrainGraph::probability_raster), and NaN where nothing
    /// has been scored yet. See [`Self::score_all`].
    pub fn probability_raster(&self, heading: u8) -> Vec<f32> {
        self.0.graph.probability_raster(heading)
    }

    /// As [`TerrainGraph::straightened`](crate::terrain::TerrainGraph::straightened).
    pub fn straightened(&self, route: &Route<Node, u8, f64, f64>) -> Route<Node, u8, f64, f64> {
        self.0.straightened(route).unwrap_or_else(|| route.clone())
    }
}

lazy_methods!(LazyTerrainGraph, Node);

impl<E: RiskEstimator> Graph<f64, f64> for LazyTerrainGraph<E> {
    graph_of_wrapped!(Node);
}

/// A [`LazyTerrainGraph`] with a knight's eight moves as well.
///
/// On open ground its routes are at most 2.8 % longer than the straight line, where those of eight neighbours are up to
/// 8.2 %. The knight's moves are edges 8 to 15, counter-clockwise from east.
pub struct KnightGraph<E>(Judged<E, Node>);

impl<E: RiskEstimator> KnightGraph<E> {
    /// A graph with nothing scored yet.
    ///
    /// # Errors
    /// [`TerrainError::InvalidArgument`] for a setting out of range.
    pub fn new(map: HeightMap, estimator: E, survey: Survey) -> Result<Self, TerrainError> {
        Ok(Self(Judged::new(MapGraph::new(&map, &estimator, survey, Steering::Sixteen)?, estimator.into())))
    }
}

lazy_methods!(KnightGraph, Node);

impl<E: RiskEstimator> Graph<f64, f64> for KnightGraph<E> {
    graph_of_wrapped!(Node);

    fn incoming(&self, node: Node) -> Option<impl Iterator<Item = (Node, u8, f64, f64)>> {
        Some(self.0.edges_into(node))
    }
}
