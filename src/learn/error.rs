//! What can go wrong with a learned estimator.

use crate::terrain::TerrainError;

/// What can go wrong with a learned estimator.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each message describes its fields")]
pub enum LearnError {
    /// Fitting and scoring need successes and failures both.
    #[error("{traversed} of the {poses} poses were traversed; both classes of outcome are needed")]
    #[non_exhaustive]
    OneClass { traversed: usize, poses: usize },

    /// A hazard, and a score of stretches, need whole runs that tell something.
    #[error(
        "the drives have {runs} runs, of which {stopped} ended stuck; it takes a `run` column, and runs of both outcomes"
    )]
    #[non_exhaustive]
    NoRuns { runs: usize, stopped: usize },

    /// A saved model is not whole, or is no model.
    #[error("the model file is damaged: {reason}")]
    #[non_exhaustive]
    Damaged { reason: String },

    /// A saved model comes from a later release.
    #[error("the model file has format version {version}, which this release does not read; upgrade pareto-hull")]
    #[non_exhaustive]
    NewerFormat { version: u32 },

    /// The runtime could not load or run a network.
    #[error("the ONNX model cannot be used: {reason}")]
    #[non_exhaustive]
    Network { reason: String },

    /// A network's input or output does not fit a patch classifier.
    #[error("the ONNX model's {side} has shape {found}; it must have shape {expected}")]
    #[non_exhaustive]
    Shape { side: &'static str, found: String, expected: &'static str },

    /// A pose, a setting or an estimator was at fault.
    #[error(transparent)]
    Terrain(#[from] TerrainError),
}
