//! What an edge can cost, and how costs add up.

mod arithmetic;
mod fraction;

use std::fmt::Debug;
use std::marker::PhantomData;
use std::time::Duration;

use num_traits::float::FloatCore;
use ordered_float::{NotNan, OrderedFloat};

pub(crate) use self::arithmetic::{Arithmetic, NOISE, Total, Totals, add, fits};
pub(crate) use self::fraction::fraction;

/// The cost of an edge or of a route: a [`Number`], or a type that wraps one.
///
/// A cost is never negative or NaN. An infinite cost makes its edge impassable.
///
/// Integers are added and compared exactly, in 64 bits, and a [`Duration`] as its nanoseconds.
/// Floats are added as `f64`. Two whole routes *tie* in a float cost if their sums differ by a
/// factor under about `1 + 2^-40` for `f64`, or `1 + 2^-22` for `f32`.
///
/// ```
/// use pareto_hull::Cost;
///
/// #[derive(Clone, Copy, Debug)]
/// struct Seconds(u32);
///
/// impl Cost for Seconds {
///     type Number = u32;
///     fn to_number(self) -> u32 { self.0 }
///     fn from_number(number: u32) -> Self { Seconds(number) }
/// }
/// ```
#[diagnostic::on_unimplemented(
    message = "`{Self}` cannot be the cost of an edge",
    label = "not a `Cost`",
    note = "use an integer of up to 64 bits, `f32`, `f64` or `Duration`",
    note = "for a type that wraps one of those, implement `pareto_hull::Cost`: `Number`, `to_number` and `from_number`"
)]
pub trait Cost: Copy + Debug {
    /// The number inside.
    type Number: Number;

    /// Unwraps the cost.
    fn to_number(self) -> Self::Number;

    /// Wraps a sum of costs, which is finite and not negative.
    fn from_number(number: Self::Number) -> Self;
}

/// A primitive integer of up to 64 bits, `f32`, `f64` or [`Duration`]. The trait is sealed.
///
/// Where a duration is weighed against the other cost, or read as a risk, it counts in seconds.
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not a number that costs can be added in",
    note = "`Cost::Number` must be an integer of up to 64 bits, `f32`, `f64` or `Duration`"
)]
pub trait Number: Copy + Debug + PartialOrd + Send + Sync + 'static + Summable {}

/// The part of [`Number`] that only this crate can name.
pub trait Summable: Copy + Debug + PartialOrd + Send + Sync + 'static {
    /// A type with the same arithmetic that holds a sum without rounding it again.
    #[doc(hidden)]
    type Sum: Summable;
    #[doc(hidden)]
    const ARITHMETIC: Arithmetic;
    #[doc(hidden)]
    fn real(self) -> f64;
    #[doc(hidden)]
    fn total(self) -> Total;
    #[doc(hidden)]
    fn from_total(total: Total) -> Option<Self>;
    /// Neither negative nor NaN.
    #[doc(hidden)]
    fn is_valid(&self) -> bool;
    #[doc(hidden)]
    fn is_passable(&self) -> bool;
    #[doc(hidden)]
    fn widen(self) -> Self::Sum;
}

macro_rules! numbers {
    ($($number:ty),*) => {$(
        impl Number for $number {}

        impl Cost for $number {
            type Number = Self;
            #[inline]
            fn to_number(self) -> Self { self }
            #[inline]
            fn from_number(number: Self) -> Self { number }
        }
    )*};
}

numbers!(u8, u16, u32, u64, usize, i8, i16, i32, i64, isize, f32, f64, Duration);

macro_rules! summable {
    ($($number:ty),* => $methods:tt) => {$( impl Summable for $number $methods )*};
}

summable!(u8, u16, u32, u64, usize, i8, i16, i32, i64, isize => {
    type Sum = Self;
    const ARITHMETIC: Arithmetic = Arithmetic::INTEGER;
    #[inline]
    fn real(self) -> f64 { self as f64 }
    #[inline]
    fn total(self) -> Total { self as Total }
    #[inline]
    fn from_total(total: Total) -> Option<Self> { num_traits::cast(total) }
    #[inline]
    fn is_valid(&self) -> bool { *self >= Self::default() }
    #[inline]
    fn is_passable(&self) -> bool { true }
    #[inline]
    fn widen(self) -> Self { self }
});

summable!(Duration => {
    type Sum = Self;
    const ARITHMETIC: Arithmetic = Arithmetic::NANOSECONDS;
    #[inline]
    fn real(self) -> f64 { self.total() as f64 }
    /// The greatest total stands for every duration from 584 years on, so no route can report it.
    #[inline]
    fn total(self) -> Total { self.as_nanos().try_into().unwrap_or(Total::MAX) }
    #[inline]
    fn from_total(total: Total) -> Option<Self> { (total < Total::MAX).then(|| Self::from_nanos(total)) }
    #[inline]
    fn is_valid(&self) -> bool { true }
    #[inline]
    fn is_passable(&self) -> bool { true }
    #[inline]
    fn widen(self) -> Self { self }
});

/// A sum of `f32` costs: it keeps all its digits, and ties as an `f32` does.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
pub struct SumOfF32(f64);

macro_rules! floats {
    ($($float:ty: $arithmetic:ident, $sum:ty, $to_f64:expr, $from_f64:expr;)*) => {$(
        summable!($float => {
            type Sum = $sum;
            const ARITHMETIC: Arithmetic = Arithmetic::$arithmetic;
            #[inline]
            fn real(self) -> f64 { $to_f64(self) }
            #[inline]
            fn total(self) -> Total { self.real().abs().to_bits() }
            #[inline]
            fn from_total(total: Total) -> Option<Self> { Some($from_f64(f64::from_bits(total))).filter(Self::is_passable) }
            #[inline]
            fn is_valid(&self) -> bool { self.real() >= 0.0 }
            #[inline]
            fn is_passable(&self) -> bool { self.real() < f64::INFINITY }
            #[inline]
            fn widen(self) -> $sum { <$sum>::from(self.real()) }
        });
    )*};
}

floats! {
    f64: DOUBLE, f64, f64::from, f64::from;
    f32: SINGLE, SumOfF32, f64::from, |real| real as f32;
    SumOfF32: SINGLE, SumOfF32, |sum: SumOfF32| sum.0, SumOfF32;
}

impl From<f64> for SumOfF32 {
    fn from(sum: f64) -> Self {
        Self(sum)
    }
}

/// A finite [`Total`] that adds and ties as an `S` does, and is not bound by that type's range.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
pub struct Summed<S>(Total, PhantomData<S>);

impl<S> Summed<S> {
    #[inline(always)]
    pub(crate) fn new(total: Total) -> Self {
        Self(total, PhantomData)
    }
}

impl<S: Summable> Summable for Summed<S> {
    type Sum = Self;
    const ARITHMETIC: Arithmetic = S::ARITHMETIC;

    #[inline(always)]
    fn real(self) -> f64 {
        S::ARITHMETIC.real(self.0)
    }

    #[inline(always)]
    fn total(self) -> Total {
        self.0
    }

    fn from_total(total: Total) -> Option<Self> {
        Some(Self::new(total))
    }

    fn is_valid(&self) -> bool {
        true
    }

    #[inline(always)]
    fn is_passable(&self) -> bool {
        true
    }

    fn widen(self) -> Self {
        self
    }
}

impl<F: Number + FloatCore> Cost for OrderedFloat<F> {
    type Number = F;

    fn to_number(self) -> F {
        self.0
    }

    fn from_number(number: F) -> Self {
        OrderedFloat(number)
    }
}

impl<F: Number + FloatCore> Cost for NotNan<F> {
    type Number = F;

    fn to_number(self) -> F {
        self.into_inner()
    }

    fn from_number(number: F) -> Self {
        NotNan::new(number).expect("a sum of valid costs is not NaN")
    }
}

/// The cost as a float, in the unit that it is added in.
#[cfg(any(feature = "testkit", feature = "files"))]
pub(crate) fn real(cost: impl Cost) -> f64 {
    cost.to_number().real()
}

/// The total of a cost.
#[inline]
pub(crate) fn total(cost: impl Cost) -> Total {
    cost.to_number().total()
}
