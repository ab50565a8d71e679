//! A hazard for any estimator, from a user's own drives.

use std::fmt;
use std::str::FromStr;

use super::hazard::{self, Anchors, Exposure};
use super::saved::{Words, checksum};
use super::{Drives, LearnError};
use crate::BoxError;
use crate::parallel::map_all;
use crate::terrain::{HeightMap, Makeup, Patch, RiskEstimator, TerrainError, estimate};

const SIGNATURE: &str = "pareto-hull-calibration";

/// The metres of a step, for an estimator that states none.
const STEP: f64 = 0.1;

/// What turns one estimator's probability of progress into the chance of never being stopped. It comes from
/// [`Drives::calibrate`]. Save it as the text of `to_string`, and load it with `parse`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Calibration {
    step: f64,
    /// The factor and the offset from a logit to the logarithm of a hazard.
    line: [f32; 2],
    /// That logarithm on level ground.
    level: f32,
}

/// An estimator that plans by its [`Calibration`].
#[derive(Clone, Copy, Debug)]
pub struct Calibrated<E> {
    estimator: E,
    calibration: Calibration,
}

impl Drives {
    /// Fits the hazard of any estimator to the runs of these drives, as [`Fit`](super::Fit) does for a model. Use
    /// runs that the estimator was not trained on, or it will seem surer than it is.
    ///
    /// # Errors
    /// [`LearnError::NoRuns`], and the estimator's failures with their pose.
    pub fn calibrate(&self, estimator: &dyn RiskEstimator) -> Result<Calibration, LearnError> {
        let step = self.rows.first().and_then(|row| estimator.reference_distance(&row.map)).unwrap_or(STEP);
        let size = TerrainError::positive("the patch size", estimator.patch_size())?;
        let logits = |exposure: &Exposure<Patch<'_>>| {
            let steps = estimate(estimator, &exposure.steps)?.into_iter().map(logit).collect();
            Ok(Exposure { steps, suspects: exposure.suspects })
        };
        let exposures = hazard::exposures(self, TerrainError::positive("the reference distance", step)?, size)?;
        let exposures = map_all(&exposures, logits).into_iter().collect::<Result<Vec<_>, TerrainError>>()?;
        // An estimator that goes by the place, or by something else than slopes, can make anything of made-up ground.
        let anchors = Anchors::new(size, |patch| estimator.probability(patch).map_or(f32::NAN, logit))?;
        let anchors = Some(anchors).filter(|anchors| anchors.level > anchors.steep + 1.0);
        let line @ [factor, offset] = hazard::fit_line(&exposures, anchors.as_ref());
        Ok(Calibration { step, line, level: factor * anchors.map_or(logit(1.0), |anchors| anchors.level) + offset })
    }
}

/// A probability of 0 or 1 counts as one in ten million from it.
fn logit(probability: f64) -> f32 {
    (probability.ln() - (-probability).ln_1p()).clamp(-16.0, 16.0) as f32
}

impl Calibration {
    /// The estimator that it was fitted for, planning by it.
    pub fn of<E: RiskEstimator>(self, estimator: E) -> Calibrated<E> {
        Calibrated { estimator, calibration: self }
    }

    fn checksum(&self) -> u64 {
        checksum(&[self.step], [self.line[0], self.line[1], self.level])
    }
}

impl<E: RiskEstimator> RiskEstimator for Calibrated<E> {
    fn probability(&self, patch: &Patch<'_>) -> Result<f64, BoxError> {
        self.estimator.probability(patch)
    }

    fn probabilities(&self, patches: &[Patch<'_>]) -> Result<Vec<f64>, BoxError> {
        self.estimator.probabilities(patches)
    }

    fn survivals(&self, patches: &[Patch<'_>]) -> Result<Vec<f64>, BoxError> {
        let Calibration { line: [factor, offset], level, .. } = self.calibration;
        let is_floor_plan = self.makeup().is_floor_plan();
        let survival = |(probability, patch): (f64, &Patch<'_>)| match probability {
            // The impassable stays so, and what is no probability is for the caller to refuse.
            _ if !(probability > 0.0 && probability <= 1.0) => probability,
            // No drive tells what unknown ground does. A floor plan's missing cells are only where the robot has no room.
            _ if !is_floor_plan && !patch.is_known() => probability.min(0.5),
            _ => hazard::survival(factor * logit(probability) + offset, level),
        };
        Ok(self.probabilities(patches)?.into_iter().zip(patches).map(survival).collect())
    }

    fn reference_distance(&self, _: &HeightMap) -> Option<f64> {
        Some(self.calibration.step)
    }

    fn patch_size(&self) -> f64 {
        self.estimator.patch_size()
    }

    /// To the drives, a fall is progress. On a floor plan there is none.
    fn needs_guard(&self) -> bool {
        !self.makeup().is_floor_plan()
    }

    fn changed_since(&self, moment: std::time::Instant) -> Vec<crate::terrain::Bounds> {
        self.estimator.changed_since(moment)
    }

    fn makeup(&self) -> Makeup<'_> {
        Makeup::Recalibrated(&self.estimator)
    }
}

/// The calibration file, in format version 1.
impl fmt::Display for Calibration {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { step, line: [factor, offset], level } = self;
        writeln!(
            f,
            "{SIGNATURE} 1\nstep {step}\nfactor {factor}\noffset {offset}\nlevel {level}\nchecksum {}",
            self.checksum()
        )
    }
}

impl FromStr for Calibration {
    type Err = LearnError;

    fn from_str(text: &str) -> Result<Self, LearnError> {
        let (mut words, _) = Words::open(text, SIGNATURE, 1)?;
        let (step, line) = (words.field("step")?, [words.field("factor")?, words.field("offset")?]);
        let calibration = Self { step, line, level: words.field("level")? };
        words.close(calibration.checksum())?;
        Ok(calibration)
    }
}
