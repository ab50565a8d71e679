//! The loop of a tile sweep: take the most promising block, relax it, and pass its values on.

use super::lanes::{Flows, Job, Lanes, prefetch, truncate};
use super::neighbours::{self, EAST, NORTH, SOUTH, WEST, eight, opposite};
use super::sweep::TileSweep;
use super::{Tiled, any_moves};
use crate::graph::tiles::{AREA, Crossing, SIDE, STEPS, Sheet};
use crate::search::sweeps::Sweep;
use crate::search::{Direction, Halt, Meter};

/// A visit to a block counts as so many steps, since a sweep comes back to it about four times.
const STEPS_A_VISIT: u64 = AREA as u64 / 4;

/// A grid of more blocks than this does not stay in the processor's cache.
const CACHED_BLOCKS: u32 = 1024;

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

/// A [`Spread`] under one kernel: that for [`neighbours`], or that for [`any_moves`].
pub(super) struct Under<'a, const NEIGHBOURS: bool>(pub Spread<'a>);

impl<const NEIGHBOURS: bool> Job for Under<'_, NEIGHBOURS> {
    /// What is left at the best goal.
    type Output = Result<i32, Halt>;

    #[inline(always)]
    fn run<L: Lanes>(self) -> Self::Output {
        self.0.run::<L, NEIGHBOURS>()
    }
}

#[repr(align(64))]
struct Aligned(Flows);

impl<'a> Spread<'a> {
    /// A sweep that is stopped can go on later. It gives up when it has made more visits than the meter's allowance
    /// without getting any further from its roots.
    #[inline(always)]
    fn run<L: Lanes, const NEIGHBOURS: bool>(mut self) -> Result<i32, Halt> {
        let mut flows = Aligned(Flows::default());
        let mut best = self.goals.iter().map(|&goal| self.sweep.field.left_at(goal)).max().unwrap_or(0);
        let (mut level, mut visits_on_level) = (0, 0);
        while let Some((spare, block)) = self.sweep.next_block(best.saturating_sub(self.slack)) {
            (level, visits_on_level) = (spare, if spare == level { visits_on_level + 1 } else { 0 });
            self.meter.tolerate(visits_on_level)?;
            self.meter.steps(STEPS_A_VISIT, || self.sweep.bytes())?;
            self.sweep.dequeue(block);
            if self.net.blocks > CACHED_BLOCKS
                && let Some((_, next)) = self.sweep.next_block(0)
            {
                self.prefetch::<NEIGHBOURS>(next);
            }
            let visited = match self.direction {
                Direction::Forward => self.visit::<L, true, NEIGHBOURS>(block, &mut flows.0),
                Direction::Backward => self.visit::<L, false, NEIGHBOURS>(block, &mut flows.0),
            };
            visited.inspect_err(|_| self.sweep.enqueue(self.net, block, spare))?;
            let first = self.goals.partition_point(|&goal| goal / (AREA as u32) < block);
            for &goal in self.goals[first..].iter().take_while(|&&goal| goal / AREA as u32 == block) {
                best = best.max(self.sweep.field.left_at(goal));
            }
        }
        Ok(best)
    }

    /// Starts to fetch what a visit to a block reads.
    #[inline(always)]
    fn prefetch<const NEIGHBOURS: bool>(&self, block: u32) {
        prefetch(self.sweep.field.squares(block));
        if NEIGHBOURS || self.direction == Direction::Forward {
            let ([lengths, risks], hops) =
                (self.net.costs_in(block), self.net.tiles.hops.leaving(self.net.plane_of(block)));
            risks[hops.clone()].iter().for_each(prefetch);
            if !std::ptr::eq(lengths, self.net.tiles.blank()[0]) {
                lengths[hops].iter().for_each(prefetch);
            }
        }
        for next in [block.wrapping_add(1), block.wrapping_sub(1)] {
            if NEIGHBOURS && self.sweep.field.left_in(next).is_some() {
                prefetch(self.sweep.field.squares(next));
            }
        }
    }

    #[inline(always)]
    fn visit<L: Lanes, const FORWARD: bool, const NEIGHBOURS: bool>(
        &mut self,
        block: u32,
        flows: &mut Flows,
    ) -> Result<(), Halt> {
        let costs = match self.net.scored(block) {
            Some(costs) => costs,
            None => self.score(block)?,
        };
        if NEIGHBOURS {
            self.visit_neighbours::<L, FORWARD>(block, costs, flows)?;
        } else {
            self.visit_any_moves::<L, FORWARD>(block, costs, flows)?;
        }
        if self.net.has_links {
            self.leap_from(block);
        }
        Ok(())
    }

    #[cold]
    fn score(&mut self, block: u32) -> Result<[&'a [Sheet]; 2], Halt> {
        self.net.score(block, &|| self.sweep.likely_blocks(), self.meter)
    }

    /// The costs of the hops from a block, for a sweep against them that has at `most` so much to offer there.
    #[inline(always)]
    fn costs_against(&mut self, block: u32, most: impl FnOnce() -> i32) -> Result<Option<[&'a [Sheet]; 2]>, Halt> {
        match self.net.scored(block) {
            Some(costs) => Ok(Some(costs)),
            None => self.score_if_open(block, most()),
        }
    }

    #[cold]
    fn score_if_open(&mut self, block: u32, offer: i32) -> Result<Option<[&'a [Sheet]; 2]>, Halt> {
        let is_open = self.sweep.field.squares(block)[1].as_flattened().iter().any(|&bound| bound < offer);
        is_open.then(|| self.score(block)).transpose()
    }

    /// Whether the sweep may enter a block. One that has just turned up is admitted, if it `is_near` a reached node.
    #[inline(always)]
    fn may_enter(&mut self, block: u32, is_near: impl FnOnce() -> bool) -> bool {
        match self.sweep.field.state(block) {
            Some(0) if self.sweep.is_guided && is_near() => self.sweep.admit_guided(self.net, block),
            Some(0) | None => return false,
            Some(_) => {}
        }
        true
    }

    /// Offers a value to one node, whose block waits for a visit if it takes that.
    #[inline(always)]
    fn offer(&mut self, block: u32, slot: usize, offer: i32) {
        let [left, bounds] = self.sweep.field.squares_mut(block);
        let (theirs, bound) = (&mut left.as_flattened_mut()[slot], bounds.as_flattened()[slot]);
        if offer > bound.max(*theirs) {
            *theirs = offer;
            self.sweep.enqueue(self.net, block, offer - bound);
        }
    }

    /// Passes the values of a block on along its links and passes.
    #[inline(never)]
    fn leap_from(&mut self, block: u32) {
        for leap in self.net.leaps(self.direction, block * AREA as u32..(block + 1) * AREA as u32) {
            let [near, far] =
                if self.direction == Direction::Forward { [leap.from, leap.to] } else { [leap.to, leap.from] };
            let (own, far_block) = (self.sweep.field.left_at(near), far / AREA as u32);
            if own > 0 && self.sweep.may_take(leap.from, leap.to, leap.costs) && self.may_enter(far_block, || true) {
                self.offer(far_block, far as usize % AREA, own - self.sweep.weight_of(leap.costs));
            }
        }
    }

    #[inline(always)]
    fn visit_any_moves<L: Lanes, const FORWARD: bool>(
        &mut self,
        block: u32,
        costs @ [lengths, risks]: [&[Sheet]; 2],
        flows: &mut Flows,
    ) -> Result<(), Halt> {
        let (hops, plane, weights) = (self.net.tiles.hops, self.net.plane_of(block), self.sweep.factors);
        let (crossings, first) = (hops.crossings(FORWARD, plane), hops.leaving(plane).start);
        let (inward, outward) = crossings.split_at(usize::from(crossings[0].is_inward));
        if FORWARD {
            for hop in hops.leaving(plane) {
                any_moves::weigh::<L>(&lengths[hop], &risks[hop], weights, &mut flows[hop - first]);
            }
            if self.sweep.has_main_cost {
                self.sweep.main.forbid_slack_edges::<L>(self.net, block, costs, flows);
            }
        } else {
            for hop in inward.iter().flat_map(|crossing| &crossing.parts).map(|part| part.hop) {
                any_moves::weigh::<L>(&lengths[hop], &risks[hop], weights, &mut flows[hop - first]);
            }
        }
        if let [inward] = inward {
            any_moves::relax::<L, FORWARD>(self.sweep.field.squares_mut(block), inward, flows, first);
        }

        let own = any_moves::load::<L>(&self.sweep.field.squares(block)[0]);
        for crossing in outward {
            let next = block.wrapping_add(crossing.blocks);
            if !self.may_enter(
                next,
                #[inline(always)]
                || any_moves::best_start(&own, crossing) > 0,
            ) {
                continue;
            }
            let offers = if FORWARD {
                any_moves::offers::<L, true>(&own, crossing, flows, first)
            } else {
                let Some(costs) = self.costs_across::<L>(block, crossing, &own)? else { continue };
                any_moves::offers_against(&own, crossing, costs, weights)
            };
            let spare = any_moves::take(&offers, crossing, self.sweep.field.squares_mut(next));
            if spare > 0 {
                self.sweep.enqueue(self.net, next, spare);
            }
        }
        Ok(())
    }

    /// The costs of the block across a crossing. One that the numbers only wrap round to is not worth scoring.
    #[inline(always)]
    fn costs_across<L: Lanes>(
        &mut self,
        block: u32,
        crossing: &Crossing,
        own: &any_moves::Rows<L>,
    ) -> Result<Option<[&'a [Sheet]; 2]>, Halt> {
        let net = self.net;
        self.costs_against(
            block.wrapping_add(crossing.blocks),
            #[inline(always)]
            || if net.lies_beside(block, crossing.tiles) { any_moves::best_start(own, crossing) } else { 0 },
        )
    }

    #[inline(always)]
    fn visit_neighbours<L: Lanes, const FORWARD: bool>(
        &mut self,
        block: u32,
        costs: [&[Sheet]; 2],
        flows: &mut Flows,
    ) -> Result<(), Halt> {
        if FORWARD {
            neighbours::weigh_forward::<L>(eight(costs), self.sweep.factors, flows);
        } else {
            neighbours::weigh_backward::<L>(eight(costs), self.sweep.factors, flows);
        }
        if self.sweep.has_main_cost {
            self.sweep.main.forbid_slack_edges::<L>(self.net, block, costs, flows);
        }
        let [left, bounds] = self.sweep.field.squares_mut(block);
        neighbours::relax::<L>(left, bounds, flows);

        self.cross_side::<L, FORWARD, EAST>(block, flows)?;
        self.cross_side::<L, FORWARD, NORTH>(block, flows)?;
        self.cross_side::<L, FORWARD, WEST>(block, flows)?;
        self.cross_side::<L, FORWARD, SOUTH>(block, flows)?;
        self.cross_corner::<FORWARD, 1>(block, flows)?;
        self.cross_corner::<FORWARD, 3>(block, flows)?;
        self.cross_corner::<FORWARD, 5>(block, flows)?;
        self.cross_corner::<FORWARD, 7>(block, flows)
    }

    /// The block next to a point's `block` along a heading, if the sweep may enter it.
    #[inline(always)]
    fn neighbour(&mut self, block: u32, heading: usize) -> Option<u32> {
        let next =
            block.wrapping_add_signed(STEPS[heading][0] + STEPS[heading][1] * self.net.tiles.tiling.across as i32);
        self.may_enter(next, || true).then_some(next)
    }

    /// Offers the values on one side of a block to the block across, which waits for a visit if it takes any.
    #[inline(always)]
    fn cross_side<L: Lanes, const FORWARD: bool, const TOWARDS: usize>(
        &mut self,
        block: u32,
        flows: &Flows,
    ) -> Result<(), Halt> {
        let (net, own) = (self.net, neighbours::read_side::<L>(&self.sweep.field.squares(block)[0], TOWARDS));
        if own.is_zero() {
            return Ok(());
        }
        let Some(next) = self.neighbour(block, TOWARDS) else { return Ok(()) };
        let offers = if FORWARD {
            neighbours::offers_forward(own, flows, TOWARDS)
        } else {
            let costs = self.costs_against(
                next,
                #[inline(always)]
                || if net.lies_beside(block, STEPS[TOWARDS]) { own.greatest() } else { 0 },
            );
            let Some(costs) = costs? else { return Ok(()) };
            neighbours::offers_backward(own, eight(costs), self.sweep.factors, TOWARDS)
        };
        let ([left, bounds], facing) = (self.sweep.field.squares_mut(next), opposite(TOWARDS));
        let (theirs, bound): (L, L) = (neighbours::read_side(left, facing), neighbours::read_side(bounds, facing));
        let taken = offers.if_above(theirs.max(bound));
        if !taken.is_zero() {
            neighbours::write_side(left, facing, taken.max(theirs));
            self.sweep.enqueue(self.net, next, taken.minus(bound).greatest());
        }
        Ok(())
    }

    /// The same for the one edge at a corner.
    #[inline(always)]
    fn cross_corner<const FORWARD: bool, const TOWARDS: usize>(
        &mut self,
        block: u32,
        flows: &Flows,
    ) -> Result<(), Halt> {
        let last_if_onward = |step: i32| if step > 0 { SIDE - 1 } else { 0 };
        let (column, row) = (last_if_onward(STEPS[TOWARDS][0]), last_if_onward(STEPS[TOWARDS][1]));
        let (net, own) = (self.net, self.sweep.field.squares(block)[0][row][column]);
        if own == 0 {
            return Ok(());
        }
        let Some(next) = self.neighbour(block, TOWARDS) else { return Ok(()) };
        let far_slot = AREA - 1 - (row * SIDE + column);
        let weight = if FORWARD {
            flows[TOWARDS][row][column]
        } else {
            let most = || if net.lies_beside(block, STEPS[TOWARDS]) { own } else { 0 };
            let Some([lengths, risks]) = self.costs_against(next, most)?.map(eight) else { return Ok(()) };
            let [length, risk] = [lengths[opposite(TOWARDS)].get(far_slot), risks[opposite(TOWARDS)].get(far_slot)];
            truncate(self.sweep.factors[0] * length + self.sweep.factors[1] * risk)
        };
        self.offer(next, far_slot, own.wrapping_sub(weight));
        Ok(())
    }
}

impl Tiled<'_> {
    /// Whether there is a tile so many tiles across and down from a block's own.
    fn lies_beside(&self, block: u32, tiles: [i32; 2]) -> bool {
        self.tiles.tiling.beside(self.tile_of(block), tiles).is_some()
    }
}
