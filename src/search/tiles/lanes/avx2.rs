//! Eight lanes in an AVX2 register. The facts that make it sound are in [`super`].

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
