//! Eight lanes in an array, for any processor.

use super::{Lanes, Row, truncate};

#[derive(Clone, Copy)]
pub(super) struct Portable(Row);

impl Portable {
    #[inline(always)]
    fn zip(mut self, other: Self, combine: impl Fn(i32, i32) -> i32) -> Self {
        for (lane, other) in self.0.iter_mut().zip(other.0) {
            *lane = combine(*lane, other);
        }
        self
    }
}

impl Lanes for Portable {
    const ZERO: Self = Self([0; 8]);

    #[inline(always)]
    fn from_row(row: Row) -> Self {
        Self(row)
    }

    #[inline(always)]
    fn to_row(self) -> Row {
        self.0
    }

    #[inline(always)]
    fn weigh(lengths: [f32; 8], risks: [f32; 8], weights: [f32; 2]) -> Self {
        Self(std::array::from_fn(|lane| truncate(weights[0] * lengths[lane] + weights[1] * risks[lane])))
    }

    #[inline(always)]
    fn minus(self, other: Self) -> Self {
        self.zip(other, i32::wrapping_sub)
    }

    #[inline(always)]
    fn max(self, other: Self) -> Self {
        self.zip(other, i32::max)
    }

    #[inline(always)]
    fn or(self, other: Self) -> Self {
        self.zip(other, |x, y| x | y)
    }

    #[inline(always)]
    fn xor(self, other: Self) -> Self {
        self.zip(other, |x, y| x ^ y)
    }

    #[inline(always)]
    fn if_above(self, floor: Self) -> Self {
        self.zip(floor, |x, floor| x & -i32::from(x > floor))
    }

    #[inline(always)]
    fn where_bit(self, marks: Self, bit: usize, other: i32) -> Self {
        self.zip(marks, |x, marks| if marks >> bit & 1 != 0 { x } else { other })
    }

    #[inline(always)]
    fn shift_up(self) -> Self {
        let [a, b, c, d, e, f, g, _] = self.0;
        Self([0, a, b, c, d, e, f, g])
    }

    #[inline(always)]
    fn shift_down(self) -> Self {
        let [_, b, c, d, e, f, g, h] = self.0;
        Self([b, c, d, e, f, g, h, 0])
    }

    #[inline(always)]
    fn shifted(self, by: i32) -> Self {
        let padded = [[0; 8], self.0, [0; 8]];
        Self(std::array::from_fn(|lane| padded.as_flattened()[(8 - by) as usize % 16 + lane]))
    }

    #[inline(always)]
    fn is_zero(self) -> bool {
        self.0.into_iter().fold(0, |any, lane| any | lane) == 0
    }

    #[inline(always)]
    fn greatest(self) -> i32 {
        self.0.into_iter().fold(i32::MIN, i32::max)
    }
}
