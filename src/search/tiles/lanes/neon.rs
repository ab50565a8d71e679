//! Eight lanes in two NEON registers. The facts that make it sound are in [`super`].

use std::arch::aarch64::*;
use std::mem::transmute;

use super::{GREATEST, Lanes, Row};

#[derive(Clone, Copy)]
pub(super) struct Neon([int32x4_t; 2]);

/// Applies an instruction to the low halves of two vectors, and to the high ones.
macro_rules! on_halves {
    ($instruction:ident, $a:ident, $b:ident) => {
        // SAFETY: fact 1.
        Self(unsafe { [$instruction($a.0[0], $b.0[0]), $instruction($a.0[1], $b.0[1])] })
    };
}

impl Lanes for Neon {
    // SAFETY: fact 2.
    const ZERO: Self = Self(unsafe { transmute::<Row, [int32x4_t; 2]>([0; 8]) });

    #[inline(always)]
    fn from_row(row: Row) -> Self {
        // SAFETY: fact 2.
        Self(unsafe { transmute::<Row, [int32x4_t; 2]>(row) })
    }

    #[inline(always)]
    fn to_row(self) -> Row {
        // SAFETY: fact 2.
        unsafe { transmute::<[int32x4_t; 2], Row>(self.0) }
    }

    /// An impassable edge weighs NaN where risk has no weight, and NEON would convert that to zero. So it first takes a
    /// minimum of the kind that prefers any number to NaN.
    #[inline(always)]
    fn weigh(lengths: [f32; 8], risks: [f32; 8], weights: [f32; 2]) -> Self {
        // SAFETY: facts 1 and 2.
        unsafe {
            let (lengths, risks) =
                (transmute::<[f32; 8], [float32x4_t; 2]>(lengths), transmute::<[f32; 8], [float32x4_t; 2]>(risks));
            let weigh = |half: usize| {
                // Not fused, so that it rounds as the scalar code beside it does.
                let sum = vaddq_f32(vmulq_n_f32(lengths[half], weights[0]), vmulq_n_f32(risks[half], weights[1]));
                vcvtq_s32_f32(vminnmq_f32(sum, vdupq_n_f32(GREATEST)))
            };
            Self([weigh(0), weigh(1)])
        }
    }

    #[inline(always)]
    fn minus(self, other: Self) -> Self {
        on_halves!(vsubq_s32, self, other)
    }

    #[inline(always)]
    fn max(self, other: Self) -> Self {
        on_halves!(vmaxq_s32, self, other)
    }

    #[inline(always)]
    fn or(self, other: Self) -> Self {
        on_halves!(vorrq_s32, self, other)
    }

    #[inline(always)]
    fn xor(self, other: Self) -> Self {
        on_halves!(veorq_s32, self, other)
    }

    #[inline(always)]
    fn if_above(self, floor: Self) -> Self {
        // SAFETY: fact 1.
        let keep = |half: usize| unsafe {
            vandq_s32(self.0[half], vreinterpretq_s32_u32(vcgtq_s32(self.0[half], floor.0[half])))
        };
        Self([keep(0), keep(1)])
    }

    #[inline(always)]
    fn where_bit(self, marks: Self, bit: usize, other: i32) -> Self {
        // SAFETY: fact 1.
        let choose = |half: usize| unsafe {
            vbslq_s32(vtstq_s32(marks.0[half], vdupq_n_s32(1 << bit)), self.0[half], vdupq_n_s32(other))
        };
        Self([choose(0), choose(1)])
    }

    #[inline(always)]
    fn shift_up(self) -> Self {
        let ([low, high], zero) = (self.0, Self::ZERO.0[0]);
        // SAFETY: fact 1.
        Self(unsafe { [vextq_s32::<3>(zero, low), vextq_s32::<3>(low, high)] })
    }

    #[inline(always)]
    fn shift_down(self) -> Self {
        let ([low, high], zero) = (self.0, Self::ZERO.0[0]);
        // SAFETY: fact 1.
        Self(unsafe { [vextq_s32::<1>(low, high), vextq_s32::<1>(high, zero)] })
    }

    /// It looks each byte up in a table of all 32, which gives zero beyond its end.
    #[inline(always)]
    fn shifted(self, by: i32) -> Self {
        const BYTES: [u8; 16] = [0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15];
        // SAFETY: facts 1 and 2.
        unsafe {
            let table = uint8x16x2_t(vreinterpretq_u8_s32(self.0[0]), vreinterpretq_u8_s32(self.0[1]));
            let from =
                |first: i32| vaddq_u8(transmute::<[u8; 16], uint8x16_t>(BYTES), vdupq_n_u8((first - 4 * by) as u8));
            Self([vreinterpretq_s32_u8(vqtbl2q_u8(table, from(0))), vreinterpretq_s32_u8(vqtbl2q_u8(table, from(16)))])
        }
    }

    #[inline(always)]
    fn is_zero(self) -> bool {
        // SAFETY: fact 1.
        unsafe { vmaxvq_u32(vreinterpretq_u32_s32(vorrq_s32(self.0[0], self.0[1]))) == 0 }
    }

    #[inline(always)]
    fn greatest(self) -> i32 {
        // SAFETY: fact 1.
        unsafe { vmaxvq_s32(vmaxq_s32(self.0[0], self.0[1])) }
    }
}
