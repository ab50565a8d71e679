//! Linear strategies: a weight on each cost.

use crate::cost::{Arithmetic, Summable, Totals, fraction};

/// A weight on each cost.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Weights {
    /// Scaled so that the routes of interest weigh less than 1.
    pub scaled: [f64; 2],
    /// The same ratio in integers, where both costs are integers.
    exact: Option<[u64; 2]>,
}

impl Weights {
    pub fn new(scaled: [f64; 2]) -> Self {
        Self { scaled, exact: None }
    }

    /// The weights `1 - k` and `k`, on the user's units, for a `k` from 0 to 1.
    pub fn strategy(sums: [Arithmetic; 2], k: f64) -> Self {
        let exact = || {
            // So small a `k` only settles ties.
            let [part, whole] = fraction(k).unwrap_or([0, 1]);
            Some([(whole - part).checked_mul(sums[1].per_unit)?, part.checked_mul(sums[0].per_unit)?])
        };
        let scaled = [(1.0 - k) / sums[0].per_unit as f64, k / sums[1].per_unit as f64];
        Self { scaled, exact: exact().filter(|_| both_exact(sums)) }
    }

    /// A weight on one cost alone, scaled so that `largest` of it weighs from 1/4 to 1/2.
    pub fn only(cost: usize, largest: f64) -> Self {
        let mut scaled = [0.0; 2];
        scaled[cost] = quarter_scale(largest);
        Self::new(scaled)
    }

    /// Weights under which each of `limits` weighs a quarter. A cost
    /// without a limit weighs nothing.
    pub fn for_limits(sums: [Arithmetic; 2], limits: Totals) -> Self {
        let weight = |i: usize| 0.25 / sums[i].real(limits[i]).max(f64::MIN_POSITIVE);
        Self::new([0, 1].map(|i| if limits[i] == sums[i].unlimited() { 0.0 } else { weight(i) }))
    }

    /// The weights at which `a` and `b` cost the same, scaled so that they weigh from 1/4 to 1/2.
    /// `a` must be lower in the first cost and `b` in the second.
    pub fn between(sums: [Arithmetic; 2], a: Totals, b: Totals) -> Self {
        debug_assert!(a[0] < b[0] && b[1] < a[1], "{a:?} and {b:?} are no trade-off");
        let exact = both_exact(sums).then(|| [a[1] - b[1], b[0] - a[0]]);
        // Reciprocals have the same ratio, and their products with the costs cannot overflow.
        let spans = [sums[0].difference(b[0], a[0]), sums[1].difference(a[1], b[1])];
        let ratio = exact.map_or(spans.map(|span| 1.0 / span.max(f64::MIN_POSITIVE)), |w| w.map(|w| w as f64));
        let scale = quarter_scale(Self::new(ratio).weigh(sums, a));
        Self { scaled: ratio.map(|weight| weight * scale), exact }
    }

    pub fn times(self, factor: f64) -> Self {
        Self { scaled: self.scaled.map(|weight| weight * factor), ..self }
    }

    #[inline]
    pub fn weigh(&self, sums: [Arithmetic; 2], totals: Totals) -> f64 {
        self.scaled[0] * sums[0].real(totals[0]) + self.scaled[1] * sums[1].real(totals[1])
    }

    /// The weight of an edge. An impassable one weighs infinity or NaN, and so beats nothing.
    pub fn weigher<A: Summable, B: Summable>(self) -> impl Fn(A, B) -> f64 + Copy {
        let [first, second] = self.scaled;
        move |a, b| first * a.real() + second * b.real()
    }

    /// The weight without any rounding, where both costs are integers.
    #[inline]
    pub fn weigh_exactly(&self, totals: Totals) -> Option<u128> {
        let part = |weights: [u64; 2], i: usize| u128::from(weights[i]) * u128::from(totals[i]);
        self.exact.map(|weights| part(weights, 0).saturating_add(part(weights, 1)))
    }

    pub fn is_exact(&self) -> bool {
        self.exact.is_some()
    }

    /// How much more than `totals` a route can weigh that ties with it in both costs.
    #[inline]
    pub fn tie(&self, sums: [Arithmetic; 2], totals: Totals) -> f64 {
        let part = |i: usize| self.scaled[i] * sums[i].real(totals[i]) * (sums[i].rounding() + 16.0 * f64::EPSILON);
        part(0) + part(1)
    }

    /// Whether `x` weighs less than `y`, by however little.
    pub fn is_lighter(&self, sums: [Arithmetic; 2], x: Totals, y: Totals) -> bool {
        if self.is_exact() {
            self.weigh_exactly(x) < self.weigh_exactly(y)
        } else {
            self.weigh(sums, x) < self.weigh(sums, y)
        }
    }

    /// Whether `x` weighs less than `y`, and does not tie with it.
    pub fn prefers(&self, sums: [Arithmetic; 2], x: Totals, y: Totals) -> bool {
        self.is_lighter(sums, x, y)
            && (self.is_exact() || self.weigh(sums, x) + self.tie(sums, x) < self.weigh(sums, y))
    }

    /// The swept distance from which on no route can be cheaper than `route`.
    pub fn no_gain_from(&self, sums: [Arithmetic; 2], route: Totals) -> f64 {
        let weight = self.weigh(sums, route);
        match self.weigh_exactly(route) {
            // A sweep adds such integers without rounding.
            Some(exact) if exact < 1 << 50 => weight,
            Some(_) => f64::INFINITY,
            None => weight - self.tie(sums, route),
        }
    }

    /// Shares of `low` and `high` that add up to these weights, or to slightly less. Distances
    /// are concave in the weights, so the same shares of two distances bound the third below.
    pub fn shares(&self, low: &Self, high: &Self) -> [f64; 2] {
        // Each cost is measured in its own weight, which makes the target (1, 1).
        let [p, q] = [low, high].map(|side| [0, 1].map(|i| side.scaled[i] / self.scaled[i]));
        let shares = [(q[1] - q[0]).max(0.0), (p[0] - p[1]).max(0.0)];
        let sum = |i: usize| shares[0] * p[i] + shares[1] * q[i];
        let shrink = (1.0 - 1e-12) / sum(0).max(sum(1));
        shares.map(|share| Some(share * shrink).filter(|share| share.is_finite()).unwrap_or(0.0))
    }
}

fn both_exact(sums: [Arithmetic; 2]) -> bool {
    sums[0].is_exact() && sums[1].is_exact()
}

/// The power of two that takes `value` to between 1/4 and 1/2. Scaling by it is exact.
fn quarter_scale(value: f64) -> f64 {
    let exponent = (value.to_bits() >> 52) as i32 - 1023;
    let power = (-2 - exponent).clamp(-1022, 1021);
    f64::from_bits(((power + 1023) as u64) << 52)
}

#[cfg(test)]
mod tests {
    use super::*;

    const INTEGERS: [Arithmetic; 2] = [Arithmetic::INTEGER; 2];

    #[test]
    fn the_ends_of_a_gap_weigh_the_same_and_under_a_half() {
        let (a, b) = ([3, 900], [70, 2]);
        let weights = Weights::between(INTEGERS, a, b);
        assert_eq!(weights.weigh_exactly(a), weights.weigh_exactly(b));
        assert!((0.25..0.5).contains(&weights.weigh(INTEGERS, a)));
    }

    #[test]
    fn a_strategy_tells_large_integers_apart() {
        let weights = Weights::strategy(INTEGERS, 0.5);
        assert!(weights.prefers(INTEGERS, [(1 << 60) + 1, 0], [1 << 60, 2]));
        assert!(!weights.prefers(INTEGERS, [(1 << 60) + 2, 0], [1 << 60, 2]));
    }

    #[test]
    fn shares_add_up_to_the_weights_between() {
        let [low, middle, high] = [[4.0, 1.0], [3.0, 2.0], [1.0, 4.0]].map(Weights::new);
        let [of_low, of_high] = middle.shares(&low, &high);
        assert!((of_low - 2.0 / 3.0).abs() < 1e-9 && (of_high - 1.0 / 3.0).abs() < 1e-9);
    }
}
