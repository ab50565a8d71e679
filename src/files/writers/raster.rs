//! A raster in the format that its file's name asks for.

use std::fs;
use std::path::{Path, PathBuf};

use super::target::Target;
use super::{FileSet, ascii_grid, geotiff, npy};
use crate::files::base::{FileError, Problem};
use crate::files::coordinates::Crs;
use crate::terrain::{Grid, TerrainError};

/// What GDAL adds to the whole name of a raster, for its statistics and settings, its overviews and its mask.
const COMPANIONS: [&str; 4] = ["aux.xml", "ovr", "msk", "msk.ovr"];

/// The endings of the datasets that take their coordinate system from a `.prj`.
const USERS_OF_PRJ: [&str; 11] = ["shp", "asc", "grd", "flt", "bil", "bip", "bsq", "sdat", "xyz", "png", "jpg"];

/// Writes named `bands` as a [GeoTIFF](geotiff()) if the path ends in `.tif` or `.tiff`. Otherwise it writes the first:
/// as [`.npy`](npy()), or as an [ASCII grid](ascii_grid()) with a `.prj` beside it if `crs` is known.
///
/// What would misdescribe the new file is removed: its `.aux.xml`, `.ovr`, `.msk` and `.tfw`, and a `.prj` if `crs` is
/// not known.
///
/// # Errors
/// As those, and as [`write`](super::write()). [`Problem::Invalid`] if another dataset needs the `.prj` as it is.
pub fn write_raster(path: impl AsRef<Path>, grid: &Grid, crs: &Crs, bands: &[(&str, &[f32])]) -> Result<(), FileError> {
    let mut files = FileSet::default();
    files.add_raster(path, grid, crs, bands)?;
    files.commit().map(drop)
}

impl FileSet {
    /// Adds a raster, as [`write_raster`] writes it.
    ///
    /// # Errors
    /// As that.
    pub fn add_raster(
        &mut self,
        path: impl AsRef<Path>,
        grid: &Grid,
        crs: &Crs,
        bands: &[(&str, &[f32])],
    ) -> Result<(), FileError> {
        let path = path.as_ref();
        let target = encode(path, grid, crs, bands).map_err(|error| Problem::from(error).of(path))?;
        let is_a_file = matches!(target, Ok(Target::Draft(..)));
        self.add_target(path, target)?;
        if is_a_file {
            self.stale.extend(companions(path).filter(|companion| companion.is_file()));
            self.add_projection(path, crs)?;
        }
        Ok(())
    }

    /// Sees to it that a `.prj` beside the raster at `path` says what `crs` does, or that there is none.
    fn add_projection(&mut self, path: &Path, crs: &Crs) -> Result<(), FileError> {
        let (prj, text) = (path.with_extension("prj"), crs.to_wkt());
        let holds_its_system = text.is_some() && ending(path) != "asc";
        let earlier = prj.is_file().then(|| fs::read(&prj).unwrap_or_default());
        if holds_its_system || earlier.as_deref() == text.as_ref().map(|text| text.as_bytes()) {
            return Ok(());
        }
        let mut others =
            USERS_OF_PRJ.iter().filter(|&&other| other != ending(path)).map(|other| path.with_extension(other));
        if let Some(owner) = others.find(|other| earlier.is_some() && other.is_file()) {
            let [prj, owner] = [prj.display(), owner.display()];
            return Err(Problem::invalid(format!("it would share {prj} with {owner}; choose another name")).of(path));
        }
        match text {
            Some(text) => self.add(prj, text)?,
            None => self.stale.push(prj),
        }
        Ok(())
    }
}

fn encode(
    path: &Path,
    grid: &Grid,
    crs: &Crs,
    bands: &[(&str, &[f32])],
) -> Result<std::io::Result<Target>, TerrainError> {
    let first = bands.first().map_or(&[][..], |band| band.1);
    Ok(match &*ending(path) {
        "tif" | "tiff" => {
            geotiff::check(grid, bands)?;
            Target::filled(path, |file| geotiff::encode(grid, crs, bands, file).map_err(std::io::Error::other))
        }
        "npy" => {
            TerrainError::count("the number of values", first.len(), grid.len())?;
            Target::filled(path, |file| npy::encode(&[grid.height(), grid.width()], first, file))
        }
        _ => {
            let mut parts = ascii_grid::parts(grid, first)?;
            Target::filled(path, |file| parts.try_for_each(|part| file.write_all(part.as_bytes())))
        }
    })
}

/// The files that can only belong to the raster at `path`.
fn companions(path: &Path) -> impl Iterator<Item = PathBuf> {
    let world_file = (ending(path) == "tif").then(|| path.with_extension("tfw"));
    COMPANIONS.map(|ending| path.with_added_extension(ending)).into_iter().chain(world_file)
}

/// The `.prj` that [`write_raster`] puts beside this file, if any. [Check](super::check_outputs) it too.
pub fn projection_file(path: &Path, crs: &Crs) -> Option<PathBuf> {
    (ending(path) == "asc" && crs.to_wkt().is_some()).then(|| path.with_extension("prj"))
}

fn ending(path: &Path) -> String {
    path.extension().unwrap_or_default().to_string_lossy().to_lowercase()
}
