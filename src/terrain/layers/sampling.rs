//! Carrying a layer onto another grid.

use std::sync::Arc;

use super::{Layer, along_cells};
use crate::parallel::map_all;
use crate::terrain::maps::grid::Pixel;
use crate::terrain::{Grid, Position};

/// Carrying a position is slow. So places between two that are carried lie on a straight line, where that is off by
/// no more than so many cells.
const TOLERANCE: f64 = 0.02;

/// The most places on one such line.
const LONGEST_LINE: usize = 64;

/// A cost over this bars a cell. The sliver of one that lies within the tolerance does not count.
const PROHIBITIVE: f32 = 1e29;

impl Layer {
    /// The layer on another `grid`, whose positions `carry` takes into this one's coordinates.
    ///
    /// A cell takes the value under its centre or, if it is larger than the layer's, the mean of those that it
    /// covers, each by the area that is covered. It is missing if any of them is, or if it lies outside.
    #[must_use]
    pub fn sampled_onto(&self, grid: &Grid, carry: impl Fn(Position) -> Option<Position> + Sync) -> Self {
        let find = |pixel: Pixel| carry(grid.position(pixel)).map(|at| self.grid.pixel(at));
        let places_along = |row: f64, first: f64, count: usize| {
            let mut places = vec![None; count];
            for (places, part) in places.chunks_mut(LONGEST_LINE).zip(0..) {
                fill(places, part * LONGEST_LINE, &|column| find([first + column as f64, row]));
            }
            places
        };
        let span = span_of_a_cell(grid, &find);
        let sample_row = |&row: &usize| -> Vec<f32> {
            let (row, mut areas) = (row as f64, Vec::new());
            if span <= 1.0 + TOLERANCE {
                return places_along(row, 0.0, grid.width()).into_iter().map(|place| self.under(place)).collect();
            }
            let [top, bottom] = [-0.5, 0.5].map(|side| places_along(row + side, -0.5, grid.width() + 1));
            let mean = |column: usize| {
                let corners = || Some([top[column]?, top[column + 1]?, bottom[column + 1]?, bottom[column]?]);
                let by_area = corners()
                    .filter(|&corners| !self.is_torn(corners, span))
                    .map(|corners| self.mean_in(corners, &mut areas));
                by_area.unwrap_or_else(|| self.mean_of_samples([column as f64, row], &find))
            };
            (0..grid.width()).map(mean).collect()
        };
        let values = map_all(&(0..grid.height()).collect::<Vec<_>>(), sample_row).concat();
        Self { name: self.name.clone(), grid: *grid, values: Arc::new(values), least: self.least }
    }

    fn under(&self, place: Option<Pixel>) -> f32 {
        place.and_then(|pixel| self.grid.cell_under(pixel)).map_or(f32::INFINITY, |cell| self.at(cell))
    }

    /// Whether the corners of a cell lie on both sides of the seam of a layer that goes round the globe.
    fn is_torn(&self, corners: [Pixel; 4], span: f64) -> bool {
        corners
            .iter()
            .any(|corner| (corner[0] - corners[0][0]).abs() > (3.0 * span).max(self.grid.width() as f64 / 2.0))
    }

    /// The mean at some places all over the cell around a pixel of the other grid.
    fn mean_of_samples(&self, [column, row]: Pixel, find: &impl Fn(Pixel) -> Option<Pixel>) -> f32 {
        let offset = |sample: u8| (f64::from(sample) - 3.5) / 8.0;
        (0..64).map(|sample| self.under(find([column + offset(sample % 8), row + offset(sample / 8)])) / 64.0).sum()
    }

    /// The mean within a polygon. `areas` is only memory to work in.
    fn mean_in(&self, corners: [Pixel; 4], areas: &mut Vec<f64>) -> f32 {
        let ends = |axis: usize, pick: fn(f64, f64) -> f64| {
            corners.iter().map(|corner| corner[axis]).fold(corners[0][axis], pick).round()
        };
        let (first, last) = ([0, 1].map(|axis| ends(axis, f64::min)), [0, 1].map(|axis| ends(axis, f64::max)));
        if !(first[0].min(first[1]) >= -1.0
            && last[0] <= self.grid.width() as f64
            && last[1] <= self.grid.height() as f64)
        {
            return f32::INFINITY;
        }
        let size = [0, 1].map(|axis| (last[axis] - first[axis]) as usize + 1);
        areas_covered(corners.map(|corner| [corner[0] - first[0], corner[1] - first[1]]), size, areas);
        let sliver = TOLERANCE * areas.iter().fold(0.0, |most: f64, &area| most.max(area));
        let (mut sum, mut covered) = (0.0, 0.0);
        for (areas, row) in areas.chunks(size[0] + 1).zip(first[1] as i64..) {
            for (&area, column) in areas[..size[0]].iter().zip(first[0] as i64..) {
                let value = self.grid.index_at([column, row]).map_or(f32::INFINITY, |index| self.values[index]);
                if value < PROHIBITIVE || area > sliver {
                    (sum, covered) = (sum + area * f64::from(value), covered + area);
                }
            }
        }
        if covered > 0.0 { (sum / covered) as f32 } else { f32::INFINITY }
    }
}

/// The area of each cell that a polygon covers, among so many columns and rows. Each row has one more value, which means nothing.
fn areas_covered(corners: [Pixel; 4], [columns, rows]: [usize; 2], areas: &mut Vec<f64>) {
    areas.clear();
    areas.resize((columns + 1) * rows, 0.0);
    // Each piece of a side adds the strip to its right, or takes that away. A row first holds how that changes from cell to cell.
    for side in 0..4 {
        let (from, to) = (corners[side], corners[(side + 1) % 4]);
        along_cells([from, to], |[x, y], share| {
            let (column, row) = (((x + 0.5) as usize).min(columns - 1), ((y + 0.5) as usize).min(rows - 1));
            let (height, left) = (share * (to[1] - from[1]), x + 0.5 - column as f64);
            areas[row * (columns + 1) + column] += height * (1.0 - left);
            areas[row * (columns + 1) + column + 1] += height * left;
        });
    }
    for row in areas.chunks_mut(columns + 1) {
        let mut sum = 0.0;
        for area in row {
            sum += *area;
            *area = f64::abs(sum);
        }
    }
}

/// How many of the layer's cells a side of a cell of `grid` usually spans.
fn span_of_a_cell(grid: &Grid, find: &impl Fn(Pixel) -> Option<Pixel>) -> f64 {
    let span = |[across, down]: [f64; 2]| {
        let [column, row] = [across * grid.width() as f64 - 0.5, down * grid.height() as f64 - 0.5];
        let (here, next) = (find([column, row])?, [find([column + 1.0, row])?, find([column, row + 1.0])?]);
        next.into_iter().map(|there| (there[0] - here[0]).hypot(there[1] - here[1])).reduce(f64::max)
    };
    let shares = [0.1, 0.3, 0.5, 0.7, 0.9];
    let mut spans: Vec<_> =
        shares.iter().flat_map(|&across| shares.map(|down| [across, down])).filter_map(span).collect();
    spans.sort_unstable_by(f64::total_cmp);
    spans.get(spans.len() / 2).copied().unwrap_or(1.0)
}

/// Finds the places of the samples from `first` on, by halving until they lie on a line.
fn fill(places: &mut [Option<Pixel>], first: usize, find: &impl Fn(usize) -> Option<Pixel>) {
    let last = places.len() - 1;
    if last < 3 {
        return places.iter_mut().zip(first..).for_each(|(place, sample)| *place = find(sample));
    }
    if let [Some(start), Some(middle), Some(end)] = [0, last / 2, last].map(|at| find(first + at)) {
        let on_line = |at: usize| [0, 1].map(|axis| start[axis] + (end[axis] - start[axis]) * at as f64 / last as f64);
        if (0..2).all(|axis| (on_line(last / 2)[axis] - middle[axis]).abs() <= TOLERANCE) {
            return places.iter_mut().enumerate().for_each(|(at, place)| *place = Some(on_line(at)));
        }
    }
    let (before, after) = places.split_at_mut(last / 2 + 1);
    fill(before, first, find);
    fill(after, first + last / 2 + 1, find);
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_large_cell_takes_the_mean_of_small_ones_and_a_small_one_the_value_under_it() {
        let values = vec![1.0, 2.0, 5.0, 5.0, 3.0, 6.0, f32::NAN, 5.0];
        let layer = Layer::new("", Grid::new(4, 2, 1.0).unwrap(), values).unwrap();
        assert_eq!(*layer.sampled_onto(&Grid::new(2, 1, 2.0).unwrap(), Some).values, [3.0, f32::INFINITY]);
        assert_eq!(*layer.sampled_onto(&Grid::new(4, 1, 0.5).unwrap(), Some).values, [3.0, 3.0, 6.0, 6.0]);
    }

    #[test]
    fn finer_cells_count_by_the_area_that_is_covered() {
        let layer = Layer::new("", Grid::new(3, 3, 2.0).unwrap(), [1.0, 10.0, 100.0].repeat(3)).unwrap();
        assert_eq!(*layer.sampled_onto(&Grid::new(2, 2, 3.0).unwrap(), Some).values, [4.0, 70.0, 4.0, 70.0]);
        // A square that stands on its corner covers all of the middle cell, and a quarter of each one beside it.
        let diamond = [[1.0, 0.0], [2.0, 1.0], [1.0, 2.0], [0.0, 1.0]];
        assert!((layer.mean_in(diamond, &mut Vec::new()) - (15.0 + 101.0 / 4.0) / 2.0).abs() < 1e-4);
    }

    #[test]
    fn samples_follow_a_bend() {
        let mut places = [None; 50];
        fill(&mut places, 0, &|at| Some([at as f64, (at * at) as f64 / 300.0]));
        assert!((0..50).all(|at| (places[at].unwrap()[1] - (at * at) as f64 / 300.0).abs() < 2.0 * TOLERANCE));
    }
}
