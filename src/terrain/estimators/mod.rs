//! Estimators, which say how likely a robot is to cross the ground at a pose.

pub(super) mod clearance;
pub(super) mod geometric;
mod makeup;
pub(super) mod patch;
pub(super) mod probabilities;
pub(super) mod riskless;

use std::fmt;
use std::sync::Arc;
use std::time::Instant;

pub use self::makeup::Makeup;
use crate::BoxError;
use crate::terrain::{Bounds, Clearance, Geometric, HeightMap, Patch, Probabilities, ProbabilityLayer, TerrainError};

/// Says how likely a robot is to cross the ground at a pose.
///
/// A closure `|patch: &Patch| -> f64` is an estimator, whose probability is for one edge.
///
/// **A graph keeps the answers.** It asks again only where the heights have changed, and where the estimator says that its
/// own data has. An estimator with data that changes, such as a list of hazards, must implement [`Self::changed_since`].
///
/// ```
/// use pareto_hull::terrain::{HeightMap, Patch};
/// use pareto_hull::{BoxError, RiskEstimator};
///
/// /// Slips more, the steeper it climbs.
/// struct Slippery;
///
/// impl RiskEstimator for Slippery {
///     fn probability(&self, patch: &Patch) -> Result<f64, BoxError> {
///         let (Some(front), Some(back)) = (patch.height(0.25, 0.0), patch.height(-0.25, 0.0)) else {
///             return Ok(0.0);
///         };
///         Ok((1.0 - 2.0 * (front - back)).clamp(0.0, 1.0))
///     }
///
///     fn reference_distance(&self, _: &HeightMap) -> Option<f64> {
///         Some(1.0)
///     }
/// }
/// ```
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not a risk estimator",
    label = "not a `RiskEstimator`",
    note = "implement `pareto_hull::RiskEstimator`: `probability` is enough",
    note = "a closure is one if it is `Fn(&Patch) -> f64 + Send + Sync`; write its argument as `|patch: &Patch|`",
    note = "to lend an estimator of your own and keep it, pass `estimator.borrowed()`"
)]
pub trait RiskEstimator: Send + Sync {
    /// The probability, from 0 to 1, of getting ahead from the centre of `patch`. Zero makes the edge
    /// impassable.
    ///
    /// # Errors
    /// The estimator's own, which come back inside [`TerrainError::Estimator`].
    fn probability(&self, patch: &Patch<'_>) -> Result<f64, BoxError>;

    /// The probability for each of `patches`. Override it where batches are faster.
    ///
    /// # Errors
    /// As [`Self::probability`].
    fn probabilities(&self, patches: &[Patch<'_>]) -> Result<Vec<f64>, BoxError> {
        patches.iter().map(|patch| self.probability(patch)).collect()
    }

    /// For each of `patches`, the chance of getting ahead without being stopped for good. Edges take their risk from
    /// this. By default it is the probability.
    ///
    /// An estimator that learnt whether a robot makes progress *at once* gives more here, since a slow robot often
    /// gets through. See [`Drives::calibrate`](crate::learn::Drives::calibrate).
    ///
    /// # Errors
    /// As [`Self::probability`].
    fn survivals(&self, patches: &[Patch<'_>]) -> Result<Vec<f64>, BoxError> {
        self.probabilities(patches)
    }

    /// The metres of travel that a probability refers to on this map. An edge's risk is scaled to its
    /// level length, so survival does not change with the spacing of nodes. With `None`, the default,
    /// a probability is for one edge, however long.
    fn reference_distance(&self, map: &HeightMap) -> Option<f64> {
        let _ = map;
        None
    }

    /// The side of the patches that it gets, in metres. It may look no further than that and two
    /// cells more, or updates to the map will miss it.
    fn patch_size(&self) -> f64 {
        Patch::DEFAULT_SIZE
    }

    /// Whether it must plan under a [guard](crate::terrain::Survey::guard). A model that learnt from progress
    /// does: to it, a fall from a cliff is a success.
    fn needs_guard(&self) -> bool {
        false
    }

    /// The areas of the map where its own data has changed, at or after a `moment`. By default there are none.
    ///
    /// A graph scores them again at its next `follow` or `update`, and a `Router` at its next request. So note the time
    /// after each change is made. It is always safe to give more, such as all of the map.
    fn changed_since(&self, moment: Instant) -> Vec<Bounds> {
        let _ = moment;
        Vec::new()
    }

    /// What a survey may know of this crate's own estimators. No other can name the type.
    #[doc(hidden)]
    fn makeup(&self) -> Makeup<'_> {
        Makeup::Opaque
    }

    /// An estimator under which a robot must get past both this one and `other`.
    fn and<Other: RiskEstimator>(self, other: Other) -> Both<Self, Other>
    where
        Self: Sized,
    {
        Both(self, other)
    }

    /// This estimator by reference, for where one is taken by value. For closures and for this crate's
    /// own estimators, a plain `&` does the same. Rust allows no such rule for all types at once.
    fn borrowed(&self) -> &dyn RiskEstimator
    where
        Self: Sized,
    {
        self
    }
}

impl<F: Fn(&Patch<'_>) -> f64 + Send + Sync> RiskEstimator for F {
    fn probability(&self, patch: &Patch<'_>) -> Result<f64, BoxError> {
        Ok(self(patch))
    }
}

macro_rules! through_pointers {
    ($([$($generics:tt)*] $pointer:ty),*) => {$(
        impl<$($generics)*> RiskEstimator for $pointer {
            fn probability(&self, patch: &Patch<'_>) -> Result<f64, BoxError> { (**self).probability(patch) }
            fn probabilities(&self, patches: &[Patch<'_>]) -> Result<Vec<f64>, BoxError> { (**self).probabilities(patches) }
            fn survivals(&self, patches: &[Patch<'_>]) -> Result<Vec<f64>, BoxError> { (**self).survivals(patches) }
            fn reference_distance(&self, map: &HeightMap) -> Option<f64> { (**self).reference_distance(map) }
            fn patch_size(&self) -> f64 { (**self).patch_size() }
            fn needs_guard(&self) -> bool { (**self).needs_guard() }
            fn changed_since(&self, moment: std::time::Instant) -> Vec<$crate::terrain::Bounds> { (**self).changed_since(moment) }
            fn makeup(&self) -> $crate::terrain::Makeup<'_> { (**self).makeup() }
        }
    )*};
}

pub(crate) use through_pointers;

through_pointers!([] &(dyn RiskEstimator + '_), [] Box<dyn RiskEstimator + '_>, [E: RiskEstimator + ?Sized] Arc<E>);
through_pointers!([] & Geometric, [] & Clearance, [] & Probabilities, [] & ProbabilityLayer);
through_pointers!([A: RiskEstimator, B: RiskEstimator] &Both<A, B>);

/// The product of two estimators, at the reference distance of the first. See [`RiskEstimator::and`].
#[derive(Clone, Copy)]
pub struct Both<A, B>(A, B);

impl<A, B> fmt::Debug for Both<A, B> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Both").finish_non_exhaustive()
    }
}

/// What an estimator can be asked of a batch.
type Question = fn(&dyn RiskEstimator, &[Patch<'_>]) -> Result<Vec<f64>, BoxError>;
const PROBABILITIES: Question = |estimator, patches| estimator.probabilities(patches);
const SURVIVALS: Question = |estimator, patches| estimator.survivals(patches);

impl<A: RiskEstimator, B: RiskEstimator> Both<A, B> {
    fn product(&self, patches: &[Patch<'_>], question: Question) -> Result<Vec<f64>, BoxError> {
        let ask = |estimator: &dyn RiskEstimator| -> Result<_, BoxError> {
            let resized: Vec<_> = patches.iter().map(|patch| patch.resized(estimator.patch_size())).collect();
            one_each(question(estimator, &resized)?, patches)
        };
        let pairs = ask(&self.0)?.into_iter().zip(ask(&self.1)?).zip(patches);
        let product = pairs.map(|((first, second), patch)| {
            // A bad value must not hide in a good product.
            if let Some(bad) = [first, second].into_iter().find(|value| !(0.0..=1.0).contains(value)) {
                return bad;
            }
            let distances = self.0.reference_distance(patch.map()).zip(self.1.reference_distance(patch.map()));
            first * distances.map_or(second, |(own, other)| second.powf(own / other))
        });
        Ok(product.collect())
    }
}

impl<A: RiskEstimator, B: RiskEstimator> RiskEstimator for Both<A, B> {
    fn probability(&self, patch: &Patch<'_>) -> Result<f64, BoxError> {
        Ok(self.probabilities(&[*patch])?[0])
    }

    fn probabilities(&self, patches: &[Patch<'_>]) -> Result<Vec<f64>, BoxError> {
        self.product(patches, PROBABILITIES)
    }

    fn survivals(&self, patches: &[Patch<'_>]) -> Result<Vec<f64>, BoxError> {
        self.product(patches, SURVIVALS)
    }

    fn reference_distance(&self, map: &HeightMap) -> Option<f64> {
        self.0.reference_distance(map).or_else(|| self.1.reference_distance(map))
    }

    fn patch_size(&self) -> f64 {
        self.0.patch_size().max(self.1.patch_size())
    }

    fn needs_guard(&self) -> bool {
        self.0.needs_guard() || self.1.needs_guard()
    }

    fn changed_since(&self, moment: Instant) -> Vec<Bounds> {
        [self.0.changed_since(moment), self.1.changed_since(moment)].concat()
    }

    fn makeup(&self) -> Makeup<'_> {
        Makeup::Product([&self.0, &self.1])
    }
}

fn one_each(probabilities: Vec<f64>, patches: &[Patch<'_>]) -> Result<Vec<f64>, BoxError> {
    if probabilities.len() == patches.len() {
        return Ok(probabilities);
    }
    Err(format!("it gave {} probabilities for {} patches", probabilities.len(), patches.len()).into())
}

pub(crate) fn estimate(estimator: &dyn RiskEstimator, patches: &[Patch<'_>]) -> Result<Vec<f64>, TerrainError> {
    ask(estimator, patches, PROBABILITIES)
}

pub(crate) fn estimate_survivals(
    estimator: &dyn RiskEstimator,
    patches: &[Patch<'_>],
) -> Result<Vec<f64>, TerrainError> {
    ask(estimator, patches, SURVIVALS)
}

/// Asks for a batch, checks it, and pins any failure on a pose.
fn ask(estimator: &dyn RiskEstimator, patches: &[Patch<'_>], question: Question) -> Result<Vec<f64>, TerrainError> {
    let Some(first) = patches.first() else { return Ok(Vec::new()) };
    let probabilities = question(estimator, patches).and_then(|batch| one_each(batch, patches)).map_err(|source| {
        let alone = patches.iter().find_map(|patch| Some((patch.pose(), estimator.probability(patch).err()?)));
        let (pose, source) = alone.unwrap_or((first.pose(), source));
        TerrainError::Estimator { pose, source }
    })?;
    match patches.iter().zip(&probabilities).find(|(_, value)| !(0.0..=1.0).contains(*value)) {
        Some((patch, &value)) => Err(TerrainError::InvalidProbability { pose: patch.pose(), value }),
        None => Ok(probabilities),
    }
}
