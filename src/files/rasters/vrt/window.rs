//! Which cells of a tile a source puts where.

use std::ops::Range;

/// A rectangle's side counts as lying on a cell's if it is off by less than so many cells.
const SLACK: f64 = 1e-3;

/// Along one axis, the stretch of a tile that a source takes, and the stretch of the band that it gives that. Each is a start and
/// a length, which need not be whole.
#[derive(Clone, Copy, Debug)]
pub(super) struct Window {
    pub taken: [f64; 2],
    pub given: [f64; 2],
    /// The cells of the tile, and of the band.
    pub sizes: [usize; 2],
}

impl Window {
    /// How many of the tile's cells go to one of the band's.
    pub fn scale(&self) -> f64 {
        self.taken[1] / self.given[1]
    }

    /// The cells of the band that it reaches into at all.
    pub fn cells(&self) -> Range<usize> {
        let on_band = |at: f64| (at - self.taken[0]) / self.scale() + self.given[0];
        let start = self.given[0].max(on_band(0.0));
        let end = (self.given[0] + self.given[1]).min(on_band(self.sizes[0] as f64)).min(self.sizes[1] as f64);
        if end <= start.max(0.0) { 0..0 } else { (start + SLACK) as usize..(end - SLACK).ceil() as usize }
    }

    /// Where on the tile a place on the band lies.
    fn on_tile(&self, at: f64) -> f64 {
        (at - self.given[0]) * self.scale() + self.taken[0]
    }

    /// The cell of the tile under the centre of one of the band, or the nearest that there is.
    pub fn nearest(&self, cell: usize) -> usize {
        ((self.on_tile(cell as f64 + 0.5) + 1e-10) as usize).min(self.sizes[0] - 1)
    }

    /// The whole cells of the tile that make up one of the band.
    pub fn block(&self, cell: usize) -> Range<usize> {
        let [start, end] = [cell, cell + 1].map(|side| self.on_tile(side as f64).round() as usize);
        start..end.min(self.sizes[0])
    }

    /// Whether each cell that it reaches is just such a block.
    pub fn has_whole_blocks(&self) -> bool {
        let cells = self.cells();
        let is_whole = |at: f64| (at - at.round()).abs() < 1e-6 && (0.0..=self.sizes[0] as f64).contains(&at.round());
        let sides = [cells.start, cells.start + 1, cells.end].map(|side| self.on_tile(side as f64));
        cells.is_empty() || self.scale() > 0.5 && sides.into_iter().all(is_whole)
    }

    /// Whether it copies cells one for one.
    pub fn is_a_copy(&self) -> bool {
        self.has_whole_blocks() && self.scale().round() == 1.0
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_window_is_cut_to_the_tile_and_to_the_band() {
        // Cells -2 to 8 of a tile of 6 go to half as many of the band, from its cell 1 on.
        let window = Window { taken: [-2.0, 10.0], given: [1.0, 5.0], sizes: [6, 4] };
        assert_eq!((window.cells(), window.nearest(2), window.block(3)), (2..4, 1, 2..4));
        assert!(window.has_whole_blocks() && !window.is_a_copy());
        assert!(!Window { given: [1.25, 5.0], ..window }.has_whole_blocks());
    }
}
