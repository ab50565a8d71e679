//! How a grid is cut into tiles.

/// The places along a side of a tile, and in a whole one.
pub(crate) const SIDE: usize = 8;
pub(crate) const AREA: usize = SIDE * SIDE;

/// The columns and rows of a step to each neighbour: east first, then counter-clockwise.
pub(crate) const STEPS: [[i32; 2]; 8] = [[1, 0], [1, -1], [0, -1], [-1, -1], [-1, 0], [-1, 1], [0, 1], [1, 1]];

/// The columns and rows of a step: to the eight neighbours, and then a knight's eight, each counter-clockwise from east.
#[inline(always)]
pub(crate) fn step(number: usize) -> [i32; 2] {
    let (own, next) = (STEPS[number % 8], STEPS[(number + 1) % 8]);
    if number < 8 { own } else { [own[0] + next[0], own[1] + next[1]] }
}

/// A grid in tiles. A place's *index* counts row by row over the whole grid, and its *slot* does so within its tile.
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

    /// The column and the row of a slot of a tile.
    #[inline(always)]
    pub fn place(&self, tile: u32, slot: usize) -> [u32; 2] {
        [tile % self.across * 8 + (slot % SIDE) as u32, tile / self.across * 8 + (slot / SIDE) as u32]
    }

    /// The tile and the slot at a column and a row of the grid.
    #[inline(always)]
    pub fn slot_at(&self, [column, row]: [u32; 2]) -> (u32, usize) {
        ((row / 8).wrapping_mul(self.across).wrapping_add(column / 8), (row % 8 * 8 + column % 8) as usize)
    }

    /// The tile and the slot of an index.
    #[inline(always)]
    pub fn slot_of(&self, index: u32) -> (u32, usize) {
        self.slot_at([index % self.width, index / self.width])
    }

    #[inline(always)]
    pub fn index(&self, tile: u32, slot: usize) -> u32 {
        let [column, row] = self.place(tile, slot);
        row * self.width + column
    }

    /// The slots of a tile that lie on the grid, each with its index.
    pub fn slots(&self, tile: u32) -> impl Iterator<Item = (usize, u32)> + use<> {
        let ([left, top], width) = (self.place(tile, 0), self.width);
        let in_row = move |row: u32| {
            (left..width.min(left + 8)).map(move |column| ((row % 8 * 8 + column % 8) as usize, row * width + column))
        };
        (top..self.height.min(top + 8)).flat_map(in_row)
    }

    /// The tile so many tiles across and down from another, if there is one.
    #[inline(always)]
    pub fn beside(&self, tile: u32, [across, down]: [i32; 2]) -> Option<u32> {
        let column = (tile % self.across).checked_add_signed(across).filter(|&column| column < self.across)?;
        let row = (tile / self.across).checked_add_signed(down).filter(|&row| row < self.height.div_ceil(8))?;
        Some(row * self.across + column)
    }

    /// A tile, and all that lie within so many columns and rows of it.
    pub fn around(self, tile: u32, reach: [u32; 2]) -> impl Iterator<Item = u32> {
        let [across, down] = reach.map(|places| places.div_ceil(8) as i32);
        (-down..=down)
            .flat_map(move |down| (-across..=across).filter_map(move |across| self.beside(tile, [across, down])))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_index_lies_in_one_tile_and_comes_back_from_its_slot() {
        let tiling = Tiling::new(19, 9);
        let mut indices = Vec::new();
        for tile in 0..tiling.tiles() as u32 {
            for (slot, index) in tiling.slots(tile) {
                assert_eq!((tiling.slot_of(index), tiling.index(tile, slot)), ((tile, slot), index));
                indices.push(index);
            }
        }
        indices.sort_unstable();
        assert!(indices.into_iter().eq(0..19 * 9));
    }

    #[test]
    fn the_tiles_around_one_end_at_the_sides_of_the_grid() {
        assert_eq!(Tiling::new(32, 17).around(3, [9, 1]).collect::<Vec<_>>(), [1, 2, 3, 5, 6, 7]);
    }
}
