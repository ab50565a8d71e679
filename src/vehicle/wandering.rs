//! Copies of a vehicle that wander off one route.
//!
//! A copy's offsets east and north are smoothed Gaussian noise, with a correlation of `exp(-d² / 2)` over `d` metres. The noise
//! comes from a Korobov lattice, which spreads the copies far more evenly than chance would, along any part of the route.

use std::f64::consts::TAU;

use super::turned;
use crate::random::Random;

/// How many copies there are. It is a prime.
pub(crate) const COPIES: usize = 251;

/// Its powers are the lattice's strides. Of all primitive roots, it spreads the copies best in eight dimensions.
const GENERATOR: usize = 33;

/// The metres along the route from one knot of the noise to the next, and how many knots count for an offset.
const KNOT_SPACING: f64 = 0.8;
const KNOTS: usize = 6;

/// Where each copy is, in standard deviations east and north.
pub(crate) type Offsets = [[f64; 2]; COPIES];

/// The noise at each knot so far, for each copy.
#[derive(Default)]
pub(crate) struct Wandering(std::collections::BTreeMap<usize, Offsets>);

impl Wandering {
    /// The offsets of all copies, so many metres along the route.
    pub fn at(&mut self, metres: f64) -> Offsets {
        let first = (metres / KNOT_SPACING) as usize;
        while self.0.first_key_value().is_some_and(|(&knot, _)| knot < first) {
            self.0.pop_first();
        }
        let distance = |knot: usize| metres - (knot as f64 - (KNOTS / 2 - 1) as f64) * KNOT_SPACING;
        let bell = |knot: usize| (-distance(knot).powi(2)).exp();
        let norm = (first..first + KNOTS).map(|knot| bell(knot).powi(2)).sum::<f64>().sqrt();

        let mut offsets = [[0.0; 2]; COPIES];
        for knot in first..first + KNOTS {
            let weight = bell(knot) / norm;
            for (offset, noise) in offsets.iter_mut().zip(&*self.0.entry(knot).or_insert_with(|| noise_at(knot))) {
                *offset = [0, 1].map(|axis| offset[axis] + weight * noise[axis]);
            }
        }
        offsets
    }
}

/// Two Gaussian numbers for each copy, from two dimensions of the lattice by the transform of Box and Muller.
fn noise_at(knot: usize) -> Offsets {
    let mut random = Random::new(knot as u64);
    let [size, angle] = [2 * knot, 2 * knot + 1].map(|dimension| {
        let stride = (0..dimension % (COPIES - 1)).fold(1, |power, _| power * GENERATOR % COPIES);
        let first = (random.uniform() * COPIES as f64) as usize;
        move |copy: usize| (((first + copy * stride) % COPIES) as f64 + 0.5) / COPIES as f64
    });
    std::array::from_fn(|copy| turned([(-2.0 * size(copy).ln()).sqrt(), 0.0], TAU * angle(copy)))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn offsets_have_a_deviation_of_one_and_change_over_a_metre() {
        let mean = |values: &mut dyn Iterator<Item = f64>| values.sum::<f64>() / COPIES as f64;
        for metres in [0.0, 3.3, 250.9] {
            let [here, further] = [metres, metres + 1.0].map(|metres| Wandering::default().at(metres));
            for axis in 0..2 {
                let variance = mean(&mut here.iter().map(|offset| offset[axis].powi(2)));
                let correlation = mean(&mut here.iter().zip(&further).map(|(a, b)| a[axis] * b[axis]));
                assert!((variance - 1.0).abs() < 0.08, "{variance}");
                assert!((correlation - (-0.5f64).exp()).abs() < 0.08, "{correlation}");
            }
        }
    }
}
