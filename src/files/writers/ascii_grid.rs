//! ESRI ASCII grids.

use std::fmt::Write;

use crate::terrain::{Grid, Position, TerrainError};

/// An ESRI ASCII grid of `values`, row by row. NaN is missing. The format starts in the north-west, so the rows
/// or columns of a grid that does not are turned round.
///
/// # Errors
/// If the grid is rotated, or there is not one value for each cell.
pub fn ascii_grid(grid: &Grid, values: &[f32]) -> Result<String, TerrainError> {
    Ok(parts(grid, values)?.collect())
}

/// Its header, and then each of its rows.
pub(super) fn parts(grid: &Grid, values: &[f32]) -> Result<impl Iterator<Item = String>, TerrainError> {
    TerrainError::count("the number of values", values.len(), grid.len())?;
    let [across, b, _, d, down, _] = grid.transform();
    if b != 0.0 || d != 0.0 {
        return Err(TerrainError::argument(
            "the raster's transform",
            grid.transform(),
            "without a rotation for an ASCII grid",
        ));
    }
    let (dx, dy) = (across.abs(), down.abs());
    let size = if (dx - dy).abs() < 1e-9 * dx { format!("cellsize {dx}") } else { format!("dx {dx}\ndy {dy}") };
    let (width, height, Position { x, y }) = (grid.width(), grid.height(), grid.bounds().min);
    let header = format!("ncols {width}\nnrows {height}\nxllcorner {x}\nyllcorner {y}\n{size}\nNODATA_value -9999\n");
    let in_order =
        |count: usize, is_turned: bool| (0..count).map(move |at| if is_turned { count - 1 - at } else { at });
    let rows = in_order(height, down > 0.0).map(move |row| {
        let mut text = String::new();
        for value in in_order(width, across < 0.0).map(|column| values[row * width + column]) {
            let _ = write!(text, "{:?} ", if value.is_nan() { -9999.0 } else { value });
        }
        text.pop();
        text + "\n"
    });
    Ok([header].into_iter().chain(rows))
}
