//! The loop of a tile sweep: take the most promising tile, relax it, and pass its borders on.

use super::Tiled;
use super::kernel::{self, EAST, Flows, NORTH, SOUTH, WEST, opposite};
use super::lanes::{Job, Lanes, prefetch, truncate};
use super::sweep::TileSweep;
use crate::graph::{AREA, SIDE, STEPS, TileCosts};
use crate::search::sweeps::Sweep;
use crate::search::{Direction, Halt, Meter};

/// A visit to a tile counts as so many steps, since a sweep comes back to it about four times.
const STEPS_A_VISIT: u64 = AREA as u64 / 4;

/// A grid of more tiles than this does not stay in the processor's cache.
const CACHED_TILES: usize = 1024;

/// One call of a sweep's loop.
pub(super) struct Spread<'a> {
    pub sweep: &'a mut TileSweep,
    pub net: &'a Tiled<'a>,
    pub direction: Direction,
    pub goals: &'a [u32],
    /// It goes on until all is known that has this much less left than the best goal.
    pub slack: i32,
    pub meter: &'a mut Meter,
}

impl Job for Spread<'_> {
    /// What is left at the best goal.
    type Output = Result<i32, Halt>;

    #[inline(always)]
    fn run<L: Lanes>(mut self) -> Self::Output {
        let mut flows = Aligned(Flows::default());
        let mut best = self.goals.iter().map(|&goal| self.sweep.field.left_at(goal)).max().unwrap_or(0);
        while let Some(tile) = self.sweep.next_tile(best.saturating_sub(self.slack)) {
            // A sweep that is stopped here can go on later.
            self.meter.steps(STEPS_A_VISIT, || self.sweep.bytes())?;
            self.sweep.dequeue(tile);
            let costs = match self.net.tiles.costs(tile) {
                Some(costs) => costs,
                None => self.net.score(tile, &|| self.sweep.likely_tiles(), self.meter)?,
            };
            if self.net.tiles.tiling.tiles() > CACHED_TILES
                && let Some(next) = self.sweep.next_tile(0)
            {
                self.prefetch(next);
            }
            if self.direction == Direction::Forward {
                self.visit::<L, true>(tile, costs, &mut flows.0);
            } else {
                self.visit::<L, false>(tile, costs, &mut flows.0);
            }
            let first = self.goals.partition_point(|&goal| goal / (AREA as u32) < tile);
            for &goal in self.goals[first..].iter().take_while(|&&goal| goal / AREA as u32 == tile) {
                best = best.max(self.sweep.field.left_at(goal));
            }
        }
        Ok(best)
    }
}

#[repr(align(64))]
struct Aligned(Flows);

impl Spread<'_> {
    /// Starts to fetch what a visit to a tile reads.
    #[inline(always)]
    fn prefetch(&self, tile: u32) {
        let [lengths, risks] = self.net.costs_in(tile);
        prefetch(risks);
        if !std::ptr::eq(lengths, self.net.costs_in(0)[0]) {
            prefetch(lengths);
        }
        prefetch(self.sweep.field.squares(tile));
        for side in [EAST, WEST] {
            let next = self.net.tiles.tiling.neighbour(tile, side);
            if self.sweep.field.state(next).is_some() {
                prefetch(self.sweep.field.squares(next));
            }
        }
    }

    #[inline(always)]
    fn visit<L: Lanes, const FORWARD: bool>(&mut self, tile: u32, costs: [&TileCosts; 2], flows: &mut Flows) {
        if FORWARD {
            kernel::weigh_forward::<L>(costs, self.sweep.factors, flows);
        } else {
            kernel::weigh_backward::<L>(costs, self.sweep.factors, flows);
        }
        if self.sweep.has_main_cost {
            self.sweep.main.forbid_slack_edges::<L>(self.net, tile, costs, flows);
        }
        let [left, bounds] = self.sweep.field.squares_mut(tile);
        kernel::relax::<L>(left, bounds, flows);

        self.cross_side::<L, FORWARD, EAST>(tile, flows);
        self.cross_side::<L, FORWARD, NORTH>(tile, flows);
        self.cross_side::<L, FORWARD, WEST>(tile, flows);
        self.cross_side::<L, FORWARD, SOUTH>(tile, flows);
        self.cross_corner::<FORWARD, 1>(tile, flows);
        self.cross_corner::<FORWARD, 3>(tile, flows);
        self.cross_corner::<FORWARD, 5>(tile, flows);
        self.cross_corner::<FORWARD, 7>(tile, flows);
    }

    /// The tile next to `tile`, if the sweep may enter it.
    #[inline(always)]
    fn neighbour(&mut self, tile: u32, heading: usize) -> Option<u32> {
        let next = self.net.tiles.tiling.neighbour(tile, heading);
        if self.sweep.field.state(next)? == 0 {
            if !self.sweep.is_guided {
                return None;
            }
            self.sweep.admit_guided(self.net, next);
        }
        Some(next)
    }

    /// Offers the values on one side of a tile to the tile across, which waits for a visit if it takes any.
    #[inline(always)]
    fn cross_side<L: Lanes, const FORWARD: bool, const TOWARDS: usize>(&mut self, tile: u32, flows: &Flows) {
        let own: L = kernel::read_side(&self.sweep.field.squares(tile)[0], TOWARDS);
        if own.is_zero() {
            return;
        }
        let Some(next) = self.neighbour(tile, TOWARDS) else { return };
        let ([left, bounds], facing) = (self.sweep.field.squares_mut(next), opposite(TOWARDS));
        let (theirs, bound): (L, L) = (kernel::read_side(left, facing), kernel::read_side(bounds, facing));
        let offers = if FORWARD {
            kernel::offers_forward(own, flows, TOWARDS)
        } else {
            let Some(costs) = self.net.tiles.costs(next) else { return };
            kernel::offers_backward(own, costs, self.sweep.factors, TOWARDS)
        };
        let taken = offers.if_above(theirs.max(bound));
        if !taken.is_zero() {
            kernel::write_side(left, facing, taken.max(theirs));
            self.sweep.enqueue(self.net, next, taken.minus(bound).greatest());
        }
    }

    /// The same for the one edge at a corner.
    #[inline(always)]
    fn cross_corner<const FORWARD: bool, const TOWARDS: usize>(&mut self, tile: u32, flows: &Flows) {
        let last_if_onward = |step: i32| if step > 0 { SIDE - 1 } else { 0 };
        let (column, row) = (last_if_onward(STEPS[TOWARDS][0]), last_if_onward(STEPS[TOWARDS][1]));
        let own = self.sweep.field.squares(tile)[0][row][column];
        if own == 0 {
            return;
        }
        let Some(next) = self.neighbour(tile, TOWARDS) else { return };
        let (far_column, far_row) = (SIDE - 1 - column, SIDE - 1 - row);
        let weight = if FORWARD {
            flows[row][TOWARDS][column]
        } else {
            let Some([lengths, risks]) = self.net.tiles.costs(next) else { return };
            let cost = |costs: &TileCosts| costs.0[far_row][opposite(TOWARDS)][far_column];
            truncate(self.sweep.factors[0] * cost(lengths) + self.sweep.factors[1] * cost(risks))
        };
        let ([left, bounds], offer) = (self.sweep.field.squares_mut(next), own.wrapping_sub(weight));
        let (theirs, bound) = (&mut left[far_row][far_column], bounds[far_row][far_column]);
        if offer > bound.max(*theirs) {
            *theirs = offer;
            self.sweep.enqueue(self.net, next, offer - bound);
        }
    }
}
