//! Linear strategies: the weights on the two costs, and the order that they put routes in.

use std::cmp::Ordering;

use crate::cost::{Arithmetic, Totals};

/// A weight on each cost.
#[derive(Clone, Copy, Debug)]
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

    /// A weight on one cost alone, scaled so that `largest` of it weighs from 1/4 to 1/2.
    pub fn only(cost: usize, largest: f64) -> Self {
        let mut scaled = [0.0; 2];
        scaled[cost] = quarter_scale(largest);
        Self::new(scaled)
    }

    /// The weights at which `a` and `b` cost the same, scaled so that they weigh from 1/4 to 1/2.
    /// `a` must be lower in the first cost and `b` in the second.
    pub fn between(sums: [Arithmetic; 2], a: Totals, b: Totals) -> Self {
        let exact = (sums[0].is_exact() && sums[1].is_exact()).then(|| [a[1] - b[1], b[0] - a[0]]);
        // Reciprocals have the same ratio, and their products with the costs cannot overflow.
        let spans = [sums[0].difference(b[0], a[0]), sums[1].difference(a[1], b[1])];
        let ratio = exact.map_or(spans.map(|span| 1.0 / span.max(f64::MIN_POSITIVE)), |w| w.map(|w| w as f64));
        let scale = quarter_scale(Self::new(ratio).weigh(sums, a));
        Self { scaled: ratio.map(|weight| weight * scale), exact }
    }

    #[inline]
    pub fn weigh(&self, sums: [Arithmetic; 2], totals: Totals) -> f64 {
        self.scaled[0] * sums[0].real(totals[0]) + self.scaled[1] * sums[1].real(totals[1])
    }

    /// By how much the weight of `totals` may be off through rounding.
    #[inline]
    pub fn noise(&self, sums: [Arithmetic; 2], totals: Totals) -> f64 {
        let part = |i: usize| self.scaled[i] * sums[i].real(totals[i]) * (sums[i].rounding() + 16.0 * f64::EPSILON);
        part(0) + part(1)
    }

    /// The swept distance from which on no route can be cheaper than `route`.
    pub fn no_gain_from(&self, sums: [Arithmetic; 2], route: Totals) -> f64 {
        let weight = self.weigh(sums, route);
        match self.exact {
            // A sweep adds such integers without rounding.
            Some(exact) if weigh_exactly(exact, route) < 1 << 50 => weight,
            Some(_) => f64::INFINITY,
            None => weight - self.noise(sums, route),
        }
    }

    /// Compares weights: exactly for integers, and but for `margin` times rounding for floats.
    #[inline]
    pub fn compare(&self, sums: [Arithmetic; 2], x: Totals, y: Totals, margin: f64) -> Ordering {
        if let Some(exact) = self.exact {
            return weigh_exactly(exact, x).cmp(&weigh_exactly(exact, y));
        }
        let (wx, wy) = (self.weigh(sums, x), self.weigh(sums, y));
        let noise = margin * self.noise(sums, if wx < wy { x } else { y });
        if (wx - wy).abs() > noise { wx.total_cmp(&wy) } else { Ordering::Equal }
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

fn weigh_exactly(weights: [u64; 2], totals: Totals) -> u128 {
    let part = |i: usize| u128::from(weights[i]) * u128::from(totals[i]);
    part(0).saturating_add(part(1))
}

/// The power of two that takes `value` to between 1/4 and 1/2. Scaling by it is exact.
fn quarter_scale(value: f64) -> f64 {
    let exponent = (value.to_bits() >> 52) as i32 - 1023;
    2f64.powi((-2 - exponent).clamp(-1022, 1021))
}

/// What a search minimises first. The lower first cost settles a tie, or else the lower second.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Objective {
    First,
    Second,
    Weighted(Weights),
}

impl Objective {
    /// Compares two routes. A `firm` comparison wants far more than rounding before it lets the
    /// main cost decide: near-ties do not chain, and could otherwise go round in a circle.
    #[inline(always)]
    pub fn compare(&self, sums: [Arithmetic; 2], x: Totals, y: Totals, firm: bool) -> Ordering {
        let by = |i: usize, margin: u64| {
            let tie = sums[i].ceiling(0);
            if x[i] + margin * tie < y[i] {
                Ordering::Less
            } else if y[i] + tie < x[i] {
                Ordering::Greater
            } else {
                Ordering::Equal
            }
        };
        let margin = if firm { 64 } else { 1 };
        match self {
            Self::First => by(0, margin).then_with(|| by(1, 1)),
            Self::Second => by(1, margin).then_with(|| by(0, 1)),
            Self::Weighted(weights) => {
                weights.compare(sums, x, y, margin as f64).then_with(|| by(0, 1)).then_with(|| by(1, 1))
            }
        }
    }

    /// A key that orders a queue as [`Self::compare`] does, but for rounding.
    #[inline(always)]
    pub fn key(&self, sums: [Arithmetic; 2], x: Totals) -> u128 {
        let (main, tie) = match self {
            Self::First => (sums[0].coarse(x[0]), x[1]),
            Self::Second => (sums[1].coarse(x[1]), x[0]),
            Self::Weighted(weights) => (weights.weigh(sums, x).to_bits(), x[0]),
        };
        u128::from(main) << 64 | u128::from(tie)
    }

    /// The greatest first half of a key whose route might still tie with `x`.
    pub fn horizon(&self, sums: [Arithmetic; 2], x: Totals) -> u64 {
        match self {
            Self::Weighted(weights) => (weights.weigh(sums, x) + weights.noise(sums, x)).to_bits(),
            _ => (self.key(sums, [0, 1].map(|i| sums[i].ceiling(x[i]))) >> 64) as u64,
        }
    }
}
