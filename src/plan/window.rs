//! The routes worth having.

use crate::cost::{Arithmetic, Summable, Total, Totals};
use crate::{Cost, Error};

/// The routes worth having: safe enough, and not too long. [`Trip::window`](crate::Trip::window) keeps
/// a hull or a front to them, and spares the search for all others.
///
/// Every limit is inclusive, and a route must meet all of them.
///
/// ```
/// use pareto_hull::{CompactGraph, Planner, Window};
///
/// let graph = CompactGraph::new(2, [(0, 1, 100, 9.0), (0, 1, 120, 1.0), (0, 1, 180, 0.1), (0, 1, 900, 0.0)])?;
/// let window = Window::new().min_survival(0.25).max_detour(2.0);
/// let routes = Planner::new(&graph).trip([0], 1).window(window).hull(0.0)?;
/// assert_eq!(routes.iter().map(|route| route.costs().0).collect::<Vec<_>>(), [120, 180]);
/// # Ok::<(), pareto_hull::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
#[must_use]
pub struct Window<C1, C2> {
    min_survival: f64,
    max_detour: f64,
    max_first: Option<C1>,
    max_second: Option<C2>,
}

impl<C1, C2> Default for Window<C1, C2> {
    fn default() -> Self {
        Self { min_survival: 0.0, max_detour: f64::INFINITY, max_first: None, max_second: None }
    }
}

impl<C1: Cost, C2: Cost> Window<C1, C2> {
    /// A window that holds every route.
    pub fn new() -> Self {
        Self::default()
    }

    /// Only routes whose [survival](crate::Route::survival) is at least this, from 0 to 1.
    pub fn min_survival(self, min_survival: f64) -> Self {
        Self { min_survival, ..self }
    }

    /// Only routes whose first cost is at most this many times the least, 1 or more.
    ///
    /// A limit on the first cost also keeps the search from any node that so short a route cannot pass.
    pub fn max_detour(self, max_detour: f64) -> Self {
        Self { max_detour, ..self }
    }

    /// Only routes whose first cost is at most this.
    pub fn max_first(self, cost: C1) -> Self {
        Self { max_first: Some(cost), ..self }
    }

    /// Only routes whose second cost is at most this.
    pub fn max_second(self, cost: C2) -> Self {
        Self { max_second: Some(cost), ..self }
    }

    /// The window in totals, if its limits are in range.
    pub(super) fn frame(&self) -> Result<Frame, Error> {
        if !(0.0..=1.0).contains(&self.min_survival) {
            return Err(Error::argument("the least survival", self.min_survival, "from 0 to 1"));
        }
        if self.max_detour.is_nan() || self.max_detour < 1.0 {
            return Err(Error::argument("the greatest detour", self.max_detour, "1 or more"));
        }
        let first = limit("the limit on the first cost", self.max_first)?;
        let second = limit("the limit on the second cost", self.max_second)?;
        let risk = greatest_risk(C2::Number::ARITHMETIC, self.min_survival);
        Ok(Frame { limits: [first, second.min(risk)], max_detour: self.max_detour, negligible: 0.0, keeps_ends: false })
    }
}

/// A [`Window`] in totals.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Frame {
    /// The greatest totals inside, before the detour is known.
    pub limits: Totals,
    pub max_detour: f64,
    /// Second costs that differ by less than this count as equal.
    pub negligible: f64,
    /// Whether thinning must keep the best route for each cost alone.
    pub keeps_ends: bool,
}

impl Frame {
    /// The greatest totals inside, given the least first cost.
    pub fn limits_given(&self, sums: [Arithmetic; 2], least_first: Total) -> Totals {
        [self.limits[0].min(sums[0].last_tie(sums[0].times(least_first, self.max_detour))), self.limits[1]]
    }

    /// Whether the second route of a pair is only negligibly safer than the first.
    pub fn is_negligible(&self, sums: [Arithmetic; 2], [shorter, safer]: [Totals; 2]) -> bool {
        self.negligible > 0.0 && sums[1].in_units(shorter[1]) - sums[1].in_units(safer[1]) < self.negligible
    }

    /// Whether it holds every route.
    pub fn is_open(&self, sums: [Arithmetic; 2]) -> bool {
        self.max_detour == f64::INFINITY && self.limits == sums.map(Arithmetic::unlimited)
    }
}

/// The greatest total that is at most `cost`, or ties with it.
pub(super) fn limit<C: Cost>(name: &'static str, cost: Option<C>) -> Result<Total, Error> {
    let sum = C::Number::ARITHMETIC;
    match cost.map(Cost::to_number) {
        None => Ok(sum.unlimited()),
        Some(number) if number.is_valid() => Ok(sum.last_within(number.total())),
        Some(number) => Err(Error::argument(name, number, "zero or more")),
    }
}

/// The greatest risk that leaves this survival.
fn greatest_risk(sum: Arithmetic, survival: f64) -> Total {
    // A survival is itself rounded, and must not shut out the route that it was taken from.
    let risk = (f64::EPSILON / 4.0 - survival.ln()) * sum.per_unit as f64;
    sum.last_within(sum.floor(risk * (1.0 + 4.0 * f64::EPSILON)))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_route_is_inside_the_window_of_its_own_survival() {
        for risk in [0, 1, 3, 77, 700] {
            assert_eq!(greatest_risk(Arithmetic::INTEGER, (-f64::from(risk)).exp()), risk as u64);
        }
        for risk in [0.0, 1e-17, 3e-16, 1e-9, 0.3, 40.0f64] {
            assert!(risk.to_bits() <= greatest_risk(Arithmetic::DOUBLE, (-risk).exp()), "{risk}");
        }
    }

    #[test]
    fn the_tightest_limit_counts() {
        let sums = [Arithmetic::INTEGER; 2];
        let frame = Window::new().max_detour(1.5).max_first(40).max_second(9).min_survival(0.1).frame().unwrap();
        assert_eq!([20, 30].map(|least| frame.limits_given(sums, least)), [[30, 2], [40, 2]]);
        assert!(Window::<u8, u8>::new().frame().unwrap().is_open(sums) && !frame.is_open(sums));
    }
}
