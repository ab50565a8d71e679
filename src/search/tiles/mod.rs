//! The network for a grid in tiles, whose sweeps use vector instructions.
//!
//! A general sweep spends its time on a queue and on scattered memory. Here the queue holds blocks of 8 × 8
//! nodes, and a row of a block is one vector. [`any_moves`] relaxes a block under any vehicle's moves, and
//! [`neighbours`] does so faster for the eight steps of a point.

mod any_moves;
mod ends;
mod field;
mod forest;
#[cfg(feature = "threads")]
mod head_start;
mod itinerary;
mod lanes;
mod main_cost;
mod names;
mod neighbours;
mod reach;
mod scoring;
mod spread;
mod surface;
mod sweep;
mod yardstick;

use std::ops::Range;
use std::sync::OnceLock;

pub(crate) use self::forest::Forest;
pub(crate) use self::itinerary::Itinerary;
pub(crate) use self::lanes::{prefetch, vectorised};
pub(crate) use self::names::TileNames;
pub(crate) use self::reach::SafestRoutes;
use self::scoring::WhenUnscored;
pub(crate) use self::scoring::{score, score_all, score_links};
pub(crate) use self::surface::Surface;
pub(crate) use self::sweep::TileSweep;
use self::yardstick::Yardstick;
use super::gaps::region::Region;
use super::{Direction, Halt, Meter, Network, Objective, Path, Search, Step};
use crate::Error;
use crate::cost::{Total, Totals};
use crate::graph::tiles::{AREA, Link, Links, Sheet, Tile, Tiles};
use crate::graph::{GridEdge, straighten};

/// A grid, for one query. Nodes go by their [numbers](crate::graph::tiles::Hops), stage by stage.
#[derive(Clone, Copy)]
pub(crate) struct Tiled<'g> {
    tiles: Tiles<'g>,
    /// For a point with eight neighbours, its store's tiles and the costs of a blank one, which are read at every step.
    /// Where some are amended there are none here.
    stored: &'g [OnceLock<Tile>],
    blank: neighbours::Costs<'g>,
    links: &'g Links,
    passes: &'g Links,
    /// Whether there is any link or pass.
    has_links: bool,
    /// Both sorted.
    pub sources: &'g [u32],
    pub goals: &'g [u32],
    behind: &'g [Yardstick],
    ahead: &'g [Yardstick],
    blocks_a_stage: u32,
    blocks: u32,
    when_unscored: WhenUnscored,
}

/// An edge that is no hop, in the numbers of its stage.
#[derive(Clone, Copy)]
struct Leap {
    from: u32,
    to: u32,
    costs: [f32; 2],
}

impl<'g> Tiled<'g> {
    pub fn new(tiles: Tiles<'g>, links: &'g Links, trip: &'g Itinerary) -> Self {
        let Itinerary { sources, goals, passes, behind, ahead, .. } = trip;
        Self {
            tiles,
            stored: if tiles.amended.is_some() { &[] } else { tiles.store.tiles() },
            blank: neighbours::eight(tiles.blank()),
            links,
            passes,
            has_links: !links.all().is_empty() || !passes.all().is_empty(),
            sources,
            goals,
            behind,
            ahead,
            blocks_a_stage: trip.blocks_a_stage,
            blocks: trip.blocks_a_stage * behind.len() as u32,
            when_unscored: WhenUnscored::Score,
        }
    }

    /// The same grid for a sweep from the goals back to the sources.
    fn reversed(&self) -> Self {
        Self { sources: self.goals, goals: self.sources, behind: self.ahead, ahead: self.behind, ..*self }
    }

    /// The stage of a block, and its tile. For a block that is not there, neither is the tile.
    #[inline(always)]
    fn stage_and_tile(&self, block: u32) -> (usize, u32) {
        let (stage, within) = match block {
            _ if block < self.blocks_a_stage => (0, block),
            _ if block < self.blocks => (block / self.blocks_a_stage, block % self.blocks_a_stage),
            _ => (0, u32::MAX),
        };
        (stage as usize, self.tiles.hops.split(within).0)
    }

    #[inline(always)]
    fn tile_of(&self, block: u32) -> u32 {
        self.stage_and_tile(block).1
    }

    #[inline(always)]
    fn plane_of(&self, block: u32) -> usize {
        self.tiles.hops.split(block).1
    }

    /// How far a block is from the goals, or else from the sources, on a scale that grows ever coarser.
    #[inline]
    fn remoteness(&self, block: u32) -> u8 {
        let (stage, tile) = self.stage_and_tile(block);
        let middle = self.tiles.tiling.place(tile, 0).map(|first| first + 4);
        let length = self.ahead.get(stage).unwrap_or(&self.behind[stage]).at(middle);
        (2.0 * (length / self.tiles.ruler.steps()[0] as f32).sqrt()) as u8
    }

    /// A lower bound on the length from each node of a block to the goals.
    #[inline(always)]
    fn lengths_onward(&self, block: u32) -> [f32; AREA] {
        self.measure(self.ahead, block)
    }

    /// The same from the sources to each node.
    #[inline(always)]
    fn lengths_so_far(&self, block: u32) -> [f32; AREA] {
        self.measure(self.behind, block)
    }

    #[inline(always)]
    fn measure(&self, yardsticks: &[Yardstick], block: u32) -> [f32; AREA] {
        let (stage, tile) = self.stage_and_tile(block);
        match yardsticks.get(stage) {
            Some(yardstick) => yardstick.over_tile(self.tiles.tiling.place(tile, 0)),
            None => [0.0; AREA],
        }
    }

    /// The greatest length of a route in a region.
    fn max_length(region: Option<&Region>) -> f64 {
        if let Some(&Region::Ellipse(length)) = region { length } else { f64::INFINITY }
    }

    /// The lengths and the risks of a block's tile, by hop, if it is there and has been scored.
    #[inline(always)]
    fn scored(&self, block: u32) -> Option<[&'g [Sheet]; 2]> {
        self.tiles.costs(self.tile_of(block))
    }

    /// The same with less work, for a point with eight neighbours.
    #[inline(always)]
    fn scored_eight(&self, block: u32) -> Option<neighbours::Costs<'g>> {
        let tile = if block < self.blocks_a_stage { block } else { self.tile_of(block) };
        let Some(stored) = self.stored.get(tile as usize) else { return self.amended_eight(tile) };
        let (risks, lengths) = stored.get()?.split_first_chunk()?;
        Some([lengths.first_chunk().unwrap_or(self.blank[0]), risks])
    }

    #[inline(never)]
    fn amended_eight(&self, tile: u32) -> Option<neighbours::Costs<'g>> {
        self.tiles.costs(tile).map(neighbours::eight)
    }

    /// As [`Self::scored`], but that any other tile has no edges.
    #[inline(always)]
    fn costs_in(&self, block: u32) -> [&'g [Sheet]; 2] {
        match self.scored(block) {
            Some(costs) => costs,
            None => self.tiles.blank(),
        }
    }

    #[inline(always)]
    fn costs(&self, from: u32, hop: usize) -> [f32; 2] {
        if self.tiles.hops.are_neighbours() {
            let [lengths, risks] = self.scored_eight(from / AREA as u32).unwrap_or(self.blank);
            return [lengths[hop % 8].get(from as usize), risks[hop % 8].get(from as usize)];
        }
        let [lengths, risks] = self.costs_in(from / AREA as u32);
        [lengths[hop].get(from as usize), risks[hop].get(from as usize)]
    }

    /// The links and then the passes that leave some `nodes` of one stage or, backward, that enter them.
    fn leaps(&self, direction: Direction, nodes: Range<u32>) -> impl Iterator<Item = Leap> + use<'g> {
        let side = if direction == Direction::Forward { Links::leaving } else { Links::entering };
        let first = self.stage_and_tile(nodes.start / AREA as u32).0 as u32 * self.blocks_a_stage * AREA as u32;
        let of = |links: &'g Links, first: u32| {
            let leap = move |link: &Link| Leap {
                from: first + link.from as u32,
                to: first + link.to as u32,
                costs: link.costs,
            };
            side(links, (nodes.start - first).into()..(nodes.end - first).into()).iter().map(leap)
        };
        of(self.links, first).chain(of(self.passes, 0))
    }

    /// The leaps at one node.
    #[inline(always)]
    fn each_leap(&self, direction: Direction, node: u32, visit: impl FnMut(Leap)) {
        if self.has_links {
            self.leaps_at(direction, node).into_iter().for_each(visit);
        }
    }

    /// It stands apart, to keep the loops over hops small.
    #[inline(never)]
    fn leaps_at(&self, direction: Direction, node: u32) -> Vec<Leap> {
        self.leaps(direction, node..node + 1).collect()
    }

    /// A leap as a step. They come after a node's hops.
    fn step_of(&self, leap: Leap) -> Step {
        let before = self.leaps(Direction::Forward, leap.from..leap.from + 1).take_while(|other| other.to != leap.to);
        Step { from: leap.from, place: (self.tiles.hops.per_plane() + before.count()) as u32 }
    }

    fn is_pass(&self, step: Step) -> bool {
        let place = (step.place as usize).checked_sub(self.tiles.hops.per_plane());
        let leap = place.and_then(|place| self.leaps(Direction::Forward, step.from..step.from + 1).nth(place));
        leap.is_some_and(|leap| leap.to.checked_sub(leap.from) == Some(self.blocks_a_stage * AREA as u32))
    }
}

impl Network for Tiled<'_> {
    type A = f64;
    type B = f64;
    type Sweep = TileSweep;
    const MAY_BE_VAST: bool = true;

    fn len(&self) -> usize {
        self.blocks as usize * AREA
    }

    /// Forward it lists the impassable hops too, so that an edge's place is that of its move.
    #[inline(always)]
    fn edges(&self, direction: Direction, node: u32, mut visit: impl FnMut(u32, f64, f64)) {
        let (hops, block) = (self.tiles.hops, node / AREA as u32);
        if direction == Direction::Forward {
            let [lengths, risks] = self.costs_in(block);
            let leaving = hops.leaving(self.plane_of(block));
            let costs = lengths[leaving.clone()].iter().zip(&risks[leaving.clone()]);
            for ((lengths, risks), strides) in costs.zip(&hops.strides()[leaving]) {
                let slot = node as usize % AREA;
                visit(node.wrapping_add(strides[slot]), lengths.get(slot).into(), risks.get(slot).into());
            }
            self.each_leap(direction, node, |leap| visit(leap.to, leap.costs[0].into(), leap.costs[1].into()));
        } else {
            for (hop, from) in hops.entering(self.plane_of(block)).map(|hop| (hop, hops.step_back(node, hop))) {
                if let [length, risk @ ..f32::INFINITY] = self.costs(from, hop) {
                    visit(from, length.into(), risk.into());
                }
            }
            self.each_leap(direction, node, |leap| visit(leap.from, leap.costs[0].into(), leap.costs[1].into()));
        }
    }

    #[inline]
    fn open(&self, node: u32, meter: &mut Meter) -> Result<(), Halt> {
        let block = node / AREA as u32;
        if self.scored(block).is_none() { self.score(block, &Vec::new, meter).map(drop) } else { Ok(()) }
    }

    /// A point's nodes go by their indices, as they do on the general path.
    #[inline]
    fn rank(&self, node: u32) -> u32 {
        let has_index = self.tiles.hops.planes() == 1 && node / (AREA as u32) < self.blocks_a_stage;
        if has_index { self.tiles.tiling.index(node / AREA as u32, node as usize % AREA) } else { node }
    }

    fn best(search: &mut Search<'_, Self>, objective: Objective, max_first: Total) -> Result<Option<Path>, Halt> {
        ends::best(search, objective, f64::from_bits(max_first.min(f64::INFINITY.to_bits())))
    }

    /// Only a vehicle without a heading can make its moves in any order, and only within one leg.
    fn straighten(&self, path: &mut Path, meter: &mut Meter) {
        let hops = self.tiles.hops;
        let mut edge = |from: u32, hop: u8| {
            self.open(from, meter).ok()?;
            let costs = Some(self.costs(from, hop.into())).filter(|costs| costs[1] < f32::INFINITY)?;
            Some((hops.step(from, hop.into()), costs))
        };
        let as_edge = |step: &Step| GridEdge {
            from: step.from,
            heading: step.place as u8,
            costs: self.costs(step.from, step.place as usize),
        };
        for leg in path.steps.split_mut(|step| hops.planes() > 1 || step.place as usize >= hops.per_plane()) {
            let mut edges: Vec<_> = leg.iter().map(as_edge).collect();
            straighten(&mut edges, &mut edge, |old, new| old == new);
            leg.iter_mut()
                .zip(edges)
                .for_each(|(step, edge)| *step = Step { from: edge.from, place: edge.heading.into() });
        }
    }

    /// Drops the passes from stage to stage.
    fn unpack(&self, mut path: Path) -> Result<Path, Error> {
        path.steps.retain(|&step| !self.is_pass(step));
        Ok(path)
    }

    /// The yardsticks rule out nearly as much as two sweeps would, and need no ground scored.
    fn region(_: &mut Search<'_, Self>, limits: Totals) -> Result<Region, Halt> {
        Ok(Region::Ellipse(f64::from_bits(limits[0])))
    }
}
