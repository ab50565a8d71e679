//! Fitting a model to drives.

use std::array::from_fn;

use super::features::{COUNT, features};
use super::model::{HIDDEN, Weights, forward};
use super::{Drives, LearnError, Model};
use crate::random::Random;
use crate::terrain::{Patch, Pose, Position, TerrainError, map_all};

// These were chosen by holding out whole maps of the Pioneer's training drives. Poses of one drive are
// much alike, so jitter and a strong pull towards zero make a model carry over to other ground.
const PASSES: usize = 14;
/// The fewest steps, and the most.
const STEPS: [usize; 2] = [800, 24_000];
const BATCH: usize = 256;
const RATE: f32 = 0.005;
const DECAY: f32 = 0.004;

/// Each pose is also learnt from this many others nearby, while that keeps the rows under the most.
const COPIES: usize = 7;
const MOST_ROWS: usize = 1_000_000;
/// How far those lie off at most: in patches along each axis, and in radians.
const SHIFT: f64 = 0.03;
const TURN: f64 = 0.35;

/// Fits a [`Model`] by minimising its log loss, which also calibrates it.
#[derive(Clone, Debug)]
#[must_use]
pub struct Fit {
    seed: u64,
    patch_size: f64,
    reference_distance: f64,
}

impl Default for Fit {
    fn default() -> Self {
        Self { seed: 0, patch_size: Patch::DEFAULT_SIZE, reference_distance: 0.1 }
    }
}

impl Fit {
    /// The defaults, which each method states.
    pub fn new() -> Self {
        Self::default()
    }

    /// The seed: 0. The same seed and drives give the same model, on any number of threads.
    pub fn seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// The side of a patch in metres: 1.2, for a robot of 0.5 m. Scale it with the robot.
    pub fn patch_size(self, patch_size: f64) -> Self {
        Self { patch_size, ..self }
    }

    /// The metres of progress that counted as traversed in the drives: 0.1.
    pub fn reference_distance(self, reference_distance: f64) -> Self {
        Self { reference_distance, ..self }
    }

    /// Fits a model to `drives`.
    ///
    /// # Errors
    /// [`LearnError::OneClass`], and a setting that is not above zero.
    pub fn run(&self, drives: &Drives) -> Result<Model, LearnError> {
        let patch_size = TerrainError::positive("the patch size", self.patch_size)?;
        let reference_distance = TerrainError::positive("the reference distance", self.reference_distance)?;
        drives.check_classes()?;

        let (mut patches, mut random) = (drives.patches(patch_size), Random::new(self.seed));
        for place in 0..drives.len() * COPIES.min(MOST_ROWS / drives.len()) {
            patches.push(jitter(&patches[place % drives.len()], &mut random));
        }
        let mut rows = map_all(&patches, |patch| features(patch).0);
        let mean_of = |term: &dyn Fn(&[f32; COUNT]) -> f32| {
            (rows.iter().map(|row| f64::from(term(row))).sum::<f64>() / rows.len() as f64) as f32
        };
        let means: [f32; COUNT] = from_fn(|i| mean_of(&|row| row[i]));
        let spreads: [f32; COUNT] = from_fn(|i| mean_of(&|row| (row[i] - means[i]).powi(2)).sqrt().max(0.01));
        rows.iter_mut().for_each(|row| *row = from_fn(|i| (row[i] - means[i]) / spreads[i]));

        let mut weights = descend(&rows, &drives.outcomes().collect::<Vec<_>>(), random);
        // Fold the scaling into the weights, so that the model takes features as they are.
        for (i, unit) in (0..COUNT).flat_map(|i| (0..HIDDEN).map(move |unit| (i, unit))) {
            weights[i][unit] /= spreads[i];
            weights[COUNT][unit] -= weights[i][unit] * means[i];
        }
        Ok(Model { patch_size, reference_distance, weights })
    }
}

fn jitter<'m>(patch: &Patch<'m>, random: &mut Random) -> Patch<'m> {
    let Pose { position, heading } = patch.pose();
    let scale = patch.map().grid().units().scale_at(position);
    let [east, north] = scale.map(|metres| random.between(-SHIFT, SHIFT) * patch.size() / metres);
    let pose = Pose::new(Position::new(position.x + east, position.y + north), heading + random.between(-TURN, TURN));
    Patch::new(patch.map(), pose, patch.size())
}

/// Adam, on random batches, at a rate that falls to zero. The `outcomes` repeat along the rows.
fn descend(rows: &[[f32; COUNT]], outcomes: &[bool], mut random: Random) -> Box<Weights> {
    const ZERO: Weights = [[0.0; HIDDEN]; COUNT + 3];
    let is_bias = |row: usize| row == COUNT || row == COUNT + 2;
    let mut weights =
        Box::new(from_fn(|row| from_fn(|_| if is_bias(row) { 0.0 } else { random.between(-0.25, 0.25) as f32 })));
    let (mut momenta, mut squares) = (ZERO, ZERO);
    let steps = (PASSES * rows.len() / BATCH).clamp(STEPS[0], STEPS[1]);
    for step in 0..steps {
        let mut slopes = ZERO;
        for _ in 0..BATCH {
            let at = (random.uniform() * rows.len() as f64) as usize;
            let (hidden, probability) = forward(&weights, &rows[at]);
            let error = (probability as f32 - f32::from(outcomes[at % outcomes.len()])) / BATCH as f32;
            let back: [f32; HIDDEN] =
                from_fn(|unit| if hidden[unit] > 0.0 { error * weights[COUNT + 1][unit] } else { 0.0 });
            for (slopes, input) in slopes.iter_mut().zip(rows[at].iter().chain(&[1.0])) {
                *slopes = from_fn(|unit| slopes[unit] + input * back[unit]);
            }
            slopes[COUNT + 1] = from_fn(|unit| slopes[COUNT + 1][unit] + error * hidden[unit]);
            slopes[COUNT + 2][0] += error;
        }
        let rate = RATE * (1.0 - step as f32 / steps as f32);
        for (row, unit) in (0..COUNT + 3).flat_map(|row| (0..HIDDEN).map(move |unit| (row, unit))) {
            let (weight, momentum, square) =
                (&mut weights[row][unit], &mut momenta[row][unit], &mut squares[row][unit]);
            let slope = slopes[row][unit] + if is_bias(row) { 0.0 } else { DECAY * *weight };
            *momentum = flush(0.9 * *momentum + 0.1 * slope);
            *square = flush(0.99 * *square + 0.01 * slope * slope);
            *weight = flush(*weight - rate * *momentum / (square.sqrt() + 1e-6));
        }
    }
    weights
}

/// The weights of an unused unit decay into subnormal floats, on which processors crawl.
fn flush(value: f32) -> f32 {
    if value.abs() < 1e-15 { 0.0 } else { value }
}
