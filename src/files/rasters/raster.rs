//! Rasters as their files store them.

use std::path::PathBuf;

use super::values::Values;
use crate::files::base::{FileError, Problem};
use crate::files::coordinates::Crs;
use crate::files::loaded::Loaded;
use crate::terrain::{Cell, Grid, HeightMap};

/// One value for each cell, as the file stores it.
#[derive(Clone)]
pub struct Raster {
    pub(super) path: PathBuf,
    pub(super) grid: Grid,
    pub(super) crs: Crs,
    /// Whether the file says where it lies.
    pub(super) is_placed: bool,
    pub(super) values: Values,
    /// The factor and the offset that the file asks for.
    pub(super) scale: [f64; 2],
    /// The metres up in one unit after that, unless only the user can know them.
    pub(super) metres: Option<f64>,
}

impl Raster {
    /// The coordinate system.
    pub fn crs(&self) -> &Crs {
        &self.crs
    }

    /// Where the cells lie.
    pub fn grid(&self) -> &Grid {
        &self.grid
    }

    /// All values, row by row, with NaN where one is missing.
    pub fn values(&self) -> &[f64] {
        self.values.as_slice()
    }

    /// The same as [`Self::values`], which may have to make a wider copy of them first.
    pub fn iter_values(&self) -> impl Iterator<Item = f64> + Clone {
        self.values.iter()
    }

    /// The values after the factor and the offset that the file asks for.
    pub(crate) fn scaled_values(&self) -> impl Iterator<Item = f64> {
        let [factor, offset] = self.scale;
        self.values.iter().map(move |value| value * factor + offset)
    }

    pub(crate) fn is_placed(&self) -> bool {
        self.is_placed
    }

    /// The value of a cell, unless it is missing or outside.
    pub fn get(&self, cell: Cell) -> Option<f64> {
        Some(self.values.get(self.grid.index(cell)?)).filter(|value| !value.is_nan())
    }

    /// The values as heights in metres.
    ///
    /// # Errors
    /// [`Problem::NeedsSetting`] for an image that was read without a height scale.
    pub fn to_height_map(&self) -> Result<Loaded<HeightMap>, FileError> {
        let reason = "an image does not say how many metres its full white is".into();
        let metres =
            self.metres.ok_or_else(|| Problem::NeedsSetting { setting: "height-scale", reason }.of(&self.path))?;
        let heights = Vec::from_iter(self.scaled_values().map(|value| (value * metres) as f32));
        let absurd = heights.iter().filter(|height| height.abs() >= HeightMap::BEYOND_ANY_PLANET).count();
        let warning =
            (absurd > 0).then(|| format!("{absurd} cells hold heights beyond any planet; they count as missing"));
        let map = HeightMap::new(self.grid, heights).map_err(|error| Problem::from(error).of(&self.path))?;
        Ok(Loaded::new(map, Vec::from_iter(warning)).in_system(self.crs.clone()))
    }
}

impl std::fmt::Debug for Raster {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Raster").field("grid", &self.grid).finish_non_exhaustive()
    }
}
