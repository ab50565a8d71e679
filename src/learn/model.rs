//! A fitted model, and its file.

use std::fmt;
use std::str::FromStr;

use super::features::features;
use super::network::{Network, logistic};
use super::saved::{Words, checksum};
use super::{LearnError, hazard};
use crate::BoxError;
use crate::terrain::{HeightMap, Makeup, Patch, RiskEstimator, TerrainError};

const SIGNATURE: &str = "pareto-hull-model";

/// A model that does not say what it was fitted to is taken to have had so many cells to a patch, as the published drives do.
const USUAL_CELLS: f64 = 60.0;

/// A small, fast estimator that was [fitted](super::Fit) to drives: 77 features of the ground into two
/// networks of 16 hidden units.
///
/// It gives the probability of progress from a pose, and plans by the [chance of never being
/// stopped](RiskEstimator::survivals). Save it as the text of `to_string`, and load it with `parse`. To the drives,
/// a fall is progress, so it [plans under a guard](RiskEstimator::needs_guard). It suits maps with cells of up to
/// five times the size that it was fitted to. Unknown ground under the robot holds both chances below one half.
///
/// ```
/// use pareto_hull::learn::Model;
///
/// let saved = Model::pioneer_3at().to_string();
/// assert_eq!(saved.parse::<Model>()?, Model::pioneer_3at());
/// # Ok::<(), pareto_hull::learn::LearnError>(())
/// ```
#[derive(Clone, PartialEq)]
pub struct Model {
    pub(super) patch_size: f64,
    pub(super) reference_distance: f64,
    /// The side of the coarsest cells that it was fitted to, if that is known.
    pub(super) cell_size: Option<f64>,
    /// Its output is the logit of progress.
    pub(super) progress: Box<Network>,
    /// The network for the logarithm of the hazard, and its greatest output on level ground.
    pub(super) hazard: Option<(Box<Network>, f32)>,
}

impl Model {
    /// The model of a simulated Pioneer 3-AT, a wheeled robot of about 0.5 m, fitted to the drives of
    /// Chavez-Garcia, Guzzi, Gambardella and Giusti. Its probability is for 0.1 m of progress.
    pub fn pioneer_3at() -> Self {
        include_str!("pioneer-3at.model").parse().expect("the tests load the shipped model")
    }

    /// Whether it has learnt the chance of being stopped for good. Without that it plans by the probability of
    /// progress, which makes survival far too low.
    pub fn has_hazard(&self) -> bool {
        self.hazard.is_some()
    }

    fn checksum(&self) -> u64 {
        let of_hazard = self.hazard.iter().flat_map(|(network, level)| network.0.as_flattened().iter().chain([level]));
        checksum(
            &[self.patch_size, self.reference_distance].into_iter().chain(self.cell_size).collect::<Vec<_>>(),
            self.progress.0.as_flattened().iter().chain(of_hazard).copied(),
        )
    }
}

crate::terrain::through_pointers!([] & Model);

impl RiskEstimator for Model {
    fn probability(&self, patch: &Patch<'_>) -> Result<f64, BoxError> {
        let (features, cap) = features(&patch.resized(self.patch_size));
        Ok(logistic(self.progress.forward(&features).1).min(cap))
    }

    fn survivals(&self, patches: &[Patch<'_>]) -> Result<Vec<f64>, BoxError> {
        let Some((network, level)) = &self.hazard else { return self.probabilities(patches) };
        let survival = |patch: &Patch<'_>| {
            let (features, cap) = features(&patch.resized(self.patch_size));
            hazard::survival(network.forward(&features).1, *level).min(cap)
        };
        Ok(patches.iter().map(survival).collect())
    }

    fn reference_distance(&self, _: &HeightMap) -> Option<f64> {
        Some(self.reference_distance)
    }

    fn patch_size(&self) -> f64 {
        self.patch_size
    }

    fn needs_guard(&self) -> bool {
        true
    }

    fn makeup(&self) -> Makeup<'_> {
        Makeup::Learned(self.cell_size.unwrap_or(self.patch_size / USUAL_CELLS))
    }
}

/// The model file, in format version 3, or in version 2 if it does not know the size of its cells.
impl fmt::Display for Model {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { patch_size, reference_distance, cell_size, progress, hazard } = self;
        let rows =
            |network: &Network| network.0.map(|row| row.map(|weight| format!("{weight:e}")).join(" ")).join("\n");
        let version = if cell_size.is_some() { 3 } else { 2 };
        writeln!(f, "{SIGNATURE} {version}\npatch-size {patch_size}\nreference-distance {reference_distance}")?;
        cell_size.iter().try_for_each(|metres| writeln!(f, "cell-size {metres}"))?;
        writeln!(f, "weights\n{}\nhazard {}", rows(progress), hazard.is_some())?;
        if let Some((network, level)) = hazard {
            writeln!(f, "weights\n{}\nlevel {level:e}", rows(network))?;
        }
        writeln!(f, "checksum {}", self.checksum())
    }
}

/// Reads format versions 1 to 3.
impl FromStr for Model {
    type Err = LearnError;

    fn from_str(text: &str) -> Result<Self, LearnError> {
        let (mut words, version) = Words::open(text, SIGNATURE, 3)?;
        let (patch_size, reference_distance) = (words.field("patch-size")?, words.field("reference-distance")?);
        let cell_size = (version > 2).then(|| words.field("cell-size")).transpose()?;
        let mut model =
            Self { patch_size, reference_distance, cell_size, progress: network(&mut words)?, hazard: None };
        if version > 1 && words.field("hazard")? {
            model.hazard = Some((network(&mut words)?, words.field("level")?));
        }
        words.close(model.checksum())?;
        TerrainError::positive("the patch size", model.patch_size)?;
        TerrainError::positive("the reference distance", model.reference_distance)?;
        Ok(model)
    }
}

fn network(words: &mut Words<'_>) -> Result<Box<Network>, LearnError> {
    words.expect("weights")?;
    let mut network = Box::new(Network::ZERO);
    for weight in network.0.as_flattened_mut() {
        *weight = words.value("a weight")?;
    }
    Ok(network)
}

impl fmt::Debug for Model {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { patch_size, reference_distance, .. } = self;
        write!(f, "Model {{ patch_size: {patch_size}, reference_distance: {reference_distance}, .. }}")
    }
}
