//! The loop of a tile sweep: take the most promising block, relax it, and pass its values on.

use super::Tiled;
use super::lanes::{Flows, Job, Lanes, prefetch};
use super::sweep::TileSweep;
use crate::graph::tiles::{AREA, Sheet};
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
        if NEIGHBOURS {
            self.visit_neighbours::<L, FORWARD>(block, flows)?;
        } else {
            self.visit_any_moves::<L, FORWARD>(block, flows)?;
        }
        if self.net.has_links {
            self.leap_from(block);
        }
        Ok(())
    }

    #[cold]
    pub fn score(&mut self, block: u32) -> Result<[&'a [Sheet]; 2], Halt> {
        self.net.score(block, &|| self.sweep.likely_blocks(), self.meter)
    }

    /// Scores the block so many `tiles` beside a `block`, for a sweep against its hops that has at most this `offer` for it.
    /// That is not worth it if its bounds shut that out, or if the numbers only wrap round to it.
    #[cold]
    pub fn score_beside(
        &mut self,
        [block, next]: [u32; 2],
        tiles: [i32; 2],
        offer: i32,
    ) -> Result<Option<[&'a [Sheet]; 2]>, Halt> {
        let is_there = self.net.tiles.tiling.beside(self.net.tile_of(block), tiles).is_some();
        let is_open = self.sweep.field.squares(next)[1].as_flattened().iter().any(|&bound| bound < offer);
        (is_there && is_open).then(|| self.score(next)).transpose()
    }

    /// Whether the sweep may enter a block. One that has just turned up is admitted, if it `is_near` a reached node.
    #[inline(always)]
    pub fn may_enter(&mut self, block: u32, is_near: impl FnOnce() -> bool) -> bool {
        match self.sweep.field.state(block) {
            Some(0) if self.sweep.is_guided && is_near() => self.sweep.admit_guided(self.net, block),
            Some(0) | None => return false,
            Some(_) => {}
        }
        true
    }

    /// Offers a value to one node, whose block waits for a visit if it takes that.
    #[inline(always)]
    pub fn offer(&mut self, block: u32, slot: usize, offer: i32) {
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
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::graph::tiles::{Hop, Hops, Links, Ruler, Store, Tiles, Tiling, step};
    use crate::random::Random;
    use crate::search::Itinerary;

    const SIZE: [i32; 2] = [21, 13];

    /// Every edge of a grid with whole risks at random, as its two numbers and its risk, and the store that holds them.
    fn scattered(hops: &Hops, tiling: Tiling, random: &mut Random) -> (Vec<(usize, usize, i32)>, Store) {
        let blank = [f32::INFINITY, 1.0].into_iter().flat_map(|cost| vec![Sheet::filled(cost); hops.len()]).collect();
        let (mut edges, store) = (Vec::new(), Store::new(tiling.tiles(), blank));
        for tile in 0..tiling.tiles() as u32 {
            let mut sheets = store.draft(tile).0;
            for (hop, (slot, _)) in (0..hops.len()).flat_map(|hop| tiling.slots(tile).map(move |slot| (hop, slot))) {
                let Hop { from, to, offset } = hops.get(hop);
                let end = [0, 1].map(|axis| tiling.place(tile, slot)[axis] as i32 + offset[axis]);
                if (0..2).all(|axis| (0..SIZE[axis]).contains(&end[axis])) && random.uniform() < 0.8 {
                    let risk = random.between(0.0, 99.0) as i32;
                    sheets[hop].set(slot, risk as f32);
                    let ends = [((tile, slot), from), (tiling.slot_at(end.map(i32::cast_unsigned)), to)];
                    let [from, to] = ends.map(|(slot, plane)| hops.number(slot, plane) as usize);
                    edges.push((from, to, risk));
                }
            }
            store.keep(tile, &sheets);
        }
        (edges, store)
    }

    fn bellman_ford(edges: &[(usize, usize, i32)], direction: Direction, mut left: Vec<i32>) -> Vec<i32> {
        loop {
            let before = left.clone();
            for &(from, to, risk) in edges {
                let (near, far) = if direction == Direction::Forward { (from, to) } else { (to, from) };
                left[far] = left[far].max(left[near] - risk);
            }
            if left == before {
                return left;
            }
        }
    }

    #[test]
    fn both_kernels_find_the_shortest_distances_both_ways_under_any_hops() {
        let (mut random, tiling) = (Random::new(3), Tiling::new(SIZE[0] as usize, SIZE[1] as usize));
        let mut reached = 0;
        for round in 0..12 {
            let (planes, reach) = ([1, 1, 2, 4][round % 4], [3.0, 11.0][round / 4 % 2]);
            let mut hop = |place: usize| {
                let offset = [(); 2].map(|()| random.between(-reach, reach) as i32);
                Hop { from: (place / 8) as u8, to: random.between(0.0, planes as f64) as u8, offset }
            };
            let steps = |count| (0..count).map(step).map(|offset| Hop { from: 0, to: 0, offset }).collect();
            let hops = &Hops::new(
                if round % 4 == 0 { steps(8 + 8 * (round / 4 % 2)) } else { (0..8 * planes).map(&mut hop).collect() },
                planes,
                tiling,
            );
            let (edges, store) = scattered(hops, tiling, &mut random);
            for (direction, portable) in
                [Direction::Forward, Direction::Backward].into_iter().flat_map(|way| [(way, false), (way, true)])
            {
                let ruler = Ruler::Straight([0.01; 2]);
                let tiles = Tiles {
                    tiling,
                    hops,
                    store: &store,
                    amended: None,
                    scorer: None,
                    ruler,
                    is_weighed: false,
                    units: [1.0; 2],
                    portable,
                };
                let root = hops.number(tiling.slot_at([9, 6]), 0) as usize;
                let trip = Itinerary::new(&tiles, vec![root as u32], &[], Vec::new());
                let (net, mut sweep) = (Tiled::new(tiles, Links::NONE, &trip), TileSweep::default());
                sweep.start_exact(&net, 1, f64::INFINITY);
                sweep.spread(&net, direction, &[], 0, &mut Meter::unlimited()).unwrap();

                let at_first = (0..net.blocks as usize * AREA).map(|node| if node == root { sweep.limit } else { 0 });
                let expected = bellman_ford(&edges, direction, at_first.collect());
                reached += expected.iter().filter(|&&left| left > 0).count();
                assert!((0..).zip(expected).all(|(node, left)| sweep.field.left_at(node) == left), "round {round}");
            }
        }
        assert!(reached > 48 * 100, "the sweeps reach too few nodes to show anything: {reached}");
    }
}
