//! Floor plans, where risk comes from passing close to things.

use super::{Cell, Grid, HeightMap, Patch, RiskEstimator, TerrainError};
use crate::BoxError;

/// Beyond this many metres of room to spare, there is no risk.
const COMFORT: f64 = 0.6;

/// The probability of getting one metre along with no room to spare.
const SCRAPING: f64 = 0.5;

/// A floor plan: each cell is free (0), occupied (100), something between, or unknown.
#[derive(Clone, PartialEq)]
pub struct OccupancyMap {
    grid: Grid,
    cells: Vec<Option<u8>>,
}

impl OccupancyMap {
    /// A map of `cells`, row by row: the percent chance that each is occupied, or `None` if unknown.
    ///
    /// # Errors
    /// If there is not one value for each cell, or one is over 100.
    pub fn new(grid: Grid, cells: Vec<Option<u8>>) -> Result<Self, TerrainError> {
        TerrainError::count("the number of cells", cells.len(), grid.len())?;
        match cells.iter().flatten().find(|&&percent| percent > 100) {
            Some(percent) => Err(TerrainError::argument("a cell's occupancy", percent, "at most 100")),
            None => Ok(Self { grid, cells }),
        }
    }

    /// Where the cells lie.
    pub fn grid(&self) -> &Grid {
        &self.grid
    }

    /// All cells, row by row.
    pub fn cells(&self) -> &[Option<u8>] {
        &self.cells
    }

    /// One cell. `None` if it is unknown or outside.
    pub fn get(&self, cell: Cell) -> Option<u8> {
        self.cells[self.grid.index(cell)?]
    }

    /// What a terrain graph needs, for a round robot of `radius` metres: a level floor that is missing
    /// wherever the robot does not fit, and an estimator.
    ///
    /// Unknown cells are obstacles, like the map's edge, unless `unknown` gives the probability of
    /// getting one metre through them.
    ///
    /// ```
    /// use pareto_hull::terrain::{Grid, OccupancyMap, TerrainGraph};
    ///
    /// let room = OccupancyMap::new(Grid::new(60, 60, 0.05)?, vec![Some(0); 3600])?;
    /// let (floor, clearance) = room.for_robot(0.2, None)?;
    /// let graph = TerrainGraph::new(&floor, &clearance)?;
    /// # Ok::<(), pareto_hull::terrain::TerrainError>(())
    /// ```
    ///
    /// # Errors
    /// If the radius is negative, or `unknown` is no probability.
    pub fn for_robot(&self, radius: f64, unknown: Option<f64>) -> Result<(HeightMap, Clearance), TerrainError> {
        if !(radius >= 0.0 && radius.is_finite()) {
            return Err(TerrainError::argument("the robot's radius", radius, "zero or more"));
        }
        let unknown = TerrainError::probability("the probability of unknown cells", unknown.unwrap_or(0.0))?;
        let open = |cell: &Option<u8>| cell.map_or(unknown, |percent| 1.0 - f64::from(percent) / 100.0);
        let room = self.distances(radius + COMFORT, |cell| open(cell) == 0.0);
        let probabilities = self.cells.iter().zip(room).map(|(cell, room)| {
            let tightness = (1.0 - (room - radius) / COMFORT).max(0.0);
            if room < radius { f32::NAN } else { (open(cell) * SCRAPING.powf(tightness * tightness)) as f32 }
        });
        let probabilities = HeightMap::new(self.grid, probabilities.collect())?;
        let floor = HeightMap::new(self.grid, probabilities.heights().iter().map(|known| 0.0 * known).collect())?;
        Ok((floor, Clearance { probabilities }))
    }

    /// The metres from each cell's centre to the side of the nearest obstacle or of the map, up to
    /// `far`. Negative on an obstacle.
    fn distances(&self, far: f64, obstacle: impl Fn(&Option<u8>) -> bool) -> Vec<f64> {
        let (width, height, [across, down]) = (self.grid.width(), self.grid.height(), self.grid.cell_size());
        // First along each column, in rows, with an obstacle just outside either end.
        let mut rows = vec![0u32; self.cells.len()];
        for (index, cell) in self.cells.iter().enumerate() {
            rows[index] = if obstacle(cell) { 0 } else { 1 + index.checked_sub(width).map_or(0, |above| rows[above]) };
        }
        for index in (0..rows.len()).rev() {
            rows[index] = rows[index].min(1 + rows.get(index + width).unwrap_or(&0));
        }
        // Then along each row. No column further away than the best so far can do better.
        let gap = |cells: usize, size: f64| (cells as f64 - 0.5).max(0.0) * size;
        let distance = |row: usize, column: usize| {
            let rows = &rows[row * width..][..width];
            let mut best =
                gap(column.min(width - 1 - column) + 1, across).min(gap(rows[column] as usize, down)).min(far);
            for apart in (1..).take_while(|&apart| apart <= column.min(width - 1 - column)) {
                if gap(apart, across) >= best {
                    break;
                }
                let nearer = rows[column - apart].min(rows[column + apart]);
                best = best.min((gap(apart, across).powi(2) + gap(nearer as usize, down).powi(2)).sqrt());
            }
            if rows[column] == 0 { -1.0 } else { best }
        };
        (0..height)
            .flat_map(|row| (0..width).map(move |column| (row, column)))
            .map(|(row, column)| distance(row, column))
            .collect()
    }
}

impl std::fmt::Debug for OccupancyMap {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("OccupancyMap").field("grid", &self.grid).finish_non_exhaustive()
    }
}

/// The estimator for a floor plan, from [`OccupancyMap::for_robot`].
///
/// A metre with 0.6 m of room to spare is certain, and one with none has even odds. A cell that is
/// occupied by some percent takes that much off the probability of a metre.
#[derive(Clone, Debug)]
pub struct Clearance {
    probabilities: HeightMap,
}

impl RiskEstimator for Clearance {
    fn probability(&self, patch: &Patch<'_>) -> Result<f64, BoxError> {
        Ok(self
            .probabilities
            .height_at(patch.pose().position)
            .map_or(0.0, |probability| f64::from(probability).clamp(0.0, 1.0)))
    }

    fn reference_distance(&self, _: &HeightMap) -> Option<f64> {
        Some(1.0)
    }
}
