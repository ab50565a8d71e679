//! A grid with eight neighbours, stored in tiles for vector instructions.

use std::fmt;
use std::sync::OnceLock;

use crate::BoxError;

/// The nodes along a side of a tile, and in a whole one.
pub(crate) const SIDE: usize = 8;
pub(crate) const AREA: usize = SIDE * SIDE;

/// The columns and rows of a step along each heading: east first, then counter-clockwise.
pub(crate) const STEPS: [[i32; 2]; 8] = [[1, 0], [1, -1], [0, -1], [-1, -1], [-1, 0], [-1, 1], [0, 1], [1, 1]];

/// One cost of the edges that leave a tile's nodes: by row, heading and column. So one heading of one
/// row is one vector. An infinite risk means that there is no edge, as wherever one would leave the grid.
#[derive(Clone, Debug)]
#[repr(align(64))]
pub(crate) struct TileCosts(pub [[[f32; SIDE]; 8]; SIDE]);

impl TileCosts {
    pub const ZERO: Self = Self([[[0.0; SIDE]; 8]; SIDE]);
    pub const INFINITE: Self = Self([[[f32::INFINITY; SIDE]; 8]; SIDE]);

    /// The cost of an edge from the node that has this number in the whole grid.
    #[inline(always)]
    pub fn get(&self, node: u32, heading: usize) -> f32 {
        self.0[node as usize / SIDE % SIDE][heading][node as usize % SIDE]
    }

    #[inline(always)]
    pub fn set(&mut self, node: u32, heading: usize, cost: f32) {
        self.0[node as usize / SIDE % SIDE][heading][node as usize % SIDE] = cost;
    }
}

/// How a grid is cut into tiles. A node's *number* counts tile by tile, and its *index* row by row.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Tiling {
    pub width: u32,
    pub height: u32,
    /// Tiles in a row of them.
    pub across: u32,
}

impl Tiling {
    pub fn new(width: usize, height: usize) -> Self {
        Self { width: width as u32, height: height as u32, across: width.div_ceil(SIDE) as u32 }
    }

    pub fn tiles(&self) -> usize {
        self.across as usize * (self.height as usize).div_ceil(SIDE)
    }

    /// The column and the row of the node with this number.
    #[inline(always)]
    pub fn place(&self, node: u32) -> [u32; 2] {
        let tile = node / AREA as u32;
        [tile % self.across * 8 + node % 8, tile / self.across * 8 + node / 8 % 8]
    }

    /// For an index beyond the grid, it is any number.
    #[inline(always)]
    pub fn number(&self, index: u32) -> u32 {
        let (column, row) = (index % self.width, index / self.width);
        (row / 8 * self.across + column / 8).wrapping_mul(AREA as u32) + row % 8 * 8 + column % 8
    }

    #[inline(always)]
    pub fn index(&self, node: u32) -> u32 {
        let [column, row] = self.place(node);
        row * self.width + column
    }

    /// The indices of a tile's nodes, row by row. A tile at the far side of the grid has fewer.
    pub fn indices(&self, tile: u32) -> impl Iterator<Item = u32> + use<> {
        let ([left, top], width) = (self.place(tile * AREA as u32), self.width);
        (top..self.height.min(top + 8))
            .flat_map(move |row| (left..width.min(left + 8)).map(move |column| row * width + column))
    }

    /// The tile next to `tile` along a heading. Beyond a side of the grid it is some other, or none that
    /// there is. That does no harm, since no edge leads there.
    #[inline(always)]
    pub fn neighbour(&self, tile: u32, heading: usize) -> u32 {
        tile.wrapping_add_signed(STEPS[heading][0] + STEPS[heading][1] * self.across as i32)
    }
}

/// The lengths and the risks of one tile.
pub(crate) type ScoredTile = Box<[TileCosts; 2]>;

/// Scores tiles when a search first needs them.
pub(crate) trait Scorer: Sync {
    /// Scores the tile that is `needed`, and perhaps some that are `likely` to be. Returns how many.
    fn score(&self, needed: u32, likely: &dyn Fn() -> Vec<u32>) -> Result<usize, BoxError>;
}

#[derive(Clone, Copy)]
pub(crate) enum TileStore<'g> {
    /// On level ground, all tiles share one entry of `lengths`.
    Scored {
        lengths: &'g [TileCosts],
        risks: &'g [TileCosts],
    },
    Lazy {
        tiles: &'g [OnceLock<ScoredTile>],
        scorer: &'g dyn Scorer,
    },
}

/// A graph as the tile kernel reads it. Only this crate's own graphs can make one.
#[derive(Clone, Copy)]
pub struct Tiles<'g> {
    pub(crate) tiling: Tiling,
    pub(crate) store: TileStore<'g>,
    /// The least length of a step along a row, along a column, and across.
    pub(crate) least_steps: [f64; 3],
    /// The powers of two that all lengths, and all risks, are whole multiples of.
    pub(crate) units: [f64; 2],
    /// Whether to use the kernel's portable form on any processor.
    pub(crate) portable: bool,
}

impl<'g> Tiles<'g> {
    /// The lengths and the risks of a tile, if it is there and has been scored.
    #[inline(always)]
    pub(crate) fn costs(&self, tile: u32) -> Option<[&'g TileCosts; 2]> {
        match self.store {
            TileStore::Scored { lengths, risks } => {
                Some([lengths.get(tile as usize).or(lengths.first())?, risks.get(tile as usize)?])
            }
            TileStore::Lazy { tiles, .. } => tiles.get(tile as usize)?.get().map(|costs| [&costs[0], &costs[1]]),
        }
    }
}

impl Tiles<'_> {
    /// Whether all tiles were scored when the graph was made.
    pub(crate) fn is_scored(&self) -> bool {
        matches!(self.store, TileStore::Scored { .. })
    }

    /// The lengths and the risks of the edges from the node with this index, if it has been scored.
    pub(crate) fn edges(&self, index: u32) -> Option<[[f32; 8]; 2]> {
        let node = self.tiling.number(index);
        Some(self.costs(node / AREA as u32)?.map(|costs| std::array::from_fn(|heading| costs.get(node, heading))))
    }
}

impl fmt::Debug for Tiles<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Tiles").field("tiling", &self.tiling).finish_non_exhaustive()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_index_lies_in_one_tile_and_comes_back_from_its_number() {
        let tiling = Tiling::new(19, 9);
        let mut indices = Vec::new();
        for tile in 0..tiling.tiles() as u32 {
            for index in tiling.indices(tile) {
                assert_eq!((tiling.number(index) / 64, tiling.index(tiling.number(index))), (tile, index));
                indices.push(index);
            }
        }
        indices.sort_unstable();
        assert!(indices.into_iter().eq(0..19 * 9));
    }
}
