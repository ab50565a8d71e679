//! Eight `i32` lanes: in an AVX2 register where the processor has them, and otherwise in an array that
//! compilers vectorise for SSE2 or NEON.
//!
//! This is the crate's only `unsafe` code. But for a prefetch, it rests on three facts:
//!
//! 1. `Avx2` is private, and only [`with_avx2`] names it, which only runs once AVX2 has been detected. So no
//!    method of `Avx2` runs on a processor without it.
//! 2. `__m256i`, `__m256`, `[i32; 8]` and `[f32; 8]` have the same size, and any bits are a valid value of each.
//!    They are converted by value, so alignment plays no part.
//! 3. [`truncate`] converts a float only after bringing it into the range of an `i32`.

#![allow(unsafe_code)]

/// One row of a block.
pub(super) type Row = [i32; 8];

/// A value for each node of a block.
///
/// A node holds what is *left* of the sweep's limit on reaching it. So more is better, and zero means unreached. A node
/// takes a value only if that exceeds its lower bound.
pub(super) type Square = [Row; 8];

/// The weight that a value pays for each of the hops from a plane, of which there are at most so many.
pub(super) type Flows = [Square; 32];

/// What the kernel needs of a vector. No method may be left as a call, or it would not use AVX2.
pub(super) trait Lanes: Copy {
    const ZERO: Self;

    fn from_row(row: Row) -> Self;
    fn to_row(self) -> Row;

    /// The weighted sum of lengths and risks, rounded down. Where that is not under 2³¹, or is NaN, it is a
    /// weight that takes any value from 0 to `i32::MAX` to zero or less.
    fn weigh(lengths: [f32; 8], risks: [f32; 8], weights: [f32; 2]) -> Self;

    /// Wraps round.
    fn minus(self, other: Self) -> Self;
    fn max(self, other: Self) -> Self;
    fn or(self, other: Self) -> Self;
    fn xor(self, other: Self) -> Self;

    /// Each lane if it is above that of `floor`, and otherwise zero.
    fn if_above(self, floor: Self) -> Self;

    /// Each lane if that of `marks` has this bit set, and otherwise `other`.
    fn where_bit(self, marks: Self, bit: usize, other: i32) -> Self;

    /// Moves each lane to the next higher, or lower. Zero comes in.
    fn shift_up(self) -> Self;
    fn shift_down(self) -> Self;

    /// Moves each lane up by any number from -7 to 7. Zero comes in.
    fn shifted(self, by: i32) -> Self;

    fn is_zero(self) -> bool;
    fn greatest(self) -> i32;
}

/// Work that is written once for any [`Lanes`].
pub(super) trait Job {
    type Output;

    /// It must be `#[inline(always)]`, as must all that it calls with lanes.
    fn run<L: Lanes>(self) -> Self::Output;
}

/// Runs a job on the best lanes that the processor has, unless it must be `portable`.
pub(super) fn dispatch<J: Job>(job: J, portable: bool) -> J::Output {
    #[cfg(target_arch = "x86_64")]
    if !portable && is_x86_feature_detected!("avx2") {
        // SAFETY: the processor has AVX2, which is all that the function asks.
        return unsafe { with_avx2(job) };
    }
    let _ = portable;
    job.run::<Portable>()
}

#[cfg(target_arch = "x86_64")]
#[target_feature(enable = "avx2")]
fn with_avx2<J: Job>(job: J) -> J::Output {
    job.run::<avx2::Avx2>()
}

/// A float from zero up, rounded down. Anything too large, and NaN, gives nearly `i32::MAX`. Unlike `as`,
/// this vectorises on x86.
#[inline(always)]
pub(super) fn truncate(value: f32) -> i32 {
    const GREATEST: f32 = 2_147_483_520.0;
    let value = if value < GREATEST { value } else { GREATEST };
    let value = if value > 0.0 { value } else { 0.0 };
    // SAFETY: the two comparisons leave a number from 0 to `GREATEST`, which is under 2³¹. NaN fails the first.
    unsafe { value.to_int_unchecked() }
}

/// Asks the processor to bring `value` into its cache, where there is a way to ask.
#[inline(always)]
pub(super) fn prefetch<T>(value: &T) {
    #[cfg(target_arch = "x86_64")]
    for offset in (0..size_of::<T>()).step_by(64) {
        use std::arch::x86_64::{_MM_HINT_T1, _mm_prefetch};
        // SAFETY: every x86-64 processor has SSE, and a prefetch neither reads nor faults.
        unsafe { _mm_prefetch::<_MM_HINT_T1>(std::ptr::from_ref(value).cast::<i8>().wrapping_add(offset)) };
    }
    let _ = value;
}

#[derive(Clone, Copy)]
struct Portable(Row);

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

#[cfg(target_arch = "x86_64")]
mod avx2 {
    use std::arch::x86_64::*;
    use std::mem::transmute;

    use super::{Lanes, Row};

    #[derive(Clone, Copy)]
    pub(super) struct Avx2(__m256i);

    impl Lanes for Avx2 {
        // SAFETY: fact 2.
        const ZERO: Self = Self(unsafe { transmute::<Row, __m256i>([0; 8]) });

        #[inline(always)]
        fn from_row(row: Row) -> Self {
            // SAFETY: fact 2.
            Self(unsafe { transmute::<Row, __m256i>(row) })
        }

        #[inline(always)]
        fn to_row(self) -> Row {
            // SAFETY: fact 2.
            unsafe { transmute::<__m256i, Row>(self.0) }
        }

        /// What is out of range converts to `i32::MIN`, and subtracting that wraps round to below zero.
        #[inline(always)]
        fn weigh(lengths: [f32; 8], risks: [f32; 8], weights: [f32; 2]) -> Self {
            // SAFETY: facts 1 and 2.
            unsafe {
                let length = _mm256_mul_ps(_mm256_set1_ps(weights[0]), transmute::<[f32; 8], __m256>(lengths));
                let risk = _mm256_mul_ps(_mm256_set1_ps(weights[1]), transmute::<[f32; 8], __m256>(risks));
                Self(_mm256_cvttps_epi32(_mm256_add_ps(length, risk)))
            }
        }

        #[inline(always)]
        fn minus(self, other: Self) -> Self {
            // SAFETY: fact 1.
            Self(unsafe { _mm256_sub_epi32(self.0, other.0) })
        }

        #[inline(always)]
        fn max(self, other: Self) -> Self {
            // SAFETY: fact 1.
            Self(unsafe { _mm256_max_epi32(self.0, other.0) })
        }

        #[inline(always)]
        fn or(self, other: Self) -> Self {
            // SAFETY: fact 1.
            Self(unsafe { _mm256_or_si256(self.0, other.0) })
        }

        #[inline(always)]
        fn xor(self, other: Self) -> Self {
            // SAFETY: fact 1.
            Self(unsafe { _mm256_xor_si256(self.0, other.0) })
        }

        #[inline(always)]
        fn if_above(self, floor: Self) -> Self {
            // SAFETY: fact 1.
            Self(unsafe { _mm256_and_si256(self.0, _mm256_cmpgt_epi32(self.0, floor.0)) })
        }

        #[inline(always)]
        fn where_bit(self, marks: Self, bit: usize, other: i32) -> Self {
            // SAFETY: fact 1.
            Self(unsafe {
                let is_clear =
                    _mm256_cmpeq_epi32(_mm256_and_si256(marks.0, _mm256_set1_epi32(1 << bit)), _mm256_setzero_si256());
                _mm256_blendv_epi8(self.0, _mm256_set1_epi32(other), is_clear)
            })
        }

        #[inline(always)]
        fn shift_up(self) -> Self {
            // SAFETY: fact 1.
            Self(unsafe { _mm256_alignr_epi8::<12>(self.0, _mm256_permute2x128_si256::<0x08>(self.0, self.0)) })
        }

        #[inline(always)]
        fn shift_down(self) -> Self {
            // SAFETY: fact 1.
            Self(unsafe { _mm256_alignr_epi8::<4>(_mm256_permute2x128_si256::<0x81>(self.0, self.0), self.0) })
        }

        #[inline(always)]
        fn shifted(self, by: i32) -> Self {
            // SAFETY: fact 1.
            Self(unsafe {
                let from = _mm256_sub_epi32(_mm256_setr_epi32(0, 1, 2, 3, 4, 5, 6, 7), _mm256_set1_epi32(by));
                let is_inside = _mm256_cmpeq_epi32(_mm256_srli_epi32::<3>(from), _mm256_setzero_si256());
                _mm256_and_si256(_mm256_permutevar8x32_epi32(self.0, from), is_inside)
            })
        }

        #[inline(always)]
        fn is_zero(self) -> bool {
            // SAFETY: fact 1.
            unsafe { _mm256_testz_si256(self.0, self.0) != 0 }
        }

        #[inline(always)]
        fn greatest(self) -> i32 {
            // SAFETY: fact 1.
            unsafe {
                let four = _mm_max_epi32(_mm256_castsi256_si128(self.0), _mm256_extracti128_si256::<1>(self.0));
                let two = _mm_max_epi32(four, _mm_shuffle_epi32::<0b01_00_11_10>(four));
                _mm_cvtsi128_si32(_mm_max_epi32(two, _mm_shuffle_epi32::<0b10_11_00_01>(two)))
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    struct EveryMethod;

    impl Job for EveryMethod {
        type Output = ([Row; 5], i32, [bool; 2]);

        #[inline(always)]
        fn run<L: Lanes>(self) -> Self::Output {
            let row = L::from_row([1, 2, 3, 4, 50, 6, 7, 8]);
            let weights = L::weigh([1.0; 8], [0.0, 0.4, 0.5, 2e9, f32::INFINITY, 1.0, 1.0, 1.0], [1.0, 2.0]);
            let left = row.minus(weights).max(L::from_row([0; 8]));
            let rows = [
                row.shift_up().to_row(),
                row.shift_down().to_row(),
                left.to_row(),
                row.if_above(L::from_row([4; 8])).to_row(),
                row.where_bit(row, 1, -1).to_row(),
            ];
            (rows, row.greatest(), [row.xor(row).is_zero(), row.xor(row).or(left).is_zero()])
        }
    }

    #[test]
    fn both_forms_do_what_each_method_says() {
        let rows = [
            [0, 1, 2, 3, 4, 50, 6, 7],
            [2, 3, 4, 50, 6, 7, 8, 0],
            [0, 1, 1, 0, 0, 3, 4, 5],
            [0, 0, 0, 0, 50, 6, 7, 8],
            [-1, 2, 3, -1, 50, 6, 7, -1],
        ];
        for portable in [false, true] {
            assert_eq!(dispatch(EveryMethod, portable), (rows, 50, [true, false]));
        }
    }

    #[test]
    fn truncation_takes_any_float() {
        assert_eq!([-1.0, 2.9, 1e30, f32::NAN].map(truncate), [0, 2, 2_147_483_520, 2_147_483_520]);
    }
}
