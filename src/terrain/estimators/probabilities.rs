//! The estimator for ready-made probabilities.

use std::f64::consts::TAU;
use std::fmt;
use std::sync::Arc;

use super::Makeup;
use crate::BoxError;
use crate::graph::tiles::STEPS;
use crate::terrain::{Cell, Grid, HeightMap, Patch, Pose, RiskEstimator, TerrainError};
use crate::vehicle::between;

/// Ready-made probabilities as an estimator, so that any vehicle can plan on them.
///
/// Each cell has eight: those of getting to each of its neighbours. Between the cells' centres and between those
/// headings, the risk for each metre is interpolated. Beyond the grid there is no way.
///
/// ```
/// use pareto_hull::terrain::{Grid, Probabilities, Survey, Turning, TurningGraph};
///
/// let stack = Probabilities::new(Grid::new(40, 30, 0.2)?, vec![0.99; 8 * 40 * 30])?;
/// let graph = TurningGraph::new(stack.level_map(), stack, Survey::new(), Turning::Radius(1.0))?;
/// # Ok::<(), pareto_hull::terrain::TerrainError>(())
/// ```
#[derive(Clone)]
pub struct Probabilities {
    grid: Grid,
    layers: Arc<Vec<f32>>,
}

impl Probabilities {
    /// From eight `layers` end to end, one for each heading from along the rows on counter-clockwise, each row by row.
    ///
    /// # Errors
    /// [`TerrainError::InvalidProbability`], and if there are not eight for each cell.
    pub fn new(grid: Grid, layers: Vec<f32>) -> Result<Self, TerrainError> {
        Self::shared(grid, layers.into())
    }

    pub(crate) fn shared(grid: Grid, layers: Arc<Vec<f32>>) -> Result<Self, TerrainError> {
        TerrainError::count("the number of probabilities", layers.len(), grid.len().saturating_mul(8))?;
        if let Some(place) = layers.iter().position(|value| !(0.0..=1.0).contains(value)) {
            let (index, heading) = (place % grid.len(), place / grid.len());
            let centre = grid.centre(Cell::new(index / grid.width(), index % grid.width()));
            let pose = Pose::new(centre, grid.basis_at(centre).bearing(STEPS[heading]));
            return Err(TerrainError::InvalidProbability { pose, value: layers[place].into() });
        }
        Ok(Self { grid, layers })
    }

    /// Level ground on the same grid, for planning without heights.
    pub fn level_map(&self) -> HeightMap {
        HeightMap::level(self.grid)
    }

    pub(crate) fn grid(&self) -> &Grid {
        &self.grid
    }

    /// The probability of the step along a heading from the cell with this index.
    #[inline]
    pub(crate) fn of_step(&self, index: usize, heading: usize) -> f64 {
        self.layers[heading * self.grid.len() + index].into()
    }

    /// The metres that a probability from [`RiskEstimator::probability`] refers to.
    fn metres(&self) -> f64 {
        self.grid.cell_size()[0]
    }

    /// The risk for each metre at a pose on the grid.
    fn hazard(&self, Pose { position, heading }: Pose) -> f64 {
        let (basis, pixel) = (self.grid.basis_at(position), self.grid.pixel(position));
        let [columns, rows] = [(0, self.grid.width()), (1, self.grid.height())].map(|(axis, count)| {
            let at = pixel[axis].clamp(0.0, (count - 1) as f64);
            [(at as usize, 1.0 - at.fract()), (at as usize + 1, at.fract())]
        });
        let [across, down] = basis.on_grid([heading.cos(), heading.sin()]);
        let first = ((-down).atan2(across).rem_euclid(TAU) / TAU * 8.0) as usize % 8;
        let [before, after] = [first, (first + 1) % 8].map(|heading| basis.bearing(STEPS[heading]));
        let share = between(before, heading) / between(before, after);

        // A neighbour that counts only by the rounding of a pose must not block it.
        let counts = |part: &(usize, f64)| part.1 > 1e-6;
        let mut hazard = 0.0;
        for (heading, of_heading) in [(first, 1.0 - share), ((first + 1) % 8, share)].into_iter().filter(counts) {
            for (row, of_row) in rows.into_iter().filter(counts) {
                for (column, of_column) in columns.into_iter().filter(counts) {
                    let risk = -self.of_step(row * self.grid.width() + column, heading).ln();
                    hazard += of_heading * of_row * of_column * risk / basis.distance(STEPS[heading]);
                }
            }
        }
        hazard
    }
}

impl RiskEstimator for Probabilities {
    fn probability(&self, patch: &Patch<'_>) -> Result<f64, BoxError> {
        let is_inside = self.grid.cell_at(patch.pose().position).is_ok();
        Ok(if is_inside { (-self.hazard(patch.pose()) * self.metres()).exp() } else { 0.0 })
    }

    fn reference_distance(&self, _: &HeightMap) -> Option<f64> {
        Some(self.metres())
    }

    /// A survey judges a pose every quarter of a patch, and so meets every cell.
    fn patch_size(&self) -> f64 {
        4.0 * self.metres()
    }

    fn makeup(&self) -> Makeup<'_> {
        Makeup::Stack(self)
    }
}

impl fmt::Debug for Probabilities {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Probabilities").field("grid", &self.grid).finish_non_exhaustive()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::terrain::Position;

    #[test]
    fn risk_is_interpolated_between_cells_and_between_headings() {
        // Only the step east from the first of two cells has a risk, of 1.
        let layers = (0..16).map(|place| if place == 0 { (-1f32).exp() } else { 1.0 }).collect();
        let stack = Probabilities::new(Grid::new(2, 1, 2.0).unwrap(), layers).unwrap();
        for (x, degrees, hazard) in [(1.0, 0.0, 0.5), (2.5, 0.0, 0.125), (1.0, -15.0, 1.0 / 3.0), (1.0, 45.0, 0.0)] {
            assert!((stack.hazard(Pose::new(Position::new(x, 1.0), f64::to_radians(degrees))) - hazard).abs() < 1e-6);
        }
    }
}
