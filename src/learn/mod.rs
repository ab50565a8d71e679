//! Estimators that learn from recorded drives, and a way to score any estimator on them.
//!
//! ```
//! use pareto_hull::learn::Model;
//! use pareto_hull::terrain::{Grid, HeightMap, Patch, Pose, Position};
//! use pareto_hull::RiskEstimator;
//!
//! let wall = HeightMap::from_fn(Grid::new(150, 150, 0.02)?, |at| if at.x > 1.85 { 0.5 } else { 0.0 });
//! let facing = |heading| Patch::new(&wall, Pose::new(Position::new(1.55, 1.5), heading), 1.2);
//! let robot = Model::pioneer_3at();
//! assert!(robot.probability(&facing(0.0))? < 0.5 && robot.probability(&facing(3.14))? > 0.8);
//! # Ok::<(), pareto_hull::BoxError>(())
//! ```

mod calibration;
mod drives;
mod error;
mod features;
mod fit;
mod hazard;
mod model;
mod network;
#[cfg(feature = "onnx")]
mod onnx;
mod saved;
mod score;
mod stretch;
mod stretch_score;

pub use self::calibration::{Calibrated, Calibration};
pub use self::drives::Drives;
pub use self::error::LearnError;
pub use self::fit::Fit;
pub use self::model::Model;
#[cfg(feature = "onnx")]
pub use self::onnx::{Onnx, Output};
pub use self::score::{Bin, Score};
pub use self::stretch_score::{Estimate, StretchScore};
