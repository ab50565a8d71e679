//! The output of a user's own classifier, as an estimator.

use std::f64::consts::TAU;
use std::fmt;
use std::ops::RangeInclusive;
use std::sync::{Arc, OnceLock, PoisonError, RwLock, RwLockReadGuard};
use std::time::Instant;

use super::mean_along;
use crate::BoxError;
use crate::terrain::maps::grid::Pixel;
use crate::terrain::{Bounds, Cell, Grid, HeightMap, Makeup, Mask, Patch, Pose, RiskEstimator, TerrainError};

/// Older changes than so many are remembered as one.
const MOST_CHANGES: usize = 256;

/// For each cell of a raster, the chance of getting some distance ahead: one for all headings, or one for each of any number.
///
/// Risk is scaled to the metres driven in each cell, so survival does not change with the size of the cells. No route touches a
/// cell of probability 0. A missing cell, and all beyond the raster, is impassable too unless it is [priced](Self::unknown).
/// Use it alone on its [level map](Self::level_map), or [beside](RiskEstimator::and) an estimator of heights.
///
/// Clones share their cells. So a program can keep one, and [replace](Self::replace) a part between plans.
///
/// ```
/// use pareto_hull::pareto_hull;
/// use pareto_hull::terrain::{Cell, Grid, LazyTerrainGraph, ProbabilityLayer, Survey};
///
/// let layer = ProbabilityLayer::new(Grid::new(21, 1, 0.5)?, &[1.0; 21], 1.0)?;
/// let mut graph = LazyTerrainGraph::new(layer.level_map(), layer.clone(), Survey::new())?;
/// // Two metres of mud have been seen.
/// layer.replace(Cell::new(0, 8)..=Cell::new(0, 11), &[0.9; 4])?;
/// graph.follow(&layer.level_map())?;
/// let [from, to] = [0, 20].map(|column| graph.lattice().node(Cell::new(0, column)).unwrap());
/// assert!((pareto_hull(&graph, from, to, 0.0)?[0].survival() - 0.81).abs() < 1e-4);
/// # Ok::<(), pareto_hull::BoxError>(())
/// ```
#[derive(Clone)]
pub struct ProbabilityLayer {
    grid: Grid,
    headings: usize,
    metres: f64,
    /// The risk for each metre of a missing cell.
    unknown: f32,
    cells: Arc<RwLock<Cells>>,
}

struct Cells {
    /// The risk for each metre, heading by heading and row by row. NaN where it is missing.
    hazards: Vec<f32>,
    /// The cells that are impassable at every heading, if there are any: with the missing ones, and without.
    barred: [OnceLock<Option<Mask>>; 2],
    changes: Vec<(Instant, Bounds)>,
}

impl ProbabilityLayer {
    /// From the `probabilities` of getting so many `metres`, row by row, with NaN where there is none. Several layers end
    /// to end are for evenly spaced headings, from east on counter-clockwise.
    ///
    /// # Errors
    /// [`TerrainError::InvalidProbability`], if there is not a whole number of layers, or if `metres` is not above zero.
    pub fn new(grid: Grid, probabilities: &[f32], metres: f64) -> Result<Self, TerrainError> {
        let metres = TerrainError::positive("the distance that a probability is for", metres)?;
        let headings = (probabilities.len() / grid.len()).max(1);
        let whole = Cell::new(0, 0)..=Cell::new(grid.height() - 1, grid.width() - 1);
        let hazards = hazards_of(&grid, &whole, headings, probabilities, metres)?;
        let cells = RwLock::new(Cells { hazards, barred: Default::default(), changes: Vec::new() }).into();
        Ok(Self { grid, headings, metres, unknown: f32::INFINITY, cells })
    }

    /// Gives missing cells, and all beyond the raster, this probability of getting one metre. The default is 0.
    ///
    /// # Errors
    /// If it is no probability.
    pub fn unknown(self, probability: f64) -> Result<Self, TerrainError> {
        let probability = TerrainError::probability("the probability of unknown cells", probability)?;
        Ok(Self { unknown: probability.ln().abs() as f32, ..self })
    }

    /// Where the cells lie.
    pub fn grid(&self) -> &Grid {
        &self.grid
    }

    /// Level ground on the same grid, for planning without heights.
    pub fn level_map(&self) -> HeightMap {
        HeightMap::level(self.grid)
    }

    /// Gives the cells of `region`, from top-left to bottom-right, new `probabilities` for every heading. A graph takes them
    /// in at its next `follow` or `update`, and a `Router` at its next request.
    ///
    /// # Errors
    /// As [`Self::new`], and if the region does not fit. The layer is then unchanged.
    pub fn replace(&self, region: RangeInclusive<Cell>, probabilities: &[f32]) -> Result<(), TerrainError> {
        self.grid.check_region(&region)?;
        let hazards = hazards_of(&self.grid, &region, self.headings, probabilities, self.metres)?;
        let mut cells = self.cells.write().unwrap_or_else(PoisonError::into_inner);
        for ((heading, cell), hazard) in each_of(&region, self.headings).zip(hazards) {
            cells.hazards[heading * self.grid.len() + cell.row * self.grid.width() + cell.column] = hazard;
        }
        cells.barred = Default::default();
        cells.changes.push((Instant::now(), self.grid.bounds_of(&region)));
        if let [(_, oldest), (_, next), ..] = cells.changes[..]
            && cells.changes.len() > MOST_CHANGES
        {
            cells.changes.remove(0);
            cells.changes[0].1 = Bounds::around([oldest.min, oldest.max, next.min, next.max]).unwrap_or(next);
        }
        Ok(())
    }

    /// Its hazards as they are now. No part can be replaced while they are held.
    pub(crate) fn read(&self) -> Hazards<'_> {
        Hazards { layer: self, cells: self.cells.read().unwrap_or_else(PoisonError::into_inner) }
    }

    /// The cells that are impassable at every heading, if there are any.
    pub(crate) fn barred(&self) -> Option<Mask> {
        let hazards = self.read();
        let find = || {
            let is_barred = |cell| (0..self.headings).all(|heading| hazards.of(Some(cell), heading) == f32::INFINITY);
            let barred: Vec<_> = self.grid.cells().map(is_barred).collect();
            Mask::new("a cell whose probability is 0 or missing", self.grid, &barred)
                .ok()
                .filter(|mask| mask.count() > 0)
        };
        hazards.cells.barred[usize::from(self.unknown.is_finite())].get_or_init(find).clone()
    }

    /// The probability of a metre in each cell, at its worst heading.
    #[cfg(all(feature = "files", feature = "pictures"))]
    pub(crate) fn worst(&self) -> Vec<f32> {
        let hazards = self.read();
        let worst = |cell| (0..self.headings).map(|heading| hazards.of(Some(cell), heading)).fold(0.0, f32::max);
        self.grid.cells().map(|cell| (-worst(cell)).exp()).collect()
    }
}

/// Each heading with each cell of a region, in the order of their values.
fn each_of(region: &RangeInclusive<Cell>, headings: usize) -> impl Iterator<Item = (usize, Cell)> {
    (0..headings).flat_map(move |heading| Cell::all_in(region).map(move |cell| (heading, cell)))
}

fn hazards_of(
    grid: &Grid,
    region: &RangeInclusive<Cell>,
    headings: usize,
    probabilities: &[f32],
    metres: f64,
) -> Result<Vec<f32>, TerrainError> {
    TerrainError::count("the number of probabilities", probabilities.len(), Cell::all_in(region).count() * headings)?;
    let mut each = each_of(region, headings).zip(probabilities);
    if let Some(((heading, cell), &value)) = each.find(|(_, value)| **value < 0.0 || **value > 1.0) {
        let pose = Pose::new(grid.centre(cell), TAU * heading as f64 / headings as f64);
        return Err(TerrainError::InvalidProbability { pose, value: value.into() });
    }
    Ok(probabilities.iter().map(|probability| probability.ln().abs() / metres as f32).collect())
}

/// The risks for each metre in a [`ProbabilityLayer`].
pub(crate) struct Hazards<'l> {
    layer: &'l ProbabilityLayer,
    cells: RwLockReadGuard<'l, Cells>,
}

/// The headings of a layer on either side of another, each with its share.
type Facing = [(usize, f32); 2];

impl Hazards<'_> {
    #[inline]
    fn of(&self, cell: Option<Cell>, heading: usize) -> f32 {
        let ProbabilityLayer { grid, unknown, .. } = self.layer;
        let hazard =
            cell.and_then(|cell| grid.index(cell)).map(|index| self.cells.hazards[heading * grid.len() + index]);
        hazard.filter(|hazard| !hazard.is_nan()).unwrap_or(*unknown)
    }

    pub fn facing(&self, radians: f64) -> Facing {
        let count = self.layer.headings;
        // A heading that counts only by the rounding of another must not block it.
        let place = radians.rem_euclid(TAU) / TAU * count as f64 + 1e-5;
        let share = if count == 1 || place.fract() < 2e-5 { 0.0 } else { place.fract() as f32 };
        [(place as usize % count, 1.0 - share), ((place as usize + 1) % count, share)]
    }

    #[inline]
    pub fn at(&self, cell: Option<Cell>, [(first, of_first), (next, of_next)]: Facing) -> f32 {
        of_first * self.of(cell, first) + if of_next > 0.0 { of_next * self.of(cell, next) } else { 0.0 }
    }

    /// The mean along a straight line between two pixels of the layer.
    pub fn along(&self, ends: [Pixel; 2], radians: f64) -> f64 {
        let facing = self.facing(radians);
        mean_along(&self.layer.grid, ends, |cell| self.at(cell, facing))
    }
}

impl RiskEstimator for ProbabilityLayer {
    fn probability(&self, patch: &Patch<'_>) -> Result<f64, BoxError> {
        Ok(self.probabilities(&[*patch])?[0])
    }

    fn probabilities(&self, patches: &[Patch<'_>]) -> Result<Vec<f64>, BoxError> {
        let hazards = self.read();
        let probability = |Pose { position, heading }| {
            let hazard = hazards.at(self.grid.cell_under(self.grid.pixel(position)), hazards.facing(heading));
            (-f64::from(hazard) * self.metres).exp()
        };
        Ok(patches.iter().map(|patch| probability(patch.pose())).collect())
    }

    fn reference_distance(&self, _: &HeightMap) -> Option<f64> {
        Some(self.metres)
    }

    /// A survey judges a pose every quarter of a patch, and so meets every cell.
    fn patch_size(&self) -> f64 {
        4.0 * self.grid.cell_size()[0].min(self.grid.cell_size()[1])
    }

    fn changed_since(&self, moment: Instant) -> Vec<Bounds> {
        self.read().cells.changes.iter().filter(|change| change.0 >= moment).map(|change| change.1).collect()
    }

    fn makeup(&self) -> Makeup<'_> {
        Makeup::Layer(self)
    }
}

impl fmt::Debug for ProbabilityLayer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("ProbabilityLayer")
            .field("grid", &self.grid)
            .field("headings", &self.headings)
            .finish_non_exhaustive()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn risk_is_interpolated_between_headings_and_averaged_over_cells() {
        // Three headings over two cells, for 2 m each. Facing 240° in the first is impassable.
        let probabilities = [1.0, 3.0, 5.0, 0.0, f32::INFINITY, f32::NAN].map(|hazard| (-2.0 * hazard).exp());
        let layer = ProbabilityLayer::new(Grid::new(2, 1, 1.0).unwrap(), &probabilities, 2.0).unwrap();
        let along =
            |columns: [f64; 2], degrees: f64| layer.read().along(columns.map(|at| [at, 0.0]), degrees.to_radians());
        assert!((along([0.0, 1.0], 0.0) - 2.0).abs() < 1e-5 && (along([0.0, 0.0], 30.0) - 2.0).abs() < 1e-3);
        assert!((along([0.0, 0.0], 120.0) - 5.0).abs() < 1e-3);
        assert_eq!([along([0.0, 0.0], 130.0), along([1.0, 1.0], -10.0), along([1.0, 2.0], 0.0)], [f64::INFINITY; 3]);
    }
}
