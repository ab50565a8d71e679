//! The estimator for planning by layers alone.

use crate::BoxError;
use crate::terrain::{Makeup, Patch, RiskEstimator};

/// Finds no risk anywhere, so that only [layers](crate::terrain::Layer) count. Its graphs have a node on every cell.
#[derive(Clone, Copy, Debug, Default)]
pub struct Riskless;

impl RiskEstimator for Riskless {
    fn probability(&self, _: &Patch<'_>) -> Result<f64, BoxError> {
        Ok(1.0)
    }

    fn makeup(&self) -> Makeup<'_> {
        Makeup::Riskless
    }
}
