//! The graph for vehicles that cannot turn for free.

use super::wrapping::{graph_of_wrapped, lazy_methods};
use super::{Judged, MapGraph, Stance};
use crate::terrain::{
    Assessment, Cell, HeightMap, Lattice, Node, Position, RiskEstimator, Survey, TerrainError, Track,
};
use crate::vehicle::Steering;
use crate::{Graph, Route};

/// How a vehicle changes its heading.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Turning {
    /// On the spot, with its left and right wheels so many metres apart. A turn adds their travel to the length, and
    /// the risk of the headings that it sweeps. There are eight headings.
    Spot(f64),
    /// Along forward arcs of at least this radius in metres. There are sixteen headings.
    Radius(f64),
    /// Along the same arcs, forward and backward.
    ///
    /// A change of direction counts as the extra length of backing half a radius, and a two-hundredth of a radius more.
    Reversing {
        /// In metres.
        radius: f64,
        /// How many metres of length a metre backward counts as, from 1 to 1,000.
        factor: f64,
    },
}

/// A graph of length and risk in which a route has a heading, and must turn to change it.
///
/// The estimator is asked once for each node and each of sixteen headings, when a search first comes near. An edge's costs
/// are interpolated from that unless it only brushes a hazard, so take a route's own from its [`track`](Self::track). Obstacles are
/// exact. An edge is named by its place among the moves from its stance. With a radius, plan on the graph [for the trip](Self::for_trip).
///
/// ```
/// use pareto_hull::terrain::{Geometric, Grid, HeightMap, Position, Survey, Turning, TurningGraph};
/// use pareto_hull::{Goal, Planner};
///
/// let yard = HeightMap::from_fn(Grid::new(60, 60, 0.2)?, |_| 0.0);
/// let graph = TurningGraph::new(yard, Geometric::new(), Survey::new(), Turning::Radius(1.0))?;
/// let node = |x, y| graph.lattice().locate(Position::new(x, y));
/// let (east, west) = (Some(0.0), Some(std::f64::consts::PI));
/// let (starts, goals) = (graph.stances(node(5.1, 4.1)?, east), graph.stances(node(5.1, 7.1)?, west));
/// let routes = Planner::new(&graph.for_trip(&starts, &goals)).trip(starts, Goal::any(goals)).best(0.0)?;
/// // Two quarter circles, with a metre between.
/// assert!((graph.track(&routes[0]).length() - 4.14).abs() < 0.01);
/// # Ok::<(), pareto_hull::BoxError>(())
/// ```
pub struct TurningGraph<E>(Judged<E, Stance>);

impl<E: RiskEstimator> TurningGraph<E> {
    /// A graph with nothing scored yet. With a large radius, nodes are further apart than the `survey` says: a
    /// fifth of the radius, or on a floor plan less.
    ///
    /// # Errors
    /// [`TerrainError::InvalidArgument`] for a setting out of range.
    pub fn new(map: HeightMap, estimator: E, mut survey: Survey, turning: Turning) -> Result<Self, TerrainError> {
        survey.judges_rims = true;
        let steering = match turning {
            Turning::Spot(track) => Steering::Spot(track),
            Turning::Radius(radius) => Steering::Radius(radius),
            Turning::Reversing { radius, factor } => Steering::Reversing { radius, factor },
        };
        Ok(Self(Judged::new(MapGraph::new(&map, &estimator, survey, steering)?, estimator.into())))
    }

    /// The stance at a node that is nearest to a heading, in radians counter-clockwise from east. Without a heading,
    /// all of them. A vehicle that can back up has a stance for each gear.
    pub fn stances(&self, node: Node, heading: Option<f64>) -> Vec<Stance> {
        self.0.graph.stances(node, heading).collect()
    }

    /// This graph with more edges, all named 255: the Dubins or Reeds-Shepp curves from each of the `starts` to the `goals` at the eight
    /// nearest nodes. On open ground the shortest route is then that curve itself. The first
    /// and the last moves are there again too, with closer costs. List any stops among both. The
    /// two graphs share what they score, until one of them changes.
    pub fn for_trip(&self, starts: &[Stance], goals: &[Stance]) -> Self {
        Self(self.0.with(self.0.graph.for_legs([[starts, goals]])))
    }
}

lazy_methods!(TurningGraph, Stance);

impl<E: RiskEstimator> Graph<f64, f64> for TurningGraph<E> {
    graph_of_wrapped!(Stance);
}
