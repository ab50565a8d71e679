//! What it costs a vehicle that it strays from its route.
//!
//! Its offset is Gaussian, and changes over about a metre. So its chance of getting one metre is the mean of the chances at the
//! poses around the route. An offset along the route counts too: it makes the vehicle turn too early or too late.

use super::stencil::merged;
use super::{Basis, Tap, turned};

/// No offset of more than so many standard deviations counts. That leaves out 2 in 10,000 on each side.
pub(crate) const REACH: f64 = 3.5;

/// Five offsets, in standard deviations, whose shares stand for a Gaussian: those of Gauss-Hermite quadrature.
const ALONG: [(f64, f64); 5] =
    [(-2.857, 0.011_26), (-1.356, 0.222_08), (0.0, 0.533_33), (1.356, 0.222_08), (2.857, 0.011_26)];

/// The edge of a hazard may lie anywhere between two nodes, or within so many metres if they are further apart.
const VAGUENESS: f64 = 0.5;

/// The most risk for each metre that straying adds at a pose which is impassable itself.
const BESIDE_WALLS: f64 = 4.0;

/// The risk that straying adds to a metre, from the chance of that metre on the route and the `mean` chance around it. It is
/// never negative: a vehicle is not sent over a hazard in the hope that it will miss it.
#[inline]
pub(crate) fn risk_of_straying(own: f64, mean: f64) -> f64 {
    match own {
        0.0 => (-mean.ln()).clamp(0.0, BESIDE_WALLS),
        _ if mean >= own * (1.0 - 1e-5) => 0.0,
        _ => (own / mean).ln(),
    }
}

/// The nodes around a route along this `course`, each with the chance that the vehicle is nearest to it.
pub(crate) fn offsets(error: f64, course: f64, basis: &Basis) -> Vec<Tap> {
    let spread =
        |count: u32, width: f64| (0..count).map(move |at| ((f64::from(at) + 0.5) / f64::from(count) - 0.5) * width);
    let (spacing, mut taps) = (basis.spacing(), Vec::new());
    for deviations in spread(56, 2.0 * REACH) {
        let weight = (-deviations * deviations / 2.0).exp();
        for left in spread(8, spacing.min(VAGUENESS)).map(|vague| vague + deviations * error) {
            let nearest = |ahead| basis.on_grid(turned([ahead, left], course)).map(|nodes| nodes.round() as i32);
            for (along, share) in ALONG.into_iter().filter(|(along, _)| along.hypot(deviations) <= REACH + 0.1) {
                let tap =
                    |ahead| Tap { offset: nearest(along * error + ahead), heading: 0, weight: (weight * share) as f32 };
                taps.extend(spread(2, spacing).map(tap));
            }
        }
    }
    let mut taps = merged(taps);
    let total: f64 = taps.iter().map(|tap| f64::from(tap.weight)).sum();
    taps.iter_mut().for_each(|tap| tap.weight = (f64::from(tap.weight) / total) as f32);
    taps
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_nodes_around_a_route_are_spread_as_the_error_is() {
        let taps = offsets(0.2, 0.0, &Basis([[0.05, 0.0], [0.0, -0.05]]));
        for axis in 0..2 {
            let variance: f32 = taps.iter().map(|tap| tap.weight * (0.05 * tap.offset[axis] as f32).powi(2)).sum();
            assert!((variance.sqrt() - 0.2).abs() < 0.008, "{variance}");
        }
        assert_eq!(offsets(0.2, 0.8, &Basis([[30.0, 0.0], [0.0, -30.0]])).len(), 1);
    }

    #[test]
    fn straying_makes_nothing_safer() {
        assert_eq!([risk_of_straying(0.1, 0.9), risk_of_straying(1.0, 0.5)], [0.0, 2f64.ln()]);
    }
}
