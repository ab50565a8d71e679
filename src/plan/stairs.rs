//! The best routes known inside a gap of the hull, and the room that they leave for better.

use super::aim::{Aim, covers};
use crate::cost::{Arithmetic, Total, Totals};

/// A point, weighed in several ways at once.
pub(super) type Lanes = [f32; 8];

/// How many entries of the screen share one in the level above.
const BLOCK: usize = 8;

/// Routes that do not dominate each other, by rising first cost. A route is still wanted only if it
/// lies under one of the corners between them.
#[derive(Debug)]
pub(super) struct Stairs<T> {
    aim: Aim,
    stairs: Vec<Totals>,
    /// `None` for a route that was known before.
    routes: Vec<Option<T>>,
    /// The stairs up to this one are final.
    passed: usize,
    /// The corners ahead, weighed; the highest of each block of them; and the highest of each group
    /// of blocks. Corners only ever shrink, so this screen may lag behind them.
    screen: [Vec<Lanes>; 3],
    stale: bool,
}

impl<T: Copy> Stairs<T> {
    pub fn new(aim: Aim, known: Vec<Totals>) -> Self {
        Self { aim, routes: vec![None; known.len()], stairs: known, passed: 0, screen: Default::default(), stale: true }
    }

    /// Notes that no route still to come has a first cost under `first`.
    #[inline]
    pub fn advance(&mut self, sums: [Arithmetic; 2], first: Total) {
        while self.ahead() > 2 && sums[0].less(self.stairs[self.passed + 1][0], first) {
            self.passed += 1;
            self.stale = true;
        }
    }

    /// No route still wanted has a higher second cost.
    #[inline]
    pub fn ceiling(&self) -> Total {
        self.stairs[self.passed][1]
    }

    /// Whether a route may be wanted that weighs at least `least`, in each lane. Lane 1 must weigh
    /// the second cost alone. `hint` remembers the corner that had room, to be tried first next time.
    #[inline]
    pub fn has_room(&self, least: &Lanes, hint: &mut u32) -> bool {
        let fits = |corner: &Lanes| corner.iter().zip(least).fold(true, |fits, (most, least)| fits & (least <= most));
        let [corners, blocks, groups] = &self.screen;
        // Hints count from the far end, which moves least.
        if corners.get(corners.len().wrapping_sub(*hint as usize)).is_some_and(fits) {
            return true;
        }
        let under = |level: &[Lanes], above: usize| BLOCK * above..level.len().min(BLOCK * above + BLOCK);
        for group in (0..groups.len()).take_while(|&at| least[1] <= groups[at][1]).filter(|&at| fits(&groups[at])) {
            for block in under(blocks, group).filter(|&at| fits(&blocks[at])) {
                if let Some(corner) = under(corners, block).find(|&at| fits(&corners[at])) {
                    *hint = (corners.len() - corner) as u32;
                    return true;
                }
            }
        }
        false
    }

    /// Brings the screen up to date, if the stairs changed or `force` says that the lanes did.
    pub fn refresh(&mut self, sums: [Arithmetic; 2], force: bool, weigh: impl Fn(Totals) -> Lanes) {
        if !(std::mem::take(&mut self.stale) || force) {
            return;
        }
        let corners =
            self.stairs[self.passed..].windows(2).filter_map(|pair| self.aim.corner(sums, [pair[0], pair[1]]));
        let [screen, blocks, groups] = &mut self.screen;
        screen.clear();
        // Rounded up by more than an `f32` can lose.
        screen.extend(corners.map(|corner| weigh(corner).map(|lane| lane + 1e-6 * lane + f32::MIN_POSITIVE)));
        let highest =
            |block: &[Lanes]| block.iter().fold([0.0; 8], |x: Lanes, y| std::array::from_fn(|i| x[i].max(y[i])));
        *blocks = screen.chunks(BLOCK).map(highest).collect();
        *groups = blocks.chunks(BLOCK).map(highest).collect();
    }

    /// Adds a route, if it is wanted.
    #[inline]
    pub fn offer(&mut self, sums: [Arithmetic; 2], totals: Totals, route: T) {
        let at = self.passed + self.stairs[self.passed..].partition_point(|stair| sums[0].less(stair[0], totals[0]));
        if at == 0 || at == self.len() || self.stairs[at - 1..=at].iter().any(|&stair| covers(sums, stair, totals)) {
            return;
        }
        let above = self.stairs[at - 1..].windows(2).take_while(|pair| !sums[1].less(pair[0][1], totals[1]));
        let mut corners = above.filter_map(|pair| self.aim.corner(sums, [pair[0], pair[1]]));
        if corners.any(|corner| totals[0] <= corner[0] && totals[1] <= corner[1]) {
            let beaten =
                self.stairs[at..self.len() - 1].iter().take_while(|&&stair| covers(sums, totals, stair)).count();
            self.stairs.splice(at..at + beaten, [totals]);
            self.routes.splice(at..at + beaten, [Some(route)]);
            self.stale = true;
        }
    }

    pub fn len(&self) -> usize {
        self.stairs.len()
    }

    /// How many stairs are not yet behind the search.
    #[inline]
    pub fn ahead(&self) -> usize {
        self.stairs.len() - self.passed
    }

    /// The routes added, each with whether no later one could have dominated it.
    pub fn routes(&self) -> impl Iterator<Item = (T, bool)> {
        self.routes.iter().enumerate().filter_map(|(at, route)| Some(((*route)?, at <= self.passed)))
    }
}
