//! A small neural network over the features, and how it learns.

use std::array::from_fn;

use super::features::COUNT;
use crate::random::Random;
use crate::terrain::higher;

pub(super) const HIDDEN: usize = 16;

pub(super) type Features = [f32; COUNT];

/// One layer of hidden units, and one output: a row of weights into the units for each feature, their biases, the
/// weights out of them, and a row that starts with the output's bias.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Network(pub [[f32; HIDDEN]; COUNT + 3]);

const BIASES: usize = COUNT;
const OUT: usize = COUNT + 1;
const OUT_BIAS: usize = COUNT + 2;

/// How a network learns.
#[derive(Clone, Copy, Debug)]
pub(super) struct Schedule {
    pub steps: usize,
    pub rate: f32,
    /// How strongly weights are pulled towards those of the prior.
    pub pull: f32,
}

impl Network {
    pub const ZERO: Self = Self([[0.0; HIDDEN]; COUNT + 3]);

    pub fn random(random: &mut Random) -> Self {
        Self(from_fn(|row| from_fn(|_| if is_bias(row) { 0.0 } else { random.between(-0.25, 0.25) as f32 })))
    }

    /// The hidden units' outputs, and the network's.
    #[inline]
    pub fn forward(&self, features: &Features) -> ([f32; HIDDEN], f32) {
        let mut hidden = self.0[BIASES];
        for (feature, row) in features.iter().zip(&self.0) {
            hidden = from_fn(|unit| hidden[unit] + feature * row[unit]);
        }
        let hidden = hidden.map(|sum| higher(sum, 0.0));
        (hidden, self.0[OUT_BIAS][0] + hidden.iter().zip(&self.0[OUT]).map(|(unit, weight)| unit * weight).sum::<f32>())
    }

    /// Adds to `slopes` how a loss changes with each weight, if it changes by `error` with the output.
    #[inline]
    pub fn backward(&self, features: &Features, hidden: [f32; HIDDEN], error: f32, slopes: &mut Self) {
        let back: [f32; HIDDEN] = from_fn(|unit| if hidden[unit] > 0.0 { error * self.0[OUT][unit] } else { 0.0 });
        for (slopes, input) in slopes.0.iter_mut().zip(features.iter().chain(&[1.0])) {
            *slopes = from_fn(|unit| slopes[unit] + input * back[unit]);
        }
        slopes.0[OUT] = from_fn(|unit| slopes.0[OUT][unit] + error * hidden[unit]);
        slopes.0[OUT_BIAS][0] += error;
    }

    /// The network whose output is this one's times `factor`, plus `offset`.
    pub fn scaled(mut self, factor: f32, offset: f32) -> Self {
        self.0[OUT] = self.0[OUT].map(|weight| factor * weight);
        self.0[OUT_BIAS][0] = factor * self.0[OUT_BIAS][0] + offset;
        self
    }

    /// The network that takes features as they are, where this one takes them less their means, over their spreads.
    pub fn unscaled(mut self, [means, spreads]: &[Features; 2]) -> Self {
        for (i, unit) in (0..COUNT).flat_map(|i| (0..HIDDEN).map(move |unit| (i, unit))) {
            self.0[i][unit] /= spreads[i];
            self.0[BIASES][unit] -= self.0[i][unit] * means[i];
        }
        self
    }

    /// Adam, at a rate that falls to zero. `batch` gives the slopes of the loss on a new batch each time.
    pub fn descend(mut self, prior: &Self, schedule: Schedule, mut batch: impl FnMut(&Self) -> Self) -> Self {
        let (mut momenta, mut squares) = (Self::ZERO.0, Self::ZERO.0);
        for step in 0..schedule.steps {
            let (slopes, rate) = (batch(&self), schedule.rate * (1.0 - step as f32 / schedule.steps as f32));
            for (row, unit) in (0..COUNT + 3).flat_map(|row| (0..HIDDEN).map(move |unit| (row, unit))) {
                let (weight, momentum, square) =
                    (&mut self.0[row][unit], &mut momenta[row][unit], &mut squares[row][unit]);
                let pull = if is_bias(row) { 0.0 } else { schedule.pull * (*weight - prior.0[row][unit]) };
                let slope = slopes.0[row][unit] + pull;
                *momentum = flush(0.9 * *momentum + 0.1 * slope);
                *square = flush(0.99 * *square + 0.01 * slope * slope);
                *weight = flush(*weight - rate * *momentum / (square.sqrt() + 1e-6));
            }
        }
        self
    }
}

pub(super) fn logistic(logit: f32) -> f64 {
    1.0 / (1.0 + f64::from(-logit).exp())
}

fn is_bias(row: usize) -> bool {
    row == BIASES || row == OUT_BIAS
}

/// The weights of an unused unit decay into subnormal floats, on which processors crawl.
fn flush(value: f32) -> f32 {
    if value.abs() < 1e-15 { 0.0 } else { value }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_slopes_are_those_of_a_small_change() {
        let mut random = Random::new(1);
        let (network, features) = (Network::random(&mut random), from_fn(|_| random.between(-1.0, 1.0) as f32));
        let ((hidden, output), mut slopes) = (network.forward(&features), Network::ZERO);
        network.backward(&features, hidden, 1.0, &mut slopes);
        for (row, unit) in
            [0, 40, BIASES, OUT, OUT_BIAS].into_iter().flat_map(|row| (0..4).map(move |unit| (row, unit)))
        {
            let mut changed = network.clone();
            changed.0[row][unit] += 1e-3;
            assert!((1e3 * (changed.forward(&features).1 - output) - slopes.0[row][unit]).abs() < 2e-3);
        }
    }
}
