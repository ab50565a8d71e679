//! A raster in the format that its file's name asks for.

use std::path::{Path, PathBuf};

use super::target::write_with;
use super::{ascii_grid, geotiff, npy, write};
use crate::files::base::{FileError, Problem};
use crate::files::coordinates::Crs;
use crate::terrain::{Grid, TerrainError};

/// Writes named `bands` as a [GeoTIFF](geotiff()) if the path ends in `.tif` or `.tiff`. Otherwise it writes the first:
/// as [`.npy`](npy()), or as an [ASCII grid](ascii_grid()) with a `.prj` beside it if `crs` is known.
///
/// # Errors
/// As those, and as [`write`](write()).
pub fn write_raster(path: impl AsRef<Path>, grid: &Grid, crs: &Crs, bands: &[(&str, &[f32])]) -> Result<(), FileError> {
    let (path, first) = (path.as_ref(), bands.first().map_or(&[][..], |band| band.1));
    let refused = |error: TerrainError| Problem::from(error).of(path);
    match &*ending(path) {
        "tif" | "tiff" => {
            geotiff::check(grid, bands).map_err(refused)?;
            write_with(path, |file| geotiff::encode(grid, crs, bands, file).map_err(std::io::Error::other))?;
        }
        "npy" => {
            TerrainError::count("the number of values", first.len(), grid.len()).map_err(refused)?;
            write_with(path, |file| npy::encode(&[grid.height(), grid.width()], first, file))?;
        }
        _ => {
            let mut parts = ascii_grid::parts(grid, first).map_err(refused)?;
            write_with(path, |file| parts.try_for_each(|part| file.write_all(part.as_bytes())))?;
        }
    }
    projection_file(path, crs).zip(crs.to_wkt()).map_or(Ok(()), |(path, text)| write(path, text))
}

/// The `.prj` that [`write_raster`] puts beside this file, if any. [Check](super::check_outputs) it too.
pub fn projection_file(path: &Path, crs: &Crs) -> Option<PathBuf> {
    (ending(path) == "asc" && crs.to_wkt().is_some()).then(|| path.with_extension("prj"))
}

fn ending(path: &Path) -> String {
    path.extension().unwrap_or_default().to_string_lossy().to_lowercase()
}
