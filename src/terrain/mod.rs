//! From a height map and a classifier to a graph of length and risk.
//!
//! A [`HeightMap`] gives a [`Patch`] under any [`Pose`]. A [`RiskEstimator`] says how likely the
//! robot is to cross it. A [`TerrainGraph`] holds the answers for eight headings at every node, and
//! is one more [`Graph`](crate::Graph) for the planner.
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

mod assess;
mod clearance;
mod cloud;
mod coarse;
mod distances;
mod error;
mod estimator;
mod geometric;
mod graph;
mod grid;
mod height_map;
mod keep_out;
mod knights;
mod lattice;
mod layers;
mod lazy;
mod leg;
mod moved;
mod occupancy;
mod parallel;
mod patch;
mod quarry;
mod scoring;
mod steps;
mod straight;
mod survey;
mod surveyor;
mod track;
mod turning;
mod units;

pub use self::assess::Assessment;
pub use self::clearance::Clearance;
pub use self::cloud::{Gridded, Gridding, PointCloud, PointKind};
pub use self::error::TerrainError;
pub use self::estimator::{Both, RiskEstimator};
pub use self::geometric::Geometric;
pub use self::graph::TerrainGraph;
pub use self::grid::{Bounds, Cell, Grid, Position};
pub use self::height_map::HeightMap;
pub use self::keep_out::{Barrier, Mask};
pub use self::knights::KnightGraph;
pub use self::lattice::{Lattice, Node};
pub use self::layers::{Layer, Riskless};
pub use self::lazy::LazyTerrainGraph;
pub use self::occupancy::OccupancyMap;
pub use self::patch::{Patch, Pose};
pub use self::quarry::Quarry;
pub use self::survey::Survey;
pub use self::track::{Track, Waypoint};
pub use self::turning::{Stance, Turning, TurningGraph};
pub use self::units::{Distortion, Globe, Units};
pub(crate) use self::{
    estimator::{estimate, through_pointers},
    geometric::{higher, lower},
    parallel::{cores, map_all, update_all},
    patch::{unknown_discount, unknown_factor},
};
