//! The network for a grid in tiles, whose sweeps use vector instructions.
//!
//! A general sweep spends its time on a queue and on scattered memory. Here the queue holds tiles of 8 × 8
//! nodes, and a tile is relaxed in registers. Tiles are also what a lazy graph scores.

mod ends;
mod field;
#[cfg(feature = "threads")]
mod head_start;
mod kernel;
mod lanes;
mod main_cost;
mod names;
mod octile;
mod spread;
mod sweep;

pub(crate) use self::ends::SafestRoutes;
pub(crate) use self::names::TileNames;
use self::octile::Octile;
pub(crate) use self::sweep::TileSweep;
use super::gaps::region::Region;
use super::limits::meter::{Halt, Meter};
use super::networks::{Direction, Network, Path, Step};
use super::{Objective, Search, unmirrored};
use crate::Error;
use crate::cost::{Total, Totals};
use crate::graph::{AREA, GridEdge, SIDE, STEPS, TileCosts, TileStore, Tiles, straighten};

/// A queue's entry has 25 bits for its tile.
const MOST_TILES: usize = 1 << 25;

/// A grid, for one query. Nodes go by their [numbers](crate::graph::Tiling).
pub(crate) struct Tiled<'g> {
    tiles: Tiles<'g>,
    /// Both sorted.
    sources: &'g [u32],
    goals: &'g [u32],
    from_sources: Octile,
    to_goals: Option<Octile>,
    /// What each heading adds to the number of a node, by its place in its tile.
    offsets: [[u32; 8]; AREA],
}

impl<'g> Tiled<'g> {
    pub fn new(tiles: Tiles<'g>, sources: &'g [u32], goals: &'g [u32]) -> Result<Self, Error> {
        if tiles.tiling.tiles() > MOST_TILES {
            return Err(Error::TooLarge {
                what: "tiles of 8 × 8 nodes",
                count: tiles.tiling.tiles() as u64,
                limit: MOST_TILES as u64,
            });
        }
        let offset = |place: usize, heading: usize| {
            let [column, row] = [(place % SIDE) as i32 + STEPS[heading][0], (place / SIDE) as i32 + STEPS[heading][1]];
            let tile = (column >> 3) + (row >> 3) * tiles.tiling.across as i32;
            (tile * AREA as i32 + (row & 7) * 8 + (column & 7) - place as i32) as u32
        };
        Ok(Self {
            tiles,
            sources,
            goals,
            from_sources: Octile::around(&tiles, sources),
            to_goals: (!goals.is_empty()).then(|| Octile::around(&tiles, goals)),
            offsets: std::array::from_fn(|place| std::array::from_fn(|heading| offset(place, heading))),
        })
    }

    /// The same grid for a sweep from the goals back to the sources.
    fn reversed(&self) -> Self {
        let from_sources = Octile::around(&self.tiles, self.goals);
        Self { sources: self.goals, goals: self.sources, from_sources, to_goals: Some(self.from_sources), ..*self }
    }

    /// How far a tile is from the goals, on a scale that grows ever coarser.
    #[inline]
    fn remoteness(&self, tile: u32) -> u8 {
        let middle = self.tiles.tiling.place(tile * AREA as u32).map(|first| first + 4);
        let steps = self.to_goals.map_or(0.0, |goals| goals.at(middle)) / self.tiles.least_steps[0] as f32;
        (2.0 * steps.sqrt()) as u8
    }

    /// A lower bound on the length from each node of a tile to the goals.
    #[inline(always)]
    fn lengths_onward(&self, tile: u32) -> [f32; AREA] {
        match &self.to_goals {
            Some(goals) => goals.over_tile(self.tiles.tiling.place(tile * AREA as u32)),
            None => [0.0; AREA],
        }
    }

    /// The greatest length of a route in a region.
    fn max_length(region: Option<&Region>) -> f64 {
        if let Some(&Region::Ellipse(length)) = region { length } else { f64::INFINITY }
    }

    /// The node one step along a heading. Off the grid it is another, or none that there is.
    #[inline(always)]
    fn step(&self, node: u32, heading: usize) -> u32 {
        node.wrapping_add(self.offsets[node as usize % AREA][heading])
    }

    /// Where the edge starts that comes to `node` along a heading.
    #[inline(always)]
    fn step_back(&self, node: u32, heading: usize) -> u32 {
        self.step(node, kernel::opposite(heading))
    }

    /// The lengths and the risks of a tile. One that is not there, or has not been scored, has no edges.
    #[inline(always)]
    fn costs_in(&self, tile: u32) -> [&'g TileCosts; 2] {
        self.tiles.costs(tile).unwrap_or([&TileCosts::ZERO, &TileCosts::INFINITE])
    }

    #[inline(always)]
    fn costs(&self, from: u32, heading: usize) -> [f32; 2] {
        let [lengths, risks] = self.costs_in(from / AREA as u32);
        [lengths.get(from, heading), risks.get(from, heading)]
    }

    /// Has every tile scored.
    pub fn score_all(&self, meter: &mut Meter) -> Result<(), Halt> {
        let count = self.tiles.tiling.tiles() as u32;
        (0..count).filter(|&tile| self.tiles.costs(tile).is_none()).try_for_each(|tile| {
            self.score(tile, &|| (tile + 1..count).take(sweep::LIKELY_TILES).collect(), meter).map(drop)
        })
    }

    /// Scores a tile, and perhaps some of those that are `likely` to be needed.
    #[cold]
    fn score(&self, tile: u32, likely: &dyn Fn() -> Vec<u32>, meter: &mut Meter) -> Result<[&'g TileCosts; 2], Halt> {
        if let TileStore::Lazy { scorer, .. } = self.tiles.store {
            meter.look_before_scoring()?;
            let [column, row] = self.tiles.tiling.place(tile * AREA as u32);
            let failed = |source| Error::Load { node: format!("at row {row}, column {column}"), source };
            meter.scored += scorer.score(tile, likely).map_err(failed)? * size_of::<[TileCosts; 2]>();
        }
        Ok(self.tiles.costs(tile).ok_or_else(unmirrored)?)
    }
}

impl Network for Tiled<'_> {
    type A = f64;
    type B = f64;
    type Sweep = TileSweep;

    fn len(&self) -> usize {
        self.tiles.tiling.tiles() * AREA
    }

    /// Forward it lists the impassable edges too, so that an edge's place is its heading.
    #[inline(always)]
    fn edges(&self, direction: Direction, node: u32, mut visit: impl FnMut(u32, f64, f64)) {
        if direction == Direction::Forward {
            let [lengths, risks] = self.costs_in(node / AREA as u32);
            for heading in 0..8 {
                visit(self.step(node, heading), lengths.get(node, heading).into(), risks.get(node, heading).into());
            }
        } else {
            for (heading, from) in (0..8).map(|heading| (heading, self.step_back(node, heading))) {
                if let [length, risk @ ..f32::INFINITY] = self.costs(from, heading) {
                    visit(from, length.into(), risk.into());
                }
            }
        }
    }

    #[inline]
    fn open(&self, node: u32, meter: &mut Meter) -> Result<(), Halt> {
        let tile = node / AREA as u32;
        if self.tiles.costs(tile).is_none() { self.score(tile, &Vec::new, meter).map(drop) } else { Ok(()) }
    }

    #[inline]
    fn rank(&self, node: u32) -> u32 {
        self.tiles.tiling.index(node)
    }

    fn best(search: &mut Search<'_, Self>, objective: Objective, max_first: Total) -> Result<Option<Path>, Halt> {
        ends::best(search, objective, f64::from_bits(max_first.min(f64::INFINITY.to_bits())))
    }

    fn straighten(&self, path: &mut Path, meter: &mut Meter) {
        let edge = |from: u32, heading: u8| {
            self.open(from, meter).ok()?;
            let costs = Some(self.costs(from, heading.into())).filter(|costs| costs[1] < f32::INFINITY)?;
            Some((self.step(from, heading.into()), costs))
        };
        let as_edge = |step: &Step| GridEdge {
            from: step.from,
            heading: step.place as u8,
            costs: self.costs(step.from, step.place as usize),
        };
        let mut edges: Vec<_> = path.steps.iter().map(as_edge).collect();
        straighten(&mut edges, edge, |old, new| old == new);
        path.steps = edges.iter().map(|edge| Step { from: edge.from, place: edge.heading.into() }).collect();
    }

    /// The octile distances rule out nearly as much as two sweeps would, and need no ground scored.
    fn region(_: &mut Search<'_, Self>, limits: Totals) -> Result<Region, Halt> {
        Ok(Region::Ellipse(f64::from_bits(limits[0])))
    }
}
