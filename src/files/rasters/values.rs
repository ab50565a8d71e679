//! A raster's values, in as little memory as holds them exactly.

use std::sync::OnceLock;

/// Values row by row, NaN where one is missing.
#[derive(Clone, Debug)]
pub(crate) enum Values {
    /// With a wider copy, if anyone has asked for one.
    Single(Vec<f32>, OnceLock<Vec<f64>>),
    Double(Vec<f64>),
}

impl From<Vec<f32>> for Values {
    fn from(values: Vec<f32>) -> Self {
        Self::Single(values, OnceLock::new())
    }
}

impl From<Vec<f64>> for Values {
    fn from(values: Vec<f64>) -> Self {
        Self::Double(values)
    }
}

impl Values {
    pub fn get(&self, index: usize) -> f64 {
        match self {
            Self::Single(values, _) => values[index].into(),
            Self::Double(values) => values[index],
        }
    }

    pub fn iter(&self) -> impl Iterator<Item = f64> + Clone {
        let (single, double) = match self {
            Self::Single(values, _) => (&values[..], &[][..]),
            Self::Double(values) => (&[][..], &values[..]),
        };
        single.iter().map(|&value| value.into()).chain(double.iter().copied())
    }

    /// Whether an `f32` holds each of them exactly.
    pub fn is_single(&self) -> bool {
        matches!(self, Self::Single(..))
    }

    /// One value so many times.
    pub fn filled(count: usize, value: f64, is_single: bool) -> Self {
        if is_single { vec![value as f32; count].into() } else { vec![value; count].into() }
    }

    pub fn len(&self) -> usize {
        match self {
            Self::Single(values, _) => values.len(),
            Self::Double(values) => values.len(),
        }
    }

    /// Makes the values missing where a `mask` is not above zero.
    pub fn mask(&mut self, mask: &Self) {
        let mut are_shown = mask.iter().map(|mask| mask > 0.0);
        self.drop_voids(|_| are_shown.next() != Some(true));
    }

    pub fn set(&mut self, index: usize, value: f64) {
        match self {
            Self::Single(values, wider) => {
                wider.take();
                values[index] = value as f32;
            }
            Self::Double(values) => values[index] = value,
        }
    }

    /// Makes the values missing that are `void`. It comes from text, which often has more or fewer digits.
    pub fn drop_no_data(&mut self, void: f64) {
        let slack = if self.is_single() && void.is_finite() && void.abs() > 1e7 { 1e-6 * void.abs() } else { 0.0 };
        self.drop_voids(|value| value as f32 == void as f32 || (value - void).abs() <= slack);
    }

    pub fn as_slice(&self) -> &[f64] {
        match self {
            Self::Single(_, wider) => wider.get_or_init(|| self.iter().collect()),
            Self::Double(values) => values,
        }
    }

    /// Makes each value missing that `is_void`, which sees them in order.
    pub fn drop_voids(&mut self, mut is_void: impl FnMut(f64) -> bool) {
        match self {
            Self::Single(values, wider) => {
                wider.take();
                values.iter_mut().filter(|value| is_void((**value).into())).for_each(|value| *value = f32::NAN);
            }
            Self::Double(values) => {
                values.iter_mut().filter(|value| is_void(**value)).for_each(|value| *value = f64::NAN)
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn both_widths_read_the_same() {
        for mut values in [Values::from(vec![1.5f32, -9999.0]), Values::from(vec![1.5f64, -9999.0])] {
            assert_eq!(values.as_slice(), [1.5, -9999.0]);
            values.drop_voids(|value| value < 0.0);
            assert!(values.get(0) == 1.5 && values.as_slice()[1].is_nan() && values.iter().count() == 2);
        }
    }
}
