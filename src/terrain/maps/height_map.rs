//! Heights on a grid.

use std::sync::Arc;

use super::grid::Pixel;
use crate::terrain::{Cell, Grid, Position, TerrainError};

/// The height of the ground in metres, cell by cell. Cells can be missing.
///
/// A clone shares the heights until one of the two changes.
#[derive(Clone)]
pub struct HeightMap {
    grid: Grid,
    /// Row by row. NaN where missing.
    heights: Arc<Vec<f32>>,
    /// The columns and rows that it has been shifted by in all. The nodes of its graphs stay where they were.
    pub(crate) shifted: [isize; 2],
}

impl HeightMap {
    /// From so many metres on a height counts as missing, so that no sum of heights overflows.
    pub(crate) const BEYOND_ANY_PLANET: f32 = 1e9;

    /// A map of `heights`, row by row. A height that is not finite, or is 10⁹ m or more from zero, is missing.
    ///
    /// # Errors
    /// If there is not one height for each cell.
    pub fn new(grid: Grid, mut heights: Vec<f32>) -> Result<Self, TerrainError> {
        TerrainError::count("the number of heights", heights.len(), grid.len())?;
        heights.iter_mut().for_each(|height| *height = known(*height));
        Ok(Self { grid, heights: Arc::new(heights), shifted: [0; 2] })
    }

    /// A map of the heights that a function gives at the cells' centres.
    pub fn from_fn(grid: Grid, mut height: impl FnMut(Position) -> f64) -> Self {
        let heights = Arc::new(grid.cells().map(|cell| known(height(grid.centre(cell)) as f32)).collect());
        Self { grid, heights, shifted: [0; 2] }
    }

    pub(crate) fn level(grid: Grid) -> Self {
        Self { grid, heights: Arc::new(vec![0.0; grid.len()]), shifted: [0; 2] }
    }

    /// This map with as many other heights.
    pub(super) fn with_heights(&self, heights: Vec<f32>) -> Self {
        Self { heights: Arc::new(heights), ..*self }
    }

    /// Where the cells lie.
    pub fn grid(&self) -> &Grid {
        &self.grid
    }

    /// All heights, row by row, with NaN where one is missing.
    pub fn heights(&self) -> &[f32] {
        &self.heights
    }

    /// The height of a cell, unless it is missing or outside.
    #[inline]
    pub fn get(&self, cell: Cell) -> Option<f32> {
        Some(self.heights[self.grid.index(cell)?]).filter(|height| !height.is_nan())
    }

    /// Changes the height of a cell. `None` makes it missing.
    ///
    /// # Errors
    /// [`TerrainError::Outside`].
    pub fn set(&mut self, cell: Cell, height: Option<f32>) -> Result<(), TerrainError> {
        let outside = || TerrainError::Outside { position: self.grid.centre(cell), bounds: self.grid.bounds() };
        let index = self.grid.index(cell).ok_or_else(outside)?;
        Arc::make_mut(&mut self.heights)[index] = height.map_or(f32::NAN, known);
        Ok(())
    }

    /// Moves the map's window over the ground by whole cells: to the right and down, which is usually east and
    /// south. The heights stay where they are on the ground, and the cells that come into view are missing. A graph
    /// can [follow](crate::terrain::LazyTerrainGraph::follow) it.
    ///
    /// # Errors
    /// If that is no valid [grid](Grid::with_transform) any more. The map is then unchanged.
    pub fn shift(&mut self, columns: isize, rows: isize) -> Result<(), TerrainError> {
        let ([a, b, _, d, e, _], width) = (self.grid.transform(), self.grid.width());
        let corner = self.grid.position([columns as f64 - 0.5, rows as f64 - 0.5]);
        let grid =
            Grid::with_transform(width, self.grid.height(), [a, b, corner.x, d, e, corner.y], self.grid.units())?;
        let mut heights = vec![f32::NAN; grid.len()];
        let (kept, to, from) = overlap(width, columns);
        for (row, new) in heights.chunks_exact_mut(width).enumerate() {
            if let Some(old) = row.checked_add_signed(rows).and_then(|row| self.row(row)) {
                new[to..][..kept].copy_from_slice(&old[from..][..kept]);
            }
        }
        let shifted = [self.shifted[0].saturating_add(columns), self.shifted[1].saturating_add(rows)];
        *self = Self { grid, heights: Arc::new(heights), shifted };
        Ok(())
    }

    /// [Shifts](Self::shift) the map so that its centre is within half a cell of a position.
    ///
    /// # Errors
    /// As there, and if the position is not finite.
    pub fn centre_on(&mut self, position: Position) -> Result<(), TerrainError> {
        let centre = self.grid.centre_of_map();
        match self.grid.pixel_offset([position.x - centre.x, position.y - centre.y]) {
            [columns, rows] if (columns + rows).is_finite() => {
                self.shift(columns.round() as isize, rows.round() as isize)
            }
            _ => Err(TerrainError::argument("the centre", position, "finite")),
        }
    }

    /// Takes new heights within `metres` of a position: `sense` gives one for the centre of each cell there, or
    /// `None` to keep what it has.
    pub fn merge(&mut self, around: Position, metres: f64, mut sense: impl FnMut(Position) -> Option<f32>) {
        let (grid, heights) = (self.grid, Arc::make_mut(&mut self.heights));
        let ([columns, rows], metric) = (grid.cells_near(around, metres), grid.metric_at(around));
        for cell in rows.flat_map(|row| columns.clone().map(move |column| Cell { row, column })) {
            let at = grid.centre(cell);
            let [east, north] = metric.on_ground([at.x - around.x, at.y - around.y]);
            if east * east + north * north <= metres * metres
                && let Some(height) = sense(at)
            {
                heights[cell.row * grid.width() + cell.column] = known(height);
            }
        }
    }

    pub(crate) fn row(&self, row: usize) -> Option<&[f32]> {
        (row < self.grid.height()).then(|| &self.heights[row * self.grid.width()..][..self.grid.width()])
    }

    /// The height at a position, interpolated between the known cells around it. `None` if the cell
    /// under it is missing or outside.
    pub fn height_at(&self, position: Position) -> Option<f32> {
        self.interpolate(self.grid.pixel(position))
    }

    pub(crate) fn interpolate(&self, pixel: Pixel) -> Option<f32> {
        self.base_and_excess(pixel).map(|(base, excess)| base + excess as f32)
    }

    /// The same with enough digits for the grade of a short step high up.
    pub(crate) fn fine_height(&self, pixel: Pixel) -> Option<f64> {
        self.base_and_excess(pixel).map(|(base, excess)| f64::from(base) + excess)
    }

    /// The height of the cell under a pixel, and how much higher the ground is there.
    #[inline]
    fn base_and_excess(&self, pixel: Pixel) -> Option<(f32, f64)> {
        let base = self.get(self.grid.cell_under(pixel)?)?;
        let [column, row] = pixel.map(|at| at.max(0.0));
        let first = Cell::new(row as i32 as usize, column as i32 as usize);
        let (across, down) = (column - f64::from(column as i32), row - f64::from(row as i32));
        let (mut sum, mut weights) = (0.0, 0.0);
        for (row, down) in [(first.row, 1.0 - down), (first.row + 1, down)] {
            for (column, across) in [(first.column, 1.0 - across), (first.column + 1, across)] {
                if let Some(height) = self.get(Cell { row, column }) {
                    sum += down * across * f64::from(height - base);
                    weights += down * across;
                }
            }
        }
        Some((base, sum / weights))
    }
}

/// How many cells of a row remain after a shift, and where they start in the new row and in the old.
pub(crate) fn overlap(width: usize, shift: isize) -> (usize, usize, usize) {
    let lost = shift.unsigned_abs().min(width);
    if shift < 0 { (width - lost, lost, 0) } else { (width - lost, 0, lost) }
}

fn known(height: f32) -> f32 {
    if height.abs() < HeightMap::BEYOND_ANY_PLANET { height } else { f32::NAN }
}

impl PartialEq for HeightMap {
    fn eq(&self, other: &Self) -> bool {
        self.grid == other.grid && self.grid.cells().all(|cell| self.get(cell) == other.get(cell))
    }
}

impl std::fmt::Debug for HeightMap {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("HeightMap").field("grid", &self.grid).finish_non_exhaustive()
    }
}
