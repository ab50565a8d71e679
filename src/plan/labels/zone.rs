//! The search zone: where a query still wants routes, between two that it has.

use crate::cost::{Arithmetic, Totals, fits};

/// The routes off the hull that a query wants.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Zone {
    /// No route is wanted that costs more.
    pub limits: Totals,
    /// For a budget, the cost to minimise. Each route found lowers its limit.
    pub minimised: Option<usize>,
    /// A route is not wanted within `1 + eps` of a known one.
    pub eps: f64,
    /// A label may stand in for one nearly as good, which adds up to a factor of `1 + drift` along a route.
    pub drift: f64,
}

impl Zone {
    /// The front within `1 + eps`. Skipping what is covered saves most, and gets most of the tolerance.
    /// The drift is what bounds the labels at a node, however many routes there are.
    pub fn front(limits: Totals, eps: f64) -> Self {
        let [eps, drift] = [0.875, 0.125].map(|share| (share * eps.ln_1p()).exp_m1());
        Self { limits, minimised: None, eps, drift }
    }

    /// The route lowest in `cost`, of those within `limits`.
    pub fn least(cost: usize, limits: Totals) -> Self {
        Self { minimised: Some(cost), ..Self::front(limits, 0.0) }
    }

    /// The *local upper bound* between two neighbours `a` and `b`: the point that every wanted route
    /// which neither of them dominates is at most, in both costs. `None` if none is wanted there.
    #[inline]
    pub fn upper_bound(&self, sums: [Arithmetic; 2], [a, b]: [Totals; 2]) -> Option<Totals> {
        if a[0] > self.limits[0] || b[1] > self.limits[1] {
            return None;
        }
        let nadir = [b[0], a[1]];
        let uncovered = |i: usize| {
            let shrunk = sums[i].floor(sums[i].real(nadir[i]) / (1.0 + self.eps) * (1.0 + 4.0 * f64::EPSILON));
            Some(nadir[i].checked_sub(1)?.min(shrunk).min(self.limits[i]))
        };
        Some([uncovered(0)?, uncovered(1)?])
    }

    /// What is still wanted once these routes are known.
    #[inline]
    pub fn tightened_by(mut self, sums: [Arithmetic; 2], routes: &[Totals]) -> Self {
        for &route in routes {
            if let Some(cost) = self.minimised.filter(|_| fits(route, self.limits)) {
                self.limits[cost] = self.limits[cost].min(sums[cost].last_tie(route[cost]));
            }
        }
        self
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const INTEGERS: [Arithmetic; 2] = [Arithmetic::INTEGER; 2];
    const NEIGHBOURS: [Totals; 2] = [[10, 90], [50, 20]];

    #[test]
    fn the_bound_lies_just_under_the_nadir_and_within_the_limits() {
        let bound = |limits| Zone::front(limits, 0.0).upper_bound(INTEGERS, NEIGHBOURS);
        assert_eq!([[99, 99], [30, 40], [9, 99], [99, 19]].map(bound), [Some([49, 89]), Some([30, 40]), None, None]);
    }

    #[test]
    fn a_budget_wants_nothing_worse_than_a_route_that_fits() {
        let zone = Zone::least(0, [u64::MAX, 60]).tightened_by(INTEGERS, &[[20, 61], [33, 55]]);
        assert_eq!(zone.upper_bound(INTEGERS, NEIGHBOURS), Some([33, 60]));
    }
}
