//! The weightings for which a path can be part of a best route.

use crate::cost::{Arithmetic, Totals, fits};

/// Sums of floats that differ by less than this share may only differ by rounding.
const ROUNDING: f64 = 1e-12;

/// An interval is widened by so much wherever it is cut, which is more than an `f32` rounds by.
const PADDING: f64 = 2e-7;

/// The `k` for which nothing is known to beat a path in `(1-k)·c1 + k·c2`, with both costs [scaled](Scales).
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Interval(pub [f32; 2]);

impl Interval {
    pub const WHOLE: Self = Self([0.0, 1.0]);
    pub const EMPTY: Self = Self([1.0, 0.0]);

    #[inline]
    pub fn is_empty(self) -> bool {
        self.0[0] > self.0[1]
    }

    #[inline]
    pub fn contains(self, k: f32) -> bool {
        (self.0[0] <= k) & (k <= self.0[1])
    }

    #[inline]
    pub fn overlap(self, other: Self) -> Self {
        Self([self.0[0].max(other.0[0]), self.0[1].min(other.0[1])])
    }
}

/// What makes the two costs of a graph comparable.
#[derive(Clone, Copy, Debug)]
pub(super) struct Scales {
    pub sums: [Arithmetic; 2],
    /// One over the sum of each cost over all edges.
    factors: [f64; 2],
    /// More than any two whole routes that tie can differ by. A path that loses by less may still win by the rule for ties.
    margins: [f64; 2],
}

impl Scales {
    /// For a graph whose edges cost so much `in_all`.
    pub fn new(sums: [Arithmetic; 2], in_all: Totals) -> Self {
        let in_all = [0, 1].map(|i| sums[i].real(in_all[i]));
        let margins = [0, 1].map(|i| 4.0 * sums[i].rounding() * in_all[i]);
        Self { sums, factors: in_all.map(|sum| 1.0 / sum.max(f64::MIN_POSITIVE)), margins }
    }

    #[inline]
    pub fn scaled(&self, totals: Totals) -> [f32; 2] {
        [0, 1].map(|i| (self.sums[i].real(totals[i]) * self.factors[i]) as f32)
    }

    /// Whether a `rival` dominates a path, and is better in some cost by more than rounding.
    pub fn surely_dominates(&self, rival: Totals, path: Totals) -> bool {
        fits(rival, path) && (0..2).any(|i| self.gain(i, rival, path) > 0.0)
    }

    /// The `k` for which a `rival` between the same nodes does not surely beat a path.
    #[inline]
    pub fn unbeaten(&self, rival: Totals, path: Totals) -> Interval {
        let [first, second] = [0, 1].map(|i| (self.gain(i, rival, path) - self.margins[i]) * self.factors[i]);
        let crossing = first / (first - second);
        match (first > 0.0, second > 0.0) {
            (true, true) => Interval::EMPTY,
            (true, false) => Interval([(crossing - PADDING) as f32, 1.0]),
            (false, true) => Interval([0.0, (crossing + PADDING) as f32]),
            (false, false) => Interval::WHOLE,
        }
    }

    /// How much less a rival surely costs.
    #[inline]
    fn gain(&self, cost: usize, rival: Totals, path: Totals) -> f64 {
        self.sums[cost].real(path[cost]) * (1.0 - ROUNDING) - self.sums[cost].real(rival[cost])
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_rival_cuts_an_interval_just_beyond_where_the_two_cost_the_same() {
        let scales = Scales::new([Arithmetic::INTEGER; 2], [100, 100]);
        let interval = scales.unbeaten([10, 50], [20, 20]);
        assert_eq!([0.2499, 0.25, 1.0].map(|k| interval.contains(k)), [false, true, true]);
        assert!(scales.unbeaten([19, 19], [20, 20]).is_empty());
        assert_eq!(scales.unbeaten([20, 20], [20, 20]), Interval::WHOLE);
    }

    #[test]
    fn a_rival_that_wins_by_less_than_a_tie_of_a_whole_route_cuts_nothing() {
        let scales = Scales::new([Arithmetic::DOUBLE; 2], [1f64.to_bits(); 2]);
        assert_eq!(scales.unbeaten([0.5, 0.0].map(f64::to_bits), [0.1, 1e-17].map(f64::to_bits)), Interval::WHOLE);
    }
}
