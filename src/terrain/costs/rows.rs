//! The crate's own costs for a row of eight steps, in a form that compilers vectorise.

use std::f32::consts::{LN_2, LOG2_E};

use super::{EASIEST_GRADE, Measure, SLOWING, TOP_SPEED};
use crate::terrain::{higher, lower};

/// One value for each of eight steps.
pub(crate) type Row = [f32; 8];

impl Measure {
    /// What steps of one `run` cost that have these rises and no risk.
    #[inline(always)]
    pub(crate) fn of_row(self, run: f32, rises: Row) -> Row {
        let (at_top_speed, per_run) = (run / TOP_SPEED as f32, run.recip());
        match self {
            Self::Length => each(rises, |rise| (run * run + rise * rise).sqrt()),
            Self::Time => {
                each(rises, |rise| at_top_speed * exp(SLOWING as f32 * (rise * per_run - EASIEST_GRADE as f32).abs()))
            }
            Self::Ascent => each(rises, |rise| higher(rise, 0.0)),
            Self::Risk => [0.0; 8],
        }
    }
}

#[inline(always)]
pub(crate) fn each(mut row: Row, change: impl Fn(f32) -> f32) -> Row {
    for value in &mut row {
        *value = change(*value);
    }
    row
}

/// The exponential of a power of zero or more: a power of two, times the Taylor series of the rest. It is no call.
#[inline(always)]
fn exp(power: f32) -> f32 {
    // The last bits of this sum hold the whole number of doublings. From 128 on, the result is infinite.
    const SHIFT: f32 = (1 << 23) as f32;
    let doublings = lower(power * LOG2_E, 128.0);
    let shifted = doublings + SHIFT;
    let rest = (doublings - (shifted - SHIFT)) * LN_2;
    let series = [1.0 / 120.0, 1.0 / 24.0, 1.0 / 6.0, 0.5, 1.0, 1.0]
        .into_iter()
        .fold(1.0 / 720.0, |sum, factor| sum * rest + factor);
    f32::from_bits(shifted.to_bits().wrapping_add(127) << 23) * series
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::terrain::{Position, Step, StepCost};

    #[test]
    fn a_row_costs_what_its_steps_do() {
        for (measure, rise) in
            Measure::ALL[..3].iter().flat_map(|&measure| (-600..600).map(move |rise| (measure, rise as f32 / 7.0)))
        {
            let expected = measure.cost(&Step::new(30.0, rise.into(), 0.0, Position::default()));
            assert!(
                (f64::from(measure.of_row(30.0, [rise; 8])[0]) - expected).abs() <= 2e-6 * expected,
                "{measure:?} {rise}"
            );
        }
        assert_eq!(Measure::Time.of_row(1.0, [1e6; 8]), [f32::INFINITY; 8]);
    }
}
