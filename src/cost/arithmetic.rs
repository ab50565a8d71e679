//! How the sums of one cost are added and compared.

use super::{Cost, Summable, fraction};

/// A sum of costs: the integer itself, or the bits of an `f64`. Neither is ever negative, so
/// both order as this integer does.
pub(crate) type Total = u64;

/// The two totals of a route, or of part of one.
pub(crate) type Totals = [Total; 2];

/// How the [`Total`]s of one cost are added and compared.
///
/// Ties are for whole routes. Parts of routes are compared exactly, since ties between them would
/// add up.
#[derive(Clone, Copy, Debug)]
pub struct Arithmetic {
    /// The leading bits in which two floats must agree to tie. `None` for integers.
    bits: Option<u32>,
    /// How much of a total makes one of the unit that the user thinks in.
    pub(crate) per_unit: u64,
}

/// Float sums up to this many representable values apart can be one sum, added in another order.
/// It is a sixteenth of a tie between `f64` costs.
pub(crate) const NOISE: u64 = 256;

impl Arithmetic {
    pub(crate) const INTEGER: Self = Self { bits: None, per_unit: 1 };
    pub(crate) const NANOSECONDS: Self = Self { bits: None, per_unit: 1_000_000_000 };
    /// An `f32` is rounded once, by its maker.
    pub(crate) const SINGLE: Self = Self { bits: Some(22), per_unit: 1 };
    /// An `f64` is rounded again at every addition.
    pub(crate) const DOUBLE: Self = Self { bits: Some(40), per_unit: 1 };

    /// The arithmetic of each cost of a graph.
    pub(crate) const fn of<C1: Cost, C2: Cost>() -> [Self; 2] {
        [C1::Number::ARITHMETIC, C2::Number::ARITHMETIC]
    }

    #[inline]
    pub(crate) const fn is_exact(self) -> bool {
        self.bits.is_none()
    }

    /// The greatest relative difference within a tie.
    #[inline]
    pub(crate) fn rounding(self) -> f64 {
        self.bits.map_or(0.0, |bits| 1.0 / (1u64 << bits) as f64)
    }

    /// Saturates. A route is summed again with [`Self::checked_add`] before it is returned.
    #[inline]
    pub(crate) fn add(self, x: Total, y: Total) -> Total {
        if self.is_exact() { x.saturating_add(y) } else { (self.real(x) + self.real(y)).to_bits() }
    }

    #[inline]
    pub(crate) fn checked_add(self, x: Total, y: Total) -> Option<Total> {
        if self.is_exact() { x.checked_add(y) } else { Some(self.add(x, y)).filter(|&sum| self.real(sum).is_finite()) }
    }

    #[inline]
    pub(crate) fn real(self, x: Total) -> f64 {
        if self.is_exact() { x as f64 } else { f64::from_bits(x) }
    }

    /// The total in the user's unit, such as seconds.
    pub(crate) fn in_units(self, x: Total) -> f64 {
        self.real(x) / self.per_unit as f64
    }

    /// The greatest total that is at most `real`.
    #[inline]
    pub(crate) fn floor(self, real: f64) -> Total {
        if self.is_exact() { real as Total } else { real.to_bits() }
    }

    /// The total that no other exceeds.
    #[inline]
    pub(crate) fn unlimited(self) -> Total {
        self.floor(f64::INFINITY)
    }

    /// `high - low`, subtracted before any conversion, or zero if `low` is the greater.
    #[inline]
    pub(crate) fn difference(self, high: Total, low: Total) -> f64 {
        if self.is_exact() { high.saturating_sub(low) as f64 } else { (self.real(high) - self.real(low)).max(0.0) }
    }

    /// The greatest total that ties with `x`. Consecutive floats have consecutive bits, so this is
    /// an addition.
    #[inline]
    pub(crate) fn last_tie(self, x: Total) -> Total {
        self.bits.map_or(x, |bits| x.saturating_add(1 << (52 - bits)).min(self.unlimited()))
    }

    /// The greatest total that keeps to a limit of `x`. A search knows the least cost only to within noise, and may return any
    /// route that ties with that. Such a route must still fit if the least does.
    pub(crate) fn last_within(self, x: Total) -> Total {
        self.last_tie(if self.is_exact() { x } else { x.saturating_add(2 * NOISE) })
    }

    /// The least total that ties with `x`.
    #[inline]
    pub(crate) fn first_tie(self, x: Total) -> Total {
        x.saturating_sub(self.last_tie(0))
    }

    /// Whether `x` is less than `y`, and does not tie with it.
    #[inline]
    pub(crate) fn less(self, x: Total, y: Total) -> bool {
        self.last_tie(x) < y
    }

    /// Whether `x` is at most `(1 + tolerance) * y`, or ties with that.
    pub(crate) fn within(self, x: Total, y: Total, tolerance: f64) -> bool {
        if self.is_exact()
            && y >= 1 << 48
            && let Some([numerator, denominator]) = fraction(tolerance)
        {
            return u128::from(x.saturating_sub(y)) * u128::from(denominator) <= u128::from(y) * u128::from(numerator);
        }
        // A tolerance of 0.29 means 29/100, though the float lies just under it.
        let allowed = tolerance * self.real(y) * (1.0 + 2.0 * f64::EPSILON);
        tolerance == f64::INFINITY || self.difference(x, self.last_tie(y)) <= allowed
    }

    /// The greatest total that is at most `factor * x`. The factor is 1 or more.
    pub(crate) fn times(self, x: Total, factor: f64) -> Total {
        match fraction(factor) {
            Some([numerator, denominator]) if self.is_exact() => {
                (u128::from(x) * u128::from(numerator) / u128::from(denominator)).try_into().unwrap_or(Total::MAX)
            }
            _ if factor == f64::INFINITY => self.unlimited(),
            _ => self.floor(self.real(x) * factor),
        }
    }
}

/// Adds two pairs of totals.
#[inline]
pub(crate) fn add(sums: [Arithmetic; 2], x: Totals, y: Totals) -> Totals {
    [sums[0].add(x[0], y[0]), sums[1].add(x[1], y[1])]
}

/// Whether `x` is at most `limits` in both costs. Of two routes, `x` then dominates or equals the other.
#[inline]
pub(crate) fn fits(x: Totals, limits: Totals) -> bool {
    (x[0] <= limits[0]) & (x[1] <= limits[1])
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn floats_tie_within_rounding_and_integers_never() {
        let [sum, direct, longer] = [0.1 + 0.2, 0.3, 0.300_000_001].map(f64::to_bits);
        assert!(direct < sum && !Arithmetic::DOUBLE.less(direct, sum));
        assert!(Arithmetic::DOUBLE.less(direct, longer) && !Arithmetic::SINGLE.less(direct, longer));
        assert!(Arithmetic::INTEGER.less(u64::MAX - 1, u64::MAX));
    }

    #[test]
    fn nothing_ties_beyond_infinity() {
        assert_eq!(Arithmetic::SINGLE.last_tie(f64::MAX.to_bits()), f64::INFINITY.to_bits());
    }

    #[test]
    fn a_factor_means_its_decimal() {
        assert_eq!(Arithmetic::INTEGER.times(100, 1.15), 115);
        assert_eq!(Arithmetic::INTEGER.times(u64::MAX - 1, 1.0), u64::MAX - 1);
        assert_eq!(Arithmetic::INTEGER.times(u64::MAX / 2 + 1, 2.0), u64::MAX);
        assert_eq!(Arithmetic::DOUBLE.times(0, f64::INFINITY), f64::INFINITY.to_bits());
    }
}
