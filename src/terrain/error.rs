//! What can go wrong between a map and its graph.

use super::{Bounds, Cell, Pose, Position, Step};
use crate::BoxError;
use crate::vehicle::Outline;

/// What can go wrong between a map and its graph.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each message describes its fields")]
pub enum TerrainError {
    /// A position is not on the map.
    #[error("{position} is outside the map, which spans {bounds}")]
    #[non_exhaustive]
    Outside { position: Position, bounds: Bounds },

    /// A position is on the map, where no robot can stand.
    #[error("{position} is not traversable: the ground there is unknown or blocked")]
    #[non_exhaustive]
    NotTraversable { position: Position },

    /// A position lies in an area to keep out of, or so near that the robot would touch it.
    #[error("{position} is in or beside {area}, which the robot must keep out of")]
    #[non_exhaustive]
    KeptOut { position: Position, area: String },

    /// An estimator or a stack gave something other than a probability.
    #[error("the probability at {pose} is {value}; it must be from 0 to 1")]
    #[non_exhaustive]
    InvalidProbability { pose: Pose, value: f64 },

    /// A cell of a layer has a cost below zero. Rows and columns count from 0.
    #[error("the cell in row {}, column {}, at {position}, costs {value}; a cost must not be negative", cell.row, cell.column)]
    #[non_exhaustive]
    NegativeCost { cell: Cell, position: Position, value: f32 },

    /// A [cost of a step](super::StepCost) is NaN, negative, or under the least that it claims.
    #[error(
        "the cost {name:?} is {value} for the step at {}, with a run of {} m and a rise of {} m; it must be {least} or more",
        step.position, step.run, step.rise
    )]
    #[non_exhaustive]
    InvalidStepCost { name: String, step: Box<Step>, value: f64, least: f64 },

    /// An estimator failed with its own error.
    #[error("the estimator failed at {pose}")]
    #[non_exhaustive]
    Estimator { pose: Pose, source: BoxError },

    /// An argument is out of its range.
    #[error("{name} is {value}; it must be {expected}")]
    #[non_exhaustive]
    InvalidArgument { name: &'static str, value: String, expected: String },

    /// A raster would have more cells than allowed.
    #[error("a raster of {width} × {height} cells is over the limit of {limit} cells; use larger cells")]
    #[non_exhaustive]
    TooLarge { width: usize, height: usize, limit: usize },
}

impl TerrainError {
    pub(crate) fn argument(name: &'static str, value: impl std::fmt::Debug, expected: impl Into<String>) -> Self {
        Self::InvalidArgument { name, value: format!("{value:?}"), expected: expected.into() }
    }

    pub(crate) fn positive(name: &'static str, value: f64) -> Result<f64, Self> {
        if value > 0.0 && value.is_finite() {
            Ok(value)
        } else {
            Err(Self::argument(name, value, "finite and above zero"))
        }
    }

    pub(crate) fn probability(name: &'static str, value: f64) -> Result<f64, Self> {
        if (0.0..=1.0).contains(&value) { Ok(value) } else { Err(Self::argument(name, value, "from 0 to 1")) }
    }

    pub(crate) fn outline(corners: &[[f64; 2]]) -> Result<Outline, Self> {
        let expected = "a polygon with an area, of up to 256 corners within 1,000 km";
        Outline::polygon(corners)
            .ok_or_else(|| Self::argument("the outline", &corners[..corners.len().min(8)], expected))
    }

    pub(crate) fn count(name: &'static str, count: usize, expected: usize) -> Result<(), Self> {
        if count == expected { Ok(()) } else { Err(Self::argument(name, count, expected.to_string())) }
    }
}
