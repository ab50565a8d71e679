//! Floor plans.

use crate::terrain::{Cell, Clearance, Grid, HeightMap, TerrainError};
use crate::vehicle::Outline;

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
        Clearance::on(self, Outline::round(radius), unknown)
    }

    /// As [`Self::for_robot`], for a rectangle of this `length` and `width`. It must fit as it faces along
    /// each edge.
    ///
    /// # Errors
    /// If a side is not above zero, or `unknown` is no probability.
    pub fn for_footprint(
        &self,
        length: f64,
        width: f64,
        unknown: Option<f64>,
    ) -> Result<(HeightMap, Clearance), TerrainError> {
        let length = TerrainError::positive("the footprint's length", length)?;
        let width = TerrainError::positive("the footprint's width", width)?;
        self.for_outline(&Outline::rectangle([length, width], [0.0; 2]), unknown)
    }

    /// As [`Self::for_footprint`], for any polygon. See [`Survey::outline`](crate::terrain::Survey::outline). Its room to
    /// spare is that of the rectangle around it.
    ///
    /// # Errors
    /// If the `corners` make no polygon, or `unknown` is no probability.
    pub fn for_outline(
        &self,
        corners: &[[f64; 2]],
        unknown: Option<f64>,
    ) -> Result<(HeightMap, Clearance), TerrainError> {
        Clearance::on(self, TerrainError::outline(corners)?, unknown)
    }
}

impl std::fmt::Debug for OccupancyMap {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("OccupancyMap").field("grid", &self.grid).finish_non_exhaustive()
    }
}
