//! Carrying a layer onto another grid.

use std::sync::Arc;

use super::Layer;
use crate::parallel::map_all;
use crate::terrain::maps::grid::Pixel;
use crate::terrain::{Grid, Position};

/// Carrying a position is slow. So samples between two that are carried lie on a straight line, where that is off by
/// no more than so many cells.
const TOLERANCE: f64 = 0.02;

/// The most samples on one such line.
const LONGEST_LINE: usize = 64;

impl Layer {
    /// The layer on another `grid`, whose positions `carry` takes into this one's coordinates.
    ///
    /// A cell takes the value under its centre or, if it is larger than the layer's, the mean of those that it
    /// covers. It is missing if any of them is, or if it lies outside.
    #[must_use]
    pub fn sampled_onto(&self, grid: &Grid, carry: impl Fn(Position) -> Option<Position> + Sync) -> Self {
        let find = |pixel: Pixel| carry(grid.position(pixel)).map(|at| self.grid.pixel(at));
        let per_side = self.samples_per_side(grid, &find);
        let offset = |sample: usize| (sample as f64 + 0.5) / per_side as f64 - 0.5;
        let sample_row = |&row: &usize| {
            let (mut sums, mut places) = (vec![0.0; grid.width()], vec![None; grid.width() * per_side]);
            for line in row * per_side..(row + 1) * per_side {
                for (places, part) in places.chunks_mut(LONGEST_LINE).zip(0..) {
                    fill(places, part * LONGEST_LINE, &|sample| find([offset(sample), offset(line)]));
                }
                for (sum, places) in sums.iter_mut().zip(places.chunks(per_side)) {
                    *sum += places.iter().map(|&place| f64::from(self.under(place))).sum::<f64>();
                }
            }
            sums.into_iter().map(|sum| (sum / (per_side * per_side) as f64) as f32).collect::<Vec<_>>()
        };
        let values = map_all(&(0..grid.height()).collect::<Vec<_>>(), sample_row).concat();
        Self { name: self.name.clone(), grid: *grid, values: Arc::new(values), least: self.least }
    }

    fn under(&self, place: Option<Pixel>) -> f32 {
        place.and_then(|pixel| self.grid.cell_under(pixel)).map_or(f32::INFINITY, |cell| self.at(cell))
    }

    /// Enough samples along a side of a cell of `grid` to meet each of the layer's.
    fn samples_per_side(&self, grid: &Grid, find: &impl Fn(Pixel) -> Option<Pixel>) -> usize {
        let [column, row] = [grid.width(), grid.height()].map(|count| (count / 2) as f64);
        let span = |next: Pixel| {
            let (here, there) = (find([column, row])?, find(next)?);
            Some((there[0] - here[0]).abs().max((there[1] - here[1]).abs()))
        };
        let cells = [[column + 1.0, row], [column, row + 1.0]].into_iter().filter_map(span).fold(1.0, f64::max);
        // A layer that would need many more samples than it has cells covers little of the grid.
        let most = 4.0 * (self.grid.len() as f64 / grid.len() as f64).sqrt();
        (cells.min(most) - 0.01).ceil().max(1.0) as usize
    }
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
    fn samples_follow_a_bend() {
        let mut places = [None; 50];
        fill(&mut places, 0, &|at| Some([at as f64, (at * at) as f64 / 300.0]));
        assert!((0..50).all(|at| (places[at].unwrap()[1] - (at * at) as f64 / 300.0).abs() < 2.0 * TOLERANCE));
    }
}
