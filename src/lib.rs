//! The few routes worth choosing between, on a graph with two costs.

mod cost;
mod error;
#[cfg(feature = "files")]
pub mod files;
mod graph;
pub mod learn;
#[cfg(feature = "pictures")]
mod picture;
mod plan;
mod random;
mod search;
pub mod terrain;
#[cfg(feature = "testkit")]
pub mod testkit;

pub use crate::cost::{Cost, Number};
pub use crate::error::{BoxError, Error};
pub use crate::graph::{CompactGraph, Graph, Successors, WithCosts, successors, with_costs};
#[cfg(feature = "pictures")]
pub use crate::picture::Picture;
pub use crate::plan::{Goal, Planner, Reach, Route, Routes, approximate_pareto_hull, pareto_front, pareto_hull};
pub use crate::search::{Limits, Stop};
pub use crate::terrain::RiskEstimator;
