//! A grid whose nodes all have the same moves, stored in tiles for vector instructions.
//!
//! A *tile* is 8 × 8 places. A vehicle with headings has a *plane* of nodes for each, and one plane of one tile is a
//! *block*. [`Hops`] say where the moves lead, a [`Store`] holds what they cost, and [`Links`] are the few other edges.

mod hops;
mod links;
mod store;
mod tiling;

use std::fmt;

pub(crate) use self::hops::{Crossing, Hop, Hops};
pub(crate) use self::links::{Link, Links};
pub(crate) use self::store::{Sheet, Store, Tile};
pub(crate) use self::tiling::{AREA, SIDE, STEPS, Tiling, step};
use super::NodeMap;
use crate::{BoxError, Stop};

/// The name of an edge that is a [`Link`]. Any other is named by its place among the moves of its plane.
pub(crate) const LINK: u8 = u8::MAX;

/// Why ground was not scored.
#[derive(Debug)]
pub(crate) enum Unscored {
    Stopped(Stop),
    Failed(BoxError),
}

/// Is told the bytes that scoring has added, after each piece of work, and says whether to go on.
pub(crate) type Watch<'w> = &'w mut dyn FnMut(usize) -> Result<(), Stop>;

/// Scores a graph's edges when a search first needs them.
pub(crate) trait Scorer: Sync {
    /// Scores the tile that is `needed`, and perhaps some that are `likely` to be.
    fn score(&self, needed: u32, likely: &dyn Fn() -> Vec<u32>, watch: Watch<'_>) -> Result<(), Unscored>;

    fn links(&self, watch: Watch<'_>) -> Result<&Links, Unscored>;
}

/// A graph in tiles, with the user's names for its nodes and edges.
pub trait TiledGraph<Node, Edge> {
    fn tiles(&self) -> Tiles<'_>;

    /// A node's index in the grid, row by row, and its plane.
    fn place_of(&self, node: Node) -> (u32, u8);

    fn node_in(&self, index: u32, plane: u8) -> Node;

    fn edge_named(&self, name: u8) -> Edge;
}

/// How the least length between two places follows from the columns and rows between them.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Ruler {
    /// By steps to neighbours, whose least lengths along a row, along a column and across are these.
    Octile([f64; 3]),
    /// By the straight line, where a column and a row are at least so long.
    Straight([f64; 2]),
}

impl Ruler {
    /// The least length of one column, and of one row.
    pub fn steps(&self) -> [f64; 2] {
        match *self {
            Self::Octile([across, down, _]) | Self::Straight([across, down]) => [across, down],
        }
    }
}

/// A graph as the tile kernels read it.
#[derive(Clone, Copy)]
pub struct Tiles<'g> {
    pub(crate) tiling: Tiling,
    pub(crate) hops: &'g Hops,
    /// A tile has a sheet of risks for each hop, and then one of lengths. An infinite risk means that there is no edge,
    /// as wherever one would leave the grid.
    pub(crate) store: &'g Store,
    /// Tiles that count in place of the store's.
    pub(crate) amended: Option<&'g NodeMap<u32, Tile>>,
    /// `None` if all is scored, and there are no links.
    pub(crate) scorer: Option<&'g dyn Scorer>,
    pub(crate) ruler: Ruler,
    /// Whether a layer weighs the first cost. The ruler then says little of it, and its sweeps spread far.
    pub(crate) is_weighed: bool,
    /// The powers of two that all lengths, and all risks, are whole multiples of.
    pub(crate) units: [f64; 2],
    /// Whether to use the kernels' portable form on any processor.
    pub(crate) portable: bool,
}

impl<'g> Tiles<'g> {
    /// The lengths and the risks of a tile, by hop, if it is there and has been scored.
    #[inline(always)]
    pub(crate) fn costs(&self, tile: u32) -> Option<[&'g [Sheet]; 2]> {
        let sheets = match self.amended {
            None => self.store.get(tile)?,
            Some(amended) => amended_or_stored(amended, self.store, tile)?,
        };
        let (risks, lengths) = sheets.split_at(self.hops.len());
        Some([if lengths.is_empty() { self.blank()[0] } else { lengths }, risks])
    }

    /// The costs of a tile without edges.
    #[inline(always)]
    pub(crate) fn blank(&self) -> [&'g [Sheet]; 2] {
        let (risks, lengths) = self.store.blank().split_at(self.hops.len());
        [lengths, risks]
    }
}

#[inline(never)]
fn amended_or_stored<'g>(amended: &'g NodeMap<u32, Tile>, store: &'g Store, tile: u32) -> Option<&'g [Sheet]> {
    amended.get(&tile).map_or_else(|| store.get(tile), |sheets| Some(sheets))
}

impl fmt::Debug for Tiles<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Tiles").field("tiling", &self.tiling).finish_non_exhaustive()
    }
}
