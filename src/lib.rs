//! The few routes worth choosing between, on a graph with two costs.
//!
//! The shortest route is often impassable, and the safest needlessly long. Between them lie hundreds
//! of Pareto-optimal routes. [`approximate_pareto_hull`] returns a handful, such that for every way to
//! weigh the two costs one of them is nearly the best.
//!
//! ```
//! use pareto_hull::{CompactGraph, approximate_pareto_hull};
//!
//! // (from, to, metres, risk), where risk is -ln of the chance of getting through.
//! let graph = CompactGraph::new(3, [(0, 2, 100, 2.3), (0, 1, 90, 0.0), (1, 2, 80, 0.1)])?;
//! let routes = approximate_pareto_hull(&graph, 0, 2, 0.1, 0.1)?;
//! assert_eq!(routes[0].nodes(), [0, 2]);
//! assert!(routes[1].costs().0 == 170 && routes[1].survival() > 0.9);
//! # Ok::<(), pareto_hull::Error>(())
//! ```
//!
//! | To | Use |
//! | --- | --- |
//! | bring a graph | [`Graph`], [`successors`], [`with_costs`], [`CompactGraph`], or petgraph's as it is |
//! | ask once | [`approximate_pareto_hull`], [`pareto_hull`](fn@pareto_hull), [`pareto_front`] |
//! | ask often, or for budgets, reach, several goals or a deadline | [`Planner`], [`Goal`], [`Limits`] |
//! | ask thousands of times on a road network | [`Planner::index`] |
//! | keep to routes worth having, start anywhere, stop on the way, or end by a predicate | [`Trip`], [`Window`] |
//! | keep a planner in a struct, or share it | [`OwningPlanner`], [`SharingPlanner`] |
//! | plan on a height map | [`terrain`], [`RiskEstimator`], [`learn`] |
//! | plan by walking time, ascent, or a cost of your own | [`terrain::StepCost`], [`terrain::Measure`] |
//! | plan on rasters of costs, or for a vehicle that must turn | [`terrain::Layer`], [`terrain::TurningGraph`] |
//!
//! # Features
//!
//! None is on by default.
//!
//! | Feature | Adds |
//! | --- | --- |
//! | `files` | the modules `files` and `router`: maps, clouds and graphs in, routes out |
//! | `pictures` | `Picture`: routes on their map, as SVG |
//! | `onnx` | `learn::Onnx`: your own network as an estimator |
//! | `threads` | `Planner::batch`, `Planner::threads`, and terrain scored and indexes built on all cores |
//! | `serde` | `Serialize` and `Deserialize` for results |
//! | `testkit` | the module `testkit`: property tests for your graphs, costs and estimators |
//! | `cli` | the `pareto-hull` command |
//!
//! The method is Jérôme Guzzi's risk-aware planner. The terrain classifier follows Chavez-Garcia, Guzzi,
//! Gambardella and Giusti, *Learning Ground Traversability from Simulations*.

mod cost;
mod error;
#[cfg(feature = "files")]
pub mod files;
mod graph;
pub mod learn;
#[cfg(any(feature = "files", feature = "pictures"))]
mod markup;
mod parallel;
#[cfg(feature = "pictures")]
mod picture;
mod plan;
mod random;
#[cfg(feature = "files")]
pub mod router;
mod search;
pub mod terrain;
#[cfg(feature = "testkit")]
pub mod testkit;
mod vehicle;

pub use crate::cost::{Cost, Number};
pub use crate::error::{BoxError, Error};
pub use crate::graph::{CompactGraph, Graph, Successors, WithCosts, successors, successors_mut, with_costs};
#[cfg(feature = "pictures")]
pub use crate::picture::Picture;
pub use crate::plan::{
    Corridor, Goal, OwningPlanner, Planner, Reach, Route, Routes, SharingPlanner, Trip, Window,
    approximate_pareto_hull, pareto_front, pareto_hull,
};
pub use crate::search::{Limits, Stop};
pub use crate::terrain::RiskEstimator;

/// Compiles and runs the examples of the manual.
#[cfg(all(doctest, feature = "cli", feature = "testkit"))]
#[doc = include_str!("../README.md")]
#[doc = include_str!("../docs/tutorial.md")]
#[doc = include_str!("../docs/graphs.md")]
#[doc = include_str!("../docs/index.md")]
#[doc = include_str!("../docs/terrain.md")]
#[doc = include_str!("../docs/testing.md")]
#[doc = include_str!("../docs/layers.md")]
#[doc = include_str!("../docs/costs.md")]
#[doc = include_str!("../docs/command.md")]
struct Manual;
