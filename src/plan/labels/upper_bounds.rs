//! The upper bound set: the best routes known inside a gap, and the room that they leave for better.

use super::zone::Zone;
use crate::cost::{Arithmetic, Total, Totals, fits};

/// A point, weighed in several ways at once.
pub(crate) type Lanes = [f32; 8];

/// How many entries of the index share one in the level above.
const BLOCK: usize = 8;

/// Routes that do not dominate each other, by rising first cost. A route is still wanted only if it is
/// at most one of the local upper bounds between them.
///
/// ```text
/// c2 │ ●───○             ● a route
///    │     ●─────○       ○ a local upper bound
///    │           ●
///    └────────────── c1
/// ```
#[derive(Debug)]
pub(crate) struct UpperBounds<T> {
    zone: Zone,
    totals: Vec<Totals>,
    /// `None` for a route that was known before.
    routes: Vec<Option<T>>,
    /// The routes up to this one are final.
    passed: usize,
    /// The local upper bounds ahead, weighed; the highest of each block of them; and the highest of each
    /// group of blocks. Bounds only ever fall, so this index may lag behind them.
    index: [Vec<Lanes>; 3],
    stale: bool,
}

impl<T: Copy> UpperBounds<T> {
    /// `known` are Pareto-optimal and sorted.
    pub fn new(zone: Zone, known: Vec<Totals>) -> Self {
        let routes = vec![None; known.len()];
        Self { zone, routes, totals: known, passed: 0, index: Default::default(), stale: true }
    }

    /// Notes that no route still to come has a first cost under `first`.
    #[inline]
    pub fn advance(&mut self, sums: [Arithmetic; 2], first: Total) {
        while self.ahead() > 2 && sums[0].less(self.totals[self.passed + 1][0], first) {
            self.passed += 1;
            self.stale = true;
        }
    }

    /// No route still wanted has a higher second cost.
    #[inline]
    pub fn max_second(&self) -> Total {
        (self.totals[self.passed][1] - 1).min(self.zone.limits[1])
    }

    /// Whether a route may be wanted that weighs at least `least`, in each lane. Lane 1 must weigh
    /// the second cost alone. `hint` remembers the bound that had room, to be tried first next time.
    #[inline]
    pub fn has_room(&self, least: &Lanes, hint: &mut u32) -> bool {
        let fits = |bound: &Lanes| bound.iter().zip(least).fold(true, |fits, (most, least)| fits & (least <= most));
        let [bounds, blocks, groups] = &self.index;
        // Hints count from the far end, which moves least.
        if bounds.get(bounds.len().wrapping_sub(*hint as usize)).is_some_and(fits) {
            return true;
        }
        let under = |level: &[Lanes], above: usize| BLOCK * above..level.len().min(BLOCK * above + BLOCK);
        for group in (0..groups.len()).take_while(|&at| least[1] <= groups[at][1]).filter(|&at| fits(&groups[at])) {
            for block in under(blocks, group).filter(|&at| fits(&blocks[at])) {
                if let Some(bound) = under(bounds, block).find(|&at| fits(&bounds[at])) {
                    *hint = (bounds.len() - bound) as u32;
                    return true;
                }
            }
        }
        false
    }

    /// Brings the index up to date, if the routes changed or `force` says that the lanes did.
    pub fn refresh(&mut self, sums: [Arithmetic; 2], force: bool, weigh: impl Fn(Totals) -> Lanes) {
        if !(std::mem::take(&mut self.stale) || force) {
            return;
        }
        let ahead = self.totals[self.passed..].windows(2);
        debug_assert!(
            ahead.clone().all(|pair| pair[0][0] < pair[1][0] && pair[0][1] > pair[1][1]),
            "a route is dominated"
        );
        let local_bounds = ahead.filter_map(|pair| self.zone.upper_bound(sums, [pair[0], pair[1]]));
        let [bounds, blocks, groups] = &mut self.index;
        bounds.clear();
        // Rounded up by more than an `f32` can lose.
        bounds.extend(local_bounds.map(|bound| weigh(bound).map(|lane| lane + 1e-6 * lane + f32::MIN_POSITIVE)));
        let highest =
            |block: &[Lanes]| block.iter().fold([0.0; 8], |x: Lanes, y| std::array::from_fn(|i| x[i].max(y[i])));
        *blocks = bounds.chunks(BLOCK).map(highest).collect();
        *groups = blocks.chunks(BLOCK).map(highest).collect();
    }

    /// Adds a route, if it is wanted. The first and the last route always stay.
    #[inline]
    pub fn offer(&mut self, sums: [Arithmetic; 2], totals: Totals, route: T) {
        let at = self.passed + self.totals[self.passed..].partition_point(|known| known[0] < totals[0]);
        let is_beyond_the_ends = at == self.passed || at == self.len() || totals[1] <= self.totals[self.len() - 1][1];
        if is_beyond_the_ends || self.totals[at - 1..=at].iter().any(|&known| fits(known, totals)) {
            return;
        }
        let above = self.totals[at - 1..].windows(2).take_while(|pair| pair[0][1] > totals[1]);
        let mut local_bounds = above.filter_map(|pair| self.zone.upper_bound(sums, [pair[0], pair[1]]));
        if local_bounds.any(|bound| fits(totals, bound)) {
            let beaten = self.totals[at..].iter().take_while(|&&known| fits(totals, known)).count();
            self.totals.splice(at..at + beaten, [totals]);
            self.routes.splice(at..at + beaten, [Some(route)]);
            (self.zone, self.stale) = (self.zone.tightened_by(sums, &[totals]), true);
        }
    }

    pub fn len(&self) -> usize {
        self.totals.len()
    }

    /// How many routes are not yet behind the search.
    #[inline]
    pub fn ahead(&self) -> usize {
        self.totals.len() - self.passed
    }

    /// The routes added, each with its totals and with whether no later one could have dominated it.
    pub fn routes(&self) -> impl Iterator<Item = (Totals, T, bool)> + Clone {
        self.routes.iter().enumerate().filter_map(|(at, route)| Some((self.totals[at], (*route)?, at <= self.passed)))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const INTEGERS: [Arithmetic; 2] = [Arithmetic::INTEGER; 2];

    fn after_offers(offers: &[Totals]) -> UpperBounds<usize> {
        let mut set = UpperBounds::new(Zone::front([u64::MAX; 2], 0.0), vec![[0, 100], [100, 0]]);
        offers.iter().zip(0..).for_each(|(&totals, number)| set.offer(INTEGERS, totals, number));
        set
    }

    #[test]
    fn a_route_replaces_those_that_it_dominates() {
        let set = after_offers(&[[40, 60], [60, 50], [70, 55], [20, 80], [40, 50], [40, 50]]);
        assert_eq!(set.routes().map(|(_, number, _)| number).collect::<Vec<_>>(), [3, 4]);
    }

    #[test]
    fn there_is_room_only_under_a_local_upper_bound() {
        let lanes = |[first, second]: Totals| std::array::from_fn(|lane| [first, second][lane % 2] as f32);
        let mut set = after_offers(&[[40, 60]]);
        set.refresh(INTEGERS, false, lanes);
        assert_eq!(
            [[39, 99], [99, 59], [40, 60]].map(|point| set.has_room(&lanes(point), &mut 0)),
            [true, true, false]
        );
    }
}
