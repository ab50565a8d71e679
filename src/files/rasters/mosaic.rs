//! Several rasters as one.

use super::draft::placed_grid;
use super::raster::Raster;
use super::values::Values;
use crate::files::base::{Problem, Source};
use crate::terrain::{Bounds, Cell, Position};

/// A block of cells: its first column and row, and its width and height. They need not be whole.
type Block = [[f64; 2]; 2];

/// Joins tiles on the grid of the finest. Where they overlap, the later one counts if it has a value.
pub(crate) fn join(tiles: Vec<Raster>, source: &mut Source<'_>) -> Result<Raster, Problem> {
    let first = tiles.first().ok_or_else(|| Problem::invalid("there are no tiles"))?;
    tiles.iter().try_for_each(|tile| check(tile, first))?;
    let finest = |axis: usize| tiles.iter().map(|tile| tile.grid.transform()[4 * axis].abs()).fold(f64::MAX, f64::min);
    let corners = tiles.iter().flat_map(|tile| [tile.grid.bounds().min, tile.grid.bounds().max]);
    let (bounds, steps) = (Bounds::around(corners).unwrap_or(first.grid.bounds()), [finest(0), finest(1)]);
    let size = [0, 1].map(|axis| (bounds.size()[axis] / steps[axis]).round() as u64);
    let count = source.allow("cells between its tiles", &size)?;

    let mut crs = tiles.iter().map(|tile| &tile.crs).find(|crs| crs.is_known()).unwrap_or(&first.crs).clone();
    let transform = [steps[0], 0.0, bounds.min.x, 0.0, -steps[1], bounds.max.y];
    let grid = placed_grid(source, &mut crs, size.map(|side| side as usize), transform)?;
    // Tiles that store heights in different ways meet in metres.
    let is_alike = tiles.iter().all(|tile| (tile.scale, tile.metres) == (first.scale, first.metres));
    let (scale, metres) = if is_alike { (first.scale, first.metres) } else { ([1.0, 0.0], Some(1.0)) };
    let mut values = Values::filled(count, f64::NAN, tiles.iter().all(|tile| tile.values.is_single()));
    for tile in &tiles {
        let unit = tile
            .metres
            .or(is_alike.then_some(1.0))
            .ok_or_else(|| Problem::invalid("images and heights make no map together"))?;
        let convert = |value: f64| if is_alike { value } else { (value * tile.scale[0] + tile.scale[1]) * unit };
        let ([a, _, c, _, e, f], cells) =
            (tile.grid.transform(), [tile.grid.width() as f64, tile.grid.height() as f64]);
        let corner = grid.pixel(Position::new(c, f)).map(|at| at + 0.5);
        let target = [corner, [cells[0] * a / steps[0], -cells[1] * e / steps[1]]];
        paste(tile, &mut values, [grid.width(), grid.height()], target, convert);
    }
    Ok(Raster { path: source.path.into(), grid, crs, is_placed: true, values, scale, metres })
}

fn check(tile: &Raster, first: &Raster) -> Result<(), Problem> {
    let [_, b, _, d, _, _] = tile.grid.transform();
    let fault = if !tile.is_placed {
        "does not say where it lies".into()
    } else if b != 0.0 || d != 0.0 {
        "is rotated".into()
    } else if !tile.crs.agrees_with(&first.crs) {
        format!("is in another coordinate system than {}", first.path.display())
    } else {
        return Ok(());
    };
    Err(Problem::invalid(format!("{} {fault}, so the tiles make no map", tile.path.display())))
}

/// Copies the known values of a `tile` into the `target` block of a raster of `size`. Cells that do not
/// line up are interpolated, since copies of the nearest would make steps of a slope.
fn paste(tile: &Raster, values: &mut Values, size: [usize; 2], target: Block, convert: impl Fn(f64) -> f64) {
    let cells = [tile.grid.width() as f64, tile.grid.height() as f64];
    let covered = |axis: usize| {
        let ends = [target[0][axis], target[0][axis] + target[1][axis]];
        let places = ends[0].min(ends[1]).round() as usize..(ends[0].max(ends[1]).round() as usize).min(size[axis]);
        places.map(move |at| (at, (at as f64 + 0.5 - target[0][axis]) * cells[axis] / target[1][axis] - 0.5))
    };
    for (row, tile_row) in covered(1) {
        for (column, tile_column) in covered(0) {
            if let Some(value) = sample(tile, [tile_column, tile_row], &convert) {
                values.set(row * size[0] + column, value);
            }
        }
    }
}

/// The value at a place between cells, if the nearest cell has one.
fn sample(tile: &Raster, pixel: [f64; 2], convert: &impl Fn(f64) -> f64) -> Option<f64> {
    let known = |cell: Cell| tile.get(cell).map(convert).filter(|value| !value.is_nan());
    let nearest = tile.grid.cell_under(pixel)?;
    let (own, beyond) = (known(nearest)?, [pixel[0] - nearest.column as f64, pixel[1] - nearest.row as f64]);
    let rise = |axis: usize| {
        let towards = |sign: f64| {
            let [across, down] = [0, 1].map(|own| if own == axis { sign as isize } else { 0 });
            Some(
                sign * (known(Cell::new(
                    nearest.row.wrapping_add_signed(down),
                    nearest.column.wrapping_add_signed(across),
                ))? - own),
            )
        };
        // At a tile's side, the slope carries on.
        let slope = || towards(beyond[axis].signum()).or_else(|| towards(-beyond[axis].signum()));
        if beyond[axis].abs() < 1e-3 { 0.0 } else { beyond[axis] * slope().unwrap_or(0.0) }
    };
    Some(own + rise(0) + rise(1))
}
