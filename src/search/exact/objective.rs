//! What a search minimises, and the rule for ties.
//!
//! Every query picks a route by the same rule. Of all whole routes, keep those that tie with the
//! *least* in the main cost. Of those, keep the ones that tie with the least in the secondary cost,
//! and take the best in what is left. A tie is always judged against the least, so ties do not add up.

use std::cmp::Ordering;

use crate::cost::{Arithmetic, Totals};
use crate::search::weights::Weights;

/// The main cost of a search. The secondary cost is the first, unless that is the main one.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Objective {
    First,
    Second,
    Weighted(Weights),
}

impl Objective {
    /// The objective that minimises one cost alone.
    pub fn only(cost: usize) -> Self {
        [Self::First, Self::Second][cost]
    }

    /// Which cost settles a tie.
    #[inline(always)]
    pub fn secondary(&self) -> usize {
        usize::from(matches!(self, Self::First))
    }

    /// Whether routes can tie in the main cost without being equal in it.
    #[inline(always)]
    pub fn has_near_ties(&self, sums: [Arithmetic; 2]) -> bool {
        match self {
            _ if sums[0].is_exact() && sums[1].is_exact() => false,
            Self::First => !sums[0].is_exact(),
            Self::Second => !sums[1].is_exact(),
            Self::Weighted(_) => true,
        }
    }

    /// The main cost, as a total or as the bits of a weight.
    #[inline(always)]
    pub fn main(&self, sums: [Arithmetic; 2], x: Totals) -> u64 {
        match self {
            Self::First => x[0],
            Self::Second => x[1],
            Self::Weighted(weights) => weights.weigh(sums, x).to_bits(),
        }
    }

    /// The greatest [`Self::main`] that ties with that of `x`.
    pub fn last_tie(&self, sums: [Arithmetic; 2], x: Totals) -> u64 {
        match self {
            Self::First => sums[0].last_tie(x[0]),
            Self::Second => sums[1].last_tie(x[1]),
            Self::Weighted(weights) => (weights.weigh(sums, x) + weights.tie(sums, x)).to_bits(),
        }
    }

    /// How much more than `y` the route `x` costs in the main cost, which must be a float.
    #[inline(always)]
    pub fn excess(&self, sums: [Arithmetic; 2], x: Totals, y: Totals) -> f64 {
        f64::from_bits(self.main(sums, x)) - f64::from_bits(self.main(sums, y))
    }

    /// The greatest [`Self::excess`] over `x` that is still a tie.
    pub fn tie(&self, sums: [Arithmetic; 2], x: Totals) -> f64 {
        f64::from_bits(self.last_tie(sums, x)) - f64::from_bits(self.main(sums, x))
    }

    /// Compares by the main cost and then by the secondary one, without any ties.
    #[inline(always)]
    pub fn order(&self, sums: [Arithmetic; 2], x: Totals, y: Totals) -> Ordering {
        let main = match self {
            Self::Weighted(weights) if weights.is_exact() => weights.weigh_exactly(x).cmp(&weights.weigh_exactly(y)),
            _ => self.main(sums, x).cmp(&self.main(sums, y)),
        };
        main.then(x[0].cmp(&y[0])).then(x[1].cmp(&y[1]))
    }

    /// Applies the rule for ties to whole routes, given the totals of the `least` in the main cost.
    pub fn choose<T>(
        &self,
        sums: [Arithmetic; 2],
        least: Totals,
        routes: impl Iterator<Item = (Totals, T)> + Clone,
    ) -> Option<T> {
        let (last_tie, secondary) = (self.last_tie(sums, least), self.secondary());
        let ties = routes.filter(move |(totals, _)| self.main(sums, *totals) <= last_tie);
        let lowest = ties.clone().map(|(totals, _)| totals[secondary]).min()?;
        // With one cost alone, what is left after the secondary cost is the main one, which has tied.
        let last_tie = if matches!(self, Self::Weighted(_)) { sums[secondary].last_tie(lowest) } else { lowest };
        let ties = ties.filter(|(totals, _)| totals[secondary] <= last_tie);
        ties.min_by_key(|(totals, _)| (totals[1 - secondary], totals[secondary])).map(|(_, route)| route)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn choice(objective: Objective, routes: &[[f64; 2]]) -> Option<usize> {
        let (sums, routes) = ([Arithmetic::DOUBLE; 2], routes.iter().map(|route| route.map(f64::to_bits)));
        let least = routes.clone().min_by(|&x, &y| objective.order(sums, x, y))?;
        objective.choose(sums, least, routes.zip(0..))
    }

    #[test]
    fn a_tie_is_judged_against_the_least() {
        // Each ties with the one before, and only the second with the first.
        let routes = [[1.0, 9.0], [1.0 + 6e-13, 8.0], [1.0 + 12e-13, 7.0]];
        assert_eq!(choice(Objective::First, &routes), Some(1));
        assert_eq!(choice(Objective::Second, &routes), Some(2));
    }

    #[test]
    fn under_weights_the_first_cost_settles_a_tie_and_then_the_second() {
        let even = Objective::Weighted(Weights::new([1.0, 1.0]));
        assert_eq!(choice(even, &[[3.0, 1.0], [1.0, 3.0], [2.0, 2.0]]), Some(1));
        assert_eq!(choice(even, &[[1e12, 0.3], [1e12 + 0.01, 0.2]]), Some(1));
    }
}
