//! The stretch of the hull between two of its vertices.

pub(super) mod corridor;
pub(super) mod extract;
pub(super) mod region;

use self::corridor::Scope;
use crate::cost::{Arithmetic, Totals};
use crate::search::sweeps::SLACK;
use crate::search::weights::Weights;

/// The stretch of the hull between two of its vertices.
///
/// ```text
/// c2 │ a                  No route lies under the lines on which `a` and `b` were found, and
///    │ │＼                a vertex between them lies under the line that joins them. So it lies
///    │ │  ＼              in this triangle, and a search at the slope of a–b finds it.
///    │ └────b
///    └──────── c1
/// ```
#[derive(Clone, Debug)]
pub(crate) struct Gap {
    /// The vertices: lower in the first cost, then lower in the second.
    pub ends: [Totals; 2],
    /// The weights at which each was found.
    pub(crate) found_at: [Weights; 2],
    /// What to sweep: at the weights where the ends cost the same.
    pub(crate) scope: Scope,
    /// Whether the scope's corridor was swept for this very gap, and not for one that it is part of.
    pub(crate) has_own_corridor: bool,
    /// At any weight, the better end is within `1 + width` of the best route in the gap.
    pub width: f64,
}

impl Gap {
    /// The gap between the two ends of the hull.
    pub fn between_ends(sums: [Arithmetic; 2], ends: [Totals; 2]) -> Self {
        Self::new(sums, ends, [0, 1].map(|i| Weights::only(i, sums[i].real(ends[1 - i][i]))))
    }

    /// The parts of this gap before and after a vertex found in it. They inherit its corridor.
    pub fn parts(&self, sums: [Arithmetic; 2], vertex: Totals) -> [Self; 2] {
        let weights = self.scope.weights;
        let mut parts = [
            Self::new(sums, [self.ends[0], vertex], [self.found_at[0], weights]),
            Self::new(sums, [vertex, self.ends[1]], [weights, self.found_at[1]]),
        ];
        parts.iter_mut().for_each(|part| part.scope.corridor.clone_from(&self.scope.corridor));
        parts
    }

    fn new(sums: [Arithmetic; 2], ends: [Totals; 2], found_at: [Weights; 2]) -> Self {
        let weights = Weights::between(sums, ends[0], ends[1]);
        let on_the_line = weights.weigh(sums, ends[0]);
        // The worst case is where the lines cross on which the ends were found.
        let shares = weights.shares(&found_at[0], &found_at[1]);
        let at_the_crossing: f64 = (0..2).map(|i| shares[i] * found_at[i].weigh(sums, ends[i])).sum();
        Self {
            ends,
            found_at,
            scope: Scope::new(weights, on_the_line + 2.0 * SLACK),
            has_own_corridor: false,
            width: (on_the_line / at_the_crossing - 1.0).max(0.0),
        }
    }

    /// Widens the gap's sweeps to all the routes that weigh no more than `point`.
    pub fn cover(&mut self, sums: [Arithmetic; 2], point: Totals) {
        self.scope.limit = self.scope.limit.max(self.scope.weights.weigh(sums, point) + 2.0 * SLACK);
    }

    /// Whether a route is a vertex between the ends: under the line that joins them, by more than a tie.
    pub(crate) fn is_split_by(&self, sums: [Arithmetic; 2], route: Totals) -> bool {
        let [a, b] = self.ends;
        let between = a[0] < route[0] && route[0] < b[0] && b[1] < route[1] && route[1] < a[1];
        between && self.scope.weights.prefers(sums, route, a)
    }

    /// This gap's part of the memory that its corridor takes.
    pub fn bytes(&self) -> usize {
        size_of::<Self>() + self.scope.bytes()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const INTEGERS: [Arithmetic; 2] = [Arithmetic::INTEGER; 2];

    #[test]
    fn the_width_is_the_loss_against_the_ideal_point() {
        // At equal weights both ends cost 40, and a route at (10, 10) would cost 20.
        let gap = Gap::between_ends(INTEGERS, [[10, 30], [30, 10]]);
        assert!((gap.width - 1.0).abs() < 1e-9);
        assert!(gap.parts(INTEGERS, [15, 15]).iter().all(|part| part.width < 0.3));
    }

    #[test]
    fn only_a_route_under_the_line_splits_a_gap() {
        let gap = Gap::between_ends(INTEGERS, [[10, 30], [30, 10]]);
        assert_eq!([[20, 19], [20, 20], [9, 30]].map(|route| gap.is_split_by(INTEGERS, route)), [true, false, false]);
    }
}
