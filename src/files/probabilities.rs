//! Rasters of probabilities, with a band for each heading.

use std::path::Path;

use super::base::{FileError, Problem, Source};
use super::coordinates::Crs;
use super::draping::Drape;
use super::layers;
use super::loaded::Loaded;
use super::rasters::{Raster, npy};
use super::reader::Reader;
use crate::terrain::{Cell, Grid, Layer, ProbabilityLayer};

impl Reader {
    /// Reads the chance of getting so many `metres` in each cell of a raster. Its bands, or the first axis of a `.npy` array,
    /// are for evenly spaced headings from east on counter-clockwise. A [band](Self::band) that is set serves for all headings.
    ///
    /// # Errors
    /// Any [`Problem`], also for a value that is no probability.
    pub fn probability_layer(
        &self,
        path: impl AsRef<Path>,
        metres: f64,
    ) -> Result<Loaded<ProbabilityLayer>, FileError> {
        let loaded = self.for_layer(false).open(path.as_ref(), |bytes, source| {
            let bands = bands(bytes, source)?;
            let probabilities = bands.iter().map(probabilities).collect::<Result<Vec<_>, _>>()?.concat();
            Ok((ProbabilityLayer::new(*bands[0].grid(), &probabilities, metres)?, bands[0].crs().clone()))
        })?;
        let crs = loaded.content().1.clone();
        Ok(loaded.map(|(layer, _)| layer).in_system(crs))
    }

    /// The same over a map that has this `grid` and this `crs`. It keeps its own cells, unless it is in another system.
    pub(crate) fn probability_layer_on(
        &self,
        path: &Path,
        metres: f64,
        grid: &Grid,
        crs: &Crs,
    ) -> Result<Loaded<ProbabilityLayer>, FileError> {
        self.for_layer(true).open(path, |bytes, source| {
            let bands = bands(bytes, source)?;
            let (drape, mut all) = (Drape::new(&bands[0], grid, crs, source)?, Vec::new());
            let keeps_its_cells = drape.needs_no_carrying();
            for band in &bands {
                all.extend(if keeps_its_cells { probabilities(band)? } else { carried(probabilities(band)?, &drape)? });
            }
            if drape.region().is_none() || all.iter().all(|value| value.is_nan()) {
                return Err(drape.beside_the_map());
            }
            drape.warn_if_partial("counts as unknown", source);
            if !keeps_its_cells {
                drape.warn_if_finer(source);
            }
            let own = if keeps_its_cells { drape.grid } else { *grid };
            Ok(ProbabilityLayer::new(own, &all, metres)?)
        })
    }
}

/// The band that is set, or else all. There is at least one.
fn bands(bytes: &[u8], source: &mut Source<'_>) -> Result<Vec<Raster>, Problem> {
    if let Some(layers) = npy::layers(bytes, source)? {
        return Ok(layers);
    }
    let first = layers::raster(bytes, source)?;
    if source.settings.band.is_some() || source.bands <= 1 {
        return Ok(vec![first]);
    }
    source.allow("probabilities", &[source.bands as u64, first.grid().len() as u64])?;
    // It has been told that only the first band is read.
    source.warnings.clear();
    let each = (1..=source.bands).map(|band| {
        let settings = super::base::Settings { band: Some(band), ..source.settings.clone() };
        let mut of_band = Source::new(&settings, source.path);
        let raster = layers::raster(bytes, &mut of_band);
        of_band.warnings.into_iter().for_each(|warning| source.warn(warning));
        raster
    });
    each.collect()
}

fn probabilities(band: &Raster) -> Result<Vec<f32>, Problem> {
    let checked = |(value, Cell { row, column }): (f64, Cell)| match value as f32 {
        value if value.is_nan() || (0.0..=1.0).contains(&value) => Ok(value),
        value => Err(Problem::invalid(format!(
            "the cell in row {row}, column {column} holds {value}, and a probability is from 0 to 1; \
             gdal_translate -ot Float32 -scale 0 255 0 1 converts bytes"
        ))),
    };
    band.scaled_values().zip(band.grid().cells()).map(checked).collect()
}

/// Probabilities carried onto a map's grid. A cell there takes the mean risk of those that it covers.
fn carried(values: Vec<f32>, drape: &Drape) -> Result<Vec<f32>, Problem> {
    // A layer takes an infinite risk for a missing one. This one stays a probability of 0 in any mean.
    const IMPASSABLE: f32 = 1e30;
    let risks = values.into_iter().map(|value| if value == 0.0 { IMPASSABLE } else { value.ln().abs() }).collect();
    let risks = Layer::new("", drape.grid, risks)?.sampled_onto(&drape.map, |at| drape.carry(at));
    Ok(drape.map.cells().map(|cell| risks.get(cell).map_or(f32::NAN, |risk| (-risk).exp())).collect())
}
