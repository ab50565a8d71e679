//! What can go wrong between a file and its routes.

use crate::Error;
use crate::files::FileError;
use crate::terrain::TerrainError;

/// What can go wrong between a file and its routes.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each message describes its fields")]
pub enum RouterError {
    /// A file could not be read.
    #[error(transparent)]
    File(#[from] FileError),

    /// A setting is out of range, or the estimator failed.
    #[error(transparent)]
    Terrain(#[from] TerrainError),

    /// The search failed, or no route fits the budget or the window.
    #[error(transparent)]
    Search(#[from] Error),

    /// A start, a goal or a stop is nowhere to be found, or nowhere to stand.
    #[error("the {role}: {reason}")]
    #[non_exhaustive]
    Place { role: &'static str, reason: String },

    /// No route joins the places. Any `cause` that is known goes on from the message, and begins with a semicolon.
    #[error("no route leads from {from} to {to}{cause}")]
    #[non_exhaustive]
    NoRoute { from: String, to: String, cause: String },

    /// This cannot be done on this kind of input, or together with something else that was asked.
    #[error("{reason}")]
    #[non_exhaustive]
    Unsupported { reason: String },
}

impl RouterError {
    pub(super) fn unsupported(reason: impl Into<String>) -> Self {
        Self::Unsupported { reason: reason.into() }
    }
}
