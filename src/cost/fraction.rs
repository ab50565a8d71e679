//! The ratio of integers that a float stands for.

/// Up to this denominator, a fraction that rounds to the float is taken to be what the user wrote.
const SIMPLE: u64 = 1_000_000;

/// `value` as numerator and denominator: a simple fraction if one rounds to it, as 1/10 does to 0.1,
/// and otherwise the closest that 64 bits hold. `None` unless `value` is from 2⁻⁶³ to 2⁶³.
pub(crate) fn fraction(value: f64) -> Option<[u64; 2]> {
    if !(2f64.powi(-63)..=2f64.powi(63)).contains(&value) {
        return None;
    }
    // Exact, since a power of two only moves the exponent, and this one clears every binary place.
    let places = (52 - value.log2().floor() as i32 + 1).max(0);
    let (mut above, mut below) = ((value * 2f64.powi(places)) as u128, 1u128 << places);

    // Euclid's algorithm gives the continued fraction, whose convergents are the best approximations.
    let (mut before, mut convergent) = ([0u64, 1], [1u64, 0]);
    while below > 0 {
        let term = u64::try_from(above / below).ok();
        let next = |i: usize| term?.checked_mul(convergent[i])?.checked_add(before[i]);
        let (Some(numerator), Some(denominator)) = (next(0), next(1)) else { break };
        (before, convergent) = (convergent, [numerator, denominator]);
        (above, below) = (below, above % below);
        if denominator <= SIMPLE && numerator as f64 / denominator as f64 == value {
            break;
        }
    }
    Some(convergent)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn decimals_and_thirds_are_read_as_written() {
        assert_eq!([0.1, 0.5, 1.0 / 3.0, 1.15].map(fraction), [[1, 10], [1, 2], [1, 3], [23, 20]].map(Some));
    }

    #[test]
    fn other_floats_are_exact_where_they_fit() {
        assert_eq!(fraction(1.0 - f64::EPSILON), Some([(1 << 52) - 1, 1 << 52]));
        assert_eq!(fraction(2f64.powi(-60)), Some([1, 1 << 60]));
        assert_eq!(fraction(2f64.powi(60)), Some([1 << 60, 1]));
        assert_eq!([1e-30, f64::INFINITY, f64::NAN].map(fraction), [None; 3]);
    }
}
