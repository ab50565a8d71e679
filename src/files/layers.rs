//! Rasters of costs.

use std::path::Path;

use super::base::{FileError, Problem, Purpose, Settings, Source};
use super::classes::Classes;
use super::coordinates::Crs;
use super::detect::{self, Content};
use super::draping::{Drape, lies_in};
use super::loaded::Loaded;
use super::rasters::Raster;
use super::reader::Reader;
use crate::terrain::{Cell, Grid, Layer};

impl Reader {
    /// Reads a raster as a [`Layer`], on its own grid.
    ///
    /// With a table of `classes`, each cell holds the code of a row. The table's columns are `code` and `cost`, or
    /// `from`, `to` and `cost` for ranges of values. A cost may be the word `impassable`. See [`Self::column`] for other names.
    ///
    /// # Errors
    /// Any [`Problem`], also for a negative cost and for a code that the table lacks. Both name the cell.
    pub fn layer(&self, path: impl AsRef<Path>, classes: Option<&Path>) -> Result<Loaded<Layer>, FileError> {
        let loaded = self.for_layer(false).with_classes(classes).open(path.as_ref(), |bytes, source| {
            let raster = raster(bytes, source)?;
            Ok((layer(&raster, *raster.grid(), classes, |_| true, source)?, raster.crs().clone()))
        })?;
        let crs = loaded.content().1.clone();
        Ok(loaded.map(|(layer, _)| layer).in_system(crs))
    }

    /// As [`Self::layer`], [sampled onto](Layer::sampled_onto) a map that has this `grid` and this `crs`.
    ///
    /// A raster that names no system is in the map's. One that does not say where it lies, and has the map's size,
    /// lies on the map's cells. It warns if the raster covers only a part of the map, or is finer.
    ///
    /// # Errors
    /// As there, and if it cannot be carried onto the map for sure, or lies outside it.
    pub fn layer_on(
        &self,
        path: impl AsRef<Path>,
        classes: Option<&Path>,
        grid: &Grid,
        crs: &Crs,
    ) -> Result<Loaded<Layer>, FileError> {
        self.for_layer(true).with_classes(classes).open(path.as_ref(), |bytes, source| {
            let raster = raster(bytes, source)?;
            let drape = Drape::new(&raster, grid, crs, source)?;
            let region = drape.region();
            let layer = layer(&raster, drape.grid, classes, |cell| lies_in(&region, cell), source)?;
            if drape.grid == *grid && drape.needs_no_carrying() {
                return Ok(layer);
            }
            let layer = layer.sampled_onto(grid, |at| drape.carry(at));
            if grid.cells().all(|cell| layer.get(cell).is_none()) {
                return Err(drape.beside_the_map());
            }
            drape.warn_if_partial("is impassable", source);
            drape.warn_if_finer(source);
            Ok(layer)
        })
    }

    fn with_classes(self, classes: Option<&Path>) -> Self {
        Self(Settings { purpose: classes.map_or(self.0.purpose, |_| Purpose::Classes), ..self.0 })
    }

    /// This reader for the layer of the first cost, which is 0, or of the second.
    pub(crate) fn for_cost(&self, cost: usize) -> Self {
        Self(Settings { is_for_risk: cost == 1, ..self.0.clone() })
    }

    /// This reader without what only suits heights, or a file that is itself the map.
    pub(super) fn for_layer(&self, lies_on_map: bool) -> Self {
        let settings =
            Settings { purpose: Purpose::Layer, lies_on_map, height_scale: None, colour_code: None, ..self.0.clone() };
        Self(if lies_on_map { Settings { crs: None, units: None, ..settings } } else { settings })
    }

    pub(crate) fn has_height_scale(&self) -> bool {
        self.0.height_scale.is_some()
    }

    pub(crate) fn with_band(&self, band: Option<usize>) -> Self {
        Self(Settings { band, ..self.0.clone() })
    }
}

pub(super) fn raster(bytes: &[u8], source: &mut Source<'_>) -> Result<Raster, Problem> {
    match detect::parse(bytes, source, 0)? {
        Content::Raster(raster) => Ok(raster),
        _ => Err(Problem::invalid("it is no raster")),
    }
}

/// The costs of a raster on this `grid`. What is wrong in a cell only matters if that `is_needed`, and otherwise makes it missing.
fn layer(
    raster: &Raster,
    grid: Grid,
    classes: Option<&Path>,
    is_needed: impl Fn(Cell) -> bool,
    source: &mut Source<'_>,
) -> Result<Layer, Problem> {
    let name = source.path.file_name().unwrap_or_default().to_string_lossy().into_owned();
    let Some(path) = classes else {
        let mut costs: Vec<_> = raster.scaled_values().map(|value| value as f32).collect();
        let negatives = costs.iter_mut().enumerate().filter(|(_, cost)| **cost < 0.0);
        negatives
            .filter(|(at, _)| !is_needed(Cell::new(at / grid.width(), at % grid.width())))
            .for_each(|(_, cost)| *cost = f32::NAN);
        return Ok(Layer::new(name, grid, costs)?);
    };
    let is_for_risk = source.settings.is_for_risk;
    let classes = source
        .follow(path, source.settings, |bytes, source| Classes::read(&source.text(bytes)?, is_for_risk, source))?;
    let cost = |(code, cell @ Cell { row, column }): (f64, Cell)| {
        let lacking = || {
            let (position, table) = (grid.centre(cell), path.display());
            format!("the cell in row {row}, column {column}, at {position}, has the code {code}, which {table} lacks")
        };
        let unneeded = || (code.is_nan() || !is_needed(cell)).then_some(f32::NAN);
        classes.cost(code).or_else(unneeded).ok_or_else(|| Problem::invalid(lacking()))
    };
    Ok(Layer::new(name, grid, raster.iter_values().zip(grid.cells()).map(cost).collect::<Result<_, _>>()?)?)
}
