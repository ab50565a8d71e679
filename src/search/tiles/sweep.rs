//! The sweep that queues tiles, and holds its distances as integers.

use std::collections::BinaryHeap;

use super::Tiled;
use super::field::Field;
use super::lanes::{dispatch, truncate};
use super::main_cost::MainCost;
use super::spread::Spread;
use crate::graph::{AREA, SIDE, STEPS};
use crate::search::sweeps::{Guide, SLACK, Sweep, Sweeps};
use crate::search::{Direction, Halt, Meter, Weights};

/// The integer that a weight of 1 becomes.
pub(super) const SCALE: f64 = (1 << 30) as f64;

/// The greatest limit, under which an impassable edge still leaves nothing.
pub(super) const MAX_LIMIT: f64 = 1.999;

/// How many waiting tiles are offered for scoring beside one that is needed.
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
    /// Whether tiles are admitted as they turn up, and the greatest length of a route through them.
    pub(super) is_guided: bool,
    pub(super) max_length: f32,
    /// An earlier sweep, and whether this one keeps to its tight edges.
    pub(super) main: MainCost,
    pub(super) has_main_cost: bool,
    /// By what a tile's best node has to spare over its bound, then by how near the tile is to the goals.
    queue: BinaryHeap<u64>,
    #[cfg(feature = "threads")]
    pub(super) head_start: super::head_start::HeadStart,
}

impl TileSweep {
    /// Starts afresh. `factors` must not exceed the scaled weights.
    pub(super) fn restart(&mut self, net: &Tiled<'_>, factors: [f32; 2], limit: f64) {
        self.field.reset(net.tiles.tiling.tiles());
        self.queue.clear();
        (self.factors, self.limit) = (factors, (limit.min(MAX_LIMIT) * SCALE) as i32 + 1);
        (self.lowered, self.is_guided) = (0, false);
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

    /// A bit for the heading of each edge into a reached node that is tight, give or take `slack`.
    #[inline(always)]
    pub(super) fn tight_headings(&self, net: &Tiled<'_>, node: u32, slack: i32) -> u8 {
        let own_left = self.field.squares(node / AREA as u32)[0].as_flattened()[node as usize % AREA];
        let (least, mut headings) = (own_left.saturating_sub(slack).max(1), 0);
        self.approaches(
            net,
            node,
            #[inline(always)]
            |heading, left, [length, risk]| {
                if left >= least {
                    // As if the weight were rounded down, and then compared with what the edge can afford.
                    let weight = self.factors[0] * length + self.factors[1] * risk;
                    headings |= u8::from(f64::from(weight) < f64::from(left - least + 1)) << heading;
                }
            },
        );
        if !self.has_main_cost {
            return headings;
        }
        bits(headings)
            .filter(|&heading| self.main.is_tight(net.step_back(node, heading), heading))
            .map(|heading| 1 << heading)
            .sum()
    }

    /// Visits the edges into a reached node, with their headings, what is left where they start, and their costs.
    /// Most lie in the node's own tile, which saves looking up eight tiles.
    #[inline(always)]
    fn approaches(&self, net: &Tiled<'_>, node: u32, mut visit: impl FnMut(usize, i32, [f32; 2])) {
        let (tile, row, column) = (node / AREA as u32, node as usize / SIDE % SIDE, node as usize % SIDE);
        if (1..SIDE - 1).contains(&row) & (1..SIDE - 1).contains(&column) {
            let ([left, _], [lengths, risks]) = (self.field.squares(tile), net.costs_in(tile));
            for (heading, [across, down]) in STEPS.into_iter().enumerate() {
                let (row, column) = (row.wrapping_sub(down as usize), column.wrapping_sub(across as usize));
                visit(heading, left[row][column], [lengths.0[row][heading][column], risks.0[row][heading][column]]);
            }
        } else {
            for (heading, from) in (0..8).map(|heading| (heading, net.step_back(node, heading))) {
                visit(heading, self.field.left_at(from), net.costs(from, heading));
            }
        }
    }

    /// Admits a tile, with bounds from the octile distance to the goals, and from the risk onward if that is known.
    #[inline(always)]
    pub(super) fn admit_guided(&mut self, net: &Tiled<'_>, tile: u32) {
        let (onward, bounds) = (net.lengths_onward(tile), self.field.admit(tile));
        for ((bound, length), risk) in bounds.iter_mut().zip(onward).zip(self.main.risks_onward(tile)) {
            *bound = truncate(self.factors[0] * length + self.factors[1] * risk);
        }
        if let Some(wanted) = self.main.leading_to_goals.as_ref().filter(|_| self.has_main_cost) {
            let bits = wanted.get(&tile).copied().unwrap_or(0);
            for (place, bound) in bounds.iter_mut().enumerate() {
                *bound = if bits >> place & 1 != 0 { *bound } else { i32::MAX };
            }
        }
        if self.max_length < f32::INFINITY {
            let corner = net.tiles.tiling.place(tile * AREA as u32);
            for ((bound, onward), so_far) in bounds.iter_mut().zip(onward).zip(net.from_sources.over_tile(corner)) {
                *bound = if so_far + onward <= self.max_length { *bound } else { i32::MAX };
            }
        }
    }

    /// Queues a tile in which a node has so much to `spare`, unless it already waits with more.
    #[inline(always)]
    pub(super) fn enqueue(&mut self, net: &Tiled<'_>, tile: u32, spare: i32) {
        if self.field.state(tile) < Some(spare) {
            self.field.set_state(tile, spare);
            // On ground that costs nothing, all tiles tie. Those nearest the goals then go first.
            let remoteness = if self.factors[0] == 0.0 { net.remoteness(tile) } else { 0 };
            self.queue.push(u64::from(spare as u32) << 33 | u64::from(!remoteness) << 25 | u64::from(tile));
        }
    }

    /// The next tile to visit, if one has more than `least` to spare.
    #[inline(always)]
    pub(super) fn next_tile(&mut self, least: i32) -> Option<u32> {
        loop {
            let (spare, tile) = unpack(*self.queue.peek()?);
            if spare <= least.max(self.lowered) {
                return None;
            }
            if self.field.state(tile) == Some(spare) {
                return Some(tile);
            }
            self.queue.pop();
        }
    }

    /// Takes the [next tile](Self::next_tile) out of the queue.
    #[inline(always)]
    pub(super) fn dequeue(&mut self, tile: u32) {
        self.queue.pop();
        self.field.set_state(tile, Field::IDLE);
    }

    /// Tiles that will probably be visited soon, the likeliest first.
    pub(super) fn likely_tiles(&self) -> Vec<u32> {
        // The first entries of a heap are among its greatest.
        let mut entries: Vec<_> = self.queue.iter().take(LIKELY_TILES).copied().collect();
        entries.sort_unstable_by(|x, y| y.cmp(x));
        entries
            .into_iter()
            .map(unpack)
            .filter(|&(spare, tile)| self.field.state(tile) == Some(spare))
            .map(|(_, tile)| tile)
            .collect()
    }

    /// Starts from the sources, and admits the nodes that a route of `max_length` can pass as they turn up.
    pub(super) fn start_within(&mut self, net: &Tiled<'_>, max_length: f64) {
        (self.is_guided, self.max_length) = (true, (max_length as f32).next_up());
        for tile in net.sources.iter().map(|&source| source / AREA as u32) {
            if self.field.state(tile) == Some(0) {
                self.admit_guided(net, tile);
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
        dispatch(Spread { sweep: self, net, direction, goals, slack, meter }, net.tiles.portable)
    }

    /// The distance at which so much is left.
    #[inline(always)]
    pub(super) fn distance_of(&self, left: i32) -> f64 {
        f64::from(self.limit - left) / SCALE
    }
}

/// The places of the bits that are set.
#[inline(always)]
fn bits(mut set: u8) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let lowest = (set != 0).then(|| set.trailing_zeros() as usize)?;
        set &= set - 1;
        Some(lowest)
    })
}

/// What a queue's entry has to spare, and its tile.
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
    fn admit(&mut self, tile: u32, shares: [f64; 2], [steep, shallow]: [&[f32]; 2]) {
        let shares = Self::rounded_down(Weights::new(shares));
        for ((bound, steep), shallow) in self.field.admit(tile).iter_mut().zip(steep).zip(shallow) {
            *bound = truncate(shares[0] * steep + shares[1] * shallow);
        }
    }

    fn start(&mut self, net: &Tiled<'g>, roots: &[u32]) {
        for (tile, place) in roots.iter().map(|&root| (root / AREA as u32, root as usize % AREA)) {
            if self.field.left_in(tile).is_some() {
                let [left, bounds] = self.field.squares_mut(tile);
                let spare = self.limit - bounds.as_flattened()[place];
                if spare > 0 {
                    left.as_flattened_mut()[place] = self.limit;
                    self.enqueue(net, tile, spare);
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

    /// For a route twice around the grid's sides, and for the rounding of the weights.
    fn rounding(net: &Tiled<'g>) -> f64 {
        2.0 * (f64::from(net.tiles.tiling.width) + f64::from(net.tiles.tiling.height)) / SCALE + SLACK / 2.0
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
        for heading in bits(self.tight_headings(net, to, (slack * SCALE + 1.0) as i32)) {
            let from = net.step_back(to, heading);
            let [length, risk] = net.costs(from, heading);
            visit(from, length.into(), risk.into());
        }
    }

    fn admitted(&self) -> &[u32] {
        self.field.admitted()
    }

    #[inline]
    fn has_reached(&self, tile: u32) -> bool {
        self.field.left_in(tile).is_some_and(|left| left.as_flattened().iter().fold(0, |any, left| any | left) != 0)
    }

    #[inline]
    fn write_distances(&self, tile: u32, unreached: f32, bounds: &mut [f32]) {
        // Less than converting to a float can add.
        const UNIT: f32 = ((1.0 - f32::EPSILON as f64) / SCALE) as f32;
        for (bound, &left) in bounds.iter_mut().zip(self.field.squares(tile)[0].as_flattened()) {
            *bound = if left > 0 { (self.limit - left) as f32 * UNIT } else { unreached };
        }
    }

    fn write_potentials(
        &self,
        net: &Tiled<'g>,
        _: Guide<'_>,
        tile: u32,
        weights: [Weights; 2],
        bounds: [&mut [f32]; 2],
    ) {
        let (onward, risks) = (net.lengths_onward(tile), self.main.risks_onward(tile));
        for (weights, bounds) in weights.into_iter().zip(bounds) {
            let factors = weights.scaled.map(|weight| weight.min(1e30) as f32);
            for ((bound, length), risk) in bounds.iter_mut().zip(onward).zip(risks) {
                *bound = factors[0] * length + factors[1] * risk;
            }
        }
    }

    fn bytes(&self) -> usize {
        self.field.bytes() + self.main.field.bytes() * usize::from(self.has_main_cost || self.main.bounds_risk)
    }
}
