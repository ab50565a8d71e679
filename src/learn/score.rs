//! How well an estimator foretells drives.

use super::{Drives, LearnError};
use crate::parallel::map_all;
use crate::terrain::{RiskEstimator, estimate};

/// How well an estimator foretells drives. Its probabilities are taken as they are: without a guard,
/// and whatever distance they refer to.
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct Score {
    /// The number of poses.
    pub samples: usize,
    /// The area under the ROC curve: the chance that a success outranks a failure. A tie counts half.
    pub auc: f64,
    /// The share of outcomes that a threshold of one half gets right.
    pub accuracy: f64,
    /// The mean squared difference between probability and outcome.
    pub brier: f64,
    /// The poses by tenths of probability. Empty tenths are left out.
    pub reliability: Vec<Bin>,
}

/// The samples with probabilities in one range. A calibrated estimator predicts what is observed.
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct Bin {
    /// How many there are.
    pub samples: usize,
    /// Their mean probability.
    pub predicted: f64,
    /// The share of them that was traversed.
    pub observed: f64,
}

impl Drives {
    /// Scores any estimator on these drives.
    ///
    /// # Errors
    /// [`LearnError::OneClass`], and the estimator's failures with their pose.
    pub fn score(&self, estimator: &dyn RiskEstimator) -> Result<Score, LearnError> {
        self.check_classes()?;
        let patches = self.patches(estimator.patch_size());
        let batches = map_all(&patches.chunks(256).collect::<Vec<_>>(), |batch| estimate(estimator, batch));
        let probabilities = batches.into_iter().collect::<Result<Vec<_>, _>>()?.concat();
        let mut rows: Vec<(f64, f64)> = probabilities.into_iter().zip(self.outcomes().map(f64::from)).collect();
        rows.sort_by(|a, b| a.0.total_cmp(&b.0));

        let (mut failures, mut wins) = (0.0, 0.0);
        for tied in rows.chunk_by(|a, b| a.0 == b.0) {
            let successes: f64 = tied.iter().map(|row| row.1).sum();
            let tied_failures = tied.len() as f64 - successes;
            wins += successes * (failures + tied_failures / 2.0);
            failures += tied_failures;
        }
        Ok(Score {
            samples: rows.len(),
            auc: wins / (failures * (rows.len() as f64 - failures)),
            accuracy: mean(&rows, |p, outcome| f64::from((p >= 0.5) == (outcome == 1.0))),
            brier: mean(&rows, |p, outcome| (p - outcome).powi(2)),
            reliability: reliability(&rows, 10),
        })
    }
}

/// Sorted probabilities with their outcomes, in so many ranges.
pub(super) fn reliability(rows: &[(f64, f64)], ranges: usize) -> Vec<Bin> {
    let range = |row: &(f64, f64)| ((row.0 * ranges as f64) as usize).min(ranges - 1);
    let bin = |rows: &[(f64, f64)]| Bin {
        samples: rows.len(),
        predicted: mean(rows, |p, _| p),
        observed: mean(rows, |_, outcome| outcome),
    };
    rows.chunk_by(|a, b| range(a) == range(b)).map(bin).collect()
}

fn mean(rows: &[(f64, f64)], term: fn(f64, f64) -> f64) -> f64 {
    rows.iter().map(|&(p, outcome)| term(p, outcome)).sum::<f64>() / rows.len() as f64
}
