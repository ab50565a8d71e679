//! What an edge can cost, and how costs add up.

use std::fmt::Debug;

use num_traits::float::FloatCore;
use ordered_float::{NotNan, OrderedFloat};

/// The cost of an edge or of a route: a [`Number`], or a type that wraps one.
///
/// A cost is never negative or NaN. An infinite cost makes its edge impassable.
///
/// Integers are added and compared exactly, in 64 bits. Floats are added as `f64`, and two sums
/// that differ only by rounding are equal: by a factor under `1 + 2^-40` for `f64`, and
/// `1 + 2^-22` for `f32`.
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
pub trait Cost: Copy + Debug {
    /// The number inside.
    type Number: Number;

    /// Unwraps the cost.
    fn to_number(self) -> Self::Number;

    /// Wraps a sum of costs, which is finite and not negative.
    fn from_number(number: Self::Number) -> Self;
}

/// A primitive integer of up to 64 bits, `f32` or `f64`. The trait is sealed.
pub trait Number: Copy + Debug + PartialOrd + Send + Sync + 'static + Summable {}

/// A sum of costs: the integer itself, or the bits of an `f64`. Neither is ever negative, so
/// both order as this integer does.
pub(crate) type Total = u64;

/// The two totals of a route, or of part of one.
pub(crate) type Totals = [Total; 2];

/// The part of [`Number`] that only this crate can name.
pub trait Summable: Sized {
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
}

macro_rules! numbers {
    ($($number:ty),* => $summable:tt) => {$(
        impl Number for $number {}

        impl Summable for $number $summable

        impl Cost for $number {
            type Number = Self;
            #[inline]
            fn to_number(self) -> Self { self }
            #[inline]
            fn from_number(number: Self) -> Self { number }
        }
    )*};
}

numbers!(u8, u16, u32, u64, usize, i8, i16, i32, i64, isize => {
    const ARITHMETIC: Arithmetic = Arithmetic::EXACT;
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
});

numbers!(f32, f64 => {
    // An `f32` is rounded once, by its maker. An `f64` is rounded again at every addition.
    const ARITHMETIC: Arithmetic = Arithmetic::rounded(if size_of::<Self>() == 4 { 22 } else { 40 });
    #[inline]
    fn real(self) -> f64 { num_traits::AsPrimitive::as_(self) }
    #[inline]
    fn total(self) -> Total { self.real().abs().to_bits() }
    #[inline]
    fn from_total(total: Total) -> Option<Self> {
        Some(f64::from_bits(total) as Self).filter(|sum| sum.is_finite())
    }
    #[inline]
    fn is_valid(&self) -> bool { *self >= 0.0 }
    #[inline]
    fn is_passable(&self) -> bool { *self < Self::INFINITY }
});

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

/// How the [`Total`]s of one cost are added and compared.
#[derive(Clone, Copy, Debug)]
pub struct Arithmetic {
    /// The leading bits in which two floats must agree to be equal. `None` for integers.
    bits: Option<u32>,
}

impl Arithmetic {
    const EXACT: Self = Self { bits: None };

    pub(crate) const fn rounded(bits: u32) -> Self {
        Self { bits: Some(bits) }
    }

    /// The arithmetic of each cost of a graph.
    pub(crate) const fn of<C1: Cost, C2: Cost>() -> [Self; 2] {
        [C1::Number::ARITHMETIC, C2::Number::ARITHMETIC]
    }

    #[inline]
    pub(crate) fn is_exact(self) -> bool {
        self.bits.is_none()
    }

    /// The relative difference that rounding explains.
    #[inline]
    pub(crate) fn rounding(self) -> f64 {
        self.bits.map_or(0.0, |bits| 1.0 / (1u64 << bits) as f64)
    }

    /// Saturates. A route is summed again with [`Self::checked_add`] before it is returned.
    #[inline]
    pub(crate) fn add(self, x: Total, y: Total) -> Total {
        if self.is_exact() { x.saturating_add(y) } else { (self.real(x) + self.real(y)).to_bits() }
    }

    pub(crate) fn checked_add(self, x: Total, y: Total) -> Option<Total> {
        if self.is_exact() { x.checked_add(y) } else { Some(self.add(x, y)).filter(|&sum| self.real(sum).is_finite()) }
    }

    #[inline]
    pub(crate) fn real(self, x: Total) -> f64 {
        if self.is_exact() { x as f64 } else { f64::from_bits(x) }
    }

    /// The greatest total that is at most `real`.
    #[inline]
    pub(crate) fn floor(self, real: f64) -> Total {
        if self.is_exact() { real as Total } else { real.to_bits() }
    }

    /// `high - low`, subtracted before any conversion.
    pub(crate) fn difference(self, high: Total, low: Total) -> f64 {
        if self.is_exact() { high.saturating_sub(low) as f64 } else { (self.real(high) - self.real(low)).max(0.0) }
    }

    /// The greatest total that equals `x` but for rounding. Consecutive floats have consecutive
    /// bits, so this is an addition.
    #[inline]
    pub(crate) fn ceiling(self, x: Total) -> Total {
        x + self.tie_width()
    }

    /// The greatest total that is really less than `x`.
    #[inline]
    pub(crate) fn below(self, x: Total) -> Option<Total> {
        x.checked_sub(self.tie_width() + 1)
    }

    /// Whether `x` is less than `y` by more than rounding.
    #[inline]
    pub(crate) fn less(self, x: Total, y: Total) -> bool {
        self.ceiling(x) < y
    }

    /// `x` without its noisiest bits, so that a queue sees most ties as ties.
    #[inline]
    pub(crate) fn coarse(self, x: Total) -> u64 {
        self.bits.map_or(x, |bits| x >> (48 - bits))
    }

    /// Whether `x <= (1 + tolerance) * y`, but for rounding.
    pub(crate) fn within(self, x: Total, y: Total, tolerance: f64) -> bool {
        // A tolerance of 0.29 means 29/100, though the float lies just under it.
        let allowed = tolerance * self.real(y) * (1.0 + 2.0 * f64::EPSILON);
        tolerance == f64::INFINITY || self.difference(x, self.ceiling(y)) <= allowed
    }

    /// How many consecutive floats rounding spans.
    #[inline]
    fn tie_width(self) -> u64 {
        self.bits.map_or(0, |bits| 1 << (52 - bits))
    }
}

/// Adds two pairs of totals.
#[inline]
pub(crate) fn add(sums: [Arithmetic; 2], x: Totals, y: Totals) -> Totals {
    [sums[0].add(x[0], y[0]), sums[1].add(x[1], y[1])]
}

/// The cost as a float.
pub(crate) fn real(cost: impl Cost) -> f64 {
    cost.to_number().real()
}
