//! The best route that a tree knows to a node.

use std::cmp::Ordering;

use super::labels::Labels;
use super::objective::Objective;
use crate::cost::{NOISE, Total, Totals, add};
use crate::search::networks::Network;

/// Routes with more nodes than this count as equally long, which only matters between equal costs.
const LONGEST: u32 = (1 << 19) - 1;

/// Set in a route's length once a total has saturated.
const OVERFLOWED: u32 = 1 << 19;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Status {
    Waiting,
    Scanned,
    /// Scanned, and then reached by a better route. Only rounding in a queue's key leads there.
    Reopened,
}

/// The best route known to a node.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Tentative {
    pub totals: Totals,
    /// Its number of nodes, or zero if there is no route.
    pub length: u32,
    /// The label that it extends or, once it is scanned, its own.
    pub label: u32,
    /// By how much noise its main cost exceeds the least of the routes that it was merged with.
    pub drift: u16,
    pub status: Status,
}

/// A [`Tentative`] in 24 bytes: its totals, its label, and a word with 20 bits of length, 10 of drift and 2 of
/// status. It is a tuple so that the system hands it out as zeroed pages.
pub(crate) type Stored = (Totals, u32, u32);

pub(crate) const UNREACHED: Stored = ([0; 2], 0, 0);

impl Tentative {
    pub const ROOT: Self = Self { totals: [0; 2], length: 1, label: Labels::ROOT, drift: 0, status: Status::Waiting };

    #[inline(always)]
    pub fn load((totals, label, word): Stored) -> Self {
        let status = match word >> 30 {
            0 => Status::Waiting,
            1 => Status::Scanned,
            _ => Status::Reopened,
        };
        Self { totals, length: word & (LONGEST | OVERFLOWED), label, drift: (word >> 20 & 0x3ff) as u16, status }
    }

    #[inline(always)]
    pub fn stored(self) -> Stored {
        (self.totals, self.label, self.length | u32::from(self.drift) << 20 | (self.status as u32) << 30)
    }

    /// A scanned route, and one more edge.
    #[inline(always)]
    pub fn extended<N: Network>(&self, costs: Totals) -> Self {
        let overflows = |i: usize| N::MAY_OVERFLOW[i] && self.totals[i].checked_add(costs[i]).is_none();
        let longer = self.length + u32::from(self.length & LONGEST != LONGEST);
        let length = longer | if overflows(0) | overflows(1) { OVERFLOWED } else { 0 };
        Self { totals: add(N::SUMS, self.totals, costs), length, status: Status::Waiting, ..*self }
    }

    /// This route, in the place of `known`.
    #[inline(always)]
    pub fn replacing(self, known: &Self) -> Self {
        Self { status: if known.status == Status::Waiting { Status::Waiting } else { Status::Reopened }, ..self }
    }

    /// The objective's order. A total that has overflowed is greater than one that is at the limit.
    #[inline(always)]
    pub fn order<N: Network>(&self, objective: &Objective, other: &Self) -> Ordering {
        let at_limit = |route: &Self| objective.main(N::SUMS, route.totals) == Total::MAX;
        if N::MAY_OVERFLOW != [false; 2]
            && (self.length | other.length) & OVERFLOWED != 0
            && at_limit(self)
            && at_limit(other)
        {
            return (self.length & OVERFLOWED).cmp(&(other.length & OVERFLOWED));
        }
        objective.order(N::SUMS, self.totals, other.totals)
    }

    /// A key that orders a queue as [`Self::order`] does, but for the rounding of exact weights.
    #[inline(always)]
    pub fn key<N: Network>(&self, objective: &Objective) -> [u64; 2] {
        let main = objective.main(N::SUMS, self.totals);
        let is_beyond_limit = N::MAY_OVERFLOW != [false; 2] && main == Total::MAX && self.length & OVERFLOWED != 0;
        [main, if is_beyond_limit { Total::MAX } else { self.totals[objective.secondary()] }]
    }

    /// The totals without the drift: what the best of the merged routes costs in each.
    #[inline(always)]
    pub fn apex(&self, objective: &Objective) -> Totals {
        let (drift, [first, second]) = (u64::from(self.drift), self.totals);
        if matches!(objective, Objective::First) { [first - drift, second] } else { [first, second - drift] }
    }

    /// Whether the main costs, which must be floats, differ, and by no more than noise.
    #[inline(always)]
    pub fn differs_by_noise<N: Network>(&self, objective: &Objective, other: &Self) -> bool {
        let apart = objective.main(N::SUMS, self.totals).abs_diff(objective.main(N::SUMS, other.totals));
        apart <= NOISE && (apart > 0 || self.drift != other.drift)
    }

    /// The better of two routes in the secondary cost, to stand for both. On a grid, most routes of
    /// one length differ by noise, and this spares the search for near ties.
    ///
    /// `None` if the drift would outgrow noise, or under weights, where noise can be much in the
    /// smaller part of the weight.
    pub fn merged(&self, objective: &Objective, known: &Self) -> Option<Self> {
        let (main, secondary) = (1 - objective.secondary(), objective.secondary());
        let least = self.apex(objective)[main].min(known.apex(objective)[main]);
        let rank = |route: &Self| (route.totals[secondary], route.totals[main], route.length);
        let winner = if rank(self) < rank(known) { self } else { known };
        let drift = winner.totals[main] - least;
        (drift <= NOISE && !matches!(objective, Objective::Weighted(_)))
            .then_some(Self { drift: drift as u16, ..*winner })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn merging_keeps_the_safer_route_until_the_drift_outgrows_noise() {
        let route = |noise: u64, risk: u64| Tentative { totals: [1f64.to_bits() + noise, risk], ..Tentative::ROOT };
        let merged = route(200, 8).merged(&Objective::First, &route(0, 9)).unwrap();
        assert_eq!((merged.totals, merged.apex(&Objective::First)), (route(200, 8).totals, route(0, 8).totals));
        assert!(route(400, 7).merged(&Objective::First, &merged).is_none());
    }
}
