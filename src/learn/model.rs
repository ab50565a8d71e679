//! A fitted model, and its file.

use std::fmt;
use std::str::FromStr;

use super::LearnError;
use super::features::{COUNT, features};
use crate::BoxError;
use crate::terrain::{HeightMap, Patch, RiskEstimator, TerrainError, higher};

pub(super) const HIDDEN: usize = 16;

/// A row of weights into the hidden units for each feature, their biases, the weights out of them, and
/// a row that starts with the output's bias.
pub(super) type Weights = [[f32; HIDDEN]; COUNT + 3];

const SIGNATURE: &str = "pareto-hull-model";

/// A small, fast estimator that was [fitted](super::Fit) to drives: 77 features of the ground into
/// a network of 16 hidden units.
///
/// Save it as the text of `to_string`, and load it with `parse`. It learns from progress, so it
/// [plans under a guard](RiskEstimator::needs_guard). It suits maps with cells of up to about 10 cm.
/// Unknown ground under the robot holds its probability below one half.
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
    pub(super) weights: Box<Weights>,
}

impl Model {
    /// The model of a simulated Pioneer 3-AT, a wheeled robot of about 0.5 m, fitted to the drives of
    /// Chavez-Garcia, Guzzi, Gambardella and Giusti. Its probability is for 0.1 m of progress.
    pub fn pioneer_3at() -> Self {
        include_str!("pioneer-3at.model").parse().expect("the tests load the shipped model")
    }

    /// FNV-1a over the bits of the numbers, so that it does not depend on how they are written.
    fn checksum(&self) -> u64 {
        let sizes = [self.patch_size, self.reference_distance].into_iter().flat_map(f64::to_le_bytes);
        let bytes = sizes.chain(self.weights.as_flattened().iter().flat_map(|weight| weight.to_le_bytes()));
        bytes.fold(0xcbf2_9ce4_8422_2325, |hash, byte| (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3))
    }
}

/// The hidden units' outputs, and the probability.
#[inline]
pub(super) fn forward(weights: &Weights, features: &[f32; COUNT]) -> ([f32; HIDDEN], f64) {
    let mut hidden = weights[COUNT];
    for (feature, row) in features.iter().zip(weights) {
        hidden = std::array::from_fn(|unit| hidden[unit] + feature * row[unit]);
    }
    let hidden = hidden.map(|sum| higher(sum, 0.0));
    let logit =
        weights[COUNT + 2][0] + hidden.iter().zip(&weights[COUNT + 1]).map(|(unit, weight)| unit * weight).sum::<f32>();
    (hidden, logistic(logit))
}

pub(super) fn logistic(logit: f32) -> f64 {
    1.0 / (1.0 + f64::from(-logit).exp())
}

crate::terrain::through_pointers!([] & Model);

impl RiskEstimator for Model {
    fn probability(&self, patch: &Patch<'_>) -> Result<f64, BoxError> {
        let (features, cap) = features(&patch.resized(self.patch_size));
        Ok(forward(&self.weights, &features).1.min(cap))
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
}

/// The model file, in format version 1.
impl fmt::Display for Model {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(
            f,
            "{SIGNATURE} 1\npatch-size {}\nreference-distance {}\nweights",
            self.patch_size, self.reference_distance
        )?;
        for row in self.weights.iter() {
            writeln!(f, "{}", row.map(|weight| format!("{weight:e}")).join(" "))?;
        }
        writeln!(f, "checksum {}", self.checksum())
    }
}

impl FromStr for Model {
    type Err = LearnError;

    fn from_str(text: &str) -> Result<Self, LearnError> {
        let mut words = Words(text.trim_start_matches('\u{feff}').split_whitespace());
        match words.field(SIGNATURE)? {
            1 => {}
            version => return Err(LearnError::NewerFormat { version }),
        }
        let patch_size = words.field("patch-size")?;
        let mut model = Self {
            patch_size,
            reference_distance: words.field("reference-distance")?,
            weights: Box::new([[0.0; HIDDEN]; COUNT + 3]),
        };
        words.expect("weights")?;
        for weight in model.weights.as_flattened_mut() {
            *weight = words.value("a weight")?;
        }
        if words.field::<u64>("checksum")? != model.checksum() || words.0.next().is_some() {
            return Err(LearnError::Damaged { reason: "its checksum does not fit its contents".into() });
        }
        TerrainError::positive("the patch size", model.patch_size)?;
        TerrainError::positive("the reference distance", model.reference_distance)?;
        Ok(model)
    }
}

struct Words<'a>(std::str::SplitWhitespace<'a>);

impl Words<'_> {
    fn expect(&mut self, key: &str) -> Result<(), LearnError> {
        self.take(&format!("the word `{key}`"), |word| (word == key).then_some(()))
    }

    fn value<T: FromStr>(&mut self, what: &str) -> Result<T, LearnError> {
        self.take(what, |word| word.parse().ok())
    }

    fn field<T: FromStr>(&mut self, key: &str) -> Result<T, LearnError> {
        self.expect(key)?;
        self.value(&format!("a number after `{key}`"))
    }

    fn take<T>(&mut self, what: &str, read: impl Fn(&str) -> Option<T>) -> Result<T, LearnError> {
        let word =
            self.0.next().ok_or_else(|| LearnError::Damaged { reason: format!("it is truncated before {what}") })?;
        let short: String = word.chars().take(30).collect();
        read(word).ok_or_else(|| LearnError::Damaged { reason: format!("it has {short:?} in place of {what}") })
    }
}

impl fmt::Debug for Model {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { patch_size, reference_distance, .. } = self;
        write!(f, "Model {{ patch_size: {patch_size}, reference_distance: {reference_distance}, .. }}")
    }
}
