//! How well the survival of planned stretches foretells drives.

use super::score::reliability;
use super::stretch::Stretch;
use super::{Bin, Drives, LearnError};
use crate::parallel::map_all;
use crate::random::Random;
use crate::terrain::{RiskEstimator, Survey, TerrainError};

/// How often the runs are drawn again for an interval.
const DRAWS: usize = 2000;

/// How well survival foretells the stretch from the first pose of each run, along its heading.
///
/// A stretch is passed if the robot later got that far from the pose. A run that ended sooner while the robot still
/// moved says nothing, and is left out. So are the stretches from later poses, of which only the failures would be
/// seen to their end.
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct StretchScore {
    /// The length of the stretches.
    pub metres: f64,
    /// How many there are.
    pub samples: usize,
    /// How many runs said nothing.
    pub left_out: usize,
    /// Their mean survival.
    pub predicted: Estimate,
    /// The share of them that was passed.
    pub observed: Estimate,
    /// The mean of survival less outcome.
    pub bias: Estimate,
    /// The mean squared difference between survival and outcome.
    pub brier: Estimate,
    /// The stretches by fifths of survival. Empty fifths are left out.
    pub reliability: Vec<Bin>,
}

/// A mean over runs.
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct Estimate {
    /// The mean itself.
    pub mean: f64,
    /// Where it lies in 95 % of seeded draws of as many runs, with replacement.
    pub interval: [f64; 2],
}

impl Drives {
    /// Scores the survival that `estimator` plans with, under the guard and the other settings of `survey`, on
    /// straight stretches of so many `metres`.
    ///
    /// # Errors
    /// [`LearnError::NoRuns`], and the estimator's failures with their pose.
    pub fn score_stretches(
        &self,
        estimator: &dyn RiskEstimator,
        survey: &Survey,
        metres: f64,
    ) -> Result<StretchScore, LearnError> {
        TerrainError::positive("the length of a stretch", metres)?;
        let runs = self.stretches();
        let told: Vec<_> = runs.iter().filter_map(|run| Some((*run, run.was_passed(metres)?))).collect();
        if told.is_empty() {
            return Err(LearnError::NoRuns { runs: runs.len(), stopped: 0 });
        }
        let judge = |(stretch, was_passed): &(Stretch<'_>, bool)| {
            let assessment = survey.assess(stretch.map, estimator, &[stretch.pose.position, stretch.at(metres)])?;
            Ok((assessment.survival(), f64::from(*was_passed)))
        };
        let mut rows = map_all(&told, judge).into_iter().collect::<Result<Vec<_>, TerrainError>>()?;
        rows.sort_by(|a, b| a.0.total_cmp(&b.0));
        let estimate =
            |term: fn(f64, f64) -> f64| Estimate::of(&rows.iter().map(|row| term(row.0, row.1)).collect::<Vec<_>>());
        Ok(StretchScore {
            metres,
            samples: rows.len(),
            left_out: runs.len() - rows.len(),
            predicted: estimate(|survival, _| survival),
            observed: estimate(|_, outcome| outcome),
            bias: estimate(|survival, outcome| survival - outcome),
            brier: estimate(|survival, outcome| (survival - outcome).powi(2)),
            reliability: reliability(&rows, 5),
        })
    }
}

impl Estimate {
    fn of(values: &[f64]) -> Self {
        let (mut random, count) = (Random::new(0), values.len() as f64);
        let mut draw = || values.iter().map(|_| values[(random.uniform() * count) as usize]).sum::<f64>() / count;
        let mut means: Vec<_> = (0..DRAWS).map(|_| draw()).collect();
        means.sort_by(f64::total_cmp);
        Self { mean: values.iter().sum::<f64>() / count, interval: [means[DRAWS / 40], means[DRAWS - 1 - DRAWS / 40]] }
    }
}
