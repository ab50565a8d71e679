//! The sweep that queues blocks, and holds its distances as integers.

use std::collections::BinaryHeap;

use super::Tiled;
use super::field::Field;
use super::lanes::{dispatch, truncate};
use super::main_cost::MainCost;
use super::spread::{Spread, Under};
use crate::graph::tiles::{AREA, SIDE, STEPS};
use crate::search::sweeps::{Guide, Sweep, Sweeps};
use crate::search::{Direction, Halt, Meter, Step, Weights};

/// The integer that a weight of 1 becomes.
pub(super) const SCALE: f64 = (1 << 30) as f64;

/// The greatest limit, under which an impassable edge still leaves nothing.
pub(super) const MAX_LIMIT: f64 = 1.999;

/// How many waiting blocks are offered for scoring beside one that is needed.
pub(super) const LIKELY_TILES: usize = 48;

/// A [`Sweep`] on a grid. Edge weights are scaled and rounded down, so distances are lower bounds, off by up
/// to one unit an edge.
#[derive(Debug, Default)]
pub(crate) struct TileSweep {
    pub(super) field: Field,
    /// The scaled weights.
    pub(super) factors: [f32; 2],
    /// What a root has left.
    pub(super) limit: i32,
    /// How much the limit has been lowered since.
    lowered: i32,
    /// Whether blocks are admitted as they turn up, and the greatest length of a route through them.
    pub(super) is_guided: bool,
    pub(super) max_length: f32,
    /// An earlier sweep, and whether this one keeps to its tight edges.
    pub(super) main: MainCost,
    pub(super) has_main_cost: bool,
    /// The memory that the caller will need for each block that is admitted.
    pub(super) bytes_to_come: usize,
    /// By what a block's best node has to spare over its bound, then by how near the block is to the goals.
    queue: BinaryHeap<u64>,
    #[cfg(feature = "threads")]
    pub(super) head_start: super::head_start::HeadStart,
}

impl TileSweep {
    /// Starts afresh. `factors` must not exceed the scaled weights.
    pub(super) fn restart(&mut self, net: &Tiled<'_>, factors: [f32; 2], limit: f64) {
        self.field.reset(net.blocks as usize);
        self.queue.clear();
        (self.factors, self.limit) = (factors, (limit.min(MAX_LIMIT) * SCALE) as i32 + 1);
        (self.lowered, self.is_guided, self.bytes_to_come) = (0, false, 0);
        #[cfg(feature = "threads")]
        self.head_start.forget();
    }

    /// The scaled weights, less than the three roundings of an `f32` can add. An infinite one would forbid
    /// the edges that cost nothing.
    #[inline]
    pub(super) fn rounded_down(weights: Weights) -> [f32; 2] {
        let factor = |weight: f64| (weight * SCALE * (1.0 - 2.0 * f64::from(f32::EPSILON))).min(1e30) as f32;
        [factor(weights.scaled[0]), factor(weights.scaled[1])]
    }

    /// Makes this exact sweep the [`MainCost`] of those to come.
    pub(super) fn keep_to_tight_edges(&mut self, direction: Direction, least: i32, otherwise: i32) {
        std::mem::swap(&mut self.field, &mut self.main.field);
        (self.main.factors, self.main.least, self.main.otherwise, self.has_main_cost) =
            (self.factors, least, otherwise, true);
        (self.main.limit, self.main.is_backward) = (self.limit, direction == Direction::Backward);
        self.main.leading_to_goals = None;
    }

    /// Drops all that an earlier search has left of its [`MainCost`].
    pub(super) fn forget_main_cost(&mut self) {
        (self.has_main_cost, self.main.bounds_risk) = (false, false);
    }

    /// The weight of an edge with these costs.
    #[inline(always)]
    pub(super) fn weight_of(&self, [length, risk]: [f32; 2]) -> i32 {
        truncate(self.factors[0] * length + self.factors[1] * risk)
    }

    /// Whether any main cost lets the sweep take an edge.
    #[inline(always)]
    pub(super) fn may_take(&self, from: u32, to: u32, costs: [f32; 2]) -> bool {
        !self.has_main_cost || self.main.is_tight(from, to, costs)
    }

    /// Visits the edges into a reached node that are tight, give or take `slack`, with their costs.
    #[inline(always)]
    pub(super) fn tight_steps(&self, net: &Tiled<'_>, node: u32, slack: i32, mut visit: impl FnMut(Step, [f32; 2])) {
        let least =
            self.field.squares(node / AREA as u32)[0].as_flattened()[node as usize % AREA].saturating_sub(slack).max(1);
        if net.tiles.hops.are_neighbours() {
            let mut headings = self.tight_headings(net, node, least);
            while headings != 0 {
                let heading = headings.trailing_zeros();
                headings &= headings - 1;
                let step = Step { from: net.tiles.hops.step_back(node, heading as usize), place: heading };
                if !self.has_main_cost || self.main.is_marked(step) {
                    visit(step, net.costs(step.from, heading as usize));
                }
            }
        }
        if !net.tiles.hops.are_neighbours() || net.has_links {
            self.other_tight_steps(net, node, least, &mut visit);
        }
    }

    /// Whether an edge from a node with so much `left` leaves at `least` so much, once its weight is rounded down.
    #[inline(always)]
    fn affords(&self, left: i32, least: i32, [length, risk]: [f32; 2]) -> bool {
        f64::from(self.factors[0] * length + self.factors[1] * risk) < f64::from(left - least + 1)
    }

    /// A bit for the heading of each step from a neighbour that leaves a node at `least` so much. Most lie in the node's
    /// own tile, which saves looking up eight tiles.
    #[inline(always)]
    fn tight_headings(&self, net: &Tiled<'_>, node: u32, least: i32) -> u8 {
        let (block, slot, mut headings) = (node / AREA as u32, node as usize % AREA, 0);
        if (1..SIDE - 1).contains(&(slot / SIDE)) & (1..SIDE - 1).contains(&(slot % SIDE)) {
            let ([left, _], [lengths, risks]) =
                (self.field.squares(block), net.scored_eight(block).unwrap_or(net.blank));
            for (heading, [across, down]) in STEPS.into_iter().enumerate() {
                let from = slot.wrapping_add_signed((-across - down * SIDE as i32) as isize) % AREA;
                let costs = [lengths[heading].get(from), risks[heading].get(from)];
                headings |= u8::from(self.affords(left.as_flattened()[from], least, costs)) << heading;
            }
        } else {
            for (heading, from) in (0..8).map(|heading| (heading, net.tiles.hops.step_back(node, heading))) {
                let left = self.field.left_at(from);
                if left >= least {
                    headings |= u8::from(self.affords(left, least, net.costs(from, heading))) << heading;
                }
            }
        }
        headings
    }

    /// The tight edges into a node that are no steps of a point with eight neighbours.
    #[inline(never)]
    fn other_tight_steps(&self, net: &Tiled<'_>, node: u32, least: i32, visit: &mut dyn FnMut(Step, [f32; 2])) {
        let hops = net.tiles.hops;
        for hop in hops.entering(net.plane_of(node / AREA as u32)).filter(|_| !hops.are_neighbours()) {
            let from = hops.step_back(node, hop);
            let left = self.field.left_at(from);
            if left >= least {
                let costs = net.costs(from, hop);
                let step = Step { from, place: (hop - hops.leaving(hops.get(hop).from.into()).start) as u32 };
                if self.affords(left, least, costs) && (!self.has_main_cost || self.main.is_marked(step)) {
                    visit(step, costs);
                }
            }
        }
        net.each_leap(Direction::Backward, node, |leap| {
            if self.affords(self.field.left_at(leap.from), least, leap.costs)
                && self.may_take(leap.from, node, leap.costs)
            {
                visit(net.step_of(leap), leap.costs);
            }
        });
    }

    /// Admits a block, with bounds from the yardstick to the goals, and from the risk onward if that is known.
    #[inline(always)]
    pub(super) fn admit_guided(&mut self, net: &Tiled<'_>, block: u32) {
        let (onward, bounds) = (net.lengths_onward(block), self.field.admit(block));
        for ((bound, length), risk) in bounds.iter_mut().zip(onward).zip(self.main.risks_onward(block)) {
            *bound = truncate(self.factors[0] * length + self.factors[1] * risk);
        }
        if let Some(wanted) = self.main.leading_to_goals.as_ref().filter(|_| self.has_main_cost) {
            let bits = wanted.get(&block).copied().unwrap_or(0);
            for (place, bound) in bounds.iter_mut().enumerate() {
                *bound = if bits >> place & 1 != 0 { *bound } else { i32::MAX };
            }
        }
        if self.max_length < f32::INFINITY {
            for ((bound, onward), so_far) in bounds.iter_mut().zip(onward).zip(net.lengths_so_far(block)) {
                *bound = if so_far + onward <= self.max_length { *bound } else { i32::MAX };
            }
        }
    }

    /// Queues a block in which a node has so much to `spare`, unless it already waits with more.
    #[inline(always)]
    pub(super) fn enqueue(&mut self, net: &Tiled<'_>, block: u32, spare: i32) {
        if self.field.state(block) < Some(spare) {
            self.field.set_state(block, spare);
            // On ground that costs nothing, all blocks tie. Those nearest the goals then go first.
            let remoteness = if self.factors[0] == 0.0 { net.remoteness(block) } else { 0 };
            self.queue.push(u64::from(spare as u32) << 33 | u64::from(!remoteness) << 25 | u64::from(block));
        }
    }

    /// The next block to visit and what it has to spare, if that is more than `least`.
    #[inline(always)]
    pub(super) fn next_block(&mut self, least: i32) -> Option<(i32, u32)> {
        loop {
            let (spare, block) = unpack(*self.queue.peek()?);
            if spare <= least.max(self.lowered) {
                return None;
            }
            if self.field.state(block) == Some(spare) {
                return Some((spare, block));
            }
            self.queue.pop();
        }
    }

    /// In a sweep without bounds, the least that is left at a node which nothing can improve any more.
    pub(super) fn settled_from(&mut self) -> i32 {
        self.next_block(0).map_or(1, |(spare, _)| spare)
    }

    /// Takes the [next block](Self::next_block) out of the queue.
    #[inline(always)]
    pub(super) fn dequeue(&mut self, block: u32) {
        self.queue.pop();
        self.field.set_state(block, Field::IDLE);
    }

    /// Blocks that will probably be visited soon, the likeliest first.
    pub(super) fn likely_blocks(&self) -> Vec<u32> {
        // The first entries of a heap are among its greatest.
        let mut entries: Vec<_> = self.queue.iter().take(LIKELY_TILES).copied().collect();
        entries.sort_unstable_by(|x, y| y.cmp(x));
        entries
            .into_iter()
            .map(unpack)
            .filter(|&(spare, block)| self.field.state(block) == Some(spare))
            .map(|(_, block)| block)
            .collect()
    }

    /// Starts from the sources, and admits the nodes that a route of `max_length` can pass as they turn up.
    pub(super) fn start_within(&mut self, net: &Tiled<'_>, max_length: f64) {
        (self.is_guided, self.max_length) = (true, (max_length as f32).next_up());
        for block in net.sources.iter().map(|&source| source / AREA as u32) {
            if self.field.state(block) == Some(0) {
                self.admit_guided(net, block);
            }
        }
        self.start(net, net.sources);
    }

    /// Runs the loop, and returns what is left at the best of `goals`.
    pub(super) fn spread(
        &mut self,
        net: &Tiled<'_>,
        direction: Direction,
        goals: &[u32],
        slack: i32,
        meter: &mut Meter,
    ) -> Result<i32, Halt> {
        let spread = Spread { sweep: self, net, direction, goals, slack, meter };
        if net.tiles.hops.are_neighbours() {
            dispatch(Under::<true>(spread), net.tiles.portable)
        } else {
            dispatch(Under::<false>(spread), net.tiles.portable)
        }
    }

    /// The distance at which so much is left.
    #[inline(always)]
    pub(super) fn distance_of(&self, left: i32) -> f64 {
        f64::from(self.limit - left) / SCALE
    }
}

/// What a queue's entry has to spare, and its block.
#[inline(always)]
fn unpack(entry: u64) -> (i32, u32) {
    ((entry >> 33) as i32, entry as u32 & ((1 << 25) - 1))
}

impl<'g> Sweep<Tiled<'g>> for TileSweep {
    const BLOCK: usize = AREA;

    fn within(sweeps: &mut Sweeps) -> &mut Self {
        &mut sweeps.tiles
    }

    fn reset(&mut self, net: &Tiled<'g>, weights: Weights, limit: f64) {
        self.has_main_cost = false;
        self.restart(net, Self::rounded_down(weights), limit);
    }

    #[inline]
    fn admit(&mut self, block: u32, shares: [f64; 2], [steep, shallow]: [&[f32]; 2]) {
        let shares = Self::rounded_down(Weights::new(shares));
        for ((bound, steep), shallow) in self.field.admit(block).iter_mut().zip(steep).zip(shallow) {
            *bound = truncate(shares[0] * steep + shares[1] * shallow);
        }
    }

    fn start(&mut self, net: &Tiled<'g>, roots: &[u32]) {
        for (block, place) in roots.iter().map(|&root| (root / AREA as u32, root as usize % AREA)) {
            if self.field.left_in(block).is_some() {
                let [left, bounds] = self.field.squares_mut(block);
                let spare = self.limit - bounds.as_flattened()[place];
                if spare > 0 {
                    left.as_flattened_mut()[place] = self.limit;
                    self.enqueue(net, block, spare);
                }
            }
        }
    }

    fn start_guided(&mut self, net: &Tiled<'g>, _: &[u32], guide: Guide<'_>) {
        self.start_within(net, Tiled::max_length(guide.region));
    }

    fn run(
        &mut self,
        net: &Tiled<'g>,
        direction: Direction,
        _: Guide<'_>,
        goals: &[u32],
        slack: f64,
        meter: &mut Meter,
    ) -> Result<f64, Halt> {
        let slack = (slack * SCALE + 1.0) as i32;
        #[cfg(feature = "threads")]
        let left = self.spread_with_help(net, direction, goals, slack, meter)?;
        #[cfg(not(feature = "threads"))]
        let left = self.spread(net, direction, goals, slack, meter)?;
        Ok(if left > 0 { self.distance_of(left) } else { f64::INFINITY })
    }

    /// Each edge loses up to a unit, and the weights are rounded down too. Few routes go further than around the grid's sides.
    fn rounding(net: &Tiled<'g>, weight: f64, first: f64) -> f64 {
        let (tiling, [across, down]) = (net.tiles.tiling, net.tiles.ruler.steps());
        let around = 2.0 * (f64::from(tiling.width) + f64::from(tiling.height));
        let edges = around.min(first / across.min(down).max(0.0));
        edges / SCALE + 3.0 * f64::from(f32::EPSILON) * weight
    }

    fn lower_limit(&mut self, limit: f64) {
        self.lowered = self.lowered.max(self.limit.saturating_sub((limit * SCALE + 1.0) as i32));
    }

    fn turn(&mut self) {
        let (limit, lowered) = (self.limit, self.lowered);
        self.field.retain(|[left, bounds]| {
            let mut any = 0;
            for (left, bound) in left.as_flattened_mut().iter_mut().zip(bounds.as_flattened_mut()) {
                // All ones or all zeros, so that the loop vectorises.
                let reached = -i32::from(left.wrapping_sub(lowered) > *bound);
                (*bound, *left, any) = (limit.wrapping_sub(*left) & reached | i32::MAX & !reached, 0, any | reached);
            }
            any != 0
        });
        self.queue.clear();
        (self.limit, self.lowered, self.is_guided) = (limit - lowered, 0, false);
    }

    #[inline(always)]
    fn distance(&self, node: u32) -> Option<f64> {
        Some(self.field.left_at(node)).filter(|&left| left > 0).map(|left| self.distance_of(left))
    }

    #[inline(always)]
    fn bound(&self, node: u32) -> f64 {
        f64::from(self.field.squares(node / AREA as u32)[1].as_flattened()[node as usize % AREA]) / SCALE
    }

    #[inline(always)]
    fn tight_edges(&self, net: &Tiled<'g>, to: u32, slack: f64, mut visit: impl FnMut(u32, f64, f64)) {
        self.tight_steps(
            net,
            to,
            (slack * SCALE + 1.0) as i32,
            #[inline(always)]
            |step, [length, risk]| visit(step.from, length.into(), risk.into()),
        );
    }

    fn admitted(&self) -> &[u32] {
        self.field.admitted()
    }

    #[inline]
    fn has_reached(&self, block: u32) -> bool {
        self.field.left_in(block).is_some_and(|left| left.as_flattened().iter().fold(0, |any, left| any | left) != 0)
    }

    #[inline]
    fn write_distances(&self, block: u32, unreached: f32, bounds: &mut [f32]) {
        // Less than converting to a float can add.
        const UNIT: f32 = ((1.0 - f32::EPSILON as f64) / SCALE) as f32;
        for (bound, &left) in bounds.iter_mut().zip(self.field.squares(block)[0].as_flattened()) {
            *bound = if left > 0 { (self.limit - left) as f32 * UNIT } else { unreached };
        }
    }

    fn write_potentials(
        &self,
        net: &Tiled<'g>,
        _: Guide<'_>,
        block: u32,
        weights: [Weights; 2],
        bounds: [&mut [f32]; 2],
    ) {
        let (onward, risks) = (net.lengths_onward(block), self.main.risks_onward(block));
        for (weights, bounds) in weights.into_iter().zip(bounds) {
            let factors = weights.scaled.map(|weight| weight.min(1e30) as f32);
            for ((bound, length), risk) in bounds.iter_mut().zip(onward).zip(risks) {
                *bound = factors[0] * length + factors[1] * risk;
            }
        }
    }

    fn bytes(&self) -> usize {
        let main = if self.has_main_cost || self.main.bounds_risk { self.main.field.bytes() } else { 0 };
        self.field.bytes() + main + self.bytes_to_come * self.field.admitted().len()
    }
}
