//! Heights for missing cells, from the known ground around them.

use super::height_map::HeightMap;
use crate::graph::tiles::STEPS;
use crate::terrain::{Cell, Position};

/// How often missing cells take the mean of their neighbours, at each level of detail.
const SMOOTHING: usize = 6;

/// Heights row by row, which are NaN where missing.
struct Surface {
    size: [usize; 2],
    heights: Vec<f32>,
}

impl Surface {
    /// Fills all missing cells smoothly, from a surface of half the detail. Cells pair up as if the first had the column
    /// and the row of `origin`, so a map that has moved is filled as before.
    fn fill(&mut self, origin: [isize; 2]) {
        let missing: Vec<_> = (0..self.heights.len()).filter(|&index| self.heights[index].is_nan()).collect();
        if missing.is_empty() || missing.len() == self.heights.len() {
            return missing.into_iter().for_each(|index| self.heights[index] = 0.0);
        }
        let odd = [0, 1].map(|axis| if self.size[axis] > 2 { (origin[axis] & 1) as usize } else { 0 });
        let ([width, _], size) = (self.size, [0, 1].map(|axis| (self.size[axis] + odd[axis]).div_ceil(2)));
        let parent = |index: usize| (index / width + odd[1]) / 2 * size[0] + (index % width + odd[0]) / 2;
        let mut sums = vec![[0.0; 2]; size[0] * size[1]];
        for (index, &height) in self.heights.iter().enumerate().filter(|(_, height)| !height.is_nan()) {
            let [sum, count] = &mut sums[parent(index)];
            (*sum, *count) = (*sum + height, *count + 1.0);
        }
        let mut coarse = Self { size, heights: sums.into_iter().map(|[sum, count]| sum / count).collect() };
        coarse.fill(origin.map(|at| at >> 1));
        missing.iter().for_each(|&index| self.heights[index] = coarse.heights[parent(index)]);
        for _ in 0..SMOOTHING {
            missing.iter().for_each(|&index| self.heights[index] = self.mean_around(index));
        }
    }

    fn mean_around(&self, index: usize) -> f32 {
        let ([width, height], own) = (self.size, self.heights[index]);
        let (row, column) = (index / width, index % width);
        let rise = |is_there: bool, other: usize| if is_there { self.heights[other] - own } else { 0.0 };
        let across = rise(column > 0, index.wrapping_sub(1)) + rise(column + 1 < width, index + 1);
        own + (across + rise(row > 0, index.wrapping_sub(width)) + rise(row + 1 < height, index + width)) / 4.0
    }
}

impl HeightMap {
    /// The map with every missing cell filled.
    pub(crate) fn filled(&self) -> Self {
        let mut surface =
            Surface { size: [self.grid().width(), self.grid().height()], heights: self.heights().to_vec() };
        surface.fill(self.shifted);
        self.with_heights(surface.heights)
    }

    /// The map with those holes filled that are at most so many metres across. One at the map's edge may go on beyond it, and
    /// is measured as far as it is seen.
    pub(crate) fn without_holes(&self, metres: f64) -> Self {
        let (grid, filled, mut heights) = (self.grid(), self.filled(), self.heights().to_vec());
        let mut is_left: Vec<_> = heights.iter().map(|height| height.is_nan()).collect();
        for first in grid.cells() {
            let mut take = |cell: &Cell| grid.index(*cell).is_some_and(|index| std::mem::take(&mut is_left[index]));
            let (mut hole, mut visited) = (Vec::from_iter(Some(first).filter(&mut take)), 0);
            while let Some(&cell) = hole.get(visited) {
                hole.extend(STEPS.map(|step| cell.moved(step)).into_iter().filter(&mut take));
                visited += 1;
            }
            let is_small = |axis: usize| {
                let places = hole.iter().map(|cell| [cell.column, cell.row][axis]);
                let span = places.clone().max().zip(places.min()).map_or(0, |(last, first)| last - first + 1);
                span as f64 * grid.cell_size()[axis] <= metres * (1.0 + 1e-6)
            };
            if is_small(0) && is_small(1) {
                hole.iter()
                    .filter_map(|&cell| grid.index(cell))
                    .for_each(|index| heights[index] = filled.heights()[index]);
            }
        }
        self.with_heights(heights)
    }

    /// Fills the missing cells within `metres` of a position from the ground around them, if any lies that near or a
    /// cell further. It is for the ground under a vehicle, which its own sensors do not see.
    pub fn fill_around(&mut self, position: Position, metres: f64) {
        self.fill_under(position, metres, |_| true);
    }

    /// The same for only those cells that are `wanted`, by their metres east and north of the position.
    pub(crate) fn fill_under(&mut self, position: Position, metres: f64, wanted: impl Fn([f64; 2]) -> bool) {
        let (grid, beyond) = (*self.grid(), self.grid().cell_size()[0].hypot(self.grid().cell_size()[1]));
        let [columns, rows] = grid.cells_near(position, metres + beyond);
        let cells: Vec<_> =
            rows.clone().flat_map(|row| columns.clone().map(move |column| Cell { row, column })).collect();
        let offset = |cell: Cell| grid.units().offset(position, grid.centre(cell));
        let is_within = |cell: Cell, metres: f64| offset(cell)[0].hypot(offset(cell)[1]) <= metres;
        if !cells.iter().any(|&cell| self.get(cell).is_some() && is_within(cell, metres + beyond)) {
            return;
        }
        let heights = cells.iter().map(|&cell| self.get(cell).unwrap_or(f32::NAN)).collect();
        let mut surface = Surface { size: [columns.len(), rows.len()], heights };
        surface.fill([0; 2]);
        for (cell, height) in cells.into_iter().zip(surface.heights) {
            if is_within(cell, metres) && wanted(offset(cell)) {
                self.set(cell, Some(height)).expect("the cell is on the map");
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::terrain::Grid;

    /// A plane of 4 m a side, with a hole of 1 m and one of 0.2 m.
    fn with_holes() -> HeightMap {
        let is_hole =
            |at: Position| (at.x - 1.5).abs().max((at.y - 1.5).abs()) < 0.5 || (at.x - 3.0).hypot(at.y - 3.0) < 0.1;
        HeightMap::from_fn(Grid::new(40, 40, 0.1).unwrap(), |at| {
            if is_hole(at) { f64::NAN } else { 0.3 * at.x - 0.1 * at.y }
        })
    }

    #[test]
    fn holes_in_a_plane_are_filled_on_that_plane() {
        let map = with_holes().filled();
        for cell in map.grid().cells() {
            let at = map.grid().centre(cell);
            assert!((f64::from(map.get(cell).unwrap()) - 0.3 * at.x + 0.1 * at.y).abs() < 0.005, "{at}");
        }
    }

    #[test]
    fn only_the_holes_that_are_asked_for_are_filled() {
        let missing = |map: HeightMap| map.heights().iter().filter(|height| height.is_nan()).count();
        assert_eq!([0.1, 0.2, 1.0].map(|metres| missing(with_holes().without_holes(metres))), [104, 100, 0]);
        for (metres, left) in [(0.2, 104), (0.8, 4)] {
            let mut map = with_holes();
            map.fill_around(Position::new(1.5, 1.5), metres);
            assert_eq!(missing(map), left);
        }
    }
}
