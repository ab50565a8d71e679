//! Eight `i32` lanes: in AVX2 or NEON registers where the processor has them, and otherwise in an array.
//!
//! This is the crate's only `unsafe` code. But for a prefetch, it rests on three facts:
//!
//! 1. `Avx2` is private, and only `with_avx2` names it, which only runs once AVX2 has been detected. So no method of
//!    `Avx2` runs on a processor without it. `Neon` is only compiled for targets that always have NEON.
//! 2. Vectors and arrays that are converted into one another have the same size, and any bits are a valid value of
//!    each. They are converted by value, so alignment plays no part.
//! 3. [`truncate`] converts a float only after bringing it into the range of an `i32`.

#![allow(unsafe_code)]

#[cfg(target_arch = "x86_64")]
mod avx2;
#[cfg(all(target_arch = "aarch64", target_feature = "neon", target_endian = "little"))]
mod neon;
mod portable;

/// The greatest `f32` under 2³¹.
const GREATEST: f32 = 2_147_483_520.0;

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
    #[cfg(all(target_arch = "aarch64", target_feature = "neon", target_endian = "little"))]
    if !portable {
        return with::<neon::Neon, J>(job);
    }
    let _ = portable;
    with::<portable::Portable, J>(job)
}

/// Does plain `work` with the widest vectors that the compiler may use here. As for a job, it must be `#[inline(always)]`.
pub(crate) fn vectorised<T>(work: impl FnOnce() -> T) -> T {
    dispatch(Plain(work), false)
}

/// A job that names no lanes.
struct Plain<F>(F);

impl<T, F: FnOnce() -> T> Job for Plain<F> {
    type Output = T;

    #[inline(always)]
    fn run<L: Lanes>(self) -> T {
        self.0()
    }
}

/// Each form stays a function of its own, which keeps its loops small and lets a profile tell it apart.
#[inline(never)]
fn with<L: Lanes, J: Job>(job: J) -> J::Output {
    job.run::<L>()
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
    let value = if value < GREATEST { value } else { GREATEST };
    let value = if value > 0.0 { value } else { 0.0 };
    // SAFETY: the two comparisons leave a number from 0 to `GREATEST`, which is under 2³¹. NaN fails the first.
    unsafe { value.to_int_unchecked() }
}

/// Asks the processor to bring `value` into its cache, where there is a way to ask.
#[inline(always)]
pub(crate) fn prefetch<T>(value: &T) {
    #[cfg(target_arch = "x86_64")]
    for offset in (0..size_of::<T>()).step_by(64) {
        use std::arch::x86_64::{_MM_HINT_T1, _mm_prefetch};
        // SAFETY: every x86-64 processor has SSE, and a prefetch neither reads nor faults.
        unsafe { _mm_prefetch::<_MM_HINT_T1>(std::ptr::from_ref(value).cast::<i8>().wrapping_add(offset)) };
    }
    let _ = value;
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

    /// What is left of some values after an edge of this length and risk, under these weights.
    struct AfterEdge([f32; 2], [f32; 2]);

    impl Job for AfterEdge {
        type Output = Row;

        #[inline(always)]
        fn run<L: Lanes>(self) -> Row {
            let Self([length, risk], weights) = std::hint::black_box(self);
            L::from_row([0, 1, 9, 1 << 20, 1 << 30, 2_146_000_000, 5, 6])
                .minus(L::weigh([length; 8], [risk; 8], weights))
                .max(L::ZERO)
                .to_row()
        }
    }

    #[test]
    fn an_impassable_edge_leaves_nothing_even_where_it_weighs_nan() {
        // No weight on an infinite risk gives NaN.
        let edges = [
            ([1.0, f32::INFINITY], [1.0, 0.0]),
            ([0.0, f32::INFINITY], [0.0, 1.0]),
            ([1.0, f32::NAN], [1.0, 1.0]),
            ([3e9, 0.0], [1.0, 1.0]),
        ];
        for ((costs, weights), portable) in edges.into_iter().flat_map(|edge| [(edge, false), (edge, true)]) {
            assert_eq!(dispatch(AfterEdge(costs, weights), portable), [0; 8], "{costs:?} under {weights:?}");
        }
    }

    struct Shift(i32);

    impl Job for Shift {
        type Output = Row;

        #[inline(always)]
        fn run<L: Lanes>(self) -> Row {
            L::from_row([1, 2, 3, 4, 5, 6, 7, 8]).shifted(self.0).to_row()
        }
    }

    #[test]
    fn lanes_shift_by_any_number_with_zeros_coming_in() {
        for (by, portable) in (-7..=7).flat_map(|by| [(by, false), (by, true)]) {
            let expected = std::array::from_fn(|lane| {
                Some(lane as i32 + 1 - by).filter(|from| (1..=8).contains(from)).unwrap_or(0)
            });
            assert_eq!(dispatch(Shift(by), portable), expected);
        }
    }

    #[test]
    fn truncation_takes_any_float() {
        assert_eq!([-1.0, 2.9, 1e30, f32::NAN].map(truncate), [0, 2, 2_147_483_520, 2_147_483_520]);
    }
}
