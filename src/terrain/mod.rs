//! From a height map and a classifier to a graph of length and risk.
//!
//! A [`HeightMap`] gives a [`Patch`] under any [`Pose`]. A [`RiskEstimator`] says how likely the
//! robot is to cross it. A [`TerrainGraph`] holds the answers for eight headings at every node, and
//! is one more [`Graph`](crate::Graph) for the planner. A [`LazyTerrainGraph`] asks only where a search goes, a
//! [`KnightGraph`] has sixteen neighbours, and a [`TurningGraph`] is for vehicles that cannot turn for free.
//!
//! ```
//! use pareto_hull::approximate_pareto_hull;
//! use pareto_hull::terrain::{Geometric, Grid, HeightMap, Position, TerrainGraph};
//!
//! // A steep mound in the middle of a field of 10 m.
//! let map = HeightMap::from_fn(Grid::new(100, 100, 0.1)?, |at| (2.0 - (at.x - 5.0).hypot(at.y - 5.0)).max(0.0));
//! let graph = TerrainGraph::new(&map, &Geometric::new())?;
//! let from = graph.lattice().locate(Position::new(1.0, 5.0))?;
//! let to = graph.lattice().locate(Position::new(9.0, 5.0))?;
//! let routes = approximate_pareto_hull(&graph, from, to, 0.1, 0.0)?;
//! assert_eq!(routes.last().unwrap().survival(), 1.0);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod cloud;
mod costs;
mod error;
mod estimators;
mod graphs;
mod layers;
mod maps;
mod survey;
mod tracks;

pub use self::cloud::{Gridded, Gridding, PointCloud, PointKind};
pub use self::costs::climb::Climb;
pub use self::costs::{Measure, Step, StepCost};
pub use self::error::TerrainError;
pub use self::estimators::clearance::Clearance;
pub use self::estimators::geometric::Geometric;
pub use self::estimators::patch::{Patch, Pose};
pub use self::estimators::probabilities::Probabilities;
pub use self::estimators::riskless::Riskless;
pub use self::estimators::{Both, RiskEstimator};
pub use self::graphs::Stance;
pub use self::graphs::eager::TerrainGraph;
pub use self::graphs::lazy::{KnightGraph, LazyTerrainGraph};
pub use self::graphs::turning::{Turning, TurningGraph};
pub use self::layers::Layer;
pub use self::layers::keep_out::{Barrier, Mask};
pub use self::layers::probability::ProbabilityLayer;
pub use self::maps::grid::{Bounds, Cell, Grid, Position};
pub use self::maps::height_map::HeightMap;
pub use self::maps::occupancy::OccupancyMap;
pub use self::maps::quarry::Quarry;
pub use self::maps::units::{Distortion, Globe, Units};
pub use self::survey::Survey;
pub use self::survey::assess::Assessment;
pub use self::survey::lattice::{Lattice, Node};
pub use self::tracks::{Track, Waypoint};
pub(crate) use self::{
    costs::names::CostNames,
    estimators::geometric::{higher, lower},
    estimators::patch::{unknown_discount, unknown_factor},
    estimators::{Makeup, estimate, through_pointers},
};
#[cfg(feature = "files")]
pub(crate) use self::{
    graphs::{Anchors, Judged, MapGraph},
    tracks::finish::{Edge, Finisher, Unfinished, edges_of},
};
