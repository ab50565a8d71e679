//! The best routes known inside one gap of the hull, and the room that they leave for better.

use super::aim::{Aim, covers};
use crate::cost::{Arithmetic, Totals};
use crate::search::Weights;

/// How many corners a label is tried against before it is let through untried.
const PATIENCE: usize = 64;

#[derive(Clone, Copy, Debug)]
struct Stair<T> {
    totals: Totals,
    /// `None` for an end of the gap.
    route: Option<T>,
    /// The corner between this stair and the next, and its weight.
    corner: Option<(Totals, f64)>,
}

/// Routes that do not dominate each other, by rising first cost. A route is still wanted only if it
/// lies under one of the corners between them.
#[derive(Debug)]
pub(super) struct Stairs<T> {
    aim: Aim,
    weights: Weights,
    stairs: Vec<Stair<T>>,
    /// The stairs up to this one are final.
    passed: usize,
    /// No corner ahead weighs more.
    heaviest: f64,
    /// Changes since `heaviest` was last exact.
    changes: usize,
}

impl<T: Copy> Stairs<T> {
    pub fn new(sums: [Arithmetic; 2], aim: Aim, weights: Weights, ends: [Totals; 2]) -> Self {
        let stairs = ends.map(|totals| Stair { totals, route: None, corner: None }).to_vec();
        let mut new = Self { aim, weights, stairs, passed: 0, heaviest: f64::INFINITY, changes: 0 };
        new.set_corner(sums, 0);
        new.changed();
        new
    }

    /// Notes that no route still to come has a first cost under `first`.
    #[inline]
    pub fn advance(&mut self, sums: [Arithmetic; 2], first: u64) {
        while self.ahead() > 2 && sums[0].less(self.stairs[self.passed + 1].totals[0], first) {
            self.passed += 1;
            self.changed();
        }
    }

    /// Whether a route can be wanted that costs at least `least` and weighs at least `weight`.
    #[inline]
    pub fn has_room(&self, sums: [Arithmetic; 2], least: Totals, weight: f64) -> bool {
        let ahead = &self.stairs[self.passed..];
        if weight > self.heaviest || sums[1].less(ahead[0].totals[1], least[1]) {
            return false;
        }
        let first = ahead[1..].partition_point(|stair| sums[0].less(stair.totals[0], least[0]));
        let above = ahead[first..].iter().take_while(|stair| !sums[1].less(stair.totals[1], least[1]));
        above.enumerate().any(|(tried, stair)| {
            tried == PATIENCE
                || stair.corner.is_some_and(|(at, most)| weight <= most && least[0] <= at[0] && least[1] <= at[1])
        })
    }

    /// Adds a route, if it is wanted.
    #[inline]
    pub fn offer(&mut self, sums: [Arithmetic; 2], totals: Totals, route: T) {
        let ahead = &self.stairs[self.passed..];
        let at = self.passed + ahead.partition_point(|stair| sums[0].less(stair.totals[0], totals[0]));
        if at == 0 || at == self.stairs.len() {
            return;
        }
        let inside = |stair: &Stair<T>| stair.corner.is_some_and(|(at, _)| totals[0] <= at[0] && totals[1] <= at[1]);
        let around = &self.stairs[at - 1..=at];
        if !around.iter().any(inside) || around.iter().any(|stair| covers(sums, stair.totals, totals)) {
            return;
        }
        let beaten = |stair: &&Stair<T>| stair.route.is_some() && covers(sums, totals, stair.totals);
        let beaten = self.stairs[at..].iter().take_while(beaten).count();
        self.stairs.splice(at..at + beaten, [Stair { totals, route: Some(route), corner: None }]);
        self.set_corner(sums, at - 1);
        self.set_corner(sums, at);
        self.changed();
    }

    pub fn len(&self) -> usize {
        self.stairs.len()
    }

    /// How many stairs are not yet behind the search.
    #[inline]
    pub fn ahead(&self) -> usize {
        self.stairs.len() - self.passed
    }

    /// The routes added: all of them, or only those that no later one could have dominated.
    pub fn routes(&self, all: bool) -> impl Iterator<Item = T> {
        self.stairs[..if all { self.len() } else { self.passed + 1 }].iter().filter_map(|stair| stair.route)
    }

    fn set_corner(&mut self, sums: [Arithmetic; 2], at: usize) {
        let corner = self.aim.corner(sums, [self.stairs[at].totals, self.stairs[at + 1].totals]);
        let weigh = |corner| self.weights.weigh(sums, corner) + 4.0 * self.weights.noise(sums, corner);
        self.stairs[at].corner = corner.map(|corner| (corner, weigh(corner)));
    }

    /// Corners only ever shrink, so on long stairs `heaviest` may lag to save time.
    fn changed(&mut self) {
        self.changes += 1;
        if 32 * self.changes >= self.ahead() {
            let corners = self.stairs[self.passed..].iter().filter_map(|stair| stair.corner);
            (self.heaviest, self.changes) = (corners.fold(-1.0, |most, corner| corner.1.max(most)), 0);
        }
    }
}
